//! Binomial tails in log space, where a regularised incomplete beta function would underflow.

use super::boundary;
use statrs::function::factorial::ln_binomial;

/// A binomial count, looked at from one value `cut`, for any chance of success.
pub(super) struct Binomial {
    trials: f64,
    cut: f64,
    ln_choices: f64,
}

impl Binomial {
    pub fn new(trials: u64, cut: u64) -> Self {
        // Log-gamma loses digits by cancellation when the trials are many and the cut is small.
        let ln_choices = match cut {
            0..=64 => (0..cut).map(|taken| ((trials - taken) as f64 / (taken + 1) as f64).ln()).sum(),
            _ => ln_binomial(trials, cut),
        };
        Self { trials: trials as f64, cut: cut as f64, ln_choices }
    }

    pub fn ln_exactly(&self, chance: f64) -> f64 {
        self.ln_choices + self.cut * chance.ln() + (self.trials - self.cut) * (-chance).ln_1p()
    }

    pub fn ln_above(&self, chance: f64) -> f64 {
        if self.cut >= self.trials * chance { self.sum_above(chance) } else { ln_rest(self.sum_at_most(chance)) }
    }

    pub fn ln_at_most(&self, chance: f64) -> f64 {
        if self.cut >= self.trials * chance { ln_rest(self.sum_above(chance)) } else { self.sum_at_most(chance) }
    }

    fn sum_above(&self, chance: f64) -> f64 {
        let odds = chance / (1.0 - chance);
        let ratio = |step| (self.trials - self.cut - step) / (self.cut + step + 1.0) * odds;
        self.ln_exactly(chance) + falling_series(ratio).ln()
    }

    fn sum_at_most(&self, chance: f64) -> f64 {
        let odds = (1.0 - chance) / chance;
        let ratio = |step| (self.cut - step) / (self.trials - self.cut + step + 1.0) * odds;
        self.ln_exactly(chance) + falling_series(ratio).ln_1p()
    }
}

/// r(0) + r(0) r(1) + ..., for ratios that fall.
fn falling_series(ratio: impl Fn(f64) -> f64) -> f64 {
    let (mut sum, mut term, mut step) = (0.0, 1.0, 0.0);
    while term > 1e-15 * sum {
        term *= ratio(step);
        sum += term;
        step += 1.0;
    }
    sum
}

fn ln_rest(ln_chance: f64) -> f64 {
    (-ln_chance.exp().min(1.0)).ln_1p()
}

pub(super) fn ln_sum(a: f64, b: f64) -> f64 {
    let (small, large) = (a.min(b), a.max(b));
    if small == f64::NEG_INFINITY { large } else { large + (small - large).exp().ln_1p() }
}

/// The exact (Clopper–Pearson) interval for a rate, with confidence 1 − `alpha`.
pub(crate) fn binomial_interval(hits: u64, draws: u64, alpha: f64) -> (f64, f64) {
    if draws == 0 {
        return (0.0, 1.0);
    }
    let (rate, ln_tail) = (hits as f64 / draws as f64, (alpha / 2.0).ln());
    let lower = hits.checked_sub(1).map_or(0.0, |fewer| {
        let count = Binomial::new(draws, fewer);
        boundary(0.0, rate, |chance| count.ln_above(chance) < ln_tail)
    });
    let count = Binomial::new(draws, hits);
    (lower, boundary(rate, 1.0, |chance| count.ln_at_most(chance) > ln_tail))
}

#[cfg(test)]
mod tests {
    use super::*;
    use statrs::function::beta::beta_reg;

    #[test]
    fn the_interval_leaves_half_of_alpha_in_each_tail() {
        for (hits, draws) in [(1, 10), (5, 10), (37, 1000), (400, 2000)] {
            let (lower, upper) = binomial_interval(hits, draws, 0.05);
            let (hits, misses) = (hits as f64, (draws - hits) as f64);
            assert!((beta_reg(hits, misses + 1.0, lower) - 0.025).abs() < 1e-8);
            assert!((beta_reg(hits + 1.0, misses, upper) - 0.975).abs() < 1e-8);
        }
    }

    #[test]
    fn no_hits_and_all_hits_have_closed_forms() {
        let edge = 0.025f64.powf(0.01);
        let (none, all) = (binomial_interval(0, 100, 0.05), binomial_interval(100, 100, 0.05));
        assert!(none.0 == 0.0 && (none.1 - (1.0 - edge)).abs() < 1e-10);
        assert!(all.1 == 1.0 && (all.0 - edge).abs() < 1e-10);
    }
}
