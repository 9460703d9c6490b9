//! `scedlab solve`

use super::{dispatch_tables, heap, numbers, output, waiting};
use crate::dispatch::Watch;
use crate::study::{self, Prepared};
use crate::{Case, Error, Input, Method, Outcome, Request, Result, Seconds, Solution, Status, experiment, input};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

/// Find the cheapest dispatch that holds in every scenario, and certify its risk.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    common: Common,
    /// How many scenarios to take [default: 500, or all that there are if fewer; all of a --scenario-file]
    #[arg(long, value_name = "N", value_parser = numbers::at_least_one::<u32>)]
    scenarios: Option<u32>,
}

const EXAMPLES: &str = "\
Examples:
  scedlab solve experiments/cases/texas.toml --scenarios 1000 --validate 100000
  scedlab solve my-case.toml --scenario-file errors.csv --set outages=all --tables out
  scedlab solve my-case.toml --scenario-file errors.csv --scenarios 500 --validate 1e4 --report dispatch.html
  scedlab solve pglib:case118_ieee --json";

/// The arguments that `solve` and `tune` share.
#[derive(clap::Args)]
pub(super) struct Common {
    /// A case file; or a grid file, matpower:NAME or pglib:NAME
    case: String,
    /// line-hull, none, hull, box, deterministic or gaussian; or your own, as FILE.py:FUNCTION
    #[arg(long, value_name = "M", default_value_t = Method::default().to_string())]
    method: String,
    /// A keyword argument for your own method
    #[arg(long, value_name = "KEY=VALUE")]
    option: Vec<String>,
    /// Take the scenarios from a table with a column for each region, and not from the case's [errors]
    #[arg(long, value_name = "F")]
    scenario_file: Option<PathBuf>,
    /// The seed of the draws
    #[arg(long, value_name = "S", default_value_t = 1, value_parser = numbers::whole::<u64>)]
    seed: u64,
    /// The certificate holds with confidence 1 − B
    #[arg(long, value_name = "B", default_value_t = 1e-3, value_parser = numbers::share, allow_negative_numbers = true)]
    beta: f64,
    /// Override a key of the case, such as line_scale=0.6
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Check the dispatch on this many fresh draws, or on rows of the file that it did not take
    #[arg(long, value_name = "DRAWS", value_parser = numbers::whole::<usize>)]
    validate: Option<usize>,
    #[command(flatten)]
    tables: dispatch_tables::Args,
    /// Write one HTML page on the dispatch: its certificate, lines, reserves, prices and scenarios
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Write the scenarios to this CSV or Parquet file, for --scenario-file or another tool
    #[arg(long, value_name = "F")]
    save_scenarios: Option<PathBuf>,
    /// Give up, with the status `failed`, if there is no certified dispatch after this many seconds
    #[arg(long, value_name = "SECONDS", value_parser = numbers::seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    args.common.run(args.scenarios.map(|count| count as usize), None)
}

impl Common {
    pub(super) fn run(self, scenarios: Option<usize>, target_risk: Option<f64>) -> Result<ExitCode> {
        let started = Instant::now();
        heap::use_large_pages();
        self.check_outputs()?;
        let request = Request {
            method: self.method.clone(),
            options: self.option.clone(),
            errors: self.scenario_file.clone().map(Input::Path),
            scenarios,
            target_risk,
            seed: self.seed,
            beta: self.beta,
            validate: self.validate,
            time_limit: self.time_limit,
            ..Request::default()
        };
        let (opened, takes_part) = (Case::open_with(&self.case, &self.set)?, request.takes_part());
        let Prepared { case, trial, given } =
            request.prepare(&opened).inspect_err(|_| output::notes(opened.notes()))?;
        output::notes(case.notes());
        let reading = started.elapsed().as_secs_f64();
        let give_up = || {
            let reason = Some(Watch::TIME_IS_UP.to_owned());
            let seconds =
                Seconds { load: reading, solve: started.elapsed().as_secs_f64() - reading, ..Seconds::default() };
            let (method, scenarios, beta) = (trial.method, trial.scenarios, trial.beta);
            let solution = Solution { reason, method, scenarios, beta, seconds, ..Solution::default() };
            if let Err(error) = self.show(&case, &Outcome { solution, ..Outcome::default() }) {
                output::progress(format_args!("error: {error}"));
            }
            // SAFETY: it ends the process without running destructors that the working thread may still rely on.
            unsafe { libc::_exit(1) }
        };
        let work = || study::run_trial_on(&case, &trial, given);
        // Starting Python does not count against the limit, and only the solve itself knows how long that took.
        let hard_limit = self.time_limit.filter(|_| trial.outside.is_none());
        let mut outcome = waiting::showing_progress(&trial.monitor, hard_limit, give_up, work)?;
        outcome.solution.seconds.load += reading;
        let status = self.show(&case, &outcome)?;
        if let Some((path, sample)) = self.save_scenarios.as_ref().zip(outcome.sample.as_ref()) {
            dispatch_tables::write_scenarios(&case, sample, path)?;
        }
        if outcome.solution.certificate_in_doubt() {
            output::notes(self.note_on_correlation(takes_part));
        }
        Ok(status)
    }

    /// A slip in a name must not overwrite an input.
    fn check_outputs(&self) -> Result<()> {
        if let Some(path) = &self.save_scenarios {
            dispatch_tables::check_scenario_path(path, self.scenario_file.as_deref())?;
        }
        match self.report.as_ref().filter(|path| !["html", "htm"].contains(&input::extension(path).as_str())) {
            Some(path) => Err(Error::input(format!("--report {}: end the name in .html", path.display()))),
            None => Ok(()),
        }
    }

    /// What the warning of serial correlation cannot know.
    fn note_on_correlation(&self, takes_part: bool) -> Option<String> {
        match (&self.scenario_file, &self.save_scenarios) {
            (Some(_), _) => {
                takes_part.then(|| "to set that key, name the file under [errors] with kind = \"file\"".into())
            }
            (None, saved) => saved.as_ref().map(|path| {
                format!(
                    "{} has the scenarios in the order of drawing, so a solve from it may not see their correlation; \
                     the warning holds for it all the same",
                    path.display()
                )
            }),
        }
    }

    /// The files are brought up to date even where the method refuses the problem.
    fn show(&self, case: &Case, outcome: &Outcome) -> Result<ExitCode> {
        let status = print_outcome(case, outcome, self.json);
        output::notes(self.tables.save(case, outcome)?);
        if let Some(path) = &self.report {
            experiment::save(path, outcome.page(case, &self.set)?.as_bytes())?;
        }
        status
    }
}

/// The notes of the case itself are for the caller to print, before it solves.
pub(super) fn print_outcome(case: &Case, outcome: &Outcome, json: bool) -> Result<ExitCode> {
    let solution = &outcome.solution;
    output::notes(outcome.new_notes(case));
    output::warnings(&solution.warnings);
    if solution.status == Status::Skipped {
        return Err(Error::input(format!("{}: {}", case.name, solution.reason.as_deref().unwrap_or_default())));
    }
    match json {
        true => output::print(serde_json::to_string(outcome).map_err(|error| Error::failure(error.to_string()))?)?,
        false => output::print(outcome.summary(case))?,
    }
    Ok(if solution.status == Status::Optimal { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
