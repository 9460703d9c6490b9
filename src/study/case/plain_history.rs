//! Histories so plain that every release reads them alike. Their stored cells need not be solved again.
//!
//! This errs on the safe side: whatever it does not recognise counts as read differently.

use std::path::Path;

use crate::Result;
use crate::input::table::fold;
use crate::input::{self, archive};

/// Folded names of a column of times that states no zone other than UTC, and no end of an interval.
const TIME_COLUMNS: [&str; 7] =
    ["time", "timestamp", "datetime", "timeutc", "timestamputc", "datetimeutc", "validtime"];
const ERCOT_TIME_COLUMNS: [&str; 4] = ["deliverydate", "hourending", "dstflag", "repeatedhourflag"];
/// A column with one of these in its name may bear on the times.
const TIME_WORDS: [&str; 10] = ["time", "date", "hour", "day", "period", "interval", "mtu", "zone", "tz", "offset"];

/// `path` is a file, a zip or a folder.
pub(super) fn is_plain(path: &Path) -> Result<bool> {
    let is_table = |name: &Path| ["csv", "tsv", "parquet", "xlsx", "zip"].contains(&input::extension(name).as_str());
    let mut all_are_plain = true;
    for file in archive::files_below(path)?.iter().filter(|file| *file == path || is_table(file)) {
        let own_name = file.display().to_string();
        archive::unpack(&own_name, input::read_bytes(file)?, &mut |name, bytes| {
            if name == own_name || is_table(Path::new(name)) {
                all_are_plain &= is_plain_table(&String::from_utf8_lossy(&bytes));
            }
            Ok(())
        })?;
    }
    Ok(all_are_plain)
}

/// One of ERCOT's reports, or a table in MW with one column of ISO times in whole minutes.
fn is_plain_table(text: &str) -> bool {
    let mut lines = text.lines().filter(|line| !line.is_empty());
    let header = lines.next().unwrap_or_default();
    let separator = [';', '\t'].into_iter().find(|&separator| header.contains(separator)).unwrap_or(',');
    let names: Vec<String> = header.split(separator).map(fold).collect();
    if text.contains('\0') || names.iter().any(|name| name.ends_with("wh")) {
        return false;
    }
    let about_time = |column: &usize| TIME_WORDS.iter().any(|word| names[*column].contains(word));
    let times: Vec<usize> = (0..names.len()).filter(about_time).collect();
    match times[..] {
        [column] if TIME_COLUMNS.contains(&names[column].as_str()) => {
            lines.all(|line| line.split(separator).nth(column).is_some_and(is_iso_minute))
        }
        [_, _, ..] if names.iter().any(|name| name.contains("stwpf")) => {
            times.iter().all(|&column| ERCOT_TIME_COLUMNS.contains(&names[column].as_str()))
        }
        _ => false,
    }
}

/// Such as `2022-03-19 16:00` or `2022-03-19T16:00:00-05:00`.
fn is_iso_minute(cell: &str) -> bool {
    let Some((minute, rest)) = cell.trim_matches('"').split_at_checked(16) else { return false };
    let offset = rest.strip_prefix(":00").unwrap_or(rest);
    minute.as_bytes()[4] == b'-' && (["", "Z"].contains(&offset) || offset.len() == 6 && offset.starts_with(['+', '-']))
}

#[cfg(test)]
mod tests {
    use super::is_plain_table;

    #[test]
    fn zones_energy_units_and_odd_times_are_not_plain() {
        let plain = "Time (UTC),a_actual (MW),a_forecast\r\n2024-05-01T01:00:00Z,1,2\r\n2024-05-01 02:00+01:00,1,2\r\n";
        assert!(is_plain_table(plain));
        assert!(is_plain_table("DELIVERY_DATE,HOUR_ENDING,GEN_A,STWPF_A,DSTFlag\n05/01/2024,1,1,2,N\n"));
        for (from, to) in [
            ("(UTC)", "(CET)"),
            ("(UTC)", "ending"),
            ("(MW)", "[MWh]"),
            ("a_forecast", "a_forecast,time_zone"),
            ("01:00:00Z", "00:59:59.999"),
            ("01:00:00Z", "01:00 CEST"),
            ("2024-05-01T01:00:00Z", "45413.0416666666642"),
            ("forecast\r\n", "forecast\r\nCET,MWh,MW\r\n"),
        ] {
            assert!(!is_plain_table(&plain.replace(from, to)), "{to}");
        }
    }
}
