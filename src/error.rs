//! The one error type.

use std::fmt;

/// Why a request could not be served. An infeasible dispatch is a status, never an error.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Error {
    message: String,
    kind: ErrorKind,
}

/// What went wrong.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A change to the input would mend it. The message names the file, the place and the remedy.
    Input,
    /// The input was fine, but the machine or a solver let us down.
    Failure,
    /// The work was stopped through its [`Monitor`](crate::Monitor).
    Stopped,
}

/// A result with scedlab's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self { message: message.into(), kind: ErrorKind::Input }
    }

    pub(crate) fn failure(message: impl Into<String>) -> Self {
        Self { message: message.into(), kind: ErrorKind::Failure }
    }

    pub(crate) fn stopped() -> Self {
        Self { message: "the work was stopped".into(), kind: ErrorKind::Stopped }
    }

    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Whether a change to the input would mend it.
    pub fn is_bad_input(&self) -> bool {
        self.kind == ErrorKind::Input
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
