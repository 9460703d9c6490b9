//! A solution's tables, and its scenarios, as files.

use crate::experiment::{self, parquet};
use crate::input::listed;
use crate::input::table::Sheet;
use crate::report::csv_text;
use crate::study::{self, DISPATCH_TABLES};
use crate::{Case, Column, Error, Outcome, Result, Scenarios, Status, Table, input};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Args {
    /// Write the tables units, lines and prices to this folder, and those of curtailment, shedding, DC lines and overloads
    #[arg(long, value_name = "DIR")]
    tables: Option<PathBuf>,
    /// The format of those tables
    #[arg(long, value_enum, default_value_t, requires = "tables")]
    format: Format,
}

impl Args {
    /// Tables from an earlier solve must not outlive one that finds no dispatch. Returns notes on those.
    pub(super) fn save(&self, case: &Case, outcome: &Outcome) -> Result<Vec<String>> {
        match &self.tables {
            None => Ok(Vec::new()),
            Some(folder) if outcome.solution.status == Status::Optimal => write(case, outcome, folder, self.format),
            Some(folder) => remove(folder).map(Vec::from_iter),
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    #[default]
    Csv,
    Parquet,
}

impl Format {
    fn path(self, folder: &Path, table: &str) -> PathBuf {
        folder.join(table).with_extension(if self == Self::Csv { "csv" } else { "parquet" })
    }
}

/// The tables that an earlier solve wrote, among those whose name `is_meant`. A file of the user's own may have the
/// name of one, but not its columns.
fn earlier_tables(folder: &Path, is_meant: impl Fn(&str) -> bool, format: Format) -> Vec<PathBuf> {
    let written = |(name, columns): (&str, &[&str])| {
        let path = format.path(folder, name);
        let sheet = (is_meant(name) && path.is_file()).then(|| Sheet::read(&path, &|_| false).ok())??;
        columns.iter().all(|column| sheet.headers.iter().any(|header| header == column)).then_some(path)
    };
    DISPATCH_TABLES.into_iter().filter_map(written).collect()
}

fn in_words(paths: &[PathBuf]) -> Option<String> {
    (!paths.is_empty()).then(|| listed(&paths.iter().map(|path| path.display()).collect::<Vec<_>>()))
}

/// For a solve without a dispatch, whose tables those of an earlier one would pass for. Returns a note on them.
fn remove(folder: &Path) -> Result<Option<String>> {
    let removed =
        remove_all(&[Format::Csv, Format::Parquet].map(|format| earlier_tables(folder, |_| true, format)).concat())?;
    Ok(removed.map(|paths| format!("there is no dispatch, so the tables of an earlier one are removed: {paths}")))
}

fn remove_all(stale: &[PathBuf]) -> Result<Option<String>> {
    for path in stale {
        std::fs::remove_file(path).map_err(|error| {
            Error::failure(format!("{} is from an earlier solve, and cannot be removed: {error}", path.display()))
        })?;
    }
    Ok(in_words(stale))
}

/// Returns notes on the tables of earlier solves.
fn write(case: &Case, outcome: &Outcome, folder: &Path, format: Format) -> Result<Vec<String>> {
    for table in DISPATCH_TABLES.into_iter().filter_map(|(name, _)| outcome.table(case, name)) {
        save(&format.path(folder, &table.name), table)?;
    }
    let removed = remove_all(&earlier_tables(folder, |name| !case.has_table(name), format))?;
    let others = earlier_tables(folder, |_| true, if format == Format::Csv { Format::Parquet } else { Format::Csv });
    let notes = [
        removed
            .map(|paths| format!("this dispatch has no such tables, so those of an earlier one are removed: {paths}")),
        in_words(&others).map(|paths| format!("these tables are from an earlier solve, and left as they are: {paths}")),
    ];
    Ok(notes.into_iter().flatten().collect())
}

pub(super) fn check_scenario_path(path: &Path, input: Option<&Path>) -> Result<()> {
    let refuse = |why: &str| Err(Error::input(format!("--save-scenarios {}: {why}", path.display())));
    if !["csv", "parquet"].contains(&input::extension(path).as_str()) {
        return refuse("end the name in .csv or .parquet");
    }
    match path.canonicalize() {
        Ok(path) if input.is_some_and(|input| input.canonicalize().is_ok_and(|input| path.starts_with(input))) => {
            refuse("this is the scenario file itself; choose another name")
        }
        _ => Ok(()),
    }
}

pub(super) fn write_scenarios(case: &Case, scenarios: &Scenarios, path: &Path) -> Result<()> {
    // The sample, its cells and the file's bytes are all held at once.
    let bytes_each = 64 + 80 * case.regions.len() as u64;
    study::check_sample(case, scenarios.len(), bytes_each, study::available_memory())
        .map_err(|error| Error::input(format!("--save-scenarios {}: {error}", path.display())))?;
    save(path, case.scenario_table(scenarios))
}

/// The file's extension gives its format.
fn save(path: &Path, table: Table) -> Result<()> {
    if input::extension(path) == "parquet" {
        return experiment::save(path, &parquet::encode(table, None)?);
    }
    let failed = |error: &dyn std::fmt::Display| Error::failure(format!("cannot write {}: {error}", path.display()));
    let mut writer = csv::Writer::from_writer(Vec::new());
    let headers = table.columns.iter().map(|(name, _)| csv_text(name).to_string());
    writer.write_record(headers).map_err(|error| failed(&error))?;
    for row in 0..table.rows() {
        let cells = table.columns.iter().map(|(_, column)| csv_cell(column, row).unwrap_or_default());
        writer.write_record(cells).map_err(|error| failed(&error))?;
    }
    experiment::save(path, &writer.into_inner().map_err(|error| failed(&error))?)
}

fn csv_cell(column: &Column, row: usize) -> Option<String> {
    Some(match column {
        Column::Integers(cells) => cells[row]?.to_string(),
        // As in the JSON, so that a whole number keeps its point and a tiny one has an exponent.
        Column::Numbers(cells) => serde_json::Number::from_f64(cells[row])?.to_string(),
        Column::Flags(cells) => cells[row]?.to_string(),
        Column::Texts(cells) => csv_text(cells[row].as_ref()?).to_string(),
    })
}
