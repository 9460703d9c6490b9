//! One cell of a sweep, or one command: draw, solve or tune, and validate.

use super::backtest::{Interval, Outturn};
use super::outside::Outside;
use super::points::{Point, points};
use super::review::review;
use super::session::{Certified, Session};
use super::stopwatch::Phase;
use super::tuning::{Round, tune};
use super::validation::{Validation, validate};
use super::{Case, Method, Solution, Status, memory};
use crate::dispatch::{Monitor, Schedule, Watch};
use crate::scenarios::Repeats;
use crate::{Result, Scenarios};
use std::time::{Duration, Instant};

#[derive(Debug, Clone)]
pub(crate) struct Trial {
    pub method: Method,
    /// What [`Method::Outside`] stands for.
    pub outside: Option<Outside>,
    pub scenarios: usize,
    /// Tune the number of scenarios to this risk instead.
    pub target_risk: Option<f64>,
    pub seed: u64,
    pub repetition: u64,
    pub beta: f64,
    /// 0 for no validation.
    pub validation_samples: usize,
    /// Keep the scenarios and this many fresh draws.
    pub record_points: Option<usize>,
    /// Looked at between solver steps.
    pub time_limit: Option<Duration>,
    /// What the sample, or an explicit model, may take.
    pub memory_bytes: u64,
    pub monitor: Monitor,
}

/// All that came of a [`Request`](crate::Request). As JSON, it is what `scedlab solve --json` prints.
#[derive(Debug, Clone, Default, serde::Serialize)]
pub struct Outcome {
    /// The dispatch and its certificate.
    #[serde(flatten)]
    pub solution: Solution,
    /// If it was asked for, and there is a dispatch.
    pub validation: Option<Validation>,
    /// Of a tuning.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub rounds: Vec<Round>,
    /// The scenarios that it was solved on.
    #[serde(skip)]
    pub sample: Option<Scenarios>,
    #[serde(skip)]
    pub(crate) schedule: Option<Schedule>,
    #[serde(skip)]
    pub(crate) points: Vec<Point>,
    /// Whether the fresh draws come from the case's `[errors]` while the scenarios do not.
    #[serde(skip)]
    pub(crate) validates_other_errors: bool,
    /// In a backtest.
    #[serde(flatten)]
    pub(crate) interval: Option<Interval>,
    /// In a backtest, if there is a dispatch.
    #[serde(flatten)]
    pub(crate) outturn: Option<Outturn>,
}

/// Solves `case` on `scenarios` and certifies the dispatch with confidence 1 − `beta`.
///
/// A case without regions gets a deterministic DC optimal power flow, whatever the other arguments.
/// Look at [`Solution::warnings`] before relying on the result.
pub fn solve(case: &Case, scenarios: &Scenarios, method: Method, beta: f64) -> Result<Solution> {
    let certify = |session: &mut Session| session.certify(scenarios, method, beta);
    let mut solution = Session::with(case, Watch::default(), memory::available_memory(), certify)?.solution;
    review(case, scenarios, &mut solution)?;
    Ok(solution)
}

impl Trial {
    fn needs_scenarios(&self, case: &Case) -> bool {
        !(case.regions.is_empty() || (self.method == Method::Deterministic && case.errors.is_none()))
    }

    fn scenario_bytes(&self, case: &Case) -> u64 {
        // A point is held as such, in its cell's record and as the text of a journal.
        let point = 160 + 64 * case.regions.len() as u64;
        memory::scenario_bytes(case, self.method) + self.record_points.map_or(0, |_| point)
    }

    /// The memory that the sample takes, or why it cannot be had. Tuning finds its size only as it goes.
    pub fn sample_bytes(&self, case: &Case) -> Result<u64> {
        if !self.needs_scenarios(case) {
            return Ok(0);
        }
        let each = self.scenario_bytes(case);
        memory::check_sample(case, self.scenarios, each, self.memory_bytes).map(|()| each * self.scenarios as u64)
    }
}

/// With `given` scenarios in place of drawn ones.
pub(crate) fn run_trial_on(case: &Case, trial: &Trial, given: Option<Scenarios>) -> Result<Outcome> {
    run(case, trial, given, None)
}

/// The dispatch then meets `real_errors`, one for each region.
pub(super) fn run_trial_meeting(case: &Case, trial: &Trial, real_errors: &[f64]) -> Result<Outcome> {
    run(case, trial, None, Some(real_errors))
}

fn run(case: &Case, trial: &Trial, given: Option<Scenarios>, real_errors: Option<&[f64]>) -> Result<Outcome> {
    let deadline = trial.time_limit.and_then(|limit| Instant::now().checked_add(limit));
    let watch = Watch { deadline, monitor: trial.monitor.clone(), is_silent: false };
    Session::with(case, watch, trial.memory_bytes, |session| {
        session.outside = trial.outside.clone();
        session.seed = crc32fast::hash([trial.seed, trial.repetition].map(u64::to_le_bytes).as_flattened());
        let (mut outcome, is_given) = (Outcome::default(), given.is_some());
        let (mut certified, scenarios) = match trial.target_risk {
            Some(target) => {
                let mut draw = |session: &mut Session, count| draw(session, trial, count, Repeats::Never);
                tune(session, trial.method, trial.beta, target, &mut draw, &mut outcome.rounds)?
            }
            None => {
                let scenarios = match given {
                    Some(given) => {
                        Trial { scenarios: given.len(), ..trial.clone() }.sample_bytes(case).map(|_| given)?
                    }
                    None if trial.needs_scenarios(case) => {
                        draw(session, trial, trial.scenarios, Repeats::AsTheCaseSays)?
                    }
                    None => Scenarios::from_checked(Vec::new()),
                };
                let mut certified = session.certify(&scenarios, trial.method, trial.beta)?;
                review(case, &scenarios, &mut certified.solution)?;
                (certified, scenarios)
            }
        };
        if !case.regions.is_empty() && (trial.validation_samples > 0 || trial.record_points.is_some()) {
            let errors = case.error_model()?;
            let fresh =
                |count| errors.fresh(trial.seed, trial.repetition, &scenarios, count).map(|block| case.clip(block));
            if trial.validation_samples > 0 && certified.solution.status == Status::Optimal {
                outcome.validation =
                    validate(&mut session.dispatcher.engine, &certified, fresh(trial.validation_samples))?;
                outcome.validates_other_errors = is_given;
                certified.solution.notes.extend(outcome.qualify_validation(case, trial));
            }
            if let Some(count) = trial.record_points {
                outcome.points = points(
                    &mut session.dispatcher.engine,
                    trial.memory_bytes,
                    &certified,
                    &case.clipped(&scenarios),
                    fresh(count),
                );
            }
        }
        let meeting = certified.schedule.as_ref().zip(real_errors);
        outcome.outturn = meeting.map(|(schedule, errors)| Outturn::of(session, schedule, errors));
        let Certified { solution, schedule, .. } = certified;
        Ok(Outcome { solution, schedule, sample: Some(case.clip(scenarios)), ..outcome })
    })
}

impl Outcome {
    /// Withdraws a verdict that the fresh draws cannot give, and returns the note that the validation needs.
    fn qualify_validation(&mut self, case: &Case, trial: &Trial) -> Option<String> {
        let name = &case.name;
        if let Some(validation) = self.validation.as_mut().filter(|_| self.validates_other_errors) {
            validation.contradicts_certificate = None;
            return Some(format!(
                "{name}: the fresh draws come from the case's [errors], not from the scenario file; \
                 they test the certificate only if both have the same distribution"
            ));
        }
        let drawn = self.validation.as_ref().map_or(0, |validation| validation.samples);
        (drawn < trial.validation_samples as u64)
            .then(|| format!("{name}: validation has only {drawn} unused records to draw on"))
    }
}

fn draw(session: &mut Session, trial: &Trial, count: usize, repeats: Repeats) -> Result<Scenarios> {
    let errors = session.case.error_model()?;
    memory::check_sample(session.case, count, trial.scenario_bytes(session.case), trial.memory_bytes)?;
    let scenarios = errors.draw(trial.seed, trial.repetition, count, repeats)?;
    session.draws_from_formula = errors.pool().is_none();
    session.dispatcher.stopwatch.lap(Phase::Load);
    Ok(scenarios)
}

/// Rough seconds, the same on every machine: enough to balance shards and to estimate the time left.
pub(crate) fn rough_seconds(case: &Case, trial: &Trial) -> f64 {
    let (units, buses, regions) = (case.units.len() as f64, case.grid.buses.len() as f64, case.regions.len() as f64);
    let scenarios = trial.target_risk.map_or(trial.scenarios as f64, |target| 50.0 / target);
    let explicit = |listed: f64| 2.5e-5 * (units + 0.15 * buses) * listed + 5e-5 * buses;
    let solving = match trial.method {
        Method::None | Method::Outside => explicit(scenarios),
        Method::Hull => explicit(scenarios.min(2.5 * regions * scenarios.max(2.0).ln())),
        Method::Box => explicit(regions),
        _ => 1e-4 + 2e-6 * buses,
    };
    let outages = if case.rules.outages == crate::dispatch::Outages::All { 1e-8 * buses * buses } else { 0.0 };
    let draws = scenarios + trial.validation_samples as f64;
    (solving + outages) * (1.0 + case.rules.discard_rounds as f64) + 2e-8 * regions * draws
}
