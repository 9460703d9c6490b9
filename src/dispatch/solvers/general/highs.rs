//! Linear programs, by HiGHS.

use super::sparse::{SparseOptimum, SparseProgram};
use crate::dispatch::watch::{Monitor, Watch};
use crate::{Error, Result};
use highs::{HighsModelStatus, RowProblem, Sense};
use highs_sys::{HighsCallbackDataIn, HighsCallbackDataOut, kHighsCallbackSimplexInterrupt};
use std::ffi::{c_char, c_int, c_void};

pub(super) fn solve(program: &SparseProgram, watch: &Watch) -> Result<Option<SparseOptimum>> {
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
    model.try_set_option("time_limit", watch.seconds_left()).map_err(|status| failed(&status))?;
    // SAFETY: the monitor outlives the model, and `interrupt_if_stopped` only reads it.
    unsafe {
        let monitor = std::ptr::from_ref(&watch.monitor).cast_mut().cast();
        highs_sys::Highs_setCallback(model.as_mut_ptr(), Some(interrupt_if_stopped), monitor);
        highs_sys::Highs_startCallback(model.as_mut_ptr(), kHighsCallbackSimplexInterrupt);
    }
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

/// # Safety
///
/// `monitor` must point to a [`Monitor`], and `answer` must be null or valid.
unsafe extern "C" fn interrupt_if_stopped(
    _: c_int,
    _: *const c_char,
    _: *const HighsCallbackDataOut,
    answer: *mut HighsCallbackDataIn,
    monitor: *mut c_void,
) {
    // SAFETY: the caller's promise.
    if let (Some(answer), Some(monitor)) = unsafe { (answer.as_mut(), monitor.cast::<Monitor>().as_ref()) } {
        answer.user_interrupt = monitor.check_stop().is_err().into();
    }
}

pub(super) fn version() -> String {
    // SAFETY: HiGHS returns a constant C string.
    unsafe { std::ffi::CStr::from_ptr(highs_sys::Highs_version()) }.to_string_lossy().into_owned()
}
