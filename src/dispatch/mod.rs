//! The optimisation model, its solvers, support scenarios, and checking a dispatch.

mod rules;

pub(crate) use rules::{Outages, Participation, Ramp, Rules};
