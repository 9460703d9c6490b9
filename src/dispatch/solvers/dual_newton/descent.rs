//! How an optimum would move if some of its active rows gave way. This needs no solve: only the factorisation.
//!
//! The count of support uses it to show cheaply that the objective falls without a scenario.

use super::coupling::RowStatus;
use super::solver::DualNewton;
use super::unit::{Face, orientation};
use crate::dispatch::affine::Affine;
use crate::dispatch::program::{UnitBlock, UnitBlocks};

/// MW by which the direction may miss what was asked of an active row. More means that those rows are dependent.
const ACCURACY: f64 = 1e-6;

/// A problem that is looser than the one solved.
pub(in crate::dispatch) struct Relaxation<'r> {
    /// Whether a coupling row is gone, by its order of adding.
    pub is_removed: &'r dyn Fn(usize) -> bool,
    /// Whether a removed row that is active should give way. The others are held at their bounds.
    pub gives_way: &'r dyn Fn(usize) -> bool,
    /// The units' rows, if those are looser too.
    pub blocks: Option<&'r UnitBlocks>,
}

/// A direction in which the objective falls, while the other active rows stay at their bounds.
pub(in crate::dispatch) struct Descent {
    /// By unit.
    pub direction: Vec<Affine>,
    /// The objective's fall for each unit of step, at the start.
    pub rate: f64,
    /// The most MW by which one unit of step passes a row of the solved problem.
    pub excess: f64,
    /// Up to this step the objective keeps falling, and all rows that the solver knows hold.
    pub longest: f64,
}

impl DualNewton<'_> {
    /// For a solver at its optimum. None if nothing gives way, or if the active rows are dependent.
    pub fn descent(&self, relaxation: &Relaxation) -> Option<Descent> {
        let (units, coupling) = (&self.units, &self.coupling);
        let blocks = relaxation.blocks.unwrap_or(&units.blocks);
        if !blocks.has_layout_of(&units.blocks) {
            return None;
        }
        let mut descent = Descent {
            direction: vec![Affine::ZERO; units.states.len()],
            rate: 0.0,
            excess: 0.0,
            longest: f64::INFINITY,
        };
        let mut wanted = vec![0.0; coupling.active.len()];
        for (column, &row) in coupling.active.iter().enumerate().filter(|(_, row)| (relaxation.gives_way)(**row)) {
            (wanted[column], descent.excess) = (1.0, 1.0);
            descent.rate += coupling.rows[row].multiplier;
        }
        let mut from_free_units = wanted.clone();
        if relaxation.blocks.is_some() {
            self.use_new_room(blocks, &mut descent);
            let changes = coupling.changes_under(&descent.direction);
            from_free_units.iter_mut().zip(&coupling.active).for_each(|(wanted, &row)| *wanted -= changes[row]);
        }
        if descent.rate <= 0.0 {
            return None;
        }
        self.hessian.moves_for(from_free_units).for_each(|(unit, moved)| descent.direction[unit] += moved);

        let (room, mut longest) = (0.5 * self.tolerance(), f64::INFINITY);
        let mut stop_at = |excess: f64, speed: f64| {
            if speed > 0.0 {
                longest = longest.min((room - excess.min(0.0)) / speed);
            }
        };
        let mut curvature = 0.0;
        for (unit, &moved) in descent.direction.iter().enumerate().filter(|(_, moved)| **moved != Affine::ZERO) {
            let block = blocks.get(unit);
            curvature += moved.dot(block.cost.curvature.times(moved));
            for (row, &is_exceeded) in block.rows.iter().zip(units.exceeded(&block)) {
                let sign = orientation(is_exceeded);
                stop_at(sign * row.excess(units.states[unit].decision), sign * row.normal.dot(moved));
            }
        }
        let speeds = coupling.changes_under(&descent.direction);
        if coupling.active.iter().zip(wanted).any(|(&row, wanted)| (speeds[row] - wanted).abs() > ACCURACY) {
            return None;
        }
        for (index, row) in coupling.rows.iter().enumerate() {
            if row.status != RowStatus::Active && !(relaxation.is_removed)(index) {
                let sign = orientation(row.status == RowStatus::Exceeded);
                let speed = if row.plane.is_equality() { speeds[index].abs() } else { sign * speeds[index] };
                stop_at(sign * coupling.excess(row), speed);
            }
        }
        descent.direction.resize(blocks.len(), Affine::ZERO);
        descent.longest = longest.min(descent.rate / curvature);
        Some(descent)
    }

    /// Moves each unit whose active rows are slack in the looser `blocks` out to where those rows now lie.
    fn use_new_room(&self, blocks: &UnitBlocks, descent: &mut Descent) {
        for (unit, state) in self.units.states.iter().enumerate() {
            let slack = |row: u32| -blocks.get(unit).rows[row as usize].excess(state.decision);
            let room = state.face.rows().map(|row| row.map(slack).filter(|&mw| mw > self.tolerance()).unwrap_or(0.0));
            if room == [0.0; 2] {
                continue;
            }
            descent.direction[unit] = match state.face {
                Face::Edge(row) => off_edge(&self.units.blocks.get(unit), row) * room[0],
                _ => state.vertex_move(room),
            };
            descent.rate += state.multipliers[0] * room[0] + state.multipliers[1] * room[1];
            descent.excess = descent.excess.max(room[0]).max(room[1]);
        }
    }
}

/// The cheapest move that passes an edge by 1 MW.
fn off_edge(block: &UnitBlock, row: u32) -> Affine {
    let normal = block.rows[row as usize].normal;
    let direction = normal.times(block.cost.curvature.reciprocal());
    direction * direction.dot(normal).recip()
}
