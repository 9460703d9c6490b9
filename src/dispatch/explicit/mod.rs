//! The paper's way: write the rows out and hand them to a general solver.
//!
//! That solver settles the cost, but returns any one of the many optimal dispatches. The engine then finds the one
//! that the tie-break prefers, on the same lines, and the two costs must agree.

mod clarabel;
mod highs;
mod model;
mod program;

use super::engine::{Scope, Task, Verdict};
use super::sets::{BoxSet, ErrorSet};
use super::{Engine, Found, Line, System};
use crate::vector::combine;
use crate::{Error, Result, Scenarios};
use std::time::{Duration, Instant};

/// The paper's screen: the share of its rating that makes a line a key line in the deterministic dispatch.
const KEY_LOADING: f64 = 0.6;
/// The peak memory of Clarabel, the hungrier solver, for a row with two bounds.
const BYTES_PER_ROW: u64 = 1200;

/// The errors for which rows are written.
pub(crate) enum Listing<'a> {
    Scenarios(&'a Scenarios),
    /// The corners of each line's shadow of a box.
    Box(&'a BoxSet),
}

/// What an explicit solve took.
#[derive(Default)]
pub(crate) struct Effort {
    pub key_lines: usize,
    pub formulating: Duration,
}

pub(crate) enum Explicit {
    Done(Found),
    /// The model would need about this many bytes.
    TooLarge(u64),
}

impl Engine<'_> {
    /// `set` has the same hull as `listing`.
    pub fn optimise_explicitly(
        &mut self,
        listing: &Listing,
        set: &mut dyn ErrorSet,
        memory_bytes: u64,
        effort: &mut Effort,
    ) -> Result<Explicit> {
        let (system, started) = (self.system, Instant::now());
        let mut lines = self.key_lines()?;
        effort.key_lines = lines.len();
        effort.formulating += started.elapsed();
        if system.units.is_empty() || super::shortage::of_units(system, &self.totals(set)).is_some() {
            return self.optimise(set, None).map(Explicit::Done);
        }
        let (screen, mut start) = (self.screen(set), None);
        loop {
            let bytes = listing.rows(system, lines.len()).saturating_mul(BYTES_PER_ROW);
            if bytes > memory_bytes {
                return Ok(Explicit::TooLarge(bytes));
            }
            let started = Instant::now();
            let program = model::formulate(system, listing, &lines);
            effort.formulating += started.elapsed();
            let point = program.solve(self.deadline);

            let keys = lines.iter().map(Line::key).collect();
            let task = Task { set, screen: &screen, start: start.as_ref(), scope: Scope::Only(&keys) };
            let optimum = match (self.solve(task)?, point) {
                (Verdict::Optimal(optimum), Ok(Some(point))) => {
                    check_costs(system, system.cost(&model::set_points(system, &point)), optimum.cost)?;
                    optimum
                }
                (Verdict::Infeasible(proof), Ok(None) | Err(_)) => {
                    return Ok(Explicit::Done(Err(self.explain(set, &screen, &proof))));
                }
                (_, Err(error)) => return Err(Error::failure(format!("{error}; `line-hull` needs no general solver"))),
                _ => return Err(Error::failure("the two solvers disagree on whether a dispatch exists")),
            };
            // The paper leaves the other lines unchecked.
            let missed = self.overloads(&optimum.flows, set, &screen, |line| !keys.contains(&line.key()), usize::MAX);
            if missed.is_empty() {
                return Ok(Explicit::Done(Ok(optimum)));
            }
            lines.extend(missed.iter().map(|(limit, _)| limit.line));
            start = Some(optimum);
        }
    }

    /// The lines loaded beyond the screen at the forecast, and the outage pairs that bind there.
    fn key_lines(&mut self) -> Result<Vec<Line>> {
        let Some(forecast) = self.on_forecast(None)? else { return Ok(Vec::new()) };
        let loadings = forecast.flows.iter().zip(&self.system.ratings).map(|(flow, rating)| flow[0].abs() / rating);
        let loaded = loadings.enumerate().filter(|(_, loading)| *loading > KEY_LOADING);
        let pairs = forecast.limits.iter().map(|(limit, _)| limit.line).filter(|line| line.outage.is_some());
        Ok(loaded.map(|(branch, _)| Line::intact(branch)).chain(pairs).collect())
    }
}

fn check_costs(system: &System, explicit: f64, tie_broken: f64) -> Result<()> {
    let turnover = system.price * system.islands.iter().map(|island| island.demand.abs()).sum::<f64>();
    if (explicit - tie_broken).abs() <= 1e-5 * (tie_broken.abs() + turnover + system.price) {
        return Ok(());
    }
    Err(Error::failure(format!("the two solvers disagree on the cost: {explicit} and {tie_broken}")))
}

impl Listing<'_> {
    fn rows(&self, system: &System, lines: usize) -> u64 {
        let unit_rows = system.units.len() + system.units.iter().filter(|unit| unit.ramp.is_finite()).count();
        let (for_units, for_lines) = match self {
            Self::Scenarios(scenarios) => (scenarios.len(), scenarios.len()),
            Self::Box(_) => (2, 2 * system.regions),
        };
        (unit_rows * for_units + lines * for_lines + 2 * system.network.ground()) as u64
    }

    fn totals(&self, system: &System, island: usize) -> Vec<f64> {
        match self {
            _ if !system.islands[island].has_units => Vec::new(),
            Self::Scenarios(scenarios) => project(scenarios, &system.islands[island].forecasts),
            Self::Box(set) => set.total_range(system, island).to_vec(),
        }
    }

    /// The points `[total, push]` at which a line gets a row.
    fn shadow(&self, system: &System, line: &Line) -> Vec<[f64; 2]> {
        match self {
            Self::Scenarios(scenarios) => {
                let totals = project(scenarios, &system.islands[system.island_of(line.branch)].forecasts);
                totals.into_iter().zip(project(scenarios, &line.wind_flows(system))).map(Into::into).collect()
            }
            Self::Box(set) => set.shadow(system, line).iter().map(|corner| [corner.total, corner.push]).collect(),
        }
    }
}

fn project(scenarios: &Scenarios, weights: &[f64]) -> Vec<f64> {
    let mut values = vec![0.0; scenarios.len()];
    combine(scenarios.columns(), weights, 0, &mut values);
    values
}

pub(crate) fn solver_versions() -> [(&'static str, String); 2] {
    [("highs", highs::version()), ("clarabel", clarabel::VERSION.to_owned())]
}
