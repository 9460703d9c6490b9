//! Which cells are still to be solved, and why.

use std::collections::{HashMap, HashSet};

use super::shard::{self, Shard};
use super::store::StoredCombination;
use super::{Cell, Datum, Plan, Run, Store};

#[derive(Debug, Clone, Copy)]
pub(crate) struct Pending {
    pub cell: Cell,
    pub combination: usize,
    /// Rough seconds.
    pub cost: f64,
    pub share: usize,
}

impl Pending {
    /// Costliest first. Shares are dealt over all cells, done or not, so they do not depend on when a shard starts.
    pub(crate) fn find(plan: &Plan, store: &Store, shares: usize, force: bool) -> Vec<Pending> {
        // Two combinations that resolve alike are solved once.
        let mut seen = HashSet::new();
        let distinct = plan.run.cells().filter(|(_, cell)| seen.insert(*cell));
        let mut cells: Vec<_> = distinct
            .map(|(combination, cell)| Pending { cell, combination, cost: plan.costs[combination], share: 0 })
            .collect();
        cells.sort_by(|a, b| b.cost.total_cmp(&a.cost));
        let dealt = shard::deal(cells.iter().map(|pending| pending.cost), shares);
        cells.iter_mut().zip(dealt).for_each(|(pending, share)| pending.share = share);
        let is_done = |&Pending { cell, combination, .. }: &Pending| {
            store.get(cell).is_some_and(|record| record.is_final() && !plan.lacks_tables(combination, cell, record))
        };
        cells.retain(|pending| force || !is_done(pending));
        cells
    }

    pub(crate) fn of_shard(plan: &Plan, store: &Store, shard: Option<Shard>, force: bool) -> Vec<Pending> {
        let Shard { index, count } = shard.unwrap_or(Shard { index: 0, count: 1 });
        let mut cells = Self::find(plan, store, count, force);
        cells.retain(|pending| pending.share == index);
        cells
    }
}

/// Explains pending cells by comparing a run with the one before it in the same folder.
pub(crate) struct Reasons<'a> {
    plan: &'a Plan,
    store: &'a Store,
    earlier: HashMap<String, (&'a Run, &'a StoredCombination)>,
}

impl<'a> Reasons<'a> {
    pub(crate) fn new(plan: &'a Plan, store: &'a Store, previous: Option<&'a Run>) -> Self {
        let pairs = previous.into_iter().flat_map(|run| run.combinations.iter().map(move |stored| (run, stored)));
        Self { plan, store, earlier: pairs.map(|(run, stored)| (place(run, stored), (run, stored))).collect() }
    }

    pub(crate) fn why(&self, pending: &Pending) -> String {
        if let Some(record) = self.store.get(pending.cell) {
            return match record.is_final() {
                true if self.plan.lacks_tables(pending.combination, pending.cell, record) => {
                    "a table is missing".into()
                }
                true => "forced".into(),
                false => format!("{} last time", record.status().name()),
            };
        }
        let now = &self.plan.run.combinations[pending.combination];
        match self.earlier.get(&place(&self.plan.run, now)) {
            None => "new".into(),
            Some((_, then)) if pending.cell.repetition >= then.repetitions => "more repetitions".into(),
            Some((_, then)) if then.key == now.key => "not finished".into(),
            Some((run, _)) if run.planned_by.engine != self.plan.run.planned_by.engine => {
                "the engine has changed".into()
            }
            Some((run, then)) if run.function_hash(then) != self.plan.run.function_hash(now) => {
                "the method's file has changed".into()
            }
            Some((run, then)) => {
                let (now, then) = (&self.plan.run.cases[now.case], &run.cases[then.case]);
                let change = now.difference_from(then).or_else(|| now.corrections_since(then));
                let first_interval = if now.is_backtest() { "the first interval, " } else { "" };
                change.unwrap_or_else(|| format!("{first_interval}[validation] or [points] has changed"))
            }
        }
    }
}

/// A combination's place in the sweep, whatever the order of the axes.
fn place(run: &Run, combination: &StoredCombination) -> String {
    let pairs = run.axes.iter().zip(&combination.values).filter(|(_, value)| **value != Datum::Null);
    let mut pairs: Vec<String> = pairs.map(|(name, value)| format!("{name}={value}")).collect();
    pairs.sort();
    pairs.join("\n")
}
