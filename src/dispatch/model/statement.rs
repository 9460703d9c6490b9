//! What the model asks of one unit, and how that becomes the unit's rows and cost.
//!
//! Each family of constraints writes its part into a [`UnitStatement`], which depends on no scenario. Once the errors
//! are known, [`UnitStatement::write`] turns the statement into the block that a solver takes.

use super::errors::{ErrorPoint, TotalErrors};
use crate::dispatch::affine::Affine;
use crate::dispatch::interval::{Interval, Side};
use crate::dispatch::program::{HalfPlane, SmoothCost, UnitBlocks};

/// The factor on the tie-break under [`Objective::CostWithCoarseTieBreak`].
const COARSE_TIE_BREAK: f64 = 1e5;
/// The factor on the cost under [`Objective::Feasibility`].
const TRACE_OF_COST: f64 = 1e-5;
/// A farm's output below this many MW is the rounding of 0.
const NO_OUTPUT: f64 = 1e-9;
/// η = 0
const PIN: HalfPlane = HalfPlane::equality(Affine::new(0.0, 1.0), 0.0);

/// The kinds of limit that results tell apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum LimitKind {
    Line,
    Output,
    Ramp,
    Reserve,
}

/// In every scenario and at the forecast, `set_point_weight × g − Ωη` lies within `range`.
#[derive(Debug, Clone, Copy)]
pub(in crate::dispatch) struct UnitLimit {
    pub kind: LimitKind,
    /// 1 for a limit on the output, 0 for one on its change.
    pub set_point_weight: f64,
    pub range: Interval,
}

impl UnitLimit {
    /// The row of one side, at one total error.
    #[inline(always)]
    fn row(&self, side: Side, total_error: f64) -> HalfPlane {
        let normal = Affine::new(self.set_point_weight, -total_error);
        HalfPlane::hard(normal * side.sign(), side.sign() * self.range.end(side))
    }

    /// The MW by which a decision passes the limit at a total error; negative within it.
    pub fn excess(&self, decision: Affine, total_error: f64) -> f64 {
        let [upper, lower] = Side::BOTH.map(|side| self.row(side, total_error).excess(decision));
        upper.max(lower)
    }

    /// The largest participation that leaves some set-point within this limit for all `errors`. Those must include 0.
    pub fn most_participation(&self, errors: Interval) -> f64 {
        match self.set_point_weight == 0.0 {
            true => (self.range.high / errors.low.abs()).min(-self.range.low / errors.high.abs()),
            false => self.range.radius() / errors.radius(),
        }
    }

    /// The total errors at which a decision passes the limit by at most `tolerance`. The unit must participate.
    pub fn allowed_errors(&self, decision: Affine, tolerance: f64) -> Interval {
        let [upper, lower] = Side::BOTH.map(|side| {
            let room = tolerance - self.row(side, 0.0).excess(decision);
            -side.sign() * room / decision.response
        });
        Interval::between(upper, lower)
    }
}

/// The lower limit of a unit that curtails a farm. It cannot take back more than the farm gives, so
/// `g − Ωη ≥ −(the farm's output)` in every scenario and at the forecast.
#[derive(Debug, Clone, Copy)]
pub(in crate::dispatch) struct Floor {
    pub region: usize,
    pub forecast_mw: f64,
    /// The MW that a relative error of 1 adds to the output; not negative.
    pub error_mw: f64,
}

impl Floor {
    /// An error that takes the output below 0 leaves nothing to curtail.
    #[inline(always)]
    pub fn row(&self, error: &ErrorPoint) -> HalfPlane {
        let output = self.forecast_mw + error.flow;
        HalfPlane::hard(Affine::new(-1.0, error.total), if output > NO_OUTPUT { output } else { 0.0 })
    }

    /// The relative error at which the farm produces nothing.
    pub fn error_at_standstill(&self) -> f64 {
        if self.error_mw > 0.0 { -self.forecast_mw / self.error_mw } else { f64::NEG_INFINITY }
    }
}

/// Where one of a unit's rows comes from: the limit, its side, and the error at which it is written.
#[derive(Debug, Clone, Copy)]
pub(in crate::dispatch) struct RowOrigin {
    pub kind: LimitKind,
    pub side: Side,
    pub error: ErrorPoint,
    /// If the row is one of a floor.
    pub floor: Option<Floor>,
}

/// What a solve minimises.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::dispatch) enum Objective {
    Cost,
    /// The cost with a tie-break large enough for an interior-point solver to see. Its optimum has nearly the same
    /// active rows.
    CostWithCoarseTieBreak,
    /// The tie-break and a trace of the cost, where the only question is which limits can hold. The trace leaves most
    /// units at a limit, which makes the solver's steps fewer and cheaper.
    Feasibility,
}

/// All that the families say of one unit.
#[derive(Default, Clone)]
pub(super) struct UnitStatement {
    pub cost: SmoothCost,
    pub tie_break: SmoothCost,
    /// The priced rows that make a cost piecewise linear.
    pub kinks: Vec<HalfPlane>,
    /// What `|η|` costs for each MW between the least and the greatest total error.
    pub participation_price: f64,
    /// What `|η|` costs in the tie-break. Only curtailment and shedding pay it, so real units answer errors first.
    pub tie_break_price: f64,
    /// A set-point that the limits allow.
    pub idle_output: f64,
    /// The row that keeps η from being negative, if there is one.
    pub sign_row: Option<HalfPlane>,
    /// Whether η is 0.
    pub is_pinned: bool,
    pub floor: Option<Floor>,
    pub limits: Vec<UnitLimit>,
}

impl UnitStatement {
    pub fn add_limit(&mut self, limit: UnitLimit) {
        self.limits.push(limit);
    }

    /// Visits the unit's rows. A limit is linear in Ω, so its rows at the least and the greatest total error imply all
    /// others. `totals` must include the forecast, and `of_floor` are the errors at which the floor can bind.
    #[inline(always)]
    pub fn for_each_row(
        &self,
        totals: &TotalErrors,
        of_floor: &[ErrorPoint],
        objective: Objective,
        mut visit: impl FnMut(HalfPlane, Option<RowOrigin>),
    ) {
        // Without errors nothing else would hold η, so it is pinned to 0 for the solve.
        let is_pinned = self.is_pinned || totals.is_zero();
        match is_pinned {
            true => visit(PIN, None),
            false => self.sign_row.into_iter().for_each(|row| visit(row, None)),
        }
        for limit in self.limits.iter().filter(|limit| !is_pinned || limit.set_point_weight != 0.0) {
            let mut visit = |side: Side, error: ErrorPoint| {
                if limit.range.end(side).is_finite() {
                    visit(limit.row(side, error.total), Some(RowOrigin { kind: limit.kind, side, error, floor: None }));
                }
            };
            // Where η is positive, the output is highest when the total error is lowest.
            visit(Side::Upper, totals.least);
            visit(Side::Lower, totals.greatest);
            if !is_pinned && self.sign_row.is_none() {
                visit(Side::Upper, totals.greatest);
                visit(Side::Lower, totals.least);
            }
        }
        if objective != Objective::Feasibility {
            self.priced_rows(totals, self.tie_break_price).for_each(|row| visit(row, None));
        }
        if let Some(floor) = self.floor {
            for &error in [ErrorPoint::default()].iter().chain(of_floor) {
                visit(
                    floor.row(&error),
                    Some(RowOrigin { kind: LimitKind::Output, side: Side::Lower, error, floor: Some(floor) }),
                );
            }
        }
    }

    /// Writes those rows, and the cost.
    pub fn write(&self, totals: &TotalErrors, of_floor: &[ErrorPoint], objective: Objective, blocks: &mut UnitBlocks) {
        self.for_each_row(totals, of_floor, objective, |row, _| blocks.add_row(row));
        let mut cost = self.tie_break;
        if objective == Objective::CostWithCoarseTieBreak {
            (cost.slope, cost.curvature) = (cost.slope * COARSE_TIE_BREAK, cost.curvature * COARSE_TIE_BREAK);
        }
        if objective == Objective::Feasibility {
            cost.slope += self.cost.slope * TRACE_OF_COST;
        } else {
            cost.slope += self.cost.slope + Affine::new(0.0, self.price_of_participation(totals, self.tie_break_price));
            cost.curvature += self.cost.curvature;
        }
        blocks.end_unit(cost, self.idle_output);
    }

    /// Writes both sides of every limit for each of the `listed` total errors. A general solver cannot resolve the
    /// tie-break, so that is left out.
    pub fn write_for_each(
        &self,
        totals: &TotalErrors,
        listed: &[f64],
        of_floor: &[ErrorPoint],
        blocks: &mut UnitBlocks,
    ) {
        let first = if self.is_pinned { Some(PIN) } else { self.sign_row };
        first.into_iter().chain(self.priced_rows(totals, 0.0)).for_each(|row| blocks.add_row(row));
        for &total_error in [0.0].iter().chain(if self.is_pinned { &[] } else { listed }) {
            for limit in &self.limits {
                let sides = Side::BOTH.into_iter().filter(|&side| limit.range.end(side).is_finite());
                sides.for_each(|side| blocks.add_row(limit.row(side, total_error)));
            }
        }
        if let Some(floor) = self.floor {
            [ErrorPoint::default()].iter().chain(of_floor).for_each(|error| blocks.add_row(floor.row(error)));
        }
        let slope = self.cost.slope + Affine::new(0.0, self.price_of_participation(totals, 0.0));
        blocks.end_unit(SmoothCost { slope, ..self.cost }, self.idle_output);
    }

    /// What `|η|` costs. The smooth cost charges `price × η`, and [`Self::priced_rows`] adds `2 × price × max(0, −η)`.
    fn price_of_participation(&self, totals: &TotalErrors, tie_break_price: f64) -> f64 {
        self.participation_price * totals.range().width() + tie_break_price
    }

    /// The kinks of the cost. At that of `|η|` the slope changes by twice its price.
    fn priced_rows(&self, totals: &TotalErrors, tie_break_price: f64) -> impl Iterator<Item = HalfPlane> {
        let (price, width) = (self.price_of_participation(totals, tie_break_price), totals.range().width());
        let has_kink = price > 0.0 && self.sign_row.is_none() && !totals.is_zero();
        let kink = has_kink.then(|| HalfPlane::priced(Affine::new(0.0, -width), 0.0, 2.0 * price / width));
        self.kinks.iter().copied().chain(kink)
    }
}
