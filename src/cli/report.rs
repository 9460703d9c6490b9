//! `scedlab report`, and the summary that ends a run.

use std::path::PathBuf;
use std::process::ExitCode;

use super::output;
use crate::Result;
use crate::experiment::{Results, Run, Store};
use crate::report::{Layout, Written};

/// Longer lists are left to the report.
const MOST_LINES: usize = 10;

/// Gather the finished cells of a run, then write its tables, figures and report; solves nothing
#[derive(clap::Args)]
#[command(after_help = "Example:\n  scedlab report results/fig6")]
pub(super) struct Args {
    /// The output folder of `scedlab run`
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    let run = Run::read(&args.folder)?;
    let layout = Layout::read(&run.manifest()?, &run)?;
    let store = Store::load(&args.folder, &run)?;
    output::notes(store.damage_notes());
    let results = Results::gather(&run, &store);
    summarise(layout.write(&results, &args.folder)?, &results)?;
    Ok(ExitCode::SUCCESS)
}

pub(super) fn summarise(written: Written, results: &Results<'_>) -> Result<()> {
    output::notes(&written.notes);
    let mut lines = written.tables;
    lines.push(format!("{}.", results.tally()));
    lines.extend(
        results.partial().into_iter().chain(written.validation.map(|summary| format!("Validation: {summary}"))),
    );
    lines.extend(written.verdicts.iter().map(|verdict| format!("Backtest of {verdict}")));
    for twins in written.files.chunk_by(|a, b| a.with_extension("") == b.with_extension("")) {
        let others: String = twins[1..]
            .iter()
            .filter_map(|file| file.extension())
            .map(|ending| format!(", .{}", ending.display()))
            .collect();
        lines.push(format!("Wrote {}{others}", twins[0].display()));
    }
    output::print(lines.join("\n"))?;
    list_unsettled(results);
    list(written.warnings.iter().map(|warning| format!("warning: {warning}")));
    if !written.contradictions.is_empty() {
        let count = written.contradictions.len();
        output::progress(format_args!(
            "WARNING: CERTIFICATE CONTRADICTED beyond sampling error in {count} of the cells:"
        ));
        list(written.contradictions.into_iter());
        output::progress("WARNING: chance explains a share β of the cells at most; more means a broken assumption.");
    }
    if !written.overruns.is_empty() {
        output::progress("WARNING: CERTIFICATE CONTRADICTED by the real errors of the backtest:");
        list(written.overruns.into_iter());
    }
    Ok(())
}

pub(super) fn list_unsettled(results: &Results<'_>) {
    list(results.unsettled().into_iter());
}

fn list(lines: impl ExactSizeIterator<Item = String>) {
    let more = lines.len().saturating_sub(MOST_LINES);
    lines.take(MOST_LINES).for_each(|line| output::progress(format_args!("  {line}")));
    if more > 0 {
        output::progress(format_args!("  and {more} more in the report"));
    }
}
