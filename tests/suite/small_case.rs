//! A three-bus grid with two wind regions, for the tests of input files.

use crate::support::{Project, Ran, repository};

pub const REGIONS: &str = r#"grid = "grid.m"
forecast = 0.25

[[region]]
name = "hills"
farms = [{ bus = 2, capacity_mw = 40 }]

[[region]]
name = "coast"
farms = [{ bus = 3, capacity_mw = 80 }]
"#;

pub fn data(path: &str) -> String {
    repository(&format!("tests/data/{path}"))
}

pub fn plain_grid() -> String {
    std::fs::read_to_string(data("grids/plain.m")).unwrap()
}

/// A folder with `grid.m` and `case.toml`, whose `[errors]` are these lines, if any.
pub fn project(errors: &str) -> Project {
    let project = Project::new();
    let errors = if errors.is_empty() { String::new() } else { format!("\n[errors]\n{errors}") };
    project.write("grid.m", plain_grid()).write("case.toml", format!("{REGIONS}{errors}"));
    project
}

pub fn cost(ran: Ran) -> f64 {
    ran.succeeds().json()["cost"].as_f64().unwrap()
}

/// Solves a case, and gives the scenarios that it used, row by row.
pub fn scenarios_of(project: &Project, case: &str, arguments: &[&str]) -> (Vec<Vec<f64>>, Ran) {
    let ran = project.run(&[&["solve", case, "--save-scenarios", "used.csv"], arguments].concat());
    assert!(matches!(ran.code, Some(0 | 1)), "{ran:#?}");
    (rows(&project.read("used.csv")), ran)
}

pub fn rows(csv: &str) -> Vec<Vec<f64>> {
    csv.lines().skip(1).map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect()).collect()
}
