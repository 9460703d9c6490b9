//! Flows after branch outages, by line outage distribution factors (LODFs), without their whole table.
//!
//! After the loss of branch k, line l carries `flow(l) + LODF × flow(k)`. Let `t(l)` be the flow on l when 1 MW is sent
//! between the ends of k. Then `LODF = t(l) / (1 − t(k))`.
//!
//! Each outage keeps only the lines that it can load by a noticeable share of their rating. It can overload another
//! line only if that is already within this share of its limit. Those few lines get their LODF for every outage.

use crate::dispatch::interval::Interval;
use crate::dispatch::model::Model;
use crate::dispatch::rules::Outages;
use crate::dispatch::system::{Line, Outage, System};
use crate::grid::bridges;
use crate::vector::widened;
use crate::{Error, Result};
use std::collections::HashMap;
use std::sync::Arc;

/// The share of a line's emergency rating from which the flow that an outage adds is noticeable.
const NOTICEABLE_SHARE: f64 = 0.05;
/// Outages that share one sparse solve, one in each SIMD lane.
const LANES: usize = 8;
/// The LODFs of the lines near their limit are forgotten at this size.
const MOST_CACHED_BYTES: usize = 256 << 20;

/// A line whose bounds pass its rating.
#[derive(Clone, Copy)]
pub(in crate::dispatch) struct Suspect {
    pub line: Line,
    /// The most by which it may be overloaded, in MW.
    pub excess: f64,
}

#[derive(Clone, Default)]
pub(in crate::dispatch) struct Contingencies {
    /// By rising branch.
    all: Vec<Contingency>,
    /// The places in `all` of those that a dispatch must survive.
    enforced: Vec<usize>,
    /// The branches left out of `"all"` because their loss splits the grid.
    pub splitting: Vec<usize>,
    /// For the lines near their limit, the flow that 1 MW sent between the ends of each contingency adds.
    transfer_flows: HashMap<usize, Arc<[f64]>>,
}

#[derive(Clone, Default)]
struct Contingency {
    branch: usize,
    /// `1 / (1 − t(k))`: the transfer between the branch's ends that has the effect of its loss, per MW of its flow.
    transfer: f64,
    /// The flow up to which `affected` is complete; negative until it is made.
    covered_mw: f64,
    /// The lines that it can load noticeably, with their LODFs.
    affected: Arc<[(u32, f64)]>,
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
        let all: Vec<_> =
            kept.iter().map(|&branch| Contingency { branch, covered_mw: -1.0, ..Default::default() }).collect();
        Ok(Self { enforced: (0..all.len()).collect(), all, splitting, transfer_flows: HashMap::new() })
    }

    /// How many outages a dispatch must survive.
    pub fn enforced(&self) -> usize {
        self.enforced.len()
    }

    /// Whether a dispatch must keep this line's limit.
    pub fn enforces(&self, line: &Line) -> bool {
        line.outage
            .is_none_or(|outage| self.enforced.binary_search_by_key(&outage.branch, |&at| self.all[at].branch).is_ok())
    }

    /// The branches of all the case's outages, enforced or not.
    pub fn all(&self) -> Vec<usize> {
        self.all.iter().map(|contingency| contingency.branch).collect()
    }

    /// From now on a dispatch must survive the outages of just these branches.
    pub fn enforce(&mut self, branches: &[usize]) {
        let place = |branch| self.all.binary_search_by_key(branch, |contingency| contingency.branch).ok();
        self.enforced = branches.iter().filter_map(place).collect();
        self.enforced.sort_unstable();
    }

    pub fn is_near_limit(model: &Model, branch: usize, range: Interval) -> bool {
        range.magnitude() > (1.0 - NOTICEABLE_SHARE) * model.ratings.emergency[branch]
    }

    /// The lines that an outage may overload, given by branch a range of its flow in the intact grid.
    pub fn suspects(&mut self, model: &Model, ranges: &[Interval], tolerance: f64) -> Vec<Suspect> {
        self.cover(model, ranges);
        let is_near: Vec<bool> =
            ranges.iter().enumerate().map(|(at, &range)| Self::is_near_limit(model, at, range)).collect();
        let mut suspects = Vec::new();
        let mut test = |branch: usize, outage: Outage| {
            let (own, moved) = (ranges[branch], ranges[outage.branch]);
            let most =
                (own.middle() + outage.lodf * moved.middle()).abs() + own.radius() + outage.lodf.abs() * moved.radius();
            let excess = most - model.ratings.emergency[branch];
            if excess > tolerance && branch != outage.branch {
                suspects.push(Suspect { line: Line { branch, outage: Some(outage) }, excess });
            }
        };
        for contingency in self.enforced.iter().map(|&at| &self.all[at]) {
            for &(branch, lodf) in contingency.affected.iter().filter(|(branch, _)| !is_near[*branch as usize]) {
                test(branch as usize, Outage { branch: contingency.branch, lodf });
            }
        }
        let network = model.system.network;
        for branch in (0..ranges.len()).filter(|&branch| is_near[branch]) {
            if self.transfer_flows.len() * self.all.len() * size_of::<f64>() > MOST_CACHED_BYTES {
                self.transfer_flows.clear();
            }
            let flows = self.transfer_flows.entry(branch).or_insert_with(|| {
                let ptdf = network.sensitivity([(branch, 1.0)]);
                self.all
                    .iter()
                    .map(|outage| network.link(outage.branch))
                    .map(|(from, to, _)| ptdf[from] - ptdf[to])
                    .collect()
            });
            for (contingency, flow) in self.enforced.iter().map(|&at| (&self.all[at], flows[at])) {
                test(branch, Outage { branch: contingency.branch, lodf: flow * contingency.transfer });
            }
        }
        suspects
    }

    /// Lists anew the affected lines of the outages whose flow has outgrown what their list covers.
    fn cover(&mut self, model: &Model, ranges: &[Interval]) {
        let is_outgrown = |&at: &usize| ranges[self.all[at].branch].magnitude() > self.all[at].covered_mw;
        let outgrown: Vec<usize> = self.enforced.iter().copied().filter(is_outgrown).collect();
        for batch in outgrown.chunks(LANES) {
            let branches: Vec<usize> = batch.iter().map(|&at| self.all[at].branch).collect();
            for (&at, contingency) in batch.iter().zip(list_affected(model, &branches, ranges)) {
                self.all[at] = contingency;
            }
        }
    }
}

/// For at most [`LANES`] outages.
fn list_affected(model: &Model, outages: &[usize], ranges: &[Interval]) -> Vec<Contingency> {
    let network = model.system.network;
    let angles = network.angles_from_few(|injections: &mut [[f64; LANES]]| {
        for (lane, &outage) in outages.iter().enumerate() {
            let (from, to, _) = network.link(outage);
            injections[from][lane] += 1.0;
            injections[to][lane] -= 1.0;
        }
    });
    let (mut transfers, mut covered, mut weights) = ([0.0; LANES], [0.0; LANES], [0.0; LANES]);
    for (lane, &outage) in outages.iter().enumerate() {
        let ((from, to, susceptance), flow) = (network.link(outage), ranges[outage].magnitude());
        transfers[lane] = 1.0 / (1.0 - susceptance * (angles[from][lane] - angles[to][lane]));
        // With room to grow, so that the list lasts through the solve.
        covered[lane] = 1.5 * flow + (0.2 * model.ratings.normal[outage]).min(flow + 50.0);
        weights[lane] = (transfers[lane] * covered[lane] / NOTICEABLE_SHARE).abs();
    }
    let mut affected = vec![Vec::new(); outages.len()];
    widened(
        #[inline(always)]
        || {
            for (branch, (flows, &rating)) in network.flows(&angles).zip(&model.ratings.emergency).enumerate() {
                let is_noticeable = |lane: usize| flows[lane].abs() * weights[lane] > rating;
                if (0..LANES).fold(false, |any, lane| any | is_noticeable(lane)) {
                    for (lane, list) in affected.iter_mut().enumerate().filter(|(lane, _)| is_noticeable(*lane)) {
                        list.push((branch as u32, flows[lane] * transfers[lane]));
                    }
                }
            }
        },
    );
    let contingency = |(lane, affected): (usize, Vec<_>)| Contingency {
        branch: outages[lane],
        transfer: transfers[lane],
        covered_mw: covered[lane],
        affected: affected.into(),
    };
    affected.into_iter().enumerate().map(contingency).collect()
}
