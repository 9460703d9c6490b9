//! The dual active-set method.
//!
//! The multipliers always satisfy the KKT conditions of stationarity and sign, so any multipliers make a warm start.
//! Each iteration takes the most violated row, a unit's own or a coupling one, into the active set. Newton steps on
//! the dual function then bring the active coupling rows back to their bounds. The dual function rises throughout.

use super::by_unit::ByUnit;
use super::coupling::{Coupling, Precision, RowStatus};
use super::farkas;
use super::hessian::Hessian;
use super::line_search::{End, LineSearch, Ray};
use super::pricing::{self, Entering};
use super::units::{ActiveSet, Units, Violation};
use crate::dispatch::affine::Affine;
use crate::dispatch::program::{HalfPlane, Row, UnitBlocks};
use crate::dispatch::solvers::interface::{Answer, Outcome, Solver};
use crate::dispatch::system::Ptdf;
use crate::dispatch::watch::Watch;
use crate::vector::short_dot;
use crate::{Error, Result};
use std::iter::repeat;
use std::sync::Arc;

/// MW by which an active row may miss its bound under [`Precision::Coarse`].
const COARSE_TOLERANCE: f64 = 2e-6;
/// A row joins the active set once it is violated by this many times the tolerance.
const ENTERING_FACTOR: f64 = 4.0;
/// While the active rows miss their bounds by more than the tolerance, a row must be violated by this many times their
/// residual to join.
const CLEAR_OF_RESIDUALS: f64 = 1e3;
/// The share of the residuals that a Newton step may leave behind by rounding.
const STEP_ROUNDING: f64 = 1e-8;
/// A unit *flips* when it crosses from one vertex of its polygon to another within a dual step. Only this many steps
/// after a row has joined allow that. Each later step that falls short shrinks the active set, so the steps must end.
const STEPS_WITH_FLIPS: usize = 2;
/// The Hessian counts as singular below this many MW for each unit of multiplier.
const SINGULAR: f64 = 1e-7;

/// The multipliers of a similar problem, and perhaps its units' active set.
pub(in crate::dispatch) struct WarmStart<'s> {
    pub rows: Vec<(Row, f64)>,
    pub active_set: Option<&'s ActiveSet>,
}

#[derive(Clone)]
pub(in crate::dispatch) struct DualNewton<'a> {
    pub(super) units: Units,
    pub(super) coupling: Coupling<'a>,
    pub(super) hessian: Hessian,
    search: LineSearch,
    /// The rates at which the units' prices change along the present direction.
    price_rates: ByUnit,
    /// The units whose face the Hessian does not know yet.
    changed: Vec<usize>,
    precision: Precision,
    /// Whether the units have followed prices from a sparse solve. Its rounding is enough to blur the tie-break.
    has_drifted: bool,
    /// The size of the multipliers at which they are next tried as a proof of infeasibility.
    next_proof_at: f64,
    /// The Newton steps taken since [`Self::allow_steps`], and the most that it allowed.
    steps: usize,
    most_steps: usize,
    work: usize,
}

/// How the Newton steps after a change of the active set ended.
enum NewtonEnd {
    /// The active rows miss their bounds by at most this many MW, and rounding may allow no less.
    Within(f64),
    Infeasible(Vec<usize>),
    /// They cannot be met without the units on standby, if at all.
    NeedsStandby,
}

impl<'a> DualNewton<'a> {
    pub fn new(ptdf: &'a Ptdf<'a>, blocks: Arc<UnitBlocks>, start: WarmStart) -> Self {
        let units = start.active_set.map_or(blocks.len() - blocks.standby, ActiveSet::units);
        let mut coupling = Coupling::new(ptdf, units);
        ptdf.prefetch(start.rows.iter().filter(|(_, multiplier)| *multiplier != 0.0).map(|(row, _)| &row.quantity));
        for (index, (row, multiplier)) in start.rows.into_iter().enumerate() {
            coupling.add(row);
            coupling.rows[index].multiplier = row.plane.multipliers.clamp(multiplier);
            match RowStatus::at(&row.plane, coupling.rows[index].multiplier) {
                RowStatus::Active => coupling.activate(index),
                status => coupling.rows[index].status = status,
            }
        }
        let (guess, prices) = (start.active_set, coupling.present_prices());
        let units = match guess {
            Some(guess) => Units::guessed(blocks, prices.iter(), guess),
            None => Units::new(blocks, prices.iter()),
        };
        coupling.invalidate_values(&units);
        let mut solver = Self {
            hessian: Hessian::new(&units, &coupling),
            units,
            coupling,
            search: LineSearch::default(),
            price_rates: ByUnit::default(),
            changed: Vec::new(),
            precision: Precision::Fine,
            has_drifted: false,
            next_proof_at: 100.0,
            steps: 0,
            work: 0,
            most_steps: usize::MAX,
        };
        if guess.is_some() {
            solver.fit_multipliers_to_the_active_set();
            solver.reprice();
        }
        solver
    }

    /// Takes one full Newton step with no line search, so that every unit stays on its guessed face. If the guess is
    /// right, that is the optimum. Without this step, prices that are only a little off would send the units with
    /// linear costs to other faces, and spoil the guess.
    fn fit_multipliers_to_the_active_set(&mut self) {
        let mut changes = self.coupling.residuals(&self.units, Precision::Fine);
        self.hessian.solve(&mut changes);
        // A larger change means that the active rows are dependent.
        if largest(changes.iter().copied()) <= self.largest_multiplier() {
            self.coupling.move_multipliers(&changes, 1.0);
        }
    }

    /// Computes the units' states anew from the multipliers. The next solve goes on from there.
    pub fn reprice(&mut self) {
        self.units.reprice(self.coupling.present_prices().iter(), &mut self.changed);
        self.coupling.invalidate_values(&self.units);
        self.hessian.update(&self.units, &self.coupling, &mut self.changed);
    }

    /// From now on solves fail once they have taken so many Newton steps together.
    pub fn allow_steps(&mut self, steps: usize) {
        (self.steps, self.most_steps, self.work) = (0, steps, 0);
    }

    /// An estimate of what the steps have cost since then, in about nanoseconds. It is the same on every machine.
    pub fn work(&self) -> usize {
        self.work
    }

    pub fn active_set(&self) -> ActiveSet {
        self.units.active_set()
    }

    /// Moves a coupling row's bound outward. The multipliers stay valid, so the next solve goes on from here.
    pub fn loosen(&mut self, row: usize, mw: f64) {
        self.coupling.rows[row].plane.bound += mw;
    }

    /// Gives coupling rows other planes and multipliers. For each quantity, the sum of the normals times the
    /// multipliers must stay as it is. Then no unit's price changes, and the next solve goes on from here.
    pub fn restate(&mut self, rows: &[(usize, HalfPlane, f64)]) {
        let mut joining = Vec::new();
        for &(index, plane, multiplier) in rows {
            let (row, status) = (&mut self.coupling.rows[index], RowStatus::at(&plane, multiplier));
            if row.plane == plane && (row.multiplier == multiplier || row.status == status) {
                row.multiplier = multiplier;
                continue;
            }
            (row.plane, row.multiplier, row.status) = (plane, multiplier, status);
            if let Some(column) = self.coupling.active.iter().position(|&active| active == index) {
                self.coupling.active.remove(column);
                self.hessian.remove(column);
            }
            joining.extend((status == RowStatus::Active).then_some(index));
        }
        joining.into_iter().for_each(|row| self.activate(row));
    }

    fn activate(&mut self, row: usize) {
        self.coupling.activate(row);
        let row = &self.coupling.rows[row];
        self.hessian.push(row, self.coupling.weights(row));
    }

    pub fn active_rows(&self) -> usize {
        self.coupling.active.len()
    }

    /// Checks from scratch the KKT conditions that the steps only maintain.
    pub fn verify(&self) -> Result<()> {
        let (prices, largest_multiplier) = (self.coupling.present_prices(), self.largest_multiplier());
        for ((state, block), price) in self.units.states.iter().zip(self.units.blocks.iter()).zip(prices.iter()) {
            let (off_price, off_mw) = state.kkt_residuals(&block, self.units.exceeded(&block), price);
            let size = |price: Affine| price.nominal.abs().max(price.response.abs() / block.largest_error());
            let dearest = largest_multiplier.max(size(block.cost.slope)).max(size(price)).max(1.0);
            if !(off_price <= 1e-8 * dearest && off_mw <= 20.0 * self.tolerance()) {
                return Err(Error::failure(format!(
                    "the solver's answer failed its check (off by {off_mw:.1e} MW and {off_price:.1e} of the price)"
                )));
            }
        }
        Ok(())
    }

    /// MW by which an active row may miss its bound.
    pub(super) fn tolerance(&self) -> f64 {
        let fine = self.coupling.ptdf.system.tolerance;
        if self.precision == Precision::Coarse { COARSE_TOLERANCE.max(fine) } else { fine }
    }

    fn largest_multiplier(&self) -> f64 {
        largest(self.coupling.active_rows().map(|row| row.multiplier))
    }

    /// Goes over to fine products, and takes the drift of the coarse ones out of the units' states.
    fn refine(&mut self) {
        self.precision = Precision::Fine;
        self.coupling.invalidate_values(&self.units);
        if std::mem::take(&mut self.has_drifted) {
            self.reprice();
        }
    }

    /// Takes a row that is violated by more than `threshold` MW into the active set. False if there is none.
    fn activate_a_violated_row(&mut self, threshold: f64) -> Result<bool> {
        match pricing::choose(&mut self.units, &mut self.coupling, &self.hessian, self.precision, threshold) {
            None => return Ok(false),
            Some(Entering::CouplingRow(row)) => self.activate(row),
            Some(Entering::UnitRows(violations)) => {
                for Violation { unit, row, .. } in violations {
                    let (state, mut polygon) = self.units.unsettle(unit);
                    if !state.enforce(&mut polygon, row) {
                        return Err(Error::failure("the solver lost a unit's limits to rounding"));
                    }
                    self.changed.push(unit);
                }
                self.coupling.invalidate_values(&self.units);
                self.hessian.update(&self.units, &self.coupling, &mut self.changed);
            }
        }
        Ok(true)
    }

    /// Takes Newton steps until the active coupling rows meet their bounds. `has_joined` says that a row has just
    /// joined. More are then likely to follow, so a residual of [`STEP_ROUNDING`] times the largest one is good enough.
    fn meet_active_rows(&mut self, has_joined: bool, watch: &Watch) -> Result<NewtonEnd> {
        // Counts the steps in a row that changed no active set. In exact arithmetic one of them meets the rows.
        let mut full_steps = 0;
        let (mut longest, mut worst_so_far) = (100.0, 0.0_f64);
        for attempt in 0.. {
            let residuals = self.coupling.residuals(&self.units, self.precision);
            let worst = largest(residuals.iter().copied());
            worst_so_far = worst_so_far.max(worst);
            let is_met = worst <= self.tolerance().max(if has_joined { STEP_ROUNDING * worst_so_far } else { 0.0 });
            if worst == 0.0 || (is_met && (full_steps > 0 || (attempt == 0 && !has_joined))) {
                return Ok(NewtonEnd::Within(worst));
            }
            // Further full steps only fight rounding. Fresh factors may help; then the caller judges the residual.
            match full_steps {
                3.. if self.precision == Precision::Coarse || has_joined => return Ok(NewtonEnd::Within(worst)),
                4 => self.hessian = Hessian::new(&self.units, &self.coupling),
                8.. => return Ok(NewtonEnd::Within(worst)),
                _ => {}
            }
            watch.check_stop()?;
            self.steps += 1;
            self.work += self.work_of_a_step(self.active_rows(), self.hessian.slots());
            if self.steps > self.most_steps || attempt > self.units.blocks.row_count() + self.coupling.rows.len() + 100
            {
                break;
            }
            let (direction, slope) = self.newton_direction(&residuals)?;
            let size = self.largest_multiplier().max(10.0);
            let (end, has_changed) = self.dual_step(&direction, slope, longest * size, attempt < STEPS_WITH_FLIPS);
            full_steps = if has_changed { 0 } else { full_steps + 1 };
            // The dual function seems unbounded. Either the units on standby are needed, or the rows contradict each
            // other, or they miss each other by rounding, or the peak lies beyond the longest step.
            if let End::Rising(slope) = end {
                if self.has_standby() {
                    return Ok(NewtonEnd::NeedsStandby);
                } else if let Some(rows) = self.prove_infeasible(&direction) {
                    return Ok(NewtonEnd::Infeasible(rows));
                } else if !self.coupling.shift_bounds(&direction, slope) {
                    longest *= 100.0;
                }
                full_steps = 0;
                if longest > 1e12 {
                    break;
                }
            }
        }
        Err(did_not_converge())
    }

    /// The estimate for one step, with so many active rows and so many directions in which units are free to move.
    pub fn work_of_a_step(&self, active: usize, free: usize) -> usize {
        3 * self.coupling.ptdf.system.network.size() / 2 + 40 * self.units.states.len() + 2 * active * (active + free)
    }

    fn has_standby(&self) -> bool {
        self.coupling.units < self.units.blocks.len()
    }

    /// Whether the prices call for a unit on standby.
    fn needs_standby(&self) -> bool {
        self.has_standby()
            && !self.units.may_stand_by(&self.coupling.prices_of(self.units.blocks.len(), Precision::Coarse))
    }

    /// From now on all units take part.
    fn call_up_standby(&mut self) {
        self.coupling.units = self.units.blocks.len();
        self.units.call_up(&self.coupling.present_prices());
        self.coupling.invalidate_values(&self.units);
        self.hessian = Hessian::new(&self.units, &self.coupling);
        if self.coupling.is_large() {
            self.precision = Precision::Coarse;
        }
    }

    /// In an infeasible problem the multipliers grow without end. As Farkas weights they often give a proof long before
    /// a Newton direction does.
    fn prove_by_multipliers(&mut self) -> Option<Vec<usize>> {
        if self.largest_multiplier() <= self.next_proof_at {
            return None;
        }
        self.next_proof_at = 4.0 * self.largest_multiplier();
        self.prove_infeasible(&self.coupling.active_rows().map(|row| row.multiplier).collect::<Vec<_>>())
    }

    fn prove_infeasible(&self, weights: &[f64]) -> Option<Vec<usize>> {
        farkas::prove(
            &self.units.blocks,
            &self.coupling,
            weights,
            ENTERING_FACTOR * self.coupling.ptdf.system.tolerance,
        )
    }

    /// Solves `BᵀB d = residuals` for the direction d, and scales it so that its largest entry is 1. Where the Hessian
    /// is singular, d is a null vector. Also gives the slope of the dual function along d.
    fn newton_direction(&mut self, residuals: &[f64]) -> Result<(Vec<f64>, f64)> {
        for _ in 0..2 {
            let mut direction = residuals.to_vec();
            self.hessian.solve(&mut direction);
            let scale = largest(direction.iter().copied());
            if scale.is_finite() && scale > 0.0 {
                direction.iter_mut().for_each(|rate| *rate /= scale);
                let slope = short_dot(&direction, residuals).max(0.0);
                // Dependent rows that agree leave the dual function flat. A slight slope carries the step on to where
                // one of them leaves or a unit becomes free, and that makes the rest independent.
                let least = if slope < SINGULAR * scale { 0.1 * self.coupling.ptdf.system.tolerance } else { 0.0 };
                return Ok((direction, slope.max(least)));
            }
            self.hessian = Hessian::new(&self.units, &self.coupling);
        }
        Err(did_not_converge())
    }

    /// One dual step. Returns how it ended, and whether it changed an active set.
    fn dual_step(&mut self, direction: &[f64], slope: f64, longest: f64, allows_flips: bool) -> (End, bool) {
        let mut ray = Ray { slope, curvature: 0.0, blocked_at: f64::INFINITY, longest, allows_flips };
        let mut blocking = 0;
        for (column, (row, &rate)) in self.coupling.active_rows().zip(direction).enumerate() {
            ray.curvature += row.compliance * rate * rate;
            let end = if rate < 0.0 { row.plane.multipliers.low } else { row.plane.multipliers.high };
            let step = ((end - row.multiplier) / rate).abs();
            if step < ray.blocked_at {
                (ray.blocked_at, blocking) = (step, column);
            }
        }
        let (mut step, mut end) = (0.0, End::Blocked);
        if ray.blocked_at > 0.0 {
            let rates = self.coupling.active.iter().copied().zip(direction.iter().copied());
            self.has_drifted |=
                self.coupling.unit_prices(rates, self.precision, self.coupling.units, &mut self.price_rates);
            (step, end) = self.search.run(&mut self.units, &self.price_rates, &ray, &mut self.changed);
            self.coupling.invalidate_values(&self.units);
        }
        self.coupling.move_multipliers(direction, step);
        let has_changed = end == End::Blocked || !self.changed.is_empty();
        if end == End::Blocked {
            let row = &mut self.coupling.rows[self.coupling.active.remove(blocking)];
            (row.status, row.multiplier) = match direction[blocking] < 0.0 {
                true => (RowStatus::Inactive, 0.0),
                false => (RowStatus::Exceeded, row.plane.multipliers.high),
            };
            self.hessian.remove(blocking);
        }
        self.hessian.update(&self.units, &self.coupling, &mut self.changed);
        (end, has_changed)
    }
}

impl Solver for DualNewton<'_> {
    fn add_row(&mut self, row: Row) {
        self.coupling.add(row);
    }

    fn solve(&mut self, watch: &Watch) -> Result<Outcome> {
        if self.coupling.is_large() {
            self.precision = Precision::Coarse;
        }
        // A guard against cycling, far above what any public grid needs.
        let most_iterations = 2000 + 50 * (self.units.states.len() + self.coupling.rows.len());
        let mut has_joined = false;
        for _ in 0..most_iterations {
            let residual = match self.meet_active_rows(has_joined, watch)? {
                NewtonEnd::Infeasible(rows) => return Ok(Outcome::Infeasible(rows)),
                NewtonEnd::Within(mw) if !(self.largest_multiplier() > self.next_proof_at && self.needs_standby()) => {
                    mw
                }
                _ => {
                    self.call_up_standby();
                    continue;
                }
            };
            if let Some(rows) = self.prove_by_multipliers() {
                return Ok(Outcome::Infeasible(rows));
            }
            // A violation near the active rows' own residuals may be no more than those.
            let is_rough = residual > self.tolerance();
            let threshold = if is_rough { CLEAR_OF_RESIDUALS * residual } else { ENTERING_FACTOR * self.tolerance() };
            let was_rough = std::mem::replace(&mut has_joined, self.activate_a_violated_row(threshold)?) && is_rough;
            // If no row has joined, each shortcut is taken back in turn before the answer counts: the early end of the
            // Newton steps, the coarse products, the raised threshold, and the standby.
            if has_joined || was_rough {
                continue;
            } else if self.precision == Precision::Coarse {
                self.refine();
            } else if residual > 20.0 * self.tolerance() {
                break;
            } else if is_rough && self.activate_a_violated_row(ENTERING_FACTOR * residual)? {
                has_joined = true;
            } else if self.needs_standby() {
                self.call_up_standby();
            } else {
                let multipliers = self.coupling.rows.iter().map(|row| row.multiplier).collect();
                let decisions =
                    self.units.decisions().chain(repeat(Affine::ZERO)).take(self.units.blocks.len()).collect();
                return Ok(Outcome::Optimal(Answer { decisions, multipliers }));
            }
        }
        Err(did_not_converge())
    }
}

fn did_not_converge() -> Error {
    Error::failure("the solver did not converge")
}

/// The largest magnitude; NaN counts as infinite.
fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(0.0, |most, value| if value.is_nan() { f64::INFINITY } else { most.max(value.abs()) })
}
