//! Appending finished cells. A line is `CHECKSUM NAME JSON`, and counts only when whole: that makes it atomic.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

use super::presence::Presence;
use super::{FORMAT, JOURNALS, cannot_write, create_folder};
use crate::Result;
use crate::experiment::provenance::Provenance;
use crate::study::COLUMNS;

pub(super) const HEADER: &str = "header";
pub(super) const ENDING: &str = "journal";

/// The first line of a journal.
#[derive(Serialize, Deserialize)]
pub(super) struct Header {
    pub format: u32,
    pub columns: Vec<String>,
    pub computed_by: Provenance,
}

pub(crate) struct Journal {
    path: PathBuf,
    file: File,
    /// After the file, so that it ends only once that is closed.
    presence: Presence,
}

impl Journal {
    pub(crate) fn create(results: &Path) -> Result<Journal> {
        let folder = results.join(JOURNALS);
        create_folder(&folder)?;
        // Announced first, so that no reader finds the journal empty and takes it for a damaged one.
        let presence = Presence::announce(results, &format!("{:013}-", next_stamp(&folder)));
        let presence = presence.map_err(|error| cannot_write(results, &error))?;
        let path = folder.join(format!("{}.{ENDING}", presence.name()));
        let file = File::options().append(true).create_new(true).open(&path);
        let file = file.map_err(|error| cannot_write(&folder, &error))?;
        let columns = COLUMNS.iter().map(|column| column.name.to_owned()).collect();
        let mut journal = Journal { path, file, presence };
        journal.append(&encode(HEADER, &Header { format: FORMAT, columns, computed_by: Provenance::here() }))?;
        Ok(journal)
    }

    pub(crate) fn append(&mut self, lines: &[u8]) -> Result<()> {
        self.file.write_all(lines).map_err(|error| cannot_write(&self.path, &error))
    }

    /// Makes what was appended survive a power cut too.
    pub(crate) fn sync(&self) -> Result<()> {
        crate::files::sync(&self.file).map_err(|error| cannot_write(&self.path, &error))
    }

    /// Tells readers on other machines that this process is at work. Call it every few seconds.
    pub(crate) fn show_life(&mut self) {
        self.presence.renew();
    }
}

/// Milliseconds, but later than every journal there: the latest wins, and the clocks of a cluster may disagree.
fn next_stamp(folder: &Path) -> u128 {
    let now = SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_millis());
    let names = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.file_name());
    let stamps = names.filter_map(|name| name.to_str()?.split('-').next()?.parse::<u64>().ok());
    stamps.map(|stamp| u128::from(stamp) + 1).fold(now, u128::max)
}

pub(crate) fn encode(name: impl std::fmt::Display, contents: &impl Serialize) -> Vec<u8> {
    let mut line = Vec::with_capacity(768);
    write!(line, "00000000 {name} ").expect("writing to memory");
    serde_json::to_writer(&mut line, contents).expect("plain data");
    let checksum = crc32fast::hash(&line[9..]);
    write!(&mut line[..8], "{checksum:08x}").expect("eight digits");
    line.push(b'\n');
    line
}

/// The name and JSON of a whole line. A transfer that rewrote the line ends does no harm.
pub(super) fn decode(line: &[u8]) -> Option<(&str, &str)> {
    let line = std::str::from_utf8(line).ok()?.strip_suffix('\n')?.trim_end_matches('\r');
    let (checksum, rest) = line.split_once(' ')?;
    (u32::from_str_radix(checksum, 16) == Ok(crc32fast::hash(rest.as_bytes()))).then(|| rest.split_once(' '))?
}
