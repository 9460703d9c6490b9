//! A cause of infeasibility in words.

use super::diagnosis::Cause;
use super::overloads::Overloads;
use crate::dispatch::interval::Side;
use crate::dispatch::model::{ErrorPoint, LimitKind, LineLimit, Shortfall};
use crate::dispatch::system::System;
use crate::input::megawatts;

/// Lines named in the reason; the list beside it goes on.
const NAMED: usize = 5;
const TOO_LITTLE_RAMP: &str = "too little ramp on the units that have room to move";

pub(super) fn describe(system: &System, cause: &Cause) -> String {
    let subject = system.uncertainty.subject;
    match cause {
        Cause::Units(Shortfall { island, kind, side, mw, error }) => {
            let (what, how) = match (kind, side) {
                (LimitKind::Output, Side::Upper) if system.rules.shortage_price.is_some() => {
                    ("too little capacity", "lack even with all of the forecast load shed".to_owned())
                }
                (LimitKind::Output, Side::Upper) => ("too little capacity", "of load cannot be served".to_owned()),
                (LimitKind::Output, Side::Lower) => {
                    ("too little load", "are left over with every unit at its minimum".to_owned())
                }
                _ => ("too little ramp", format!("of the {subject} error cannot be followed")),
            };
            format!("{}{what}: {} MW {how}{}", place(system, *island), megawatts(*mw), at_which_error(error))
        }
        Cause::Participation { island, share } => {
            let (place, percent) = (place(system, *island), 100.0 * share);
            format!("{place}{TOO_LITTLE_RAMP}: they can follow {percent:.1} % of the {subject} error")
        }
        Cause::Overloads(Overloads { limits, is_partial }) => {
            let lacks = |(limit, mw): &(LineLimit, f64)| {
                format!("{} lacks {} MW{}", system.line_name(&limit.line), megawatts(*mw), at_which_error(&limit.error))
            };
            let notable = limits.iter().take(NAMED).filter(|(_, mw)| *mw >= 0.01 * limits[0].1);
            let mut named: Vec<String> = notable.map(lacks).collect();
            let (rest, at_least) = (limits.len() - named.len(), if *is_partial { "at least " } else { "" });
            named.extend(match rest {
                0 => is_partial.then(|| "and perhaps more".to_owned()),
                _ => Some(format!("and {at_least}{rest} more")),
            });
            format!("too little line capacity: {}", named.join("; "))
        }
        Cause::Ramps => TOO_LITTLE_RAMP.to_owned(),
        Cause::Range { island, share } => {
            let (place, percent) = (place(system, *island), 100.0 * share);
            format!(
                "{place}too little range: its units can follow {percent:.1} % of the {subject} error, and DC lines none"
            )
        }
        Cause::OutputLimits => output_limits(system),
        Cause::Conflict(lines) if lines.is_empty() => "too little line capacity".to_owned(),
        Cause::Conflict(lines) => {
            let mut names: Vec<String> = lines.iter().map(|line| system.line_name(line)).collect();
            names.sort();
            names.dedup();
            format!("too little line capacity: these cannot all hold: {}", crate::input::listed(&names))
        }
    }
}

/// Without DC lines and curtailment, the sums of the units' limits would have shown it.
fn output_limits(system: &System) -> String {
    let has_minimum =
        system.units.iter().chain(&system.fixed_units).any(|unit| unit.real().is_some() && unit.min > 0.0);
    let remedy = if has_minimum { "; a lower `min_output_scale` may help" } else { "" };
    if !system.dc_links.is_empty() {
        return format!(
            "no dispatch balances every island in every scenario, with the units between their minimum and maximum \
             outputs and the DC lines within their limits{remedy}"
        );
    }
    let (minimum, subject) =
        (if has_minimum { "minimum outputs" } else { "minimum of 0 MW" }, system.uncertainty.subject);
    format!(
        "too little room above the units' {minimum}: a curtailed farm takes a fixed share of the total {subject} \
         error, and no shares suit all the errors{remedy}"
    )
}

fn place(system: &System, island: usize) -> String {
    let references = &system.network.topology.references;
    match references.len() {
        1 => String::new(),
        _ => format!("the island of bus {} has ", system.grid.buses[references[island]].number),
    }
}

fn at_which_error(error: &ErrorPoint) -> String {
    match error.scenario {
        Some(scenario) => format!(" in scenario {}", scenario + 1),
        None if *error == ErrorPoint::default() => String::new(),
        None => " at the worst error".to_owned(),
    }
}
