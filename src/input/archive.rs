//! Zip archives and folders: the only file that knows the `zip` crate.

use std::io::{Cursor, Read, Seek};
use std::path::{Path, PathBuf};

use super::limits::{self, FILE_BYTES, UNPACKED_BYTES, ZIP_DEPTH};
use crate::{Error, Result};

pub(crate) struct Archive<R> {
    zip: zip::ZipArchive<R>,
    name: String,
}

fn damaged(name: &str, error: impl std::fmt::Display) -> Error {
    Error::input(format!("{name}: the archive cannot be unpacked ({error}); download or save it again"))
}

impl<R: Read + Seek> Archive<R> {
    pub(crate) fn open(reader: R, name: &str) -> Result<Self> {
        Ok(Self { zip: zip::ZipArchive::new(reader).map_err(|error| damaged(name, error))?, name: name.to_owned() })
    }

    /// Of the files in it, sorted.
    pub(crate) fn names(&self) -> Vec<String> {
        let names = self.zip.file_names().flatten().filter(|name| !name.ends_with('/'));
        let mut names: Vec<String> = names.map(|name| name.to_string()).collect();
        names.sort();
        names
    }

    /// Refuses at once an archive that declares more than the limits allow. `unpacked` bytes came before it.
    pub(crate) fn check_sizes(&mut self, unpacked: u64) -> Result<()> {
        let mut total = unpacked;
        for index in 0..self.zip.len() {
            let size = self.zip.by_index_raw(index).map_err(|error| damaged(&self.name, error))?.size();
            total = total.saturating_add(size);
            within_limits(&self.name, size, total)?;
        }
        Ok(())
    }

    /// Adds the member's size to `unpacked`.
    pub(crate) fn read(&mut self, member: &str, unpacked: &mut u64) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.copy(member, unpacked, &mut bytes).map(|()| bytes)
    }

    pub(crate) fn copy(&mut self, member: &str, unpacked: &mut u64, to: &mut impl std::io::Write) -> Result<()> {
        let file = self.zip.by_name(member).map_err(|error| damaged(&self.name, error))?;
        let size = file.size();
        *unpacked = unpacked.saturating_add(size);
        within_limits(&self.name, size, *unpacked)?;
        match std::io::copy(&mut file.take(size + 1), to) {
            Ok(copied) if copied == size => Ok(()),
            Ok(_) => Err(damaged(&self.name, "a member is not of its declared size")),
            Err(error) => Err(damaged(&self.name, error)),
        }
    }
}

fn within_limits(name: &str, member: u64, total: u64) -> Result<()> {
    let (what, limit) = match (member > FILE_BYTES, total > UNPACKED_BYTES) {
        (true, _) => ("a file in it", FILE_BYTES),
        (_, true) => ("it", UNPACKED_BYTES),
        _ => return Ok(()),
    };
    let limit = limits::in_words(limit);
    Err(Error::input(format!("{name}: {what} unpacks to more than the limit of {limit}; use a part of it")))
}

pub(crate) fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06")
}

/// Hidden files, and what macOS, Windows and Office leave lying about.
fn is_clutter(name: &str) -> bool {
    name.starts_with(['.', '~']) || matches!(name, "__MACOSX" | "Thumbs.db" | "desktop.ini")
}

/// The file itself, or all files below the folder, sorted.
pub(crate) fn files_below(path: &Path) -> Result<Vec<PathBuf>> {
    let (mut files, mut waiting, mut seen) = (Vec::new(), vec![path.to_owned()], std::collections::HashSet::new());
    while let Some(next) = waiting.pop() {
        let unreadable =
            |error| Error::input(format!("{}: cannot be read ({error}); check its permissions", next.display()));
        if !next.is_dir() {
            files.push(next);
        } else if seen.insert(next.canonicalize().map_err(unreadable)?) {
            for entry in next.read_dir().map_err(unreadable)? {
                let entry = entry.map_err(unreadable)?;
                if !is_clutter(&entry.file_name().to_string_lossy()) {
                    waiting.push(entry.path());
                }
            }
        }
    }
    files.sort();
    Ok(files)
}

/// Calls `visit` with the name and contents of a file, or of each file in it if it is a zip, however nested.
pub(crate) fn unpack(name: &str, bytes: Vec<u8>, visit: &mut impl FnMut(&str, Vec<u8>) -> Result<()>) -> Result<()> {
    descend(name, bytes, 0, &mut 0, visit)
}

fn descend(
    name: &str,
    bytes: Vec<u8>,
    depth: usize,
    unpacked: &mut u64,
    visit: &mut impl FnMut(&str, Vec<u8>) -> Result<()>,
) -> Result<()> {
    if !is_zip(&bytes) {
        return visit(name, bytes);
    }
    let mut archive = Archive::open(Cursor::new(&bytes[..]), name)?;
    let members = archive.names();
    // A workbook is a zip too.
    if members.iter().any(|member| member == "[Content_Types].xml") {
        drop(archive);
        return visit(name, bytes);
    }
    if depth == ZIP_DEPTH {
        return Err(Error::input(format!(
            "{name}: zips are nested deeper than the limit of {ZIP_DEPTH}; unpack the outer ones"
        )));
    }
    archive.check_sizes(*unpacked)?;
    for member in members.iter().filter(|member| !member.split('/').any(|part| part != "." && is_clutter(part))) {
        descend(&format!("{name}/{member}"), archive.read(member, unpacked)?, depth + 1, unpacked, visit)?;
    }
    Ok(())
}
