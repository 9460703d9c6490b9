//! The master problem of row generation: the model with only the line limits found so far.

use super::affine::Affine;
use super::model::{LineLimit, LineLimitKey, Model, Objective, TotalErrors};
use super::optimum::Optimum;
use super::program::Row;
use super::separation::{Contingencies, Direction, ErrorSet};
use super::solvers::{ActiveSet, Answer, DualNewton, Outcome, Solver, WarmStart};
use super::system::Quantity;
use super::watch::Watch;
use crate::Result;
use std::collections::HashMap;
use std::sync::Arc;

/// A change of a line's response that only breaks ties.
const TILT: f64 = 1e-7;

#[derive(Clone)]
pub(super) struct Master<'a> {
    model: &'a Model<'a>,
    pub solver: DualNewton<'a>,
    /// By island.
    pub totals: Vec<TotalErrors>,
    /// The solver's first rows.
    balance_rows: Vec<Row>,
    /// The solver's other rows.
    pub limits: LimitSet,
    /// The MW by which each line limit gives way for each unit of its multiplier.
    compliance: f64,
}

/// Line limits, each once, in the order of adding.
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
        *self.places.entry(limit.key()).or_insert_with(|| {
            self.limits.push(limit);
            self.limits.len() - 1
        })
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

impl<'a> Master<'a> {
    /// Without any line limit. Limits that give way, by a positive `compliance`, make the cost beside the point.
    pub fn new(model: &'a Model<'a>, totals: Vec<TotalErrors>, compliance: f64) -> Self {
        let balance_rows = model.balance_rows(&totals);
        let objective = if compliance > 0.0 { Objective::Feasibility } else { Objective::Cost };
        let start = WarmStart { rows: balance_rows.iter().map(|&row| (row, 0.0)).collect(), active_set: None };
        let solver = DualNewton::new(&model.ptdf, Arc::new(model.unit_blocks(&totals, objective)), start);
        Self { model, solver, totals, balance_rows, limits: LimitSet::default(), compliance }
    }

    /// With the limits and the multipliers of the optimum of a like problem. `totals` are those of `set`.
    pub fn like(
        model: &'a Model<'a>,
        totals: Vec<TotalErrors>,
        set: &mut dyn ErrorSet,
        contingencies: &Contingencies,
        start: &Optimum,
    ) -> Self {
        let carried = |row: &Row| {
            let Quantity::Generation { island } = row.quantity else { return 0.0 };
            row.plane.normal.dot(start.balance_prices[island]) / row.plane.normal.dot(row.plane.normal)
        };
        let balance_multipliers: Vec<f64> = model.balance_rows(&totals).iter().map(carried).collect();
        let known = start.binding.iter().copied().chain(start.watched.iter().map(|&limit| (limit, 0.0)));
        let limits =
            known.filter(|(limit, _)| contingencies.enforces(&limit.line)).filter_map(|(mut limit, multiplier)| {
                // A limit whose error has left the set hands its multiplier to the worst error that remains.
                if !set.contains(&limit.error) {
                    // Where all errors load the line alike, the tilt finds the heir at the same end of the total error.
                    let middle = start.totals[model.system.island_of(limit.line.branch)].range().middle();
                    let tilt = TILT.copysign(limit.side.sign() * (middle - limit.error.total));
                    let direction =
                        Direction { side: limit.side, response: limit.line.flow(|at| start.flows[at]).response + tilt };
                    let heir = (multiplier > 0.0)
                        .then(|| set.any_beyond(model.system, &limit.line, direction, f64::NEG_INFINITY));
                    limit.error = heir??;
                }
                Some((limit, multiplier))
            });
        Self::warm(model, totals, &balance_multipliers, limits, &start.active_set)
    }

    /// With the given multipliers of the balance rows and of line limits.
    pub fn warm(
        model: &'a Model<'a>,
        totals: Vec<TotalErrors>,
        balance_multipliers: &[f64],
        with_multipliers: impl Iterator<Item = (LineLimit, f64)>,
        active_set: &ActiveSet,
    ) -> Self {
        let (balance_rows, mut limits) = (model.balance_rows(&totals), LimitSet::default());
        let mut rows: Vec<(Row, f64)> = balance_rows.iter().copied().zip(balance_multipliers.iter().copied()).collect();
        for (limit, multiplier) in with_multipliers {
            match rows.get_mut(balance_rows.len() + limits.insert(limit)) {
                Some((_, known)) => *known += multiplier,
                None => rows.push((limit.row(model.system), multiplier)),
            }
        }
        let blocks = Arc::new(model.unit_blocks(&totals, Objective::Cost));
        let solver = DualNewton::new(&model.ptdf, blocks, WarmStart { rows, active_set: Some(active_set) });
        Self { model, solver, totals, balance_rows, limits, compliance: 0.0 }
    }

    pub fn add(&mut self, limit: LineLimit) {
        if !self.limits.contains(&limit) {
            self.limits.insert(limit);
            self.solver.add_row(Row { compliance: self.compliance, ..limit.row(self.model.system) });
        }
    }

    /// Lets the limits of one scenario be passed by so many MW more.
    pub fn loosen(&mut self, scenario: usize, mw: f64) {
        let limits = (self.balance_rows.len()..).zip(&mut self.limits.limits);
        for (row, limit) in limits.filter(|(_, limit)| limit.error.scenario == Some(scenario)) {
            // Another scenario with the same errors must still be able to bring in its own row.
            self.limits.places.retain(|_, place| self.balance_rows.len() + *place != row);
            limit.rating += mw;
            self.solver.loosen(row, mw);
        }
    }

    /// The line limit behind one of the solver's rows.
    pub fn limit_of(&self, row: usize) -> Option<&LineLimit> {
        self.limits.limits.get(row.checked_sub(self.balance_rows.len())?)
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
        let units = system.units.iter().zip(&mut answer.decisions).zip(self.model.calm_participation());
        units
            .filter(|((unit, _), _)| self.totals[unit.island].is_calm())
            .for_each(|((_, decision), share)| decision.response = share);
        Ok(Ok(Iterate { flows: system.flows_under(&answer.decisions), answer }))
    }

    /// Each line limit with its multiplier.
    pub fn multipliers<'s>(&'s self, iterate: &'s Iterate) -> impl Iterator<Item = (LineLimit, f64)> {
        self.limits.iter().copied().zip(iterate.answer.multipliers[self.balance_rows.len()..].iter().copied())
    }

    pub fn optimum(&self, iterate: Iterate) -> Optimum {
        let system = self.model.system;
        let mut balance_prices = vec![Affine::ZERO; system.islands.len()];
        for (row, &multiplier) in self.balance_rows.iter().zip(&iterate.answer.multipliers) {
            if let Quantity::Generation { island } = row.quantity {
                balance_prices[island] += row.plane.normal * multiplier;
            }
        }
        let (binding, slack): (Vec<_>, Vec<_>) =
            self.multipliers(&iterate).partition(|(_, multiplier)| *multiplier > 0.0);
        Optimum {
            cost: system.cost(&iterate.answer.decisions),
            decisions: iterate.answer.decisions,
            flows: iterate.flows,
            binding,
            watched: slack.into_iter().map(|(limit, _)| limit).collect(),
            balance_prices,
            totals: self.totals.clone(),
            active_set: self.solver.active_set(),
        }
    }
}
