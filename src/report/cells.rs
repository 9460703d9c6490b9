//! `scedlab run` for programs: a sweep, and its cells as a table.

use std::path::{Path, PathBuf};

use super::sweep::{Event, Options, Sweep};
use super::{Labels, backtest::Findings, validation, warnings};
use crate::experiment::{Results, Run, Store};
use crate::{Monitor, Result, Table};

/// The options of `scedlab run`.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct SweepRequest {
    /// The output folder; without it, `results/<manifest name>`.
    pub out: Option<PathBuf>,
    /// Changes to the manifest, each as `KEY=VALUE`.
    pub overrides: Vec<String>,
    /// Cells to solve at once; without it, one for each core.
    pub jobs: Option<usize>,
    /// Solve stored cells again.
    pub force: bool,
    /// To follow the work from another thread, and to stop it. The finished cells stay stored.
    pub monitor: Monitor,
}

/// The results in an output folder.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Cells {
    /// The columns of `cells.parquet`.
    pub table: Table,
    /// Where the figures, the report and the kept tables are.
    pub folder: PathBuf,
    /// On the inputs and on the folder.
    pub notes: Vec<String>,
    /// Cells that are missing, failed or were skipped, and reasons to distrust the others.
    pub warnings: Vec<String>,
    /// The cells and the backtests that contradict their certificate.
    pub contradictions: Vec<String>,
}

impl SweepRequest {
    /// Solves the cells that the folder lacks, and writes its results, figures and report.
    pub fn run(self, manifest: &Path) -> Result<Cells> {
        let mut sweep = Sweep::open(manifest, &self.overrides, self.out.as_deref())?;
        let mut notes = sweep.experiment.notes.clone();
        let options = Options { jobs: self.jobs, force: self.force, shard: None, monitor: self.monitor };
        let ending = sweep.run(&options, |event| match event {
            Event::Note(note) => notes.push(note.to_owned()),
            Event::Progress(progress) => notes.extend(progress.notes.iter().cloned()),
            Event::Started(_) => {}
        })?;
        let written = ending.written.expect("only a shard may leave the report to another");
        let (notes, contradictions) =
            ([notes, written.notes].concat(), [written.contradictions, written.overruns].concat());
        Ok(Cells::of(&sweep.experiment.results(), &sweep.experiment.folder, [notes, written.warnings, contradictions]))
    }
}

impl Cells {
    /// The finished cells of a run, which may still be going on. It writes nothing, and runs no method.
    pub fn read(folder: &Path) -> Result<Self> {
        let run = Run::read(folder)?;
        let (store, manifest) = (Store::load(folder, &run)?, run.manifest()?);
        let (results, labels) = (Results::gather(&run, &store), Labels::read(&manifest.table, &run)?);
        let notes = store.damage_notes().chain(results.outdated.clone()).collect();
        let of_cells = validation::Check::of(&results, &labels).map(|check| check.contradictions);
        let contradictions = [of_cells.unwrap_or_default(), Findings::overruns_of(&results, &labels)].concat();
        Ok(Self::of(&results, folder, [notes, warnings::by_combination(&results), contradictions]))
    }

    fn of(results: &Results<'_>, folder: &Path, [notes, warnings, contradictions]: [Vec<String>; 3]) -> Self {
        let warnings = results.partial().into_iter().chain(results.unsettled()).chain(warnings).collect();
        Self { table: results.table(), folder: folder.to_owned(), notes, warnings, contradictions }
    }
}
