//! Quadratic programs, by Clarabel.

use super::sparse::{SparseOptimum, SparseProgram};
use crate::dispatch::interval::Interval;
use crate::dispatch::watch::Watch;
use crate::{Error, Result};
use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultInfo, DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};

/// The crate does not tell its version, so Cargo.toml pins this one.
pub(super) const VERSION: &str = "0.11.1";

pub(super) fn solve(program: &SparseProgram, watch: &Watch) -> Result<Option<SparseOptimum>> {
    // Clarabel wants A x + s = b, with s = 0 in the first rows and s ≥ 0 in the others.
    let mut columns = vec![Vec::new(); program.variables.len()];
    let (mut bounds, mut equalities) = (Vec::new(), 0);
    // For each of its rows, the program's row that it comes from, if any, and its sign there.
    let mut origins = Vec::new();
    for wants_equalities in [true, false] {
        let mut add = |row: Option<usize>, Interval { low, high }, entries: &[(usize, f64)]| {
            let sides = [(1.0, high), (-1.0, -low)].into_iter().take(if low == high { 1 } else { 2 });
            for (sign, bound) in sides.filter(|side| side.1.is_finite() && (low == high) == wants_equalities) {
                entries.iter().for_each(|&(variable, factor)| columns[variable].push((bounds.len(), sign * factor)));
                bounds.push(bound);
                origins.push((row, sign));
                equalities += usize::from(wants_equalities);
            }
        };
        program.variables.iter().enumerate().for_each(|(index, variable)| add(None, variable.bounds, &[(index, 1.0)]));
        program.rows().enumerate().for_each(|(row, (bounds, entries))| add(Some(row), bounds, entries));
    }
    let rows = matrix(bounds.len(), columns);
    let curvatures = program.variables.iter().enumerate().map(|(index, variable)| {
        if variable.quadratic > 0.0 { vec![(index, 2.0 * variable.quadratic)] } else { Vec::new() }
    });
    let hessian = matrix(program.variables.len(), curvatures.collect());
    let slopes: Vec<f64> = program.variables.iter().map(|variable| variable.linear).collect();
    let cones = [SupportedConeT::ZeroConeT(equalities), SupportedConeT::NonnegativeConeT(bounds.len() - equalities)];
    let settings = DefaultSettings { verbose: false, time_limit: watch.seconds_left(), ..DefaultSettings::default() };
    let mut solver = DefaultSolver::new(&hessian, &slopes, &rows, &bounds, &cones, settings)
        .map_err(|error| Error::failure(format!("Clarabel refused the model: {error}")))?;
    let monitor = watch.monitor.clone();
    solver.set_termination_callback(move |_: &DefaultInfo<f64>| monitor.check_stop().is_err());
    solver.solve();
    watch.monitor.check_stop()?;
    match solver.solution.status {
        SolverStatus::Solved | SolverStatus::AlmostSolved => {
            let mut multipliers = vec![0.0; program.bounds.len()];
            for ((row, sign), dual) in origins.into_iter().zip(solver.solution.z) {
                row.into_iter().for_each(|row| multipliers[row] += sign * dual);
            }
            Ok(Some(SparseOptimum { point: solver.solution.x, multipliers }))
        }
        SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => Ok(None),
        SolverStatus::MaxTime => Err(Error::failure(Watch::TIME_IS_UP)),
        status => Err(Error::failure(format!("Clarabel stopped with status {status:?}"))),
    }
}

fn matrix(rows: usize, columns: Vec<Vec<(usize, f64)>>) -> CscMatrix<f64> {
    let (mut starts, mut indices, mut values) = (vec![0], Vec::new(), Vec::new());
    for column in columns {
        indices.extend(column.iter().map(|entry| entry.0));
        values.extend(column.iter().map(|entry| entry.1));
        starts.push(indices.len());
    }
    CscMatrix::new(rows, starts.len() - 1, starts, indices, values)
}
