//! Parquet's column types, folders of parts, and cell formats. `tests/data/tables/make.py` wrote the files.

use crate::histories::{NEAR, NEAREST, hills, history};
use crate::small_case::{REGIONS, data, project, scenarios_of};
use crate::support::Project;
use crate::sweep_support::stored_cells;

const SCENARIOS: [[f64; 2]; 4] = [[0.125, 0.75], [-0.25, 0.0625], [0.5, -0.5], [0.0, 0.25]];

fn table(name: &str) -> String {
    data(&format!("tables/{name}"))
}

fn bytes(name: &str) -> Vec<u8> {
    std::fs::read(table(name)).unwrap()
}

fn nearest_in(name: &str) -> Vec<f64> {
    hills(&history(""), "5", &[NEAR, "errors.timezone=America/Chicago", &format!("errors.file={}", table(name))]).0
}

/// A Parquet file with these scenarios, as `--save-scenarios` writes it.
fn part(project: &Project, name: &str, csv: &str) {
    project.write("part.csv", csv);
    project.run(&["solve", "case.toml", "--scenario-file", "part.csv", "--save-scenarios", "part.parquet"]).succeeds();
    project.write(name, std::fs::read(project.path("part.parquet")).unwrap());
}

#[test]
fn decimal_half_and_categorical_columns_give_the_values_written() {
    for name in ["decimal.parquet", "decimal_bare.parquet", "half.parquet", "half_bare.parquet"] {
        let (scenarios, ran) = scenarios_of(&project(""), "case.toml", &["--scenario-file", &table(name)]);
        assert_eq!(scenarios, SCENARIOS, "{name}");
        ran.notes(&["not used: `tags`, `checked`, `empty`"]);
    }
    assert_eq!(scenarios_of(&project(""), "case.toml", &["--scenario-file", &table("enum.parquet")]).0, SCENARIOS);
}

#[test]
fn int96_times_are_utc_unless_their_writer_recorded_them_as_local() {
    for name in ["int96.parquet", "int96_local.parquet", "int96_pandas.parquet"] {
        assert_eq!(nearest_in(name), NEAREST, "{name}");
    }
}

#[test]
fn every_type_of_time_column_picks_the_same_hours() {
    for name in ["category.parquet", "binary.parquet", "time32.parquet", "time64.parquet", "duration.parquet"] {
        assert_eq!(nearest_in(name), NEAREST, "{name}");
    }
    assert_eq!(nearest_in("hour_ending.xlsx"), NEAREST);
}

#[test]
fn times_that_fall_a_little_short_of_the_hour_are_that_hour() {
    assert_eq!(nearest_in("drift.xlsx"), NEAREST);
    assert_eq!(nearest_in("short.parquet"), NEAREST);
}

#[test]
fn a_cell_formatted_as_percent_is_what_it_shows() {
    for (name, unit) in
        [("percent.xlsx", &[][..]), ("percent.xlsx", &["--set", "scenario_unit=percent"]), ("some_percent.xlsx", &[])]
    {
        let file = table(name);
        let arguments = [&["--scenario-file", &file], unit].concat();
        assert_eq!(scenarios_of(&project(""), "case.toml", &arguments).0, SCENARIOS, "{name}");
    }
    let in_megawatts =
        ["solve", "case.toml", "--scenario-file", &table("some_percent.xlsx"), "--set", "scenario_unit=MW"];
    project("").run(&in_megawatts).refuses(&["row 1 (line 2), column `hills`", "is a percentage"]);
}

#[test]
fn a_formula_that_was_never_calculated_is_not_read_as_zero() {
    let arguments = ["--scenario-file", &table("formulas.xlsx")];
    assert_eq!(scenarios_of(&project(""), "case.toml", &arguments).0, SCENARIOS[..1]);
    let ran = project("").run(&[&["solve", "case.toml", "--set", "region.2.name=ridge"], &arguments[..]].concat());
    ran.refuses(&["row 1 (line 2), column `ridge`", "has no result yet"]);
}

#[test]
fn a_folder_of_parts_is_one_table_in_the_order_of_their_numbers() {
    let project = project("");
    part(&project, "errors.parquet/part.10.parquet", "hills,coast\n0.5,-0.5\n0,0.25\n");
    part(&project, "errors.parquet/part.2", "hills,coast\n0.125,0.75\n-0.25,0.0625\n");
    project.write("errors.parquet/_SUCCESS", "").write("errors.parquet/.part.2.crc", "x");
    project.write("errors.parquet/_temporary/0/part.3.parquet", bytes("half.parquet"));
    let (scenarios, ran) = scenarios_of(&project, "case.toml", &["--scenario-file", "errors.parquet"]);
    assert_eq!((scenarios, ran.stderr.as_str()), (SCENARIOS.map(Vec::from).to_vec(), ""));

    project.write("errors.parquet/README.txt", "Made-up errors");
    let named = ["--set", "errors={ kind = 'file', file = 'errors.parquet' }", "--scenarios", "3"];
    let (scenarios, ran) = scenarios_of(&project, "case.toml", &named);
    assert_eq!(scenarios, SCENARIOS[..3]);
    ran.notes(&["1 file that is not Parquet", "README.txt"]);
    project.run(&["fit", "errors.parquet"]).refuses(&["4 rows are too few"]);
}

#[test]
fn a_folder_that_is_not_one_sound_table_is_refused_by_the_part_at_fault() {
    let refused = |other: &str, contents: &[u8], message: &[&str]| {
        let project = project("");
        project.write("e/a.parquet", bytes("half.parquet")).write(other, contents);
        project.run(&["solve", "case.toml", "--scenario-file", "e"]).refuses(message);
    };
    refused("e/b.parquet", &bytes("enum.parquet"), &["e/b.parquet", "has the columns `hills`, `coast`, and"]);
    refused("e/b.parquet", b"", &["e/b.parquet", "cannot be read"]);
    refused("e/_delta_log/0.json", b"{}", &["Delta", "export it"]);
    let project = project("");
    project.write("e/a.csv", "hills,coast\n0,0\n");
    project.run(&["solve", "case.toml", "--scenario-file", "e"]).refuses(&["without Parquet parts"]);
}

#[test]
fn the_folders_of_a_partitioned_history_give_its_dates() {
    assert_eq!(nearest_in("by_date"), NEAREST);
}

#[test]
fn a_sweep_solves_again_when_the_parts_change_their_order() {
    let project = project("");
    part(&project, "e/part-2.parquet", "hills,coast\n0.1,0\n");
    part(&project, "e/part-3.parquet", "hills,coast\n0.2,0\n");
    project.write("case.toml", format!("{REGIONS}[errors]\nkind = 'file'\nfile = 'e'"));
    project.write("sweep.toml", "[sweep]\ncase = ['case.toml']\nscenarios = [1]\n");
    let solved_so_far = || {
        project.run(&["run", "sweep.toml", "--out", "out"]).succeeds();
        stored_cells(&project, "out")
    };
    assert_eq!([solved_so_far(), solved_so_far()], [1, 1]);
    // As text, `part-10` still comes before `part-3`.
    std::fs::rename(project.path("e/part-2.parquet"), project.path("e/part-10.parquet")).unwrap();
    assert_eq!(solved_so_far(), 2);
}
