//! The theory against Monte Carlo. Every test is seeded, so its outcome never changes.

use crate::support::{Project, assert_close};
use crate::sweep_support::cells;

/// A ring of three buses with three quadratic units, none near a limit, and a farm at each of two buses.
fn ring(rating: f64, keys: &str) -> Project {
    let project = Project::new();
    let units = [(1, 0.02, 10), (2, 0.03, 20), (3, 0.05, 20)];
    let table = |name: &str, rows: [String; 3]| format!("mpc.{name} = [\n{};\n];\n", rows.join(";\n"));
    let grid = [
        table(
            "bus",
            [(1, 3, 0), (2, 1, 300), (3, 1, 800)]
                .map(|(bus, kind, load)| format!("{bus} {kind} {load} 0 0 0 1 1 0 230 1 1.1 0.9")),
        ),
        table("gen", units.map(|(bus, ..)| format!("{bus} 0 0 0 0 1 100 1 {} 0", 600 + 200 * bus))),
        table(
            "branch",
            [(1, 2, 0.0), (1, 3, rating), (2, 3, 0.0)]
                .map(|(from, to, mw)| format!("{from} {to} 0 0.1 0 {mw} 0 0 0 0 1 -360 360")),
        ),
        table("gencost", units.map(|(_, quadratic, slope)| format!("2 0 0 3 {quadratic} {slope} 0"))),
    ];
    project.write("ring.m", format!("function mpc = ring\nmpc.version = '2';\nmpc.baseMVA = 100;\n{}", grid.concat()));
    let region = |bus| format!("[[region]]\nname = 'at {bus}'\nfarms = [{{ bus = {bus}, capacity_mw = 200 }}]\n");
    let errors = "errors = { kind = 'normal', sd = 0.1 }";
    project
        .write("ring.toml", format!("grid = 'ring.m'\nforecast = 0.5\n{errors}\n{keys}\n{}{}", region(1), region(3)));
    project
}

/// Runs a sweep over the ring, and gives a way to read a column of it.
fn sweep(project: &Project, top: &str, axes: &str, draws: usize) -> impl Fn(&str) -> Vec<f64> + use<> {
    project.write(
        "sweep.toml",
        format!("{top}\n[sweep]\ncase = ['ring.toml']\n{axes}\n[validation]\nsamples = {draws}\n"),
    );
    project.run(&["run", "sweep.toml", "--out", "out"]).succeeds();
    let cells = cells(project, "out");
    move |name| {
        let number = |value: &serde_json::Value| value.as_f64().or(value.as_bool().map(f64::from));
        cells.iter().map(|row| number(&row[name]).unwrap_or_else(|| panic!("{name} has a gap"))).collect()
    }
}

/// The mean and its standard error.
fn mean(values: &[f64]) -> (f64, f64) {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    (mean, (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / count).sqrt() / count.sqrt())
}

/// Mean rate at N scenarios × (N + 1) = mean complexity at N + 1. Returns that complexity.
#[track_caller]
fn assert_identity(project: &Project, method: &str, rate: &str, complexity: &str) -> f64 {
    assert_identity_on(project, |_| format!("method = ['{method}']"), rate, complexity)
}

/// The same with more axes, which may depend on the number of scenarios.
#[track_caller]
fn assert_identity_on(project: &Project, axes: impl Fn(usize) -> String, rate: &str, complexity: &str) -> f64 {
    let at = |scenarios| {
        sweep(project, "repetitions = 600", &format!("{}\nscenarios = [{scenarios}]", axes(scenarios)), 2000)
    };
    let ((rate, rate_error), (complexity, error)) = (mean(&at(19)(rate)), mean(&at(20)(complexity)));
    let allowed = 3.5 * (20.0 * rate_error).hypot(error);
    assert!((20.0 * rate - complexity).abs() < allowed, "{} against {complexity} ± {allowed}", 20.0 * rate);
    assert!(allowed < 0.5, "the test could not see a miscount of one");
    complexity
}

#[test]
fn violations_match_the_support_on_a_congested_grid() {
    let complexity = assert_identity(&ring(300.0, ""), "line-hull", "violation_rate", "solution_complexity");
    assert!(complexity > 1.0);
}

#[test]
fn violations_match_the_complexity_with_reserves() {
    let project = ring(300.0, "reserve_price = [1, 2, 3]");
    // Both extreme errors size the reserves, and the line adds its own.
    assert!(assert_identity(&project, "line-hull", "violation_rate", "solution_complexity") > 2.5);
}

#[test]
fn violations_match_the_complexity_with_curtailment() {
    // The line is too small for the farm behind it, so that farm is curtailed down to its worst scenarios.
    let project = ring(30.0, "curtailment_price = 1\nload_scale = 0.25");
    let curtailed = sweep(&project, "repetitions = 5", "scenarios = [20]", 1)("curtailed_mw");
    assert!(curtailed.iter().all(|&mw| mw > 1.0), "{curtailed:?}");
    assert!(assert_identity(&project, "line-hull", "violation_rate", "solution_complexity") > 1.0);
}

#[test]
fn with_soft_lines_the_support_alone_would_miss_most_violations() {
    let project = ring(300.0, "overload_price = 150");
    // The identity compares samples in which one scenario's overload has the same price.
    let same_price = |scenarios: usize| format!("overload_price = [{}]", 7.5 * scenarios as f64);
    let complexity = assert_identity_on(&project, same_price, "violation_rate", "solution_complexity");
    let column = sweep(&project, "repetitions = 100", "scenarios = [200]", 5000);
    let (rates, counted) = (column("violation_rate"), column("certified_risk"));
    let of_support = column("support_count")
        .into_iter()
        .map(|count| scedlab::risk::bounds(200, count as usize, 1e-3).unwrap().upper);
    let failures = |bounds: Vec<f64>| rates.iter().zip(bounds).filter(|(rate, bound)| *rate > bound).count();
    assert!(complexity > 4.0 && failures(counted) == 0, "{complexity}");
    assert!(failures(of_support.collect()) > 90);
}

#[test]
fn violations_match_the_support_when_only_ramps_bind() {
    // The tie-break wants 27 % of the error on the first unit, which the ramps of a typical sample forbid.
    let project = ring(0.0, "");
    let grid = project.read("ring.m").replace("1 800 0;", "1 800 0 0 0 0 0 0 0 0 2;");
    project.write(
        "ring.m",
        grid.replace("1 1000 0;", "1 1000 0 0 0 0 0 0 0 0 0;").replace("1 1200 0;", "1 1200 0 0 0 0 0 0 0 0 0;"),
    );
    assert_eq!(assert_identity(&project, "line-hull", "ramp_violation_rate", "solution_complexity"), 1.0);
    let found = project.run(&["solve", "ring.toml", "--json"]).succeeds().json();
    assert_eq!((found["cost_support"].as_array().unwrap().len(), found["support"].as_array().unwrap().len()), (0, 1));
}

#[test]
fn escapes_match_the_vertices_of_the_hull_and_the_faces_of_the_box() {
    let project = ring(300.0, "");
    assert!(assert_identity(&project, "hull", "escape_rate", "compression_complexity") > 6.0);
    assert!(assert_identity(&project, "box", "escape_rate", "compression_complexity") > 3.0);
}

#[test]
fn tuned_dispatches_pass_their_target_less_often_than_beta() {
    let column = sweep(&ring(300.0, ""), "repetitions = 1000\nbeta = 0.2", "target_risk = [0.1]", 5000);
    assert!(column("certified_risk").iter().all(|&risk| risk <= 0.1));
    let passing = column("violation_rate").iter().filter(|&&rate| rate > 0.1).count();
    assert!(passing <= 200, "{passing} of 1000");
    assert!(mean(&column("violation_rate")).0 > 0.01, "the sample is needlessly large");
}

#[test]
fn tuning_shows_rounds_that_share_beta() {
    let project = ring(300.0, "discard_rounds = 1");
    let found = project.run(&["tune", "ring.toml", "--risk", "0.02", "--beta", "0.012", "--json"]).succeeds().json();
    let rounds = found["rounds"].as_array().unwrap();
    let (last, earlier) = rounds.split_last().unwrap();
    assert!(!earlier.is_empty() && earlier.iter().all(|round| round["certified_risk"].as_f64() > Some(0.02)));
    assert_eq!((&last["scenarios"], &last["cost"]), (&found["scenarios"], &found["cost"]));
    let [scenarios, complexity] = ["scenarios", "solution_complexity"].map(|key| found[key].as_u64().unwrap() as usize);
    let upper = scedlab::risk::bounds(scenarios, complexity, 0.001).unwrap().upper;
    assert!(upper <= 0.02);
    assert_close(found["solution_risk"][1].as_f64().unwrap(), upper, 1e-9);
    let direct = project.run(&["solve", "ring.toml", "--scenarios", &scenarios.to_string(), "--json"]).json();
    assert_eq!(direct["support"], found["support"]);
    project.run(&["tune", "ring.toml", "--risk", "2"]).refuses(&["above 0 and below 1"]);
    project.run(&["tune", "ring.toml", "--risk", "0.1", "--method", "gaussian"]).refuses(&["no certificate"]);
}

#[test]
fn discarding_lowers_the_cost_and_keeps_its_upper_bound() {
    let project = ring(300.0, "");
    let at = |rounds| {
        sweep(
            &project,
            "repetitions = 200\nbeta = 0.05",
            &format!("scenarios = [300]\ndiscard_rounds = [{rounds}]"),
            5000,
        )
    };
    let (plain, discarding) = (at(0), at(5));
    assert!(plain("cost").iter().zip(discarding("cost")).all(|(plain, discarding)| discarding < *plain));
    assert!(discarding("solution_risk_lower").iter().all(|&lower| lower == 0.0));
    let (discarded, support) = (discarding("discarded"), discarding("support_count"));
    assert!(discarded.iter().zip(support).map(|(a, b)| a + b).eq(discarding("solution_complexity")));
    let (rates, bounds) = (discarding("violation_rate"), discarding("solution_risk_upper"));
    assert!(rates.iter().zip(bounds).filter(|(rate, bound)| *rate > bound).count() <= 10);
    assert!(mean(&rates).0 > 3.0 * mean(&plain("violation_rate")).0);
}

#[test]
fn the_gaussian_baseline_meets_its_risk_on_the_one_limit_that_binds() {
    let project = ring(300.0, "gaussian_risk = 0.05\nparticipation = 'nonnegative'");
    let arguments = ["solve", "ring.toml", "--scenarios", "200000", "--validate", "400000", "--json", "--method"];
    let found = project.run(&[&arguments[..], &["gaussian"]].concat()).succeeds().json();
    assert_close(found["validation"]["line_violation_rate"].as_f64().unwrap(), 0.05, 0.002);
    assert!(found["solution_risk"].is_null() && found["validation"]["contradicts_certificate"].is_null());

    // On its limit at the forecast, the line is overloaded by every other error.
    let found = project.run(&[&arguments[..], &["deterministic"]].concat()).succeeds().json();
    assert_close(found["validation"]["violation_rate"].as_f64().unwrap(), 0.5, 0.003);
    assert_close(found["units"][0]["participation"].as_f64().unwrap(), 800.0 / 3000.0, 1e-12);
    assert_eq!(found["validation"]["most_violated_lines"][0]["row"], 2);
}
