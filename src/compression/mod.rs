//! Hulls and boxes around scenarios, as plain geometry.

mod bounding_box;
mod frame;
mod hull;
mod moments;
mod plane;
mod repeats;
mod shells;

use crate::Scenarios;

pub(crate) use bounding_box::BoundingBox;
pub(crate) use hull::{Hull, HullError, MOST_DIMENSIONS, qhull_version};
pub(crate) use moments::Moments;
pub(crate) use plane::PlaneHull;
pub(crate) use repeats::has_repeats;
pub(crate) use shells::Shells;

/// A set that encloses a sample and is fixed by a few of its scenarios.
pub(crate) trait Enclosure {
    /// Those scenarios, by rising index. Their number is the compression complexity.
    fn members(&self) -> &[usize];

    /// Whether other scenarios could stand in for a member, as clipped errors do on a face. That voids the lower bound.
    fn has_ties(&self) -> bool {
        false
    }

    /// For each draw, whether it lies outside.
    fn escapes(&self, draws: &Scenarios) -> Vec<bool>;
}
