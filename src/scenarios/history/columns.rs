//! Which columns of a history hold actuals, forecasts and conditions.

use super::clock::{REPORT_COLUMNS, TIME_COLUMNS};
use crate::Result;
use crate::input::quoted;
use crate::input::table::{Cell, Sheet, fold, split_unit};
use crate::scenarios::file::LABELS;

/// These stand before or after the name of a region. `gen` and `stwpf` are ERCOT's words.
const ACTUAL: [&str; 2] = ["actual", "gen"];
const FORECAST: [&str; 2] = ["forecast", "stwpf"];

fn is_marked(name: &str, words: &[&str]) -> bool {
    words.iter().any(|word| name.starts_with(word) || name.ends_with(word))
}

pub(super) fn is_known(name: &str) -> bool {
    TIME_COLUMNS.contains(&name)
        || REPORT_COLUMNS.contains(&name)
        || is_marked(name, &ACTUAL)
        || is_marked(name, &FORECAST)
}

fn find(sheet: &Sheet, region: &str, words: &[&str]) -> Result<Option<usize>> {
    let names: Vec<String> =
        words.iter().flat_map(|word| [format!("{region}_{word}"), format!("{word}_{region}")]).collect();
    sheet.any_column(&names)
}

/// The regions that have a column of forecasts. ERCOT's total is not one of them.
pub(in crate::scenarios) fn regions(sheet: &Sheet) -> Vec<String> {
    let region = |header: &String| {
        let name = split_unit(header).0.to_lowercase();
        let rest = FORECAST.iter().find_map(|word| name.strip_prefix(word).or(name.strip_suffix(word)))?;
        Some(rest.trim_matches(|letter: char| !letter.is_alphanumeric()).to_owned())
    };
    sheet.headers.iter().filter_map(region).filter(|name| !["", "systemwide"].contains(&fold(name).as_str())).collect()
}

/// The column of actuals of each region, then that of forecasts of each.
pub(super) fn powers(sheet: &Sheet, regions: &[String]) -> Result<Vec<usize>> {
    let column = |words: &[&str], region: &String| {
        find(sheet, region, words)?.ok_or_else(|| sheet.missing(quoted(&format!("{region}_{}", words[0]))))
    };
    [ACTUAL, FORECAST].iter().flat_map(|words| regions.iter().map(|region| column(words, region))).collect()
}

/// The columns of numbers that are no time, no power and no count of the rows, with their names.
pub(super) fn conditions(sheet: &Sheet) -> Vec<(String, usize)> {
    // A forecast of the weather is a condition: only a region has actuals as well.
    let with_actuals = regions(sheet).into_iter().filter(|region| matches!(find(sheet, region, &ACTUAL), Ok(Some(_))));
    let forecasts: Vec<usize> = with_actuals.filter_map(|region| find(sheet, &region, &FORECAST).ok()?).collect();
    let named = sheet.headers.iter().zip(0..).map(|(header, column)| (split_unit(header).0.to_owned(), column));
    let is_condition = |(name, column): &(String, usize)| {
        let key = fold(name);
        let cells = || (0..sheet.rows().min(100)).map(|row| sheet.cell(row, *column));
        let counts_from =
            |first: f64| cells().zip(0..).all(|(cell, row)| cell == Ok(Cell::Number(first + f64::from(row))));
        let is_text = 2 * cells().filter(Result::is_err).count() > cells().count();
        let is_empty = (0..sheet.rows()).all(|row| sheet.text(row, *column).is_empty());
        let is_count = *column == 0 && (counts_from(0.0) || counts_from(1.0));
        let is_power = is_marked(&key, &ACTUAL) || forecasts.contains(column);
        !(LABELS.contains(&key.as_str())
            || TIME_COLUMNS.contains(&key.as_str())
            || is_power
            || is_text
            || is_empty
            || is_count)
    };
    named.filter(is_condition).collect()
}
