//! Support scenarios: those that the dispatch solved without them violates.

use super::leave_one_out::{LeaveOneOut, Role, violates};
use crate::dispatch::engine::{Engine, Solved};
use crate::dispatch::separation::{SampleSet, Screen};
use crate::dispatch::task::Task;
use crate::dispatch::watch::Activity;
use crate::{Result, Scenarios, threads};
use std::collections::HashSet;

/// Each solve may take so many of the solver's steps, and so many more for each active row. The budget is in steps
/// and not in time, so that the count is the same on every machine.
const STEPS: usize = 5000;
const STEPS_PER_ROW: usize = 100;
/// Candidates × branches for which one more thread is worth starting.
const WORK_PER_THREAD: usize = 15_000;

/// Scenario indices, rising.
#[derive(Debug, Clone, Default)]
pub(crate) struct Support {
    /// Scenarios that alone give the same dispatch: the support, and more if that is too few.
    pub sufficient: Vec<usize>,
    /// Those that overload a soft line. They belong with `sufficient`, and are in none of the other lists.
    pub overloading: Vec<usize>,
    /// The support itself: those that the dispatch solved without them violates.
    pub strict: Vec<usize>,
    /// Those without which the objective falls.
    pub by_cost: Vec<usize>,
    /// Whether `sufficient` may hold scenarios that it does not need, because a solve ran out of steps. Its size is
    /// still a valid upper bound on the complexity.
    pub is_bound: bool,
}

impl Support {
    /// All that the certificate counts.
    pub fn decisive(&self) -> Vec<usize> {
        [&self.sufficient[..], &self.overloading].concat()
    }

    pub fn is_degenerate(&self) -> bool {
        self.sufficient.len() > self.strict.len()
    }
}

/// `solved` is the optimum on `set`, which holds `scenarios` or a part of them.
pub(crate) fn count_support<'a>(
    engine: &Engine<'a>,
    solved: &Solved<'a>,
    set: SampleSet,
    scenarios: &Scenarios,
) -> Result<Support> {
    let most_steps = STEPS + STEPS_PER_ROW * solved.master.solver.active_rows();
    count_within(engine, solved, set, scenarios, most_steps)
}

/// The same with a given budget for each solve.
pub(in crate::dispatch) fn count_within<'a>(
    engine: &Engine<'a>,
    solved: &Solved<'a>,
    mut set: SampleSet,
    scenarios: &Scenarios,
    most_steps: usize,
) -> Result<Support> {
    let (system, optimum) = (engine.model.system, &solved.optimum);
    // The scenarios behind the multipliers prove the dispatch optimal, so they suffice and no other is needed. The
    // extreme ones go first because they take longest.
    let of_floors = engine.model.floors().flat_map(|(unit, _)| optimum.active_row_origins(engine.model, unit));
    let errors = of_floors.map(|(origin, _)| origin.error).chain(optimum.binding.iter().map(|(limit, _)| limit.error));
    let shaping = optimum.errors.extreme_scenarios().chain(errors.filter_map(|error| error.scenario));
    let overloading = optimum.overloading_scenarios();
    let mut seen: HashSet<usize> = overloading.iter().copied().collect();
    let candidates: Vec<usize> = shaping.filter(|&index| seen.insert(index)).collect();
    engine.watch.report(Activity::CountingSupport { candidates: candidates.len() });

    let screen = match &solved.screen {
        Some(screen) => screen,
        None => &Screen::around(system, &mut set),
    };
    let engine = Engine { watch: engine.watch.silent(), ..engine.clone() };
    let mut worker = LeaveOneOut { engine, solved, set, scenarios, screen, most_steps };
    let roles = match threads::at_most(candidates.len() * system.grid.branches.len() / WORK_PER_THREAD) {
        1 => candidates.iter().map(|&scenario| worker.role_of(scenario)).collect(),
        threads => threads::map(threads, &candidates, || worker.clone(), |worker, &scenario| worker.role_of(scenario)),
    };

    let (mut support, mut replaceable) =
        (Support { sufficient: candidates.clone(), overloading, ..Support::default() }, Vec::new());
    for (scenario, role) in candidates.into_iter().zip(roles) {
        match role? {
            Role::Support { raises_cost } => {
                support.strict.push(scenario);
                support.by_cost.extend(raises_cost.then_some(scenario));
            }
            Role::Replaceable => replaceable.push(scenario),
            Role::Unsettled => support.is_bound = true,
        }
    }
    [&mut support.sufficient, &mut support.strict, &mut support.by_cost]
        .into_iter()
        .for_each(|list| list.sort_unstable());

    // The whole sample can do without each of these, but `sufficient` may not. So each is taken out in turn, and stays
    // out if the rest give the same dispatch. They are sorted by their errors, so that the count does not depend on the
    // order of the sample.
    replaceable.sort_by(|&a, &b| scenarios.row(a).partial_cmp(&scenarios.row(b)).unwrap_or(a.cmp(&b)));
    for scenario in replaceable {
        let fewer: Vec<usize> = support.sufficient.iter().copied().filter(|&index| index != scenario).collect();
        let kept: HashSet<usize> = fewer.iter().chain(&support.overloading).copied().collect();
        let set = &mut SampleSet::part(scenarios, kept.iter().copied().collect());
        let verdict = worker.engine.solve(&mut Task { most_steps, ..Task::new(set, screen) }, Some(optimum));
        worker.engine.watch.check_stop()?;
        match verdict.map(|verdict| verdict.solved()) {
            Ok(Some(relaxed)) if violates(worker.engine.model, &relaxed.optimum, optimum, |at| !kept.contains(&at)) => {
            }
            Ok(Some(_)) => support.sufficient = fewer,
            _ => support.is_bound = true,
        }
    }
    Ok(support)
}
