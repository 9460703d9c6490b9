//! Drawing from recorded errors: the records of a history, or the rows of a file.

use std::sync::Arc;

use rand::RngExt;

use super::independence::without_copies;
use super::model::Source;
use super::stream::Stream;
use super::{Context, ErrorBasis, Provenance, Scenarios, read_scenarios};
use crate::input::settings::{Origin, Setting, Table};
use crate::{Input, Result};

pub(super) const FILE_KEYS: [&str; 5] = ["kind", "file", "shuffle", "replacement", "min_gap_rows"];

pub(crate) struct Pool {
    pub errors: Scenarios,
    /// What the errors of each region are shares of.
    pub bases: Vec<ErrorBasis>,
    /// When each was recorded: in seconds for a history, and as its row for a file.
    pub times: Arc<[i64]>,
    /// Whether a sample is the first rows, the same in every repetition, and not a random subset.
    pub in_order: bool,
    pub replacement: bool,
    pub is_history: bool,
    /// Whether a history names a zone, which then stands in for an absent `timezone`.
    pub has_own_zone: bool,
    /// What one row is called: `hour`, `interval` or `row`.
    pub noun: &'static str,
    /// What the rows are, such as "usable hours".
    pub rows_are: String,
    pub origin: Origin,
    pub notes: Vec<String>,
}

/// The records behind a sample.
#[derive(Debug, Clone)]
pub(crate) struct Taken {
    /// For each scenario, its row in the pool.
    rows: Vec<usize>,
    /// The pool's.
    times: Arc<[i64]>,
    pub is_history: bool,
}

impl Taken {
    pub(super) fn time_of(&self, scenario: usize) -> i64 {
        self.times[self.rows[scenario]]
    }
}

/// Whether a sample may hold a record twice.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Repeats {
    /// By the key `replacement`.
    AsTheCaseSays,
    Never,
}

/// Reads `[errors]` of the kind `file`.
pub(super) fn read_file(table: &Table, context: &Context) -> Result<Source> {
    let flag = |key| table.optional(key, Setting::flag).map(Option::unwrap_or_default);
    let (in_order, replacement) = (!flag("shuffle")?, flag("replacement")?);
    let gap = table.optional("min_gap_rows", |gap| gap.count(1, usize::MAX))?.unwrap_or(1);
    let file = table.require("file", "\"scenarios.csv\"")?;
    let pool = Pool::of_file(Input::Path(file.path()?), gap, file.origin.clone(), context)?;
    Ok(Source::Recorded(Box::new(Pool { in_order, replacement, ..pool })))
}

impl Pool {
    /// One row in `gap`, to be taken in their order.
    pub(super) fn of_file(input: Input, gap: usize, origin: Origin, context: &Context) -> Result<Self> {
        let (all, notes) = read_scenarios(input, context)?;
        let rows: Vec<usize> = (0..all.len()).step_by(gap).collect();
        Ok(Self {
            errors: if gap == 1 { all } else { all.select(&rows) },
            bases: context.bases(),
            times: rows.into_iter().map(|row| row as i64).collect(),
            in_order: true,
            replacement: false,
            is_history: false,
            has_own_zone: false,
            noun: "row",
            rows_are: if gap == 1 { "rows in the file" } else { "rows in the file that are `min_gap_rows` apart" }
                .into(),
            origin,
            notes,
        })
    }

    pub(super) fn most_scenarios(&self) -> Option<usize> {
        (!self.replacement).then_some(self.errors.len())
    }

    pub(super) fn draw(&self, stream: Stream, count: usize, repetition: u64, repeats: Repeats) -> Result<Scenarios> {
        let rows = self.rows(stream, count, self.replacement && repeats == Repeats::AsTheCaseSays)?;
        let sample = self.errors.select(&rows);
        let mut notes = self.remarks(&sample);
        if self.in_order && repetition > 0 {
            let (which, key) = if self.is_history { ("nearest", "`pool`") } else { ("first", "`shuffle = true`") };
            let noun = self.noun;
            notes.push(format!(
                "every repetition takes the same {which} {noun}s; set {key} under [errors] for random subsets"
            ));
        }
        let taken = Taken { rows, times: self.times.clone(), is_history: self.is_history };
        Ok(sample.described(Provenance::Pool(taken), notes))
    }

    /// What is odd in a sample of a history. It names no count, so that a sweep says it once.
    pub(crate) fn remarks(&self, sample: &Scenarios) -> Vec<String> {
        let any = |basis: ErrorBasis, is_odd: fn(&f64) -> bool| {
            let mut columns = sample.columns().iter().zip(&self.bases).filter(|(_, own)| **own == basis);
            self.is_history && columns.any(|(column, _)| column.iter().any(is_odd))
        };
        let remarks = [
            (any(ErrorBasis::Forecast, |error| *error < -1.0), "below -100 %: a negative actual"),
            (
                any(ErrorBasis::Forecast, |error| *error > 3.0),
                "above +300 %, as tiny forecasts give; `min_forecast_mw` drops them",
            ),
            (
                any(ErrorBasis::Capacity, |error| error.abs() > 1.0),
                "larger than the capacity; check `capacity_mw`, and the units of the history",
            ),
        ];
        let applying = remarks.into_iter().filter(|(applies, _)| *applies);
        applying.map(|(_, remark)| format!("some {}s taken have an error {remark}", self.noun)).collect()
    }

    /// The rows that `sample` did not use, in the order in which a larger one would take them.
    pub(super) fn unused(&self, stream: Stream, sample: &Scenarios) -> Vec<usize> {
        let mut is_taken = vec![false; self.errors.len()];
        if let Provenance::Pool(taken) = sample.provenance() {
            taken.rows.iter().for_each(|&row| is_taken[row] = true);
        }
        let mut order = self.order(&mut stream.generator());
        if !self.is_history {
            // A copy of a row is no fresh draw. The rows taken go first, so that they are the ones kept.
            order.sort_by_key(|&row| !is_taken[row]);
            order = without_copies(&self.errors, order);
        }
        order.retain(|&row| !is_taken[row]);
        order
    }

    /// All rows, in the order in which a sample without repeats takes them.
    fn order(&self, generator: &mut impl RngExt) -> Vec<usize> {
        let size = self.errors.len();
        let mut order: Vec<usize> = (0..size).collect();
        if !self.in_order {
            (0..size).for_each(|place| order.swap(place, generator.random_range(place as u64..size as u64) as usize));
        }
        order
    }

    fn rows(&self, stream: Stream, count: usize, replacement: bool) -> Result<Vec<usize>> {
        let size = self.errors.len();
        if count > size && !replacement {
            let what = &self.rows_are;
            return Err(self.origin.error(format!(
                "{count} scenarios were asked for, and there are only {size} {what}; ask for fewer, or add records"
            )));
        }
        let mut generator = stream.generator();
        let mut rows = self.order(&mut generator);
        rows.truncate(if replacement && !self.in_order { 0 } else { count });
        rows.resize_with(count, || generator.random_range(0..size as u64) as usize);
        Ok(rows)
    }
}
