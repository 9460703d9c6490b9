//! Tables that are in files, or that a program holds.

use std::path::PathBuf;

use super::{Column, Knows, Sheet, rows};
use crate::{Error, Result, Table};

/// Where a table of errors, or the tables of a dispatch, are. Both kinds get the same checks.
#[derive(Debug, Clone)]
pub enum Input {
    /// A CSV, TSV, Parquet or xlsx file, or a folder.
    Path(PathBuf),
    /// One table of errors; or those of a dispatch, named as `solve --tables` names its files.
    Tables(Vec<Table>),
}

impl Input {
    /// For messages.
    pub(crate) fn name(&self) -> String {
        match self {
            Self::Path(path) => path.display().to_string(),
            Self::Tables(tables) => tables.first().map_or("the table", |table| &table.name).to_owned(),
        }
    }

    /// Where there should be just one.
    pub(crate) fn into_sheet(self, knows: Knows) -> Result<Sheet> {
        match self {
            Self::Path(path) => Sheet::read(&path, knows),
            Self::Tables(tables) => match <[Table; 1]>::try_from(tables) {
                Ok([table]) => Sheet::of_table(table),
                Err(tables) => Err(Error::input(format!("there are {} tables; give one", tables.len()))),
            },
        }
    }
}

impl Sheet {
    fn of_table(table: Table) -> Result<Self> {
        let (count, name) = (table.rows(), &table.name);
        if let Some((header, column)) = table.columns.iter().find(|(_, column)| column.rows() != count) {
            return Err(Error::input(format!(
                "{name}: the column `{header}` has {} rows and the first has {count}; give each the same number",
                column.rows()
            )));
        }
        let headers = table.columns.iter().map(|(header, _)| rows::trim(header).to_owned()).collect();
        let columns = table.columns.into_iter().map(|(_, column)| match column {
            crate::Column::Numbers(numbers) => Column::Numbers(numbers),
            crate::Column::Integers(cells) => {
                Column::Numbers(cells.into_iter().map(|cell| cell.map_or(f64::NAN, |whole| whole as f64)).collect())
            }
            crate::Column::Flags(cells) => {
                Column::Text(cells.iter().map(|cell| cell.map_or(String::new(), |flag| flag.to_string())).collect())
            }
            crate::Column::Texts(cells) => {
                Column::Text(cells.iter().map(|cell| cell.as_deref().map_or("", rows::trim)).collect())
            }
        });
        Ok(Self::new(name, headers, columns.collect(), count))
    }
}
