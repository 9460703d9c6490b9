//! The command line: arguments, progress and printing.

mod check;
mod completions;
mod dispatch_tables;
mod fit;
mod heap;
mod init;
mod inspect;
mod numbers;
mod output;
mod progress;
mod replay;
mod report;
mod risk;
mod run;
mod solve;
mod status;
mod submit;
mod tune;
mod waiting;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::Result;

/// Chance-constrained economic dispatch by the scenario approach.
#[derive(Parser)]
#[command(name = "scedlab", version, max_term_width = 110, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const EXAMPLES: &str = "\
Examples:
  scedlab init && scedlab run experiments/quickstart.toml
  scedlab solve experiments/cases/ieee118.toml --scenarios 500
  scedlab risk --scenarios 500 --complexity 2

Exit status: 0 for success, 1 when no dispatch is found or a cell fails, 2 for bad input.";

// Each command's help is the doc comment of its `Args`.
#[derive(Subcommand)]
enum Command {
    Solve(solve::Args),
    Tune(tune::Args),
    Check(check::Args),
    Risk(risk::Args),
    Inspect(inspect::Args),
    Run(run::Args),
    Report(report::Args),
    Status(status::Args),
    Submit(submit::Args),
    Replay(replay::Args),
    Init(init::Args),
    Fit(fit::Args),
    Completions(completions::Args),
}

impl Command {
    fn run(self) -> Result<ExitCode> {
        match self {
            Self::Solve(args) => solve::run(args),
            Self::Tune(args) => tune::run(args),
            Self::Check(args) => check::run(args),
            Self::Risk(args) => risk::run(args),
            Self::Fit(args) => fit::run(args),
            Self::Inspect(args) => inspect::run(args),
            Self::Run(args) => run::run(args),
            Self::Report(args) => report::run(args),
            Self::Status(args) => status::run(args),
            Self::Submit(args) => submit::run(args),
            Self::Replay(args) => replay::run(args),
            Self::Init(args) => init::run(args),
            Self::Completions(args) => completions::run(args),
        }
    }
}

/// Runs the `scedlab` command with the arguments of this process.
pub fn main() -> ExitCode {
    main_with(std::env::args_os())
}

/// The same with other arguments, of which the first is the program's name. It may end the process, as `--help` does.
pub fn main_with(arguments: impl IntoIterator<Item = OsString>) -> ExitCode {
    Cli::parse_from(arguments).command.run().unwrap_or_else(|error| {
        output::progress(format_args!("error: {error}"));
        ExitCode::from(if error.is_bad_input() { 2 } else { 1 })
    })
}
