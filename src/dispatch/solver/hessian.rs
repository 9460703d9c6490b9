//! The dual Hessian `BᵀB`, kept as a QR factorisation of `B`.
//!
//! `B` has a column for each coupling row of the problem. Its rows are the directions in which units are free to
//! move, and one damping row for each column, which keeps parallel lines from making it singular.

use super::Row;
use super::qr::Qr;
use super::unit::{Face, Pair, Place, Shape, inner};

/// Updates after which the factors are made anew, against drift.
const LIFETIME: usize = 2000;

#[derive(Default)]
pub(super) struct Hessian {
    /// In MW per unit of multiplier.
    pub damping: f64,
    qr: Qr,
    /// For each slot of the factorisation that holds a free direction, its unit and that direction.
    directions: Vec<Option<(usize, Pair)>>,
    /// For each unit, the face that the factors know of, and its slots.
    units: Vec<(Face, [Option<usize>; 2])>,
    damping_slots: Vec<usize>,
    updates: usize,
    is_spoilt: bool,
}

impl Hessian {
    pub fn new<T>(shapes: &[Shape], places: &[Place], rows: &[Row<T>], damping: f64) -> Self {
        let mut hessian = Self { damping, ..Self::default() };
        hessian.units = places.iter().map(|place| (place.face, [None; 2])).collect();
        for (unit, place) in places.iter().enumerate().filter(|(_, place)| !matches!(place.face, Face::Corner(..))) {
            for (side, direction) in place.free_directions(&shapes[unit]).into_iter().flatten().enumerate() {
                hessian.directions.push(Some((unit, direction)));
                hessian.units[unit].1[side] = Some(hessian.qr.vacant_slot());
            }
        }
        rows.iter().for_each(|row| hessian.push(row));
        hessian
    }

    pub fn push<T>(&mut self, row: &Row<T>) {
        let damping_slot = self.qr.vacant_slot();
        self.directions.resize(self.qr.slots(), None);
        let entry =
            |free: &Option<(usize, Pair)>| free.map_or(0.0, |(unit, way)| row.weights[unit] * inner(row.mix, way));
        let mut column: Vec<f64> = self.directions.iter().map(entry).collect();
        column[damping_slot] = (self.damping + row.softness).sqrt();
        self.damping_slots.push(damping_slot);
        self.qr.push_column(column);
    }

    pub fn remove(&mut self, row: usize) {
        self.qr.remove_column(row);
        self.is_spoilt |= !self.qr.remove_row(self.damping_slots.remove(row));
    }

    /// Catches up with the units that have changed face.
    pub fn refresh<T>(&mut self, shapes: &[Shape], places: &[Place], rows: &[Row<T>], touched: &mut Vec<usize>) {
        touched.retain(|&unit| match (self.units[unit].0, places[unit].face) {
            (Face::Corner(..), Face::Corner(..)) => false,
            (known, face) => known != face,
        });
        touched.sort_unstable();
        touched.dedup();
        self.updates += touched.len();
        if 4 * touched.len() <= rows.len() && self.updates <= LIFETIME && !self.is_spoilt {
            for &unit in &*touched {
                self.replace_directions(unit, &shapes[unit], &places[unit], rows);
            }
            if !self.is_spoilt {
                return;
            }
        }
        *self = Self::new(shapes, places, rows, self.damping);
    }

    fn replace_directions<T>(&mut self, unit: usize, shape: &Shape, place: &Place, rows: &[Row<T>]) {
        let slots = place.free_directions(shape).map(|direction| {
            let direction = direction?;
            let slot =
                self.qr.insert_row(rows.iter().map(|row| row.weights[unit] * inner(row.mix, direction)).collect());
            self.directions.resize(self.qr.slots(), None);
            self.directions[slot] = Some((unit, direction));
            Some(slot)
        });
        let (_, old_slots) = std::mem::replace(&mut self.units[unit], (place.face, slots));
        for slot in old_slots.into_iter().flatten() {
            self.directions[slot] = None;
            self.is_spoilt |= !self.qr.remove_row(slot);
        }
    }

    /// Turns residuals into the Newton direction of the multipliers.
    pub fn solve(&self, residuals: &mut [f64]) {
        self.qr.solve_normal(residuals);
    }
}
