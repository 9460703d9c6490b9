//! Stored results outlive the scedlab that made them: what names a cell, and what becomes of a released folder.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::small_case::data;
use crate::support::{Project, assert_close, assert_contains};
use crate::sweep_support::{Row, cells, column, edit, study};

fn copy_into(project: &Project, from: &Path, to: &str) {
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let name = format!("{to}/{}", entry.file_name().display());
        if entry.path().is_dir() {
            copy_into(project, &entry.path(), &name);
        } else {
            project.write(&name, fs::read(entry.path()).unwrap());
        }
    }
}

/// Inputs and manifests, with the folders `right` and `corrected` as the first release wrote them.
fn released_project() -> Project {
    let project = Project::new();
    copy_into(&project, Path::new(&data("released_project")), ".");
    project
}

fn reported(project: &Project, folder: &str) -> Vec<Row> {
    project.run(&["report", folder]).succeeds();
    cells(project, folder)
}

fn name(row: &Row) -> &str {
    row["cell"].as_str().unwrap()
}

#[test]
fn the_first_stored_run_shows_its_status_replays_and_resumes_with_nothing_to_solve() {
    let project = study("");
    copy_into(&project, Path::new(&data("stored_run")), "results/stored");
    let run: Value = serde_json::from_str(&project.read("results/stored/run.json")).unwrap();
    project.write("stored.toml", run["source"]["text"].as_str().unwrap());
    project.write("experiments/cases/quickstart.toml", project.read("case.toml").replace("grid.m", "../../grid.m"));

    project.run(&["status", "results/stored"]).succeeds().prints(&["4 of 4 cells finished"]);
    let again = project.run(&["replay", "results/stored", "943df9b39cf1e67066620448-1", "--json"]).succeeds();
    assert_close(again.json()["cost"].as_f64().unwrap(), 11798.77004112435, 1e-7);
    project.run(&["run", "stored.toml"]).succeeds().notes(&["0 of 4 cells to solve"]);
    let rows = cells(&project, "results/stored");
    assert_eq!((name(&rows[0]), &rows[0]["cost"]), ("943df9b39cf1e67066620448-0", &json!(12071.977440228226)));
    assert_eq!(column(&rows, "expected_cost"), json!([null, null, null, null]));
}

#[test]
fn a_released_run_of_rightly_read_inputs_is_kept_cell_for_cell() {
    let project = released_project();
    assert_eq!(project.run(&["status", "right"]).succeeds().prints(&["7 of 7"]).stderr, "");
    let stored = reported(&project, "right");
    for row in &stored {
        let again = project.run(&["replay", "right", name(row), "--json"]).succeeds();
        assert!(!again.stderr.contains("corrected"), "{}", again.stderr);
        assert_close(again.json()["cost"].as_f64().unwrap(), row["cost"].as_f64().unwrap(), 1e-7);
    }
    let resume = || project.run(&["run", "right.toml", "--out", "right"]).succeeds().notes(&["0 of 7 cells to solve"]);
    resume();
    assert_eq!(cells(&project, "right"), stored);

    // The release hashed these defaults as they were spelt. Their cells stay, however they are spelt from now on.
    edit(&project, "spelt.toml", "mean = 0, correlation = 0, dof = 4", "mean = [0.0, 0]");
    project.run(&["replay", "right", name(&stored[2])]).succeeds();
    resume();
    edit(&project, "spelt.toml", ", mean = [0.0, 0]", "");
    resume();
    resume();
    assert_eq!(cells(&project, "right"), stored);
}

#[test]
fn released_cells_are_found_even_when_the_list_of_them_is_lost() {
    let project = released_project();
    fs::remove_file(project.path("right/run.json")).unwrap();
    project.run(&["run", "right.toml", "--out", "right"]).succeeds().notes(&["0 of 7 cells to solve"]);
}

#[test]
fn released_cells_on_corrected_inputs_open_and_replay_with_a_note_and_are_solved_again() {
    let project = released_project();
    let subjects = ["PSS/E", "files of costs", "xlsx", "a history", "there twice"];
    project.run(&["status", "corrected"]).succeeds().prints(&["7 of 7"]).notes(&subjects);
    let stored = reported(&project, "corrected");
    assert_contains(&project.read("corrected/report.html"), &["Out of date", "files of costs"]);
    for (row, subject) in stored[1..].iter().zip(subjects.iter().chain(&["there twice"])) {
        project.run(&["replay", "corrected", name(row)]).succeeds().notes(&["scedlab has corrected", subject]);
    }

    let run = ["run", "corrected.toml", "--out", "corrected", "--dry-run"];
    project.run(&run).succeeds().prints(&subjects).prints(&["6 of 7 cells would run"]);
    assert!(!project.run(&run[..4]).succeeds().notes(&["6 of 7 cells to solve"]).stderr.contains("has corrected"));
    let rows = cells(&project, "corrected");
    assert_eq!(rows[0], stored[0]);
    // Eight rows were drawn 400 times.
    assert!(stored[6]["certified_risk"].as_f64() < Some(0.05) && rows[6]["certified_risk"].as_f64() > Some(0.5));
    project.run(&run[..4]).succeeds().notes(&["0 of 7 cells to solve"]);
}

/// The keys that the refusal of an unknown one offers.
fn offered_keys(project: &Project, manifest: &str) -> Vec<String> {
    let ran = project.write("probe.toml", manifest).run(&["run", "probe.toml", "--dry-run"]).exits(2);
    let (_, list) = ran.stderr.trim().split_once("use one of ").unwrap_or_else(|| panic!("{}", ran.stderr));
    list.split(", ").map(String::from).collect()
}

/// Each key of a case that has a default, with that default and another value.
const CASE_KEYS: [(&str, &str, &str); 21] = [
    ("offline", "[]", "[2]"),
    ("scenario_unit", "'share'", "'percent'"),
    ("constant_cost", "true", "false"),
    ("load_scale", "1", "0.9"),
    ("line_scale", "1.0", "2"),
    ("participation", "'free'", "'nonnegative'"),
    ("ramp", "'grid'", "0.5"),
    ("outages", "'none'", "'all'"),
    ("emergency_scale", "1", "1.2"),
    ("drop_unsurvivable", "false", "true"),
    ("discard_rounds", "0", "1"),
    ("gaussian_risk", "0.01", "0.02"),
    ("error_basis", "'forecast'", "'capacity'"),
    ("clip", "false", "true"),
    ("online", "[]", "[2]"),
    ("min_output_scale", "1", "0"),
    ("dc_lines", "false", "true"),
    ("reserve_price", "'none'", "0"),
    ("overload_price", "'none'", "100"),
    ("curtailment_price", "'none'", "0"),
    ("shortage_price", "'none'", "100"),
];
const CASE_KEYS_WITHOUT_A_DEFAULT: [&str; 9] =
    ["base", "grid", "costs", "forecast", "region", "regions", "fuels", "errors", "load"];
const REGION_KEYS: [&str; 7] = ["name", "kind", "units", "farms", "forecast", "buses", "areas"];

const STUDENT: &str = "kind = 'student_t', sd = 0.1";
const FILE: &str = "kind = 'file', file = 'errors.csv'";
const HISTORY: &str = "kind = 'history', file = 'history.csv', near = 2024-05-01T05:00:00Z";
const ERROR_KEYS: [(&str, &str, &str, &str); 16] = [
    (STUDENT, "mean", "[0, 0.0]", "0.01"),
    (STUDENT, "correlation", "0", "0.5"),
    (STUDENT, "dof", "4", "5"),
    (FILE, "shuffle", "false", "true"),
    (FILE, "replacement", "false", "true"),
    (FILE, "min_gap_rows", "1", "2"),
    (HISTORY, "weather", "[]", "'weather.csv'"),
    (HISTORY, "columns", "{}", "{ hills = 'coast' }"),
    (HISTORY, "start_column", "[]", "'time'"),
    (HISTORY, "past_only", "false", "true"),
    (HISTORY, "min_forecast_mw", "0", "10"),
    (HISTORY, "min_gap_hours", "0", "2"),
    (HISTORY, "exclude", "[]", "[2024-05-01T01:00:00Z]"),
    (HISTORY, "timezone", "'UTC'", "'Europe/London'"),
    (HISTORY, "selection", "'nearest'", "'recent'"),
    (HISTORY, "lead", "0", "'2h'"),
];

const MANIFEST_KEYS: [(&str, &str, &str); 4] = [
    ("seed", "1", "2"),
    ("beta", "0.001", "0.01"),
    ("repetitions", "1", "2"),
    ("validation", "{ samples = 0 }", "{ samples = 5 }"),
];
const MANIFEST_KEYS_WITHOUT_A_DEFAULT: [&str; 11] = [
    "title",
    "description",
    "time_limit",
    "keep_tables",
    "sweep",
    "exclude",
    "repeat",
    "points",
    "labels",
    "figure",
    "table",
];

const ONE_CELL: &str = "[sweep]\ncase = 'varied.toml'\nscenarios = 2";

/// How many cells would run with these lines in the case and in the manifest, after a run with the lines `before`.
fn cells_to_solve(project: &Project, before: &str, case: &str, manifest: &str) -> usize {
    let run = |case: &str, manifest: &str, more: &[&str]| {
        project.write("varied.toml", format!("base = 'case.toml'\n{case}"));
        project.write("one.toml", format!("{manifest}\n{ONE_CELL}"));
        project.run(&[&["run", "one.toml"], more].concat()).succeeds().stdout
    };
    run(before, "", &[]);
    // Without this list, only the cell's name can tell that it is the same.
    fs::remove_file(project.path("results/one/run.json")).unwrap();
    let listing = run(case, manifest, &["--dry-run"]);
    listing.lines().last().unwrap().split(' ').next().unwrap().parse().unwrap()
}

#[test]
fn a_key_at_its_default_keeps_a_cell_and_any_other_value_makes_a_new_one() {
    let project = released_project();
    project.write("weather.csv", "time,temperature\n2024-05-01 05:00,9\n2024-05-01 02:00,8\n2024-05-01 03:00,7\n");
    for (key, default, other) in CASE_KEYS {
        let counts = [default, other].map(|value| cells_to_solve(&project, "", &format!("{key} = {value}"), ""));
        assert_eq!(counts, [0, 1], "{key}");
    }
    for (errors, key, default, other) in ERROR_KEYS {
        let with = |value| format!("errors = {{ {errors}, {key} = {value} }}");
        let plain = format!("errors = {{ {errors} }}");
        assert_eq!([default, other].map(|value| cells_to_solve(&project, &plain, &with(value), "")), [0, 1], "{key}");
    }
    // Where a history names its zone, that is the default, and UTC is another choice.
    let local = "errors = { kind = 'history', file = 'local.csv', near = '2024-05-01 03:00'";
    project.write("local.csv", project.read("local.csv").replace("CET", "UTC+1"));
    assert_eq!(cells_to_solve(&project, &format!("{local} }}"), &format!("{local}, timezone = 'UTC' }}"), ""), 1);
    for (key, default, other) in MANIFEST_KEYS {
        let counts = [default, other].map(|value| cells_to_solve(&project, "", "", &format!("{key} = {value}")));
        assert_eq!(counts, [0, 1], "{key}");
    }
}

/// `scenarios/defaults.rs` has the same guard for `[errors]`.
#[test]
fn every_key_is_known_to_the_test_of_defaults() {
    let project = released_project();
    let assert_known = |case: &str, manifest: &str, known: Vec<&str>| {
        project.write("varied.toml", format!("base = 'case.toml'\n{case}"));
        for key in offered_keys(&project, &format!("{manifest}\n{ONE_CELL}")) {
            assert!(known.contains(&key.as_str()), "list the new key `{key}` above, with its default");
        }
    };
    assert_known("zzz = 1", "", [&CASE_KEYS.map(|(key, ..)| key)[..], &CASE_KEYS_WITHOUT_A_DEFAULT].concat());
    assert_known("region = [{ zzz = 1 }]", "", REGION_KEYS.to_vec());
    assert_known("", "zzz = 1", [&MANIFEST_KEYS.map(|(key, ..)| key)[..], &MANIFEST_KEYS_WITHOUT_A_DEFAULT].concat());
}
