//! A solved problem, and what can be read from it.

use super::affine::Affine;
use super::model::{LineLimit, TotalErrors};
use super::solvers::ActiveSet;
use super::system::System;

#[derive(Clone)]
pub(crate) struct Optimum {
    /// By unit with room to move, its set-point and its participation factor.
    pub(super) decisions: Vec<Affine>,
    /// The generation cost in $/h.
    pub cost: f64,
    /// By branch.
    pub(super) flows: Vec<Affine>,
    /// The line limits that bind, with their multipliers in typical prices.
    pub(super) binding: Vec<(LineLimit, f64)>,
    /// The other limits that the solve looked at. A like problem is likely to need them.
    pub(super) watched: Vec<LineLimit>,
    /// By island, what the balance rows charge for a unit's decisions, in typical prices.
    pub(super) balance_prices: Vec<Affine>,
    /// By island.
    pub(super) totals: Vec<TotalErrors>,
    pub(super) active_set: ActiveSet,
}

/// What one unit is told to do.
#[derive(Debug, Clone, Copy)]
pub(crate) struct UnitSchedule {
    /// Index into `Grid::units`.
    pub unit: usize,
    pub set_point: f64,
    pub participation: f64,
}

/// Every dispatchable unit, by rising index.
pub(crate) type Schedule = Vec<UnitSchedule>;

/// A locational marginal price (LMP) in $/MWh.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Lmp {
    /// The price at the island's reference bus.
    pub energy: f64,
    pub congestion: f64,
}

impl Optimum {
    pub fn schedule(&self, system: &System) -> Schedule {
        // Adding 0 turns −0 into 0.
        let movable = system.units.iter().zip(&self.decisions).map(|(unit, decision)| UnitSchedule {
            unit: unit.index,
            set_point: decision.nominal + 0.0,
            participation: decision.response + 0.0,
        });
        let fixed = system.fixed_units.iter().map(|unit| UnitSchedule {
            unit: unit.index,
            set_point: unit.min,
            participation: 0.0,
        });
        let mut schedule: Schedule = movable.chain(fixed).collect();
        schedule.sort_by_key(|entry| entry.unit);
        schedule
    }

    /// By branch, the flow at the forecast.
    pub fn nominal_flows(&self) -> impl Iterator<Item = f64> {
        self.flows.iter().map(|flow| flow.nominal)
    }

    /// The limits that bind, each with what 1 MW more of rating would save in $/h.
    pub fn shadow_prices(&self, system: &System) -> impl Iterator<Item = (&LineLimit, f64)> {
        self.binding.iter().map(|(limit, multiplier)| (limit, multiplier * system.price))
    }

    /// For each bus in service, its index and its LMP. An island in which no unit can move has none.
    pub fn lmps(&self, system: &System) -> Vec<(usize, Option<Lmp>)> {
        let weighted = self.shadow_prices(system).flat_map(|(limit, price)| {
            limit.line.parts().map(move |(branch, share)| (branch, -limit.side.sign() * price * share))
        });
        let congestion = system.network.sensitivity(weighted);
        let lmp = |bus: usize| {
            let island = system.network.topology.island_of(bus);
            let energy = -self.balance_prices[island].nominal * system.price + 0.0;
            let lmp = Lmp { energy, congestion: congestion[system.network.node(bus)] + 0.0 };
            (bus, system.islands[island].has_units.then_some(lmp))
        };
        (0..system.grid.buses.len()).filter(|&bus| system.grid.buses[bus].in_service).map(lmp).collect()
    }
}
