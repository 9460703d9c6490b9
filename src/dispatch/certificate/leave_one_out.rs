//! What leaving one scenario out would do to an optimum.
//!
//! The optimum is unique. So a scenario is support as soon as any point that holds on all the others has a lower
//! objective, and it is cost support if that point is cheaper. A short step from the optimum usually finds such a
//! point. Only where it does not is the problem solved again.

use crate::dispatch::affine::Affine;
use crate::dispatch::engine::{Engine, Solved};
use crate::dispatch::model::{ErrorPoint, LineLimit, Model, Objective, Reserve, UnitErrors, UnitLimit, VIOLATION};
use crate::dispatch::optimum::Optimum;
use crate::dispatch::separation::{ErrorSet, SampleSet, Screen, Separator};
use crate::dispatch::solvers::Relaxation;
use crate::dispatch::system::Unit;
use crate::dispatch::task::Task;
use crate::vector::short_dot;
use crate::{Result, Scenarios};

/// $/h by which the objective must fall without a scenario for the paper's Definition 1 to count it.
const COST_FALL: f64 = 1e-3;
/// A step settles nothing unless it violates the scenario by this many MW, far above every tolerance.
const LEAST_STEP: f64 = 100.0 * VIOLATION;
/// The MW by which a scenario's limits are loosened, one after the other.
const LOOSENINGS: [f64; 7] = [0.01, 0.1, 1.0, 10.0, 100.0, 1e3, 1e4];
/// If a line's flow varies by less than this many MW, the other scenarios hold it too, and no step can pass its limit.
const FLAT: f64 = 0.01;
/// A multiplier below this, in typical prices, may be rounding.
const LEAST_MULTIPLIER: f64 = 1e-12;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// The dispatch solved without the scenario violates it.
    Support { raises_cost: bool },
    /// Another scenario can take its place.
    Replaceable,
    /// The solve without it ran out of steps, or broke down.
    Unsettled,
}

/// Works on one optimum. Each thread has a copy.
#[derive(Clone)]
pub(super) struct LeaveOneOut<'a, 's> {
    pub engine: Engine<'a>,
    pub solved: &'s Solved<'a>,
    pub set: SampleSet<'s>,
    /// The whole sample, of which `set` may hold a part.
    pub scenarios: &'s Scenarios,
    pub screen: &'s Screen,
    /// The solver's steps allowed for one solve.
    pub most_steps: usize,
}

impl LeaveOneOut<'_, '_> {
    pub fn role_of(&mut self, scenario: usize) -> Result<Role> {
        self.engine.watch.check_stop()?;
        self.set.leave_out(Some(scenario));
        let errors = &self.solved.optimum.errors;
        let is_extreme = errors.extreme_scenarios().any(|extreme| extreme == scenario);
        let is_on_a_floor = errors.floor_scenarios().any(|lowest| lowest == scenario);
        let has_only_hard_lines = !is_extreme && !is_on_a_floor && !self.solved.master.has_soft_lines();
        let narrower = is_extreme.then(|| Task::new(&mut self.set, self.screen).unit_errors(self.engine.model));
        let role = narrower.as_ref().and_then(|narrower| self.by_smaller_reserves(narrower));
        let role = role.or_else(|| self.by_a_short_step(scenario, narrower, has_only_hard_lines));
        let role = role.or_else(|| if has_only_hard_lines { self.by_loosening(scenario) } else { None });
        let role = role.unwrap_or_else(|| self.by_solving(scenario));
        self.set.leave_out(None);
        self.engine.watch.check_stop()?;
        Ok(role)
    }

    /// Without an extreme scenario, the same dispatch needs smaller reserves.
    fn by_smaller_reserves(&self, narrower: &UnitErrors) -> Option<Role> {
        let (model, optimum) = (self.engine.model, &self.solved.optimum);
        let [with, without] =
            [&optimum.errors, narrower].map(|errors| model.reserves(&optimum.decisions, errors).flatten());
        let (mut saved, mut most_mw) = (0.0, 0.0_f64);
        for (with, without) in with.zip(without) {
            saved += with.cost() - without.cost();
            most_mw = most_mw.max(with.up_mw - without.up_mw).max(with.down_mw - without.down_mw);
        }
        (saved > COST_FALL && most_mw > LEAST_STEP).then_some(Role::Support { raises_cost: true })
    }

    /// Loosens the scenario's line limits by growing amounts, and solves on from the optimum with its factorisation.
    fn by_loosening(&mut self, scenario: usize) -> Option<Role> {
        let (optimum, mut master) = (&self.solved.optimum, self.solved.master.clone());
        for mw in LOOSENINGS {
            master.loosen(scenario, mw);
            let task = &mut Task { most_steps: self.most_steps, ..Task::new(&mut self.set, self.screen) };
            let loosened = self.engine.generate_rows(master, task).ok()?.solved()?;
            let (saved, still_binding) =
                (optimum.objective - loosened.optimum.objective, limits_of(&loosened.optimum, scenario));
            if still_binding.is_empty() || saved > COST_FALL || saved + self.saving_bound(&still_binding) < COST_FALL {
                return Some(self.role_given(&loosened.optimum, scenario));
            }
            master = loosened.master;
        }
        None
    }

    /// `without` must hold on all other scenarios. It need only be near enough to their optimum to settle the cost.
    fn role_given(&self, without: &Optimum, scenario: usize) -> Role {
        match violates(self.engine.model, without, &self.solved.optimum, |index| index == scenario) {
            true => Role::Support { raises_cost: without.objective < self.solved.optimum.objective - COST_FALL },
            false => Role::Replaceable,
        }
    }

    fn by_solving(&mut self, scenario: usize) -> Role {
        let (optimum, task) = (&self.solved.optimum, Task::new(&mut self.set, self.screen));
        match self
            .engine
            .solve(&mut Task { most_steps: self.most_steps, ..task }, Some(optimum))
            .map(|found| found.solved())
        {
            Ok(Some(without)) => self.role_given(&without.optimum, scenario),
            _ => Role::Unsettled,
        }
    }

    /// Lets the scenario's active rows give way a little while all others stay at their bounds. If it is an extreme
    /// one, the units see the `narrower` errors without it.
    fn by_a_short_step(
        &mut self,
        scenario: usize,
        narrower: Option<UnitErrors>,
        has_only_hard_lines: bool,
    ) -> Option<Role> {
        let (model, Solved { optimum, master, .. }) = (self.engine.model, self.solved);
        let is_own = |error: &ErrorPoint| error.scenario == Some(scenario);
        let own_limits = limits_of(optimum, scenario);

        // Where a line's flow is the same in all scenarios, the others hold it at its rating just as well.
        let at_optimum = Separator::new(self.engine.model, &optimum.flows, self.screen);
        let mut varies = |limit: &LineLimit| {
            at_optimum.exact_range(&mut self.set, &limit.line).is_some_and(|flow| flow.radius() > FLAT)
        };
        let giving_way: Vec<_> =
            own_limits.iter().map(|(limit, _)| limit).filter(|limit| varies(limit)).map(LineLimit::key).collect();
        // The floors stay as they are, so that each unit keeps its number of rows.
        let narrower = narrower.map(|errors| UnitErrors { floors: optimum.errors.floors.clone(), ..errors });
        let blocks = narrower.map(|errors| model.unit_blocks(&errors, Objective::Cost));
        let descent = master.solver.descent(&Relaxation {
            is_removed: &|row| master.limit_of(row).is_some_and(|limit| is_own(&limit.error)),
            gives_way: &|row| master.limit_of(row).is_some_and(|limit| giving_way.contains(&limit.key())),
            blocks: blocks.as_ref(),
        })?;
        if descent.rate < LEAST_MULTIPLIER * descent.excess {
            return None;
        }

        let cannot_raise_cost = has_only_hard_lines && self.saving_bound(&own_limits) < 0.5 * COST_FALL;
        let step_for_cost = if cannot_raise_cost { 0.0 } else { 2.0 * COST_FALL / (descent.rate * model.system.price) };
        let step = step_for_cost.max(10.0 * LEAST_STEP / descent.excess).min(descent.longest);
        if step * descent.excess < LEAST_STEP {
            return None;
        }
        let moved: Vec<Affine> =
            optimum.decisions.iter().zip(&descent.direction).map(|(&at, &rate)| at + rate * step).collect();
        let flows = model.system.flows_under(&moved);
        let overloads =
            Task::new(&mut self.set, self.screen).overload_cost(model, &mut self.engine.contingencies, &flows);
        let raises_cost = model.cost_of_units(&moved, &optimum.errors) + overloads < optimum.objective - COST_FALL;
        let is_better =
            (raises_cost || cannot_raise_cost) && (master.has_soft_lines() || self.keeps_line_limits(&flows));
        is_better.then_some(Role::Support { raises_cost })
    }

    /// An upper bound in $/h on what the cost falls without a scenario that only hard lines see.
    ///
    /// The two extreme scenarios remain. A blend of them has the same total error, and its flow on a line differs by a
    /// constant. No dispatch overloads the line by more than that constant, and each MW saves at most its multiplier.
    fn saving_bound(&self, own_limits: &[&(LineLimit, f64)]) -> f64 {
        let system = self.engine.model.system;
        let saving = |(limit, multiplier): &&(LineLimit, f64)| {
            let (totals, error_flows) = (
                self.solved.optimum.errors.totals[system.island_of(limit.line.branch)],
                system.error_flows(&limit.line),
            );
            let [least, greatest] =
                totals.ends().map(|end| Some(short_dot(&error_flows, &self.scenarios.row(end.scenario?))));
            let share = (limit.error.total - totals.least.total) / (totals.greatest.total - totals.least.total);
            let blend = least? + share * (greatest? - least?);
            Some(multiplier * system.price * (limit.error.flow - blend).abs())
        };
        own_limits.iter().map(|limit| saving(limit).unwrap_or(f64::INFINITY)).sum()
    }

    fn keeps_line_limits(&mut self, flows: &[Affine]) -> bool {
        let separator =
            Separator { tolerance: 0.1 * VIOLATION, ..Separator::new(self.engine.model, flows, self.screen) };
        let find = |set: &mut dyn ErrorSet, line: &_| separator.any_violated(set, line);
        separator.overloads(&mut self.set, &mut self.engine.contingencies, 1, find).is_empty()
    }
}

/// The limits of a scenario that bind, with their multipliers.
fn limits_of(optimum: &Optimum, scenario: usize) -> Vec<&(LineLimit, f64)> {
    optimum.binding.iter().filter(|(limit, _)| limit.error.scenario == Some(scenario)).collect()
}

/// Whether `relaxed` violates a scenario that was left out of it. The limits that bind `optimum` settle this: a
/// relaxed optimum that kept them all would be `optimum` itself, which is unique.
pub(super) fn violates(
    model: &Model,
    relaxed: &Optimum,
    optimum: &Optimum,
    is_left_out: impl Fn(usize) -> bool,
) -> bool {
    let is_left_out = |error: &&ErrorPoint| error.scenario.is_some_and(&is_left_out);
    let mut line_limits = optimum.line_limits().map(|(limit, _)| limit).filter(|limit| is_left_out(&&limit.error));
    let reserves = model.reserves(&relaxed.decisions, &relaxed.errors);
    let mut units = model.unit_limits().zip(reserves).zip(&relaxed.decisions);
    // Without any error an island has no balance of participation, and its factors are not those of an optimum.
    let differs_without_errors = |(unit, (&with, &without)): (&Unit, (&Affine, &Affine))| {
        let largest_error = optimum.errors.totals[unit.island].range().magnitude();
        relaxed.errors.totals[unit.island].is_zero() && (with - without).response.abs() * largest_error > VIOLATION
    };
    model.system.units.iter().zip(optimum.decisions.iter().zip(&relaxed.decisions)).any(differs_without_errors)
        || line_limits.any(|limit| limit.overload(&relaxed.flows) > VIOLATION)
        || units.any(|(((unit, limits), reserve), &decision)| {
            let mut errors = optimum.errors.totals[unit.island].ends().into_iter().filter(is_left_out);
            let limits = || limits.iter().copied().chain(reserve.as_ref().map(Reserve::limit));
            errors.any(|error| limits().any(|limit: UnitLimit| limit.excess(decision, error.total) > VIOLATION))
        })
        || model.floors().any(|(unit, floor)| {
            let mut errors = optimum.errors.of_floor(unit).iter().filter(is_left_out);
            errors.any(|error| floor.row(error).excess(relaxed.decisions[unit]) > VIOLATION)
        })
}
