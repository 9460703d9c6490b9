//! The sign of the participation factors. The paper leaves it free; operators usually want `η ≥ 0`.

use super::statement::UnitStatement;
use crate::dispatch::affine::Affine;
use crate::dispatch::program::HalfPlane;
use crate::dispatch::rules::Participation;
use crate::dispatch::system::{System, Unit};

pub(super) fn state(system: &System, unit: &Unit, statement: &mut UnitStatement) {
    if system.rules.participation == Participation::Nonnegative {
        // Times a typical error, because solvers measure every row in MW.
        let normal = Affine::new(0.0, -system.islands[unit.island].typical_error);
        statement.sign_row = Some(HalfPlane::hard(normal, 0.0));
    }
}
