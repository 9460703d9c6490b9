//! Separation: finding the line limits that a dispatch violates, among all lines, outages and errors.
//!
//! `overloads` runs the search. It first clears most lines by the cheap bounds of `screen`, and most outages by those
//! of `lodf`. A line that is not cleared is a *suspect*, and an [`ErrorSet`] is asked for its worst error. Start at
//! `error_set`, which `sample`, `boxed` and `ellipsoid` implement.

mod boxed;
mod ellipsoid;
mod error_set;
mod lodf;
mod overloads;
mod sample;
mod screen;
mod soft_side;
mod unit_errors;

pub(super) use error_set::Direction;
pub(super) use lodf::{Contingencies, Suspect};
pub(super) use overloads::Separator;
pub(super) use screen::Screen;
pub(super) use soft_side::SoftSide;
pub(super) use unit_errors::{listed_unit_errors, plane_of_output, unit_errors};

pub(crate) use boxed::BoxSet;
pub(crate) use ellipsoid::Ellipsoid;
pub(crate) use error_set::ErrorSet;
pub(crate) use sample::SampleSet;
