//! The box around a sample, for the method `box`. A box of no width stands for the forecast alone.
//!
//! With m regions, a line sees it as a polygon of at most 2m sides. So its 2^m corners are never listed.

use super::error_set::{Direction, ErrorSet};
use crate::dispatch::interval::Interval;
use crate::dispatch::model::{ErrorPoint, TotalErrors};
use crate::dispatch::system::{Line, System};
use crate::vector::short_dot;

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
        let regions = system.islands[island].error_mw.iter().zip(&self.0);
        let ranges = regions.map(|(mw, range)| Interval::between(mw * range.low, mw * range.high));
        ranges.fold(Interval::default(), Interval::plus)
    }

    /// The way around the box's projection on a plane: a corner to start from, and then each change of one error.
    fn tour(&self, error_mw: &[f64], weights: &[f64]) -> (Vec<f64>, Vec<(usize, f64)>) {
        let (mut start, mut edges) = (Vec::new(), Vec::new());
        for (region, ((&total, &flow), Interval { low, high })) in error_mw.iter().zip(weights).zip(&self.0).enumerate()
        {
            // Start from the end of each range that makes its edge point right, or else up.
            let (from, to) = if (total, flow) >= (0.0, 0.0) { (*low, *high) } else { (*high, *low) };
            start.push(from);
            if (total, flow) != (0.0, 0.0) && from != to {
                edges.push(((flow * (to - from)).atan2(total * (to - from)), region, to - from));
            }
        }
        edges.sort_by(|a, b| a.0.total_cmp(&b.0));
        let changes = |sign: f64| edges.iter().map(move |&(_, region, change)| (region, sign * change));
        // The last change would lead back to the start.
        (start, changes(1.0).chain(changes(-1.0)).take((2 * edges.len()).saturating_sub(1)).collect())
    }
}

impl ErrorSet for BoxSet {
    fn ranges(&self) -> Vec<Interval> {
        self.0.clone()
    }

    fn totals(&mut self, system: &System, island: usize) -> TotalErrors {
        TotalErrors::spanning(self.total_range(system, island))
    }

    fn outline(&self, system: &System, island: usize, weights: &[f64]) -> Vec<ErrorPoint> {
        let error_mw = &system.islands[island].error_mw;
        let (start, changes) = self.tour(error_mw, weights);
        let mut corner =
            ErrorPoint { total: short_dot(error_mw, &start), flow: short_dot(weights, &start), scenario: None };
        let mut vertices = vec![corner];
        for (region, change) in changes {
            corner.total += error_mw[region] * change;
            corner.flow += weights[region] * change;
            vertices.push(corner);
        }
        vertices
    }

    fn is_forecast(&self) -> bool {
        self.0.iter().all(|range| range.magnitude() == 0.0)
    }

    /// `box` refuses soft lines. So they meet only the box of the forecast, which is one certain point.
    fn share(&self) -> f64 {
        1.0
    }

    fn errors_at(&self, system: &System, island: usize, weights: &[f64], point: &ErrorPoint) -> Vec<f64> {
        let distance = |vertex: &ErrorPoint| (vertex.total - point.total).abs() + (vertex.flow - point.flow).abs();
        let vertices = self.outline(system, island, weights);
        let nearest = (0..vertices.len()).min_by(|&a, &b| distance(&vertices[a]).total_cmp(&distance(&vertices[b])));
        let (mut errors, changes) = self.tour(&system.islands[island].error_mw, weights);
        changes.into_iter().take(nearest.unwrap_or(0)).for_each(|(region, change)| errors[region] += change);
        errors
    }

    fn worst(&mut self, system: &System, line: &Line, direction: Direction, slack: f64) -> Option<ErrorPoint> {
        let error_mw = &system.islands[system.island_of(line.branch)].error_mw;
        let mut corner = ErrorPoint::default();
        for ((&total, flow), range) in error_mw.iter().zip(system.error_flows(line)).zip(&self.0) {
            let loads = direction.loading(&ErrorPoint { total, flow, scenario: None }) > 0.0;
            let error = if loads { range.high } else { range.low };
            corner.total += total * error;
            corner.flow += flow * error;
        }
        (direction.loading(&corner) > slack).then_some(corner)
    }
}
