//! `scedlab check`

use std::path::PathBuf;
use std::process::ExitCode;

use super::{numbers, output};
use crate::{Case, Error, Input, Monitor, Result, Trials};

/// Measure the cost and the risk of any dispatch, from any tool.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, group = clap::ArgGroup::new("errors").required(true))]
pub(super) struct Args {
    /// A case file
    case: String,
    /// A table with the columns row, dispatch_mw and participation; or a folder as `solve --tables` writes it
    #[arg(long, value_name = "FILE")]
    dispatch: PathBuf,
    /// Check it on the rows of a table with a column for each region
    #[arg(long, value_name = "F", group = "errors")]
    scenario_file: Option<PathBuf>,
    /// Check it on this many draws from the case's [errors]
    #[arg(long, value_name = "DRAWS", group = "errors", value_parser = numbers::at_least_one::<usize>)]
    validate: Option<usize>,
    /// The seed of the draws
    #[arg(long, value_name = "S", default_value_t = 1, value_parser = numbers::whole::<u64>)]
    seed: u64,
    /// Override a key of the case, such as line_scale=0.6
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

const EXAMPLES: &str = "\
Examples:
  scedlab check my-case.toml --dispatch units.csv --validate 1e5
  scedlab check my-case.toml --dispatch out --scenario-file next-year.csv --json";

pub(super) fn run(args: Args) -> Result<ExitCode> {
    let case = Case::open_with(&args.case, &args.set)?;
    let trials = match args.scenario_file {
        Some(path) => Trials::Given(Input::Path(path)),
        None => Trials::Drawn { count: args.validate.unwrap_or_default(), seed: args.seed },
    };
    let found = crate::check(&case, &Input::Path(args.dispatch), trials, &Monitor::default())?;
    output::notes(&found.notes);
    match args.json {
        true => output::print(serde_json::to_string(&found).map_err(|error| Error::failure(error.to_string()))?)?,
        false => output::print(found)?,
    }
    Ok(ExitCode::SUCCESS)
}
