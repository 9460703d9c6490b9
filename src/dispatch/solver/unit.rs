//! One unit's own problem: the best point of its polygon at given prices, followed as the prices move.
//!
//! A point is `[g, r]`: the set-point, and the participation scaled to MW. The unit minimises its cost plus
//! `pull · point`, where the pull comes from the multipliers of the rows that couple units.

pub(super) type Pair = [f64; 2];

/// A unit's polygon and its strictly convex cost.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Shape<'a> {
    pub min: f64,
    pub max: f64,
    /// The least and greatest total error per unit of `r`, widened to include 0. Both 0 pins `r` to 0.
    pub errors: Pair,
    /// Ramp and sign limits on `r`.
    pub response: Pair,
    /// The marginal cost at `g = 0` of the first segment.
    pub slope: f64,
    /// The second derivatives of the cost in `g` and `r`.
    pub stiffness: Pair,
    /// Where the marginal cost jumps, and by how much; strictly between `min` and `max`.
    pub kinks: &'a [(f64, f64)],
}

/// A line `normal · point ≤ offset` that can stop the point: a limit, or a kink until its jump is paid.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Wall {
    MaxInLull,
    MinInGust,
    MaxInGust,
    MinInLull,
    MostResponse,
    LeastResponse,
    KinkAbove,
    KinkBelow,
}

/// The walls that hold the point.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Face {
    Inside,
    Edge(Wall),
    Corner(Wall, Wall),
}

/// What ends a straight stretch of the path.
#[derive(Clone, Copy)]
pub(super) enum Event {
    Hit(Wall),
    /// The force on the face's first or second wall falls to 0.
    Leave(usize),
    /// The force on it reaches the kink's jump.
    Cross(usize),
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Place {
    pub point: Pair,
    pub face: Face,
    /// The multipliers of the face's walls, and their bounds.
    forces: Pair,
    floors: Pair,
    caps: Pair,
    /// In a corner, the matrix from a change of pull to the change of forces.
    to_forces: [Pair; 2],
    /// How many kinks lie below the point.
    segment: usize,
}

/// Change per unit of step.
#[derive(Clone, Copy, Default)]
pub(super) struct Rates {
    pub point: Pair,
    forces: Pair,
}

#[inline(always)]
pub(super) fn inner(a: Pair, b: Pair) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

impl Shape<'_> {
    fn is_pinned(&self) -> bool {
        self.errors == [0.0, 0.0]
    }

    /// The normal and the offset; the offset is infinite where the unit has no such wall.
    #[inline(always)]
    fn wall(&self, wall: Wall, segment: usize) -> (Pair, f64) {
        let [lull, gust] = self.errors;
        // Where r ≥ 0, output is highest in a lull and lowest in a gust.
        let if_reversible = |offset| if self.response[0] < 0.0 && !self.is_pinned() { offset } else { f64::INFINITY };
        match wall {
            Wall::MaxInLull => ([1.0, -lull], self.max),
            Wall::MinInGust => ([-1.0, gust], -self.min),
            Wall::MaxInGust => ([1.0, -gust], if_reversible(self.max)),
            Wall::MinInLull => ([-1.0, lull], if_reversible(-self.min)),
            Wall::MostResponse => ([0.0, 1.0], self.response[1]),
            Wall::LeastResponse => ([0.0, -1.0], if self.is_pinned() { 0.0 } else { -self.response[0] }),
            Wall::KinkAbove => ([1.0, 0.0], self.kinks.get(segment).map_or(f64::INFINITY, |kink| kink.0)),
            Wall::KinkBelow => ([-1.0, 0.0], segment.checked_sub(1).map_or(f64::INFINITY, |kink| -self.kinks[kink].0)),
        }
    }

    fn gradient(&self, point: Pair, segment: usize) -> Pair {
        let jumps: f64 = self.kinks[..segment].iter().map(|kink| kink.1).sum();
        [self.slope + jumps + self.stiffness[0] * point[0], self.stiffness[1] * point[1]]
    }

    /// The direction along a wall, and the cost's curvature in it.
    #[inline(always)]
    fn along(&self, normal: Pair) -> (Pair, f64) {
        ([-normal[1], normal[0]], inner(self.stiffness, [normal[1] * normal[1], normal[0] * normal[0]]))
    }

    /// The directions in which the point can move on a face, scaled to unit curvature.
    pub(super) fn free_directions(&self, face: Face, segment: usize) -> [Option<Pair>; 2] {
        match face {
            Face::Inside => {
                [Some([self.stiffness[0].sqrt().recip(), 0.0]), Some([0.0, self.stiffness[1].sqrt().recip()])]
            }
            Face::Edge(wall) => {
                let (direction, curvature) = self.along(self.wall(wall, segment).0);
                [Some(direction.map(|part| part / curvature.sqrt())), None]
            }
            Face::Corner(..) => [None, None],
        }
    }

    /// The best point under `pull`. `guess` is tried first, as most units stay in their corners.
    pub(super) fn best_place(&self, pull: Pair, guess: Option<Face>) -> Place {
        let start = [self.min.max(0.0).min(self.max), 0.0];
        let segment = self.kinks.partition_point(|kink| kink.0 < start[0]);
        let blank = [0.0; 2];
        let mut place = Place {
            point: start,
            face: Face::Inside,
            forces: blank,
            floors: blank,
            caps: blank,
            to_forces: [blank; 2],
            segment,
        };
        if let Some(corner) = guess.and_then(|face| self.holding_corner(place, face, pull)) {
            return corner;
        }
        if self.is_pinned() {
            place.settle_on(self, Face::Edge(Wall::LeastResponse), blank);
        }
        let gradient = self.gradient(start, segment);
        let change = [pull[0] + gradient[0], pull[1] + gradient[1]];
        let (mut left, mut last) = (1.0, None);
        for _ in 0..32 + 8 * self.kinks.len() {
            let rates = place.rates(self, change);
            let Some((step, event)) = place.next_event(self, &rates, last).filter(|next| next.0 < left) else {
                place.advance(&rates, left);
                break;
            };
            place.advance(&rates, step);
            left -= step;
            last = Some(place.pass(self, event));
        }
        place
    }

    fn holding_corner(&self, mut place: Place, face: Face, pull: Pair) -> Option<Place> {
        use Wall::*;
        let is_at_limit = match face {
            Face::Corner(LeastResponse, MaxInLull | MinInGust) | Face::Corner(MaxInLull | MinInGust, LeastResponse) => {
                self.is_pinned() || self.response[0] == 0.0
            }
            Face::Corner(MaxInLull, MaxInGust) | Face::Corner(MaxInGust, MaxInLull) => {
                self.wall(MaxInGust, 0).1.is_finite()
            }
            Face::Corner(MinInLull, MinInGust) | Face::Corner(MinInGust, MinInLull) => {
                self.wall(MinInLull, 0).1.is_finite()
            }
            _ => false,
        };
        if !is_at_limit || !self.kinks.is_empty() {
            return None;
        }
        place.settle_on(self, face, [0.0; 2]);
        let gradient = self.gradient(place.point, 0);
        place.forces = place.rates(self, [pull[0] + gradient[0], pull[1] + gradient[1]]).forces;
        (place.forces[0] >= place.floors[0] && place.forces[1] >= place.floors[1]).then_some(place)
    }
}

impl Place {
    pub fn free_directions(&self, shape: &Shape) -> [Option<Pair>; 2] {
        shape.free_directions(self.face, self.segment)
    }

    #[inline(always)]
    pub fn rates(&self, shape: &Shape, pull: Pair) -> Rates {
        match self.face {
            Face::Corner(..) => {
                Rates { point: [0.0; 2], forces: [inner(self.to_forces[0], pull), inner(self.to_forces[1], pull)] }
            }
            Face::Inside => {
                Rates { point: [-pull[0] / shape.stiffness[0], -pull[1] / shape.stiffness[1]], forces: [0.0; 2] }
            }
            Face::Edge(wall) => {
                let normal = shape.wall(wall, self.segment).0;
                let (direction, curvature) = shape.along(normal);
                let speed = -inner(direction, pull) / curvature;
                let point = [direction[0] * speed, direction[1] * speed];
                let push = [pull[0] + shape.stiffness[0] * point[0], pull[1] + shape.stiffness[1] * point[1]];
                Rates { point, forces: [-inner(normal, push) / inner(normal, normal), 0.0] }
            }
        }
    }

    /// Whether the unit sits in a corner that holds for a whole `step`.
    #[inline(always)]
    pub fn stays_for(&self, rates: &Rates, step: f64) -> bool {
        let holds = |side: usize| {
            let force = self.forces[side] + step * rates.forces[side];
            (force >= self.floors[side]) & (force <= self.caps[side])
        };
        matches!(self.face, Face::Corner(..)) & holds(0) & holds(1)
    }

    /// The step to the next event. `last` is the wall of the event just passed: rounding must not undo that at once.
    #[inline(always)]
    pub fn next_event(&self, shape: &Shape, rates: &Rates, last: Option<Wall>) -> Option<(f64, Event)> {
        let mut first = (f64::INFINITY, Event::Leave(0));
        let mut consider = |step: f64, event| {
            if step < first.0 {
                first = (step.max(0.0), event);
            }
        };
        let walls = self.walls();
        for (side, (rate, wall)) in rates.forces.into_iter().zip(walls).enumerate() {
            if rate < 0.0 && wall != last {
                consider((self.floors[side] - self.forces[side]) / rate, Event::Leave(side));
            } else if rate > 0.0 {
                consider((self.caps[side] - self.forces[side]) / rate, Event::Cross(side));
            }
        }
        if walls[1].is_none() {
            let mut meet = |wall| {
                let (normal, offset) = shape.wall(wall, self.segment);
                let speed = inner(normal, rates.point);
                if speed > 0.0 && Some(wall) != last && Some(wall) != walls[0] {
                    consider((offset - inner(normal, self.point)) / speed, Event::Hit(wall));
                }
            };
            meet(Wall::MaxInLull);
            meet(Wall::MinInGust);
            meet(Wall::MaxInGust);
            meet(Wall::MinInLull);
            meet(Wall::MostResponse);
            meet(Wall::LeastResponse);
            if !shape.kinks.is_empty() {
                meet(Wall::KinkAbove);
                meet(Wall::KinkBelow);
            }
        }
        first.0.is_finite().then_some(first)
    }

    #[inline(always)]
    pub fn advance(&mut self, rates: &Rates, step: f64) {
        for side in 0..2 {
            self.point[side] += step * rates.point[side];
            self.forces[side] += step * rates.forces[side];
        }
    }

    /// Moves to the next face, and returns the wall that was hit or left.
    pub fn pass(&mut self, shape: &Shape, event: Event) -> Wall {
        let walls = self.walls();
        let side = match event {
            Event::Hit(wall) => {
                let face = walls[0].map_or(Face::Edge(wall), |held| Face::Corner(held, wall));
                self.settle_on(shape, face, [self.forces[0], 0.0]);
                return wall;
            }
            Event::Leave(side) | Event::Cross(side) => side,
        };
        let mut left = walls[side].expect("only a wall of the face carries a force");
        if let Event::Cross(_) = event {
            (self.segment, left) = match left {
                Wall::KinkAbove => (self.segment + 1, Wall::KinkBelow),
                _ => (self.segment - 1, Wall::KinkAbove),
            };
        }
        self.settle_on(shape, walls[1 - side].map_or(Face::Inside, Face::Edge), [self.forces[1 - side], 0.0]);
        left
    }

    /// How far the place is from optimal under `pull`, as a price, and from feasible, in MW.
    pub fn residuals(&self, shape: &Shape, pull: Pair) -> (f64, f64) {
        let gradient = shape.gradient(self.point, self.segment);
        let mut rest = [gradient[0] + pull[0], gradient[1] + pull[1]];
        let mut off_wall: f64 = 0.0;
        for (side, wall) in self.walls().into_iter().flatten().enumerate() {
            let (normal, offset) = shape.wall(wall, self.segment);
            let force = self.forces[side].clamp(self.floors[side], self.caps[side]);
            rest = [rest[0] + force * normal[0], rest[1] + force * normal[1]];
            off_wall = off_wall.max((inner(normal, self.point) - offset).abs());
        }
        let ([g, r], reach) = (self.point, (shape.errors[1] - shape.errors[0]).max(1.0));
        let outputs = shape.errors.map(|error| g - error * r);
        let beyond = (outputs[0].max(outputs[1]) - shape.max).max(shape.min - outputs[0].min(outputs[1]));
        let too_fast = (r - shape.response[1]).max(shape.response[0] - r);
        (rest[0].abs().max(rest[1].abs() / reach), off_wall.max(beyond).max(too_fast))
    }

    #[inline(always)]
    fn walls(&self) -> [Option<Wall>; 2] {
        match self.face {
            Face::Inside => [None, None],
            Face::Edge(wall) => [Some(wall), None],
            Face::Corner(first, second) => [Some(first), Some(second)],
        }
    }

    /// Takes a face and puts the point exactly on it, so that rounding does not pile up.
    fn settle_on(&mut self, shape: &Shape, face: Face, forces: Pair) {
        self.face = face;
        self.forces = forces;
        for (side, wall) in self.walls().into_iter().enumerate() {
            (self.floors[side], self.caps[side]) = match wall {
                Some(Wall::KinkAbove) => (0.0, shape.kinks[self.segment].1),
                Some(Wall::KinkBelow) => (0.0, shape.kinks[self.segment - 1].1),
                Some(Wall::LeastResponse) if shape.is_pinned() => (f64::NEG_INFINITY, f64::INFINITY),
                _ => (0.0, f64::INFINITY),
            };
        }
        match face {
            Face::Inside => {}
            Face::Edge(wall) => match shape.wall(wall, self.segment) {
                ([0.0, sign], offset) => self.point[1] = sign * offset,
                ([sign, tilt], offset) => self.point[0] = sign * (offset - tilt * self.point[1]),
            },
            Face::Corner(first, second) => {
                let ((a, a_offset), (b, b_offset)) =
                    (shape.wall(first, self.segment), shape.wall(second, self.segment));
                let inverse = 1.0 / (a[0] * b[1] - a[1] * b[0]);
                let r = (a[0] * b_offset - b[0] * a_offset) * inverse;
                let (normal, offset) = if a[0] == 0.0 { (b, b_offset) } else { (a, a_offset) };
                self.point = [normal[0] * (offset - normal[1] * r), r];
                self.to_forces = [[-b[1] * inverse, b[0] * inverse], [a[1] * inverse, -a[0] * inverse]];
            }
        }
    }
}
