//! A solved problem, with its multipliers.

use super::affine::Affine;
use super::model::{LineLimit, Model, RowOrigin, UnitErrors, VIOLATION};
use super::solvers::ActiveSet;
use super::system::{QuantityKey, System};
use std::collections::HashMap;

#[derive(Clone)]
pub(crate) struct Optimum {
    /// By unit with room to move, its set-point and its participation factor.
    pub(super) decisions: Vec<Affine>,
    /// The generation cost in $/h.
    pub cost: f64,
    /// The same with all else that has a price.
    pub objective: f64,
    /// By branch.
    pub(super) flows: Vec<Affine>,
    /// The line limits that bind or are passed, each at one error, with their multipliers in typical prices.
    pub(super) binding: Vec<(LineLimit, f64)>,
    /// The same for the lines that are folded into their units.
    pub(super) folded: Vec<(LineLimit, f64)>,
    /// The other limits that the solve looked at. A similar problem is likely to need them.
    pub(super) watched: Vec<LineLimit>,
    /// What the equalities charge for each quantity that they fix, in typical prices.
    pub(super) equality_prices: HashMap<QuantityKey, Affine>,
    pub(super) errors: UnitErrors,
    pub(super) active_set: ActiveSet,
}

impl Optimum {
    pub(super) fn price_of(&self, quantity: QuantityKey) -> Affine {
        self.equality_prices.get(&quantity).copied().unwrap_or_default()
    }

    /// By branch, the flow at the forecast.
    pub fn nominal_flows(&self) -> impl Iterator<Item = f64> {
        self.flows.iter().map(|flow| flow.nominal)
    }

    /// All line limits with a multiplier.
    pub(super) fn line_limits(&self) -> impl Iterator<Item = &(LineLimit, f64)> {
        self.binding.iter().chain(&self.folded)
    }

    /// The limits that bind, each with what 1 MW more of rating would save in $/h.
    pub fn shadow_prices(&self, system: &System) -> impl Iterator<Item = (&LineLimit, f64)> {
        self.line_limits().map(|(limit, multiplier)| (limit, multiplier * system.price))
    }

    /// The scenarios that overload a soft line, rising.
    pub(super) fn overloading_scenarios(&self) -> Vec<usize> {
        let limits = self.binding.iter().map(|(limit, _)| limit);
        let passed = limits.filter(|limit| limit.is_soft() && limit.overload(&self.flows) > VIOLATION);
        let mut scenarios: Vec<usize> = passed.filter_map(|limit| limit.error.scenario).collect();
        scenarios.sort_unstable();
        scenarios.dedup();
        scenarios
    }

    /// Reads `folded` from the units' active rows.
    pub(super) fn with_folded_lines(mut self, model: &Model) -> Self {
        let of_unit = |unit: usize| {
            let rows = self.active_row_origins(model, unit).filter(|(_, multiplier)| *multiplier > 0.0);
            let errors = &self.errors;
            rows.filter_map(move |(origin, multiplier)| Some((model.folded_limit(errors, unit, &origin)?, multiplier)))
        };
        self.folded = model.units_with_folded_lines(&self.errors).flat_map(of_unit).collect();
        self
    }

    /// The origin of each active row of a unit that depends on an error, with its multiplier in typical prices.
    pub(super) fn active_row_origins(&self, model: &Model, unit: usize) -> impl Iterator<Item = (RowOrigin, f64)> {
        let with_origin = move |(row, multiplier)| Some((model.row_origin(&self.errors, unit, row)?, multiplier));
        self.active_set.rows_of(unit).filter_map(with_origin)
    }
}
