//! A solved problem, and what can be read from it.

use super::sets::{Aim, Extreme};
use super::solver::Faces;
use super::{Line, System};

/// One side of a line's limit at one point of the error set.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Limit {
    pub line: Line,
    /// 1 for the flow's own direction, −1 against it.
    pub side: f64,
    pub point: Extreme,
}

impl Limit {
    /// By how many MW a nominal flow and a response pass the limit.
    pub(super) fn overload(&self, system: &System, [nominal, response]: [f64; 2]) -> f64 {
        self.side * nominal + Aim { side: self.side, response }.reach(&self.point) - self.line.rating(system)
    }

    pub(super) fn is_same(&self, other: &Self) -> bool {
        (self.line.key(), self.side, self.point.total, self.point.push)
            == (other.line.key(), other.side, other.point.total, other.point.push)
    }
}

#[derive(Clone)]
pub(crate) struct Optimum {
    /// By unit with room to move.
    pub(super) set_points: Vec<f64>,
    pub(super) participation: Vec<f64>,
    pub cost: f64,
    /// By branch, the nominal flow and the response.
    pub(super) flows: Vec<[f64; 2]>,
    /// The limits that bind, with their multipliers in typical prices.
    pub(super) limits: Vec<(Limit, f64)>,
    /// By island, the multipliers of the balance and of the sum of participation.
    pub(super) balances: Vec<[f64; 2]>,
    /// By island, the points of least and greatest total error.
    pub(super) totals: Vec<[Extreme; 2]>,
    pub(super) faces: Faces,
}

/// The set-point and the participation factor of every unit, by index into `Grid::units`.
pub(crate) type Schedule = Vec<(usize, f64, f64)>;

impl Optimum {
    /// For the units at `indices`, which rise and include all with room to move.
    pub fn schedule(&self, system: &System, indices: impl Iterator<Item = usize>) -> Schedule {
        let mut movable = system.units.iter().enumerate().peekable();
        let entry = |index: usize| match movable.next_if(|(_, unit)| unit.index == index) {
            // Adding 0 turns −0 into 0.
            Some((at, _)) => (index, self.set_points[at] + 0.0, self.participation[at] + 0.0),
            None => (index, system.grid.units[index].min_mw, 0.0),
        };
        indices.map(entry).collect()
    }

    /// By branch, the flow at the forecast.
    pub fn nominal_flows(&self) -> impl Iterator<Item = f64> {
        self.flows.iter().map(|flow| flow[0])
    }

    /// The limits that bind, each with what 1 MW more of rating would save in $/h.
    pub fn shadow_prices(&self, system: &System) -> impl Iterator<Item = (&Limit, f64)> {
        self.limits.iter().map(|(limit, multiplier)| (limit, multiplier * system.price))
    }

    /// For each bus in service, its index and the energy and congestion parts of its price in $/MWh.
    /// An island in which no unit can move has no prices.
    pub fn prices(&self, system: &System) -> Vec<(usize, Option<[f64; 2]>)> {
        let weighted = self.shadow_prices(system).flat_map(|(limit, price)| {
            limit.line.parts().map(move |(branch, share)| (branch, -limit.side * price * share))
        });
        let congestion = system.network.sensitivity(weighted);
        let price = |bus: usize| {
            let island = system.network.topology.island_of(bus);
            let parts = [-self.balances[island][0] * system.price, congestion[system.network.node(bus)]];
            (bus, system.islands[island].has_units.then_some(parts.map(|part| part + 0.0)))
        };
        (0..system.grid.buses.len()).filter(|&bus| system.grid.buses[bus].in_service).map(price).collect()
    }
}
