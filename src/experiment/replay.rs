//! A stored run set against the inputs and the scedlab of today.

use std::collections::HashSet;

use super::choice::Choice;
use super::manifest::Combination;
use super::plan::{combination_key, repeated};
use super::store::{StoredCase, StoredCombination, corrected};
use super::subject::Subject;
use super::{Cell, Run};
use crate::study::case::Correction;
use crate::study::{ENGINE_VERSION, InputCache, Trial};
use crate::{Error, Result};

/// What it takes to solve one stored cell again.
pub(crate) struct Replay {
    pub subject: Subject,
    pub trial: Trial,
    /// Of its interval, in a backtest.
    pub start: Option<i64>,
    /// Why the result may differ from the stored one.
    pub notes: Vec<String>,
}

impl Replay {
    /// Refuses when an input is no longer what it was.
    pub(crate) fn of(run: &Run, cell: Cell) -> Result<Self> {
        let manifest = run.manifest()?;
        let holds = |stored: &StoredCombination| stored.key == cell.key && cell.repetition < stored.repetitions;
        let (combinations, _) = manifest.combinations()?;
        let found = paired(run, &combinations).find(|(stored, _)| holds(stored));
        let (stored, combination) = found.ok_or_else(|| {
            Error::input(format!("these results have no cell {cell}; copy one from the `cell` column of cells.parquet"))
        })?;
        let choice = Choice { manifest: &manifest, combination };
        let cache = InputCache::default();
        let (subject, now) = Subject::load(&choice.open_case()?, &cache)?;
        let (then, trial) = (&run.cases[stored.case], choice.trial(&cache)?);
        if let Some(outside) =
            trial.outside.as_ref().filter(|it| run.function_hash(stored) != Some(&it.function.sha256))
        {
            return Err(Error::input(format!(
                "{}: its file has changed since cell {cell} was solved; restore it, or run the manifest again",
                outside.written
            )));
        }
        let start = stored.interval.map(|interval| interval.start);
        // A history may have grown since, without any change to what this interval knew.
        let is_untouched = start.is_some() && combination_key(&subject, now.key(), &trial, start) == cell.key;
        if let Some(change) = now.difference_from(then).filter(|_| !is_untouched) {
            return Err(Error::input(format!(
                "{}: {change} since cell {cell} was solved; restore it, or run the manifest again",
                choice.case().text()?
            )));
        }
        let engine = &run.planned_by.engine;
        let notes = [
            (engine != ENGINE_VERSION).then(|| format!("engine {engine} solved this row; this is {ENGINE_VERSION}")),
            now.corrections_since(then)
                .map(|corrected| format!("since this row was solved, {corrected}, so the result may differ from it")),
        ];
        let notes = notes.into_iter().flatten().collect();
        Ok(Self { subject, trial: repeated(&trial, cell.repetition), start, notes })
    }
}

/// Each stored combination with the manifest's. The intervals of a backtest share one.
fn paired<'a>(
    run: &'a Run,
    combinations: &'a [Combination<'a>],
) -> impl Iterator<Item = (&'a StoredCombination, &'a Combination<'a>)> {
    let series = |stored: &StoredCombination| stored.interval.map(|interval| interval.series);
    let groups = run.combinations.chunk_by(move |a, b| series(a).is_some() && series(a) == series(b));
    groups.zip(combinations).flat_map(|(group, combination)| group.iter().map(move |stored| (stored, combination)))
}

/// Says so when stored cells rest on inputs whose reading has since been corrected. It solves and downloads nothing.
pub(super) fn outdated(run: &Run) -> Option<String> {
    if run.corrections_known >= Correction::ALL.len() {
        return None;
    }
    let evident = run.cases.iter().map(|case| (case, Correction::evident_from(&case.parameters)));
    let applying: Vec<_> = evident.chain(corrections_of_files(run).unwrap_or_default()).collect();
    let is_lacking = |correction: &Correction| {
        applying.iter().any(|(case, all)| all.contains(correction) && !correction.is_in(&case.parameters))
    };
    let corrected = corrected(Correction::ALL.into_iter().filter(is_lacking))?;
    Some(format!("since these cells were solved, {corrected}; run the manifest again to solve those that it touches"))
}

/// Of each case whose files are still there.
fn corrections_of_files(run: &Run) -> Result<Vec<(&StoredCase, Vec<Correction>)>> {
    let (manifest, cache, mut seen) = (run.manifest()?, InputCache::default(), HashSet::new());
    let (combinations, _) = manifest.combinations()?;
    let firsts = paired(run, &combinations).filter(|(stored, _)| seen.insert(stored.case));
    let found = firsts.filter_map(|(stored, combination)| {
        let file = Choice { manifest: &manifest, combination }.open_case().ok()?;
        Some((&run.cases[stored.case], file.corrections(None, &cache).ok()?))
    });
    Ok(found.collect())
}
