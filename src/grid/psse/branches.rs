//! Lines and switching devices.

use std::collections::{HashMap, HashSet};

use super::Builder;
use super::correction::{Impedance, Tap};
use super::record::Record;
use super::sections::Section;
use crate::grid::switches::Switch;
use crate::grid::{Branch, Read};

/// The default reactance of a switching device, per unit.
const SWITCH_REACTANCE: f64 = 0.0001;

impl Builder<'_> {
    /// Up to revision 26 these hold the transformers too, with a ratio, an angle and a record of adjustment.
    pub(super) fn add_lines(&mut self) -> Read<()> {
        let circuits = self.case.records(Section::Branch).iter().map(|record| self.circuit(record));
        let (circuits, mut correction_tables) = (circuits.collect::<Read<HashSet<_>>>()?, HashMap::new());
        for record in self.case.records(Section::Adjustment) {
            if !circuits.contains(&self.circuit(record)?) {
                return Err(record.fault("ckt", "and no branch has these buses and that circuit; correct it"));
            }
            correction_tables.insert(self.circuit(record)?, record.whole_or("tab", 0)?);
        }
        for record in self.case.records(Section::Branch) {
            let (from, to) = (self.buses.find(record, "ibus")?, self.buses.find(record, "jbus")?);
            let in_service = record.is_in_service()?;
            let ratio = Some(record.number_or("ratio", 0.0)?).filter(|&ratio| ratio != 0.0).unwrap_or(1.0);
            let tap = Tap { ratio, shift_degrees: record.number_or("angle", 0.0)? };
            let table = correction_tables.get(&self.circuit(record)?).copied().unwrap_or(0);
            let impedance = Impedance { resistance: record.number_or("rpu", 0.0)?, reactance: record.number("xpu")? };
            // MATPOWER, too, makes bus shunts of those at the ends of a line.
            if in_service {
                self.grid.buses[from].shunt_mw += record.number_or("gi", 0.0)? * self.grid.base_mva;
                self.grid.buses[to].shunt_mw += record.number_or("gj", 0.0)? * self.grid.base_mva;
            }
            self.grid.branches.push(Branch {
                from,
                to,
                in_service,
                reactance: self.corrections.apply(table, tap, impedance).reactance * ratio,
                shift_radians: tap.shift_degrees.to_radians(),
                rating_mw: record.number_or("rate1", 0.0)?,
                emergency_mw: record.number_or("rate2", 0.0)?,
            });
        }
        Ok(())
    }

    /// What identifies a branch: its buses, in either order, and its circuit.
    pub(super) fn circuit(&self, record: &Record) -> Read<(usize, usize, String)> {
        let (from, to) = (self.buses.find(record, "ibus")?, self.buses.find(record, "jbus")?);
        Ok((from.min(to), from.max(to), record.text_or("ckt", "1").to_uppercase()))
    }

    /// A closed switching device with a reactance is a branch like any other. Open ones take no row.
    pub(super) fn add_switches(&mut self) -> Read<()> {
        let sets = self.case.records(Section::RatingSet);
        let sets: HashMap<_, _> = sets.iter().map(|set| (set.text_or("rsetnam", ""), set)).collect();
        let mut ideal = Vec::new();
        for record in self.case.records(Section::Switch) {
            let (from, to) = (self.buses.find(record, "ibus")?, self.buses.find(record, "jbus")?);
            if !record.is_closed()? {
                continue;
            }
            // From revision 36, a device names a set of ratings in place of stating its own.
            let ratings = match record.text_or("rsetnam", "") {
                "" => record,
                name => {
                    sets.get(name).ok_or_else(|| record.fault("rsetnam", "which is no rating set; add that set"))?
                }
            };
            let (rating_mw, emergency_mw) = (ratings.number_or("rate1", 0.0)?, ratings.number_or("rate2", 0.0)?);
            match record.number_or("xpu", SWITCH_REACTANCE)? {
                0.0 => ideal.push(Switch { from, to, is_rated: rating_mw > 0.0 }),
                reactance => {
                    let branch = Branch { from, to, in_service: true, reactance, ..Branch::default() };
                    self.grid.branches.push(Branch { rating_mw, emergency_mw, ..branch });
                }
            }
        }
        self.grid.close_switches(&ideal);
        Ok(())
    }
}
