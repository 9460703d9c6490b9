//! A program made sparse for a general solver. Power is per unit, for the solvers' sake.
//!
//! Bus angles stand in for the dense PTDFs. Each quantity gets one variable for its nominal value and one for its
//! response, so that each of its rows has two entries.

use super::sparse::{SparseOptimum, SparseProgram};
use super::{clarabel, highs};
use crate::Result;
use crate::dispatch::affine::Affine;
use crate::dispatch::interval::Interval;
use crate::dispatch::program::{HalfPlane, Row, UnitBlocks};
use crate::dispatch::solvers::interface::{Answer, Outcome, Solver};
use crate::dispatch::system::{Quantity, QuantityKey, System};
use crate::dispatch::watch::Watch;
use std::collections::HashMap;

pub(in crate::dispatch) struct GeneralSolver<'a> {
    system: &'a System<'a>,
    /// Its first variables are the set-point and the participation of each unit in turn.
    program: SparseProgram,
    /// By island, the factors that turn a pair of variables back into MW and a participation factor. The second
    /// variable is the per-unit response to the largest total error, so that the two are of one size.
    scales: Vec<Affine>,
    /// The first of each quantity's two variables.
    quantities: HashMap<QuantityKey, usize>,
    /// The first angle that the set-points cause, and the first that the participation does.
    first_angles: Option<[usize; 2]>,
    /// For each coupling row, its row in the program and its sign there.
    rows: Vec<(usize, f64)>,
}

impl<'a> GeneralSolver<'a> {
    /// `largest_errors` is by island, in MW. A unit's curvatures may be 0.
    pub fn new(system: &'a System<'a>, blocks: &UnitBlocks, largest_errors: Vec<f64>) -> Self {
        let base = system.grid.base_mva;
        let scales =
            largest_errors.iter().map(|&mw| Affine::new(base, if mw > 0.0 { base / mw } else { 1.0 })).collect();
        let (program, quantities) = Default::default();
        let mut solver = Self { system, program, scales, quantities, first_angles: None, rows: Vec::new() };
        for (unit, block) in system.units.iter().zip(blocks.iter()) {
            let scale = solver.scales[unit.island];
            let linear = block.cost.slope.times(scale) * base.recip();
            let quadratic = block.cost.curvature.times(scale).times(scale) * (0.5 / base);
            solver.program.add_variable(Interval::ALL, linear.nominal, quadratic.nominal);
            solver.program.add_variable(Interval::ALL, linear.response, quadratic.response);
        }
        for (index, (unit, block)) in system.units.iter().zip(blocks.iter()).enumerate() {
            block.rows.iter().for_each(|row| solver.add_unit_row(row, 2 * index, unit.island));
        }
        solver
    }

    /// The row's entries for the pair of variables from `first` on, and its bound.
    fn scaled(&self, plane: &HalfPlane, first: usize, island: usize) -> ([(usize, f64); 2], f64) {
        let base = self.system.grid.base_mva;
        let normal = plane.normal.times(self.scales[island]);
        ([(first, normal.nominal / base), (first + 1, normal.response / base)], plane.bound / base)
    }

    /// A hard inequality on one variable is a bound on it.
    fn add_unit_row(&mut self, plane: &HalfPlane, first: usize, island: usize) {
        let (entries, bound) = self.scaled(plane, first, island);
        match entries {
            [(_, 0.0), (_, 0.0)] => {}
            [(variable, factor), (_, 0.0)] | [(_, 0.0), (variable, factor)]
                if !plane.is_priced() && !plane.is_equality() =>
            {
                let bounds = &mut self.program.variables[variable].bounds;
                *bounds = bounds.intersection(Interval::between(bound / factor, f64::NEG_INFINITY / factor));
            }
            _ => drop(self.add_plane(plane, first, island)),
        }
    }

    fn add_plane(&mut self, plane: &HalfPlane, first: usize, island: usize) -> (usize, f64) {
        let ([nominal, response], bound) = self.scaled(plane, first, island);
        if plane.is_equality() {
            self.program.add_row(Interval::new(bound, bound), [nominal, response]);
            (self.program.bounds.len() - 1, 1.0)
        } else if plane.is_priced() {
            let excess = self.program.add_variable(Interval::NONNEGATIVE, plane.multipliers.high, 0.0);
            self.program.add_upper_bound(bound, &[nominal, response, (excess, -1.0)])
        } else {
            self.program.add_upper_bound(bound, &[nominal, response])
        }
    }

    /// Adds a quantity's two variables and the rows that define them, and returns the first.
    fn define(&mut self, quantity: &Quantity) -> usize {
        let definitions = [0, 1].map(|part| match quantity {
            Quantity::Generation { island } => {
                let units = self.system.units.iter().enumerate().filter(|(_, unit)| unit.island == *island);
                units.map(|(index, _)| (2 * index + part, 1.0)).collect::<Vec<_>>()
            }
            Quantity::DcLink(link) => {
                self.system.dc_links[*link].weights().map(|(unit, weight)| (2 * unit + part, weight)).to_vec()
            }
            Quantity::Flow(line) => {
                let first_angle = self.first_angles()[part];
                line.parts().flat_map(|(branch, share)| self.flow_entries(branch, share, first_angle)).collect()
            }
        });
        for mut entries in definitions {
            entries.push((self.program.add_variable(Interval::ALL, 0.0, 0.0), -1.0));
            self.program.add_merged_row(Interval::default(), entries);
        }
        self.program.variables.len() - 2
    }

    fn first_angles(&mut self) -> [usize; 2] {
        let first_angles = self.first_angles.unwrap_or_else(|| [0, 1].map(|part| self.add_power_flow(part)));
        *self.first_angles.insert(first_angles)
    }

    /// Adds the angles that the set-points (`part` 0) or the participation (1) cause, and returns the first.
    fn add_power_flow(&mut self, part: usize) -> usize {
        let network = self.system.network;
        let first = self.program.variables.len();
        let mut rows = vec![Vec::new(); network.ground() + 1];
        for branch in 0..self.system.grid.branches.len() {
            let (from, to, _) = network.link(branch);
            rows[from].extend(self.flow_entries(branch, 1.0, first));
            rows[to].extend(self.flow_entries(branch, -1.0, first));
        }
        self.system.units.iter().enumerate().for_each(|(index, unit)| rows[unit.node].push((2 * index + part, -1.0)));
        rows.pop();
        for row in rows {
            self.program.add_variable(Interval::ALL, 0.0, 0.0);
            self.program.add_merged_row(Interval::default(), row);
        }
        first
    }

    fn flow_entries(
        &self,
        branch: usize,
        factor: f64,
        first_angle: usize,
    ) -> impl Iterator<Item = (usize, f64)> + use<> {
        let (ground, (from, to, susceptance)) = (self.system.network.ground(), self.system.network.link(branch));
        let ends = [(from, factor * susceptance), (to, -factor * susceptance)].into_iter();
        ends.filter(move |end| end.0 != ground).map(move |(node, factor)| (first_angle + node, factor))
    }

    /// None if there is no point at all.
    fn optimum(&self, watch: &Watch) -> Result<Option<SparseOptimum>> {
        let checked = |found: Option<SparseOptimum>| found.map(|optimum| self.program.check(optimum)).transpose();
        // Clarabel's set-up cannot be interrupted, so it must not start after HiGHS was stopped.
        let by_clarabel = || watch.check_stop().and_then(|()| clarabel::solve(&self.program, watch)).and_then(checked);
        // HiGHS's solver for quadratic costs cycles on some of these problems.
        if self.program.variables.iter().any(|variable| variable.quadratic > 0.0) {
            return by_clarabel();
        }
        highs::solve(&self.program, watch).and_then(checked).or_else(|_| by_clarabel())
    }
}

impl Solver for GeneralSolver<'_> {
    fn add_row(&mut self, row: Row) {
        let known = self.quantities.get(&row.quantity.key()).copied();
        let first = known.unwrap_or_else(|| {
            let first = self.define(&row.quantity);
            self.quantities.insert(row.quantity.key(), first);
            first
        });
        let place = self.add_plane(&row.plane, first, row.quantity.island(self.system));
        self.rows.push(place);
    }

    fn solve(&mut self, watch: &Watch) -> Result<Outcome> {
        let Some(SparseOptimum { point, multipliers }) = self.optimum(watch)? else {
            return Ok(Outcome::Infeasible(Vec::new()));
        };
        let pairs = self.system.units.iter().zip(point.as_chunks::<2>().0);
        let multiplier = |&(row, sign): &(usize, f64)| {
            let (multiplier, bounds) = (sign * multipliers[row], self.program.bounds[row]);
            if bounds.low == bounds.high { multiplier } else { multiplier.max(0.0) }
        };
        Ok(Outcome::Optimal(Answer {
            decisions: pairs.map(|(unit, &pair)| Affine::from(pair).times(self.scales[unit.island])).collect(),
            multipliers: self.rows.iter().map(multiplier).collect(),
        }))
    }
}
