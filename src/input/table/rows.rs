//! Gathers the rows below a header into a sheet.

use super::{Column, Sheet, Texts};
use crate::input::limits::{self, COLUMNS, FILE_BYTES, VALUES};
use crate::input::quoted;
use crate::{Error, Result};

/// First cells of rows that summarise the others, and would pass for data.
const SUMMARIES: [&str; 12] =
    ["total", "totals", "grand total", "sum", "mean", "average", "avg", "median", "min", "max", "std", "stdev"];

pub(super) struct Rows {
    name: String,
    headers: Vec<String>,
    columns: Vec<Texts>,
    lines: Vec<u32>,
    bytes: u64,
}

pub(super) fn trim(cell: &str) -> &str {
    let is_plain = |byte: Option<&u8>| byte.is_some_and(|byte| (b'#'..=b'z').contains(byte));
    if is_plain(cell.as_bytes().first()) && is_plain(cell.as_bytes().last()) {
        return cell;
    }
    cell.trim_matches(|letter: char| letter.is_whitespace() || matches!(letter, '"' | '\u{feff}' | '\u{200b}'))
}

/// Whether this is a row of units below the header, such as `UTC, MW, MW, °C`.
fn is_units<'a>(cells: impl Iterator<Item = &'a str>) -> bool {
    const UNITS: [&str; 10] = ["mw", "%", "pu", "p.u.", "share", "utc", "°c", "°f", "m/s", "$/mwh"];
    let is_unit = |cell: &str| UNITS.contains(&cell.trim_matches(['(', ')', '[', ']']).to_lowercase().as_str());
    let mut stated = cells.filter(|cell| !matches!(*cell, "" | "-")).peekable();
    stated.peek().is_some() && stated.all(is_unit)
}

pub(super) fn check_size(name: &str, rows: usize, columns: usize) -> Result<()> {
    let limit = match (columns > COLUMNS, rows.saturating_mul(columns) > VALUES) {
        (true, _) => format!("{COLUMNS} columns"),
        (_, true) => format!("{VALUES} cells"),
        _ => return Ok(()),
    };
    Err(Error::input(format!("{name}: the table is larger than the limit of {limit}; use a part of it")))
}

pub(super) fn check_text(name: &str, bytes: u64) -> Result<()> {
    if bytes > FILE_BYTES {
        let limit = limits::in_words(FILE_BYTES);
        return Err(Error::input(format!("{name}: the table's text passes the limit of {limit}; use a part of it")));
    }
    Ok(())
}

impl Rows {
    pub fn new(name: &str, mut headers: Vec<String>) -> Result<Self> {
        while headers.last().is_some_and(String::is_empty) {
            headers.pop();
        }
        if headers.is_empty() {
            return Err(Error::input(format!("{name}: the table is empty; give a header and rows of values")));
        }
        check_size(name, 0, headers.len())?;
        let columns = headers.iter().map(|_| Texts::default()).collect();
        Ok(Self { name: name.to_owned(), headers, columns, lines: Vec::new(), bytes: 0 })
    }

    /// Passes over empty rows, comments, and the header when it comes again.
    pub fn push<'a>(&mut self, line: u32, cells: impl Iterator<Item = &'a str> + Clone) -> Result<()> {
        let mut cells = cells.map(trim);
        let Some(first) = cells.clone().find(|cell| !cell.is_empty()) else { return Ok(()) };
        let is_header = || cells.clone().take(self.headers.len()).eq(self.headers.iter().map(String::as_str));
        let refuse = |why: String| Err(Error::input(format!("{}, line {line}: {why}", self.name)));
        if !first.starts_with(|letter: char| letter.is_ascii_digit() || letter == '-') || first == "-" {
            if first.starts_with("# ") || first == "#" || is_header() {
                return Ok(());
            }
            if self.lines.is_empty() && is_units(cells.clone()) {
                for (header, unit) in self.headers.iter_mut().zip(cells).filter(|(_, unit)| !matches!(*unit, "" | "-"))
                {
                    *header += &format!(" ({})", unit.trim_matches(['(', ')', '[', ']']));
                }
                return Ok(());
            }
            if !self.lines.is_empty()
                && SUMMARIES.iter().any(|word| word.eq_ignore_ascii_case(first.trim_end_matches(':')))
            {
                return refuse(format!("the row {} looks like a summary of the others; remove it", quoted(first)));
            }
        }
        for (column, cell) in self.columns.iter_mut().zip(&mut cells) {
            self.bytes += cell.len() as u64;
            check_text(&self.name, self.bytes)?;
            column.set(self.lines.len(), cell);
        }
        if cells.any(|cell| !cell.is_empty()) {
            let (row, width) = (self.lines.len() + 1, self.headers.len());
            return refuse(format!(
                "row {row} has more cells than the {width} of the header; name every column, and with decimal commas \
                 separate the cells by semicolons"
            ));
        }
        self.lines.push(line);
        check_size(&self.name, self.lines.len(), self.columns.len())
    }

    pub fn finish(self) -> Sheet {
        let columns = self.columns.into_iter().map(Column::Text).collect();
        let sheet = Sheet::new(&self.name, self.headers, columns, self.lines.len());
        Sheet { lines: self.lines, ..sheet }
    }
}
