//! The sampled errors of one region, against the normal distribution that fits them best.

use std::f64::consts::TAU;

use super::{Context, Kind, Plot, error_label, read_region, stored_points};
use crate::Result;
use crate::experiment::{Field, Row};
use crate::input::settings::Table;
use crate::report::figure::axis::extent;
use crate::report::figure::chart::Chart;
use crate::report::figure::style::{BLUE, RED, Style};
use crate::report::numbers::significant;
use crate::report::{Scope, select};
use crate::study::Role;

pub(super) const KIND: Kind = Kind { name: "histogram", keys: &["x", "bins"], read };

struct Histogram {
    region: String,
    bins: usize,
}

fn read(keys: &Table, scope: &Scope<'_>) -> Result<Box<dyn Plot>> {
    let bins = keys.optional("bins", |bins| bins.count(1, 500))?.unwrap_or(40);
    Ok(Box::new(Histogram { region: read_region(keys, "x", scope)?, bins }))
}

impl Plot for Histogram {
    fn facets(&self, rows: &[&Row<'_>], chosen: &[Field], axes: &[String]) -> Vec<Field> {
        select::separating(rows, axes, chosen, &[])
    }

    fn chart(&self, rows: &[&Row<'_>], context: &mut Context<'_>) -> Chart {
        let mut chart = Chart::new(error_label(&self.region, context), "Probability density");
        let sampled = [Role::Scenario, Role::Vertex, Role::Support].map(|role| role.name());
        let points = stored_points(rows, std::slice::from_ref(&self.region));
        let errors: Vec<f64> = points.iter().filter(|(role, _)| sampled.contains(role)).map(|(_, at)| at[0]).collect();
        let (low, high) = extent(&errors);
        if low >= high {
            return chart;
        }
        let (count, width) = (errors.len() as f64, (high - low) / self.bins as f64);
        let mut densities = vec![0.0; self.bins];
        for error in &errors {
            densities[(((error - low) / width) as usize).min(self.bins - 1)] += 1.0 / (count * width);
        }
        for (bin, density) in densities.into_iter().enumerate().filter(|(_, density)| *density > 0.0) {
            let [left, right] = [0.04, 0.96].map(|share| low + (bin as f64 + share) * width);
            let corners = [(left, 0.0), (left, density), (right, density), (right, 0.0)];
            chart.add_named(&format!("{count} scenarios"), corners, Style::of(BLUE).area(0.6));
        }

        let mean = errors.iter().sum::<f64>() / count;
        let sd = (errors.iter().map(|error| (error - mean).powi(2)).sum::<f64>() / count).sqrt();
        let (from, to) = (low.min(mean - 3.0 * sd), high.max(mean + 3.0 * sd));
        let normal = (0..=300).map(|step| from + (to - from) * f64::from(step) / 300.0);
        let normal = normal.map(|x| (x, (-0.5 * ((x - mean) / sd).powi(2)).exp() / (sd * TAU.sqrt())));
        let name = format!("Best normal: mean {}, sd {}", significant(mean, 3), significant(sd, 3));
        chart.add_named(&name, normal, Style::of(RED).line(1.8, None));
        chart
    }
}
