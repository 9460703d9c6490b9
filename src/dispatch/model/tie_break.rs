//! The tie-break: a tiny, strictly convex cost that leaves exactly one optimal dispatch.
//!
//! η often has no cost of its own, and the certificate needs a unique solution. The term depends on no scenario. It
//! spreads participation, and output among units of equal price, in proportion to the units' ranges.
//!
//! In typical prices, a unit pays `TIE_BREAK × ((g − resting output)² + (typical error × η)²) / (2 span)`.

use super::statement::UnitStatement;
use crate::dispatch::affine::Affine;
use crate::dispatch::program::SmoothCost;
use crate::dispatch::system::{System, Unit};

/// The tie-break raises a unit's marginal cost by at most this share of the typical price, across its range.
const TIE_BREAK: f64 = 5e-8;
/// Curtailment and shedding pay this many times `TIE_BREAK × typical error` for `|η|`. That outweighs the rest of the
/// tie-break as long as the units' ranges add up to at least half a typical error.
const LAST_RESORT_FACTOR: f64 = 2.0;

pub(super) fn state(system: &System, unit: &Unit, statement: &mut UnitStatement) {
    // Beside a price far above the typical one, rounding would hide a smaller term.
    let penalty = if unit.is_penalty() { unit.curve.linear.abs() / system.price } else { 0.0 };
    let (curvature, typical_error) =
        (TIE_BREAK * penalty.max(1.0) / unit.span, system.islands[unit.island].typical_error);
    let of_participation = curvature * statement.participation_price.max(1.0) * typical_error * typical_error;
    statement.tie_break = SmoothCost {
        slope: Affine::new(-curvature * unit.resting_output(), 0.0),
        curvature: Affine::new(curvature, of_participation),
    };
    // Where it costs the same, the grid's own units answer the error before a farm is curtailed or a load is shed.
    if unit.is_penalty() {
        statement.tie_break_price = LAST_RESORT_FACTOR * TIE_BREAK * typical_error;
    }
}

/// By unit, the participation that minimises the tie-break alone, if only the grid's own units take part.
pub(super) fn participation_without_errors(system: &System) -> impl Iterator<Item = f64> {
    let mut spans = vec![0.0; system.islands.len()];
    system.units.iter().filter(|unit| unit.real().is_some()).for_each(|unit| spans[unit.island] += unit.span);
    system.units.iter().map(move |unit| unit.real().map_or(0.0, |_| unit.span / spans[unit.island]))
}
