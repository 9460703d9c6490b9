//! Which journals are still being written.
//!
//! A writer keeps an empty file of its own, locked and freshly dated. The journal itself is never locked, because on
//! SMB a lock bars others from reading it. Locks often do not reach other machines, so for those the date decides.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use tempfile::NamedTempFile;

use crate::experiment::provenance;

const FOLDER: &str = ".writers";
const DATE_EVERY: Duration = Duration::from_secs(15);
/// Allows for the caches of NFS, which last a minute, and for clocks that disagree.
const SILENT_TOO_LONG: Duration = Duration::from_secs(180);

/// A writer's sign of life. Dropping it removes the file.
pub(super) struct Presence {
    marker: NamedTempFile,
    dated: Instant,
}

impl Presence {
    /// Its name starts with `prefix`, and is unique.
    pub fn announce(results: &Path, prefix: &str) -> std::io::Result<Self> {
        let folder = results.join(FOLDER);
        fs::create_dir_all(&folder)?;
        let suffix = format!(".{}", this_machine());
        let marker =
            tempfile::Builder::new().prefix(prefix).suffix(&suffix).make_in(folder, |path| File::create_new(path))?;
        // Some cluster disks have no locks.
        let _ = marker.as_file().try_lock();
        Ok(Self { marker, dated: Instant::now() })
    }

    pub fn name(&self) -> String {
        stem(self.marker.path())
    }

    pub fn renew(&mut self) {
        if self.dated.elapsed() >= DATE_EVERY {
            // At worst, `status` on another machine misses this writer.
            let _ = self.marker.as_file().set_modified(SystemTime::now());
            self.dated = Instant::now();
        }
    }
}

/// What a journal and its writer's marker have in common: the name up to the first dot.
pub(super) fn stem(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().split('.').next().unwrap_or_default().to_owned()
}

/// Those of live writers, and those that killed ones have left.
pub(super) fn markers(results: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(results.join(FOLDER)).into_iter().flatten().flatten().map(|entry| entry.path())
}

pub(super) fn is_alive(marker: &Path) -> bool {
    let is_from_here = marker.extension().is_some_and(|machine| *machine == *this_machine());
    match File::open(marker).map(|file| file.try_lock_shared()) {
        Ok(Err(TryLockError::WouldBlock)) => true,
        Ok(Ok(())) if is_from_here => false,
        _ => fs::metadata(marker)
            .and_then(|marker| marker.modified())
            .is_ok_and(|date| date.elapsed().unwrap_or_else(|ahead| ahead.duration()) < SILENT_TOO_LONG),
    }
}

/// Short, and safe in a file name.
fn this_machine() -> String {
    format!("{:08x}", crc32fast::hash(provenance::host().unwrap_or_default().as_bytes()))
}
