//! The data frames inside a pandapower file.

use std::collections::HashMap;

use serde_json::Value;

use crate::grid::{Read, json};

/// The columns that hold true or false.
const FLAGS: [&str; 4] = ["in_service", "controllable", "closed", "slack"];

#[derive(Default)]
pub(super) struct Frame {
    name: String,
    columns: HashMap<String, usize>,
    /// By rising index.
    rows: Vec<(u64, Vec<Value>)>,
}

#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    frame: &'a Frame,
    pub index: u64,
    cells: &'a [Value],
}

/// What pandapower wraps in `_object`, as JSON or as text that holds JSON.
pub(super) fn unwrap_object(wrapper: &Value) -> Option<Value> {
    match wrapper.get("_object")? {
        Value::String(text) => json::parse(text).ok(),
        object => Some(object.clone()),
    }
}

impl Frame {
    /// Empty when the network has no such table.
    pub fn read(net: &Value, name: &str) -> Read<Self> {
        let Some(wrapper) = net.get(name) else { return Ok(Self::default()) };
        let read = || {
            let table = unwrap_object(wrapper)?;
            let names = table["columns"].as_array()?;
            let columns =
                names.iter().zip(0..).filter_map(|(name, place)| Some((name.as_str()?.to_owned(), place))).collect();
            let (indices, data) = (table["index"].as_array()?, table["data"].as_array()?);
            let rows =
                indices.iter().zip(data).map(|(index, cells)| Some((json::whole(index)?, cells.as_array()?.clone())));
            let mut rows = rows.collect::<Option<Vec<_>>>()?;
            rows.sort_by_key(|(index, _)| *index);
            let is_whole = indices.len() == data.len() && rows.iter().all(|(_, cells)| cells.len() == names.len());
            is_whole.then_some(Self { name: name.to_owned(), columns, rows })
        };
        let frame = read().ok_or_else(|| {
            format!("the table `{name}` is not as pandapower writes it; save the network with `to_json`")
        })?;
        for row in frame.rows() {
            if let Some(flag) = FLAGS.iter().find(|flag| row.get(flag).is_some() && row.flag(flag).is_none()) {
                return Err(row.fault(format!("has neither true nor false for `{flag}`; give one of them")));
            }
        }
        Ok(frame)
    }

    pub fn has(&self, column: &str) -> bool {
        self.columns.contains_key(column)
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.rows.iter().map(|(index, cells)| Row { frame: self, index: *index, cells })
    }

    pub fn in_service(&self) -> impl Iterator<Item = Row<'_>> {
        self.rows().filter(Row::is_in_service)
    }
}

impl<'a> Row<'a> {
    pub fn fault(&self, what: impl std::fmt::Display) -> String {
        format!("`{}` {} {what}", self.frame.name, self.index)
    }

    pub fn has(&self, column: &str) -> bool {
        self.frame.has(column)
    }

    pub fn get(&self, column: &str) -> Option<&'a Value> {
        self.cells.get(*self.frame.columns.get(column)?).filter(|value| !value.is_null() && *value != "NaN")
    }

    pub fn number(&self, column: &str) -> Read<f64> {
        self.get(column)
            .and_then(json::number)
            .ok_or_else(|| self.fault(format!("has no number for `{column}`; give one")))
    }

    pub fn number_or(&self, column: &str, default: f64) -> Read<f64> {
        if self.get(column).is_some() { self.number(column) } else { Ok(default) }
    }

    pub fn reference(&self, column: &str) -> Read<u64> {
        self.get(column)
            .and_then(json::whole)
            .ok_or_else(|| self.fault(format!("has no index for `{column}`; give one")))
    }

    pub fn text(&self, column: &str) -> &'a str {
        self.get(column).and_then(Value::as_str).unwrap_or("")
    }

    pub fn flag(&self, column: &str) -> Option<bool> {
        self.get(column).and_then(json::flag)
    }

    pub fn is_in_service(&self) -> bool {
        self.flag("in_service").unwrap_or(true)
    }
}
