//! The DC model of a grid: from injections to angles and flows.

use super::Grid;
use super::factor::{Factor, Injections, Link, sparse_order};
use super::topology::Topology;
use crate::{Error, Result};
use std::sync::OnceLock;

/// A factorised grid. Vectors "by node" are in the factor's order; angles are scaled so that flows are in MW.
#[derive(Debug)]
pub(crate) struct Network {
    pub topology: Topology,
    /// The node of each bus. Reference buses and those out of service share the ground, the last node.
    nodes: Vec<u32>,
    ground: usize,
    /// One for each branch; without susceptance where it is out of service.
    links: Vec<Link>,
    factor: Factor,
}

/// A grid's network, made on first use and then shared by all its cases.
#[derive(Debug, Default)]
pub(crate) struct Factorised(OnceLock<Result<Network>>);

impl Clone for Factorised {
    /// A copy of a grid may be edited, so it starts afresh.
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Grid {
    pub fn network(&self) -> Result<&Network> {
        self.factorised.0.get_or_init(|| Network::new(self)).as_ref().map_err(Error::clone)
    }
}

impl Network {
    fn new(grid: &Grid) -> Result<Self> {
        let topology = Topology::new(grid);
        let has_angle = |bus: usize| grid.buses[bus].in_service && topology.reference_of(bus) != bus;
        let ground = (0..grid.buses.len()).filter(|&bus| has_angle(bus)).count();
        let mut nodes = vec![ground as u32; grid.buses.len()];
        for (node, bus) in (0..grid.buses.len()).filter(|&bus| has_angle(bus)).enumerate() {
            nodes[bus] = node as u32;
        }
        let links_of = |nodes: &[u32]| -> Vec<Link> {
            let link = |branch: &super::Branch| match branch.in_service {
                true => Link { from: nodes[branch.from], to: nodes[branch.to], susceptance: 1.0 / branch.reactance },
                false => Link { from: ground as u32, to: ground as u32, susceptance: 0.0 },
            };
            grid.branches.iter().map(link).collect()
        };
        let singular = || {
            Error::input(format!(
                "{}: the reactances cancel or differ too widely to give a DC power flow; \
                 check the negative and the smallest ones in the branch table",
                grid.name
            ))
        };
        let places = sparse_order(ground, &links_of(&nodes)).ok_or_else(singular)?;
        nodes.iter_mut().for_each(|node| *node = places[*node as usize]);
        let links = links_of(&nodes);
        let factor = Factor::new(ground, &links).ok_or_else(singular)?;
        Ok(Self { topology, nodes, ground, links, factor })
    }

    pub fn node(&self, bus: usize) -> usize {
        self.nodes[bus] as usize
    }

    /// The last node, whose angle is 0.
    pub fn ground(&self) -> usize {
        self.ground
    }

    /// The entries of the factor. The time of a sparse solve goes with them.
    pub fn size(&self) -> usize {
        self.ground + self.factor.entries().unwrap_or(4 * self.links.len())
    }

    /// A branch's end nodes and its susceptance.
    #[inline(always)]
    pub fn link(&self, branch: usize) -> (usize, usize, f64) {
        let link = self.links[branch];
        (link.from as usize, link.to as usize, link.susceptance)
    }

    /// The angles by node for the `K` sets of injections that `inject` writes. Each reference bus takes up the rest.
    pub fn angles<const K: usize>(&self, inject: impl FnOnce(&mut [[f64; K]])) -> Vec<[f64; K]> {
        self.solve(inject, Injections::Many)
    }

    /// The same, and faster where only a few nodes inject.
    pub fn angles_from_few<const K: usize>(&self, inject: impl FnOnce(&mut [[f64; K]])) -> Vec<[f64; K]> {
        self.solve(inject, Injections::Few)
    }

    fn solve<const K: usize>(&self, inject: impl FnOnce(&mut [[f64; K]]), injections: Injections) -> Vec<[f64; K]> {
        let mut values = vec![[0.0; K]; self.ground + 1];
        inject(&mut values);
        self.factor.solve(&mut values, injections);
        values
    }

    /// The flows on every branch, without the part that phase shifts add.
    #[inline(always)]
    pub fn flows<const K: usize>(&self, angles: &[[f64; K]]) -> impl Iterator<Item = [f64; K]> {
        self.links.iter().map(
            #[inline(always)]
            |link| {
                let (mut flows, to) = (angles[link.from as usize], &angles[link.to as usize]);
                for set in 0..K {
                    flows[set] = link.susceptance * (flows[set] - to[set]);
                }
                flows
            },
        )
    }

    /// By node, what 1 MW injected there adds to a weighted sum of branch flows: that sum's PTDFs.
    pub fn sensitivity(&self, weighted_branches: impl IntoIterator<Item = (usize, f64)>) -> Vec<f64> {
        self.sensitivities([weighted_branches]).into_flattened()
    }

    /// The same for `K` sums at once.
    pub fn sensitivities<const K: usize>(&self, sums: [impl IntoIterator<Item = (usize, f64)>; K]) -> Vec<[f64; K]> {
        self.angles_from_few(|injections: &mut [[f64; K]]| {
            for (set, weighted_branches) in sums.into_iter().enumerate() {
                for (branch, weight) in weighted_branches {
                    let (from, to, susceptance) = self.link(branch);
                    injections[from][set] += weight * susceptance;
                    injections[to][set] -= weight * susceptance;
                }
            }
        })
    }
}
