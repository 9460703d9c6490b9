//! The optimisation model, its solvers, support scenarios, and checking a dispatch.

pub(crate) mod check;
mod cost;
mod engine;
mod explicit;
mod line;
mod optimum;
mod outages;
mod requests;
mod rules;
mod scan;
mod screen;
mod sets;
mod shortage;
mod solver;
mod support;
mod system;

pub(crate) use engine::Engine;
pub(crate) use explicit::{Effort, Explicit, Listing, solver_versions};
pub(crate) use line::Line;
pub(crate) use optimum::{Limit, Optimum, Schedule};
pub(crate) use requests::{Dropped, Found};
pub(crate) use rules::{Outages, Participation, Ramp, Rules};
pub(crate) use sets::{BoxSet, Ellipsoid, ErrorSet, SampleSet};
pub(crate) use shortage::Shortage;
pub(crate) use support::Support;
pub(crate) use system::System;
