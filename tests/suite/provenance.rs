//! Stored results say how they were made, and can be read and solved again.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::support::{Project, Ran, assert_contains, repository};
use crate::sweep_support::{OUT, cells, column, edit, study, sweep};

const SWEEP: &str = "repetitions = 3\n[sweep]\ncase = 'case.toml'\nscenarios = 30\nline_scale = [1, 1.1]";

#[test]
fn a_run_records_its_format_manifest_inputs_and_software() {
    let project = study(SWEEP);
    project.run(&sweep("--set scenarios=25")).succeeds();
    let run: Value = serde_json::from_str(&project.read("results/sweep/run.json")).unwrap();
    let hash: String = Sha256::digest(project.read("grid.m")).iter().map(|byte| format!("{byte:02x}")).collect();
    assert_eq!((&run["format"], &run["manifest"]["sweep"][0]["scenarios"]), (&json!(1), &json!([25])));
    assert_eq!(run["cases"][0]["inputs"], json!([["grid", hash]]));
    let software = format!("scedlab {}", env!("CARGO_PKG_VERSION"));
    let shown = [&hash, &software, "--set scenarios=25", "qhull", std::env::consts::ARCH, "line_scale = [1, 1.1]"];
    assert_contains(&project.read("results/sweep/report.html"), &shown);
}

#[test]
fn any_row_can_be_solved_again_even_after_its_project_has_moved() {
    let project = study(SWEEP);
    project.run(&sweep("--set load_scale=0.9")).succeeds();
    let moved = Project::new();
    fs::rename(project.folder(), moved.path("moved")).unwrap();
    let row = &cells(&moved, "moved/results/sweep")[5];
    let replay = ["replay", "moved/results/sweep", row["cell"].as_str().unwrap(), "--json"];
    let again = moved.run(&replay).succeeds().json();
    assert_eq!((&again["cost"], again["units"].as_array().unwrap().len()), (&row["cost"], 5));

    fs::rename(moved.path("moved/results/sweep"), moved.path("apart")).unwrap();
    let apart = ["replay", "apart", replay[2], "--inputs", "moved"];
    moved.run(&apart[..3]).refuses(&["--inputs"]);
    moved.run(&apart).succeeds();
    moved.run(&["replay", "apart", "abc-0"]).refuses(&["no cell"]);
    edit(&moved, "moved/grid.m", "0.006", "0.007");
    moved.run(&apart).refuses(&["`grid` has changed"]);
}

#[test]
fn results_in_a_newer_format_are_refused_and_left_alone() {
    let project = study(SWEEP);
    project.run(&sweep("")).succeeds();
    edit(&project, "results/sweep/run.json", "\"format\": 1", "\"format\": 99");
    for arguments in [sweep(""), sweep("--force"), vec!["report", OUT], vec!["status", OUT]] {
        project.run(&arguments).refuses(&["format 99", "upgrade scedlab"]);
    }
    assert_eq!(cells(&project, OUT).len(), 6);
}

/// Never regenerate this fixture: it stands for the results that users already have.
#[test]
fn a_stored_run_of_format_1_is_reported_without_its_inputs() {
    let project = Project::new();
    for name in ["run.json", "journals/1-first.journal"] {
        project.write(&format!("old/{name}"), fs::read(repository(&format!("tests/data/stored_run/{name}"))).unwrap());
    }
    let ran = project.run(&["report", "old"]).succeeds().prints(&["4 cells: 2 optimal, 2 infeasible"]);
    assert_eq!(ran.stderr, "");
    let rows = cells(&project, "old");
    assert_eq!(column(&rows, "load_scale"), json!([1, 1, 5, 5]));
    assert_eq!(column(&rows, "cost"), json!([12071.977440228226, 11798.77004112435, null, null]));
    assert_contains(&project.read("old/figures/stored.svg"), &["Convex hull"]);
}

#[test]
#[ignore = "needs Python with pandas, pyarrow and Polars"]
fn the_python_snippets_of_the_docs_run_on_the_quickstart() {
    let project = Project::new();
    project.run(&["init"]).succeeds();
    project.run(&["run", "experiments/quickstart.toml"]).succeeds();
    let page = fs::read_to_string(repository("docs/results.md")).unwrap();
    let snippets = page.split("```python\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let run = |code| Command::new("python3").args(["-c", code]).current_dir(project.folder()).output().unwrap();
    let printed: Vec<_> = snippets.map(|code| Ran::from(run(code)).succeeds().stdout).collect();

    let rows = cells(&project, "results/quickstart");
    let mean = rows[..20].iter().map(|row| row["cost"].as_f64().unwrap()).sum::<f64>() / 20.0;
    assert_eq!(printed.len(), 3);
    printed[..2].iter().for_each(|table| assert_contains(table, &["line-hull", &format!("{}.", mean.floor())]));
    assert_contains(&printed[2], &[env!("CARGO_PKG_VERSION"), "cases/quickstart.toml"]);
}
