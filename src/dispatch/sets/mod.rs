//! The sets of errors under which a dispatch must hold.
//!
//! The flow on a line is `nominal + push − total × response`, where `push` is what the errors add at the farms and
//! `total` is the island's total error. So a line sees a set only as its shadow on the plane of those two.

mod boxed;
mod ellipsoid;
mod sample;

use super::{Line, System};

pub(crate) use boxed::BoxSet;
pub(crate) use ellipsoid::Ellipsoid;
pub(crate) use sample::SampleSet;

/// A point of a line's plane, in MW.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Extreme {
    pub total: f64,
    pub push: f64,
    /// The scenario's index, if the point is one.
    pub scenario: Option<usize>,
}

/// A direction in a line's plane.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Aim {
    /// 1 for the flow's own direction, −1 against it.
    pub side: f64,
    pub response: f64,
}

impl Aim {
    /// What the point adds to the flow in this direction.
    pub fn reach(&self, point: &Extreme) -> f64 {
        self.side * (point.push - point.total * self.response)
    }
}

pub(crate) trait ErrorSet {
    /// By region, bounds on the relative error. They may be loose.
    fn ranges(&self) -> &[[f64; 2]];

    /// The points of least and of greatest total error on an island.
    fn totals(&mut self, system: &System, island: usize) -> [Extreme; 2];

    /// The point that loads `line` most, if it adds more than `slack`.
    fn worst(&mut self, system: &System, line: &Line, aim: Aim, slack: f64) -> Option<Extreme>;

    /// Some point that adds more than `slack`, if any does. Row generation needs no more, and it can cost less.
    fn any_beyond(&mut self, system: &System, line: &Line, aim: Aim, slack: f64) -> Option<Extreme> {
        self.worst(system, line, aim, slack)
    }

    /// Whether a point found in a like set is known to be in this one.
    fn holds(&self, _point: &Extreme) -> bool {
        false
    }
}
