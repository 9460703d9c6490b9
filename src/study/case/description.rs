//! What a program may learn of a case: its size, its regions, and its problem as arrays.

use std::fmt;

use super::{Case, Region};
use crate::dispatch::Watch;
use crate::input::counted;
use crate::study::available_memory;
use crate::study::session::Session;
use crate::{Column, Matrix, Result, Table};

impl Case {
    /// The columns `region`, `kind` and `forecast_mw`, and `error_mw`: what an error of 1 adds to the total error.
    pub fn regions(&self) -> Table {
        let texts =
            |text: fn(&Region) -> &str| Column::Texts(self.regions.iter().map(|it| Some(text(it).into())).collect());
        let numbers = |mw: &dyn Fn(&Region) -> f64| Column::Numbers(self.regions.iter().map(mw).collect());
        let load_mw = |region: &Region| region.load_buses.iter().map(|&bus| self.load_mw(bus)).sum::<f64>();
        let columns = [
            ("region", texts(|region| &region.name)),
            ("kind", texts(|region| region.kind.name())),
            ("forecast_mw", numbers(&|region| region.forecast_mw() + load_mw(region))),
            ("error_mw", numbers(&|region| self.error_mw(region))),
        ];
        Table::new("regions", columns.map(|(name, column)| (name.to_owned(), column)).into())
    }

    pub(crate) fn region_names(&self) -> Vec<String> {
        self.regions.iter().map(|region| region.name.clone()).collect()
    }

    /// The limits, costs and balances of the problem, and the regions' injections. Each [`Matrix`] has a name.
    pub fn matrices(&self) -> Result<Vec<Matrix>> {
        Session::with(self, Watch::default(), u64::MAX, |session| Ok(session.dispatcher.engine.matrices()))
    }

    /// The PTDFs and ratings of the branches in `rows`, or of all that have a rating. With an `outage`, they are those
    /// after the loss of the branch in that row.
    pub fn line_matrices(&self, rows: Option<&[usize]>, outage: Option<usize>) -> Result<Vec<Matrix>> {
        let of_lines =
            |session: &mut Session| session.dispatcher.engine.line_matrices(rows, outage, available_memory());
        Session::with(self, Watch::default(), u64::MAX, of_lines)
    }
}

/// Its name and its size.
impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let buses = counted(self.grid.buses.iter().filter(|bus| bus.in_service).count(), "bus", "buses");
        let branches = counted(self.grid.branches.iter().filter(|it| it.in_service).count(), "branch", "branches");
        let units = counted(self.units.len(), "dispatchable unit", "dispatchable units");
        write!(
            f,
            "{}: {buses}, {branches}, {units} and {}",
            self.name,
            counted(self.regions.len(), "region", "regions")
        )
    }
}
