//! The solvers, behind one interface.
//!
//! The dual Newton solver is exact and takes a warm start, so it gives every dispatch that a user sees. Where hundreds
//! of lines bind, the interior-point solver gives it that start. HiGHS and Clarabel solve the paper's explicit models.

mod dual_newton;
mod general;
mod interface;
mod interior_point;

pub(super) use dual_newton::{ActiveSet, DualNewton, Relaxation, WarmStart};
pub(super) use general::GeneralSolver;
pub(super) use interface::{Answer, Outcome, Solver};
pub(super) use interior_point::InteriorPoint;

pub(crate) use general::solver_versions;
