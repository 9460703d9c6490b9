//! What the constraints see of a forecast error.

use crate::dispatch::interval::Interval;
use std::sync::Arc;

/// An error as one line sees it, whatever the number of regions: a point in a plane.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct ErrorPoint {
    /// Ω, the total error of the island in MW.
    pub total: f64,
    /// The MW that the error adds to the line's flow, before the units answer it. To a floor, it is the MW that the
    /// error adds to the farm's output.
    pub flow: f64,
    /// The scenario's index, if the point is one.
    pub scenario: Option<usize>,
}

/// The errors with the least and the greatest total on an island. Most of a unit's limits see no others.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct TotalErrors {
    pub least: ErrorPoint,
    pub greatest: ErrorPoint,
}

impl TotalErrors {
    /// For a set such as a box, whose extreme errors are not scenarios of the sample.
    pub fn spanning(range: Interval) -> Self {
        let point = |total: f64| ErrorPoint { total, ..ErrorPoint::default() };
        Self { least: point(range.low), greatest: point(range.high) }
    }

    pub fn ends(&self) -> [&ErrorPoint; 2] {
        [&self.least, &self.greatest]
    }

    pub fn range(&self) -> Interval {
        Interval::new(self.least.total, self.greatest.total)
    }

    /// Unit limits also hold at the forecast, where the total error is 0. It may take the place of either end.
    pub fn with_forecast(&self) -> Self {
        let unless_inside = |end: ErrorPoint, is_beyond: bool| if is_beyond { end } else { ErrorPoint::default() };
        Self {
            least: unless_inside(self.least, self.least.total < 0.0),
            greatest: unless_inside(self.greatest, self.greatest.total > 0.0),
        }
    }

    /// Whether the units have no error to answer.
    pub fn is_zero(&self) -> bool {
        self.range().magnitude() == 0.0
    }
}

/// All that the units' own limits see of a set of errors.
#[derive(Debug, Clone, Default)]
pub(crate) struct UnitErrors {
    /// By island.
    pub totals: Vec<TotalErrors>,
    /// For each unit with a floor, by rising place: that place, and the errors at which the floor can bind.
    pub floors: Arc<[(usize, Vec<ErrorPoint>)]>,
    /// The islands whose radial lines are folded into their units' limits, in rising order. A unit's limits also hold
    /// at the forecast, and a line's need not. So folding is exact only if the errors lie on both sides of the
    /// forecast, or if there are none.
    pub folded_islands: Vec<usize>,
}

impl UnitErrors {
    pub fn of_floor(&self, unit: usize) -> &[ErrorPoint] {
        self.floors.binary_search_by_key(&unit, |(unit, _)| *unit).map_or(&[], |at| &self.floors[at].1)
    }

    pub fn are_zero(&self) -> bool {
        self.totals.iter().all(TotalErrors::is_zero)
    }

    pub fn is_folded(&self, island: usize) -> bool {
        self.folded_islands.binary_search(&island).is_ok()
    }

    /// The scenarios with the least or the greatest total error of an island.
    pub fn extreme_scenarios(&self) -> impl Iterator<Item = usize> {
        self.totals.iter().flat_map(TotalErrors::ends).filter_map(|error| error.scenario)
    }

    /// Those at which some floor can bind; one may come several times.
    pub fn floor_scenarios(&self) -> impl Iterator<Item = usize> {
        self.floors.iter().flat_map(|(_, errors)| errors).filter_map(|error| error.scenario)
    }
}
