//! Finding the simplest cause of infeasibility: the units first, then the lines.

use super::overloads::{Overloads, least_overloads};
use crate::dispatch::engine::Engine;
use crate::dispatch::model::{LineLimit, Model, Shortfall, TotalErrors};
use crate::dispatch::separation::{ErrorSet, total_errors};
use crate::dispatch::system::Line;

pub(super) enum Cause {
    Units(Shortfall),
    /// Each kind of unit limit would do alone, but together they let the island follow only this share of its errors.
    Participation {
        island: usize,
        share: f64,
    },
    Overloads(Overloads),
    /// These lines cannot all hold. By how much is not known.
    Conflict(Vec<Line>),
}

pub(super) fn find_cause(engine: &mut Engine, set: &mut dyn ErrorSet, conflict: &[LineLimit]) -> Cause {
    let (model, totals) = (engine.model, total_errors(engine.model.system, set));
    if let Some(cause) = model.shortfall(&totals).map(Cause::Units).or_else(|| lack_of_participation(model, &totals)) {
        return cause;
    }
    // The proof stands even if measuring the overloads breaks down or runs out of time.
    match least_overloads(engine, set, totals, conflict) {
        Ok(Some(overloads)) if !overloads.limits.is_empty() => Cause::Overloads(overloads),
        _ => Cause::Conflict(conflict.iter().map(|limit| limit.line).collect()),
    }
}

fn lack_of_participation(model: &Model, totals: &[TotalErrors]) -> Option<Cause> {
    let mut shares = vec![0.0; totals.len()];
    for (unit, limits) in model.unit_limits() {
        let errors = totals[unit.island].range_with_forecast();
        shares[unit.island] +=
            limits.iter().map(|limit| limit.most_participation(errors)).fold(f64::INFINITY, f64::min);
    }
    let island = (0..totals.len()).find(|&island| !totals[island].is_calm() && shares[island] < 1.0)?;
    Some(Cause::Participation { island, share: shares[island] })
}
