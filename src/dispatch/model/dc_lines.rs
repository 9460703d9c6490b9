//! A DC line is a unit at each of its ends. What one draws, less the loss, the other feeds in:
//! `(1 − loss share) g_from + g_to = −fixed loss`. The set-point is the same in every scenario.

use super::statement::UnitStatement;
use crate::dispatch::affine::Affine;
use crate::dispatch::interval::Interval;
use crate::dispatch::program::{HalfPlane, Row};
use crate::dispatch::system::{DcLink, Quantity, Role, System, Unit};
use crate::grid::Cost;

/// The `from` end has the line's limits. The other gets this many MW more, so that no limit is there twice.
const MARGIN: f64 = 1e-3;

pub(super) fn add_units(system: &mut System) {
    if !system.rules.dc_lines {
        return;
    }
    for line in system.grid.live_dc_lines() {
        let span = (line.max_mw - line.min_mw).max(1.0);
        let drawn = Interval::new(-line.max_mw, -line.min_mw);
        let from = system.unit_at(line.from, Role::DcTerminal, drawn, span, &line.cost.mirrored());
        let received = Interval::new(line.received_mw(-from.max) - MARGIN, line.received_mw(-from.min) + MARGIN);
        let to = system.unit_at(line.to, Role::DcTerminal, received, span, &Cost::FREE);
        let terminals = [from, to].map(|unit| system.add_unit(unit));
        system.dc_links.push(DcLink { line, terminals });
    }
}

pub(super) fn state(unit: &Unit, statement: &mut UnitStatement) {
    statement.is_pinned |= unit.role == Role::DcTerminal;
}

pub(super) fn rows<'s>(system: &'s System) -> impl Iterator<Item = Row> + 's {
    system.dc_links.iter().enumerate().map(|(index, link)| {
        Row::new(Quantity::DcLink(index), HalfPlane::equality(Affine::new(1.0, 0.0), -link.line.loss_mw))
    })
}
