//! Time zones as headers and cells name them.

use jiff::tz::{self, Offset, TimeZone};

/// What an abbreviation can mean, the likeliest first. `CET` and its kin are used both for the clock on the wall, which
/// goes forward in summer, and for standard time all year.
const ABBREVIATIONS: [(&[&str], &[&str]); 29] = [
    (&["utc", "gmt", "z", "zulu"], &["UTC"]),
    (&["wet"], &["Europe/Lisbon", "UTC"]),
    (&["west"], &["Europe/Lisbon", "UTC+1"]),
    (&["bst"], &["Europe/London", "UTC+1"]),
    (&["cet", "mez"], &["Europe/Berlin", "UTC+1"]),
    (&["cest", "mesz"], &["Europe/Berlin", "UTC+2"]),
    (&["eet"], &["Europe/Athens", "UTC+2"]),
    (&["eest"], &["Europe/Athens", "UTC+3"]),
    (&["msk"], &["UTC+3"]),
    (&["et", "ept"], &["America/New_York"]),
    (&["est"], &["America/New_York", "UTC-5"]),
    (&["edt"], &["America/New_York", "UTC-4"]),
    (&["ct", "cpt"], &["America/Chicago"]),
    (&["cst"], &["America/Chicago", "UTC-6", "Asia/Shanghai"]),
    (&["cdt"], &["America/Chicago", "UTC-5"]),
    (&["mt", "mpt"], &["America/Denver"]),
    (&["mst"], &["America/Denver", "UTC-7"]),
    (&["mdt"], &["America/Denver", "UTC-6"]),
    (&["pt", "ppt"], &["America/Los_Angeles"]),
    (&["pst"], &["America/Los_Angeles", "UTC-8"]),
    (&["pdt"], &["America/Los_Angeles", "UTC-7"]),
    (&["ist"], &["Asia/Kolkata", "Europe/Dublin", "Asia/Jerusalem"]),
    (&["jst", "kst"], &["UTC+9"]),
    (&["sast"], &["UTC+2"]),
    (&["awst"], &["UTC+8"]),
    (&["aest"], &["UTC+10", "Australia/Sydney"]),
    (&["aedt"], &["Australia/Sydney", "UTC+11"]),
    (&["nzst"], &["Pacific/Auckland", "UTC+12"]),
    (&["nzdt"], &["Pacific/Auckland", "UTC+13"]),
];
/// Words that speak of a zone without saying which.
const VAGUE_WORDS: [&str; 14] = [
    "local",
    "lt",
    "lst",
    "ortszeit",
    "standard",
    "daylight",
    "prevailing",
    "eastern",
    "central",
    "mountain",
    "pacific",
    "atlantic",
    "western",
    "european",
];

/// A name of the time zone database, or an offset such as `UTC+1` or `-05:00`.
pub(crate) fn zone_named(name: &str) -> Option<TimeZone> {
    match take_offset(name.to_ascii_lowercase().trim_start_matches("utc").trim_start_matches("gmt")) {
        Some((offset, "")) => Some(TimeZone::fixed(offset)),
        _ => TimeZone::get(name).ok(),
    }
}

/// `+1`, `-05:00`, `+0530` or `+5.5` at the start of the text, and the rest.
fn take_offset(text: &str) -> Option<(Offset, &str)> {
    let text = text.trim_start();
    let sign = if text.starts_with('+') { 1.0 } else { -1.0 };
    let text = text.strip_prefix(['+', '-', '−', '–'])?.trim_start();
    let rest = text.trim_start_matches(|sign: char| sign.is_ascii_digit() || matches!(sign, ':' | '.'));
    let digits = &text[..text.len() - rest.len()];
    let (hours, minutes) = match digits.split_once(':') {
        Some(parts) => parts,
        None if digits.len() > 2 && !digits.contains('.') => digits.split_at(digits.len() - 2),
        None => (digits, "0"),
    };
    let minutes = 60.0 * hours.parse::<f64>().ok()? + minutes.parse::<f64>().ok()?;
    Some((Offset::from_seconds((sign * 60.0 * minutes) as i32).ok().filter(|_| minutes <= 14.0 * 60.0)?, rest))
}

/// A zone as it was named, which may leave doubt.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct ZoneName {
    pub text: String,
    /// What it can mean, as values for the key `timezone`. Empty for a name such as `local`.
    pub meanings: Vec<String>,
}

impl ZoneName {
    /// `Time (CET)` as `Time ()` and its zone.
    pub(crate) fn split_off(text: &str) -> (String, Option<Self>) {
        if let Some((rest, zone)) =
            Self::from_database(text).or_else(|| Self::from_offset(text)).or_else(|| Self::from_full_name(text))
        {
            // An abbreviation beside it only says the same less exactly.
            return (Self::from_words(&rest).0, Some(zone));
        }
        Self::from_words(text)
    }

    /// `Europe/Berlin`, or a city alone in brackets.
    fn from_database(text: &str) -> Option<(String, Self)> {
        let is_name =
            |word: &&str| word.starts_with(char::is_alphabetic) && word.contains('/') && TimeZone::get(word).is_ok();
        let whole = text.split([' ', ',', '(', ')', '[', ']']).find(is_name).map(|name| (name, name.to_owned()));
        let by_city = || {
            let city = text.split(['(', ')', '[', ']']).nth(1)?;
            let ending = format!("/{}", city.to_lowercase().trim_end_matches(" time").replace(' ', "_"));
            let names = tz::db().available().map(|name| name.to_string());
            let mut names = names.filter(|name| name.to_lowercase().ends_with(&ending));
            Some((city, names.next().filter(|_| Self::from_words(city).1.is_none())?))
        };
        let (written, name) = whole.or_else(by_city)?;
        Some((text.replace(written, ""), Self { text: written.to_owned(), meanings: vec![name] }))
    }

    /// `UTC+1`, `GMT-05:00` or `(+01:00)`.
    fn from_offset(text: &str) -> Option<(String, Self)> {
        let lower = text.to_ascii_lowercase();
        let (start, offset, rest) = ["utc", "gmt", "(", "["].iter().find_map(|mark| {
            let after = lower.find(mark)? + mark.len();
            let (offset, rest) = take_offset(&lower[after..])?;
            Some((if mark.len() == 1 { after } else { after - mark.len() }, offset, rest))
        })?;
        let end = text.len() - rest.len();
        // `UTC+1/+2` does not say when the clocks change.
        let has_second = rest.match_indices(['+', '-']).any(|(at, _)| take_offset(&rest[at..]).is_some());
        let meanings = if has_second { Vec::new() } else { vec![format!("UTC{offset}")] };
        Some((format!("{}{}", &text[..start], &text[end..]), Self { text: text[start..end].to_owned(), meanings }))
    }

    /// `(Central European Time)` means what `CET` does.
    fn from_full_name(text: &str) -> Option<(String, Self)> {
        let name = text.split(['(', ')', '[', ']']).nth(1)?;
        let initials: String = match name.to_lowercase().split_whitespace().collect::<Vec<_>>()[..] {
            ["coordinated", "universal", "time"] | ["greenwich", "mean", "time"] => "utc".into(),
            ref words @ ["eastern" | "central" | "mountain" | "pacific" | "western", .., "time"] => {
                words.iter().filter_map(|word| word.chars().next()).collect()
            }
            _ => return None,
        };
        Some((text.replace(name, ""), Self { text: name.to_owned(), ..Self::from_words(&initials).1? }))
    }

    /// Several abbreviations, as in `CET/CEST`, mean what they have in common.
    fn from_words(text: &str) -> (String, Option<Self>) {
        let (mut rest, mut words, mut meanings) = (String::new(), Vec::new(), None::<Vec<&str>>);
        for piece in pieces(text) {
            let word = piece.to_lowercase();
            let is_abbreviation =
                (3..=4).contains(&piece.len()) && piece.ends_with('T') && piece == piece.to_uppercase();
            match ABBREVIATIONS.iter().find(|(names, _)| names.contains(&word.as_str())) {
                Some((_, zones)) => meanings.get_or_insert_with(|| zones.to_vec()).retain(|zone| zones.contains(zone)),
                None if is_abbreviation || VAGUE_WORDS.contains(&word.as_str()) => {}
                None => {
                    rest += piece;
                    continue;
                }
            }
            words.push(piece);
        }
        let between = if meanings.is_some() { "/" } else { " " };
        let meanings = meanings.unwrap_or_default().into_iter().map(str::to_owned).collect();
        (rest, (!words.is_empty()).then(|| Self { text: words.join(between), meanings }))
    }

    pub(crate) fn is_utc(&self) -> bool {
        self.meanings == ["UTC"]
    }

    /// The offset that the name stands for when it is meant to the letter: +1 for `CET`.
    pub(crate) fn literal_offset(&self) -> Option<Offset> {
        let fixed = self.meanings.iter().find(|meaning| meaning.starts_with("UTC"))?;
        take_offset(&fixed[3..]).map_or(Some(Offset::UTC), |(offset, _)| Some(offset))
    }
}

/// The words of a text and what stands between them. `TimeUTC` is two words.
fn pieces(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = text;
    std::iter::from_fn(move || {
        let mut pairs = rest.chars().zip(rest.char_indices().skip(1));
        let is_break =
            |a: char, b: char| a.is_alphabetic() != b.is_alphabetic() || a.is_lowercase() && b.is_uppercase();
        let end = pairs.find(|&(a, (_, b))| is_break(a, b)).map_or(rest.len(), |(_, (at, _))| at);
        let piece;
        (piece, rest) = rest.split_at(end);
        (!piece.is_empty()).then_some(piece)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_header_gives_up_its_zone() {
        for (header, meanings) in [
            ("Time (CET)", &["Europe/Berlin", "UTC+1"][..]),
            ("cet_cest_time", &["Europe/Berlin"]),
            ("TimeUTC", &["UTC"]),
            ("Time [UTC+1]", &["UTC+01"]),
            ("time (CET, GMT -03:30)", &["UTC-03:30"]),
            ("Time (+0545)", &["UTC+05:45"]),
            ("Time (America/Port-au-Prince)", &["America/Port-au-Prince"]),
            ("Time (New York)", &["America/New_York"]),
            ("Time (Eastern Standard Time)", &["America/New_York", "UTC-5"]),
            ("Time (Coordinated Universal Time)", &["UTC"]),
            ("Time (UTC+1/+2)", &[]),
            ("Local time", &[]),
            ("Time (Central)", &[]),
            ("TIME (HKT)", &[]),
        ] {
            let (rest, zone) = ZoneName::split_off(header);
            assert_eq!(zone.expect(header).meanings, meanings, "{header}");
            assert_eq!(rest.to_lowercase().replace(|sign: char| !sign.is_alphabetic(), ""), "time");
        }
        assert_eq!(ZoneName::split_off("Date (dd/mm/yyyy)").1, None);
    }

    #[test]
    fn every_meaning_of_an_abbreviation_is_a_zone() {
        for meaning in ABBREVIATIONS.iter().flat_map(|(_, meanings)| *meanings) {
            assert!(zone_named(meaning).is_some(), "{meaning}");
        }
    }
}
