//! Chance-constrained economic dispatch by the scenario approach.
//!
//! Open a [`Case`], draw or read [`Scenarios`], and [`solve`] for a [`Solution`] with its certificate:
//!
//! ```no_run
#![doc = include_str!("../examples/solve_case.rs")]
//! ```
//!
//! The commands and the Python package stand on the rest:
//!
//! | To | Use |
//! |---|---|
//! | Change a case's keys, or make one in memory | [`Case::open_with`], [`Case::from_keys`] |
//! | Tune, validate, set a time limit, or get flows and other tables | [`Request`], [`Outcome`] |
//! | Measure a dispatch from another tool | [`check`] |
//! | Write the problem for another solver | [`Case::matrices`], [`Case::line_matrices`] |
//! | Run a manifest, and read its results | [`SweepRequest`], [`Cells`] |
//! | Follow or stop long work | [`Monitor`] |

#![warn(missing_docs)]

pub mod cli;
mod compression;
mod dispatch;
mod error;
mod experiment;
mod files;
mod grid;
mod input;
mod report;
pub mod risk;
mod scenarios;
mod study;
mod table;
mod threads;
mod vector;

pub use dispatch::{Matrix, Monitor};
pub use error::{Error, ErrorKind, Result};
pub use input::table::Input;
pub use report::{Cells, SweepRequest};
pub use scenarios::Scenarios;
pub use study::case::Case;
pub use study::{
    BusPrice, Curtailment, DcFlow, LineLimit, Measurement, Method, OutageSummary, Outcome, Request, Round, Seconds,
    Shedding, Solution, Status, Trials, UnitDispatch, Validation, ViolatedLine, Warning, WarningKind, check,
    hosted_by_python, solve,
};
pub use table::{Column, Table};
