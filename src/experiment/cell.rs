//! The unit of work, its name, and what is kept of its outcome.

use std::fmt;
use std::str::FromStr;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::Datum;
use crate::study::{COLUMNS, Case, Outcome, Status};
use crate::{Error, Result};

/// 96 bits of a hash of all that decides a result, but for the repetition.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(crate) struct Key(u128);

impl Key {
    pub(super) fn of(description: &impl Serialize) -> Self {
        let digest = Sha256::digest(serde_json::to_vec(description).expect("plain data"));
        Self(digest[..12].iter().fold(0, |key, &byte| key << 8 | u128::from(byte)))
    }
}

impl From<Key> for String {
    fn from(key: Key) -> Self {
        format!("{:024x}", key.0)
    }
}

impl TryFrom<String> for Key {
    type Error = std::num::ParseIntError;

    fn try_from(text: String) -> std::result::Result<Self, Self::Error> {
        u128::from_str_radix(&text, 16).map(Self)
    }
}

/// One repetition of one combination of the axes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Cell {
    pub key: Key,
    pub repetition: u64,
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:024x}-{}", self.key.0, self.repetition)
    }
}

impl FromStr for Cell {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parse = |(key, repetition): (&str, &str)| {
            Some(Self { key: Key(u128::from_str_radix(key, 16).ok()?), repetition: repetition.parse().ok()? })
        };
        let cell = text.split_once('-').and_then(parse);
        cell.ok_or_else(|| {
            Error::input(format!("`{text}` is no cell; copy one from the `cell` column of cells.parquet"))
        })
    }
}

/// The stored outcome of a cell.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Record {
    /// One for each of `COLUMNS`.
    pub values: Vec<Datum>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub points: Option<Box<Points>>,
}

/// The sample of a cell and some fresh draws, each with the name of its role.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Points {
    pub regions: Vec<String>,
    pub points: Vec<(String, Vec<f64>)>,
}

pub(super) fn column_index(name: &str) -> Option<usize> {
    COLUMNS.iter().position(|column| column.name == name)
}

static STATUS: LazyLock<usize> = LazyLock::new(|| column_index("status").expect("a column"));
static REASON: LazyLock<usize> = LazyLock::new(|| column_index("reason").expect("a column"));
static UNTRIED: LazyLock<usize> = LazyLock::new(|| column_index("untried").expect("a column"));

impl Record {
    pub(super) fn of(case: &Case, outcome: Outcome) -> Self {
        // `collect` would keep the far larger allocation of the columns.
        let mut values = Vec::with_capacity(COLUMNS.len());
        values.extend(outcome.columns().into_iter().map(|(_, value)| Datum::from(value)));
        let points = (!outcome.points.is_empty()).then(|| {
            let regions = case.region_names();
            let points = outcome.points.into_iter().map(|point| (point.role.name().to_owned(), point.errors));
            Box::new(Points { regions, points: points.collect() })
        });
        Self { values, points }
    }

    pub(super) fn failed(reason: &str) -> Self {
        let mut values = vec![Datum::Null; COLUMNS.len()];
        values[*STATUS] = Datum::Text(Status::Failed.name().into());
        values[*REASON] = Datum::Text(reason.into());
        Self { values, points: None }
    }

    /// A status that this scedlab does not know counts as a failure, so that the cell is solved again.
    pub(crate) fn status(&self) -> Status {
        let name = self.values[*STATUS].text();
        Status::ALL.into_iter().find(|status| Some(status.name()) == name).unwrap_or(Status::Failed)
    }

    pub(crate) fn reason(&self) -> &str {
        self.values[*REASON].text().unwrap_or("")
    }

    /// Why an interval of a backtest could not be tried.
    pub(crate) fn untried(&self) -> Option<&str> {
        self.values[*UNTRIED].text()
    }

    /// Other failed and skipped cells depend on the machine, so the next run tries them again.
    pub(crate) fn is_final(&self) -> bool {
        self.is_settled() || self.untried().is_some()
    }

    /// Whether it says that there is a dispatch, or that there is none.
    pub(crate) fn is_settled(&self) -> bool {
        matches!(self.status(), Status::Optimal | Status::Infeasible)
    }
}
