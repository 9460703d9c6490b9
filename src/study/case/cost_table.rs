//! A table of costs, and which unit each of its rows belongs to.

use std::collections::HashMap;
use std::path::Path;

use crate::Result;
use crate::grid::{Cost, Grid};
use crate::input::settings::nearest;
use crate::input::table::{Cell, Sheet, fold};
use crate::input::{listed, quoted};

const UNIT_COLUMN: [&str; 3] = ["unit", "row", "gen"];
const BUS_COLUMN: [&str; 4] = ["bus", "gen_bus", "bus_number", "bus_id"];
const TERM_COLUMNS: [[&str; 2]; 3] = [["quadratic", "c2"], ["linear", "c1"], ["constant", "c0"]];
/// A column that may number the units has a folded name of one start and one end, such as `genid`.
const LABEL_STARTS: [&str; 5] = ["", "unit", "gen", "generator", "element"];
const LABEL_ENDS: [&str; 11] =
    ["", "id", "idx", "index", "no", "nr", "number", "name", "level0", "unnamed0", "indexlevel0"];

/// With a `unit` column, there is an entry for each unit of the grid, and the table may give only some. Without one,
/// there is an entry for each row: by a `bus` column, or else in the table's order.
pub(super) fn read(path: &Path, grid: &Grid, notes: &mut Vec<String>) -> Result<Vec<Option<Cost>>> {
    let sheet = Sheet::read(path, &|name| UNIT_COLUMN.contains(&name) || TERM_COLUMNS.as_flattened().contains(&name))?;
    let terms = TERM_COLUMNS.iter().map(|names| sheet.any_column(names)).collect::<Result<Vec<_>>>()?;
    let linear = terms[1].ok_or_else(|| sheet.missing("`linear`, the price in $/MWh,"))?;
    if sheet.rows() == 0 {
        return Err(sheet.error("the table has a header but no rows; add a row for each unit that it should price"));
    }
    let (unit_column, bus_column) = (sheet.any_column(&UNIT_COLUMN)?, sheet.any_column(&BUS_COLUMN)?);
    let known: Vec<usize> = terms.iter().chain([&unit_column, &bus_column]).flatten().copied().collect();
    let others: Vec<usize> = (0..sheet.headers.len()).filter(|column| !known.contains(column)).collect();
    notes.extend(sheet.notes.iter().cloned().chain(name_unread_columns(&sheet, &others)?));
    let units = match (unit_column, bus_column) {
        (Some(column), _) => by_unit(&sheet, grid, column, bus_column)?,
        (None, Some(column)) if sheet.rows() == grid.units.len() => by_bus(&sheet, grid, column)?,
        _ => (0..sheet.rows()).collect(),
    };
    if unit_column.is_none() {
        others.iter().try_for_each(|&column| check_order(&sheet, column, bus_column))?;
    }
    let mut costs = vec![None; if unit_column.is_some() { grid.units.len() } else { sheet.rows() }];
    for (row, unit) in units.into_iter().enumerate() {
        let term = |column: &Option<usize>| column.map_or(Ok(0.0), |column| amount(&sheet, row, column));
        let cost = Cost::polynomial(&terms.iter().map(term).collect::<Result<Vec<_>>>()?);
        let refusal =
            |why| sheet.error_at(row, terms[0].unwrap_or(linear), format!("this is {why}; give a convex one"));
        costs[unit] = Some(cost.map_err(refusal)?);
    }
    Ok(costs)
}

/// An empty cell may be a value that was lost, so it is never taken for 0.
fn amount(sheet: &Sheet, row: usize, column: usize) -> Result<f64> {
    match sheet.cell(row, column)? {
        Cell::Percent(_) => Err(sheet.error_at(row, column, "a cost cannot be a percentage; give a plain number")),
        Cell::Missing => Err(sheet.missing_with(row, column, "give a number, and 0 for a term that a cost lacks")),
        _ => sheet.number(row, column),
    }
}

/// A misspelt term would count as 0, so it is refused.
fn name_unread_columns(sheet: &Sheet, columns: &[usize]) -> Result<Option<String>> {
    let headers = || columns.iter().map(|&column| &sheet.headers[column]);
    for header in headers() {
        if let Some(name) = nearest(header, &TERM_COLUMNS.map(|names| names[0])) {
            return Err(sheet.error(format!("the column {} is unknown; did you mean `{name}`?", quoted(header))));
        }
    }
    let named: Vec<String> = headers().filter(|header| !header.is_empty()).map(|header| quoted(header)).collect();
    Ok((!named.is_empty()).then(|| format!("{}: the column {} is not read", sheet.name, listed(&named))))
}

fn bus_number(grid: &Grid, unit: usize) -> u64 {
    grid.buses[grid.units[unit].bus].number
}

fn by_unit(sheet: &Sheet, grid: &Grid, column: usize, bus_column: Option<usize>) -> Result<Vec<usize>> {
    let count = grid.units.len();
    let mut is_given = vec![false; count];
    let unit_of = |row: usize| {
        let number = sheet.number(row, column)?;
        let is_row = number.fract() == 0.0 && (1.0..=count as f64).contains(&number);
        if !is_row || std::mem::replace(&mut is_given[number as usize - 1], true) {
            return Err(sheet.error_at(row, column, format!("give each unit once, by its row from 1 to {count}")));
        }
        let (unit, bus) = (number as usize - 1, bus_number(grid, number as usize - 1));
        match bus_column {
            Some(column) if sheet.number(row, column)? != bus as f64 => {
                let why = format!("unit row {number} is at bus {bus}; `unit` counts the grid's units from 1");
                Err(sheet.error_at(row, column, why))
            }
            _ => Ok(unit),
        }
    };
    (0..sheet.rows()).map(unit_of).collect()
}

/// Units at one bus go in the grid's order.
fn by_bus(sheet: &Sheet, grid: &Grid, column: usize) -> Result<Vec<usize>> {
    let mut waiting = HashMap::<u64, Vec<usize>>::new();
    (0..grid.units.len()).rev().for_each(|unit| waiting.entry(bus_number(grid, unit)).or_default().push(unit));
    let unit_of = |row: usize| {
        let bus = Some(sheet.number(row, column)?).filter(|bus| bus.fract() == 0.0 && *bus >= 0.0);
        let unit = bus.and_then(|bus| waiting.get_mut(&(bus as u64))?.pop());
        unit.ok_or_else(|| sheet.error_at(row, column, "no further unit is at this bus; correct it"))
    };
    (0..sheet.rows()).map(unit_of).collect()
}

/// A table that was sorted still shows it, in the index that pandas writes or in labels such as `G1`. Its rows would
/// price the wrong units. With a `bus` column, only the order at each bus matters.
fn check_order(sheet: &Sheet, column: usize, bus_column: Option<usize>) -> Result<()> {
    let name = fold(&sheet.headers[column]);
    let is_label =
        LABEL_STARTS.iter().filter_map(|start| name.strip_prefix(start)).any(|end| LABEL_ENDS.contains(&end));
    let Some(numbers) = label_numbers(sheet, column).filter(|_| is_label) else { return Ok(()) };
    let mut latest = HashMap::new();
    for (row, number) in numbers.into_iter().enumerate() {
        let bus = bus_column.map(|column| sheet.text(row, column));
        if latest.insert(bus, number).is_some_and(|before| before > number) {
            return Err(sheet.error(format!(
                "column {} numbers the rows out of order from row {}, so they may not be in the order of the grid's \
                 units; add a `unit` column with each unit's row, counting from 1",
                column + 1,
                row + 1
            )));
        }
    }
    Ok(())
}

/// The numbers of a column that counts the rows from 0 or 1, in any order and after any text that they share.
fn label_numbers(sheet: &Sheet, column: usize) -> Option<Vec<u64>> {
    let first = sheet.text(0, column);
    let prefix = first.split(|letter: char| letter.is_ascii_digit()).next()?;
    let number = |row| {
        let text = sheet.text(row, column);
        let digits = text.strip_prefix(prefix)?;
        digits.strip_suffix(".0").unwrap_or(digits).parse().ok()
    };
    let numbers: Vec<u64> = (0..sheet.rows()).map(number).collect::<Option<_>>()?;
    let mut sorted = numbers.clone();
    sorted.sort_unstable();
    (sorted[0] <= 1 && sorted.windows(2).all(|pair| pair[0] + 1 == pair[1])).then_some(numbers)
}
