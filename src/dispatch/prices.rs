//! Locational marginal prices (LMPs): what 1 MW more load at a bus adds to the objective.
//!
//! The load enters the balance and the flows, which gives the usual
//! `−(balance multiplier + Σ ± line multiplier × PTDF)`. By the envelope theorem, there is one more term wherever else
//! it enters. In a load region it widens every error, and where shortage has a price it can be shed.

use super::affine::Affine;
use super::model::{ErrorPoint, Model};
use super::optimum::Optimum;
use super::program::least_payment;
use super::separation::{ErrorSet, plane_of_output};
use super::system::QuantityKey;

/// In $/MWh.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Lmp {
    /// The price at the island's reference bus.
    pub energy: f64,
    /// The rest.
    pub congestion: f64,
}

/// For each bus in service, its index and its LMP. An island in which no unit can move has none.
pub(crate) type Prices = Vec<(usize, Option<Lmp>)>;

/// `optimum` is that on `set`.
pub(crate) fn lmps(model: &Model, optimum: &Optimum, set: &dyn ErrorSet) -> Prices {
    let (system, topology) = (model.system, &model.system.network.topology);
    let of_lines = system.network.sensitivities([|price: Affine| price.nominal, |price: Affine| price.response].map(
        |part: fn(Affine) -> f64| {
            optimum.line_limits().flat_map(move |(limit, multiplier)| {
                let price = part(limit.normal() * *multiplier);
                limit.line.parts().map(move |(branch, share)| (branch, price * share))
            })
        },
    ));
    let of_balances: Vec<Affine> =
        (0..system.islands.len()).map(|island| optimum.price_of(QuantityKey::Generation(island))).collect();
    let (of_errors, mut shedding) = (costs_of_wider_errors(model, optimum, set), vec![None; system.islands.len()]);
    // The two parts of the price at a bus: that of its island's balance, and all else.
    let mut parts = |bus: usize| {
        let (island, of_lines) = (topology.island_of(bus), Affine::from(of_lines[system.network.node(bus)]));
        let block = shedding[island].get_or_insert_with(|| model.shedding_block(&optimum.errors, bus));
        let by_shedding = block.as_ref().filter(|_| system.grid.buses[bus].load_mw >= 0.0).map_or(0.0, |block| {
            least_payment(block.get(0).rows, block.get(0).cost.slope + of_balances[island] + of_lines).min(0.0)
        });
        [-of_balances[island].nominal, of_errors[bus] + by_shedding - of_lines.nominal].map(|part| part * system.price)
    };
    let at_references: Vec<[f64; 2]> = topology.references.iter().map(|&bus| parts(bus)).collect();
    let lmp = |bus: usize| {
        let ([balance, at_reference], [_, here]) = (at_references[topology.island_of(bus)], parts(bus));
        // Adding 0 turns −0 into 0.
        let lmp = Lmp { energy: balance + at_reference + 0.0, congestion: here - at_reference + 0.0 };
        (bus, system.islands[topology.island_of(bus)].has_units.then_some(lmp))
    };
    (0..system.grid.buses.len()).filter(|&bus| system.grid.buses[bus].in_service).map(lmp).collect()
}

/// By bus, in typical prices, what it costs that 1 MW more load there follows its region's error.
fn costs_of_wider_errors(model: &Model, optimum: &Optimum, set: &dyn ErrorSet) -> Vec<f64> {
    let system = model.system;
    let mut costs = vec![0.0; system.grid.buses.len()];
    let is_load = |region: &usize| system.uncertainty.regions[*region].iter().any(|source| source.farm.is_none());
    let regions: Vec<usize> = (0..system.regions).filter(is_load).collect();
    if regions.is_empty() {
        return costs;
    }
    let of_totals = costs_of_totals(model, optimum, set);
    let errors_of_limits: Vec<Vec<f64>> = (optimum.line_limits().map(|(limit, _)| limit))
        .map(|limit| {
            set.errors_at(system, system.island_of(limit.line.branch), &system.error_flows(&limit.line), &limit.error)
        })
        .collect();
    for region in regions {
        // The load draws e MW more at its bus, and the units answer that.
        let (mut by_island, mut weighted) =
            (of_totals.iter().map(|costs| -costs[region]).collect::<Vec<_>>(), Vec::new());
        for ((limit, multiplier), errors) in optimum.line_limits().zip(&errors_of_limits) {
            let weight = limit.side.sign() * multiplier * errors[region];
            by_island[system.island_of(limit.line.branch)] += weight * limit.line.flow(|at| optimum.flows[at]).response;
            weighted.extend(limit.line.parts().map(|(branch, share)| (branch, -weight * share)));
        }
        let by_node = system.network.sensitivity(weighted);
        for bus in system.uncertainty.regions[region].iter().map(|source| source.bus) {
            costs[bus] = by_island[system.network.topology.island_of(bus)] + by_node[system.network.node(bus)];
        }
    }
    costs
}

/// By island and region, the derivative of the objective by `Island::error_mw`, through the units' own limits and
/// reserves alone. Each active row adds what 1 MW more total error costs it, times the region's error in that row.
fn costs_of_totals(model: &Model, optimum: &Optimum, set: &dyn ErrorSet) -> Vec<Vec<f64>> {
    let system = model.system;
    let mut costs = vec![vec![0.0; system.regions]; system.islands.len()];
    let mut add = |island: usize, weights: &[f64], error: &ErrorPoint, per_mw_of_total: f64| {
        if *error != ErrorPoint::default() && per_mw_of_total != 0.0 {
            let errors = set.errors_at(system, island, weights, error);
            costs[island].iter_mut().zip(errors).for_each(|(cost, error)| *cost += per_mw_of_total * error);
        }
    };
    let (total_alone, reserves) = (vec![0.0; system.regions], model.reserves(&optimum.decisions, &optimum.errors));
    for (place, ((unit, decision), reserve)) in system.units.iter().zip(&optimum.decisions).zip(reserves).enumerate() {
        for (origin, multiplier) in optimum.active_row_origins(model, place) {
            if model.folded_limit(&optimum.errors, place, &origin).is_some() {
                continue;
            }
            let plane = origin.floor.map(|floor| plane_of_output(system, floor.region, floor.error_mw));
            let cost = -origin.side.sign() * multiplier * decision.response;
            add(unit.island, plane.as_ref().unwrap_or(&total_alone), &origin.error, cost);
        }
        if let Some(reserve) = reserve {
            let totals = optimum.errors.totals[unit.island].with_forecast();
            let cost = reserve.price / system.price * decision.response.abs();
            add(unit.island, &total_alone, &totals.greatest, cost);
            add(unit.island, &total_alone, &totals.least, -cost);
        }
    }
    costs
}
