//! The errors within some standard deviations of the mean. A linear limit holds on all of them exactly when its
//! chance constraint holds under normal errors (Bienstock, Chertkov and Harnett, 2014).

use super::error_set::{Direction, ErrorSet};
use crate::compression::Moments;
use crate::dispatch::interval::Interval;
use crate::dispatch::model::{ErrorPoint, TotalErrors};
use crate::dispatch::system::{Line, System};
use crate::vector::short_dot;

pub(crate) struct Ellipsoid {
    moments: Moments,
    deviations: f64,
}

impl Ellipsoid {
    pub fn new(moments: Moments, deviations: f64) -> Self {
        Self { moments, deviations }
    }

    /// The errors with the greatest product with `direction`.
    fn furthest(&self, direction: &[f64]) -> Vec<f64> {
        let covariances: Vec<f64> = self.moments.covariance.iter().map(|row| short_dot(row, direction)).collect();
        let variance = short_dot(&covariances, direction);
        let scale = if variance > 1e-24 { self.deviations / variance.sqrt() } else { 0.0 };
        self.moments.mean.iter().zip(covariances).map(|(mean, covariance)| mean + scale * covariance).collect()
    }
}

impl ErrorSet for Ellipsoid {
    fn ranges(&self) -> Vec<Interval> {
        let range = |(region, &mean): (usize, &f64)| {
            Interval::around(mean, self.deviations * self.moments.covariance[region][region].sqrt())
        };
        self.moments.mean.iter().enumerate().map(range).collect()
    }

    fn totals(&mut self, system: &System, island: usize) -> TotalErrors {
        let [least, greatest] = [-1.0, 1.0].map(|sign| {
            let direction: Vec<f64> = system.islands[island].forecasts.iter().map(|mw| sign * mw).collect();
            ErrorPoint { total: system.total_error(island, &self.furthest(&direction)), ..ErrorPoint::default() }
        });
        TotalErrors { least, greatest }
    }

    fn worst(&mut self, system: &System, line: &Line, direction: Direction, slack: f64) -> Option<ErrorPoint> {
        let mut net_flows = system.net_error_flows(line, direction.response);
        net_flows.iter_mut().for_each(|flow| *flow *= direction.side.sign());
        let errors = self.furthest(&net_flows);
        let total = system.total_error(system.island_of(line.branch), &errors);
        let point = ErrorPoint { total, flow: short_dot(&system.error_flows(line), &errors), scenario: None };
        (direction.loading(&point) > slack).then_some(point)
    }
}
