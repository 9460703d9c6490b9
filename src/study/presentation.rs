//! From the engine's indices to the rows and bus numbers that users know.

use super::solution::{BusPrice, LineLimit, Solution, UnitDispatch};
use super::{Case, Method};
use crate::dispatch::{self, Infeasibility, LineKey, Lmp, Optimum, Schedule, System, UnitSchedule};
use std::collections::BTreeMap;

/// Stands for the capacity of a unit that has no limit.
const UNLIMITED_MW: f64 = 1e6;

pub(super) fn rows<'a>(indices: impl IntoIterator<Item = &'a usize>) -> Vec<usize> {
    indices.into_iter().map(|index| index + 1).collect()
}

pub(super) fn schedule(case: &Case, system: &System, optimum: &Optimum, method: Method) -> Schedule {
    let mut schedule = optimum.schedule(system);
    if method == Method::Deterministic {
        let topology = &system.network.topology;
        let island = |index: usize| topology.island_of(case.grid.units[index].bus);
        let capacity = |index: usize| case.grid.units[index].max_mw.clamp(0.0, UNLIMITED_MW);
        let mut totals = vec![0.0; topology.references.len()];
        schedule.iter().for_each(|entry| totals[island(entry.unit)] += capacity(entry.unit));
        for entry in schedule.iter_mut().filter(|entry| totals[island(entry.unit)] > 0.0) {
            entry.participation = capacity(entry.unit) / totals[island(entry.unit)];
        }
    }
    schedule
}

pub(super) fn add_dispatch(solution: &mut Solution, system: &System, optimum: &Optimum, schedule: &Schedule) {
    let grid = system.grid;
    let unit = |&UnitSchedule { unit: index, set_point: dispatch_mw, participation }: &UnitSchedule| UnitDispatch {
        row: index + 1,
        bus: grid.buses[grid.units[index].bus].number,
        dispatch_mw,
        participation,
    };
    let price = |(bus, lmp): (usize, Option<Lmp>)| BusPrice {
        bus: grid.buses[bus].number,
        price: lmp.map(|lmp| lmp.energy + lmp.congestion),
        energy: lmp.map(|lmp| lmp.energy),
        congestion: lmp.map(|lmp| lmp.congestion),
    };
    let binding = by_line(system, optimum.shadow_prices(system));
    solution.cost = Some(optimum.cost);
    solution.units = Some(schedule.iter().map(unit).collect());
    solution.prices = Some(optimum.lmps(system).into_iter().map(price).collect());
    solution.binding_lines =
        Some(binding.map(|(line, price)| LineLimit { shadow_price: Some(price), ..line }).collect());
    solution.details.flows = optimum.nominal_flows().collect();
}

pub(super) fn overloaded_lines(system: &System, infeasibility: &Infeasibility) -> Vec<LineLimit> {
    let lines = by_line(system, infeasibility.overloads.iter().map(|(limit, mw)| (limit, *mw)));
    lines.map(|(line, mw)| LineLimit { lacking_mw: Some(mw), ..line }).collect()
}

/// Each line with the sum of its limits' amounts, largest first.
fn by_line<'a>(
    system: &System,
    limits: impl Iterator<Item = (&'a dispatch::LineLimit, f64)>,
) -> impl Iterator<Item = (LineLimit, f64)> {
    let mut lines = BTreeMap::new();
    for (limit, amount) in limits {
        let LineKey { branch, outage } = limit.line.key();
        let [from_bus, to_bus] = system.branch_buses(branch);
        let blank = LineLimit {
            row: branch + 1,
            from_bus,
            to_bus,
            outage: outage.map(|branch| branch + 1),
            rating_mw: limit.rating,
            scenarios: Vec::new(),
            shadow_price: None,
            lacking_mw: None,
        };
        let (line, sum) = lines.entry((branch, outage)).or_insert((blank, 0.0));
        line.scenarios.extend(limit.error.scenario.map(|index| index + 1));
        line.scenarios.sort_unstable();
        *sum += amount;
    }
    let mut lines: Vec<(LineLimit, f64)> = lines.into_values().collect();
    lines.sort_by(|a, b| b.1.total_cmp(&a.1));
    lines.into_iter()
}
