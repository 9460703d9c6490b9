//! Finding the outages that no dispatch survives, even if it need survive no other.
//!
//! Any dispatch that holds in the intact grid settles all the outages that it survives. The others are tried in
//! groups, the worst first. A group grows while it has a dispatch, and shrinks until a proof names one outage alone.

use super::engine::{Engine, Verdict};
use super::optimum::Optimum;
use super::separation::{BoxSet, ErrorSet, Screen, Separator};
use super::task::Task;
use super::watch::Activity;
use crate::Result;
use std::collections::BTreeSet;

#[derive(Default)]
pub(crate) struct Dropped {
    pub outages: BTreeSet<usize>,
    /// Scenarios that prove it. They have shaped the dispatch, so its certificate must count them.
    pub witnesses: BTreeSet<usize>,
}

/// Stops enforcing each outage that no dispatch survives within the ratings even alone, at the forecast or on `set`.
/// Also gives the optimum on `set` without outages, as a start for the solve with them.
pub(crate) fn drop_unsurvivable(engine: &mut Engine, set: &mut dyn ErrorSet) -> Result<(Dropped, Option<Optimum>)> {
    let watch = engine.watch.clone();
    let all = engine.contingencies.all();
    let mut dropped = Dropped::default();
    let kept =
        |dropped: &Dropped| -> Vec<usize> { all.iter().copied().filter(|at| !dropped.outages.contains(at)).collect() };
    let report = |left: usize| watch.report(Activity::ScreeningOutages { left, of: all.len() });
    engine.watch = watch.silent();
    // The forecast first: what it settles needs no witness.
    let at_forecast = find_unsurvivable(engine, &mut BoxSet::no_error(engine.model.system), &all, &mut dropped, report);
    // With soft lines, a scenario that the dispatch withstands could make an outage unsurvivable. No certificate
    // would allow for that.
    let start = at_forecast.and_then(|_| match engine.model.system.rules.overload_price {
        Some(_) => Ok(None),
        None => find_unsurvivable(engine, set, &kept(&dropped), &mut dropped, report),
    });
    engine.contingencies.enforce(&kept(&dropped));
    engine.watch = watch.clone();
    Ok((dropped, start?))
}

/// Returns the optimum without outages.
fn find_unsurvivable(
    engine: &mut Engine,
    set: &mut dyn ErrorSet,
    outages: &[usize],
    dropped: &mut Dropped,
    report: impl Fn(usize),
) -> Result<Option<Optimum>> {
    report(outages.len());
    let screen = Screen::around(engine.model.system, set);
    let task = &mut Task { keeps_ratings: true, ..Task::new(set, &screen) };
    engine.contingencies.enforce(&[]);
    let Some(intact) = engine.solve(task, None)?.solved() else { return Ok(None) };
    let mut unsettled = not_survived(engine, task, &intact.optimum, outages);
    let mut group_size = 1;
    while !unsettled.is_empty() {
        report(unsettled.len());
        let group = &unsettled[..group_size.min(unsettled.len())];
        engine.contingencies.enforce(group);
        match engine.generate_rows(intact.master.clone(), task).or_else(|_| engine.solve(task, None))? {
            Verdict::Optimal(solved) => {
                unsettled = not_survived(engine, task, &solved.optimum, &unsettled[group.len()..]);
                group_size *= 2;
            }
            Verdict::Infeasible(conflict) => {
                let mut involved: BTreeSet<usize> =
                    conflict.iter().filter_map(|limit| limit.line.key().outage).collect();
                involved.extend((group.len() == 1).then_some(group[0]));
                group_size = group.len().div_ceil(2);
                if involved.len() == 1 {
                    let of_units =
                        intact.optimum.errors.extreme_scenarios().chain(intact.optimum.errors.floor_scenarios());
                    dropped.witnesses.extend(conflict.iter().filter_map(|limit| limit.error.scenario).chain(of_units));
                    unsettled.retain(|outage| !involved.contains(outage));
                    dropped.outages.extend(involved);
                }
            }
        }
    }
    Ok(Some(intact.optimum))
}

/// Those of `outages` after which a dispatch overloads a line, the likely worst first.
fn not_survived(engine: &mut Engine, task: &mut Task, dispatch: &Optimum, outages: &[usize]) -> Vec<usize> {
    engine.contingencies.enforce(outages);
    let separator = Separator::new(engine.model, &dispatch.flows, task.screen);
    let mut suspects =
        separator.outage_suspects(&mut engine.contingencies, |line| separator.exact_range(task.set, line));
    suspects.sort_unstable_by(|a, b| b.excess.total_cmp(&a.excess));
    let (mut seen, mut found) = (BTreeSet::new(), Vec::new());
    for line in suspects.iter().map(|suspect| &suspect.line) {
        let outage = line.key().outage.filter(|outage| !seen.contains(outage));
        if let Some(outage) = outage.filter(|_| separator.any_violated(task.set, line).is_some()) {
            seen.insert(outage);
            found.push(outage);
        }
    }
    found
}
