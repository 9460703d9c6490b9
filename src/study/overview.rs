//! What a page about one dispatch shows, beyond the solution itself.

use super::session::Session;
use super::totals::{UncertainIsland, uncertain_islands};
use super::{Case, Method, Outcome, UnitDispatch};
use crate::dispatch::{Loading, SampleSet, Watch, most_loaded};
use crate::{Result, Scenarios};

pub(crate) struct Overview {
    /// The fullest first.
    pub lines: Vec<Loading>,
    /// The units that answer the error, those with the most reserves first.
    pub holders: Vec<Holder>,
    /// Those that have errors.
    pub islands: Vec<Island>,
}

pub(crate) struct Island {
    /// That of one of its buses.
    pub bus: u64,
    /// By region, the MW that a relative error of 1 adds to its total error.
    pub error_mw: Vec<f64>,
    /// Those among the most loaded lines that are on it, by their place there.
    pub lines: Vec<usize>,
}

/// How far a unit must be able to move for the scenarios, whether or not that has a price.
pub(crate) struct Holder {
    pub row: usize,
    pub bus: u64,
    pub dispatch_mw: f64,
    pub participation: f64,
    pub up_mw: f64,
    pub down_mw: f64,
}

impl Overview {
    /// None without a dispatch. The ranges of the lines take in the discarded scenarios too.
    pub fn of(case: &Case, outcome: &Outcome, lines: usize) -> Result<Option<Self>> {
        let Some((schedule, units)) = outcome.schedule.as_ref().zip(outcome.solution.units.as_ref()) else {
            return Ok(None);
        };
        let none = Scenarios::from_checked(Vec::new());
        let sample = outcome.sample.as_ref().unwrap_or(&none);
        Session::with(case, Watch::default(), u64::MAX, |session| {
            let model = session.dispatcher.engine.model;
            let mut covering = schedule.clone();
            if outcome.solution.method == Method::Deterministic && !sample.is_empty() {
                covering.cover(model.system, &mut SampleSet::new(sample));
            }
            let swings = covering.swings(model.system);
            let holder = |unit: &UnitDispatch| {
                let [up_mw, down_mw] = swings[&(unit.row - 1)];
                let UnitDispatch { row, bus, dispatch_mw, participation, .. } = *unit;
                Holder { row, bus, dispatch_mw, participation, up_mw, down_mw }
            };
            let mut holders: Vec<Holder> = units.iter().map(holder).filter(|it| it.up_mw + it.down_mw > 0.0).collect();
            holders.sort_by(|a, b| (b.up_mw + b.down_mw).total_cmp(&(a.up_mw + a.down_mw)));
            let lines = most_loaded(model, schedule, sample, lines);
            Ok(Some(Self { islands: islands(case, &lines)?, lines, holders }))
        })
    }
}

fn islands(case: &Case, lines: &[Loading]) -> Result<Vec<Island>> {
    let (grid, topology) = (&case.grid, &case.grid.network()?.topology);
    let island = |uncertain: UncertainIsland| {
        let is_on_it = |place: &usize| topology.island_of(grid.branches[lines[*place].branch].from) == uncertain.number;
        Island {
            bus: grid.buses[uncertain.bus].number,
            error_mw: (0..case.regions.len()).map(|region| uncertain.error_mw(region)).collect(),
            lines: (0..lines.len()).filter(is_on_it).collect(),
        }
    };
    Ok(uncertain_islands(case)?.into_iter().map(island).collect())
}

impl Overview {
    /// For an axis or a column.
    pub fn total_error_label(&self, island: &Island) -> String {
        match self.islands.len() {
            1 => "Total error (MW)".to_owned(),
            _ => format!("Total error on the island of bus {} (MW)", island.bus),
        }
    }
}
