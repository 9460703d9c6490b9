//! Solves pending cells on a pool of threads, and journals them as they finish.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard};
use std::time::Duration;

use super::store::encode;
use super::{Cell, Journal, Pending, Plan, Record};
use crate::dispatch::Activity;
use crate::study::{self, Status, Trial};
use crate::{Error, ErrorKind, Monitor, Result};

/// The most finished work that a kill can lose.
const SAVE_EVERY: Duration = Duration::from_millis(250);

/// A sweep may have something to say about each cell; past this many notes it would only bury the progress.
const MOST_NOTES: usize = 20;

#[derive(Debug, Default)]
pub(crate) struct Progress {
    pub cells: usize,
    pub failed: usize,
    /// The share of the expected cost that is done.
    pub share: f64,
    /// Those not yet shown.
    pub notes: Vec<String>,
}

/// What the workers have finished since the last save.
#[derive(Default)]
struct Batch {
    lines: Vec<u8>,
    records: Vec<(Cell, Record)>,
    cost: f64,
    notes: Vec<String>,
}

pub(super) fn run(
    plan: &Plan,
    cells: &[Pending],
    jobs: usize,
    monitor: &Monitor,
    journal: Journal,
    show: impl FnMut(&Progress),
) -> Result<Vec<(Cell, Record)>> {
    // By the jobs asked for, so that whether a cell is skipped does not depend on how many others are pending.
    let memory_bytes = study::available_memory() / jobs as u64;
    let solve = |pending: &Pending| {
        let (subject, trial) = plan.trial(pending.combination, pending.cell.repetition);
        let (case, interval) = (&subject.case, plan.run.combinations[pending.combination].interval);
        let trial = Trial { memory_bytes, monitor: monitor.clone(), ..trial };
        let mut outcome = subject.run(&trial, interval.map(|interval| interval.start))?;
        // Before the cell is stored, so that a stored cell never has the tables of an earlier solve.
        plan.kept_tables.write(case, pending.cell, &outcome)?;
        // The notes of the case were given when the sweep was planned.
        let notes = outcome.solution.notes.extract_if(.., |note| !case.notes.contains(note)).collect();
        Ok((Record::of(case, outcome), notes))
    };
    execute(cells, jobs, monitor, journal, solve, show)
}

fn execute(
    cells: &[Pending],
    jobs: usize,
    monitor: &Monitor,
    mut journal: Journal,
    solve: impl Fn(&Pending) -> Result<(Record, Vec<String>)> + Sync,
    mut show: impl FnMut(&Progress),
) -> Result<Vec<(Cell, Record)>> {
    let jobs = jobs.min(cells.len()).max(1);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs).build();
    let pool = pool.map_err(|error| Error::failure(format!("cannot start {jobs} threads: {error}; lower --jobs")))?;
    monitor.report(Activity::Sweeping { done: 0, of: cells.len() });
    let (next, batch) = (AtomicUsize::new(0), Mutex::new(Batch::default()));
    let work = || {
        while let Some(pending) = cells.get(next.fetch_add(1, Ordering::Relaxed)) {
            let (record, notes) = match catch_unwind(AssertUnwindSafe(|| solve(pending))) {
                Ok(Ok(solved)) => solved,
                Ok(Err(error)) if error.kind() == ErrorKind::Stopped => return,
                Ok(Err(error)) => (Record::failed(&error.to_string()), Vec::new()),
                Err(panic) => (Record::failed(&format!("internal error: {}", message(&*panic))), Vec::new()),
            };
            let line = encode(pending.cell, &record);
            let mut batch = lock(&batch);
            batch.lines.extend(line);
            batch.records.push((pending.cell, record));
            batch.cost += pending.cost;
            batch.notes.extend(notes);
        }
    };

    let total_cost: f64 = cells.iter().map(|pending| pending.cost).sum();
    let (mut solved, mut progress, mut noted) = (Vec::with_capacity(cells.len()), Progress::default(), Vec::new());
    let mut save = || {
        let Batch { lines, records, cost, mut notes } = std::mem::take(&mut *lock(&batch));
        if !lines.is_empty() {
            journal.append(&lines)?;
            journal.sync()?;
        }
        journal.show_life();
        notes.retain(|note| {
            // The particulars in brackets vary from cell to cell.
            let gist = note.split(" (").next().unwrap_or_default().to_owned();
            let is_new = noted.len() < MOST_NOTES && !noted.contains(&gist);
            noted.extend(is_new.then_some(gist));
            is_new
        });
        progress.cells += records.len();
        progress.failed += records.iter().filter(|(_, record)| record.status() == Status::Failed).count();
        progress.share += cost / total_cost;
        progress.notes = notes;
        solved.extend(records);
        monitor.report(Activity::Sweeping { done: progress.cells, of: cells.len() });
        show(&progress);
        monitor.check_stop()
    };

    pool.in_place_scope(|scope| {
        // Nothing is sent: the channel closes when the last worker ends, which wakes this thread at once.
        let (alive, all_ended) = mpsc::channel::<()>();
        for alive in vec![alive; jobs] {
            let work = &work;
            scope.spawn(move |_| {
                work();
                drop(alive);
            });
        }
        loop {
            let ended = all_ended.recv_timeout(SAVE_EVERY) == Err(RecvTimeoutError::Disconnected);
            let saved: Result<()> = save();
            if ended || saved.is_err() {
                next.store(cells.len(), Ordering::Relaxed);
                return saved;
            }
        }
    })?;
    Ok(solved)
}

fn lock(batch: &Mutex<Batch>) -> MutexGuard<'_, Batch> {
    batch.lock().expect("nothing panics while it holds the batch")
}

fn message(panic: &(dyn Any + Send)) -> &str {
    panic.downcast_ref::<&str>().copied().or(panic.downcast_ref::<String>().map(String::as_str)).unwrap_or("a panic")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::experiment::cell::Key;

    #[test]
    fn a_panic_or_an_error_ends_its_own_cell_only() {
        let folder = tempfile::tempdir().unwrap();
        let key = Key::of(&0);
        let pending = |repetition| Pending { cell: Cell { key, repetition }, combination: 0, cost: 1.0, share: 0 };
        let solve = |pending: &Pending| match pending.cell.repetition {
            0 => panic!("cell {} broke", 0),
            1 => Err(Error::failure("no luck")),
            _ => Ok((Record::failed("reached"), Vec::new())),
        };
        let journal = Journal::create(folder.path()).unwrap();
        let solved = execute(&[0, 1, 2].map(pending), 1, &Monitor::default(), journal, solve, |_| ()).unwrap();
        let reasons: Vec<_> = solved.iter().map(|(_, record)| record.reason()).collect();
        assert_eq!(reasons, ["internal error: cell 0 broke", "no luck", "reached"]);
    }
}
