//! An exact solver for the problem's shape: many units, each in its own polygon, coupled by dense rows.
//!
//! `docs/solver.md` derives it. The multipliers of the coupling rows give each unit a *price* for its set-point and one
//! for its participation. At those prices each unit solves a problem in two variables. The solver moves the multipliers
//! until the units' decisions keep the coupling rows.
//!
//! Read `unit` and `units` for the units' problems, then `coupling` and `hessian`, then the main loop in `solver`. That
//! calls `pricing` for the entering row, `line_search` for the dual step, and `farkas` to prove infeasibility. Only the
//! count of support uses `descent`.

mod by_unit;
mod coupling;
mod descent;
mod farkas;
mod hessian;
mod line_search;
mod pricing;
mod qr;
mod solver;
mod unit;
mod units;
mod values;

pub(in crate::dispatch) use descent::Relaxation;
pub(in crate::dispatch) use solver::{DualNewton, WarmStart};
pub(in crate::dispatch) use units::ActiveSet;
