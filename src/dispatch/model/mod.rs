//! Problem (2) of Zhang and Xie, with one file for each family of constraints.
//!
//! A family is stated here and nowhere else. The solvers, the count of support, validation and the reason for
//! infeasibility all work from that statement.

mod balance;
mod errors;
mod generation_cost;
mod lines;
mod participation;
mod ramps;
mod shortfall;
mod statement;
mod tie_break;
mod unit_limits;

use super::interval::Interval;
use super::program::{Row, UnitBlocks};
use super::system::{Ptdf, System, Unit};
use shortfall::LimitSums;
use statement::UnitStatement;

pub(super) use errors::{ErrorPoint, TotalErrors};
pub(super) use lines::{LineLimitKey, Ratings};
pub(super) use shortfall::Shortfall;
pub(super) use statement::{Objective, UnitLimit};

pub(crate) use lines::LineLimit;
pub(crate) use statement::LimitKind;

/// MW by which a limit must be passed to count as violated.
pub(super) const VIOLATION: f64 = 1e-6;

/// A unit decides its set-point `g` and its participation factor `η`. At a total error Ω it produces `g − Ωη`.
fn state_unit(system: &System, unit: &Unit, statement: &mut UnitStatement) {
    generation_cost::state(system, unit, statement); // minimise c(g)
    tie_break::state(system, unit, statement); //        and among equal costs, spread g and η
    unit_limits::state(unit, statement); //              pmin ≤ g − Ωη ≤ pmax
    ramps::state(system, unit, statement); //            |Ωη| ≤ ramp
    participation::state(system, unit, statement); //    η ≥ 0, where the case asks for it
}

/// The whole problem but for its scenarios.
pub(crate) struct Model<'a> {
    pub system: &'a System<'a>,
    /// By unit with room to move.
    units: Vec<UnitStatement>,
    /// |flow| ≤ rating, in every scenario and after every outage. Each [`LineLimit`] is one row of this family.
    pub(super) ratings: Ratings,
    pub(super) ptdf: Ptdf<'a>,
    limit_sums: [LimitSums; 2],
}

impl<'a> Model<'a> {
    pub fn new(system: &'a System<'a>) -> Self {
        let units: Vec<UnitStatement> = system.units.iter().map(|unit| statement_of(system, unit)).collect();
        let limits = || system.units.iter().zip(units.iter().map(UnitStatement::limits));
        let limit_sums = [LimitKind::Output, LimitKind::Ramp].map(|kind| LimitSums::new(system, kind, limits()));
        Self { system, units, ratings: Ratings::new(system), ptdf: Ptdf::new(system), limit_sums }
    }

    /// Σg = load − forecast and Ση = 1, on each island. `totals` is by island.
    pub(super) fn balance_rows(&self, totals: &[TotalErrors]) -> Vec<Row> {
        balance::rows(self.system, totals)
    }

    /// The units' costs and rows, for all total errors within `totals`.
    pub(super) fn unit_blocks(&self, totals: &[TotalErrors], objective: Objective) -> UnitBlocks {
        let ranges: Vec<Interval> = totals.iter().map(TotalErrors::range_with_forecast).collect();
        let mut blocks = UnitBlocks::with_capacity(self.units.len(), 4 * self.units.len());
        for (unit, statement) in self.system.units.iter().zip(&self.units) {
            statement.write_for_range(ranges[unit.island], objective, &mut blocks);
        }
        blocks
    }

    /// The same with a row for each of an island's `listed` total errors, as the paper's methods have it.
    pub(super) fn listed_unit_blocks(&self, listed: &[Vec<f64>]) -> UnitBlocks {
        let mut blocks = UnitBlocks::default();
        for (unit, statement) in self.system.units.iter().zip(&self.units) {
            statement.write_for_each(&listed[unit.island], &mut blocks);
        }
        blocks
    }

    /// Each unit with room to move, and its limits.
    pub(super) fn unit_limits(&self) -> impl Iterator<Item = (&Unit, &[UnitLimit])> {
        self.system.units.iter().zip(self.units.iter().map(UnitStatement::limits))
    }

    /// The limits of a unit without room to move.
    pub(super) fn limits_of_fixed(&self, unit: &Unit) -> Vec<UnitLimit> {
        statement_of(self.system, unit).limits().to_vec()
    }

    /// What some island's units lack, whatever the lines do.
    pub(super) fn shortfall(&self, totals: &[TotalErrors]) -> Option<Shortfall> {
        let on_island =
            |(island, totals)| self.limit_sums.iter().find_map(|sums| sums.shortfall(self.system, island, totals));
        totals.iter().enumerate().find_map(on_island)
    }

    /// Without errors nothing decides participation but the tie-break. This is its choice, by unit.
    pub(super) fn calm_participation(&self) -> impl Iterator<Item = f64> {
        tie_break::calm_participation(self.system)
    }
}

fn statement_of(system: &System, unit: &Unit) -> UnitStatement {
    let mut statement = UnitStatement::default();
    state_unit(system, unit, &mut statement);
    statement
}
