//! Growing a sample until the certificate meets a target.

use super::Method;
use super::review::review;
use super::session::{Certified, Session};
use super::solution::{Solution, Status};
use super::stopwatch::Phase;
use crate::{Error, Result, Scenarios, risk};
use serde::Serialize;

/// Each round has just the scenarios that certify the target at one of these complexities. The list is fixed
/// before any data is seen and β is divided evenly over it, so all rounds' certificates hold at once.
const COMPLEXITIES: [usize; 12] = [2, 3, 4, 6, 8, 12, 16, 24, 32, 64, 128, 512];

/// One solve of a tuning.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Round {
    /// The size of its sample.
    pub scenarios: usize,
    /// Its share of β.
    pub beta: f64,
    /// How it ended.
    pub status: Status,
    /// In $/h.
    pub cost: Option<f64>,
    /// That of its certificate.
    pub complexity: Option<usize>,
    /// The upper bound that it reached.
    pub certified_risk: Option<f64>,
    /// The time that it took.
    pub seconds: f64,
}

/// The last round's dispatch and scenarios. All rounds are added to `rounds`.
///
/// `draw` gives a sample of a size, which extends the smaller ones. It must not draw a record twice: that would add
/// nothing to the certificate.
pub(super) fn tune(
    session: &mut Session,
    method: Method,
    whole_beta: f64,
    target: f64,
    draw: &mut dyn FnMut(&mut Session, usize) -> Result<Scenarios>,
    rounds: &mut Vec<Round>,
) -> Result<(Certified, Scenarios)> {
    risk::check_beta(whole_beta)?;
    if !(target > 0.0 && target < 1.0) {
        return Err(Error::input(format!(
            "the target risk is {target}: give a number above 0 and below 1, such as 0.01"
        )));
    }
    let pool = session.case.error_model()?.pool();
    let records = pool.map_or(usize::MAX, |pool| pool.errors.len());
    let beta = whole_beta / COMPLEXITIES.len() as f64;
    let mut schedule = COMPLEXITIES.iter().map_while(|&complexity| risk::scenarios_needed(target, complexity, beta));
    let mut needed = schedule.next().ok_or_else(|| {
        Error::input(format!("a risk of {target:e} needs over a billion scenarios: give a larger target"))
    })?;
    // Soft lines are overloaded in a share of the scenarios that no larger sample brings down.
    let remedy = match session.case.rules.overload_price {
        Some(_) => "raise `overload_price`, or accept a higher risk",
        None => "accept a higher risk",
    };
    loop {
        let scenarios = draw(session, needed.min(records)).map_err(|error| {
            Error::input(format!("{error}. Tuning to a risk of {target:e} takes that many; a higher one takes fewer"))
        })?;
        let before = session.dispatcher.stopwatch.seconds.certified();
        let mut certified = session.certify(&scenarios, method, beta)?;
        let solution = &mut certified.solution;
        review(session.case, &scenarios, solution)?;
        solution.beta = whole_beta;
        let complexity = solution.solution_complexity.or(solution.compression_complexity);
        rounds.push(Round {
            scenarios: scenarios.len(),
            beta,
            status: solution.status,
            cost: solution.cost,
            complexity,
            certified_risk: solution.certified_risk(),
            seconds: solution.seconds.certified() - before,
        });
        session.dispatcher.stopwatch.lap(Phase::Support);
        let (status, reason) = match solution.certified_risk().zip(complexity) {
            _ if solution.status != Status::Optimal => return Ok((certified, scenarios)),
            Some((reached, _)) if reached <= target => return Ok((certified, scenarios)),
            None => {
                (Status::Skipped, format!("`{}` gives no certificate to tune; use `line-hull`", solution.method_name()))
            }
            Some((reached, complexity)) if needed >= records => {
                let lack = match pool.filter(|pool| pool.is_history) {
                    Some(pool) => format!("the history has too few {}s", pool.noun),
                    None => "the file has too few rows".to_owned(),
                };
                let distinct = solution.distinct_scenarios.unwrap_or(records);
                let at_once = risk::bounds(distinct, complexity.min(distinct), whole_beta)?.upper;
                let wanted = risk::scenarios_needed(target, complexity, beta).unwrap_or(needed);
                let reason = format!(
                    "{lack}: all {distinct} certify a risk of {reached:.4} ({at_once:.4} in one `solve`, which \
                     need not divide β), and {target} needs {wanted} or more. Add records, or accept a higher risk"
                );
                (Status::Failed, reason)
            }
            Some((reached, _)) => match schedule.next() {
                Some(next) => {
                    needed = next;
                    continue;
                }
                None if let Some(violated @ 1..) = solution.violated_scenarios => {
                    let name = solution.method_name();
                    (
                        Status::Failed,
                        format!(
                            "the dispatch of {name} breaks a limit in {violated} of its own scenarios, so it has no \
                         certificate to tune"
                        ),
                    )
                }
                None => (Status::Failed, format!("the last round certifies {reached:.4} and not {target}; {remedy}")),
            },
        };
        let Solution { method, beta, seconds, .. } = *solution;
        let unmet = Solution {
            status,
            reason: Some(reason),
            method,
            function: solution.function.take(),
            scenarios: scenarios.len(),
            beta,
            seconds,
            notes: std::mem::take(&mut solution.notes),
            // The reason quotes a certificate, so the doubts about it stay.
            warnings: solution.warnings.extract_if(.., |warning| warning.kind.doubts_certificate()).collect(),
            ..Solution::default()
        };
        return Ok((unmet.into(), scenarios));
    }
}
