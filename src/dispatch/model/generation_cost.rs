//! The cost of a unit's set-point: linear, convex quadratic, or convex piecewise linear.

use super::statement::UnitStatement;
use crate::dispatch::affine::Affine;
use crate::dispatch::program::HalfPlane;
use crate::dispatch::system::{System, Unit};

pub(super) fn state(system: &System, unit: &Unit, statement: &mut UnitStatement) {
    statement.cost.slope.nominal = unit.curve.linear / system.price;
    statement.cost.curvature.nominal = 2.0 * unit.curve.quadratic / system.price;
    // Beyond a kink each MW costs its jump more, which is a bound on the set-point that may be passed at that price.
    let kinks = unit.curve.kinks.iter();
    statement
        .kinks
        .extend(kinks.map(|kink| HalfPlane::priced(Affine::new(1.0, 0.0), kink.at, kink.jump / system.price)));
}
