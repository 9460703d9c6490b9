//! A manifest, read and checked. Its figures and tables are for `report` to read.

mod source;
mod sweep;

use std::time::Duration;

pub(crate) use source::Source;
pub(crate) use sweep::TIME;
pub(super) use sweep::{Combination, TRIAL_AXES, is_option};

use self::sweep::Sweep;
use super::kept_tables::KeptTables;
use super::{Datum, Field, Filter};
use crate::Result;
use crate::input::settings::{Origin, Override, Setting, Table, Value, suggest};
use crate::study::case;

/// Rows in one sweep. They are all held in memory, at about 2 kB each.
pub(super) const MOST_CELLS: usize = 2_000_000;

const MOST_POINTS: usize = 100_000;

const KEYS: [&str; 15] = [
    "title",
    "description",
    "seed",
    "repetitions",
    "beta",
    "time_limit",
    "keep_tables",
    "sweep",
    "exclude",
    "repeat",
    "validation",
    "points",
    "labels",
    "figure",
    "table",
];

pub(crate) struct Manifest {
    pub source: Source,
    /// With `--set` applied, except to the axes.
    pub table: Table,
    /// The names of the axes of all sweeps.
    pub axes: Vec<String>,
    sweeps: Vec<Sweep>,
    repetitions: usize,
    exclusions: Vec<(Filter, Origin)>,
    repeats: Vec<(Filter, Origin, usize)>,
    pub(crate) validation_samples: usize,
    pub(crate) fresh_points: Option<usize>,
    pub(super) time_limit: Option<Duration>,
    pub(super) keep_tables: Vec<&'static str>,
}

impl Manifest {
    pub(crate) fn read(source: Source) -> Result<Manifest> {
        let mut table = source.table()?;
        if let Some(grid) = table.get("grid").filter(|_| table.get("sweep").is_none()) {
            return Err(
                grid.error("this is a case file; give it to `scedlab solve`, or list it in a manifest's [sweep]")
            );
        }
        let (axis_changes, changes) = sort_overrides(source.overrides()?, &table)?;
        table.apply(&changes)?;
        table.allow_only(&KEYS)?;
        if ["sweep", "figure"].iter().all(|key| table.get(key).is_none()) {
            return Err(table.origin.error("there is nothing to run; add [sweep] with case = [\"my-case.toml\"]"));
        }
        let sweeps = Sweep::read_all(&table, &axis_changes)?;
        let axes = sweep::axis_names(&sweeps);
        let count = |name: &str, key: &str, most: usize| {
            table.optional(name, |setting| {
                let section = setting.table()?;
                section.allow_only(&[key])?;
                section.require(key, 1000)?.count(0, most)
            })
        };
        let time_limit = table.optional("time_limit", |setting| {
            setting.number_where(|seconds| seconds > 0.0 && seconds < 1e9, "seconds above 0, up to 1e9")
        })?;
        Ok(Manifest {
            repetitions: table.optional("repetitions", read_repetitions)?.unwrap_or(1),
            exclusions: table
                .tables("exclude")?
                .into_iter()
                .map(|t| read_exclusion(t, &axes))
                .collect::<Result<_>>()?,
            repeats: table.tables("repeat")?.into_iter().map(|t| read_repeat(t, &axes)).collect::<Result<_>>()?,
            validation_samples: count("validation", "samples", usize::MAX)?.unwrap_or(0),
            fresh_points: count("points", "fresh", MOST_POINTS)?,
            time_limit: time_limit.map(Duration::from_secs_f64),
            keep_tables: table.optional("keep_tables", KeptTables::read_names)?.unwrap_or_default(),
            source,
            table,
            axes,
            sweeps,
        })
    }

    /// The combinations that are not excluded, and notes on rules that apply to none.
    pub(super) fn combinations(&self) -> Result<(Vec<Combination<'_>>, Vec<String>)> {
        let product = self.sweeps.iter().fold(0, |sum: usize, sweep| sum.saturating_add(sweep.size()));
        self.check_size(product)?;
        if self.exclusions.is_empty() && self.repeats.is_empty() {
            self.check_size(product.saturating_mul(self.repetitions))?;
        }
        let mut idle: Vec<&Origin> = self.exclusions.iter().map(|rule| &rule.1).collect();
        idle.extend(self.repeats.iter().map(|rule| &rule.1));
        let (mut kept, mut cells) = (Vec::new(), 0);
        for mut combination in self.sweeps.iter().flat_map(|sweep| sweep.combinations(&self.axes)) {
            let values = &combination.values;
            let mut applies = |filter: &Filter, origin: &Origin| {
                let applies =
                    filter.keeps(|field| if let Field::Axis(axis) = field { &values[axis] } else { &Datum::Null });
                idle.retain(|other| !(applies && *other == origin));
                applies
            };
            let exclusions = self.exclusions.iter().filter(|(filter, origin)| applies(filter, origin)).count();
            let repeats: Vec<_> = self.repeats.iter().filter(|(filter, origin, _)| applies(filter, origin)).collect();
            if exclusions == 0 {
                combination.repetitions = repeats.last().map_or(self.repetitions, |repeat| repeat.2);
                cells += combination.repetitions;
                self.check_size(cells)?;
                kept.push(combination);
            }
        }
        if kept.is_empty() && product > 0 {
            return Err(self.table.origin.error("every combination is excluded; remove an [[exclude]]"));
        }
        Ok((kept, idle.iter().map(|origin| format!("{origin}: this rule matches no combination")).collect()))
    }

    pub(super) fn check_size(&self, cells: usize) -> Result<()> {
        if cells <= MOST_CELLS {
            return Ok(());
        }
        Err(self.table.origin.error(format!(
            "the sweep has at least {cells} cells and the limit is {MOST_CELLS}; \
             shorten an axis, lower `repetitions` or split it into several manifests"
        )))
    }

    /// The manifest with every override and default in place.
    pub(super) fn resolved(&self) -> serde_json::Value {
        let mut resolved = self.table.to_json();
        resolved["repetitions"] = self.repetitions.into();
        resolved["sweep"] = self.sweeps.iter().map(Sweep::to_json).collect();
        resolved
    }
}

/// Splits `--set` arguments into those that replace an axis and those that edit the manifest.
fn sort_overrides(overrides: Vec<Override>, table: &Table) -> Result<(Vec<Override>, Vec<Override>)> {
    let (mut axes, mut others) = (Vec::new(), Vec::new());
    for change in overrides {
        let key = change.key.strip_prefix("sweep.").filter(|rest| !rest.starts_with(|c: char| c.is_ascii_digit()));
        let head = change.key.split('.').next().unwrap_or_default();
        if key.is_some() || ["seed", "beta"].contains(&head) || !KEYS.contains(&head) {
            if key.is_none() && !sweep::is_axis(head) {
                let known = [&KEYS[..], &TRIAL_AXES, case::KEYS].concat();
                return Err(change.error(format!("unknown key `{head}`; {}", suggest(head, &known))));
            }
            if table.get("sweep").is_none() {
                return Err(change.error("the manifest has no [sweep] to change; set a key of a figure: figure.1.KEY"));
            }
            axes.push(change.renamed(key.unwrap_or(&change.key)));
        } else {
            others.push(change);
        }
    }
    Ok((axes, others))
}

fn read_repetitions(setting: &Setting) -> Result<usize> {
    let repetitions = setting.count(1, usize::MAX)?;
    if repetitions > MOST_CELLS {
        return Err(setting.refuse(format!("fewer, since the limit is {MOST_CELLS} cells in a sweep")));
    }
    Ok(repetitions)
}

/// Rules choose among the combinations before a history has given them their intervals.
fn read_rule(conditions: Vec<(String, &Setting)>, axes: &[String]) -> Result<Filter> {
    match conditions.iter().find(|(name, _)| sweep::is_time(name)) {
        Some((_, time)) => Err(time.error("a rule cannot choose by `time`; list the spans that you want in [sweep]")),
        None => Filter::of_axes(conditions, axes),
    }
}

fn read_exclusion(table: &Table, axes: &[String]) -> Result<(Filter, Origin)> {
    Ok((read_rule(flatten(table), axes)?, table.origin.clone()))
}

fn read_repeat(table: &Table, axes: &[String]) -> Result<(Filter, Origin, usize)> {
    let mut conditions = flatten(table);
    conditions.retain(|(name, _)| name != "repetitions");
    let repetitions = read_repetitions(table.require("repetitions", 3)?)?;
    Ok((read_rule(conditions, axes)?, table.origin.clone(), repetitions))
}

/// The values of a table and of those within it, under dotted names.
pub(super) fn flatten(table: &Table) -> Vec<(String, &Setting)> {
    let mut flat = Vec::new();
    for (name, setting) in table.entries() {
        match &setting.value {
            Value::Table(inner) => {
                flat.extend(flatten(inner).into_iter().map(|(rest, setting)| (format!("{name}.{rest}"), setting)));
            }
            _ => flat.push((name.to_owned(), setting)),
        }
    }
    flat
}
