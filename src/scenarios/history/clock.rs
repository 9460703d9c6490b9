//! The time of each row of a table, in seconds since 1970.

use std::collections::HashSet;

use jiff::tz::TimeZone;

use crate::Result;
use crate::input::quoted;
use crate::input::settings::{Setting, Table};
use crate::input::table::Sheet;
use crate::input::time::{DateOrder, Written};

/// Folded names of a column of times, the most telling first.
pub(super) const TIME_COLUMNS: [&str; 10] = [
    "time",
    "timestamp",
    "datetime",
    "timeutc",
    "timestamputc",
    "datetimeutc",
    "validtime",
    "date",
    "indexlevel0",
    "hour",
];
pub(super) const REPORT_COLUMNS: [&str; 4] = ["deliverydate", "hourending", "dstflag", "repeatedhourflag"];
const SETTLE_ORDER: &str =
    "could have the day or the month first; set date_order = \"day-first\" or \"month-first\" under [errors]";
const UNREADABLE: &str = "is not a date and time; write it like 2022-03-19 16:00";

/// How to read times that do not say everything themselves.
pub(super) struct Clock {
    zone: TimeZone,
    order: Option<DateOrder>,
}

impl Clock {
    pub fn read(table: &Table) -> Result<Self> {
        let zone = |zone: &Setting| {
            TimeZone::get(zone.text()?).map_err(|_| zone.refuse("a time zone such as \"America/Chicago\""))
        };
        Ok(Self {
            zone: table.optional("timezone", zone)?.unwrap_or(TimeZone::UTC),
            order: table.optional("date_order", |order| order.choice(&DateOrder::NAMES))?,
        })
    }

    pub fn instant(&self, setting: &Setting) -> Result<i64> {
        let refuse = |why: &str| setting.error(format!("`{}` = {setting} {why}", setting.key));
        let written = setting.as_text().and_then(Written::parse).ok_or_else(|| refuse(UNREADABLE))?;
        let order = self.order.or(written.proves()).or((!written.is_ambiguous()).then_some(DateOrder::DayFirst));
        match written.instants(order.ok_or_else(|| refuse(SETTLE_ORDER))?, &self.zone).map_err(refuse)? {
            [earlier, later] if earlier == later => Ok(earlier),
            _ => Err(refuse("comes twice, as clocks go back; add its offset, such as -05:00")),
        }
    }

    /// A date and a time of day may stand in two columns. pandas leaves the column of its index unnamed.
    pub fn times(&self, sheet: &Sheet) -> Result<Vec<i64>> {
        let unnamed = sheet.headers.first().filter(|header| header.is_empty()).map(|_| 0);
        let column = sheet.any_column(&TIME_COLUMNS)?.or(unnamed).ok_or_else(|| sheet.missing("`time`"))?;
        let (date, hour) = (sheet.column("date")?, sheet.column("hour")?);
        let parse = |row: usize| {
            let own = sheet.text(row, column);
            let written = match (date, hour) {
                (Some(date), _) if date != column => {
                    Written::parse(&own).or_else(|| Written::parse(&format!("{} {own}", day(sheet, row, date))))
                }
                (Some(_), Some(hour)) => {
                    Written::parse(&format!("{} {}", day(sheet, row, column), sheet.text(row, hour)))
                }
                _ => Written::parse(&own),
            };
            written.ok_or_else(|| refusal(sheet, row, column, UNREADABLE))
        };
        let written: Vec<Written> = (0..sheet.rows()).map(parse).collect::<Result<_>>()?;
        let order = match (
            self.order.or_else(|| written.iter().find_map(Written::proves)),
            written.iter().position(Written::is_ambiguous),
        ) {
            (Some(order), _) => order,
            (None, Some(row)) => return Err(refusal(sheet, row, column, SETTLE_ORDER)),
            (None, None) => DateOrder::DayFirst,
        };
        let zone = if sheet.headers[column].to_lowercase().contains("utc") { &TimeZone::UTC } else { &self.zone };
        let read = |(row, written): (usize, &Written)| {
            written.instants(order, zone).map_err(|why| refusal(sheet, row, column, why))
        };
        let readings: Vec<[i64; 2]> = written.iter().enumerate().map(read).collect::<Result<_>>()?;
        // Of the two hours with one name, the rows' order tells which is which.
        let first = usize::from(readings.first() > readings.last());
        let mut seen = HashSet::new();
        Ok(readings
            .iter()
            .map(|pair| if pair[0] == pair[1] || seen.insert(pair[0]) { pair[first] } else { pair[1 - first] })
            .collect())
    }

    /// The start of each hour of an ERCOT report, which numbers the hours by their ends, in Central time.
    pub fn report_times(&self, sheet: &Sheet) -> Result<Option<Vec<i64>>> {
        let (Some(date), Some(hour)) = (sheet.column("deliverydate")?, sheet.column("hourending")?) else {
            return Ok(None);
        };
        let flag = sheet.any_column(&REPORT_COLUMNS[2..])?;
        let central = TimeZone::get("America/Chicago").map_err(|error| crate::Error::failure(error.to_string()))?;
        let parse = |row| {
            Written::parse(&sheet.text(row, date))
                .ok_or_else(|| refusal(sheet, row, date, "is not a date; write it like 03/19/2022"))
        };
        let days: Vec<Written> = (0..sheet.rows()).map(parse).collect::<Result<_>>()?;
        let order = days.iter().find_map(Written::proves).unwrap_or(DateOrder::MonthFirst);
        let mut seen = HashSet::new();
        let time = |(row, day): (usize, &Written)| {
            let ending = sheet.text(row, hour).split([':', '.']).next().and_then(|hour| hour.parse::<i64>().ok());
            let ending = ending
                .filter(|hour| (1..=24).contains(hour))
                .ok_or_else(|| refusal(sheet, row, hour, "is not an hour from 1 to 24; correct it"))?;
            let start = day.later_by(3600 * (ending - 1)).instants(order, &central);
            let [earlier, later] = start.map_err(|why| refusal(sheet, row, hour, why))?;
            // Without the flag, the second of two hours with one name is the repeated one.
            let is_repeat = match flag.map(|flag| sheet.text(row, flag)).filter(|flag| !flag.is_empty()) {
                Some(flag) => flag.starts_with(['Y', 'y', 'T', 't']),
                None => !seen.insert(earlier),
            };
            Ok(if is_repeat { later } else { earlier })
        };
        days.iter().enumerate().map(time).collect::<Result<_>>().map(Some)
    }
}

/// Without the midnight that a spreadsheet adds to a date.
fn day(sheet: &Sheet, row: usize, column: usize) -> String {
    sheet.text(row, column).trim_end_matches(" 00:00:00.000").to_owned()
}

fn refusal(sheet: &Sheet, row: usize, column: usize, why: &str) -> crate::Error {
    let remedy =
        if why.contains(';') { "" } else { "; correct it, or check `timezone` and `date_order` under [errors]" };
    sheet.error_at(row, column, format!("{} {why}{remedy}", quoted(&sheet.text(row, column))))
}
