//! One value, and its checked readings.

use std::fmt;
use std::path::PathBuf;

use super::{Origin, Table, nearest};
use crate::{Error, Result};

#[derive(Debug, Clone)]
pub(crate) struct Setting {
    /// Dotted, from the top of its file. The items of a list share the list's key.
    pub key: String,
    pub value: Value,
    pub origin: Origin,
}

#[derive(Debug, Clone)]
pub(crate) enum Value {
    /// Also TOML's dates and times, as written.
    Text(String),
    Integer(i64),
    Number(f64),
    Flag(bool),
    List(Vec<Setting>),
    Table(Table),
}

impl Setting {
    /// An error at this value's place.
    pub(crate) fn error(&self, message: impl fmt::Display) -> Error {
        self.origin.error(message)
    }

    /// "FILE, line N: `key` is VALUE; give WANTED".
    pub(crate) fn refuse(&self, wanted: impl fmt::Display) -> Error {
        let mut shown = self.to_string();
        if let Some((cut, _)) = shown.char_indices().nth(60) {
            shown.replace_range(cut.., "…");
        }
        self.error(format!("`{}` is {shown}; give {wanted}", self.key))
    }

    pub(crate) fn as_text(&self) -> Option<&str> {
        if let Value::Text(text) = &self.value { Some(text) } else { None }
    }

    pub(crate) fn as_number(&self) -> Option<f64> {
        match self.value {
            Value::Integer(integer) => Some(integer as f64),
            Value::Number(number) if number.is_finite() => Some(number),
            _ => None,
        }
    }

    pub(crate) fn text(&self) -> Result<&str> {
        self.as_text().ok_or_else(|| self.refuse("text in quotes"))
    }

    /// Relative to the file that holds it, or to the working folder after `--set`.
    pub(crate) fn path(&self) -> Result<PathBuf> {
        let text = self.as_text().filter(|text| !text.is_empty()).ok_or_else(|| self.refuse("a path in quotes"))?;
        let path = self.origin.folder().join(text);
        // A file saved on Windows names its neighbours with backslashes.
        Ok(if text.contains('\\') && !path.exists() {
            self.origin.folder().join(text.replace('\\', "/"))
        } else {
            path
        })
    }

    pub(crate) fn flag(&self) -> Result<bool> {
        if let Value::Flag(flag) = self.value { Ok(flag) } else { Err(self.refuse("true or false")) }
    }

    /// Any finite number.
    pub(crate) fn number(&self) -> Result<f64> {
        self.number_where(|_| true, "a number")
    }

    pub(crate) fn positive(&self) -> Result<f64> {
        self.number_where(|number| number > 0.0, "a number above 0")
    }

    pub(crate) fn nonnegative(&self) -> Result<f64> {
        self.number_where(|number| number >= 0.0, "a number that is 0 or more")
    }

    pub(crate) fn probability(&self) -> Result<f64> {
        self.number_where(|number| number > 0.0 && number < 1.0, "a number above 0 and below 1")
    }

    pub(crate) fn number_where(&self, allowed: impl Fn(f64) -> bool, wanted: &str) -> Result<f64> {
        self.as_number().filter(|&number| allowed(number)).ok_or_else(|| self.refuse(wanted))
    }

    /// A whole number from `least` to `most`; `1e6` counts as one.
    pub(crate) fn count(&self, least: usize, most: usize) -> Result<usize> {
        let whole = match self.value {
            Value::Integer(integer) => usize::try_from(integer).ok(),
            Value::Number(number) if number.fract() == 0.0 && (0.0..9e15).contains(&number) => Some(number as usize),
            _ => None,
        };
        whole.filter(|whole| (least..=most).contains(whole)).ok_or_else(|| match most {
            usize::MAX => self.refuse(format!("a whole number that is {least} or more")),
            _ => self.refuse(format!("a whole number from {least} to {most}")),
        })
    }

    /// What the named option stands for.
    pub(crate) fn choice<T: Clone>(&self, options: &[(&str, T)]) -> Result<T> {
        if let Some((_, chosen)) = options.iter().find(|(name, _)| Some(*name) == self.as_text()) {
            return Ok(chosen.clone());
        }
        let names: Vec<&str> = options.iter().map(|(name, _)| *name).collect();
        let hint = self.as_text().and_then(|text| nearest(text, &names));
        let hint = hint.map_or(String::new(), |name| format!(" (did you mean `{name}`?)"));
        Err(self.refuse(format!("one of {}{hint}", names.join(", "))))
    }

    pub(crate) fn list(&self) -> Result<&[Setting]> {
        if let Value::List(items) = &self.value { Ok(items) } else { Err(self.refuse("a list in square brackets")) }
    }

    /// The items of a list; any other value is a list of one.
    pub(crate) fn items(&self) -> &[Setting] {
        if let Value::List(items) = &self.value { items } else { std::slice::from_ref(self) }
    }

    pub(crate) fn table(&self) -> Result<&Table> {
        if let Value::Table(table) = &self.value { Ok(table) } else { Err(self.refuse("a table of keys and values")) }
    }

    pub(crate) fn to_json(&self) -> serde_json::Value {
        match &self.value {
            Value::Text(text) => text.as_str().into(),
            Value::Integer(integer) => (*integer).into(),
            Value::Number(number) => (*number).into(),
            Value::Flag(flag) => (*flag).into(),
            Value::List(items) => items.iter().map(Setting::to_json).collect(),
            Value::Table(table) => table.to_json(),
        }
    }

    pub(super) fn to_toml(&self) -> toml::Value {
        match &self.value {
            Value::Text(text) => text.as_str().into(),
            Value::Integer(integer) => (*integer).into(),
            Value::Number(number) => (*number).into(),
            Value::Flag(flag) => (*flag).into(),
            Value::List(items) => toml::Value::Array(items.iter().map(Setting::to_toml).collect()),
            Value::Table(table) => table.to_toml().into(),
        }
    }

    /// The same value under another key, for messages.
    pub(crate) fn renamed(&self, key: &str) -> Setting {
        let value = match &self.value {
            Value::List(items) => Value::List(items.iter().map(|item| item.renamed(key)).collect()),
            Value::Table(table) => Value::Table(table.renamed(key)),
            scalar => scalar.clone(),
        };
        Setting { key: key.to_owned(), value, origin: self.origin.clone() }
    }
}

/// The value as TOML.
impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_toml().fmt(f)
    }
}
