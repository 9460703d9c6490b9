//! Files of costs, and which unit each cost goes to. The answers are worked out in `triangle`.

use crate::support::{Project, Ran};
use crate::triangle::{COST, MATPOWER, assert_noted_cost, assert_quiet_cost};

/// Replaces the cheap unit by two at its bus: 50 MW at 10 $/MWh, and then 150 MW at 14.5. Its 90 MW cost the same.
const THREE_UNITS: &str = "mpc.gen = mpc.gen([1 1 2], :); mpc.gen(1:2, 9) = [50; 150];
mpc.gencost = [2 0 0 2 10 0; 2 0 0 2 14.5 0; 2 0 0 2 40 0];\n";

/// The grid has no costs of its own.
fn solve(grid_edits: &str, name: &str, costs: &str) -> Ran {
    let project = Project::new();
    project.write("grid.m", format!("{MATPOWER}{grid_edits}mpc.gencost = [];")).write(name, costs);
    project.run(&["solve", "grid.m", "--json", "--set", &format!("costs={name}")])
}

fn with_twin(edits: &str) -> Ran {
    solve(THREE_UNITS, "twin.m", &format!("{MATPOWER}{THREE_UNITS}{edits}"))
}

fn reordered(rows: &str) -> String {
    format!("mpc.gen = mpc.gen([{rows}], :); mpc.gencost = mpc.gencost([{rows}], :);")
}

#[test]
fn the_units_of_a_twin_are_matched_by_bus_and_limits() {
    assert_quiet_cost(with_twin(""), COST);
    for rows in ["3 1 2", "2 1 3", "3 2 1"] {
        assert_noted_cost(with_twin(&reordered(rows)), COST, &["twin.m", "in another order than grid.m"]);
    }
    let renumbered = "mpc.bus(:, 1) = mpc.bus(:, 1) + 1; mpc.gen(:, 1) = mpc.gen(:, 1) + 1;";
    assert_quiet_cost(with_twin(renumbered), COST);
    assert_noted_cost(with_twin(&(reordered("3 2 1") + renumbered)), COST, &["another order"]);
}

#[test]
fn a_twin_that_does_not_quite_fit_is_noted_or_refused() {
    let larger = "mpc.gen(:, 9) = 2 * mpc.gen(:, 9);";
    assert_noted_cost(with_twin(larger), COST, &["other limits or another status to unit row 1, 2, 3"]);
    assert_noted_cost(solve("", "twin.m", "mpc.gencost = [2 0 0 2 12 0; 2 0 0 2 40 0];"), COST, &["no `gen` to match"]);
    with_twin(&(reordered("3 2 1") + larger)).refuses(&["twin.m", "none at bus 1 has the limits of unit row 1, 2"]);
    with_twin("mpc.gen(3, 1) = 3;").refuses(&["twin.m: it has 1 unit at bus 3, and grid.m has 0"]);
    with_twin(&reordered("1 2")).refuses(&["2 costs for the 3 units"]);
}

#[test]
fn no_cell_of_a_table_may_be_empty() {
    for cell in ["", "NaN", "n/a", "-", "5%"] {
        for (row, column) in [(format!("{cell},12,0"), "`quadratic`"), (format!("0,12,{cell}"), "`constant`")] {
            let table = format!("unit,quadratic,linear,constant\n2,0,40,0\n1,{row}\n");
            solve("", "c.csv", &table).refuses(&["c.csv, row 2 (line 3)", column]);
        }
    }
    for header in ["unit,linear\n", "linear\n"] {
        solve("", "c.csv", header).refuses(&["c.csv", "no rows"]);
    }
}

#[test]
fn a_table_that_was_sorted_is_refused_unless_it_names_its_units() {
    for (header, first, second) in
        [("", "0", "1"), ("Unnamed: 0", "0", "1"), ("id", "1", "2"), ("Generator", "G1", "G2")]
    {
        assert_noted_cost(solve("", "c.csv", &format!("{header},linear\n{first},12\n{second},40\n")), COST, &[header]);
        let sorted = format!("{header},linear\n{second},40\n{first},12\n");
        solve("", "c.csv", &sorted).refuses(&["c.csv: column 1 numbers the rows out of order", "`unit` column"]);
    }
    assert_noted_cost(solve("", "c.csv", "name,unit_size,linear\nG7,200,12\nG3,180,40\n"), COST, &["`unit_size`"]);
    assert_quiet_cost(solve("", "c.csv", ",unit,linear\n1,2,40\n0,1,12\n"), COST);
    assert_quiet_cost(solve(THREE_UNITS, "c.csv", ",bus,linear\n2,2,40\n0,1,10\n1,1,14.5\n"), COST);
    solve(THREE_UNITS, "c.csv", ",bus,linear\n2,2,40\n1,1,14.5\n0,1,10\n").refuses(&["out of order from row 3"]);
}

#[test]
fn a_column_that_is_not_read_is_named() {
    assert_noted_cost(solve("", "c.csv", "linear,no_load\n12,5\n40,5\n"), COST, &["the column `no_load` is not read"]);
    solve("", "c.csv", "linear,qudratic\n12,1\n40,1\n").refuses(&["did you mean `quadratic`?"]);
}
