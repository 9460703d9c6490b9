//! The text of a case file or a manifest. Names and titles come from it, so a code page is never guessed for them.

use std::path::Path;

use encoding_rs::WINDOWS_1252;

use super::{Origin, Setting, Table, Value};
use crate::Result;
use crate::input::{self, code_page, text};

/// Reads Unicode and Western European text. Another code page is refused, unless it is only in comments.
pub(crate) fn read_toml_text(path: &Path) -> Result<String> {
    let (name, bytes) = (path.display().to_string(), input::read_bytes(path)?);
    let as_western = input::decode(bytes.clone(), &name)?;
    if text::is_unicode(&bytes) || code_page::looks_western(&text::outside_utf8(&bytes)) {
        return Ok(as_western);
    }
    let (origin, page) = (Origin::new(&name, Path::new("")), code_page::guess(&bytes));
    let marked = input::decode(String::from_utf8_lossy(&bytes).into_owned().into_bytes(), &name)?;
    let place = match Table::parse(&marked, &origin) {
        Ok(table) => first_undecoded(&table),
        Err(_) => marked.lines().position(|line| line.contains(UNDECODED)).map(|line| origin.at_line(line + 1)),
    };
    if let Some(place) = place {
        return Err(place.error("this text is not UTF-8, and its code page is not certain; save the file as UTF-8"));
    }
    // Only comments are at stake, so a guess will do if it leaves the settings as they are.
    let guessed = input::decode(page.decode_without_bom_handling(&bytes).0.into_owned().into_bytes(), &name)?;
    let settings = |text: &str| Table::parse(text, &origin).map(|table| table.to_json());
    Ok(if page != WINDOWS_1252 && settings(&guessed) == settings(&marked) { guessed } else { marked })
}

const UNDECODED: char = char::REPLACEMENT_CHARACTER;

fn first_undecoded(table: &Table) -> Option<Origin> {
    table.entries().find_map(|(_, setting)| undecoded_in(setting))
}

fn undecoded_in(setting: &Setting) -> Option<Origin> {
    match &setting.value {
        _ if setting.key.contains(UNDECODED) => Some(setting.origin.clone()),
        Value::Text(text) if text.contains(UNDECODED) => Some(setting.origin.clone()),
        Value::List(items) => items.iter().find_map(undecoded_in),
        Value::Table(table) => first_undecoded(table),
        _ => None,
    }
}
