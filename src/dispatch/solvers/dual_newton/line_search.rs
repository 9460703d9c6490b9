//! The exact line search: all units follow a change of prices until the dual function stops rising.
//!
//! Along a direction the dual function is concave and piecewise quadratic. Each piece ends where some unit changes
//! its face. A unit that was free at the start ignores the rows that it meets, so no freedom on which the Newton
//! direction relied is lost. A unit that starts at a vertex may cross its polygon to another vertex, as in the
//! bound-flipping ratio test of the dual simplex method.

use super::by_unit::ByUnit;
use super::unit::{Event, Rates};
use super::units::Units;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The dual function along a direction.
pub(super) struct Ray {
    /// Its slope at the start, which is positive.
    pub slope: f64,
    /// The curvature that does not come from units.
    pub curvature: f64,
    /// The step at which the multiplier of a coupling row reaches the end of its range; infinite if none does.
    pub blocked_at: f64,
    /// No step is longer. It keeps rounding small on the way to a proof of infeasibility.
    pub longest: f64,
    pub allows_flips: bool,
}

/// Why a search ended.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum End {
    Peak,
    Blocked,
    /// The dual function still rises at this slope, and nothing changes that within the longest step.
    Rising(f64),
}

/// Scratch space, kept between searches.
#[derive(Clone, Default)]
pub(super) struct LineSearch {
    /// By unit, its path if it has changed its face in this search. Each such change is an *event*.
    paths: Vec<Option<Path>>,
    /// The queue of events, as a step and a unit. Steps are not negative, so their bits sort as they do.
    events: Vec<Reverse<(u64, u32)>>,
}

#[derive(Clone, Copy)]
struct Path {
    rates: Rates,
    /// The step at which the unit's state was last brought up to date.
    since: f64,
    /// The next event, and the step from `since` to it.
    next: Option<(f64, Event)>,
    /// Whether the rows that the unit meets stop it, so that it can land on another vertex.
    may_flip: bool,
}

impl LineSearch {
    /// Moves every unit to the best step along `ray`, on which their prices change at the rates `prices`. Returns
    /// that step. The units whose face changed are added to `changed`.
    pub fn run(&mut self, units: &mut Units, prices: &ByUnit, ray: &Ray, changed: &mut Vec<usize>) -> (f64, End) {
        let mut curvature = CompensatedSum(ray.curvature, 0.0);
        let limit = ray.blocked_at.min(ray.longest);
        let mut events = self.first_events(units, prices, ray.slope, limit, &mut curvature);
        let (mut now, mut slope) = (0.0, ray.slope);
        let mut events_left = 16 * units.blocks.row_count() + 4096;
        let (step, end) = loop {
            let peak = if slope > 0.0 { now + slope / curvature.value().max(f64::MIN_POSITIVE) } else { now };
            let Some(Reverse((bits, unit))) = events.pop().filter(|next| f64::from_bits(next.0.0) < peak.min(limit))
            else {
                break match peak <= limit {
                    true => (peak, End::Peak),
                    false if ray.blocked_at <= ray.longest => (limit, End::Blocked),
                    false => (now, End::Rising(slope)),
                };
            };
            let (step, unit) = (f64::from_bits(bits), unit as usize);
            events_left -= 1;
            if events_left == 0 {
                break (step, End::Peak);
            }
            slope -= curvature.value() * (step - now);
            now = step;

            let price = prices.get(unit);
            let (state, mut polygon) = units.unsettle(unit);
            let path = self.paths[unit].get_or_insert_with(|| {
                changed.push(unit);
                let rates = state.rates(&polygon.block, price);
                let may_flip = ray.allows_flips && state.face.is_vertex();
                Path { rates, since: 0.0, next: state.next_release(&rates, None), may_flip }
            });
            let (length, event) = path.next.expect("a unit in the queue has an event");
            // A unit with a linear cost can cross its range in less than the rounding of `now`. So it advances by its
            // own `length`, and not by a difference of steps.
            state.advance(&path.rates, length);
            let own_curvature = -price.dot(path.rates.decision);
            slope -= own_curvature * (length - (now - path.since));
            curvature.add(-own_curvature);

            let row = Some(state.pass(&mut polygon, event));
            (path.rates, path.since) = (state.rates(&polygon.block, price), now);
            curvature.add(-price.dot(path.rates.decision));
            path.next = match path.may_flip {
                true => state.next_event(&polygon, &path.rates, row),
                false => state.next_release(&path.rates, row),
            };
            events.extend(path.next.map(|(length, _)| queued(now + length, unit)));
        };
        self.events = events.into_vec();
        self.finish(units, prices, step, changed);
        (step, end)
    }

    /// Adds the free units' curvature, and queues each unit's first event if the search can get that far.
    fn first_events(
        &mut self,
        units: &Units,
        prices: &ByUnit,
        slope: f64,
        limit: f64,
        curvature: &mut CompensatedSum,
    ) -> BinaryHeap<Reverse<(u64, u32)>> {
        self.paths.resize(units.states.len(), None);
        let mut events = std::mem::take(&mut self.events);
        events.clear();
        for unit in units.free() {
            let rates = units.states[unit].rates(&units.blocks.get(unit), prices.get(unit));
            curvature.add(-prices.get(unit).dot(rates.decision));
            events.extend(units.states[unit].next_release(&rates, None).map(|(step, _)| queued(step, unit)));
        }
        // Along a null vector, rounding can leave the curvature just below 0.
        let horizon = if curvature.value() > 0.0 { limit.min(slope / curvature.value()) } else { limit };
        events.retain(|event| f64::from_bits(event.0.0) <= horizon);
        for (unit, (state, price)) in units.states.iter().zip(prices.iter()).enumerate() {
            let rates = state.vertex_rates(price);
            if state.face.is_vertex() && !state.keeps_face_for(&rates, horizon) {
                events.extend(state.next_release(&rates, None).map(|(step, _)| queued(step, unit)));
            }
        }
        BinaryHeap::from(events)
    }

    fn finish(&mut self, units: &mut Units, prices: &ByUnit, step: f64, changed: &[usize]) {
        // The loop below would move these from the wrong start, so they are put right afterwards.
        let finish = |&unit: &usize| {
            let (path, mut state) = (self.paths[unit].take()?, units.states[unit]);
            state.advance(&path.rates, (step - path.since).min(path.next.map_or(f64::INFINITY, |next| next.0)));
            Some((unit, state))
        };
        let finished: Vec<_> = changed.iter().filter_map(finish).collect();
        for (unit, (state, price)) in units.states.iter_mut().zip(prices.iter()).enumerate() {
            match state.face.is_vertex() {
                true => state.advance(&state.vertex_rates(price), step),
                false => state.advance(&state.rates(&units.blocks.get(unit), price), step),
            }
        }
        finished.into_iter().for_each(|(unit, state)| units.states[unit] = state);
    }
}

fn queued(step: f64, unit: usize) -> Reverse<(u64, u32)> {
    Reverse((step.abs().to_bits(), unit as u32))
}

/// A sum with its rounding error, so that taking a huge term out again leaves the small ones intact.
struct CompensatedSum(f64, f64);

impl CompensatedSum {
    fn add(&mut self, term: f64) {
        let sum = self.0 + term;
        let taken = sum - self.0;
        self.1 += (self.0 - (sum - taken)) + (term - taken);
        self.0 = sum;
    }

    fn value(&self) -> f64 {
        self.0 + self.1
    }
}
