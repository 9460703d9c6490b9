//! The states of all units, and the [`ActiveSet`] that carries their faces from one solve to the next.

use super::by_unit::ByUnit;
use super::unit::{Face, Polygon, UnitState};
use crate::dispatch::affine::Affine;
use crate::dispatch::program::{HalfPlane, UnitBlock, UnitBlocks, least_payment};
use std::sync::Arc;

/// Which rows of each unit were active at an optimum: a guess that speeds up the start of a similar problem.
#[derive(Clone)]
pub(in crate::dispatch) struct ActiveSet {
    blocks: Arc<UnitBlocks>,
    faces: Vec<Face>,
    /// By unit, those of the rows of its face; 0 where they are not known.
    multipliers: Vec<[f64; 2]>,
    is_exceeded: Vec<bool>,
}

impl ActiveSet {
    /// A unit's active rows, by their place among its own, with their multipliers.
    pub fn rows_of(&self, unit: usize) -> impl Iterator<Item = (usize, f64)> {
        let of_face = self.faces.get(unit).map(|face| face.rows().into_iter().flatten().zip(self.multipliers[unit]));
        of_face.into_iter().flatten().map(|(row, multiplier)| (row as usize, multiplier))
    }

    /// How many units were not on standby.
    pub(super) fn units(&self) -> usize {
        self.faces.len()
    }

    /// The unit's former face, as rows of `polygon`. Rows are matched by place if their number is the same, and
    /// otherwise by value. None if one is missing. Also marks the priced rows that the unit had passed.
    fn face_in(&self, unit: usize, polygon: &mut Polygon) -> Option<Face> {
        let (before, now) = (self.blocks.get(unit), polygon.block.rows);
        let was_exceeded = &self.is_exceeded[before.first_row..][..before.rows.len()];
        if now.len() == before.rows.len() {
            polygon
                .is_exceeded
                .iter_mut()
                .zip(was_exceeded)
                .zip(now)
                .for_each(|((is, was), row)| *is = *was && row.is_priced());
            return Some(self.faces[unit]);
        }
        let place = |row: u32| now.iter().position(|own| *own == before.rows[row as usize]).map(|place| place as u32);
        for row in (0..).zip(was_exceeded).filter(|(_, was)| **was) {
            polygon.is_exceeded[place(row.0)? as usize] = true;
        }
        Some(match self.faces[unit] {
            Face::Interior => Face::Interior,
            Face::Edge(row) => Face::Edge(place(row)?),
            Face::Vertex(first, second) => Face::Vertex(place(first)?, place(second)?),
        })
    }

    /// From the multipliers of the rows of all units in turn. Those of active rows lie strictly within their ranges.
    pub fn from_multipliers(blocks: Arc<UnitBlocks>, multipliers: &[f64]) -> Self {
        let mut is_exceeded = Vec::with_capacity(multipliers.len());
        let face = |block: UnitBlock| {
            let rows = || block.rows.iter().zip(&multipliers[block.first_row..]);
            is_exceeded.extend(rows().map(|(row, &multiplier)| multiplier >= row.multipliers.high));
            let is_active = |row: &HalfPlane, multiplier: f64| {
                row.is_equality() || (multiplier > 0.0 && multiplier < row.multipliers.high)
            };
            let mut active = (0..).zip(rows()).filter(|(_, (row, multiplier))| is_active(row, **multiplier));
            let Some((first, (edge, _))) = active.next() else { return Face::Interior };
            let second = active.find(|(_, (row, _))| row.normal.cross(edge.normal) != 0.0);
            second.map_or(Face::Edge(first), |(second, _)| Face::Vertex(first, second))
        };
        let faces = blocks.iter().map(face).collect();
        Self { multipliers: vec![[0.0; 2]; blocks.len()], blocks, faces, is_exceeded }
    }
}

/// A unit's row that its decision violates.
pub(super) struct Violation {
    pub unit: usize,
    pub row: u32,
    pub mw: f64,
}

#[derive(Clone)]
pub(super) struct Units {
    pub blocks: Arc<UnitBlocks>,
    /// Without those of the units on standby.
    pub states: Vec<UnitState>,
    /// For the rows of all units in turn.
    is_exceeded: Vec<bool>,
    /// The units that are not at a vertex, or may violate a row. All others are at rest and within their limits.
    unsettled: Vec<usize>,
    is_unsettled: Vec<bool>,
}

impl Units {
    /// Each unit at its optimum for its price.
    pub fn new(blocks: Arc<UnitBlocks>, prices: impl Iterator<Item = Affine>) -> Self {
        let mut is_exceeded = vec![false; blocks.row_count()];
        let optimal = |(block, price)| UnitState::optimal(&mut polygon(block, &mut is_exceeded), price);
        let states = blocks.iter().zip(prices).map(optimal).collect();
        Self::of(blocks, states, is_exceeded)
    }

    /// Each unit on its guessed face, whatever that makes of its multipliers. Call [`Self::reprice`] before a step.
    pub fn guessed(blocks: Arc<UnitBlocks>, prices: impl Iterator<Item = Affine>, guess: &ActiveSet) -> Self {
        let mut is_exceeded = vec![false; blocks.row_count()];
        let state = |(unit, (block, price))| {
            let mut polygon = polygon(block, &mut is_exceeded);
            // A face that leaves out an equality would never get it back.
            let keeps_equality = |face: &Face| !polygon.block.rows[0].is_equality() || face.rows().contains(&Some(0));
            let keeps_equality = Some(guess.faces[unit]).filter(keeps_equality);
            let face = keeps_equality.and_then(|_| guess.face_in(unit, &mut polygon));
            let state = face.map(|face| UnitState::on_face(&polygon, price, face)).filter(UnitState::is_finite);
            state.unwrap_or_else(|| UnitState::optimal(&mut polygon, price))
        };
        let states = blocks.iter().zip(prices).enumerate().map(state).collect();
        Self::of(blocks, states, is_exceeded)
    }

    fn of(blocks: Arc<UnitBlocks>, states: Vec<UnitState>, is_exceeded: Vec<bool>) -> Self {
        let (unsettled, is_unsettled) = ((0..states.len()).collect(), vec![true; states.len()]);
        Self { blocks, states, is_exceeded, unsettled, is_unsettled }
    }

    /// Computes every state anew from its price. A unit keeps its face if its multipliers allow that; the others go
    /// to their optimum, and are added to `changed`.
    pub fn reprice(&mut self, prices: impl Iterator<Item = Affine>, changed: &mut Vec<usize>) {
        for (unit, price) in prices.enumerate() {
            let polygon = polygon(self.blocks.get(unit), &mut self.is_exceeded);
            self.states[unit] = UnitState::on_face(&polygon, price, self.states[unit].face);
            if !self.states[unit].has_valid_multipliers() {
                let (state, mut polygon) = self.unsettle(unit);
                *state = UnitState::optimal(&mut polygon, price);
                changed.push(unit);
            }
        }
    }

    /// Whether every unit on standby is at its optimum. `prices` are those of all units.
    pub fn may_stand_by(&self, prices: &ByUnit) -> bool {
        (self.states.len()..self.blocks.len()).all(|unit| {
            let block = self.blocks.get(unit);
            least_payment(block.rows, block.cost.slope + prices.get(unit)) >= 0.0
        })
    }

    /// Puts the units on standby at their optimum. `prices` are those of all units.
    pub fn call_up(&mut self, prices: &ByUnit) {
        for unit in self.states.len()..self.blocks.len() {
            self.states
                .push(UnitState::optimal(&mut polygon(self.blocks.get(unit), &mut self.is_exceeded), prices.get(unit)));
            self.unsettled.push(unit);
            self.is_unsettled.push(true);
        }
    }

    pub fn active_set(&self) -> ActiveSet {
        let (faces, multipliers) = self.states.iter().map(|state| (state.face, state.multipliers)).unzip();
        ActiveSet { blocks: self.blocks.clone(), faces, multipliers, is_exceeded: self.is_exceeded.clone() }
    }

    pub fn decisions(&self) -> impl Iterator<Item = Affine> {
        self.states.iter().map(|state| state.decision)
    }

    /// Every unit that has moved since the last look for violations is among these.
    pub fn unsettled(&self) -> &[usize] {
        &self.unsettled
    }

    /// The units that can move without a change of face.
    pub fn free(&self) -> impl Iterator<Item = usize> {
        self.unsettled.iter().copied().filter(|&unit| !self.states[unit].face.is_vertex())
    }

    pub fn exceeded(&self, block: &UnitBlock) -> &[bool] {
        &self.is_exceeded[block.first_row..][..block.rows.len()]
    }

    /// Marks a unit as unsettled, and gives what the caller needs to change its face.
    pub fn unsettle(&mut self, unit: usize) -> (&mut UnitState, Polygon<'_>) {
        if !std::mem::replace(&mut self.is_unsettled[unit], true) {
            self.unsettled.push(unit);
        }
        (&mut self.states[unit], polygon(self.blocks.get(unit), &mut self.is_exceeded))
    }

    /// The worst row of each unit that violates one by more than `tolerance`.
    pub fn violations(&mut self, tolerance: f64) -> Vec<Violation> {
        let mut found = Vec::new();
        self.unsettled.retain(|&unit| {
            let (state, block) = (&self.states[unit], self.blocks.get(unit));
            let worst = state.worst_row(block.rows, &self.is_exceeded[block.first_row..]);
            found.extend(worst.filter(|(_, mw)| *mw > tolerance).map(|(row, mw)| Violation { unit, row, mw }));
            self.is_unsettled[unit] = !state.face.is_vertex() || worst.is_some();
            self.is_unsettled[unit]
        });
        found
    }
}

fn polygon<'p>(block: UnitBlock<'p>, is_exceeded: &'p mut [bool]) -> Polygon<'p> {
    Polygon { block, is_exceeded: &mut is_exceeded[block.first_row..][..block.rows.len()] }
}
