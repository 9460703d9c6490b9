//! Clearing a folder of an earlier run's figures and tables, which would pass for those of the present one.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::Layout;
use crate::experiment::Run;
use crate::input::{self, listed};
use crate::{Error, Result};

const FOLDER: &str = "earlier";

/// Removes what `run` is about to write again, and moves the rest under `earlier/`. Returns a note on what has moved.
pub(super) fn set_aside(earlier: &Run, run: &Run, layout: &Layout, folder: &Path) -> Result<Option<String>> {
    let is_same_manifest = earlier.source.is_same_file(&run.source);
    if is_same_manifest && earlier.combinations == run.combinations && earlier.manifest == run.manifest {
        return Ok(None);
    }
    let Ok(written) = earlier.manifest().and_then(|manifest| Layout::read(&manifest, earlier)) else { return Ok(None) };
    let (mut files, rewritten) = (written.files(), layout.files());
    files.retain(|file| folder.join(file).exists());
    // When an edited manifest only redraws its own figures, the old ones are of no further use.
    if is_same_manifest && files.iter().all(|file| rewritten.contains(file)) {
        return files
            .iter()
            .try_for_each(|file| checked(fs::remove_file(folder.join(file)), folder, file))
            .map(|()| None);
    }
    let shelf = shelf(earlier, folder);
    for file in &files {
        let target = shelf.join(file);
        let made = fs::create_dir_all(target.parent().unwrap_or(&shelf));
        checked(made.and_then(|()| fs::rename(folder.join(file), target)), folder, file)?;
    }
    let whose =
        if is_same_manifest { "an earlier version of this manifest".into() } else { earlier.source.file.clone() };
    let names: Vec<_> = files.iter().map(|file| file.display()).collect();
    Ok((!files.is_empty()).then(|| {
        format!(
            "{} held the figures and tables of {whose}; they are moved to {}: {}",
            folder.display(),
            shelf.display(),
            listed(&names)
        )
    }))
}

/// Named after the run, so that shards agree on it, and that one run's files never replace another's.
fn shelf(earlier: &Run, folder: &Path) -> PathBuf {
    let description = serde_json::json!([earlier.source.file, earlier.manifest, earlier.combinations]).to_string();
    folder.join(FOLDER).join(format!("{}-{}", earlier.source.name(), &input::sha256(description.as_bytes())[..8]))
}

/// Another shard may have been quicker.
fn checked(done: io::Result<()>, folder: &Path, file: &Path) -> Result<()> {
    match done {
        Err(error) if error.kind() != ErrorKind::NotFound => Err(Error::input(format!(
            "cannot clear away {} of an earlier run: {error}; move it, or choose another --out",
            folder.join(file).display()
        ))),
        _ => Ok(()),
    }
}
