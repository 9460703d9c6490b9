//! A manifest joined with its output folder.

use std::path::{Path, PathBuf};

use super::{Journal, Manifest, Pending, Plan, Progress, Reasons, Results, Run, Shard, Store, runner};
use crate::study::{self, Status, Trial};
use crate::{Error, Monitor, Result};

/// A checked plan, and what its folder holds of it. Opening one writes nothing.
pub(crate) struct Experiment {
    pub folder: PathBuf,
    pub plan: Plan,
    pub store: Store,
    /// What the folder was last used for.
    pub previous: Option<Run>,
    /// On the inputs and on the folder.
    pub notes: Vec<String>,
}

impl Experiment {
    /// Without a `folder`, it is `results/<manifest name>`.
    pub(crate) fn open(manifest: &Manifest, folder: Option<&Path>) -> Result<Self> {
        let folder = folder.map_or_else(|| Path::new("results").join(manifest.source.name()), Path::to_owned);
        let mut damage = Vec::new();
        let previous = Run::previous(&folder, &mut damage)?;
        let mut plan = Plan::new(manifest, &folder)?;
        let store = plan.join(&folder, previous.as_ref())?;
        let mut notes = [std::mem::take(&mut plan.notes), damage].concat();
        notes.extend(store.damage_notes());
        Ok(Self { folder, plan, store, previous, notes })
    }

    pub(crate) fn pending(&self, shard: Option<Shard>, force: bool) -> Vec<Pending> {
        Pending::of_shard(&self.plan, &self.store, shard, force)
    }

    pub(crate) fn reasons(&self) -> Reasons<'_> {
        Reasons::new(&self.plan, &self.store, self.previous.as_ref())
    }

    /// How many of the `pending` cells this machine has the memory to solve at once. Refuses if that is none.
    pub(crate) fn most_jobs(&self, pending: &[Pending]) -> Result<usize> {
        let (memory_bytes, mut largest) = (study::available_memory(), 1);
        for alike in pending.chunk_by(|a, b| self.plan.run.is_same_series(a.combination, b.combination)) {
            let (subject, trial) = self.plan.trial(alike[0].combination, alike[0].cell.repetition);
            let bytes = Trial { memory_bytes, ..trial }.sample_bytes(&subject.case);
            let bytes = bytes.map_err(|error| Error::input(format!("{}: {error}", self.plan.run.source.file)))?;
            largest = largest.max(bytes);
        }
        Ok(usize::try_from(memory_bytes / largest).unwrap_or(usize::MAX).max(1))
    }

    /// Makes this plan the folder's present one, and returns a way to do so again.
    pub(crate) fn claim(&mut self) -> Result<impl Fn() -> Result<()> + use<>> {
        self.store.tidy();
        self.plan.run.write(&self.folder)
    }

    /// Solves and stores the cells, and returns how many of them failed.
    pub(crate) fn solve(
        &mut self,
        pending: &[Pending],
        jobs: usize,
        monitor: &Monitor,
        show: impl FnMut(&Progress),
    ) -> Result<usize> {
        let solved = runner::run(&self.plan, pending, jobs, monitor, Journal::create(&self.folder)?, show)?;
        let failed = solved.iter().filter(|(_, record)| record.status() == Status::Failed).count();
        self.store.extend(solved, &self.plan.run);
        Ok(failed)
    }

    /// Takes in what other processes have stored meanwhile.
    pub(crate) fn reload(&mut self) -> Result<()> {
        self.store = Store::load(&self.folder, &self.plan.run)?;
        Ok(())
    }

    pub(crate) fn results(&self) -> Results<'_> {
        Results::gather(&self.plan.run, &self.store)
    }
}
