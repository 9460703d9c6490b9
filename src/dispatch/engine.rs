//! Row generation: solve with the limits found so far, look for violated ones, add them, and repeat.

use super::line::LineKey;
use super::optimum::{Limit, Optimum};
use super::outages::Contingencies;
use super::scan::overload;
use super::screen::Screen;
use super::sets::{Aim, ErrorSet, Extreme};
use super::solver::{Faces, Limits, Row, Solver};
use super::{Line, System};
use crate::vector::dots;
use crate::{Error, Result};
use std::collections::{HashMap, HashSet};
use std::rc::Rc;
use std::time::Instant;

/// MW by which a limit must be passed to count as violated.
pub(super) const VIOLATION: f64 = 1e-6;
/// Violated lines taken from one look at the grid.
const BATCH: usize = 8;
/// With this many rows, the search for the least overloads stops looking for further lines.
pub(super) const MOST_SOFT_ROWS: usize = 100;
/// It only adds detail to a verdict, so it also gives up after this many steps.
const MOST_SOFT_STEPS: usize = 20_000;
/// MW per unit of multiplier; so stiff that the tie-break overloads nothing.
pub(super) const SOFTNESS: f64 = 0.01;
/// A guard against cycling; the hardest public grids add a few thousand rows.
const MOST_ROUNDS: usize = 200_000;
/// A total error below this share of the typical one counts as none.
const NEGLIGIBLE: f64 = 1e-10;

pub(crate) struct Engine<'a> {
    pub system: &'a System<'a>,
    pub(super) contingencies: Contingencies,
    /// By line, the flow that each unit's output adds.
    unit_flows: HashMap<LineKey, Rc<[f64]>>,
    /// By island, 1 for each of its units.
    members: Vec<Rc<[f64]>>,
    cost_span: f64,
    pub(super) deadline: Option<Instant>,
}

/// A problem for the engine.
pub(super) struct Task<'t> {
    pub set: &'t mut dyn ErrorSet,
    /// Made for `set`, or for a set around it.
    pub screen: &'t Screen,
    /// The optimum of a like problem.
    pub start: Option<&'t Optimum>,
    pub scope: Scope<'t>,
}

#[derive(Clone, Copy)]
pub(super) enum Scope<'t> {
    Whole,
    Only(&'t HashSet<LineKey>),
    /// Ignore costs and find the least sum of squared overloads, on these lines at least. A limit's overload is then
    /// its multiplier times `SOFTNESS`.
    LeastOverload(&'t [Line]),
}

pub(super) enum Verdict {
    Optimal(Optimum),
    /// The line limits that cannot all hold. None if the units alone fall short.
    Infeasible(Vec<Limit>),
}

#[derive(Clone, Copy)]
enum Label {
    /// An island, and 0 for its balance or 1 for its sum of participation.
    Island(usize, usize),
    Limit(Limit),
}

impl<'a> Engine<'a> {
    pub fn new(system: &'a System<'a>, deadline: Option<Instant>) -> Result<Self> {
        let members = |island: usize| match system.islands[island].has_units {
            true => system.units.iter().map(|unit| f64::from(unit.island == island)).collect(),
            false => Rc::from([]),
        };
        let span = |unit: &super::system::Unit| {
            let steepest = unit.curve.marginal(unit.min).abs().max(unit.curve.marginal(unit.max).abs());
            (steepest / system.price + 1.0) * (unit.max - unit.min)
        };
        Ok(Self {
            system,
            contingencies: Contingencies::new(system)?,
            unit_flows: HashMap::new(),
            members: (0..system.islands.len()).map(members).collect(),
            cost_span: system.units.iter().map(span).sum(),
            deadline,
        })
    }

    pub(super) fn totals(&self, set: &mut dyn ErrorSet) -> Vec<[Extreme; 2]> {
        let totals = |(index, island): (usize, &super::system::Island)| {
            let totals = set.totals(self.system, index);
            let is_calm = totals.iter().all(|end| end.total.abs() <= NEGLIGIBLE * island.typical_error);
            if is_calm { Default::default() } else { totals }
        };
        self.system.islands.iter().enumerate().map(totals).collect()
    }

    pub(super) fn screen(&self, set: &mut dyn ErrorSet) -> Screen {
        let totals: Vec<[f64; 2]> = self.totals(set).iter().map(|ends| ends.map(|end| end.total)).collect();
        Screen::new(self.system, set.ranges(), &totals)
    }

    pub(super) fn solve(&mut self, mut task: Task) -> Result<Verdict> {
        // A warm start only saves time, so it must never be why there is no answer.
        match self.generate_rows(&mut task) {
            Err(_) if task.start.take().is_some() => self.generate_rows(&mut task),
            verdict => verdict,
        }
    }

    fn generate_rows(&mut self, task: &mut Task) -> Result<Verdict> {
        let system = self.system;
        let totals = self.totals(task.set);
        if super::shortage::of_units(system, &totals).is_some() {
            return Ok(Verdict::Infeasible(Vec::new()));
        }
        let is_soft = matches!(task.scope, Scope::LeastOverload(_));
        let mut solver = self.start(task, &totals, is_soft);
        let mut fresh: Vec<Line> = Vec::new();
        for _ in 0..MOST_ROUNDS {
            if !solver.settle()? {
                return Ok(Verdict::Infeasible(limits(&solver).map(|(limit, _)| limit).collect()));
            }
            if let Some(limit) = self.most_violated(&solver, &mut fresh, task.set) {
                solver.add(self.row(limit, 0.0, is_soft));
                continue;
            }
            let mut optimum = self.read(&solver, &totals);
            let known: HashSet<LineKey> = limits(&solver).map(|(limit, _)| limit.line.key()).collect();
            let is_new = |line: &Line| match task.scope {
                Scope::Only(lines) if !lines.contains(&line.key()) => false,
                _ => !known.contains(&line.key()),
            };
            let batch = if is_soft && solver.rows().len() >= MOST_SOFT_ROWS { 0 } else { BATCH.max(known.len() / 8) };
            let violated = self.overloads(&optimum.flows, task.set, task.screen, is_new, batch);
            fresh = violated.iter().map(|(limit, _)| limit.line).collect();
            if let Scope::LeastOverload(lines) = task.scope {
                fresh.extend(lines);
            }
            if let Some(limit) = self.most_violated(&solver, &mut fresh, task.set) {
                solver.add(self.row(limit, 0.0, is_soft));
                continue;
            }
            if !is_soft {
                solver.verify()?;
                self.check_against_network(&optimum, &violated)?;
            }
            optimum.faces = solver.faces();
            return Ok(Verdict::Optimal(optimum));
        }
        Err(Error::failure("the search for violated limits did not end"))
    }

    fn start(&mut self, task: &mut Task, totals: &[[Extreme; 2]], is_soft: bool) -> Solver<'a, Label> {
        let system = self.system;
        let mut rows = Vec::new();
        for (index, island) in system.islands.iter().enumerate().filter(|(_, island)| island.has_units) {
            let sums = [(island.demand, [1.0, 0.0]), (island.typical_error, [0.0, 1.0])];
            for (part, (bound, mix)) in sums.into_iter().enumerate().take(if is_calm(&totals[index]) { 1 } else { 2 }) {
                rows.push(Row {
                    weights: self.members[index].clone(),
                    mix,
                    bound,
                    is_equality: true,
                    softness: 0.0,
                    multiplier: task.start.map_or(0.0, |start| start.balances[index][part]),
                    label: Label::Island(index, part),
                });
            }
        }
        // A limit whose point has left the set hands its multiplier to the worst point that remains.
        let mut carried: Vec<(Limit, f64)> = Vec::new();
        for (start, &(mut limit, multiplier)) in
            task.start.iter().flat_map(|start| start.limits.iter().map(move |limit| (start, limit)))
        {
            if !task.set.holds(&limit.point) {
                let aim = Aim { side: limit.side, response: limit.line.flow(&start.flows)[1] };
                let Some(point) = task.set.any_beyond(system, &limit.line, aim, f64::NEG_INFINITY) else { continue };
                limit.point = point;
            }
            match carried.iter_mut().find(|(known, _)| known.is_same(&limit)) {
                Some((_, known)) => *known += multiplier,
                None => carried.push((limit, multiplier)),
            }
        }
        rows.extend(carried.into_iter().map(|(limit, multiplier)| self.row(limit, multiplier, is_soft)));
        let shapes =
            system.units.iter().map(|unit| system.shape(unit, totals[unit.island].map(|end| end.total), is_soft));
        let steps = if is_soft { MOST_SOFT_STEPS } else { usize::MAX };
        let limits = Limits { steps, tolerance: system.tolerance, cost_span: self.cost_span, deadline: self.deadline };
        Solver::new(shapes.collect(), rows, task.start.map_or(&Faces::default(), |start| &start.faces), limits)
    }

    fn unit_flows(&mut self, line: &Line) -> &Rc<[f64]> {
        self.unit_flows.entry(line.key()).or_insert_with(|| line.unit_flows(self.system))
    }

    fn row(&mut self, limit: Limit, multiplier: f64, is_soft: bool) -> Row<Label> {
        let (system, Limit { line, side, point }) = (self.system, limit);
        let scale = system.islands[system.island_of(line.branch)].typical_error;
        Row {
            weights: self.unit_flows(&line).clone(),
            mix: [side, -side * point.total / scale],
            bound: line.rating(system) - side * (line.fixed_flow(system) + point.push),
            is_equality: false,
            softness: if is_soft { SOFTNESS } else { 0.0 },
            multiplier,
            label: Label::Limit(limit),
        }
    }

    /// The worst limit not yet in the solver, on its own lines and the `fresh` ones. Lines that hold leave `fresh`.
    fn most_violated(
        &mut self,
        solver: &Solver<Label>,
        fresh: &mut Vec<Line>,
        set: &mut dyn ErrorSet,
    ) -> Option<Limit> {
        let system = self.system;
        // A soft row stays violated, and would hide a worse point behind it.
        let is_soft = solver.rows().iter().any(|row| row.softness > 0.0);
        let has_errors = set.ranges().iter().any(|range| range[0] < range[1]);
        let mut worst: Option<(Limit, f64)> = None;
        let mut is_violated = |line: &Line, weights: &[f64]| {
            let [moved, response] = dots(weights, solver.points());
            let scale = system.islands[system.island_of(line.branch)].typical_error;
            let flow = [moved + line.fixed_flow(system), response / scale];
            let found = overload(system, set, line, flow, 4.0 * system.tolerance, is_soft);
            let found =
                found.filter(|(limit, overload)| !solver.rows().iter().any(|row| stands_for(row, limit, *overload)));
            worst = [worst, found].into_iter().flatten().max_by(|a, b| a.1.total_cmp(&b.1));
            found.is_some()
        };
        fresh.retain(|line| is_violated(line, self.unit_flows(line)));
        // Without errors a line has one row, which holds already.
        for row in solver.rows().iter().filter(|_| has_errors) {
            if let Label::Limit(limit) = &row.label {
                is_violated(&limit.line, &row.weights);
            }
        }
        worst.map(|(limit, _)| limit)
    }

    fn read(&self, solver: &Solver<Label>, totals: &[[Extreme; 2]]) -> Optimum {
        let system = self.system;
        let [set_points, responses] = solver.points();
        let mut spans = vec![0.0; system.islands.len()];
        system.units.iter().for_each(|unit| spans[unit.island] += unit.span);
        // Without errors nothing constrains participation, and the tie-break's own optimum stands.
        let share = |(unit, response): (&super::system::Unit, &f64)| match is_calm(&totals[unit.island]) {
            true => unit.span / spans[unit.island],
            false => response / system.islands[unit.island].typical_error,
        };
        let participation: Vec<f64> = system.units.iter().zip(responses).map(share).collect();
        let mut balances = vec![[0.0; 2]; system.islands.len()];
        for row in solver.rows() {
            if let Label::Island(island, part) = row.label {
                balances[island][part] = row.multiplier;
            }
        }
        let units = system.units.iter().zip(set_points).zip(&participation);
        Optimum {
            cost: system.cost(set_points),
            flows: system.flows(units.map(|((unit, &mw), &share)| (unit.node, [mw, share]))),
            set_points: set_points.to_vec(),
            participation,
            limits: limits(solver).collect(),
            balances,
            totals: totals.to_vec(),
            faces: Faces::default(),
        }
    }

    /// The rows say that the dispatch holds; a power flow on the network must agree.
    fn check_against_network(&self, optimum: &Optimum, unresolved: &[(Limit, f64)]) -> Result<()> {
        let system = self.system;
        for (limit, _) in optimum.limits.iter().chain(unresolved) {
            let overload = limit.overload(system, limit.line.flow(&optimum.flows));
            if overload.is_nan() || overload > 100.0 * VIOLATION {
                let name = limit.line.name(system);
                return Err(Error::failure(format!("the solver's answer overloads {name} by {overload:.1e} MW")));
            }
        }
        let unlimited = system.units.iter().zip(&optimum.set_points).find(|(unit, mw)| {
            let given = &system.grid.units[unit.index];
            (**mw >= unit.max && unit.max < given.max_mw) || (**mw <= unit.min && unit.min > given.min_mw)
        });
        unlimited.map_or(Ok(()), |(unit, _)| {
            Err(Error::failure(format!("the cost falls without end: give unit {} finite limits", unit.index + 1)))
        })
    }
}

/// Whether a row is that of `limit`, or is soft and gives way by about as much on the same line.
fn stands_for(row: &Row<Label>, limit: &Limit, overload: f64) -> bool {
    let Label::Limit(known) = &row.label else { return false };
    known.is_same(limit) || (known.line.key() == limit.line.key() && overload < 1.001 * row.softness * row.multiplier)
}

fn is_calm(totals: &[Extreme; 2]) -> bool {
    totals.iter().all(|end| end.total == 0.0)
}

fn limits<'s>(solver: &'s Solver<Label>) -> impl Iterator<Item = (Limit, f64)> + 's {
    solver.rows().iter().filter_map(|row| match row.label {
        Label::Limit(limit) => Some((limit, row.multiplier)),
        Label::Island(..) => None,
    })
}
