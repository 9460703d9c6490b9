//! A solution's units, lines and prices, and its scenarios, as files.

use crate::experiment::{self, Columns, Datum};
use crate::report::csv_text;
use crate::study::{Case, ColumnKind, Solution};
use crate::{Error, Result, Scenarios, input};
use serde_json::{Value, json};
use std::path::Path;

#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub(super) enum Format {
    #[default]
    Csv,
    Parquet,
}

/// Writes nothing without a dispatch.
pub(super) fn write(case: &Case, solution: &Solution, folder: &Path, format: Format) -> Result<()> {
    let (Some(units), Some(prices), Some(binding)) = (&solution.units, &solution.prices, &solution.binding_lines)
    else {
        return Ok(());
    };
    let (grid, extension) = (&case.grid, if let Format::Csv = format { "csv" } else { "parquet" });
    let path = |name: &str| folder.join(name).with_extension(extension);
    let rows = units.iter().map(|unit| json!([unit.row, unit.bus, unit.dispatch_mw, unit.participation]));
    save(&path("units"), &["row", "bus", "dispatch_mw", "participation"], rows)?;
    let rows = prices.iter().map(|bus| json!([bus.bus, bus.price, bus.energy, bus.congestion]));
    save(&path("prices"), &["bus", "price", "energy", "congestion"], rows)?;
    let branches =
        grid.branches.iter().zip(&solution.details.flows).zip(1..).filter(|((branch, _), _)| branch.in_service);
    let rows = branches.map(|((branch, flow), row)| {
        let [from, to] = [branch.from, branch.to].map(|bus| grid.buses[bus].number);
        let price = binding.iter().filter(|limit| limit.row == row).filter_map(|limit| limit.shadow_price).sum::<f64>();
        json!([row, from, to, flow, branch.rating_mw * case.rules.line_scale, price + 0.0])
    });
    save(&path("lines"), &["row", "from_bus", "to_bus", "flow_mw", "rating_mw", "shadow_price"], rows)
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
    // Unmarked, they would be read back in the case's own unit.
    let unit = if case.scenario_unit.is_some() { " (share)" } else { "" };
    let names: Vec<String> = case.regions.iter().map(|region| format!("{}{unit}", region.name)).collect();
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    save(path, &names, (0..scenarios.len()).map(|index| json!(scenarios.row(index))))
}

/// `rows` are arrays of numbers and nulls. The file's extension gives its format.
fn save(path: &Path, header: &[&str], rows: impl Iterator<Item = Value>) -> Result<()> {
    let rows = rows.map(|row| if let Value::Array(row) = row { row } else { Vec::new() });
    if input::extension(path) == "parquet" {
        let rows: Vec<Vec<Datum>> = rows.map(|row| row.into_iter().map(Datum::from).collect()).collect();
        let mut columns = Columns::default();
        for (index, name) in header.iter().enumerate() {
            let is_integer = matches!(rows.first().map(|row| &row[index]), Some(Datum::Integer(_)));
            let kind = if is_integer { ColumnKind::Integer } else { ColumnKind::Number };
            columns.push(name, kind, rows.iter().map(|row| &row[index]));
        }
        return experiment::save(path, &columns.encode(None)?);
    }
    let failed = |error: &dyn std::fmt::Display| Error::failure(format!("cannot write {}: {error}", path.display()));
    let mut table = csv::Writer::from_writer(Vec::new());
    table.write_record(header.iter().map(|name| csv_text(name).to_string())).map_err(|error| failed(&error))?;
    for row in rows {
        let cells = row.iter().map(|cell| if cell.is_null() { String::new() } else { cell.to_string() });
        table.write_record(cells).map_err(|error| failed(&error))?;
    }
    experiment::save(path, &table.into_inner().map_err(|error| failed(&error))?)
}
