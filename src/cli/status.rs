//! `scedlab status`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::{output, report};
use crate::Result;
use crate::experiment::{Results, Run, Store, slurm};

/// Show how far a run has come; writes nothing
#[derive(clap::Args)]
#[command(after_help = "Example:\n  scedlab status results/fig9")]
pub(super) struct Args {
    /// The output folder of `scedlab run` or `scedlab submit`
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    let run = Run::read(&args.folder)?;
    // Asked first, so that a job that ends meanwhile is not taken for one that left cells behind.
    let queued = slurm::queued(&args.folder);
    let store = Store::load(&args.folder, &run)?;
    output::notes(store.damage_notes());
    let results = Results::gather(&run, &store);
    let (finished, planned) = (results.rows.len(), run.cell_count());
    let mut lines = vec![format!("{}: {finished} of {planned} cells finished.", run.source.name())];
    lines.push(format!("{}.", results.tally()));
    lines.extend((store.writers > 0).then(|| format!("Processes at work: {}.", store.writers)));
    lines.extend(queued.as_ref().map(|queued| format!("Slurm jobs: {queued}.")));
    if store.writers == 0 && queued.is_none() && (finished < planned || results.count("failed") > 0) {
        lines.push("Nothing seems to be running. Run or submit the manifest again to do the rest.".into());
    }
    output::print(lines.join("\n"))?;
    report::list_unsettled(&results);
    Ok(ExitCode::SUCCESS)
}
