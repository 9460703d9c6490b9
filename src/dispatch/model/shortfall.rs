//! A quick proof of infeasibility that needs no solve: the limits of an island's units, added up, cannot meet its
//! balance. The lines play no part in it.

use super::errors::{ErrorPoint, TotalErrors};
use super::statement::{LimitKind, UnitLimit};
use crate::dispatch::interval::{Interval, Side};
use crate::dispatch::system::{System, Unit};

/// The limits of one kind, summed over an island's units, leave too little for the balance.
pub(in crate::dispatch) struct Shortfall {
    pub island: usize,
    pub kind: LimitKind,
    pub side: Side,
    pub mw: f64,
    pub error: ErrorPoint,
}

/// By island, the sum of its units' limits of one kind; infinite if one of them has none.
pub(super) struct LimitSums {
    kind: LimitKind,
    set_point_weight: f64,
    ranges: Vec<Interval>,
    /// The same at the forecast, where the units with a floor have a lower limit too.
    at_forecast: Vec<Interval>,
}

impl LimitSums {
    pub fn new<'l>(system: &System, kind: LimitKind, units: impl Iterator<Item = (&'l Unit, &'l [UnitLimit])>) -> Self {
        // An island without units produces nothing, which is a limit on its output.
        let set_point_weight = f64::from(kind == LimitKind::Output);
        let mut ranges = vec![Interval::default(); system.islands.len()];
        let mut at_forecast = ranges.clone();
        for (unit, limits) in units {
            let own = limits.iter().find(|limit| limit.kind == kind).map_or(Interval::ALL, |limit| limit.range);
            ranges[unit.island] = ranges[unit.island].plus(own);
            let own = if kind == LimitKind::Output { Interval::new(unit.min, unit.max) } else { own };
            at_forecast[unit.island] = at_forecast[unit.island].plus(own);
        }
        Self { kind, set_point_weight, ranges, at_forecast }
    }

    /// The shortfall at the forecast, if there is one. Otherwise the larger of those at the two extreme errors.
    pub fn shortfall(&self, system: &System, island: usize, totals: &TotalErrors) -> Option<Shortfall> {
        let at = |error: &ErrorPoint| {
            let needed = self.set_point_weight * system.islands[island].demand - error.total;
            let range = if *error == ErrorPoint::default() { self.at_forecast[island] } else { self.ranges[island] };
            let side = if needed > range.high { Side::Upper } else { Side::Lower };
            let mw = side.sign() * (needed - range.end(side));
            (mw > 4.0 * system.tolerance).then_some(Shortfall { island, kind: self.kind, side, mw, error: *error })
        };
        at(&ErrorPoint::default())
            .or_else(|| totals.ends().into_iter().filter_map(at).max_by(|a, b| a.mw.total_cmp(&b.mw)))
    }
}
