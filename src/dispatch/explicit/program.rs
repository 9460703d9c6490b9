//! A convex program written out in full, apart from any solver.

use crate::{Error, Result};
use std::time::Instant;

#[derive(Default)]
pub(super) struct Program {
    pub variables: Vec<Variable>,
    /// The lower and upper bound of each row; either may be infinite.
    pub bounds: Vec<[f64; 2]>,
    /// Where each row's entries end.
    ends: Vec<usize>,
    entries: Vec<(usize, f64)>,
}

#[derive(Clone, Copy)]
pub(super) struct Variable {
    pub bounds: [f64; 2],
    /// The variable costs `linear x + quadratic x²`.
    pub linear: f64,
    pub quadratic: f64,
}

pub(super) const FREE: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

impl Program {
    pub fn add_variable(&mut self, bounds: [f64; 2], linear: f64, quadratic: f64) -> usize {
        self.variables.push(Variable { bounds, linear, quadratic });
        self.variables.len() - 1
    }

    /// No variable may occur twice among the entries.
    pub fn add_row(&mut self, bounds: [f64; 2], entries: impl IntoIterator<Item = (usize, f64)>) {
        self.entries.extend(entries.into_iter().filter(|entry| entry.1 != 0.0));
        self.ends.push(self.entries.len());
        self.bounds.push(bounds);
    }

    /// The same for entries that may repeat a variable.
    pub fn add_merged_row(&mut self, bounds: [f64; 2], mut entries: Vec<(usize, f64)>) {
        entries.sort_by_key(|entry| entry.0);
        let merged =
            entries.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|entry| entry.1).sum()));
        self.add_row(bounds, merged);
    }

    pub fn rows(&self) -> impl Iterator<Item = ([f64; 2], &[(usize, f64)])> {
        let starts = [0].into_iter().chain(self.ends.iter().copied());
        self.bounds
            .iter()
            .zip(starts.zip(&self.ends))
            .map(|(&bounds, (start, &end))| (bounds, &self.entries[start..end]))
    }

    /// An optimal point, or None if there is no point at all.
    pub fn solve(&self, deadline: Option<Instant>) -> Result<Option<Vec<f64>>> {
        let seconds =
            || deadline.map_or(f64::INFINITY, |end| end.saturating_duration_since(Instant::now()).as_secs_f64());
        let checked = |point: Option<Vec<f64>>| point.map(|point| self.check(point)).transpose();
        let by_clarabel = || super::clarabel::solve(self, seconds()).and_then(checked);
        // HiGHS's solver for quadratic costs cycles on some of these problems.
        if self.variables.iter().any(|variable| variable.quadratic > 0.0) {
            return by_clarabel();
        }
        super::highs::solve(self, seconds()).and_then(checked).or_else(|_| by_clarabel())
    }

    fn check(&self, point: Vec<f64>) -> Result<Vec<f64>> {
        let value = |entries: &[(usize, f64)]| entries.iter().map(|&(variable, factor)| factor * point[variable]).sum();
        let rows = self.rows().map(|(bounds, entries)| (bounds, value(entries)));
        let mut all = rows.chain(self.variables.iter().map(|variable| variable.bounds).zip(point.iter().copied()));
        let tolerance = 1e-6 * point.iter().fold(1.0, |size: f64, value| size.max(value.abs()));
        match all.all(|([low, high], value): ([f64; 2], f64)| value >= low - tolerance && value <= high + tolerance) {
            true => Ok(point),
            false => Err(Error::failure("the general solver's answer breaks a row of the model")),
        }
    }
}
