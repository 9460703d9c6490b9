//! A box of errors. It casts a polygon of 2m sides on each line's plane, so its 2^m corners are never listed.

use super::{Aim, ErrorSet, Extreme};
use crate::dispatch::{Line, System};

pub(crate) struct BoxSet(pub Vec<[f64; 2]>);

impl BoxSet {
    /// The forecast alone.
    pub fn no_error(system: &System) -> Self {
        Self(vec![[0.0; 2]; system.regions])
    }

    pub(in crate::dispatch) fn total_range(&self, system: &System, island: usize) -> [f64; 2] {
        let ends = system.islands[island].forecasts.iter().zip(&self.0).map(|(mw, range)| range.map(|end| mw * end));
        ends.fold([0.0; 2], |sums, [a, b]| [sums[0] + a.min(b), sums[1] + a.max(b)])
    }

    /// The vertices of the shadow, in order around it.
    pub(in crate::dispatch) fn shadow(&self, system: &System, line: &Line) -> Vec<Extreme> {
        let (forecasts, pushes) = (&system.islands[system.island_of(line.branch)].forecasts, line.wind_flows(system));
        let mut corner = Extreme::default();
        let mut edges = Vec::new();
        for ((forecast, push), [low, high]) in forecasts.iter().zip(pushes).zip(&self.0) {
            // Start from the end of each range that makes its edge point right, or else up.
            let (from, to) = if (*forecast, push) >= (0.0, 0.0) { (low, high) } else { (high, low) };
            corner.total += forecast * from;
            corner.push += push * from;
            edges.push([forecast * (to - from), push * (to - from)]);
        }
        edges.retain(|edge| *edge != [0.0; 2]);
        edges.sort_by(|a, b| a[1].atan2(a[0]).total_cmp(&b[1].atan2(b[0])));
        let mut vertices = vec![corner];
        for [across, up] in edges.iter().copied().chain(edges.iter().map(|edge| edge.map(|part| -part))) {
            corner = Extreme { total: corner.total + across, push: corner.push + up, scenario: None };
            vertices.push(corner);
        }
        vertices.truncate((2 * edges.len()).max(1));
        vertices
    }
}

impl ErrorSet for BoxSet {
    fn ranges(&self) -> &[[f64; 2]] {
        &self.0
    }

    fn totals(&mut self, system: &System, island: usize) -> [Extreme; 2] {
        self.total_range(system, island).map(|total| Extreme { total, ..Extreme::default() })
    }

    fn worst(&mut self, system: &System, line: &Line, aim: Aim, slack: f64) -> Option<Extreme> {
        let forecasts = &system.islands[system.island_of(line.branch)].forecasts;
        let mut corner = Extreme::default();
        for ((forecast, push), [low, high]) in forecasts.iter().zip(line.wind_flows(system)).zip(&self.0) {
            let error = if aim.side * (push - forecast * aim.response) > 0.0 { high } else { low };
            corner.total += forecast * error;
            corner.push += push * error;
        }
        (aim.reach(&corner) > slack).then_some(corner)
    }
}
