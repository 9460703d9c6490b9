//! Runs the small part of MATLAB that case files are written in.
//!
//! A MATPOWER case is a program. A third of MATPOWER's own cases convert kW and ohms by code or hold `50/3`, and
//! users scale loads the same way. Whatever cannot be worked out becomes a [`Value::Unknown`] that remembers its
//! line: it is harmless until a table of the grid depends on it, and then the file is refused at that line.

mod evaluate;
mod functions;
mod indexing;
mod parser;
mod run;
mod scanner;
mod syntax;
#[cfg(test)]
mod tests;
mod value;

pub(super) use run::run;
pub(super) use value::{Fields, Matrix, Value};

/// What stopped us, and where.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Fault {
    pub line: usize,
    pub reason: String,
}
