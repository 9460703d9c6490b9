//! The one TOML reader, for case files and manifests. Every value remembers where it was written.

mod encoding;
mod overrides;
mod parse;
mod setting;
mod table;
#[cfg(test)]
mod tests;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use encoding::read_toml_text;
pub(crate) use overrides::Override;
pub(crate) use setting::{Setting, Value};
pub(crate) use table::Table;

use crate::Error;

/// Where a value was written: a line of a file, or a `--set` argument.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Origin {
    source: Arc<Source>,
    line: Option<usize>,
}

#[derive(Debug, PartialEq)]
struct Source {
    name: String,
    folder: PathBuf,
}

impl Origin {
    /// Paths written at this place are relative to `folder`.
    pub(crate) fn new(name: impl Into<String>, folder: &Path) -> Self {
        Self { source: Arc::new(Source { name: name.into(), folder: folder.to_owned() }), line: None }
    }

    fn at_line(&self, line: usize) -> Self {
        Self { source: self.source.clone(), line: Some(line) }
    }

    /// What a path written here is relative to; empty for the working folder.
    pub(crate) fn folder(&self) -> &Path {
        &self.source.folder
    }

    pub(crate) fn error(&self, message: impl fmt::Display) -> Error {
        Error::input(format!("{self}: {message}"))
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.source.name)?;
        self.line.map_or(Ok(()), |line| write!(f, ", line {line}"))
    }
}

/// The known word that `word` is most likely a slip for.
pub(crate) fn nearest<'a>(word: &str, known: &[&'a str]) -> Option<&'a str> {
    let word = word.to_lowercase();
    let scored = known.iter().map(|name| (strsim::jaro_winkler(&word, &name.to_lowercase()), *name));
    scored.filter(|(score, _)| *score > 0.82).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, name)| name)
}

/// The remedy for an unknown word: "did you mean `x`?", or else "use one of a, b, c".
pub(crate) fn suggest(word: &str, known: &[&str]) -> String {
    match nearest(word, known) {
        Some(name) => format!("did you mean `{name}`?"),
        None => format!("use one of {}", known.join(", ")),
    }
}
