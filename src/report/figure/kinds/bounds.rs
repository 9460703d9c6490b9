//! The risk bounds as functions of complexity. This needs no cells.

use super::{Context, Kind, Plot};
use crate::Result;
use crate::experiment::Row;
use crate::input::settings::{Setting, Table};
use crate::report::Scope;
use crate::report::figure::chart::Chart;
use crate::report::figure::style::{DASHES, Style};
use crate::risk::{self, Bounds};

pub(super) const KIND: Kind = Kind { name: "bounds", keys: &["scenarios", "beta", "max_complexity", "y"], read };

/// Its key, its usual label, and how to pick it.
type Theory = (&'static str, &'static str, fn(&Bounds) -> Option<f64>);

const THEORIES: [Theory; 4] = [
    ("upper", "Two-sided, upper", |bounds| Some(bounds.upper)),
    ("wait_and_judge", "Wait-and-judge", |bounds| Some(bounds.wait_and_judge)),
    ("a_priori", "A priori", |bounds| bounds.a_priori),
    ("lower", "Two-sided, lower", |bounds| Some(bounds.lower)),
];

struct Curves {
    scenarios: usize,
    beta: f64,
    most: usize,
    theories: Vec<Theory>,
}

fn read(keys: &Table, _: &Scope<'_>) -> Result<Box<dyn Plot>> {
    let scenarios = keys.require("scenarios", 500)?.count(1, 1_000_000_000)?;
    let options = THEORIES.map(|theory| (theory.0, theory));
    let theories = keys.optional("y", |y| y.items().iter().map(|name| name.choice(&options)).collect())?;
    Ok(Box::new(Curves {
        scenarios,
        beta: keys.optional("beta", Setting::probability)?.unwrap_or(1e-3),
        most: keys.optional("max_complexity", |most| most.count(1, scenarios))?.unwrap_or(scenarios),
        theories: theories.unwrap_or(THEORIES.to_vec()),
    }))
}

/// The bounds at about a hundred complexities from `least` to `most`.
pub(super) fn curve(scenarios: usize, beta: f64, least: usize, most: usize) -> Vec<(f64, Bounds)> {
    let most = most.min(scenarios);
    let complexities = (least..most).step_by(most.saturating_sub(least) / 125 + 1).chain([most]);
    complexities.filter_map(|k| Some((k as f64, risk::bounds(scenarios, k, beta).ok()?))).collect()
}

impl Plot for Curves {
    fn chart(&self, _: &[&Row<'_>], context: &mut Context<'_>) -> Chart {
        let mut chart = Chart::new("Complexity k (scenarios)", "Bound on the risk (probability)");
        let bounds = curve(self.scenarios, self.beta, 0, self.most);
        for (key, label, pick) in &self.theories {
            let (name, number) = (context.labels.word(key, label), context.series_number(key));
            let points = bounds.iter().filter_map(|(k, bounds)| Some((*k, pick(bounds)?)));
            chart.add_named(name, points, Style::of_series(number).line(1.5, DASHES[number % DASHES.len()]));
        }
        context.note(format!("N = {}, β = {}.", self.scenarios, self.beta));
        chart
    }
}
