//! Tables as people save them, in CSV, TSV, Parquet or xlsx.

mod column;
mod delimited;
mod header;
mod number;
mod parquet;
pub(crate) mod parts;
mod rows;
mod sections;
mod source;
#[cfg(test)]
mod tests;
mod unit;
mod workbook;

use std::borrow::Cow;
use std::cell::OnceCell;
use std::collections::HashMap;
use std::fmt::Display;
use std::path::Path;

use column::{Column, Texts};
pub(crate) use header::{fold, split_unit};
use number::Reading;
use parts::Part;
pub use source::Input;
pub(crate) use unit::{POWER_SUFFIXES, Unit, without_power_suffix};

use super::{archive, listed, quoted};
use crate::{Error, Result};

/// Whether a folded column name is one that the caller looks for. The row with most of them is the header.
pub(crate) type Knows<'a> = &'a dyn Fn(&str) -> bool;

pub(crate) struct Sheet {
    /// The file, for messages.
    pub name: String,
    pub headers: Vec<String>,
    pub notes: Vec<String>,
    columns: Vec<Column>,
    rows: usize,
    /// The rows that are in view, if not all are.
    view: Option<Vec<u32>>,
    /// Where each row stands in the file; empty for Parquet.
    lines: Vec<u32>,
    /// The files of a folder that the rows came from; empty for a single file.
    parts: Vec<Part>,
    /// How many of the last columns come from the names of folders.
    partition_columns: usize,
    /// In a workbook, a percent sign is only the format of a share.
    pub is_workbook: bool,
    /// What separates cells, in a text file.
    delimiter: Option<u8>,
    by_name: OnceCell<HashMap<String, Vec<usize>>>,
    decimal_mark: OnceCell<Option<u8>>,
}

/// A cell that should hold a number.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Cell {
    Number(f64),
    /// Written with a percent sign, and already divided by 100.
    Percent(f64),
    /// Empty, or a mark such as `NA`.
    Missing,
}

impl Sheet {
    /// A file, or a folder of Parquet parts.
    pub(crate) fn read(path: &Path, knows: Knows) -> Result<Self> {
        if path.is_dir() {
            return parts::read(path);
        }
        Self::from_bytes(&path.display().to_string(), super::read_bytes(path)?, knows)
    }

    /// The contents decide the format, whatever the name.
    pub(crate) fn from_bytes(name: &str, bytes: Vec<u8>, knows: Knows) -> Result<Self> {
        let refuse = |what: &str| Err(Error::input(format!("{name}: {what}")));
        match &bytes[..] {
            _ if bytes.starts_with(&parquet::MAGIC) => parquet::read(name, bytes),
            [0xd0, 0xcf, 0x11, 0xe0, ..] => refuse("this is an old or locked Excel file; save it as .xlsx or CSV"),
            [0x1f, 0x8b, ..] => refuse("this file is compressed with gzip; unpack it first"),
            _ if archive::is_zip(&bytes) => workbook::read(name, &bytes, knows),
            _ => delimited::read(name, bytes, knows),
        }
    }

    fn new(name: &str, headers: Vec<String>, columns: Vec<Column>, rows: usize) -> Self {
        let (by_name, decimal_mark) = Default::default();
        let name = name.to_owned();
        Self {
            name,
            headers,
            notes: Vec::new(),
            columns,
            rows,
            view: None,
            lines: Vec::new(),
            parts: Vec::new(),
            partition_columns: 0,
            is_workbook: false,
            delimiter: None,
            by_name,
            decimal_mark,
        }
    }

    pub(crate) fn rows(&self) -> usize {
        self.view.as_ref().map_or(self.rows, Vec::len)
    }

    /// From now on the table seems to have only these rows, or all of them again. Messages keep the file's numbers.
    pub(crate) fn view(&mut self, rows: Option<Vec<u32>>) {
        self.view = rows;
    }

    fn stored_row(&self, row: usize) -> usize {
        self.view.as_ref().map_or(row, |view| view[row] as usize)
    }

    /// Whether a column comes from the names of folders, such as `year=2024`.
    pub(crate) fn is_partition(&self, column: usize) -> bool {
        column + self.partition_columns >= self.headers.len()
    }

    /// Letter case, punctuation and a unit in brackets do not matter.
    pub(crate) fn column(&self, name: &str) -> Result<Option<usize>> {
        let by_name = self.by_name.get_or_init(|| {
            let mut by_name = HashMap::<_, Vec<_>>::new();
            for (place, header) in self.headers.iter().enumerate() {
                header::keys(header).for_each(|key| by_name.entry(key).or_default().push(place));
            }
            by_name
        });
        match by_name.get(&fold(name)).map_or(&[][..], Vec::as_slice) {
            [] => Ok(None),
            &[place] if Unit::parse(split_unit(&self.headers[place]).1) == Some(Unit::OtherScale) => {
                Err(self.other_scale(place))
            }
            &[place] => Ok(Some(place)),
            &[first, second, ..] => {
                let (first, second) = (first + 1, second + 1);
                Err(self.error(format!(
                    "columns {first} and {second} are both named {}; remove or rename one",
                    quoted(name)
                )))
            }
        }
    }

    /// The first of several names that is there.
    pub(crate) fn any_column(&self, names: &[impl AsRef<str>]) -> Result<Option<usize>> {
        names.iter().find_map(|name| self.column(name.as_ref()).transpose()).transpose()
    }

    /// `what` completes "there is no column …".
    pub(crate) fn missing(&self, what: impl Display) -> Error {
        let found: Vec<String> =
            self.headers.iter().filter(|header| !header.is_empty()).map(|header| quoted(header)).collect();
        self.error(format!("there is no column {what} in the header ({}); add or rename one", listed(&found)))
    }

    /// The names in the header, spelt out in full so that they can be copied into a case.
    pub(crate) fn header_list(&self) -> String {
        const SHOWN: usize = 60;
        let names = self.headers.iter().filter(|header| !header.is_empty());
        let plain = |header: &String| header.chars().take(150).collect::<String>().replace(char::is_control, " ");
        let shown: Vec<String> = names.clone().take(SHOWN).map(|header| format!("`{}`", plain(header))).collect();
        match names.count() - shown.len() {
            0 => shown.join(", "),
            more => format!("{} and {more} more", shown.join(", ")),
        }
    }

    pub(crate) fn other_scale(&self, column: usize) -> Error {
        self.error(format!("the column {} is not in MW or MWh; convert it", quoted(&self.headers[column])))
    }

    pub(crate) fn error(&self, message: impl Display) -> Error {
        Error::input(format!("{}: {message}", self.name))
    }

    /// Rows count from 1 below the header; the line is what an editor or a spreadsheet shows.
    pub(crate) fn place(&self, row: usize, column: usize) -> String {
        let row = self.stored_row(row);
        let line = self.lines.get(row).map_or(String::new(), |line| format!(" (line {line})"));
        let part = self.parts.iter().rfind(|part| part.first_row <= row);
        let (name, row) = part.map_or((&self.name, row), |part| (&part.name, row - part.first_row));
        format!("{name}, row {}{line}, column {}", row + 1, quoted(&self.headers[column]))
    }

    pub(crate) fn error_at(&self, row: usize, column: usize, message: impl Display) -> Error {
        let place = self.place(row, column);
        // Whatever the cell was wanted for, this is what is wrong with it.
        if self.text(row, column) == workbook::UNCALCULATED {
            return Error::input(format!(
                "{place}: this formula has no result yet; open the workbook in a spreadsheet and save it"
            ));
        }
        Error::input(format!("{place}: {message}"))
    }

    pub(crate) fn text(&self, row: usize, column: usize) -> Cow<'_, str> {
        self.columns[column].text(self.stored_row(row))
    }

    pub(crate) fn cell(&self, row: usize, column: usize) -> Result<Cell> {
        let stored = self.stored_row(row);
        let reading = match &self.columns[column] {
            Column::Numbers(numbers) if numbers[stored].is_finite() => return Ok(Cell::Number(numbers[stored])),
            Column::Numbers(numbers) if numbers[stored].is_nan() => return Ok(Cell::Missing),
            Column::Numbers(_) | Column::Unreadable => Reading::Invalid,
            Column::Text(texts) => number::read(texts.get(stored)),
        };
        let refuse = |why: &str| Err(self.error_at(row, column, format!("{} {why}", quoted(&self.text(row, column)))));
        match reading {
            Reading::Plain(cell, _) => Ok(cell),
            Reading::Invalid => refuse("is not a number; correct the cell or remove the row"),
            Reading::Either { mark, decimal, grouped } => match self.decimal_mark() {
                Some(known) => Ok(if known == mark { decimal } else { grouped }),
                None => refuse(
                    "could have a decimal mark or a thousands separator; add a decimal digit or drop the separator",
                ),
            },
        }
    }

    /// A number that must be there.
    pub(crate) fn number(&self, row: usize, column: usize) -> Result<f64> {
        match self.cell(row, column)? {
            Cell::Number(number) | Cell::Percent(number) => Ok(number),
            Cell::Missing => Err(self.missing_at(row, column)),
        }
    }

    pub(crate) fn missing_at(&self, row: usize, column: usize) -> Error {
        self.missing_with(row, column, "give a number or remove the row")
    }

    pub(crate) fn missing_with(&self, row: usize, column: usize, remedy: &str) -> Error {
        let text = self.text(row, column);
        let what =
            if text.is_empty() { "the cell is empty".into() } else { format!("{} is not a number", quoted(&text)) };
        self.error_at(row, column, format!("{what}; {remedy}"))
    }

    /// Settles numbers such as `1,234` by the other numbers of the table, and else by its delimiter.
    fn decimal_mark(&self) -> Option<u8> {
        *self.decimal_mark.get_or_init(|| {
            let (mut sure, mut unsure) = ([false; 2], [false; 2]);
            for column in &self.columns {
                let Column::Text(texts) = column else { continue };
                for row in 0..self.rows {
                    match number::read(texts.get(row)) {
                        Reading::Plain(_, Some(mark)) => sure[usize::from(mark == b',')] = true,
                        Reading::Either { mark, .. } => unsure[usize::from(mark == b',')] = true,
                        _ => {}
                    }
                }
            }
            match (sure, unsure) {
                ([true, false], _) => Some(b'.'),
                ([false, true], _) => Some(b','),
                ([false, false], [_, false]) if self.delimiter != Some(b';') => Some(b'.'),
                ([false, false], [false, _]) if self.delimiter == Some(b';') => Some(b','),
                _ => None,
            }
        })
    }
}
