//! Reading a dispatch from tables like those that a solve writes.

use std::collections::{BTreeMap, HashSet};
use std::fs::DirEntry;
use std::io;
use std::path::{Path, PathBuf};

use crate::dispatch::{Orders, ROUNDING_MW, Relief, UnitOrder};
use crate::input::table::{Cell, Sheet, Unit, fold};
use crate::input::{self, listed, quoted};
use crate::study::{Case, DISPATCH_TABLES, RESERVE_COLUMNS as RESERVES};
use crate::{Error, Input, Result};

pub(super) struct Stated {
    /// Of the table of units.
    pub name: String,
    pub orders: Orders,
    pub has_reserves: bool,
    /// Why curtailment or shedding may be missing from the orders, in case they are out of balance.
    pub gaps: Vec<String>,
}

/// A table, and the places of the columns that it must have.
struct Columns<const N: usize> {
    sheet: Sheet,
    places: [usize; N],
}

pub(super) fn read(case: &Case, dispatch: &Input, notes: &mut Vec<String>) -> Result<Stated> {
    let table = |name: &str| match dispatch {
        Input::Path(folder) => Ok::<_, Error>(table_in(folder, name)?.map(Input::Path)),
        Input::Tables(all) => Ok(all.iter().find(|it| it.name == name).map(|it| Input::Tables(vec![it.clone()]))),
    };
    let units = table("units")?.map_or_else(|| itself(dispatch), Ok)?;
    if let Input::Tables(all) = dispatch {
        let unread = all.iter().filter(|table| DISPATCH_TABLES.iter().all(|(name, _)| *name != table.name));
        notes.extend(unread.map(|table| format!("the table {} is not read", quoted(&table.name))));
    }
    let mut stated = read_units(case, units, notes)?;
    let rules = &case.rules;
    let mut wanted = |name: &str, key: &str, is_in_case: bool| {
        let found = table(name)?;
        match &found {
            Some(table) if !is_in_case => {
                notes.push(format!("{} is not read, since the case does not set `{key}`", table.name()));
                stated.gaps.extend(notes.last().cloned());
            }
            None if is_in_case => stated.gaps.push(format!("no folder with `{name}.csv` is given")),
            _ => {}
        }
        Ok::<_, Error>(found.filter(|_| is_in_case))
    };
    let curtailment = wanted("curtailment", "curtailment_price", rules.curtailment_price.is_some())?;
    let shedding = wanted("shedding", "shortage_price", rules.shortage_price.is_some())?;
    let dc_lines = wanted("dc_lines", "dc_lines", rules.dc_lines)?;
    if let Some(table) = curtailment {
        stated.orders.curtailment = read_curtailment(case, table, notes)?;
    }
    if let Some(table) = shedding {
        stated.orders.shedding = read_shedding(case, table, notes)?;
    }
    if let Some(table) = dc_lines {
        stated.orders.sent_mw = read_dc_lines(case, table, notes)?;
    }
    let lacking = case.grid.live_dc_lines().find(|line| !stated.orders.sent_mw.contains_key(&line.index));
    match lacking.filter(|_| rules.dc_lines) {
        Some(line) => Err(Error::input(format!(
            "{}: DC line row {} has no set-point; give a folder with the tables `units` and `dc_lines`, the second \
             with the columns `row` and `sent_mw`",
            dispatch.name(),
            line.index + 1
        ))),
        None => Ok(stated),
    }
}

/// A dispatch that holds no table of units must be one.
fn itself(dispatch: &Input) -> Result<Input> {
    let is_part = |entry: io::Result<DirEntry>| entry.is_ok_and(|entry| input::extension(&entry.path()) == "parquet");
    match dispatch {
        Input::Path(path) if path.read_dir().is_ok_and(|mut entries| !entries.any(is_part)) => {
            Err(Error::input(format!("{}: this folder has no `units.csv`; name the table itself", path.display())))
        }
        Input::Path(_) => Ok(dispatch.clone()),
        Input::Tables(_) => Err(Error::input("the dispatch has no table `units`; add it")),
    }
}

fn table_in(folder: &Path, name: &str) -> Result<Option<PathBuf>> {
    match ["csv", "parquet"].map(|ending| Some(folder.join(name).with_extension(ending)).filter(|path| path.exists())) {
        [Some(one), Some(other)] => Err(Error::input(format!(
            "{} and {} may be from different dispatches; remove one",
            one.display(),
            other.display()
        ))),
        [one, other] => Ok(one.or(other)),
    }
}

impl<const N: usize> Columns<N> {
    /// A note names the columns that are neither `needed` nor `known`.
    fn read(table: Input, needed: [&str; N], known: &[&str], notes: &mut Vec<String>) -> Result<Self> {
        let sheet = table.into_sheet(&|name| needed.iter().any(|needed| fold(needed) == name))?;
        let mut places = [0; N];
        for (place, name) in places.iter_mut().zip(needed) {
            *place = sheet.column(name)?.ok_or_else(|| sheet.missing(quoted(name)))?;
            if name.ends_with("_mw") && Unit::of_header(&sheet.headers[*place]).is_some_and(|it| it != Unit::Megawatt) {
                return Err(sheet.error(format!("give the column {} in MW", quoted(&sheet.headers[*place]))));
            }
        }
        let is_unread = |(place, header): &(usize, &String)| {
            !places.contains(place) && !header.is_empty() && known.iter().all(|name| fold(name) != fold(header))
        };
        let unread: Vec<_> = sheet.headers.iter().enumerate().filter(is_unread).map(|(_, it)| quoted(it)).collect();
        notes.extend(sheet.notes.iter().cloned());
        notes.extend(
            (!unread.is_empty()).then(|| format!("{}: these columns are not read: {}", sheet.name, listed(&unread))),
        );
        Ok(Self { sheet, places })
    }

    fn megawatts(&self, row: usize, column: usize) -> Result<f64> {
        match self.sheet.cell(row, column)? {
            Cell::Percent(_) => Err(self.sheet.error_at(row, column, "this is a percentage; give MW")),
            _ => self.sheet.number(row, column),
        }
    }

    fn amount(&self, row: usize, column: usize) -> Result<f64> {
        Some(self.megawatts(row, column)?)
            .filter(|&mw| mw >= 0.0)
            .ok_or_else(|| self.sheet.error_at(row, column, "give 0 MW or more"))
    }

    /// The last two columns are the MW and the participation.
    fn relief(&self, row: usize) -> Result<Relief> {
        Ok(Relief {
            mw: self.amount(row, self.places[N - 2])?,
            participation: self.sheet.number(row, self.places[N - 1])?,
        })
    }

    /// The index that the first column gives as a row of one of the grid's tables, which has `count`.
    fn index(&self, row: usize, count: usize, seen: &mut HashSet<usize>) -> Result<usize> {
        let number = self.sheet.number(row, self.places[0])?;
        let is_row = number.fract() == 0.0 && (1.0..=count as f64).contains(&number);
        let refuse = |why: String| Err(self.sheet.error_at(row, self.places[0], why));
        if !is_row {
            return refuse(format!("the grid has no row {number}; count its rows from 1 to {count}"));
        } else if !seen.insert(number as usize) {
            return refuse(format!("{number} is there twice; give each row once"));
        }
        Ok(number as usize - 1)
    }
}

fn read_units(case: &Case, table: Input, notes: &mut Vec<String>) -> Result<Stated> {
    let known = if case.rules.reserve_price.is_some() { &["bus", RESERVES[0], RESERVES[1]][..] } else { &["bus"] };
    let table = Columns::read(table, ["row", "dispatch_mw", "participation"], known, notes)?;
    let (sheet, [label, output, participation], grid) = (&table.sheet, table.places, &case.grid);
    let (bus_column, reserves) = (sheet.column("bus")?, reserve_columns(case, sheet, notes)?);
    let farms = case.regions.iter().flat_map(|region| &region.farms);
    let forecasts: BTreeMap<usize, f64> = farms.filter_map(|farm| Some((farm.unit?, farm.forecast_mw))).collect();
    let (mut orders, mut seen) = (Orders::default(), HashSet::new());
    for row in 0..sheet.rows() {
        let index = table.index(row, grid.units.len(), &mut seen)?;
        let bus = grid.buses[grid.units[index].bus].number;
        if let Some(column) = bus_column
            && sheet.number(row, column)? != bus as f64
        {
            let why = format!("unit row {} is at bus {bus}; `row` counts the grid's units from 1", index + 1);
            return Err(sheet.error_at(row, column, why));
        }
        let (set_point, participation) = (table.megawatts(row, output)?, sheet.number(row, participation)?);
        if case.units.binary_search_by_key(&index, |(index, _)| *index).is_ok() {
            let reserve = |[up, down]: [usize; 2]| Ok::<_, Error>([table.amount(row, up)?, table.amount(row, down)?]);
            let reserve_mw = reserves.map(reserve).transpose()?;
            orders.units.insert(index, UnitOrder { set_point, participation, reserve_mw });
            continue;
        }
        // Other tools list every unit of the grid. Such a row is harmless if it says what the case says.
        let (what, mw) = forecasts.get(&index).map_or(("is not running", 0.0), |&mw| ("is a farm of a region", mw));
        if (set_point - mw).abs() > ROUNDING_MW || participation != 0.0 {
            let why = format!("unit row {} {what}; give it {mw} MW and no participation, or leave it out", index + 1);
            return Err(sheet.error_at(row, label, why));
        }
    }
    let lacking = case.units.iter().filter(|(index, _)| !orders.units.contains_key(index));
    let lacking: Vec<usize> = lacking.map(|(index, _)| index + 1).collect();
    if !lacking.is_empty() {
        let rows = listed(&lacking);
        return Err(sheet.error(format!("the dispatch lacks unit row {rows}; list every running unit, if only with 0")));
    }
    Ok(Stated { name: sheet.name.clone(), orders, has_reserves: reserves.is_some(), gaps: Vec::new() })
}

/// Reserves are limits only where the case prices them.
fn reserve_columns(case: &Case, sheet: &Sheet, notes: &mut Vec<String>) -> Result<Option<[usize; 2]>> {
    match [sheet.column(RESERVES[0])?, sheet.column(RESERVES[1])?] {
        _ if case.rules.reserve_price.is_none() => Ok(None),
        [Some(up), Some(down)] => Ok(Some([up, down])),
        [None, None] => {
            let [up, down] = RESERVES;
            notes.push(format!("{}: reserves are not checked, since there are no `{up}` and `{down}`", sheet.name));
            Ok(None)
        }
        [up, _] => Err(sheet.missing(quoted(RESERVES[usize::from(up.is_some())]))),
    }
}

/// Farms that the case adds have no row, so a farm is known by its region, its bus, and its turn at that bus.
fn read_curtailment(case: &Case, table: Input, notes: &mut Vec<String>) -> Result<BTreeMap<(usize, usize), Relief>> {
    let needed = ["region", "bus", "curtailed_mw", "participation"];
    let table = Columns::read(table, needed, &["row", "forecast_mw"], notes)?;
    let (sheet, mut reliefs) = (&table.sheet, BTreeMap::new());
    let unit_column = sheet.column("row")?;
    for row in 0..sheet.rows() {
        let (name, bus) = (sheet.text(row, table.places[0]), sheet.number(row, table.places[1])?);
        let unit_column = unit_column.filter(|&column| !sheet.text(row, column).is_empty());
        let unit_row = unit_column.map(|column| sheet.number(row, column)).transpose()?;
        // A name that a spreadsheet would take for a formula is written after an apostrophe.
        let is_named = |region: &str| name == region || name.strip_prefix('\'') == Some(region);
        let regions = case.regions.iter().enumerate().filter(|(_, region)| is_named(&region.name));
        let farms = regions.flat_map(|(index, region)| (0..).map(move |place| (index, place)).zip(&region.farms));
        let farm = farms
            .filter(|(key, farm)| case.grid.buses[farm.bus].number as f64 == bus && !reliefs.contains_key(key))
            .find(|(_, farm)| unit_row.is_none_or(|row| farm.unit.is_some_and(|unit| (unit + 1) as f64 == row)));
        let why = "the case has no further farm in this region at this bus; correct it";
        reliefs.insert(farm.ok_or_else(|| sheet.error_at(row, table.places[1], why))?.0, table.relief(row)?);
    }
    Ok(reliefs)
}

fn read_shedding(case: &Case, table: Input, notes: &mut Vec<String>) -> Result<BTreeMap<usize, Relief>> {
    let table = Columns::read(table, ["bus", "shed_mw", "participation"], &["load_mw"], notes)?;
    let buses = case.grid.buses.iter().enumerate().filter(|(index, bus)| bus.in_service && case.load_mw(*index) > 0.0);
    let mut waiting: BTreeMap<u64, usize> = buses.map(|(index, bus)| (bus.number, index)).collect();
    let entry = |row| {
        let number = Some(table.sheet.number(row, table.places[0])?).filter(|bus| bus.fract() == 0.0 && *bus >= 0.0);
        let bus = number.and_then(|number| waiting.remove(&(number as u64)));
        let why = "give only buses that have load, and each once";
        Ok((bus.ok_or_else(|| table.sheet.error_at(row, table.places[0], why))?, table.relief(row)?))
    };
    (0..table.sheet.rows()).map(entry).collect()
}

fn read_dc_lines(case: &Case, table: Input, notes: &mut Vec<String>) -> Result<BTreeMap<usize, f64>> {
    let table = Columns::read(table, ["row", "sent_mw"], &["from_bus", "to_bus", "received_mw"], notes)?;
    let mut seen = HashSet::new();
    let entry = |row| {
        let index = table.index(row, case.grid.dc_lines.len(), &mut seen)?;
        let sent_mw = table.megawatts(row, table.places[1])?;
        if sent_mw != 0.0 && case.grid.live_dc_lines().all(|line| line.index != index) {
            return Err(table.sheet.error_at(row, table.places[1], "this DC line is out of service; give it 0 MW"));
        }
        Ok((index, sent_mw))
    };
    (0..table.sheet.rows()).map(entry).collect()
}
