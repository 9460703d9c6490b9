//! Scenario files: a row for each scenario and a column for each region.

use std::collections::HashSet;

use super::{Context, ErrorBasis, RegionKind, Scenarios};
use crate::input::table::{Cell, Sheet, Unit, fold, split_unit};
use crate::input::{counted, listed, quoted};
use crate::{Input, Result};

/// Folded names of columns that only label the rows.
pub(super) const LABELS: [&str; 17] = [
    "",
    "index",
    "id",
    "n",
    "no",
    "row",
    "scenario",
    "sample",
    "time",
    "date",
    "datetime",
    "timestamp",
    "hour",
    "unnamed0",
    "indexlevel0",
    "note",
    "notes",
];

/// What the numbers in a scenario file are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ScenarioUnit {
    Share,
    Percent,
    Megawatt,
}

impl ScenarioUnit {
    pub(crate) const NAMES: [(&str, Self); 4] =
        [("share", Self::Share), ("percent", Self::Percent), ("MW", Self::Megawatt), ("mw", Self::Megawatt)];

    fn of_header(sheet: &Sheet, column: usize) -> Result<Option<Self>> {
        let header = &sheet.headers[column];
        match Unit::of_header(header) {
            Some(Unit::Share) => Ok(Some(Self::Share)),
            Some(Unit::Megawatt) => Ok(Some(Self::Megawatt)),
            Some(Unit::Percent) => Ok(Some(Self::Percent)),
            Some(Unit::MegawattHour) => Err(sheet.error(format!(
                "the column {} is in MWh, and a scenario has no length of time; divide it by the hours of an interval, \
                 and mark it `(MW)`",
                quoted(header)
            ))),
            Some(Unit::OtherScale) => Err(sheet.other_scale(column)),
            Some(Unit::PerUnit) | None => Ok(None),
        }
    }
}

/// The table's errors as shares, in the order of the regions, with notes on them.
pub(crate) fn read_scenarios(input: Input, context: &Context) -> Result<(Scenarios, Vec<String>)> {
    let names: HashSet<String> = context.regions.iter().map(|region| fold(region)).collect();
    from_sheet(&input.into_sheet(&|name| names.contains(name))?, context)
}

/// The names of the columns that are not labels.
pub(super) fn regions_of(sheet: &Sheet) -> Vec<String> {
    let own = sheet.headers.iter().enumerate().filter(|(column, _)| !sheet.is_partition(*column));
    let names = own.map(|(_, header)| split_unit(header).0);
    names.filter(|name| !LABELS.contains(&fold(name).as_str())).map(str::to_owned).collect()
}

pub(super) fn from_sheet(sheet: &Sheet, context: &Context) -> Result<(Scenarios, Vec<String>)> {
    let find = |region: &String| {
        sheet.column(region)?.ok_or_else(|| sheet.missing(format!("for the region {}", quoted(region))))
    };
    let places: Vec<usize> = context.regions.iter().map(find).collect::<Result<_>>()?;
    if sheet.rows() == 0 {
        return Err(sheet.error("there is no scenario below the header; add at least one row"));
    }
    if !places.contains(&0) {
        check_last_labels(sheet)?;
    }
    let columns = places.iter().enumerate().map(|(region, &place)| shares(sheet, place, region, context));
    let scenarios = Scenarios::from_checked(columns.collect::<Result<_>>()?);

    let mut notes = sheet.notes.clone();
    let used: HashSet<usize> = places.iter().copied().collect();
    let unused = sheet.headers.iter().enumerate().filter(|(place, _)| !used.contains(place)).map(|(_, header)| header);
    let unused = unused.filter(|header| !LABELS.contains(&fold(split_unit(header).0).as_str()));
    let unused: Vec<String> = unused.map(|header| quoted(header)).collect();
    if !unused.is_empty() {
        notes.push(format!("{}: columns that name no region are not used: {}", sheet.name, listed(&unused)));
    }
    if let Some((count, row, region)) = impossible_errors(&scenarios, context) {
        let (place, count) = (sheet.place(row, places[region]), counted(count, "scenario", "scenarios"));
        let why = match (context.basis_of(region), context.kind_of(region)) {
            (ErrorBasis::Capacity, _) => "beyond ±100 % is larger than the capacity",
            (ErrorBasis::Forecast, RegionKind::Load) => "below -100 % is a negative load",
            (ErrorBasis::Forecast, _) => "below -100 % is a negative output",
        };
        let fate = if context.clip { "it is clipped" } else { "it is kept as it is" };
        notes.push(format!("{place}: an error {why}; {fate} ({count} in all)"));
    }
    Ok((scenarios, notes))
}

/// Where the first column numbers or dates the rows, last rows that it does not are sums or the like.
fn check_last_labels(sheet: &Sheet) -> Result<()> {
    let is_numbered = |row: &usize| sheet.text(*row, 0).starts_with(|letter: char| letter.is_ascii_digit());
    let numbered = (0..sheet.rows()).take_while(is_numbered).count();
    let others = numbered..sheet.rows();
    if numbered >= 2 && (1..=10).contains(&others.len()) && !others.into_iter().any(|row| is_numbered(&row)) {
        let why =
            "this row is not numbered or dated as those above are, so it looks like a summary; remove or label it";
        return Err(sheet.error_at(numbered, 0, why));
    }
    Ok(())
}

/// How many scenarios have an error that cannot be real at any forecast, and the row and region of the first.
fn impossible_errors(scenarios: &Scenarios, context: &Context) -> Option<(usize, usize, usize)> {
    let bases = context.bases();
    let is_impossible = |error: f64, basis| error < -1.0 || basis == ErrorBasis::Capacity && error > 1.0;
    let region_in = |row: usize| {
        let mut columns = scenarios.columns().iter().zip(&bases);
        Some((row, columns.position(|(column, &basis)| is_impossible(column[row], basis))?))
    };
    let mut found = (0..scenarios.len()).filter_map(region_in);
    found.next().map(|(row, region)| (1 + found.count(), row, region))
}

fn shares(sheet: &Sheet, column: usize, region: usize, context: &Context) -> Result<Vec<f64>> {
    let (header, basis) = (&sheet.headers[column], context.basis_of(region));
    let whole = basis.name();
    let in_header = if *header == context.regions[region] { None } else { ScenarioUnit::of_header(sheet, column)? };
    let unit = match (context.unit, in_header) {
        (None, Some(ScenarioUnit::Megawatt)) => {
            let header = quoted(header);
            return Err(
                sheet.error(format!("the column {header} is in MW, and errors are shares of the {whole}; {REMEDY}"))
            );
        }
        // As `--save-scenarios` writes them, whatever the case's own files hold.
        (_, Some(ScenarioUnit::Share)) => in_header,
        (Some(stated), Some(own)) if stated != own => {
            return Err(sheet.error(format!(
                "the column {} is not in the case's `scenario_unit`; change one of them",
                quoted(header)
            )));
        }
        (stated, own) => stated.or(own),
    };
    let forecast = context.forecasts_mw.get(region).copied().unwrap_or(0.0);
    let (mut has_percent, mut first_bare, mut first_doubtful) = (false, None, None);
    let mut values = Vec::with_capacity(sheet.rows());
    for row in 0..sheet.rows() {
        let refuse = |why: &str| Err(sheet.error_at(row, column, why));
        let share = match (sheet.cell(row, column)?, unit) {
            (Cell::Missing, _) => return Err(sheet.missing_at(row, column)),
            (Cell::Percent(_), Some(ScenarioUnit::Megawatt)) => {
                return refuse("this is a percentage, and the case says MW; change one");
            }
            (Cell::Percent(share), _) => {
                has_percent = true;
                share
            }
            (Cell::Number(0.0), _) => 0.0,
            (Cell::Number(_), Some(ScenarioUnit::Megawatt)) if forecast == 0.0 => {
                return refuse(&format!(
                    "the region's {whole} is 0 MW, so no share of it gives this error; raise the {whole}"
                ));
            }
            (Cell::Number(megawatts), Some(ScenarioUnit::Megawatt)) => megawatts / forecast,
            (Cell::Number(percent), Some(ScenarioUnit::Percent)) => percent / 100.0,
            (Cell::Number(share), _) => {
                first_bare.get_or_insert(row);
                // A workbook keeps shares, whether or not a cell shows them as percent.
                if !sheet.is_workbook || share.abs() > 1.0 {
                    first_doubtful.get_or_insert(row);
                }
                share
            }
        };
        if share.abs() > 1e6 {
            return refuse(&format!("this error is over a million times the {whole}; correct it"));
        }
        values.push(share);
    }
    match (unit, first_bare) {
        (None, _) if has_percent && let Some(row) = first_doubtful => {
            Err(sheet.error_at(row, column, "other cells have a percent sign; give it to all or none"))
        }
        (None, Some(_)) if let Some(row) = unlike_shares(&values, basis) => {
            let value = values[row];
            Err(sheet.error_at(
                row,
                column,
                format!("{value} looks like MW or percent, not a share of the {whole}; {REMEDY}"),
            ))
        }
        _ => Ok(values),
    }
}

const REMEDY: &str = "say what the numbers are in the case: scenario_unit = \"MW\", \"percent\" or \"share\"";

/// A row that betrays another unit. Real shares have rare outliers, from forecasts near 0, and only upwards. Shares of a
/// capacity have none.
fn unlike_shares(values: &[f64], basis: ErrorBasis) -> Option<usize> {
    if basis == ErrorBasis::Capacity {
        return values.iter().position(|value| value.abs() > 2.0);
    }
    let large = values.iter().filter(|value| value.abs() > 2.0).count();
    let threshold = if large >= 3 { 2.0 } else { 5.0 };
    let common = (4 * large > values.len()).then(|| values.iter().position(|value| value.abs() > threshold));
    common.flatten().or_else(|| values.iter().position(|value| !(-5.0..=100.0).contains(value)))
}
