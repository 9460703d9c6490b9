//! The figures that every backtest gets.

use super::series::Series;
use crate::Result;
use crate::report::figure::chart::{Chart, Point, Scale};
use crate::report::figure::marker::Marker;
use crate::report::figure::page::{Drawing, Page};
use crate::report::figure::style::{BLACK, BLUE, DASHES, GREY, RED, Style};

/// Rates that differ by more than this factor get a logarithmic axis.
const WIDEST_LINEAR: f64 = 10.0;
/// Up to this many intervals are drawn as large dots.
const FEW_INTERVALS: usize = 1000;

pub(super) struct Figure {
    name: &'static str,
    caption: &'static str,
    note: &'static str,
    charts: fn(&[Series<'_>]) -> Vec<Chart>,
}

pub(super) static FIGURES: [Figure; 3] = [
    Figure {
        name: "backtest-violations",
        caption: "Violations so far, against what the certificates allow.",
        note: "The allowance is the running total of the certified risk.",
        charts: |all| all.iter().map(violations_so_far).collect(),
    },
    Figure {
        name: "backtest-reserves",
        caption: "The real error, and the band of errors that the reserves were set for.",
        note: "The error is the total over the grid. Below 0, the units must rise. \
               An error inside the band may still violate a line or a unit.",
        charts: reserve_bands,
    },
    Figure {
        name: "backtest-cost",
        caption: "The realised cost against the measured risk.",
        note: "Bars are exact 95 % intervals. The cost charges nothing for passing a limit that has no price.",
        charts: |all| vec![cost_against_risk(all)],
    },
];

pub(in crate::report) fn pages() -> impl Iterator<Item = Page> {
    FIGURES.iter().map(Figure::page)
}

impl Figure {
    fn page(&self) -> Page {
        Page { name: self.name.into(), caption: self.caption.into(), ..Page::default() }
    }

    pub fn draw(&self, all: &[Series<'_>], caveats: &[String]) -> Result<Drawing> {
        self.page().draw((self.charts)(all), vec![self.note.into()], caveats.to_vec())
    }
}

/// It spans all intervals of the series, so that those without a dispatch leave a visible gap.
fn dated_chart(series: &Series<'_>, y_label: &str) -> Chart {
    let mut chart = Chart { title: series.name.shown.clone(), ..Chart::over_time(y_label) };
    let ends = [series.intervals.0.first(), series.intervals.0.last()];
    chart.x.covers = ends.into_iter().filter_map(|row| Some(row?.start()? as f64)).collect();
    chart
}

fn points(dated: Vec<(i64, f64)>) -> impl Iterator<Item = Point> {
    dated.into_iter().map(|(start, value)| (start as f64, value))
}

fn violations_so_far(series: &Series<'_>) -> Chart {
    // Only the intervals that have a certificate can be set against what it allows.
    let is_part = series.intervals.tally().is_partly_certified();
    let intervals = if is_part { series.intervals.certified() } else { series.intervals.clone() };
    let running_total = |column| {
        points(intervals.dated(column)).scan(0.0, |total, (at, value)| {
            *total += value;
            Some((at, *total))
        })
    };
    let mut chart = dated_chart(series, if is_part { "Certified intervals so far" } else { "Intervals so far" });
    chart.y.covers = vec![0.0, 1.0];
    chart.add_named("Violated", running_total("violated"), Style::of(RED).line(1.6, None));
    chart.add_named("Allowed", running_total("certified_risk"), Style::of(BLACK).line(1.2, DASHES[1]));
    chart
}

/// On one scale, so that their widths compare.
fn reserve_bands(all: &[Series<'_>]) -> Vec<Chart> {
    let mut charts: Vec<Chart> = all.iter().map(reserve_band).collect();
    let heights = || charts.iter().flat_map(|chart| &chart.marks).flat_map(|mark| &mark.points).map(|(_, y)| *y);
    let ends = vec![heights().fold(0.0, f64::min), heights().fold(0.0, f64::max)];
    charts.iter_mut().for_each(|chart| chart.y.covers = ends.clone());
    charts
}

fn reserve_band(series: &Series<'_>) -> Chart {
    let (intervals, mut chart) = (&series.intervals, dated_chart(series, "Error (MW)"));
    let ends = points(intervals.dated("covered_low_mw")).zip(intervals.values("covered_high_mw"));
    let band: Vec<(f64, [f64; 2])> = ends.map(|((at, low), high)| (at, [low, high])).collect();
    let step = intervals.step() as f64;
    for stretch in band.chunk_by(|a, b| b.0 - a.0 <= step) {
        chart.add_band("Covered", stretch, Style::of(BLUE).area(0.35));
    }
    let radius = if intervals.len() <= FEW_INTERVALS { 0.9 } else { 0.5 };
    chart.add_named("Real error", points(intervals.dated("error_mw")), Style::of(GREY).dots(radius));
    chart.add_named("Violation", points(intervals.violated().dated("error_mw")), Style::of(RED).dots(1.8 * radius));
    chart
}

fn cost_against_risk(all: &[Series<'_>]) -> Chart {
    let mut chart = Chart::new("Violation rate (share of intervals)", "Mean realised cost ($/h)");
    let mut rates = Vec::new();
    for (index, series) in all.iter().enumerate() {
        let (tally, style) = (series.intervals.tally(), Style::of_series(index));
        let Some(((rate, (lower, upper)), cost)) =
            tally.rate().zip(tally.interval()).zip(series.intervals.mean("realised_cost"))
        else {
            continue;
        };
        chart.add([(lower, cost), (upper, cost)], style.line(1.2, None));
        chart.add_named(&series.name.shown, [(rate, cost)], style.marker(Marker::of_series(index), 3.4).hollow());
        rates.push(upper);
    }
    let (least, most) = (rates.iter().copied().fold(1.0, f64::min), rates.iter().copied().fold(0.0, f64::max));
    if most > WIDEST_LINEAR * least {
        chart.x.scale = Scale::Log;
    }
    chart
}
