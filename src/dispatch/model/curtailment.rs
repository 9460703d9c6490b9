//! Each farm gets a unit that takes output back: `−(the farm's output) ≤ g − Ωη ≤ 0`, at `price × (−g)`.
//!
//! The lower limit is the unit's *floor*. It depends on a scenario only through the point `(Ω, the farm's error)`. So
//! it can bind only at the vertices on the lower side of the convex hull of those points.

use super::statement::{Floor, UnitStatement};
use crate::dispatch::interval::Interval;
use crate::dispatch::system::{Role, System, Unit};
use crate::grid::Cost;

pub(super) fn add_units(system: &mut System) {
    let Some(price) = system.rules.curtailment_price else { return };
    let mut units = Vec::new();
    for (region, sources) in system.uncertainty.regions.iter().enumerate() {
        for (farm, source) in sources.iter().enumerate() {
            // A farm that produces nothing in any scenario has nothing to give back.
            let Some(output) = source.farm.filter(|output| output.forecast_mw + source.error_mw > 0.0) else {
                continue;
            };
            let (role, range) = (Role::Curtailment { region, farm }, Interval::new(-output.forecast_mw, 0.0));
            units.push(system.unit_at(source.bus, role, range, output.capacity_mw, &Cost::linear(-price)));
        }
    }
    for unit in units {
        system.add_unit(unit);
    }
}

pub(super) fn state(system: &System, unit: &Unit, statement: &mut UnitStatement) {
    if let Role::Curtailment { region, farm } = unit.role {
        let error_mw = system.uncertainty.regions[region][farm].error_mw;
        statement.floor = Some(Floor { region, forecast_mw: -unit.min, error_mw });
    }
}
