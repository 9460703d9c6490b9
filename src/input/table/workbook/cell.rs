//! A cell of a workbook as text.

use calamine::{DataRef, ExcelDateTime, Style};

use crate::input::table::number;
use crate::input::time;

/// How a number is shown, as far as that changes what it means.
#[derive(Clone, Copy)]
pub(super) enum Format {
    Plain,
    /// `0.0%` shows 0.035 as 3.5%.
    Percent,
    /// `0.0"%"` shows 3.5 as 3.5%.
    PercentSign,
}

impl Format {
    pub fn of(style: &Style) -> Self {
        let code = style.number_format.as_ref().map_or("", |format| &format.format_code);
        let (mut format, mut is_quoted, mut signs) = (Self::Plain, false, code.chars());
        while let Some(sign) = signs.next() {
            match (sign, is_quoted) {
                ('"', _) => is_quoted = !is_quoted,
                ('%', false) => return Self::Percent,
                ('%', true) => format = Self::PercentSign,
                // A backslash shows the next sign as it is, and `_` and `*` pad with it.
                ('\\', false) => format = if signs.next() == Some('%') { Self::PercentSign } else { format },
                ('_' | '*', false) => drop(signs.next()),
                _ => {}
            }
        }
        format
    }

    fn show(self, number: f64) -> String {
        match self {
            Self::Plain => number::write(number),
            Self::Percent => number::write_percent(number),
            Self::PercentSign => format!("{number}%"),
        }
    }
}

/// What the cell would be in a CSV file, with all its digits.
pub(super) fn text(value: &DataRef, format: Format) -> String {
    match value {
        DataRef::Int(number) => format.show(*number as f64),
        DataRef::Float(number) => format.show(*number),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.clone(),
        DataRef::SharedString(text) => (*text).to_owned(),
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::DateTime(time) => time_text(time),
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}

/// A spreadsheet counts days, so a time of day such as 24:00 is also a date in the first year of its calendar.
fn time_text(time: &ExcelDateTime) -> String {
    if time.as_f64() < 366.0 {
        return time::show_clock((time.as_f64() * time::DAY as f64).round() as i64);
    }
    let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
    format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}.{milli:03}")
}
