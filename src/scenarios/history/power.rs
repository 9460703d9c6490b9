//! Actuals and forecasts in MW, whatever unit their headers state.

use super::clock::Times;
use crate::Result;
use crate::input::quoted;
use crate::input::table::{Cell, Sheet, Unit};
use crate::input::time::HOUR;

/// Weather archives write these for a gap. Taken as numbers, they would swamp a condition's spread.
const MISSING_CODES: [f64; 7] = [-99.9, -999.0, -999.9, -999.99, -9999.0, -9999.9, -99999.0];

/// NaN for a missing one.
pub(super) fn measurement(sheet: &Sheet, row: usize, column: usize) -> Result<f64> {
    value(sheet, row, column, sheet.cell(row, column)?)
}

fn value(sheet: &Sheet, row: usize, column: usize, cell: Cell) -> Result<f64> {
    match cell {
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

/// The column of actuals of each region, then that of forecasts of each.
pub(super) struct PowerColumns<'a> {
    sheet: &'a Sheet,
    pub places: Vec<usize>,
    is_energy: Vec<bool>,
    /// Of each row's interval, in seconds. `None` if nothing is converted.
    lengths: Option<Vec<i64>>,
    pub note: Option<String>,
}

impl<'a> PowerColumns<'a> {
    pub fn new(sheet: &'a Sheet, places: Vec<usize>, times: &Times) -> Result<Self> {
        let units: Vec<Option<Unit>> = places.iter().map(|&place| Unit::of_header(&sheet.headers[place])).collect();
        if let Some(at) = units.iter().position(|&unit| unit == Some(Unit::OtherScale)) {
            return Err(sheet.other_scale(places[at]));
        }
        let is_energy: Vec<bool> = units.iter().map(|&unit| unit == Some(Unit::MegawattHour)).collect();
        let first_energy = is_energy.iter().position(|&is_energy| is_energy);
        let lengths = first_energy.and_then(|_| times.lengths());
        let is_hourly = lengths.as_ref().is_some_and(|lengths| lengths.iter().all(|&length| length == HOUR));
        let regions = places.len() / 2;
        for (actual, forecast) in (0..regions).zip(regions..) {
            if let Some(why) = mismatch([units[actual], units[forecast]], lengths.is_some(), is_hourly) {
                let [actual, forecast] = [actual, forecast].map(|at| quoted(&sheet.headers[places[at]]));
                return Err(sheet.error(format!("the columns {actual} and {forecast} {why}")));
            }
        }
        let note = first_energy.filter(|_| !is_hourly).map(|at| {
            let header = quoted(&sheet.headers[places[at]]);
            match lengths.as_deref() {
                Some([first, rest @ ..]) if rest.iter().all(|length| length == first) => {
                    format!(
                        "MWh, as in {header}, are converted to MW over intervals of {} minutes",
                        *first as f64 / 60.0
                    )
                }
                Some(_) => format!("MWh, as in {header}, are converted to MW over the interval of each row"),
                None => {
                    format!("MWh, as in {header}, count as MW, since the times do not show how long an interval is")
                }
            }
        });
        Ok(Self { sheet, places, is_energy, lengths, note })
    }

    /// In MW. NaN is a missing value.
    pub fn row(&self, row: usize) -> Result<Vec<f64>> {
        let cells: Vec<Cell> = self.places.iter().map(|&place| self.sheet.cell(row, place)).collect::<Result<_>>()?;
        let per_hour = self.lengths.as_ref().map_or(1.0, |lengths| HOUR as f64 / lengths[row] as f64);
        let power = |(at, &cell): (usize, &Cell)| match (cell, cells[(at + cells.len() / 2) % cells.len()]) {
            (Cell::Percent(_), Cell::Number(other)) if !may_be_share(other) => Err(self.sheet.error_at(
                row,
                self.places[at],
                "of this actual and its forecast, only one is a percentage; give both in MW",
            )),
            _ => Ok(value(self.sheet, row, self.places[at], cell)? * if self.is_energy[at] { per_hour } else { 1.0 }),
        };
        cells.iter().enumerate().map(power).collect()
    }
}

/// Whether a bare number can stand beside a percentage.
fn may_be_share(number: f64) -> bool {
    number.abs() <= 1.0 || MISSING_CODES.contains(&number)
}

/// Why an actual and its forecast in these units cannot be compared.
fn mismatch(units: [Option<Unit>; 2], knows_lengths: bool, is_hourly: bool) -> Option<&'static str> {
    use Unit::*;
    let is_pair = |a, b| units == [a, b] || units == [b, a];
    if is_pair(Some(MegawattHour), Some(Megawatt)) {
        let why = "are in MWh and in MW, and the times do not show how long an interval is; give both in MW, or write \
                   the times as `start - end`";
        return (!knows_lengths).then_some(why);
    }
    if is_pair(Some(MegawattHour), None) {
        return (!is_hourly)
            .then_some("may differ in their unit, as only one says MWh; state the unit of both, as in `(MW)`");
    }
    let differ = matches!(units, [Some(a), Some(b)] if a != b) && !is_pair(Some(PerUnit), Some(Share));
    differ.then_some("are in different units; give both in MW")
}
