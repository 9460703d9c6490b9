//! Cases that are hard for the solver: congested, at the edge of feasibility, or without limits on the units.

use crate::support::{Project, assert_close, shared};

/// Two buses and two like lines between them. The unit at the far end costs 10 $/MWh, and the one at the load 30.
fn twin_lines(limits: &str, rate_a: f64, rate_b: f64, keys: &str) -> Project {
    let line = format!("1 2 0 0.1 0 {rate_a} {rate_b} 0 0 0 1 -360 360");
    let grid = format!(
        "function mpc = twin\nmpc.version = '2';\nmpc.baseMVA = 100;\n\
         mpc.bus = [1 3 0 0 0 0 1 1 0 230 1 1.1 0.9; 2 1 300 0 0 0 1 1 0 230 1 1.1 0.9];\n\
         mpc.gen = [1 0 0 0 0 1 100 1 {limits}; 2 0 0 0 0 1 100 1 {limits}];\n\
         mpc.branch = [{line}; {line}];\nmpc.gencost = [2 0 0 2 10 0; 2 0 0 2 30 0];\n"
    );
    let project = Project::new();
    project.write("twin.m", grid).write("case.toml", format!("grid = 'twin.m'\n{keys}"));
    project
}

fn cost(project: &Project, options: &[&str]) -> f64 {
    project.run(&[&["solve", "case.toml", "--json"], options].concat()).succeeds().json()["cost"].as_f64().unwrap()
}

#[test]
fn after_an_outage_rate_b_holds_and_sets_the_cost() {
    // The cheap unit sends what one line may carry, or what both may in the intact grid if that is less.
    for (rate_b, scale, sent) in
        [(0.0, 1.0, 100.0), (130.0, 1.0, 130.0), (80.0, 1.0, 80.0), (130.0, 1.2, 156.0), (250.0, 1.0, 200.0)]
    {
        let project = twin_lines("400 0", 100.0, rate_b, &format!("outages = 'all'\nemergency_scale = {scale}"));
        assert_close(cost(&project, &[]), 10.0 * sent + 30.0 * (300.0 - sent), 1e-9);
    }
}

const WIND: &str = "forecast = 0.5\nerrors = { kind = 'normal', sd = 0.1 }\n\
                    region = [{ name = 'town', farms = [{ bus = 2, capacity_mw = 100 }] }]";

#[test]
fn units_without_limits_fail_only_where_the_whole_sample_leaves_the_cost_unbounded() {
    // Any one scenario alone would let a huge participation hide a huge set-point.
    let project = twin_lines("1e9 -1e9", 100.0, 0.0, WIND);
    for method in ["line-hull", "hull", "none", "box"] {
        assert_close(cost(&project, &["--method", method, "--scenarios", "50"]), 10.0 * 200.0 + 30.0 * 50.0, 1e-7);
    }
    let unrated = twin_lines("1e9 -1e9", 0.0, 0.0, WIND);
    unrated.run(&["solve", "case.toml"]).exits(1).prints(&["the cost falls without end"]);
}

#[test]
fn a_solve_fails_at_its_time_limit_and_leaves_no_stale_tables() {
    let project = twin_lines("400 0", 100.0, 0.0, WIND);
    assert_close(cost(&project, &["--time-limit", "1e6", "--tables", "out"]), 3500.0, 1e-7);
    for command in [&["solve"][..], &["solve", "--method", "none"], &["tune", "--risk", "0.1"]] {
        let options = ["case.toml", "--time-limit", "1e-9", "--tables", "out", "--json"];
        let found = project.run(&[command, &options].concat()).exits(1).json();
        assert_eq!(
            (found["status"].as_str(), found["reason"].as_str()),
            (Some("failed"), Some("the time limit was reached"))
        );
        assert!(!project.path("out/units.csv").exists());
    }
    for limit in ["0", "-1", "soon", "inf"] {
        project.run(&["solve", "case.toml", "--time-limit", limit]).exits(2).notes(&["--time-limit", "above 0"]);
    }
}

#[test]
#[ignore = "needs the shared folder"]
fn congested_grids_have_the_costs_of_an_independent_solver() {
    let scenarios = shared("hard/scenarios.csv");
    for (case, expected) in [
        ("case1354_pegase", 1_150_270.716),
        ("case2000_goc", 892_471.930),
        ("case2312_goc", 439_300.620),
        ("case3022_goc", 598_949.794),
        ("case6515_rte", 2_431_708.927),
        ("case9241_pegase", 5_723_030.47),
        ("case13659_pegase", 8_593_598.19),
    ] {
        let case = shared(&format!("hard/{case}.toml"));
        let found = Project::new().run(&["solve", &case, "--scenario-file", &scenarios, "--json"]).succeeds().json();
        assert_close(found["cost"].as_f64().unwrap(), expected, 1e-8);
        assert_eq!(found["complexity_is_bound"], false, "{case}");
    }
}

#[test]
#[ignore = "needs the shared folder"]
fn a_case_at_the_edge_of_feasibility_gets_its_dispatch() {
    let [case, scenarios] = ["toml", "csv"].map(|kind| shared(&format!("faults/certificates/edge.{kind}")));
    let found = Project::new().run(&["solve", &case, "--scenario-file", &scenarios, "--json"]).succeeds().json();
    assert_close(found["cost"].as_f64().unwrap(), 92_507.78, 1e-7);
}

#[test]
#[ignore = "downloads a grid"]
fn no_cell_fails_among_ten_thousand_with_linear_costs_and_ramps() {
    let (project, case) = (Project::new(), crate::support::repository("experiments/cases/ieee118.toml"));
    project.write("sweep.toml", format!("repetitions = 5000\n[sweep]\ncase = [{case:?}]\nscenarios = [100, 500]\n"));
    project.run(&["run", "sweep.toml", "--out", "out"]).succeeds().notes(&["10000/10000 cells"]);
}
