//! Linear programs, by HiGHS.

use super::program::Program;
use crate::{Error, Result};
use highs::{HighsModelStatus, RowProblem, Sense};

pub(super) fn solve(program: &Program, seconds: f64) -> Result<Option<Vec<f64>>> {
    let failed = |status: &dyn std::fmt::Debug| Error::failure(format!("HiGHS stopped with status {status:?}"));
    let mut problem = RowProblem::default();
    let variables = program.variables.iter();
    let columns: Vec<_> = variables
        .map(|variable| problem.add_column(variable.linear, variable.bounds[0]..=variable.bounds[1]))
        .collect();
    for ([low, high], entries) in program.rows() {
        problem.add_row(low..=high, entries.iter().map(|&(variable, factor)| (columns[variable], factor)));
    }
    let mut model = problem.try_optimise(Sense::Minimise).map_err(|status| failed(&status))?;
    model.make_quiet();
    // The runner has its own threads.
    model.try_set_option("threads", 1).map_err(|status| failed(&status))?;
    model.try_set_option("time_limit", seconds).map_err(|status| failed(&status))?;
    let solved = model.try_solve().map_err(|status| failed(&status))?;
    match solved.status() {
        HighsModelStatus::Optimal => Ok(Some(solved.get_solution().columns().to_vec())),
        HighsModelStatus::Infeasible | HighsModelStatus::UnboundedOrInfeasible => Ok(None),
        status => Err(failed(&status)),
    }
}

pub(super) fn version() -> String {
    // SAFETY: HiGHS returns a constant C string.
    unsafe { std::ffi::CStr::from_ptr(highs_sys::Highs_version()) }.to_string_lossy().into_owned()
}
