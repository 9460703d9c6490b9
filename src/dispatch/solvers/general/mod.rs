//! HiGHS and Clarabel, which solve any sparse convex program but cannot resolve the tie-break.

mod clarabel;
mod formulation;
mod highs;
mod sparse;

pub(in crate::dispatch) use formulation::GeneralSolver;

pub(crate) fn solver_versions() -> [(&'static str, String); 2] {
    [("highs", highs::version()), ("clarabel", clarabel::VERSION.to_owned())]
}
