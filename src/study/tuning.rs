//! Growing a sample until the certificate meets a target.

use super::session::{Certified, Session};
use super::solution::{Solution, Status};
use super::trial::Trial;
use crate::{Error, Result, Scenarios, risk};
use serde::Serialize;

/// Each round has just the scenarios that certify the target at one of these complexities. The list is fixed
/// before any data is seen and β is divided evenly over it, so all rounds' certificates hold at once.
const COMPLEXITIES: [usize; 12] = [2, 3, 4, 6, 8, 12, 16, 24, 32, 64, 128, 512];

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Round {
    pub scenarios: usize,
    pub beta: f64,
    pub status: Status,
    pub cost: Option<f64>,
    pub complexity: Option<usize>,
    pub certified_risk: Option<f64>,
    pub seconds: f64,
}

impl Session<'_> {
    /// The last round's dispatch and scenarios. All rounds are added to `rounds`.
    pub(super) fn tune(
        &mut self,
        trial: &Trial,
        target: f64,
        rounds: &mut Vec<Round>,
        notes: &mut Vec<String>,
    ) -> Result<(Certified, Scenarios)> {
        risk::check_beta(trial.beta)?;
        if !(target > 0.0 && target < 1.0) {
            return Err(Error::input(format!(
                "the target risk is {target}: give a number above 0 and below 1, such as 0.01"
            )));
        }
        let hours = self.case.error_model()?.most_scenarios().unwrap_or(usize::MAX);
        let beta = trial.beta / COMPLEXITIES.len() as f64;
        let mut schedule =
            COMPLEXITIES.iter().map_while(|&complexity| risk::scenarios_needed(target, complexity, beta));
        let mut needed = schedule.next().ok_or_else(|| {
            Error::input(format!("a risk of {target:e} needs over a billion scenarios: give a larger target"))
        })?;
        loop {
            let (scenarios, before) = (self.draw(trial, needed.min(hours), notes)?, self.seconds.certified());
            let mut certified = self.certify(&scenarios, trial.method, beta)?;
            let solution = &mut certified.solution;
            solution.beta = trial.beta;
            let complexity = solution.solution_complexity.or(solution.compression_complexity);
            rounds.push(Round {
                scenarios: scenarios.len(),
                beta,
                status: solution.status,
                cost: solution.cost,
                complexity,
                certified_risk: solution.certified_risk(),
                seconds: self.seconds.certified() - before,
            });
            let (status, reason) = match solution.certified_risk().zip(complexity) {
                _ if solution.status != Status::Optimal => return Ok((certified, scenarios)),
                Some((reached, _)) if reached <= target => return Ok((certified, scenarios)),
                None => {
                    (Status::Skipped, format!("`{}` gives no certificate to tune; use `line-hull`", solution.method))
                }
                Some((reached, complexity)) if needed >= hours => {
                    let wanted = risk::scenarios_needed(target, complexity, beta).unwrap_or(needed);
                    let reason = format!(
                        "the history has too few hours: all {hours} certify a risk of {reached:.4}, and {target} needs \
                         {wanted} or more. Add history, accept a higher risk, or draw from `scedlab fit`'s distribution"
                    );
                    (Status::Failed, reason)
                }
                Some((reached, _)) => match schedule.next() {
                    Some(next) => {
                        needed = next;
                        continue;
                    }
                    None => (
                        Status::Failed,
                        format!("the last round certifies {reached:.4} and not {target}; accept a higher risk"),
                    ),
                },
            };
            let Solution { method, beta, seconds, .. } = *solution;
            let unmet = Solution {
                status,
                reason: Some(reason),
                method,
                scenarios: scenarios.len(),
                beta,
                seconds,
                ..Solution::default()
            };
            return Ok((unmet.into(), scenarios));
        }
    }
}
