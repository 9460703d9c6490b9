//! What the tests of one series say, in words.

use super::series::{Series, Tally};
use crate::experiment::Field;
use crate::input::listed;
use crate::input::time::HOUR;
use crate::report::numbers::{fixed, significant};
use crate::report::select::group;
use crate::risk::Test;

/// The level of each test. A report has several, so it is below the customary 5 %.
pub(super) const ALPHA: f64 = 0.01;

pub(super) struct Verdict {
    pub tally: Tally,
    pub frequency: Option<Test>,
    pub independence: Option<Test>,
    /// The violation rate after an interval that held, and after one that was violated.
    rates_after: [f64; 2],
    /// Those that fail Kupiec's test on their own, with the level divided over all months.
    failed_months: Vec<String>,
}

impl Verdict {
    pub fn of(series: &Series<'_>) -> Self {
        let (tally, transitions) = (series.intervals.tally(), series.intervals.transitions());
        let mut months = series.intervals.by_month();
        let level = ALPHA / months.len() as f64;
        months.retain(|(_, month)| month.tally().kupiec().is_some_and(|test| test.p_value < level));
        Self {
            tally,
            frequency: tally.kupiec(),
            independence: transitions.christoffersen(),
            rates_after: transitions.rates(),
            failed_months: months.into_iter().map(|(name, _)| name).collect(),
        }
    }

    fn is_too_frequent(&self) -> bool {
        self.frequency.is_some_and(|test| test.p_value < ALPHA)
    }

    fn is_dependent(&self) -> bool {
        self.independence.is_some_and(|test| test.p_value < ALPHA)
    }

    fn is_clustered(&self) -> bool {
        self.is_dependent() && self.rates_after[1] > self.rates_after[0]
    }

    /// For a table.
    pub fn in_short(&self) -> String {
        let frequency = match self.frequency {
            _ if self.tally.dispatched == 0 => "no dispatch",
            None => "no certificate",
            Some(_) if self.is_too_frequent() => "contradicted",
            Some(_) if !self.failed_months.is_empty() => "contradicted in some months",
            Some(_) => "consistent",
        };
        let scope = if self.tally.is_partly_certified() { " where certified" } else { "" };
        format!("{frequency}{scope}{}", if self.is_clustered() { "; clustered" } else { "" })
    }

    /// The finding, if violations come more often than certified, over all or in some month.
    pub fn overrun(&self) -> Option<String> {
        let Tally { certified_violations: violations, .. } = self.tally;
        let (allowed, test) = (significant(self.tally.allowed()?, 3), self.frequency?);
        if self.is_too_frequent() {
            let p = p_value(test);
            return Some(format!(
                "violations came more often than certified: {violations}, where the certificates allow {allowed} \
                 (Kupiec's test, {p})"
            ));
        }
        let months = Some(&self.failed_months).filter(|months| !months.is_empty())?;
        Some(format!("violations came more often than certified in {} (Kupiec's test by month)", listed(months)))
    }

    pub fn in_words(&self, series: &Series<'_>) -> String {
        let Tally { certified, certified_violations, .. } = self.tally;
        let on_part = self.tally.is_partly_certified().then(|| {
            format!("Only {certified} of them have a certificate, and it violated {certified_violations} of those.")
        });
        let sentences = [
            self.on_rate(),
            on_part,
            self.on_frequency(),
            self.on_clusters(series),
            on_gaps(series),
            on_doubts(series),
        ];
        sentences.into_iter().flatten().collect::<Vec<_>>().join(" ")
    }

    fn on_rate(&self) -> Option<String> {
        let Some((rate, (lower, upper))) = self.tally.rate().zip(self.tally.interval()) else {
            return Some("no interval has a dispatch.".into());
        };
        let [violations, dispatched] =
            [self.tally.violations, self.tally.dispatched].map(|count| fixed(count as f64, 0));
        let [rate, lower, upper] = [rate, lower, upper].map(percent);
        Some(format!(
            "the real error violated {violations} of {dispatched} dispatches, or {rate} (95 % interval: {lower} to {upper})."
        ))
    }

    fn on_frequency(&self) -> Option<String> {
        let Some((risk, test)) = self.tally.certified_risk.zip(self.frequency) else {
            return (self.tally.dispatched > 0).then(|| "The method gives no certificate to test.".into());
        };
        let (risk, p) = (percent(risk), p_value(test));
        let whole = match self.is_too_frequent() {
            true => format!("That is more often than the certified {risk} allows (Kupiec's test, {p})."),
            false => format!("That is consistent with the certified risk of at most {risk} (Kupiec's test, {p})."),
        };
        Some(match self.failed_months.is_empty() {
            true => whole,
            false => format!("{whole} Month by month, the certificate fails in {}.", listed(&self.failed_months)),
        })
    }

    fn on_clusters(&self, series: &Series<'_>) -> Option<String> {
        let Some(test) = self.independence else {
            let lacking = "Whether violations cluster cannot be tested on these intervals.";
            return (self.tally.violations > 0).then(|| lacking.into());
        };
        let (p, [after_calm, after_violation]) = (p_value(test), self.rates_after.map(percent));
        if !self.is_dependent() {
            let hours = series.intervals.step() / HOUR;
            let among = if hours > 1 { format!(" among intervals {hours} hours apart") } else { String::new() };
            return Some(format!("There is no evidence that violations cluster{among} (Christoffersen's test, {p})."));
        }
        let (finding, caution) = match self.is_clustered() {
            true => ("cluster", " The rate is therefore less certain than its interval says."),
            false => ("keep apart", ""),
        };
        Some(format!(
            "Violations {finding}: their rate is {after_violation} right after a violation, and {after_calm} otherwise \
             (Christoffersen's test, {p}).{caution}"
        ))
    }
}

fn on_gaps(series: &Series<'_>) -> Option<String> {
    let (untried, undispatched) = (series.intervals.untried(), series.intervals.undispatched());
    let causes = group(&untried.0, &[Field::outcome("untried")]);
    let causes = causes.iter().map(|rows| format!("{}: {}", rows[0].record.untried().unwrap_or_default(), rows.len()));
    let causes = causes.collect::<Vec<_>>().join(", ");
    let parts = [
        (undispatched.len() > 0).then(|| format!("{} found no dispatch", undispatched.len())),
        (untried.len() > 0).then(|| format!("{} could not be tried ({causes})", untried.len())),
    ];
    let parts: Vec<String> = parts.into_iter().flatten().collect();
    let all = fixed(series.intervals.len() as f64, 0);
    (!parts.is_empty()).then(|| format!("Of all {all} intervals, {}.", parts.join(" and ")))
}

fn on_doubts(series: &Series<'_>) -> Option<String> {
    let doubted: f64 = series.intervals.values("certificate_in_doubt").iter().sum();
    (doubted > 0.0).then(|| {
        let doubted = fixed(doubted, 0);
        format!("The scenarios of {doubted} dispatches are serially correlated, so their certificates may not hold.")
    })
}

fn percent(share: f64) -> String {
    format!("{} %", significant(100.0 * share, 3))
}

fn p_value(test: Test) -> String {
    match test.p_value {
        ..0.001 => "p < 0.001".into(),
        0.99.. => "p > 0.99".into(),
        p => format!("p = {}", significant(p, 2)),
    }
}
