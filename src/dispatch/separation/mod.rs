//! Separation: finding the line limits that a dispatch violates, among all lines, outages and errors.

mod boxed;
mod ellipsoid;
mod error_set;
mod lodf;
mod overloads;
mod sample;
mod screen;

pub(super) use error_set::{Direction, total_errors};
pub(super) use lodf::Contingencies;
pub(super) use overloads::Separator;
pub(super) use screen::Screen;

pub(crate) use boxed::BoxSet;
pub(crate) use ellipsoid::Ellipsoid;
pub(crate) use error_set::ErrorSet;
pub(crate) use sample::SampleSet;
