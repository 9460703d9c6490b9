//! Whatever decides a set-point and a participation factor: a unit of the grid, or one that the model adds.

use super::cost::Curve;

pub(in crate::dispatch) struct Unit {
    pub role: Role,
    pub node: usize,
    pub island: usize,
    /// The range of the set-point. It is finite: a missing limit is set far beyond any sensible dispatch.
    pub min: f64,
    pub max: f64,
    /// The unit's weight in the tie-break: its range, or the grid's load where the range only stands for "no limit".
    pub span: f64,
    pub curve: Curve,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::dispatch) enum Role {
    /// With its index into `Grid::units`.
    Real(usize),
    /// Takes back output of this farm of this region.
    Curtailment { region: usize, farm: usize },
    /// Sheds the load of this bus.
    Shortage { bus: usize },
    /// One end of a DC line.
    DcTerminal,
}

impl Unit {
    /// Its index into `Grid::units`, unless the model has added it.
    pub fn real(&self) -> Option<usize> {
        if let Role::Real(index) = self.role { Some(index) } else { None }
    }

    /// Whether its cost is a penalty, and not a cost of generation.
    pub fn is_penalty(&self) -> bool {
        matches!(self.role, Role::Curtailment { .. } | Role::Shortage { .. })
    }

    /// The output at which the unit's tie-break is least. Units of equal price share the rest by their spans.
    pub fn resting_output(&self) -> f64 {
        let starts_at_minimum = self.real().is_some() && self.max - self.min <= self.span;
        if starts_at_minimum { self.min } else { 0f64.clamp(self.min, self.max) }
    }
}
