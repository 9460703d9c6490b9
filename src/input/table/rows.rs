//! Gathers the rows below a header into a sheet.

use super::number::{self, Reading};
use super::{Column, Sheet, Texts, Unit, fold, split_unit};
use crate::input::limits::{self, COLUMNS, FILE_BYTES, VALUES};
use crate::input::quoted;
use crate::input::time::{Stamp, ZoneName};
use crate::{Error, Result};

/// First cells of rows that summarise the others, and would pass for data.
const SUMMARIES: [&str; 12] =
    ["total", "totals", "grand total", "sum", "mean", "average", "avg", "median", "min", "max", "std", "stdev"];

pub(super) struct Rows {
    name: String,
    headers: Vec<String>,
    /// The row of units below the header, if there is one.
    units: Vec<String>,
    notes: Vec<String>,
    columns: Vec<Texts>,
    lines: Vec<u32>,
    /// Whether the last row was the header again, as in files that were joined.
    is_below_header: bool,
    bytes: u64,
}

pub(super) fn trim(cell: &str) -> &str {
    let is_plain = |byte: Option<&u8>| byte.is_some_and(|byte| (b'#'..=b'z').contains(byte));
    if is_plain(cell.as_bytes().first()) && is_plain(cell.as_bytes().last()) {
        return cell;
    }
    cell.trim_matches(|letter: char| letter.is_whitespace() || matches!(letter, '"' | '\u{feff}' | '\u{200b}'))
}

fn without_brackets(cell: &str) -> &str {
    cell.trim_matches(['(', ')', '[', ']', '（', '）', ' '])
}

/// Whether this is a row of units below the header, such as `UTC, MW, MW, °C`. A dash stands for no unit.
fn is_units<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> bool {
    const OTHER_UNITS: [&str; 9] = ["°c", "°f", "degc", "degf", "m/s", "km/h", "hpa", "w/m2", "w/m²"];
    let is_unit = |cell: &str| {
        let unit = without_brackets(cell);
        let is_zone = || matches!(ZoneName::split_off(unit), (rest, Some(_)) if fold(&rest).is_empty());
        cell.starts_with('[')
            || Unit::parse(unit).is_some()
            || OTHER_UNITS.contains(&&*unit.to_lowercase())
            || is_zone()
    };
    let is_value = |cell: &str| !matches!(number::read(cell), Reading::Invalid) || Stamp::parse(cell).is_some();
    let mut stated = cells.filter(|cell| !number::is_dashes(without_brackets(cell)));
    stated.clone().next().is_none() || !stated.clone().any(is_value) && stated.any(is_unit)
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
        Ok(Self {
            name: name.to_owned(),
            headers,
            units: Vec::new(),
            notes: Vec::new(),
            columns,
            lines: Vec::new(),
            is_below_header: false,
            bytes: 0,
        })
    }

    /// Passes over empty rows, comments, the end of a Markdown block, and the header when it comes again.
    pub fn push<'a>(&mut self, line: u32, cells: impl Iterator<Item = &'a str> + Clone) -> Result<()> {
        let mut cells = cells.map(trim);
        let Some(first) = cells.clone().find(|cell| !cell.is_empty()) else { return Ok(()) };
        let repeats = |row: &[String]| cells.clone().take(self.headers.len()).eq(row.iter().map(String::as_str));
        let refuse = |why: String| Err(Error::input(format!("{}, line {line}: {why}", self.name)));
        if !first.starts_with(|letter: char| letter.is_ascii_digit() || letter == '-') || number::is_dashes(first) {
            let is_header = repeats(&self.headers);
            let is_below_header = std::mem::replace(&mut self.is_below_header, is_header);
            let is_comment = first.starts_with("# ") || first == "#" || first == "```";
            if is_comment || is_header || is_below_header && repeats(&self.units) {
                return Ok(());
            }
            if self.lines.is_empty() && self.units.is_empty() && is_units(cells.clone()) {
                self.units = cells.take(self.headers.len()).map(str::to_owned).collect();
                // Bare dashes could be a row of missing values as well.
                if self.units.iter().all(|unit| number::is_dashes(unit)) {
                    self.notes
                        .push(format!("{}, line {line}: this row of dashes is taken for a row of units", self.name));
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
        self.is_below_header = false;
        check_size(&self.name, self.lines.len(), self.columns.len())
    }

    pub fn finish(mut self) -> Sheet {
        for (header, unit) in self.headers.iter_mut().zip(&self.units) {
            let unit = without_brackets(unit);
            if !number::is_dashes(unit) && !split_unit(header).1.eq_ignore_ascii_case(unit) {
                *header = format!("{header} ({unit})").trim_start().to_owned();
            }
        }
        let columns = self.columns.into_iter().map(Column::Text).collect();
        let sheet = Sheet::new(&self.name, self.headers, columns, self.lines.len());
        Sheet { lines: self.lines, notes: self.notes, ..sheet }
    }
}
