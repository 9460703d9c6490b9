//! What a certificate rests on, and what checks it. Both work from the model's own statement of its limits.
//!
//! `support` counts the scenarios that decide the dispatch, and asks `leave_one_out` about each candidate.
//! `crate::risk` turns that count into bounds. `validation` checks a dispatch on fresh draws, and `realisation` on the
//! one error that really came.

mod leave_one_out;
mod realisation;
mod support;
mod validation;

pub(crate) use realisation::Realisation;
#[cfg(test)]
pub(super) use support::count_within;
pub(crate) use support::{Support, count_support};
pub(crate) use validation::{Checker, Kinds};
