//! `run.json`: the manifest, its inputs and the cells that it asks for.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{FORMAT, check_format, create_folder, save};
use crate::experiment::cell::Key;
use crate::experiment::provenance::Provenance;
use crate::experiment::{Cell, Datum, Manifest, Source};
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
}

/// A case with the values of the axes in place.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct StoredCase {
    pub parameters: serde_json::Value,
    /// The role and SHA-256 of each file.
    pub inputs: Vec<(String, String)>,
    pub regions: Vec<String>,
    pub buses: Datum,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct StoredCombination {
    pub key: Key,
    /// One for each axis.
    pub values: Vec<Datum>,
    /// An index into the run's cases.
    pub case: usize,
    pub repetitions: u64,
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
        let bytes = match fs::read(&path) {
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
        let write = move || if fs::read(&path).is_ok_and(|found| found == json) { Ok(()) } else { save(&path, &json) };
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
        let values = &self.combinations[combination].values;
        let is_swept = |name: &str| self.manifest["sweep"][0][name].as_array().is_some_and(|list| list.len() > 1);
        let shown = self.axes.iter().zip(values).filter(|(name, value)| {
            **value != Datum::Null && (!["seed", "beta"].contains(&name.as_str()) || is_swept(name))
        });
        shown.map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join(" ")
    }
}

impl StoredCase {
    /// In words, when there is one.
    pub(crate) fn difference_from(&self, earlier: &StoredCase) -> Option<String> {
        let names = |case: &StoredCase| {
            case.parameters.as_object().into_iter().flat_map(|map| map.keys().cloned()).collect::<Vec<_>>()
        };
        let mut keys = names(self).into_iter().chain(names(earlier));
        if let Some(key) = keys.find(|key| self.parameters.get(key) != earlier.parameters.get(key)) {
            return Some(format!("the case's `{key}` has changed"));
        }
        match self.inputs.iter().zip(&earlier.inputs).find(|(now, then)| now.1 != then.1) {
            Some(((name, _), _)) => Some(format!("the input {name} has changed")),
            None => (self.inputs.len() != earlier.inputs.len()).then(|| "the set of input files has changed".into()),
        }
    }
}
