//! A unit's output stays within its limits: `pmin ≤ g − Ωη ≤ pmax`.

use super::statement::{LimitKind, UnitLimit, UnitStatement};
use crate::dispatch::interval::Interval;
use crate::dispatch::system::Unit;

pub(super) fn state(unit: &Unit, statement: &mut UnitStatement) {
    let range = Interval::new(unit.min, unit.max);
    statement.add_limit(UnitLimit { kind: LimitKind::Output, set_point_weight: 1.0, range });
    statement.idle_output = range.clamp(0.0);
}
