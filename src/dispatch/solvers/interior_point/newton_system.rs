//! The linear system of one interior-point step, solved on the network.
//!
//! Every unit and every quantity is a *site*: a point in a plane. The cost and the barrier terms give each site a 2 × 2
//! curvature K and a gradient, which is called its *force*. The step y minimises `Σ ½ yᵀ K y + force · y` over all
//! sites. The units' own curvatures are inverted directly. That leaves, for each node, two angles and two prices, in a
//! matrix with the pattern of the grid. `docs/solver.md` writes that matrix out.

use super::block_ldl::{Block, BlockLdl, Vector};
use crate::dispatch::affine::Affine;
use crate::dispatch::system::{Line, Quantity, System};

/// A symmetric, positive semidefinite 2 × 2 matrix.
#[derive(Clone, Copy, Default)]
pub(super) struct Curvature {
    columns: [Affine; 2],
    /// Kept apart, because the entries would give it only as a small difference of large products.
    determinant: f64,
}

impl Curvature {
    pub fn diagonal(Affine { nominal, response }: Affine) -> Self {
        Self { columns: [Affine::new(nominal, 0.0), Affine::new(0.0, response)], determinant: nominal * response }
    }

    /// Adds `weight × normal × normalᵀ`.
    pub fn add(&mut self, weight: f64, normal: Affine) {
        let along = normal.perpendicular();
        self.determinant += weight * along.dot(self.times(along)).max(0.0);
        self.columns[0] += normal * (weight * normal.nominal);
        self.columns[1] += normal * (weight * normal.response);
    }

    fn times(&self, vector: Affine) -> Affine {
        self.columns[0] * vector.nominal + self.columns[1] * vector.response
    }

    fn inverse(&self) -> Self {
        let ([first, second], scale) = (self.columns, self.determinant.recip());
        Self { columns: [second.perpendicular() * -scale, first.perpendicular() * scale], determinant: scale }
    }

    /// Adds this, times `factor`, to the quarter of a block that starts at `offset` on its diagonal.
    #[inline(always)]
    fn add_to<const N: usize>(&self, block: &mut Block<N>, offset: usize, factor: f64) {
        for (row, column) in block[offset..offset + N / 2].iter_mut().zip(self.columns) {
            add_half(row, offset, column * factor);
        }
    }
}

/// A node's vector holds its angles and then its prices. With N = 2 they have no response.
#[inline(always)]
fn half<const N: usize>(vector: &Vector<N>, offset: usize) -> Affine {
    Affine::new(vector[offset], if N == 4 { vector[offset + 1] } else { 0.0 })
}

#[inline(always)]
fn add_half<const N: usize>(vector: &mut Vector<N>, offset: usize, value: Affine) {
    vector[offset] += value.nominal;
    if N == 4 {
        vector[offset + 1] += value.response;
    }
}

/// Sites are the units, followed by `quantities`. N is 4, or 2 where no quantity's response matters.
pub(super) struct NewtonSystem<'a, const N: usize> {
    system: &'a System<'a>,
    quantities: &'a [Quantity],
    matrix: BlockLdl<N>,
    /// The place and the value of each term of the susceptance matrix.
    susceptances: Vec<(usize, f64)>,
    /// The place, the quantity and the factor of each term that a line's curvature adds.
    line_terms: Vec<(usize, usize, f64)>,
    /// By unit, the inverse of its curvature.
    inverse_curvatures: Vec<Curvature>,
    /// By quantity.
    curvatures: Vec<Curvature>,
    /// By site, its step when every unit pays 1 for its set-point, and when for its participation.
    per_price: [Vec<Affine>; 2],
    /// By quantity, its terms in the angles, and where they end.
    terms: Vec<(usize, f64)>,
    term_ends: Vec<usize>,
}

/// A line's flow as a weighted sum of the angles at nodes other than the ground.
fn angle_weights(system: &System, line: &Line) -> impl Iterator<Item = (usize, f64)> {
    let ends = |(branch, share): (usize, f64)| {
        let (from, to, susceptance) = system.network.link(branch);
        [(from, share * susceptance), (to, -share * susceptance)]
    };
    line.parts().flat_map(ends).filter(|(node, _)| *node != system.network.ground())
}

fn spans<'t, T>(items: &'t [T], ends: &'t [usize]) -> impl Iterator<Item = &'t [T]> {
    ends.windows(2).map(|span| &items[span[0]..span[1]])
}

impl<'a, const N: usize> NewtonSystem<'a, N> {
    pub fn new(system: &'a System<'a>, quantities: &'a [Quantity]) -> Self {
        let (mut terms, mut term_ends) = (Vec::new(), vec![0]);
        for quantity in quantities {
            if let Quantity::Flow(line) = quantity {
                terms.extend(angle_weights(system, line));
            }
            term_ends.push(terms.len());
        }
        let (network, ground) = (system.network, system.network.ground());
        let branches =
            (0..system.grid.branches.len()).map(|branch| network.link(branch)).map(|(from, to, _)| (from, to));
        // A flow after an outage joins the ends of two branches.
        let joined = spans(&terms, &term_ends).filter(|terms| terms.len() > 1);
        let joined = joined.flat_map(|terms| terms.iter().flat_map(move |a| terms.iter().map(move |b| (a.0, b.0))));
        let matrix = BlockLdl::new(
            ground,
            branches.filter(|&(from, to)| from.max(to) < ground).chain(joined.filter(|(a, b)| a > b)),
        );
        let mut susceptances = Vec::new();
        for (from, to, value) in (0..system.grid.branches.len()).map(|branch| network.link(branch)) {
            let entries = [(from, from, value), (to, to, value), (from.max(to), from.min(to), -value)];
            let entries = entries.into_iter().filter(|entry| entry.0 != ground && from != to);
            susceptances.extend(entries.map(|(row, column, value)| (matrix.place(row, column), value)));
        }
        let mut line_terms = Vec::new();
        for (quantity, terms) in spans(&terms, &term_ends).enumerate() {
            for &(row, a) in terms {
                let below = terms.iter().filter(|(column, _)| *column <= row);
                line_terms.extend(below.map(|&(column, b)| (matrix.place(row, column), quantity, a * b)));
            }
        }
        let (inverse_curvatures, curvatures, per_price) = Default::default();
        Self {
            system,
            quantities,
            matrix,
            susceptances,
            line_terms,
            inverse_curvatures,
            curvatures,
            per_price,
            terms,
            term_ends,
        }
    }

    /// `curvatures` is by site.
    pub fn factorise(&mut self, curvatures: &[Curvature]) {
        let (system, ground) = (self.system, self.system.network.ground());
        let (of_units, of_quantities) = curvatures.split_at(system.units.len());
        self.inverse_curvatures = of_units.iter().map(Curvature::inverse).collect();
        self.curvatures = of_quantities.to_vec();
        self.matrix.clear();
        for &(place, susceptance) in &self.susceptances {
            let block = self.matrix.block(place);
            // `at ^ (N / 2)` pairs each angle with its price, so the susceptance goes in the off-diagonal quarters.
            (0..N).for_each(|at| block[at][at ^ (N / 2)] -= susceptance);
        }
        for (unit, inverse) in system.units.iter().zip(&self.inverse_curvatures).filter(|(unit, _)| unit.node != ground)
        {
            inverse.add_to(self.matrix.block(self.matrix.place(unit.node, unit.node)), N / 2, -1.0);
        }
        for &(place, quantity, factor) in &self.line_terms {
            of_quantities[quantity].add_to(self.matrix.block(place), 0, factor);
        }
        self.matrix.factorise();
        self.per_price = [Affine::new(1.0, 0.0), Affine::new(0.0, 1.0)].map(|price| {
            let mut forces = vec![Affine::ZERO; curvatures.len()];
            if N == 2 && price.nominal == 0.0 {
                return forces;
            }
            forces[..of_units.len()].fill(price);
            self.solve_without_balance(&forces)
        });
    }

    /// By site, the step under `forces`.
    pub fn solve(&self, forces: &[Affine]) -> Vec<Affine> {
        let (system, units) = (self.system, self.system.units.len());
        let mut steps = self.solve_without_balance(forces);
        // An island's generation involves all its units, so its price is found apart, from two equations.
        let mut prices = vec![Affine::ZERO; system.islands.len()];
        for (at, quantity) in self.quantities.iter().enumerate() {
            if let Quantity::Generation { island } = quantity {
                let (site, curvature) = (units + at, &self.curvatures[at]);
                let first = Affine::new(1.0, 0.0) - curvature.times(self.per_price[0][site]);
                let second = Affine::new(0.0, 1.0) - curvature.times(self.per_price[1][site]);
                let wanted = curvature.times(steps[site]) + forces[site];
                prices[*island] = Affine::new(wanted.cross(second), first.cross(wanted)) * first.cross(second).recip();
            }
        }
        let islands = system
            .units
            .iter()
            .map(|unit| unit.island)
            .chain(self.quantities.iter().map(|quantity| quantity.island(system)));
        for (site, (step, island)) in steps.iter_mut().zip(islands).enumerate() {
            *step +=
                self.per_price[0][site] * prices[island].nominal + self.per_price[1][site] * prices[island].response;
        }
        steps
    }

    /// The same as if an island's generation had neither curvature nor force.
    fn solve_without_balance(&self, forces: &[Affine]) -> Vec<Affine> {
        let system = self.system;
        let (on_units, on_quantities) = forces.split_at(system.units.len());
        let mut by_node = vec![[0.0; N]; system.network.ground() + 1];
        let mut add = |node: usize, offset: usize, value: Affine| add_half(&mut by_node[node], offset, value);
        let units = || system.units.iter().zip(&self.inverse_curvatures).zip(on_units);
        units().for_each(|((unit, inverse), &force)| add(unit.node, N / 2, inverse.times(force)));
        for (&force, terms) in on_quantities.iter().zip(spans(&self.terms, &self.term_ends)) {
            terms.iter().for_each(|&(node, weight)| add(node, 0, force * -weight));
        }
        by_node[system.network.ground()] = [0.0; N];
        self.matrix.solve(&mut by_node);

        let part = |node: usize, offset: usize| half(&by_node[node], offset);
        let mut steps: Vec<Affine> =
            units().map(|((unit, inverse), &force)| -inverse.times(force + part(unit.node, N / 2))).collect();
        let mut generation = vec![Affine::ZERO; system.islands.len()];
        system.units.iter().zip(&steps).for_each(|(unit, &step)| generation[unit.island] += step);
        steps.extend(self.quantities.iter().zip(spans(&self.terms, &self.term_ends)).map(|(quantity, terms)| {
            match quantity {
                Quantity::Generation { island } => generation[*island],
                Quantity::DcLink(_) => unreachable!("this solver is given no DC line"),
                Quantity::Flow(_) => {
                    terms.iter().fold(Affine::ZERO, |sum, &(node, weight)| sum + part(node, 0) * weight)
                }
            }
        }));
        steps
    }
}
