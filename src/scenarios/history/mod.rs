//! Errors taken from past hours under similar conditions.

mod clock;
mod columns;
mod files;
mod power;
mod records;
mod target;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use clock::Clock;
use records::{Hour, Records};
use target::Target;

use super::model::Source;
use super::pool::Pool;
use super::{Context, Scenarios};
use crate::Result;
use crate::input::settings::{Setting, Table};
use crate::input::{counted, listed, time};

pub(super) const KEYS: [&str; 13] = [
    "kind",
    "file",
    "weather",
    "near",
    "conditions",
    "past_only",
    "min_forecast_mw",
    "min_gap_hours",
    "exclude",
    "pool",
    "replacement",
    "timezone",
    "date_order",
];

/// The regions of the first table that has forecasts; none when this is no history.
pub(super) fn regions_in(path: &Path) -> Result<Vec<String>> {
    let mut regions = Vec::new();
    files::for_each_table(&[path.to_owned()], &columns::knows(&[]), &mut |sheet, _| {
        if regions.is_empty() {
            regions = columns::regions(&sheet);
        }
        Ok(())
    })?;
    Ok(regions)
}

fn paths(setting: &Setting) -> Result<Vec<PathBuf>> {
    setting.items().iter().map(super::data_path).collect()
}

pub(super) fn read(table: &Table, context: &Context) -> Result<Source> {
    let clock = Clock::read(table)?;
    let flag = |key| table.optional(key, Setting::flag).map(Option::unwrap_or_default);
    let (past_only, replacement) = (flag("past_only")?, flag("replacement")?);
    let size = table.optional("pool", |pool| Ok((pool.count(1, usize::MAX)?, pool)))?;
    let floors = table.optional("min_forecast_mw", |floor| match floor.items() {
        [one] => Ok(vec![one.nonnegative()?; context.regions.len()]),
        each if each.len() == context.regions.len() => each.iter().map(Setting::nonnegative).collect(),
        _ => Err(floor.refuse("one number, or one for each region")),
    })?;
    let gap_hours = table.optional("min_gap_hours", Setting::nonnegative)?.unwrap_or(0.0);
    let file = table.require("file", "\"history.csv\"")?;
    let weather = table.optional("weather", paths)?.unwrap_or_default();
    let records = Records::read(&paths(file)?, &weather, &context.regions, &clock)?;
    let clock = clock.or_zone(records.zone.as_ref());
    let target = Target::read(table, &records, &clock)?;
    let now = target.as_ref().and_then(|target| target.time);
    if past_only && now.is_none() {
        return Err(table.origin.error("`past_only` needs a time for `near`; set one, or remove `past_only`"));
    }
    let excluded =
        table.get("exclude").map_or(&[][..], Setting::items).iter().map(|item| match clock.instant(item)? {
            time if records.hours.contains_key(&time) => Ok(time),
            _ => Err(item.refuse("times that are in the history")),
        });
    let filter = Filter {
        now,
        past_only,
        excluded: excluded.collect::<Result<_>>()?,
        floors: floors.unwrap_or_default(),
        gap_seconds: (3600.0 * gap_hours).round() as i64,
    };

    let (mut usable, account) = filter.usable(&records, target.as_ref());
    if usable.is_empty() {
        return Err(file.error(format!("{account}; give more history, or loosen the selection")));
    }
    let mut notes = [records.notes.clone(), vec![account]].concat();
    let mut rows_are = "usable hours";
    if let Some((size, setting)) = size {
        if target.is_none() {
            return Err(
                setting.error("`pool` is a number of nearest hours; set `near`, or remove `pool` to use all hours")
            );
        } else if size > usable.len() {
            return Err(setting.refuse(format!("at most the {} usable hours", usable.len())));
        }
        usable.truncate(size);
        rows_are = "hours in the pool";
    }
    notes.extend(doubled(&usable));
    let errors = |region: usize| {
        usable
            .iter()
            .map(|(_, hour)| (hour.actuals()[region] - hour.forecasts()[region]) / hour.forecasts()[region])
            .collect()
    };
    let errors = Scenarios::from_columns((0..context.regions.len()).map(errors).collect())?;
    let (in_order, origin) =
        (target.is_some() && size.is_none(), size.map_or(file, |(_, setting)| setting).origin.clone());
    let times = usable.iter().map(|(time, _)| *time).collect();
    Ok(Source::Recorded(Pool {
        errors,
        times,
        in_order,
        replacement,
        is_history: true,
        has_own_zone: records.zone.is_some(),
        rows_are,
        origin,
        notes,
    }))
}

struct Filter {
    now: Option<i64>,
    past_only: bool,
    excluded: BTreeSet<i64>,
    /// Of each region; may be empty.
    floors: Vec<f64>,
    gap_seconds: i64,
}

impl Filter {
    /// The usable hours, nearest first, and an account of the others.
    fn usable<'a>(&self, records: &'a Records, target: Option<&Target>) -> (Vec<(i64, &'a Hour)>, String) {
        const REASONS: [&str; 7] = [
            "the target itself",
            "after the target",
            "excluded by the case",
            "without an actual or a forecast",
            "with a forecast of 0 or less",
            "with a forecast below `min_forecast_mw`",
            "without all conditions",
        ];
        let (mut usable, mut dropped) = (Vec::new(), [0; REASONS.len()]);
        for (&time, hour) in &records.hours {
            let distance = target.map_or(0.0, |target| target.distance(records, hour));
            let faults = [
                self.now == Some(time),
                self.past_only && Some(time) > self.now,
                self.excluded.contains(&time),
                !hour.is_complete(),
                hour.forecasts().iter().any(|&forecast| forecast <= 0.0),
                hour.forecasts().iter().zip(&self.floors).any(|(forecast, floor)| forecast < floor),
                distance.is_nan(),
            ];
            match faults.iter().position(|&fault| fault) {
                Some(reason) => dropped[reason] += 1,
                None => usable.push((distance, time, hour)),
            }
        }
        // The sort is stable, so the earlier of two equally near hours comes first.
        usable.sort_by(|a, b| a.0.total_cmp(&b.0));
        let candidates = usable.len();
        let mut kept = BTreeSet::new();
        usable.retain(|&(_, time, _)| self.keeps_its_distance(time, &mut kept));
        let too_close = (candidates - usable.len(), "within `min_gap_hours` of an hour that is kept");
        let mut account = format!(
            "the history has {}, of which {} are usable",
            counted(records.hours.len(), "hour", "hours"),
            usable.len()
        );
        if let Some(target) = target {
            account += &format!(", ranked by {}", target.names());
        }
        let reasons = dropped.into_iter().zip(REASONS).chain([too_close]);
        let reasons = reasons.filter(|(count, _)| *count > 0).map(|(count, why)| format!("{count} {why}"));
        let overlaps = (records.overlaps > 0)
            .then(|| format!("{} for an hour already given", counted(records.overlaps, "row", "rows")));
        let reasons: Vec<String> = reasons.chain(overlaps).collect();
        if !reasons.is_empty() {
            account += &format!("; dropped: {}", reasons.join(", "));
        }
        (usable.into_iter().map(|(_, time, hour)| (time, hour)).collect(), account)
    }

    /// Whether `time` is at least the gap away from all `kept` times. If so, it joins them.
    fn keeps_its_distance(&self, time: i64, kept: &mut BTreeSet<i64>) -> bool {
        if self.gap_seconds == 0 {
            return true;
        }
        let reach = self.gap_seconds - 1;
        kept.range(time.saturating_sub(reach)..=time.saturating_add(reach)).next().is_none() && kept.insert(time)
    }
}

/// ERCOT has published hours with every actual, or every forecast, counted twice. They are pointed out, not mended.
fn doubled(usable: &[(i64, &Hour)]) -> Option<String> {
    let twice = |a: &[f64], b: &[f64]| a.len() > 2 && a.iter().zip(b).all(|(a, b)| (1.7..2.5).contains(&(a / b)));
    let is_doubled =
        |(_, hour): &&(i64, &Hour)| twice(hour.actuals(), hour.forecasts()) || twice(hour.forecasts(), hour.actuals());
    let times: BTreeSet<i64> = usable.iter().filter(is_doubled).map(|(time, _)| *time).collect();
    // Several such hours in a row are a forecast that really missed.
    let is_alone = |time: &&i64| times.range(*time - 3600..=*time + 3600).count() == 1;
    let times: Vec<String> = times.iter().filter(is_alone).map(|&time| time::show(time)).collect();
    (!times.is_empty()).then(|| {
        format!("the actuals or the forecasts of all regions seem counted twice at {}; such hours are kept unless `exclude` lists them", listed(&times))
    })
}
