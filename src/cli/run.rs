//! `scedlab run`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::progress::Meter;
use super::{output, report};
use crate::Result;
use crate::experiment::{Experiment, Shard};
use crate::report::{Ending, Event, Options, Sweep};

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
    #[arg(long, short, value_name = "N", value_parser = super::numbers::at_least_one::<u16>)]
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

impl SweepArgs {
    pub(super) fn open(&self) -> Result<Sweep> {
        let sweep = Sweep::open(&self.manifest, &self.set, self.out.as_deref())?;
        output::notes(&sweep.experiment.notes);
        Ok(sweep)
    }
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    let mut sweep = args.sweep.open()?;
    let options =
        Options { jobs: args.jobs.map(usize::from), force: args.force, shard: args.shard, ..Options::default() };
    if args.dry_run {
        return list(&sweep.experiment, &options).map(|()| ExitCode::SUCCESS);
    }
    let run = &sweep.experiment.plan.run;
    let (name, planned, mut meter) = (run.source.name().to_owned(), run.cell_count(), None);
    let ending = sweep.run(&options, |event| match event {
        Event::Note(note) => output::notes([note]),
        Event::Started(cells) => {
            let part = args.shard.map_or(String::new(), |shard| format!(" in shard {shard}"));
            output::progress(format_args!("{name}: {cells} of {planned} cells to solve{part}"));
            meter = (cells > 0).then(|| Meter::new(cells));
        }
        Event::Progress(progress) => meter.iter_mut().for_each(|meter| meter.show(progress)),
    })?;
    drop(meter);
    let status = conclude(&sweep.experiment, ending);
    // The process is about to end, and freeing a large sweep cell by cell would only delay that.
    std::mem::forget(sweep);
    status
}

pub(super) fn conclude(experiment: &Experiment, ending: Ending) -> Result<ExitCode> {
    let (results, folder) = (experiment.results(), experiment.folder.display());
    match ending.written {
        Some(written) => report::summarise(written, &results)?,
        None => output::print(format_args!("{}. `scedlab report {folder}` gathers them.", results.tally()))?,
    }
    Ok(ExitCode::from(u8::from(ending.failed > 0)))
}

fn list(experiment: &Experiment, options: &Options) -> Result<()> {
    let (run, reasons) = (&experiment.plan.run, experiment.reasons());
    let pending = experiment.pending(options.shard, options.force);
    // The cells may be meant for a larger machine.
    output::notes(experiment.most_jobs(&pending).err());
    let mut cells: Vec<_> = pending.iter().map(|cell| (cell.combination, reasons.why(cell))).collect();
    cells.sort();
    let mut lines = String::new();
    for series in cells.chunk_by_mut(|a, b| run.is_same_series(a.0, b.0)) {
        series.sort_by(|a, b| a.1.cmp(&b.1));
        for alike in series.chunk_by(|a, b| a.1 == b.1) {
            lines += &format!("{}: {} to run, {}\n", run.describe_series(alike[0].0), alike.len(), alike[0].1);
        }
    }
    output::print(format_args!("{lines}{} of {} cells would run.", pending.len(), run.cell_count()))
}
