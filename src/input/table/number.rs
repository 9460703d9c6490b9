//! Numbers as people and spreadsheets spell them.

use super::Cell;
use crate::input::text::narrowed;

/// Marks of a missing value, in lower case and without blanks and dots. `n/e` is ENTSO-E's "not expected", `m` is
/// that of weather stations, and `\n` that of databases.
const MISSING: [&str; 30] = [
    "na",
    "n/a",
    "#n/a",
    "#n/an/a",
    "#na",
    "<na>",
    "n/e",
    "ne",
    "n/d",
    "#n/d",
    "n/v",
    "#nv",
    "ka",
    "н/д",
    "#н/д",
    "nan",
    "-nan",
    "nat",
    "1#qnan",
    "-1#ind",
    "null",
    "\\n",
    "nil",
    "none",
    "missing",
    "m",
    "?",
    "nodata",
    "notavailable",
    "notexpected",
];

pub(super) enum Reading {
    /// With the decimal mark, where the spelling shows it.
    Plain(Cell, Option<u8>),
    /// Such as `1,234`: the mark is either decimal or groups thousands.
    Either {
        mark: u8,
        decimal: Cell,
        grouped: Cell,
    },
    Invalid,
}

pub(super) fn read(text: &str) -> Reading {
    if let Ok(number) = text.parse::<f64>()
        && number.is_finite()
        && !is_grouped(text.trim_start_matches(['-', '+']), '.')
    {
        return Reading::Plain(Cell::Number(number), text.contains('.').then_some(b'.'));
    }
    if is_dashes(text) {
        return Reading::Plain(Cell::Missing, None);
    }
    spelled(text)
        .unwrap_or_else(|| if is_missing(text) { Reading::Plain(Cell::Missing, None) } else { Reading::Invalid })
}

/// Empty, or only dashes or dots.
pub(super) fn is_dashes(text: &str) -> bool {
    text.chars().all(|sign| matches!(sign, '-' | '–' | '—' | '−' | '.' | '…'))
}

fn is_missing(text: &str) -> bool {
    let mark = text.to_lowercase().replace([' ', '.'], "");
    // `n.e.` is a mark, while `NE` is a direction or a region.
    MISSING.contains(&mark.as_str()) && !text.eq_ignore_ascii_case("ne") || text.eq_ignore_ascii_case("n.d.")
}

/// Text that `read` takes for this number, whatever the rest of the table holds.
pub(super) fn write(number: f64) -> String {
    // A fourth decimal keeps 1.234 from looking like thousands.
    let text = number.to_string();
    if text.split_once('.').is_some_and(|(_, decimals)| decimals.len() == 3) { text + "0" } else { text }
}

/// 0.035 as `3.5%`. Moving the point in the text loses no digit, as multiplying would.
pub(super) fn write_percent(share: f64) -> String {
    let text = share.abs().to_string();
    let (whole, decimals) = text.split_once('.').unwrap_or((&text, ""));
    let decimals = format!("{decimals:0<2}");
    let whole = format!("{whole}{}", &decimals[..2]);
    let whole = &whole[(whole.len() - whole.trim_start_matches('0').len()).min(whole.len() - 1)..];
    let (sign, point) = (if share < 0.0 { "-" } else { "" }, if decimals.len() > 2 { "." } else { "" });
    format!("{sign}{whole}{point}{}%", &decimals[2..])
}

fn spelled(text: &str) -> Option<Reading> {
    // A leading apostrophe is how spreadsheets keep a number as text, and accountants bracket negative ones.
    let text = narrowed(text)
        .trim_start_matches('\'')
        .replace(['−', '–'], "-")
        .replace(['\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'], " ");
    let (text, bracketed) =
        text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).map_or((&*text, false), |inner| (inner, true));
    let (text, percent) = text.strip_suffix('%').map_or((text, false), |rest| (rest.trim_end(), true));
    let (text, negative) = match (text.strip_prefix('-').or(text.strip_suffix('-')), bracketed) {
        (Some(rest), false) => (rest, true),
        _ => (text.strip_prefix('+').unwrap_or(text), bracketed),
    };
    let (digits, exponent) = text
        .split_once(['e', 'E'])
        .map_or(Some((text, 0)), |(digits, exponent)| Some((digits, exponent.parse::<i16>().ok()?)))?;
    let value = |whole: &str, fraction: &str| {
        let whole: String = whole.chars().filter(char::is_ascii_digit).collect();
        // Moving the point in the text gives the very number that the share would have been.
        let exponent = i32::from(exponent) - if percent { 2 } else { 0 };
        let size = format!("{whole}.{fraction}e{exponent}").parse::<f64>().ok().filter(|size| size.is_finite())?;
        let number = if negative { -size } else { size };
        Some(if percent { Cell::Percent(number) } else { Cell::Number(number) })
    };
    let is_whole = |part: &str, separators: &[char]| {
        part.bytes().all(|byte| byte.is_ascii_digit())
            || separators.iter().any(|&separator| is_grouped(part, separator))
    };
    let Some(at) = digits.rfind(['.', ',']) else {
        return is_whole(digits, &[' ']).then(|| Some(Reading::Plain(value(digits, "")?, None)))?;
    };
    let (whole, fraction, mark) = (&digits[..at], &digits[at + 1..], digits.as_bytes()[at]);
    let other = if mark == b'.' { b',' } else { b'.' };
    let may_be_decimal = is_whole(whole, &[' ', other.into()]) && is_whole(fraction, &[]);
    let may_be_grouped = is_grouped(digits, mark.into()) && digits.len() == text.len();
    match (may_be_decimal, may_be_grouped) {
        (true, true) if !percent => {
            Some(Reading::Either { mark, decimal: value(whole, fraction)?, grouped: value(digits, "")? })
        }
        (true, _) => Some(Reading::Plain(value(whole, fraction)?, Some(mark))),
        (false, true) => Some(Reading::Plain(value(digits, "")?, Some(other))),
        (false, false) => None,
    }
}

/// Whether this is a whole number with `separator` between its thousands.
fn is_grouped(text: &str, separator: char) -> bool {
    let all_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    !text.starts_with('0')
        && text.split_once(separator).is_some_and(|(first, rest)| {
            (1..=3).contains(&first.len())
                && all_digits(first)
                && rest.split(separator).all(|group| group.len() == 3 && all_digits(group))
        })
}
