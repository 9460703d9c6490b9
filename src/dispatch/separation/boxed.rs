//! A box of errors. Its projection on a line's plane is a polygon of 2m sides, so its 2^m corners are never listed.

use super::error_set::{Direction, ErrorSet};
use crate::dispatch::interval::Interval;
use crate::dispatch::model::{ErrorPoint, TotalErrors};
use crate::dispatch::system::{Line, System};

/// By region, the range of the relative error.
#[derive(Clone)]
pub(crate) struct BoxSet(Vec<Interval>);

impl BoxSet {
    pub fn new(ranges: &[[f64; 2]]) -> Self {
        Self(ranges.iter().copied().map(Interval::from).collect())
    }

    /// The forecast alone.
    pub fn no_error(system: &System) -> Self {
        Self(vec![Interval::default(); system.regions])
    }

    pub(in crate::dispatch) fn total_range(&self, system: &System, island: usize) -> Interval {
        let regions = system.islands[island].forecasts.iter().zip(&self.0);
        let ranges = regions.map(|(mw, range)| Interval::between(mw * range.low, mw * range.high));
        ranges.fold(Interval::default(), Interval::plus)
    }

    /// The vertices of the projection on a line's plane, in order around it.
    pub(in crate::dispatch) fn projection(&self, system: &System, line: &Line) -> Vec<ErrorPoint> {
        let forecasts = &system.islands[system.island_of(line.branch)].forecasts;
        let mut corner = ErrorPoint::default();
        let mut edges = Vec::new();
        for ((forecast, flow), Interval { low, high }) in forecasts.iter().zip(system.error_flows(line)).zip(&self.0) {
            // Start from the end of each range that makes its edge point right, or else up.
            let (from, to) = if (*forecast, flow) >= (0.0, 0.0) { (low, high) } else { (high, low) };
            corner.total += forecast * from;
            corner.flow += flow * from;
            edges.push((forecast * (to - from), flow * (to - from)));
        }
        edges.retain(|edge| *edge != (0.0, 0.0));
        edges.sort_by(|a, b| a.1.atan2(a.0).total_cmp(&b.1.atan2(b.0)));
        let mut vertices = vec![corner];
        for (total, flow) in edges.iter().copied().chain(edges.iter().map(|(total, flow)| (-total, -flow))) {
            corner = ErrorPoint { total: corner.total + total, flow: corner.flow + flow, scenario: None };
            vertices.push(corner);
        }
        vertices.truncate((2 * edges.len()).max(1));
        vertices
    }
}

impl ErrorSet for BoxSet {
    fn ranges(&self) -> Vec<Interval> {
        self.0.clone()
    }

    fn totals(&mut self, system: &System, island: usize) -> TotalErrors {
        let (range, point) = (self.total_range(system, island), |total| ErrorPoint { total, ..ErrorPoint::default() });
        TotalErrors { least: point(range.low), greatest: point(range.high) }
    }

    fn worst(&mut self, system: &System, line: &Line, direction: Direction, slack: f64) -> Option<ErrorPoint> {
        let forecasts = &system.islands[system.island_of(line.branch)].forecasts;
        let mut corner = ErrorPoint::default();
        for ((&total, flow), range) in forecasts.iter().zip(system.error_flows(line)).zip(&self.0) {
            let loads = direction.loading(&ErrorPoint { total, flow, scenario: None }) > 0.0;
            let error = if loads { range.high } else { range.low };
            corner.total += total * error;
            corner.flow += flow * error;
        }
        (direction.loading(&corner) > slack).then_some(corner)
    }
}
