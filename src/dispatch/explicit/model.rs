//! Problem (2) of the paper with every row written out. Power is per unit, for the solvers' sake.

use super::Listing;
use super::program::{FREE, Program};
use crate::dispatch::{Line, Participation, System};

/// The program. Its first variables are the set-point and the participation of each unit in turn.
pub(super) fn formulate(system: &System, listing: &Listing, lines: &[Line]) -> Program {
    let totals: Vec<Vec<f64>> = (0..system.islands.len()).map(|island| listing.totals(system, island)).collect();
    let largest = |totals: &Vec<f64>| totals.iter().map(|total| total.abs()).reduce(f64::max).filter(|&mw| mw > 0.0);
    let base = system.grid.base_mva;
    let errors = totals.iter().map(|totals| largest(totals).unwrap_or(base)).collect();
    let mut model = Model { system, program: Program::default(), base, errors };
    model.variables_of_units();
    model.piecewise_costs();
    model.balances();
    model.unit_limits(&totals);
    if !lines.is_empty() {
        let angles = [0, 1].map(|part| model.power_flow(part));
        lines.iter().for_each(|line| model.line_limits(line, angles, listing));
    }
    model.program
}

/// The set-points in MW at a point of the program.
pub(super) fn set_points(system: &System, point: &[f64]) -> Vec<f64> {
    (0..system.units.len()).map(|unit| point[2 * unit] * system.grid.base_mva).collect()
}

struct Model<'a> {
    system: &'a System<'a>,
    program: Program,
    base: f64,
    /// By island, the largest total error in MW. The variable of a unit's participation is its answer to that error.
    errors: Vec<f64>,
}

impl Model<'_> {
    fn variables_of_units(&mut self) {
        let (base, price) = (self.base, self.system.price);
        let least_share = if self.system.rules.participation == Participation::Free { f64::NEG_INFINITY } else { 0.0 };
        for unit in &self.system.units {
            let (linear, quadratic) = (unit.curve.linear / price, unit.curve.quadratic * base / price);
            self.program.add_variable([unit.min / base, unit.max / base], linear, quadratic);
            self.program.add_variable([least_share, f64::INFINITY], 0.0, 0.0);
        }
    }

    fn piecewise_costs(&mut self) {
        for (index, unit) in self.system.units.iter().enumerate() {
            for &(at, jump) in &unit.curve.scaled_kinks {
                let beyond = self.program.add_variable([0.0, f64::INFINITY], jump, 0.0);
                self.program.add_row([f64::NEG_INFINITY, at / self.base], [(2 * index, 1.0), (beyond, -1.0)]);
            }
        }
    }

    fn balances(&mut self) {
        for (index, island) in self.system.islands.iter().enumerate().filter(|(_, island)| island.has_units) {
            for (part, sum) in [island.demand / self.base, self.errors[index] / self.base].into_iter().enumerate() {
                let units = self.system.units.iter().enumerate().filter(|(_, unit)| unit.island == index);
                self.program.add_row([sum; 2], units.map(|(unit, _)| (2 * unit + part, 1.0)));
            }
        }
    }

    fn unit_limits(&mut self, totals: &[Vec<f64>]) {
        let (system, base) = (self.system, self.base);
        for (index, unit) in system.units.iter().enumerate() {
            let (set_point, share) = (2 * index, 2 * index + 1);
            for total in totals[unit.island].iter().map(|total| total / self.errors[unit.island]) {
                self.program.add_row([unit.min / base, unit.max / base], [(set_point, 1.0), (share, -total)]);
                if unit.ramp.is_finite() {
                    self.program.add_row([-unit.ramp / base, unit.ramp / base], [(share, total)]);
                }
            }
        }
    }

    /// The angles that the set-points (`part` 0) or the participation (1) cause; returns the first one's variable.
    /// They keep the model sparse, where a row of sensitivities for each line would not.
    fn power_flow(&mut self, part: usize) -> usize {
        let network = self.system.network;
        let first = self.program.variables.len();
        let mut rows = vec![Vec::new(); network.ground() + 1];
        for branch in 0..self.system.ratings.len() {
            let (from, to, _) = network.link(branch);
            rows[from].extend(self.flow_entries(branch, 1.0, first));
            rows[to].extend(self.flow_entries(branch, -1.0, first));
        }
        self.system.units.iter().enumerate().for_each(|(index, unit)| rows[unit.node].push((2 * index + part, -1.0)));
        rows.pop();
        for row in rows {
            self.program.add_variable(FREE, 0.0, 0.0);
            self.program.add_merged_row([0.0; 2], row);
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

    /// One variable for the nominal flow and one for the response, so that each scenario's row has two entries.
    fn line_limits(&mut self, line: &Line, angles: [usize; 2], listing: &Listing) {
        let [nominal, response] = angles.map(|first_angle| {
            let flow = self.program.add_variable(FREE, 0.0, 0.0);
            let parts = line.parts().flat_map(|(branch, share)| self.flow_entries(branch, share, first_angle));
            let entries = parts.chain([(flow, -1.0)]).collect();
            self.program.add_merged_row([0.0; 2], entries);
            flow
        });
        let (rating, fixed) = (line.rating(self.system), line.fixed_flow(self.system));
        for [total, push] in listing.shadow(self.system, line) {
            let bounds = [-rating, rating].map(|limit| (limit - fixed - push) / self.base);
            self.program.add_row(
                bounds,
                [(nominal, 1.0), (response, -total / self.errors[self.system.island_of(line.branch)])],
            );
        }
    }
}
