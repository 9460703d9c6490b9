//! A case file made into a certified dispatch; validation; tuning.

mod attempt;
pub(crate) mod case;
mod columns;
mod memory;
mod method;
mod points;
mod presentation;
mod session;
mod solution;
mod trial;
mod tuning;
mod validation;

pub use method::Method;
pub use session::solve;
pub use solution::{BusPrice, LineLimit, OutageSummary, Seconds, Solution, Status, UnitDispatch};

pub(crate) use case::{Case, CaseFile, InputCache};
pub(crate) use columns::{COLUMNS, ColumnKind};
pub(crate) use memory::available_memory;
pub(crate) use points::Role;
pub(crate) use trial::{Outcome, Trial, expected_cost, run_trial, run_trial_on};
pub(crate) use validation::Validation;

/// Part of every stored cell's identity. Raise it with any change that alters a result, so that old cells run again.
pub(crate) const ENGINE_VERSION: &str = "1";

pub(crate) fn solver_versions() -> Vec<(&'static str, String)> {
    crate::dispatch::solver_versions().into_iter().chain([("qhull", crate::compression::qhull_version())]).collect()
}
