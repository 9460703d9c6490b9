//! Columns against an axis: a curve for each series, with the spread over repetitions.

use std::collections::HashMap;

use super::{Context, Kind, Plot};
use crate::Result;
use crate::experiment::{Datum, Field, Row};
use crate::input::settings::{Setting, Table};
use crate::report::Scope;
use crate::report::figure::chart::{Chart, Point};
use crate::report::figure::style::{DASHES, Style};
use crate::report::select::{self, Quantity, Rows, Statistic, quantile};

pub(super) const KIND: Kind =
    Kind { name: "line", keys: &["x", "y", "series", "along", "statistic", "spread", "cumulative"], read };

/// The share of repetitions left out on each side, and that in words.
type Spread = Option<(f64, &'static str)>;

const SPREADS: [(&str, Spread); 4] = [
    ("deciles", Some((0.1, "10th to 90th percentile"))),
    ("quartiles", Some((0.25, "25th to 75th percentile"))),
    ("range", Some((0.0, "least to greatest"))),
    ("none", None),
];

struct Line {
    x: Field,
    /// Each value of this makes a point. It is `x`, unless `x` is itself a result.
    along: Field,
    ys: Vec<Quantity>,
    series: Vec<Field>,
    statistic: Statistic,
    spread: Spread,
    cumulative: bool,
}

fn read(keys: &Table, scope: &Scope<'_>) -> Result<Box<dyn Plot>> {
    let field = |name: &Setting| Field::read(name.text()?, name, scope.axes);
    let x = field(keys.require("x", "\"scenarios\"")?)?;
    let y = keys.require("y", "\"cost\"")?;
    if y.items().is_empty() {
        return Err(y.refuse("at least one column"));
    }
    Ok(Box::new(Line {
        x,
        along: keys.optional("along", field)?.unwrap_or(x),
        ys: y.items().iter().map(|y| Quantity::read(y, scope)).collect::<Result<_>>()?,
        series: select::read_fields(keys, "series", scope)?,
        statistic: Statistic::read(keys)?,
        spread: keys.optional("spread", |spread| spread.choice(&SPREADS))?.unwrap_or(SPREADS[0].1),
        cumulative: keys.optional("cumulative", Setting::flag)?.unwrap_or(false),
    }))
}

/// One point of a curve: where it stands, and its value in each repetition.
type Step = (f64, Vec<f64>);

impl Plot for Line {
    fn chart(&self, rows: &[&Row<'_>], context: &mut Context<'_>) -> Chart {
        let labels = context.labels;
        let y_names: Vec<String> = self.ys.iter().map(|y| labels.quantity(y)).collect();
        let y_label = format!("{}{}", y_names.join("; "), if self.cumulative { ", running total" } else { "" });
        let mut chart = Chart::new(labels.field(self.x), y_label);
        let is_word = |row: &&Row<'_>| !row.get(self.x).is_numeric() && *row.get(self.x) != Datum::Null;
        let mut categories: Vec<&Datum> = Vec::new();
        if self.x == self.along && rows.iter().any(is_word) {
            categories = select::group(rows, &[self.x]).iter().map(|group| group[0].get(self.x)).collect();
            chart.x.categories = categories.iter().map(|value| labels.value(value)).collect();
        }

        let fields = select::separating(rows, context.axes, &self.series, &[self.along]);
        let groups = select::group(rows, &fields);
        let curves = groups.len() * self.ys.len();
        for (index, (group, y)) in
            groups.iter().flat_map(|group| (0..self.ys.len()).map(move |y| (group, y))).enumerate()
        {
            let series = labels.group(group[0], &fields);
            let parts = [series.as_str(), if self.ys.len() > 1 { &y_names[y] } else { "" }];
            let name = parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ");
            // With several series and several columns, colour tells the series and dashes tell the column.
            let number = context.series_number(if series.is_empty() { &name } else { &series });
            let (mut steps, style) = (self.steps(group, &self.ys[y], &categories), Style::of_series(number));
            let curve = if categories.is_empty() {
                let line = style.line(1.6, DASHES[y % DASHES.len()]);
                if steps.len() <= 30 {
                    line.series_marker(number + if series.is_empty() { 0 } else { y }, 3.0)
                } else {
                    line
                }
            } else {
                let dodge = (index as f64 - (curves - 1) as f64 / 2.0) * (0.6 / curves as f64).min(0.2);
                steps.iter_mut().for_each(|(x, _)| *x += dodge);
                style.series_marker(index, 3.4)
            };
            self.add_spread(&mut chart, &steps, style, context);
            chart.add_named(
                &name,
                steps.iter().filter_map(|(x, values)| Some((*x, self.statistic.of(values)?))),
                curve,
            );
        }
        chart
    }
}

impl Line {
    fn steps(&self, rows: &[&Row<'_>], y: &Quantity, categories: &[&Datum]) -> Vec<Step> {
        let category = |row: &Row<'_>| categories.iter().position(|value| value.same_as(row.get(self.x)));
        let mut groups = select::group(rows, &[self.along]);
        if categories.is_empty() {
            let place = |group: &Rows<'_>| group[0].get(self.along).number().unwrap_or(0.0);
            groups.sort_by(|a, b| place(a).total_cmp(&place(b)));
        }
        // For each repetition, its total and how many steps that covers: one that misses a step has no total after it.
        let mut totals = HashMap::<u64, (f64, usize)>::new();
        let step = |(index, group): (usize, &Rows<'_>)| {
            let x_of = |row: &&Row<'_>| category(row).map(|place| place as f64).or(row.get(self.x).number());
            let x = self.statistic.of(&group.iter().filter_map(x_of).collect::<Vec<_>>())?;
            let running = |row: &&Row<'_>| {
                let (total, steps) = totals.entry(row.cell.repetition).or_default();
                (*total, *steps) = (*total + y.of(row)?, *steps + 1);
                (*steps == index + 1).then_some(*total)
            };
            let values = if self.cumulative { group.iter().filter_map(running).collect() } else { y.values(group) };
            (!values.is_empty()).then_some((x, values))
        };
        groups.iter().enumerate().filter_map(step).collect()
    }

    fn add_spread(&self, chart: &mut Chart, steps: &[Step], style: Style, context: &mut Context<'_>) {
        if steps.iter().all(|(_, values)| values.len() == 1) {
            return;
        }
        let statistic = self.statistic.plural();
        let Some((share, words)) = self.spread else { return context.note(format!("{statistic} over repetitions.")) };
        let edge = |share: f64| -> Vec<Point> {
            steps.iter().filter_map(|(x, values)| Some((*x, quantile(values, share)?))).collect()
        };
        let (lower, upper) = (edge(share), edge(1.0 - share));
        if chart.x.categories.is_empty() && steps.len() > 1 && self.x == self.along {
            chart.add(lower.into_iter().chain(upper.into_iter().rev()), style.area(0.16));
        } else {
            lower.into_iter().zip(upper).for_each(|(low, high)| chart.add([low, high], style.line(1.0, None)));
        }
        context.note(format!("{statistic} over repetitions, with the spread from {words}."));
    }
}
