//! The tables of each cell's dispatch, as `dispatch/TABLE/CELL.parquet`.
//!
//! They are no part of a cell's identity. A cell is solved again only if a table that is asked for is missing.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::{Cell, parquet, save};
use crate::input::settings::{Setting, Value};
use crate::study::{Case, DISPATCH_TABLES, Outcome, RESERVE_COLUMNS};
use crate::{Column, Result};

const FOLDER: &str = "dispatch";

pub(crate) struct KeptTables {
    folder: PathBuf,
    /// Each table that is asked for, with the cells that had it when the folder was opened.
    tables: Vec<(&'static str, HashSet<Cell>)>,
}

impl KeptTables {
    /// Reads `keep_tables`: true for all, or some names.
    pub(super) fn read_names(setting: &Setting) -> Result<Vec<&'static str>> {
        let names = DISPATCH_TABLES.map(|(name, _)| (name, name));
        match setting.value {
            Value::Flag(all) => Ok(names.iter().map(|(name, _)| *name).filter(|_| all).collect()),
            _ => setting.items().iter().map(|item| item.choice(&names)).collect(),
        }
    }

    pub(super) fn open(results: &Path, names: &[&'static str]) -> Self {
        let folder = results.join(FOLDER);
        let cells = |name: &str| {
            let files = folder.join(name).read_dir().into_iter().flatten().flatten();
            files.filter_map(|file| file.file_name().to_str()?.strip_suffix(".parquet")?.parse().ok()).collect()
        };
        Self { tables: names.iter().map(|name| (*name, cells(name))).collect(), folder }
    }

    /// For a cell of `case` that has a dispatch.
    pub(super) fn lacks(&self, case: &Case, cell: Cell) -> bool {
        self.tables.iter().any(|(name, cells)| case.has_table(name) && !cells.contains(&cell))
    }

    pub(super) fn write(&self, case: &Case, cell: Cell, outcome: &Outcome) -> Result<()> {
        for mut table in self.tables.iter().filter_map(|(name, _)| outcome.table(case, name)) {
            let rows = table.rows();
            // All files of a table have the same columns, so that their folder reads as one.
            if table.name == "units" && case.rules.reserve_price.is_none() {
                table.columns.extend(RESERVE_COLUMNS.map(|name| (name.into(), Column::Numbers(vec![f64::NAN; rows]))));
            }
            table.columns.insert(0, ("cell".into(), Column::Texts(vec![Some(cell.to_string()); rows])));
            save(&self.folder.join(&table.name).join(format!("{cell}.parquet")), &parquet::encode(table, None)?)?;
        }
        Ok(())
    }
}
