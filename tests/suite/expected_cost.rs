//! The expected cost against a plain mean over the scenarios, and the warnings about it.

use serde_json::Value;

use crate::small_case::{project, rows};
use crate::support::{Project, assert_close};

/// Buses 1 and 2 form one island, and 3 and 4 another.
const GRID: &str = "function mpc = islands
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1 1 0 230 1 1.1 0.9; 2 1 200 0 0 0 1 1 0 230 1 1.1 0.9;
           3 3 0 0 0 0 1 1 0 230 1 1.1 0.9; 4 1 130 0 0 0 1 1 0 230 1 1.1 0.9];
mpc.gen = [1 0 0 0 0 1 100 1 300 0; 2 0 0 0 0 1 100 1 300 0; 3 0 0 0 0 1 100 1 200 0; 4 0 0 0 0 1 100 1 200 0];
mpc.branch = [1 2 0 0.1 0 95 0 0 0 0 1 -360 360; 3 4 0 0.1 0 0 0 0 0 0 1 -360 360];
mpc.gencost = [1 0 0 4 0 50 90 950 97 1041 300 4086; 1 0 0 4 0 0 35 700 42 875 300 8615;
               2 0 0 3 0.05 10 70 0 0 0 0 0; 1 0 0 3 0 0 40 480 200 3680 0 0];
";
const CASE: &str = "grid = 'grid.m'
forecast = 0.5
region = [{ name = 'a', farms = [{ bus = 2, capacity_mw = 100 }, { bus = 4, capacity_mw = 20 }] },
          { name = 'b', farms = [{ bus = 1, capacity_mw = 30 }, { bus = 3, capacity_mw = 60 }] }]
errors = { kind = 'normal', sd = 0.1 }
";

/// Of each unit, written out anew from the points above.
fn cost_at(unit: usize, mw: f64) -> f64 {
    match unit {
        0 => (50.0 + 10.0 * mw).max(950.0 + 13.0 * (mw - 90.0)).max(1041.0 + 15.0 * (mw - 97.0)),
        1 => (20.0 * mw).max(700.0 + 25.0 * (mw - 35.0)).max(875.0 + 30.0 * (mw - 42.0)),
        2 => 0.05 * mw * mw + 10.0 * mw + 70.0,
        _ => (12.0 * mw).max(480.0 + 20.0 * (mw - 40.0)),
    }
}

fn mean_cost(units: &[Value], scenarios: &[Vec<f64>]) -> f64 {
    let cost = |errors: &Vec<f64>| -> f64 {
        let totals = [50.0 * errors[0] + 15.0 * errors[1], 10.0 * errors[0] + 30.0 * errors[1]];
        let output = |unit: usize| {
            let [set_point, share] = ["dispatch_mw", "participation"].map(|key| units[unit][key].as_f64().unwrap());
            set_point - totals[unit / 2] * share
        };
        (0..4).map(|unit| cost_at(unit, output(unit))).sum()
    };
    scenarios.iter().map(cost).sum::<f64>() / scenarios.len() as f64
}

#[test]
fn it_is_the_mean_cost_of_what_the_units_produce_on_each_island() {
    let project = Project::new();
    project.write("grid.m", GRID).write("case.toml", CASE);
    for (options, constants) in [
        ("--scenarios 1", 0.0),
        ("--scenarios 700 --set constant_cost=false", 120.0),
        ("--scenarios 50 --set errors.mean=-0.3", 0.0),
        ("--scenarios 50 --set errors.mean=0.3 --set discard_rounds=1", 0.0),
        ("--method deterministic", 0.0),
        ("--method gaussian", 0.0),
        ("--scenarios 150000 --set participation=nonnegative", 0.0),
    ] {
        let arguments = format!("solve case.toml --json --save-scenarios used.csv {options}");
        let found = project.run(&arguments.split(' ').collect::<Vec<_>>()).succeeds().json();
        let mean = mean_cost(found["units"].as_array().unwrap(), &rows(&project.read("used.csv")));
        assert_close(found["expected_cost"].as_f64().unwrap(), mean - constants, 1e-10);
    }
    assert!(project.run(&["solve", "grid.m", "--json"]).succeeds().json()["expected_cost"].is_null());
}

#[test]
fn a_dispatch_that_exploits_a_bias_gets_warnings_that_name_the_remedy() {
    // The wind always falls short, so a negative factor can take back a cheap set-point that no line could carry.
    let project = project("kind = 'uniform'\nmean = -0.03\nsd = 0.001");
    project.write("case.toml", format!("line_scale = 0.8\n{}", project.read("case.toml")));
    let remedy = "participation = \"nonnegative\"";
    let ran =
        project.run(&["solve", "case.toml"]).succeeds().prints(&["Expected cost", "WARNING: the expected", remedy]);
    ran.notes(&["warning: the expected cost", "warning: participation factors", remedy]);
    let found = project.run(&["solve", "case.toml", "--json"]).succeeds().json();
    assert!(found["warnings"][0]["kind"] == "expected_cost" && found["warnings"][1]["kind"] == "participation");
    assert_eq!(project.run(&["solve", "case.toml", "--set", "participation=nonnegative"]).succeeds().stderr, "");
}
