//! Finding the simplest cause of infeasibility: the units first, then the lines.

use super::overloads::{Overloads, least_overloads};
use crate::dispatch::engine::{Engine, Verdict};
use crate::dispatch::master::{Lines, Master};
use crate::dispatch::model::{LimitKind, LineLimit, Model, Shortfall, TotalErrors, UnitErrors, UnitLimit};
use crate::dispatch::separation::{ErrorSet, Screen, unit_errors};
use crate::dispatch::system::Line;
use crate::dispatch::task::Task;

pub(super) enum Cause {
    Units(Shortfall),
    /// Each kind of unit limit would do alone, but together they let the island follow only this share of its errors.
    Participation {
        island: usize,
        share: f64,
    },
    /// The units that may participate on an island have ranges for only this share of its errors.
    Range {
        island: usize,
        share: f64,
    },
    /// The sums of the units' limits would do, but no dispatch can use them, whatever the lines do.
    Ramps,
    OutputLimits,
    Overloads(Overloads),
    /// These lines cannot all hold. By how much is not known.
    Conflict(Vec<Line>),
}

pub(super) fn find_cause(engine: &mut Engine, set: &mut dyn ErrorSet, conflict: &[LineLimit]) -> Cause {
    let (model, errors) = (engine.model, unit_errors(engine.model, set));
    let of_sums = model.shortfall(&errors).map(Cause::Units).or_else(|| lack_of_participation(model, &errors.totals));
    if let Some(cause) = of_sums {
        return cause;
    } else if conflict.is_empty() && !has_dispatch(engine, model, errors.clone()) {
        let is_for_ramps = has_dispatch(engine, &model.without(LimitKind::Ramp), errors);
        return if is_for_ramps { Cause::Ramps } else { Cause::OutputLimits };
    }
    // The proof stands even if measuring the overloads breaks down or runs out of time.
    match least_overloads(engine, set, errors, conflict) {
        Ok(Some(overloads)) if !overloads.limits.is_empty() => Cause::Overloads(overloads),
        _ => Cause::Conflict(whole_conflict(engine, set).iter().map(|limit| limit.line).collect()),
    }
}

/// Solves again without folding, so that the conflict names the radial lines too. It is empty if that solve fails.
fn whole_conflict(engine: &mut Engine, set: &mut dyn ErrorSet) -> Vec<LineLimit> {
    let screen = Screen::around(engine.model.system, set);
    match engine.solve(&mut Task { folds_lines: false, ..Task::new(set, &screen) }, None) {
        Ok(Verdict::Infeasible(conflict)) => conflict,
        _ => Vec::new(),
    }
}

/// Whether there is a dispatch when the lines are ignored. A solve that fails counts as yes, since it proves nothing.
fn has_dispatch(engine: &Engine, model: &Model, errors: UnitErrors) -> bool {
    !matches!(Master::new(model, errors, Lines::Hard).solve(&engine.watch), Ok(Err(_)))
}

fn lack_of_participation(model: &Model, totals: &[TotalErrors]) -> Option<Cause> {
    let lacking = |counts: &dyn Fn(&UnitLimit) -> bool| {
        let mut shares = vec![0.0; totals.len()];
        for ((unit, limits), _) in model.unit_limits().zip(model.may_participate()).filter(|(_, may)| *may) {
            let errors = totals[unit.island].with_forecast().range();
            let most = limits.iter().filter(|limit| counts(limit)).map(|limit| limit.most_participation(errors));
            shares[unit.island] += most.fold(f64::INFINITY, f64::min);
        }
        shares.into_iter().enumerate().find(|&(island, share)| !totals[island].is_zero() && share < 1.0)
    };
    let of_ranges =
        lacking(&|limit| limit.kind == LimitKind::Output).map(|(island, share)| Cause::Range { island, share });
    of_ranges.or_else(|| lacking(&|_| true).map(|(island, share)| Cause::Participation { island, share }))
}
