//! The hours of a history, gathered from its files.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::path::{Path, PathBuf};

use jiff::tz::TimeZone;

use super::clock::{Clock, Times, Zone};
use super::columns;
use super::files::for_each_table;
use super::power::{PowerColumns, measurement};
use crate::input::table::{Cell, Sheet, fold, split_unit};
use crate::input::{counted, limits, listed, quoted, time};
use crate::{Error, Result};

/// NaN stands for a missing value.
#[derive(Default)]
pub(super) struct Records {
    pub regions: Vec<String>,
    pub condition_names: Vec<String>,
    pub hours: BTreeMap<i64, Hour>,
    pub notes: Vec<String>,
    /// Rows for an hour that another row gives too.
    pub overlaps: usize,
    /// The zone that the history names, if `timezone` does not.
    pub zone: Option<TimeZone>,
    /// The first table whose zone is named, and the first whose zone is only assumed.
    named_zone_in: Option<String>,
    assumed_zone_in: Option<String>,
    /// By `condition_names`, as the first header to state one has it.
    condition_units: Vec<String>,
    /// Each with the first table that it is about, so that a thousand files say it once.
    remarks: Vec<(String, String)>,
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

fn same(a: &[f64], b: &[f64]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a == b || (a.is_nan() && b.is_nan()))
}

fn conflict(sheet: &Sheet, row: usize, column: usize, instant: i64, times: &Times) -> Error {
    let remedy = if times.has_dates_only {
        "the table has dates but no time of day, so give that in a column `time`, `hour` or `hour_ending`"
    } else {
        "remove one, or set `timezone` under [errors] if the times are local"
    };
    sheet.error_at(row, column, format!("{} comes a second time with other values; {remedy}", time::show(instant)))
}

/// Each row that has a time, with the start of its interval.
fn timed_rows(times: &Times) -> impl Iterator<Item = (usize, i64)> {
    times.starts.iter().enumerate().filter_map(|(row, start)| Some((row, (*start)?)))
}

impl Records {
    pub fn read(files: &[PathBuf], weather: &[PathBuf], regions: &[String], clock: &Clock) -> Result<Self> {
        let (mut records, mut others) = (Self { regions: regions.to_vec(), ..Self::default() }, Vec::new());
        let knows = columns::knows(regions);
        let mut skipped = for_each_table(files, &knows, &mut |sheet, is_named| {
            if is_named || !columns::regions(&sheet).is_empty() {
                return records.add_powers(&sheet, clock);
            }
            others.push(sheet.name);
            Ok(())
        })?;
        skipped.extend(others.into_iter().filter(|name| !weather.iter().any(|path| path == Path::new(name))));
        skipped.extend(for_each_table(weather, &knows, &mut |sheet, _| records.add_weather(&sheet, clock))?);
        if records.hours.is_empty() {
            let files = listed(&files.iter().map(|path| path.display()).collect::<Vec<_>>());
            return Err(Error::input(format!(
                "{files}: no hour of actuals and forecasts was found; give a table of them, or ERCOT's NP4-742 reports as CSV"
            )));
        }
        if let (Some(named), Some(assumed), true) =
            (&records.named_zone_in, &records.assumed_zone_in, clock.compares_times())
        {
            return Err(Error::input(format!(
                "{assumed}: its times have no zone, while those of {named} are not in UTC; set `timezone` under [errors] \
                 to its zone, such as \"UTC\""
            )));
        }
        records.notes.extend(records.remarks.iter().map(|(table, remark)| format!("{table}: {remark}")));
        if !skipped.is_empty() {
            records.notes.push(format!(
                "passed over {} with no history: {}",
                counted(skipped.len(), "file", "files"),
                listed(&skipped)
            ));
        }
        Ok(records)
    }

    fn remark(&mut self, sheet: &Sheet, remark: String) {
        if !self.remarks.iter().any(|(_, known)| *known == remark) {
            self.remarks.push((sheet.name.clone(), remark));
        }
    }

    fn times(&mut self, sheet: &Sheet, clock: &Clock) -> Result<Times> {
        let times = clock.times(sheet)?;
        match times.zone {
            Zone::Certain => {}
            Zone::Named(_) => drop(self.named_zone_in.get_or_insert_with(|| sheet.name.clone())),
            Zone::Assumed => drop(self.assumed_zone_in.get_or_insert_with(|| sheet.name.clone())),
        }
        self.notes.extend(sheet.notes.iter().cloned());
        times.notes.iter().for_each(|note| self.remark(sheet, note.clone()));
        Ok(times)
    }

    /// For each column of conditions in the sheet, its place among ours and in the sheet.
    fn condition_places(&mut self, sheet: &Sheet, taken: &[usize]) -> Vec<(usize, usize)> {
        let columns::Others { conditions, unused } = columns::others(sheet, taken);
        if !unused.is_empty() {
            let unused: Vec<String> = unused.iter().map(|header| quoted(header)).collect();
            self.remark(
                sheet,
                format!("columns that are no region of the case and no condition are not used: {}", listed(&unused)),
            );
        }
        let place = |(name, column): (String, usize)| {
            let unit = split_unit(&sheet.headers[column]).1;
            let place = self.condition_names.iter().position(|known| fold(known) == fold(&name)).unwrap_or_else(|| {
                self.condition_names.push(name.clone());
                self.condition_units.push(String::new());
                self.condition_names.len() - 1
            });
            let known = self.condition_units[place].clone();
            if known.is_empty() {
                self.condition_units[place] = unit.to_owned();
            } else if !unit.is_empty() && fold(unit) != fold(&known) {
                let name = quoted(&name);
                self.remark(sheet, format!("{name} is in {unit} here and in {known} elsewhere, and is not converted"));
            }
            (place, column)
        };
        conditions.into_iter().map(place).collect()
    }

    fn add_powers(&mut self, sheet: &Sheet, clock: &Clock) -> Result<()> {
        let places = columns::powers(sheet, &self.regions)?;
        let times = self.times(sheet, clock)?;
        let powers = PowerColumns::new(sheet, places, &times)?;
        let (columns, is_report) = (&powers.places, times.is_report);
        if let Some(note) = &powers.note {
            self.remark(sheet, note.clone());
        }
        if let Zone::Named(zone) = &times.zone {
            self.zone.get_or_insert_with(|| zone.clone());
        }
        let conditions =
            if is_report { Vec::new() } else { self.condition_places(sheet, &[&columns[..], &times.columns].concat()) };
        if (self.hours.len() + sheet.rows()).saturating_mul(columns.len() + self.condition_names.len()) > limits::VALUES
        {
            return Err(
                sheet.error(format!("the history passes the limit of {} values; use a part of it", limits::VALUES))
            );
        }
        let has_actuals = |(row, _): &(usize, i64)| {
            columns[..columns.len() / 2].iter().any(|&column| sheet.cell(*row, column) != Ok(Cell::Missing))
        };
        let posted =
            is_report.then(|| timed_rows(&times).filter(has_actuals).map(|(_, time)| time).max().unwrap_or(i64::MIN));
        for (row, time) in timed_rows(&times) {
            let mut hour = Hour { powers: powers.row(row)?, conditions: Vec::new(), posted };
            for &(place, column) in &conditions {
                hour.set_condition(place, measurement(sheet, row, column)?);
            }
            match self.hours.entry(time) {
                Entry::Vacant(slot) => drop(slot.insert(hour)),
                Entry::Occupied(mut slot) => {
                    let known = slot.get();
                    if !(is_report
                        || known.posted.is_some()
                        || same(&known.powers, &hour.powers) && same(&known.conditions, &hour.conditions))
                    {
                        return Err(conflict(sheet, row, columns[0], time, &times));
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
        Ok(())
    }

    fn add_weather(&mut self, sheet: &Sheet, clock: &Clock) -> Result<()> {
        let times = self.times(sheet, clock)?;
        let conditions = self.condition_places(sheet, &times.columns);
        let &(_, first_column) =
            conditions.first().ok_or_else(|| sheet.missing("of numbers, such as `temperature`,"))?;
        let mut seen = BTreeMap::new();
        for (row, time) in timed_rows(&times) {
            let values: Vec<f64> =
                conditions.iter().map(|&(_, column)| measurement(sheet, row, column)).collect::<Result<_>>()?;
            if let Some(hour) = self.hours.get_mut(&time) {
                conditions.iter().zip(&values).for_each(|(&(place, _), &value)| hour.set_condition(place, value));
            }
            if !same(seen.entry(time).or_insert_with(|| values.clone()), &values) {
                return Err(conflict(sheet, row, first_column, time, &times));
            }
        }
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
