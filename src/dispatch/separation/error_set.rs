//! The sets of errors under which a dispatch must hold.
//!
//! A line sees an error only as an [`ErrorPoint`], so it sees a set only as its projection on a plane.

use crate::dispatch::interval::{Interval, Side};
use crate::dispatch::model::{ErrorPoint, LineLimit, TotalErrors};
use crate::dispatch::system::{Line, System};

/// The direction in a line's plane in which errors load one of its limits.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Direction {
    pub side: Side,
    /// The line's response to the total error under the dispatch.
    pub response: f64,
}

impl Direction {
    /// The MW that an error adds to the flow toward the limit.
    pub fn loading(&self, error: &ErrorPoint) -> f64 {
        self.side.sign() * (error.flow - error.total * self.response)
    }
}

pub(crate) trait ErrorSet {
    /// By region, bounds on the relative error. They may be loose.
    fn ranges(&self) -> Vec<Interval>;

    /// The errors with the least and the greatest total on an island.
    fn totals(&mut self, system: &System, island: usize) -> TotalErrors;

    /// The range of the total errors that the lines see. It differs only for a set that treats soft lines apart.
    fn totals_for_lines(&mut self, system: &System, island: usize) -> Interval {
        self.totals(system, island).range()
    }

    /// Points whose hull is the set's projection on a plane. The first coordinate is the island's total error, and
    /// the second is the errors' product with `weights`.
    fn outline(&self, system: &System, island: usize, weights: &[f64]) -> Vec<ErrorPoint>;

    /// Equally likely points in such a plane. A soft line pays for its overload at each of them.
    fn equally_likely(&self, system: &System, island: usize, weights: &[f64]) -> Vec<ErrorPoint> {
        self.outline(system, island, weights)
    }

    /// The probability that each of those stands for.
    fn share(&self) -> f64;

    /// By region, the errors behind a point that the set has given for such a plane.
    fn errors_at(&self, system: &System, island: usize, weights: &[f64], point: &ErrorPoint) -> Vec<f64>;

    /// The error that loads `line` most, if it adds more than `slack` MW.
    fn worst(&mut self, system: &System, line: &Line, direction: Direction, slack: f64) -> Option<ErrorPoint>;

    /// Some error that adds more than `slack` MW, if any does. Row generation needs no more, and it can cost less.
    fn any_beyond(&mut self, system: &System, line: &Line, direction: Direction, slack: f64) -> Option<ErrorPoint> {
        self.worst(system, line, direction, slack)
    }

    /// A limit, and the same limit at the other known vertices on that side of the line's hull. One of those becomes
    /// the worst when the line's response changes, so adding them together saves rounds.
    fn with_neighbours(&self, _system: &System, limit: LineLimit) -> Vec<LineLimit> {
        vec![limit]
    }

    /// Whether it holds the forecast and nothing else.
    fn is_forecast(&self) -> bool {
        false
    }

    /// Whether a point that was found in a similar set is known to be in this one. A warm start then keeps its row.
    fn contains(&self, _error: &ErrorPoint) -> bool {
        false
    }
}
