//! Starting a master problem from the limits and the multipliers of a previous optimum.
//!
//! That optimum is for a similar problem: the forecast alone, another sample, or the same one without some scenarios.

use super::grouping::{Groups, SoftLines};
use super::master::{Lines, Master, Start};
use super::model::{ErrorPoint, LineLimit, Model, UnitErrors, VIOLATION};
use super::optimum::Optimum;
use super::program::Row;
use super::separation::{Contingencies, Direction, ErrorSet, SoftSide};
use super::system::System;
use std::collections::HashMap;

/// A change of a line's response that only breaks ties.
const TILT: f64 = 1e-7;
/// A response under which the total error alone decides which error is the worst.
const STEEP: f64 = 1e3;
/// Caps the search in [`edge_above_forecast`]. It ends after a few chords on a polygon, but never on an ellipse.
const MOST_CHORDS: usize = 6;

/// `errors` are those of `set`, and `lines` has no line yet.
pub(super) fn warm_master<'a>(
    model: &'a Model<'a>,
    errors: UnitErrors,
    mut lines: Lines,
    set: &mut dyn ErrorSet,
    contingencies: &Contingencies,
    previous: &Optimum,
) -> Master<'a> {
    let carried = |row: &Row| {
        let normal = row.plane.normal;
        normal.dot(previous.price_of(row.quantity.key())) / normal.dot(normal)
    };
    let of_equalities: Vec<f64> = model.equalities(&errors).iter().map(carried).collect();
    let known = previous.binding.iter().copied().chain(previous.watched.iter().map(|&limit| (limit, 0.0)));
    let known = known.filter(|(limit, _)| contingencies.enforces(&limit.line));
    let is_from_forecast = previous.errors.are_zero() && !errors.are_zero();
    let limits = match &mut lines {
        Lines::Soft(soft) => {
            add_soft_lines(soft, model.system, set, previous, known, is_from_forecast);
            Vec::new()
        }
        _ if is_from_forecast => {
            known.flat_map(|(limit, multiplier)| split_forecast_limit(model.system, set, limit, multiplier)).collect()
        }
        _ => known
            .filter_map(|(limit, multiplier)| carried_limit(model.system, set, previous, limit, multiplier))
            .collect(),
    };
    let active_set = (previous.errors.are_zero() == errors.are_zero()).then_some(&previous.active_set);
    Master::warm(model, errors, lines, Start { of_equalities: &of_equalities, limits, active_set })
}

/// The limits that take over from one that binds at the forecast.
///
/// Its multiplier is shared between the ends of the hull's edge above the forecast, so that their total errors cancel.
/// Then participation has no price and no unit's price changes. That is nearly how an optimum stands, because the
/// marginal units can usually give each line the response that suits it best.
fn split_forecast_limit(
    system: &System,
    set: &mut dyn ErrorSet,
    limit: LineLimit,
    multiplier: f64,
) -> Vec<(LineLimit, f64)> {
    let Some([left, right]) = (multiplier > 0.0).then(|| edge_above_forecast(system, set, &limit)).flatten() else {
        return Vec::new();
    };
    let on_right =
        if left.total < right.total { (left.total / (left.total - right.total)).clamp(0.0, 1.0) } else { 0.0 };
    let ends = [(left, 1.0 - on_right), (right, on_right)]
        .map(|(error, share)| (LineLimit { error, ..limit }, share * multiplier));
    let neighbours = set.with_neighbours(system, ends[0].0).into_iter().map(|limit| (limit, 0.0));
    ends.into_iter().chain(neighbours).collect()
}

/// The ends of the hull's edge that crosses Ω = 0, on the side of `limit`. The search starts with the chord between the
/// two extreme total errors. The error furthest beyond the chord replaces one end, until there is none.
fn edge_above_forecast(system: &System, set: &mut dyn ErrorSet, limit: &LineLimit) -> Option<[ErrorPoint; 2]> {
    let toward = |response: f64| Direction { side: limit.side, response };
    let [left, right] = [STEEP, -STEEP]
        .map(|steep| set.worst(system, &limit.line, toward(limit.side.sign() * steep), f64::NEG_INFINITY));
    let mut ends = [left?, right?];
    for _ in 0..MOST_CHORDS {
        let [left, right] = ends;
        if !(left.total < 0.0 && right.total > 0.0) {
            break;
        }
        let direction = toward((right.flow - left.flow) / (right.total - left.total));
        let Some(worse) = set.worst(system, &limit.line, direction, direction.loading(&left) + VIOLATION) else {
            break;
        };
        ends[usize::from(worse.total > 0.0)] = worse;
    }
    Some(ends)
}

/// A hard limit whose error has left the set hands its multiplier to the worst error that remains.
fn carried_limit(
    system: &System,
    set: &mut dyn ErrorSet,
    previous: &Optimum,
    limit: LineLimit,
    multiplier: f64,
) -> Option<(LineLimit, f64)> {
    if set.contains(&limit.error) {
        return Some((limit, multiplier));
    } else if multiplier == 0.0 {
        return None;
    }
    // Where all errors load the line alike, the tilt picks one whose total error is at the same end as the old one's.
    let middle = previous.errors.totals[system.island_of(limit.line.branch)].range().middle();
    let tilt = TILT.copysign(limit.side.sign() * (middle - limit.error.total));
    let direction = Direction { side: limit.side, response: limit.line.flow(|at| previous.flows[at]).response + tilt };
    let error = set.any_beyond(system, &limit.line, direction, f64::NEG_INFINITY)?;
    Some((LineLimit { error, ..limit }, multiplier))
}

fn add_soft_lines(
    soft: &mut SoftLines,
    system: &System,
    set: &dyn ErrorSet,
    previous: &Optimum,
    known: impl Iterator<Item = (LineLimit, f64)>,
    is_from_forecast: bool,
) {
    let (mut sides, mut places) = (Vec::<Vec<(LineLimit, f64)>>::new(), HashMap::new());
    for (limit, multiplier) in known {
        let place = *places.entry((limit.line.key(), limit.side)).or_insert(sides.len());
        sides.resize_with(places.len(), Vec::new);
        sides[place].push((limit, multiplier));
    }
    for limits in sides {
        let side = SoftSide::new(system, set, LineLimit { price: soft.price, ..limits[0].0 }, &previous.flows);
        soft.add(match is_from_forecast {
            true => Groups::from_forecast(side, limits[0].1),
            false => Groups::with_multipliers(&side, &carried_multipliers(&side, &limits)),
        });
    }
}

/// By scenario of `side`, its multiplier among `limits`. What is left over goes to the worst scenarios with room.
fn carried_multipliers(side: &SoftSide, limits: &[(LineLimit, f64)]) -> Vec<f64> {
    let (mut multipliers, mut left_over, price) = (vec![0.0; side.errors.len()], 0.0, side.limit.price);
    for (limit, multiplier) in limits {
        let find = |_| side.errors.binary_search_by_key(&limit.error.scenario, |error| error.scenario).ok();
        let kept = limit.error.scenario.and_then(find).filter(|_| *multiplier > 0.0).map_or(0.0, |place| {
            multipliers[place] = multiplier.min(price);
            multipliers[place]
        });
        left_over += multiplier - kept;
    }
    if left_over > 0.0 {
        let mut worst_first: Vec<usize> = (0..multipliers.len()).collect();
        worst_first.sort_unstable_by(|&a, &b| side.overloads[b].total_cmp(&side.overloads[a]));
        for place in worst_first {
            let taken = (price - multipliers[place]).min(left_over);
            multipliers[place] = if taken < left_over { price } else { multipliers[place] + taken };
            left_over -= taken;
        }
    }
    multipliers
}
