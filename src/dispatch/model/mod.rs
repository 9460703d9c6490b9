//! Problem (2) of Zhang and Xie and what an operator adds to it, with one file for each family of constraints.
//!
//! A *family* is one kind of constraint or cost, such as the ramps. The solvers, the count of support, validation and
//! the reason for infeasibility all work from what it states here. Start at [`statement_of`], which lists what the
//! families ask of one unit. The coupling rows are in `balance`, `dc_lines` and `lines`.

mod balance;
mod curtailment;
mod dc_lines;
mod errors;
mod generation_cost;
mod lines;
mod participation;
mod radial_lines;
mod ramps;
mod reserves;
mod shortage;
mod shortfall;
mod soft_lines;
mod statement;
mod tie_break;
mod unit_limits;

use super::affine::Affine;
use super::program::{Row, UnitBlocks};
use super::rules::Rules;
use super::system::{Ptdf, System, Uncertainty, Unit};
use crate::Result;
use crate::grid::{Cost, Grid};
use radial_lines::{FoldedUnit, RadialLines};
use shortfall::LimitSums;
use statement::UnitStatement;

pub(super) use errors::{ErrorPoint, TotalErrors, UnitErrors};
pub(super) use lines::{LineLimitKey, Ratings};
pub(super) use shortfall::Shortfall;
pub(super) use soft_lines::overload_price;
pub(super) use statement::{Floor, Objective, RowOrigin, UnitLimit};

pub(crate) use lines::LineLimit;
pub(crate) use reserves::Reserve;
pub(crate) use statement::LimitKind;

/// MW by which a limit must be passed to count as violated.
pub(crate) const VIOLATION: f64 = 1e-6;

/// The grid's dispatchable `units`, and those that the families add.
pub(crate) fn build_system<'a>(
    grid: &'a Grid,
    units: &[(usize, Cost)],
    uncertainty: Uncertainty,
    rules: &'a Rules,
) -> Result<System<'a>> {
    let mut system = System::new(grid, units, uncertainty, rules)?;
    curtailment::add_units(&mut system); // one at each farm, if curtailment has a price
    dc_lines::add_units(&mut system); //    one at each end of a DC line
    shortage::add_units(&mut system); //    one at each load, if shortage has a price
    Ok(system)
}

/// A unit decides its set-point `g` and its participation factor `η`. At a total error Ω it produces `g − Ωη`.
fn statement_of(system: &System, unit: &Unit) -> UnitStatement {
    let mut stated = UnitStatement::default();
    let statement = &mut stated;
    generation_cost::state(system, unit, statement); // minimise c(g)
    reserves::state(system, unit, statement); //         + price × (up + down), with −down ≤ −Ωη ≤ up
    tie_break::state(system, unit, statement); //        and among equal costs, spread g and η
    curtailment::state(system, unit, statement); //      −(the farm's output) ≤ g − Ωη
    unit_limits::state(unit, statement); //              pmin ≤ g − Ωη ≤ pmax
    ramps::state(system, unit, statement); //            |Ωη| ≤ ramp
    participation::state(system, unit, statement); //    η ≥ 0, where the case asks for it
    dc_lines::state(unit, statement); //                 η = 0 at the ends of a DC line
    stated
}

/// The whole problem but for its scenarios.
pub(crate) struct Model<'a> {
    pub system: &'a System<'a>,
    /// By unit with room to move.
    units: Vec<UnitStatement>,
    /// |flow| ≤ rating, in every scenario and after every outage. Each [`LineLimit`] is one row of this family, and
    /// may be passed at the [`overload_price`].
    pub(super) ratings: Ratings,
    pub(super) ptdf: Ptdf<'a>,
    limit_sums: [LimitSums; 2],
    radial_lines: RadialLines,
}

impl<'a> Model<'a> {
    pub fn new(system: &'a System<'a>) -> Self {
        Self::of(system, system.units.iter().map(|unit| statement_of(system, unit)).collect())
    }

    /// The same without the units' limits of one kind.
    pub(super) fn without(&self, kind: LimitKind) -> Self {
        let mut units = self.units.clone();
        units.iter_mut().for_each(|unit| unit.limits.retain(|limit| limit.kind != kind));
        Self::of(self.system, units)
    }

    fn of(system: &'a System<'a>, units: Vec<UnitStatement>) -> Self {
        let limits = || system.units.iter().zip(units.iter().map(|unit| &unit.limits[..]));
        let limit_sums = [LimitKind::Output, LimitKind::Ramp].map(|kind| LimitSums::new(system, kind, limits()));
        let ratings = Ratings::new(system);
        let radial_lines = RadialLines::new(system, &ratings, &units);
        Self { system, units, ratings, ptdf: Ptdf::new(system), limit_sums, radial_lines }
    }

    /// Σg = load − forecast and Ση = 1 on each island, and the loss of each DC line.
    pub(super) fn equalities(&self, errors: &UnitErrors) -> Vec<Row> {
        balance::rows(self.system, &errors.totals).into_iter().chain(dc_lines::rows(self.system)).collect()
    }

    /// The units' costs and rows.
    pub(super) fn unit_blocks(&self, errors: &UnitErrors, objective: Objective) -> UnitBlocks {
        let totals: Vec<TotalErrors> = errors.totals.iter().map(TotalErrors::with_forecast).collect();
        let mut blocks = UnitBlocks::with_capacity(self.units.len(), 4 * self.units.len());
        let mut folded = self.folded_units(errors).peekable();
        for (place, (unit, statement)) in self.system.units.iter().zip(&self.units).enumerate() {
            let statement = folded.next_if(|unit| unit.place == place).map_or(statement, |unit| &unit.statement);
            let of_floor = statement.floor.map_or(&[][..], |_| errors.of_floor(place));
            statement.write(&totals[unit.island], of_floor, objective, &mut blocks);
        }
        blocks.standby = self.system.units.iter().rev().take_while(|unit| shortage::is_standby(unit)).count();
        blocks
    }

    fn folded_units(&self, errors: &UnitErrors) -> impl Iterator<Item = &FoldedUnit> {
        self.radial_lines.units.iter().filter(|unit| errors.is_folded(self.system.units[unit.place].island))
    }

    /// The places of the units whose limits stand for those of lines.
    pub(super) fn units_with_folded_lines(&self, errors: &UnitErrors) -> impl Iterator<Item = usize> {
        self.folded_units(errors).map(|unit| unit.place)
    }

    /// Whether the units' own rows keep a branch of the intact grid within its rating.
    pub(super) fn is_folded(&self, errors: &UnitErrors, branch: usize) -> bool {
        self.radial_lines.is_folded[branch] && errors.is_folded(self.system.island_of(branch))
    }

    /// The limit of a line that a unit's row stands for, if any.
    pub(super) fn folded_limit(&self, errors: &UnitErrors, unit: usize, origin: &RowOrigin) -> Option<LineLimit> {
        let folded = self.radial_lines.unit(unit).filter(|_| errors.is_folded(self.system.units[unit].island))?;
        folded.line_limit(origin.side, origin.error).filter(|_| origin.kind == LimitKind::Output)
    }

    /// Like [`Self::unit_blocks`], but with a row for each of an island's `listed` total errors, as in the paper.
    pub(super) fn listed_unit_blocks(&self, errors: &UnitErrors, listed: &[Vec<f64>]) -> UnitBlocks {
        let mut blocks = UnitBlocks::default();
        for (place, (unit, statement)) in self.system.units.iter().zip(&self.units).enumerate() {
            let totals = errors.totals[unit.island].with_forecast();
            statement.write_for_each(&totals, &listed[unit.island], errors.of_floor(place), &mut blocks);
        }
        blocks
    }

    /// The limit and the error behind one of a unit's rows in [`Self::unit_blocks`]. None if it depends on no error.
    pub(super) fn row_origin(&self, errors: &UnitErrors, unit: usize, row: usize) -> Option<RowOrigin> {
        let totals = errors.totals[self.system.units[unit].island].with_forecast();
        let (mut place, mut found) = (0, None);
        self.units[unit].for_each_row(&totals, errors.of_floor(unit), Objective::Cost, |_, origin| {
            found = if place == row { origin } else { found };
            place += 1;
        });
        found
    }

    /// The block of a unit that could shed 1 MW at a bus, if shortage has a price.
    pub(super) fn shedding_block(&self, errors: &UnitErrors, bus: usize) -> Option<UnitBlocks> {
        let (unit, mut blocks) = (shortage::unit_for(self.system, bus, 1.0)?, UnitBlocks::default());
        let totals = errors.totals[unit.island].with_forecast();
        statement_of(self.system, &unit).write(&totals, &[], Objective::Cost, &mut blocks);
        Some(blocks)
    }

    /// Each unit with room to move, and its limits.
    pub(super) fn unit_limits(&self) -> impl Iterator<Item = (&Unit, &[UnitLimit])> {
        self.system.units.iter().zip(self.units.iter().map(|unit| &unit.limits[..]))
    }

    /// By unit with room to move, whether it may participate.
    pub(super) fn may_participate(&self) -> impl Iterator<Item = bool> {
        self.units.iter().map(|unit| !unit.is_pinned)
    }

    /// The place of each unit with a floor, and that floor.
    pub(super) fn floors(&self) -> impl Iterator<Item = (usize, &Floor)> {
        self.units.iter().enumerate().filter_map(|(place, unit)| Some((place, unit.floor.as_ref()?)))
    }

    /// The limits of any unit, also of one without room to move.
    pub(super) fn limits_of(&self, unit: &Unit) -> Vec<UnitLimit> {
        statement_of(self.system, unit).limits
    }

    /// By unit with room to move, the reserves that it needs.
    pub(super) fn reserves(&self, decisions: &[Affine], errors: &UnitErrors) -> impl Iterator<Item = Option<Reserve>> {
        let covered: Vec<_> = errors.totals.iter().map(|totals| totals.with_forecast().range()).collect();
        let units = self.system.units.iter().zip(decisions);
        units.map(move |(unit, decision)| Reserve::of(self.system, unit, decision.response, covered[unit.island]))
    }

    /// The objective but for the overloads, in $/h.
    pub(super) fn cost_of_units(&self, decisions: &[Affine], errors: &UnitErrors) -> f64 {
        let reserves: f64 = self.reserves(decisions, errors).flatten().map(|reserve| reserve.cost()).sum();
        self.system.cost(decisions) + reserves + self.system.penalties(decisions)
    }

    /// What some island's units lack, whatever the lines do.
    pub(super) fn shortfall(&self, errors: &UnitErrors) -> Option<Shortfall> {
        let on_island =
            |(island, totals)| self.limit_sums.iter().find_map(|sums| sums.shortfall(self.system, island, totals));
        errors.totals.iter().enumerate().find_map(on_island)
    }

    /// Without errors nothing decides participation but the tie-break. This is its choice, by unit.
    pub(super) fn participation_without_errors(&self) -> impl Iterator<Item = f64> {
        tie_break::participation_without_errors(self.system)
    }
}
