//! Interval bounds on every flow, which clear most lines without a look at the scenarios.

use super::outages::Contingencies;
use super::{Line, System};

/// A line whose bounds pass its rating.
#[derive(Clone, Copy)]
pub(super) struct Suspect {
    pub line: Line,
    /// The most by which it may be overloaded, in MW.
    pub excess: f64,
}

/// Bounds for all errors within given ranges.
pub(super) struct Screen {
    /// By region, the middle and the half-width of the range.
    middles: Vec<f64>,
    halves: Vec<f64>,
    /// The same for each island's total error.
    totals: Vec<[f64; 2]>,
    /// By branch, the push of the errors as `slope × total + middle ± half`. The part that follows the total error
    /// is kept apart because the units' response cancels much of it.
    branches: Vec<[f64; 3]>,
}

impl Screen {
    pub fn new(system: &System, ranges: &[[f64; 2]], totals: &[[f64; 2]]) -> Self {
        let centred = |[low, high]: &[f64; 2]| [low.midpoint(*high), (high - low) / 2.0];
        let (middles, halves): (Vec<f64>, Vec<f64>) = ranges.iter().map(centred).map(<(f64, f64)>::from).unzip();
        let totals = totals.iter().map(centred).collect();
        if ranges.iter().all(|range| *range == [0.0; 2]) {
            return Self { middles, halves, totals, branches: vec![[0.0; 3]; system.ratings.len()] };
        }
        let regression = |island: &super::system::Island| {
            let weights: Vec<f64> = island.forecasts.iter().zip(&halves).map(|(mw, half)| mw * half * half).collect();
            let norm = crate::vector::short_dot(&weights, &island.forecasts).max(f64::MIN_POSITIVE);
            weights.iter().map(|weight| weight / norm).collect()
        };
        let regressions: Vec<Vec<f64>> = system.islands.iter().map(regression).collect();
        let bound = |branch: usize| {
            let (island, pushes) = (system.island_of(branch), system.wind_flows(branch));
            let slope = crate::vector::short_dot(&regressions[island], pushes);
            let [middle, half] = net_range(pushes, &system.islands[island].forecasts, slope, &middles, &halves);
            [slope, middle, half]
        };
        let branches = (0..system.ratings.len()).map(bound).collect();
        Self { middles, halves, totals, branches }
    }

    /// The middle and the half-width of a range that holds a branch's flow.
    #[inline(always)]
    fn range(&self, system: &System, branch: usize, [nominal, response]: [f64; 2]) -> [f64; 2] {
        let ([slope, middle, half], total) = (self.branches[branch], self.totals[system.island_of(branch)]);
        let net = slope - response;
        [nominal + middle + net * total[0], half + net.abs() * total[1]]
    }

    /// A second bound on the size of a flow, at a cost that grows with the regions.
    pub fn reach(&self, system: &System, line: &Line, [nominal, response]: [f64; 2]) -> f64 {
        let forecasts = &system.islands[system.island_of(line.branch)].forecasts;
        let net = |pushes: &[f64]| net_range(pushes, forecasts, response, &self.middles, &self.halves);
        let [middle, half] = match line.outage {
            None => net(system.wind_flows(line.branch)),
            Some(_) => net(&line.wind_flows(system)),
        };
        (nominal + middle).abs() + half
    }

    /// The branches of the whole grid that may pass their ratings by more than `tolerance`.
    pub fn suspects(&self, system: &System, flows: &[[f64; 2]], tolerance: f64) -> Vec<Suspect> {
        let mut suspects = Vec::new();
        for (branch, (&flow, rating)) in flows.iter().zip(&system.ratings).enumerate() {
            let [middle, half] = self.range(system, branch, flow);
            let excess = middle.abs() + half - rating;
            if excess > tolerance {
                suspects.push(Suspect { line: Line::intact(branch), excess });
            }
        }
        suspects
    }

    /// The same after each outage. `exact` gives the least and the greatest flow on a branch near its limit.
    pub fn outage_suspects(
        &self,
        system: &System,
        contingencies: &mut Contingencies,
        flows: &[[f64; 2]],
        tolerance: f64,
        mut exact: impl FnMut(usize) -> Option<[f64; 2]>,
    ) -> Vec<Suspect> {
        if contingencies.is_empty() {
            return Vec::new();
        }
        let range = |(branch, &flow): (usize, &[f64; 2])| {
            let range = self.range(system, branch, flow);
            let tight = contingencies.is_near_limit(branch, range).then(|| exact(branch)).flatten();
            tight.map_or(range, |[low, high]| [low.midpoint(high), (high - low) / 2.0])
        };
        let ranges: Vec<[f64; 2]> = flows.iter().enumerate().map(range).collect();
        contingencies.suspects(system, &ranges, tolerance)
    }
}

/// The middle and the half-width of `(pushes − slope × forecasts) · errors`.
#[inline(always)]
fn net_range(pushes: &[f64], forecasts: &[f64], slope: f64, middles: &[f64], halves: &[f64]) -> [f64; 2] {
    let regions = pushes.iter().zip(forecasts).zip(middles.iter().zip(halves));
    regions.fold([0.0; 2], |sums, ((push, forecast), (middle, half))| {
        let net = push - slope * forecast;
        [sums[0] + net * middle, sums[1] + net.abs() * half]
    })
}
