//! Why no dispatch exists.

use super::engine::{MOST_SOFT_ROWS, SOFTNESS, Scope, Task, Verdict};
use super::optimum::{Limit, Optimum};
use super::screen::Screen;
use super::sets::{ErrorSet, Extreme};
use super::{Engine, Line, System};

/// Lines named in the reason; the list beside it goes on.
const NAMED: usize = 5;

pub(crate) struct Shortage {
    pub reason: String,
    /// The limits that the least overloaded dispatch passes, with the MW that each lacks, worst first.
    pub limits: Vec<(Limit, f64)>,
}

impl Shortage {
    fn unmeasured(system: &System, lines: &[Line]) -> Self {
        let mut names: Vec<String> = lines.iter().map(|line| line.name(system)).collect();
        names.sort();
        names.dedup();
        let reason = match names.is_empty() {
            true => "too little ramp on the units that have room to move".to_owned(),
            false => format!("too little line capacity: these cannot all hold: {}", crate::input::listed(&names)),
        };
        Self { reason, limits: Vec::new() }
    }
}

/// What the units of an island lack whatever the lines do, given its least and greatest total errors.
pub(super) fn of_units(system: &System, totals: &[[Extreme; 2]]) -> Option<String> {
    let mut sums = vec![[0.0; 3]; system.islands.len()];
    for unit in &system.units {
        let sums = &mut sums[unit.island];
        *sums = [sums[0] + unit.min, sums[1] + unit.max, sums[2] + unit.ramp];
    }
    system.islands.iter().zip(sums).zip(totals).enumerate().find_map(|(index, ((island, [min, max, ramp]), ends))| {
        let lacks = |mw: f64| mw > 4.0 * system.tolerance;
        let said = |what: &str, mw: f64, how: &str, end: &Extreme| {
            Some(format!("{}{what}: {} MW {how}{}", place(system, index), megawatts(mw), occasion(end)))
        };
        for end in [&Extreme::default(), &ends[0], &ends[1]] {
            let needed = island.demand - end.total;
            if lacks(needed - max) {
                return said("too little capacity", needed - max, "of load cannot be served", end);
            } else if lacks(min - needed) {
                return said("too little load", min - needed, "are left over with every unit at its minimum", end);
            }
        }
        let largest = if -ends[0].total > ends[1].total { &ends[0] } else { &ends[1] };
        let beyond = largest.total.abs() - ramp;
        lacks(beyond).then(|| said("too little ramp", beyond, "of the wind error cannot be followed", largest))?
    })
}

impl Engine<'_> {
    /// `proof` holds the limits of the solver's proof that `set` leaves no dispatch.
    pub(super) fn explain(&mut self, set: &mut dyn ErrorSet, screen: &Screen, proof: &[Limit]) -> Shortage {
        let system = self.system;
        let totals = self.totals(set);
        if let Some(reason) = of_units(system, &totals).or_else(|| self.of_reserve(&totals)) {
            return Shortage { reason, limits: Vec::new() };
        }
        let lines: Vec<Line> = proof.iter().map(|limit| limit.line).collect();
        let least = self.solve(Task { set, screen, start: None, scope: Scope::LeastOverload(&lines) });
        // The proof stands even if measuring the overloads breaks down or runs out of time.
        let Ok(Verdict::Optimal(Optimum { mut limits, .. })) = least else {
            return Shortage::unmeasured(system, &lines);
        };
        let at_least = if limits.len() + 2 * system.islands.len() >= MOST_SOFT_ROWS { "at least " } else { "" };
        limits.iter_mut().for_each(|(_, multiplier)| *multiplier *= SOFTNESS);
        limits.sort_by(|a, b| b.1.total_cmp(&a.1));
        // Lines that are merely full carry traces of the tie-break.
        let trace = limits.first().map_or(0.0, |(_, worst)| (0.1 * worst).min(1e-4));
        limits.retain(|(_, lacking)| *lacking > trace);
        let mut seen = std::collections::HashSet::new();
        limits.retain(|(limit, _)| seen.insert(limit.line.key()));
        let describe = |(limit, lacking): &(Limit, f64)| {
            format!("{} lacks {} MW{}", limit.line.name(system), megawatts(*lacking), occasion(&limit.point))
        };
        let is_notable = |limit: &&(Limit, f64)| limit.1 >= 0.01 * limits[0].1;
        let mut named: Vec<String> = limits.iter().take(NAMED).filter(is_notable).map(describe).collect();
        let rest = limits.len() - named.len();
        named.extend((rest > 0).then(|| format!("and {at_least}{rest} more")));
        match named.is_empty() {
            true => Shortage::unmeasured(system, &lines),
            false => Shortage { reason: format!("too little line capacity: {}", named.join("; ")), limits },
        }
    }

    /// Ramp and capacity may each suffice, but not on the same units: a unit's share is bounded by both.
    fn of_reserve(&self, totals: &[[Extreme; 2]]) -> Option<String> {
        totals.iter().enumerate().find_map(|(island, [lull, gust])| {
            let (up, down) = (-lull.total.min(0.0), gust.total.max(0.0));
            let units = self.system.units.iter().filter(|unit| unit.island == island);
            let share: f64 =
                units.map(|unit| (unit.ramp / up.max(down)).min((unit.max - unit.min) / (up + down))).sum();
            (up + down > 0.0 && share < 1.0).then(|| {
                format!(
                    "{}too little ramp on the units that have room to move: they can follow {:.1} % of the wind error",
                    place(self.system, island),
                    100.0 * share
                )
            })
        })
    }
}

fn place(system: &System, island: usize) -> String {
    let references = &system.network.topology.references;
    match references.len() {
        1 => String::new(),
        _ => format!("the island of bus {} has ", system.grid.buses[references[island]].number),
    }
}

fn occasion(point: &Extreme) -> String {
    match point.scenario {
        Some(scenario) => format!(" in scenario {}", scenario + 1),
        None if *point == Extreme::default() => String::new(),
        None => " at the worst error".to_owned(),
    }
}

fn megawatts(mw: f64) -> String {
    if mw >= 0.01 || mw == 0.0 { format!("{mw:.2}") } else { format!("{mw:.1e}") }
}
