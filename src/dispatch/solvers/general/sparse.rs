//! A convex program as a sparse matrix, apart from any solver.

use crate::dispatch::interval::Interval;
use crate::{Error, Result};

#[derive(Default)]
pub(super) struct SparseProgram {
    pub variables: Vec<Variable>,
    /// By row.
    pub bounds: Vec<Interval>,
    /// Where each row's entries end.
    ends: Vec<usize>,
    entries: Vec<(usize, f64)>,
}

#[derive(Clone, Copy)]
pub(super) struct Variable {
    pub bounds: Interval,
    /// The variable costs `linear x + quadratic x²`.
    pub linear: f64,
    pub quadratic: f64,
}

pub(super) struct SparseOptimum {
    /// By variable.
    pub point: Vec<f64>,
    /// By row: positive where its upper bound binds, and negative where its lower one does.
    pub multipliers: Vec<f64>,
}

impl SparseProgram {
    pub fn add_variable(&mut self, bounds: Interval, linear: f64, quadratic: f64) -> usize {
        self.variables.push(Variable { bounds, linear, quadratic });
        self.variables.len() - 1
    }

    /// No variable may occur twice among the entries.
    pub fn add_row(&mut self, bounds: Interval, entries: impl IntoIterator<Item = (usize, f64)>) {
        self.entries.extend(entries.into_iter().filter(|entry| entry.1 != 0.0));
        self.ends.push(self.entries.len());
        self.bounds.push(bounds);
    }

    /// The same for entries that may repeat a variable.
    pub fn add_merged_row(&mut self, bounds: Interval, mut entries: Vec<(usize, f64)>) {
        entries.sort_by_key(|entry| entry.0);
        let merged =
            entries.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|entry| entry.1).sum()));
        self.add_row(bounds, merged);
    }

    /// Adds `entries ≤ bound`. If the last row has the opposite entries, this becomes its lower bound instead.
    /// Returns the row, and the sign of these entries in it.
    pub fn add_upper_bound(&mut self, bound: f64, entries: &[(usize, f64)]) -> (usize, f64) {
        let rows = self.bounds.len();
        let last = &self.entries[rows.checked_sub(2).map_or(0, |before| self.ends[before])..];
        let opposite = entries.iter().filter(|entry| entry.1 != 0.0).map(|&(variable, factor)| (variable, -factor));
        match self.bounds.last_mut() {
            Some(bounds) if bounds.low.is_infinite() && opposite.eq(last.iter().copied()) => {
                bounds.low = -bound;
                (rows - 1, -1.0)
            }
            _ => {
                self.add_row(Interval::new(f64::NEG_INFINITY, bound), entries.iter().copied());
                (rows, 1.0)
            }
        }
    }

    pub fn rows(&self) -> impl Iterator<Item = (Interval, &[(usize, f64)])> {
        let starts = [0].into_iter().chain(self.ends.iter().copied());
        let spans = starts.zip(&self.ends).map(|(start, &end)| &self.entries[start..end]);
        self.bounds.iter().copied().zip(spans)
    }

    /// Fails if a solver's answer breaks a row.
    pub fn check(&self, optimum: SparseOptimum) -> Result<SparseOptimum> {
        let point = &optimum.point;
        let value = |entries: &[(usize, f64)]| entries.iter().map(|&(variable, factor)| factor * point[variable]).sum();
        let rows = self.rows().map(|(bounds, entries)| (bounds, value(entries)));
        let mut all = rows.chain(self.variables.iter().map(|variable| variable.bounds).zip(point.iter().copied()));
        let tolerance = 1e-6 * point.iter().fold(1.0, |size: f64, value| size.max(value.abs()));
        match all.all(|(bounds, value): (Interval, f64)| bounds.plus(Interval::around(0.0, tolerance)).contains(value))
        {
            true => Ok(optimum),
            false => Err(Error::failure("the general solver's answer breaks a row of the model")),
        }
    }
}
