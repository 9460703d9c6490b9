//! pandapower's tables, on the grid of `triangle`. Unless a test says otherwise, `rundcopp` 3.5.6 gives its answers too.

use serde_json::{Value, json};

use crate::support::Ran;
use crate::triangle::{self, COST, assert_noted_cost, assert_quiet_cost, cost_with};

/// A table's name, columns and rows.
type Table<'a> = (&'a str, &'a str, Value);

const LINE: &str = "from_bus to_bus length_km x_ohm_per_km max_i_ka parallel max_loading_percent";
const COSTS: &str = "element et cp1_eur_per_mw cp2_eur_per_mw2 cp0_eur";
const FLEXIBLE: &str = "bus p_mw controllable min_p_mw max_p_mw";

/// At 100 kV, 1 per unit is 100 Ω.
fn line(from: u8, to: u8, ohms: f64, rating_mw: f64, parallel: u8) -> Value {
    json!([from, to, 1, ohms, rating_mw / 100.0 / 3_f64.sqrt(), parallel, 100])
}

fn costs_and(more: Value) -> Table<'static> {
    ("poly_cost", COSTS, json!([[0, "ext_grid", 12, 0, 0], [0, "gen", 40, 0, 0], more]))
}

fn network(changes: &[Table]) -> String {
    let tables = [
        ("bus", "vn_kv", json!([[100], [100], [100]])),
        ("ext_grid", "bus min_p_mw max_p_mw", json!([[0, 0, 200]])),
        ("gen", FLEXIBLE, json!([[1, 0, true, 0, 180]])),
        ("load", "bus p_mw", json!([[2, 120]])),
        ("line", LINE, json!([line(0, 1, 20.0, 500.0, 1), line(1, 2, 20.0, 500.0, 1), line(0, 2, 20.0, 70.0, 1)])),
        ("poly_cost", COSTS, json!([[0, "ext_grid", 12, 0, 0], [0, "gen", 40, 0, 0]])),
    ];
    let mut net = json!({"sn_mva": 100});
    for (table, columns, data) in tables.iter().chain(changes) {
        let index: Vec<usize> = (0..data.as_array().unwrap().len()).collect();
        let frame = json!({"columns": columns.split(' ').collect::<Vec<_>>(), "index": index, "data": data});
        net[*table] = json!({"_class": "DataFrame", "_object": frame.to_string()});
    }
    json!({"_class": "pandapowerNet", "_object": net}).to_string()
}

fn solve(changes: &[Table]) -> Ran {
    triangle::solve("a.json", network(changes), &[])
}

#[test]
fn the_nan_and_infinity_of_python_are_read() {
    let text = network(&[]).replace("\"sn_mva\"", "\"std_types\": {\"a\": NaN, \"b\": -Infinity}, \"sn_mva\"");
    assert_quiet_cost(triangle::solve("a.json", text.replace("0,180]", "0,Infinity]"), &[]), COST);
}

#[test]
fn an_outage_takes_one_of_the_parallel_circuits() {
    let lines = json!([line(0, 1, 20.0, 500.0, 1), line(1, 2, 20.0, 500.0, 1), line(0, 2, 20.0, 70.0, 2)]);
    let text = network(&[("line", LINE, lines)]);
    assert_quiet_cost(triangle::solve("a.json", &text, &[]), 12.0 * 120.0);
    // What is left after the loss of one circuit is the triangle. `rundcopp` has no outages.
    for outages in ["outages=all", "outages=[3]"] {
        let ran = triangle::solve("a.json", &text, &["--set", outages]);
        assert_noted_cost(ran, COST, &["one of the `parallel` circuits of branch row 3", "rows from 4 on"]);
    }
    solve(&[("line", LINE, json!([line(0, 2, 20.0, 70.0, 0)]))]).refuses(&["`line` 0 has 0 for `parallel`"]);
}

#[test]
fn a_switch_with_an_impedance_has_twice_as_much_reactance_as_resistance() {
    let lines = ("line", LINE, json!([line(0, 1, 20.0, 500.0, 1), line(0, 2, 20.0, 70.0, 1)]));
    let switch = ("switch", "bus element et closed z_ohm", json!([[1, 2, "b", true, 20_f64.hypot(10.0)]]));
    assert_quiet_cost(solve(&[lines, switch]), COST);
}

#[test]
fn a_static_generator_is_held_within_its_limits_and_then_scaled() {
    let generators = json!([[2, 90, 0, 30, 0.5], [2, 1, 5, null, 1]]);
    let load = ("load", "bus p_mw", json!([[2, 140]]));
    assert_quiet_cost(solve(&[("sgen", "bus p_mw min_p_mw max_p_mw scaling", generators), load]), COST);
}

#[test]
fn a_generator_whose_controllable_is_empty_is_fixed() {
    let units = ("gen", FLEXIBLE, json!([[1, 0, true, 0, 180], [2, 10, null, 0, 99]]));
    let ran = solve(&[units, ("load", "bus p_mw", json!([[2, 130]])), costs_and(json!([1, "gen", 3, 0, 0]))]);
    assert_noted_cost(ran, COST + 30.0, &["`gen` 1 has an empty `controllable`"]);
    assert_quiet_cost(solve(&[("gen", "bus p_mw min_p_mw max_p_mw", json!([[1, 0, 0, 180]]))]), COST);
    solve(&[("load", "bus p_mw in_service", json!([[2, 120, "off"]]))]).refuses(&["`load` 0", "`in_service`"]);
}

#[test]
fn the_cost_of_a_load_has_the_signs_that_pandapower_gives_it() {
    // At bus 0 the price is 12, so a load worth 20 − 0.2 p takes 40 MW, and saves 8 × 40 − 0.1 × 40² = 160.
    let with = |quadratic: f64, constant: f64| {
        let loads = ("load", FLEXIBLE, json!([[2, 120, false, null, null], [0, 0, true, 0, 50]]));
        solve(&[loads, costs_and(json!([1, "load", -20, quadratic, constant]))])
    };
    assert_quiet_cost(with(0.0, 0.0), COST - 8.0 * 50.0);
    assert_noted_cost(with(-0.1, 7.0), COST - 160.0 - 7.0, &["`poly_cost` 2", "change sign"]);
    // `rundcopp` would make this one concave.
    assert_noted_cost(with(0.1, 0.0), COST - 160.0, &["keeps its positive quadratic term"]);
}

#[test]
fn the_core_of_a_transformer_divides_its_impedance_where_the_file_says() {
    let columns = "hv_bus lv_bus sn_mva vn_hv_kv vn_lv_kv vk_percent i0_percent max_loading_percent \
                   leakage_reactance_ratio_hv";
    let lines = ("line", LINE, json!([line(0, 1, 20.0, 500.0, 1), line(1, 2, 20.0, 500.0, 1)]));
    let ran = solve(&[lines, ("trafo", columns, json!([[0, 2, 100, 100, 100, 20, 10, 70, 0.25]]))]);
    assert_quiet_cost(ran, cost_with(0.2 + 0.05 * 0.15 * 0.1, 0.0));
}

#[test]
fn what_is_left_out_or_differs_from_pandapower_is_named() {
    // `rundcopp` ignores the asymmetric load.
    let phases = ("asymmetric_load", "bus p_a_mw p_b_mw p_c_mw", json!([[0, 1, 2, 3]]));
    assert_noted_cost(solve(&[phases]), COST + 6.0 * 12.0, &["`asymmetric_load` 0", "ignores it"]);
    for (table, note) in [
        (("line_dc", "from_bus_dc in_service", json!([[0, true], [1, false]])), "table `line_dc` (1 element)"),
        (("controller", "in_service", json!([[true]])), "leaves out 1 controller"),
        (("switch", "bus element et closed in_ka", json!([[0, 2, "l", true, 0.1]])), "1 rating of a switch"),
        (costs_and(json!([0, "load", 5, 0, 0])), "`poly_cost` 2 does not count"),
    ] {
        assert_noted_cost(solve(&[table]), COST, &[note]);
    }
    let island = [("bus", "vn_kv", json!([[100], [100], [100], [100]])), ("load", "bus p_mw", json!([[3, 1]]))];
    solve(&island).exits(1).notes(&["bus 3 is in an island without a slack"]);
}
