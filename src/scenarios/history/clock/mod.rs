//! The interval of each row of a table, by its start in seconds since 1970.
//!
//! `columns` finds where the times are, `cells` reads them as written, and `instants` places them in a zone.

mod cells;
mod columns;
mod instants;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use cells::WrittenTimes;
use columns::TimeColumns;
pub(super) use columns::is_time_name;
use instants::{Reading, Starts, distinct, step};

use crate::input::quoted;
use crate::input::settings::{Setting, Table};
use crate::input::table::{Sheet, fold};
use crate::input::time::{DAY, DateOrder, HOUR, Written, ZoneName, zone_named};
use crate::{Error, Result};

const SETTLE_ORDER: &str =
    "could have the day or the month first; set date_order = \"day-first\" or \"month-first\" under [errors]";
const UNREADABLE: &str = "is not a date and time; write it like 2022-03-19 16:00";
const ERCOT_ZONE: &str = "America/Chicago";

/// How to read times that do not say everything themselves.
pub(super) struct Clock {
    zone: Option<TimeZone>,
    order: Option<DateOrder>,
    /// Whether the case sets times beside others. If not, a zone that is an hour out changes nothing.
    compares_times: bool,
}

pub(super) struct Times {
    pub starts: Starts,
    /// The columns that they came from.
    pub columns: Vec<usize>,
    /// Whether the table is an ERCOT report.
    pub is_report: bool,
    pub has_dates_only: bool,
    pub zone: Zone,
    pub notes: Vec<String>,
    stated_lengths: Option<Vec<i64>>,
}

/// How the zone of a table came to be known.
#[derive(Clone)]
pub(super) enum Zone {
    /// By the times' own offsets, by `timezone`, or as UTC.
    Certain,
    /// The table names one other than UTC, and `timezone` is not set.
    Named(TimeZone),
    /// Nothing says, so it is UTC.
    Assumed,
}

impl Times {
    /// Of each row's interval, in seconds. Rows more than an hour apart may be a choice among shorter intervals.
    pub fn lengths(&self) -> Option<Vec<i64>> {
        let by_step = || step(&self.starts).filter(|&step| step <= HOUR).map(|step| vec![step; self.starts.len()]);
        self.stated_lengths.clone().or_else(by_step)
    }
}

impl Clock {
    pub fn read(table: &Table) -> Result<Self> {
        let zone = |zone: &Setting| {
            zone_named(zone.text()?).ok_or_else(|| zone.refuse("a time zone such as \"America/Chicago\" or \"UTC+1\""))
        };
        let has_text =
            |key| table.get(key).is_some_and(|given| given.items().iter().any(|item| item.as_text().is_some()));
        Ok(Self {
            zone: table.optional("timezone", zone)?,
            order: table.optional("date_order", |order| order.choice(&DateOrder::NAMES))?,
            compares_times: ["weather", "near", "exclude"].into_iter().any(has_text),
        })
    }

    pub fn compares_times(&self) -> bool {
        self.compares_times
    }

    /// Without `timezone`, a time in the case is in the zone that the history names.
    pub fn or_zone(self, zone: Option<&TimeZone>) -> Self {
        Self { zone: self.zone.or(zone.cloned()), ..self }
    }

    pub fn instant(&self, setting: &Setting) -> Result<i64> {
        let refuse = |why: &str| setting.error(format!("`{}` = {setting} {why}", setting.key));
        let written = setting.as_text().and_then(Written::parse).ok_or_else(|| refuse(UNREADABLE))?;
        let order = self.order.or(written.proves()).or((!written.is_ambiguous()).then_some(DateOrder::DayFirst));
        let zone = self.zone.clone().unwrap_or(TimeZone::UTC);
        match written.instants(order.ok_or_else(|| refuse(SETTLE_ORDER))?, &zone).map_err(refuse)? {
            [earlier, later] if earlier == later => Ok(earlier),
            _ => Err(refuse("comes twice, as clocks go back; add its offset, such as -05:00")),
        }
    }

    pub fn times(&self, sheet: &Sheet) -> Result<Times> {
        let columns = TimeColumns::find(sheet)?;
        let written = WrittenTimes::read(sheet, &columns)?;
        // Other markets have ERCOT's columns of times, but not its name for a forecast.
        let is_ercot = columns.is_report && sheet.headers.iter().any(|header| fold(header).contains("stwpf"));
        let proved = || written.times.iter().find_map(Written::proves);
        let order = match self.order.filter(|_| !is_ercot).or_else(proved) {
            Some(order) => order,
            None => match written.times.iter().position(Written::is_ambiguous) {
                Some(row) if !columns.is_report => {
                    return Err(refusal(sheet, row, columns.layout.date().place, SETTLE_ORDER));
                }
                _ => DateOrder::MonthFirst,
            },
        };
        let reading = Reading { sheet, columns: &columns, written: &written, order };
        let (starts, zone) = match (&written.zone, &self.zone) {
            _ if written.times.iter().all(|time| time.offset().is_some()) => {
                (reading.starts(&TimeZone::UTC)?, Zone::Certain)
            }
            (Some(name), _) => self.in_named_zone(&reading, name)?,
            (None, Some(zone)) if !is_ercot => (reading.starts(zone)?, Zone::Certain),
            (None, _) if columns.is_report => {
                let central = TimeZone::get(ERCOT_ZONE).map_err(|error| Error::failure(error.to_string()))?;
                (reading.starts(&central)?, Zone::Certain)
            }
            (None, _) => (reading.starts(&TimeZone::UTC)?, Zone::Assumed),
        };
        let mut notes = written.notes;
        if let Some(name) = written.zone.filter(|name| name.meanings.is_empty() && self.zone.is_some()) {
            notes.push(format!("times in {} are read in the case's `timezone`", quoted(&name.text)));
        }
        if let Some(&rival) = columns.rivals.first() {
            let [chosen, rival] = [columns.layout.clock().place, rival].map(|place| quoted(&sheet.headers[place]));
            notes.push(format!("the times are those of the column {chosen}, and not of {rival}"));
        }
        if let Some(row) = starts.iter().position(Option::is_none) {
            let time = quoted(&sheet.text(row, columns.layout.clock().place));
            notes.push(format!("empty rows at times that clocks skip are left out, such as {time}"));
        }
        Ok(Times {
            starts,
            columns: [columns.places(), columns.rivals].concat(),
            is_report: columns.is_report,
            has_dates_only: written.times.iter().all(|time| time.clock() % DAY == 0),
            zone,
            notes,
            stated_lengths: written.lengths,
        })
    }

    /// A name such as `CET` has several meanings. The table's own times, or `timezone`, must settle which it has.
    fn in_named_zone(&self, reading: &Reading, name: &ZoneName) -> Result<(Starts, Zone)> {
        let by_key = self.zone.as_ref().map(|zone| (zone, reading.starts(zone)));
        if let Some((zone, starts)) = &by_key
            && (name.meanings.is_empty() || starts.as_ref().is_ok_and(|starts| goes_by(zone, name, starts)))
        {
            return Ok((starts.clone()?, Zone::Certain));
        }
        let mut fitting = fitting_meanings(reading, name)?;
        if let Some((_, Ok(starts))) = by_key
            && fitting.iter().any(|meaning| meaning.starts == starts)
        {
            return Ok((starts, Zone::Certain));
        }
        let is_settled = fitting.first().is_some_and(|first| fitting.iter().all(|other| other.starts == first.starts));
        if !is_settled && self.compares_times {
            return Err(unsettled(reading, name, &fitting, self.zone.is_some()));
        }
        if fitting.is_empty() {
            return Ok((reading.starts(&TimeZone::UTC)?, Zone::Assumed));
        }
        let Meaning { starts, zone, .. } = fitting.swap_remove(0);
        Ok((starts, if name.is_utc() || self.zone.is_some() { Zone::Certain } else { Zone::Named(zone) }))
    }
}

/// A zone that a name can mean, and the table's times in it.
struct Meaning<'a> {
    name: &'a str,
    zone: TimeZone,
    starts: Starts,
}

/// Without those in which a time of the table does not exist, or comes twice.
fn fitting_meanings<'a>(reading: &Reading, name: &'a ZoneName) -> Result<Vec<Meaning<'a>>> {
    let zones = name.meanings.iter().filter_map(|name| Some((name.as_str(), zone_named(name)?)));
    let tried: Vec<_> = zones.map(|(name, zone)| Ok(Meaning { name, starts: reading.starts(&zone)?, zone })).collect();
    if tried.iter().all(Result::is_err) {
        return tried.into_iter().collect();
    }
    let mut fitting: Vec<Meaning> = tried.into_iter().flatten().collect();
    if fitting.len() > 1 {
        let repeats = |meaning: &Meaning| meaning.starts.iter().flatten().count() - distinct(&meaning.starts);
        let fewest = fitting.iter().map(repeats).min();
        fitting.retain(|meaning| Some(repeats(meaning)) == fewest);
    }
    Ok(fitting)
}

/// Whether a zone has this abbreviation at some of these times, as Adelaide has `ACST`.
fn goes_by(zone: &TimeZone, name: &ZoneName, starts: &Starts) -> bool {
    let mut times = starts.iter().flatten().filter_map(|&start| Timestamp::from_second(start).ok());
    times.any(|time| zone.to_offset_info(time).abbreviation().eq_ignore_ascii_case(&name.text))
}

fn unsettled(reading: &Reading, name: &ZoneName, fitting: &[Meaning], is_key_set: bool) -> Error {
    let (sheet, zone) = (reading.sheet, quoted(&name.text));
    let header = quoted(&sheet.headers[reading.columns.layout.clock().place]);
    let meanings = fitting.iter().map(|meaning| format!("\"{}\"", meaning.name)).collect::<Vec<_>>().join(" or ");
    let remedy = match fitting.first() {
        None => "set `timezone` under [errors], such as \"America/Chicago\"".to_owned(),
        Some(first) if is_key_set => {
            format!(
                "it can be {meanings}, and `timezone` is neither, so name one in the header, as in `time ({})`",
                first.name
            )
        }
        Some(_) => format!("set timezone = {meanings} under [errors]; an offset holds all year, without summer time"),
    };
    sheet.error(format!("the times of {header} are in {zone}, which does not settle their offset from UTC; {remedy}"))
}

fn refusal(sheet: &Sheet, row: usize, column: usize, why: &str) -> Error {
    let remedy =
        if why.contains(';') { "" } else { "; correct it, or check `timezone` and `date_order` under [errors]" };
    sheet.error_at(row, column, format!("{} {why}{remedy}", quoted(&sheet.text(row, column))))
}
