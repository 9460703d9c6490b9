//! Scenario files in each format and unit.

use crate::small_case::{data, project, scenarios_of};
use crate::support::Ran;

fn read(text: &str, more: &[&str]) -> (Vec<Vec<f64>>, Ran) {
    scenarios_of(project("").write("e.csv", text), "case.toml", &[&["--scenario-file", "e.csv"], more].concat())
}

fn refused(text: &str, message: &[&str]) {
    project("").write("e.csv", text).run(&["solve", "case.toml", "--scenario-file", "e.csv"]).refuses(message);
}

#[test]
fn parquet_and_xlsx_as_pandas_writes_them_give_the_values_written() {
    let expected = [[0.125, 0.5], [-0.25, 0.25], [1.234, -0.125], [0.0, 0.0], [0.5, 0.75], [-0.0625, -0.5]];
    for file in ["tables/scenarios.parquet", "tables/scenarios.xlsx"] {
        assert_eq!(scenarios_of(&project(""), "case.toml", &["--scenario-file", &data(file)]).0, expected);
        let (project, bytes) = (project(""), std::fs::read(data(file)).unwrap());
        project
            .write("cut", &bytes[..bytes.len() / 2])
            .run(&["solve", "case.toml", "--scenario-file", "cut"])
            .refuses(&["cut: "]);
    }
}

#[test]
fn a_parquet_file_whose_schema_belies_its_data_is_refused_without_a_panic() {
    let (project, mut bytes) = (project(""), std::fs::read(data("tables/scenarios.parquet")).unwrap());
    let name_in_schema = bytes.windows(6).position(|window| window == b"\x05coast").unwrap();
    bytes[name_in_schema + 1] = b't';
    let ran = project.write("e.parquet", bytes).run(&["solve", "case.toml", "--scenario-file", "e.parquet"]);
    assert_eq!(ran.refuses(&["e.parquet", "damaged"]).stderr.lines().count(), 1);
}

#[test]
fn shares_percentages_and_megawatts_give_the_same_scenarios() {
    for (text, more) in [
        ("time;COAST;Hills\n01.02.2024;-0,2;0,1\n02.02.2024;0,05;0\n", &[][..]),
        ("hills,coast\n10%,-20%\n0,5%\n", &[]),
        ("hills (%),coast [%]\n10,-20\n0,5\n", &[]),
        ("hills (% of forecast),coast (in %)\n10,-20\n0,5\n", &[]),
        ("id,hills,coast\n-,[-],(-)\n1,0.1,-0.2\n2,0,0.05\n", &[]),
        ("hills (%),coast\n%,-\n10,-0.2\nhills (%),coast\n%,-\n0,0.05\n", &[]),
        ("hills,coast\n10,-20\n0,5\n", &["--set", "scenario_unit=percent"]),
        ("hills,coast_mw\n1,-4\n0,1\n", &["--set", "scenario_unit=MW"]),
    ] {
        let (scenarios, ran) = read(text, more);
        assert_eq!((scenarios, ran.stderr.as_str()), (vec![vec![0.1, -0.2], vec![0.0, 0.05]], ""), "{text}");
    }
}

#[test]
fn a_row_of_dashes_is_a_row_of_units_only_below_the_header() {
    let (scenarios, ran) = read("hills,coast\n-,-\n0.1,-0.2\n", &[]);
    assert_eq!(scenarios, [[0.1, -0.2]]);
    ran.notes(&["e.csv, line 2", "row of units"]);
    refused("hills,coast\n-,-\n0.1,-0.2\n-,-\n", &["row 2 (line 4), column `hills`", "`-` is not a number"]);
    refused("hills,coast\n-,0.1\n", &["row 1 (line 2), column `hills`"]);
    refused("hills,coast\nn/e,n/e\n0.1,0.1\n", &["row 1 (line 2), column `hills`"]);
}

#[test]
fn a_fault_is_refused_by_row_and_column() {
    refused("hills,coast\n0.1,0.1\n0.1,\n", &["e.csv, row 2 (line 3), column `coast`", "empty"]);
    refused("hills,coast\n0.1,0.1\nx,0.1\n", &["row 2 (line 3), column `hills`", "`x` is not a number"]);
    refused("hills,cost\n0.1,0.1\n", &["no column for the region `coast`", "`cost`"]);
    refused(
        "hills,coast\n0.1,0.5\n0.1,-12.5\n0.1,7\n",
        &["row 2 (line 3), column `coast`", "looks like MW", "scenario_unit"],
    );
    refused("hills (MW),coast\n0.1,0.1\n", &["`hills (MW)` is in MW"]);
    refused("hills,coast\n5%,0.1\n0.5,0.1\n", &["row 2", "percent sign"]);
    refused("hills,coast\n", &["no scenario below the header"]);
}

#[test]
fn rare_outliers_are_kept_and_errors_below_minus_one_get_a_note() {
    let (scenarios, ran) = read(&format!("hills,coast\n0,-1.2\n28,0\n{}", "0.1,0.1\n".repeat(8)), &[]);
    assert_eq!(scenarios[..2], [[0.0, -1.2], [28.0, 0.0]]);
    ran.notes(&["row 1 (line 2), column `coast`", "below -100 %"]);
}

#[test]
fn a_case_can_name_its_own_scenario_file() {
    let project = project("kind = 'file'\nfile = 'e.csv'");
    project.write("e.csv", "hills,coast\n0.1,0.2\n0.3,0.4\n0.5,0.6\n");
    assert_eq!(scenarios_of(&project, "case.toml", &["--scenarios", "2"]).0, [[0.1, 0.2], [0.3, 0.4]]);
    project.run(&["solve", "case.toml", "--scenarios", "4"]).refuses(&["only 3 rows"]);
}

#[test]
fn last_rows_without_a_number_and_columns_in_kilowatts_are_refused() {
    for label in ["Std dev", "Summe", ""] {
        refused(&format!("id,hills,coast\n1,0.1,0\n2,0,0.1\n{label},0.1,0.1\n"), &["row 3", "looks like a summary"]);
    }
    refused("hills (kW),coast\n0.1,0\n", &["`hills (kW)` is not in MW"]);
    refused("hills,coast\nMWh,MWh\n0.1,0\n", &["`hills (MWh)` is in MWh"]);
}

#[test]
fn saved_scenarios_read_back_the_same_whatever_the_unit_of_the_case() {
    let (project, unit) = (project(""), ["--set", "scenario_unit=MW"]);
    project.write("e.csv", "hills,coast\n1,-2\n");
    let (saved, _) = scenarios_of(&project, "case.toml", &[&unit[..], &["--scenario-file", "e.csv"]].concat());
    project.write("again.csv", project.read("used.csv"));
    let (again, _) = scenarios_of(&project, "case.toml", &[&unit[..], &["--scenario-file", "again.csv"]].concat());
    assert_eq!((saved, again), (vec![vec![0.1, -0.1]], vec![vec![0.1, -0.1]]));
    let save_as = |name| project.run(&["solve", "case.toml", "--scenario-file", "e.csv", "--save-scenarios", name]);
    save_as("./e.csv").refuses(&["the scenario file itself"]);
    save_as("e.xlsx").refuses(&[".csv or .parquet"]);
}

#[test]
fn a_short_file_of_a_case_is_used_whole_and_never_validates_its_own_rows() {
    let project = project("kind = 'file'\nfile = 'e.csv'");
    project.write("e.csv", "hills,coast\n0.1,0\n0,0.1\n");
    assert_eq!(project.run(&["solve", "case.toml", "--json"]).succeeds().json()["scenarios"], 2);
    project.run(&["solve", "case.toml", "--scenario-file", "e.csv", "--validate", "9"]).refuses(&["needs others"]);
}
