//! A case file: read and checked on its own, then joined with its grid.

use std::path::Path;
use std::sync::Arc;

use super::costs::Costs;
use super::regions::StatedRegions;
use super::rules::{self, rows};
use super::{Case, InputCache};
use crate::dispatch::{Outages, ReservePrice, Rules};
use crate::grid::{Cost, Grid, GridSource};
use crate::input::settings::{Origin, Override, Setting, Table, Value};
use crate::scenarios::{ErrorBasis, ErrorModel, LoadSeries, PATH_KEYS, ScenarioUnit, Spans};
use crate::{Error, Result, input};

/// The keys at the top of a case file.
pub(crate) const KEYS: &[&str] = &[
    "base",
    "grid",
    "costs",
    "offline",
    "forecast",
    "region",
    "regions",
    "errors",
    "scenario_unit",
    "constant_cost",
    "load_scale",
    "line_scale",
    "participation",
    "ramp",
    "outages",
    "emergency_scale",
    "drop_unsurvivable",
    "discard_rounds",
    "gaussian_risk",
    "fuels",
    "error_basis",
    "clip",
    "online",
    "min_output_scale",
    "dc_lines",
    "reserve_price",
    "overload_price",
    "curtailment_price",
    "shortage_price",
    "load",
];
const MOST_BASES: usize = 8;

/// A checked case whose grid has not been read yet.
#[derive(Debug, Clone)]
pub(crate) struct CaseFile {
    name: String,
    pub(super) table: Table,
    pub(super) source: GridSource,
    pub(super) costs: Option<Costs>,
    pub(super) regions: StatedRegions,
    pub(super) error_basis: ErrorBasis,
    pub(super) clip: bool,
    /// Its listed outages and reserve prices are not yet checked against the grid.
    pub(super) rules: Rules,
    scenario_unit: Option<ScenarioUnit>,
    /// The times of a backtest.
    pub(super) spans: Option<Spans>,
}

impl CaseFile {
    /// `case_or_grid` is a case file if it ends in `.toml`. A path is taken from the folder `relative_to`.
    pub(crate) fn open(case_or_grid: &str, relative_to: &Path, overrides: &[Override]) -> Result<Self> {
        Self::open_at(case_or_grid, relative_to, overrides, None)
    }

    /// The same, for a backtest if there are `spans`.
    pub(crate) fn open_at(
        case_or_grid: &str,
        relative_to: &Path,
        overrides: &[Override],
        spans: Option<Spans>,
    ) -> Result<Self> {
        let origin = Origin::new(case_or_grid, relative_to);
        let value = Value::Text(case_or_grid.to_owned());
        let argument = Setting { key: "grid".into(), value, origin: origin.clone() };
        let path = argument.path()?;
        let is_case = input::extension(&path) == "toml";
        let mut table = if is_case { with_bases(&path, 0)? } else { Table::empty(origin) };
        if !is_case {
            GridSource::new(case_or_grid, path.clone()).map_err(Error::input)?;
            table.apply(&[argument])?;
        }
        let name = is_case.then(|| path.file_stem().unwrap_or_default().display().to_string());
        Self::read(table, overrides, name, None, spans)
    }

    /// A case that is in no file. `grid` stands for that key, and is what the grid's file would hold.
    pub(super) fn of_keys(name: &str, grid: Option<&str>, keys: &[impl AsRef<str>]) -> Result<Self> {
        let origin = Origin::new(name, Path::new(""));
        let keys = keys.iter().map(|key| Override::parse_at(key.as_ref(), origin.clone()));
        let grid = grid.map(|text| GridSource::Text { name: name.to_owned(), text: text.into() });
        Self::read(Table::empty(origin.clone()), &keys.collect::<Result<Vec<_>>>()?, Some(name.to_owned()), grid, None)
    }

    /// Without a `name`, the case is called after its grid.
    fn read(
        mut table: Table,
        overrides: &[Override],
        name: Option<String>,
        source: Option<GridSource>,
        spans: Option<Spans>,
    ) -> Result<Self> {
        for change in overrides {
            if change.key == "base" {
                return Err(change.error("`base` belongs in a case file; name that case itself"));
            }
            table.apply(std::slice::from_ref(change))?;
            include_errors(&mut table)?;
        }
        if overrides.iter().any(|change| change.key == "errors.kind") {
            drop_idle_dof(&mut table);
        }
        table.allow_only(KEYS)?;
        let source = match (source, table.get("grid")) {
            (Some(_), Some(grid)) => return Err(grid.error("the grid is given already; remove `grid`")),
            (Some(source), None) => source,
            (None, _) => {
                let grid = table.require("grid", "\"matpower:case30\"")?;
                GridSource::new(grid.text()?, grid.path()?).map_err(|message| grid.error(message))?
            }
        };
        let name = name.unwrap_or_else(|| source.stem());
        table.optional("errors", |errors| ErrorModel::check(errors.table()?))?;
        table.optional("load", |load| LoadSeries::check(load.table()?))?;
        if let Some(spans) = &spans {
            prepare_backtest(&mut table, spans, &name)?;
        }
        for key in ["offline", "online"] {
            table.optional(key, |units| rows(units, usize::MAX, "units"))?;
        }
        Ok(Self {
            name,
            costs: table.optional("costs", Costs::read)?,
            regions: StatedRegions::read(&table)?,
            error_basis: table.optional("error_basis", |basis| basis.choice(&ErrorBasis::NAMES))?.unwrap_or_default(),
            clip: table.optional("clip", Setting::flag)?.unwrap_or_default(),
            rules: rules::read(&table)?,
            scenario_unit: table.optional("scenario_unit", |unit| unit.choice(&ScenarioUnit::NAMES))?,
            source,
            table,
            spans,
        })
    }

    pub(crate) fn load(&self, cache: &InputCache) -> Result<Case> {
        match self.load_leniently(cache)? {
            (case, None) => Ok(case),
            (_, Some(error)) => Err(error),
        }
    }

    /// Also when units lack a usable cost: those are then free, and the error that `load` gives comes along.
    pub(crate) fn load_leniently(&self, cache: &InputCache) -> Result<(Case, Option<Error>)> {
        let grid = cache.grids.get(&self.source, || self.source.read().map(Arc::new))?;
        let has_outages = !matches!(&self.rules.outages, Outages::Listed(listed) if listed.is_empty());
        let grid = has_outages.then(|| grid.with_circuits_apart()).flatten().map_or(grid, Arc::new);
        let mut notes = grid.notes.clone();
        notes.extend(grid.angle_limit_note(self.rules.line_scale));
        notes.extend(self.check_dc_lines(&grid)?);
        let mut dispatched = self.running_units(&grid)?;
        let regions = self.regions.regions(&grid, &dispatched, &mut notes)?;
        regions
            .iter()
            .flat_map(|region| &region.farms)
            .filter_map(|farm| farm.unit)
            .for_each(|unit| dispatched[unit] = false);
        let (units, fault) = super::costs::assign(self.costs.as_ref(), &grid, &dispatched, &mut notes)?;
        if matches!(self.costs, Some(Costs::Price(_))) && units.iter().all(|(unit, _)| grid.units[*unit].cost.is_some())
        {
            notes.push(
                "a single number for `costs` prices only units without a cost, and there is none; give a list".into(),
            );
        }
        self.check_outages(&grid)?;
        self.check_unit_rules(&grid, &units)?;
        let Self { error_basis, clip, scenario_unit, .. } = *self;
        let (name, rules) = (self.name.clone(), self.rules.clone());
        let mut case =
            Case { name, grid, units, regions, error_basis, clip, rules, errors: None, scenario_unit, notes };
        case.errors = self.error_model(&case, cache)?;
        case.notes.extend(case.errors.iter().flat_map(|errors| errors.notes()).cloned());
        case.notes.extend(self.idle_backtest_keys());
        Ok((case, fault))
    }

    fn idle_backtest_keys(&self) -> Option<String> {
        let of_errors = ["selection", "lead"].map(|key| self.errors().and_then(|errors| errors.get(key)));
        let set = of_errors.into_iter().chain([self.table.get("load")]).flatten();
        let keys: Vec<String> = set.map(|setting| input::quoted(&setting.key)).collect();
        (self.spans.is_none() && !keys.is_empty())
            .then(|| format!("{}: only a sweep with a `time` uses {}", self.name, input::listed(&keys)))
    }

    /// Sorted indices of the units under `offline` or `online`.
    pub(super) fn switched(&self, key: &str, units: usize) -> Result<Vec<usize>> {
        Ok(self.table.optional(key, |listed| rows(listed, units, "units"))?.unwrap_or_default())
    }

    /// By unit, whether it is in service or switched on, and not switched off.
    fn running_units(&self, grid: &Grid) -> Result<Vec<bool>> {
        let mut running: Vec<bool> = grid.units.iter().map(|unit| unit.in_service).collect();
        let offline = self.switched("offline", running.len())?;
        for unit in self.switched("online", running.len())? {
            let (row, bus) = (unit + 1, &grid.buses[grid.units[unit].bus]);
            let fault = if offline.contains(&unit) {
                Some(format!("unit row {row} is in `offline` too; list it once"))
            } else if !bus.in_service {
                Some(format!(
                    "unit row {row} is at bus {}, which is out of service; take it out of `online`",
                    bus.number
                ))
            } else {
                grid.faulty_units
                    .iter()
                    .find(|(faulty, _)| *faulty == unit)
                    .map(|(_, why)| format!("in {}, {why}", grid.name))
            };
            if let Some(fault) = fault {
                return Err(self.table.require("online", "[]")?.error(fault));
            }
            running[unit] = true;
        }
        offline.into_iter().for_each(|unit| running[unit] = false);
        Ok(running)
    }

    /// Returns a note on those that are left out.
    fn check_dc_lines(&self, grid: &Grid) -> Result<Option<String>> {
        if let Some(fault) = grid.dc_lines.iter().find_map(|line| line.as_ref().err()).filter(|_| self.rules.dc_lines) {
            return Err(Error::input(format!("{}: {fault}", grid.name)));
        }
        let remedy = if self.rules.dc_lines { "" } else { "; to dispatch DC lines, set dc_lines = true" };
        Ok(grid
            .dc_lines_left_out(self.rules.dc_lines)
            .map(|lines| format!("{}: the model leaves out {lines}{remedy}", grid.name)))
    }

    fn check_unit_rules(&self, grid: &Grid, dispatched: &[(usize, Cost)]) -> Result<()> {
        if matches!(&self.rules.reserve_price, Some(ReservePrice::ByUnit(prices)) if prices.len() != grid.units.len()) {
            let wanted = format!(
                "one price, or one for each of the {} units of {}, in service or not",
                grid.units.len(),
                grid.name
            );
            return Err(self.table.require("reserve_price", 5)?.refuse(wanted));
        }
        let is_too_high = |unit: &usize| self.rules.min_output(&grid.units[*unit]) > grid.units[*unit].max_mw;
        match dispatched.iter().map(|(unit, _)| *unit).find(is_too_high) {
            Some(unit) => {
                let wanted = format!("less: it lifts the minimum of unit row {} above its maximum", unit + 1);
                Err(self.table.require("min_output_scale", 1)?.refuse(wanted))
            }
            None => Ok(()),
        }
    }

    fn check_outages(&self, grid: &Grid) -> Result<()> {
        let (Some(setting), Outages::Listed(listed)) = (self.table.get("outages"), &self.rules.outages) else {
            return Ok(());
        };
        if !listed.is_empty() {
            rows(setting, grid.branches.len(), "branches")?;
        }
        match listed.iter().find(|&&branch| !grid.branches[branch].in_service) {
            Some(branch) => {
                Err(setting
                    .error(format!("branch row {} is out of service already; remove it from `outages`", branch + 1)))
            }
            None => Ok(()),
        }
    }

    pub(super) fn errors(&self) -> Option<&Table> {
        self.table.get("errors")?.table().ok()
    }

    fn error_model(&self, case: &Case, cache: &InputCache) -> Result<Option<Arc<ErrorModel>>> {
        let Some(errors) = self.errors() else { return Ok(None) };
        if case.regions.is_empty() {
            return Err(errors.origin.error(
                "there are [errors] but no wind regions, nor any of solar or load; add [[region]] tables or `regions`",
            ));
        }
        if self.spans.is_some() {
            // Each interval has its own.
            return Ok(None);
        }
        let context = case.context();
        let key = format!("{} {context:?}", description(errors, &[])?);
        cache.models.get(&key, || ErrorModel::read(errors, &context).map(Arc::new)).map(Some)
    }
}

/// A sweep over `errors.kind` sets `dof` for all its kinds, though only one has it.
fn drop_idle_dof(table: &mut Table) {
    if let Some(errors) = table.table_mut("errors")
        && matches!(errors.get("kind").and_then(Setting::as_text), Some("normal" | "uniform"))
    {
        errors.remove("dof");
    }
}

/// Equal for tables that name the same files and agree in all keys but those `left_out`.
pub(super) fn description(table: &Table, left_out: &[&str]) -> Result<String> {
    let kept = table.entries().filter(|(key, _)| !left_out.contains(key));
    let values: serde_json::Value = kept.map(|(key, setting)| (key, setting.to_json())).collect();
    let files = PATH_KEYS.iter().filter_map(|key| table.get(key)).flat_map(Setting::items);
    Ok(format!("{values} {:?}", files.map(Setting::path).collect::<Result<Vec<_>>>()?))
}

/// A backtest needs a history, and takes the forecasts from it.
fn prepare_backtest(table: &mut Table, spans: &Spans, name: &str) -> Result<()> {
    let kind = table.get("errors").and_then(|errors| errors.table().ok()?.get("kind")?.as_text());
    if kind != Some("history") {
        let remedy = "give it [errors] of the kind \"history\", or remove `time`";
        return Err(spans.setting.error(format!("`time` needs a history, and {name} has none; {remedy}")));
    }
    if table.get("forecast").is_none() && ["region", "regions"].iter().any(|key| table.get(key).is_some()) {
        let origin = table.origin.clone();
        table.apply(&[Setting { key: "forecast".into(), value: Value::Integer(0), origin }])?;
    }
    Ok(())
}

/// The file's keys laid over those of its `base`.
fn with_bases(path: &Path, depth: usize) -> Result<Table> {
    let mut own = Table::read(path)?;
    own.allow_only(KEYS)?;
    include_errors(&mut own)?;
    let Some(base) = own.get("base") else { return Ok(own) };
    if depth == MOST_BASES {
        return Err(base.error(format!("`base` leads through more than {MOST_BASES} files; check it for a circle")));
    }
    let mut table = with_bases(&base.path()?, depth + 1)?;
    table.apply(&own.entries().map(|(_, setting)| setting.clone()).collect::<Vec<_>>())?;
    table.origin = own.origin;
    Ok(table)
}

/// `errors = "fit.toml"` stands for the `[errors]` of that file.
fn include_errors(table: &mut Table) -> Result<()> {
    let Some(setting) = table.get("errors").filter(|errors| errors.as_text().is_some()) else { return Ok(()) };
    if input::extension(&setting.path()?) != "toml" {
        return Err(setting.refuse("an [errors] table with a `kind`, or a .toml file that holds one"));
    }
    let other = Table::read(&setting.path()?)?;
    let errors = other.require("errors", "{ kind = \"normal\", sd = 0.05 }")?;
    errors.table()?;
    table.apply(std::slice::from_ref(errors))
}
