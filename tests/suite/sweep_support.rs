//! A small study to sweep, and its results as rows.

use std::fs;
use std::path::PathBuf;

use serde_json::{Map, Value};

use crate::parquet_support::rows;
use crate::support::{Project, repository};

pub type Row = Map<String, Value>;

pub const OUT: &str = "results/sweep";

/// `sweep.toml`, beside the bundled eight-bus case as `case.toml` and its grid as `grid.m`.
pub fn study(manifest: &str) -> Project {
    let bundled = |name: &str| fs::read_to_string(repository(&format!("experiments/{name}"))).unwrap();
    let project = Project::new();
    project.write("grid.m", bundled("grids/eight_bus.m"));
    project.write("case.toml", bundled("cases/quickstart.toml").replace("../grids/eight_bus.m", "grid.m"));
    project.write("sweep.toml", manifest);
    project
}

/// The arguments that run `sweep.toml` with further options, which hold no spaces.
pub fn sweep(options: &str) -> Vec<&str> {
    ["run", "sweep.toml"].into_iter().chain(options.split_whitespace()).collect()
}

pub fn edit(project: &Project, name: &str, from: &str, to: &str) {
    let text = project.read(name);
    assert!(text.contains(from), "no `{from}` in {name}");
    project.write(name, text.replacen(from, to, 1));
}

pub fn cells(project: &Project, folder: &str) -> Vec<Row> {
    rows(&project.path(folder).join("cells.parquet"))
}

/// All that must be the same however a sweep is run.
pub fn untimed(project: &Project, folder: &str) -> Vec<Row> {
    let mut rows = cells(project, folder);
    rows.iter_mut().for_each(|row| row.retain(|name, _| !name.starts_with("seconds_")));
    rows
}

pub fn column(rows: &[Row], name: &str) -> Value {
    rows.iter().map(|row| row[name].clone()).collect()
}

pub fn journals(project: &Project, folder: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(project.path(folder).join("journals")).into_iter().flatten();
    entries.map(|entry| entry.unwrap().path()).collect()
}

/// The whole lines of all journals, less their headers.
pub fn stored_cells(project: &Project, folder: &str) -> usize {
    let lines = |path| fs::read(path).unwrap().iter().filter(|&&byte| byte == b'\n').count().saturating_sub(1);
    journals(project, folder).into_iter().map(lines).sum()
}
