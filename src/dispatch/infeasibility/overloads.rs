//! The dispatch with the least sum of squared overloads, which tells how many MW each line lacks.

use crate::Result;
use crate::dispatch::engine::Engine;
use crate::dispatch::master::{Lines, Master};
use crate::dispatch::model::{LineLimit, UnitErrors};
use crate::dispatch::separation::{ErrorSet, Screen, Separator};
use crate::dispatch::system::{Line, LineKey};
use crate::dispatch::watch::Activity;
use std::collections::{HashMap, HashSet};

/// MW of overload for each unit of multiplier. It is so small that the tie-break cannot cause a noticeable overload.
const COMPLIANCE: f64 = 0.01;
/// With this many limits at or beyond their rating, the search stops looking for further lines.
const MOST_LIMITS: usize = 100;
/// It also stops after this much of the solver's work. Only grids of over 10,000 buses reach that first.
const MOST_WORK: usize = 200_000_000;
/// Violated lines taken from one look at the grid.
const BATCH: usize = 16;
/// The search only adds detail to a verdict, so it gives up after this many of the solver's steps.
const MOST_STEPS: usize = 20_000;

pub(super) struct Overloads {
    /// For each overloaded line its worst limit and the MW that it lacks, worst first.
    pub limits: Vec<(LineLimit, f64)>,
    /// Whether further lines may be overloaded too.
    pub is_partial: bool,
}

/// The lines of `conflict` are measured in any case. None if the units alone have no dispatch.
pub(super) fn least_overloads(
    engine: &mut Engine,
    set: &mut dyn ErrorSet,
    errors: UnitErrors,
    conflict: &[LineLimit],
) -> Result<Option<Overloads>> {
    engine.watch.report(Activity::MeasuringOverloads);
    let screen = Screen::around(engine.model.system, set);
    let mut master = Master::new(engine.model, errors, Lines::Compliant(COMPLIANCE));
    master.solver.allow_steps(MOST_STEPS);
    conflict.iter().for_each(|&limit| master.add(limit));
    loop {
        let Ok(iterate) = master.solve(&engine.watch)? else { return Ok(None) };
        let mut lacking: HashMap<LineKey, (LineLimit, f64)> = HashMap::new();
        for (limit, multiplier) in master.multipliers(&iterate) {
            let worst = lacking.entry(limit.line.key()).or_insert((limit, 0.0));
            if multiplier * COMPLIANCE > worst.1 {
                *worst = (limit, multiplier * COMPLIANCE);
            }
        }
        let separator = Separator::new(engine.model, &iterate.flows, &screen);
        // A line that gives way stays violated, so it needs another row only for a clearly worse error.
        let find = |set: &mut dyn ErrorSet, line: &Line| {
            let known_mw = lacking.get(&line.key()).map_or(0.0, |(_, mw)| *mw);
            let worst = separator.most_violated(set, line)?;
            (!master.limits.contains(&worst) && worst.overload(&iterate.flows) > 1.001 * known_mw).then_some(worst)
        };
        let mut seen = HashSet::new();
        let known_lines =
            master.multipliers(&iterate).map(|(limit, _)| limit.line).filter(|line| seen.insert(line.key()));
        let mut violated: Vec<LineLimit> = known_lines.filter_map(|line| find(set, &line)).collect();
        let is_partial = master.solver.active_rows() >= MOST_LIMITS || master.solver.work() > MOST_WORK;
        if !is_partial {
            violated.extend(separator.overloads(set, &mut engine.contingencies, BATCH, find));
        }
        if violated.is_empty() {
            let mut limits: Vec<(LineLimit, f64)> = lacking.into_values().collect();
            limits.sort_by(|a, b| b.1.total_cmp(&a.1).then(a.0.line.key().cmp(&b.0.line.key())));
            // Lines that are merely full carry traces of the tie-break.
            let trace = limits.first().map_or(0.0, |(_, worst)| (0.1 * worst).min(1e-4));
            limits.retain(|(_, mw)| *mw > trace);
            return Ok(Some(Overloads { limits, is_partial }));
        }
        violated.into_iter().for_each(|limit| master.add(limit));
    }
}
