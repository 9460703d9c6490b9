//! `solve` and `risk` as users meet them, on grids small enough to work out by hand.

use crate::support::{Project, assert_close, assert_contains};
use serde_json::{Value, json};

/// Buses as (number, load), units as (bus, min, max, $/MWh), and branches as (from, to, reactance, rating).
fn grid(buses: &[(u32, f64)], units: &[(u32, f64, f64, f64)], branches: &[(u32, u32, f64, f64)]) -> String {
    let bus = |&(bus, load): &(u32, f64)| {
        format!("{bus} {} {load} 0 0 0 1 1 0 230 1 1.1 0.9;\n", if bus == 1 { 3 } else { 1 })
    };
    let tables: [(&str, String); 4] = [
        ("bus", buses.iter().map(bus).collect()),
        ("gen", units.iter().map(|(bus, min, max, _)| format!("{bus} 0 0 0 0 1 100 1 {max} {min};\n")).collect()),
        (
            "branch",
            branches
                .iter()
                .map(|(from, to, x, mw)| format!("{from} {to} 0 {x} 0 {mw} 0 0 0 0 1 -360 360;\n"))
                .collect(),
        ),
        ("gencost", units.iter().map(|unit| format!("2 0 0 2 {} 0;\n", unit.3)).collect()),
    ];
    let tables = tables.map(|(name, rows)| format!("mpc.{name} = [\n{rows}];\n"));
    format!("function mpc = grid\nmpc.version = '2';\nmpc.baseMVA = 100;\n{}", tables.concat()).replace("inf", "Inf")
}

/// A cheap unit behind an 80 MW line; a dear unit, 150 MW of load and a farm forecast at 50 MW beyond it.
fn two_buses() -> Project {
    let project = Project::new();
    project.write(
        "grid.m",
        grid(&[(1, 0.0), (2, 150.0)], &[(1, 0.0, 200.0, 10.0), (2, 0.0, 25.0, 30.0)], &[(1, 2, 0.1, 80.0)]),
    );
    project.write(
        "case.toml",
        "grid = 'grid.m'\nforecast = 0.5\n[[region]]\nname = 'east'\nfarms = [{ bus = 2, capacity_mw = 100 }]\n",
    );
    project.write("errors.csv", "east\n0.02\n-0.08\n0.1\n-0.01\n");
    project
}

fn solve(project: &Project, more: &[&str]) -> crate::support::Ran {
    project.run(&[&["solve", "case.toml", "--scenario-file", "errors.csv"], more].concat())
}

fn numbers(list: &Value, key: &str) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|item| (item[key].as_f64().unwrap() * 1e4).round() / 1e4).collect()
}

#[test]
fn the_json_has_every_promised_key_and_the_summary_says_it_in_words() {
    // The dear unit can follow every error, so the line stays full: 80 × 10 + 20 × 30.
    let project = two_buses();
    let found = solve(&project, &["--json"]).succeeds().json();
    assert_close(found["cost"].as_f64().unwrap(), 1400.0, 1e-9);
    assert_eq!(
        (numbers(&found["units"], "dispatch_mw"), numbers(&found["units"], "participation")),
        (vec![80.0, 20.0], vec![0.0, 1.0])
    );
    assert_eq!(
        (numbers(&found["units"], "row"), numbers(&found["prices"], "price")),
        (vec![1.0, 2.0], vec![10.0, 30.0])
    );
    assert_eq!((&found["status"], found.get("compression_risk")), (&json!("optimal"), Some(&Value::Null)));
    let phases: Vec<&String> = found["seconds"].as_object().unwrap().keys().collect();
    assert_eq!(phases, ["load", "compress", "formulate", "solve", "support"]);
    solve(&project, &[]).succeeds().prints(&[
        "1400.00 $/h",
        "99.9 % confidence",
        "branch 1 (bus 1 to 2) at 80.0 MW",
        "20.00 $/MWh",
    ]);
    solve(&project, &["--method", "box"]).succeeds().prints(&["The box is fixed by 2 scenarios"]);
}

#[test]
fn infeasible_comes_with_what_is_lacking() {
    let project = two_buses();
    for (key, reason) in [
        ("load_scale=2", "too little capacity: 25.00 MW of load cannot be served."),
        ("load_scale=1.82", "too little capacity: 2.00 MW of load cannot be served in scenario 2"),
        ("load_scale=0.35", "too little load: 2.50 MW are left over with every unit at its minimum in scenario 3"),
        ("ramp=0.02", "too little ramp: 0.50 MW of the wind error cannot be followed in scenario 3"),
        ("line_scale=0.5", "branch 1 (bus 1 to 2) lacks 39.00 MW in scenario 2"),
    ] {
        for method in ["line-hull", "none", "hull"] {
            solve(&project, &["--set", key, "--method", method]).exits(1).prints(&["infeasible", reason]);
        }
    }
    let found = solve(&project, &["--set", "line_scale=0.5", "--json"]).exits(1).json();
    assert!(found["status"] == "infeasible" && found["cost"].is_null() && found["units"].is_null());
    assert_eq!(numbers(&found["overloaded_lines"], "lacking_mw"), [39.0]);
}

#[test]
fn each_island_follows_its_own_wind_and_one_that_cannot_is_named() {
    let project = two_buses();
    let farms = "farms = [{ bus = 2, capacity_mw = 100 }, { bus = 7, capacity_mw = 40 }]";
    project.write("case.toml", format!("grid = 'grid.m'\nforecast = 0.5\n[[region]]\nname = 'east'\n{farms}\n"));
    let write = |far_max| {
        let units = [(1, 0.0, 200.0, 10.0), (2, 0.0, 100.0, 10.0), (7, 0.0, far_max, 50.0)];
        project.write("grid.m", grid(&[(1, 0.0), (2, 140.0), (7, 30.0)], &units, &[(1, 2, 0.1, 0.0)]))
    };
    for method in ["line-hull", "none", "hull", "box"] {
        let found = solve(write(20.0), &["--json", "--method", method]).succeeds().json();
        assert_eq!(numbers(&found["units"], "dispatch_mw"), [60.0, 30.0, 10.0]);
        assert_eq!(numbers(&found["units"], "participation"), [0.6667, 0.3333, 1.0]);
        assert_eq!(numbers(&found["prices"], "price"), [10.0, 10.0, 50.0]);
    }
    solve(write(11.0), &[]).exits(1).prints(&["the island of bus 7 has too little capacity: 0.60 MW", "scenario 2"]);
}

#[test]
fn a_forecast_of_zero_leaves_no_support() {
    let project = two_buses();
    for method in ["line-hull", "none", "hull", "box", "gaussian"] {
        let keys = ["--set", "forecast=0", "--set", "load_scale=0.6", "--json", "--method", method];
        let found = solve(&project, &keys).succeeds().json();
        assert_close(found["cost"].as_f64().unwrap(), 1100.0, 1e-9);
        assert!(found["support"] == json!([]) || ["box", "gaussian"].contains(&method));
        assert_close(numbers(&found["units"], "participation").iter().sum(), 1.0, 1e-9);
    }
}

#[test]
fn reactances_that_cancel_at_a_bus_need_pivoting_and_ones_that_cancel_outright_are_refused() {
    // Through bus 2 the reactance is 0.1 − 0.1, so the direct line carries nothing.
    let (project, buses) = (Project::new(), [(1, 0.0), (2, 0.0), (3, 100.0), (4, 0.0)]);
    let units = [(1, 0.0, 200.0, 10.0), (3, 0.0, 200.0, 30.0)];
    let branches = [(1, 2, 0.1, 60.0), (2, 3, -0.1, 0.0), (1, 3, 0.2, 1.0), (3, 4, 0.1, 0.0)];
    let found =
        project.write("grid.m", grid(&buses, &units, &branches)).run(&["solve", "grid.m", "--json"]).succeeds().json();
    assert_close(found["cost"].as_f64().unwrap(), 60.0 * 10.0 + 40.0 * 30.0, 1e-9);
    project.write("grid.m", grid(&[(1, 0.0), (3, 100.0)], &units, &[(1, 3, 0.1, 0.0), (1, 3, -0.1, 0.0)]));
    project.run(&["solve", "grid.m"]).refuses(&["reactances cancel"]);
}

#[test]
fn a_cost_without_a_floor_is_a_failure_that_names_a_unit() {
    let units = [1.0, 2.0].map(|price| (1, f64::NEG_INFINITY, f64::INFINITY, price));
    let project = Project::new();
    project.write("grid.m", grid(&[(1, 0.0), (2, 10.0)], &units, &[(1, 2, 0.1, 50.0)]));
    project.run(&["solve", "grid.m"]).exits(1).prints(&["failed", "give unit 1 finite limits"]);
}

#[test]
fn an_outage_that_splits_the_grid_is_skipped_by_all_and_refused_by_name() {
    let project = two_buses();
    solve(&project, &["--set", "outages=all"]).succeeds().notes(&["splits the grid: branch 1"]);
    solve(&project, &["--set", "outages=[1]"]).refuses(&["branch 1 (bus 1 to 2) splits the grid"]);

    // Either of two 50 MW lines must carry all, at 1.6 times its rating.
    let units = [(1, 0.0, 200.0, 10.0), (2, 0.0, 25.0, 30.0)];
    project.write("grid.m", grid(&[(1, 0.0), (2, 150.0)], &units, &[(1, 2, 0.1, 50.0); 2]));
    let found = solve(&project, &["--set", "outages=all", "--set", "emergency_scale=1.6", "--json"]).succeeds().json();
    assert_close(found["cost"].as_f64().unwrap(), 1400.0, 1e-9);
    solve(&project, &["--set", "outages=[2]"])
        .exits(1)
        .prints(&["after the outage of branch 2 (bus 1 to 2) lacks 29.00 MW"]);
    solve(&project, &["--set", "outages=all", "--set", "drop_unsurvivable=true"])
        .succeeds()
        .notes(&["survives them: branch 1, 2"]);
}

#[test]
fn tables_and_scenarios_are_written_as_csv_or_parquet() {
    let project = two_buses();
    solve(&project, &["--tables", "out", "--save-scenarios", "saved.parquet"]).succeeds();
    let row = |name: &str| -> Vec<f64> {
        let text = project.read(name);
        text.lines().last().unwrap().split(',').map(|cell| cell.parse::<f64>().unwrap().round()).collect()
    };
    assert_contains(&project.read("out/lines.csv"), &["row,from_bus,to_bus,flow_mw,rating_mw,shadow_price\n"]);
    assert_eq!(row("out/lines.csv"), [1.0, 1.0, 2.0, 80.0, 80.0, 20.0]);
    assert_eq!((row("out/units.csv"), row("out/prices.csv")), (vec![2.0, 2.0, 20.0, 1.0], vec![2.0, 30.0, 10.0, 20.0]));
    solve(&project, &["--tables", "out", "--format", "parquet"]).succeeds();
    assert!(std::fs::read(project.path("out/units.parquet")).unwrap().starts_with(b"PAR1"));
    project
        .run(&["solve", "case.toml", "--scenario-file", "saved.parquet", "--save-scenarios", "again.csv"])
        .succeeds();
    assert_eq!(project.read("again.csv"), project.read("errors.csv"));
}

#[test]
fn hull_points_to_line_hull_above_eight_dimensions_where_box_still_works() {
    let project = two_buses();
    let region = |index| format!("[[region]]\nname = 'r{index}'\nfarms = [{{ bus = 2, capacity_mw = 2.5 }}]\n");
    let regions: String = (0..40).map(region).collect();
    project.write(
        "case.toml",
        format!("grid = 'grid.m'\nforecast = 0.5\nerrors = {{ kind = 'normal', sd = 0.02 }}\n{regions}"),
    );
    project.run(&["solve", "case.toml", "--method", "hull"]).refuses(&["40 dimensions", "line-hull"]);
    let found = project.run(&["solve", "case.toml", "--method", "box", "--json"]).succeeds().json();
    assert!((60..=80).contains(&found["compression_complexity"].as_u64().unwrap()));
}

#[test]
fn risk_prints_the_three_theories_and_refuses_nonsense() {
    let project = Project::new();
    let risk = |more: &[&str]| project.run(&[&["risk", "--scenarios", "500"], more].concat());
    let found = risk(&["--complexity", "10", "--json"]).succeeds().json();
    for (key, value) in
        [("lower", 0.0032848411), ("upper", 0.058508876), ("wait_and_judge", 0.056404382), ("a_priori", 0.044698837)]
    {
        assert_close(found[key].as_f64().unwrap(), value, 1e-8);
    }
    risk(&["--complexity", "2"]).succeeds().prints(&["between 0 % and 2.97 %", "known before solving"]);
    risk(&["--complexity", "501"]).refuses(&["at most 500"]);
    risk(&["--complexity", "2", "--beta", "NaN"]).refuses(&["above 0 and below 1"]);
}

#[test]
fn clipped_errors_leave_the_box_no_lower_bound() {
    let project = two_buses();
    let region = |index| format!("[[region]]\nname = 'r{index}'\nfarms = [{{ bus = 2, capacity_mw = 12.5 }}]\n");
    project.write("case.toml", format!("grid = 'grid.m'\nforecast = 0.5\n{}", (0..8).map(region).collect::<String>()));
    let lower_bound = |clip: f64| {
        let error = |row: u32, region: u32| (0.05 * f64::from(row * (region + 1)).sin()).clamp(-clip, clip).to_string();
        let rows = (1..300).map(|row| (0..8).map(|region| error(row, region)).collect::<Vec<_>>().join(",") + "\n");
        project.write("errors.csv", "r0,r1,r2,r3,r4,r5,r6,r7\n".to_owned() + &rows.collect::<String>());
        solve(&project, &["--method", "box", "--beta", "0.5", "--json"]).succeeds().json()["compression_risk"][0]
            .as_f64()
            .unwrap()
    };
    assert!(lower_bound(1.0) > 0.0 && lower_bound(0.049) == 0.0);
}
