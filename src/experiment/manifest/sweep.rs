//! The axes of one `[sweep]`, and their product.

use std::collections::HashSet;

use super::flatten;
use crate::Result;
use crate::experiment::Datum;
use crate::input::settings::{Override, Setting, Table, Value, suggest};
use crate::study::case;
use crate::study::outside::OPTIONS;

/// The axes that are not keys of a case file. `label` changes nothing: it tells several sweeps apart.
pub(crate) const TRIAL_AXES: [&str; 9] =
    ["label", "case", "method", OPTIONS, "scenarios", "target_risk", "seed", "beta", TIME];

/// The axis of a backtest. Here it has one point, its spans as written, which the plan turns into intervals.
pub(crate) const TIME: &str = "time";

/// Also for a key within it, such as `time.from`.
pub(super) fn is_time(name: &str) -> bool {
    name.split('.').next() == Some(TIME)
}

/// Also for one of them, such as `options.alpha`.
pub(crate) fn is_option(name: &str) -> bool {
    name.split('.').next() == Some(OPTIONS)
}

pub(super) fn is_axis(name: &str) -> bool {
    TRIAL_AXES.contains(&name) || is_option(name) || case::KEYS.contains(&name.split('.').next().unwrap_or(name))
}

pub(super) struct Sweep(Vec<Axis>);

struct Axis {
    name: String,
    points: Vec<(Setting, Datum)>,
}

/// One point of a sweep. Its lists follow the manifest's axes, with a gap where this sweep lacks one.
pub(crate) struct Combination<'a> {
    pub settings: Vec<Option<&'a Setting>>,
    pub values: Vec<Datum>,
    pub repetitions: usize,
}

impl Sweep {
    pub(super) fn read_all(manifest: &Table, changes: &[Override]) -> Result<Vec<Sweep>> {
        manifest.tables("sweep")?.into_iter().map(|table| Self::read(table, manifest, changes)).collect()
    }

    fn read(table: &Table, manifest: &Table, changes: &[Override]) -> Result<Sweep> {
        let mut sweep = Sweep(Vec::new());
        for (name, setting) in flatten(table) {
            sweep.put(&name, setting)?;
        }
        // An empty table has no values to flatten.
        if let Some(time) = table.get(TIME).filter(|_| !sweep.has(TIME)) {
            sweep.put(TIME, time)?;
        }
        if let Some(target) = table.get("target_risk").filter(|_| table.get("scenarios").is_some()) {
            return Err(target.error("`target_risk` chooses the number of scenarios; remove it or `scenarios`"));
        }
        for change in changes {
            sweep.put(&change.key, change)?;
        }
        if !sweep.has("case") {
            table.require("case", "[\"my-case.toml\"]")?;
        }
        let defaults = [
            ("method", Value::Text("line-hull".into())),
            ("scenarios", Value::Integer(500)),
            ("seed", Value::Integer(1)),
            ("beta", Value::Number(1e-3)),
        ];
        for (name, value) in defaults {
            if !(sweep.has(name) || name == "scenarios" && sweep.has("target_risk")) {
                let default = Setting { key: name.into(), value, origin: table.origin.clone() };
                sweep.put(name, manifest.get(name).unwrap_or(&default))?;
            }
        }
        Ok(sweep)
    }

    fn has(&self, name: &str) -> bool {
        self.0.iter().any(|axis| axis.name == name)
    }

    /// Adds an axis, in place of any that says the same thing.
    fn put(&mut self, name: &str, setting: &Setting) -> Result<()> {
        if is_time(name) {
            return self.put_time(&setting.renamed(name));
        } else if let (OPTIONS, Value::Table(options)) = (name, &setting.value) {
            return flatten(options).into_iter().try_for_each(|(key, one)| self.put(&format!("{name}.{key}"), one));
        } else if !is_axis(name) {
            let remedy = match name {
                "repetitions" | "time_limit" | "keep_tables" => "move it above [sweep]".to_owned(),
                _ => suggest(name.split('.').next().unwrap_or(name), &[&TRIAL_AXES[..], case::KEYS].concat()),
            };
            return Err(setting.error(format!("unknown axis `{name}`; {remedy}")));
        }
        // No axis is empty, so `outages = []` can only mean the empty list itself.
        let items = match setting.items() {
            [] if TRIAL_AXES.contains(&name) => return Err(setting.refuse("at least one value")),
            [] => std::slice::from_ref(setting),
            items => items,
        };
        let mut seen = HashSet::new();
        let mut points = Vec::new();
        for item in items {
            let datum = match (name, item.count(0, usize::MAX)) {
                ("scenarios" | "seed", Ok(whole)) => Datum::Integer(whole as i64),
                _ => item.to_json().into(),
            };
            if !seen.insert(datum.to_string()) {
                let as_one =
                    if TRIAL_AXES.contains(&name) { "" } else { ", or write [[…]] if the list is one value" };
                return Err(item.error(format!("`{name}` lists {item} twice; remove one{as_one}")));
            }
            points.push((item.renamed(name), datum));
        }
        let sizes = ["scenarios", "target_risk"];
        self.0.retain(|axis| axis.name != name && !(sizes.contains(&name) && sizes.contains(&axis.name.as_str())));
        self.0.retain(|axis| !(name == OPTIONS && is_option(&axis.name)));
        self.0.push(Axis { name: name.to_owned(), points });
        Ok(())
    }

    /// Sets `time`, or one key within it.
    fn put_time(&mut self, change: &Override) -> Result<()> {
        let mut holder = Table::empty(change.origin.clone());
        for earlier in self.0.extract_if(.., |axis| axis.name == TIME) {
            holder.apply(&[earlier.points[0].0.clone()])?;
        }
        holder.apply(std::slice::from_ref(change))?;
        let time = holder.require(TIME, "")?;
        self.0.push(Axis { name: TIME.to_owned(), points: vec![(time.clone(), time.to_json().into())] });
        Ok(())
    }

    pub(super) fn size(&self) -> usize {
        self.0.iter().fold(1, |size, axis| size.saturating_mul(axis.points.len()))
    }

    /// The last of `names` varies fastest.
    pub(super) fn combinations<'a>(&'a self, names: &[String]) -> impl Iterator<Item = Combination<'a>> + use<'a> {
        let axes: Vec<_> = names.iter().map(|name| self.0.iter().find(|axis| axis.name == *name)).collect();
        (0..self.size()).map(move |mut index| {
            let (mut settings, mut values) = (vec![None; axes.len()], vec![Datum::Null; axes.len()]);
            for (position, axis) in axes.iter().enumerate().rev() {
                let Some(Axis { points, .. }) = axis else { continue };
                let (setting, datum) = &points[index % points.len()];
                (settings[position], values[position]) = (Some(setting), datum.clone());
                index /= points.len();
            }
            Combination { settings, values, repetitions: 1 }
        })
    }

    pub(super) fn to_json(&self) -> serde_json::Value {
        let list = |axis: &Axis| axis.points.iter().map(|(setting, _)| setting.to_json()).collect::<Vec<_>>();
        self.0.iter().map(|axis| (axis.name.as_str(), list(axis))).collect()
    }
}

/// Case, method and scenarios first, seed and beta last, and the rest as written.
pub(super) fn axis_names(sweeps: &[Sweep]) -> Vec<String> {
    let (first, last) = (["case", "method", "scenarios"], ["seed", "beta"]);
    let written = sweeps.iter().flat_map(|sweep| &sweep.0).map(|axis| axis.name.as_str());
    let names = first.into_iter().chain(written.filter(|name| !last.contains(name))).chain(last);
    let mut seen = HashSet::new();
    names.filter(|name| seen.insert(*name)).map(str::to_owned).collect()
}
