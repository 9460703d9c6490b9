//! Proofs of infeasibility, by Farkas's lemma.
//!
//! Add up coupling rows, each times a weight of the right sign. If no decisions within the units' own rows satisfy
//! that sum, none satisfy the rows. The check uses the rows and the PTDFs alone, and none of the solver's state.

use super::coupling::{ByUnit, Coupling, Precision};
use crate::dispatch::affine::Affine;
use crate::dispatch::program::{HalfPlane, UnitBlocks};

/// Rows with less than these shares of the largest weight are left out in turn, to find a short proof.
const NEGLIGIBLE: [f64; 3] = [1e-2, 1e-4, 1e-8];

/// The rows of a proof that they cannot all hold, even if each gave way by `tolerance` MW. None if the `weights` of
/// the active rows do not make one.
pub(super) fn prove(blocks: &UnitBlocks, coupling: &Coupling, weights: &[f64], tolerance: f64) -> Option<Vec<usize>> {
    let is_usable = |&(row, weight): &(usize, f64)| {
        let row = &coupling.rows[row];
        row.compliance == 0.0 && !row.plane.is_priced() && (weight > 0.0 || row.plane.is_equality())
    };
    let all: Vec<(usize, f64)> =
        coupling.active.iter().copied().zip(weights.iter().copied()).filter(is_usable).collect();
    let proves = |weighted: &Vec<(usize, f64)>| {
        let mut prices = ByUnit::default();
        coupling.unit_prices(weighted.iter().copied(), Precision::Fine, &mut prices);
        let least: f64 = blocks.iter().zip(prices.iter()).map(|(block, price)| least_payment(block.rows, price)).sum();
        let allowed = |&(row, weight): &(usize, f64)| {
            let row = &coupling.rows[row];
            weight * row.plane.bound + weight.abs() * (tolerance + row.shifted)
        };
        least > weighted.iter().map(allowed).sum()
    };
    if !proves(&all) {
        return None;
    }
    let largest = all.iter().map(|(_, weight)| weight.abs()).fold(0.0, f64::max);
    let above = |share: f64| -> Vec<(usize, f64)> {
        let is_kept =
            |&(row, weight): &(usize, f64)| weight > share * largest || coupling.rows[row].plane.is_equality();
        all.iter().copied().filter(is_kept).collect()
    };
    let shorter = NEGLIGIBLE.into_iter().map(above).find(|fewer| fewer.len() == all.len() || proves(fewer));
    Some(shorter.as_ref().unwrap_or(&all).iter().map(|(row, _)| *row).collect())
}

/// A lower bound on `price · decision` within the hard `rows`, by weak duality for each pair of them. The best pair
/// gives the minimum itself.
fn least_payment(rows: &[HalfPlane], price: Affine) -> f64 {
    if price == Affine::ZERO {
        return 0.0;
    }
    let mut best = f64::NEG_INFINITY;
    for (index, a) in rows.iter().enumerate().filter(|(_, row)| !row.is_priced()) {
        for b in rows[..index].iter().filter(|row| !row.is_priced()) {
            let determinant = a.normal.cross(b.normal);
            let (on_a, on_b) = (b.normal.cross(price) / determinant, price.cross(a.normal) / determinant);
            if determinant != 0.0 && a.multipliers.contains(on_a) && b.multipliers.contains(on_b) {
                best = best.max(-on_a * a.bound - on_b * b.bound);
            }
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_payment_is_that_of_the_cheapest_vertex() {
        // The triangle with the vertices (10, 0), (50, 0) and (30, 2). The priced row must not count.
        let rows = [
            HalfPlane::hard(Affine::new(0.0, -1.0), 0.0),
            HalfPlane::hard(Affine::new(1.0, 10.0), 50.0),
            HalfPlane::hard(Affine::new(-1.0, 10.0), -10.0),
            HalfPlane::priced(Affine::new(1.0, 0.0), 20.0, 5.0),
        ];
        for (price, least) in [([1.0, 0.0], 10.0), ([-1.0, 3.0], -50.0), ([0.5, -20.0], -25.0), ([0.0, 1.0], 0.0)] {
            assert_eq!(least_payment(&rows, price.into()), least, "{price:?}");
        }
    }
}
