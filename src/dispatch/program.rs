//! The form in which the model reaches a solver.
//!
//! Each unit has two variables, its set-point and its participation factor, with a strictly convex cost and a few
//! rows of its own. The other rows couple the units. Each of them limits one [`Quantity`], a weighted sum of the
//! units' variables. Costs are divided by the system's typical price, so multipliers are about 1.

use super::affine::Affine;
use super::interval::Interval;
use super::system::Quantity;

/// The constraint `normal · point ≤ bound`, in MW.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct HalfPlane {
    pub normal: Affine,
    pub bound: f64,
    /// The values that its multiplier may take. If the upper end is finite the row is *priced*: the bound may be
    /// passed, and each MW beyond it costs that much.
    pub multipliers: Interval,
}

impl HalfPlane {
    pub fn hard(normal: Affine, bound: f64) -> Self {
        Self { normal, bound, multipliers: Interval::NONNEGATIVE }
    }

    pub const fn equality(normal: Affine, bound: f64) -> Self {
        Self { normal, bound, multipliers: Interval::ALL }
    }

    /// Each MW beyond the bound costs `price`.
    pub fn priced(normal: Affine, bound: f64, price: f64) -> Self {
        Self { normal, bound, multipliers: Interval::new(0.0, price) }
    }

    pub fn is_equality(&self) -> bool {
        self.multipliers.low < 0.0
    }

    pub fn is_priced(&self) -> bool {
        self.multipliers.high.is_finite()
    }

    /// The MW by which a point passes the bound; negative within it.
    #[inline(always)]
    pub fn excess(&self, point: Affine) -> f64 {
        self.normal.dot(point) - self.bound
    }
}

/// A row that couples units.
#[derive(Debug, Clone, Copy)]
pub(super) struct Row {
    pub quantity: Quantity,
    pub plane: HalfPlane,
    /// The row may pass its bound by `compliance × multiplier` MW, which is a penalty of `excess² / (2 compliance)`. It
    /// is 0 except in `infeasibility`, which minimises the squared overloads.
    pub compliance: f64,
}

impl Row {
    pub fn new(quantity: Quantity, plane: HalfPlane) -> Self {
        Self { quantity, plane, compliance: 0.0 }
    }
}

/// The smooth part of a unit's cost: `slope · x + ½ Σ curvature x²`. Both curvatures are positive.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct SmoothCost {
    pub slope: Affine,
    pub curvature: Affine,
}

/// The cost and the own rows of every unit with room to move.
#[derive(Debug, Clone, Default)]
pub(super) struct UnitBlocks {
    costs: Vec<SmoothCost>,
    /// By unit, a set-point that its rows allow when it does not participate.
    idle_outputs: Vec<f64>,
    /// By unit, where its rows end.
    ends: Vec<usize>,
    rows: Vec<HalfPlane>,
    /// How many units at the end are on standby. Their rows allow a decision of 0, which is nearly always their best.
    /// So a solver may leave them out until the prices call for them.
    pub standby: usize,
}

/// One unit's part of [`UnitBlocks`].
#[derive(Clone, Copy)]
pub(super) struct UnitBlock<'p> {
    pub cost: &'p SmoothCost,
    pub idle_output: f64,
    pub rows: &'p [HalfPlane],
    /// The place of its first row among the rows of all units.
    pub first_row: usize,
}

impl UnitBlock<'_> {
    /// The most MW by which a participation of 1 moves one of its rows, and at least 1.
    pub fn largest_error(&self) -> f64 {
        self.rows.iter().map(|row| row.normal.response.abs()).fold(1.0, f64::max)
    }
}

impl UnitBlocks {
    pub fn with_capacity(units: usize, rows: usize) -> Self {
        Self {
            costs: Vec::with_capacity(units),
            idle_outputs: Vec::with_capacity(units),
            ends: Vec::with_capacity(units),
            rows: Vec::with_capacity(rows),
            standby: 0,
        }
    }

    /// Adds a row to the unit that [`Self::end_unit`] will close.
    pub fn add_row(&mut self, row: HalfPlane) {
        self.rows.push(row);
    }

    pub fn end_unit(&mut self, cost: SmoothCost, idle_output: f64) {
        self.costs.push(cost);
        self.idle_outputs.push(idle_output);
        self.ends.push(self.rows.len());
    }

    pub fn len(&self) -> usize {
        self.costs.len()
    }

    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    #[inline(always)]
    pub fn get(&self, unit: usize) -> UnitBlock<'_> {
        let first_row = if unit == 0 { 0 } else { self.ends[unit - 1] };
        UnitBlock {
            cost: &self.costs[unit],
            idle_output: self.idle_outputs[unit],
            rows: &self.rows[first_row..self.ends[unit]],
            first_row,
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = UnitBlock<'_>> {
        (0..self.len()).map(|unit| self.get(unit))
    }

    /// Whether each unit has as many rows here as there, so that a row's place means the same in both.
    pub fn has_layout_of(&self, other: &Self) -> bool {
        self.ends == other.ends
    }
}

/// The minimum of `price · decision` within the hard `rows`.
///
/// Take two rows with multipliers for which `price + on_a × a.normal + on_b × b.normal = 0`. By weak duality,
/// `−on_a × a.bound − on_b × b.bound` is then a lower bound. The best pair gives the minimum itself.
pub(super) fn least_payment(rows: &[HalfPlane], price: Affine) -> f64 {
    if price == Affine::ZERO {
        return 0.0;
    }
    let mut best = f64::NEG_INFINITY;
    for (index, a) in rows.iter().enumerate().filter(|(_, row)| !row.is_priced()) {
        for b in rows[..index].iter().filter(|row| !row.is_priced()) {
            let determinant = a.normal.cross(b.normal);
            let (on_a, on_b) = (b.normal.cross(price) / determinant, price.cross(a.normal) / determinant);
            if determinant != 0.0 && a.multipliers.contains(on_a) && b.multipliers.contains(on_b) {
                best = best.max(-on_a * a.bound - on_b * b.bound);
            }
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_payment_is_that_of_the_cheapest_vertex() {
        // The triangle with the vertices (10, 0), (50, 0) and (30, 2). The priced row must not count.
        let rows = [
            HalfPlane::hard(Affine::new(0.0, -1.0), 0.0),
            HalfPlane::hard(Affine::new(1.0, 10.0), 50.0),
            HalfPlane::hard(Affine::new(-1.0, 10.0), -10.0),
            HalfPlane::priced(Affine::new(1.0, 0.0), 20.0, 5.0),
        ];
        for (price, least) in [([1.0, 0.0], 10.0), ([-1.0, 3.0], -50.0), ([0.5, -20.0], -25.0), ([0.0, 1.0], 0.0)] {
            assert_eq!(least_payment(&rows, price.into()), least, "{price:?}");
        }
    }
}
