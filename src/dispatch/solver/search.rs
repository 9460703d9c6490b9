//! The exact line search: all units follow a change of prices until the dual objective stops rising.

use super::unit::{Event, Pair, Place, Rates, Shape, inner};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A search stops once the curvature falls below this share of its first value. A unit that the Newton step relied
/// on has then reached a limit, and going on would throw all the other rows off.
const LEAST_CURVATURE: f64 = 0.7;

/// After this many events, a unit's every event stops the search. Steps that carry a unit right across its narrow
/// range can zigzag for ever; stopping shows the next Newton step that it is free (Katzenelson, 1965).
const RESTLESS: u32 = 8;

/// The dual objective along a direction.
pub(super) struct Ray {
    /// Its slope at the start, which is positive.
    pub slope: f64,
    /// The curvature that does not come from units, which is positive.
    pub curvature: f64,
    pub longest: f64,
}

/// Scratch space, kept between searches.
#[derive(Default)]
pub(super) struct Search {
    paths: Vec<Path>,
    /// Steps are not negative, so their bits sort as they do.
    events: Vec<Reverse<(u64, u32)>>,
    /// The units that passed an event in the last search, some more than once.
    pub touched: Vec<usize>,
    /// By unit, the events that it has passed since `forget`.
    passed: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Path {
    rates: Rates,
    /// The step at which the unit's place was last brought up to date.
    since: f64,
    /// The next event, and the step from `since` to it.
    next: Event,
    length: f64,
}

impl Search {
    pub fn forget(&mut self, units: usize) {
        self.passed.clear();
        self.passed.resize(units, 0);
    }

    /// Only units that keep passing events stay restless; the others earn their long steps back.
    pub fn fade(&mut self) {
        self.passed.iter_mut().for_each(|passed| *passed /= 2);
    }

    /// Moves every unit to the best step along `ray`, and returns that step.
    pub fn run(&mut self, shapes: &[Shape], places: &mut [Place], pulls: &[Vec<f64>; 2], ray: Ray) -> f64 {
        let pull_on = |unit: usize| -> Pair { [pulls[0][unit], pulls[1][unit]] };
        let horizon = ray.longest.min(ray.slope / ray.curvature);
        let mut curvature = ExactSum(ray.curvature, 0.0);
        self.paths
            .resize(places.len(), Path { rates: Rates::default(), since: 0.0, next: Event::Leave(0), length: 0.0 });
        self.events.clear();
        self.touched.clear();
        let mut first_event = f64::INFINITY;
        for (unit, ((path, place), shape)) in self.paths.iter_mut().zip(&*places).zip(shapes).enumerate() {
            (path.rates, path.since, path.length) = (place.rates(shape, pull_on(unit)), 0.0, f64::INFINITY);
            if place.stays_for(&path.rates, horizon) {
                continue;
            }
            if path.rates.point != [0.0; 2] {
                curvature.add(-inner(pull_on(unit), path.rates.point));
            }
            if let Some((step, event)) = place.next_event(shape, &path.rates, None) {
                (path.next, path.length) = (event, step);
                first_event = first_event.min(step);
                self.events.push(Reverse((step.abs().to_bits(), unit as u32)));
            }
        }
        if ray.slope <= curvature.value() * first_event {
            self.events.clear();
        }

        let mut events = BinaryHeap::from(std::mem::take(&mut self.events));
        let (mut now, mut slope) = (0.0, ray.slope);
        let softest = LEAST_CURVATURE * curvature.value();
        let most_events = 64 * places.len() + 4096;
        let end = loop {
            let end = (now + slope.max(0.0) / curvature.value().max(ray.curvature)).min(ray.longest);
            let Some(Reverse((bits, unit))) = events.pop() else { break end };
            let (step, unit) = (f64::from_bits(bits), unit as usize);
            if step >= end {
                break end;
            }
            if self.touched.len() == most_events {
                break step;
            }
            slope -= curvature.value() * (step - now);
            now = step;
            let (path, place, shape, pull) = (&mut self.paths[unit], &mut places[unit], &shapes[unit], pull_on(unit));
            // Late in a long step a unit crosses its range within a few ulps of `now`, so it keeps its own length.
            place.advance(&path.rates, path.length);
            let bend = inner(pull, path.rates.point);
            slope += bend * (path.length - (now - path.since));
            curvature.add(bend);
            // Stopping for a wall that the unit was on already could go to and fro on rounding alone.
            let has_moved = path.rates.point.iter().any(|rate| (rate * path.length).abs() > 1e-9);
            let is_progress = has_moved || !matches!(path.next, Event::Hit(_));
            let wall = place.pass(shape, path.next);
            (path.rates, path.since, path.length) = (place.rates(shape, pull), now, f64::INFINITY);
            curvature.add(-inner(pull, path.rates.point));
            if let Some((further, event)) = place.next_event(shape, &path.rates, Some(wall)) {
                (path.next, path.length) = (event, further);
                events.push(Reverse(((now + further).abs().to_bits(), unit as u32)));
            }
            self.touched.push(unit);
            self.passed[unit] += 1;
            let is_restless = self.passed[unit] > RESTLESS + 4 * shape.kinks.len() as u32;
            if curvature.value() < softest || (is_restless && is_progress) {
                break now;
            }
        };
        self.events = events.into_vec();
        for (place, path) in places.iter_mut().zip(&self.paths) {
            place.advance(&path.rates, (end - path.since).min(path.length));
        }
        end
    }
}

/// A sum with its rounding error, so that taking a huge term out again leaves the small ones intact.
struct ExactSum(f64, f64);

impl ExactSum {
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
