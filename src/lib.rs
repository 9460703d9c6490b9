//! Chance-constrained economic dispatch by the scenario approach.

pub mod cli;
mod dispatch;
mod error;
mod grid;
mod input;
mod scenarios;

pub use error::{Error, Result};
pub use scenarios::Scenarios;
