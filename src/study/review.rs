//! What the solver cannot know of its own answer: whether the scenarios deserve the certificate, and what the
//! dispatch costs once the errors come.

use std::time::Instant;

use super::expected_cost::cost_of_answering;
use super::totals::{SampleSummary, uncertain_islands};
use super::{Case, Solution, Warning, unreal_errors};
use crate::scenarios::Observations;
use crate::{Result, Scenarios, risk};

/// Completes a solution. Every solution passes through here before a user sees it.
pub(super) fn review(case: &Case, scenarios: &Scenarios, solution: &mut Solution) -> Result<()> {
    let started = Instant::now();
    solution.notes = [case.notes(), scenarios.notes()].concat();
    solution.warnings.extend([Warning::of_shedding(solution), Warning::of_overloads(solution)].into_iter().flatten());
    // A deterministic dispatch takes any sample, or none.
    if scenarios.is_empty() || scenarios.columns().len() != case.regions.len() {
        return Ok(());
    }
    if solution.certified_risk().is_some() {
        review_certificate(case, scenarios, solution)?;
    }
    // Records that clipping makes equal are still two records, so the checks above come first.
    let scenarios = &*case.clipped(scenarios);
    let islands = uncertain_islands(case)?;
    let summary = SampleSummary::of(scenarios, &islands);
    solution.notes.extend(unreal_errors::notes(case, scenarios, &summary.regions));
    if let (Some(cost), Some(units)) = (solution.cost, &solution.units) {
        solution.expected_cost = Some(cost + cost_of_answering(case, units, scenarios, &islands, &summary.islands)?);
        let warnings = [Warning::of_expected_cost(case, solution), Warning::of_participation(solution)];
        solution.warnings.extend(warnings.into_iter().flatten());
    }
    solution.seconds.support += started.elapsed().as_secs_f64();
    Ok(())
}

fn review_certificate(case: &Case, scenarios: &Scenarios, solution: &mut Solution) -> Result<()> {
    if solution.beta > 0.5 {
        solution.notes.push(format!(
            "β is {}, and is the chance that the certificate is wrong; for 99.9 % confidence, give 0.001",
            solution.beta
        ));
    }
    let observations = Observations::of(scenarios, solution.repeated_scenarios == Some(true));
    solution.distinct_scenarios = Some(observations.count());
    if observations.count() < scenarios.len() {
        certify_on(observations.count(), solution)?;
    }
    if let Some(found) = case.serial_correlation(&observations) {
        solution.serial_correlation = Some(found.lag_one);
        solution.warnings.extend(found.remedy.map(|remedy| Warning::of_serial_correlation(found.lag_one, &remedy)));
    }
    Ok(())
}

/// Replaces the bounds by those for fewer `observations`. Repeats have already cost them their lower ends.
fn certify_on(observations: usize, solution: &mut Solution) -> Result<()> {
    // The solution risk comes last, so that its bounds are the ones kept for the columns.
    let risks = [
        (solution.compression_complexity, &mut solution.compression_risk),
        (solution.solution_complexity, &mut solution.solution_risk),
    ];
    for (complexity, risk) in risks {
        let Some(complexity) = complexity else { continue };
        // Discarding may have removed several copies of one record.
        let bounds = risk::bounds(observations, complexity.min(observations), solution.beta)?;
        *risk = Some([0.0, bounds.upper]);
        solution.details.bounds = Some(bounds);
    }
    Ok(())
}
