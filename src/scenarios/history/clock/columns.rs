//! Which columns of a table hold its times, and what their headers say of them.

use crate::Result;
use crate::input::quoted;
use crate::input::table::{Sheet, fold, split_unit};
use crate::input::time::{DAY, Stamp, Written, ZoneName};

/// Folded names of a column of times, without a zone or a word such as `ending`. The most telling come first.
const NAMES: [(&str, Role); 23] = [
    ("time", Role::Time),
    ("timestamp", Role::Time),
    ("datetime", Role::Time),
    ("dateandtime", Role::Time),
    ("validtime", Role::Time),
    ("date", Role::Date),
    ("hour", Role::Hour),
    ("hours", Role::Hour),
    ("hr", Role::Hour),
    ("timeinterval", Role::Interval),
    ("interval", Role::Interval),
    ("intervaltime", Role::Interval),
    ("period", Role::Interval),
    ("timeperiod", Role::Interval),
    ("deliveryperiod", Role::Interval),
    ("mtu", Role::Interval),
    ("deliverydate", Role::Date),
    ("operatingdate", Role::Date),
    ("operatingday", Role::Date),
    ("marketday", Role::Date),
    ("day", Role::Date),
    ("", Role::Interval),
    (INDEX, Role::Interval),
];
/// pandas gives the column of its index this name, or none.
const INDEX: &str = "indexlevel0";
const START_WORDS: [&str; 5] = ["beginning", "starting", "begin", "start", "from"];
const END_WORDS: [&str; 5] = ["ending", "ended", "end", "until", "to"];
/// Columns that mark the hour that comes twice, as clocks go back.
const REPEAT_FLAGS: [&str; 2] = ["dstflag", "repeatedhourflag"];
/// Columns that name the zone of each row.
const ZONE_COLUMNS: [&str; 2] = ["timezone", "tz"];
/// So many cells tell what a column holds.
const SAMPLED_CELLS: usize = 50;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Time,
    Date,
    Hour,
    /// A bare number in such a column counts intervals of an unknown length, and is no hour.
    Interval,
}

/// The instant of its interval that a row is named by.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Edge {
    Start,
    End,
}

#[derive(Debug, Clone)]
pub(super) struct TimeColumn {
    pub place: usize,
    pub role: Role,
    pub edge: Option<Edge>,
    pub zone: Option<ZoneName>,
    /// The place of its name in `NAMES`.
    rank: usize,
}

/// How a table writes its times.
pub(super) enum Layout {
    One(TimeColumn),
    DateAndClock(TimeColumn, TimeColumn),
}

pub(super) struct TimeColumns {
    pub layout: Layout,
    /// Whether this has the columns of an ERCOT report.
    pub is_report: bool,
    pub repeat_flag: Option<usize>,
    pub zone_column: Option<usize>,
    /// Other columns that could have given the times.
    pub rivals: Vec<usize>,
}

/// Whether a folded name is that of a column of times. Folding has joined a zone to the other words.
pub(in crate::scenarios::history) fn is_time_name(name: &str) -> bool {
    // Most cells that are asked about are numbers.
    if !name.starts_with(|first: char| first.is_ascii_alphabetic()) {
        return false;
    }
    let is_zone = |word: &str| ZoneName::split_off(word).1.is_some();
    // A title above the header may well say `Period`.
    let is_telling = |(stem, role): (&str, Role)| stem == INDEX || role != Role::Interval && stem != "day";
    let is_named = |name: &str| parse_name(name).is_some_and(|(rank, _)| is_telling(NAMES[rank]));
    let mut cuts = (2..=5).filter(|&length| name.len() > length && name.len() < 30 && name.is_ascii());
    is_named(name)
        || REPEAT_FLAGS.contains(&name)
        || cuts.any(|length| {
            let (first, last) = (name.split_at(length), name.split_at(name.len() - length));
            is_named(first.1) && is_zone(first.0) || is_named(last.0) && is_zone(last.1)
        })
}

/// The place in `NAMES` and the edge of a folded name such as `hourending`.
fn parse_name(name: &str) -> Option<(usize, Option<Edge>)> {
    let name = match name {
        "he" => "hourending",
        "hb" => "hourbeginning",
        _ => name,
    };
    let rank = |stem: &str| NAMES.iter().position(|(known, _)| *known == stem);
    let with_edge = |words: &[&str], edge| {
        let stems = words.iter().filter_map(|word| name.strip_suffix(word).or(name.strip_prefix(word)));
        Some((stems.filter_map(|stem| rank(stem).or_else(|| rank(stem.strip_prefix("of")?))).next()?, Some(edge)))
    };
    let plain = rank(name).map(|rank| (rank, None));
    plain.or_else(|| with_edge(&START_WORDS, Edge::Start)).or_else(|| with_edge(&END_WORDS, Edge::End))
}

/// Whether the words in a header's brackets could be a zone that we do not know, as `Beijing time` is.
fn may_name_a_zone(remark: &str) -> bool {
    const HARMLESS: &str = "iso rfc unix epoch excel serial format text string date day hour hours hourly he hb min \
        minute minutes sec second seconds since of the in at am pm interval period time timestamp";
    // Such as `dd.mm.yyyy`, but not `hst`.
    let is_pattern = |word: &str| word.chars().all(|letter| "ymdhstjf".contains(letter)) && !word.ends_with("st");
    let is_known = |word: &str| HARMLESS.split(' ').chain(START_WORDS).chain(END_WORDS).any(|known| known == word);
    !remark.to_lowercase().split(|sign: char| !sign.is_alphabetic()).all(|word| is_pattern(word) || is_known(word))
}

impl TimeColumn {
    fn of_header(header: &str, place: usize) -> Option<Self> {
        let (rest, mut zone) = ZoneName::split_off(header);
        let (name, remark) = split_unit(rest.trim());
        let mut name = fold(name);
        if let Some(stem) = name.strip_suffix("utc") {
            (name, zone) = (stem.to_owned(), ZoneName::split_off("UTC").1);
        }
        if name == "unnamed0" || name.is_empty() && place == 0 {
            name = INDEX.into();
        }
        let (rank, edge) = parse_name(&name).filter(|_| !name.is_empty())?;
        if zone.is_none() && may_name_a_zone(remark) {
            zone = Some(ZoneName { text: remark.to_owned(), meanings: Vec::new() });
        }
        let remark = remark.to_lowercase();
        let says = |words: &[&str]| remark.split(|sign: char| !sign.is_alphabetic()).any(|word| words.contains(&word));
        let remarked = match (says(&START_WORDS), says(&END_WORDS[..3]) || says(&["he"])) {
            (true, _) => Some(Edge::Start),
            (_, true) => Some(Edge::End),
            _ => None,
        };
        let role = if says(&["hour", "he"]) && remarked.is_some() { Role::Hour } else { NAMES[rank].1 };
        Some(Self { place, role, edge: edge.or(remarked), zone, rank })
    }

    fn contents(&self, sheet: &Sheet) -> Contents {
        let cells = (0..sheet.rows()).map(|row| sheet.text(row, self.place)).filter(|cell| !cell.is_empty());
        let cells: Vec<_> = cells.take(SAMPLED_CELLS).collect();
        let times: Vec<Written> = cells.iter().filter_map(|cell| Some(Stamp::parse(cell)?.time)).collect();
        let is_clock = |cell: &str| {
            (self.role != Role::Interval || cell.contains([':', '-'])) && Stamp::parse_clock(cell).is_some()
        };
        if 2 * times.len() > cells.len() && !times.iter().all(Written::has_placeholder_date) {
            // A date with a zone is stored as the instant of its midnight, and repeats from row to row.
            let repeats = 2 * cells.windows(2).filter(|pair| pair[0] == pair[1]).count() > cells.len();
            let are_dates = times.iter().all(|time| time.clock() % DAY == 0) || repeats && self.role == Role::Date;
            if are_dates { Contents::Dates } else { Contents::DatesAndTimes }
        } else if self.role != Role::Date && cells.iter().any(|cell| is_clock(cell)) {
            Contents::Clocks
        } else {
            Contents::Other
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Contents {
    DatesAndTimes,
    Dates,
    /// Times of day.
    Clocks,
    Other,
}

impl TimeColumns {
    pub fn find(sheet: &Sheet) -> Result<Self> {
        let mut named: Vec<TimeColumn> =
            sheet.headers.iter().zip(0..).filter_map(|(header, place)| TimeColumn::of_header(header, place)).collect();
        // A start needs no length to be known, and UTC no zone.
        let is_utc = |column: &TimeColumn| column.zone.as_ref().is_some_and(ZoneName::is_utc);
        named.sort_by_key(|column| {
            let is_index = NAMES[column.rank].0 == INDEX;
            (is_index, column.edge == Some(Edge::End), !is_utc(column), column.edge.is_some(), column.rank)
        });
        let contents: Vec<Contents> = named.iter().map(|column| column.contents(sheet)).collect();
        let holding = |wanted| {
            named.iter().zip(&contents).filter(move |(_, held)| **held == wanted).map(|(column, _)| column.clone())
        };
        let called =
            |name| Ok(sheet.column(name)?.and_then(|place| named.iter().find(|column| column.place == place).cloned()));

        let report = called("deliverydate")?.zip(called("hourending")?);
        let is_report = report.is_some();
        let pair = holding(Contents::Dates).next().zip(holding(Contents::Clocks).next());
        let layout = match (report, holding(Contents::DatesAndTimes).next(), pair) {
            (Some((date, clock)), ..) | (None, None, Some((date, clock))) => Layout::DateAndClock(date, clock),
            (None, Some(column), _) => Layout::One(column),
            // The cells of the likeliest column will tell what is wrong.
            (None, None, None) => {
                let by_name = named.iter().find(|column| column.role != Role::Interval).or(named.first()).cloned();
                Layout::One(holding(Contents::Dates).next().or(by_name).ok_or_else(|| sheet.missing("`time`"))?)
            }
        };
        let chosen = layout.clock().place;
        let rivals: Vec<usize> =
            holding(Contents::DatesAndTimes).map(|column| column.place).filter(|&place| place != chosen).collect();
        let header = &sheet.headers[chosen];
        if let Some(twin) = rivals.iter().find(|&&rival| fold(&sheet.headers[rival]) == fold(header)) {
            let (first, second, name) = (chosen + 1, twin + 1, quoted(header));
            return Err(
                sheet.error(format!("columns {first} and {second} are both named {name}; remove or rename one"))
            );
        }
        let (repeat_flag, zone_column) = (sheet.any_column(&REPEAT_FLAGS)?, sheet.any_column(&ZONE_COLUMNS)?);
        Ok(Self { layout, is_report, repeat_flag, zone_column, rivals })
    }

    /// All the columns that go into the times.
    pub fn places(&self) -> Vec<usize> {
        let own = [self.layout.date().place, self.layout.clock().place];
        own.into_iter().chain(self.repeat_flag).chain(self.zone_column).collect()
    }
}

impl Layout {
    /// The column that has the date.
    pub fn date(&self) -> &TimeColumn {
        let (Self::One(column) | Self::DateAndClock(column, _)) = self;
        column
    }

    /// The column that has the time of day.
    pub fn clock(&self) -> &TimeColumn {
        let (Self::One(column) | Self::DateAndClock(_, column)) = self;
        column
    }
}
