//! What the cells of one case are solved on.

use super::manifest::MOST_CELLS;
use super::store::StoredCase;
use crate::Result;
use crate::study::{self, Backtest, Case, CaseFile, InputCache, Outcome, Trial};

pub(crate) struct Subject {
    pub case: Case,
    /// If the sweep has a `time`.
    pub backtest: Option<Backtest>,
}

impl Subject {
    pub(super) fn load(file: &CaseFile, cache: &InputCache) -> Result<(Self, StoredCase)> {
        let mut case = file.load(cache)?;
        let backtest = file.backtest(&mut case, MOST_CELLS, cache)?;
        let assumptions = backtest.as_ref().map(Backtest::assumptions);
        case.notes.extend(assumptions.iter().flatten().cloned());
        let stored = StoredCase { assumptions, ..StoredCase::of(file, &case, cache)? };
        Ok((Self { case, backtest }, stored))
    }

    /// `start` is that of the interval, in a backtest.
    pub(crate) fn run(&self, trial: &Trial, start: Option<i64>) -> Result<Outcome> {
        match self.backtest.as_ref().zip(start) {
            Some((backtest, start)) => backtest.run(&self.case, trial, start),
            None => study::run_trial_on(&self.case, trial, None),
        }
    }
}
