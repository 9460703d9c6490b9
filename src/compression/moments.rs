//! The mean and covariance of a sample.

use crate::Scenarios;
use crate::vector::dot;

pub(crate) struct Moments {
    pub mean: Vec<f64>,
    /// Unbiased; zero for a single scenario.
    pub covariance: Vec<Vec<f64>>,
}

impl Moments {
    pub fn new(scenarios: &Scenarios) -> Self {
        let count = scenarios.len() as f64;
        let mean: Vec<f64> = scenarios.columns().iter().map(|column| column.iter().sum::<f64>() / count).collect();
        let centre = |(column, mean): (&Vec<f64>, &f64)| column.iter().map(|error| error - mean).collect();
        let centred: Vec<Vec<f64>> = scenarios.columns().iter().zip(&mean).map(centre).collect();
        let row = |a: &Vec<f64>| centred.iter().map(|b| dot(a, b) / (count - 1.0).max(1.0)).collect();
        Self { covariance: centred.iter().map(row).collect(), mean }
    }
}
