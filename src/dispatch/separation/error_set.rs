//! The sets of errors under which a dispatch must hold.
//!
//! A line sees an error only as an [`ErrorPoint`], so it sees a set only as its projection on a plane.

use crate::dispatch::interval::{Interval, Side};
use crate::dispatch::model::{ErrorPoint, LineLimit, TotalErrors};
use crate::dispatch::system::{Island, Line, System};

/// A total error below this share of the typical one counts as none.
const NEGLIGIBLE: f64 = 1e-10;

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

    fn totals(&mut self, system: &System, island: usize) -> TotalErrors;

    /// The error that loads `line` most, if it adds more than `slack` MW.
    fn worst(&mut self, system: &System, line: &Line, direction: Direction, slack: f64) -> Option<ErrorPoint>;

    /// Some error that adds more than `slack` MW, if any does. Row generation needs no more, and it can cost less.
    fn any_beyond(&mut self, system: &System, line: &Line, direction: Direction, slack: f64) -> Option<ErrorPoint> {
        self.worst(system, line, direction, slack)
    }

    /// A limit, and the same limit at the errors that are known to be its worst under some other response.
    fn with_neighbours(&self, _system: &System, limit: LineLimit) -> Vec<LineLimit> {
        vec![limit]
    }

    /// Whether a point found in a like set is known to be in this one.
    fn contains(&self, _error: &ErrorPoint) -> bool {
        false
    }
}

/// By island.
pub(in crate::dispatch) fn total_errors(system: &System, set: &mut dyn ErrorSet) -> Vec<TotalErrors> {
    let totals = |(index, island): (usize, &Island)| {
        let totals = set.totals(system, index);
        if totals.range().magnitude() <= NEGLIGIBLE * island.typical_error { TotalErrors::default() } else { totals }
    };
    system.islands.iter().enumerate().map(totals).collect()
}
