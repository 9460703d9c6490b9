//! The tables that every backtest gets.

use std::path::Path;

use super::series::{Intervals, KINDS, Series};
use super::verdict::{ALPHA, Verdict};
use crate::experiment::{Field, Results, Row, TIME};
use crate::input::time;
use crate::report::select::{group, quantile};
use crate::report::table::{Entry, Line, Sheet};

pub(in crate::report) const NAMES: [&str; 6] =
    ["backtest-summary", "backtest-violations", "backtest-costs", "backtest-months", "backtest-worst", "backtest-gaps"];

/// Of each series.
const WORST_LISTED: usize = 5;

/// A table but for its name.
struct Contents<'a> {
    caption: &'static str,
    headings: Vec<&'static str>,
    /// Each with the series that it belongs to.
    lines: Vec<(&'a Series<'a>, Vec<Entry>)>,
    footnote: String,
}

/// In the order of [`NAMES`].
pub(super) fn fill(results: &Results<'_>, all: &[Series<'_>], verdicts: &[Verdict], folder: &Path) -> Vec<Sheet> {
    let axes: Vec<String> = results.run.axes.iter().filter(|axis| *axis != TIME).cloned().collect();
    let caveats = results.caveats().join(" ");
    let line = |(series, entries): (&Series<'_>, _)| Line { name: series.name.clone(), entries, published: Vec::new() };
    let sheet = |(name, contents): (&str, Contents<'_>)| Sheet {
        name: name.into(),
        caption: contents.caption.into(),
        corner: "Combination".into(),
        headings: contents.headings.into_iter().map(String::from).collect(),
        axes: axes.clone(),
        lines: contents.lines.into_iter().map(line).collect(),
        digits: 3,
        source: String::new(),
        footnote: format!("{} {caveats}", contents.footnote),
    };
    let tables =
        [summary(all, verdicts), violations(all), costs(all), months(all), worst(all, folder), gaps(all, folder)];
    NAMES.into_iter().zip(tables).map(sheet).collect()
}

fn count(count: usize) -> Entry {
    Entry::Number(count as f64)
}

fn number(value: Option<f64>) -> Entry {
    value.map_or(Entry::Missing, Entry::Number)
}

fn start(row: &Row<'_>) -> Entry {
    Entry::Text(row.start().map(time::show).unwrap_or_default())
}

fn replay(row: &Row<'_>, folder: &Path) -> Entry {
    let folder = folder.display().to_string();
    // A name that starts with a dash would be read as an option.
    let folder = if folder.starts_with('-') { format!("./{folder}") } else { folder };
    Entry::Text(format!("scedlab replay {} {}", shlex::try_quote(&folder).unwrap_or_default(), row.cell))
}

const COUNTS: [&str; 5] = ["Intervals", "Not tried", "No dispatch", "Violations", "Violation rate"];

fn counts(intervals: &Intervals<'_>) -> [Entry; 5] {
    let (untried, undispatched, tally) = (intervals.untried(), intervals.undispatched(), intervals.tally());
    let [all, untried, undispatched] = [intervals, &untried, &undispatched].map(|some| count(some.len()));
    [all, untried, undispatched, Entry::Number(tally.violations as f64), number(tally.rate())]
}

fn summary<'a>(all: &'a [Series<'a>], verdicts: &[Verdict]) -> Contents<'a> {
    let line = |(series, verdict): (&'a Series<'a>, &Verdict)| {
        let interval = verdict.tally.interval().map_or(Entry::Missing, |(lower, upper)| Entry::Interval(lower, upper));
        let mut entries = Vec::from(counts(&series.intervals));
        entries.extend([interval, number(verdict.tally.certified_risk)]);
        for test in [verdict.frequency, verdict.independence] {
            entries.extend([test.map(|test| test.statistic), test.map(|test| test.p_value)].map(number));
        }
        entries.push(Entry::Text(verdict.in_short()));
        (series, entries)
    };
    let tests = ["Kupiec LR", "Kupiec p", "Christoffersen LR", "Christoffersen p", "Verdict"];
    Contents {
        caption: "Violations by the real error, against the certified risk.",
        headings: [&COUNTS[..], &["95 % interval", "Certified risk"], &tests].concat(),
        lines: all.iter().zip(verdicts).map(line).collect(),
        footnote: format!(
            "Rates are over the intervals with a dispatch, and the mean certified risk over those with a certificate. \
             Kupiec's test asks whether \
             violations come more often than certified, and Christoffersen's whether one makes the next likelier. \
             LR is the likelihood-ratio statistic, and a verdict needs p < {ALPHA}."
        ),
    }
}

fn violations<'a>(all: &'a [Series<'a>]) -> Contents<'a> {
    let line = |series: &'a Series<'a>, (column, kind): (&str, &str)| {
        let mut sizes = series.intervals.values(column);
        sizes.retain(|&mw| mw > 0.0);
        let [median, largest] = [0.5, 1.0].map(|share| number(quantile(&sizes, share)));
        (!sizes.is_empty()).then(|| (series, vec![Entry::Text(kind.into()), count(sizes.len()), median, largest]))
    };
    Contents {
        caption: "The kinds and the sizes of the violations.",
        headings: vec!["Limits", "Violations", "Median (MW)", "Largest (MW)"],
        lines: all.iter().flat_map(|series| KINDS.map(|kind| line(series, kind))).flatten().collect(),
        footnote: "A size is the sum over all limits of one kind in one interval, which may violate several kinds. \
                   Kinds that were never violated are left out."
            .into(),
    }
}

fn costs<'a>(all: &'a [Series<'a>]) -> Contents<'a> {
    const MEANS: [(&str, &str); 7] = [
        ("realised_cost", "Realised cost ($/h)"),
        ("objective", "Planned cost ($/h)"),
        ("reserve_cost", "Cost of reserves ($/h)"),
        ("reserve_up_mw", "Reserves up (MW)"),
        ("reserve_down_mw", "Reserves down (MW)"),
        ("realised_curtailed_mw", "Curtailed (MW)"),
        ("realised_shed_mw", "Shed (MW)"),
    ];
    let line = |series: &'a Series<'a>| {
        let shed = series.intervals.values("realised_shed_mw");
        let shedding = count(shed.iter().filter(|&&mw| mw > crate::dispatch::VIOLATION).count());
        // Rounding leaves traces where nothing was curtailed or shed.
        let means =
            MEANS.map(|(column, _)| number(series.intervals.mean(column).map(|mean| (mean * 1e6).round() / 1e6)));
        (series, means.into_iter().chain([shedding, count(shed.len())]).collect())
    };
    Contents {
        caption: "What the dispatches cost once the real error had come.",
        headings: [&MEANS.map(|(_, heading)| heading)[..], &["Intervals that shed", "Dispatches"]].concat(),
        lines: all.iter().map(line).collect(),
        footnote: "Means over the intervals with a dispatch, so rows compare only if those are the same. The realised \
                   cost holds generation, reserves and the priced penalties. It charges nothing for passing a limit \
                   that has no price."
            .into(),
    }
}

fn months<'a>(all: &'a [Series<'a>]) -> Contents<'a> {
    let lines_of = |series: &'a Series<'a>| {
        series.intervals.by_month().into_iter().map(move |(name, month)| {
            let tally = month.tally();
            let rest = [tally.certified_risk, tally.kupiec().map(|test| test.p_value), month.mean("realised_cost")];
            (series, [Entry::Text(name)].into_iter().chain(counts(&month)).chain(rest.map(number)).collect())
        })
    };
    Contents {
        caption: "Violations and cost by month.",
        headings: [&["Month"][..], &COUNTS, &["Certified risk", "Kupiec p", "Realised cost ($/h)"]].concat(),
        lines: all.iter().flat_map(lines_of).collect(),
        footnote: format!(
            "Months are in UTC. One contradicts the certificate when p is below {ALPHA} over the number of months."
        ),
    }
}

fn worst<'a>(all: &'a [Series<'a>], folder: &Path) -> Contents<'a> {
    let kinds = KINDS.map(|(column, _)| Field::outcome(column));
    let excesses = |row: &Row<'_>| kinds.map(|kind| row.get(kind).number().unwrap_or(0.0));
    let size = |row: &Row<'_>| excesses(row).into_iter().fold(0.0, f64::max);
    let mut lines = Vec::new();
    for series in all {
        let mut rows = series.intervals.violated().0;
        rows.sort_by(|a, b| size(b).total_cmp(&size(a)));
        for row in rows.into_iter().take(WORST_LISTED) {
            let error = number(row.get(Field::outcome("error_mw")).number());
            let entries = [start(row), error].into_iter().chain(excesses(row).map(Entry::Number));
            lines.push((series, entries.chain([replay(row, folder)]).collect()));
        }
    }
    Contents {
        caption: "The worst intervals, with the MW by which they passed each kind of limit.",
        headings: vec!["Time", "Real error (MW)", "Lines", "Outputs", "Ramps", "Reserves", "Command"],
        lines,
        footnote: format!("Up to {WORST_LISTED} for each combination, by the largest of the four."),
    }
}

fn gaps<'a>(all: &'a [Series<'a>], folder: &Path) -> Contents<'a> {
    let mut lines = Vec::new();
    for series in all {
        let rows = [series.intervals.undispatched().0, series.intervals.untried().0].concat();
        for alike in group(&rows, &["status", "untried"].map(Field::outcome)) {
            let (first, last) = (alike[0], alike[alike.len() - 1]);
            let (cause, command) = match first.record.untried() {
                Some(cause) => (format!("not tried: {cause}"), Entry::Missing),
                None => (first.record.status().name().to_owned(), replay(first, folder)),
            };
            let reason = Entry::Text(first.record.reason().into());
            lines.push((
                series,
                vec![Entry::Text(cause), count(alike.len()), start(first), start(last), reason, command],
            ));
        }
    }
    Contents {
        caption: "Intervals without a dispatch.",
        headings: vec!["Cause", "Intervals", "First", "Last", "Reason of the first", "Command"],
        lines,
        footnote: "They count in no rate and in no mean. Each has its reason in cells.parquet.".into(),
    }
}
