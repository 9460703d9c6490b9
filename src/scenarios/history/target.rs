//! The conditions that hours should be near to, and the distance from them.

use super::clock::Clock;
use super::records::{Hour, Records};
use crate::Result;
use crate::input::settings::{Setting, Table, Value, suggest};
use crate::input::table::fold;
use crate::input::{listed, quoted, time};

pub(super) struct Target {
    /// When the conditions are those of an hour of the history.
    pub time: Option<i64>,
    terms: Vec<Term>,
}

struct Term {
    name: String,
    feature: usize,
    value: f64,
    /// One over the standard deviation; 0 for a constant.
    weight: f64,
}

impl Target {
    /// Reads `near` and `conditions`.
    pub fn read(table: &Table, records: &Records, clock: &Clock) -> Result<Option<Self>> {
        let names = records.feature_names();
        let find = |name: &str, place: &Setting| {
            names.iter().position(|known| fold(known) == fold(name)).ok_or_else(|| {
                let hint = suggest(name, &names.iter().map(String::as_str).collect::<Vec<_>>());
                place.error(format!("the history has no condition {}; {hint}", quoted(name)))
            })
        };
        let (time, wanted): (_, Vec<(usize, f64)>) = match (table.get("near"), table.get("conditions")) {
            (None, None) => return Ok(None),
            (Some(Setting { value: Value::Table(stated), .. }), None) => {
                let wanted = stated.entries().map(|(name, value)| Ok((find(name, value)?, value.number()?)));
                (None, wanted.collect::<Result<_>>()?)
            }
            (None | Some(Setting { value: Value::Table(_), .. }), Some(chosen)) => {
                return Err(chosen.error("`conditions` goes with a time for `near`; set one, or remove `conditions`"));
            }
            (Some(near), chosen) => {
                let features: Vec<usize> = match chosen {
                    Some(chosen) => {
                        chosen.items().iter().map(|name| find(name.text()?, name)).collect::<Result<_>>()?
                    }
                    None => (0..names.len()).collect(),
                };
                let time = clock.instant(near)?;
                let hour = records.hours.get(&time).ok_or_else(|| {
                    let ends = [records.hours.keys().next(), records.hours.keys().next_back()];
                    let [first, last, time] = [ends[0], ends[1], Some(&time)].map(|end| time::show(*end.unwrap_or(&0)));
                    near.error(format!(
                        "the history ({first} to {last}) has no row for {time}; name one of its hours, or state the \
                         conditions: near = {{ {} = … }}",
                        names[0]
                    ))
                })?;
                if let Some(&missing) = features.iter().find(|&&feature| records.feature(hour, feature).is_nan()) {
                    let (time, name) = (time::show(time), quoted(&names[missing]));
                    return Err(near.error(format!(
                        "the history has no {name} for {time}; name another hour, or choose `conditions`"
                    )));
                }
                (Some(time), features.into_iter().map(|feature| (feature, records.feature(hour, feature))).collect())
            }
        };
        if wanted.is_empty() {
            return Err(table
                .origin
                .error(format!("no condition is given to be near to; name some of {}", listed(&names))));
        }
        let term = |(feature, value): (usize, f64)| Term {
            name: names[feature].clone(),
            feature,
            value,
            weight: weight(records, feature),
        };
        Ok(Some(Self { time, terms: wanted.into_iter().map(term).collect() }))
    }

    /// Squared and Euclidean, in standard deviations. NaN when the hour lacks a condition.
    pub fn distance(&self, records: &Records, hour: &Hour) -> f64 {
        self.terms.iter().map(|term| ((records.feature(hour, term.feature) - term.value) * term.weight).powi(2)).sum()
    }

    pub fn names(&self) -> String {
        listed(&self.terms.iter().map(|term| &term.name).collect::<Vec<_>>())
    }
}

/// Taken over all hours with actuals, so that the floor and `past_only` do not change the ranking.
fn weight(records: &Records, feature: usize) -> f64 {
    let values = records.hours.values().filter(|hour| hour.is_complete()).map(|hour| records.feature(hour, feature));
    let values: Vec<f64> = values.filter(|value| !value.is_nan()).collect();
    if values.iter().all(|value| *value == values[0]) {
        return 0.0;
    }
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / values.len() as f64).sqrt().recip()
}
