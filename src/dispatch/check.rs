//! Checking a dispatch against fresh errors.

use super::engine::VIOLATION;
use super::optimum::Schedule;
use super::screen::Screen;
use super::{Engine, Line, System};
use crate::Scenarios;
use crate::vector::{combine, extent, widened};

/// The kinds of limit that a draw violates, as bits.
pub(crate) const LINE: u8 = 1;
pub(crate) const UNIT: u8 = 2;
pub(crate) const RAMP: u8 = 4;

pub(crate) struct Checker {
    /// By branch, the nominal flow and the response.
    flows: Vec<[f64; 2]>,
    /// By island, the total errors that unit limits allow, and those that ramp limits allow.
    allowed: Vec<[[f64; 2]; 2]>,
}

impl Checker {
    pub fn new(system: &System, schedule: &Schedule) -> Self {
        let (grid, network) = (system.grid, system.network);
        let mut allowed = vec![[[f64::NEG_INFINITY, f64::INFINITY]; 2]; system.islands.len()];
        let mut shares = vec![0.0; system.islands.len()];
        for &(index, mw, share) in schedule.iter().filter(|entry| entry.2 != 0.0) {
            let unit = &grid.units[index];
            let (island, ramp) = (network.topology.island_of(unit.bus), system.rules.ramp.limit(unit));
            shares[island] += share;
            for (allowed, [down, up]) in
                allowed[island].iter_mut().zip([[mw - unit.min_mw, unit.max_mw - mw], [ramp; 2]])
            {
                let ends = [-(up + VIOLATION) / share, (down + VIOLATION) / share];
                *allowed = [allowed[0].max(ends[0].min(ends[1])), allowed[1].min(ends[0].max(ends[1]))];
            }
        }
        for (allowed, _) in allowed.iter_mut().zip(shares).filter(|(_, share)| *share == 0.0) {
            allowed[0] = [-VIOLATION, VIOLATION];
        }
        let flows = system.flows(schedule.iter().map(|&(index, mw, share)| {
            let unit = &grid.units[index];
            // The output of a unit without room is among the fixed flows.
            (network.node(unit.bus), [if unit.min_mw < unit.max_mw { mw } else { 0.0 }, share])
        }));
        Self { flows, allowed }
    }

    /// For each draw, the kinds of limit that it violates. `on_line` hears how many draws violate each line.
    pub fn check(&self, engine: &mut Engine, draws: &Scenarios, mut on_line: impl FnMut(&Line, u64)) -> Vec<u8> {
        let system = engine.system;
        let (mut kinds, mut values) = (vec![0; draws.len()], vec![0.0; draws.len()]);
        let mut totals = vec![[0.0; 2]; system.islands.len()];
        for ((island, [by_units, by_ramps]), totals) in system.islands.iter().zip(&self.allowed).zip(&mut totals) {
            if island.has_wind() {
                combine(draws.columns(), &island.forecasts, 0, &mut values);
                *totals = extent(&values);
                mark(&mut kinds, &values, *by_units, UNIT);
                mark(&mut kinds, &values, *by_ramps, RAMP);
            }
        }

        let ranges: Vec<[f64; 2]> = draws.columns().iter().map(|column| extent(column)).collect();
        let screen = Screen::new(system, &ranges, &totals);
        let swings = |line: &Line, values: &mut [f64]| {
            combine(draws.columns(), &line.net_wind_flows(system, line.flow(&self.flows)[1]), 0, values);
        };
        let mut suspects = screen.suspects(system, &self.flows, VIOLATION);
        suspects.extend(screen.outage_suspects(system, &mut engine.contingencies, &self.flows, VIOLATION, |branch| {
            swings(&Line::intact(branch), &mut values);
            Some(extent(&values).map(|swing| self.flows[branch][0] + swing))
        }));
        for line in suspects.iter().map(|suspect| &suspect.line) {
            let (flow, rating) = (line.flow(&self.flows), line.rating(system) + VIOLATION);
            if screen.reach(system, line, flow) > rating {
                swings(line, &mut values);
                match mark(&mut kinds, &values, [-rating - flow[0], rating - flow[0]], LINE) {
                    0 => {}
                    count => on_line(line, count),
                }
            }
        }
        kinds
    }
}

/// Sets `kind` where a value is out of range, and counts those.
fn mark(kinds: &mut [u8], values: &[f64], [low, high]: [f64; 2], kind: u8) -> u64 {
    widened(
        #[inline(always)]
        || {
            let mut count = 0;
            for (kinds, &value) in kinds.iter_mut().zip(values) {
                let is_out = (value < low) | (value > high);
                *kinds |= if is_out { kind } else { 0 };
                count += u64::from(is_out);
            }
            count
        },
    )
}
