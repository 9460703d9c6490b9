//! A sample of relative forecast errors.

use super::pool::Taken;
use crate::{Error, Result};

/// Relative forecast errors: one value for each scenario and region.
#[derive(Debug, Clone)]
pub struct Scenarios {
    /// One column for each region, so that scans over scenarios vectorise.
    columns: Vec<Vec<f64>>,
    len: usize,
    provenance: Provenance,
    notes: Vec<String>,
}

/// Where a sample comes from, which decides what must be checked before it can be certified.
#[derive(Debug, Clone)]
pub(crate) enum Provenance {
    /// Independent by construction.
    Distribution,
    /// Columns that a program handed over.
    Given,
    /// All rows of a scenario file, in their order.
    File,
    /// Some of the records of a case's `[errors]`.
    Pool(Taken),
}

/// Samples are equal when their errors are, wherever they come from.
impl PartialEq for Scenarios {
    fn eq(&self, other: &Self) -> bool {
        self.len == other.len && self.columns == other.columns
    }
}

impl Scenarios {
    /// Takes one column of errors for each region, in the order of the case's regions.
    pub fn from_columns(columns: Vec<Vec<f64>>) -> Result<Self> {
        let len = columns.first().map_or(0, Vec::len);
        for (region, column) in columns.iter().enumerate() {
            let region = region + 1;
            if column.len() != len {
                let found = column.len();
                return Err(Error::input(format!(
                    "region {region} has {found} scenarios and region 1 has {len}; give each the same number"
                )));
            }
            if let Some(row) = column.iter().position(|error| !error.is_finite()) {
                let row = row + 1;
                return Err(Error::input(format!("scenario {row}, region {region}: give a finite number")));
            }
        }
        Ok(Self::from_checked(columns))
    }

    /// For columns known to be finite and of one length.
    pub(crate) fn from_checked(columns: Vec<Vec<f64>>) -> Self {
        Self { len: columns.first().map_or(0, Vec::len), columns, provenance: Provenance::Given, notes: Vec::new() }
    }

    pub(crate) fn described(self, provenance: Provenance, notes: Vec<String>) -> Self {
        Self { provenance, notes, ..self }
    }

    pub(crate) fn noting(mut self, note: Option<String>) -> Self {
        self.notes.extend(note);
        self
    }

    pub(crate) fn provenance(&self) -> &Provenance {
        &self.provenance
    }

    /// What reading or drawing them had to say, such as that a column of the file was not used.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The number of scenarios.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there is no scenario.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The errors of each region.
    pub fn columns(&self) -> &[Vec<f64>] {
        &self.columns
    }

    pub(crate) fn row(&self, index: usize) -> Vec<f64> {
        self.columns.iter().map(|column| column[index]).collect()
    }

    /// The same sample with each region's errors held within its range.
    pub(crate) fn clamped(&self, ranges: impl Iterator<Item = [f64; 2]>) -> Self {
        let mut clamped = self.clone();
        for (column, [least, most]) in clamped.columns.iter_mut().zip(ranges) {
            column.iter_mut().for_each(|error| *error = error.max(least).min(most));
        }
        clamped
    }

    pub(crate) fn select(&self, indices: &[usize]) -> Self {
        let pick = |column: &Vec<f64>| indices.iter().map(|&index| column[index]).collect();
        Self { len: indices.len(), ..Self::from_checked(self.columns.iter().map(pick).collect()) }
    }
}
