//! Finding the few errors of a set that the units' own limits can see.

use super::error_set::ErrorSet;
use crate::compression::PlaneHull;
use crate::dispatch::model::{ErrorPoint, Floor, Model, TotalErrors, UnitErrors};
use crate::dispatch::system::{Island, System};
use std::collections::HashMap;

/// A total error below this share of the typical one counts as none.
const NEGLIGIBLE: f64 = 1e-10;
/// A farm's *standstill* is the error at which its output falls to 0. Farms with standstills this close share a hull.
const SAME_STANDSTILL: f64 = 1e-13;

/// By island.
fn total_errors(system: &System, set: &mut dyn ErrorSet) -> Vec<TotalErrors> {
    let totals = |(index, island): (usize, &Island)| {
        let totals = set.totals(system, index);
        if totals.range().magnitude() <= NEGLIGIBLE * island.typical_error { TotalErrors::default() } else { totals }
    };
    system.islands.iter().enumerate().map(totals).collect()
}

pub(in crate::dispatch) fn unit_errors(model: &Model, set: &mut dyn ErrorSet) -> UnitErrors {
    with_floors(model, set, lower_side)
}

/// The same with every error of the set's outline for each floor, as the paper's methods have it.
pub(in crate::dispatch) fn listed_unit_errors(model: &Model, set: &mut dyn ErrorSet) -> UnitErrors {
    with_floors(model, set, |points| points)
}

/// By region, the weights of the plane in which a farm's output is the second coordinate.
pub(in crate::dispatch) fn plane_of_output(system: &System, region: usize, error_mw: f64) -> Vec<f64> {
    (0..system.regions).map(|other| if other == region { error_mw } else { 0.0 }).collect()
}

fn with_floors(model: &Model, set: &mut dyn ErrorSet, keep: fn(Vec<ErrorPoint>) -> Vec<ErrorPoint>) -> UnitErrors {
    let (system, totals) = (model.system, total_errors(model.system, set));
    // The farms of a region see the same points but for their scale, so they share one outline and one hull.
    // A farm that some error takes below 0 MW shares its hull only with those of the same standstill.
    let (mut outlines, mut kept) = (HashMap::new(), HashMap::new());
    let of_floor = |(place, floor): (usize, &Floor)| {
        let island = system.units[place].island;
        let region_mw = system.islands[island].error_mw[floor.region];
        if floor.error_mw == 0.0 {
            return (place, totals[island].ends().map(|end| ErrorPoint { flow: 0.0, ..*end }).to_vec());
        }
        let (outline, least) = outlines.entry((island, floor.region)).or_insert_with(|| {
            let outline = set.outline(system, island, &plane_of_output(system, floor.region, region_mw));
            let least = outline.iter().map(|point| point.flow / region_mw).fold(f64::INFINITY, f64::min);
            (outline, least)
        });
        let standstill = floor.error_at_standstill();
        // An output cannot fall below 0. If some error passes the standstill, the points are clipped there.
        let stops = (standstill > *least + SAME_STANDSTILL).then_some((standstill / SAME_STANDSTILL) as i64);
        let points: &Vec<ErrorPoint> = kept.entry((island, floor.region, stops)).or_insert_with(|| {
            let running = |point: &ErrorPoint| ErrorPoint { flow: point.flow.max(standstill * region_mw), ..*point };
            keep(if stops.is_some() { outline.iter().map(running).collect() } else { outline.clone() })
        });
        let scale = floor.error_mw / region_mw;
        (place, points.iter().map(|point| ErrorPoint { flow: point.flow * scale, ..*point }).collect())
    };
    UnitErrors { floors: model.floors().map(of_floor).collect(), totals, folded_islands: Vec::new() }
}

/// The vertices along the lower side of the points' hull.
fn lower_side(points: Vec<ErrorPoint>) -> Vec<ErrorPoint> {
    let (totals, outputs): (Vec<f64>, Vec<f64>) = points.iter().map(|point| (point.total, point.flow)).unzip();
    let mut hull = PlaneHull::default();
    hull.extend(&totals, &outputs, Some);
    hull.chain(false).map(|(_, place)| points[place]).collect()
}
