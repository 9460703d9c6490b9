//! Row generation: solve with the line limits found so far, look for violated ones, add them, and repeat.
//!
//! [`Engine::optimise`] is the way in from the rest of the crate, and [`Engine::take_rounds`] is the loop.

use super::grouping::SoftLines;
use super::handover;
use super::master::{Iterate, Lines, Master};
use super::model::{LineLimit, Model, VIOLATION};
use super::optimum::Optimum;
use super::separation::{BoxSet, Contingencies, ErrorSet, Screen};
use super::task::Task;
use super::warm_start::warm_master;
use super::watch::{Activity, Watch};
use crate::{Error, Result};

/// Violated lines taken from one look at the grid: this many, or as many as there are active rows.
const BATCH: usize = 32;
/// A guard against cycling; the hardest public grids take a few dozen rounds.
const MOST_ROUNDS: usize = 10_000;

#[derive(Clone)]
pub(crate) struct Engine<'a> {
    pub model: &'a Model<'a>,
    pub watch: Watch,
    pub(super) contingencies: Contingencies,
}

pub(crate) enum Verdict<'a> {
    Optimal(Box<Solved<'a>>),
    /// The line limits that cannot all hold. Radial lines that are folded into their units may be missing.
    Infeasible(Vec<LineLimit>),
}

/// An optimum, with the solver as it stood there.
pub(crate) struct Solved<'a> {
    pub optimum: Optimum,
    pub(super) master: Master<'a>,
    /// The screen of its set of errors, if one was made for this solve. The count of support uses it again.
    pub(super) screen: Option<Screen>,
}

impl<'a> Verdict<'a> {
    pub fn solved(self) -> Option<Solved<'a>> {
        match self {
            Self::Optimal(solved) => Some(*solved),
            Self::Infeasible(_) => None,
        }
    }
}

impl<'a> Engine<'a> {
    pub fn new(model: &'a Model<'a>, watch: Watch) -> Result<Self> {
        Ok(Self { model, watch, contingencies: Contingencies::new(model.system)? })
    }

    /// The cheapest dispatch that holds on all of `set`. `start` is the optimum of a similar problem.
    pub fn optimise(&mut self, set: &mut dyn ErrorSet, start: Option<&Optimum>) -> Result<Verdict<'a>> {
        let screen = Screen::around(self.model.system, set);
        let mut verdict = self.solve(&mut Task::new(set, &screen), start)?;
        if let Verdict::Optimal(solved) = &mut verdict {
            solved.screen = Some(screen);
        }
        Ok(verdict)
    }

    /// The cheapest dispatch for the forecast alone, if there is one.
    pub fn on_forecast(&mut self, start: Option<&Optimum>) -> Result<Option<Optimum>> {
        let verdict = self.optimise(&mut BoxSet::no_error(self.model.system), start)?;
        Ok(verdict.solved().map(|solved| solved.optimum))
    }

    /// How many outages the dispatch must survive.
    pub fn outages(&self) -> usize {
        self.contingencies.enforced()
    }

    /// The branches that `"all"` skips because their loss splits the grid.
    pub fn splitting_outages(&self) -> &[usize] {
        &self.contingencies.splitting
    }

    /// A unit without limits is given very wide ones. If it reaches them, the cost has no minimum and this fails.
    pub fn check_bounded(&self, optimum: &Optimum) -> Result<()> {
        let system = self.model.system;
        // The limits are those that the grid gives the unit.
        let is_cut_short = |place: usize, least: f64, most: f64| {
            let (unit, mw) = (&system.units[place], optimum.decisions[place].nominal);
            (mw >= unit.max && unit.max < most) || (mw <= unit.min && unit.min > least)
        };
        let unit = system.units.iter().enumerate().find_map(|(place, unit)| {
            let (index, given) = unit.real().map(|index| (index, &system.grid.units[index]))?;
            is_cut_short(place, system.rules.min_output(given), given.max_mw).then(|| format!("unit {}", index + 1))
        });
        let link = system.dc_links.iter().find(|it| is_cut_short(it.terminals[0], -it.line.max_mw, -it.line.min_mw));
        unit.or(link.map(|link| format!("DC line {}", link.line.index + 1))).map_or(Ok(()), |name| {
            Err(Error::failure(format!("the cost falls without end: give {name} finite limits")))
        })
    }

    pub(super) fn solve(&mut self, task: &mut Task, start: Option<&Optimum>) -> Result<Verdict<'a>> {
        let (model, errors) = (self.model, task.unit_errors(self.model));
        if model.shortfall(&errors).is_some() {
            return Ok(Verdict::Infeasible(Vec::new()));
        }
        let lines = task.overload_price(model).map_or(Lines::Hard, |price| Lines::Soft(SoftLines::new(price)));
        if let Some(start) = start {
            let master = warm_master(model, errors.clone(), lines.clone(), task.set, &self.contingencies, start);
            // A warm start only saves time, so it must never be why there is no answer.
            if let Ok(verdict) = self.generate_rows(master, task) {
                return Ok(verdict);
            }
        }
        self.generate_rows(Master::new(model, errors, lines), task)
    }

    /// Solves on from where `master` stands.
    pub(super) fn generate_rows(&mut self, master: Master<'a>, task: &mut Task) -> Result<Verdict<'a>> {
        // A budget of steps cannot count the interior-point solver's work.
        self.take_rounds(master, task, task.most_steps == usize::MAX)
    }

    fn take_rounds(&mut self, mut master: Master<'a>, task: &mut Task, mut may_hand_over: bool) -> Result<Verdict<'a>> {
        let (model, mut may_reprice) = (self.model, true);
        master.solver.allow_steps(task.most_steps);
        for round in 1..MOST_ROUNDS {
            self.watch.report(Activity::Solving { round, binding: master.solver.active_rows() });
            self.watch.check_stop()?;
            let iterate = match master.solve(&self.watch)? {
                Ok(iterate) => iterate,
                Err(conflict) => return Ok(Verdict::Infeasible(conflict)),
            };
            check_against_network(model, &master, &iterate)?;
            let batch = BATCH.max(master.solver.active_rows());
            if master.regroup(task, &mut self.contingencies, &iterate, batch) {
                continue;
            }
            let is_held = |limit: &LineLimit| master.limits.contains(limit);
            let violated = match master.has_soft_lines() {
                true => Vec::new(),
                false => task.violated_limits(model, &mut self.contingencies, &iterate.flows, is_held, batch),
            };
            if violated.is_empty() {
                match master.solver.verify() {
                    Ok(()) => {}
                    // Any multipliers make a valid start, so a state that has drifted from them can be mended.
                    Err(_) if std::mem::take(&mut may_reprice) => {
                        master.solver.reprice();
                        continue;
                    }
                    Err(error) => return Err(error),
                }
                return Ok(Verdict::Optimal(Box::new(Solved {
                    optimum: master.optimum(iterate, task.set),
                    master,
                    screen: None,
                })));
            }
            let is_congested = handover::is_worthwhile(model, &master, &iterate, violated.len());
            violated
                .into_iter()
                .flat_map(|limit| task.set.with_neighbours(model.system, limit))
                .for_each(|limit| master.add(limit));
            if is_congested && std::mem::take(&mut may_hand_over) {
                let (contingencies, watch) = (&mut self.contingencies, &self.watch);
                let near = handover::restart_near_optimum(model, &master, &iterate, task, contingencies, watch)?;
                // That start too only saves time. If it leads nowhere, the present one goes on.
                if let Some(Ok(verdict)) = near.map(|near| self.take_rounds(near, task, false)) {
                    return Ok(verdict);
                }
            }
        }
        Err(Error::failure("the search for violated limits did not end"))
    }
}

/// The solver's rows say that its limits hold; a power flow on the network must agree.
fn check_against_network(model: &Model, master: &Master, iterate: &Iterate) -> Result<()> {
    let unpaid = master.multipliers(iterate).filter(|(limit, multiplier)| *multiplier < limit.price);
    let mut overloads = unpaid.map(|(limit, _)| (limit, limit.overload(&iterate.flows)));
    overloads.find(|(_, mw)| mw.is_nan() || *mw > 100.0 * VIOLATION).map_or(Ok(()), |(limit, mw)| {
        Err(Error::failure(format!(
            "the solver's answer overloads {} by {mw:.1e} MW",
            model.system.line_name(&limit.line)
        )))
    })
}
