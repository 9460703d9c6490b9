//! MATPOWER files as they come.

use serde_json::json;

use crate::small_case::{cost, data, plain_grid};
use crate::support::{Project, Ran, assert_close};
use crate::triangle::{self, COST, MATPOWER, assert_noted_cost, assert_quiet_cost};

const PLAIN_COST: f64 = 2894.0;

fn solve(grid: &str) -> Ran {
    Project::new().write("grid.m", grid).run(&["solve", "grid.m", "--json"])
}

#[test]
fn each_odd_grid_costs_what_matpower_says() {
    for line in std::fs::read_to_string(data("grids/expected.csv")).unwrap().lines().skip(1) {
        let (file, expected) = line.split_once(',').unwrap();
        let ran = Project::new().run(&["solve", &data(&format!("grids/{file}")), "--json"]);
        match expected {
            "infeasible" => assert_eq!(ran.exits(1).json()["status"], "infeasible"),
            "error" => drop(ran.refuses(&[file, "zero reactance", "row 1 (bus 1 to 2)"])),
            _ => assert_close(cost(ran), expected.parse().unwrap(), 1e-6),
        }
    }
}

#[test]
fn other_ways_to_write_a_case_give_the_same_cost() {
    let plain = plain_grid();
    let version_1 = plain.replace("mpc = plain", "[baseMVA, bus, gen, branch, areas, gencost] = plain");
    for grid in [
        plain.replace("mpc", "my_case"),
        plain.replace("function mpc = plain", "clear all; clc"),
        version_1.replace("mpc.", ""),
        plain.replace("baseMVA = 100", "baseMVA = 300/3") + "end\n\nfunction mpc = other\nmpc.bus = [];\nend\n",
        plain.replace("mpc.version", "mpc.bus = [1 3 999 0 0 0 1];\nmpc.version"),
        plain.replace("3\t0.01\t10\t0;", "4 0 0.01 10 0;").replace("3\t0.02\t30\t0;", "3 0.02 30 0 0;"),
        plain.replace("\t20\t", "\t2e4\t").replace("\t150\t", "\t15e4\t")
            + "define_constants;\nmpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;",
        plain.clone() + "fixed = 0;\nif fixed\n  mpc.gen(:, 9) = mystery(mpc);\nend\nmpc.remark = mystery(1);",
        plain.clone() + "mpc.branch(end+1, :) = [1 3 0 0 0 0 0 0 0 0 0 -360 360];",
    ] {
        assert_close(cost(solve(&grid)), PLAIN_COST, 1e-9);
    }
}

#[test]
fn code_that_might_change_a_table_is_refused_at_its_line() {
    for code in ["mpc = scale_load(2, mpc);", "mpc.gencost(1, 6) = fuel_price;", "more_edits"] {
        solve(&(plain_grid() + code)).refuses(&["grid.m, line 23:", "savecase"]);
    }
}

#[test]
fn a_faulty_table_is_refused_by_its_row() {
    for (edit, message) in [
        ("mpc.bus(3, 1) = 2;", "bus rows 2 and 3 both have the number 2"),
        ("mpc.gen(2, 1) = 7;", "unit row 2 is at bus 7"),
        ("mpc.bus(2, 3) = NaN;", "load or shunt of bus 2"),
        ("mpc.gen(1, 10) = 300;", "unit row 1 has a minimum of 300 MW above its maximum"),
        ("mpc.branch(3, 6) = -5;", "row 3 (bus 2 to 3) has a rating below 0"),
        ("mpc.gencost(2, 5) = -0.02;", "unit row 2 (bus 2) has a concave cost"),
        ("mpc.gencost = [2 0 0 4 1 0 10 0; 2 0 0 2 1 0 0 0];", "unit row 1 (bus 1) has a cubic cost"),
        ("mpc.gencost = [2 0 0 2 1 0 0 0 0 0; 1 0 0 3 0 0 10 200 20 300];", "row 2 (bus 2) has a concave piecewise"),
        ("mpc.gencost(1, 4) = 9;", "too short for its 9 terms"),
        ("mpc.gen(1, :) = []; mpc.gencost(3, :) = mpc.gencost(2, :);", "3 rows for 1 units"),
        ("mpc.gencost = [];", "grid.m has no costs"),
        ("mpc.branch = mpc.branch(:, 1:5);", "`branch` has 5 columns"),
    ] {
        solve(&(plain_grid() + edit)).refuses(&["grid.m", message]);
    }
    solve(&plain_grid().replace("\t2\t3\t0\t0.1", "\t2\t3\t0.1")).refuses(&["line 17: this row has 12 values"]);
    solve(&plain_grid()[..300]).refuses(&["line 10", "lacks its `]`"]);
}

#[test]
fn a_bad_cost_matters_only_when_its_unit_is_dispatched() {
    let project = Project::new();
    project.write("grid.m", plain_grid() + "mpc.gen(3, :) = mpc.gen(2, :); mpc.gencost(3, :) = [2 0 0 3 -1 0 0];");
    project.run(&["solve", "grid.m"]).refuses(&["unit row 3"]);
    assert_close(cost(project.run(&["solve", "grid.m", "--json", "--set", "offline=3"])), PLAIN_COST, 1e-9);
}

#[test]
fn what_could_change_the_answer_gets_a_note() {
    solve(&(plain_grid() + "mpc.branch(:, 6) = 0;")).succeeds().notes(&["no line ratings at all"]);
    solve(&(plain_grid() + "mpc.dcline = [1 3 1 0; 1 2 0 0];")).succeeds().notes(&["leaves out 1 DC line"]);
    assert_eq!(solve(&plain_grid()).succeeds().stderr, "");
}

#[test]
fn every_further_table_is_named() {
    for (table, note) in [
        ("switch", "switches (`mpc.switch`)"),
        ("storage", "storage devices (`mpc.storage`)"),
        ("branchdc", "DC branches (`mpc.branchdc`)"),
        ("branch_currents", "table `mpc.branch_currents`"),
    ] {
        assert_noted_cost(solve(&format!("{MATPOWER}mpc.{table} = [1 3 1];")), COST, &[note]);
        assert_quiet_cost(solve(&format!("{MATPOWER}mpc.{table} = [];")), COST);
    }
    assert_quiet_cost(solve(&format!("{MATPOWER}mpc.bus_name = {{'a'; 'b'; 'c'}}; mpc.year = 2030;")), COST);
    assert_noted_cost(solve(&format!("{MATPOWER}mpc.bus(2, 2) = 3;")), COST, &["the fixed angle of bus 2"]);
}

#[test]
fn angle_limits_are_named_where_they_could_bind() {
    // At its rating, the third branch has 0.14 rad across it, which is 8.02°.
    let limited = |degrees: f64| format!("{MATPOWER}mpc.branch(3, 12:13) = [-{degrees} {degrees}];");
    assert_noted_cost(solve(&limited(8.0)), COST, &["angle-difference limits", "row 3"]);
    assert_quiet_cost(solve(&limited(8.1)), COST);
    triangle::solve("grid.m", limited(8.1), &["--set", "line_scale=1.1"]).succeeds().notes(&["angle-difference"]);
}

#[test]
fn a_grid_without_units_or_load_is_no_quiet_success() {
    assert_noted_cost(solve(&format!("{MATPOWER}mpc.bus(3, 3) = 0;")), 0.0, &["grid.m has no load in service"]);
    let ran = solve(&format!("{MATPOWER}mpc.gen(:, 8) = 0;"));
    ran.exits(1).notes(&["grid.m has no units in service"]);
    solve(&format!("{MATPOWER}mpc.gen = []; mpc.gencost = []; mpc.bus(3, 3) = 0;")).notes(&["no units", "no load"]);
}

#[test]
fn inspect_shows_what_was_read_and_what_was_left_out() {
    let project = Project::new();
    let grid = std::fs::read_to_string(data("grids/isolated_bus.m")).unwrap();
    let edits = "mpc.genfuel = {'coal'; 'Wind'; 'ng'}; mpc.bus(2, 7) = 5; mpc.branch(2, 6) = 0;
                 mpc.bus(5, :) = [9 1 7 0 0 0 1 1 0 230 1 1.1 0.9]; mpc.gencost = [];";
    project.write("grid.m", grid + edits);
    let found = project.run(&["inspect", "grid.m", "--json"]).succeeds().json();
    assert_eq!(found["buses"], json!({"total": 5, "in_service": 4}));
    assert_eq!((&found["load_mw"], &found["capacity_mw"]), (&json!(177.0), &json!(450.0)));
    assert_eq!(found["wind_areas"], json!([{"area": 5, "capacity_mw": 200.0, "rows": [2]}]));
    assert_eq!(found["unrated_branches"], json!([2]));
    assert_eq!(found["islands"][1], json!({"first_bus": 9, "buses": 1, "load_mw": 7.0, "capacity_mw": 0.0}));
    project.run(&["inspect", "grid.m", "--units"]).succeeds().prints(&[
        "has no costs",
        "area 5: 200.0 MW, row 2",
        "1 bus out of service, with 35.0 MW of load: bus 4",
        "1 unit out of service: row 3",
    ]);
}
