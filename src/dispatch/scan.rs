//! Finding the limits that a dispatch violates.

use super::optimum::Limit;
use super::screen::{Screen, Suspect};
use super::sets::{Aim, ErrorSet};
use super::{Engine, Line, System};

impl Engine<'_> {
    /// Up to `most` violated limits among the wanted lines, one for each branch, the likely worst first.
    /// Outages are looked at once the whole grid holds.
    pub(super) fn overloads(
        &mut self,
        flows: &[[f64; 2]],
        set: &mut dyn ErrorSet,
        screen: &Screen,
        is_wanted: impl Fn(&Line) -> bool,
        most: usize,
    ) -> Vec<(Limit, f64)> {
        let (system, tolerance) = (self.system, 4.0 * self.system.tolerance);
        let confirm = |mut suspects: Vec<Suspect>, set: &mut dyn ErrorSet| {
            suspects.sort_unstable_by(|a, b| b.excess.total_cmp(&a.excess));
            let mut found: Vec<(Limit, f64)> = Vec::new();
            for Suspect { line, .. } in suspects {
                let flow = line.flow(flows);
                if found.len() == most {
                    break;
                } else if is_wanted(&line)
                    && !found.iter().any(|(limit, _)| limit.line.branch == line.branch)
                    && screen.reach(system, &line, flow) > line.rating(system) + tolerance
                {
                    found.extend(overload(system, set, &line, flow, tolerance, false));
                }
            }
            found
        };
        let found = confirm(screen.suspects(system, flows, tolerance), set);
        if !found.is_empty() {
            return found;
        }
        let exact = |branch| flow_range(system, set, &Line::intact(branch), flows[branch]);
        let suspects = screen.outage_suspects(system, &mut self.contingencies, flows, tolerance, exact);
        confirm(suspects, set)
    }
}

/// A limit of a line and its overload in MW, if one passes `tolerance`. `wants_worst` insists on the worst.
pub(super) fn overload(
    system: &System,
    set: &mut dyn ErrorSet,
    line: &Line,
    flow: [f64; 2],
    tolerance: f64,
    wants_worst: bool,
) -> Option<(Limit, f64)> {
    let ([nominal, response], rating) = (flow, line.rating(system));
    let on_side = |side: f64| {
        let (aim, slack) = (Aim { side, response }, rating + tolerance - side * nominal);
        let point =
            if wants_worst { set.worst(system, line, aim, slack) } else { set.any_beyond(system, line, aim, slack) }?;
        let limit = Limit { line: *line, side, point };
        Some((limit, limit.overload(system, flow)))
    };
    [1.0, -1.0].into_iter().filter_map(on_side).max_by(|a, b| a.1.total_cmp(&b.1))
}

/// The least and greatest flow on a line; None over an empty set.
fn flow_range(system: &System, set: &mut dyn ErrorSet, line: &Line, [nominal, response]: [f64; 2]) -> Option<[f64; 2]> {
    let [least, most] = [-1.0, 1.0].map(|side| {
        let aim = Aim { side, response };
        set.worst(system, line, aim, f64::NEG_INFINITY).map(|point| nominal + side * aim.reach(&point))
    });
    Some([least?, most?])
}
