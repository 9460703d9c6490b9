//! What a file says about voltage angles. The model has no limits on them, and says so where that could matter.

use std::f64::consts::TAU;

use super::Grid;
use crate::input::{counted, listed};

/// Limits on the angle across a branch, in radians.
#[derive(Debug, Clone)]
pub(crate) struct AngleLimit {
    /// Index into `Grid::branches`.
    branch: usize,
    least: f64,
    most: f64,
}

impl AngleLimit {
    /// As in MATPOWER, two zeros are no limit, and neither is a whole turn.
    pub(super) fn new(branch: usize, least: f64, most: f64) -> Option<Self> {
        let is_limit = (least > -TAU || most < TAU) && (least, most) != (0.0, 0.0);
        let least = if least > -TAU { least } else { f64::NEG_INFINITY };
        is_limit.then_some(Self { branch, least, most: if most < TAU { most } else { f64::INFINITY } })
    }
}

impl Grid {
    /// Names the limits that a flow could reach within its rating times `line_scale`. The others change no dispatch.
    pub(crate) fn angle_limit_note(&self, line_scale: f64) -> Option<String> {
        let can_bind = |limit: &&AngleLimit| {
            let branch = &self.branches[limit.branch];
            let swing = branch.rating_mw * line_scale / self.base_mva * branch.reactance.abs();
            branch.in_service
                && (branch.shift_radians - swing < limit.least || branch.shift_radians + swing > limit.most)
        };
        let rows: Vec<usize> = self.angle_limits.iter().filter(can_bind).map(|limit| limit.branch + 1).collect();
        (!rows.is_empty()).then(|| {
            let (name, branches, rows) = (&self.name, counted(rows.len(), "branch", "branches"), listed(&rows));
            format!("{name}: the model leaves out angle-difference limits, which could bind on {branches} (row {rows})")
        })
    }

    /// MATPOWER and PowerModels fix the angle of every reference bus, which constrains the flows between two of them.
    pub(super) fn note_further_references(&mut self) {
        if self.buses.iter().filter(|bus| bus.is_reference).count() < 2 {
            return;
        }
        let topology = self.live_topology();
        let references = (0..self.buses.len()).filter(|&bus| self.buses[bus].is_reference);
        let further = references.filter(|&bus| topology.reference_of(bus) != bus);
        let numbers: Vec<u64> = further.map(|bus| self.buses[bus].number).collect();
        if !numbers.is_empty() {
            let buses = listed(&numbers);
            self.note_left_out(format!("the fixed angle of bus {buses}, since an island has only one reference bus"));
        }
    }
}
