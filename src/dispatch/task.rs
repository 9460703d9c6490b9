//! A problem for row generation: the errors that a dispatch must withstand, and the lines that count.

use super::affine::Affine;
use super::model::{LineLimit, Model, UnitErrors, overload_price};
use super::separation::{Contingencies, ErrorSet, Screen, Separator, unit_errors};
use super::system::Line;

pub(super) struct Task<'t> {
    pub set: &'t mut dyn ErrorSet,
    /// Made for `set`, or for a set around it.
    pub screen: &'t Screen,
    /// Whether a line's limits count.
    pub includes: &'t dyn Fn(&Line) -> bool,
    /// Whether the ratings must hold even where overloads have a price.
    pub keeps_ratings: bool,
    /// Whether radial lines may be folded into the units' limits. They then hold whatever `includes` says, and a proof
    /// of infeasibility cannot name them.
    pub folds_lines: bool,
    /// The solve fails after so many of the solver's steps.
    pub most_steps: usize,
}

impl<'t> Task<'t> {
    pub fn new(set: &'t mut dyn ErrorSet, screen: &'t Screen) -> Self {
        Self { set, screen, includes: &|_| true, keeps_ratings: false, folds_lines: true, most_steps: usize::MAX }
    }

    pub fn unit_errors(&mut self, model: &Model) -> UnitErrors {
        let mut errors = unit_errors(model, self.set);
        if self.folds_lines && self.overload_price(model).is_none() {
            let is_two_sided = |island: &usize| {
                errors.totals[*island].least.total < 0.0 && errors.totals[*island].greatest.total > 0.0
            };
            let is_forecast = self.set.is_forecast();
            errors.folded_islands =
                (0..errors.totals.len()).filter(|island| is_forecast || is_two_sided(island)).collect();
        }
        errors
    }

    /// The price of 1 MW of overload in one scenario, in typical prices. None if the lines are hard.
    pub fn overload_price(&self, model: &Model) -> Option<f64> {
        overload_price(model.system, self.set.share()).filter(|_| !self.keeps_ratings)
    }

    /// What the overloads under `flows` cost, in $/h.
    pub fn overload_cost(&mut self, model: &Model, contingencies: &mut Contingencies, flows: &[Affine]) -> f64 {
        let (Some(price), mut cost) = (self.overload_price(model), 0.0) else { return 0.0 };
        Separator::new(model, flows, self.screen).for_each_overloaded_side(self.set, contingencies, price, |side| {
            cost += if (self.includes)(&side.limit.line) { side.cost(model.system) } else { 0.0 };
        });
        cost
    }

    /// For each branch, a limit after some outage that `flows` violate.
    pub fn outage_limits(
        &mut self,
        model: &Model,
        contingencies: &mut Contingencies,
        flows: &[Affine],
    ) -> Vec<LineLimit> {
        let separator = Separator::new(model, flows, self.screen);
        let find = |set: &mut dyn ErrorSet, line: &Line| {
            if (self.includes)(line) { separator.any_violated(set, line) } else { None }
        };
        separator.overloads_after_outages(self.set, contingencies, usize::MAX, find)
    }

    /// Up to `most` limits that `flows` violate, other than those that a solver holds already.
    pub fn violated_limits(
        &mut self,
        model: &Model,
        contingencies: &mut Contingencies,
        flows: &[Affine],
        is_held: impl Fn(&LineLimit) -> bool,
        most: usize,
    ) -> Vec<LineLimit> {
        let separator = Separator::new(model, flows, self.screen);
        let find = |set: &mut dyn ErrorSet, line: &Line| {
            let found = if (self.includes)(line) { separator.any_violated(set, line) } else { None }?;
            // A limit that the solver holds is violated by rounding at most, but it may hide a worse one.
            let found = if is_held(&found) { separator.most_violated(set, line)? } else { found };
            (!is_held(&found)).then_some(found)
        };
        separator.overloads(self.set, contingencies, most, find)
    }
}
