//! The rows that couple units: their multipliers, their active set, and products with their PTDFs.

use super::by_unit::ByUnit;
use super::unit::orientation;
use super::units::Units;
use super::values::{MovingUnits, RestingSum};
use crate::dispatch::affine::Affine;
use crate::dispatch::program::{HalfPlane, Row};
use crate::dispatch::system::{Ptdf, PtdfRow, Quantity, QuantityKey};
use std::collections::HashMap;
use std::sync::Arc;

/// A sparse solve rounds more than a dense product does. Within this many MW of a bound that may matter.
const NETWORK_ROUNDING: f64 = 1e-5;
/// The most MW by which [`Coupling::shift_bounds`] may move one bound, over all its calls.
const MOST_SHIFT: f64 = 5e-7;

/// How products with the PTDFs may be taken.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Precision {
    /// By one sparse solve on the network, where that is faster.
    Coarse,
    /// From the same dense rows that the factorisation sees.
    Fine,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum RowStatus {
    /// The multiplier is 0.
    Inactive,
    /// The row is held at its bound.
    Active,
    /// The multiplier is the row's price.
    Exceeded,
}

impl RowStatus {
    /// That of a row with this multiplier.
    pub fn at(plane: &HalfPlane, multiplier: f64) -> Self {
        match multiplier {
            0.0 => Self::Inactive,
            _ if multiplier >= plane.multipliers.high => Self::Exceeded,
            _ => Self::Active,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct CouplingRow {
    /// The place of its quantity among the monitored ones.
    monitored: usize,
    pub plane: HalfPlane,
    pub compliance: f64,
    pub multiplier: f64,
    pub status: RowStatus,
    /// The MW by which the bound was moved to absorb rounding.
    pub shifted: f64,
}

#[derive(Clone)]
/// A quantity that some row limits. All rows of one line share its PTDFs and its value.
struct Monitored {
    quantity: Quantity,
    /// By unit; fetched when first needed.
    weights: Option<Arc<PtdfRow>>,
    resting: RestingSum,
    value: Affine,
    /// Whether `value` belongs to the present decisions.
    is_current: bool,
}

#[derive(Clone)]
pub(super) struct Coupling<'a> {
    pub ptdf: &'a Ptdf<'a>,
    pub rows: Vec<CouplingRow>,
    /// The active rows, in the order of the factorisation's columns.
    pub active: Vec<usize>,
    monitored: Vec<Monitored>,
    places: HashMap<QuantityKey, usize>,
    moving: MovingUnits,
    /// How many units take part. The others are on standby.
    pub units: usize,
}

impl<'a> Coupling<'a> {
    pub fn new(ptdf: &'a Ptdf<'a>, units: usize) -> Self {
        let (places, moving) = Default::default();
        Self { ptdf, rows: Vec::new(), active: Vec::new(), monitored: Vec::new(), places, moving, units }
    }

    /// The row starts inactive.
    pub fn add(&mut self, Row { quantity, plane, compliance }: Row) {
        let monitored = *self.places.entry(quantity.key()).or_insert_with(|| {
            let (resting, value) = Default::default();
            self.monitored.push(Monitored { quantity, weights: None, resting, value, is_current: false });
            self.monitored.len() - 1
        });
        let status = RowStatus::Inactive;
        self.rows.push(CouplingRow { monitored, plane, compliance, multiplier: 0.0, status, shifted: 0.0 });
    }

    pub fn activate(&mut self, row: usize) {
        self.fetch_weights_of(row);
        self.rows[row].status = RowStatus::Active;
        self.active.push(row);
    }

    pub fn active_rows(&self) -> impl Iterator<Item = &CouplingRow> {
        self.active.iter().map(|&row| &self.rows[row])
    }

    /// By row, the MW by which its value changes when the units' decisions change by `moves`.
    pub fn changes_under(&self, moves: &[Affine]) -> Vec<f64> {
        let by_quantity: Vec<Affine> = if self.is_large() {
            let change_of = self.ptdf.values(moves);
            self.monitored.iter().map(|monitored| change_of(&monitored.quantity)).collect()
        } else {
            let mut by_unit = ByUnit::default();
            by_unit.fill(moves.len(), moves.iter().copied());
            self.monitored
                .iter()
                .map(|monitored| self.weights_of(monitored).value(&by_unit.nominal, &by_unit.response))
                .collect()
        };
        self.rows.iter().map(|row| row.plane.normal.dot(by_quantity[row.monitored])).collect()
    }

    fn weights_of(&self, monitored: &Monitored) -> Arc<PtdfRow> {
        monitored.weights.clone().unwrap_or_else(|| self.ptdf.row(&monitored.quantity))
    }

    /// By unit, its weight in an active row.
    pub fn weights(&self, row: &CouplingRow) -> &[f64] {
        &self.monitored[row.monitored].weights.as_ref().expect("an active row has its weights").weights
    }

    /// Whether the rows are so many that a sparse solve beats dense products. Only then does [`Precision`] matter.
    pub fn is_large(&self) -> bool {
        self.ptdf.prefers_network(self.monitored.iter().map(|monitored| monitored.weights.as_deref()), self.units)
    }

    /// Moves the active rows' multipliers by `step` along `direction`, as far as their ranges allow.
    pub fn move_multipliers(&mut self, direction: &[f64], step: f64) {
        for (&row, rate) in self.active.iter().zip(direction) {
            let row = &mut self.rows[row];
            row.multiplier = row.plane.multipliers.clamp(row.multiplier + step * rate);
        }
    }

    /// Rounding can make rows that just touch look infeasible, so that the dual function keeps rising at `slope` along
    /// `direction`. This moves their bounds outward until it falls. False if that takes more than [`MOST_SHIFT`].
    pub fn shift_bounds(&mut self, direction: &[f64], slope: f64) -> bool {
        let widens = |row: usize, rate: f64| rate > 1e-6 || (rate < -1e-6 && self.rows[row].plane.is_equality());
        let involved = || self.active.iter().zip(direction).filter(|(row, rate)| widens(**row, **rate));
        let shift = slope / involved().map(|(_, rate)| rate.abs()).sum::<f64>() + 0.1 * self.ptdf.system.tolerance;
        if involved().any(|(&row, _)| self.rows[row].shifted + shift > MOST_SHIFT) {
            return false;
        }
        for (row, rate) in involved().map(|(&row, &rate)| (row, rate)).collect::<Vec<_>>() {
            let row = &mut self.rows[row];
            row.plane.bound += shift.copysign(rate);
            row.shifted += shift;
        }
        true
    }

    /// Call after any change of the decisions.
    pub fn invalidate_values(&mut self, units: &Units) {
        self.monitored.iter_mut().for_each(|monitored| monitored.is_current = false);
        self.moving.follow(units);
    }

    /// By active row, the MW by which it misses its bound. This is the gradient of the dual function.
    pub fn residuals(&mut self, units: &Units, precision: Precision) -> Vec<f64> {
        if self.active_rows().any(|row| !self.monitored[row.monitored].is_current) {
            if precision == Precision::Coarse && self.prefers_network(self.active_rows().map(|row| row.monitored)) {
                self.evaluate_on_network(units);
            } else {
                let wanted: Vec<usize> = self.active_rows().map(|row| row.monitored).collect();
                self.evaluate_densely(wanted);
            }
        }
        self.active_rows().map(|row| self.excess(row) - row.compliance * row.multiplier).collect()
    }

    /// For each quantity, the row outside the active set that it violates most, with the MW if above `threshold`.
    pub fn violations(&mut self, units: &Units, precision: Precision, threshold: f64) -> Vec<(usize, f64)> {
        let stale: Vec<usize> = (0..self.monitored.len()).filter(|&at| !self.monitored[at].is_current).collect();
        if !self.prefers_network(stale.iter().copied()) {
            self.evaluate_densely(stale);
        } else {
            self.evaluate_on_network(units);
            if precision == Precision::Fine {
                let is_near = |row: &&CouplingRow| self.excess(row).abs() < NETWORK_ROUNDING;
                let near: Vec<usize> = self.rows.iter().filter(is_near).map(|row| row.monitored).collect();
                let near: Vec<usize> = near.into_iter().filter(|at| stale.binary_search(at).is_ok()).collect();
                near.iter().for_each(|&at| self.monitored[at].is_current = false);
                self.evaluate_densely(near);
            }
        }
        let mut found: Vec<(usize, f64)> = Vec::new();
        let mut places = vec![usize::MAX; self.monitored.len()];
        for (index, row) in self.rows.iter().enumerate().filter(|(_, row)| row.status != RowStatus::Active) {
            let excess = orientation(row.status == RowStatus::Exceeded) * self.excess(row);
            let violation = if row.plane.is_equality() { excess.abs() } else { excess };
            if violation > threshold {
                match found.get_mut(places[row.monitored]) {
                    Some(known) if known.1 >= violation => {}
                    Some(known) => *known = (index, violation),
                    None => {
                        places[row.monitored] = found.len();
                        found.push((index, violation));
                    }
                }
            }
        }
        found
    }

    pub fn fetch_weights_of(&mut self, row: usize) {
        self.fetch_weights(self.rows[row].monitored);
    }

    /// At the last decisions for which the row was evaluated.
    pub fn excess(&self, row: &CouplingRow) -> f64 {
        row.plane.excess(self.monitored[row.monitored].value)
    }

    /// Writes the price `Aᵢᵀ λ` of each of the first `units`, for the multipliers λ. True if that took a sparse solve.
    pub fn unit_prices(
        &self,
        multipliers: impl Iterator<Item = (usize, f64)>,
        precision: Precision,
        units: usize,
        prices: &mut ByUnit,
    ) -> bool {
        let mut by_quantity = vec![Affine::ZERO; self.monitored.len()];
        for (row, multiplier) in multipliers {
            by_quantity[self.rows[row].monitored] += self.rows[row].plane.normal * multiplier;
        }
        let priced = || self.monitored.iter().zip(&by_quantity).filter(|(_, price)| **price != Affine::ZERO);
        let rows = priced().map(|(monitored, _)| monitored.weights.as_deref());
        if precision == Precision::Coarse && self.ptdf.prefers_network(rows, units) {
            let by_unit =
                self.ptdf.unit_prices(priced().map(|(monitored, &price)| (&monitored.quantity, price)), units);
            prices.fill(units, by_unit.into_iter());
            return true;
        }
        prices.fill(units, std::iter::repeat(Affine::ZERO));
        let rows: Vec<_> = priced().map(|(monitored, &price)| (self.weights_of(monitored), price)).collect();
        PtdfRow::add_up(&rows, [&mut prices.nominal, &mut prices.response]);
        false
    }

    /// The prices under the present multipliers.
    pub fn present_prices(&self) -> ByUnit {
        self.prices_of(self.units, Precision::Fine)
    }

    /// The same for any number of units.
    pub fn prices_of(&self, units: usize, precision: Precision) -> ByUnit {
        let mut prices = ByUnit::default();
        self.unit_prices(self.rows.iter().map(|row| row.multiplier).enumerate(), precision, units, &mut prices);
        prices
    }

    /// Whether a sparse solve gives the values of these quantities faster than dense products do.
    fn prefers_network(&self, monitored: impl Iterator<Item = usize>) -> bool {
        self.ptdf.prefers_network(monitored.map(|at| self.monitored[at].weights.as_deref()), self.moving.len())
    }

    fn fetch_weights(&mut self, monitored: usize) {
        let Monitored { quantity, weights, .. } = &mut self.monitored[monitored];
        weights.get_or_insert_with(|| self.ptdf.row(quantity));
    }

    fn evaluate_on_network(&mut self, units: &Units) {
        let value_of = self.ptdf.values(&units.decisions().collect::<Vec<_>>());
        for monitored in self.monitored.iter_mut().filter(|monitored| !monitored.is_current) {
            (monitored.value, monitored.is_current) = (value_of(&monitored.quantity), true);
        }
    }

    fn evaluate_densely(&mut self, wanted: Vec<usize>) {
        let unfetched = wanted.iter().map(|&at| &self.monitored[at]).filter(|monitored| monitored.weights.is_none());
        self.ptdf.prefetch(unfetched.map(|monitored| &monitored.quantity));
        for at in wanted {
            self.fetch_weights(at);
            let monitored = &mut self.monitored[at];
            if let (Some(weights), false) = (&monitored.weights, monitored.is_current) {
                (monitored.value, monitored.is_current) = (self.moving.value(weights, &mut monitored.resting), true);
            }
        }
    }
}
