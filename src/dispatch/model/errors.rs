//! What the constraints see of a forecast error.

use crate::dispatch::interval::Interval;

/// An error as one line sees it, whatever the number of regions: a point in a plane.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct ErrorPoint {
    /// Ω, the total error of the island in MW.
    pub total: f64,
    /// The flow in MW that the error adds at the farms, before the units answer it.
    pub flow: f64,
    /// The scenario's index, if the point is one.
    pub scenario: Option<usize>,
}

/// The errors with the least and the greatest total on an island. A unit's limits see no others.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct TotalErrors {
    pub least: ErrorPoint,
    pub greatest: ErrorPoint,
}

impl TotalErrors {
    pub fn ends(&self) -> [&ErrorPoint; 2] {
        [&self.least, &self.greatest]
    }

    pub fn range(&self) -> Interval {
        Interval::new(self.least.total, self.greatest.total)
    }

    /// Unit limits also hold at the forecast, where the total error is 0.
    pub fn range_with_forecast(&self) -> Interval {
        Interval::new(self.least.total.min(0.0), self.greatest.total.max(0.0))
    }

    /// Whether the units have no error to answer.
    pub fn is_calm(&self) -> bool {
        self.range().magnitude() == 0.0
    }
}
