//! The cost of each dispatched unit: the grid's own, or what the case gives.

use std::path::{Path, PathBuf};

use crate::grid::{self, Cost, Grid};
use crate::input::settings::{Setting, Value};
use crate::input::table::{Cell, Sheet};
use crate::input::{self, counted};
use crate::{Error, Result};

/// A cost, or why it is unusable; `None` where there is none.
type Stated = Option<std::result::Result<Cost, String>>;
/// Dispatched units, as indices into the grid's, with their costs.
type Priced = Vec<(usize, Cost)>;

const UNIT_COLUMN: [&str; 3] = ["unit", "row", "gen"];
const BUS_COLUMN: [&str; 4] = ["bus", "gen_bus", "bus_number", "bus_id"];
const TERM_COLUMNS: [[&str; 2]; 3] = [["quadratic", "c2"], ["linear", "c1"], ["constant", "c0"]];

/// The key `costs`.
#[derive(Debug, Clone)]
pub(super) enum Costs {
    /// $/MWh for every unit that has no cost in the grid.
    Price(f64),
    /// One for each unit.
    Listed(Vec<Stated>, Setting),
    File(PathBuf),
}

impl Costs {
    pub fn read(setting: &Setting) -> Result<Self> {
        let cost = |item: &Setting| {
            let numbers = item.items().iter().map(Setting::number).collect::<Result<Vec<_>>>()?;
            let cost = match (item.as_number(), numbers.len()) {
                (Some(price), _) => Cost::polynomial(&[price, 0.0]),
                (None, 3) => Cost::polynomial(&numbers),
                (None, _) => return Err(item.refuse("a price in $/MWh, or [quadratic, linear, constant]")),
            };
            cost.map(|cost| Some(Ok(cost))).map_err(|why| item.error(format!("this is {why}; give a convex one")))
        };
        match &setting.value {
            Value::Text(_) => Ok(Self::File(setting.path()?)),
            Value::List(items) => Ok(Self::Listed(items.iter().map(cost).collect::<Result<_>>()?, setting.clone())),
            _ => setting
                .number_where(|_| true, "a price in $/MWh, a list with one cost for each unit, or a file")
                .map(Self::Price),
        }
    }

    fn stated(&self, grid: &Grid) -> Result<Vec<Stated>> {
        let (units, name) = (grid.units.len(), &grid.name);
        let mismatch = |found: usize| {
            format!("there are {found} costs for the {units} units of {name}; give one for each, in service or not")
        };
        match self {
            Self::Price(price) => Ok(grid
                .units
                .iter()
                .map(|unit| unit.cost.is_none().then(|| Cost::polynomial(&[*price, 0.0])))
                .collect()),
            Self::Listed(costs, _) if costs.len() == units => Ok(costs.clone()),
            Self::Listed(costs, setting) => Err(setting.error(mismatch(costs.len()))),
            Self::File(path) => {
                let costs = if input::extension(path) == "m" {
                    grid::read_costs(&input::read_text(path)?, &path.display().to_string())?
                        .into_iter()
                        .map(Some)
                        .collect()
                } else {
                    from_table(path, grid)?
                };
                if costs.len() == units {
                    Ok(costs)
                } else {
                    Err(Error::input(format!("{}: {}", path.display(), mismatch(costs.len()))))
                }
            }
        }
    }
}

/// With a `unit` column the table may give only some units; without one, its rows are the units, in
/// the grid's order or by a `bus` column.
fn from_table(path: &Path, grid: &Grid) -> Result<Vec<Stated>> {
    let units = grid.units.len();
    let sheet = Sheet::read(path, &|name| UNIT_COLUMN.contains(&name) || TERM_COLUMNS.as_flattened().contains(&name))?;
    let terms = TERM_COLUMNS.iter().map(|names| sheet.any_column(names)).collect::<Result<Vec<_>>>()?;
    let linear = terms[1].ok_or_else(|| sheet.missing("`linear`, the price in $/MWh,"))?;
    let unit_column = sheet.any_column(&UNIT_COLUMN)?;
    let known: Vec<usize> = terms.iter().flatten().chain(&unit_column).copied().collect();
    // A misspelt term would silently count as 0.
    let names: Vec<&str> = TERM_COLUMNS.iter().map(|names| names[0]).collect();
    for (_, header) in sheet.headers.iter().enumerate().filter(|(place, _)| !known.contains(place)) {
        if let Some(name) = input::settings::nearest(header, &names) {
            return Err(sheet.error(format!("the column {} is unknown; did you mean `{name}`?", input::quoted(header))));
        }
    }
    let bus_column = sheet.any_column(&BUS_COLUMN)?;
    let bus_of = |unit: usize| grid.buses[grid.units[unit].bus].number;
    let mut costs: Vec<Stated> = vec![None; if unit_column.is_some() { units } else { sheet.rows() }];
    for row in 0..sheet.rows() {
        let bus = bus_column.map(|column| sheet.number(row, column).map(|bus| (column, bus))).transpose()?;
        let unit = match unit_column {
            None if let Some((column, bus)) = bus.filter(|_| costs.len() == units) => (0..units)
                .find(|&unit| bus_of(unit) as f64 == bus && costs[unit].is_none())
                .ok_or_else(|| sheet.error_at(row, column, "no further unit is at this bus; correct it"))?,
            None => row,
            Some(column) => match sheet.number(row, column)? {
                unit if unit.fract() == 0.0
                    && (1.0..=units as f64).contains(&unit)
                    && costs[unit as usize - 1].is_none() =>
                {
                    unit as usize - 1
                }
                _ => {
                    return Err(sheet.error_at(
                        row,
                        column,
                        format!("give each unit once, by its row from 1 to {units}"),
                    ));
                }
            },
        };
        if let Some((column, _)) = bus.filter(|(_, bus)| unit_column.is_some() && bus_of(unit) as f64 != *bus) {
            let why =
                format!("unit row {} is at bus {}; `unit` counts the grid's units from 1", unit + 1, bus_of(unit));
            return Err(sheet.error_at(row, column, why));
        }
        let term = |column: &Option<usize>| match *column {
            Some(column) if column == linear || sheet.cell(row, column)? != Cell::Missing => sheet.number(row, column),
            _ => Ok(0.0),
        };
        let cost = Cost::polynomial(&terms.iter().map(term).collect::<Result<Vec<_>>>()?);
        let place = terms[0].unwrap_or(linear);
        costs[unit] =
            Some(Ok(cost.map_err(|why| sheet.error_at(row, place, format!("this is {why}; give a convex one")))?));
    }
    Ok(costs)
}

/// Prices the dispatched units. Those without a usable cost become free, and the error says which they are.
pub(super) fn assign(given: Option<&Costs>, grid: &Grid, dispatched: &[bool]) -> Result<(Priced, Option<Error>)> {
    let given = given.map(|costs| costs.stated(grid)).transpose()?.unwrap_or_default();
    let (mut units, mut faults) = (Vec::new(), Vec::new());
    for (index, unit) in grid.units.iter().enumerate().filter(|(index, _)| dispatched[*index]) {
        match given.get(index).and_then(Option::as_ref).or(unit.cost.as_ref()) {
            Some(Ok(cost)) => units.push((index, cost.clone())),
            unusable => {
                faults.push((index, unusable.and_then(|cost| cost.as_ref().err())));
                units.push((index, Cost::Polynomial { constant: 0.0, linear: 0.0, quadratic: 0.0 }));
            }
        }
    }
    let name = &grid.name;
    let fault = faults.first().map(|&(index, why)| {
        let is_fixed = |index: usize| grid.units[index].min_mw == grid.units[index].max_mw;
        if units.iter().all(|&(index, _)| is_fixed(index) || grid.units[index].cost.is_none())
            && given.is_empty()
            && faults.iter().all(|(_, why)| why.is_none())
        {
            return Error::input(format!(
                "{name} has no costs; give them with the key `costs`: one price for all units (--set costs=20), a list \
                 with one for each, or a file (--set costs=costs.csv)"
            ));
        }
        let (row, bus, why) =
            (index + 1, grid.buses[grid.units[index].bus].number, why.map_or("no cost", String::as_str));
        let others = match faults.len() - 1 {
            0 => String::new(),
            others => format!(", and {} no usable cost either", counted(others, "other unit has", "other units have")),
        };
        Error::input(format!(
            "{name}: unit row {row} (bus {bus}) has {why}{others}; give a linear, convex quadratic or convex piecewise \
             cost, in the grid or with the key `costs`, or list the unit in `offline`"
        ))
    });
    Ok((units, fault))
}
