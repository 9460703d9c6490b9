//! Flows after branch outages, by outage distribution factors, without their whole table.
//!
//! Each outage keeps only the lines that it can load by a noticeable share of their rating. The other pairs can
//! matter only on lines already that near their limit, and those few lines get a row against every outage.

use super::screen::Suspect;
use super::{Line, Outages, System};
use crate::grid::bridges;
use crate::{Error, Result};
use std::collections::HashMap;

/// The noticeable share.
const MARGIN: f64 = 0.05;
const BATCH: usize = 8;

#[derive(Default)]
pub(super) struct Contingencies {
    outages: Vec<Outage>,
    /// The branches left out of `"all"` because their loss splits the grid.
    pub splitting: Vec<usize>,
    /// By branch.
    ratings: Vec<f64>,
    /// For the lines near their limit, the share of each outage's flow that moves there.
    rows: HashMap<usize, Vec<f64>>,
}

#[derive(Default)]
struct Outage {
    branch: usize,
    is_enforced: bool,
    /// The transfer between the branch's ends that stands for its loss, per MW of its flow.
    transfer: f64,
    /// The flow up to which `strong` is complete; negative until it is made.
    covered_mw: f64,
    /// (line, share of the flow that moves there)
    strong: Vec<(usize, f64)>,
}

impl Contingencies {
    pub fn new(system: &System) -> Result<Self> {
        let branches = &system.grid.branches;
        let mut listed = match &system.rules.outages {
            Outages::Listed(listed) if listed.is_empty() => return Ok(Self::default()),
            Outages::Listed(listed) => listed.clone(),
            Outages::All => (0..branches.len()).filter(|&branch| branches[branch].in_service).collect(),
        };
        listed.sort_unstable();
        listed.dedup();
        let is_bridge = bridges(system.grid);
        let (splitting, kept): (Vec<usize>, Vec<usize>) = listed.into_iter().partition(|&branch| is_bridge[branch]);
        if let (Some(&branch), Outages::Listed(_)) = (splitting.first(), &system.rules.outages) {
            return Err(Error::input(format!(
                "{}: the loss of {} splits the grid, so no unchanged dispatch can survive it; take it out of `outages`",
                system.grid.name,
                system.branch_name(branch)
            )));
        }
        let outage = |branch| Outage { branch, is_enforced: true, covered_mw: -1.0, ..Outage::default() };
        Ok(Self {
            outages: kept.into_iter().map(outage).collect(),
            splitting,
            ratings: (0..branches.len()).map(|branch| system.emergency_rating(branch)).collect(),
            rows: HashMap::new(),
        })
    }

    pub fn is_empty(&self) -> bool {
        self.enforced().next().is_none()
    }

    pub fn enforced(&self) -> impl Iterator<Item = usize> {
        self.outages.iter().filter(|outage| outage.is_enforced).map(|outage| outage.branch)
    }

    pub fn enforce_only(&mut self, is_wanted: impl Fn(usize) -> bool) {
        self.outages.iter_mut().for_each(|outage| outage.is_enforced = is_wanted(outage.branch));
    }

    pub fn is_near_limit(&self, branch: usize, [middle, half]: [f64; 2]) -> bool {
        middle.abs() + half > (1.0 - MARGIN) * self.ratings[branch]
    }

    /// The pairs that may be overloaded, given the middle and half-width of each flow in the whole grid.
    pub fn suspects(&mut self, system: &System, ranges: &[[f64; 2]], tolerance: f64) -> Vec<Suspect> {
        self.cover(system, ranges);
        let is_near: Vec<bool> = ranges.iter().enumerate().map(|(at, &range)| self.is_near_limit(at, range)).collect();
        let mut suspects = Vec::new();
        let mut test = |branch: usize, outage: usize, share: f64| {
            let ([middle, half], moved) = (ranges[branch], ranges[outage]);
            let excess = (middle + share * moved[0]).abs() + half + share.abs() * moved[1] - self.ratings[branch];
            if excess > tolerance && branch != outage {
                suspects.push(Suspect { line: Line { branch, outage: Some((outage, share)) }, excess });
            }
        };
        for outage in self.outages.iter().filter(|outage| outage.is_enforced) {
            for &(branch, share) in outage.strong.iter().filter(|(branch, _)| !is_near[*branch]) {
                test(branch, outage.branch, share);
            }
        }
        for branch in (0..ranges.len()).filter(|&branch| is_near[branch]) {
            let row = self.rows.entry(branch).or_insert_with(|| {
                let by_node = system.network.sensitivity([(branch, 1.0)]);
                let share = |outage: &Outage| {
                    let (from, to, _) = system.network.link(outage.branch);
                    (by_node[from] - by_node[to]) * outage.transfer
                };
                self.outages.iter().map(share).collect()
            });
            for (outage, &share) in self.outages.iter().zip(&*row).filter(|(outage, _)| outage.is_enforced) {
                test(branch, outage.branch, share);
            }
        }
        suspects
    }

    /// Lists anew the lines of the outages whose flow has outgrown what their list covers.
    fn cover(&mut self, system: &System, ranges: &[[f64; 2]]) {
        let network = system.network;
        let reach = |branch: usize| ranges[branch][0].abs() + ranges[branch][1];
        let is_outgrown = |outage: &&mut Outage| reach(outage.branch) > outage.covered_mw;
        let mut outgrown: Vec<&mut Outage> = self.outages.iter_mut().filter(is_outgrown).collect();
        for batch in outgrown.chunks_mut(BATCH) {
            let angles = network.angles(|injections: &mut [[f64; BATCH]]| {
                for (lane, outage) in batch.iter().enumerate() {
                    let (from, to, _) = network.link(outage.branch);
                    injections[from][lane] += 1.0;
                    injections[to][lane] -= 1.0;
                }
            });
            let mut weights = [0.0; BATCH];
            for (lane, outage) in batch.iter_mut().enumerate() {
                let (from, to, susceptance) = network.link(outage.branch);
                outage.transfer = 1.0 / (1.0 - susceptance * (angles[from][lane] - angles[to][lane]));
                let rating = system.ratings[outage.branch];
                outage.covered_mw = 1.5 * reach(outage.branch) + if rating.is_finite() { 0.2 * rating } else { 10.0 };
                outage.strong.clear();
                weights[lane] = (outage.transfer * outage.covered_mw / MARGIN).abs();
            }
            crate::vector::widened(
                #[inline(always)]
                || {
                    for (branch, (flows, &rating)) in network.flows(&angles).zip(&self.ratings).enumerate() {
                        let is_strong = |lane: usize| flows[lane].abs() * weights[lane] > rating;
                        if (0..BATCH).fold(false, |any, lane| any | is_strong(lane)) {
                            for (lane, outage) in batch.iter_mut().enumerate().filter(|(lane, _)| is_strong(*lane)) {
                                outage.strong.push((branch, flows[lane] * outage.transfer));
                            }
                        }
                    }
                },
            );
        }
    }
}
