//! `scedlab._native`: the library's public API, in the plain types of Python. The package makes DataFrames of those.

mod tables;
mod waiting;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use scedlab::{Monitor, Request, SweepRequest, Trials};

use tables::{GivenInput, Matrices, Table};
use waiting::{raise, wait_for};

/// Called now and then with what the work is busy with.
type Show<'a, 'py> = &'a Bound<'py, PyAny>;

#[pyclass(frozen)]
struct Case(Arc<scedlab::Case>);

#[pymethods]
impl Case {
    #[staticmethod]
    fn open(source: String, overrides: Vec<String>, show: Show) -> PyResult<Self> {
        wait_for(show, move |_| scedlab::Case::open_with(&source, &overrides)).map(|case| Self(case.into()))
    }

    #[staticmethod]
    fn from_keys(name: String, grid: Option<String>, keys: Vec<String>, show: Show) -> PyResult<Self> {
        wait_for(show, move |_| scedlab::Case::from_keys(&name, grid.as_deref(), &keys)).map(|case| Self(case.into()))
    }

    fn describe(&self) -> String {
        self.0.to_string()
    }

    fn notes(&self) -> Vec<String> {
        self.0.notes().to_vec()
    }

    fn regions(&self) -> Table {
        Table(self.0.regions())
    }

    fn draw(&self, scenarios: usize, seed: u64, show: Show) -> PyResult<(Table, Vec<String>)> {
        let case = self.0.clone();
        wait_for(show, move |_| {
            case.draw(scenarios, seed).map(|drawn| (Table(case.scenario_table(&drawn)), drawn.notes().to_vec()))
        })
    }

    fn matrices(&self, show: Show) -> PyResult<Matrices> {
        let case = self.0.clone();
        wait_for(show, move |_| case.matrices()).map(Matrices)
    }

    fn line_matrices(&self, rows: Option<Vec<usize>>, outage: Option<usize>, show: Show) -> PyResult<Matrices> {
        let case = self.0.clone();
        wait_for(show, move |_| case.line_matrices(rows.as_deref(), outage)).map(Matrices)
    }

    fn solve(&self, asked: Asked, show: Show) -> PyResult<Outcome> {
        let (case, mut request) = (self.0.clone(), Request::default());
        (request.method, request.options, request.errors) = (asked.method, asked.options, asked.errors.map(|it| it.0));
        (request.scenarios, request.target_risk, request.validate) = (asked.scenarios, asked.risk, asked.validate);
        (request.seed, request.beta) = (asked.seed, asked.beta);
        request.time_limit = asked.time_limit.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        wait_for(show, move |monitor| {
            request.monitor = monitor;
            let outcome = request.solve(&case)?;
            Ok(Outcome { case, outcome: outcome.into() })
        })
    }

    /// The measurement as JSON, and in words.
    fn check(
        &self,
        dispatch: GivenInput,
        errors: Option<GivenInput>,
        count: usize,
        seed: u64,
        show: Show,
    ) -> PyResult<[String; 2]> {
        let (case, trials) = (self.0.clone(), errors.map_or(Trials::Drawn { count, seed }, |it| Trials::Given(it.0)));
        let found = wait_for(show, move |monitor| scedlab::check(&case, &dispatch.0, trials, &monitor))?;
        Ok([serde_json::json!(found).to_string(), found.to_string()])
    }
}

/// The arguments of `scedlab.solve` and `scedlab.tune`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Asked {
    method: String,
    options: Vec<String>,
    errors: Option<GivenInput>,
    scenarios: Option<usize>,
    risk: Option<f64>,
    validate: Option<usize>,
    seed: u64,
    beta: f64,
    time_limit: Option<f64>,
}

#[pyclass(frozen)]
struct Outcome {
    case: Arc<scedlab::Case>,
    outcome: Arc<scedlab::Outcome>,
}

#[pymethods]
impl Outcome {
    /// That of `solve --json`, without the two long lists. Those are quicker as tables.
    fn json(&self) -> String {
        let mut brief = scedlab::Outcome::default();
        (brief.validation, brief.rounds) = (self.outcome.validation.clone(), self.outcome.rounds.clone());
        brief.solution = self.outcome.solution.clone();
        (brief.solution.units, brief.solution.prices) = (None, None);
        serde_json::to_string(&brief).expect("plain data")
    }

    fn new_notes(&self) -> Vec<String> {
        self.outcome.new_notes(&self.case)
    }

    /// What nearly every caller reads, without the time that the JSON takes.
    fn gist<'py>(&self, python: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (solution, gist) = (&self.outcome.solution, PyDict::new(python));
        gist.set_item("status", solution.status.name())?;
        gist.set_item("cost", solution.cost)?;
        gist.set_item("solution_risk", solution.solution_risk.map(<(f64, f64)>::from))?;
        gist.set_item("certified_risk", solution.certified_risk())?;
        gist.set_item("certificate_in_doubt", solution.certificate_in_doubt())?;
        Ok(gist)
    }

    fn has_warnings(&self) -> bool {
        let is_contradicted =
            self.outcome.validation.as_ref().is_some_and(|it| it.contradicts_certificate == Some(true));
        is_contradicted || !self.outcome.solution.warnings.is_empty()
    }

    fn table(&self, name: &str) -> Option<Table> {
        self.outcome.table(&self.case, name).map(Table)
    }

    fn sample(&self) -> Option<Table> {
        self.outcome.sample.as_ref().map(|sample| Table(self.case.scenario_table(sample)))
    }

    fn summary(&self) -> String {
        self.outcome.summary(&self.case)
    }

    fn page(&self, overrides: Vec<String>, show: Show) -> PyResult<String> {
        let (case, outcome) = (self.case.clone(), self.outcome.clone());
        wait_for(show, move |_| outcome.page(&case, &overrides))
    }
}

/// The table, the folder, and the notes, warnings and contradictions.
type Cells = (Table, PathBuf, [Vec<String>; 3]);

fn cells(found: scedlab::Cells) -> Cells {
    (Table(found.table), found.folder, [found.notes, found.warnings, found.contradictions])
}

#[pyfunction]
fn run(
    manifest: PathBuf,
    out: Option<PathBuf>,
    overrides: Vec<String>,
    jobs: Option<usize>,
    force: bool,
    show: Show,
) -> PyResult<Cells> {
    let mut request = SweepRequest::default();
    (request.out, request.overrides, request.jobs, request.force) = (out, overrides, jobs, force);
    let run = move |monitor: Monitor| {
        request.monitor = monitor;
        request.run(&manifest)
    };
    wait_for(show, run).map(cells)
}

#[pyfunction]
fn load(folder: PathBuf, show: Show) -> PyResult<Cells> {
    wait_for(show, move |_| scedlab::Cells::read(&folder)).map(cells)
}

#[pyfunction]
fn risk_bounds(scenarios: usize, complexity: usize, beta: f64) -> PyResult<(f64, f64, f64, Option<f64>)> {
    let bounds = scedlab::risk::bounds(scenarios, complexity, beta).map_err(raise)?;
    Ok((bounds.lower, bounds.upper, bounds.wait_and_judge, bounds.a_priori))
}

#[pyfunction]
fn hosted_by_python(interpreter: PathBuf) {
    scedlab::hosted_by_python(&interpreter);
}

/// Returns the exit status.
#[pyfunction]
fn main(python: Python<'_>, arguments: Vec<OsString>) -> u8 {
    let status = python.detach(|| scedlab::cli::main_with(arguments));
    (0..=u8::MAX).find(|&number| ExitCode::from(number) == status).unwrap_or(1)
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{Case, Outcome, hosted_by_python, load, main, risk_bounds, run};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
