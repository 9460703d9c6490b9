//! The rows of `poly_cost` and `pwl_cost`.

use super::frame::Row;
use crate::grid::{Cost, Read};

/// The cost of output, from a cost of the element's own power. `sign` is −1 where that power is drawn.
pub(super) fn read_cost(row: Row, sign: f64) -> Read<Read<Cost>> {
    let Some(ranges) = row.get("points") else {
        // `rundcopp` turns the sign of all three terms of a load's cost, so a convex one is written with a negative
        // quadratic term. A positive one would be concave there, and can only mean what it says.
        let quadratic = row.number_or("cp2_eur_per_mw2", 0.0)?;
        let quadratic = if sign < 0.0 { quadratic.abs() } else { quadratic };
        let (linear, constant) = (row.number("cp1_eur_per_mw")?, row.number_or("cp0_eur", 0.0)?);
        return Ok(Cost::polynomial(&[quadratic, sign * linear, sign * constant]));
    };
    let invalid = || row.fault("needs ranges [from, to, price] that follow one another; correct its `points`");
    let ranges: Vec<[f64; 3]> = serde_json::from_value(ranges.clone()).map_err(|_| invalid())?;
    let &[first, _, price] = ranges.first().ok_or_else(invalid)?;
    let (mut points, mut reached, mut cost) = (vec![[sign * first, first * price]], first, first * price);
    for [from, to, price] in ranges {
        if from != reached {
            return Err(invalid());
        }
        (reached, cost) = (to, cost + (to - from) * price);
        points.push([sign * to, cost]);
    }
    if sign < 0.0 {
        points.reverse();
    }
    Ok(Cost::piecewise(points.as_flattened()))
}
