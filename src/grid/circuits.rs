//! Rows that stand for several equal circuits in parallel.

use super::Grid;
use crate::input::listed;

impl Grid {
    /// A copy with a row for each circuit, so that an outage takes only one of them; `None` if each has one already.
    /// The first circuit keeps the row, and the others follow all other branches.
    pub(crate) fn with_circuits_apart(&self) -> Option<Self> {
        let parallel: Vec<_> = self.parallel.iter().filter(|(branch, _)| self.branches[*branch].in_service).collect();
        if parallel.is_empty() {
            return None;
        }
        let mut grid = Self { parallel: Vec::new(), ..self.clone() };
        for &&(index, circuits) in &parallel {
            let branch = &mut grid.branches[index];
            branch.reactance *= circuits as f64;
            branch.rating_mw /= circuits as f64;
            branch.emergency_mw /= circuits as f64;
            let circuit = branch.clone();
            grid.branches.extend(std::iter::repeat_n(circuit, circuits - 1));
        }
        let rows = listed(&parallel.iter().map(|(index, _)| index + 1).collect::<Vec<_>>());
        let first_new = self.branches.len() + 1;
        grid.note(format!(
            "an outage takes one of the `parallel` circuits of branch row {rows}; the others have \
             rows from {first_new} on"
        ));
        Some(grid)
    }
}
