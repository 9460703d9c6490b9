//! Costs in the one form that the solvers use.

use super::system::Unit;
use crate::grid::Cost;

/// `constant + linear g + quadratic g² + Σ jump (g − at)⁺`
pub(super) struct Curve {
    constant: f64,
    pub linear: f64,
    pub quadratic: f64,
    /// (at, jump), strictly inside the unit's range.
    pub kinks: Vec<(f64, f64)>,
    /// The same with jumps divided by the typical price.
    pub scaled_kinks: Vec<(f64, f64)>,
}

impl Curve {
    /// Without `with_constant`, the cost at 0 MW is taken off; a piecewise cost is extended to there.
    pub fn new(cost: &Cost, min: f64, max: f64, with_constant: bool) -> Self {
        let (constant, linear, quadratic, kinks) = match cost {
            &Cost::Polynomial { constant, linear, quadratic } => {
                (if with_constant { constant } else { 0.0 }, linear, quadratic, Vec::new())
            }
            Cost::Piecewise(points) => {
                let line = |ends: &[(f64, f64)]| {
                    let slope = (ends[1].1 - ends[0].1) / (ends[1].0 - ends[0].0);
                    (slope, ends[0].1 - slope * ends[0].0)
                };
                let lines: Vec<(f64, f64)> = points.windows(2).map(line).collect();
                let at_zero = lines.iter().map(|line| line.1).fold(f64::NEG_INFINITY, f64::max);
                let ((slope, intercept), kinks) = upper_envelope(&lines, min, max);
                (if with_constant { intercept } else { intercept - at_zero }, slope, 0.0, kinks)
            }
        };
        Self { constant, linear, quadratic, kinks, scaled_kinks: Vec::new() }
    }

    pub fn scale_kinks(&mut self, price: f64) {
        self.scaled_kinks = self.kinks.iter().map(|&(at, jump)| (at, jump / price)).collect();
    }

    pub fn at(&self, mw: f64) -> f64 {
        let beyond_kinks: f64 = self.kinks.iter().map(|(at, jump)| jump * (mw - at).max(0.0)).sum();
        self.constant + (self.linear + self.quadratic * mw) * mw + beyond_kinks
    }

    pub fn marginal(&self, mw: f64) -> f64 {
        let jumps: f64 = self.kinks.iter().filter(|kink| kink.0 < mw).map(|kink| kink.1).sum();
        self.linear + 2.0 * self.quadratic * mw + jumps
    }
}

/// The highest of the (slope, intercept) `lines` at `min`, and where higher ones take over before `max`.
fn upper_envelope(lines: &[(f64, f64)], min: f64, max: f64) -> ((f64, f64), Vec<(f64, f64)>) {
    let height = |line: &(f64, f64)| line.0 * min + line.1;
    let mut first = *lines.iter().max_by(|a, b| height(a).total_cmp(&height(b))).expect("a cost has a segment");
    let hair = 1e-9 * (max - min).min(1e3);
    let (mut current, mut kinks) = (first, Vec::<(f64, f64)>::new());
    loop {
        let steeper = lines.iter().filter(|line| line.0 > current.0);
        let crossings = steeper.map(|&line| ((current.1 - line.1) / (line.0 - current.0), line));
        let Some((at, next)) = crossings.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|next| next.0 < max - hair) else {
            return (first, kinks);
        };
        match kinks.last_mut() {
            None if at <= min + hair => first = next,
            Some(last) if at <= last.0 + hair => last.1 += next.0 - current.0,
            _ => kinks.push((at, next.0 - current.0)),
        }
        current = next;
    }
}

/// About the mean price of serving `demand` from the cheapest units. It depends on no scenario, so that the
/// tie-break, which it scales, does not either.
pub(super) fn typical_price(units: &[Unit], demand: f64) -> f64 {
    let offer = |unit: &Unit| (unit.curve.marginal(unit.resting_output() + unit.span / 2.0), unit.span);
    let mut offers: Vec<(f64, f64)> = units.iter().map(offer).collect();
    offers.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let (mut cost, mut served, mut left) = (0.0, 0.0, demand);
    for unit in units {
        let mw = unit.resting_output();
        cost += (unit.curve.at(mw) - unit.curve.at(0.0)).abs();
        served += mw.abs();
        left -= mw;
    }
    for &(price, span) in &offers {
        let mw = left.clamp(0.0, span);
        cost += price.abs() * mw;
        served += mw;
        left -= mw;
    }
    // Where free units could serve all, congestion decides the cost, at the prices of the others.
    let cheapest = offers.iter().map(|offer| offer.0.abs()).filter(|&price| price > 0.0).reduce(f64::min);
    cheapest.map_or(1.0, |cheapest| (cost / served).max(0.01 * cheapest))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_piecewise_cost_keeps_its_points_and_only_the_kinks_within_the_range() {
        let cost = Cost::Piecewise(vec![(10.0, 150.0), (20.0, 250.0), (30.0, 350.0), (50.0, 750.0), (60.0, 1050.0)]);
        let curve = Curve::new(&cost, 20.0, 50.0, true);
        assert_eq!(curve.kinks, [(30.0, 10.0)]);
        assert_eq!([20.0, 30.0, 40.0].map(|mw| curve.at(mw)), [250.0, 350.0, 550.0]);
        assert_eq!(Curve::new(&cost, 40.0, 60.0, false).at(60.0), 1000.0);
    }
}
