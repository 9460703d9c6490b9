//! PSS/E, PowerModels and pandapower against their MATPOWER twins. `tests/data/README.md` credits the answers.

use crate::small_case::{cost, data};
use crate::support::{Project, Ran, assert_close};

const TWIN_COST: f64 = 6241.822689;

fn fixture(name: &str) -> String {
    std::fs::read_to_string(data(&format!("formats/{name}"))).unwrap()
}

fn solve(name: &str, text: &str, more: &[&str]) -> Ran {
    let project = Project::new();
    project.write(name, text).write("twin.m", fixture("twin.m"));
    project.write("costs.csv", "Unit;Quadratic;Linear;Constant\n4;0,05;45;20\n1;0,01;10;100\n2;0,02;30;\n");
    project.run(&[&["solve", name, "--json"], more].concat())
}

#[test]
fn one_grid_costs_the_same_in_matpower_and_powermodels() {
    for name in ["twin.m", "twin.powermodels.json"] {
        assert_close(cost(solve(name, &fixture(name), &[])), TWIN_COST, 1e-8);
    }
}

#[test]
fn a_psse_grid_takes_its_costs_from_a_twin_a_table_or_a_list() {
    let raw = fixture("twin.raw");
    solve("a.raw", &raw, &[]).refuses(&["a.raw has no costs", "--set costs="]);
    for costs in ["costs=twin.m", "costs=costs.csv", "costs=[[0.01, 10, 100], [0.02, 30, 0], 1, [0.05, 45, 20]]"] {
        assert_close(cost(solve("a.raw", &raw, &["--set", costs])), TWIN_COST, 1e-8);
    }
    assert_close(cost(solve("a.raw", &raw, &["--set", "costs=20"])), 20.0 * 249.0, 1e-8);
    solve("a.raw", &raw, &["--set", "costs=[1, 2, 3]"]).refuses(&["3 costs for the 4 units"]);
}

#[test]
fn a_switching_device_in_a_rawx_file_is_a_branch() {
    let costs = ["--set", "costs=[[0.01, 10, 0], [0.02, 30, 0]]"];
    assert_close(cost(solve("a.rawx", &fixture("plain.rawx"), &costs)), 2894.0, 1e-8);
}

#[test]
fn a_pandapower_grid_costs_what_its_matpower_twin_does() {
    assert_close(cost(solve("a.json", &fixture("phase_shifter.pandapower.json"), &[])), 2401.4349, 1e-7);
}

#[test]
fn switches_three_windings_and_fixed_elements_are_read_as_pandapower_reads_them() {
    let found = solve("a.json", &fixture("every_element.pandapower.json"), &[]).succeeds().json();
    assert_close(found["cost"].as_f64().unwrap(), 3732.88297, 1e-8);
    let expected =
        [(0, 13.08587), (1, 10.98116), (5, -0.32972), (6, 46.33763), (7, 22.42558), (8, 22.42558), (9, 22.71743)];
    for (bus, price) in expected {
        let entry = found["prices"].as_array().unwrap().iter().find(|entry| entry["bus"] == bus).unwrap();
        assert_close(entry["price"].as_f64().unwrap(), price, 1e-4);
    }
}

#[test]
fn files_that_would_be_misread_are_refused() {
    let (raw, json) = (fixture("twin.raw"), fixture("twin.powermodels.json"));
    let costs = ["--set", "costs=20"];
    solve("a.raw", &raw[..raw.find("2,3,'1'").unwrap()], &costs).refuses(&["a.raw", "stops at line 25"]);
    solve("a.raw", &raw.replace(", 33, 0, 0, 60.00", ""), &costs).refuses(&["no PSS/E revision from 32 to 35"]);
    solve("a.raw", &raw.replace("1,1,1,20.0", "1,1,1,twenty"), &costs).refuses(&["a.raw: line 10", "twenty"]);
    solve("a.json", &json.replace("\"pd\": 0.2", "\"pd\": \"0,2\""), &[]).refuses(&["`load` 1 has no number for `pd`"]);
    solve("a.json", &json.replacen("\"ncost\": 3", "\"ncost\": 2", 1), &[]).refuses(&["`gen` 4 has an `ncost`"]);
    solve("a.json", &json.replace("\"pmax\": 1.2, ", ""), &[]).refuses(&["`gen` 4 has no `pmax`"]);
    let end_of_branches = raw.find("END OF BRANCH DATA").unwrap();
    solve("a.raw", &raw[..end_of_branches], &costs).refuses(&["copy it again"]);
    solve("a.json", &json[..500], &[]).refuses(&["a.json", "line", "correct the JSON"]);
    solve("a.json", "{\"buses\": []}", &[]).refuses(&["no known kind of grid"]);
}

#[test]
fn a_table_of_costs_by_bus_goes_by_bus_and_not_by_position() {
    let project = crate::support::Project::new();
    project.write("a.raw", fixture("twin.raw"));
    let with = |table: &str| project.write("c.csv", table).run(&["solve", "a.raw", "--set", "costs=c.csv", "--json"]);
    let by_bus = "bus,quadratic,linear,constant\n4,0.05,45,20\n3,0,1,0\n2,0.02,30,0\n1,0.01,10,100\n";
    assert_close(cost(with(by_bus)), TWIN_COST, 1e-8);
    with(&by_bus.replace("\n3,", "\n4,")).refuses(&["row 2", "no further unit is at this bus"]);
    with("unit,bus,linear\n1,4,10\n").refuses(&["unit row 1 is at bus 1"]);
}
