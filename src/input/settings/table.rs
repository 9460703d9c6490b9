//! Named settings, in the order in which they were written.

use std::fmt;
use std::path::Path;

use super::{Origin, Setting, parse, read_toml_text, suggest};
use crate::Result;

#[derive(Debug, Clone)]
pub(crate) struct Table {
    /// Dotted; empty at the top of a file.
    pub(super) key: String,
    pub(super) entries: Vec<(String, Setting)>,
    pub origin: Origin,
}

impl Table {
    pub(crate) fn read(path: &Path) -> Result<Table> {
        let origin = Origin::new(path.display().to_string(), path.parent().unwrap_or(Path::new("")));
        Self::parse(&read_toml_text(path)?, &origin)
    }

    pub(crate) fn parse(text: &str, origin: &Origin) -> Result<Table> {
        // TOML refuses a lone carriage return, which old Macs and some transfers leave as line ends.
        let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
        parse::document(text.trim_end_matches('\u{1a}'), origin)
    }

    pub(crate) fn empty(origin: Origin) -> Table {
        Table { key: String::new(), entries: Vec::new(), origin }
    }

    pub(crate) fn entries(&self) -> impl Iterator<Item = (&str, &Setting)> {
        self.entries.iter().map(|(name, setting)| (name.as_str(), setting))
    }

    pub(crate) fn get(&self, name: &str) -> Option<&Setting> {
        self.entries().find(|(known, _)| *known == name).map(|(_, setting)| setting)
    }

    /// `example` is a value for the message, as TOML.
    pub(crate) fn require(&self, name: &str, example: impl fmt::Display) -> Result<&Setting> {
        let key = self.full_key(name);
        self.get(name).ok_or_else(|| self.origin.error(format!("`{key}` is missing; add one like {name} = {example}")))
    }

    /// Reads a key that may be absent: `table.optional("line_scale", Setting::positive)?.unwrap_or(1.0)`.
    pub(crate) fn optional<'a, T>(
        &'a self,
        name: &str,
        read: impl FnOnce(&'a Setting) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(name).map(read).transpose()
    }

    /// The tables of `[[name]]`, or the one of `[name]`; none when the key is absent.
    pub(crate) fn tables(&self, name: &str) -> Result<Vec<&Table>> {
        self.get(name).map_or(&[][..], Setting::items).iter().map(Setting::table).collect()
    }

    /// Refuses the first key that is not among `known`. Call it before reading, so a slip is not reported as missing.
    pub(crate) fn allow_only(&self, known: &[&str]) -> Result<()> {
        match self.entries().find(|(name, _)| !known.contains(name)) {
            Some((name, setting)) => {
                Err(setting.error(format!("unknown key `{}`; {}", setting.key, suggest(name, known))))
            }
            None => Ok(()),
        }
    }

    pub(crate) fn to_json(&self) -> serde_json::Value {
        self.entries().map(|(name, setting)| (name, setting.to_json())).collect()
    }

    pub(super) fn to_toml(&self) -> toml::Table {
        self.entries().map(|(name, setting)| (name.to_owned(), setting.to_toml())).collect()
    }

    pub(super) fn full_key(&self, name: &str) -> String {
        if self.key.is_empty() { name.to_owned() } else { format!("{}.{name}", self.key) }
    }

    pub(super) fn renamed(&self, key: &str) -> Table {
        let entries = self.entries().map(|(name, item)| (name.to_owned(), item.renamed(&format!("{key}.{name}"))));
        Table { key: key.to_owned(), entries: entries.collect(), origin: self.origin.clone() }
    }
}

/// The table as a TOML document.
impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_toml().fmt(f)
    }
}
