//! Lines, transformers, impedances and switches, in that order of rows.

use std::collections::HashSet;

use super::Reader;
use super::frame::Row;
use crate::grid::switches::Switch;
use crate::grid::{Branch, Bus, Read};

/// `rundcopp` gives a switch with an impedance half as much resistance as reactance, so X / |Z| is 1 / √1.25.
const SWITCH_REACTANCE_SHARE: f64 = 0.894_427_190_999_916;
/// More circuits in parallel than this are a slip.
const MOST_CIRCUITS: f64 = 1000.0;
/// What converters write for a line without a limit, in kA.
const UNLIMITED_KA: f64 = 99_999.0;

/// A two-winding transformer, or one leg of a three-winding one. Pairs are for the high and the low side.
struct Transformer {
    buses: [usize; 2],
    rated_kv: [f64; 2],
    rated_mva: f64,
    /// Resistance and reactance, in percent on its own rating.
    impedance: [f64; 2],
    /// Conductance and susceptance of the core, per unit on its own rating.
    core: [f64; 2],
    /// The shares of the resistance and of the reactance on the high side of the core.
    high_shares: [f64; 2],
    shift_degrees: f64,
}

/// The share of its rating that an element may carry.
fn loading(row: Row) -> Read<f64> {
    let default = if row.has("max_loading_percent") { f64::INFINITY } else { 100.0 };
    Ok(row.number_or("max_loading_percent", default)? / 100.0
        * row.number_or("df", 1.0)?
        * row.number_or("parallel", 1.0)?)
}

fn impedance(row: Row, total: &str, resistive: &str) -> Read<[f64; 2]> {
    let (total, resistance) = (row.number(total)?, row.number_or(resistive, 0.0)?);
    Ok([resistance, total.signum() * (total * total - resistance * resistance).sqrt()])
}

fn core(row: Row, rated_mva: f64) -> Read<[f64; 2]> {
    let (conductance, admittance) =
        (row.number_or("pfe_kw", 0.0)? / 1000.0 / rated_mva, row.number_or("i0_percent", 0.0)? / 100.0);
    Ok([conductance, -(admittance * admittance - conductance * conductance).max(0.0).sqrt()])
}

impl Transformer {
    /// Applies the tap changer whose columns start with `tap` to the high (0) or low (1) side.
    fn turn(&mut self, row: Row, tap: &str, side: usize, inverted: bool) -> Read<()> {
        let number = |column: &str| row.number_or(&format!("{tap}_{column}"), f64::NAN);
        let or_zero = |value: f64| if value.is_nan() { 0.0 } else { value };
        let steps = or_zero(number("pos")? - number("neutral")?);
        let (change, degrees) = (steps * or_zero(number("step_percent")?) / 100.0, or_zero(number("step_degree")?));
        let direction = if side == 0 { 1.0 } else { -1.0 };
        // Before version 3, a flag marked ideal phase shifters and all others changed the ratio.
        let kind = match row.flag(&format!("{tap}_phase_shifter")) {
            Some(true) => "Ideal",
            _ if row.has(&format!("{tap}_changer_type")) => row.text(&format!("{tap}_changer_type")),
            _ => "Ratio",
        };
        if kind == "Tabular"
            || row.flag("tap_dependency_table") == Some(true)
            || row.flag("tap_dependent_impedance") == Some(true)
        {
            return Err(row.fault("takes its values from a table of tap positions; state those of the present one"));
        }
        match kind {
            "Ideal" if degrees != 0.0 => self.shift_degrees += direction * steps * degrees,
            "Ideal" => self.shift_degrees += direction * 2.0 * (change / 2.0).asin().to_degrees(),
            "Ratio" | "Symmetrical" => {
                let (real, imaginary) =
                    (1.0 + change * degrees.to_radians().cos(), change * degrees.to_radians().sin());
                let power = if inverted { -1 } else { 1 };
                self.rated_kv[side] *= real.hypot(imaginary).powi(power);
                self.shift_degrees += direction * f64::from(power) * imaginary.atan2(real).to_degrees();
            }
            _ => {}
        }
        Ok(())
    }
}

impl Reader {
    pub(super) fn add_branches(&mut self) -> Read<()> {
        let (switches, base) = (self.frame("switch")?, self.grid.base_mva);
        let (lines, two, three) = (self.frame("line")?, self.frame("trafo")?, self.frame("trafo3w")?);
        let is_closed = |row: &Row| row.flag("closed").unwrap_or(true);
        let mut open = HashSet::new();
        for row in switches.rows().filter(|row| !is_closed(row)) {
            let side = if row.text("et") == "t3" { Some(self.bus(row, "bus")?) } else { None };
            open.insert((row.text("et"), row.reference("element")?, side));
        }
        let conducts = |kind, row: Row, side| row.is_in_service() && !open.contains(&(kind, row.index, side));
        for row in lines.rows() {
            let (from, to) = (self.bus(row, "from_bus")?, self.bus(row, "to_bus")?);
            let ohms = row.number("x_ohm_per_km")? * row.number("length_km")? / row.number_or("parallel", 1.0)?;
            let (kv, ka) = (self.voltages[from], row.number_or("max_i_ka", UNLIMITED_KA)?);
            let rating_mw = if ka > 0.0 && ka < UNLIMITED_KA { 3_f64.sqrt() * kv * ka * loading(row)? } else { 0.0 };
            self.count_circuits(row)?;
            let (in_service, reactance) = (conducts("l", row, None), ohms * base / (kv * kv));
            self.grid.branches.push(Branch { from, to, in_service, reactance, rating_mw, ..Branch::default() });
        }
        for row in two.rows() {
            let transformer = self.two_windings(row)?;
            self.count_circuits(row)?;
            self.add_transformer(
                &transformer,
                row.number_or("parallel", 1.0)?,
                loading(row)?,
                conducts("t", row, None),
            );
        }
        for row in three.rows() {
            for (leg, transformer) in self.three_windings(row)?.iter().enumerate() {
                let outer = transformer.buses[leg.min(1)];
                self.add_transformer(transformer, 1.0, loading(row)?, conducts("t3", row, Some(outer)));
            }
        }
        for row in self.frame("impedance")?.rows() {
            let (from, to, rating_mw) = (self.bus(row, "from_bus")?, self.bus(row, "to_bus")?, row.number("sn_mva")?);
            let (in_service, reactance) = (row.is_in_service(), row.number("xft_pu")? * base / rating_mw);
            self.grid.branches.push(Branch { from, to, in_service, reactance, rating_mw, ..Branch::default() });
        }
        let mut joined = Vec::new();
        for row in switches.rows().filter(|row| row.text("et") == "b" && is_closed(row)) {
            let (from, to) = (self.bus(row, "bus")?, self.bus(row, "element")?);
            match SWITCH_REACTANCE_SHARE * row.number_or("z_ohm", 0.0)?.max(0.0) * base / self.voltages[from].powi(2) {
                0.0 => joined.push(Switch { from, to, is_rated: false }),
                reactance => {
                    self.grid.branches.push(Branch { from, to, in_service: true, reactance, ..Branch::default() })
                }
            }
        }
        self.grid.close_switches(&joined);
        if [lines, two, three].iter().any(|frame| frame.rows().next().is_some() && !frame.has("max_loading_percent")) {
            self.grid.note("where `max_loading_percent` is absent, 100 % holds; pandapower would set no limit");
        }
        Ok(())
    }

    /// Remembers how many circuits the next branch stands for.
    fn count_circuits(&mut self, row: Row) -> Read<()> {
        let circuits = row.number_or("parallel", 1.0)?;
        if circuits.fract() != 0.0 || !(1.0..=MOST_CIRCUITS).contains(&circuits) {
            return Err(
                row.fault(format!("has {circuits} for `parallel`; give a whole number from 1 to {MOST_CIRCUITS}"))
            );
        } else if circuits > 1.0 {
            self.grid.parallel.push((self.grid.branches.len(), circuits as usize));
        }
        Ok(())
    }

    fn two_windings(&self, row: Row) -> Read<Transformer> {
        let rated_mva = row.number("sn_mva")?;
        let mut transformer = Transformer {
            buses: [self.bus(row, "hv_bus")?, self.bus(row, "lv_bus")?],
            rated_kv: [row.number("vn_hv_kv")?, row.number("vn_lv_kv")?],
            rated_mva,
            impedance: impedance(row, "vk_percent", "vkr_percent")?,
            core: core(row, rated_mva)?,
            high_shares: [
                row.number_or("leakage_resistance_ratio_hv", 0.5)?,
                row.number_or("leakage_reactance_ratio_hv", 0.5)?,
            ],
            shift_degrees: row.number_or("shift_degree", 0.0)?,
        };
        for tap in ["tap", "tap2"] {
            if let Some(side) = ["hv", "lv"].iter().position(|side| *side == row.text(&format!("{tap}_side"))) {
                transformer.turn(row, tap, side, false)?;
            }
        }
        Ok(transformer)
    }

    /// Adds a bus for the star point, and gives the legs from the high side to it and from it to the others.
    fn three_windings(&mut self, row: Row) -> Read<Vec<Transformer>> {
        const SIDES: [&str; 3] = ["hv", "mv", "lv"];
        let rated = SIDES.iter().map(|side| row.number(&format!("sn_{side}_mva"))).collect::<Read<Vec<_>>>()?;
        // Each short-circuit voltage is between a side and the next, on the smaller of their ratings.
        let between = |side: usize| {
            let pair = impedance(row, &format!("vk_{}_percent", SIDES[side]), &format!("vkr_{}_percent", SIDES[side]))?;
            Ok(pair.map(|percent| percent / rated[side].min(rated[(side + 1) % 3])))
        };
        let pairs = (0..3).map(between).collect::<Read<Vec<_>>>()?;
        let (high, star) = (self.bus(row, "hv_bus")?, self.grid.buses.len());
        let number = self.grid.buses.last().map_or(0, |bus| bus.number.saturating_add(1));
        self.grid.buses.push(Bus {
            number,
            in_service: row.is_in_service(),
            area: self.grid.buses[high].area,
            ..Bus::default()
        });
        self.voltages.push(self.voltages[high]);
        let leg = |(leg, side): (usize, &str)| {
            let own = |part: usize| {
                (pairs[leg][part] + pairs[(leg + 2) % 3][part] - pairs[(leg + 1) % 3][part]) / 2.0 * rated[leg]
            };
            let has_core = side == if row.has("loss_side") { row.text("loss_side") } else { "hv" };
            let mut transformer = Transformer {
                buses: if leg == 0 { [high, star] } else { [star, self.bus(row, &format!("{side}_bus"))?] },
                rated_kv: [row.number("vn_hv_kv")?, row.number(&format!("vn_{side}_kv"))?],
                rated_mva: rated[leg],
                impedance: [own(0), own(1)],
                core: if has_core { core(row, rated[leg])? } else { [0.0; 2] },
                high_shares: [0.5; 2],
                shift_degrees: if leg == 0 { 0.0 } else { row.number_or(&format!("shift_{side}_degree"), 0.0)? },
            };
            if row.text("tap_side") == side {
                let at_star = row.flag("tap_at_star_point") == Some(true);
                transformer.turn(row, "tap", usize::from((leg > 0) != at_star), at_star)?;
            }
            Ok(transformer)
        };
        SIDES.into_iter().enumerate().map(leg).collect()
    }

    fn add_transformer(&mut self, transformer: &Transformer, parallel: f64, loading: f64, in_service: bool) {
        let Transformer { buses: [from, to], rated_kv, rated_mva, impedance, core: [g, b], high_shares, shift_degrees } =
            *transformer;
        let [r, x] = impedance.map(|percent| percent / 100.0);
        // The T model as a π: z + z₁ z₂ y, where z₁ and z₂ are the parts of z on either side of the core y.
        let (r1, x1) = (r * high_shares[0], x * high_shares[1]);
        let (r2, x2) = (r - r1, x - x1);
        let x = x + ((r1 * x2 + x1 * r2) * g + (r1 * r2 - x1 * x2) * b);
        let (high, low) = (rated_kv[0] / self.voltages[from], rated_kv[1] / self.voltages[to]);
        let reactance = x * self.grid.base_mva / (rated_mva * parallel) * high * low;
        let (shift_radians, rating_mw) = (shift_degrees.to_radians(), rated_mva * loading);
        self.grid.branches.push(Branch {
            from,
            to,
            in_service,
            reactance,
            shift_radians,
            rating_mw,
            emergency_mw: 0.0,
        });
    }
}
