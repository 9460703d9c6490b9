//! The terms in which a family states what it asks of one unit, and how those become rows.

use crate::dispatch::affine::Affine;
use crate::dispatch::interval::{Interval, Side};
use crate::dispatch::program::{HalfPlane, SmoothCost, UnitBlocks};

/// How many times the tie-break is magnified to make it coarse.
const COARSE_TIE_BREAK: f64 = 1e5;

/// The kinds of limit that results tell apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum LimitKind {
    Line,
    Output,
    Ramp,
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

    /// The largest participation that leaves some set-point within this limit for all `errors`, which hold 0.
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

/// What a solve minimises.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::dispatch) enum Objective {
    Cost,
    /// The cost with a tie-break large enough for an interior-point solver to see. Its optimum has nearly the same
    /// active rows.
    CostWithCoarseTieBreak,
    /// The tie-break alone, where the only question is which limits can hold.
    Feasibility,
}

/// All that the families say of one unit.
#[derive(Default)]
pub(super) struct UnitStatement {
    pub cost: SmoothCost,
    pub tie_break: SmoothCost,
    /// The priced rows that make a cost piecewise linear.
    pub kinks: Vec<HalfPlane>,
    /// A set-point that the limits allow.
    pub idle_output: f64,
    /// The row that keeps η from being negative, if there is one.
    pub sign_row: Option<HalfPlane>,
    limits: Vec<UnitLimit>,
}

impl UnitStatement {
    pub fn add_limit(&mut self, limit: UnitLimit) {
        self.limits.push(limit);
    }

    pub fn limits(&self) -> &[UnitLimit] {
        &self.limits
    }

    /// Writes the few rows that stand for all total errors within `errors`, which holds 0.
    pub fn write_for_range(&self, errors: Interval, objective: Objective, blocks: &mut UnitBlocks) {
        let is_calm = errors.magnitude() == 0.0;
        match is_calm {
            // Nothing else would hold η, so it is pinned to 0 for the solve.
            true => blocks.add_row(HalfPlane::equality(Affine::new(0.0, 1.0), 0.0)),
            false => self.sign_row.into_iter().for_each(|row| blocks.add_row(row)),
        }
        for limit in self.limits.iter().filter(|limit| !is_calm || limit.set_point_weight != 0.0) {
            // Where η is positive, the output is highest when the wind is lowest.
            blocks.add_row(limit.row(Side::Upper, errors.low));
            blocks.add_row(limit.row(Side::Lower, errors.high));
            if !is_calm && self.sign_row.is_none() {
                blocks.add_row(limit.row(Side::Upper, errors.high));
                blocks.add_row(limit.row(Side::Lower, errors.low));
            }
        }
        let mut cost = self.tie_break;
        if objective == Objective::CostWithCoarseTieBreak {
            (cost.slope, cost.curvature) = (cost.slope * COARSE_TIE_BREAK, cost.curvature * COARSE_TIE_BREAK);
        }
        if objective != Objective::Feasibility {
            self.kinks.iter().for_each(|&row| blocks.add_row(row));
            cost.slope += self.cost.slope;
            cost.curvature += self.cost.curvature;
        }
        blocks.end_unit(cost, self.idle_output);
    }

    /// Writes both sides of every limit for every total error. A general solver cannot resolve the tie-break, so
    /// that is left out.
    pub fn write_for_each(&self, total_errors: &[f64], blocks: &mut UnitBlocks) {
        self.sign_row.iter().chain(&self.kinks).for_each(|&row| blocks.add_row(row));
        for &total_error in [0.0].iter().chain(total_errors) {
            for limit in &self.limits {
                Side::BOTH.into_iter().for_each(|side| blocks.add_row(limit.row(side, total_error)));
            }
        }
        blocks.end_unit(self.cost, self.idle_output);
    }
}
