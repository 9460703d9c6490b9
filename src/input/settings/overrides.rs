//! Values that replace those of a file: `--set KEY=VALUE`, or one point on a manifest's axis.

use std::path::Path;
use std::str::FromStr;

use super::{Origin, Setting, Table, Value, parse};
use crate::{Error, Result};

/// A setting whose dotted key says where it goes. A number in the key picks from a list, counting from 1.
pub(crate) type Override = Setting;

/// `KEY=VALUE`, where VALUE is TOML or else bare text: `outages=all`, `method=[hull,box]`.
impl FromStr for Override {
    type Err = Error;

    fn from_str(argument: &str) -> Result<Self> {
        Self::parse_in(argument, Path::new(""))
    }
}

impl Override {
    /// For an argument that was typed in `folder`.
    pub(crate) fn parse_in(argument: &str, folder: &Path) -> Result<Self> {
        Self::parse_at(argument, Origin::new(format!("--set {argument}"), folder))
    }

    pub(crate) fn parse_at(argument: &str, origin: Origin) -> Result<Self> {
        let parts = argument.split_once('=').map(|(key, text)| (key.trim(), text.trim()));
        match parts.filter(|(key, text)| !text.is_empty() && key.split('.').all(|part| !part.is_empty())) {
            Some((key, text)) => lenient(key, text, &origin),
            None => Err(origin.error("write KEY=VALUE, such as line_scale=0.6")),
        }
    }
}

/// Shells eat quotes, so text may come without them, also in a flat list.
fn lenient(key: &str, text: &str, origin: &Origin) -> Result<Setting> {
    if let Some(setting) = parse::value(key, text, origin) {
        return setting;
    }
    let inner = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    let value = match inner.filter(|inner| !inner.contains(['[', '{'])) {
        Some(inner) => {
            let items = inner.split(',').map(str::trim).filter(|item| !item.is_empty());
            Value::List(items.map(|item| lenient(key, item, origin)).collect::<Result<_>>()?)
        }
        None => Value::Text(text.to_owned()),
    };
    Ok(Setting { key: key.to_owned(), value, origin: origin.clone() })
}

impl Table {
    /// Applies overrides in order, making tables where needed. Unknown keys are for the reader to refuse.
    pub(crate) fn apply(&mut self, overrides: &[Override]) -> Result<()> {
        overrides.iter().try_for_each(|change| self.put(&change.key, change))
    }

    pub(crate) fn table_mut(&mut self, name: &str) -> Option<&mut Table> {
        let (_, setting) = self.entries.iter_mut().find(|(known, _)| known == name)?;
        if let Value::Table(table) = &mut setting.value { Some(table) } else { None }
    }

    pub(crate) fn remove(&mut self, name: &str) {
        self.entries.retain(|(known, _)| known != name);
    }

    fn put(&mut self, path: &str, change: &Override) -> Result<()> {
        // A quoted key such as "errors.sd" is one name.
        let (name, rest) = match path.split_once('.').filter(|_| self.get(path).is_none()) {
            Some((name, rest)) => (name, Some(rest)),
            None => (path, None),
        };
        let index = self.entries.iter().position(|(known, _)| known == name).unwrap_or_else(|| {
            let (key, origin) = (self.full_key(name), change.origin.clone());
            let value = Value::Table(Table { key: key.clone(), entries: Vec::new(), origin: origin.clone() });
            self.entries.push((name.to_owned(), Setting { key, value, origin }));
            self.entries.len() - 1
        });
        put_into(&mut self.entries[index].1, rest, change)
    }
}

fn put_into(target: &mut Setting, path: Option<&str>, change: &Override) -> Result<()> {
    let Some(path) = path else {
        *target = change.renamed(&target.key);
        return Ok(());
    };
    let key = &target.key;
    match &mut target.value {
        Value::Table(table) => table.put(path, change),
        Value::List(items) => {
            let (position, rest) = path.split_once('.').map_or((path, None), |(first, rest)| (first, Some(rest)));
            let length = items.len();
            match position.parse::<usize>().ok().and_then(|position| items.get_mut(position.checked_sub(1)?)) {
                Some(item) => put_into(item, rest, change),
                None => Err(change.error(format!("`{key}` is a list of {length}; pick an item by number: {key}.1"))),
            }
        }
        _ => Err(change.error(format!("`{key}` is a single value and has no `{path}`; set `{key}` itself"))),
    }
}
