//! `run.json`: the manifest, its inputs and the cells that it asks for.

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{FORMAT, StoredCase, check_format, create_folder, save};
use crate::experiment::cell::Key;
use crate::experiment::provenance::Provenance;
use crate::experiment::{Cell, Datum, Manifest, Source, TIME};
use crate::study::case::Correction;
use crate::{Error, Result};

const FILE: &str = "run.json";

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Run {
    pub format: u32,
    pub planned_by: Provenance,
    pub source: Source,
    /// Resolved.
    pub manifest: serde_json::Value,
    pub axes: Vec<String>,
    pub cases: Vec<StoredCase>,
    pub combinations: Vec<StoredCombination>,
    /// How many corrections of inputs the scedlab that planned it had.
    #[serde(default)]
    pub corrections_known: usize,
    /// Each method of the user's own as it is written, with the SHA-256 of its file.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub functions: BTreeMap<String, String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct StoredCombination {
    pub key: Key,
    /// One for each axis.
    pub values: Vec<Datum>,
    /// An index into the run's cases.
    pub case: usize,
    pub repetitions: u64,
    /// In a backtest.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub interval: Option<StoredInterval>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct StoredInterval {
    /// The place among the manifest's combinations of the one whose `time` holds this interval.
    pub series: usize,
    /// In seconds since 1970.
    pub start: i64,
}

impl Run {
    pub(crate) fn new(manifest: &Manifest, cases: Vec<StoredCase>, combinations: Vec<StoredCombination>) -> Run {
        Run {
            format: FORMAT,
            planned_by: Provenance::here(),
            source: manifest.source.clone(),
            manifest: manifest.resolved(),
            axes: manifest.axes.clone(),
            cases,
            combinations,
            corrections_known: Correction::ALL.len(),
            functions: BTreeMap::new(),
        }
    }

    pub(crate) fn read(folder: &Path) -> Result<Run> {
        let mut damage = Vec::new();
        Self::previous(folder, &mut damage)?.ok_or_else(|| {
            Error::input(match damage.first() {
                Some(damage) => format!("{damage}; run the manifest again, which keeps the stored cells"),
                None => format!("{} has no {FILE}; give the output folder of `scedlab run`", folder.display()),
            })
        })
    }

    /// What the folder was last used for, if that can be told.
    pub(crate) fn previous(folder: &Path, notes: &mut Vec<String>) -> Result<Option<Run>> {
        #[derive(Deserialize)]
        struct Version {
            format: u32,
        }
        let path = folder.join(FILE);
        let bytes = match read_replaceable(&path) {
            Ok(bytes) => bytes,
            Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => return Ok(None),
            Err(error) => return Err(Error::input(format!("cannot read {}: {error}", path.display()))),
        };
        if let Ok(Version { format }) = serde_json::from_slice(&bytes) {
            check_format(format, &path)?;
        }
        let run = serde_json::from_slice(&bytes).ok().filter(Run::is_whole);
        if run.is_none() {
            notes.push(format!("{} is damaged", path.display()));
        }
        Ok(run.map(|run| Run { source: run.source.found_from(folder), ..run }))
    }

    fn is_whole(&self) -> bool {
        self.combinations.iter().all(|combination| {
            combination.values.len() == self.axes.len()
                && combination.case < self.cases.len()
                && combination.repetitions <= u64::from(u32::MAX)
        })
    }

    /// Writes the file, and returns a way to put it back after another run has used the folder.
    pub(crate) fn write(&mut self, folder: &Path) -> Result<impl Fn() -> Result<()> + use<>> {
        create_folder(folder)?;
        let relative = self.source.seen_from(folder);
        let source = std::mem::replace(&mut self.source, relative);
        let is_readable = self.combinations.len() <= 1000;
        let json = if is_readable { serde_json::to_vec_pretty(self) } else { serde_json::to_vec(self) };
        self.source = source;
        let (path, json) = (folder.join(FILE), json.map_err(|error| Error::failure(error.to_string()))?);
        // Shards on many machines would otherwise replace the file under each other, which network disks take badly.
        let is_there = |path: &Path, json: &[u8]| {
            read_replaceable(path).is_ok_and(|found| found == json || differ_only_in_machine(&found, json))
        };
        let write = move || if is_there(&path, &json) { Ok(()) } else { save(&path, &json) };
        write().map(|()| write)
    }

    /// The manifest as it was when it ran.
    pub(crate) fn manifest(&self) -> Result<Manifest> {
        let manifest = Manifest::read(self.source.clone())?;
        if manifest.axes != self.axes {
            return Err(Error::input(format!("{FILE} does not agree with its own manifest; run the manifest again")));
        }
        Ok(manifest)
    }

    /// Each row of the results in order, with the index of its combination.
    pub(crate) fn cells(&self) -> impl Iterator<Item = (usize, Cell)> + '_ {
        self.combinations.iter().enumerate().flat_map(|(index, combination)| {
            (0..combination.repetitions).map(move |repetition| (index, Cell { key: combination.key, repetition }))
        })
    }

    pub(crate) fn cell_count(&self) -> usize {
        self.combinations.iter().map(|combination| combination.repetitions as usize).sum()
    }

    /// Such as `case=texas.toml method=hull scenarios=500`. Seed and beta show only when they vary.
    pub(crate) fn describe(&self, combination: usize) -> String {
        self.describe_without(combination, None)
    }

    /// The same for all intervals of a backtest.
    pub(crate) fn describe_series(&self, combination: usize) -> String {
        self.describe_without(combination, Some(TIME))
    }

    /// Whether two combinations are one, or are intervals of one.
    pub(crate) fn is_same_series(&self, one: usize, other: usize) -> bool {
        let series = |combination: usize| self.combinations[combination].interval.map(|interval| interval.series);
        one == other || series(one).is_some() && series(one) == series(other)
    }

    /// Of the file of a combination's method, if that is the user's own.
    pub(crate) fn function_hash(&self, combination: &StoredCombination) -> Option<&String> {
        let method = self.axes.iter().position(|axis| axis == "method")?;
        self.functions.get(combination.values[method].text()?)
    }

    pub(crate) fn has_backtest(&self) -> bool {
        self.cases.iter().any(StoredCase::is_backtest)
    }

    fn describe_without(&self, combination: usize, axis: Option<&str>) -> String {
        let values = &self.combinations[combination].values;
        let is_swept = |name: &str| self.manifest["sweep"][0][name].as_array().is_some_and(|list| list.len() > 1);
        let shown = self.axes.iter().zip(values).filter(|(name, value)| {
            **value != Datum::Null && (!["seed", "beta"].contains(&name.as_str()) || is_swept(name))
        });
        let shown = shown.filter(|(name, _)| Some(name.as_str()) != axis);
        shown.map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join(" ")
    }
}

/// On NFS, reading a file fails if another machine replaces it meanwhile.
fn read_replaceable(path: &Path) -> io::Result<Vec<u8>> {
    let is_stale = |error: &io::Error| error.kind() == ErrorKind::StaleNetworkFileHandle;
    let mut attempts = std::iter::repeat_with(|| fs::read(path)).take(5);
    attempts.find(|read| !read.as_ref().is_err_and(is_stale)).unwrap_or_else(|| fs::read(path))
}

fn differ_only_in_machine(found: &[u8], ours: &[u8]) -> bool {
    let without_machine = |json: &[u8]| {
        let mut run: Run = serde_json::from_slice(json).ok()?;
        run.planned_by = run.planned_by.software();
        serde_json::to_vec(&run).ok()
    };
    without_machine(found).is_some_and(|found| Some(found) == without_machine(ours))
}
