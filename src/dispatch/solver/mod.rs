//! A solver for the problem's shape: many units, each in its own polygon, coupled by a few dense rows.
//!
//! It maximises the dual over the multipliers of the coupling rows by Newton steps with an exact line search.
//! Every unit is always at its optimum for the present multipliers, so any multipliers make a warm start, and
//! rows can be added as they are found. Costs are divided by a typical price, so multipliers are about 1.

mod hessian;
mod qr;
mod search;
mod unit;

use crate::vector::{add_scaled, dot, dots, short_dot};
use crate::{Error, Result};
use hessian::Hessian;
use search::{Ray, Search};
use std::rc::Rc;
use std::time::Instant;
use unit::{Face, Pair, Place, inner};

pub(crate) use unit::Shape;

/// MW of residual per unit of multiplier by which a step is damped. Far below any curvature that a real
/// limit has, and far above the square of the rounding in the factors.
const DAMPING: f64 = 2e-10;

/// `Σ weights[i] * (mix · point[i]) ≤ bound`, or `=`.
#[derive(Clone)]
pub(crate) struct Row<T> {
    pub weights: Rc<[f64]>,
    pub mix: Pair,
    pub bound: f64,
    pub is_equality: bool,
    /// MW by which the row gives way per unit of its multiplier; 0 for a hard limit.
    pub softness: f64,
    pub multiplier: f64,
    pub label: T,
}

/// Where the units stood at an optimum: a guess that speeds up the start of a like problem.
#[derive(Clone, Default)]
pub(crate) struct Faces(Vec<Face>);

pub(crate) struct Limits {
    /// MW by which a row may be off.
    pub tolerance: f64,
    /// No two points of the polygons differ in cost by more.
    pub cost_span: f64,
    pub deadline: Option<Instant>,
    /// The Newton steps left over the solver's life.
    pub steps: usize,
}

pub(crate) struct Solver<'a, T> {
    shapes: Vec<Shape<'a>>,
    places: Vec<Place>,
    /// The equalities, and the inequalities that hold with equality once settled.
    rows: Vec<Row<T>>,
    /// The units' points, as one vector of `g` and one of `r`.
    points: [Vec<f64>; 2],
    pulls: [Vec<f64>; 2],
    hessian: Hessian,
    search: Search,
    limits: Limits,
}

impl<'a, T> Solver<'a, T> {
    pub fn new(shapes: Vec<Shape<'a>>, rows: Vec<Row<T>>, guess: &Faces, limits: Limits) -> Self {
        let blank = [vec![0.0; shapes.len()], vec![0.0; shapes.len()]];
        let mut pulls = blank.clone();
        pull(&rows, rows.iter().map(|row| row.multiplier), &mut pulls);
        let best = |(unit, shape): (usize, &Shape)| {
            shape.best_place([pulls[0][unit], pulls[1][unit]], guess.0.get(unit).copied())
        };
        let places: Vec<Place> = shapes.iter().enumerate().map(best).collect();
        let hessian = Hessian::new(&shapes, &places, &rows, DAMPING);
        Self { shapes, places, rows, points: blank, pulls, hessian, search: Search::default(), limits }
    }

    pub fn rows(&self) -> &[Row<T>] {
        &self.rows
    }

    /// The vectors of `g` and of `r`, once settled.
    pub fn points(&self) -> [&[f64]; 2] {
        [&self.points[0], &self.points[1]]
    }

    pub fn faces(&self) -> Faces {
        Faces(self.places.iter().map(|place| place.face).collect())
    }

    pub fn add(&mut self, row: Row<T>) {
        self.hessian.push(&row);
        self.rows.push(row);
    }

    /// Finds the optimum under the present rows, dropping those that go slack. False if they cannot all hold.
    pub fn settle(&mut self) -> Result<bool> {
        let mut idle_steps = 0;
        self.search.forget(self.shapes.len());
        self.set_damping(DAMPING);
        for steps in 1..2000 + 20 * (self.shapes.len() + self.rows.len()) {
            let Some(steps_left) = self.limits.steps.checked_sub(1) else { break };
            self.limits.steps = steps_left;
            if steps % 64 == 0 {
                self.search.fade();
            }
            if self.limits.deadline.is_some_and(|deadline| Instant::now() > deadline) {
                return Err(Error::failure("the time limit was reached"));
            }
            let residuals = self.residuals();
            let worst = largest(residuals.iter().copied());
            if worst <= self.limits.tolerance {
                return Ok(true);
            }
            // The dual objective is a lower bound on the cost; past the dearest dispatch, there is none.
            let gain: f64 = self.rows.iter().zip(&residuals).map(|(row, residual)| row.multiplier * residual).sum();
            let is_hard = self.rows.iter().all(|row| row.softness == 0.0);
            if is_hard && gain > self.limits.cost_span {
                return Ok(false);
            }
            let mut direction = residuals.clone();
            self.hessian.solve(&mut direction);
            // The part of the residuals that no free unit can mend.
            let conflict = self.hessian.damping * largest(direction.iter().copied());
            let is_rounding = conflict <= self.limits.tolerance;
            match idle_steps {
                50.. if worst <= 20.0 * self.limits.tolerance => return Ok(true),
                // Prices keep rising and no unit answers: the rows miss each other by a hair.
                50.. if !is_rounding => return Ok(false),
                50.. => break,
                // Rounding in dependent rows moves their multipliers, and that stirs up new residuals.
                3 | 6 if is_rounding => {
                    self.set_damping(100.0 * self.hessian.damping);
                    idle_steps += 1;
                }
                _ => idle_steps = if self.step(&residuals, &direction) { 0 } else { idle_steps + 1 },
            }
        }
        Err(Error::failure("the solver did not converge"))
    }

    /// Checks the conditions of optimality from scratch.
    pub fn verify(&mut self) -> Result<()> {
        pull(&self.rows, self.rows.iter().map(|row| row.multiplier), &mut self.pulls);
        let price = largest(self.rows.iter().map(|row| row.multiplier)).max(1.0);
        for (unit, (place, shape)) in self.places.iter().zip(&self.shapes).enumerate() {
            let (off_price, off_mw) = place.residuals(shape, [self.pulls[0][unit], self.pulls[1][unit]]);
            let dearest = price.max(shape.slope.abs());
            if !(off_price <= 1e-8 * dearest && off_mw <= 20.0 * self.limits.tolerance) {
                return Err(Error::failure(format!(
                    "the solver's answer failed its check (off by {off_mw:.1e} MW and {off_price:.1e} of the price)"
                )));
            }
        }
        Ok(())
    }

    fn set_damping(&mut self, damping: f64) {
        if damping != self.hessian.damping {
            self.hessian = Hessian::new(&self.shapes, &self.places, &self.rows, damping);
        }
    }

    fn residuals(&mut self) -> Vec<f64> {
        let [g, r] = &mut self.points;
        for ((g, r), place) in g.iter_mut().zip(r).zip(&self.places) {
            [*g, *r] = place.point;
        }
        let residual = |row: &Row<T>| {
            let value = match row.mix {
                [factor, 0.0] => factor * dot(&row.weights, &self.points[0]),
                mix => inner(mix, dots(&row.weights, self.points())),
            };
            value - row.bound - row.softness * row.multiplier
        };
        self.rows.iter().map(residual).collect()
    }

    /// One Newton step. False if it changed no unit's face and dropped no row.
    fn step(&mut self, residuals: &[f64], direction: &[f64]) -> bool {
        let damping = self.hessian.damping;
        // Bounded steps keep rounding small on the way to a proof of infeasibility.
        let reach = 100.0 * largest(self.rows.iter().map(|row| row.multiplier)).max(10.0);
        let mut ray = Ray {
            slope: short_dot(direction, residuals),
            curvature: self.rows.iter().zip(direction).map(|(row, rate)| (damping + row.softness) * rate * rate).sum(),
            longest: reach / largest(direction.iter().copied()),
        };
        let mut blocking = None;
        for (index, (row, &rate)) in self.rows.iter().zip(direction).enumerate() {
            if !row.is_equality && rate < 0.0 && row.multiplier / -rate < ray.longest {
                (ray.longest, blocking) = (row.multiplier / -rate, Some(index));
            }
        }
        let longest = ray.longest;
        self.search.touched.clear();
        let mut step = 0.0;
        if longest > 0.0 {
            pull(&self.rows, direction.iter().copied(), &mut self.pulls);
            step = self.search.run(&self.shapes, &mut self.places, &self.pulls, ray);
        }
        for (row, rate) in self.rows.iter_mut().zip(direction) {
            row.multiplier += step * rate;
            if !row.is_equality {
                row.multiplier = row.multiplier.max(0.0);
            }
        }
        let dropped = blocking.filter(|_| step >= longest);
        if let Some(index) = dropped {
            self.rows.remove(index);
            self.hessian.remove(index);
        }
        let has_changed = dropped.is_some() || !self.search.touched.is_empty();
        self.hessian.refresh(&self.shapes, &self.places, &self.rows, &mut self.search.touched);
        has_changed
    }
}

/// The pull of the rows, each with its factor, on every unit's `g` and `r`.
fn pull<T>(rows: &[Row<T>], factors: impl Iterator<Item = f64>, pulls: &mut [Vec<f64>; 2]) {
    pulls.iter_mut().for_each(|pull| pull.fill(0.0));
    for (row, factor) in rows.iter().zip(factors) {
        for (pull, part) in pulls.iter_mut().zip(row.mix).filter(|(_, part)| *part != 0.0) {
            add_scaled(pull, factor * part, &row.weights);
        }
    }
}

/// The largest magnitude; NaN counts as infinite.
fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(0.0, |most, value| if value.is_nan() { f64::INFINITY } else { most.max(value.abs()) })
}
