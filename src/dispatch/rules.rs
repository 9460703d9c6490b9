//! The choices of a case that shape its optimisation model. Fields are named after their case keys.

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Rules {
    pub constant_cost: bool,
    pub load_scale: f64,
    /// Positive.
    pub line_scale: f64,
    pub participation: Participation,
    pub ramp: Ramp,
    pub outages: Outages,
    /// Multiplies the ratings that hold after an outage. Positive.
    pub emergency_scale: f64,
    /// Leave out the outages that no dispatch survives, each taken alone.
    pub drop_unsurvivable: bool,
    pub discard_rounds: usize,
    /// The risk that the `gaussian` method allows each single limit, above 0 and at most 0.5.
    pub gaussian_risk: f64,
}

impl Default for Rules {
    fn default() -> Self {
        Self {
            constant_cost: true,
            load_scale: 1.0,
            line_scale: 1.0,
            participation: Participation::Free,
            ramp: Ramp::Grid,
            outages: Outages::Listed(Vec::new()),
            emergency_scale: 1.0,
            drop_unsurvivable: false,
            discard_rounds: 0,
            gaussian_risk: 0.01,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Participation {
    Free,
    Nonnegative,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Ramp {
    Grid,
    /// A positive share of each unit's capacity.
    Share(f64),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Outages {
    /// Every branch whose loss leaves the grid in one piece.
    All,
    /// Indices into `Grid::branches`, each in service.
    Listed(Vec<usize>),
}
