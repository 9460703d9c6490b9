//! A manifest as the user gave it. Results keep this, so that they can be read again without the file.

use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::Result;
use crate::input::settings::{Origin, Override, Table, read_toml_text};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Source {
    /// As typed.
    pub file: String,
    pub text: String,
    /// The `--set` arguments.
    pub set: Vec<String>,
    /// Where paths in the manifest start.
    folder: PathBuf,
    /// Where paths after `--set` start.
    working_folder: PathBuf,
}

impl Source {
    pub(crate) fn read(path: &Path, set: &[String]) -> Result<Source> {
        Ok(Source {
            file: path.display().to_string(),
            text: read_toml_text(path)?,
            set: set.to_vec(),
            folder: path.parent().unwrap_or(Path::new("")).to_owned(),
            working_folder: PathBuf::new(),
        })
    }

    /// The file's name without its folder and ending.
    pub(crate) fn name(&self) -> &str {
        Path::new(&self.file).file_stem().and_then(|stem| stem.to_str()).unwrap_or("results")
    }

    pub(crate) fn folder(&self) -> &Path {
        &self.folder
    }

    /// Whether both are one file, edited or not.
    pub(crate) fn is_same_file(&self, other: &Source) -> bool {
        let folders = [self, other].map(|source| Path::new(".").join(&source.folder).canonicalize());
        // A folder that is gone has moved, most likely to where the other is.
        self.name() == other.name() && !matches!(folders, [Ok(ours), Ok(theirs)] if ours != theirs)
    }

    pub(super) fn table(&self) -> Result<Table> {
        Table::parse(&self.text, &Origin::new(&self.file, &self.folder))
    }

    pub(super) fn overrides(&self) -> Result<Vec<Override>> {
        self.set.iter().map(|argument| Override::parse_in(argument, &self.working_folder)).collect()
    }

    /// With its folders relative to `results`, so that a project can move as a whole.
    pub(crate) fn seen_from(&self, results: &Path) -> Source {
        let (folder, working_folder) = (route(results, &self.folder), route(results, &self.working_folder));
        Source { folder, working_folder, ..self.clone() }
    }

    /// Undoes `seen_from`.
    pub(crate) fn found_from(&self, results: &Path) -> Source {
        let (folder, working_folder) = (results.join(&self.folder), results.join(&self.working_folder));
        Source { folder, working_folder, ..self.clone() }
    }

    /// For a project that has moved away from its results.
    pub(crate) fn moved_to(&self, folder: &Path) -> Source {
        Source { folder: folder.to_owned(), working_folder: PathBuf::new(), ..self.clone() }
    }
}

/// The relative path between two folders that exist.
fn route(from: &Path, to: &Path) -> PathBuf {
    let real = |path: &Path| Path::new(".").join(path).canonicalize().unwrap_or_else(|_| path.to_owned());
    let (from, to) = (real(from), real(to));
    let shared = from.components().zip(to.components()).take_while(|(a, b)| a == b).count();
    let up = from.components().skip(shared).map(|_| Component::ParentDir);
    let route: PathBuf = if shared == 0 { to } else { up.chain(to.components().skip(shared)).collect() };
    // JSON cannot hold a name that is not Unicode.
    route.to_string_lossy().into_owned().into()
}
