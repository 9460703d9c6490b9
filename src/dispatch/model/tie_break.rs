//! The tie-break: a tiny, strictly convex cost that leaves exactly one optimal dispatch.
//!
//! η has no cost of its own, and the certificate needs a unique solution. The term depends on no scenario. It
//! spreads participation, and output among units of equal price, in proportion to the units' ranges.

use super::statement::UnitStatement;
use crate::dispatch::affine::Affine;
use crate::dispatch::program::SmoothCost;
use crate::dispatch::system::{System, Unit};

/// The tie-break raises a unit's marginal cost by at most this share of the typical price, across its range.
const TIE_BREAK: f64 = 5e-8;

pub(super) fn state(system: &System, unit: &Unit, statement: &mut UnitStatement) {
    let (curvature, typical_error) = (TIE_BREAK / unit.span, system.islands[unit.island].typical_error);
    statement.tie_break = SmoothCost {
        slope: Affine::new(-curvature * unit.resting_output(), 0.0),
        curvature: Affine::new(curvature, curvature * typical_error * typical_error),
    };
}

/// By unit, the participation that minimises the tie-break alone.
pub(super) fn calm_participation(system: &System) -> impl Iterator<Item = f64> {
    let mut spans = vec![0.0; system.islands.len()];
    system.units.iter().for_each(|unit| spans[unit.island] += unit.span);
    system.units.iter().map(move |unit| unit.span / spans[unit.island])
}
