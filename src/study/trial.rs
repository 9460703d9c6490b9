//! One cell of a sweep, or one command: draw, solve or tune, and validate.

use super::points::Point;
use super::session::{Phase, Session};
use super::tuning::Round;
use super::validation::Validation;
use super::{Case, Method, Solution};
use crate::{Result, Scenarios};
use std::time::Duration;

#[derive(Debug, Clone)]
pub(crate) struct Trial {
    pub method: Method,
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
    /// What an explicit model may take.
    pub memory_bytes: u64,
}

#[derive(Debug, Clone, Default, serde::Serialize)]
pub(crate) struct Outcome {
    #[serde(flatten)]
    pub solution: Solution,
    pub validation: Option<Validation>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub rounds: Vec<Round>,
    #[serde(skip)]
    pub sample: Option<Scenarios>,
    #[serde(skip)]
    pub points: Vec<Point>,
    #[serde(skip)]
    pub notes: Vec<String>,
}

pub(crate) fn run_trial(case: &Case, trial: &Trial) -> Result<Outcome> {
    run_trial_on(case, trial, None)
}

/// With `given` scenarios in place of drawn ones.
pub(crate) fn run_trial_on(case: &Case, trial: &Trial, given: Option<Scenarios>) -> Result<Outcome> {
    Session::with(case, trial.time_limit, trial.memory_bytes, |session| {
        let mut outcome = Outcome::default();
        let (certified, scenarios) = match trial.target_risk {
            Some(target) => session.tune(trial, target, &mut outcome.rounds, &mut outcome.notes)?,
            None => {
                let needs_none =
                    case.regions.is_empty() || (trial.method == Method::Deterministic && case.errors.is_none());
                let scenarios = match given {
                    Some(given) => given,
                    None if needs_none => Scenarios::from_checked(Vec::new()),
                    None => session.draw(trial, trial.scenarios, &mut outcome.notes)?,
                };
                (session.certify(&scenarios, trial.method, trial.beta)?, scenarios)
            }
        };
        if !case.regions.is_empty() && (trial.validation_samples > 0 || trial.record_points.is_some()) {
            let errors = case.error_model()?;
            let fresh = |count| errors.fresh(trial.seed, trial.repetition, scenarios.len(), count);
            if trial.validation_samples > 0 && certified.schedule.is_some() {
                outcome.validation = session.validate(&certified, fresh(trial.validation_samples)?);
                let drawn = outcome.validation.as_ref().map_or(0, |validation| validation.samples);
                if drawn < trial.validation_samples as u64 {
                    outcome.notes.push(format!("{}: validation has only {drawn} unused records to draw on", case.name));
                }
            }
            if let Some(count) = trial.record_points {
                outcome.points = session.points(
                    &certified,
                    &scenarios,
                    (count > 0).then(|| fresh(count)).transpose()?.into_iter().flatten(),
                );
            }
        }
        Ok(Outcome { solution: certified.solution, sample: Some(scenarios), ..outcome })
    })
}

impl Session<'_> {
    /// Replaces `notes` by those of this draw.
    pub(super) fn draw(&mut self, trial: &Trial, count: usize, notes: &mut Vec<String>) -> Result<Scenarios> {
        let scenarios;
        let errors = self.case.error_model()?;
        (scenarios, *notes) = errors.draw(trial.seed, trial.repetition, count)?;
        self.draws_from_formula = errors.pool().is_none();
        self.lap(Phase::Load);
        Ok(scenarios)
    }
}

/// Rough seconds, the same on every machine: enough to balance shards and to estimate the time left.
pub(crate) fn expected_cost(case: &Case, trial: &Trial) -> f64 {
    let (units, buses, regions) = (case.units.len() as f64, case.grid.buses.len() as f64, case.regions.len() as f64);
    let scenarios = trial.target_risk.map_or(trial.scenarios as f64, |target| 50.0 / target);
    let explicit = |listed: f64| 2.5e-5 * (units + 0.15 * buses) * listed + 5e-5 * buses;
    let solving = match trial.method {
        Method::None => explicit(scenarios),
        Method::Hull => explicit(scenarios.min(2.5 * regions * scenarios.max(2.0).ln())),
        Method::Box => explicit(regions),
        _ => 1e-4 + 2e-6 * buses,
    };
    let outages = if case.rules.outages == crate::dispatch::Outages::All { 1e-8 * buses * buses } else { 0.0 };
    let draws = scenarios + trial.validation_samples as f64;
    (solving + outages) * (1.0 + case.rules.discard_rounds as f64) + 2e-8 * regions * draws
}
