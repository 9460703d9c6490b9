//! A sample of scenarios, seen by each line through the convex hull of its projection. This is `line-hull`.
//!
//! A large sample is sorted into [`Shells`] by distance from its centre. A line's hull is built when it is first
//! needed, from the outermost shell inwards. It stops growing once no inner shell can change the answer.

use super::error_set::{Direction, ErrorSet};
use crate::Scenarios;
use crate::compression::{PlaneHull, Shells};
use crate::dispatch::interval::{Interval, Side};
use crate::dispatch::model::{ErrorPoint, LineLimit, TotalErrors};
use crate::dispatch::system::{Line, LineKey, System};
use crate::vector::{combine, extent};
use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

/// Scenarios projected at a time: they stay in the first-level cache.
const BLOCK: usize = 1024;
/// A *plain pass* computes a line's flow in every scenario. This many cost about as much as building the line's hull.
const PASSES_BEFORE_HULL: u8 = 6;

#[derive(Clone)]
pub(crate) struct SampleSet<'a> {
    sample: Arc<Sample<'a>>,
    /// By island and shell, the total errors.
    totals: HashMap<(usize, usize), Arc<[f64]>>,
    projections: HashMap<ProjectionKey, Projection>,
    /// Those made without the scenario `left_out`.
    projections_without: HashMap<ProjectionKey, Projection>,
    left_out: Option<usize>,
    passes: HashMap<LineKey, u8>,
}

struct Sample<'a> {
    scenarios: Cow<'a, Scenarios>,
    /// For a part of a sample, each scenario's index in the whole, rising.
    indices: Option<Vec<usize>>,
    shells: Shells,
    /// The size of the whole sample.
    whole: usize,
}

/// An island and one of its lines. Without a line, the projection is on the island's total error alone.
type ProjectionKey = (usize, Option<LineKey>);

/// Asks for the error that adds most to a flow, if that is more than `slack` MW. With `takes_any`, any will do.
struct Query<'q> {
    island: usize,
    line: Option<&'q Line>,
    direction: Direction,
    slack: f64,
    takes_any: bool,
}

#[derive(Clone)]
struct Projection {
    error_flows: Vec<f64>,
    hull: PlaneHull,
    shells_seen: usize,
}

impl<'a> SampleSet<'a> {
    pub fn new(scenarios: &'a Scenarios) -> Self {
        Self::of(Cow::Borrowed(scenarios), None, scenarios.len())
    }

    /// The scenarios at `indices`, which keep those indices.
    pub fn part(scenarios: &Scenarios, mut indices: Vec<usize>) -> Self {
        indices.sort_unstable();
        Self::of(Cow::Owned(scenarios.select(&indices)), Some(indices), scenarios.len())
    }

    fn of(scenarios: Cow<'a, Scenarios>, indices: Option<Vec<usize>>, whole: usize) -> Self {
        let sample = Arc::new(Sample { shells: Shells::new(&scenarios), scenarios, indices, whole });
        let (totals, projections, projections_without, passes) = Default::default();
        Self { sample, totals, projections, projections_without, left_out: None, passes }
    }

    /// Acts as if one scenario were not there, until called again.
    pub(in crate::dispatch) fn leave_out(&mut self, scenario: Option<usize>) {
        self.left_out = scenario;
        self.projections_without.clear();
    }

    fn search(&mut self, system: &System, query: &Query) -> Option<ErrorPoint> {
        if !system.islands[query.island].has_errors() {
            // A limit there is the same in every scenario, so it belongs to none.
            return (query.slack < 0.0).then(ErrorPoint::default);
        }
        if self.holds_on_a_plain_pass(system, query) {
            return None;
        }
        // The whole sample's answer stands unless it is the very scenario left out.
        let found = self.search_hull(system, query, false)?;
        if found.scenario == self.left_out { self.search_hull(system, query, true) } else { Some(found) }
    }

    /// Most lines that the screen cannot clear are asked about once or twice, and hold. They need no hull.
    fn holds_on_a_plain_pass(&mut self, system: &System, query: &Query) -> bool {
        let Some(line) = query.line.filter(|_| query.slack.is_finite() && self.sample.shells.count() == 1) else {
            return false;
        };
        let passes = self.passes.entry(line.key()).or_default();
        if *passes >= PASSES_BEFORE_HULL {
            return false;
        }
        let scenarios = &self.sample.scenarios;
        let net_flows = system.net_error_flows(line, query.direction.response);
        let mut flows = vec![0.0; scenarios.len().min(BLOCK)];
        let holds = (0..scenarios.len()).step_by(BLOCK).all(|start| {
            let flows = &mut flows[..BLOCK.min(scenarios.len() - start)];
            combine(scenarios.columns(), &net_flows, start, flows);
            query.direction.side.sign() * Interval::from(extent(flows)).end(query.direction.side) <= query.slack
        });
        *passes = if holds { *passes + 1 } else { PASSES_BEFORE_HULL };
        holds
    }

    /// With `is_without`, it searches the hull that omits the scenario `left_out`.
    fn search_hull(&mut self, system: &System, query: &Query, is_without: bool) -> Option<ErrorPoint> {
        let &Query { island, line, direction, slack, takes_any } = query;
        let (Sample { scenarios, indices, shells, .. }, error_mw) = (&*self.sample, &system.islands[island].error_mw);
        let projections = if is_without { &mut self.projections_without } else { &mut self.projections };
        let projection = projections.entry((island, line.map(Line::key))).or_insert_with(|| Projection {
            error_flows: line.map_or_else(|| vec![0.0; system.regions], |line| system.error_flows(line)),
            hull: PlaneHull::default(),
            shells_seen: 0,
        });
        let whole_index = |index: usize| indices.as_ref().map_or(index, |indices| indices[index]);
        let sign = direction.side.sign();
        let loading = |region: usize| sign * (projection.error_flows[region] - direction.response * error_mw[region]);
        let mut spread = None;
        loop {
            let best = projection.hull.furthest([-sign * direction.response, sign]).map(error_point);
            let best = best.filter(|point| direction.loading(point) > slack);
            if projection.shells_seen == shells.count() || (takes_any && best.is_some()) {
                return best;
            }
            let spread = spread.get_or_insert_with(|| shells.spread(loading));
            if shells.reach_from(projection.shells_seen, spread)
                <= best.map_or(slack, |point| direction.loading(&point))
            {
                return best;
            }
            let (shell, members) = shells.get(projection.shells_seen, scenarios);
            let totals = self.totals.entry((island, projection.shells_seen)).or_insert_with(|| {
                let mut totals = vec![0.0; shell.len()];
                for (block, totals) in totals.chunks_mut(BLOCK).enumerate() {
                    combine(shell.columns(), error_mw, block * BLOCK, totals);
                }
                totals.into()
            });
            let mut flows = [0.0; BLOCK];
            for (block, totals) in totals.chunks(BLOCK).enumerate() {
                let flows = &mut flows[..totals.len()];
                if line.is_some() {
                    combine(shell.columns(), &projection.error_flows, block * BLOCK, flows);
                }
                projection.hull.extend(totals, flows, |offset| {
                    let at = block * BLOCK + offset;
                    let index = whole_index(members.map_or(at, |members| members[at]));
                    (!is_without || Some(index) != self.left_out).then_some(index)
                });
            }
            projection.shells_seen += 1;
        }
    }
}

fn error_point(([total, flow], index): ([f64; 2], usize)) -> ErrorPoint {
    ErrorPoint { total, flow, scenario: Some(index) }
}

impl ErrorSet for SampleSet<'_> {
    fn ranges(&self) -> Vec<Interval> {
        self.sample.shells.ranges.iter().copied().map(Interval::from).collect()
    }

    fn totals(&mut self, system: &System, island: usize) -> TotalErrors {
        // With a response of 1 and no flow of its own, the upper limit is loaded by the least total.
        let [least, greatest] = Side::BOTH.map(|side| {
            let (direction, slack) = (Direction { side, response: 1.0 }, f64::NEG_INFINITY);
            self.search(system, &Query { island, line: None, direction, slack, takes_any: false }).unwrap_or_default()
        });
        TotalErrors { least, greatest }
    }

    fn outline(&self, system: &System, island: usize, weights: &[f64]) -> Vec<ErrorPoint> {
        let Sample { scenarios, indices, .. } = &*self.sample;
        let (mut points, mut totals, mut flows) = (Vec::with_capacity(scenarios.len()), [0.0; BLOCK], [0.0; BLOCK]);
        for start in (0..scenarios.len()).step_by(BLOCK) {
            let length = BLOCK.min(scenarios.len() - start);
            combine(scenarios.columns(), &system.islands[island].error_mw, start, &mut totals[..length]);
            combine(scenarios.columns(), weights, start, &mut flows[..length]);
            let point = |offset: usize| {
                let scenario = Some(indices.as_ref().map_or(start + offset, |indices| indices[start + offset]));
                ErrorPoint { total: totals[offset], flow: flows[offset], scenario }
            };
            points.extend((0..length).map(point).filter(|point| point.scenario != self.left_out));
        }
        points
    }

    /// It stays the same when scenarios are left out or discarded, as the certificate needs.
    fn share(&self) -> f64 {
        (self.sample.whole as f64).recip()
    }

    fn errors_at(&self, system: &System, _island: usize, _weights: &[f64], point: &ErrorPoint) -> Vec<f64> {
        let place =
            |index: usize| self.sample.indices.as_ref().map_or(index, |all| all.partition_point(|&at| at < index));
        point.scenario.map_or_else(|| vec![0.0; system.regions], |index| self.sample.scenarios.row(place(index)))
    }

    fn worst(&mut self, system: &System, line: &Line, direction: Direction, slack: f64) -> Option<ErrorPoint> {
        let island = system.island_of(line.branch);
        self.search(system, &Query { island, line: Some(line), direction, slack, takes_any: false })
    }

    fn any_beyond(&mut self, system: &System, line: &Line, direction: Direction, slack: f64) -> Option<ErrorPoint> {
        let island = system.island_of(line.branch);
        self.search(system, &Query { island, line: Some(line), direction, slack, takes_any: true })
    }

    fn with_neighbours(&self, system: &System, limit: LineLimit) -> Vec<LineLimit> {
        let key = (system.island_of(limit.line.branch), Some(limit.line.key()));
        let projection = self.projections_without.get(&key).or(self.projections.get(&key));
        let chain = projection.into_iter().flat_map(|projection| projection.hull.chain(limit.side == Side::Upper));
        let errors = chain.map(error_point).filter(|error| error.scenario != self.left_out);
        [limit].into_iter().chain(errors.map(|error| LineLimit { error, ..limit })).collect()
    }

    fn contains(&self, error: &ErrorPoint) -> bool {
        let is_kept = |index| self.sample.indices.as_ref().is_none_or(|indices| indices.binary_search(&index).is_ok());
        error.scenario != self.left_out && error.scenario.is_some_and(is_kept)
    }
}
