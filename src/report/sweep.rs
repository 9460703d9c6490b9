//! The life cycle of a sweep: open its manifest, claim its folder, solve what is missing, and publish.

use std::path::Path;

use super::{Layout, Written, earlier};
use crate::experiment::{Experiment, Manifest, Progress, Shard, Source};
use crate::{Monitor, Result, Status};

/// An experiment with what is to be shown of it. Opening one writes nothing.
pub(crate) struct Sweep {
    pub experiment: Experiment,
    layout: Layout,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Options {
    /// Cells to solve at once; `None` for all cores.
    pub jobs: Option<usize>,
    /// Solve stored cells again.
    pub force: bool,
    pub shard: Option<Shard>,
    pub monitor: Monitor,
}

/// What a caller may show while a sweep runs.
pub(crate) enum Event<'a> {
    Note(&'a str),
    /// This many cells are to be solved.
    Started(usize),
    Progress(&'a Progress),
}

pub(crate) struct Ending {
    /// Of a shard's own cells, or else of all.
    pub failed: usize,
    /// `None` for a shard that is not the last to finish.
    pub written: Option<Written>,
}

impl Sweep {
    /// `set` holds changes to the manifest, as `KEY=VALUE`.
    pub(crate) fn open(manifest: &Path, set: &[String], folder: Option<&Path>) -> Result<Self> {
        let manifest = Manifest::read(Source::read(manifest, set)?)?;
        let experiment = Experiment::open(&manifest, folder)?;
        Ok(Self { layout: Layout::read(&manifest, &experiment.plan.run)?, experiment })
    }

    /// Makes this sweep the folder's present one, and returns a way to do so again.
    pub(crate) fn begin(&mut self, note: &mut dyn FnMut(&str)) -> Result<impl Fn() -> Result<()> + use<>> {
        let Experiment { folder, plan, previous, .. } = &self.experiment;
        if let Some(previous) = previous
            && let Some(moved) = earlier::set_aside(previous, &plan.run, &self.layout, folder)?
        {
            note(&moved);
        }
        self.experiment.claim()
    }

    pub(crate) fn run(&mut self, options: &Options, mut show: impl FnMut(Event<'_>)) -> Result<Ending> {
        let pending = self.experiment.pending(options.shard, options.force);
        let wanted = options.jobs.unwrap_or(self.experiment.plan.run.planned_by.cores).max(1);
        let jobs = wanted.min(self.experiment.most_jobs(&pending)?);
        if jobs < wanted.min(pending.len()) {
            show(Event::Note(&format!("the memory has room for the samples of {jobs} of the {wanted} jobs at a time")));
        }
        options.monitor.check_stop()?;
        let reclaim = self.begin(&mut |note| show(Event::Note(note)))?;
        show(Event::Started(pending.len()));
        let mut failed = 0;
        if !pending.is_empty() {
            failed =
                self.experiment.solve(&pending, jobs, &options.monitor, |progress| show(Event::Progress(progress)))?;
            // Another run may have used the folder meanwhile, and the list must match the results beside it.
            reclaim()?;
        }
        if options.shard.is_none() {
            return self.publish();
        }
        // Only the shard that finishes last reports, so that no partial report can replace a whole one.
        self.experiment.reload()?;
        let is_whole = self.experiment.results().partial().is_none();
        Ok(Ending { failed, written: if is_whole { self.publish()?.written } else { None } })
    }

    /// Writes the results as they stand.
    pub(crate) fn publish(&self) -> Result<Ending> {
        let results = self.experiment.results();
        let written = self.layout.write(&results, &self.experiment.folder)?;
        Ok(Ending { failed: results.count(Status::Failed), written: Some(written) })
    }
}
