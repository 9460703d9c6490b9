//! What a study asks of the engine.

use super::engine::{Scope, Task, Verdict};
use super::optimum::Optimum;
use super::sets::{BoxSet, ErrorSet};
use super::{Engine, Shortage};
use crate::Result;
use std::collections::BTreeSet;

/// A dispatch, or why there is none.
pub(crate) type Found = std::result::Result<Optimum, Shortage>;

impl Engine<'_> {
    /// The cheapest dispatch that holds on all of `set`. `start` is the optimum of a like problem.
    pub fn optimise(&mut self, set: &mut dyn ErrorSet, start: Option<&Optimum>) -> Result<Found> {
        let screen = self.screen(set);
        match self.solve(Task { set, screen: &screen, start, scope: Scope::Whole })? {
            Verdict::Optimal(optimum) => Ok(Ok(optimum)),
            Verdict::Infeasible(proof) => Ok(Err(self.explain(set, &screen, &proof)?)),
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

    /// Stops enforcing each outage that no dispatch survives even alone and without errors, and returns those.
    /// No scenario has a say, or the certificate would have to count it.
    pub fn drop_unsurvivable(&mut self) -> Result<Vec<usize>> {
        let listed = self.outages();
        let set = &mut BoxSet::no_error(self.system);
        let screen = self.screen(set);
        self.contingencies.enforce_only(|_| false);
        let mut dropped = BTreeSet::new();
        if let Some(intact) = self.on_forecast(None)? {
            self.contingencies.enforce_only(|_| true);
            // Without errors the bounds are exact, so every suspect is an overload.
            let tolerance = 4.0 * self.system.tolerance;
            let overloads =
                screen.outage_suspects(self.system, &mut self.contingencies, &intact.flows, tolerance, |_| None);
            let harmful: BTreeSet<usize> = overloads.iter().filter_map(|suspect| suspect.line.key().1).collect();
            for outage in harmful {
                self.contingencies.enforce_only(|branch| branch == outage);
                let task = Task { set, screen: &screen, start: Some(&intact), scope: Scope::Whole };
                dropped.extend(self.solve(task)?.optimum().is_none().then_some(outage));
            }
        }
        self.contingencies.enforce_only(|branch| listed.binary_search(&branch).is_ok() && !dropped.contains(&branch));
        Ok(dropped.into_iter().collect())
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
