//! The fixed data of a dispatch problem: everything but the scenarios.

use super::cost::{Curve, typical_price};
use super::{Participation, Rules};
use crate::grid::{Cost, Grid, Network};
use crate::vector::short_dot;
use crate::{Error, Result};

/// The tie-break raises a unit's marginal cost by at most this share of the typical price, across its range.
const TIE_BREAK: f64 = 5e-8;
/// The share of an island's wind forecast by which the tie-break weighs participation against set-points.
const TYPICAL_ERROR: f64 = 0.03;

/// The farms of each region, as (bus index, forecast in MW).
pub(crate) type Farms = [Vec<(usize, f64)>];

pub(crate) struct System<'a> {
    pub grid: &'a Grid,
    pub network: &'a Network,
    pub rules: &'a Rules,
    /// The units with room to move. Those without are part of `fixed_flows` and of each island's demand.
    pub(super) units: Vec<Unit>,
    pub(super) islands: Vec<Island>,
    pub(super) regions: usize,
    /// By branch and then region, the flow that a relative error of 1 adds.
    wind_flows: Vec<f64>,
    /// By branch, the flow from all but `units`, with the reference bus making up the balance.
    pub(super) fixed_flows: Vec<f64>,
    /// By branch; infinite where there is no limit.
    pub(super) ratings: Vec<f64>,
    pub(super) branch_islands: Vec<u32>,
    /// In $/MWh. The solver sees costs divided by it.
    pub(super) price: f64,
    pub(super) fixed_cost: f64,
    /// MW by which the solver may miss a limit.
    pub(super) tolerance: f64,
}

pub(super) struct Unit {
    /// Index into `Grid::units`.
    pub index: usize,
    pub node: usize,
    pub island: usize,
    /// Finite: a missing limit is set far beyond any sensible dispatch.
    pub min: f64,
    pub max: f64,
    pub ramp: f64,
    /// The unit's weight in the tie-break: its range, or the grid's load where the range only stands for "no limit".
    pub span: f64,
    pub curve: Curve,
}

#[derive(Clone, Default)]
pub(super) struct Island {
    /// What the units with room to move must produce.
    pub demand: f64,
    /// By region, the forecast here: the total error is their product with the relative errors.
    pub forecasts: Vec<f64>,
    /// Participation times this many MW is the solver's variable `r`.
    pub typical_error: f64,
    pub has_units: bool,
}

impl<'a> System<'a> {
    pub fn new(grid: &'a Grid, units: &[(usize, Cost)], farms: &Farms, rules: &'a Rules) -> Result<Self> {
        let network = grid.network()?;
        let topology = &network.topology;
        let blank = Island { forecasts: vec![0.0; farms.len()], ..Island::default() };
        let mut islands = vec![blank; topology.references.len()];
        let mut injections = vec![0.0; network.ground() + 1];
        let mut inject = |bus: usize, mw: f64| {
            injections[network.node(bus)] += mw;
            islands[topology.island_of(bus)].demand -= mw;
        };
        let mut load = 0.0;
        for (index, bus) in grid.buses.iter().enumerate().filter(|(_, bus)| bus.in_service) {
            let mw = bus.load_mw * rules.load_scale + bus.shunt_mw;
            inject(index, -mw);
            load += mw.abs();
        }
        farms.iter().flatten().for_each(|&(bus, forecast)| inject(bus, forecast));

        let limits = units.iter().flat_map(|(index, _)| [grid.units[*index].min_mw, grid.units[*index].max_mw]);
        let size = if load > 0.0 { load } else { limits.filter(|mw| mw.is_finite()).fold(1.0, |a, b| b.abs().max(a)) };
        let (mut movable, mut fixed_cost) = (Vec::with_capacity(units.len()), 0.0);
        for (index, cost) in units {
            let unit = &grid.units[*index];
            let (min, max) = finite_limits(unit.min_mw, unit.max_mw, size);
            let curve = Curve::new(cost, min, max, rules.constant_cost);
            if min == max {
                inject(unit.bus, min);
                fixed_cost += curve.at(min);
                continue;
            }
            let ramp = rules.ramp.limit(unit);
            let (node, island) = (network.node(unit.bus), topology.island_of(unit.bus));
            let span = if max - min <= 10.0 * size { max - min } else { size };
            movable.push(Unit { index: *index, node, island, min, max, ramp, span, curve });
        }
        movable.iter().for_each(|unit| islands[unit.island].has_units = true);
        for (region, farms) in farms.iter().enumerate() {
            farms.iter().for_each(|&(bus, forecast)| islands[topology.island_of(bus)].forecasts[region] += forecast);
        }
        for island in &mut islands {
            let wind: f64 = island.forecasts.iter().map(|forecast| forecast.abs()).sum();
            island.typical_error = if wind > 0.0 { TYPICAL_ERROR * wind } else { 1.0 };
        }

        let price = typical_price(&movable, islands.iter().map(|island| island.demand).sum());
        if !(price.is_finite() && size.is_finite()) {
            return Err(Error::input(format!(
                "{}: loads or costs are too large to compute with; check them",
                grid.name
            )));
        }
        movable.iter_mut().for_each(|unit| unit.curve.scale_kinks(price));
        let rating = |branch: &crate::grid::Branch| match branch.in_service {
            true => branch.rating_mw * rules.line_scale,
            false => f64::INFINITY,
        };
        let island = |branch: &crate::grid::Branch| if branch.in_service { topology.island_of(branch.from) } else { 0 };
        Ok(Self {
            grid,
            network,
            rules,
            units: movable,
            islands,
            regions: farms.len(),
            wind_flows: wind_flows(grid, network, farms),
            fixed_flows: fixed_flows(grid, network, &injections),
            ratings: grid.branches.iter().map(rating).collect(),
            branch_islands: grid.branches.iter().map(|branch| island(branch) as u32).collect(),
            price,
            fixed_cost,
            tolerance: (1e-13 * size).max(1e-8),
        })
    }

    /// By region, the flow on a branch that a relative error of 1 adds.
    #[inline(always)]
    pub(super) fn wind_flows(&self, branch: usize) -> &[f64] {
        &self.wind_flows[branch * self.regions..][..self.regions]
    }

    pub(super) fn island_of(&self, branch: usize) -> usize {
        self.branch_islands[branch] as usize
    }

    /// The total error in MW on an island.
    pub(super) fn total_error(&self, island: usize, errors: &[f64]) -> f64 {
        short_dot(&self.islands[island].forecasts, errors)
    }

    /// The limit on a branch after an outage.
    pub(super) fn emergency_rating(&self, branch: usize) -> f64 {
        let (branch, rules) = (&self.grid.branches[branch], self.rules);
        if branch.in_service { branch.emergency_mw * rules.line_scale * rules.emergency_scale } else { f64::INFINITY }
    }

    /// A unit's polygon and cost as the solver wants them, for total errors from `lull` to `gust` MW.
    pub(super) fn shape<'u>(&self, unit: &'u Unit, [lull, gust]: [f64; 2], costless: bool) -> super::solver::Shape<'u> {
        let scale = self.islands[unit.island].typical_error;
        let errors = [lull.min(0.0) / scale, gust.max(0.0) / scale];
        let fastest = unit.ramp / errors[1].max(-errors[0]);
        let slowest = if self.rules.participation == Participation::Free { -fastest } else { 0.0 };
        let tie_break = TIE_BREAK / unit.span;
        let (linear, quadratic, kinks) = match costless {
            true => (0.0, 0.0, &[][..]),
            false => (unit.curve.linear, unit.curve.quadratic, &unit.curve.scaled_kinks[..]),
        };
        super::solver::Shape {
            min: unit.min,
            max: unit.max,
            errors,
            response: [slowest, fastest],
            slope: linear / self.price - tie_break * unit.resting_output(),
            stiffness: [2.0 * quadratic / self.price + tie_break, tie_break],
            kinks,
        }
    }

    pub(super) fn cost(&self, set_points: &[f64]) -> f64 {
        self.fixed_cost + self.units.iter().zip(set_points).map(|(unit, &mw)| unit.curve.at(mw)).sum::<f64>()
    }

    /// By branch, the flow at the forecast and the flow that 1 MW of total error takes away through participation,
    /// from the node, set-point and participation of each unit.
    pub(super) fn flows(&self, by_node: impl Iterator<Item = (usize, [f64; 2])>) -> Vec<[f64; 2]> {
        let angles = self.network.angles(|injections: &mut [[f64; 2]]| {
            for (node, [mw, share]) in by_node {
                injections[node][0] += mw;
                injections[node][1] += share;
            }
        });
        let flows = self.network.flows(&angles).zip(&self.fixed_flows);
        flows.map(|([nominal, response], fixed)| [nominal + fixed, response]).collect()
    }

    /// A branch as users know it.
    pub fn branch_name(&self, branch: usize) -> String {
        let [from, to] = self.branch_buses(branch);
        format!("branch {} (bus {from} to {to})", branch + 1)
    }

    pub fn branch_buses(&self, branch: usize) -> [u64; 2] {
        let branch = &self.grid.branches[branch];
        [branch.from, branch.to].map(|bus| self.grid.buses[bus].number)
    }
}

impl Island {
    pub fn has_wind(&self) -> bool {
        self.forecasts.iter().any(|&forecast| forecast != 0.0)
    }
}

impl Unit {
    /// The output from which the tie-break measures: units that tie share out the rest by their spans.
    pub fn resting_output(&self) -> f64 {
        if self.max - self.min > self.span { 0f64.clamp(self.min, self.max) } else { self.min }
    }
}

fn finite_limits(min: f64, max: f64, size: f64) -> (f64, f64) {
    let far = 100.0 * size;
    (min.max(max.min(0.0) - far), max.min(min.max(0.0) + far))
}

fn fixed_flows(grid: &Grid, network: &Network, injections: &[f64]) -> Vec<f64> {
    let shift_flow = |branch: usize| -network.link(branch).2 * grid.branches[branch].shift_radians * grid.base_mva;
    let angles = network.angles(|values: &mut [[f64; 1]]| {
        values.as_flattened_mut().copy_from_slice(injections);
        for branch in 0..grid.branches.len() {
            let (from, to, _) = network.link(branch);
            values[from][0] -= shift_flow(branch);
            values[to][0] += shift_flow(branch);
        }
    });
    network.flows(&angles).enumerate().map(|(branch, [flow])| flow + shift_flow(branch)).collect()
}

fn wind_flows(grid: &Grid, network: &Network, farms: &Farms) -> Vec<f64> {
    const BATCH: usize = 8;
    let mut table = vec![0.0; grid.branches.len() * farms.len()];
    for (batch, regions) in farms.chunks(BATCH).enumerate() {
        let angles = network.angles(|injections: &mut [[f64; BATCH]]| {
            for (region, farms) in regions.iter().enumerate() {
                farms.iter().for_each(|&(bus, forecast)| injections[network.node(bus)][region] += forecast);
            }
        });
        for (row, flows) in table.chunks_exact_mut(farms.len()).zip(network.flows(&angles)) {
            row[batch * BATCH..].iter_mut().zip(flows).for_each(|(entry, flow)| *entry = flow);
        }
    }
    table
}
