//! `scedlab replay`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::{dispatch_tables, output, solve};
use crate::Result;
use crate::experiment::{Cell, Replay, Run};
use crate::input::megawatts;
use crate::report::summary;
use crate::study::{self, Outcome, Outturn, Trial};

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
    #[command(flatten)]
    tables: dispatch_tables::Args,
    /// Print one JSON object, as `solve --json` does
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    let mut run = Run::read(&args.folder)?;
    if let Some(inputs) = &args.inputs {
        run.source = run.source.moved_to(inputs);
    }
    let Replay { subject, trial, start, notes } = Replay::of(&run, args.cell).inspect_err(|_| {
        let beside = Path::new(&run.source.file).file_name().map(|name| run.source.folder().join(name));
        let has_moved = !beside.is_some_and(|manifest| manifest.exists());
        output::notes(has_moved.then_some("the manifest is not where it was; give its folder with --inputs"));
    })?;
    output::notes(notes.iter().chain(&subject.case.notes));
    let trial = Trial { time_limit: None, record_points: None, memory_bytes: study::available_memory(), ..trial };
    let outcome = subject.run(&trial, start)?;
    let status = solve::print_outcome(&subject.case, &outcome, args.json);
    output::notes(args.tables.save(&subject.case, &outcome)?);
    let status = status?;
    if let Some(units) = outcome.solution.units.as_ref().filter(|_| !args.json) {
        output::print(format_args!("\n{}", summary::units(units)))?;
    }
    if let Some(account) = describe_interval(&outcome).filter(|_| !args.json) {
        output::print(format_args!("\n{account}"))?;
    }
    Ok(status)
}

/// What a cell of a backtest adds to the summary of its dispatch.
fn describe_interval(outcome: &Outcome) -> Option<String> {
    let interval = outcome.interval.as_ref()?;
    let (time, load, forecast) = (&interval.time, interval.load_mw?, interval.forecast_mw?);
    let heading = format!("The interval from {time} had a load of {load:.2} MW and a forecast of {forecast:.2} MW.");
    Some([heading].into_iter().chain(outcome.outturn.iter().flat_map(describe_outturn)).collect::<Vec<_>>().join("\n"))
}

fn describe_outturn(outturn: &Outturn) -> Vec<String> {
    let Outturn { error_mw, covered_low_mw, covered_high_mw, realised_cost, .. } = outturn;
    let line = outturn.worst_line.as_ref().map_or(String::new(), |name| format!(", most of all {name}"));
    let excesses = [
        (outturn.overload_mw, format!("the ratings of lines{line}")),
        (outturn.output_excess_mw, "the limits of outputs".to_owned()),
        (outturn.ramp_excess_mw, "the ramp limits".to_owned()),
        (outturn.reserve_excess_mw, "the reserves".to_owned()),
    ];
    let passed = excesses.into_iter().filter(|(mw, _)| *mw > 0.0);
    let error = format!(
        "The real error was {error_mw:.2} MW, and the dispatch was made for {covered_low_mw:.2} to {covered_high_mw:.2} MW."
    );
    let verdict = if outturn.violated { "It violated the dispatch:" } else { "It violated no limit." };
    let bill = format!(
        "Realised cost: {realised_cost:.2} $/h, with {:.2} MW curtailed and {:.2} MW shed.",
        outturn.realised_curtailed_mw, outturn.realised_shed_mw
    );
    let passed = passed.map(|(mw, limits)| format!("  {} MW beyond {limits}", megawatts(mw)));
    [error, verdict.to_owned()].into_iter().chain(passed).chain([bill]).collect()
}
