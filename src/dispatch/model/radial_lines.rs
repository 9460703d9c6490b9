//! A radial line with one unit behind it, and no farm or uncertain load, limits only that unit's output.
//!
//! This adds no constraint. It *folds* the line's rating into the unit's output limits, because a unit's own row costs
//! the solver far less than a coupling row. On many grids most of the lines that bind are such step-up transformers.

use super::errors::ErrorPoint;
use super::lines::{LineLimit, Ratings};
use super::statement::{LimitKind, UnitStatement};
use crate::dispatch::interval::{Interval, Side};
use crate::dispatch::system::{Line, System};

#[derive(Default)]
pub(super) struct RadialLines {
    /// By branch, whether it holds whenever its unit keeps its folded limits.
    pub is_folded: Vec<bool>,
    /// By rising place, the units whose limits the lines narrow.
    pub units: Vec<FoldedUnit>,
}

pub(super) struct FoldedUnit {
    pub place: usize,
    pub statement: UnitStatement,
    /// The line limits that have replaced the unit's upper and its lower limit. None where its own limit is tighter.
    lines: [Option<LineLimit>; 2],
}

/// What lies behind a node.
#[derive(Clone, Copy, Default, PartialEq)]
enum Behind {
    #[default]
    Nothing,
    Unit(usize),
    More,
}

impl Behind {
    fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Nothing, one) | (one, Self::Nothing) => one,
            _ => Self::More,
        }
    }
}

impl RadialLines {
    /// `statements` is by unit.
    pub fn new(system: &System, ratings: &Ratings, statements: &[UnitStatement]) -> Self {
        let mut radial = Self { is_folded: vec![false; system.grid.branches.len()], units: Vec::new() };
        let mut lines = lines_with_one_unit(system);
        lines.retain(|&(place, branch, _)| system.units[place].real().is_some() && ratings.normal[branch].is_finite());
        lines.sort_unstable_by_key(|&(place, branch, _)| (place, branch));
        for own in lines.chunk_by(|a, b| a.0 == b.0) {
            let (place, mut limits) = (own[0].0, [None; 2]);
            let mut range = Interval::new(system.units[place].min, system.units[place].max);
            for &(_, branch, outward) in own {
                let allowed = Interval::around(-outward.sign() * system.fixed_flows[branch], ratings.normal[branch]);
                let limit = |side| Some(ratings.limit(Line::intact(branch), side, ErrorPoint::default()));
                if allowed.high < range.high {
                    (range.high, limits[0]) = (allowed.high, limit(outward));
                }
                if allowed.low > range.low {
                    (range.low, limits[1]) = (allowed.low, limit(outward.opposite()));
                }
            }
            // Lines that leave the unit no room stay as they are, so that the solver can prove that.
            if range.width() > system.tolerance {
                own.iter().for_each(|&(_, branch, _)| radial.is_folded[branch] = true);
                if limits.iter().any(Option::is_some) {
                    radial.units.push(FoldedUnit {
                        place,
                        statement: narrowed(&statements[place], range),
                        lines: limits,
                    });
                }
            }
        }
        radial
    }

    pub fn unit(&self, place: usize) -> Option<&FoldedUnit> {
        self.units.binary_search_by_key(&place, |unit| unit.place).ok().map(|at| &self.units[at])
    }
}

impl FoldedUnit {
    /// The limit of a line that one side of the unit's output limit stands for, at an error.
    pub fn line_limit(&self, side: Side, error: ErrorPoint) -> Option<LineLimit> {
        self.lines[usize::from(side == Side::Lower)].map(|limit| LineLimit { error, ..limit })
    }
}

fn narrowed(statement: &UnitStatement, range: Interval) -> UnitStatement {
    let mut statement = UnitStatement { idle_output: range.clamp(statement.idle_output), ..statement.clone() };
    statement
        .limits
        .iter_mut()
        .filter(|limit| limit.kind == LimitKind::Output)
        .for_each(|limit| limit.range = limit.range.intersection(range));
    statement
}

/// For each such line: the unit's place, the branch, and the side of its limit that the unit's output loads. They are
/// found by taking leaves off the grid until none is left.
fn lines_with_one_unit(system: &System) -> Vec<(usize, usize, Side)> {
    let (network, ground) = (system.network, system.network.ground());
    let mut behind = vec![Behind::Nothing; ground + 1];
    for (place, unit) in system.units.iter().enumerate() {
        behind[unit.node] = behind[unit.node].and(Behind::Unit(place));
    }
    system.uncertainty.sources().for_each(|(_, source)| behind[network.node(source.bus)] = Behind::More);
    // By node, how many branches it has left, and the sum of their indices. At a leaf that sum names the branch.
    let mut branches = vec![(0_u32, 0_usize); ground + 1];
    for branch in 0..system.grid.branches.len() {
        let (from, to, _) = network.link(branch);
        [from, to].into_iter().for_each(|node| branches[node] = (branches[node].0 + 1, branches[node].1 + branch));
    }
    let mut found = Vec::new();
    for mut leaf in 0..ground {
        while let (true, (1, branch)) = (leaf != ground, branches[leaf]) {
            let (from, to, _) = network.link(branch);
            let (parent, outward) = if leaf == from { (to, Side::Upper) } else { (from, Side::Lower) };
            if let Behind::Unit(place) = behind[leaf] {
                found.push((place, branch, outward));
            }
            behind[parent] = behind[parent].and(behind[leaf]);
            (branches[leaf], branches[parent]) = ((0, 0), (branches[parent].0 - 1, branches[parent].1 - branch));
            leaf = parent;
        }
    }
    found
}
