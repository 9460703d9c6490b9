//! PSS/E, PowerModels and pandapower against their MATPOWER twins. `tests/data/README.md` credits the answers.

use serde_json::{Value, json};

use crate::small_case::{cost, data};
use crate::support::{Project, Ran, assert_close};
use crate::triangle::{self, COST, assert_noted_cost, assert_quiet_cost};

const TWIN_COST: f64 = 6241.822689;

fn fixture(name: &str) -> String {
    std::fs::read_to_string(data(&format!("formats/{name}"))).unwrap()
}

fn solve(name: &str, text: &str, more: &[&str]) -> Ran {
    let project = Project::new();
    project.write(name, text).write("twin.m", fixture("twin.m"));
    project.write("costs.csv", "Unit;Quadratic;Linear;Constant\n4;0,05;45;20\n1;0,01;10;100\n2;0,02;30;0\n");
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

/// The grid of `triangle` in PowerModels, after an edit.
fn powermodels(edit: impl FnOnce(&mut Value)) -> Ran {
    let unit = |bus: u8, price: f64| json!({"gen_bus": bus, "pmin": 0, "pmax": 2, "model": 2, "cost": [price, 0]});
    let branch = |from: u8, to: u8| json!({"f_bus": from, "t_bus": to, "br_x": 0.2});
    let mut network = json!({
        "baseMVA": 100,
        "per_unit": true,
        "bus": {"1": {"bus_type": 3}, "2": {}, "3": {}},
        "load": {"1": {"load_bus": 3, "pd": 1.2}},
        "gen": {"2": unit(2, 4000.0), "1": unit(1, 1200.0)},
        "branch": {"1": branch(1, 2), "2": branch(2, 3), "3": branch(1, 3)},
    });
    network["branch"]["3"]["rate_a"] = json!(0.7);
    edit(&mut network);
    triangle::solve("a.json", network.to_string(), &[])
}

#[test]
fn the_tighter_of_a_power_and_a_current_rating_holds() {
    for (power, current) in [(json!(null), 0.7), (json!(0.9), 0.7), (json!(0.7), 0.9)] {
        let ran = powermodels(|network| {
            network["branch"]["3"]["rate_a"] = power;
            network["branch"]["3"]["c_rating_a"] = json!(current);
        });
        assert_quiet_cost(ran, COST);
    }
}

#[test]
fn powermodels_files_may_be_in_megawatts_or_have_loads_at_the_buses() {
    let in_megawatts = powermodels(|network| {
        network["per_unit"] = json!(false);
        network["load"]["1"]["pd"] = json!(120);
        network["branch"]["3"]["rate_a"] = json!(70);
        network["branch"]["3"]["shift"] = json!(2);
        network["gen"]["1"] = json!({"gen_bus": 1, "pmin": 0, "pmax": null, "model": 1, "cost": [0, 0, 200, 2400]});
        network["gen"]["2"] = json!({"gen_bus": 2, "pmin": 0, "pmax": 180, "model": 2, "cost": [40, 0]});
    });
    assert_quiet_cost(in_megawatts, triangle::cost_with(0.2, 2.0));
    let early = powermodels(|network| {
        network["load"] = json!({});
        network["bus"]["3"] = json!({"pd": 1.1, "gs": 0.1});
    });
    assert_quiet_cost(early, COST);
}

#[test]
fn what_a_powermodels_file_holds_beyond_the_model_is_named() {
    for (table, note) in [("storage", "1 storage device"), ("dcline", "1 DC line"), ("branchdc", "table `branchdc`")] {
        assert_noted_cost(powermodels(|network| network[table] = json!({"1": {"index": 1}})), COST, &[note]);
    }
    for (field, value, note) in [
        ("angmax", 0.1, "angle-difference limits, which could bind on 1 branch (row 3)"),
        ("g_fr", 0.01, "conductance"),
        ("ta_max", 0.2, "range of a phase shifter"),
    ] {
        assert_noted_cost(powermodels(|network| network["branch"]["3"][field] = json!(value)), COST, &[note]);
    }
    powermodels(|network| network["load"]["1"]["status"] = json!("off")).refuses(&["`load` 1", "`status`"]);
    powermodels(|network| network["gen"]["2"]["gen_bus"] = json!(8)).refuses(&["`gen` 2 is at bus 8"]);
}

#[test]
fn a_file_that_is_not_read_is_called_by_its_name() {
    for (name, start, message) in [
        ("case.m.gz", &b"\x1f\x8b\x08\0"[..], "compressed with gzip; unpack it"),
        ("case.raw", b"\x1f\x8b\x08\0", "compressed with gzip; unpack it"),
        ("case.zip", b"PK\x03\x04\0", "zip archive"),
        ("network.nc", b"\x89HDF\r\n\x1a\n\0", "scedlab.Case.from_pypsa"),
        ("network", b"CDF\x01\0\0", "scedlab.Case.from_pypsa"),
        ("buses.csv", b"name,v_nom\nnorth,380\n", "scedlab.Case.from_pypsa"),
        ("net.p", b"\x80\x04", "`to_json`"),
        ("case.sav", b"\0\x01", "export the case as PSS/E .raw"),
        ("case.m", b"<!DOCTYPE html>", "a web page"),
    ] {
        triangle::solve(name, start, &[]).refuses(&[name, message]);
    }
    Project::new().write("net/buses.csv", "name\n").run(&["solve", "net"]).refuses(&["net: this is a folder", "PyPSA"]);
}
