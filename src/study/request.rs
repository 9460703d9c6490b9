//! All that `scedlab solve` and `scedlab tune` can be asked, for the command and for programs alike.

use std::borrow::Cow;
use std::time::Duration;

use super::outside::Outside;
use super::trial::{Trial, run_trial_on};
use super::{Case, Method, Outcome, available_memory};
use crate::{Error, Input, Monitor, Result, Scenarios, risk};

const USUAL_SCENARIOS: usize = 500;

/// A solve or a tuning, with its validation. Start from [`Request::default`], which has the command's defaults.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Request {
    /// The name of a [`Method`], or a Python function as `FILE.py:FUNCTION`.
    pub method: String,
    /// Keyword arguments for that function, each as `KEY=VALUE`.
    pub options: Vec<String>,
    /// Errors with a column for each region, in place of draws from the case's `[errors]`.
    pub errors: Option<Input>,
    /// How many scenarios to take. Without it, that is all of `errors`, or else 500 draws.
    pub scenarios: Option<usize>,
    /// Tune the number of scenarios to this risk instead.
    pub target_risk: Option<f64>,
    /// Of the draws.
    pub seed: u64,
    /// The certificate holds with confidence 1 − β.
    pub beta: f64,
    /// Check the dispatch on this many fresh draws, or on the rows of `errors` that it did not take.
    pub validate: Option<usize>,
    /// The status is `failed` if there is no certified dispatch by then.
    pub time_limit: Option<Duration>,
    /// To follow the work from another thread, and to stop it.
    pub monitor: Monitor,
}

impl Default for Request {
    fn default() -> Self {
        Self {
            method: Method::default().to_string(),
            options: Vec::new(),
            errors: None,
            scenarios: None,
            target_risk: None,
            seed: 1,
            beta: 1e-3,
            validate: None,
            time_limit: None,
            monitor: Monitor::default(),
        }
    }
}

/// A request that is checked, and whose files are read.
pub(crate) struct Prepared<'a> {
    /// With the request's `errors` in place of its own, if only a part of those is taken.
    pub case: Cow<'a, Case>,
    pub trial: Trial,
    /// The errors, if all are taken.
    pub given: Option<Scenarios>,
}

impl Request {
    /// A case that has no dispatch is an [`Outcome`] too, whose status says so.
    pub fn solve(self, case: &Case) -> Result<Outcome> {
        let Prepared { case, trial, given } = self.prepare(case)?;
        run_trial_on(&case, &trial, given)
    }

    /// Whether it takes only the first rows of its `errors`.
    pub(crate) fn takes_part(&self) -> bool {
        self.scenarios.is_some() || self.target_risk.is_some()
    }

    pub(crate) fn prepare(self, case: &Case) -> Result<Prepared<'_>> {
        risk::check_beta(self.beta)?;
        let (method, outside) = Outside::named(&self.method, &self.options)?;
        if self.scenarios.is_some() && self.target_risk.is_some() {
            return Err(Error::input("a target risk chooses the number of scenarios; give only one of the two"));
        } else if self.errors.is_some() || self.target_risk.is_some() || self.validate.is_some() {
            case.require_regions()?;
        }
        let (takes_part, validation_samples) = (self.takes_part(), self.validate.unwrap_or(0));
        let (case, given) = match self.errors {
            None => (Cow::Borrowed(case), None),
            Some(errors) if takes_part => {
                (Cow::Owned(on_first_rows(case, errors, self.scenarios.filter(|_| validation_samples > 0))?), None)
            }
            Some(errors) => (Cow::Borrowed(case), Some(all_rows(case, errors, validation_samples > 0)?)),
        };
        let recorded = case.errors.as_ref().and_then(|errors| errors.most_scenarios());
        let usual = recorded.map_or(USUAL_SCENARIOS, |rows| rows.clamp(1, USUAL_SCENARIOS));
        let trial = Trial {
            method,
            outside,
            scenarios: given.as_ref().map(Scenarios::len).or(self.scenarios).unwrap_or(usual),
            target_risk: self.target_risk,
            seed: self.seed,
            repetition: 0,
            beta: self.beta,
            validation_samples,
            record_points: None,
            time_limit: self.time_limit,
            memory_bytes: available_memory(),
            monitor: self.monitor,
        };
        Ok(Prepared { case, trial, given })
    }
}

/// `validated_after` is the number of rows that the scenarios take, if validation needs others.
fn on_first_rows(case: &Case, errors: Input, validated_after: Option<usize>) -> Result<Case> {
    let name = errors.name();
    let case = case.clone().drawing_from(errors)?;
    if validated_after.is_some() && validated_after == case.error_model()?.most_scenarios() {
        let remedy = "lower --scenarios to leave some for --validate";
        return Err(Error::input(format!("{name}: the scenarios take all its rows; {remedy}")));
    }
    Ok(case)
}

/// Fresh draws then come from the case's `[errors]`.
fn all_rows(case: &Case, errors: Input, is_validated: bool) -> Result<Scenarios> {
    let is_recorded = case.errors.as_ref().map(|errors| errors.pool().is_some());
    let why = match is_recorded {
        Some(true) => "its recorded [errors] may include the scenario file's rows, and validation needs others",
        _ => "it has no [errors] table to draw from, and the scenarios take the whole file",
    };
    if is_validated && is_recorded != Some(false) {
        let remedy = "use --scenarios to take only the first rows, and to validate on the rest";
        return Err(Error::input(format!("{}: {why}; {remedy}", case.name)));
    }
    let is_file = matches!(errors, Input::Path(_));
    let unused = "--scenario-file takes every row of its file; the keys under [errors] do not apply to it";
    Ok(case.scenarios_of(errors)?.noting((is_file && is_recorded == Some(true)).then(|| unused.to_owned())))
}
