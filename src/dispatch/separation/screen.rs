//! Interval bounds on every flow, which clear most lines without a look at the scenarios.

use super::error_set::ErrorSet;
use crate::dispatch::affine::Affine;
use crate::dispatch::interval::Interval;
use crate::dispatch::system::{Island, Line, System};
use crate::vector::short_dot;

/// Bounds for all errors within given ranges.
pub(in crate::dispatch) struct Screen {
    /// By region, the middle and the radius of the relative error's range.
    middles: Vec<f64>,
    radii: Vec<f64>,
    /// By island, the range of the total error.
    totals: Vec<Interval>,
    branches: Vec<ErrorFlow>,
    /// By branch, the largest flow that an error adds before the units answer; and the largest total error.
    reaches: Vec<f64>,
    largest_total: f64,
}

/// The flow that errors add to a branch before the units answer: `slope × Ω` and a rest within a range. The part that
/// follows the total error Ω is kept apart because the units' response cancels much of it.
#[derive(Clone, Copy, Default)]
struct ErrorFlow {
    slope: f64,
    rest: Interval,
}

impl Screen {
    pub fn around(system: &System, set: &mut dyn ErrorSet) -> Self {
        let totals = (0..system.islands.len()).map(|island| set.totals_for_lines(system, island)).collect();
        Self::new(system, &set.ranges(), totals)
    }

    /// `ranges` is by region and `totals` by island.
    pub fn new(system: &System, ranges: &[Interval], totals: Vec<Interval>) -> Self {
        let (middles, radii) = ranges.iter().map(|range| (range.middle(), range.radius())).unzip();
        let largest_total = totals.iter().map(|total| total.magnitude()).fold(0.0, f64::max);
        let mut screen = Self { middles, radii, totals, branches: Vec::new(), reaches: Vec::new(), largest_total };
        let branches = 0..system.grid.branches.len();
        if ranges.iter().all(|range| range.magnitude() == 0.0) {
            (screen.branches, screen.reaches) = (vec![ErrorFlow::default(); branches.len()], vec![0.0; branches.len()]);
            return screen;
        }
        // Any slope gives valid bounds. A least-squares fit of the flow on Ω leaves a small rest, and so tight ones.
        // The fit weighs each region by the square of its radius.
        let regression = |island: &Island| {
            let weights: Vec<f64> =
                island.error_mw.iter().zip(&screen.radii).map(|(mw, radius)| mw * radius * radius).collect();
            let norm = short_dot(&weights, &island.error_mw).max(f64::MIN_POSITIVE);
            weights.iter().map(|weight| weight / norm).collect()
        };
        let regressions: Vec<Vec<f64>> = system.islands.iter().map(regression).collect();
        let bound = |branch: usize| {
            let (island, flows) = (system.island_of(branch), system.region_flows(branch));
            let slope = short_dot(&regressions[island], flows);
            ErrorFlow { slope, rest: screen.net_range(flows.iter().copied(), &system.islands[island], slope) }
        };
        screen.branches = branches.map(bound).collect();
        screen.reaches =
            screen.branches.iter().map(|flow| flow.slope.abs() * largest_total + flow.rest.magnitude()).collect();
        screen
    }

    /// The branches of the intact grid whose flow may pass its rating, by the crudest bound. It clears nearly all.
    pub fn loaded_branches(&self, flows: &[Affine], ratings: &[f64]) -> impl Iterator<Item = usize> {
        let most = flows
            .iter()
            .zip(&self.reaches)
            .map(|(flow, reach)| flow.nominal.abs() + flow.response.abs() * self.largest_total + reach);
        most.zip(ratings).enumerate().filter(|(_, (most, rating))| most > *rating).map(|(branch, _)| branch)
    }

    /// A range that holds a branch's flow in the intact grid.
    #[inline(always)]
    pub fn quick_range(&self, system: &System, branch: usize, flow: Affine) -> Interval {
        let (ErrorFlow { slope, rest }, total) = (self.branches[branch], self.totals[system.island_of(branch)]);
        let net = slope - flow.response;
        let (middle, radius) = (flow.nominal + net * total.middle(), net.abs() * total.radius());
        Interval::new(middle - radius + rest.low, middle + radius + rest.high)
    }

    /// A second range that holds a line's flow, at a cost that grows with the regions.
    pub fn range(&self, system: &System, line: &Line, flow: Affine) -> Interval {
        let (island, own) = (&system.islands[system.island_of(line.branch)], system.region_flows(line.branch).iter());
        let net = match line.outage {
            None => self.net_range(own.copied(), island, flow.response),
            Some(outage) => {
                let flows = own.zip(system.region_flows(outage.branch)).map(|(own, moved)| own + outage.lodf * moved);
                self.net_range(flows, island, flow.response)
            }
        };
        Interval::new(flow.nominal + net.low, flow.nominal + net.high)
    }

    /// The range of `(error_flows − slope × the island's error_mw) · errors`.
    #[inline(always)]
    fn net_range(&self, error_flows: impl Iterator<Item = f64>, island: &Island, slope: f64) -> Interval {
        let regions = error_flows.zip(&island.error_mw).zip(self.middles.iter().zip(&self.radii));
        let (middle, radius) = regions.fold((0.0, 0.0), |sums, ((flow, error_mw), (middle, radius))| {
            let net = flow - slope * error_mw;
            (sums.0 + net * middle, sums.1 + net.abs() * radius)
        });
        Interval::around(middle, radius)
    }
}
