//! The words shown for columns and for the values of axes.

use std::collections::HashMap;
use std::path::Path;

use super::quantity::Quantity;
use crate::experiment::{Datum, Field, Row, Run};
use crate::input::settings::{Setting, Table};
use crate::study::COLUMNS;
use crate::{Method, Result};

const AXES: [(&str, &str); 22] = [
    ("case", "Case"),
    ("method", "Method"),
    ("scenarios", "Scenarios N"),
    ("target_risk", "Target risk"),
    ("beta", "Confidence parameter β"),
    ("seed", "Seed"),
    ("repetition", "Repetition"),
    ("buses", "Buses"),
    ("regions", "Regions"),
    ("outages", "Outages"),
    ("line_scale", "Line capacity (share of rating)"),
    ("load_scale", "Load (share of the grid's)"),
    ("forecast", "Forecast (share of capacity)"),
    ("discard_rounds", "Rounds of discarding"),
    ("min_output_scale", "Minimum outputs (share of the grid's)"),
    ("reserve_price", "Reserve price ($/MW per hour)"),
    ("overload_price", "Overload price ($/MWh)"),
    ("curtailment_price", "Curtailment price ($/MWh)"),
    ("shortage_price", "Shortage price ($/MWh)"),
    ("time", "Time (UTC)"),
    ("errors.selection", "Selection"),
    ("errors.lead", "Lead"),
];

#[derive(Clone)]
pub(super) struct Labels {
    /// From the manifest's `[labels]`: a column's name or a value, and what to show for it.
    chosen: HashMap<String, String>,
    axes: Vec<String>,
    /// The short name of each case whose file name is its own.
    cases: HashMap<String, String>,
    /// The words for the method `none`, whose bare name reads as if nothing were done.
    uncompressed: &'static str,
}

impl Labels {
    pub(super) fn read(manifest: &Table, run: &Run) -> Result<Labels> {
        let entries = manifest.optional("labels", Setting::table)?.into_iter().flat_map(Table::entries);
        let chosen = entries.map(|(name, label)| Ok((name.to_owned(), label.text()?.to_owned())));
        let mut paths: Vec<&str> = run.combinations.iter().filter_map(|stored| stored.values.first()?.text()).collect();
        paths.dedup();
        let stem = |path: &str| Some(Path::new(&path.replace('\\', "/")).file_stem()?.to_str()?.to_owned());
        let is_alone = |path: &&&str| paths.iter().all(|other| other == *path || stem(other) != stem(path));
        let cases = paths.iter().filter(is_alone).filter_map(|path| Some((path.to_string(), stem(path)?))).collect();
        Ok(Labels {
            chosen: chosen.collect::<Result<_>>()?,
            axes: run.axes.clone(),
            cases,
            uncompressed: "no compression",
        })
    }

    /// Programs find the rows of a CSV file by their labels, so there a method keeps its name.
    pub(super) fn for_csv(&self) -> Labels {
        Labels { uncompressed: Method::None.name(), ..self.clone() }
    }

    pub(super) fn method<'a>(&'a self, name: &'a str) -> &'a str {
        self.word(name, if name == Method::None.name() { self.uncompressed } else { name })
    }

    pub(super) fn word<'a>(&'a self, word: &str, otherwise: &'a str) -> &'a str {
        self.chosen.get(word).map_or(otherwise, String::as_str)
    }

    pub(super) fn field(&self, field: Field) -> &str {
        let name = field.name(&self.axes);
        let usual = match field {
            Field::Outcome(index) => COLUMNS[index].label,
            _ => AXES.iter().find(|(axis, _)| *axis == name).map_or(name, |(_, label)| label),
        };
        self.word(name, usual)
    }

    pub(super) fn quantity(&self, quantity: &Quantity) -> String {
        self.word(&quantity.written, &quantity.in_words(&|field| self.field(field).to_owned())).to_owned()
    }

    /// A value where its column is already named.
    pub(super) fn value(&self, field: Field, value: &Datum) -> String {
        let text = value.to_string();
        if field.name(&self.axes) == "method" {
            return self.method(&text).to_owned();
        }
        let short = match value {
            Datum::Null => "default",
            _ if text == "[]" => "none",
            _ => self.cases.get(&text).unwrap_or(&text),
        };
        self.word(&text, self.word(short, short)).to_owned()
    }

    /// What sets a group of rows apart, such as `hull, N = 500`.
    pub(super) fn group(&self, row: &Row<'_>, fields: &[Field]) -> String {
        let part = |field: &Field| {
            let (name, value) = (field.name(&self.axes), row.get(*field));
            let shown = self.value(*field, value);
            let plain = match name {
                "case" | "method" | "label" | "status" | "errors.selection" => shown,
                "scenarios" => format!("N = {shown}"),
                "beta" => format!("β = {shown}"),
                _ => format!("{} = {shown}", name.trim_start_matches("options.").replace(['_', '.'], " ")),
            };
            (*value != Datum::Null).then(|| self.word(&format!("{name}={value}"), &plain).to_owned())
        };
        fields.iter().filter_map(part).collect::<Vec<_>>().join(", ")
    }
}
