//! Costs in the one form that the solvers use.

use crate::grid::Cost;

/// `constant + linear g + quadratic g² + Σ jump (g − at)⁺`
pub(in crate::dispatch) struct Curve {
    pub constant: f64,
    pub linear: f64,
    pub quadratic: f64,
    /// Strictly inside the unit's range.
    pub kinks: Vec<Kink>,
}

/// Where the marginal cost jumps, in MW, and by how many $/MWh.
#[derive(Debug, PartialEq)]
pub(in crate::dispatch) struct Kink {
    pub at: f64,
    pub jump: f64,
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
        Self { constant, linear, quadratic, kinks }
    }

    pub fn at(&self, mw: f64) -> f64 {
        let beyond_kinks: f64 = self.kinks.iter().map(|kink| kink.jump * (mw - kink.at).max(0.0)).sum();
        self.constant + (self.linear + self.quadratic * mw) * mw + beyond_kinks
    }

    pub fn marginal(&self, mw: f64) -> f64 {
        let jumps: f64 = self.kinks.iter().filter(|kink| kink.at < mw).map(|kink| kink.jump).sum();
        self.linear + 2.0 * self.quadratic * mw + jumps
    }
}

/// The highest of the (slope, intercept) `lines` at `min`, and where higher ones take over before `max`.
fn upper_envelope(lines: &[(f64, f64)], min: f64, max: f64) -> ((f64, f64), Vec<Kink>) {
    let height = |line: &(f64, f64)| line.0 * min + line.1;
    let mut first = *lines.iter().max_by(|a, b| height(a).total_cmp(&height(b))).expect("a cost has a segment");
    let rounding = 1e-9 * (max - min).min(1e3);
    let (mut current, mut kinks) = (first, Vec::<Kink>::new());
    loop {
        let steeper = lines.iter().filter(|line| line.0 > current.0);
        let crossings = steeper.map(|&line| ((current.1 - line.1) / (line.0 - current.0), line));
        let Some((at, next)) = crossings.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|next| next.0 < max - rounding)
        else {
            return (first, kinks);
        };
        match kinks.last_mut() {
            None if at <= min + rounding => first = next,
            Some(last) if at <= last.at + rounding => last.jump += next.0 - current.0,
            _ => kinks.push(Kink { at, jump: next.0 - current.0 }),
        }
        current = next;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_piecewise_cost_keeps_its_points_and_only_the_kinks_within_the_range() {
        let cost = Cost::Piecewise(vec![(10.0, 150.0), (20.0, 250.0), (30.0, 350.0), (50.0, 750.0), (60.0, 1050.0)]);
        let curve = Curve::new(&cost, 20.0, 50.0, true);
        assert_eq!(curve.kinks, [Kink { at: 30.0, jump: 10.0 }]);
        assert_eq!([20.0, 30.0, 40.0].map(|mw| curve.at(mw)), [250.0, 350.0, 550.0]);
        assert_eq!(Curve::new(&cost, 40.0, 60.0, false).at(60.0), 1000.0);
    }
}
