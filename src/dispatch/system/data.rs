//! A grid with its units, its uncertain sources and its rules, in the numbers that the model needs.

use super::cost::Curve;
use super::line::Line;
use super::source::Uncertainty;
use super::unit::{Role, Unit};
use crate::dispatch::affine::Affine;
use crate::dispatch::interval::Interval;
use crate::dispatch::rules::Rules;
use crate::grid::{Cost, DcLine, Grid, Network};
use crate::vector::short_dot;
use crate::{Error, Result};

/// The relative error by which the tie-break weighs participation against set-points.
const TYPICAL_ERROR: f64 = 0.03;

pub(crate) struct System<'a> {
    pub grid: &'a Grid,
    pub network: &'a Network,
    pub rules: &'a Rules,
    pub uncertainty: Uncertainty,
    /// The units with room to move, the grid's own first.
    pub(in crate::dispatch) units: Vec<Unit>,
    /// The units with `pmin = pmax`. Their output is already in `fixed_flows` and taken off each island's demand.
    pub(in crate::dispatch) fixed_units: Vec<Unit>,
    pub(in crate::dispatch) dc_links: Vec<DcLink<'a>>,
    pub(in crate::dispatch) islands: Vec<Island>,
    pub(in crate::dispatch) regions: usize,
    /// By branch and then region, the flow that a relative error of 1 adds.
    region_flows: Vec<f64>,
    /// By branch, the flow from all but `units`, with the reference bus making up the balance.
    pub(in crate::dispatch) fixed_flows: Vec<f64>,
    branch_islands: Vec<u32>,
    /// The typical price in $/MWh, from [`typical_price`]. The solver sees costs divided by it.
    pub(in crate::dispatch) price: f64,
    /// MW by which the solver may miss a limit.
    pub(in crate::dispatch) tolerance: f64,
    /// The grid's load in MW, which is the scale of all power.
    size: f64,
    /// The MW that stand for a missing limit.
    far: f64,
}

/// A DC line, and the places in `System::units` of its `from` and its `to` end.
pub(in crate::dispatch) struct DcLink<'a> {
    pub line: &'a DcLine,
    pub terminals: [usize; 2],
}

impl DcLink<'_> {
    /// Each terminal with its weight in the equality `(1 − loss share) g_from + g_to = −fixed loss`.
    pub fn weights(&self) -> [(usize, f64); 2] {
        [(self.terminals[0], 1.0 - self.line.loss_share), (self.terminals[1], 1.0)]
    }
}

#[derive(Clone, Default)]
pub(in crate::dispatch) struct Island {
    /// What the units with room to move must produce.
    pub demand: f64,
    /// By region, the MW that a relative error of 1 adds here. The total error is their product with the errors.
    pub error_mw: Vec<f64>,
    /// In MW. It puts participation factors on the scale of set-points.
    pub typical_error: f64,
    pub has_units: bool,
}

impl<'a> System<'a> {
    /// The system has only the grid's own `units` at first. The model adds its units afterwards.
    pub(in crate::dispatch) fn new(
        grid: &'a Grid,
        units: &[(usize, Cost)],
        uncertainty: Uncertainty,
        rules: &'a Rules,
    ) -> Result<Self> {
        let network = grid.network()?;
        let topology = &network.topology;
        let regions = uncertainty.regions.len();
        let blank = Island { error_mw: vec![0.0; regions], ..Island::default() };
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
        for (_, source) in uncertainty.sources() {
            inject(source.bus, source.farm.map_or(0.0, |farm| farm.forecast_mw));
        }

        let limits = units.iter().flat_map(|(index, _)| [grid.units[*index].min_mw, grid.units[*index].max_mw]);
        let size = if load > 0.0 { load } else { limits.filter(|mw| mw.is_finite()).fold(1.0, |a, b| b.abs().max(a)) };
        let far = far_mw(size, units.iter().map(|(index, _)| &grid.units[*index]));
        let (mut movable, mut fixed_units) = (Vec::with_capacity(units.len()), Vec::new());
        for (index, cost) in units {
            let unit = &grid.units[*index];
            let (min, max) = finite_limits(rules.min_output(unit), unit.max_mw, far);
            let curve = Curve::new(cost, min, max, rules.constant_cost);
            if min == max {
                inject(unit.bus, min);
            }
            let (node, island) = (network.node(unit.bus), topology.island_of(unit.bus));
            let list = if min == max { &mut fixed_units } else { &mut movable };
            list.push(Unit { role: Role::Real(*index), node, island, min, max, span: span(max - min, size), curve });
        }
        movable.iter().for_each(|unit| islands[unit.island].has_units = true);
        for (region, source) in uncertainty.sources() {
            islands[topology.island_of(source.bus)].error_mw[region] += source.error_mw;
        }
        for island in &mut islands {
            let uncertain_mw: f64 = island.error_mw.iter().map(|mw| mw.abs()).sum();
            island.typical_error = if uncertain_mw > 0.0 { TYPICAL_ERROR * uncertain_mw } else { 1.0 };
        }

        let price = typical_price(&movable, islands.iter().map(|island| island.demand).sum());
        if !(price.is_finite() && size.is_finite()) {
            return Err(Error::input(format!(
                "{}: loads or costs are too large to compute with; check them",
                grid.name
            )));
        }
        let island = |branch: &crate::grid::Branch| if branch.in_service { topology.island_of(branch.from) } else { 0 };
        Ok(Self {
            grid,
            network,
            rules,
            units: movable,
            fixed_units,
            dc_links: Vec::new(),
            islands,
            regions,
            region_flows: region_flows(grid, network, &uncertainty),
            uncertainty,
            fixed_flows: fixed_flows(grid, network, &injections),
            branch_islands: grid.branches.iter().map(|branch| island(branch) as u32).collect(),
            price,
            tolerance: (1e-13 * size).max(1e-8),
            size,
            far,
        })
    }

    /// A unit that is not the grid's own. `span_mw` is its weight in the tie-break, and positive.
    pub(in crate::dispatch) fn unit_at(
        &self,
        bus: usize,
        role: Role,
        range: Interval,
        span_mw: f64,
        cost: &Cost,
    ) -> Unit {
        let (min, max) = finite_limits(range.low, range.high, self.far);
        let (node, island) = (self.network.node(bus), self.network.topology.island_of(bus));
        let curve = Curve::new(cost, min, max, self.rules.constant_cost);
        Unit { role, node, island, min, max, span: span(span_mw, self.size), curve }
    }

    /// Returns the unit's index in `units`.
    pub(in crate::dispatch) fn add_unit(&mut self, unit: Unit) -> usize {
        self.islands[unit.island].has_units = true;
        self.units.push(unit);
        self.units.len() - 1
    }

    /// By region, the flow on a branch that a relative error of 1 adds.
    #[inline(always)]
    pub(in crate::dispatch) fn region_flows(&self, branch: usize) -> &[f64] {
        &self.region_flows[branch * self.regions..][..self.regions]
    }

    #[inline(always)]
    pub(in crate::dispatch) fn island_of(&self, branch: usize) -> usize {
        self.branch_islands[branch] as usize
    }

    /// The total error in MW on an island.
    pub(in crate::dispatch) fn total_error(&self, island: usize, errors: &[f64]) -> f64 {
        short_dot(&self.islands[island].error_mw, errors)
    }

    /// The generation cost in $/h, from the decisions of the units with room to move.
    pub(in crate::dispatch) fn cost(&self, decisions: &[Affine]) -> f64 {
        let fixed: f64 = self.fixed_units.iter().map(|unit| unit.curve.at(unit.min)).sum();
        fixed + self.cost_of_units(decisions, |unit| !unit.is_penalty())
    }

    /// What curtailment and shortage cost, in $/h.
    pub(in crate::dispatch) fn penalties(&self, decisions: &[Affine]) -> f64 {
        self.cost_of_units(decisions, Unit::is_penalty) + 0.0
    }

    fn cost_of_units(&self, decisions: &[Affine], counts: impl Fn(&Unit) -> bool) -> f64 {
        let counted = self.units.iter().zip(decisions).filter(|(unit, _)| counts(unit));
        counted.map(|(unit, decision)| unit.curve.at(decision.nominal)).sum()
    }

    /// By branch, the flow at the forecast and its response to the total error, from the units' nodes and decisions.
    pub(in crate::dispatch) fn flows(&self, by_node: impl Iterator<Item = (usize, Affine)>) -> Vec<Affine> {
        let angles = self.network.angles(|injections: &mut [[f64; 2]]| {
            for (node, decision) in by_node {
                injections[node][0] += decision.nominal;
                injections[node][1] += decision.response;
            }
        });
        let flows = self.network.flows(&angles).zip(&self.fixed_flows);
        flows.map(|([nominal, response], fixed)| Affine::new(nominal + fixed, response)).collect()
    }

    /// The same from the decisions of the units with room to move.
    pub(in crate::dispatch) fn flows_under(&self, decisions: &[Affine]) -> Vec<Affine> {
        self.flows(self.units.iter().zip(decisions).map(|(unit, &decision)| (unit.node, decision)))
    }

    pub(in crate::dispatch) fn fixed_flow(&self, line: &Line) -> f64 {
        line.parts().map(|(branch, share)| share * self.fixed_flows[branch]).sum()
    }

    /// By region, the flow on a line that a relative error of 1 adds at the farms and the loads.
    pub(in crate::dispatch) fn error_flows(&self, line: &Line) -> Vec<f64> {
        let mut flows = self.region_flows(line.branch).to_vec();
        if let Some(outage) = line.outage {
            flows
                .iter_mut()
                .zip(self.region_flows(outage.branch))
                .for_each(|(flow, moved)| *flow += outage.lodf * moved);
        }
        flows
    }

    /// The same, net of the units' `response` to the total error.
    pub(in crate::dispatch) fn net_error_flows(&self, line: &Line, response: f64) -> Vec<f64> {
        let mut flows = self.error_flows(line);
        let error_mw = &self.islands[self.island_of(line.branch)].error_mw;
        flows.iter_mut().zip(error_mw).for_each(|(flow, mw)| *flow -= response * mw);
        flows
    }

    /// A line as users know it.
    pub fn line_name(&self, line: &Line) -> String {
        let name = self.branch_name(line.branch);
        match line.outage {
            Some(outage) => format!("{name} after the outage of {}", self.branch_name(outage.branch)),
            None => name,
        }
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
    pub fn has_errors(&self) -> bool {
        self.error_mw.iter().any(|&mw| mw != 0.0)
    }
}

/// About the mean price of serving `demand` from the cheapest units. It depends on no scenario, so that the
/// tie-break, which it scales, does not either.
fn typical_price(units: &[Unit], demand: f64) -> f64 {
    let offer = |unit: &Unit| (unit.curve.marginal(unit.resting_output() + unit.span / 2.0), unit.span);
    let mut offers: Vec<(f64, f64)> = units.iter().map(offer).collect();
    offers.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let (mut cost, mut served, mut left) = (0.0, 0.0, demand);
    for unit in units {
        let mw = unit.resting_output();
        cost += (unit.curve.at(mw) - unit.curve.at(0.0)).abs();
        served += mw.abs();
        left -= mw;
    }
    for &(price, span) in &offers {
        let mw = left.clamp(0.0, span);
        cost += price.abs() * mw;
        served += mw;
        left -= mw;
    }
    // Where free units could serve all, congestion decides the cost, at the prices of the others.
    let cheapest = offers.iter().map(|offer| offer.0.abs()).filter(|&price| price > 0.0).reduce(f64::min);
    cheapest.map_or(1.0, |cheapest| (cost / served).max(0.01 * cheapest))
}

/// A range far above the grid's load only stands for "no limit". It would take nearly all of the tie-break's weight.
fn span(range_mw: f64, size: f64) -> f64 {
    if range_mw <= 10.0 * size { range_mw } else { size }
}

/// 100 times the grid's load, or more where the demand is in units that consume, and the load itself is tiny.
fn far_mw<'u>(size: f64, units: impl Iterator<Item = &'u crate::grid::Unit>) -> f64 {
    /// A consumer's limit beyond this stands for "no limit" itself.
    const MOST_CONSUMED_MW: f64 = 1e6;
    let consumed = units.filter(|unit| unit.max_mw <= 0.0).map(|unit| -unit.min_mw).filter(|&mw| mw < MOST_CONSUMED_MW);
    (100.0 * size).max(2.0 * consumed.sum::<f64>())
}

/// The solvers need bounded units, so a missing limit is set `far` away.
fn finite_limits(min: f64, max: f64, far: f64) -> (f64, f64) {
    (min.max(max.min(0.0) - far), max.min(min.max(0.0) + far))
}

fn fixed_flows(grid: &Grid, network: &Network, injections: &[f64]) -> Vec<f64> {
    // A phase shifter adds `−susceptance × shift` to its own flow. The rest of the grid sees that as two injections.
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

fn region_flows(grid: &Grid, network: &Network, Uncertainty { regions, .. }: &Uncertainty) -> Vec<f64> {
    const BATCH: usize = 8;
    let mut table = vec![0.0; grid.branches.len() * regions.len()];
    for (batch, some) in regions.chunks(BATCH).enumerate() {
        let angles = network.angles_from_few(|injections: &mut [[f64; BATCH]]| {
            for (region, sources) in some.iter().enumerate() {
                sources.iter().for_each(|source| injections[network.node(source.bus)][region] += source.error_mw);
            }
        });
        for (row, flows) in table.chunks_exact_mut(regions.len()).zip(network.flows(&angles)) {
            row[batch * BATCH..].iter_mut().zip(flows).for_each(|(entry, flow)| *entry = flow);
        }
    }
    table
}
