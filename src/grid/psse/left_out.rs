//! Names what a PSS/E case holds and the DC model does not.

use std::collections::HashSet;

use super::Builder;
use super::record::Record;
use super::sections::Section;
use super::transformers::has_three_windings;
use crate::grid::Read;
use crate::input::{counted, listed};

/// The sections that only name or group things, or that act on voltage alone.
const HARMLESS: [Section; 6] = [
    Section::VoltageDroop,
    Section::MultiSectionLine,
    Section::Zone,
    Section::Owner,
    Section::SwitchedShunt,
    Section::Substation,
];

fn is_nonzero(record: &Record, field: &str, default: f64) -> Read<bool> {
    Ok(record.number_or(field, default)? != 0.0)
}

/// `COD` = 3 or 5 holds a flow of active power by moving the angle. A negative code is switched off.
fn controls_angle(record: &Record) -> Read<bool> {
    let codes = ["cod1", "cod2", "cod3"].iter().map(|code| record.number_or(code, 0.0)).collect::<Read<Vec<_>>>()?;
    Ok(is_nonzero(record, "stat", 1.0)? && codes.iter().any(|code| [3.0, 5.0].contains(code)))
}

/// Early files of revision 36 have no `BP`. Their `MET` stands in its place, followed by a length.
fn is_bypassed(record: &Record) -> Read<bool> {
    Ok(record.text_or("bp", "0") == "1" && ["1", "2"].contains(&record.text_or("met", "")) && record.is_in_service()?)
}

fn is_series_facts(record: &Record) -> Read<bool> {
    let has_second_bus = record.field("jbus").is_some_and(|bus| bus.number() != Some(0.0));
    Ok(has_second_bus && record.whole_or("mode", 1)? != 0)
}

fn is_rated(record: &Record) -> Read<bool> {
    Ok(is_nonzero(record, "rate1", 0.0)? || record.field("rsetnam").is_some())
}

impl Builder<'_> {
    pub(super) fn name_left_out(&mut self) -> Read<()> {
        let case = self.case;
        let is_running = |default| move |record: &Record| Ok(record.code_or("mdc", default, 0..=2)? != 0);
        let dc_lines = case.count(Section::TwoTerminalDc, is_running(0))?
            + case.count(Section::VscDc, is_running(1))?
            + case.count(Section::MultiTerminalDc, is_running(0))?;
        let nonzero = |section, field, default| case.count(section, |record| is_nonzero(record, field, default));
        let open = |section| case.count(section, |record| Ok(!record.is_closed()?));
        let phase_shifters = case.count(Section::Transformer, controls_angle)?
            // An old record of adjustment shows a phase shifter by limits that cannot be ratios.
            + case.count(Section::Adjustment, |record| Ok(record.number_or("rmi", 0.51)? < 0.0))?;
        for (count, one, many) in [
            (dc_lines, "DC line", "DC lines"),
            (case.count(Section::Facts, is_series_facts)?, "series FACTS device", "series FACTS devices"),
            (nonzero(Section::Gne, "stat", 1.0)?, "GNE device", "GNE devices"),
            (phase_shifters, "control of a phase shifter's angle", "controls of phase shifters' angles"),
            (case.count(Section::Branch, is_bypassed)?, "bypass of a branch", "bypasses of branches"),
            (nonzero(Section::Generator, "baslod", 0.0)?, "base load flag of a unit", "base load flags of units"),
            (nonzero(Section::Area, "pdes", 0.0)?, "scheduled area interchange", "scheduled area interchanges"),
            (nonzero(Section::Transfer, "ptran", 0.0)?, "inter-area transfer", "inter-area transfers"),
            (open(Section::SubstationSwitch)?, "open switch inside a substation", "open switches inside substations"),
            (open(Section::SubstationNode)?, "outage of a substation node", "outages of substation nodes"),
            (
                case.count(Section::SubstationSwitch, is_rated)?,
                "rating of a switch inside a substation",
                "ratings of switches inside substations",
            ),
        ] {
            self.grid.note_count_left_out(count, one, many);
        }
        case.unknown.iter().for_each(|what| self.grid.note_left_out(what.clone()));
        let shunt_facts = case.count(Section::Facts, |record| Ok(!is_series_facts(record)?))?;
        let harmless = HARMLESS.map(|section| (case.records(section).len(), section.name()));
        let idle = [(shunt_facts, "shunt or idle FACTS device"), (open(Section::Switch)?, "open switching device")];
        for (count, name) in harmless.into_iter().chain(idle).filter(|(count, _)| *count > 0) {
            self.grid.left_out.push(format!("{name} data ({})", counted(count, "record", "records")));
        }
        Ok(())
    }

    /// Where the file may not mean what was read.
    pub(super) fn note_doubts(&mut self) -> Read<()> {
        self.case.notes.iter().for_each(|note| self.grid.note(note));
        if self.case.is_change_case {
            self.grid.note("`IC` = 1 marks the file as changes to another case, and it is read as a whole case");
        }
        if !self.corrections.missing.is_empty() {
            let tables = listed(&self.corrections.missing.iter().collect::<Vec<_>>());
            self.grid
                .note(format!("impedance correction table {tables} is used but not in the file, so it has no effect"));
        }
        for (section, identifier) in
            [(Section::Load, "loadid"), (Section::FixedShunt, "shntid"), (Section::Generator, "machid")]
        {
            let key =
                |record: &Record| Ok((self.buses.find(record, "ibus")?, 0, record.text_or(identifier, "1").into()));
            let keys = self.case.records(section).iter().map(key).collect::<Read<Vec<_>>>()?;
            self.note_repeats(section, &keys);
        }
        for section in [Section::Branch, Section::Transformer] {
            let records = self.case.records(section).iter().filter(|record| !has_three_windings(record));
            let keys = records.map(|record| self.circuit(record)).collect::<Read<Vec<_>>>()?;
            self.note_repeats(section, &keys);
        }
        Ok(())
    }

    fn note_repeats(&mut self, section: Section, keys: &[(usize, usize, String)]) {
        let mut seen = HashSet::new();
        let repeats = keys.iter().filter(|key| !seen.insert(*key));
        let buses: Vec<u64> = repeats.map(|(bus, ..)| self.grid.buses[*bus].number).collect();
        if !buses.is_empty() {
            let (section, buses) = (section.name(), listed(&buses));
            self.grid.note(format!(
                "{section} records at bus {buses} share an identifier; each counts, while PSS/E would keep only the last"
            ));
        }
    }
}
