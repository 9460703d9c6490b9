//! A flow that has a limit: a branch, in the whole grid or after the outage of another.

use super::System;
use std::rc::Rc;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Line {
    pub branch: usize,
    /// The branch that is out, and the share of its flow that moves here.
    pub outage: Option<(usize, f64)>,
}

/// Tells lines apart.
pub(super) type LineKey = (usize, Option<usize>);

impl Line {
    pub fn intact(branch: usize) -> Self {
        Self { branch, outage: None }
    }

    pub fn key(&self) -> LineKey {
        (self.branch, self.outage.map(|outage| outage.0))
    }

    /// The flow as a weighted sum of flows in the whole grid.
    pub(super) fn parts(&self) -> impl Iterator<Item = (usize, f64)> + use<> {
        [(self.branch, 1.0)].into_iter().chain(self.outage)
    }

    pub fn rating(&self, system: &System) -> f64 {
        if self.outage.is_some() { system.emergency_rating(self.branch) } else { system.ratings[self.branch] }
    }

    /// The nominal flow and the response, from those of every branch.
    pub(super) fn flow(&self, flows: &[[f64; 2]]) -> [f64; 2] {
        [0, 1].map(|part| self.parts().map(|(branch, share)| share * flows[branch][part]).sum())
    }

    pub(super) fn fixed_flow(&self, system: &System) -> f64 {
        self.parts().map(|(branch, share)| share * system.fixed_flows[branch]).sum()
    }

    /// By region, the flow that a relative error of 1 adds.
    pub(super) fn wind_flows(&self, system: &System) -> Vec<f64> {
        let mut flows = system.wind_flows(self.branch).to_vec();
        if let Some((branch, share)) = self.outage {
            flows.iter_mut().zip(system.wind_flows(branch)).for_each(|(flow, moved)| *flow += share * moved);
        }
        flows
    }

    /// The same, net of the units' `response` to the total error.
    pub(super) fn net_wind_flows(&self, system: &System, response: f64) -> Vec<f64> {
        let mut flows = self.wind_flows(system);
        let forecasts = &system.islands[system.island_of(self.branch)].forecasts;
        flows.iter_mut().zip(forecasts).for_each(|(flow, forecast)| *flow -= response * forecast);
        flows
    }

    /// By unit, the flow that 1 MW of output adds. It costs one sparse solve.
    pub(super) fn unit_flows(&self, system: &System) -> Rc<[f64]> {
        let by_node = system.network.sensitivity(self.parts());
        system.units.iter().map(|unit| by_node[unit.node]).collect()
    }

    pub fn name(&self, system: &System) -> String {
        let name = system.branch_name(self.branch);
        match self.outage {
            Some((outage, _)) => format!("{name} after the outage of {}", system.branch_name(outage)),
            None => name,
        }
    }
}
