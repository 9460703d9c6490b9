//! The Hessian `−BᵀB` of the dual function, kept as a QR factorisation of `B`.
//!
//! `B` has a column for each active coupling row. It has a row, called a slot here, for each direction in which a
//! unit is free to move, scaled so that the unit's cost has a curvature of 1 along it. An entry is
//! `the unit's weight in the coupling row × (normal · direction)`. A coupling row with a compliance has a slot of its
//! own too, which holds the square root of that.

use super::coupling::{Coupling, CouplingRow};
use super::qr::Qr;
use super::unit::Face;
use super::units::Units;
use crate::dispatch::affine::Affine;
use crate::dispatch::program::UnitBlock;
use crate::vector::{Rotation, dot};

/// Updates after which the factors are made anew, against drift.
const LIFETIME: usize = 5000;
/// The rounding in a PTDF.
const PTDF_ROUNDING: f64 = 1e-12;

#[derive(Clone, Default)]
pub(super) struct Hessian {
    qr: Qr,
    /// For each slot that holds a free direction, its unit and that direction.
    directions: Vec<Option<(usize, Affine)>>,
    /// By unit, its slots. A unit with one has it first.
    slots: Vec<[Option<usize>; 2]>,
    /// By column, the slot of a row that gives way.
    compliance_slots: Vec<Option<usize>>,
    updates: usize,
}

/// The direction along an edge, scaled to a curvature of 1.
fn along(block: &UnitBlock, row: u32) -> Affine {
    normalised(block, block.rows[row as usize].normal.perpendicular())
}

/// The direction conjugate to `direction`: the cost has no cross term between the two.
fn conjugate(block: &UnitBlock, direction: Affine) -> Affine {
    normalised(block, block.cost.curvature.times(direction).perpendicular())
}

fn normalised(block: &UnitBlock, direction: Affine) -> Affine {
    direction * direction.dot(block.cost.curvature.times(direction)).sqrt().recip()
}

fn free_directions(block: &UnitBlock, face: Face) -> [Option<Affine>; 2] {
    match face {
        Face::Interior => [Affine::new(1.0, 0.0), Affine::new(0.0, 1.0)].map(|axis| Some(normalised(block, axis))),
        Face::Edge(row) => [Some(along(block, row)), None],
        Face::Vertex(..) => [None, None],
    }
}

impl Hessian {
    pub fn new(units: &Units, coupling: &Coupling) -> Self {
        let mut hessian = Self { slots: vec![[None; 2]; units.states.len()], ..Self::default() };
        for unit in units.free() {
            hessian.slots[unit] = free_directions(&units.blocks.get(unit), units.states[unit].face).map(|direction| {
                hessian.directions.push(Some((unit, direction?)));
                Some(hessian.qr.vacant_slot())
            });
        }
        coupling.active_rows().for_each(|row| hessian.push(row, coupling.weights(row)));
        hessian
    }

    pub fn slots(&self) -> usize {
        self.qr.slots()
    }

    /// Adds the column of a row that has become active.
    pub fn push(&mut self, row: &CouplingRow, weights: &[f64]) {
        let own_slot = (row.compliance > 0.0).then(|| self.qr.vacant_slot());
        self.directions.resize(self.qr.slots(), None);
        let mut column = self.column(row, weights);
        let scale: f64 =
            self.directions.iter().flatten().map(|(_, direction)| row.plane.normal.dot(*direction).powi(2)).sum();
        if let Some(slot) = own_slot {
            column[slot] = row.compliance.sqrt();
        }
        self.compliance_slots.push(own_slot);
        self.qr.push_column(column, PTDF_ROUNDING * (1.0 + scale).sqrt());
    }

    pub fn remove(&mut self, column: usize) {
        self.qr.remove_column(column);
        if let Some(slot) = self.compliance_slots.remove(column) {
            self.qr.remove_row(slot);
        }
    }

    /// Catches up with the `changed` units, whose faces may be new.
    pub fn update(&mut self, units: &Units, coupling: &Coupling, changed: &mut Vec<usize>) {
        changed.retain(|&unit| self.slots[unit][0].is_some() || !units.states[unit].face.is_vertex());
        changed.sort_unstable();
        changed.dedup();
        self.updates += changed.len();
        if changed.len() > 1 + coupling.active.len() / 3 || self.updates > LIFETIME {
            *self = Self::new(units, coupling);
        } else {
            // Slots are added before any is removed, so that the matrix keeps its rank wherever it can.
            let spare: Vec<usize> =
                changed.iter().flat_map(|&unit| self.update_slots(unit, units, coupling)).flatten().collect();
            for slot in spare {
                self.directions[slot] = None;
                self.qr.remove_row(slot);
            }
        }
        changed.clear();
    }

    /// Gives a unit the slots of its present face, and returns those that it no longer needs.
    fn update_slots(&mut self, unit: usize, units: &Units, coupling: &Coupling) -> [Option<usize>; 2] {
        let (block, face) = (units.blocks.get(unit), units.states[unit].face);
        let wanted = free_directions(&block, face);
        let Some(first) = self.slots[unit][0] else {
            self.slots[unit] = wanted.map(|direction| Some(self.insert(unit, direction?, coupling)));
            return [None; 2];
        };
        let known = self.direction(first);
        let edge = match wanted {
            [None, _] => return std::mem::take(&mut self.slots[unit]),
            [Some(edge), None] if self.slots[unit][1].is_none() && edge.cross(known) == 0.0 => return [None; 2],
            [edge, None] => edge,
            _ => None,
        };
        let second = self.slots[unit][1].unwrap_or_else(|| self.insert(unit, conjugate(&block, known), coupling));
        let Some(edge) = edge else {
            self.slots[unit][1] = Some(second);
            return [None; 2];
        };
        // A Givens rotation turns the two directions until the first lies along the edge. The second can then go.
        let stiffness = block.cost.curvature.times(edge);
        self.qr.rotate_rows(
            [first, second],
            Rotation::givens(stiffness.dot(known), stiffness.dot(self.direction(second))),
        );
        self.directions[first] = Some((unit, edge));
        [self.slots[unit][1].take().or(Some(second)), None]
    }

    fn direction(&self, slot: usize) -> Affine {
        self.directions[slot].map_or(Affine::ZERO, |(_, direction)| direction)
    }

    fn insert(&mut self, unit: usize, direction: Affine, coupling: &Coupling) -> usize {
        let entry = |row: &CouplingRow| coupling.weights(row)[unit] * row.plane.normal.dot(direction);
        let slot = self.qr.insert_row(coupling.active_rows().map(entry).collect());
        self.directions.resize(self.qr.slots(), None);
        self.directions[slot] = Some((unit, direction));
        slot
    }

    /// How much the active rows rely on a unit's freedom. At 1 or more they may not all be met without it.
    pub fn leverage(&self, unit: usize) -> f64 {
        self.slots[unit].into_iter().flatten().map(|slot| self.qr.leverage(slot)).sum()
    }

    /// For up to `K` rows, each given by its unit and its normal, the length of the dual direction in which it would
    /// join the active set. This is the edge of steepest-edge pricing, and not an edge of a polygon.
    pub fn edge_lengths_for_units<const K: usize>(&self, rows: impl Iterator<Item = (usize, Affine)>) -> [f64; K] {
        let (mut vectors, mut squares) = ([[(0, 0.0); 2]; K], [1.0; K]);
        for (vector, (unit, normal)) in vectors.iter_mut().zip(rows) {
            *vector =
                self.slots[unit].map(|slot| slot.map_or((0, 0.0), |slot| (slot, normal.dot(self.direction(slot)))));
        }
        if self.slots() > 0 {
            for rates in self.qr.least_squares_of_pairs(vectors) {
                squares.iter_mut().zip(rates).for_each(|(square, rate)| *square += rate * rate);
            }
        }
        squares.map(f64::sqrt)
    }

    /// The same for a coupling row. Its own multiplier rises at a rate of 1.
    pub fn edge_length(&self, row: &CouplingRow, weights: &[f64]) -> f64 {
        let rates = self.qr.least_squares(&self.column(row, weights));
        (1.0 + dot(&rates, &rates)).sqrt()
    }

    fn column(&self, row: &CouplingRow, weights: &[f64]) -> Vec<f64> {
        let entry = |(unit, direction): (usize, Affine)| weights[unit] * row.plane.normal.dot(direction);
        self.directions.iter().map(|free| free.map_or(0.0, entry)).collect()
    }

    /// Turns residuals into the Newton direction of the multipliers.
    pub fn solve(&self, residuals: &mut [f64]) {
        self.qr.solve_normal(residuals);
    }

    /// The moves of the free units that change the active rows by `changes` MW at the least curvature.
    pub fn moves_for(&self, changes: Vec<f64>) -> impl Iterator<Item = (usize, Affine)> {
        let amounts = self.qr.least_norm_solution(changes);
        self.directions.iter().zip(amounts).filter_map(|(free, amount)| free.map(|(unit, way)| (unit, way * amount)))
    }
}
