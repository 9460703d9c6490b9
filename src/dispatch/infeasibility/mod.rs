//! Why no dispatch exists. Once the engine has proved infeasibility, this finds a cause that a user can act on.

mod diagnosis;
mod overloads;
mod wording;

use super::engine::Engine;
use super::model::LineLimit;
use super::separation::ErrorSet;
use diagnosis::Cause;

pub(crate) struct Infeasibility {
    pub reason: String,
    /// The limits that the least overloaded dispatch passes, with the MW that each lacks, worst first.
    pub overloads: Vec<(LineLimit, f64)>,
}

/// `conflict` holds the line limits of the solver's proof that `set` leaves no dispatch.
pub(crate) fn diagnose(engine: &mut Engine, set: &mut dyn ErrorSet, conflict: &[LineLimit]) -> Infeasibility {
    let cause = diagnosis::find_cause(engine, set, conflict);
    let reason = wording::describe(engine.model.system, &cause);
    Infeasibility { reason, overloads: if let Cause::Overloads(found) = cause { found.limits } else { Vec::new() } }
}
