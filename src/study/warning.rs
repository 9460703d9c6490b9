//! Reasons to distrust a dispatch or its certificate.

use std::fmt;

use serde::Serialize;

use super::{Case, Solution};
use crate::dispatch::Participation;

/// An expected cost this share above the cost is far above it.
const FAR_ABOVE_COST: f64 = 0.05;
/// In $/h. Below it, the share of a cost near 0 means nothing.
const NEGLIGIBLE_COST: f64 = 0.01;
/// Participation factors this far outside 0 to 1 make units trade more than the whole error among themselves.
const FAR_OUTSIDE: f64 = 1.0;
const ROUNDING: f64 = 1e-9;

const REMEDY: &str = "set participation = \"nonnegative\"";

/// Something that a user of the dispatch should know before relying on it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Warning {
    /// What it is about.
    pub kind: WarningKind,
    /// The finding and its remedy, in words.
    pub message: String,
}

/// What a [`Warning`] is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum WarningKind {
    /// Each scenario resembles the one before it, so the certificate may not hold.
    SerialCorrelation,
    /// The expected cost is far above the cost.
    ExpectedCost,
    /// Participation factors are far outside 0 to 1.
    Participation,
}

impl WarningKind {
    pub(crate) fn doubts_certificate(self) -> bool {
        self == Self::SerialCorrelation
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl Warning {
    pub(super) fn of_serial_correlation(lag_one: f64, remedy: &str) -> Self {
        let message = format!(
            "the certificate may not hold: it needs independent scenarios, and these are serially correlated, with a \
             lag-1 correlation of {lag_one:.2}; {remedy}"
        );
        Self { kind: WarningKind::SerialCorrelation, message }
    }

    pub(super) fn of_expected_cost(case: &Case, solution: &Solution) -> Option<Self> {
        let (cost, expected) = (solution.cost?, solution.expected_cost?);
        if expected - cost <= (FAR_ABOVE_COST * cost.abs()).max(NEGLIGIBLE_COST) {
            return None;
        }
        let advice = match case.rules.participation {
            Participation::Free => format!("{REMEDY}, and check the errors for a bias"),
            Participation::Nonnegative => "check the errors for a bias".to_owned(),
        };
        let message = format!(
            "the expected cost of {expected:.2} $/h is far above the cost of {cost:.2} $/h, which leaves out what the \
             units spend on answering the errors; {advice}"
        );
        Some(Self { kind: WarningKind::ExpectedCost, message })
    }

    pub(super) fn of_participation(solution: &Solution) -> Option<Self> {
        let factors = || solution.units.iter().flatten().map(|unit| unit.participation);
        let (least, most) = (factors().reduce(f64::min)?, factors().reduce(f64::max)?);
        ((-least).max(most - 1.0) > FAR_OUTSIDE + ROUNDING).then(|| Self {
            kind: WarningKind::Participation,
            message: format!(
                "participation factors run from {least:.2} to {most:.2}, far outside 0 to 1, so units move against \
                 each other by more than the whole error; {REMEDY}"
            ),
        })
    }
}
