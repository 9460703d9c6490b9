//! Measuring a dispatch that any tool has made.

mod tables;

use serde::Serialize;

use super::expected_cost::cost_of_answering;
use super::session::{Certified, Session};
use super::totals::{SampleSummary, uncertain_islands};
use super::validation::{Validation, validate};
use super::{Case, Solution, presentation};
use crate::dispatch::{Orders, Participation, ROUNDING_MW, UnitOrder, VIOLATION, Watch};
use crate::input::{listed, megawatts};
use crate::{Error, Input, Monitor, Result, Scenarios};

const NOTABLE_PARTICIPATION: f64 = 1e-9;

/// The errors to measure a dispatch on.
#[derive(Debug, Clone)]
pub enum Trials {
    /// A table with a column for each region.
    Given(Input),
    /// From the case's `[errors]`: the draws that validate a solve with the same seed.
    Drawn {
        /// How many.
        count: usize,
        /// As for a solve.
        seed: u64,
    },
}

/// What [`check`] finds. As JSON, it is what `scedlab check --json` prints.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Measurement {
    /// Of generation at the set-points, in $/h.
    pub cost: f64,
    /// Its mean over the trials, once the units have answered the error.
    pub expected_cost: f64,
    /// At the forecast.
    pub curtailed_mw: f64,
    /// At the forecast.
    pub shed_mw: f64,
    /// How often a limit is broken.
    pub validation: Validation,
    /// On the case, the dispatch and the errors.
    pub notes: Vec<String>,
    #[serde(skip)]
    pub(crate) is_drawn: bool,
}

/// Measures the cost and the risk of any dispatch: a table of units, or several tables as a solve writes them.
pub fn check(case: &Case, dispatch: &Input, trials: Trials, monitor: &Monitor) -> Result<Measurement> {
    case.require_regions()?;
    let (mut case, mut notes) = (case.clone(), case.notes.clone());
    let stated = tables::read(&case, dispatch, &mut notes)?;
    if !stated.has_reserves {
        case.rules.reserve_price = None;
    }
    let (case, name) = (&case, &stated.name);
    notes.extend(check_set_points(case, name, &stated.orders)?);
    notes.extend(odd_participation(case, name, &stated.orders));
    notes.extend(case.rules.drop_unsurvivable.then(|| {
        "`drop_unsurvivable` depends on a solve, so every outage is checked; list only those that the dispatch was made \
         for in `outages`"
            .to_owned()
    }));
    let is_drawn = matches!(trials, Trials::Drawn { .. });
    let blocks: Box<dyn Iterator<Item = Scenarios>> = match trials {
        Trials::Given(errors) => {
            let scenarios = case.scenarios_of(errors)?;
            notes.extend(scenarios.notes().iter().cloned());
            Box::new([scenarios].into_iter())
        }
        Trials::Drawn { count, seed } => {
            let errors = case.error_model()?;
            notes.extend(errors.pool().map(|pool| {
                let (name, rows) = (&case.name, &pool.rows_are);
                format!(
                    "{name}: the draws are among the {} {rows}, which the dispatch may have been made from",
                    pool.errors.len()
                )
            }));
            Box::new(errors.fresh(seed, 0, &Scenarios::from_checked(Vec::new()), count))
        }
    };
    Session::with(case, Watch { monitor: monitor.clone(), ..Watch::default() }, u64::MAX, |session| {
        let engine = &mut session.dispatcher.engine;
        let (system, mut solution) = (engine.model.system, Solution::default());
        let schedule = stated.orders.schedule(system);
        if let Some(imbalance) = schedule.imbalance(system) {
            let gaps = Some(stated.gaps.join(", and ")).filter(|gaps| !gaps.is_empty());
            let others = gaps.map_or(String::new(), |gaps| format!(". Or is it because {gaps}?"));
            return Err(Error::input(format!("{name}: {imbalance}{others}")));
        }
        let splitting = presentation::rows(engine.splitting_outages());
        notes.extend(
            (!splitting.is_empty())
                .then(|| format!("outages that split the grid are not checked: branch {}", listed(&splitting))),
        );
        presentation::add_schedule(&mut solution, case, system, &schedule);
        let (cost, units) = (schedule.cost(system), solution.units.take().unwrap_or_default());
        let [curtailed_mw, shed_mw] = [solution.curtailed_mw, solution.shed_mw].map(Option::unwrap_or_default);

        let (islands, mut answering) = (uncertain_islands(case)?, Vec::new());
        let blocks = blocks.map(|block| case.clip(block)).inspect(|block| {
            let mean = cost_of_answering(case, &units, block, &islands, &SampleSummary::of(block, &islands).islands);
            answering.push(mean.map(|mean| mean * block.len() as f64));
        });
        let validation = validate(engine, &Certified { solution, schedule: Some(schedule), enclosure: None }, blocks)?;
        let validation = validation.ok_or_else(|| Error::input("there is no error to check; give at least one"))?;
        let expected_cost = cost + answering.into_iter().sum::<Result<f64>>()? / validation.samples as f64;
        Ok(Measurement { cost, expected_cost, curtailed_mw, shed_mw, validation, notes, is_drawn })
    })
}

/// Returns a note on the units that are told to leave their range, since that alone can violate every trial.
fn check_set_points(case: &Case, name: &str, orders: &Orders) -> Result<Option<String>> {
    let mut outside = Vec::new();
    for (&index, order) in &orders.units {
        let unit = &case.grid.units[index];
        let (row, least, most) = (index + 1, case.rules.min_output(unit), unit.max_mw);
        let excess = (order.set_point - most).max(least - order.set_point);
        if least == most && excess > ROUNDING_MW {
            return Err(Error::input(format!(
                "{name}: unit row {row} has a set-point of {} MW, but both its limits are {most} MW; give it that",
                order.set_point
            )));
        } else if least < most && excess > VIOLATION {
            outside.push(format!("row {row} by {} MW", megawatts(excess)));
        }
    }
    Ok((!outside.is_empty()).then(|| format!("{name}: some set-points pass their unit's limits: {}", listed(&outside))))
}

/// The model would not allow these, but they can be measured.
fn odd_participation(case: &Case, name: &str, orders: &Orders) -> Option<String> {
    let is_odd = |(index, order): &(&usize, &UnitOrder)| {
        let unit = &case.grid.units[**index];
        let is_fixed = case.rules.min_output(unit) == unit.max_mw;
        let is_barred = case.rules.participation == Participation::Nonnegative && order.participation < 0.0;
        (is_fixed || is_barred) && order.participation.abs() > NOTABLE_PARTICIPATION
    };
    let rows = presentation::rows(orders.units.iter().filter(is_odd).map(|(index, _)| index));
    (!rows.is_empty()).then(|| {
        format!(
            "{name}: some units participate although they cannot move, or against `participation`: row {}",
            listed(&rows)
        )
    })
}
