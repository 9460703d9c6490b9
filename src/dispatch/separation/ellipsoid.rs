//! The set of the method `gaussian`: the errors within some standard deviations of the mean. A linear limit holds on
//! all of them exactly when its chance constraint holds under normal errors (Bienstock, Chertkov and Harnett, 2014).
//!
//! A soft line has no chance constraint. It pays for its expected overload under the same normal law.

use super::error_set::{Direction, ErrorSet};
use crate::compression::Moments;
use crate::dispatch::interval::Interval;
use crate::dispatch::model::{ErrorPoint, TotalErrors};
use crate::dispatch::system::{Line, System};
use crate::vector::{add_scaled, short_dot};
use std::f64::consts::{PI, TAU};
use std::sync::LazyLock;

/// The corners of the polygon that stands for an ellipse. It is at most 0.12 % of the radius inside.
const CORNERS: usize = 64;
/// Pairs of opposite points that stand for a normal law in a plane.
const PAIRS: usize = 512;
/// A variance in MW² below this is rounding.
const NO_VARIANCE: f64 = 1e-24;

/// Equally likely points of the standard normal law, on a sunflower's spiral, the outermost first.
static SPIRAL: LazyLock<Vec<[f64; 2]>> = LazyLock::new(|| {
    let pair = |index: usize| {
        let radius = (-2.0 * ((index as f64 + 0.5) / PAIRS as f64).ln()).sqrt();
        let (sin, cos) = (index as f64 * PI * (5f64.sqrt() - 1.0) / 2.0).sin_cos();
        [[radius * cos, radius * sin], [-radius * cos, -radius * sin]]
    };
    (0..PAIRS).flat_map(pair).collect()
});

pub(crate) struct Ellipsoid {
    moments: Moments,
    deviations: f64,
    /// The standard deviations that the lines see. Soft lines see as far as the outermost point of [`SPIRAL`].
    line_deviations: f64,
}

/// The normal law in a plane, as two independent standard normal variables.
struct PlaneLaw {
    centre: ErrorPoint,
    /// For each variable, what 1 in it adds to the point, and to the mean of the errors that give that point.
    axes: [(ErrorPoint, Vec<f64>); 2],
}

impl Ellipsoid {
    pub fn new(system: &System, moments: Moments, deviations: f64) -> Self {
        let line_deviations = if system.rules.overload_price.is_some() { SPIRAL[0][0] } else { deviations };
        Self { moments, deviations, line_deviations }
    }

    /// The change of the errors that raises their product with `direction` most, within one standard deviation. For the
    /// covariance C and the direction d, it is `C d / √(dᵀ C d)`.
    fn steepest(&self, direction: &[f64]) -> Vec<f64> {
        let covariances: Vec<f64> = self.moments.covariance.iter().map(|row| short_dot(row, direction)).collect();
        let variance = short_dot(&covariances, direction);
        let scale = if variance > NO_VARIANCE { variance.sqrt().recip() } else { 0.0 };
        covariances.into_iter().map(|covariance| scale * covariance).collect()
    }

    fn total_range(&self, system: &System, island: usize, deviations: f64) -> Interval {
        let error_mw = &system.islands[island].error_mw;
        let deviation = short_dot(error_mw, &self.steepest(error_mw));
        Interval::around(short_dot(error_mw, &self.moments.mean), deviations * deviation)
    }

    fn law_in(&self, system: &System, island: usize, weights: &[f64]) -> PlaneLaw {
        let point = |errors: &[f64]| ErrorPoint {
            total: system.total_error(island, errors),
            flow: short_dot(weights, errors),
            scenario: None,
        };
        let error_mw = &system.islands[island].error_mw;
        let first = self.steepest(error_mw);
        // The second variable is the part of the flow that does not follow the total.
        let (along, mut rest) = (point(&first), weights.to_vec());
        add_scaled(&mut rest, if along.total > 0.0 { -along.flow / along.total } else { 0.0 }, error_mw);
        let second = self.steepest(&rest);
        let across = ErrorPoint { total: 0.0, flow: short_dot(&rest, &second), scenario: None };
        PlaneLaw { centre: point(&self.moments.mean), axes: [(along, first), (across, second)] }
    }
}

impl PlaneLaw {
    fn at(&self, [first, second]: [f64; 2]) -> ErrorPoint {
        let [(along, _), (across, _)] = &self.axes;
        let flow = self.centre.flow + first * along.flow + second * across.flow;
        ErrorPoint { total: self.centre.total + first * along.total, flow, scenario: None }
    }
}

impl ErrorSet for Ellipsoid {
    fn ranges(&self) -> Vec<Interval> {
        let range = |(region, &mean): (usize, &f64)| {
            Interval::around(mean, self.line_deviations * self.moments.covariance[region][region].sqrt())
        };
        self.moments.mean.iter().enumerate().map(range).collect()
    }

    fn totals(&mut self, system: &System, island: usize) -> TotalErrors {
        TotalErrors::spanning(self.total_range(system, island, self.deviations))
    }

    fn totals_for_lines(&mut self, system: &System, island: usize) -> Interval {
        self.total_range(system, island, self.line_deviations)
    }

    fn worst(&mut self, system: &System, line: &Line, direction: Direction, slack: f64) -> Option<ErrorPoint> {
        let mut errors = self.moments.mean.clone();
        let steepest = self.steepest(&system.net_error_flows(line, direction.response));
        add_scaled(&mut errors, direction.side.sign() * self.line_deviations, &steepest);
        let total = system.total_error(system.island_of(line.branch), &errors);
        let point = ErrorPoint { total, flow: short_dot(&system.error_flows(line), &errors), scenario: None };
        (direction.loading(&point) > slack).then_some(point)
    }

    fn outline(&self, system: &System, island: usize, weights: &[f64]) -> Vec<ErrorPoint> {
        let law = self.law_in(system, island, weights);
        let angles = (0..CORNERS).map(|corner| (TAU * corner as f64 / CORNERS as f64).sin_cos());
        angles.map(|(sin, cos)| law.at([self.deviations * cos, self.deviations * sin])).collect()
    }

    fn equally_likely(&self, system: &System, island: usize, weights: &[f64]) -> Vec<ErrorPoint> {
        let law = self.law_in(system, island, weights);
        SPIRAL.iter().map(|&point| law.at(point)).collect()
    }

    fn share(&self) -> f64 {
        (SPIRAL.len() as f64).recip()
    }

    fn errors_at(&self, system: &System, island: usize, weights: &[f64], point: &ErrorPoint) -> Vec<f64> {
        let PlaneLaw { centre, axes: [(along, first), (across, second)] } = self.law_in(system, island, weights);
        let ratio = |mw: f64, for_each: f64| if for_each > 1e-9 { mw / for_each } else { 0.0 };
        let of_first = ratio(point.total - centre.total, along.total);
        let mut errors = self.moments.mean.clone();
        add_scaled(&mut errors, of_first, &first);
        add_scaled(&mut errors, ratio(point.flow - centre.flow - of_first * along.flow, across.flow), &second);
        errors
    }
}
