//! Wind regions: listed in the case, or made from the grid's fuels and areas.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::rules::row;
use super::{Farm, Region};
use crate::Result;
use crate::grid::Grid;
use crate::input::limits::REGIONS;
use crate::input::settings::{Setting, Table};
use crate::input::table::fold;
use crate::input::{listed, quoted};

/// What a case says about wind.
#[derive(Debug, Clone)]
pub(super) struct Wind {
    pub listed: Vec<ListedRegion>,
    pub grouping: Option<(Grouping, Setting)>,
    /// For the farms that are found by their fuel.
    pub forecast: f64,
}

#[derive(Debug, Clone)]
pub(super) struct ListedRegion {
    pub name: String,
    pub forecast: f64,
    pub units: Vec<Setting>,
    /// The bus, and the capacity in MW.
    pub farms: Vec<(Setting, f64)>,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Grouping {
    Area,
    Farm,
    Count(usize),
}

fn share(setting: &Setting) -> Result<f64> {
    setting
        .number_where(|share| (0.0..=1.0).contains(&share), "a share of each farm's capacity from 0 to 1, such as 0.25")
}

impl Wind {
    pub fn read(table: &Table) -> Result<Self> {
        let grouping = table.optional("regions", |setting| {
            let wanted = "\"area\", \"farm\" or a number of regions; regions with names are [[region]] tables";
            let grouping = match setting.as_text() {
                Some("area") => Grouping::Area,
                Some("farm") => Grouping::Farm,
                _ => Grouping::Count(setting.count(1, usize::MAX).map_err(|_| setting.refuse(wanted))?),
            };
            Ok((grouping, setting.clone()))
        })?;
        let common = || share(table.require("forecast", 0.25)?);
        let (mut listed, mut names) = (Vec::new(), HashSet::new());
        for region in table.tables("region")? {
            region.allow_only(&["name", "units", "farms", "forecast"])?;
            let name = region.require("name", "\"west\"")?;
            let key = fold(name.text()?);
            if key.is_empty() || !names.insert(key) {
                return Err(name.refuse("a name that differs from the other regions' in its letters or digits"));
            }
            let farm = |farm: &Table| {
                farm.allow_only(&["bus", "capacity_mw"])?;
                let bus = farm.require("bus", 10)?;
                bus.count(0, usize::MAX)?;
                Ok((bus.clone(), farm.require("capacity_mw", 300)?.nonnegative()?))
            };
            let farms = region.tables("farms")?.into_iter().map(farm).collect::<Result<Vec<_>>>()?;
            let units = region.get("units").map_or(&[][..], Setting::items).to_vec();
            units.iter().try_for_each(|unit| row(unit, usize::MAX, "units").map(drop))?;
            if units.is_empty() && farms.is_empty() {
                return Err(name.error(
                    "this region has no farm; add units = [1, 2] or farms = [{ bus = 10, capacity_mw = 300 }]",
                ));
            }
            if listed.len() == REGIONS {
                return Err(name.error(format!("the regions pass the limit of {REGIONS}; merge some")));
            }
            let forecast = region.optional("forecast", share)?.map_or_else(common, Ok)?;
            listed.push(ListedRegion { name: name.text()?.to_owned(), forecast, units, farms });
        }
        let by_fuel = grouping.is_some() && listed.is_empty();
        if let Some(forecast) = table.get("forecast") {
            share(forecast)?;
            if grouping.is_none() && listed.is_empty() {
                return Err(
                    forecast.error("there is a `forecast` but no wind regions; add [[region]] tables or `regions`")
                );
            }
        }
        Ok(Self { forecast: if by_fuel { common()? } else { 0.0 }, listed, grouping })
    }

    /// `running` says which units are in service and not switched off.
    pub fn regions(&self, grid: &Grid, running: &[bool], notes: &mut Vec<String>) -> Result<Vec<Region>> {
        let regions = self.listed_regions(grid, running, notes)?;
        let Some((grouping, setting)) = &self.grouping else { return Ok(regions) };
        let farms: Vec<Farm> = if regions.is_empty() {
            let wind =
                (0..running.len()).filter(|&unit| running[unit] && grid.units[unit].fuel.as_deref() == Some("wind"));
            wind.map(|unit| farm(grid, unit, self.forecast, setting)).collect::<Result<_>>()?
        } else {
            regions.into_iter().flat_map(|region| region.farms).collect()
        };
        if farms.is_empty() {
            let grid = &grid.name;
            return Err(setting.error(format!(
                "{grid} has no unit in service whose fuel is `wind`; list the farms in [[region]] tables"
            )));
        }
        let regions = group(farms, *grouping, grid, setting)?;
        if regions.len() > REGIONS {
            return Err(
                setting.error(format!("{} regions pass the limit of {REGIONS}; group the farms", regions.len()))
            );
        }
        Ok(regions)
    }

    fn listed_regions(&self, grid: &Grid, running: &[bool], notes: &mut Vec<String>) -> Result<Vec<Region>> {
        let mut buses = HashMap::new();
        if self.listed.iter().any(|region| !region.farms.is_empty()) {
            buses.extend(
                grid.buses.iter().enumerate().filter(|(_, bus)| bus.in_service).map(|(place, bus)| (bus.number, place)),
            );
        }
        let (mut regions, mut owners) = (Vec::new(), HashMap::new());
        for region in &self.listed {
            let (mut farms, mut idle) = (Vec::new(), Vec::new());
            for item in &region.units {
                let unit = row(item, grid.units.len(), "units")?;
                if let Some(owner) = owners.insert(unit, &region.name) {
                    return Err(item.error(format!(
                        "unit row {} is in the region {} already; list it once",
                        unit + 1,
                        quoted(owner)
                    )));
                }
                if running[unit] { farms.push(farm(grid, unit, region.forecast, item)?) } else { idle.push(unit + 1) }
            }
            for (setting, capacity_mw) in &region.farms {
                let bus = buses.get(&(setting.count(0, usize::MAX)? as u64));
                let bus = *bus.ok_or_else(|| {
                    setting.refuse(format!("the number of a bus that is in service in {}", grid.name))
                })?;
                farms.push(Farm {
                    bus,
                    forecast_mw: region.forecast * capacity_mw,
                    capacity_mw: *capacity_mw,
                    unit: None,
                });
            }
            if !idle.is_empty() {
                let (name, rows) = (quoted(&region.name), listed(&idle));
                notes.push(format!(
                    "the region {name} lists units that are offline or out of service and produce nothing: row {rows}"
                ));
            }
            regions.push(Region { name: region.name.clone(), farms });
        }
        Ok(regions)
    }
}

fn farm(grid: &Grid, index: usize, forecast: f64, place: &Setting) -> Result<Farm> {
    let (unit, row) = (&grid.units[index], index + 1);
    if !(0.0..f64::INFINITY).contains(&unit.max_mw) {
        return Err(place.error(format!(
            "unit row {row} has a capacity of {} MW and cannot be a farm; check the row",
            unit.max_mw
        )));
    }
    Ok(Farm { bus: unit.bus, forecast_mw: forecast * unit.max_mw, capacity_mw: unit.max_mw, unit: Some(index) })
}

fn group(farms: Vec<Farm>, grouping: Grouping, grid: &Grid, setting: &Setting) -> Result<Vec<Region>> {
    let total = farms.len();
    if matches!(grouping, Grouping::Count(count) if count > total) {
        return Err(setting.refuse(format!("at most {total}, the number of farms")));
    }
    let mut groups = BTreeMap::<_, Vec<Farm>>::new();
    for (place, farm) in farms.into_iter().enumerate() {
        let key = match (grouping, farm.unit) {
            (Grouping::Area, _) => ("area", grid.buses[farm.bus].area),
            (Grouping::Farm, Some(unit)) => ("unit", unit as u64 + 1),
            (Grouping::Farm, None) => ("farm", place as u64 + 1),
            (Grouping::Count(count), _) => ("group", (place * count / total) as u64 + 1),
        };
        groups.entry(key).or_default().push(farm);
    }
    Ok(groups.into_iter().map(|((kind, number), farms)| Region { name: format!("{kind}{number}"), farms }).collect())
}
