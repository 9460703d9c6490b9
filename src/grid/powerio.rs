//! PSS/E and PowerModels grids: the only file that knows `powerio-tx`.

use powerio_core::Source;
use powerio_tx::network::{self, BalancedNetwork, BusId, BusType, GenCost, GeneratorEnergySource};
use serde_json::Value;

use super::check::BusIndex;
use super::{Branch, Bus, Cost, Grid, Unit};
use crate::input::counted;

/// The place of `ramp_10` among a generator's further columns.
const RAMP_10: usize = 7;
/// Stands in for a leg of a three-winding transformer whose share of the reactance comes out as 0.
const SHORT_LEG: f64 = 1e-8;
/// The numbers that each element of a PowerModels file must have. `powerio-tx` reads a missing one as 0.
const POWERMODELS_NUMBERS: [(&str, &[&str]); 4] = [
    ("load", &["load_bus", "pd"]),
    ("shunt", &["shunt_bus", "gs"]),
    ("gen", &["gen_bus"]),
    ("branch", &["f_bus", "t_bus", "br_x"]),
];
const POWERMODELS_OPTIONAL: [&str; 7] = ["pmin", "pmax", "ramp_10", "rate_a", "rate_b", "tap", "shift"];

/// PSS/E sections that only name or group things.
const LABEL_SECTIONS: [&str; 5] = ["ZONE", "OWNER", "INTER-AREA", "MULTI-SECTION", "SUBSTATION"];

pub(super) fn read_raw(text: &str, name: &str) -> Result<Grid, String> {
    // `powerio-tx` takes a file that states no revision for a recent one, though old ones have other columns.
    let header = text.lines().find(|line| !line.trim().is_empty() && !line.starts_with('@')).unwrap_or("");
    let mut fields = header.split('/').next().unwrap_or("").split([',', ' ', '\t']).filter(|field| !field.is_empty());
    if !fields
        .nth(2)
        .and_then(|revision| revision.parse::<f64>().ok())
        .is_some_and(|revision| (32.0..36.0).contains(&revision))
    {
        return Err("its first line states no PSS/E revision from 32 to 35; export it in one of those, or convert it \
                    with MATPOWER's `psse2mpc`"
            .into());
    }
    let last = text.trim_end().lines().last().unwrap_or("");
    let first_field = |line: &str| line.trim().split([' ', '/', ',']).next().unwrap_or("").to_uppercase();
    // Some writers leave out the final Q, but none stops before the transformers, the sixth section.
    let sections = || text.lines().skip(3).filter(|line| first_field(line) == "0").count();
    if !(first_field(last) == "Q"
        || (first_field(last) == "0" && sections() >= 6 && !last.contains("BEGIN TRANSFORMER")))
    {
        return Err(format!(
            "the file stops at line {}, in the middle of a section; copy it again",
            text.trim_end().lines().count()
        ));
    }
    read(text, "psse", name)
}

pub(super) fn read_rawx(text: &str, name: &str) -> Result<Grid, String> {
    read(text, "psse-rawx", name)
}

pub(super) fn read_powermodels(mut document: Value, name: &str) -> Result<Grid, String> {
    if document["multinetwork"] == true {
        return Err("this PowerModels file holds several networks; save one of them".into());
    }
    let mut notes = Vec::new();
    for (table, required) in POWERMODELS_NUMBERS {
        let Some(elements) = document.get_mut(table).and_then(Value::as_object_mut) else { continue };
        let count = elements.len();
        if matches!(table, "gen" | "branch") && !(1..=count).all(|row| elements.contains_key(&row.to_string())) {
            notes.push(format!("{name}: the `{table}` indices are not 1 to {count}; rows count them in rising order"));
        }
        for (key, element) in elements {
            let stated = POWERMODELS_OPTIONAL.iter().filter(|field| !element[**field].is_null());
            if let Some(field) = required.iter().chain(stated).find(|field| !element[**field].is_number()) {
                return Err(format!("`{table}` {key} has no number for `{field}`; give one"));
            }
            // Julia writes an infinite limit as null, so only a missing one is a fault.
            if table == "gen" && element.get("pmax").is_none() {
                return Err(format!("`gen` {key} has no `pmax`; give one"));
            }
            let per_term = if element["model"] == 1 { 2 } else { 1 };
            if let Some((terms, numbers)) = element["ncost"].as_u64().zip(element["cost"].as_array())
                && terms.saturating_mul(per_term) != numbers.len() as u64
            {
                return Err(format!("`{table}` {key} has an `ncost` that does not fit its `cost`; correct one"));
            }
            // PowerModels applies a tap whatever this flag says, and `powerio-tx` does not.
            if table == "branch" {
                element["transformer"] = true.into();
            }
        }
    }
    // `powerio-tx` looks at a switch's `status` only when it has no `state`.
    for switch in document.get_mut("switch").and_then(Value::as_object_mut).into_iter().flat_map(|all| all.values_mut())
    {
        if switch["status"].as_f64() == Some(0.0) {
            switch["state"] = 0.into();
        }
    }
    let mut grid = read(&document.to_string(), "powermodels-json", name)?;
    grid.notes.extend(notes);
    Ok(grid)
}

fn read(text: &str, format: &str, name: &str) -> Result<Grid, String> {
    let parse = || {
        powerio_tx::parse(
            Source::from_memory("grid", text.as_bytes().to_vec())?.with_format(powerio_tx::parse_format_id(format)?),
        )
    };
    let module = parse().map_err(|error| explained(&error, text))?;
    let network = module.value();
    let mut grid = Grid { name: name.to_owned(), base_mva: network.base_mva(), ..Grid::default() };
    fill(&mut grid, network, format.starts_with("psse"))?;
    let dc_lines = network.hvdc().iter().filter(|line| line.in_service).count();
    let storage = network.storage().iter().filter(|storage| storage.in_service).count();
    for (count, one, many) in [(dc_lines, "DC line", "DC lines"), (storage, "storage device", "storage devices")] {
        if count > 0 {
            grid.note_left_out(counted(count, one, many));
        }
    }
    // A real case has thousands of remarks on controls and names, so each kind is told once.
    let mut told = Vec::new();
    for diagnostic in module.diagnostics() {
        let (code, message) = (diagnostic.code(), diagnostic.message());
        if code.ends_with("SECTION_UNSUPPORTED") {
            let message = message.split(": preserved").next().unwrap_or(message).to_owned();
            if !LABEL_SECTIONS.iter().any(|section| message.contains(section)) {
                grid.notes.push(format!("{name}: {message}"));
            }
            grid.left_out.push(message);
        } else if !told.contains(&code) {
            told.push(code);
            let alike = module.diagnostics().iter().filter(|other| other.code() == code).count() - 1;
            let message = if alike == 0 { message.to_owned() } else { format!("{message} (and {alike} alike)") };
            if ["UNSUPPORTED", "SUBSTITUTED", "DEFAULTED", "RECORD_DROPPED"].iter().any(|kind| code.ends_with(kind)) {
                grid.notes.push(format!("{name}: {message}"));
            }
            grid.left_out.push(message);
        }
    }
    Ok(grid)
}

fn explained(error: &powerio_core::Error, text: &str) -> String {
    let first = error.diagnostics().first();
    let before = first.and_then(|first| first.spans().first()).and_then(|span| text.get(..span.byte_start() as usize));
    let place = before.map_or(String::new(), |before| format!("line {}: ", before.matches('\n').count() + 1));
    let message = first.map_or_else(|| error.to_string(), |first| first.message().to_owned());
    format!("{place}{message}; correct the file, or export it again")
}

fn fill(grid: &mut Grid, network: &BalancedNetwork, is_psse: bool) -> Result<(), String> {
    let convert = |bus: &network::Bus| Bus {
        number: bus.id.0 as u64,
        in_service: bus.kind != BusType::Isolated,
        is_reference: bus.kind == BusType::Ref,
        area: bus.area as u64,
        ..Bus::default()
    };
    grid.buses.extend(network.buses().iter().map(convert));
    let mut branches = network.branches().clone();
    let last = network.buses().iter().map(|bus| bus.id.0).max().unwrap_or(0);
    for (transformer, star) in network.transformers_3w().iter().zip(last + 1..) {
        let (star, mut legs) = transformer.to_star_expansion(BusId(star));
        legs.iter_mut().filter(|leg| leg.x.abs() < SHORT_LEG).for_each(|leg| leg.x = SHORT_LEG);
        grid.buses.push(Bus { in_service: legs.iter().any(|leg| leg.in_service), ..convert(&star) });
        branches.extend(legs);
    }
    let numbers = BusIndex::new(&grid.buses)?;
    let find = |bus: BusId, user: &str, index: usize| numbers.find(bus.0 as u64, user, index);
    for (index, load) in network.loads().iter().enumerate().filter(|(_, load)| load.in_service) {
        grid.buses[find(load.bus, "load", index)?].load_mw += load.p;
    }
    for (index, shunt) in network.shunts().iter().enumerate().filter(|(_, shunt)| shunt.in_service) {
        grid.buses[find(shunt.bus, "shunt", index)?].shunt_mw += shunt.g;
    }
    for (index, generator) in network.generators().iter().enumerate() {
        let source = generator.energy_source;
        grid.units.push(Unit {
            bus: find(generator.bus, "unit", index)?,
            in_service: generator.in_service,
            min_mw: generator.pmin,
            max_mw: generator.pmax,
            ramp_mw: generator.caps[RAMP_10].unwrap_or(0.0),
            cost: generator.cost.as_ref().map(cost),
            fuel: (source != GeneratorEnergySource::Other).then(|| format!("{source:?}").to_lowercase()),
        });
    }
    for (index, branch) in branches.iter().enumerate() {
        let (from, to) = (find(branch.from, "branch", index)?, find(branch.to, "branch", index)?);
        // MATPOWER, too, makes bus shunts of those at the ends of a PSS/E line.
        if let Some(ends) = branch.charging.as_ref().filter(|_| is_psse && branch.in_service && branch.tap == 0.0) {
            grid.buses[from].shunt_mw += ends.g_fr * grid.base_mva;
            grid.buses[to].shunt_mw += ends.g_to * grid.base_mva;
        }
        grid.branches.push(Branch {
            from,
            to,
            in_service: branch.in_service,
            reactance: branch.x * branch.calc_effective_tap(),
            shift_radians: branch.shift.to_radians(),
            rating_mw: branch.rate_a,
            emergency_mw: branch.rate_b,
        });
    }
    let (mut joined, mut rated) = (Vec::new(), 0);
    for (index, switch) in network.switches().iter().enumerate().filter(|(_, switch)| switch.closed) {
        let (from, to) = (find(switch.from, "switch", index)?, find(switch.to, "switch", index)?);
        let extra = |key: &str| switch.extras.get(key).and_then(Value::as_f64).unwrap_or(0.0);
        let (reactance, rating_mw, emergency_mw) =
            (extra("psse_xpu"), switch.thermal_rating.unwrap_or(0.0), extra("psse_rate2"));
        // A PSS/E switching device states its reactance, and is then a branch like any other.
        if reactance == 0.0 {
            joined.push((from, to));
            rated += usize::from(rating_mw > 0.0);
        } else {
            grid.branches.push(Branch {
                from,
                to,
                in_service: true,
                reactance,
                rating_mw,
                emergency_mw,
                shift_radians: 0.0,
            });
        }
    }
    grid.close_switches(&joined);
    if rated > 0 {
        grid.note_left_out(format!("the ratings of {}", counted(rated, "switch", "switches")));
    }
    Ok(())
}

fn cost(cost: &GenCost) -> Result<Cost, String> {
    match cost.model {
        1 => Cost::piecewise(&cost.coeffs),
        2 => Cost::polynomial(&cost.coeffs),
        model => Err(format!("a cost of the unknown model {model}")),
    }
}
