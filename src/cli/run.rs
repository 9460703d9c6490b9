//! `scedlab run`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::progress::Meter;
use super::{output, report};
use crate::Result;
use crate::experiment::{self, Journal, Manifest, Pending, Plan, Reasons, Results, Run, Shard, Source, Store};
use crate::report::Layout;

/// Run the sweep of a manifest, then write its results, figures and report
///
/// Cells that the output folder already holds are not solved again, so the same command resumes a stopped run.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  scedlab run experiments/quickstart.toml
  scedlab run experiments/fig6.toml --set repetitions=10 --set line_scale=[1,0.6] --dry-run
  scedlab run experiments/fig9.toml --shard 0/4 --out /shared/fig9")]
pub(super) struct Args {
    #[command(flatten)]
    sweep: SweepArgs,
    /// Cells to solve at once [default: all cores]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    jobs: Option<u16>,
    /// List what would run, and why; write nothing
    #[arg(long)]
    dry_run: bool,
    /// Solve stored cells again
    #[arg(long)]
    force: bool,
    /// Run only share I of N, counting from 0
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
}

#[derive(clap::Args)]
pub(super) struct SweepArgs {
    /// The TOML file that describes the sweep
    pub manifest: PathBuf,
    /// The output folder [default: results/<manifest name>]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Replace a key of the manifest, an axis, or a key of its cases
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
}

/// A checked manifest, and what its output folder holds. Opening one writes nothing.
pub(super) struct Sweep {
    pub folder: PathBuf,
    pub plan: Plan,
    pub store: Store,
    layout: Layout,
    previous: Option<Run>,
}

impl Sweep {
    pub(super) fn open(args: &SweepArgs) -> Result<Sweep> {
        let manifest = Manifest::read(Source::read(&args.manifest, &args.set)?)?;
        let folder = args.out.clone().unwrap_or_else(|| Path::new("results").join(manifest.source.name()));
        let mut notes = Vec::new();
        let previous = Run::previous(&folder, &mut notes)?;
        let plan = Plan::new(&manifest)?;
        let layout = Layout::read(&manifest, &plan.run)?;
        let store = Store::load(&folder, &plan.run)?;
        output::notes(plan.notes.iter().cloned().chain(notes).chain(store.damage_notes()));
        Ok(Sweep { folder, plan, store, layout, previous })
    }

    /// Makes this sweep the folder's present one, and returns a way to do so again.
    pub(super) fn begin(&mut self) -> Result<impl Fn() -> Result<()> + use<>> {
        let run = &self.plan.run;
        let differs = |earlier: &&Run| earlier.combinations != run.combinations || earlier.manifest != run.manifest;
        if let Some(earlier) = self.previous.as_ref().filter(differs)
            && let Ok(layout) = earlier.manifest().and_then(|manifest| Layout::read(&manifest, earlier))
        {
            layout.remove(&self.folder);
        }
        self.store.mark_damage();
        self.plan.run.write(&self.folder)
    }

    pub(super) fn report(&self) -> Result<ExitCode> {
        let results = Results::gather(&self.plan.run, &self.store);
        report::publish(&self.layout, &results, &self.folder)?;
        Ok(ExitCode::from(u8::from(results.count("failed") > 0)))
    }

    fn list(&self, pending: &[Pending]) -> Result<()> {
        let run = &self.plan.run;
        let reasons = Reasons::new(run, &self.store, self.previous.as_ref());
        let mut cells: Vec<_> = pending.iter().map(|cell| (cell.combination, reasons.why(cell))).collect();
        cells.sort();
        let line = |alike: &[(usize, String)]| {
            format!("{}: {} to run, {}\n", run.describe(alike[0].0), alike.len(), alike[0].1)
        };
        let lines: String = cells.chunk_by(|a, b| a == b).map(line).collect();
        output::print(format_args!("{lines}{} of {} cells would run.", pending.len(), run.cell_count()))
    }
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    let mut sweep = Sweep::open(&args.sweep)?;
    let pending = Pending::of_shard(&sweep.plan, &sweep.store, args.shard, args.force);
    if args.dry_run {
        return sweep.list(&pending).map(|()| ExitCode::SUCCESS);
    }
    let reclaim = sweep.begin()?;
    let run = &sweep.plan.run;
    let part = args.shard.map_or(String::new(), |shard| format!(" in shard {shard}"));
    let (name, planned) = (run.source.name(), run.cell_count());
    output::progress(format_args!("{name}: {} of {planned} cells to solve{part}", pending.len()));
    let mut failed = 0;
    if !pending.is_empty() {
        let jobs = args.jobs.map_or(run.planned_by.cores, usize::from);
        let (journal, mut meter) = (Journal::create(&sweep.folder)?, Meter::new(pending.len()));
        let solved = experiment::run(&sweep.plan, &pending, jobs, journal, |progress| meter.show(progress))?;
        failed = solved.iter().filter(|(_, record)| record.status() == "failed").count();
        sweep.store.extend(solved, run);
        // Another run may have used the folder meanwhile, and the list must match the results beside it.
        reclaim()?;
    }
    if args.shard.is_none() {
        let status = sweep.report();
        // The process is about to end, and freeing a large sweep cell by cell would only delay that.
        std::mem::forget(sweep);
        return status;
    }
    // Only the shard that finishes last reports, so that no partial report can replace a whole one.
    sweep.store = Store::load(&sweep.folder, run)?;
    let results = Results::gather(run, &sweep.store);
    if results.partial().is_none() {
        sweep.report()?;
    } else {
        output::print(format_args!("{}. `scedlab report {}` gathers them.", results.tally(), sweep.folder.display()))?;
    }
    Ok(ExitCode::from(u8::from(failed > 0)))
}
