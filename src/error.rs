//! The one error type.

use std::fmt;

/// Why a request could not be served. An infeasible dispatch is a status, never an error.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Error {
    message: String,
    bad_input: bool,
}

/// A result with scedlab's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// The user can mend this: the message names the file, the place and the remedy.
    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self { message: message.into(), bad_input: true }
    }

    /// The input was fine, but the machine or a solver let us down.
    pub(crate) fn failure(message: impl Into<String>) -> Self {
        Self { message: message.into(), bad_input: false }
    }

    /// Whether a change to the input would mend it.
    pub fn is_bad_input(&self) -> bool {
        self.bad_input
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
