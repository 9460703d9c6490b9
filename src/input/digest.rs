//! Hashes of contents.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use sha2::{Digest, Sha256};

use super::archive;
use super::table::parts::{self, Folder};
use crate::{Error, Result};

pub(crate) fn sha256(bytes: &[u8]) -> String {
    hexadecimal(&Sha256::digest(bytes))
}

pub(crate) fn sha256_of_file(path: &Path) -> Result<String> {
    let unreadable = |error| Error::input(format!("{}: cannot be read ({error}); check the path", path.display()));
    let mut file = File::open(path).map_err(unreadable)?.take(super::limits::FILE_BYTES + 1);
    let (mut hasher, mut block) = (Sha256::new(), vec![0; 1 << 16]);
    loop {
        match file.read(&mut block).map_err(unreadable)? {
            0 => return Ok(hexadecimal(&hasher.finalize())),
            length => hasher.update(&block[..length]),
        }
    }
}

/// Of a file, or of a folder: the hash of its files' hashes, in the order of their names.
pub(crate) fn sha256_of_path(path: &Path) -> Result<String> {
    if !path.is_dir() {
        return sha256_of_file(path);
    }
    let mut hashes = archive::files_below(path)?.iter().map(|file| sha256_of_file(file)).collect::<Result<String>>()?;
    // The names of Parquet parts count only where they give the order of the rows, or the values of a column.
    let parts = Folder::list(path)?.parts;
    if !parts.is_sorted() || parts.iter().any(|part| !parts::partitions(path, part).is_empty()) {
        for part in &parts {
            hashes += &sha256_of_file(part)?;
            hashes.extend(parts::partitions(path, part).iter().map(|(key, value)| format!("/{key}={value}/")));
        }
    }
    Ok(sha256(hashes.as_bytes()))
}

fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
