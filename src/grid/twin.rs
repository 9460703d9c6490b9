//! The costs of a MATPOWER file, matched to the units of the same grid in another file.
//!
//! Converters list units in their own order, so rows cannot be trusted. Units are matched by bus, and those at one bus
//! by their limits.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::{Cost, Grid, Read, Unit};
use crate::input::{counted, listed};

/// What a MATPOWER file says about costs, and about the units that have them.
pub(crate) struct Twin {
    pub(super) name: String,
    pub(super) costs: Vec<Read<Cost>>,
    /// One for each cost, or none if the file has no `gen`.
    pub(super) units: Vec<TwinUnit>,
    /// In the file's order; empty if it has no `bus`.
    pub(super) bus_numbers: Vec<u64>,
}

pub(super) struct TwinUnit {
    pub bus_number: u64,
    pub in_service: bool,
    pub min_mw: f64,
    pub max_mw: f64,
}

/// Formats round limits differently, and write "no limit" as 9999 MW or more.
fn is_same_limit(a: f64, b: f64) -> bool {
    let [a, b] = [a, b].map(|mw| mw.clamp(-9999.0, 9999.0));
    (a - b).abs() <= 0.01 + 1e-4 * a.abs()
}

impl TwinUnit {
    fn has_maximum_of(&self, unit: &Unit) -> bool {
        is_same_limit(self.max_mw, unit.max_mw)
    }

    fn has_limits_of(&self, unit: &Unit) -> bool {
        self.has_maximum_of(unit) && is_same_limit(self.min_mw, unit.min_mw)
    }

    fn is_like(&self, unit: &Unit) -> bool {
        self.has_limits_of(unit) && self.in_service == unit.in_service
    }
}

impl Twin {
    pub(crate) fn count(&self) -> usize {
        self.costs.len()
    }

    /// One cost for each unit of `grid`, which has as many as the twin.
    pub(crate) fn costs_for(&self, grid: &Grid, notes: &mut Vec<String>) -> Read<Vec<Read<Cost>>> {
        let mut note = |note: String| notes.push(format!("{}: {note}", self.name));
        if self.units.is_empty() {
            note(format!(
                "there is no `gen` to match, so the costs are taken in the order of the units of {}",
                grid.name
            ));
            return Ok(self.costs.clone());
        }
        let buses = self.buses_in(grid)?;
        let is_same_order = grid.units.iter().zip(&buses).all(|(unit, &bus)| unit.bus == bus);
        let mut at_bus = BTreeMap::<usize, (Vec<usize>, Vec<usize>)>::new();
        for (row, unit) in grid.units.iter().enumerate() {
            at_bus.entry(unit.bus).or_default().0.push(row);
            at_bus.entry(buses[row]).or_default().1.push(row);
        }
        let mut partners = vec![0; grid.units.len()];
        for (rows, twin_rows) in at_bus.into_values() {
            for (row, partner) in self.pair_at_bus(grid, rows, twin_rows, is_same_order)? {
                partners[row] = partner;
            }
        }
        let rows_where = |test: &dyn Fn(usize) -> bool| (1..=partners.len()).filter(|row| test(row - 1)).collect();
        let moved: Vec<usize> = rows_where(&|row| partners[row] != row);
        if !moved.is_empty() {
            let units = counted(moved.len(), "unit", "units");
            note(format!("it lists {units} in another order than {}; they are matched by bus and limits", grid.name));
        }
        let unlike: Vec<usize> = rows_where(&|row| !self.units[partners[row]].is_like(&grid.units[row]));
        if !unlike.is_empty() {
            let rows = listed(&unlike);
            note(format!(
                "it gives other limits or another status to unit row {rows} of {}; check that it is the same grid",
                grid.name
            ));
        }
        Ok(partners.into_iter().map(|partner| self.costs[partner].clone()).collect())
    }

    /// For each of the twin's units, the place of its bus in `grid`. Each bus has as many units in both files.
    fn buses_in(&self, grid: &Grid) -> Read<Vec<usize>> {
        let locate = |numbers: &[u64]| {
            let places: HashMap<u64, usize> = numbers.iter().copied().zip(0..).collect();
            self.units.iter().map(|unit| places.get(&unit.bus_number).copied()).collect::<Option<Vec<_>>>()
        };
        let sorted = |mut buses: Vec<usize>| {
            buses.sort_unstable();
            buses
        };
        let wanted = sorted(grid.units.iter().map(|unit| unit.bus).collect());
        let numbers: Vec<u64> = grid.buses.iter().map(|bus| bus.number).collect();
        // pandapower numbers buses from 0, but keeps their order.
        let known: HashSet<&u64> = numbers.iter().collect();
        let is_renumbered = self.bus_numbers.iter().any(|number| !known.contains(number));
        let by_order = locate(&self.bus_numbers).filter(|_| is_renumbered);
        let found = [by_order, locate(&numbers)].into_iter().flatten().find(|buses| sorted(buses.clone()) == wanted);
        found.ok_or_else(|| {
            let in_twin = |number| self.units.iter().filter(|unit| unit.bus_number == number).count();
            let in_grid = |number| grid.units.iter().filter(|unit| numbers[unit.bus] == number).count();
            let mut stated = self.units.iter().map(|unit| unit.bus_number);
            let bus = stated.find(|&number| in_twin(number) != in_grid(number)).unwrap_or_default();
            format!(
                "it has {} at bus {bus}, and {} has {}; give the costs of the same grid, or a table with a \
                 `unit` column",
                counted(in_twin(bus), "unit", "units"),
                grid.name,
                in_grid(bus)
            )
        })
    }

    /// Pairs the rows of the grid's units at one bus with those of the twin's.
    fn pair_at_bus(
        &self,
        grid: &Grid,
        mut rows: Vec<usize>,
        mut twin_rows: Vec<usize>,
        is_same_order: bool,
    ) -> Read<Vec<(usize, usize)>> {
        let mut pairs = Vec::new();
        // Two files of one grid may commit other units, so a status alone is no sign of another order.
        let keeps_rows = is_same_order && rows.iter().all(|&row| self.units[row].has_limits_of(&grid.units[row]));
        let tests = [TwinUnit::is_like, TwinUnit::has_limits_of, TwinUnit::has_maximum_of];
        for matches in tests.into_iter().filter(|_| !keeps_rows) {
            rows.retain(|&row| {
                let place = twin_rows.iter().position(|&twin| matches(&self.units[twin], &grid.units[row]));
                pairs.extend(place.map(|place| (row, twin_rows.remove(place))));
                place.is_none()
            });
        }
        let costs_differ = twin_rows.windows(2).any(|pair| self.costs[pair[0]] != self.costs[pair[1]]);
        if costs_differ && !(is_same_order && rows == twin_rows) {
            let bus = grid.buses[grid.units[rows[0]].bus].number;
            let rows = listed(&rows.iter().map(|row| row + 1).collect::<Vec<_>>());
            return Err(format!(
                "it lists the units in another order than {}, and none at bus {bus} has the limits of unit row {rows}; \
                 give a table with a `unit` column",
                grid.name
            ));
        }
        pairs.extend(rows.into_iter().zip(twin_rows));
        Ok(pairs)
    }
}
