//! How the units' decisions add up to the quantities that couple them.
//!
//! The weights of a flow are its power transfer distribution factors (PTDFs). Their whole table does not fit a
//! large grid. So a row of it is computed on demand, and a product with many rows is one sparse solve.

use super::data::{DcLink, System};
use super::line::{Line, LineKey};
use crate::dispatch::affine::Affine;
use crate::vector::{add_scaled_twice, dots};
use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The cache of rows is emptied at this size.
const MOST_CACHED_BYTES: usize = 128 << 20;
/// A sparse solve spends on each entry of the network's factor about what a dense product spends on this many weights.
const WEIGHTS_PER_ENTRY: usize = 10;
/// Rows that share one sparse solve, one in each SIMD lane.
const LANES: usize = 4;
/// A row is sparse if fewer than one in this many of its weights are above [`ROUNDING`].
const SPARSE_ONE_IN: usize = 8;
const ROUNDING: f64 = 1e-11;

/// A weighted sum of the units' set-points, and the same sum of their participation factors.
#[derive(Debug, Clone, Copy)]
pub(in crate::dispatch) enum Quantity {
    /// The output of all units on an island.
    Generation { island: usize },
    /// The flow that the units cause, with the reference bus taking up their output.
    Flow(Line),
    /// The weighted outputs of a DC line's two terminals, by its place in `System::dc_links`.
    DcLink(usize),
}

/// Tells quantities apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::dispatch) enum QuantityKey {
    Generation(usize),
    Flow(LineKey),
    DcLink(usize),
}

impl Quantity {
    pub fn island(&self, system: &System) -> usize {
        match self {
            Self::Generation { island } => *island,
            Self::Flow(line) => system.island_of(line.branch),
            Self::DcLink(link) => system.units[system.dc_links[*link].terminals[0]].island,
        }
    }

    pub fn key(&self) -> QuantityKey {
        match self {
            Self::Generation { island } => QuantityKey::Generation(*island),
            Self::Flow(line) => QuantityKey::Flow(line.key()),
            Self::DcLink(link) => QuantityKey::DcLink(*link),
        }
    }
}

/// By unit, its weight in a quantity.
pub(in crate::dispatch) struct PtdfRow {
    pub weights: Vec<f64>,
    /// The units with any weight, if they are few, as behind a radial line.
    nonzeros: Option<Vec<usize>>,
}

impl PtdfRow {
    fn new(mut weights: Vec<f64>) -> Self {
        let matters = |weight: &f64| weight.abs() > ROUNDING;
        let is_sparse = SPARSE_ONE_IN * weights.iter().filter(|weight| matters(weight)).count() < weights.len();
        let nonzeros = is_sparse.then(|| {
            weights.iter_mut().filter(|weight| !matters(weight)).for_each(|weight| *weight = 0.0);
            (0..weights.len()).filter(|&unit| weights[unit] != 0.0).collect()
        });
        Self { weights, nonzeros }
    }

    /// The places of the nonzero weights among the first `units`, if they are few.
    fn nonzeros(&self, units: usize) -> Option<&[usize]> {
        self.nonzeros.as_ref().map(|all| &all[..all.partition_point(|&unit| unit < units)])
    }

    /// The quantity under the set-points and participation factors of the first units. The others' are 0.
    pub fn value(&self, nominal: &[f64], response: &[f64]) -> Affine {
        let term = |&unit: &usize| Affine::new(nominal[unit], response[unit]) * self.weights[unit];
        match self.nonzeros(nominal.len()) {
            Some(units) => units.iter().map(term).fold(Affine::ZERO, |sum, term| sum + term),
            None => dots(&self.weights[..nominal.len()], [nominal, response]).into(),
        }
    }

    /// Adds each row, times both parts of its price, to the `sums` of the first units.
    pub fn add_up(rows: &[(Arc<Self>, Affine)], [nominal, response]: [&mut [f64]; 2]) {
        let mut dense = Vec::with_capacity(rows.len());
        for (row, price) in rows {
            let Some(units) = row.nonzeros(nominal.len()) else {
                dense.push((&row.weights[..], [price.nominal, price.response]));
                continue;
            };
            for &unit in units {
                nominal[unit] += price.nominal * row.weights[unit];
                response[unit] += price.response * row.weights[unit];
            }
        }
        add_scaled_twice([nominal, response], &dense);
    }
}

/// The PTDFs of a system's units. All solves of the system share it, on any thread.
pub(in crate::dispatch) struct Ptdf<'a> {
    pub system: &'a System<'a>,
    /// By unit.
    nodes: Vec<u32>,
    islands: Vec<u32>,
    rows: Mutex<HashMap<QuantityKey, Arc<PtdfRow>>>,
}

impl<'a> Ptdf<'a> {
    pub fn new(system: &'a System<'a>) -> Self {
        Self {
            system,
            nodes: system.units.iter().map(|unit| unit.node as u32).collect(),
            islands: system.units.iter().map(|unit| unit.island as u32).collect(),
            rows: Mutex::default(),
        }
    }

    pub fn row(&self, quantity: &Quantity) -> Arc<PtdfRow> {
        let known = self.cache().get(&quantity.key()).cloned();
        known.unwrap_or_else(|| match quantity {
            Quantity::Generation { island } => {
                self.keep(quantity.key(), self.islands.iter().map(|&own| f64::from(own as usize == *island)))
            }
            Quantity::Flow(line) => {
                let by_node = self.system.network.sensitivity(line.parts());
                self.keep(quantity.key(), self.nodes.iter().map(|&node| by_node[node as usize]))
            }
            Quantity::DcLink(link) => {
                let mut weights = vec![0.0; self.nodes.len()];
                self.system.dc_links[*link].weights().into_iter().for_each(|(unit, weight)| weights[unit] = weight);
                self.keep(quantity.key(), weights.into_iter())
            }
        })
    }

    /// Computes rows that are about to be needed, several in each sparse solve.
    pub fn prefetch<'q>(&self, quantities: impl Iterator<Item = &'q Quantity>) {
        let missing = quantities.filter(|quantity| !self.cache().contains_key(&quantity.key()));
        let mut lines: Vec<&Line> = missing
            .filter_map(|quantity| if let Quantity::Flow(line) = quantity { Some(line) } else { None })
            .collect();
        lines.dedup_by_key(|line| line.key());
        for batch in lines.as_chunks::<LANES>().0 {
            let by_node = self.system.network.sensitivities(batch.map(Line::parts));
            for (lane, line) in batch.iter().enumerate() {
                self.keep(QuantityKey::Flow(line.key()), self.nodes.iter().map(|&node| by_node[node as usize][lane]));
            }
        }
    }

    fn cache(&self) -> MutexGuard<'_, HashMap<QuantityKey, Arc<PtdfRow>>> {
        self.rows.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn keep(&self, key: QuantityKey, weights: impl Iterator<Item = f64>) -> Arc<PtdfRow> {
        let (row, mut cache) = (Arc::new(PtdfRow::new(weights.collect())), self.cache());
        if cache.len() * size_of_val(&row.weights[..]) > MOST_CACHED_BYTES {
            cache.clear();
        }
        cache.insert(key, row.clone());
        row
    }

    /// Whether one sparse solve is faster than dense products with these rows, over so many `units`. A row that has not
    /// been computed yet is given as None, and counts as dense.
    pub fn prefers_network<'r>(&self, rows: impl Iterator<Item = Option<&'r PtdfRow>>, units: usize) -> bool {
        let weights = |row: Option<&PtdfRow>| {
            row.and_then(|row| row.nonzeros.as_ref()).map_or(units, |few| units.min(4 * few.len()))
        };
        rows.map(weights).sum::<usize>() > WEIGHTS_PER_ENTRY * (self.system.network.size() + 800)
    }

    /// Gives the value of any quantity under these decisions, after one sparse solve.
    pub fn values(&self, decisions: &[Affine]) -> impl Fn(&Quantity) -> Affine + use<'a> {
        let network = self.system.network;
        let mut generation = vec![Affine::ZERO; self.system.islands.len()];
        let angles = network.angles(|injections: &mut [[f64; 2]]| {
            for ((decision, &node), &island) in decisions.iter().copied().zip(&self.nodes).zip(&self.islands) {
                injections[node as usize][0] += decision.nominal;
                injections[node as usize][1] += decision.response;
                generation[island as usize] += decision;
            }
        });
        let on_link = |link: &DcLink| {
            let [from, to] = link.weights().map(|(unit, weight)| decisions[unit] * weight);
            from + to
        };
        let links: Vec<Affine> = self.system.dc_links.iter().map(on_link).collect();
        move |quantity| match quantity {
            Quantity::DcLink(link) => links[*link],
            Quantity::Generation { island } => generation[*island],
            Quantity::Flow(line) => line.flow(|branch| {
                let (from, to, susceptance) = network.link(branch);
                (Affine::from(angles[from]) - Affine::from(angles[to])) * susceptance
            }),
        }
    }

    /// For each of the first `units`, the sum over the quantities of `price × the unit's weight`. This is the transpose
    /// of [`Self::values`], and it too takes one sparse solve.
    pub fn unit_prices<'q>(&self, priced: impl Iterator<Item = (&'q Quantity, Affine)>, units: usize) -> Vec<Affine> {
        let network = self.system.network;
        let mut by_island = vec![Affine::ZERO; self.system.islands.len()];
        let mut of_terminals = Vec::new();
        let by_node = network.angles_from_few(|injections: &mut [[f64; 2]]| {
            for (quantity, price) in priced {
                match quantity {
                    Quantity::DcLink(link) => of_terminals
                        .extend(self.system.dc_links[*link].weights().map(|(unit, weight)| (unit, price * weight))),
                    Quantity::Generation { island } => by_island[*island] += price,
                    Quantity::Flow(line) => {
                        for (branch, share) in line.parts() {
                            let (from, to, susceptance) = network.link(branch);
                            for (node, weight) in [(from, share * susceptance), (to, -share * susceptance)] {
                                injections[node][0] += weight * price.nominal;
                                injections[node][1] += weight * price.response;
                            }
                        }
                    }
                }
            }
        });
        let price = |(&node, &island): (&u32, &u32)| by_island[island as usize] + Affine::from(by_node[node as usize]);
        let mut prices: Vec<Affine> = self.nodes[..units].iter().zip(&self.islands).map(price).collect();
        of_terminals.into_iter().for_each(|(unit, price)| prices[unit] += price);
        prices
    }
}
