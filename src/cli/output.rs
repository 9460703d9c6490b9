//! Results go to standard output, notes and progress to standard error. Unlike `println!`, neither panics.

use std::fmt::Display;
use std::io::{self, ErrorKind, IsTerminal, Write};

use crate::{Error, Result};

/// Prints a result and a line end. A reader that has left, as `head` does, is no error.
pub(super) fn print(text: impl Display) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(format!("{text}\n").as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::failure(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

pub(super) fn notes(notes: impl IntoIterator<Item = impl Display>) {
    for note in notes {
        progress(format_args!("note: {note}"));
    }
}

pub(super) fn warnings(warnings: impl IntoIterator<Item = impl Display>) {
    for warning in warnings {
        progress(format_args!("warning: {warning}"));
    }
}

/// Whether standard error can redraw a line.
pub(super) fn is_rich_terminal() -> bool {
    io::stderr().is_terminal() && std::env::var_os("TERM").is_some_and(|name| name != "dumb")
}

/// Prints a line to standard error.
pub(super) fn progress(text: impl Display) {
    // There is nowhere left to report a failure to write here.
    let _ = io::stderr().write_all(format!("{text}\n").as_bytes());
}
