//! The pictures of one dispatch.

use crate::Scenarios;
use crate::dispatch::Loading;
use crate::report::figure::chart::{Chart, Scale};
use crate::report::figure::marker::Marker;
use crate::report::figure::style::{BLACK, BLUE, DASHES, GREEN, GREY, ORANGE, RED, Style};
use crate::study::{Holder, Overview, Solution};
use crate::vector::short_dot;

/// More would only darken the middle of the cloud.
const MOST_DOTS: usize = 3000;
/// More numbers would cover each other.
const MOST_TAGS: usize = 15;
const HALF_BAR: f64 = 0.25;

fn by_row(x_label: &str, y_label: &str, rows: impl Iterator<Item = usize>) -> Chart {
    let mut chart = Chart::new(x_label, y_label);
    chart.x.scale = Scale::Categories(rows.map(|row| row.to_string()).collect());
    chart
}

fn add_bar(chart: &mut Chart, name: &str, place: usize, range: [f64; 2], style: Style) {
    let edges = [place as f64 - HALF_BAR, place as f64 + HALF_BAR].map(|x| (x, range));
    chart.add_band(name, &edges, style.area(0.7));
}

/// 1 or −1: the direction in which the line comes nearest to its rating.
fn direction(line: &Loading) -> f64 {
    if line.range[1] >= -line.range[0] { 1.0 } else { -1.0 }
}

fn limit_style() -> Style {
    Style::of(BLACK).line(1.0, DASHES[1])
}

pub(super) fn lines(lines: &[Loading]) -> Chart {
    let mut chart = by_row("Branch", "Flow (% of rating)", lines.iter().map(|line| line.branch + 1));
    let percent = |line: &Loading, mw: f64| 100.0 * direction(line) * mw / line.rating;
    for (place, line) in lines.iter().enumerate().filter(|(_, line)| line.range[0] < line.range[1]) {
        add_bar(&mut chart, "Over the scenarios", place, line.range.map(|mw| percent(line, mw)), Style::of(BLUE));
    }
    let forecasts = lines.iter().enumerate().map(|(place, line)| (place as f64, percent(line, line.flow)));
    chart.add_named("At the forecast", forecasts, Style::of(BLACK).marker(Marker::Diamond, 2.6));
    chart.add_named("Rating", [(-HALF_BAR, 100.0), (lines.len() as f64 - 1.0 + HALF_BAR, 100.0)], limit_style());
    chart
}

pub(super) fn reserves(holders: &[Holder]) -> Chart {
    let mut chart = by_row("Unit", "Change from the set-point (MW)", holders.iter().map(|holder| holder.row));
    for (place, holder) in holders.iter().enumerate() {
        add_bar(&mut chart, "Up", place, [0.0, holder.up_mw], Style::of(BLUE));
        add_bar(&mut chart, "Down", place, [-holder.down_mw, 0.0], Style::of(ORANGE));
    }
    chart
}

/// The dearest comes first.
pub(super) fn prices(prices: impl Iterator<Item = f64>) -> Chart {
    let mut chart = Chart::new("Buses, the dearest first", "Price ($/MWh)");
    let steps = prices.enumerate().flat_map(|(place, price)| [(place as f64, price), (place as f64 + 1.0, price)]);
    chart.add(steps, Style::of(BLUE).line(1.6, None));
    chart
}

/// In the plane in which the most loaded line sees the scenarios; without a line, in their order.
pub(super) fn sample(solution: &Solution, sample: &Scenarios, overview: &Overview) -> Chart {
    // A line that the errors do not move, such as that of a lone unit at its limit, would show nothing.
    let place = overview.lines.iter().position(|line| line.range[1] - line.range[0] > 1e-4 * line.rating);
    let own = overview.islands.iter().find(|island| place.is_some_and(|place| island.lines.contains(&place)));
    let Some(island) = own.or(overview.islands.first()) else { return Chart::default() };
    let line = place.map(|place| &overview.lines[place]);
    let y_label = line.map_or("Scenario".to_owned(), |line| format!("Flow on branch {} (MW)", line.branch + 1));
    let point = |row: usize| {
        let errors = sample.row(row - 1);
        let flow = line.map(|line| direction(line) * (line.flow + short_dot(&line.per_error, &errors)));
        (short_dot(&island.error_mw, &errors), flow.unwrap_or(row as f64))
    };
    let mut chart = Chart::new(overview.total_error_label(island), y_label);
    let name = if sample.len() > MOST_DOTS { format!("The first {MOST_DOTS}") } else { "Scenarios".to_owned() };
    chart.add_named(&name, (1..=sample.len().min(MOST_DOTS)).map(point), Style::of(GREY).dots(1.1));
    for (name, rows, style) in [
        ("Overloading", &solution.overloading_scenarios, Style::of(ORANGE).marker(Marker::Triangle, 2.8)),
        ("Discarded", &solution.discarded, Style::of(GREEN).marker(Marker::Square, 2.8).hollow()),
        ("Support", &solution.support, Style::of(RED).dots(2.8)),
    ] {
        chart.add_named(name, rows.iter().flatten().take(MOST_DOTS).map(|&row| point(row)), style);
    }
    let support = solution.support.as_deref().filter(|rows| rows.len() <= MOST_TAGS).unwrap_or_default();
    chart.tags = support.iter().map(|&row| (point(row), row.to_string(), Style::of(RED))).collect();
    if let Some(line) = line.filter(|line| line.share() > 0.9) {
        let totals = || chart.marks.iter().flat_map(|mark| &mark.points).map(|(total, _)| *total);
        let ends = [totals().fold(f64::INFINITY, f64::min), totals().fold(f64::NEG_INFINITY, f64::max)];
        chart.add_named("Rating", ends.map(|total| (total, line.rating)), limit_style());
    }
    chart
}
