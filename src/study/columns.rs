//! The result columns of a trial.

use super::Outturn;
use super::trial::Outcome;
use super::validation::Validation;
use serde_json::Value;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ColumnKind {
    Integer,
    Number,
    Text,
    Flag,
}

pub(crate) struct Column {
    pub name: &'static str,
    pub kind: ColumnKind,
    /// For an axis, with the unit.
    pub label: &'static str,
    value: fn(&Outcome) -> Value,
}

impl Outcome {
    /// In the order of [`COLUMNS`]; null where a column does not apply.
    pub(crate) fn columns(&self) -> Vec<(&'static str, Value)> {
        COLUMNS.iter().map(|column| (column.name, (column.value)(self))).collect()
    }

    fn validated<T: Into<Value>>(&self, value: fn(&Validation) -> T) -> Value {
        self.validation.as_ref().map(value).into()
    }

    fn realised<T: Into<Value>>(&self, value: fn(&Outturn) -> T) -> Value {
        self.outturn.as_ref().map(value).into()
    }

    /// One on each line.
    fn warnings_in_words(&self) -> Option<String> {
        let messages: Vec<&str> = self.solution.warnings.iter().map(|warning| warning.message.as_str()).collect();
        (!messages.is_empty()).then(|| messages.join("\n"))
    }

    /// What uncertainty adds to the objective.
    pub(crate) fn uncertainty_objective(&self) -> Option<f64> {
        Some(self.solution.objective? - self.solution.deterministic_objective?)
    }

    /// The least, the mean and the greatest price over the buses.
    pub(crate) fn price_range(&self) -> Option<[f64; 3]> {
        let prices = || self.solution.prices.iter().flatten().filter_map(|bus| bus.price);
        let mean = prices().sum::<f64>() / prices().count() as f64;
        Some([prices().reduce(f64::min)?, mean, prices().reduce(f64::max)?])
    }
}

macro_rules! columns {
    ($($name:literal, $kind:ident, $label:literal, |$outcome:ident| $value:expr;)*) => {
        &[$(Column { name: $name, kind: ColumnKind::$kind, label: $label, value: |$outcome| $value.into() }),*]
    };
}

pub(crate) const COLUMNS: &[Column] = columns! {
    "status", Text, "Status", |o| o.solution.status.name();
    "reason", Text, "Reason", |o| o.solution.reason.as_deref();
    "cost", Number, "Cost ($/h)", |o| o.solution.cost;
    "deterministic_cost", Number, "Deterministic cost ($/h)", |o| o.solution.deterministic_cost;
    "uncertainty_cost", Number, "Cost of uncertainty ($/h)", |o| o.solution.uncertainty_cost;
    "solution_complexity", Integer, "Solution complexity (scenarios)", |o| o.solution.solution_complexity;
    "support_count", Integer, "Support scenarios", |o| o.solution.details.support_count;
    "cost_complexity", Integer, "Scenarios that raise the cost", |o| o.solution.cost_support.as_ref().map(Vec::len);
    "degenerate", Flag, "Degenerate", |o| o.solution.degenerate;
    "complexity_is_bound", Flag, "Complexity is only a bound", |o| o.solution.complexity_is_bound;
    "discarded", Integer, "Discarded scenarios", |o| o.solution.discarded.as_ref().map(Vec::len);
    "compression_complexity", Integer, "Compression complexity (scenarios)", |o| o.solution.compression_complexity;
    "solution_risk_lower", Number, "Solution risk, lower bound", |o| o.solution.solution_risk.map(|risk| risk[0]);
    "solution_risk_upper", Number, "Solution risk, upper bound", |o| o.solution.solution_risk.map(|risk| risk[1]);
    "compression_risk_lower", Number, "Compression risk, lower bound",
        |o| o.solution.compression_risk.map(|risk| risk[0]);
    "compression_risk_upper", Number, "Compression risk, upper bound",
        |o| o.solution.compression_risk.map(|risk| risk[1]);
    "certified_risk", Number, "Certified risk (probability)", |o| o.solution.certified_risk();
    "wait_and_judge_risk", Number, "Wait-and-judge bound", |o| o.solution.details.bounds.map(|all| all.wait_and_judge);
    "a_priori_risk", Number, "A priori bound", |o| o.solution.details.bounds.and_then(|all| all.a_priori);
    "key_lines", Integer, "Key lines", |o| o.solution.details.key_lines;
    "binding_lines", Integer, "Binding lines", |o| o.solution.binding_lines.as_ref().map(Vec::len);
    "outages_checked", Integer, "Outages checked", |o| o.solution.outages.as_ref().map(|all| all.checked);
    "outages_dropped", Integer, "Outages dropped", |o| o.solution.outages.as_ref().map(|all| all.dropped.len());
    "price_min", Number, "Lowest price ($/MWh)", |o| o.price_range().map(|range| range[0]);
    "price_mean", Number, "Mean price ($/MWh)", |o| o.price_range().map(|range| range[1]);
    "price_max", Number, "Highest price ($/MWh)", |o| o.price_range().map(|range| range[2]);
    "scenarios_used", Integer, "Scenarios used", |o| o.solution.scenarios;
    "tuning_rounds", Integer, "Tuning rounds", |o| Some(o.rounds.len()).filter(|&rounds| rounds > 0);
    "validation_samples", Integer, "Fresh draws", |o| o.validated(|v| v.samples);
    "violation_rate", Number, "Violation rate (share of fresh draws)", |o| o.validated(|v| v.violation_rate);
    "violation_rate_lower", Number, "Violation rate, lower 95 % limit", |o| o.validated(|v| v.violation_interval[0]);
    "violation_rate_upper", Number, "Violation rate, upper 95 % limit", |o| o.validated(|v| v.violation_interval[1]);
    "line_violation_rate", Number, "Violation rate of lines", |o| o.validated(|v| v.line_violation_rate);
    "unit_violation_rate", Number, "Violation rate of unit limits", |o| o.validated(|v| v.unit_violation_rate);
    "ramp_violation_rate", Number, "Violation rate of ramp limits", |o| o.validated(|v| v.ramp_violation_rate);
    "most_violated_lines", Text, "Lines most often violated", |o| o.validated(Validation::lines_in_words);
    "escape_rate", Number, "Escape rate (share of fresh draws)", |o| o.validated(|v| v.escape_rate);
    "escape_rate_lower", Number, "Escape rate, lower 95 % limit",
        |o| o.validated(|v| v.escape_interval.map(|ends| ends[0]));
    "escape_rate_upper", Number, "Escape rate, upper 95 % limit",
        |o| o.validated(|v| v.escape_interval.map(|ends| ends[1]));
    "outside_bounds", Flag, "Outside its bounds", |o| o.validated(|v| v.outside_bounds);
    "contradicts_certificate", Flag, "Contradicts its certificate", |o| o.validated(|v| v.contradicts_certificate);
    "seconds_load", Number, "Drawing time (s)", |o| o.solution.seconds.load;
    "seconds_compress", Number, "Compression time (s)", |o| o.solution.seconds.compress;
    "seconds_formulate", Number, "Formulation time (s)", |o| o.solution.seconds.formulate;
    "seconds_solve", Number, "Solving time (s)", |o| o.solution.seconds.solve;
    "seconds_support", Number, "Support time (s)", |o| o.solution.seconds.support;
    "seconds_total", Number, "Time to a certified dispatch (s)", |o| o.solution.seconds.certified();
    "seconds_validate", Number, "Validation time (s)", |o| o.validated(|v| v.seconds + v.seconds_drawing);
    "expected_cost", Number, "Expected cost ($/h)", |o| o.solution.expected_cost;
    "distinct_scenarios", Integer, "Distinct scenarios", |o| o.solution.distinct_scenarios;
    "serial_correlation", Number, "Lag-1 correlation of the scenarios", |o| o.solution.serial_correlation;
    "certificate_in_doubt", Flag, "Certificate in doubt",
        |o| o.solution.certified_risk().map(|_| o.solution.certificate_in_doubt());
    "warnings", Text, "Warnings", |o| o.warnings_in_words();
    "objective", Number, "Objective ($/h)", |o| o.solution.objective;
    "deterministic_objective", Number, "Objective for the forecast alone ($/h)", |o| o.solution.deterministic_objective;
    "uncertainty_objective", Number, "Objective less that for the forecast ($/h)", |o| o.uncertainty_objective();
    "reserve_cost", Number, "Cost of reserves ($/h)", |o| o.solution.reserve_cost;
    "penalty_cost", Number, "Penalties ($/h)", |o| o.solution.penalty_cost;
    "overload_cost", Number, "Cost of overloads ($/h)", |o| o.solution.overload_cost;
    "reserve_up_mw", Number, "Upward reserves (MW)", |o| o.solution.reserves_mw().map(|both| both[0]);
    "reserve_down_mw", Number, "Downward reserves (MW)", |o| o.solution.reserves_mw().map(|both| both[1]);
    "curtailed_mw", Number, "Curtailment (MW)", |o| o.solution.curtailed_mw;
    "shed_mw", Number, "Load shed (MW)", |o| o.solution.shed_mw;
    "overloading_scenarios", Integer, "Scenarios that overload a line",
        |o| o.solution.overloading_scenarios.as_ref().map(Vec::len);
    "reserve_violation_rate", Number, "Violation rate of reserves", |o| o.validated(|v| v.reserve_violation_rate);
    "untried", Text, "Why it was not tried", |o| o.interval.as_ref().and_then(|interval| interval.untried);
    "load_mw", Number, "Load (MW)", |o| o.interval.as_ref().and_then(|interval| interval.load_mw);
    "forecast_mw", Number, "Forecast of the farms (MW)",
        |o| o.interval.as_ref().and_then(|interval| interval.forecast_mw);
    "error_mw", Number, "Real error (MW)", |o| o.realised(|r| r.error_mw);
    "covered_low_mw", Number, "Least error covered (MW)", |o| o.realised(|r| r.covered_low_mw);
    "covered_high_mw", Number, "Greatest error covered (MW)", |o| o.realised(|r| r.covered_high_mw);
    "violated", Flag, "Violated by the real error", |o| o.realised(|r| r.violated);
    "overload_mw", Number, "Overload of lines (MW)", |o| o.realised(|r| r.overload_mw);
    "output_excess_mw", Number, "Output beyond its limits (MW)", |o| o.realised(|r| r.output_excess_mw);
    "ramp_excess_mw", Number, "Ramping beyond its limits (MW)", |o| o.realised(|r| r.ramp_excess_mw);
    "reserve_excess_mw", Number, "Response beyond the reserves (MW)", |o| o.realised(|r| r.reserve_excess_mw);
    "worst_line", Text, "Line overloaded most", |o| o.realised(|r| r.worst_line.clone());
    "realised_cost", Number, "Realised cost ($/h)", |o| o.realised(|r| r.realised_cost);
    "realised_curtailed_mw", Number, "Realised curtailment (MW)", |o| o.realised(|r| r.realised_curtailed_mw);
    "realised_shed_mw", Number, "Realised shedding (MW)", |o| o.realised(|r| r.realised_shed_mw);
    "kept_scenarios", Integer, "Scenarios kept", |o| o.solution.kept_scenarios;
    "violated_scenarios", Integer, "Scenarios violated", |o| o.solution.violated_scenarios;
    "seconds_function", Number, "Time in the function (s)", |o| o.solution.details.function_seconds;
};
