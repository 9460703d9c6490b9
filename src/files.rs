//! Writing whole files.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

/// Readers see the old file or the new one, never a part. Makes the folder if need be.
pub(crate) fn write_atomically(path: &Path, contents: &[u8]) -> io::Result<()> {
    let folder = path.parent().unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    // Opened by hand, so that the user's umask decides who may read it.
    let mut file = tempfile::Builder::new().prefix(".part-").make_in(folder, |path| File::create_new(path))?;
    file.write_all(contents)?;
    sync(file.as_file())?;
    file.persist(path).map(drop).map_err(|failure| failure.error)
}

/// Flushes a file to its disk. Some network disks cannot, which is no reason to stop.
pub(crate) fn sync(file: &File) -> io::Result<()> {
    match file.sync_data() {
        Err(error) if matches!(error.kind(), io::ErrorKind::InvalidInput | io::ErrorKind::Unsupported) => Ok(()),
        synced => synced,
    }
}
