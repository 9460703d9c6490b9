//! A sample and fresh draws, each with its part in the solve, for figures.

use super::session::Certified;
use crate::Scenarios;
use crate::compression::{Enclosure, Hull};
use crate::dispatch::{Checker, Engine};

#[derive(Debug, Clone)]
pub(crate) struct Point {
    pub errors: Vec<f64>,
    pub role: Role,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Scenario,
    /// A scenario that fixes the box, or under any other method the hull.
    Vertex,
    Support,
    /// A fresh draw within the hull or box.
    Inside,
    /// A fresh draw outside it that breaks no limit.
    Harmless,
    Violating,
}

impl Role {
    pub fn name(self) -> &'static str {
        match self {
            Self::Scenario => "scenario",
            Self::Vertex => "vertex",
            Self::Support => "support",
            Self::Inside => "inside",
            Self::Harmless => "harmless",
            Self::Violating => "violating",
        }
    }
}

/// The scenarios in order, then the `fresh` draws if there is a dispatch to check them against.
pub(super) fn points(
    engine: &mut Engine,
    memory_bytes: u64,
    certified: &Certified,
    scenarios: &Scenarios,
    fresh: impl Iterator<Item = Scenarios>,
) -> Vec<Point> {
    let own_hull = match certified.enclosure {
        None if !scenarios.is_empty() => Hull::new(scenarios, memory_bytes).ok(),
        _ => None,
    };
    let enclosure: Option<(&dyn Enclosure, &[usize])> = match (&certified.enclosure, &own_hull) {
        (Some((enclosure, members)), _) => Some((enclosure.as_ref(), members)),
        (None, hull) => hull.as_ref().map(|hull| (hull as &dyn Enclosure, hull.members())),
    };
    let scenario = |index| Point { errors: scenarios.row(index), role: Role::Scenario };
    let mut points: Vec<Point> = (0..scenarios.len()).map(scenario).collect();
    enclosure.iter().flat_map(|(_, members)| *members).for_each(|&index| points[index].role = Role::Vertex);
    certified.solution.support.iter().flatten().for_each(|row| points[row - 1].role = Role::Support);

    let Some(schedule) = &certified.schedule else { return points };
    let checker = Checker::new(engine.model, schedule);
    for block in fresh {
        let kinds = checker.check(engine, &block, |_, _| {});
        let escapes = enclosure.map_or_else(|| vec![true; block.len()], |(enclosure, _)| enclosure.escapes(&block));
        points.extend(kinds.into_iter().map(|kinds| kinds.any()).zip(escapes).enumerate().map(|(index, found)| {
            Point {
                errors: block.row(index),
                role: match found {
                    (false, false) => Role::Inside,
                    (false, true) => Role::Harmless,
                    _ => Role::Violating,
                },
            }
        }));
    }
    points
}
