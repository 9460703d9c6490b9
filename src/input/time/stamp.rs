//! The time in a cell of a table: an instant, or an interval written as `start - end`.

use std::collections::{HashMap, HashSet};

use super::{DAY, HOUR, Written, ZoneName};

const SEPARATORS: [&str; 6] = [" - ", "–", "—", " to ", " bis ", " / "];
/// A time of day is read as a time on this day.
const ANY_DAY: &str = "2000-01-01";
/// An interval whose end has no date is at most this long. A longer one is likelier an offset from UTC.
const LONGEST_SHORT_INTERVAL: i64 = 4 * HOUR;

#[derive(Debug, Clone)]
pub(crate) struct Stamp {
    /// Of an interval, its start.
    pub time: Written,
    /// From the start to the end that was written, by the clock on the wall.
    pub length: Option<i64>,
    /// As in `2024-01-15 07:00 CET`.
    pub zone: Option<Box<ZoneName>>,
}

impl Stamp {
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let mut halves = SEPARATORS.iter().filter_map(|separator| text.split_once(separator)).chain(equal_halves(text));
        halves.find_map(|(start, end)| Self::interval(start, end)).or_else(|| {
            let stamp = Self::instant(text)?;
            // Left to `Written`, `… 07 - 15` would be a quarter past seven.
            let is_interval = |(start, _): (&str, &str)| Written::parse(start).is_some_and(|start| start.has_clock());
            (!text.split_once(" - ").is_some_and(is_interval)).then_some(stamp)
        })
    }

    /// A time of day without a date: `16`, `4 PM`, `16:00` or `16:00 - 16:15`.
    pub(crate) fn parse_clock(text: &str) -> Option<Self> {
        if let Some(time) = Written::parse(text) {
            return time.has_placeholder_date().then_some(Self { time, length: None, zone: None });
        }
        // ISO New England and Alberta mark the hour that comes twice as `02X` and `02*`.
        let text = text.trim_start_matches('\'').trim_end_matches(['X', 'x', '*']);
        let text = text.strip_prefix("HE").unwrap_or(text).trim_start();
        Self::parse(&format!("{ANY_DAY} {text}")).filter(|_| text.starts_with(|first: char| first.is_ascii_digit()))
    }

    fn instant(text: &str) -> Option<Self> {
        if let Some(time) = Written::parse(text) {
            return Some(Self { time, length: None, zone: None });
        }
        let (time, name) = text.split_at(text.rfind(|sign: char| sign.is_ascii_digit())? + 1);
        let (rest, zone) = ZoneName::split_off(name);
        let zone = zone.filter(|zone| !zone.meanings.is_empty())?;
        Some(Self { time: Written::parse(&format!("{time}{rest}"))?, length: None, zone: Some(Box::new(zone)) })
    }

    fn interval(start: &str, end: &str) -> Option<Self> {
        let (start, end) = (Self::instant(start.trim())?, end.trim());
        let (length, end) = match Self::instant(end) {
            // When clocks go back, an interval can end before it starts.
            Some(end) => (start.time.until(&end.time).filter(|&length| length > -HOUR)?, end),
            None => {
                let end = Self::instant(&format!("{ANY_DAY} {end}")).filter(|end| end.time.has_clock())?;
                let length = (end.time.clock() - start.time.clock() + HOUR - 1).rem_euclid(DAY) - HOUR + 1;
                (Some(length).filter(|&length| start.time.has_clock() && length <= LONGEST_SHORT_INTERVAL)?, end)
            }
        };
        // A zone that is named once holds for both ends.
        let time = if start.zone.is_none() { start.time.or_offset(end.time.offset()) } else { start.time };
        Some(Self { time, length: Some(length), zone: start.zone.or(end.zone) })
    }

    /// `07:00-08:00` is read as a time with an offset. In a column where that offset keeps pace with the time, it is
    /// the end of an interval.
    pub(crate) fn settle_hyphens(column: &mut [Self]) {
        let length = |stamp: &Self| {
            let end = -i64::from(stamp.time.offset().filter(|_| stamp.length.is_none())?.seconds());
            (end >= 0).then(|| (end - stamp.time.clock()).rem_euclid(DAY))
        };
        let mut starts = HashMap::<i64, Vec<i64>>::new();
        for stamp in &*column {
            if let Some(length @ 1..=LONGEST_SHORT_INTERVAL) = length(stamp) {
                starts.entry(length).or_default().push(stamp.time.clock());
            }
        }
        let are_short = 2 * starts.values().map(Vec::len).sum::<usize>() > column.len();
        // The two offsets of a zone with summer time keep pace for two rows at most.
        let keeps_pace =
            |starts: &Vec<i64>| 3 * starts.len() > column.len() && starts.iter().collect::<HashSet<_>>().len() > 2;
        if are_short && starts.values().any(keeps_pace) {
            for stamp in column {
                if let Some(length) = length(stamp) {
                    (stamp.length, stamp.time) = (Some(length), stamp.time.without_offset());
                }
            }
        }
    }
}

/// Two times of one spelling, joined without blanks, as ISO 8601 joins them with `/`.
fn equal_halves(text: &str) -> Option<(&str, &str)> {
    let (start, rest) = text.split_at_checked(text.len() / 2)?;
    let end = rest.strip_prefix(['/', '-'])?;
    (start.len() == end.len() && start.len() >= 8).then_some((start, end))
}
