//! Which columns of a history hold actuals, forecasts and conditions.

use std::collections::HashSet;

use super::clock::is_time_name;
use crate::Result;
use crate::input::quoted;
use crate::input::table::{Cell, POWER_SUFFIXES, Sheet, fold, split_unit, without_power_suffix};
use crate::scenarios::file::LABELS;

/// These stand before or after the name of a region. `gen` and `stwpf` are ERCOT's words.
const ACTUAL: [&str; 2] = ["actual", "gen"];
const FORECAST: [&str; 2] = ["forecast", "stwpf"];
/// The region of a table whose columns are just `actual` and `forecast`, when no case names it.
const ONLY_REGION: &str = "wind";

fn is_marked(name: &str, words: &[&str]) -> bool {
    words.iter().any(|word| name.starts_with(word) || name.ends_with(word))
}

/// The names that a region's column can have. An empty region gives the plain words.
fn names(region: &str, words: &[&str]) -> Vec<String> {
    let plain = || words.iter().flat_map(|word| [format!("{region}_{word}"), format!("{word}_{region}")]);
    let with_units = POWER_SUFFIXES.iter().flat_map(|unit| plain().map(move |name| format!("{name}_{unit}")));
    plain().chain(with_units).collect()
}

/// Tells whether a folded name is one that the header of a history has. The names of the regions, where they are
/// known, tell the code page too.
pub(super) fn knows(regions: &[String]) -> impl Fn(&str) -> bool {
    let regions: Vec<String> = regions.iter().map(|region| fold(region)).collect();
    let is_ascii = regions.iter().all(|region| region.is_ascii());
    move |name| {
        let is_spelt_right = is_ascii || regions.iter().any(|region| name.contains(region));
        let bare = POWER_SUFFIXES.iter().find_map(|unit| name.strip_suffix(unit)).unwrap_or(name);
        is_time_name(name) || is_spelt_right && (is_marked(bare, &ACTUAL) || is_marked(bare, &FORECAST))
    }
}

fn find(sheet: &Sheet, region: &str, words: &[&str]) -> Result<Option<usize>> {
    sheet.any_column(&names(region, words))
}

fn has_plain_pair(sheet: &Sheet) -> bool {
    [ACTUAL, FORECAST].iter().all(|words| !matches!(find(sheet, "", words), Ok(None)))
}

/// The regions that have a column of forecasts. ERCOT's total is not one of them.
pub(in crate::scenarios) fn regions(sheet: &Sheet) -> Vec<String> {
    let region = |header: &String| {
        let name = without_power_suffix(split_unit(header).0).0.to_lowercase();
        let rest = FORECAST.iter().find_map(|word| name.strip_prefix(word).or(name.strip_suffix(word)))?;
        Some(rest.trim_matches(|letter: char| !letter.is_alphanumeric()).to_owned())
    };
    let mut seen = HashSet::from([String::new(), "systemwide".to_owned()]);
    let regions: Vec<String> = sheet.headers.iter().filter_map(region).filter(|name| seen.insert(fold(name))).collect();
    // Beside the plain pair, `temperature_forecast` is no region.
    if has_plain_pair(sheet) && !regions.iter().any(|region| has_actuals(sheet, region)) {
        return vec![ONLY_REGION.to_owned()];
    }
    regions
}

fn has_actuals(sheet: &Sheet, region: &str) -> bool {
    !matches!(find(sheet, region, &ACTUAL), Ok(None))
}

/// The column of actuals of each region, then that of forecasts of each. One region needs no name in them.
pub(super) fn powers(sheet: &Sheet, regions: &[String]) -> Result<Vec<usize>> {
    // Beside the columns of other regions, the plain pair is likely their total.
    let is_plain = has_plain_pair(sheet) && self::regions(sheet) == [ONLY_REGION];
    let column = |words: &[&str], region: &String| match find(sheet, region, words)? {
        Some(column) => Ok(column),
        None if is_plain
            && regions.len() == 1
            && let Some(column) = find(sheet, "", words)? =>
        {
            Ok(column)
        }
        None => Err(sheet.missing(quoted(&format!("{region}_{}", words[0])))),
    };
    [ACTUAL, FORECAST].iter().flat_map(|words| regions.iter().map(|region| column(words, region))).collect()
}

/// What the columns of a table are, beside those of its times and of the case's regions.
#[derive(Default)]
pub(super) struct Others {
    /// The name and the place of each column of numbers that is no power and no count of the rows.
    pub conditions: Vec<(String, usize)>,
    /// The headers of the rest, if they hold more than labels of the rows.
    pub unused: Vec<String>,
}

/// `taken` are the columns that have a use already.
pub(super) fn others(sheet: &Sheet, taken: &[usize]) -> Others {
    // A forecast of the weather is a condition: only a region has actuals as well.
    let with_actuals = regions(sheet).into_iter().filter(|region| has_actuals(sheet, region));
    let powers = with_actuals.flat_map(|region| [ACTUAL, FORECAST].map(|words| find(sheet, &region, &words)));
    let powers: Vec<usize> = powers.flatten().flatten().collect();
    let mut others = Others::default();
    for (column, header) in sheet.headers.iter().enumerate().filter(|(column, _)| !taken.contains(column)) {
        let name = split_unit(header).0;
        let key = fold(name);
        let cells = || (0..sheet.rows().min(100)).map(|row| sheet.cell(row, column));
        let counts_from =
            |first: f64| cells().zip(0..).all(|(cell, row)| cell == Ok(Cell::Number(first + f64::from(row))));
        let is_count = column == 0 && (counts_from(0.0) || counts_from(1.0));
        if LABELS.contains(&key.as_str()) || is_count {
            continue;
        }
        let is_text = 2 * cells().filter(Result::is_err).count() > cells().count();
        let is_empty =
            (0..sheet.rows()).all(|row| !matches!(sheet.cell(row, column), Ok(Cell::Number(_) | Cell::Percent(_))));
        let is_power = is_marked(&key, &ACTUAL) || powers.contains(&column);
        if is_power || is_text || is_empty || sheet.is_partition(column) {
            others.unused.push(header.clone());
        } else {
            others.conditions.push((name.to_owned(), column));
        }
    }
    others
}
