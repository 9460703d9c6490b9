//! Corrections since the first release, each of one kind of input.
//!
//! A correction enters the identity of just the cases that it touches. Their stored cells are then solved again, and
//! all others are kept. To correct a reader, add an entry here; `ENGINE_VERSION` is for a change to every result.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use serde_json::Value as Json;

use super::costs::Costs;
use super::{Case, CaseFile, InputCache, plain_history};
use crate::compression::has_repeats;
use crate::grid::GridSource;
use crate::input::settings::Setting;
use crate::input::{self, archive};
use crate::scenarios::{Observations, PATH_KEYS, data_path};
use crate::{Result, Scenarios};

/// The key of a case's parameters that lists the names of its corrections.
pub(crate) const CORRECTIONS: &str = "corrections";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Correction {
    /// Hashed into stored cells: never change one.
    pub name: &'static str,
    /// Completes "scedlab has corrected …".
    pub subject: &'static str,
}

const GRID_FORMATS: Correction =
    Correction { name: "grid formats", subject: "how PSS/E, PowerModels and pandapower grids are read" };
const COST_FILES: Correction = Correction { name: "cost files", subject: "how files of costs are read" };
const BINARY_TABLES: Correction = Correction { name: "binary tables", subject: "how xlsx and Parquet tables are read" };
const HISTORIES: Correction =
    Correction { name: "histories", subject: "how the times and units of a history are read" };
/// It also tells such a case from one that says `timezone = "UTC"`, which for any other history is the default.
const HISTORY_ZONES: Correction = Correction {
    name: "history zones",
    subject: "how the zone in a history's header applies to the times of the case",
};
const REPEATED_RECORDS: Correction =
    Correction { name: "repeated records", subject: "how a record that is there twice counts in the certificate" };

impl Correction {
    pub(crate) const ALL: [Self; 6] =
        [GRID_FORMATS, COST_FILES, BINARY_TABLES, HISTORIES, HISTORY_ZONES, REPEATED_RECORDS];

    /// Whether the results of a case with these stored `parameters` have it.
    pub(crate) fn is_in(&self, parameters: &Json) -> bool {
        parameters[CORRECTIONS].as_array().is_some_and(|names| names.iter().any(|name| name == self.name))
    }

    /// Those that stored `parameters` show to apply, when the files themselves are gone.
    pub(crate) fn evident_from(parameters: &Json) -> Vec<Self> {
        those_that_apply([
            (COST_FILES, parameters["costs"].is_string()),
            (REPEATED_RECORDS, parameters["errors"]["replacement"] == true),
        ])
    }
}

fn those_that_apply(candidates: impl IntoIterator<Item = (Correction, bool)>) -> Vec<Correction> {
    candidates.into_iter().filter_map(|(correction, applies)| applies.then_some(correction)).collect()
}

impl CaseFile {
    /// Reads no named grid. Without the `loaded` case, it misses those that only the records themselves show.
    pub(crate) fn corrections(&self, loaded: Option<&Case>, cache: &InputCache) -> Result<Vec<Correction>> {
        let key = |name: &str| self.errors()?.get(name);
        let is_history = key("kind").and_then(Setting::as_text) == Some("history");
        let data = PATH_KEYS.iter().filter_map(|name| key(name)).flat_map(Setting::items).map(data_path);
        let data = data.collect::<Result<Vec<_>>>()?;
        let is_plain = |path: &PathBuf| cache.plain_histories.get(path, || plain_history::is_plain(path)) == Ok(true);
        let pool = loaded.and_then(|case| case.errors.as_ref()?.pool());
        let has_copies = match pool.filter(|pool| !pool.is_history) {
            Some(pool) => cache.copies.get(&(std::ptr::from_ref(pool) as usize), || Ok(has_copies(&pool.errors)))?,
            None => false,
        };
        Ok(those_that_apply([
            (GRID_FORMATS, matches!(&self.source, GridSource::File(path) if is_foreign_grid(path))),
            (COST_FILES, matches!(self.costs, Some(Costs::File(_)))),
            (BINARY_TABLES, !is_history && data.iter().any(|path| is_binary_table(path))),
            (HISTORIES, is_history && !data.iter().all(is_plain)),
            (HISTORY_ZONES, pool.is_some_and(|pool| pool.has_own_zone)),
            (REPEATED_RECORDS, has_copies || key("replacement").is_some_and(|flag| flag.flag() == Ok(true))),
        ]))
    }
}

fn has_copies(rows: &Scenarios) -> bool {
    Observations::of(rows, has_repeats(rows, usize::MAX)).count() < rows.len()
}

/// Empty for a file that cannot be read, which its reader reports.
fn first_bytes(path: &Path) -> Vec<u8> {
    let mut bytes = Vec::new();
    let _ = File::open(path).and_then(|file| file.take(4096).read_to_end(&mut bytes));
    bytes
}

/// Any but a MATPOWER file. JSON is read as such under any name, and in any encoding.
fn is_foreign_grid(path: &Path) -> bool {
    input::extension(path) == "raw" || first_bytes(path).into_iter().find(u8::is_ascii_graphic) == Some(b'{')
}

fn is_binary_table(path: &Path) -> bool {
    let start = first_bytes(path);
    start.starts_with(b"PAR1") || archive::is_zip(&start)
}
