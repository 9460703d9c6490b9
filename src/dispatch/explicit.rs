//! The paper's methods `none`, `hull` and `box`: write the rows out and hand them to a general solver.
//!
//! That solver settles the cost, but returns any one of the many optimal dispatches. The engine then finds the one
//! that the tie-break prefers, on the same lines, and the two costs must agree.

use super::engine::{Engine, Verdict};
use super::interval::Side;
use super::model::{LineLimit, Model, overload_price};
use super::separation::{BoxSet, ErrorSet, SampleSet, Screen, listed_unit_errors, unit_errors};
use super::solvers::{GeneralSolver, Outcome, Solver};
use super::system::{Line, System};
use super::task::Task;
use super::watch::Activity;
use crate::vector::combine;
use crate::{Error, Result, Scenarios};
use std::collections::HashSet;
use std::time::{Duration, Instant};

/// The paper's screen: the share of its rating that makes a line a key line in the deterministic dispatch.
const KEY_LOADING: f64 = 0.6;
/// The peak memory of Clarabel, the hungrier solver, for a row with two bounds.
const BYTES_PER_ROW: u64 = 1200;

/// The errors for which rows are written.
pub(crate) enum Listing<'a> {
    Scenarios(&'a Scenarios),
    /// The corners of a box's projection on each line's plane.
    Box(&'a BoxSet),
}

/// What an explicit solve took.
#[derive(Default)]
pub(crate) struct Effort {
    pub key_lines: usize,
    pub formulating: Duration,
}

/// The model would need about this many bytes.
pub(crate) struct TooLarge(pub u64);

/// `set` has the same hull as `listing`.
pub(crate) fn solve_explicitly<'a>(
    engine: &mut Engine<'a>,
    listing: &Listing,
    set: &mut dyn ErrorSet,
    memory_bytes: u64,
    effort: &mut Effort,
) -> Result<std::result::Result<Verdict<'a>, TooLarge>> {
    let (model, system, started) = (engine.model, engine.model.system, Instant::now());
    let mut lines = key_lines(engine)?;
    effort.key_lines = lines.len();
    effort.formulating += started.elapsed();
    let errors = unit_errors(model, set);
    if system.units.is_empty() || model.shortfall(&errors).is_some() {
        return engine.optimise(set, None).map(Ok);
    }
    let (screen, mut start) = (Screen::around(system, set), None);
    loop {
        let bytes = listing.rows(model, lines.len()).saturating_mul(BYTES_PER_ROW);
        if bytes > memory_bytes {
            return Ok(Err(TooLarge(bytes)));
        }
        engine.watch.report(Activity::GeneralSolver { lines: lines.len() });
        let started = Instant::now();
        let mut general = formulate(model, listing, set.share(), &lines);
        effort.formulating += started.elapsed();
        let outcome = general.solve(&engine.watch);
        drop(general);

        let keys: HashSet<_> = lines.iter().map(Line::key).collect();
        let is_listed = |line: &Line| keys.contains(&line.key());
        let task = &mut Task { includes: &is_listed, folds_lines: false, ..Task::new(set, &screen) };
        let solved = match (engine.solve(task, start.as_ref())?, outcome) {
            (Verdict::Optimal(solved), Ok(Outcome::Optimal(answer))) => {
                let overloads =
                    task.overload_cost(model, &mut engine.contingencies, &system.flows_under(&answer.decisions));
                check_costs(
                    system,
                    model.cost_of_units(&answer.decisions, &errors) + overloads,
                    solved.optimum.objective,
                )?;
                solved
            }
            (infeasible @ Verdict::Infeasible(_), Ok(Outcome::Infeasible(_)) | Err(_)) => return Ok(Ok(infeasible)),
            (_, Err(error)) => return Err(Error::failure(format!("{error}; `line-hull` needs no general solver"))),
            _ => return Err(Error::failure("the two solvers disagree on whether a dispatch exists")),
        };
        // The paper leaves the other lines unchecked.
        let (task, flows) =
            (&mut Task { includes: &|line| !is_listed(line), ..Task::new(set, &screen) }, &solved.optimum.flows);
        let missed = task.violated_limits(model, &mut engine.contingencies, flows, |_| false, usize::MAX);
        if missed.is_empty() {
            return Ok(Ok(Verdict::Optimal(solved)));
        }
        lines.extend(missed.iter().map(|limit| limit.line));
        start = Some(solved.optimum);
    }
}

/// The lines loaded beyond the screen at the forecast, and the outage pairs that bind there.
fn key_lines(engine: &mut Engine) -> Result<Vec<Line>> {
    let Some(forecast) = engine.on_forecast(None)? else { return Ok(Vec::new()) };
    let loadings = forecast.nominal_flows().zip(&engine.model.ratings.normal).map(|(flow, rating)| flow.abs() / rating);
    let loaded = loadings.enumerate().filter(|(_, loading)| *loading > KEY_LOADING);
    let pairs = forecast.binding.iter().map(|(limit, _)| limit.line).filter(|line| line.outage.is_some());
    Ok(loaded.map(|(branch, _)| Line::intact(branch)).chain(pairs).collect())
}

/// Problem (2) with every row of `lines` written out. Each scenario stands for this `share` of the sample.
fn formulate<'a>(model: &'a Model<'a>, listing: &Listing, share: f64, lines: &[Line]) -> GeneralSolver<'a> {
    let (system, mut set) = (model.system, listing.set());
    let errors = listed_unit_errors(model, set.as_mut());
    let listed: Vec<Vec<f64>> = (0..system.islands.len()).map(|island| listing.totals(system, island)).collect();
    let largest_errors = errors.totals.iter().map(|totals| totals.range().magnitude()).collect();
    let mut solver = GeneralSolver::new(system, &model.listed_unit_blocks(&errors, &listed), largest_errors);
    model.equalities(&errors).into_iter().for_each(|row| solver.add_row(row));
    let price = overload_price(system, share).unwrap_or(f64::INFINITY);
    for &line in lines {
        for error in set.outline(system, system.island_of(line.branch), &system.error_flows(&line)) {
            let limits = Side::BOTH.map(|side| LineLimit { price, ..model.ratings.limit(line, side, error) });
            limits.iter().for_each(|limit| solver.add_row(limit.row(system)));
        }
    }
    solver
}

fn check_costs(system: &System, explicit: f64, tie_broken: f64) -> Result<()> {
    let turnover = system.price * system.islands.iter().map(|island| island.demand.abs()).sum::<f64>();
    if (explicit - tie_broken).abs() <= 1e-5 * (tie_broken.abs() + turnover + system.price) {
        return Ok(());
    }
    Err(Error::failure(format!("the two solvers disagree on the cost: {explicit} and {tie_broken}")))
}

impl Listing<'_> {
    fn rows(&self, model: &Model, lines: usize) -> u64 {
        let unit_limits: usize = model.unit_limits().map(|(_, limits)| limits.len()).sum();
        let (for_units, for_lines) = match self {
            Self::Scenarios(scenarios) => (scenarios.len(), scenarios.len()),
            Self::Box(_) => (2, 2 * model.system.regions),
        };
        // A soft line has a row and a variable for each side.
        let lines =
            model.floors().count() + if model.system.rules.overload_price.is_some() { 3 * lines } else { lines };
        (unit_limits * for_units + lines * for_lines + 2 * model.system.network.ground()) as u64
    }

    /// The total errors at which an island's units get rows.
    fn totals(&self, system: &System, island: usize) -> Vec<f64> {
        match self {
            _ if !system.islands[island].has_units => Vec::new(),
            Self::Scenarios(scenarios) => project(scenarios, &system.islands[island].error_mw),
            Self::Box(set) => Side::BOTH.map(|side| set.total_range(system, island).end(side)).to_vec(),
        }
    }

    /// Its outline in each plane holds the errors at which a line or a floor gets rows.
    fn set(&self) -> Box<dyn ErrorSet + '_> {
        match self {
            Self::Scenarios(scenarios) => Box::new(SampleSet::new(scenarios)),
            Self::Box(set) => Box::new((*set).clone()),
        }
    }
}

fn project(scenarios: &Scenarios, weights: &[f64]) -> Vec<f64> {
    let mut values = vec![0.0; scenarios.len()];
    combine(scenarios.columns(), weights, 0, &mut values);
    values
}
