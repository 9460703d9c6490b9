//! One date and time, in any common spelling.

use jiff::civil::{Date, DateTime, Time, date};
use jiff::tz::{AmbiguousOffset, Offset, TimeZone};
use jiff::{SignedDuration, Timestamp};

use super::DAY;
use crate::input::text::narrowed;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// How to read `01/02/2024`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum DateOrder {
    DayFirst,
    MonthFirst,
}

impl DateOrder {
    pub(crate) const NAMES: [(&str, Self); 2] = [("day-first", Self::DayFirst), ("month-first", Self::MonthFirst)];
}

/// A time as it was written, before the order of its date and its zone are known.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Written {
    /// Read day first and month first. They are equal where the spelling leaves no doubt.
    dates: [Option<Date>; 2],
    seconds: i64,
    offset: Option<Offset>,
    /// The hour as it stood there, if one did.
    hour: Option<u8>,
}

impl Written {
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let text = narrowed(text.trim()).trim_start_matches('\'').to_lowercase();
        from_number(&text).or_else(|| from_words(&text)).filter(|written| written.dates != [None; 2])
    }

    pub(crate) fn is_ambiguous(&self) -> bool {
        matches!(self.dates, [Some(first), Some(second)] if first != second)
    }

    /// The order that this date proves, as `25/03/2024` does.
    pub(crate) fn proves(&self) -> Option<DateOrder> {
        match self.dates {
            [Some(_), None] => Some(DateOrder::DayFirst),
            [None, Some(_)] => Some(DateOrder::MonthFirst),
            _ => None,
        }
    }

    pub(crate) fn later_by(self, seconds: i64) -> Self {
        Self { seconds: self.seconds + seconds, ..self }
    }

    /// Seconds since the midnight of its date.
    pub(crate) fn clock(&self) -> i64 {
        self.seconds
    }

    pub(super) fn has_clock(&self) -> bool {
        self.hour.is_some()
    }

    /// Whether its date is one that programs give to a time of day that has none.
    pub(crate) fn has_placeholder_date(&self) -> bool {
        let placeholders = [date(1899, 12, 30), date(1899, 12, 31), date(1900, 1, 1), date(1970, 1, 1)];
        self.dates.iter().flatten().any(|day| placeholders.contains(day))
    }

    pub(crate) fn has_date_of(&self, other: &Self) -> bool {
        self.dates == other.dates
    }

    /// Whether it was written as 24:00.
    pub(crate) fn is_end_of_day(&self) -> bool {
        self.hour == Some(24)
    }

    /// This date, at the other's time of day.
    pub(crate) fn at(self, clock: &Self) -> Self {
        Self { seconds: self.seconds + clock.seconds, offset: clock.offset.or(self.offset), hour: clock.hour, ..self }
    }

    pub(crate) fn offset(&self) -> Option<Offset> {
        self.offset
    }

    /// With this offset, unless it has its own.
    pub(crate) fn or_offset(self, offset: Option<Offset>) -> Self {
        Self { offset: self.offset.or(offset), ..self }
    }

    pub(super) fn without_offset(self) -> Self {
        Self { offset: None, ..self }
    }

    /// Seconds until `end` by the clock on the wall. Where the order of day and month is open, the nearer reading.
    pub(super) fn until(&self, end: &Self) -> Option<i64> {
        let days =
            self.dates.iter().zip(end.dates).filter_map(|(start, end)| Some(end?.duration_since((*start)?).as_secs()));
        days.map(|days| days + end.seconds - self.seconds).min_by_key(|length| length.abs())
    }

    /// Seconds since 1970: the earlier and the later reading, which differ in the hour that clocks repeat.
    pub(crate) fn instants(&self, order: DateOrder, zone: &TimeZone) -> Result<[i64; 2], &'static str> {
        let date = self.dates[usize::from(order == DateOrder::MonthFirst)]
            .ok_or("has its day and month in the other order")?;
        let out_of_range = |_| "is out of range";
        let local = Offset::UTC.to_timestamp(date.to_datetime(Time::midnight())).map_err(out_of_range)?.as_second()
            + self.seconds;
        let civil: DateTime = Offset::UTC.to_datetime(Timestamp::from_second(local).map_err(out_of_range)?);
        let offsets = match self.offset.map_or_else(
            || zone.to_ambiguous_timestamp(civil).offset(),
            |offset| AmbiguousOffset::Unambiguous { offset },
        ) {
            AmbiguousOffset::Unambiguous { offset } => [offset; 2],
            AmbiguousOffset::Fold { before, after } => [before, after],
            AmbiguousOffset::Gap { .. } => return Err("does not exist in this time zone, as clocks skip it"),
        };
        Ok(offsets.map(|offset| local - i64::from(offset.seconds())))
    }
}

/// A spreadsheet's day number, or seconds since 1970, or thousandths, millionths or billionths of them.
fn from_number(text: &str) -> Option<Written> {
    let number: f64 = text.replace(',', ".").parse().ok()?;
    let (epoch, seconds, offset) = match number {
        25_569.0..80_000.0 => (date(1899, 12, 30), (number * 1440.0).round() as i64 * 60, None),
        // From 1.9e9 on, ten digits are a date and an hour.
        3e8..1.9e9 => (date(1970, 1, 1), number.round() as i64, Some(Offset::UTC)),
        3e11..4e12 => (date(1970, 1, 1), (number / 1e3).round() as i64, Some(Offset::UTC)),
        3e14..4e15 => (date(1970, 1, 1), (number / 1e6).round() as i64, Some(Offset::UTC)),
        3e17..4e18 => (date(1970, 1, 1), (number / 1e9).round() as i64, Some(Offset::UTC)),
        _ => return None,
    };
    let day = epoch.checked_add(SignedDuration::from_secs(seconds - seconds % DAY)).ok()?;
    Some(Written { dates: [Some(day); 2], seconds: seconds % DAY, offset, hour: None })
}

/// Runs of digits and of letters, each with the character before it.
fn tokens(text: &str) -> Vec<(char, &str)> {
    let (mut tokens, mut rest, mut before) = (Vec::new(), text, ' ');
    while let Some(first) = rest.chars().next() {
        let is_alike = |letter: char| letter.is_alphanumeric() && letter.is_ascii_digit() == first.is_ascii_digit();
        let length = rest.find(|letter| !is_alike(letter)).unwrap_or(rest.len());
        if length == 0 {
            (before, rest) = (first, &rest[first.len_utf8()..]);
        } else {
            tokens.push((before, &rest[..length]));
            (before, rest) = (' ', &rest[length..]);
        }
    }
    tokens
}

fn from_words(text: &str) -> Option<Written> {
    let text = text.replace("a.m.", "am").replace("p.m.", "pm");
    let named = |names: &[&str], word: &str| names.iter().position(|name| word.len() >= 3 && name.starts_with(word));
    let (mut date_parts, mut month, mut dotted) = (Vec::new(), None, false);
    let (mut clock, mut zone, mut sign, mut half) = (Vec::new(), Vec::new(), None, None);
    let mut rounds_up = false;
    for (before, token) in tokens(&text) {
        let has_date = date_parts.len() + usize::from(month.is_some()) >= 3;
        match token {
            "t" | "h" | "at" | "st" | "nd" | "rd" | "th" | "uhr" | "年" | "月" | "日" => {}
            "z" | "utc" | "gmt" => sign = sign.or(Some(1)),
            "am" | "pm" => half = Some(12 * i64::from(token == "pm")),
            _ if named(&WEEKDAYS, token).is_some() => {}
            _ if let Some(place) = named(&MONTHS, token).filter(|_| !has_date) => month = Some(place as i8 + 1),
            _ if !token.bytes().all(|byte| byte.is_ascii_digit()) => return None,
            _ if date_parts.is_empty() && token.len() >= 8 => {
                date_parts.extend([&token[..4], &token[4..6], &token[6..8]]);
                clock.extend(in_pairs(&token[8..])?);
            }
            // In `3/19 16:00` the hour would pass for the year.
            _ if before == ':' && clock.is_empty() && date_parts.last().is_none_or(|part| part.len() < 4) => {
                return None;
            }
            _ if !has_date && before != ':' => {
                dotted |= before == '.';
                date_parts.push(token);
            }
            _ if matches!(before, '+' | '-' | '−') && !clock.is_empty() => {
                sign = Some(if before == '+' { 1 } else { -1 });
                zone.extend(in_pairs(token)?);
            }
            _ if !zone.is_empty() => zone.extend(in_pairs(token)?),
            // A spreadsheet that adds 1/24 row by row falls a little short of the hour.
            _ if clock.len() == 3 && matches!(before, '.' | ',') => rounds_up = token >= "5",
            // `7.5` is no five past seven.
            _ if clock.len() == 1 && matches!(before, '.' | ',') && token.len() == 1 && token != "0" => return None,
            _ => clock.extend(in_pairs(token)?),
        }
    }
    let part = |parts: &[i64], place: usize| parts.get(place).copied().unwrap_or(0);
    let hour =
        half.map_or(Some(part(&clock, 0)), |half| (1..=12).contains(&part(&clock, 0)).then(|| clock[0] % 12 + half))?;
    let seconds = 3600 * hour + 60 * part(&clock, 1) + part(&clock, 2);
    if clock.len() > 3 || zone.len() > 2 || seconds > DAY || clock.iter().skip(1).any(|&part| part > 59) {
        return None;
    }
    let offset = sign.map(|sign| Offset::from_seconds(sign * (3600 * part(&zone, 0) + 60 * part(&zone, 1)) as i32));
    Some(Written {
        dates: dates(&date_parts, month, dotted)?,
        seconds: seconds + i64::from(rounds_up),
        offset: offset.transpose().ok()?,
        hour: (!clock.is_empty()).then_some(hour as u8),
    })
}

/// `0930` as 9 and 30; one digit stands alone.
fn in_pairs(digits: &str) -> Option<Vec<i64>> {
    let pairs = digits
        .as_bytes()
        .rchunks(2)
        .rev()
        .map(|pair| pair.iter().fold(0, |number, digit| 10 * number + i64::from(digit - b'0')));
    (digits.len() <= 6).then(|| pairs.collect())
}

fn dates(parts: &[&str], named_month: Option<i8>, dotted: bool) -> Option<[Option<Date>; 2]> {
    let make = |year: &str, month: Option<i8>, day: &str| {
        let year = match (year.parse::<i16>().ok()?, year.len()) {
            (year, 4) => year,
            (year, 2) => year + if year < 70 { 2000 } else { 1900 },
            _ => return None,
        };
        Date::new(year, month?, day.parse().ok()?).ok()
    };
    Some(match (parts, named_month) {
        (&[year, day], Some(_)) if year.len() == 4 => [make(year, named_month, day); 2],
        (&[day, year], Some(_)) => [make(year, named_month, day); 2],
        (&[year, month, day], None) if year.len() == 4 => [make(year, month.parse().ok(), day); 2],
        // Nobody who writes dots puts the month first.
        (&[day, month, year], None) if dotted => [make(year, month.parse().ok(), day); 2],
        (&[first, second, year], None) => {
            [make(year, second.parse().ok(), first), make(year, first.parse().ok(), second)]
        }
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::time::show;

    fn instants(text: &str, zone: &str) -> Result<[String; 2], &'static str> {
        let written = Written::parse(text).ok_or("unreadable")?;
        Ok(written.instants(written.proves().unwrap_or(DateOrder::DayFirst), &TimeZone::get(zone).unwrap())?.map(show))
    }

    #[test]
    fn every_common_spelling_gives_the_same_instant() {
        for text in [
            "2022-03-19T16:00:00Z",
            "2022-03-19 16:00",
            "2022-03-19 11:00:00.000-05:00",
            "2022-03-19 21:30+0530",
            "2022/3/19 16:00 UTC",
            "19.03.2022 16:00",
            "19/03/22 16:00",
            "3/19/2022 4:00:00 PM",
            "19-Mar-22 16h00",
            "Saturday, March 19th, 2022 at 4 p.m.",
            "Sat, 19 Mar 2022 16:00:00 GMT",
            "20220319T160000Z",
            "2022031916",
            "２０２２／０３／１９ １６：００",
            "44639.66666667",
            "1647705600",
            "1647705600000",
            "1647705599999",
            "1647705600000000",
            "1647705600000000000",
            "2022-03-19 15:59:59.998",
            "2022-03-19 16:00:00.002",
        ] {
            assert_eq!(instants(text, "UTC").expect(text)[0], "2022-03-19T16:00:00Z", "{text}");
        }
        assert_eq!(instants("2022-03-18 24:00", "UTC"), instants("3/19/2022 12:00 AM", "UTC"));
    }

    #[test]
    fn what_is_no_time_is_not_read_as_one() {
        let without_year = ["16:00", "3/19 16:00", "3/19 16:00:00", "March 19 16:00"];
        for text in
            ["", "7", "2022-02-30", "2022-03-19 25:00", "2022-03-19 16:00 CST", "total"].iter().chain(&without_year)
        {
            assert!(Written::parse(text).is_none(), "{text}");
        }
    }

    #[test]
    fn clock_changes_repeat_one_hour_and_skip_another() {
        let repeated = instants("2022-11-06 01:00", "America/Chicago").unwrap();
        assert_eq!(repeated, ["2022-11-06T06:00:00Z", "2022-11-06T07:00:00Z"]);
        assert!(instants("2022-03-13 02:00", "America/Chicago").is_err());
    }
}
