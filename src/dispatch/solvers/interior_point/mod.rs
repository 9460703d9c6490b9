//! An interior-point solver on the sparse network, for problems in which hundreds of lines bind.
//!
//! Its work does not grow with the binding lines, but it cannot resolve the tie-break. So it only tells the dual
//! Newton solver which rows are active. `docs/solver.md` derives it.

mod block_ldl;
mod newton_system;
mod solver;

pub(in crate::dispatch) use solver::InteriorPoint;
