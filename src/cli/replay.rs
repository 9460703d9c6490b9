//! `scedlab replay`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::{output, solve};
use crate::Result;
use crate::experiment::{Cell, Replay, Run};
use crate::study::{self, Trial};

/// Solve one stored row again, and print its full dispatch
#[derive(clap::Args)]
#[command(after_help = "Example:\n  scedlab replay results/fig6 5f1c0e6b2a9d47e08c3b71aa-12 --json")]
pub(super) struct Args {
    /// The output folder of `scedlab run`
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The row's value in the `cell` column of cells.parquet
    cell: Cell,
    /// The manifest's folder, if it has moved away from the results
    #[arg(long, value_name = "DIR")]
    inputs: Option<PathBuf>,
    /// Print one JSON object, as `solve --json` does
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    let mut run = Run::read(&args.folder)?;
    if let Some(inputs) = &args.inputs {
        run.source = run.source.moved_to(inputs);
    }
    let Replay { case, trial, notes } = Replay::of(&run, args.cell).inspect_err(|_| {
        let beside = Path::new(&run.source.file).file_name().map(|name| run.source.folder().join(name));
        let has_moved = !beside.is_some_and(|manifest| manifest.exists());
        output::notes(has_moved.then_some("the manifest is not where it was; give its folder with --inputs"));
    })?;
    output::notes(notes.iter().chain(&case.notes));
    let trial = Trial { time_limit: None, record_points: None, memory_bytes: study::available_memory(), ..trial };
    solve::print_outcome(&case, &study::run_trial(&case, &trial)?, args.json)
}
