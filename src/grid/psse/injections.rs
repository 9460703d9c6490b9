//! What draws or feeds power at a bus.

use super::Builder;
use super::sections::Section;
use crate::grid::{Read, Unit};
use crate::input::{counted, listed};

/// The default of `PT`, in MW. That of `PB` is its negative.
const DEFAULT_LIMIT_MW: f64 = 9999.0;

impl Builder<'_> {
    /// Loads of constant current or admittance count at nominal voltage.
    pub(super) fn add_loads(&mut self) -> Read<()> {
        for record in self.case.records(Section::Load) {
            let bus = self.buses.find(record, "ibus")?;
            let mw = |field| record.number_or(field, 0.0);
            let distributed_generation = if record.whole_or("dgenm", 0)? == 0 { 0.0 } else { mw("dgenp")? };
            let load_mw = mw("pl")? - distributed_generation + mw("ip")? + mw("yp")?;
            if record.is_in_service()? {
                self.grid.buses[bus].load_mw += load_mw;
            }
        }
        for record in self.case.records(Section::FixedShunt) {
            let (bus, shunt_mw) = (self.buses.find(record, "ibus")?, record.number_or("gl", 0.0)?);
            if record.is_in_service()? {
                self.grid.buses[bus].shunt_mw += shunt_mw;
            }
        }
        Ok(())
    }

    /// `PSET` is positive for a motor and negative for a generator.
    pub(super) fn add_induction_machines(&mut self) -> Read<()> {
        let (mut count, mut total_mw) = (0, 0.0);
        for record in self.case.records(Section::InductionMachine) {
            let bus = self.buses.find(record, "ibus")?;
            if record.is_in_service()? && self.grid.buses[bus].in_service {
                let load_mw = record.number("pset")?;
                self.grid.buses[bus].load_mw += load_mw;
                (count, total_mw) = (count + 1, total_mw + load_mw);
            }
        }
        if count > 0 {
            let machines = counted(count, "induction machine counts", "induction machines count");
            self.grid.note(format!("{machines} as {total_mw:.1} MW of load, by `PSET` and without losses"));
        }
        Ok(())
    }

    pub(super) fn add_units(&mut self) -> Read<()> {
        let (mut unlimited, mut at_load_buses) = (Vec::new(), Vec::new());
        for (record, row) in self.case.records(Section::Generator).iter().zip(1..) {
            let (bus, in_service) = (self.buses.find(record, "ibus")?, record.is_in_service()?);
            let (min_mw, max_mw) =
                (record.number_or("pb", -DEFAULT_LIMIT_MW)?, record.number_or("pt", DEFAULT_LIMIT_MW)?);
            if in_service && (record.field("pb").is_none() || record.field("pt").is_none()) {
                unlimited.push(row);
            }
            if in_service && self.buses.is_load_bus[bus] {
                at_load_buses.push(row);
            }
            self.grid.units.push(Unit { bus, in_service, min_mw, max_mw, ..Unit::default() });
        }
        if !unlimited.is_empty() {
            let rows = listed(&unlimited);
            self.grid
                .note(format!("`PT` or `PB` is left out for unit row {rows}, so PSS/E's default of ±9999 MW holds"));
        }
        if !at_load_buses.is_empty() {
            let rows = listed(&at_load_buses);
            self.grid.note(format!(
                "unit row {rows} is dispatched at a bus of type 1, where PSS/E would not run it; `offline` takes it out"
            ));
        }
        Ok(())
    }
}
