//! Generation meets the load on each island, whatever the error: `Σg = load − forecast` and `Ση = 1`.

use super::errors::TotalErrors;
use crate::dispatch::affine::Affine;
use crate::dispatch::program::{HalfPlane, Row};
use crate::dispatch::system::{Quantity, System};

pub(super) fn rows(system: &System, totals: &[TotalErrors]) -> Vec<Row> {
    let mut rows = Vec::new();
    for (index, island) in system.islands.iter().enumerate().filter(|(_, island)| island.has_units) {
        let mut equate = |normal: Affine, mw: f64| {
            rows.push(Row::new(Quantity::Generation { island: index }, HalfPlane::equality(normal, mw)));
        };
        equate(Affine::new(1.0, 0.0), island.demand);
        if !totals[index].is_zero() {
            // Times a typical error, because solvers measure every row in MW.
            equate(Affine::new(0.0, island.typical_error), island.typical_error);
        }
    }
    rows
}
