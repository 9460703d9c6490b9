//! A dispatch with its certificate, as users get it. Rows of grid tables and of scenarios count from 1.

use super::{Method, Warning};
use serde::Serialize;

/// How a solve ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// A dispatch was found and checked.
    Optimal,
    /// No dispatch exists.
    Infeasible,
    /// A solver broke down or ran out of time, or tuning did not reach its target.
    #[default]
    Failed,
    /// The method cannot take on a problem of this size.
    Skipped,
}

impl Status {
    pub(crate) const ALL: [Self; 4] = [Self::Optimal, Self::Infeasible, Self::Skipped, Self::Failed];

    /// The name in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Infeasible => "infeasible",
            Self::Failed => "failed",
            Self::Skipped => "skipped",
        }
    }
}

/// The result of a solve. What does not apply is `None`.
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct Solution {
    /// How the solve ended.
    pub status: Status,
    /// Why there is no dispatch.
    pub reason: Option<String>,
    /// The method used.
    pub method: Method,
    /// The number of scenarios.
    pub scenarios: usize,
    /// The certificate holds with confidence 1 − β.
    pub beta: f64,
    /// The cost of generation at the set-points, in $/h.
    pub cost: Option<f64>,
    /// The cost of the dispatch for the forecast alone.
    pub deterministic_cost: Option<f64>,
    /// `cost` less `deterministic_cost`.
    pub uncertainty_cost: Option<f64>,
    /// The number of support, overloading and discarded scenarios.
    pub solution_complexity: Option<usize>,
    /// The number of scenarios that fix the hull or the box, and of those discarded.
    pub compression_complexity: Option<usize>,
    /// Bounds on the chance that a new error breaks a limit.
    pub solution_risk: Option<[f64; 2]>,
    /// Bounds on the chance that a new error falls outside the hull or the box.
    pub compression_risk: Option<[f64; 2]>,
    /// The scenarios that give this dispatch, alone or with the `overloading_scenarios`. None of them is idle.
    pub support: Option<Vec<usize>>,
    /// Those among them without which the objective falls: the paper's Definition 1.
    pub cost_support: Option<Vec<usize>>,
    /// Whether `support` holds scenarios that another could replace.
    pub degenerate: Option<bool>,
    /// Whether counting support ran out of steps. `support` then still gives this dispatch, but may hold idle
    /// scenarios, so the upper bound on the risk is valid and may be higher than it need be.
    pub complexity_is_bound: Option<bool>,
    /// Whether some scenario occurs twice.
    pub repeated_scenarios: Option<bool>,
    /// The scenarios removed by `discard_rounds`.
    pub discarded: Option<Vec<usize>>,
    /// Each dispatchable unit in service.
    pub units: Option<Vec<UnitDispatch>>,
    /// Each bus in service.
    pub prices: Option<Vec<BusPrice>>,
    /// The line limits that bind, dearest first.
    pub binding_lines: Option<Vec<LineLimit>>,
    /// The line limits that make the problem infeasible, or else the soft ones that are passed. The worst is first.
    pub overloaded_lines: Option<Vec<LineLimit>>,
    /// Which outages were enforced, if the case asks for any.
    pub outages: Option<OutageSummary>,
    /// Where the time went.
    pub seconds: Seconds,
    /// The mean over the scenarios of the cost once the units have answered the error, in $/h.
    pub expected_cost: Option<f64>,
    /// The N of the certificate: `scenarios`, with a record that is there twice counted once.
    pub distinct_scenarios: Option<usize>,
    /// The lag-1 rank correlation of recorded scenarios, in the region or the total where it is strongest.
    pub serial_correlation: Option<f64>,
    /// Reasons to distrust the dispatch or its certificate.
    pub warnings: Vec<Warning>,
    /// What reading the case and the scenarios had to say, and what is odd in the errors.
    pub notes: Vec<String>,
    /// The sum of `cost`, `reserve_cost` and `penalty_cost`.
    pub objective: Option<f64>,
    /// The objective of the dispatch for the forecast alone.
    pub deterministic_objective: Option<f64>,
    /// What the units' reserves cost, in $/h.
    pub reserve_cost: Option<f64>,
    /// What overloads, curtailment and shortage cost, in $/h.
    pub penalty_cost: Option<f64>,
    /// The part of that which is for overloads.
    pub overload_cost: Option<f64>,
    /// The output that the farms give up at the forecast.
    pub curtailed_mw: Option<f64>,
    /// The load that is shed at the forecast.
    pub shed_mw: Option<f64>,
    /// Each farm, if curtailment has a price.
    pub curtailment: Option<Vec<Curtailment>>,
    /// Each bus that sheds load, if shortage has a price.
    pub shedding: Option<Vec<Shedding>>,
    /// Each DC line in service, if the case dispatches them.
    pub dc_lines: Option<Vec<DcFlow>>,
    /// The scenarios that overload a line, if overloads have a price.
    pub overloading_scenarios: Option<Vec<usize>>,
    /// The user's own method, as `FILE.py:FUNCTION`.
    pub function: Option<String>,
    /// How many scenarios that function keeps, if it is a compression.
    pub kept_scenarios: Option<usize>,
    /// How many of the sample's own scenarios violate the dispatch of that function.
    pub violated_scenarios: Option<usize>,
    #[serde(skip)]
    pub(crate) details: Details,
}

/// What only result columns and tables show.
#[derive(Debug, Clone, Default)]
pub(crate) struct Details {
    /// The scenarios that the dispatch solved without them violates.
    pub support_count: Option<usize>,
    pub key_lines: Option<usize>,
    /// At the solution complexity, or else the compression complexity.
    pub bounds: Option<crate::risk::Bounds>,
    /// By branch, the flow at the forecast.
    pub flows: Vec<f64>,
    /// At the forecast or under any error that the dispatch is made for.
    pub most_shed_mw: f64,
    pub overloads: Vec<Overload>,
    /// In the user's own function.
    pub function_seconds: Option<f64>,
}

/// A soft line's overload in one scenario.
#[derive(Debug, Clone)]
pub(crate) struct Overload {
    pub row: usize,
    pub outage: Option<usize>,
    /// None at the forecast, in a solve without scenarios.
    pub scenario: Option<usize>,
    pub rating_mw: f64,
    pub mw: f64,
}

impl Solution {
    /// The upper bound on the chance that a new error breaks a limit, whichever kind of risk gives it.
    pub fn certified_risk(&self) -> Option<f64> {
        self.solution_risk.or(self.compression_risk).map(|[_, upper]| upper)
    }

    /// A user's function goes by its file and name.
    pub(crate) fn method_name(&self) -> &str {
        self.function.as_deref().unwrap_or(self.method.name())
    }

    /// The reserves of all units, up and down, if reserves have a price.
    pub(crate) fn reserves_mw(&self) -> Option<[f64; 2]> {
        let add =
            |[up, down]: [f64; 2], unit: &UnitDispatch| Some([up + unit.reserve_up_mw?, down + unit.reserve_down_mw?]);
        self.units.as_ref().filter(|units| !units.is_empty())?.iter().try_fold([0.0; 2], add)
    }

    /// Whether one of the `warnings` says that the certificate may not hold.
    pub fn certificate_in_doubt(&self) -> bool {
        self.warnings.iter().any(|warning| warning.kind.doubts_certificate())
    }
}

/// A unit produces `dispatch_mw − participation × total error`.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct UnitDispatch {
    /// The row of the grid's unit table.
    pub row: usize,
    /// The bus's number.
    pub bus: u64,
    /// The set-point.
    pub dispatch_mw: f64,
    /// The share of its island's total error that the unit takes up.
    pub participation: f64,
    /// The MW by which it must be ready to rise, if reserves have a price.
    pub reserve_up_mw: Option<f64>,
    /// The MW by which it must be ready to fall.
    pub reserve_down_mw: Option<f64>,
}

/// A farm gives up `curtailed_mw + participation × total error`.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Curtailment {
    /// The name of its region.
    pub region: String,
    /// The row of the grid's unit table, unless the case adds the farm.
    pub row: Option<usize>,
    /// The bus's number.
    pub bus: u64,
    /// What it could produce.
    pub forecast_mw: f64,
    /// What it gives up at the forecast.
    pub curtailed_mw: f64,
    /// The share of its island's total error that the farm takes up.
    pub participation: f64,
}

/// A bus sheds `shed_mw − participation × total error`.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Shedding {
    /// The bus's number.
    pub bus: u64,
    /// Its forecast load.
    pub load_mw: f64,
    /// What it sheds at the forecast.
    pub shed_mw: f64,
    /// The share of its island's total error that shedding here takes up.
    pub participation: f64,
}

/// The set-point of a DC line. A flow against its direction is negative.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct DcFlow {
    /// The row of the grid's table of DC lines.
    pub row: usize,
    /// The number of the bus at its start.
    pub from_bus: u64,
    /// The number of the bus at its end.
    pub to_bus: u64,
    /// What it draws at its start.
    pub sent_mw: f64,
    /// What it delivers at its end.
    pub received_mw: f64,
}

/// A locational marginal price in $/MWh. An island in which no unit can move has none.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct BusPrice {
    /// The bus's number.
    pub bus: u64,
    /// What 1 MW more load here adds to the objective.
    pub price: Option<f64>,
    /// The price at the island's reference bus.
    pub energy: Option<f64>,
    /// The rest.
    pub congestion: Option<f64>,
}

/// A branch's limit, in the whole grid or after one outage.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LineLimit {
    /// The row of the grid's branch table.
    pub row: usize,
    /// The number of the bus at its start.
    pub from_bus: u64,
    /// The number of the bus at its end.
    pub to_bus: u64,
    /// The row of the branch that is out.
    pub outage: Option<usize>,
    /// The limit.
    pub rating_mw: f64,
    /// The scenarios in which it is reached.
    pub scenarios: Vec<usize>,
    /// What 1 MW more of rating would save, in $/MWh.
    pub shadow_price: Option<f64>,
    /// The MW of rating that it lacks.
    pub lacking_mw: Option<f64>,
}

/// The outages of a case.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct OutageSummary {
    /// How many the dispatch must survive.
    pub checked: usize,
    /// The rows of the branches skipped because their loss splits the grid.
    pub splitting: Vec<usize>,
    /// The rows of the branches dropped because no dispatch survives their loss.
    pub dropped: Vec<usize>,
}

/// Together these cover all the work.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Seconds {
    /// Reading files and drawing scenarios.
    pub load: f64,
    /// Finding the hull, the box or the outer scenarios.
    pub compress: f64,
    /// Factorising the grid, choosing key lines and writing rows.
    pub formulate: f64,
    /// Solving, with the tie-break and the prices.
    pub solve: f64,
    /// Counting support, the degeneracy check, the bounds, the expected cost and the checks of the sample.
    pub support: f64,
}

impl Seconds {
    /// All but `load`.
    pub fn certified(&self) -> f64 {
        self.compress + self.formulate + self.solve + self.support
    }
}
