//! What every solver offers.

use crate::Result;
use crate::dispatch::affine::Affine;
use crate::dispatch::program::Row;
use crate::dispatch::watch::Watch;

/// A solver is made from the units' blocks. It then takes coupling rows, and may take more after each solve.
pub(in crate::dispatch) trait Solver {
    fn add_row(&mut self, row: Row);

    /// An error means that the solver broke down or ran out of time, and says nothing about the problem.
    fn solve(&mut self, watch: &Watch) -> Result<Outcome>;
}

pub(in crate::dispatch) enum Outcome {
    Optimal(Answer),
    /// With the rows that cannot all hold, by their order of adding, if the solver can name them.
    Infeasible(Vec<usize>),
}

pub(in crate::dispatch) struct Answer {
    /// The primal values: by unit, its set-point and its participation factor.
    pub decisions: Vec<Affine>,
    /// The dual values: by row, in the order of adding.
    pub multipliers: Vec<f64>,
}
