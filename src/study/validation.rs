//! Monte Carlo checks of a certificate.

use super::Solution;
use super::session::Certified;
use crate::dispatch::{Activity, Checker, Engine, Kinds, LimitKind};
use crate::risk::binomial_interval;
use crate::{Result, Scenarios};
use serde::Serialize;
use std::collections::BTreeMap;
use std::time::Instant;

/// A reported interval misses the true rate this often.
const INTERVAL_ALPHA: f64 = 0.05;
/// A sweep has thousands of cells, so sampling error alone must raise an alarm far more rarely.
const ALARM_ALPHA: f64 = 1e-4;
const LINES_LISTED: usize = 5;

/// How a dispatch fared on errors that it was not made from. Each rate is a share of the `samples`.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Validation {
    /// How many errors were checked.
    pub samples: u64,
    /// The share of errors that break any limit.
    pub violation_rate: f64,
    /// Its exact 95 % interval.
    pub violation_interval: [f64; 2],
    /// The share of errors that overload a line. An error may count in several kinds of limit.
    pub line_violation_rate: f64,
    /// The share of errors that take a unit beyond its limits.
    pub unit_violation_rate: f64,
    /// The share of errors that ask more than a unit's ramp.
    pub ramp_violation_rate: f64,
    /// The share of errors that ask more than a unit's reserves, if reserves have a price.
    pub reserve_violation_rate: Option<f64>,
    /// The five that are overloaded most often.
    pub most_violated_lines: Vec<ViolatedLine>,
    /// The share of errors outside the hull or the box.
    pub escape_rate: Option<f64>,
    /// Its exact 95 % interval.
    pub escape_interval: Option<[f64; 2]>,
    /// Whether a measured rate lies outside its bounds.
    pub outside_bounds: Option<bool>,
    /// Whether it does so beyond sampling error.
    pub contradicts_certificate: Option<bool>,
    /// The time of checking.
    pub seconds: f64,
    /// The time of drawing.
    pub seconds_drawing: f64,
}

/// A line that some errors overload.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ViolatedLine {
    /// The row of the grid's branch table.
    pub row: usize,
    /// The row of the branch that is out.
    pub outage: Option<usize>,
    /// The share of the errors.
    pub rate: f64,
    #[serde(skip)]
    pub(crate) name: String,
}

impl Validation {
    pub(crate) fn lines_in_words(&self) -> String {
        let lines: Vec<String> =
            self.most_violated_lines.iter().map(|line| format!("{}: {}", line.name, line.rate)).collect();
        lines.join("; ")
    }
}

/// None without a dispatch, or without draws.
pub(super) fn validate(
    engine: &mut Engine,
    certified: &Certified,
    mut draws: impl Iterator<Item = Scenarios>,
) -> Result<Option<Validation>> {
    let (system, started, mut seconds_drawing) = (engine.model.system, Instant::now(), 0.0);
    engine.watch.report(Activity::Validating);
    let Some(schedule) = &certified.schedule else { return Ok(None) };
    let checker = Checker::new(engine.model, schedule);
    let (mut samples, mut escapes) = (0, 0);
    let (mut by_kinds, mut by_line) = (BTreeMap::<Kinds, u64>::new(), BTreeMap::new());
    loop {
        engine.watch.monitor.check_stop()?;
        let drawing = Instant::now();
        let Some(block) = draws.next() else { break };
        seconds_drawing += drawing.elapsed().as_secs_f64();
        let kinds = checker.check(engine, &block, |line, count| {
            by_line.entry(line.key()).or_insert((*line, 0)).1 += count;
        });
        kinds.iter().filter(|kinds| kinds.any()).for_each(|&kinds| *by_kinds.entry(kinds).or_default() += 1);
        samples += kinds.len() as u64;
        if let Some((enclosure, _)) = &certified.enclosure {
            escapes += enclosure.escapes(&block).iter().filter(|&&escapes| escapes).count() as u64;
        }
    }
    let count = |kind| by_kinds.iter().filter(|(kinds, _)| kinds.has(kind)).map(|(_, count)| count).sum();
    let rate = |hits: u64| hits as f64 / samples as f64;
    let interval = |hits: u64| <[f64; 2]>::from(binomial_interval(hits, samples, INTERVAL_ALPHA));
    let (violations, escapes) = (by_kinds.values().sum(), certified.enclosure.as_ref().map(|_| escapes));
    let mut lines: Vec<_> = by_line.into_values().collect();
    lines.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    let listed = lines.iter().take(LINES_LISTED).map(|(line, count)| ViolatedLine {
        row: line.branch + 1,
        outage: line.key().outage.map(|branch| branch + 1),
        rate: rate(*count),
        name: system.line_name(line),
    });
    let misses = |range: &dyn Fn(u64) -> (f64, f64)| misses(&certified.solution, violations, escapes, range);
    Ok((samples > 0).then(|| Validation {
        samples,
        violation_rate: rate(violations),
        violation_interval: interval(violations),
        line_violation_rate: rate(count(LimitKind::Line)),
        unit_violation_rate: rate(count(LimitKind::Output)),
        ramp_violation_rate: rate(count(LimitKind::Ramp)),
        reserve_violation_rate: system.rules.reserve_price.as_ref().map(|_| rate(count(LimitKind::Reserve))),
        most_violated_lines: listed.collect(),
        escape_rate: escapes.map(rate),
        escape_interval: escapes.map(interval),
        outside_bounds: misses(&|hits| (rate(hits), rate(hits))),
        contradicts_certificate: misses(&|hits| binomial_interval(hits, samples, ALARM_ALPHA)),
        seconds: started.elapsed().as_secs_f64() - seconds_drawing,
        seconds_drawing,
    }))
}

/// Whether the `range` of either count lies wholly outside its bounds. None without a certificate.
fn misses(
    solution: &Solution,
    violations: u64,
    escapes: Option<u64>,
    range: &dyn Fn(u64) -> (f64, f64),
) -> Option<bool> {
    let misses = |(hits, [lower, upper]): (u64, [f64; 2])| {
        let (low, high) = range(hits);
        high < lower || low > upper
    };
    let violation_bounds = solution.solution_risk.unwrap_or([0.0, solution.certified_risk()?]);
    Some(misses((violations, violation_bounds)) || escapes.zip(solution.compression_risk).is_some_and(misses))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_rate_beyond_sampling_error_contradicts_its_bounds() {
        let alarm = |hits| binomial_interval(hits, 10_000, ALARM_ALPHA);
        let exact = Solution { solution_risk: Some([0.01, 0.03]), ..Solution::default() };
        let found = [10, 95, 310, 500].map(|violations| misses(&exact, violations, None, &alarm));
        assert_eq!(found, [Some(true), Some(false), Some(false), Some(true)]);
        let boxed = Solution { compression_risk: Some([0.01, 0.03]), ..Solution::default() };
        assert_eq!(misses(&boxed, 0, Some(200), &alarm), Some(false));
        assert_eq!(misses(&boxed, 0, Some(500), &alarm), Some(true));
        assert_eq!(misses(&Solution::default(), 9_000, None, &alarm), None);
    }
}
