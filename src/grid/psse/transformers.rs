//! Transformers with two and three windings, as branches.

use super::Builder;
use super::correction::{Impedance, Tap};
use super::record::Record;
use super::sections::Section;
use crate::grid::{Branch, Bus, Read};
use crate::input::counted;

/// Stands in for a leg of a three-winding transformer whose share of the reactance comes out as 0.
const SHORT_LEG: f64 = 1e-8;
/// The status that takes winding 1, 2 or 3 alone out of service.
const WINDING_OUT: [u64; 3] = [4, 2, 3];

struct Winding {
    bus: usize,
    tap: Tap,
    rating_mw: f64,
    emergency_mw: f64,
    correction_table: u64,
    /// Whether it has a control mode, switched on or not.
    is_adjustable: bool,
}

impl Winding {
    fn branch(&self, to: usize, reactance: f64, in_service: bool) -> Branch {
        let (from, shift_radians) = (self.bus, self.tap.shift_degrees.to_radians());
        let (rating_mw, emergency_mw) = (self.rating_mw, self.emergency_mw);
        Branch { from, to, in_service, reactance, shift_radians, rating_mw, emergency_mw }
    }
}

pub(super) fn has_three_windings(record: &Record) -> bool {
    record.field("kbus").is_some_and(|bus| bus.number() != Some(0.0))
}

impl Builder<'_> {
    /// Those with two windings take their rows first.
    pub(super) fn add_transformers(&mut self) -> Read<()> {
        let records = self.case.records(Section::Transformer);
        for record in records.iter().filter(|record| !has_three_windings(record)) {
            self.add_two_windings(record)?;
        }
        let last_number = self.grid.buses.iter().map(|bus| bus.number).max().unwrap_or(0);
        for (record, star_number) in records.iter().filter(|record| has_three_windings(record)).zip(last_number + 1..) {
            self.add_three_windings(record, star_number)?;
        }
        let (mut count, mut loss_mw) = (0, 0.0);
        for record in records {
            let conductance = record.number_or("mag1", 0.0)?;
            if conductance != 0.0 && record.whole_or("stat", 1)? != 0 {
                // `CM` = 1 gives it per unit, and 2 as a loss in watts.
                let is_per_unit = record.code_or("cm", 1, 1..=2)? == 1;
                loss_mw += conductance * if is_per_unit { self.grid.base_mva } else { 1e-6 };
                count += 1;
            }
        }
        if count > 0 {
            let transformers = counted(count, "transformer", "transformers");
            self.grid.note_left_out(format!("the magnetizing losses of {transformers}, {loss_mw:.3} MW in all"));
        }
        Ok(())
    }

    fn add_two_windings(&mut self, record: &Record) -> Read<()> {
        let (first, second) = (self.winding(record, 1)?, self.winding(record, 2)?);
        let impedance = self.corrections.apply(first.correction_table, first.tap, self.impedance(record, "1_2")?);
        // The impedance lies between the two ideal windings. A branch has it behind a single tap.
        let (first_ratio, second_ratio) = (first.tap.ratio, second.tap.ratio);
        let reactance = impedance.reactance * second_ratio * second_ratio * (first_ratio / second_ratio);
        self.grid.branches.push(first.branch(second.bus, reactance, record.is_in_service()?));
        Ok(())
    }

    /// Adds a bus for the star point, and a branch to it from each winding.
    fn add_three_windings(&mut self, record: &Record, star_number: u64) -> Read<()> {
        let windings = [self.winding(record, 1)?, self.winding(record, 2)?, self.winding(record, 3)?];
        let mut pairs =
            [self.impedance(record, "1_2")?, self.impedance(record, "2_3")?, self.impedance(record, "3_1")?];
        // With `ZCOD` = 1, the tables correct the impedances between the buses, by the tap of the adjustable winding.
        let corrects_pairs = record.code_or("zcod", 0, 0..=1)? == 1;
        if corrects_pairs {
            let adjustable = windings.iter().find(|winding| winding.is_adjustable);
            for (pair, winding) in pairs.iter_mut().zip(&windings) {
                *pair = self.corrections.apply(winding.correction_table, adjustable.unwrap_or(winding).tap, *pair);
            }
        }
        let (status, star) = (record.code_or("stat", 1, 0..=4)?, self.grid.buses.len());
        let area = self.grid.buses[windings[0].bus].area;
        self.grid.buses.push(Bus { number: star_number, in_service: status != 0, area, ..Bus::default() });
        for (index, winding) in windings.iter().enumerate() {
            let [onward, opposite, back] = [0, 1, 2].map(|step| pairs[(index + step) % 3]);
            let mut leg = Impedance {
                resistance: (onward.resistance + back.resistance - opposite.resistance) / 2.0,
                reactance: (onward.reactance + back.reactance - opposite.reactance) / 2.0,
            };
            if !corrects_pairs {
                leg = self.corrections.apply(winding.correction_table, winding.tap, leg);
            }
            let reactance = if leg.reactance.abs() < SHORT_LEG { SHORT_LEG } else { leg.reactance };
            let in_service = status != 0 && status != WINDING_OUT[index];
            self.grid.branches.push(winding.branch(star, reactance * winding.tap.ratio, in_service));
        }
        Ok(())
    }

    fn winding(&self, record: &Record, winding: usize) -> Read<Winding> {
        let bus = self.buses.find(record, ["ibus", "jbus", "kbus"][winding - 1])?;
        let field = |name: &str| format!("{name}{winding}");
        let (voltage, nominal_kv) = (record.number_or(&field("windv"), 0.0)?, record.number_or(&field("nomv"), 0.0)?);
        let base_kv = self.buses.base_kv[bus];
        // `CW` gives the unit of the voltage: per unit of the bus's base (1), kV (2), or per unit of `NOMV` (3).
        let per_unit = if voltage == 0.0 { 1.0 } else { voltage };
        let ratio = match record.code_or("cw", 1, 1..=3)? {
            2 if voltage != 0.0 => voltage / base_kv,
            3 if nominal_kv > 0.0 => per_unit * nominal_kv / base_kv,
            _ => per_unit,
        };
        if !ratio.is_finite() {
            let why = format!("which needs the base voltage of bus {}; give its `BASKV`", self.grid.buses[bus].number);
            return Err(record.fault("cw", why));
        }
        Ok(Winding {
            bus,
            tap: Tap { ratio, shift_degrees: record.number_or(&field("ang"), 0.0)? },
            rating_mw: record.number_or(&format!("wdg{winding}rate1"), 0.0)?,
            emergency_mw: record.number_or(&format!("wdg{winding}rate2"), 0.0)?,
            correction_table: record.whole_or(&field("tab"), 0)?,
            is_adjustable: record.whole_or(&field("cod"), 0)? != 0,
        })
    }

    /// Between a pair of windings, on the system's base.
    fn impedance(&self, record: &Record, pair: &str) -> Read<Impedance> {
        let reactance_field = format!("x{pair}");
        let (resistance, reactance) = (record.number_or(&format!("r{pair}"), 0.0)?, record.number(&reactance_field)?);
        let own_mva = record.number_or(&format!("sbase{pair}"), 0.0)?;
        let own_mva = if own_mva > 0.0 { own_mva } else { self.grid.base_mva };
        // `CZ` gives the base: the system's (1), the pair's own (2), or its own with the load loss in watts and |Z| (3).
        let (resistance, reactance) = match record.code_or("cz", 1, 1..=3)? {
            1 => return Ok(Impedance { resistance, reactance }),
            2 => (resistance, reactance),
            _ => {
                let resistance = resistance / 1e6 / own_mva;
                if resistance.abs() > reactance.abs() {
                    return Err(record.fault(&reactance_field, "which is less than its load loss implies; check `CZ`"));
                }
                (resistance, reactance.mul_add(reactance, -resistance * resistance).max(0.0).sqrt().copysign(reactance))
            }
        };
        let scale = self.grid.base_mva / own_mva;
        Ok(Impedance { resistance: resistance * scale, reactance: reactance * scale })
    }
}
