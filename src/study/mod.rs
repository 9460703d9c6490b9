//! A case file made into a certified dispatch; validation; tuning; and checking a dispatch from elsewhere.

mod backtest;
pub(crate) mod case;
mod check;
mod columns;
mod dispatcher;
mod expected_cost;
mod memory;
mod method;
pub(crate) mod outside;
mod overview;
mod points;
mod presentation;
mod request;
mod review;
mod session;
mod solution;
mod stopwatch;
mod tables;
mod totals;
mod trial;
mod tuning;
mod unreal_errors;
mod validation;
mod warning;

pub use check::{Measurement, Trials, check};
pub use method::Method;
pub use outside::hosted_by_python;
pub use request::Request;
pub use solution::{
    BusPrice, Curtailment, DcFlow, LineLimit, OutageSummary, Seconds, Shedding, Solution, Status, UnitDispatch,
};
pub use trial::{Outcome, solve};
pub use tuning::Round;
pub use validation::{Validation, ViolatedLine};
pub use warning::{Warning, WarningKind};

pub(crate) use backtest::{Backtest, Outturn};
pub(crate) use case::{Case, CaseFile, InputCache};
pub(crate) use columns::{COLUMNS, ColumnKind};
pub(crate) use memory::{available_memory, check_sample};
pub(crate) use overview::{Holder, Overview};
pub(crate) use points::Role;
pub(crate) use request::Prepared;
pub(crate) use tables::{DISPATCH_TABLES, RESERVE_COLUMNS};
pub(crate) use trial::{Trial, rough_seconds, run_trial_on};

/// Part of every stored cell's identity, so raising it makes all of them run again. A change to the results of one
/// kind of input goes in `case/corrections.rs` instead.
pub(crate) const ENGINE_VERSION: &str = "1";

pub(crate) fn solver_versions() -> Vec<(&'static str, String)> {
    crate::dispatch::solver_versions().into_iter().chain([("qhull", crate::compression::qhull_version())]).collect()
}
