//! A sample of scenarios, seen by each line through the hull of its shadow. This is `line-hull`.
//!
//! Hulls are made when first asked for, and from the outermost shell of the sample inwards, only as far as a
//! question needs.

use super::{Aim, ErrorSet, Extreme};
use crate::Scenarios;
use crate::compression::{PlaneHull, Shells};
use crate::dispatch::line::LineKey;
use crate::dispatch::{Line, System};
use crate::vector::combine;
use std::borrow::Cow;
use std::collections::HashMap;

/// Scenarios projected at a time: they stay in the first-level cache.
const BLOCK: usize = 1024;

pub(crate) struct SampleSet<'a> {
    scenarios: Cow<'a, Scenarios>,
    /// For a part of a sample, each scenario's index in the whole, rising.
    indices: Option<Vec<usize>>,
    shells: Shells,
    /// By island and shell, the total errors.
    totals: HashMap<(usize, usize), Vec<f64>>,
    /// The `bool` marks those made without the scenario `left_out`.
    shadows: HashMap<(Subject, bool), Shadow>,
    left_out: Option<usize>,
}

/// An island, and a line in it or else its total error alone.
type Subject = (usize, Option<LineKey>);

struct Query<'q> {
    island: usize,
    line: Option<&'q Line>,
    aim: Aim,
    slack: f64,
    takes_any: bool,
}

struct Shadow {
    wind_flows: Vec<f64>,
    hull: PlaneHull,
    shells_seen: usize,
}

impl<'a> SampleSet<'a> {
    pub fn new(scenarios: &'a Scenarios) -> Self {
        Self::of(Cow::Borrowed(scenarios), None)
    }

    /// The scenarios at `indices`, which keep those indices.
    pub fn part(scenarios: &Scenarios, mut indices: Vec<usize>) -> Self {
        indices.sort_unstable();
        Self::of(Cow::Owned(scenarios.select(&indices)), Some(indices))
    }

    fn of(scenarios: Cow<'a, Scenarios>, indices: Option<Vec<usize>>) -> Self {
        let shells = Shells::new(&scenarios);
        Self { scenarios, indices, shells, totals: HashMap::new(), shadows: HashMap::new(), left_out: None }
    }

    /// Acts as if one scenario were not there, until called again.
    pub(in crate::dispatch) fn leave_out(&mut self, scenario: Option<usize>) {
        self.left_out = scenario;
        self.shadows.retain(|(_, is_without), _| !is_without);
    }

    fn search(&mut self, system: &System, query: &Query) -> Option<Extreme> {
        if !system.islands[query.island].has_wind() {
            // A limit there is the same in every scenario, so it belongs to none.
            return (query.slack < 0.0).then(Extreme::default);
        }
        // The whole sample's answer stands unless it is the very scenario left out.
        let found = self.search_shadow(system, query, false)?;
        if found.scenario == self.left_out { self.search_shadow(system, query, true) } else { Some(found) }
    }

    fn search_shadow(&mut self, system: &System, query: &Query, is_without: bool) -> Option<Extreme> {
        let &Query { island, line, aim, slack, takes_any } = query;
        let forecasts = &system.islands[island].forecasts;
        let shadow = self.shadows.entry(((island, line.map(Line::key)), is_without)).or_insert_with(|| Shadow {
            wind_flows: line.map_or_else(|| vec![0.0; system.regions], |line| line.wind_flows(system)),
            hull: PlaneHull::default(),
            shells_seen: 0,
        });
        let whole_index = |index: usize| self.indices.as_ref().map_or(index, |indices| indices[index]);
        let direction = |region: usize| aim.side * (shadow.wind_flows[region] - aim.response * forecasts[region]);
        let mut spread = None;
        loop {
            let furthest = shadow.hull.furthest([-aim.side * aim.response, aim.side]);
            let best = furthest.map(|([total, push], index)| Extreme { total, push, scenario: Some(index) });
            let best = best.filter(|point| aim.reach(point) > slack);
            if shadow.shells_seen == self.shells.count() || (takes_any && best.is_some()) {
                return best;
            }
            let spread = spread.get_or_insert_with(|| self.shells.spread(direction));
            if self.shells.reach_from(shadow.shells_seen, spread) <= best.map_or(slack, |point| aim.reach(&point)) {
                return best;
            }
            let (scenarios, indices) = self.shells.get(shadow.shells_seen, &self.scenarios);
            let totals = self.totals.entry((island, shadow.shells_seen)).or_insert_with(|| {
                let mut totals = vec![0.0; scenarios.len()];
                for (block, totals) in totals.chunks_mut(BLOCK).enumerate() {
                    combine(scenarios.columns(), forecasts, block * BLOCK, totals);
                }
                totals
            });
            let mut pushes = [0.0; BLOCK];
            for (block, totals) in totals.chunks(BLOCK).enumerate() {
                let pushes = &mut pushes[..totals.len()];
                if line.is_some() {
                    combine(scenarios.columns(), &shadow.wind_flows, block * BLOCK, pushes);
                }
                shadow.hull.extend(totals, pushes, |offset| {
                    let at = block * BLOCK + offset;
                    let index = whole_index(indices.map_or(at, |indices| indices[at]));
                    (!is_without || Some(index) != self.left_out).then_some(index)
                });
            }
            shadow.shells_seen += 1;
        }
    }
}

impl ErrorSet for SampleSet<'_> {
    fn ranges(&self) -> &[[f64; 2]] {
        &self.shells.ranges
    }

    fn totals(&mut self, system: &System, island: usize) -> [Extreme; 2] {
        [1.0, -1.0].map(|side| {
            let (aim, slack) = (Aim { side, response: 1.0 }, f64::NEG_INFINITY);
            self.search(system, &Query { island, line: None, aim, slack, takes_any: false }).unwrap_or_default()
        })
    }

    fn worst(&mut self, system: &System, line: &Line, aim: Aim, slack: f64) -> Option<Extreme> {
        self.search(
            system,
            &Query { island: system.island_of(line.branch), line: Some(line), aim, slack, takes_any: false },
        )
    }

    fn any_beyond(&mut self, system: &System, line: &Line, aim: Aim, slack: f64) -> Option<Extreme> {
        self.search(
            system,
            &Query { island: system.island_of(line.branch), line: Some(line), aim, slack, takes_any: true },
        )
    }

    fn holds(&self, point: &Extreme) -> bool {
        let is_kept = |index| self.indices.as_ref().is_none_or(|indices| indices.binary_search(&index).is_ok());
        point.scenario != self.left_out && point.scenario.is_some_and(is_kept)
    }
}
