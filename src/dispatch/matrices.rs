//! The model as dense arrays, for a method that brings its own solver; and that method's answer as a schedule.
//!
//! A *unit* here is whatever has a set-point: first the grid's own units by rising row, whether or not they have room
//! to move, and then those that the model adds.

use super::affine::Affine;
use super::engine::Engine;
use super::model::{LimitKind, Model, Reserve};
use super::orders::ROUNDING_MW;
use super::rules::Participation;
use super::schedule::Schedule;
use super::system::{Line, Outage, Role, System, Unit};
use crate::dispatch::interval::Interval;
use crate::{Error, Result};

/// A general solver leaves a participation factor this near 0 where it means 0, as it must for a unit at a limit.
const ROUNDING_OF_PARTICIPATION: f64 = 1e-4;
/// A set-point this many MW from a limit is at it.
const AT_LIMIT_MW: f64 = 1e-3;

/// One array of the model. `docs/methods.md` lists them by name.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Matrix {
    /// Such as `ptdf`.
    pub name: &'static str,
    /// The length of each dimension.
    pub shape: Vec<usize>,
    /// Row by row.
    pub values: Vec<f64>,
}

impl Matrix {
    fn vector(name: &'static str, values: impl IntoIterator<Item = f64>) -> Self {
        let values: Vec<f64> = values.into_iter().collect();
        Self { name, shape: vec![values.len()], values }
    }

    pub(crate) fn of(name: &'static str, [rows, columns]: [usize; 2], entry: impl Fn(usize, usize) -> f64) -> Self {
        let mut values = Vec::with_capacity(rows * columns);
        (0..rows).for_each(|row| values.extend((0..columns).map(|column| entry(row, column))));
        Self { name, shape: vec![rows, columns], values }
    }
}

/// A unit, and its place in `System::units` if it has room to move.
type Listed<'s> = (&'s Unit, Option<usize>);

fn all_units<'s>(system: &'s System) -> Vec<Listed<'s>> {
    let movable = system.units.iter().zip((0..).map(Some));
    let mut units: Vec<Listed> = movable.chain(system.fixed_units.iter().map(|unit| (unit, None))).collect();
    units.sort_by_key(|(unit, _)| unit.real().unwrap_or(usize::MAX));
    units
}

/// The unit's bus, and its row in the grid's table of units or of DC lines.
fn whereabouts(system: &System, (unit, place): Listed) -> (usize, Option<usize>) {
    match unit.role {
        Role::Real(index) => (system.grid.units[index].bus, Some(index + 1)),
        Role::Curtailment { region, farm } => (system.uncertainty.regions[region][farm].bus, None),
        Role::Shortage { bus } => (bus, None),
        Role::DcTerminal => {
            let ends = system.dc_links.iter().flat_map(|link| {
                let buses = [link.line.from, link.line.to];
                link.terminals.into_iter().zip(buses).map(|(terminal, bus)| (terminal, bus, link.line.index + 1))
            });
            let mut own = ends.filter(|(terminal, ..)| Some(*terminal) == place);
            own.next().map(|(_, bus, row)| (bus, Some(row))).expect("each terminal is one of a link")
        }
    }
}

fn participation_range(system: &System, (unit, place): Listed) -> Interval {
    match system.rules.participation {
        _ if place.is_none() || unit.role == Role::DcTerminal => Interval::around(0.0, 0.0),
        Participation::Nonnegative => Interval::new(0.0, f64::INFINITY),
        Participation::Free => Interval::ALL,
    }
}

impl Engine<'_> {
    /// The problem as arrays. Those of the lines can be far larger, so [`Self::line_matrices`] gives them on request.
    pub fn matrices(&self) -> Vec<Matrix> {
        let (model, system) = (self.model, self.model.system);
        let rated = (0..model.ratings.normal.len()).filter(|&branch| model.ratings.normal[branch].is_finite());
        let outages = self.contingencies.all().into_iter().filter(|&branch| self.enforces_outage(branch));
        let rows = [
            Matrix::vector("line_rows", rated.map(|branch| (branch + 1) as f64)),
            Matrix::vector("outages", outages.map(|branch| (branch + 1) as f64)),
            Matrix::vector("overload_price", system.rules.overload_price),
        ];
        let units = all_units(system);
        [of_units(model, &units), of_costs(&units), of_balance(system, &units), of_buses(system), rows.into()].concat()
    }

    fn enforces_outage(&self, branch: usize) -> bool {
        self.contingencies.enforces(&Line { branch, outage: Some(Outage { branch, lodf: 0.0 }) })
    }

    /// Of the branches in `rows`, or else of all that have a rating. With an `outage`, they are those after it.
    pub fn line_matrices(
        &self,
        rows: Option<&[usize]>,
        outage: Option<usize>,
        memory_bytes: u64,
    ) -> Result<Vec<Matrix>> {
        let (model, system) = (self.model, self.model.system);
        let (lines, units) = (self.lines(rows, outage)?, all_units(system));
        // The array is held here, on its way, and by whoever asked for it.
        let bytes = 3 * size_of::<f64>() as u64 * lines.len() as u64 * units.len() as u64;
        if bytes > memory_bytes {
            return Err(Error::input(format!(
                "{}: the PTDFs of {} lines need about {:.1} GB of memory and {:.1} GB are at hand; ask for some rows",
                system.grid.name,
                lines.len(),
                bytes as f64 / 1e9,
                memory_bytes as f64 / 1e9
            )));
        }
        let (mut ptdf, mut fixed_flows) = (Vec::with_capacity(lines.len() * units.len()), Vec::new());
        for line in &lines {
            self.watch.check_stop()?;
            let by_node = system.network.sensitivity(line.parts());
            ptdf.extend(units.iter().map(|(unit, _)| by_node[unit.node]));
            let of_fixed_units: f64 = system.fixed_units.iter().map(|unit| by_node[unit.node] * unit.min).sum();
            fixed_flows.push(system.fixed_flow(line) - of_fixed_units);
        }
        let error_flows: Vec<Vec<f64>> = lines.iter().map(|line| system.error_flows(line)).collect();
        Ok(vec![
            Matrix::vector("row", lines.iter().map(|line| (line.branch + 1) as f64)),
            Matrix::vector("island", lines.iter().map(|line| system.island_of(line.branch) as f64)),
            Matrix::vector("rating_mw", lines.iter().map(|line| model.ratings.of(line))),
            Matrix { name: "ptdf", shape: vec![lines.len(), units.len()], values: ptdf },
            Matrix::vector("fixed_flow_mw", fixed_flows),
            Matrix::of("error_flow_mw", [lines.len(), system.regions], |line, region| error_flows[line][region]),
        ])
    }

    fn lines(&self, rows: Option<&[usize]>, outage: Option<usize>) -> Result<Vec<Line>> {
        let (system, grid) = (self.model.system, self.model.system.grid);
        let refuse = |why: String| Error::input(format!("{}: {why}", grid.name));
        let index = |&row: &usize| {
            let index = row.checked_sub(1).filter(|&at| grid.branches.get(at).is_some_and(|branch| branch.in_service));
            index.ok_or_else(|| refuse(format!("no branch in service has the row {row}; rows count from 1")))
        };
        let out = outage.as_ref().map(index).transpose()?;
        if let Some(row) = outage.filter(|row| !self.enforces_outage(row - 1)) {
            return Err(refuse(format!("branch row {row} is not among the case's `outages`; give one of those")));
        }
        let lodfs = out.map(|out| lodfs(system, out));
        let line = |branch: usize| Line {
            branch,
            outage: out.zip(lodfs.as_ref()).map(|(out, lodfs)| Outage { branch: out, lodf: lodfs[branch] }),
        };
        let has_limit = |line: &Line| self.model.ratings.of(line).is_finite() && Some(line.branch) != out;
        match rows {
            Some(rows) => rows.iter().map(|row| index(row).map(line)).collect(),
            None => Ok((0..grid.branches.len()).map(line).filter(has_limit).collect()),
        }
    }
}

/// By branch, the share of the flow of `out` that moves there when it is lost.
fn lodfs(system: &System, out: usize) -> Vec<f64> {
    let (from, to, _) = system.network.link(out);
    let angles = system.network.angles_from_few(|injections: &mut [[f64; 1]]| {
        injections[from][0] += 1.0;
        injections[to][0] -= 1.0;
    });
    let flows: Vec<f64> = system.network.flows(&angles).map(|[flow]| flow).collect();
    (0..flows.len()).map(|branch| if branch == out { -1.0 } else { flows[branch] / (1.0 - flows[out]) }).collect()
}

fn of_units(model: &Model, units: &[Listed]) -> Vec<Matrix> {
    let system = model.system;
    let each = |name, value: &dyn Fn(Listed) -> f64| Matrix::vector(name, units.iter().copied().map(value));
    let kind = |(unit, _): Listed| match unit.role {
        Role::Real(_) => 0.0,
        Role::Curtailment { .. } => 1.0,
        Role::Shortage { .. } => 2.0,
        Role::DcTerminal => 3.0,
    };
    let ramp = |(unit, _): Listed| {
        let ramps = model.limits_of(unit).into_iter().filter(|limit| limit.kind == LimitKind::Ramp);
        ramps.map(|limit| limit.range.high).fold(f64::INFINITY, f64::min)
    };
    let reserve_price =
        |(unit, _): Listed| Reserve::of(system, unit, 0.0, Interval::default()).map_or(0.0, |it| it.price);
    let farm_error = |unit: usize, wanted: usize| match units[unit].0.role {
        Role::Curtailment { region, farm } if region == wanted => system.uncertainty.regions[region][farm].error_mw,
        _ => 0.0,
    };
    vec![
        each("kind", &kind),
        each("row", &|unit| whereabouts(system, unit).1.unwrap_or(0) as f64),
        each("bus", &|unit| system.grid.buses[whereabouts(system, unit).0].number as f64),
        each("island", &|(unit, _)| unit.island as f64),
        each("min_mw", &|(unit, _)| unit.min),
        each("max_mw", &|(unit, _)| unit.max),
        each("ramp_mw", &ramp),
        each("min_participation", &|unit| participation_range(system, unit).low),
        each("max_participation", &|unit| participation_range(system, unit).high),
        each("reserve_price", &reserve_price),
        Matrix::of("farm_error_mw", [units.len(), system.regions], farm_error),
    ]
}

fn of_costs(units: &[Listed]) -> Vec<Matrix> {
    let curves = || units.iter().map(|(unit, _)| &unit.curve);
    let kinks = || curves().enumerate().flat_map(|(unit, curve)| curve.kinks.iter().map(move |kink| (unit, kink)));
    vec![
        Matrix::vector("constant_cost", curves().map(|curve| curve.constant)),
        Matrix::vector("linear_cost", curves().map(|curve| curve.linear)),
        Matrix::vector("quadratic_cost", curves().map(|curve| curve.quadratic)),
        Matrix::vector("kink_unit", kinks().map(|(unit, _)| unit as f64)),
        Matrix::vector("kink_mw", kinks().map(|(_, kink)| kink.at)),
        Matrix::vector("kink_cost", kinks().map(|(_, kink)| kink.jump)),
    ]
}

/// A row for each island, and then one for each DC line.
fn of_balance(system: &System, units: &[Listed]) -> Vec<Matrix> {
    let (islands, links) = (&system.islands, &system.dc_links);
    let weight = |row: usize, unit: usize| match row.checked_sub(islands.len()) {
        None => f64::from(units[unit].0.island == row),
        Some(link) => links[link].weights().iter().find(|end| Some(end.0) == units[unit].1).map_or(0.0, |end| end.1),
    };
    let mut demands: Vec<f64> = islands.iter().map(|island| island.demand).collect();
    system.fixed_units.iter().for_each(|unit| demands[unit.island] += unit.min);
    let shares = islands.iter().map(|island| f64::from(island.has_errors()));
    vec![
        Matrix::of("balance", [islands.len() + links.len(), units.len()], weight),
        Matrix::vector("demand_mw", demands.into_iter().chain(links.iter().map(|link| -link.line.loss_mw))),
        Matrix::vector("participation_sum", shares.chain(links.iter().map(|_| 0.0))),
        Matrix::of("error_mw", [islands.len(), system.regions], |island, region| islands[island].error_mw[region]),
    ]
}

/// Of the buses at which an error injects power.
fn of_buses(system: &System) -> Vec<Matrix> {
    let mut buses: Vec<usize> = system.uncertainty.sources().map(|(_, source)| source.bus).collect();
    buses.sort_unstable();
    buses.dedup();
    let mut injections = Matrix::of("injection_mw", [buses.len(), system.regions], |_, _| 0.0);
    for (region, source) in system.uncertainty.sources() {
        injections.values[buses.partition_point(|&bus| bus < source.bus) * system.regions + region] += source.error_mw;
    }
    vec![Matrix::vector("injection_bus", buses.iter().map(|&bus| system.grid.buses[bus].number as f64)), injections]
}

impl Schedule {
    /// From a set-point and a participation factor for each unit of [`Engine::matrices`], or why those are no dispatch.
    /// Its reserves are not sized yet; [`Self::cover`] does that.
    ///
    /// What a solver leaves just beyond a limit is moved onto it. Otherwise a unit at its limit would violate it
    /// under half of all errors.
    pub fn of_arrays(system: &System, set_points: &[f64], factors: &[f64]) -> std::result::Result<Self, String> {
        let units = all_units(system);
        if [set_points.len(), factors.len()] != [units.len(); 2] {
            return Err(format!(
                "it has {} set-points and {} participation factors; give {} of each, in the order of `model.row`",
                set_points.len(),
                factors.len(),
                units.len()
            ));
        }
        let mut decisions = vec![Affine::ZERO; system.units.len()];
        for (index, ((&listed, &mw), &factor)) in units.iter().zip(set_points).zip(factors).enumerate() {
            let ((unit, place), allowed) = (listed, participation_range(system, listed));
            let name =
                || unit.real().map_or(format!("the added unit at index {index}"), |at| format!("unit row {}", at + 1));
            if (mw - mw.clamp(unit.min, unit.max)).abs() > ROUNDING_MW {
                return Err(format!(
                    "{} has a set-point of {mw} MW; keep it from {} to {}",
                    name(),
                    unit.min,
                    unit.max
                ));
            }
            let has_no_room = (mw - unit.min).min(unit.max - mw) < AT_LIMIT_MW || !allowed.contains(factor);
            let factor = if has_no_room && factor.abs() < ROUNDING_OF_PARTICIPATION { 0.0 } else { factor };
            if !allowed.contains(factor) {
                let Interval { low, high } = allowed;
                return Err(format!("{} has a participation of {factor}; keep it from {low} to {high}", name()));
            }
            place.into_iter().for_each(|place| decisions[place] = Affine::new(mw.clamp(unit.min, unit.max), factor));
        }
        for link in &system.dc_links {
            let [sent, received] = [-decisions[link.terminals[0]].nominal, decisions[link.terminals[1]].nominal];
            if (received - link.line.received_mw(sent)).abs() > ROUNDING_MW {
                let row = link.line.index + 1;
                return Err(format!("DC line row {row} draws {sent} MW and delivers {received}; keep `model.balance`"));
            }
        }
        let (fixed_participation, covered) = (vec![0.0; system.fixed_units.len()], Vec::new());
        Ok(Self { decisions, fixed_participation, covered })
    }
}
