//! Evaluates the coupling rows' quantities in a time that grows only with the number of units that move.
//!
//! Most units rest at a vertex for many steps. So their part of each value is summed once, and each step adds only the
//! others', from a short copy of the PTDF row.

use super::by_unit::ByUnit;
use super::units::Units;
use crate::dispatch::affine::Affine;
use crate::dispatch::system::PtdfRow;
use crate::vector::dots;

/// The sums are made anew once the list of moving units has so many more entries than twice what it needs.
const SPARE_ENTRIES: usize = 64;

#[derive(Clone, Default)]
pub(super) struct MovingUnits {
    /// By unit, the decision in the resting sums. It is 0 for those that were moving when the sums began.
    resting: ByUnit,
    /// Every unit that has moved since then.
    units: Vec<usize>,
    is_listed: Vec<bool>,
    /// For each of those, its decision less its resting one.
    moves: ByUnit,
    /// Counts how often the sums began anew.
    epoch: usize,
}

/// One quantity's sum over the resting units, and its weights for the moving ones.
#[derive(Clone, Default)]
pub(super) struct RestingSum {
    sum: Affine,
    /// In the order of `MovingUnits::units`. It catches up with that list when the value is next asked for.
    weights: Vec<f64>,
    epoch: usize,
}

impl MovingUnits {
    pub fn len(&self) -> usize {
        self.units.len()
    }

    /// Call after any change of the decisions, while the units that have moved are still unsettled.
    pub fn follow(&mut self, units: &Units) {
        let (states, unsettled) = (&units.states, units.unsettled());
        if self.is_listed.len() != states.len() || self.units.len() > 2 * unsettled.len() + SPARE_ENTRIES {
            (self.units, self.is_listed, self.epoch) = (unsettled.to_vec(), vec![false; states.len()], self.epoch + 1);
            unsettled.iter().for_each(|&unit| self.is_listed[unit] = true);
            let resting =
                units.decisions().zip(&self.is_listed).map(|(at, &moves)| if moves { Affine::ZERO } else { at });
            self.resting.fill(states.len(), resting);
        }
        self.units.extend(unsettled.iter().filter(|&&unit| !std::mem::replace(&mut self.is_listed[unit], true)));
        self.moves
            .fill(self.units.len(), self.units.iter().map(|&unit| states[unit].decision - self.resting.get(unit)));
    }

    pub fn value(&self, row: &PtdfRow, own: &mut RestingSum) -> Affine {
        if own.epoch != self.epoch {
            (own.sum, own.epoch) = (row.value(&self.resting.nominal, &self.resting.response), self.epoch);
            own.weights.clear();
        }
        own.weights.extend(self.units[own.weights.len()..].iter().map(|&unit| row.weights[unit]));
        own.sum + dots(&own.weights, [&self.moves.nominal, &self.moves.response]).into()
    }
}
