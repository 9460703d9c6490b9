//! What a study asks of the engine.

use super::engine::{Scope, Task, Verdict};
use super::optimum::Optimum;
use super::sets::{BoxSet, ErrorSet};
use super::{Engine, Shortage};
use crate::Result;
use std::collections::BTreeSet;

/// A dispatch, or why there is none.
pub(crate) type Found = std::result::Result<Optimum, Shortage>;

#[derive(Default)]
pub(crate) struct Dropped {
    pub outages: BTreeSet<usize>,
    /// Scenarios that prove it. They have shaped the dispatch, so its certificate must count them.
    pub witnesses: BTreeSet<usize>,
}

impl Engine<'_> {
    /// The cheapest dispatch that holds on all of `set`. `start` is the optimum of a like problem.
    pub fn optimise(&mut self, set: &mut dyn ErrorSet, start: Option<&Optimum>) -> Result<Found> {
        let screen = self.screen(set);
        match self.solve(Task { set, screen: &screen, start, scope: Scope::Whole })? {
            Verdict::Optimal(optimum) => Ok(Ok(optimum)),
            Verdict::Infeasible(proof) => Ok(Err(self.explain(set, &screen, &proof))),
        }
    }

    /// The cheapest dispatch for the forecast alone, if there is one.
    pub fn on_forecast(&mut self, start: Option<&Optimum>) -> Result<Option<Optimum>> {
        let set = &mut BoxSet::no_error(self.system);
        let screen = self.screen(set);
        Ok(self.solve(Task { set, screen: &screen, start, scope: Scope::Whole })?.optimum())
    }

    /// The branches whose outages the dispatch must survive.
    pub fn outages(&self) -> Vec<usize> {
        self.contingencies.enforced().collect()
    }

    /// The branches that `"all"` skips because their loss splits the grid.
    pub fn splitting_outages(&self) -> &[usize] {
        &self.contingencies.splitting
    }

    /// Stops enforcing each outage that no dispatch survives even alone, at the forecast or on `set`.
    pub fn drop_unsurvivable(&mut self, set: &mut dyn ErrorSet) -> Result<Dropped> {
        let mut dropped = Dropped::default();
        // The forecast first: what it settles needs no witness.
        self.find_unsurvivable(&mut BoxSet::no_error(self.system), &mut dropped)?;
        self.find_unsurvivable(set, &mut dropped)?;
        self.contingencies.enforce_only(|branch| !dropped.outages.contains(&branch));
        Ok(dropped)
    }

    /// Tries alone each outage in a proof of infeasibility, until one dispatch survives all the others.
    fn find_unsurvivable(&mut self, set: &mut dyn ErrorSet, dropped: &mut Dropped) -> Result<()> {
        let (screen, totals) = (self.screen(set), self.totals(set));
        let mut solve = |engine: &mut Self, start: Option<&Optimum>, is_enforced: &dyn Fn(usize) -> bool| {
            engine.contingencies.enforce_only(is_enforced);
            engine.solve(Task { set, screen: &screen, start, scope: Scope::Whole })
        };
        let Some(intact) = solve(self, None, &|_| false)?.optimum() else { return Ok(()) };
        let mut tried = dropped.outages.clone();
        while let Verdict::Infeasible(proof) = solve(self, Some(&intact), &|branch| !tried.contains(&branch))? {
            let suspects: BTreeSet<usize> = proof.iter().filter_map(|limit| limit.line.key().1).collect();
            if suspects.is_empty() {
                break;
            }
            for outage in suspects {
                tried.insert(outage);
                if let Verdict::Infeasible(proof) = solve(self, Some(&intact), &|branch| branch == outage)? {
                    let points = proof.iter().map(|limit| &limit.point).chain(totals.iter().flatten());
                    dropped.witnesses.extend(points.filter_map(|point| point.scenario));
                    dropped.outages.insert(outage);
                }
            }
        }
        Ok(())
    }
}

impl Verdict {
    pub(super) fn optimum(self) -> Option<Optimum> {
        match self {
            Self::Optimal(optimum) => Some(optimum),
            Self::Infeasible(_) => None,
        }
    }
}
