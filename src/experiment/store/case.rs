//! A case as `run.json` keeps it, and how two of them compare.

use serde::{Deserialize, Serialize};

use crate::Result;
use crate::experiment::Datum;
use crate::experiment::cell::Key;
use crate::study::case::{CORRECTIONS, Case, CaseFile, Correction, InputCache, without_defaults};

/// A case with the values of the axes in place.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct StoredCase {
    pub parameters: serde_json::Value,
    /// The role and SHA-256 of each file.
    pub inputs: Vec<(String, String)>,
    pub regions: Vec<String>,
    pub buses: Datum,
    /// The first release hashed `[errors]` as it was spelt. These are the hashes of this case's earlier spellings.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub earlier_spellings: Vec<Key>,
    /// Only a backtest has these: what its report must say of the way in which the history is used.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub assumptions: Option<Vec<String>>,
}

impl StoredCase {
    pub(crate) fn of(file: &CaseFile, case: &Case, cache: &InputCache) -> Result<StoredCase> {
        let identity = file.identity(case, cache)?;
        Ok(StoredCase {
            parameters: identity.parameters,
            inputs: identity.inputs,
            regions: case.region_names(),
            buses: Datum::Integer(case.grid.buses.len() as i64),
            earlier_spellings: Vec::new(),
            assumptions: None,
        })
    }

    pub(crate) fn is_backtest(&self) -> bool {
        self.assumptions.is_some()
    }

    /// The same for every spelling of the case.
    pub(crate) fn key(&self) -> Key {
        let mut parameters = without_defaults(&self.parameters);
        if !self.is_backtest() {
            return Key::of(&(parameters, &self.inputs));
        }
        // Each interval adds what it uses of the history and of the load, so that later records leave it alone.
        if let Some(parameters) = parameters.as_object_mut() {
            parameters.retain(|key, _| !["errors", "load"].contains(&key.as_str()));
        }
        Key::of(&parameters)
    }

    /// The keys under which the first release may have stored this case, that of its own spelling first.
    pub(crate) fn spellings(&self) -> Vec<Key> {
        [&[Key::of(&(&self.parameters, &self.inputs))], &self.earlier_spellings[..]].concat()
    }

    /// The oldest runs in format 1 hashed the inputs without their roles.
    pub(crate) fn oldest_key(&self) -> Key {
        Key::of(&(&self.parameters, self.inputs.iter().map(|(_, hash)| hash).collect::<Vec<_>>()))
    }

    /// What the user has changed, in words.
    pub(crate) fn difference_from(&self, earlier: &StoredCase) -> Option<String> {
        let [now, then] = [self, earlier].map(|case| without_defaults(&case.parameters));
        let mut keys = [&now, &then].into_iter().filter_map(|case| case.as_object()).flat_map(|case| case.keys());
        if let Some(key) = keys.find(|key| *key != CORRECTIONS && now.get(key) != then.get(key)) {
            return Some(format!("the case's `{key}` has changed"));
        }
        match self.inputs.iter().zip(&earlier.inputs).find(|(now, then)| now.1 != then.1) {
            Some(((name, _), _)) => Some(format!("the input {name} has changed")),
            None => (self.inputs.len() != earlier.inputs.len()).then(|| "the set of input files has changed".into()),
        }
    }

    /// What scedlab has changed, in words.
    pub(crate) fn corrections_since(&self, earlier: &StoredCase) -> Option<String> {
        let is_new =
            |correction: &Correction| correction.is_in(&self.parameters) && !correction.is_in(&earlier.parameters);
        corrected(Correction::ALL.into_iter().filter(is_new))
    }
}

/// Such as `scedlab has corrected how files of costs are read`.
pub(crate) fn corrected(corrections: impl Iterator<Item = Correction>) -> Option<String> {
    let subjects: Vec<&str> = corrections.map(|correction| correction.subject).collect();
    (!subjects.is_empty()).then(|| format!("scedlab has corrected {}", subjects.join(", and ")))
}
