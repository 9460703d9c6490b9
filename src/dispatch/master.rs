//! The master problem of row generation: the model with only the line limits found so far.

use super::affine::Affine;
use super::grouping::SoftLines;
use super::model::{LineLimit, LineLimitKey, Model, Objective, UnitErrors};
use super::optimum::Optimum;
use super::program::Row;
use super::separation::{Contingencies, ErrorSet};
use super::solvers::{ActiveSet, Answer, DualNewton, Outcome, Solver, WarmStart};
use super::task::Task;
use super::watch::Watch;
use crate::Result;
use std::collections::HashMap;
use std::sync::Arc;

#[derive(Clone)]
pub(super) struct Master<'a> {
    model: &'a Model<'a>,
    pub solver: DualNewton<'a>,
    pub errors: UnitErrors,
    /// The solver's first rows.
    equalities: Vec<Row>,
    /// The solver's other rows.
    pub limits: LimitSet,
    lines: Lines,
}

/// What it takes to pass a line's rating.
#[derive(Clone)]
pub(super) enum Lines {
    Hard,
    Soft(SoftLines),
    /// Each limit has this [`Row::compliance`], and the cost hardly counts. This measures the overloads of an
    /// infeasible problem.
    Compliant(f64),
}

/// Line limits in the order of adding. A hard one is there once; soft ones add up.
#[derive(Clone, Default)]
pub(super) struct LimitSet {
    limits: Vec<LineLimit>,
    places: HashMap<LineLimitKey, usize>,
}

impl LimitSet {
    pub fn contains(&self, limit: &LineLimit) -> bool {
        self.places.contains_key(&limit.key())
    }

    /// Returns the limit's place.
    pub fn insert(&mut self, limit: LineLimit) -> usize {
        let mut push = || {
            self.limits.push(limit);
            self.limits.len() - 1
        };
        if limit.is_soft() { push() } else { *self.places.entry(limit.key()).or_insert_with(push) }
    }

    pub fn iter(&self) -> impl Iterator<Item = &LineLimit> {
        self.limits.iter()
    }
}

/// A solved master problem.
pub(super) struct Iterate {
    pub answer: Answer,
    /// By branch.
    pub flows: Vec<Affine>,
}

/// Multipliers to start from, and a guess at the units' active set.
pub(super) struct Start<'s> {
    /// In the order of [`Model::equalities`].
    pub of_equalities: &'s [f64],
    pub limits: Vec<(LineLimit, f64)>,
    pub active_set: Option<&'s ActiveSet>,
}

impl<'a> Master<'a> {
    /// Without any line limit.
    pub fn new(model: &'a Model<'a>, errors: UnitErrors, lines: Lines) -> Self {
        Self::warm(model, errors, lines, Start { of_equalities: &[], limits: Vec::new(), active_set: None })
    }

    /// The groups of soft `lines` bring their own limits and multipliers.
    pub fn warm(model: &'a Model<'a>, errors: UnitErrors, mut lines: Lines, start: Start) -> Self {
        let (equalities, mut limits) = (model.equalities(&errors), LimitSet::default());
        let multipliers = start.of_equalities.iter().copied().chain(std::iter::repeat(0.0));
        let mut rows: Vec<(Row, f64)> = equalities.iter().copied().zip(multipliers).collect();
        let mut add = |limit: LineLimit, multiplier: f64| {
            let place = limits.insert(limit);
            match rows.get_mut(equalities.len() + place) {
                Some((_, known)) => *known += multiplier,
                None => rows.push((limit.row(model.system), multiplier)),
            }
            place
        };
        for (limit, multiplier) in start.limits {
            add(limit, multiplier);
        }
        if let Lines::Soft(soft) = &mut lines {
            let groups = soft.sides.iter_mut().flat_map(|side| &mut side.groups);
            groups.for_each(|group| group.place = Some(add(group.limit, group.multiplier)));
        }
        let objective = if let Lines::Compliant(_) = lines { Objective::Feasibility } else { Objective::Cost };
        let blocks = Arc::new(model.unit_blocks(&errors, objective));
        let solver = DualNewton::new(&model.ptdf, blocks, WarmStart { rows, active_set: start.active_set });
        Self { model, solver, errors, equalities, limits, lines }
    }

    pub fn has_soft_lines(&self) -> bool {
        matches!(self.lines, Lines::Soft(_))
    }

    /// For lines that are not soft.
    pub fn add(&mut self, limit: LineLimit) {
        if !self.limits.contains(&limit) {
            self.limits.insert(limit);
            let compliance = if let Lines::Compliant(compliance) = self.lines { compliance } else { 0.0 };
            self.solver.add_row(Row { compliance, ..limit.row(self.model.system) });
        }
    }

    /// Splits the groups of soft lines that understate the cost of `iterate`, and adds overloaded lines. It adds up to
    /// `most` of them, or as many as it has already if that is more. False if nothing has changed.
    pub fn regroup(
        &mut self,
        task: &mut Task,
        contingencies: &mut Contingencies,
        iterate: &Iterate,
        most: usize,
    ) -> bool {
        let Lines::Soft(soft) = &mut self.lines else { return false };
        let first_row = self.equalities.len();
        for group in soft.sides.iter_mut().flat_map(|side| &mut side.groups) {
            group.multiplier = group.place.map_or(0.0, |place| iterate.answer.multipliers[first_row + place]);
        }
        let changed = soft.refine(self.model, task, contingencies, &iterate.flows, most.max(soft.sides.len()));
        let mut restated = Vec::new();
        for &side in &changed {
            for group in &mut soft.sides[side].groups {
                let row = group.limit.row(self.model.system);
                let place = *group.place.get_or_insert_with(|| {
                    self.solver.add_row(row);
                    self.limits.insert(group.limit)
                });
                self.limits.limits[place] = group.limit;
                restated.push((first_row + place, row.plane, group.multiplier));
            }
        }
        self.solver.restate(&restated);
        !changed.is_empty()
    }

    /// Lets the hard limits of one scenario be passed by so many MW more.
    pub fn loosen(&mut self, scenario: usize, mw: f64) {
        let limits = (self.equalities.len()..).zip(&mut self.limits.limits);
        for (row, limit) in limits.filter(|(_, limit)| limit.error.scenario == Some(scenario)) {
            // Another scenario with the same errors must still be able to bring in its own row.
            self.limits.places.retain(|_, place| self.equalities.len() + *place != row);
            limit.rating += mw;
            self.solver.loosen(row, mw);
        }
    }

    /// The line limit behind one of the solver's rows.
    pub fn limit_of(&self, row: usize) -> Option<&LineLimit> {
        self.limits.limits.get(row.checked_sub(self.equalities.len())?)
    }

    /// The optimum under the present limits, or else those of them that cannot all hold.
    pub fn solve(&mut self, watch: &Watch) -> Result<std::result::Result<Iterate, Vec<LineLimit>>> {
        let system = self.model.system;
        let mut answer = match self.solver.solve(watch)? {
            Outcome::Optimal(answer) => answer,
            Outcome::Infeasible(rows) => {
                return Ok(Err(rows.into_iter().filter_map(|row| self.limit_of(row)).copied().collect()));
            }
        };
        let units = system.units.iter().zip(&mut answer.decisions).zip(self.model.participation_without_errors());
        units
            .filter(|((unit, _), _)| self.errors.totals[unit.island].is_zero())
            .for_each(|((_, decision), share)| decision.response = share);
        Ok(Ok(Iterate { flows: system.flows_under(&answer.decisions), answer }))
    }

    /// Each line limit with its multiplier.
    pub fn multipliers<'s>(&'s self, iterate: &'s Iterate) -> impl Iterator<Item = (LineLimit, f64)> {
        self.limits.iter().copied().zip(iterate.answer.multipliers[self.equalities.len()..].iter().copied())
    }

    /// `iterate` must violate no limit of `set`. With soft lines, [`Self::regroup`] must have changed nothing for it.
    pub fn optimum(&self, iterate: Iterate, set: &dyn ErrorSet) -> Optimum {
        let system = self.model.system;
        let mut equality_prices = HashMap::new();
        for (row, &multiplier) in self.equalities.iter().zip(&iterate.answer.multipliers) {
            *equality_prices.entry(row.quantity.key()).or_default() += row.plane.normal * multiplier;
        }
        let (binding, watched) = match &self.lines {
            Lines::Soft(soft) => (
                soft.binding(system, set, &iterate.flows, self.errors.extreme_scenarios().collect()),
                soft.sides.iter().filter(|side| !side.has_multiplier()).map(|side| side.limit).collect(),
            ),
            _ => {
                let (binding, slack): (Vec<_>, Vec<_>) =
                    self.multipliers(&iterate).partition(|(_, multiplier)| *multiplier > 0.0);
                (binding, slack.into_iter().map(|(limit, _)| limit).collect())
            }
        };
        let Iterate { answer: Answer { decisions, .. }, flows } = iterate;
        let overloads = binding.iter().map(|(limit, _)| limit.overload_cost(system, limit.overload(&flows)));
        Optimum {
            cost: system.cost(&decisions),
            objective: self.model.cost_of_units(&decisions, &self.errors) + overloads.sum::<f64>(),
            decisions,
            flows,
            binding,
            folded: Vec::new(),
            watched,
            equality_prices,
            errors: self.errors.clone(),
            active_set: self.solver.active_set(),
        }
        .with_folded_lines(self.model)
    }
}
