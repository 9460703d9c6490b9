//! Mehrotra's predictor–corrector method, from an infeasible start.
//!
//! Each row limits the point of one *site*, which is a unit or a quantity such as a line's flow. It reads
//! `normal · point + slack − beyond = bound`, where only a priced row has `beyond`. The *gap* is the mean product of
//! those variables with their multipliers, and the method drives it to 0. `newton_system` solves for each step.

use super::newton_system::{Curvature, NewtonSystem};
use crate::dispatch::affine::Affine;
use crate::dispatch::program::{HalfPlane, Row, UnitBlock, UnitBlocks};
use crate::dispatch::solvers::interface::{Answer, Outcome, Solver};
use crate::dispatch::system::{Ptdf, Quantity, QuantityKey};
use crate::dispatch::watch::Watch;
use crate::{Error, Result};
use std::collections::HashMap;

/// The product of each slack with its multiplier at the start.
const FIRST_GAP: f64 = 1000.0;
/// The mean of those products at which the active rows are plain to see, and that which will do if rounding stops
/// the progress.
const WANTED_GAP: f64 = 1e-8;
const ACCEPTED_GAP: f64 = 1e-5;
/// The mean grows past this where there is no optimum.
const DIVERGED_GAP: f64 = 1e7;
const MOST_ITERATIONS: usize = 150;
/// The share of the way to the boundary that a step goes.
const TO_BOUNDARY: f64 = 0.99;
/// Within one step a row gives way by this many MW for each unit by which its multiplier changes, and a unit's price
/// by this much for each MW that it moves. Both keep the linear system accurate, and neither moves the optimum.
const ROW_REGULARISATION: f64 = 1e-5;
const UNIT_REGULARISATION: f64 = 1e-8;
/// The usual ratio of a slack to its multiplier. A row with a smaller ratio counts as active, and none starts with one.
const MW_PER_MULTIPLIER: f64 = 100.0;

/// A nonnegative number and its multiplier, whose product the method drives to 0.
#[derive(Clone, Copy, Default)]
struct Complementary {
    primal: f64,
    dual: f64,
}

/// The variables of a row, or a step in them. An equality uses only the multiplier, `slack.dual`.
#[derive(Clone, Copy, Default)]
struct RowVariables {
    slack: Complementary,
    /// Of a priced row: the MW beyond its bound, and what its multiplier lacks to its price.
    beyond: Complementary,
}

#[derive(Clone, Copy)]
struct SiteRow {
    site: usize,
    plane: HalfPlane,
    variables: RowVariables,
    /// The change of the multiplier for each MW by which the row's value changes.
    stiffness: f64,
}

pub(in crate::dispatch) struct InteriorPoint<'a> {
    ptdf: &'a Ptdf<'a>,
    blocks: &'a UnitBlocks,
    /// The units' rows, and then the coupling ones.
    rows: Vec<SiteRow>,
    quantities: Vec<Quantity>,
    sites: HashMap<QuantityKey, usize>,
    decisions: Vec<Affine>,
    /// The rows before this place have been started.
    started: usize,
    /// The mean product of the complementary numbers.
    gap: f64,
    iterations: usize,
}

impl SiteRow {
    /// How many pairs of complementary numbers it has: none, `slack`, or both.
    fn pairs(&self) -> usize {
        usize::from(!self.plane.is_equality()) + usize::from(self.plane.is_priced())
    }

    /// Starts the row on the central path: each of its complementary products equals `gap`.
    fn start_at(&mut self, point: Affine, gap: f64) {
        let primal = self.plane.excess(point).abs().max((gap * MW_PER_MULTIPLIER).sqrt());
        let dual = (gap / primal).min(0.5 * self.plane.multipliers.high);
        let lacking = self.plane.multipliers.high - dual;
        self.variables = RowVariables {
            slack: if self.pairs() > 0 { Complementary { primal, dual } } else { Complementary::default() },
            beyond: if self.pairs() > 1 {
                Complementary { primal: gap / lacking, dual: lacking }
            } else {
                Complementary::default()
            },
        };
    }

    fn present_stiffness(&self) -> f64 {
        let RowVariables { slack, beyond } = self.variables;
        match self.pairs() {
            0 => 1.0 / ROW_REGULARISATION,
            1 => slack.dual / (slack.primal + ROW_REGULARISATION * slack.dual),
            _ => 1.0 / (slack.primal / slack.dual + beyond.primal / beyond.dual + ROW_REGULARISATION),
        }
    }

    /// The multiplier, rounded to an end of its range unless the row is active.
    fn rounded_multiplier(&self) -> f64 {
        let RowVariables { slack, beyond } = self.variables;
        let is_loose = |pair: Complementary| pair.primal > MW_PER_MULTIPLIER * pair.dual;
        match self.pairs() {
            1.. if is_loose(slack) => 0.0,
            2 if is_loose(beyond) => self.plane.multipliers.high,
            _ => slack.dual,
        }
    }
}

impl RowVariables {
    fn plus(self, step: &Self, length: f64) -> Self {
        let moved = |from: Complementary, by: Complementary| Complementary {
            primal: from.primal + length * by.primal,
            dual: from.dual + length * by.dual,
        };
        Self { slack: moved(self.slack, step.slack), beyond: moved(self.beyond, step.beyond) }
    }

    fn gap(&self) -> f64 {
        self.slack.primal * self.slack.dual + self.beyond.primal * self.beyond.dual
    }
}

/// A Newton step.
struct Step {
    by_site: Vec<Affine>,
    by_row: Vec<RowVariables>,
    /// The length at which some complementary number reaches 0.
    to_boundary: f64,
}

impl<'a> InteriorPoint<'a> {
    /// The `decisions` to start from need not keep any row.
    pub fn new(ptdf: &'a Ptdf<'a>, blocks: &'a UnitBlocks, decisions: Vec<Affine>) -> Self {
        let rows = blocks.iter().enumerate().flat_map(|(site, block)| {
            block.rows.iter().map(move |&plane| SiteRow {
                site,
                plane,
                variables: RowVariables::default(),
                stiffness: 0.0,
            })
        });
        Self {
            ptdf,
            blocks,
            rows: rows.collect(),
            quantities: Vec::new(),
            sites: HashMap::new(),
            decisions,
            started: 0,
            gap: FIRST_GAP,
            iterations: 0,
        }
    }

    /// After a solve, those of the rows of all units in turn.
    pub fn unit_multipliers(&self) -> Vec<f64> {
        self.rows[..self.blocks.row_count()].iter().map(SiteRow::rounded_multiplier).collect()
    }

    /// Iterates until the gap is below `wanted_gap`, and gives the decisions there. Rows may then be added.
    pub fn iterate_until(&mut self, wanted_gap: f64, watch: &Watch) -> Result<&[Affine]> {
        let has_no_response = self.rows[self.blocks.row_count()..].iter().all(|row| row.plane.normal.response == 0.0);
        if has_no_response { self.iterate::<2>(wanted_gap, watch) } else { self.iterate::<4>(wanted_gap, watch) }
    }

    fn iterate<const N: usize>(&mut self, wanted_gap: f64, watch: &Watch) -> Result<&[Affine]> {
        let mut points = self.points();
        self.rows[self.started..].iter_mut().for_each(|row| row.start_at(points[row.site], self.gap));
        self.started = self.rows.len();
        let pairs = self.rows.iter().map(SiteRow::pairs).sum::<usize>() as f64;
        let mut system = NewtonSystem::<N>::new(self.ptdf.system, &self.quantities);
        while self.gap >= wanted_gap && self.iterations < MOST_ITERATIONS {
            watch.check_stop()?;
            self.iterations += 1;
            let mut curvatures: Vec<Curvature> = self.blocks.iter().map(regularised_curvature).collect();
            curvatures.resize(points.len(), Curvature::default());
            for row in &mut self.rows {
                row.stiffness = row.present_stiffness();
                curvatures[row.site].add(row.stiffness, row.plane.normal);
            }
            system.factorise(&curvatures);

            let gap_after = |step: &Step, length: f64| {
                self.rows.iter().zip(&step.by_row).map(|(row, by)| row.variables.plus(by, length).gap()).sum::<f64>()
                    / pairs
            };
            let dual_residuals = self.dual_residuals(&points);
            let predicted = self.step(&system, &points, &dual_residuals, 0.0, None);
            let centring = (gap_after(&predicted, predicted.to_boundary.min(1.0)) / self.gap).powi(3).min(1.0);
            let step = self.step(&system, &points, &dual_residuals, centring * self.gap, Some(&predicted));
            let length = (TO_BOUNDARY * step.to_boundary).min(1.0);
            let gap = gap_after(&step, length);
            let has_stalled = self.gap < ACCEPTED_GAP && gap > 0.99 * self.gap;
            if has_stalled || !(0.0..DIVERGED_GAP).contains(&gap) {
                break;
            }
            self.gap = gap;
            self.decisions.iter_mut().zip(&step.by_site).for_each(|(decision, &by)| *decision += by * length);
            self.rows.iter_mut().zip(&step.by_row).for_each(|(row, by)| row.variables = row.variables.plus(by, length));
            points = self.points();
        }
        match self.gap <= wanted_gap.max(ACCEPTED_GAP) {
            true => Ok(&self.decisions),
            false => Err(Error::failure("the interior-point solver did not converge")),
        }
    }

    /// By site, its point under the units' decisions.
    fn points(&self) -> Vec<Affine> {
        let value_of = self.ptdf.values(&self.decisions);
        self.decisions.iter().copied().chain(self.quantities.iter().map(value_of)).collect()
    }

    /// By unit, the gradient of the Lagrangian; 0 for the other sites.
    fn dual_residuals(&self, points: &[Affine]) -> Vec<Affine> {
        let mut forces = vec![Affine::ZERO; points.len()];
        self.rows.iter().for_each(|row| forces[row.site] += row.plane.normal * row.variables.slack.dual);
        let (on_units, on_quantities) = forces.split_at_mut(self.blocks.len());
        let prices =
            self.ptdf.unit_prices(self.quantities.iter().zip(on_quantities.iter().copied()), self.blocks.len());
        for (((force, block), point), price) in on_units.iter_mut().zip(self.blocks.iter()).zip(points).zip(prices) {
            *force += block.cost.slope + block.cost.curvature.times(*point) + price;
        }
        on_quantities.fill(Affine::ZERO);
        forces
    }

    /// The step toward products of `gap`, corrected for the second-order error of the `predicted` step.
    fn step<const N: usize>(
        &self,
        system: &NewtonSystem<N>,
        points: &[Affine],
        dual_residuals: &[Affine],
        gap: f64,
        predicted: Option<&Step>,
    ) -> Step {
        let mut forces = dual_residuals.to_vec();
        // At first each row's step if its site stood still.
        let mut by_row: Vec<RowVariables> = Vec::with_capacity(self.rows.len());
        for (index, row) in self.rows.iter().enumerate() {
            let (now, error) = (row.variables, predicted.map(|step| step.by_row[index]).unwrap_or_default());
            let centring =
                |pair: Complementary, error: Complementary| (gap - error.primal * error.dual) / pair.dual - pair.primal;
            let mut step = RowVariables::default();
            if row.pairs() > 0 {
                step.slack.primal = centring(now.slack, error.slack);
            }
            if row.pairs() > 1 {
                step.beyond.primal = centring(now.beyond, error.beyond);
            }
            let room = now.slack.primal + step.slack.primal - now.beyond.primal - step.beyond.primal;
            step.slack.dual = row.stiffness * (row.plane.excess(points[row.site]) + room);
            forces[row.site] += row.plane.normal * step.slack.dual;
            by_row.push(step);
        }
        let (by_site, mut fastest) = (system.solve(&forces), 0.0_f64);
        for (row, step) in self.rows.iter().zip(&mut by_row) {
            step.slack.dual += row.stiffness * row.plane.normal.dot(by_site[row.site]);
            step.beyond.dual = if row.pairs() > 1 { -step.slack.dual } else { 0.0 };
            let pairs = [(row.variables.slack, &mut step.slack), (row.variables.beyond, &mut step.beyond)];
            for (now, step) in pairs.into_iter().take(row.pairs()) {
                let dual_rate = step.dual / now.dual;
                step.primal -= now.primal * dual_rate;
                fastest = fastest.max(-dual_rate).max(-step.primal / now.primal);
            }
        }
        Step { by_site, by_row, to_boundary: fastest.recip() }
    }
}

impl Solver for InteriorPoint<'_> {
    fn add_row(&mut self, Row { quantity, plane, .. }: Row) {
        let site = *self.sites.entry(quantity.key()).or_insert_with(|| {
            self.quantities.push(quantity);
            self.blocks.len() + self.quantities.len() - 1
        });
        self.rows.push(SiteRow { site, plane, variables: RowVariables::default(), stiffness: 0.0 });
    }

    /// The answer is only near the optimum. A problem without one gives an error.
    fn solve(&mut self, watch: &Watch) -> Result<Outcome> {
        let decisions = self.iterate_until(WANTED_GAP, watch)?.to_vec();
        let multipliers = self.rows[self.blocks.row_count()..].iter().map(SiteRow::rounded_multiplier).collect();
        Ok(Outcome::Optimal(Answer { decisions, multipliers }))
    }
}

fn regularised_curvature(block: UnitBlock) -> Curvature {
    Curvature::diagonal(block.cost.curvature + Affine::new(1.0, block.largest_error().powi(2)) * UNIT_REGULARISATION)
}
