//! The errors within some standard deviations of the mean. A linear limit holds on all of them exactly when its
//! chance constraint holds under normal errors (Bienstock, Chertkov and Harnett, 2014).

use super::{Aim, ErrorSet, Extreme};
use crate::compression::Moments;
use crate::dispatch::{Line, System};
use crate::vector::short_dot;

pub(crate) struct Ellipsoid {
    moments: Moments,
    deviations: f64,
    ranges: Vec<[f64; 2]>,
}

impl Ellipsoid {
    pub fn new(moments: Moments, deviations: f64) -> Self {
        let range = |(region, mean): (usize, &f64)| {
            let reach = deviations * moments.covariance[region][region].sqrt();
            [mean - reach, mean + reach]
        };
        let ranges = moments.mean.iter().enumerate().map(range).collect();
        Self { moments, deviations, ranges }
    }

    /// The errors with the greatest product with `direction`.
    fn furthest(&self, direction: &[f64]) -> Vec<f64> {
        let bent: Vec<f64> = self.moments.covariance.iter().map(|row| short_dot(row, direction)).collect();
        let variance = short_dot(&bent, direction);
        let scale = if variance > 1e-24 { self.deviations / variance.sqrt() } else { 0.0 };
        self.moments.mean.iter().zip(bent).map(|(mean, bent)| mean + scale * bent).collect()
    }
}

impl ErrorSet for Ellipsoid {
    fn ranges(&self) -> &[[f64; 2]] {
        &self.ranges
    }

    fn totals(&mut self, system: &System, island: usize) -> [Extreme; 2] {
        [-1.0, 1.0].map(|side| {
            let direction: Vec<f64> = system.islands[island].forecasts.iter().map(|mw| side * mw).collect();
            Extreme { total: system.total_error(island, &self.furthest(&direction)), ..Extreme::default() }
        })
    }

    fn worst(&mut self, system: &System, line: &Line, aim: Aim, slack: f64) -> Option<Extreme> {
        let direction: Vec<f64> = line.net_wind_flows(system, aim.response).iter().map(|mw| aim.side * mw).collect();
        let errors = self.furthest(&direction);
        let total = system.total_error(system.island_of(line.branch), &errors);
        let point = Extreme { total, push: short_dot(&line.wind_flows(system), &errors), scenario: None };
        (aim.reach(&point) > slack).then_some(point)
    }
}
