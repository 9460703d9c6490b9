//! The report of a backtest: how each method and setting fared against the errors that really came.

mod figures;
mod series;
mod tables;
mod verdict;

use std::path::Path;

use rayon::prelude::*;

pub(super) use figures::pages;
pub(super) use tables::NAMES as TABLE_NAMES;

use self::series::Series;
use self::verdict::Verdict;
use super::figure::page::Drawing;
use super::labels::Labels;
use super::table::Sheet;
use crate::Result;
use crate::experiment::Results;

pub(super) struct Findings {
    /// A few sentences on each series, after its name.
    pub verdicts: Vec<String>,
    /// One line for each series with more violations than its certificates allow.
    pub overruns: Vec<String>,
    /// On the way in which the histories were used.
    pub assumptions: Vec<String>,
    pub drawings: Vec<Drawing>,
    /// The summary is the first.
    pub sheets: Vec<Sheet>,
}

impl Findings {
    /// `None` for a run without a backtest. `folder` is that of the results, for the commands that replay a cell.
    pub(super) fn of(results: &Results<'_>, labels: &Labels, folder: &Path) -> Result<Option<Self>> {
        if !results.run.has_backtest() {
            return Ok(None);
        }
        let all = Series::all(results, labels);
        let verdicts: Vec<Verdict> = all.iter().map(Verdict::of).collect();
        let judged = || all.iter().zip(&verdicts);
        let mut assumptions = Vec::new();
        for assumption in results.run.cases.iter().flat_map(|case| case.assumptions.iter().flatten()) {
            if !assumptions.contains(assumption) {
                assumptions.push(assumption.clone());
            }
        }
        let caveats = results.caveats();
        Ok(Some(Self {
            verdicts: judged().map(|(series, verdict)| named(series, verdict.in_words(series))).collect(),
            overruns: judged().filter_map(|(series, verdict)| overrun(series, verdict)).collect(),
            assumptions,
            drawings: figures::FIGURES.par_iter().map(|figure| figure.draw(&all, &caveats)).collect::<Result<_>>()?,
            sheets: tables::fill(results, &all, &verdicts, folder),
        }))
    }

    /// Without drawing anything.
    pub(super) fn overruns_of(results: &Results<'_>, labels: &Labels) -> Vec<String> {
        let all = if results.run.has_backtest() { Series::all(results, labels) } else { Vec::new() };
        all.iter().filter_map(|series| overrun(series, &Verdict::of(series))).collect()
    }
}

fn named(series: &Series<'_>, text: String) -> String {
    format!("{}: {text}", series.name.shown)
}

fn overrun(series: &Series<'_>, verdict: &Verdict) -> Option<String> {
    Some(named(series, verdict.overrun()?))
}
