//! What an earlier run left in a folder is neither lost nor passed off as new.

use std::fs;

use crate::support::Project;
use crate::sweep_support::{OUT, study, sweep};

const SWEEP: &str = "[sweep]\ncase = 'case.toml'\nscenarios = [20, 40]\n[validation]\nsamples = 50\n\
                     [[figure]]\nx = 'scenarios'\ny = 'cost'\n[[table]]\ncolumns = ['cost']";
const WRITTEN: [&str; 5] =
    ["figures/sweep.png", "tables/sweep.csv", "tables/certificates.md", "report.html", "cells.parquet"];

fn contents(project: &Project, folder: &str) -> [Vec<u8>; 5] {
    WRITTEN.map(|name| fs::read(project.path(folder).join(name)).unwrap())
}

fn only_shelf(project: &Project) -> String {
    let shelves: Vec<_> = fs::read_dir(project.path(OUT).join("earlier")).unwrap().map(Result::unwrap).collect();
    assert_eq!(shelves.len(), 1);
    format!("{OUT}/earlier/{}", shelves[0].file_name().display())
}

#[test]
fn a_second_manifest_moves_the_output_of_the_first_aside_and_says_where() {
    let other = SWEEP.replace("40", "30");
    for (name, text) in [("other.toml", other.clone()), ("twin/sweep.toml", other.replace("case.toml", "../case.toml"))]
    {
        let project = study(SWEEP);
        project.run(&sweep("")).succeeds();
        let first = contents(&project, OUT);
        let ran = project.write(name, text).run(&["run", name, "--out", OUT]).succeeds();
        ran.notes(&["tables of sweep.toml", &only_shelf(&project), "1 of 2 cells to solve"]);
        assert_eq!(contents(&project, &only_shelf(&project)), first);
        assert_eq!(project.path(OUT).join(WRITTEN[0]).exists(), name.starts_with("twin"));
    }
}

#[test]
fn an_edited_manifest_redraws_its_own_files_and_keeps_those_that_it_no_longer_declares() {
    let project = study(SWEEP);
    project.run(&sweep("")).succeeds();
    assert!(!project.run(&sweep("--set repetitions=2")).succeeds().stderr.contains("note"));
    let before = contents(&project, OUT);
    project.run(&sweep("--set validation.samples=0")).succeeds().notes(&["an earlier version", "certificates.md"]);
    assert_eq!(contents(&project, &only_shelf(&project)), before);
    assert!(!project.path(OUT).join("tables/certificates.md").exists());
}

#[test]
fn a_solve_without_a_dispatch_removes_the_tables_of_the_last_one_and_nothing_else() {
    let project = study("");
    let solve = |more: &[&str]| project.run(&[&["solve", "case.toml", "--tables", "out"], more].concat());
    solve(&[]).succeeds();
    solve(&["--format", "parquet"]).succeeds().notes(&["from an earlier solve", "out/units.csv"]);
    project.write("out/prices.csv", "hour,price\n1,20\n");
    solve(&["--set", "load_scale=9"]).exits(1).notes(&["removed", "out/units.csv", "out/lines.parquet"]);
    let left: Vec<_> = fs::read_dir(project.path("out")).unwrap().map(|entry| entry.unwrap().file_name()).collect();
    assert_eq!(left, ["prices.csv"]);
}
