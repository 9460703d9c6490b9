//! Normal, Student's t and uniform errors, each stated by its mean, standard deviation and correlation.

use rand::RngExt;
use rand_distr::{ChiSquared, StandardNormal};

use super::Context;
use super::correlation::Mixing;
use super::model::{Distribution, Source};
use super::stream::{Generator, Stream};
use crate::Result;
use crate::input::settings::{Setting, Table, Value};

pub(super) const KEYS: [&str; 4] = ["kind", "mean", "sd", "correlation"];
pub(super) const STUDENT_KEYS: [&str; 5] = ["kind", "mean", "sd", "correlation", "dof"];
pub(super) const USUAL_DOF: f64 = 4.0;

enum Shape {
    Normal,
    /// All regions share one draw of the scale, so that extremes come together.
    Student {
        dof: f64,
        chi_squared: ChiSquared<f64>,
    },
    /// Correlation mixes independent uniforms linearly, so that a singular one gives a flat sample.
    Uniform,
}

struct Parametric {
    shape: Shape,
    mean: Vec<f64>,
    sd: Vec<f64>,
    mixing: Mixing,
}

pub(super) fn normal(table: &Table, context: &Context) -> Result<Source> {
    read(table, context, Shape::Normal)
}

pub(super) fn uniform(table: &Table, context: &Context) -> Result<Source> {
    read(table, context, Shape::Uniform)
}

pub(super) fn student(table: &Table, context: &Context) -> Result<Source> {
    let wanted = "a number above 2, so that the standard deviation exists";
    let dof = table.optional("dof", |dof| dof.number_where(|dof| dof > 2.0, wanted))?.unwrap_or(USUAL_DOF);
    let chi_squared = ChiSquared::new(dof).map_err(|error| table.origin.error(error))?;
    read(table, context, Shape::Student { dof, chi_squared })
}

fn read(table: &Table, context: &Context, shape: Shape) -> Result<Source> {
    let regions = context.regions.len();
    let each = |setting: &Setting, least: f64, wanted: &str| {
        let one = |item: &Setting| item.number_where(|number| (least..=10.0).contains(&number), wanted);
        match &setting.value {
            Value::List(items) if items.len() == regions => items.iter().map(one).collect(),
            Value::List(_) => Err(setting.refuse(format!("one number, or a list of {regions}: one for each region"))),
            _ => Ok(vec![one(setting)?; regions]),
        }
    };
    let sd = each(table.require("sd", 0.05)?, 0.0, "a share of the forecast from 0 to 10, such as 0.05")?;
    let mean =
        table.optional("mean", |mean| each(mean, -10.0, "a share of the forecast from -10 to 10, such as -0.01"))?;
    let mixing = Mixing::read(table, &(0..regions).collect::<Vec<_>>())?;
    let mean = mean.unwrap_or_else(|| vec![0.0; regions]);
    Ok(Source::Continuous(Box::new(Parametric { shape, mean, sd, mixing })))
}

/// Gives each region a stream of its own, so that a longer column extends a shorter one.
pub(super) fn fill_independent(stream: Stream, columns: &mut [&mut [f64]], draw: impl Fn(&mut Generator) -> f64) {
    for (region, column) in columns.iter_mut().enumerate() {
        let mut generator = stream.branch(region as u64).generator();
        column.fill_with(|| draw(&mut generator));
    }
}

impl Distribution for Parametric {
    fn fill(&self, stream: Stream, columns: &mut [&mut [f64]]) {
        match self.shape {
            Shape::Uniform => {
                fill_independent(stream, columns, |generator| (generator.random::<f64>() - 0.5) * 12_f64.sqrt())
            }
            _ => fill_independent(stream, columns, |generator| generator.sample(StandardNormal)),
        }
        self.mixing.apply(columns);
        if let Shape::Student { dof, chi_squared } = &self.shape {
            let mut generator = stream.branch(u64::MAX).generator();
            let rows = columns.first().map_or(0, |column| column.len());
            let scales: Vec<f64> = (0..rows).map(|_| ((dof - 2.0) / generator.sample(chi_squared)).sqrt()).collect();
            for column in columns.iter_mut() {
                column.iter_mut().zip(&scales).for_each(|(value, scale)| *value *= scale);
            }
        }
        for ((column, mean), sd) in columns.iter_mut().zip(&self.mean).zip(&self.sd) {
            column.iter_mut().for_each(|value| *value = mean + sd * *value);
        }
    }
}
