//! One unit's own problem: its best decision at given prices, followed as the prices move.
//!
//! The unit's rows cut a polygon from the plane of its set-point and its participation. It minimises its cost plus
//! `price · decision` on one *face* of that polygon: a vertex, an edge or the interior. Its state keeps the KKT
//! condition `gradient of the cost + price + Σ multiplier × normal = 0`, summed over the rows of the face. On one face
//! the state is therefore linear in the price. The multipliers are always within their ranges. The decision may lie
//! beyond another row, until [`UnitState::enforce`] is called for that row.

use crate::dispatch::affine::Affine;
use crate::dispatch::interval::Interval;
use crate::dispatch::program::{HalfPlane, UnitBlock};

/// MW by which a decision may lie beyond a row and still be stopped by it.
const ON_THE_ROW: f64 = 1e-9;

/// The unit's active set: the rows that hold with equality, by their place among the unit's own.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Face {
    Interior,
    Edge(u32),
    Vertex(u32, u32),
}

impl Face {
    #[inline(always)]
    pub fn rows(self) -> [Option<u32>; 2] {
        match self {
            Self::Interior => [None, None],
            Self::Edge(row) => [Some(row), None],
            Self::Vertex(first, second) => [Some(first), Some(second)],
        }
    }

    #[inline(always)]
    pub fn is_vertex(self) -> bool {
        matches!(self, Self::Vertex(..))
    }

    #[inline(always)]
    fn holds(self, row: u32) -> bool {
        self.rows().contains(&Some(row))
    }
}

/// A change of the active set.
#[derive(Clone, Copy)]
pub(super) enum Event {
    /// The decision reaches this row.
    Activate(u32),
    /// The multiplier of the face's first or second row falls to 0.
    Release(usize),
    /// It rises to the row's price, so the decision goes on beyond the row.
    Exceed(usize),
}

#[derive(Debug, Clone, Copy)]
pub(super) struct UnitState {
    pub decision: Affine,
    pub face: Face,
    /// Those of the face's rows, and the ranges that they must keep.
    pub multipliers: [f64; 2],
    ranges: [Interval; 2],
    /// At a vertex, the change of each multiplier for a change of price.
    sensitivities: [Affine; 2],
}

/// Change for each unit of step.
#[derive(Clone, Copy, Default)]
pub(super) struct Rates {
    pub decision: Affine,
    multipliers: [f64; 2],
}

/// A unit's block, and for each of its rows whether it is a priced one that the decision has passed.
pub(super) struct Polygon<'p> {
    pub block: UnitBlock<'p>,
    pub is_exceeded: &'p mut [bool],
}

/// 1 where a decision must stay within a row, and −1 where it pays to be beyond it and so must stay there.
#[inline(always)]
pub(super) fn orientation(is_exceeded: bool) -> f64 {
    if is_exceeded { -1.0 } else { 1.0 }
}

/// The slope of the cost at a decision, with the prices of the rows that it has passed.
pub(super) fn gradient(block: &UnitBlock, is_exceeded: &[bool], decision: Affine) -> Affine {
    let passed = block.rows.iter().zip(is_exceeded).filter(|(_, is_exceeded)| **is_exceeded);
    let smooth = block.cost.slope + block.cost.curvature.times(decision);
    passed.fold(smooth, |sum, (row, _)| sum + row.normal * row.multipliers.high)
}

impl UnitState {
    /// The optimum at `price`. The idle output is optimal at a price that cancels its gradient. The price moves from
    /// there to `price` in a straight line, and the state follows it from face to face.
    pub fn optimal(polygon: &mut Polygon, price: Affine) -> Self {
        let mut state = Self::interior(Affine::new(polygon.block.idle_output, 0.0));
        for (index, row) in polygon.block.rows.iter().enumerate() {
            polygon.is_exceeded[index] = row.is_priced() && row.excess(state.decision) > 0.0;
            if row.is_equality() {
                state.move_to(&polygon.block, Face::Edge(index as u32), [0.0; 2]);
            }
        }
        let dual_residual = price + gradient(&polygon.block, polygon.is_exceeded, state.decision);
        let (mut left, mut last) = (1.0, None);
        for _ in 0..32 + 8 * polygon.block.rows.len() {
            let rates = state.rates(&polygon.block, dual_residual);
            let Some((step, event)) = state.next_event(polygon, &rates, last).filter(|next| next.0 < left) else {
                state.advance(&rates, left);
                break;
            };
            state.advance(&rates, step);
            left -= step;
            last = Some(state.pass(polygon, event));
        }
        state
    }

    /// The optimum at `price` if the rows of `face` were equalities and there were no others. Its multipliers may be
    /// out of range.
    pub fn on_face(polygon: &Polygon, price: Affine, face: Face) -> Self {
        let mut state = Self::interior(Affine::new(polygon.block.idle_output, 0.0));
        state.move_to(&polygon.block, face, [0.0; 2]);
        let dual_residual = price + gradient(&polygon.block, polygon.is_exceeded, state.decision);
        state.advance(&state.rates(&polygon.block, dual_residual), 1.0);
        state
    }

    /// False if the face's rows do not meet.
    pub fn is_finite(&self) -> bool {
        self.decision.dot(self.decision).is_finite()
    }

    pub fn has_valid_multipliers(&self) -> bool {
        (0..2).all(|at| self.ranges[at].contains(self.multipliers[at]))
    }

    fn interior(decision: Affine) -> Self {
        let (ranges, sensitivities) = ([Interval::ALL; 2], [Affine::ZERO; 2]);
        Self { decision, face: Face::Interior, multipliers: [0.0; 2], ranges, sensitivities }
    }

    /// How the state changes as the price changes at the rate `price`.
    #[inline(always)]
    pub fn rates(&self, block: &UnitBlock, price: Affine) -> Rates {
        match self.face {
            Face::Vertex(..) => self.vertex_rates(price),
            Face::Interior => {
                Rates { decision: -price.times(block.cost.curvature.reciprocal()), multipliers: [0.0; 2] }
            }
            Face::Edge(row) => {
                // With the curvature D, the decision moves along the edge t by `−(t · price) / (tᵀ D t)`.
                let along = block.rows[row as usize].normal.perpendicular();
                let stiffness = block.cost.curvature.times(along);
                let inverse = 1.0 / along.dot(stiffness);
                let multiplier = stiffness.cross(price) * inverse;
                Rates { decision: along * (-along.dot(price) * inverse), multipliers: [multiplier, 0.0] }
            }
        }
    }

    #[inline(always)]
    pub fn vertex_rates(&self, price: Affine) -> Rates {
        Rates {
            decision: Affine::ZERO,
            multipliers: [self.sensitivities[0].dot(price), self.sensitivities[1].dot(price)],
        }
    }

    /// At a vertex, the move that takes the decision beyond each of the two rows by so many MW.
    pub fn vertex_move(&self, beyond: [f64; 2]) -> Affine {
        -(self.sensitivities[0] * beyond[0] + self.sensitivities[1] * beyond[1])
    }

    /// Whether both multipliers stay within their ranges for a whole `step`.
    #[inline(always)]
    pub fn keeps_face_for(&self, rates: &Rates, step: f64) -> bool {
        let holds = |at: usize| {
            let multiplier = self.multipliers[at] + step * rates.multipliers[at];
            (multiplier >= self.ranges[at].low) & (multiplier <= self.ranges[at].high)
        };
        holds(0) & holds(1)
    }

    /// The step at which a row leaves the active set. `last` is the row of the event just passed: rounding must not
    /// undo that at once.
    #[inline(always)]
    pub fn next_release(&self, rates: &Rates, last: Option<u32>) -> Option<(f64, Event)> {
        let mut first = (f64::INFINITY, Event::Release(0));
        for (at, (rate, row)) in rates.multipliers.into_iter().zip(self.face.rows()).enumerate() {
            let (end, event) = match rate < 0.0 {
                true => (self.ranges[at].low, Event::Release(at)),
                false => (self.ranges[at].high, Event::Exceed(at)),
            };
            let step = (end - self.multipliers[at]) / rate;
            if rate != 0.0 && step < first.0 && (step > 0.0 || row != last) {
                first = (step.max(0.0), event);
            }
        }
        first.0.is_finite().then_some(first)
    }

    /// The step at which a row leaves the active set or joins it.
    pub fn next_event(&self, polygon: &Polygon, rates: &Rates, last: Option<u32>) -> Option<(f64, Event)> {
        let mut first = self.next_release(rates, last);
        let rows = polygon.block.rows;
        let edge = match self.face {
            Face::Vertex(..) => return first,
            Face::Edge(row) => Some(rows[row as usize].normal),
            Face::Interior => None,
        };
        for (index, (row, &is_exceeded)) in (0..).zip(rows.iter().zip(&*polygon.is_exceeded)) {
            let speed = orientation(is_exceeded) * row.normal.dot(rates.decision);
            if speed > 0.0 && Some(index) != last && edge.is_none_or(|edge| edge.cross(row.normal) != 0.0) {
                let room = -orientation(is_exceeded) * row.excess(self.decision);
                let step = room.max(0.0) / speed;
                if room > -ON_THE_ROW && step < first.map_or(f64::INFINITY, |first| first.0) {
                    first = Some((step, Event::Activate(index)));
                }
            }
        }
        first
    }

    #[inline(always)]
    pub fn advance(&mut self, rates: &Rates, step: f64) {
        self.decision += rates.decision * step;
        self.multipliers[0] += step * rates.multipliers[0];
        self.multipliers[1] += step * rates.multipliers[1];
    }

    /// Moves to the next face, and returns the row that joined or left.
    pub fn pass(&mut self, polygon: &mut Polygon, event: Event) -> u32 {
        match event {
            Event::Activate(row) => {
                self.activate(polygon, row, 0.0);
                row
            }
            Event::Release(at) | Event::Exceed(at) => {
                let rows = self.face.rows();
                let left = rows[at].expect("only an active row has a multiplier");
                polygon.is_exceeded[left as usize] = matches!(event, Event::Exceed(_));
                let face = rows[1 - at].map_or(Face::Interior, Face::Edge);
                self.move_to(&polygon.block, face, [self.multipliers[1 - at], 0.0]);
                left
            }
        }
    }

    /// The row that the decision violates most, and by how many MW.
    pub fn worst_row(&self, rows: &[HalfPlane], is_exceeded: &[bool]) -> Option<(u32, f64)> {
        let mut worst = None;
        for (index, (row, &is_exceeded)) in (0..).zip(rows.iter().zip(is_exceeded)) {
            let violation = orientation(is_exceeded) * row.excess(self.decision);
            if violation > worst.map_or(0.0, |(_, worst)| worst) && !self.face.holds(index) {
                worst = Some((index, violation));
            }
        }
        worst
    }

    /// Moves the multiplier of a violated row until the row holds, at unchanged prices. This is the step of Goldfarb
    /// and Idnani (1983) for one unit. False if rounding leaves no way to do so.
    pub fn enforce(&mut self, polygon: &mut Polygon, index: u32) -> bool {
        let row = polygon.block.rows[index as usize];
        let sign = orientation(polygon.is_exceeded[index as usize]);
        let mut moved = 0.0;
        loop {
            let rates = self.rates(&polygon.block, row.normal * sign);
            let closing = -sign * row.normal.dot(rates.decision);
            let to_row =
                if closing > 0.0 { (sign * row.excess(self.decision)).max(0.0) / closing } else { f64::INFINITY };
            let to_price = row.multipliers.high - moved;
            let release = self.next_release(&rates, None).filter(|(step, _)| *step < to_row.min(to_price));
            let step = release.map_or(to_row.min(to_price), |(step, _)| step);
            if !step.is_finite() {
                return false;
            }
            self.advance(&rates, step);
            moved += step;
            match release {
                Some((_, event)) => drop(self.pass(polygon, event)),
                None if to_row <= to_price => break self.activate(polygon, index, moved),
                None => break polygon.is_exceeded[index as usize] = sign > 0.0,
            }
        }
        true
    }

    /// By how much the KKT conditions of the unit's problem are missed: as a price, and in MW.
    pub fn kkt_residuals(&self, block: &UnitBlock, is_exceeded: &[bool], price: Affine) -> (f64, f64) {
        let mut dual_residual = price + gradient(block, is_exceeded, self.decision);
        let mut off_rows = self.worst_row(block.rows, is_exceeded).map_or(0.0, |(_, violation)| violation);
        for (at, row) in self.face.rows().into_iter().flatten().enumerate() {
            let row = &block.rows[row as usize];
            dual_residual += row.normal * self.ranges[at].clamp(self.multipliers[at]);
            off_rows = off_rows.max(row.excess(self.decision).abs());
        }
        // The price of participation scales with the total error, so it is divided by that to compare with the other.
        (dual_residual.nominal.abs().max(dual_residual.response.abs() / block.largest_error()), off_rows)
    }

    /// `moved` is how far the row's multiplier has come from the end of its range where it stood.
    fn activate(&mut self, polygon: &mut Polygon, row: u32, moved: f64) {
        let was_exceeded = std::mem::take(&mut polygon.is_exceeded[row as usize]);
        let multiplier = if was_exceeded { polygon.block.rows[row as usize].multipliers.high - moved } else { moved };
        match self.face {
            Face::Edge(held) => {
                self.move_to(&polygon.block, Face::Vertex(held, row), [self.multipliers[0], multiplier])
            }
            _ => self.move_to(&polygon.block, Face::Edge(row), [multiplier, 0.0]),
        }
    }

    /// Takes a face and puts the decision exactly on it, so that rounding does not pile up.
    fn move_to(&mut self, block: &UnitBlock, face: Face, multipliers: [f64; 2]) {
        (self.face, self.multipliers) = (face, multipliers);
        self.ranges = face.rows().map(|row| row.map_or(Interval::ALL, |row| block.rows[row as usize].multipliers));
        let set_point_on = |row: &HalfPlane, participation: f64| {
            (row.bound - row.normal.response * participation) / row.normal.nominal
        };
        match face {
            Face::Interior => {}
            Face::Edge(row) => match &block.rows[row as usize] {
                row if row.normal.nominal == 0.0 => self.decision.response = row.bound / row.normal.response,
                row => self.decision.nominal = set_point_on(row, self.decision.response),
            },
            Face::Vertex(first, second) => {
                let (a, b) = (&block.rows[first as usize], &block.rows[second as usize]);
                let inverse = 1.0 / a.normal.cross(b.normal);
                let participation = (a.normal.nominal * b.bound - b.normal.nominal * a.bound) * inverse;
                let set_point = set_point_on(if a.normal.nominal == 0.0 { b } else { a }, participation);
                self.decision = Affine::new(set_point, participation);
                self.sensitivities = [b.normal.perpendicular() * inverse, a.normal.perpendicular() * -inverse];
            }
        }
    }
}
