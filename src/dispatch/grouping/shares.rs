//! Moving multipliers among the rows of one side of one line, without any unit noticing.
//!
//! The units see only the sum of those multipliers, and their sum weighted by the rows' total errors. So of any three
//! rows one can be taken to an end of its range. This is a step of the simplex method on a problem with two rows.

use crate::dispatch::model::LineLimit;

/// Passes over the rows. The first leaves at most two multipliers between their ends; the others only add gain.
const SWEEPS: usize = 3;
/// A multiplier within this share of its price from an end of its range is there.
const ROUNDING: f64 = 1e-13;

#[derive(Debug, Clone, Copy)]
pub(super) struct Share {
    pub multiplier: f64,
    /// The multiplier runs from 0 to this.
    price: f64,
    total_error: f64,
    /// [`concentrate`] moves the multipliers toward the rows with more gain.
    gain: f64,
}

impl Share {
    pub fn of(limit: &LineLimit, multiplier: f64, gain: f64) -> Self {
        Self { multiplier, price: limit.price, total_error: limit.error.total, gain }
    }

    /// How far the multiplier can go at a rate.
    fn room(&self, rate: f64) -> f64 {
        match rate {
            0.0 => f64::INFINITY,
            ..0.0 => self.multiplier / -rate,
            _ => (self.price - self.multiplier) / rate,
        }
    }

    fn advance(&mut self, change: f64) {
        self.multiplier = match (self.multiplier + change) / self.price {
            ..ROUNDING => 0.0,
            fullness if fullness > 1.0 - ROUNDING => self.price,
            _ => self.multiplier + change,
        };
    }
}

/// Leaves all multipliers but two at an end of their range, and never lowers the total gain.
pub(super) fn concentrate(shares: &mut [Share]) {
    let mut basis = [0, 1];
    for entering in (0..SWEEPS).flat_map(|_| 0..shares.len()).collect::<Vec<_>>() {
        if shares.len() < 3 || basis.contains(&entering) {
            continue;
        }
        let rows = [basis[0], basis[1], entering];
        let [a, b, c] = rows.map(|row| shares[row].total_error);
        // These rates keep both sums: `Σ rate = 0` and `Σ rate × total error = 0`.
        let mut rates = if a == b && b == c { [-1.0, 0.0, 1.0] } else { [c - b, a - c, b - a] };
        let gain: f64 = rows.iter().zip(rates).map(|(&row, rate)| shares[row].gain * rate).sum();
        let is_at_an_end = [0.0, shares[entering].price].contains(&shares[entering].multiplier);
        if gain == 0.0 && is_at_an_end {
            continue;
        } else if gain < 0.0 {
            rates = rates.map(|rate| -rate);
        }
        let rooms = (0..3).rev().map(|at| (at, shares[rows[at]].room(rates[at])));
        let (leaving, step) = rooms.min_by(|a, b| a.1.total_cmp(&b.1)).expect("there are three rows");
        rows.iter().zip(rates).for_each(|(&row, rate)| shares[row].advance(step * rate));
        if leaving < 2 {
            basis[leaving] = entering;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};

    #[test]
    fn both_sums_stay_and_at_most_two_multipliers_are_left_between_their_ends() {
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        for (count, different_totals, different_gains) in
            [(2, 9, 9), (40, 1, 1), (40, 2, 9), (300, 999, 1), (30, 999, 99)]
        {
            let share = |_| {
                let price = random.random_range(1..5) as f64;
                let [total_error, gain] = [different_totals, different_gains].map(|n| random.random_range(0..n) as f64);
                Share { multiplier: 0.3 * price, price, total_error, gain }
            };
            let mut shares: Vec<Share> = (0..count).map(share).collect();
            let sums = |shares: &[Share]| {
                let sum =
                    |weight: fn(&Share) -> f64| shares.iter().map(|one| one.multiplier * weight(one)).sum::<f64>();
                [sum(|_| 1.0), sum(|share| share.total_error), sum(|share| share.gain)]
            };
            let before = sums(&shares);
            concentrate(&mut shares);
            let after = sums(&shares);
            assert!(
                (0..2).all(|at| (after[at] - before[at]).abs() < 1e-9 * (1.0 + before[at])),
                "{before:?} {after:?}"
            );
            assert!(
                after[2] >= before[2] - 1e-9 && shares.iter().all(|one| (0.0..=one.price).contains(&one.multiplier))
            );
            assert!(shares.iter().filter(|one| ![0.0, one.price].contains(&one.multiplier)).count() <= 2);
        }
    }
}
