//! Where hundreds of lines bind, the interior-point solver takes over and finds a start for the dual Newton solver.
//!
//! A dual Newton step costs the square of the number of active rows, and each row takes several steps. The
//! interior-point solver finds nearly all those rows at once, at a cost that depends only on the grid.

use super::affine::Affine;
use super::interval::Side;
use super::master::{Iterate, Lines, Master, Start};
use super::model::{LineLimit, Model, Objective, UnitErrors};
use super::separation::{Contingencies, Direction};
use super::solvers::{ActiveSet, InteriorPoint, Outcome, Solver};
use super::system::Line;
use super::task::Task;
use super::watch::Watch;
use crate::Result;
use std::sync::Arc;

/// The interior-point solver pauses at these gaps, and takes the rows of the lines that have come near their limit.
/// A row that it hears of only once it is violated costs it many iterations.
const PAUSES: [f64; 8] = [10.0, 3.0, 1.0, 0.3, 0.1, 0.03, 0.01, 3e-3];
/// Near means beyond this share of the rating: at the start, and at a pause.
const NEAR_AT_START: f64 = 0.9;
const NEAR: f64 = 0.7;
/// A limit that does not bind is handed back if it is within this share of its rating.
const WATCHED: f64 = 0.05;
/// What an interior-point solve costs for each entry of the network's factor, in the units of `DualNewton::work`.
const WORK_PER_ENTRY: usize = 7_000;

/// With fewer active rows it is too early to judge how many lines will bind.
const FEWEST_ACTIVE_ROWS: usize = 32;

/// Whether the dual Newton solver is far from done, and either has worked as much as the other would, or is
/// plainly going to. `violated` is the size of its next batch.
pub(super) fn is_worthwhile(model: &Model, master: &Master, iterate: &Iterate, violated: usize) -> bool {
    let (solver, budget) = (&master.solver, WORK_PER_ENTRY * (model.system.network.size() + 400));
    // The interior-point solver's linear system has no place for the rows of DC lines.
    if !model.system.dc_links.is_empty() {
        return false;
    }
    if solver.active_rows() < FEWEST_ACTIVE_ROWS || 2 * violated < solver.active_rows().max(2 * FEWEST_ACTIVE_ROWS) {
        return false;
    }
    // About half of the lines overloaded at the forecast will bind, and each takes about three steps.
    let overloaded =
        iterate.flows.iter().zip(&model.ratings.normal).filter(|(flow, rating)| flow.nominal.abs() > **rating);
    let rows = solver.active_rows() + overloaded.count() / 2;
    solver.work() > budget || 3 * rows * solver.work_of_a_step(rows / 2, rows / 2) > budget
}

/// A master problem for the same task that starts near its optimum. `iterate` is the present one's optimum.
/// None if the interior-point solver finds no optimum, as when there is none.
pub(super) fn restart_near_optimum<'a>(
    model: &'a Model<'a>,
    master: &Master<'a>,
    iterate: &Iterate,
    task: &mut Task,
    contingencies: &mut Contingencies,
    watch: &Watch,
) -> Result<Option<Master<'a>>> {
    let (system, errors) = (model.system, master.errors.clone());
    let (blocks, balance_rows) =
        (Arc::new(model.unit_blocks(&errors, Objective::CostWithCoarseTieBreak)), model.equalities(&errors));
    let (mut solver, mut limits) =
        (InteriorPoint::new(&model.ptdf, &blocks, iterate.answer.decisions.clone()), master.limits.clone());
    balance_rows
        .iter()
        .copied()
        .chain(limits.iter().map(|limit| limit.row(system)))
        .for_each(|row| solver.add_row(row));
    let mut add = |solver: &mut InteriorPoint, task: &Task, found: Vec<LineLimit>| {
        for limit in found.into_iter().flat_map(|limit| task.set.with_neighbours(system, limit)) {
            if !limits.contains(&limit) {
                limits.insert(limit);
                solver.add_row(limit.row(system));
            }
        }
    };

    // Without errors a line has only two rows, and all of them cost less than finding the right ones.
    let has_no_errors = errors.are_zero();
    let found = loaded_limits(
        model,
        &errors,
        &iterate.flows,
        task,
        if has_no_errors { f64::NEG_INFINITY } else { NEAR_AT_START },
    );
    add(&mut solver, task, found);
    for gap in PAUSES.into_iter().filter(|_| !has_no_errors || contingencies.enforced() > 0).collect::<Vec<_>>() {
        let Ok(decisions) = solver.iterate_until(gap, watch) else { return watch.check_stop().map(|()| None) };
        let flows = system.flows_under(decisions);
        let mut found = loaded_limits(model, &errors, &flows, task, NEAR);
        // After outages only violated limits count, or there would be too many.
        found.extend(task.outage_limits(model, contingencies, &flows));
        add(&mut solver, task, found);
    }
    let Ok(Outcome::Optimal(answer)) = solver.solve(watch) else { return watch.check_stop().map(|()| None) };

    let flows = system.flows_under(&answer.decisions);
    let (of_balance, of_limits) = answer.multipliers.split_at(balance_rows.len());
    let all = limits.iter().copied().zip(of_limits.iter().copied());
    let kept = all.filter(|(limit, multiplier)| *multiplier > 0.0 || limit.overload(&flows) > -WATCHED * limit.rating);
    let active_set = ActiveSet::from_multipliers(blocks.clone(), &solver.unit_multipliers());
    let start = Start { of_equalities: of_balance, limits: kept.collect(), active_set: Some(&active_set) };
    Ok(Some(Master::warm(model, errors, Lines::Hard, start)))
}

/// The worst limit of each line in the intact grid that is loaded beyond a share of its rating.
fn loaded_limits(model: &Model, errors: &UnitErrors, flows: &[Affine], task: &mut Task, share: f64) -> Vec<LineLimit> {
    let mut found = Vec::new();
    for (branch, (&flow, &rating)) in flows
        .iter()
        .zip(&model.ratings.normal)
        .enumerate()
        .filter(|(branch, (_, mw))| mw.is_finite() && !model.is_folded(errors, *branch))
    {
        let (line, range) = (Line::intact(branch), task.screen.quick_range(model.system, branch, flow));
        let near = share * rating;
        for side in
            Side::BOTH.into_iter().filter(|&side| side.sign() * range.end(side) > near && (task.includes)(&line))
        {
            let (direction, slack) = (Direction { side, response: flow.response }, near - side.sign() * flow.nominal);
            found.extend(
                task.set
                    .any_beyond(model.system, &line, direction, slack)
                    .map(|error| model.ratings.limit(line, side, error)),
            );
        }
    }
    found
}
