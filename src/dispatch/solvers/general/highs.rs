//! Linear programs, by HiGHS.

use super::sparse::{SparseOptimum, SparseProgram};
use crate::{Error, Result};
use highs::{HighsModelStatus, RowProblem, Sense};

pub(super) fn solve(program: &SparseProgram, seconds: f64) -> Result<Option<SparseOptimum>> {
    let failed = |status: &dyn std::fmt::Debug| Error::failure(format!("HiGHS stopped with status {status:?}"));
    let mut problem = RowProblem::default();
    let variables = program.variables.iter();
    let columns: Vec<_> = variables
        .map(|variable| problem.add_column(variable.linear, variable.bounds.low..=variable.bounds.high))
        .collect();
    for (bounds, entries) in program.rows() {
        problem
            .add_row(bounds.low..=bounds.high, entries.iter().map(|&(variable, factor)| (columns[variable], factor)));
    }
    let mut model = problem.try_optimise(Sense::Minimise).map_err(|status| failed(&status))?;
    model.make_quiet();
    // The runner has its own threads.
    model.try_set_option("threads", 1).map_err(|status| failed(&status))?;
    model.try_set_option("time_limit", seconds).map_err(|status| failed(&status))?;
    let solved = model.try_solve().map_err(|status| failed(&status))?;
    match solved.status() {
        HighsModelStatus::Optimal => {
            let solution = solved.get_solution();
            let multipliers = solution.dual_rows().iter().map(|dual| -dual).collect();
            Ok(Some(SparseOptimum { point: solution.columns().to_vec(), multipliers }))
        }
        HighsModelStatus::Infeasible | HighsModelStatus::UnboundedOrInfeasible => Ok(None),
        status => Err(failed(&status)),
    }
}

pub(super) fn version() -> String {
    // SAFETY: HiGHS returns a constant C string.
    unsafe { std::ffi::CStr::from_ptr(highs_sys::Highs_version()) }.to_string_lossy().into_owned()
}
