//! Support scenarios: those that the dispatch solved without them violates.

use super::engine::{Scope, Task, VIOLATION, Verdict};
use super::optimum::Optimum;
use super::screen::Screen;
use super::sets::{ErrorSet, SampleSet};
use super::{Engine, System};
use crate::{Error, Result, Scenarios};

/// $/h by which the cost must fall without a scenario for the paper's Definition 1 to count it.
const COST_FALL: f64 = 1e-3;

/// Scenario indices, rising.
#[derive(Debug, Clone, Default)]
pub(crate) struct Support {
    /// Scenarios that alone give the same dispatch, none of them idle: the support, and more if that is too few.
    pub sufficient: Vec<usize>,
    pub strict: Vec<usize>,
    /// Those without which the cost falls.
    pub by_cost: Vec<usize>,
}

impl Support {
    pub fn is_degenerate(&self) -> bool {
        self.sufficient.len() > self.strict.len()
    }
}

impl Engine<'_> {
    /// `optimum` is that of `set`, which holds `scenarios` or a part of them.
    pub fn support(&mut self, optimum: &Optimum, set: &mut SampleSet, scenarios: &Scenarios) -> Result<Support> {
        // The scenarios behind the multipliers prove the dispatch optimal, so they suffice and no other is needed.
        let points = optimum.limits.iter().map(|(limit, _)| &limit.point).chain(optimum.totals.iter().flatten());
        let mut sufficient: Vec<usize> = points.filter_map(|point| point.scenario).collect();
        sufficient.sort_unstable();
        sufficient.dedup();

        let screen = self.screen(set);
        let (mut support, mut doubtful) = (Support::default(), Vec::new());
        for &scenario in &sufficient {
            set.leave_out(Some(scenario));
            let without = self.relaxed(optimum, set, &screen);
            set.leave_out(None);
            let without = without?;
            if violates(self.system, &without, optimum, |index| index == scenario) {
                support.strict.push(scenario);
                support.by_cost.extend((without.cost < optimum.cost - COST_FALL).then_some(scenario));
            } else {
                doubtful.push(scenario);
            }
        }

        // By value, so that the count does not depend on the order of the sample.
        doubtful.sort_by(|&a, &b| scenarios.row(a).partial_cmp(&scenarios.row(b)).unwrap_or(a.cmp(&b)));
        for scenario in doubtful {
            let fewer: Vec<usize> = sufficient.iter().copied().filter(|&index| index != scenario).collect();
            let on_fewer = self.relaxed(optimum, &mut SampleSet::part(scenarios, fewer.clone()), &screen)?;
            if !violates(self.system, &on_fewer, optimum, |index| !fewer.contains(&index)) {
                sufficient = fewer;
            }
        }
        Ok(Support { sufficient, ..support })
    }

    fn relaxed(&mut self, start: &Optimum, set: &mut dyn ErrorSet, screen: &Screen) -> Result<Optimum> {
        match self.solve(Task { set, screen, start: Some(start), scope: Scope::Whole })? {
            Verdict::Optimal(optimum) => Ok(optimum),
            Verdict::Infeasible(_) => Err(Error::failure("the solver found no dispatch after a scenario was removed")),
        }
    }
}

/// Whether `relaxed` violates a scenario that was left out of it. The limits that bind `optimum` settle this: a
/// relaxed optimum that kept them all would be `optimum` itself, which is unique.
fn violates(system: &System, relaxed: &Optimum, optimum: &Optimum, is_left_out: impl Fn(usize) -> bool) -> bool {
    let mut limits = optimum.limits.iter().filter(|(limit, _)| limit.point.scenario.is_some_and(&is_left_out));
    let mut units = system.units.iter().zip(&relaxed.set_points).zip(&relaxed.participation);
    limits.any(|(limit, _)| limit.overload(system, limit.line.flow(&relaxed.flows)) > VIOLATION)
        || units.any(|((unit, mw), share)| {
            optimum.totals[unit.island].iter().filter(|end| end.scenario.is_some_and(&is_left_out)).any(|end| {
                let change = -end.total * share;
                (mw + change - unit.max).max(unit.min - mw - change).max(change.abs() - unit.ramp) > VIOLATION
            })
        })
}
