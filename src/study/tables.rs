//! A dispatch as tables.

use super::{Case, Outcome, Solution};
use crate::{Column, Scenarios, Table};

/// A table's name, and the columns that it always has.
pub(crate) const DISPATCH_TABLES: [(&str, &[&str]); 7] = [
    ("units", &["row", "bus", "dispatch_mw", "participation"]),
    ("prices", &["bus", "price", "energy", "congestion"]),
    ("lines", &["row", "from_bus", "to_bus", "flow_mw", "rating_mw", "shadow_price"]),
    ("curtailment", &["region", "row", "bus", "forecast_mw", "curtailed_mw", "participation"]),
    ("shedding", &["bus", "load_mw", "shed_mw", "participation"]),
    ("dc_lines", &["row", "from_bus", "to_bus", "sent_mw", "received_mw"]),
    ("overloads", &["row", "from_bus", "to_bus", "outage", "scenario", "rating_mw", "overload_mw"]),
];
/// The table of units has these too, if reserves have a price.
pub(crate) const RESERVE_COLUMNS: [&str; 2] = ["reserve_up_mw", "reserve_down_mw"];

fn numbers<T, N: Into<Option<f64>>>(items: &[T], cell: impl Fn(&T) -> N) -> Column {
    let number = |item| cell(item).into().filter(|number| number.is_finite()).unwrap_or(f64::NAN);
    Column::Numbers(items.iter().map(number).collect())
}

fn rows<T, N: Into<Option<usize>>>(items: &[T], cell: impl Fn(&T) -> N) -> Column {
    Column::Integers(items.iter().map(|item| cell(item).into().map(|row| row as i64)).collect())
}

fn buses<T>(items: &[T], cell: impl Fn(&T) -> u64) -> Column {
    Column::Integers(items.iter().map(|item| i64::try_from(cell(item)).ok()).collect())
}

impl Case {
    /// Whether a dispatch of this case has one of the [`DISPATCH_TABLES`].
    pub(crate) fn has_table(&self, name: &str) -> bool {
        match name {
            "curtailment" => self.rules.curtailment_price.is_some(),
            "shedding" => self.rules.shortage_price.is_some(),
            "dc_lines" => self.rules.dc_lines,
            "overloads" => self.rules.overload_price.is_some(),
            _ => true,
        }
    }

    /// A column for each region, which reads back as the same errors.
    pub fn scenario_table(&self, scenarios: &Scenarios) -> Table {
        // Unmarked, they would be read back in the case's own unit.
        let unit = if self.scenario_unit.is_some() { " (share)" } else { "" };
        let headers = self.regions.iter().map(|region| format!("{}{unit}", region.name));
        Table::new("scenarios", headers.zip(scenarios.columns().iter().cloned().map(Column::Numbers)).collect())
    }
}

impl Outcome {
    /// One of the tables of `solve --tables`: `units`, `prices`, `lines`, `curtailment`, `shedding`, `dc_lines` or
    /// `overloads`. `case` is the one that was solved. None without a dispatch, or if the case has no such table.
    pub fn table(&self, case: &Case, name: &str) -> Option<Table> {
        let solution = &self.solution;
        let units = solution.units.as_deref().filter(|_| case.has_table(name))?;
        let (_, headers) = DISPATCH_TABLES.iter().find(|(known, _)| *known == name)?;
        let columns = match name {
            "units" => vec![
                rows(units, |unit| unit.row),
                buses(units, |unit| unit.bus),
                numbers(units, |unit| unit.dispatch_mw),
                numbers(units, |unit| unit.participation),
                numbers(units, |unit| unit.reserve_up_mw),
                numbers(units, |unit| unit.reserve_down_mw),
            ],
            "prices" => prices(solution),
            "lines" => lines(case, solution),
            "curtailment" => curtailment(solution),
            "shedding" => shedding(solution),
            "dc_lines" => dc_lines(solution),
            _ => overloads(case, solution),
        };
        let reserves = RESERVE_COLUMNS.iter().filter(|_| case.rules.reserve_price.is_some());
        let headers = headers.iter().chain(reserves).map(|header| header.to_string());
        Some(Table::new(name, headers.zip(columns).collect()))
    }
}

/// A dispatch from a user's function has none.
fn prices(solution: &Solution) -> Vec<Column> {
    let all = solution.prices.as_deref().unwrap_or_default();
    vec![
        buses(all, |bus| bus.bus),
        numbers(all, |bus| bus.price),
        numbers(all, |bus| bus.energy),
        numbers(all, |bus| bus.congestion),
    ]
}

/// The row and the two buses of each branch.
fn ends(case: &Case, branches: &[usize]) -> Vec<Column> {
    let grid = &case.grid;
    vec![
        rows(branches, |branch| branch + 1),
        buses(branches, |&branch| grid.buses[grid.branches[branch].from].number),
        buses(branches, |&branch| grid.buses[grid.branches[branch].to].number),
    ]
}

fn lines(case: &Case, solution: &Solution) -> Vec<Column> {
    let all = &case.grid.branches;
    let branches: Vec<usize> = (0..all.len()).filter(|&branch| all[branch].in_service).collect();
    let mut shadow_prices = vec![0.0; all.len()];
    for limit in solution.binding_lines.iter().flatten() {
        shadow_prices[limit.row - 1] += limit.shadow_price.unwrap_or_default();
    }
    let values = [
        numbers(&branches, |&branch| solution.details.flows[branch]),
        numbers(&branches, |&branch| all[branch].rating_mw * case.rules.line_scale),
        numbers(&branches, |&branch| solution.binding_lines.as_ref().map(|_| shadow_prices[branch])),
    ];
    ends(case, &branches).into_iter().chain(values).collect()
}

fn curtailment(solution: &Solution) -> Vec<Column> {
    let farms = solution.curtailment.as_deref().unwrap_or_default();
    vec![
        Column::Texts(farms.iter().map(|farm| Some(farm.region.clone())).collect()),
        rows(farms, |farm| farm.row),
        buses(farms, |farm| farm.bus),
        numbers(farms, |farm| farm.forecast_mw),
        numbers(farms, |farm| farm.curtailed_mw),
        numbers(farms, |farm| farm.participation),
    ]
}

fn shedding(solution: &Solution) -> Vec<Column> {
    let all = solution.shedding.as_deref().unwrap_or_default();
    vec![
        buses(all, |bus| bus.bus),
        numbers(all, |bus| bus.load_mw),
        numbers(all, |bus| bus.shed_mw),
        numbers(all, |bus| bus.participation),
    ]
}

fn dc_lines(solution: &Solution) -> Vec<Column> {
    let lines = solution.dc_lines.as_deref().unwrap_or_default();
    vec![
        rows(lines, |line| line.row),
        buses(lines, |line| line.from_bus),
        buses(lines, |line| line.to_bus),
        numbers(lines, |line| line.sent_mw),
        numbers(lines, |line| line.received_mw),
    ]
}

fn overloads(case: &Case, solution: &Solution) -> Vec<Column> {
    let all = &solution.details.overloads;
    let values = [
        rows(all, |overload| overload.outage),
        rows(all, |overload| overload.scenario),
        numbers(all, |overload| overload.rating_mw),
        numbers(all, |overload| overload.mw),
    ];
    ends(case, &all.iter().map(|overload| overload.row - 1).collect::<Vec<_>>()).into_iter().chain(values).collect()
}
