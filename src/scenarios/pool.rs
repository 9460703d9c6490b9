//! Drawing from recorded errors: the hours of a history, or the rows of a file.

use rand::RngExt;

use super::Scenarios;
use super::stream::Stream;
use crate::Result;
use crate::input::settings::Origin;

pub(crate) struct Pool {
    pub errors: Scenarios,
    /// Whether a sample is the first rows, the same in every repetition, and not a random subset.
    pub in_order: bool,
    pub replacement: bool,
    pub is_history: bool,
    /// What the rows are, such as "usable hours".
    pub rows_are: &'static str,
    pub origin: Origin,
    pub notes: Vec<String>,
}

impl Pool {
    pub(super) fn most_scenarios(&self) -> Option<usize> {
        (!self.replacement).then_some(self.errors.len())
    }

    pub(super) fn draw(&self, stream: Stream, count: usize, repetition: u64) -> Result<(Scenarios, Vec<String>)> {
        let sample = self.errors.select(&self.rows(stream, count)?.0);
        let mut notes = self.remarks(&sample);
        if self.in_order && repetition > 0 {
            let (rows, key) =
                if self.is_history { ("nearest hours", "`pool`") } else { ("first rows", "`shuffle = true`") };
            notes.push(format!("every repetition takes the same {rows}; set {key} under [errors] for random subsets"));
        }
        Ok((sample, notes))
    }

    /// What is odd in a sample of a history. It names no count, so that a sweep says it once.
    pub(crate) fn remarks(&self, sample: &Scenarios) -> Vec<String> {
        let any = |is_odd: fn(&f64) -> bool| self.is_history && sample.columns().iter().flatten().any(is_odd);
        let remarks = [
            (any(|error| *error < -1.0), "some hours taken have an error below -100 %: a negative actual"),
            (
                any(|error| *error > 3.0),
                "some hours taken have an error above +300 %, as tiny forecasts give; `min_forecast_mw` drops them",
            ),
        ];
        remarks.into_iter().filter(|(applies, _)| *applies).map(|(_, remark)| remark.to_owned()).collect()
    }

    /// The rows that the sample did not use, in the order in which a larger one would take them.
    pub(super) fn unused(&self, stream: Stream, count: usize) -> Result<Vec<usize>> {
        Ok(self.rows(stream, count)?.1)
    }

    /// The rows of the sample, and the others.
    fn rows(&self, stream: Stream, count: usize) -> Result<(Vec<usize>, Vec<usize>)> {
        let size = self.errors.len();
        if count > size && !self.replacement {
            let what = self.rows_are;
            return Err(self.origin.error(format!(
                "{count} scenarios were asked for, and there are only {size} {what}; ask for fewer, or set \
                 `replacement = true` under [errors]"
            )));
        }
        let mut generator = stream.generator();
        let mut from = |first: usize| generator.random_range(first as u64..size as u64) as usize;
        let mut order: Vec<usize> = (0..size).collect();
        if !self.in_order {
            (0..size).for_each(|place| order.swap(place, from(place)));
        }
        let distinct = if self.replacement && !self.in_order { 0 } else { count.min(size) };
        let taken: Vec<usize> = order[..distinct].iter().copied().chain((distinct..count).map(|_| from(0))).collect();
        let mut is_taken = vec![false; size];
        taken.iter().for_each(|&row| is_taken[row] = true);
        order.retain(|&row| !is_taken[row]);
        Ok((taken, order))
    }
}
