//! The intervals of one method and setting, in order of time.

use crate::experiment::{Field, Results, Row, TIME};
use crate::input::time;
use crate::report::labels::Labels;
use crate::report::select::{Statistic, group, separating};
use crate::report::table::{LineName, Namer};
use crate::risk::{Test, Transitions, binomial_interval, kupiec};

/// The interval of a violation rate misses the true rate this often.
const INTERVAL_ALPHA: f64 = 0.05;

/// The column with the MW by which each kind of limit is passed, and that kind in words.
pub(super) const KINDS: [(&str, &str); 4] = [
    ("overload_mw", "lines"),
    ("output_excess_mw", "outputs"),
    ("ramp_excess_mw", "ramps"),
    ("reserve_excess_mw", "reserves"),
];

pub(super) struct Series<'a> {
    pub name: LineName,
    pub intervals: Intervals<'a>,
}

/// Some intervals of a series, rising.
#[derive(Clone)]
pub(super) struct Intervals<'a>(pub Vec<&'a Row<'a>>);

/// The violations among the intervals that have a dispatch.
#[derive(Debug, Clone, Copy)]
pub(super) struct Tally {
    pub dispatched: u64,
    pub violations: u64,
    /// The same two among the intervals that have a certificate. A user's own method may have one only in some.
    pub certified: u64,
    pub certified_violations: u64,
    /// The mean over those.
    pub certified_risk: Option<f64>,
}

impl<'a> Series<'a> {
    /// Repetitions meet the same real errors, so they are no further trials: each is a series of its own.
    pub fn all(results: &'a Results<'a>, labels: &Labels) -> Vec<Self> {
        let axes = &results.run.axes;
        let rows: Vec<&Row<'_>> = results.rows.iter().filter(|row| row.start().is_some()).collect();
        let repetition = rows.iter().any(|row| row.cell.repetition > 0).then_some(Field::Repetition);
        let method = Vec::from_iter(Field::find("method", axes));
        let fields = [separating(&rows, axes, &method, &[]), Vec::from_iter(repetition)].concat();
        let namer = Namer::new(labels, axes, &[]).without(TIME);
        let series = |mut rows: Vec<&'a Row<'a>>| {
            rows.sort_by_key(|row| row.start());
            // Two sweeps may overlap.
            rows.dedup_by_key(|row| row.start());
            Self { name: namer.name(&rows, |labels| labels.group(rows[0], &fields)), intervals: Intervals(rows) }
        };
        group(&rows, &fields).into_iter().map(series).collect()
    }
}

impl<'a> Intervals<'a> {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn those(&self, is_kept: impl Fn(&Row<'_>) -> bool) -> Self {
        Self(self.0.iter().copied().filter(|row| is_kept(row)).collect())
    }

    pub fn untried(&self) -> Self {
        self.those(|row| row.record.untried().is_some())
    }

    /// Those that were tried, and found no dispatch.
    pub fn undispatched(&self) -> Self {
        let violated = Field::outcome("violated");
        self.those(|row| row.record.untried().is_none() && row.get(violated).number().is_none())
    }

    pub fn violated(&self) -> Self {
        let violated = Field::outcome("violated");
        self.those(|row| row.get(violated).number() == Some(1.0))
    }

    pub fn certified(&self) -> Self {
        let risk = Field::outcome("certified_risk");
        self.those(|row| row.get(risk).is_numeric())
    }

    /// The start and the value of each interval that has one in this column.
    pub fn dated(&self, column: &str) -> Vec<(i64, f64)> {
        let field = Field::outcome(column);
        self.0.iter().filter_map(|row| row.start().zip(row.get(field).number())).collect()
    }

    pub fn values(&self, column: &str) -> Vec<f64> {
        self.dated(column).into_iter().map(|(_, value)| value).collect()
    }

    pub fn mean(&self, column: &str) -> Option<f64> {
        Statistic::Mean.of(&self.values(column))
    }

    pub fn tally(&self) -> Tally {
        let (dispatched, violations) = (self.values("violated").len() as u64, self.violated().len() as u64);
        let own = self.certified();
        let (certified, certified_violations) = (own.len() as u64, own.violated().len() as u64);
        Tally { dispatched, violations, certified, certified_violations, certified_risk: self.mean("certified_risk") }
    }

    /// Each month in UTC, named like `2023-01`.
    pub fn by_month(&self) -> Vec<(String, Self)> {
        let month = |row: &Row<'_>| {
            let time = time::show(row.start().unwrap_or_default());
            time.rsplit_once('-').map_or(time.clone(), |(month, _)| month.to_owned())
        };
        self.0.chunk_by(|a, b| month(a) == month(b)).map(|rows| (month(rows[0]), Self(rows.to_vec()))).collect()
    }

    /// The median number of seconds from one interval to the next.
    pub fn step(&self) -> i64 {
        let mut steps: Vec<i64> =
            self.0.windows(2).filter_map(|pair| Some(pair[1].start()? - pair[0].start()?)).collect();
        steps.sort_unstable();
        steps.get(steps.len().saturating_sub(1) / 2).copied().unwrap_or(0)
    }

    /// Only of intervals that are at most one step apart: no pair reaches across a gap.
    pub fn transitions(&self) -> Transitions {
        let (step, mut transitions) = (self.step(), Transitions::default());
        for pair in self.dated("violated").windows(2).filter(|pair| pair[1].0 - pair[0].0 <= step) {
            transitions.add(pair[0].1 > 0.0, pair[1].1 > 0.0);
        }
        transitions
    }
}

impl Tally {
    pub fn rate(&self) -> Option<f64> {
        (self.dispatched > 0).then(|| self.violations as f64 / self.dispatched as f64)
    }

    /// Exact, for independent intervals.
    pub fn interval(&self) -> Option<(f64, f64)> {
        (self.dispatched > 0).then(|| binomial_interval(self.violations, self.dispatched, INTERVAL_ALPHA))
    }

    pub fn is_partly_certified(&self) -> bool {
        (1..self.dispatched).contains(&self.certified)
    }

    /// The violations that the certificates allow on average.
    pub fn allowed(&self) -> Option<f64> {
        self.certified_risk.map(|risk| risk * self.certified as f64)
    }

    pub fn kupiec(&self) -> Option<Test> {
        self.certified_risk.map(|risk| kupiec(self.certified_violations, self.certified, risk))
    }
}
