//! The part of a solution's summary that tells of reserves, curtailment, shedding, DC lines and overloads.

use super::{in_scenarios, line_name, titled};
use crate::dispatch::VIOLATION;
use crate::input::counted;
use crate::study::Solution;

/// One paragraph for each that the case has.
pub(super) fn paragraphs(solution: &Solution) -> Vec<Vec<String>> {
    [reserves, curtailment, shedding, dc_lines, overloads]
        .into_iter()
        .filter_map(|describe| describe(solution))
        .collect()
}

/// The items that amount to anything, the largest first.
fn largest_first<T>(items: &[T], mw: impl Fn(&T) -> f64) -> Vec<&T> {
    let mut notable: Vec<&T> = items.iter().filter(|item| mw(item) > VIOLATION).collect();
    notable.sort_by(|a, b| mw(b).total_cmp(&mw(a)));
    notable
}

fn reserves(solution: &Solution) -> Option<Vec<String>> {
    let [up, down] = solution.reserves_mw()?;
    let both = |unit: &crate::UnitDispatch| [unit.reserve_up_mw, unit.reserve_down_mw].map(Option::unwrap_or_default);
    let holders = largest_first(solution.units.as_ref()?, |unit| both(unit).iter().sum());
    let title =
        format!("Reserves: {up:.2} MW up and {down:.2} MW down, on {}.", counted(holders.len(), "unit", "units"));
    let items = holders.iter().map(|unit| {
        let [up, down] = both(unit);
        format!("unit {} (bus {}): {up:.2} MW up, {down:.2} MW down", unit.row, unit.bus)
    });
    Some(titled(title, items))
}

fn curtailment(solution: &Solution) -> Option<Vec<String>> {
    let farms = largest_first(solution.curtailment.as_ref()?, |farm| farm.curtailed_mw);
    let title = match farms.len() {
        0 => "No farm is curtailed at the forecast.".to_owned(),
        count => format!(
            "Curtailed at the forecast: {:.2} MW, at {}.",
            solution.curtailed_mw?,
            counted(count, "farm", "farms")
        ),
    };
    let items = farms.iter().map(|farm| {
        let name = farm.row.map_or("farm".to_owned(), |row| format!("unit {row}"));
        format!("{name} (bus {}, {}): {:.2} of {:.2} MW", farm.bus, farm.region, farm.curtailed_mw, farm.forecast_mw)
    });
    Some(titled(title, items))
}

fn shedding(solution: &Solution) -> Option<Vec<String>> {
    let buses = largest_first(solution.shedding.as_ref()?, |bus| bus.shed_mw);
    let title = match buses.len() {
        0 => "No load is shed at the forecast.".to_owned(),
        count => {
            format!("Load shed at the forecast: {:.2} MW, at {}.", solution.shed_mw?, counted(count, "bus", "buses"))
        }
    };
    Some(titled(title, buses.iter().map(|bus| format!("bus {}: {:.2} of {:.2} MW", bus.bus, bus.shed_mw, bus.load_mw))))
}

fn dc_lines(solution: &Solution) -> Option<Vec<String>> {
    let lines = solution.dc_lines.as_ref()?;
    let title = if lines.is_empty() { "No DC line is dispatched." } else { "DC lines:" };
    let items = lines.iter().map(|line| {
        let (row, from, to) = (line.row, line.from_bus, line.to_bus);
        format!("DC line {row} (bus {from} to {to}): {:.2} MW sent, {:.2} MW received", line.sent_mw, line.received_mw)
    });
    Some(titled(title.to_owned(), items))
}

fn overloads(solution: &Solution) -> Option<Vec<String>> {
    let lines = solution.overloaded_lines.as_ref()?;
    let title =
        if lines.is_empty() { "No line is overloaded." } else { "Overloaded lines, with their largest overloads:" };
    let items = lines.iter().map(|line| {
        format!(
            "{}{}: {:.2} MW more",
            line_name(line),
            in_scenarios(&line.scenarios),
            line.lacking_mw.unwrap_or_default()
        )
    });
    Some(titled(title.to_owned(), items))
}
