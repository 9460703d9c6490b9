//! The hours of a history, gathered from its files.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::path::{Path, PathBuf};

use super::clock::Clock;
use super::columns;
use crate::input::table::{Cell, Sheet, fold};
use crate::input::{self, archive, counted, limits, listed, time};
use crate::{Error, Result};

/// The files of a folder or a zip that are read.
const TABLE_ENDINGS: [&str; 5] = ["csv", "tsv", "parquet", "xlsx", "zip"];

/// NaN stands for a missing value.
#[derive(Default)]
pub(super) struct Records {
    pub regions: Vec<String>,
    pub condition_names: Vec<String>,
    pub hours: BTreeMap<i64, Hour>,
    pub notes: Vec<String>,
    /// Rows for an hour that another row gives too.
    pub overlaps: usize,
}

pub(super) struct Hour {
    /// In MW: the actual of each region, then the forecast of each.
    pub powers: Vec<f64>,
    /// By `condition_names`; later ones may be absent.
    pub conditions: Vec<f64>,
    /// For a row of an ERCOT report, the last hour that its posting has actuals for.
    posted: Option<i64>,
}

impl Hour {
    pub fn actuals(&self) -> &[f64] {
        &self.powers[..self.powers.len() / 2]
    }

    pub fn forecasts(&self) -> &[f64] {
        &self.powers[self.powers.len() / 2..]
    }

    pub fn is_complete(&self) -> bool {
        !self.powers.iter().any(|power| power.is_nan())
    }

    fn set_condition(&mut self, place: usize, value: f64) {
        self.conditions.resize(self.conditions.len().max(place + 1), f64::NAN);
        self.conditions[place] = value;
    }
}

/// Calls `visit` for each table in the files, folders and zips, with whether the user named that very file.
/// Gives the names of the other files.
pub(super) fn for_each_table(
    paths: &[PathBuf],
    visit: &mut impl FnMut(Sheet, bool) -> Result<()>,
) -> Result<Vec<String>> {
    let is_table = |name: &Path| TABLE_ENDINGS.contains(&input::extension(name).as_str());
    let mut skipped = Vec::new();
    for path in paths {
        let named = path.display().to_string();
        for file in archive::files_below(path)? {
            if file != *path && !is_table(&file) {
                skipped.push(file.display().to_string());
                continue;
            }
            archive::unpack(&file.display().to_string(), input::read_bytes(&file)?, &mut |name, bytes| {
                if name != named && !is_table(Path::new(name)) {
                    skipped.push(name.to_owned());
                    return Ok(());
                }
                visit(Sheet::from_bytes(name, bytes, &columns::is_known)?, name == named)
            })?;
        }
    }
    Ok(skipped)
}

/// Weather archives write these for a gap. Taken as numbers, they would swamp a condition's spread.
const MISSING_CODES: [f64; 7] = [-99.9, -999.0, -999.9, -999.99, -9999.0, -9999.9, -99999.0];

fn value(sheet: &Sheet, row: usize, column: usize) -> Result<f64> {
    match sheet.cell(row, column)? {
        Cell::Number(number) | Cell::Percent(number) if number.abs() > 1e12 => Err(sheet.error_at(
            row,
            column,
            "this number is too large to be a measurement; correct it or leave the cell empty",
        )),
        Cell::Number(number) if MISSING_CODES.contains(&number) => Ok(f64::NAN),
        Cell::Number(number) | Cell::Percent(number) => Ok(number),
        Cell::Missing => Ok(f64::NAN),
    }
}

fn same(a: &[f64], b: &[f64]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a == b || (a.is_nan() && b.is_nan()))
}

fn conflict(sheet: &Sheet, row: usize, column: usize, instant: i64) -> Error {
    let time = time::show(instant);
    sheet.error_at(row, column, format!("{time} comes a second time with other values; remove one, or set `timezone` under [errors] if the times are local"))
}

impl Records {
    pub fn read(files: &[PathBuf], weather: &[PathBuf], regions: &[String], clock: &Clock) -> Result<Self> {
        let (mut records, mut others) = (Self { regions: regions.to_vec(), ..Self::default() }, Vec::new());
        let mut skipped = for_each_table(files, &mut |sheet, is_named| {
            if is_named || !columns::regions(&sheet).is_empty() {
                return records.add_powers(&sheet, clock);
            }
            others.push(sheet.name);
            Ok(())
        })?;
        skipped.extend(others.into_iter().filter(|name| !weather.iter().any(|path| path == Path::new(name))));
        skipped.extend(for_each_table(weather, &mut |sheet, _| records.add_weather(&sheet, clock))?);
        if records.hours.is_empty() {
            let files = listed(&files.iter().map(|path| path.display()).collect::<Vec<_>>());
            return Err(Error::input(format!(
                "{files}: no hour of actuals and forecasts was found; give a table of them, or ERCOT's NP4-742 reports as CSV"
            )));
        }
        if !skipped.is_empty() {
            records.notes.push(format!(
                "passed over {} with no history: {}",
                counted(skipped.len(), "file", "files"),
                listed(&skipped)
            ));
        }
        Ok(records)
    }

    /// For each column of conditions in the sheet, its place among ours and in the sheet.
    fn condition_places(&mut self, sheet: &Sheet) -> Vec<(usize, usize)> {
        let place = |(name, column): (String, usize)| {
            let known = self.condition_names.iter().position(|known| fold(known) == fold(&name));
            let place = known.unwrap_or(self.condition_names.len());
            self.condition_names.extend(known.is_none().then_some(name));
            (place, column)
        };
        columns::conditions(sheet).into_iter().map(place).collect()
    }

    fn add_powers(&mut self, sheet: &Sheet, clock: &Clock) -> Result<()> {
        let columns = columns::powers(sheet, &self.regions)?;
        let (times, is_report, conditions) = match clock.report_times(sheet)? {
            Some(times) => (times, true, Vec::new()),
            None => (clock.times(sheet)?, false, self.condition_places(sheet)),
        };
        if (self.hours.len() + times.len()).saturating_mul(columns.len() + self.condition_names.len()) > limits::VALUES
        {
            return Err(
                sheet.error(format!("the history passes the limit of {} values; use a part of it", limits::VALUES))
            );
        }
        let has_actuals = |row: &usize| {
            columns[..columns.len() / 2].iter().any(|&column| sheet.cell(*row, column) != Ok(Cell::Missing))
        };
        let posted =
            is_report.then(|| (0..times.len()).filter(has_actuals).map(|row| times[row]).max().unwrap_or(i64::MIN));
        for (row, &time) in times.iter().enumerate() {
            let powers = columns.iter().map(|&column| value(sheet, row, column)).collect::<Result<_>>()?;
            let mut hour = Hour { powers, conditions: Vec::new(), posted };
            for &(place, column) in &conditions {
                hour.set_condition(place, value(sheet, row, column)?);
            }
            match self.hours.entry(time) {
                Entry::Vacant(slot) => drop(slot.insert(hour)),
                Entry::Occupied(mut slot) => {
                    let known = slot.get();
                    if !(is_report
                        || known.posted.is_some()
                        || same(&known.powers, &hour.powers) && same(&known.conditions, &hour.conditions))
                    {
                        return Err(conflict(sheet, row, columns[0], time));
                    }
                    // A later posting may correct an earlier one.
                    if (hour.is_complete(), hour.posted) > (known.is_complete(), known.posted) {
                        hour.conditions.clone_from(&known.conditions);
                        slot.insert(hour);
                    }
                    self.overlaps += 1;
                }
            }
        }
        self.notes.extend(sheet.notes.iter().cloned());
        Ok(())
    }

    fn add_weather(&mut self, sheet: &Sheet, clock: &Clock) -> Result<()> {
        let (times, conditions) = (clock.times(sheet)?, self.condition_places(sheet));
        let &(_, first_column) =
            conditions.first().ok_or_else(|| sheet.missing("of numbers, such as `temperature`,"))?;
        let mut seen = BTreeMap::new();
        for (row, time) in times.into_iter().enumerate() {
            let values: Vec<f64> =
                conditions.iter().map(|&(_, column)| value(sheet, row, column)).collect::<Result<_>>()?;
            if let Some(hour) = self.hours.get_mut(&time) {
                conditions.iter().zip(&values).for_each(|(&(place, _), &value)| hour.set_condition(place, value));
            }
            if !same(seen.entry(time).or_insert_with(|| values.clone()), &values) {
                return Err(conflict(sheet, row, first_column, time));
            }
        }
        self.notes.extend(sheet.notes.iter().cloned());
        Ok(())
    }

    /// The conditions, then the forecast of each region.
    pub fn feature_names(&self) -> Vec<String> {
        self.condition_names
            .iter()
            .cloned()
            .chain(self.regions.iter().map(|region| format!("{region}_forecast")))
            .collect()
    }

    pub fn feature(&self, hour: &Hour, place: usize) -> f64 {
        match place.checked_sub(self.condition_names.len()) {
            Some(region) => hour.forecasts()[region],
            None => hour.conditions.get(place).copied().unwrap_or(f64::NAN),
        }
    }
}
