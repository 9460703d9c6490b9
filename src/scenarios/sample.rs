//! A sample of relative forecast errors.

use crate::{Error, Result};

/// Relative forecast errors: one value for each scenario and region.
#[derive(Debug, Clone, PartialEq)]
pub struct Scenarios {
    /// One column for each region, so that scans over scenarios vectorise.
    columns: Vec<Vec<f64>>,
    len: usize,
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
        Ok(Self { columns, len })
    }

    /// For columns known to be finite and of one length.
    pub(crate) fn from_checked(columns: Vec<Vec<f64>>) -> Self {
        Self { len: columns.first().map_or(0, Vec::len), columns }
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

    pub(crate) fn select(&self, indices: &[usize]) -> Self {
        let pick = |column: &Vec<f64>| indices.iter().map(|&index| column[index]).collect();
        Self { columns: self.columns.iter().map(pick).collect(), len: indices.len() }
    }
}
