//! Pricing, in the sense of the simplex method: choosing the violated row that joins the active set next.
//!
//! A row's violation is the slope of the dual function as its multiplier rises. The other multipliers must follow,
//! and where they must move far the step is short. So the steepest edge wins: the violation over the length of the
//! whole dual direction. That takes several times fewer steps than the largest violation does.

use super::coupling::{Coupling, Precision};
use super::hessian::Hessian;
use super::units::{Units, Violation};

/// Each length costs a triangular solve, so only the most violated rows of each kind compete.
const UNIT_CANDIDATES: usize = 8;
const COUPLING_CANDIDATES: usize = 2;
/// Rows of several units join at once, as long as the units' [`Hessian::leverage`] adds up to no more than this.
const MOST_LEVERAGE: f64 = 0.5;

pub(super) enum Entering {
    CouplingRow(usize),
    /// One row each of one or more units.
    UnitRows(Vec<Violation>),
}

/// None if no row is violated by more than `threshold` MW.
pub(super) fn choose(
    units: &mut Units,
    coupling: &mut Coupling,
    hessian: &Hessian,
    precision: Precision,
    threshold: f64,
) -> Option<Entering> {
    let mut of_units = units.violations(threshold);
    of_units.sort_unstable_by(|a, b| b.mw.total_cmp(&a.mw));
    let row_of =
        |violation: &Violation| (violation.unit, units.blocks.get(violation.unit).rows[violation.row as usize].normal);
    let lengths = match of_units.len() {
        0 => [1.0; UNIT_CANDIDATES],
        _ => hessian.edge_lengths_for_units(of_units.iter().map(row_of)),
    };
    let steepnesses = of_units.iter().zip(lengths).map(|(violation, length)| violation.mw / length);
    let best_unit = steepnesses.enumerate().max_by(|a, b| a.1.total_cmp(&b.1));

    let mut of_coupling = coupling.violations(units, precision, threshold);
    of_coupling.sort_unstable_by(|a, b| b.1.total_cmp(&a.1));
    let mut best_row = None;
    let mut steepest = best_unit.map_or(0.0, |(_, steepness)| steepness);
    for (row, mw) in of_coupling.into_iter().take(COUPLING_CANDIDATES) {
        // No edge is shorter than 1.
        if mw > steepest {
            coupling.fetch_weights_of(row);
            let steepness = mw / hessian.edge_length(&coupling.rows[row], coupling.weights(&coupling.rows[row]));
            if steepness > steepest || (best_unit.is_none() && best_row.is_none()) {
                (best_row, steepest) = (Some(row), steepness);
            }
        }
    }
    if let Some(row) = best_row {
        return Some(Entering::CouplingRow(row));
    }
    of_units.swap(0, best_unit?.0);
    let mut leverage = 0.0;
    let together = of_units.iter().take_while(|violation| {
        leverage += hessian.leverage(violation.unit);
        leverage <= MOST_LEVERAGE
    });
    let count = together.count().max(1);
    of_units.truncate(count);
    Some(Entering::UnitRows(of_units))
}
