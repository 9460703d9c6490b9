//! A choice of cells, written as a table: `{ method = ["hull", "box"], scenarios = 500 }`.

use std::path::Path;

use super::manifest::flatten;
use super::{Datum, Field};
use crate::input::settings::{Setting, Table, suggest};
use crate::study::outside;
use crate::{Method, Result};

/// Keeps the cells that have one of the listed values in each named column.
#[derive(Debug, Clone, Default)]
pub(crate) struct Filter(Vec<(Field, Vec<Datum>)>);

impl Filter {
    /// Reads `where = { ... }`, which may name any column.
    pub(crate) fn of_where(table: &Table, axes: &[String]) -> Result<Filter> {
        let conditions = table.optional("where", Setting::table)?.map(flatten).unwrap_or_default();
        Self::read(conditions, |name, setting| Field::read(name, setting, axes))
    }

    /// For choices made before solving, when only the axes are known.
    pub(super) fn of_axes(conditions: Vec<(String, &Setting)>, axes: &[String]) -> Result<Filter> {
        Self::read(conditions, |name, setting| {
            axes.iter().position(|axis| axis == name).map(Field::Axis).ok_or_else(|| {
                let names: Vec<&str> = axes.iter().map(String::as_str).collect();
                setting.error(format!("`{name}` is not an axis of the sweep; {}", suggest(name, &names)))
            })
        })
    }

    /// Reads a table that gives one value for each of some axes.
    pub(crate) fn of_single_values(setting: &Setting, axes: &[String]) -> Result<Filter> {
        let filter = Self::of_axes(flatten(setting.table()?), axes)?;
        if filter.0.is_empty() || filter.0.iter().any(|(_, values)| values.len() > 1) {
            return Err(setting.refuse("one value of an axis, such as { method = \"line-hull\" }"));
        }
        Ok(filter)
    }

    pub(crate) fn fields(&self) -> impl Iterator<Item = Field> + '_ {
        self.0.iter().map(|(field, _)| *field)
    }

    fn read(conditions: Vec<(String, &Setting)>, find: impl Fn(&str, &Setting) -> Result<Field>) -> Result<Filter> {
        let read = |(name, setting): (String, &Setting)| {
            if name == "method" {
                let methods = Method::ALL.map(|method| (method.name(), ()));
                let is_built_in = |item: &&Setting| !item.as_text().is_some_and(outside::names_function);
                setting.items().iter().filter(is_built_in).try_for_each(|item| item.choice(&methods))?;
            }
            // No choice is ever of no values, so `outages = []` means the empty list itself.
            let items = Some(setting.items()).filter(|items| !items.is_empty());
            let values = items.unwrap_or(std::slice::from_ref(setting)).iter().map(|item| item.to_json().into());
            Ok((find(&name, setting)?, values.collect()))
        };
        conditions.into_iter().map(read).collect::<Result<_>>().map(Filter)
    }

    pub(crate) fn and(&self, other: &Filter) -> Filter {
        Filter([&self.0[..], &other.0[..]].concat())
    }

    pub(crate) fn keeps<'a>(&self, value_of: impl Fn(Field) -> &'a Datum) -> bool {
        self.0.iter().all(|(field, wanted)| wanted.iter().any(|wanted| matches(value_of(*field), wanted)))
    }
}

/// A case may go by its file's name alone: `texas` for `cases/texas.toml`.
fn matches(value: &Datum, wanted: &Datum) -> bool {
    let is_stem = |(path, name): (&str, &str)| {
        path.ends_with(".toml") && Path::new(&path.replace('\\', "/")).file_stem().is_some_and(|stem| stem == name)
    };
    value.same_as(wanted) || value.text().zip(wanted.text()).is_some_and(is_stem)
}
