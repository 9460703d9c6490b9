//! `scedlab risk`

use super::numbers;
use super::output::print;
use crate::report::summary::{confidence, percent};
use crate::{Result, risk};
use std::process::ExitCode;

/// Compute the risk bounds for a number of scenarios and a complexity.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  scedlab risk --scenarios 500 --complexity 2")]
pub(super) struct Args {
    /// The number of scenarios
    #[arg(long, value_name = "N", value_parser = numbers::whole::<usize>)]
    scenarios: usize,
    /// How many of them decide the dispatch, or fix the hull or box
    #[arg(long, value_name = "K", value_parser = numbers::whole::<usize>)]
    complexity: usize,
    /// The bounds hold with confidence 1 − B
    #[arg(long, value_name = "B", default_value_t = 1e-3, value_parser = numbers::share, allow_negative_numbers = true)]
    beta: f64,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    let bounds = risk::bounds(args.scenarios, args.complexity, args.beta)?;
    if args.json {
        return print(serde_json::json!(bounds)).map(|()| ExitCode::SUCCESS);
    }
    let a_priori = bounds.a_priori.map_or("none at complexity 0".to_owned(), |bound| {
        format!("at most {}, valid only for a complexity known before solving", percent(bound))
    });
    print(format_args!(
        "With {} scenarios and a complexity of {}, the risk is, with {} confidence:\n  \
         Theorems 1 and 3  between {} and {}\n  wait-and-judge    at most {}\n  a priori          {a_priori}",
        args.scenarios,
        args.complexity,
        confidence(args.beta),
        percent(bounds.lower),
        percent(bounds.upper),
        percent(bounds.wait_and_judge),
    ))?;
    Ok(ExitCode::SUCCESS)
}
