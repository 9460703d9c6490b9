//! What each revision of the format holds: its sections in their order, and the fields of their records.
//!
//! Fields have the names that `.rawx` gives them. A list stops at the last field that the DC model needs.

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Section {
    Bus,
    Load,
    FixedShunt,
    VoltageDroop,
    Generator,
    RatingSet,
    Branch,
    Switch,
    /// Up to revision 26, a transformer is a branch, and this section holds its controls.
    Adjustment,
    Transformer,
    Area,
    TwoTerminalDc,
    VscDc,
    Correction,
    MultiTerminalDc,
    MultiSectionLine,
    Zone,
    Transfer,
    Owner,
    Facts,
    SwitchedShunt,
    Gne,
    InductionMachine,
    Substation,
    /// This and the next are lists inside each substation.
    SubstationNode,
    SubstationSwitch,
}

use Section::*;

pub(super) const OLDEST: u32 = 23;
pub(super) const NEWEST: u32 = 36;

/// Each section with the first and the last revision that has it at this place.
const ORDER: [(Section, u32, u32); 25] = [
    (Bus, OLDEST, NEWEST),
    (Load, 24, NEWEST),
    (FixedShunt, 31, NEWEST),
    (VoltageDroop, 36, NEWEST),
    (Generator, OLDEST, NEWEST),
    (RatingSet, 36, NEWEST),
    (Branch, OLDEST, NEWEST),
    (Switch, 34, NEWEST),
    (Adjustment, OLDEST, 26),
    (Transformer, 27, NEWEST),
    (Area, OLDEST, NEWEST),
    (TwoTerminalDc, OLDEST, NEWEST),
    (VscDc, 29, NEWEST),
    (SwitchedShunt, OLDEST, 30),
    (Correction, OLDEST, NEWEST),
    (MultiTerminalDc, OLDEST, NEWEST),
    (MultiSectionLine, OLDEST, NEWEST),
    (Zone, OLDEST, NEWEST),
    (Transfer, OLDEST, NEWEST),
    (Owner, 25, NEWEST),
    (Facts, 26, NEWEST),
    (SwitchedShunt, 31, NEWEST),
    (Gne, 31, NEWEST),
    (InductionMachine, 31, NEWEST),
    (Substation, 31, NEWEST),
];

/// Each section's name in messages, its table in `.rawx`, and other names that writers use in comments.
const NAMES: [(Section, &str, &str, &[&str]); 26] = [
    (Bus, "bus", "bus", &[]),
    (Load, "load", "load", &[]),
    (FixedShunt, "fixed shunt", "fixshunt", &["fixed bus shunt"]),
    (VoltageDroop, "voltage droop control", "voltagedroop", &[]),
    (Generator, "generator", "generator", &["gen"]),
    (RatingSet, "switching device rating set", "swdratset", &[]),
    (Branch, "branch", "acline", &["non-transformer branch"]),
    (Switch, "system switching device", "sysswd", &[]),
    (Adjustment, "transformer adjustment", "", &[]),
    (Transformer, "transformer", "transformer", &["transformer branch"]),
    (Area, "area", "area", &["area interchange"]),
    (TwoTerminalDc, "two-terminal DC", "twotermdc", &["two-terminal DC line", "2-terminal DC"]),
    (VscDc, "VSC DC line", "vscdc", &["voltage source converter"]),
    (Correction, "impedance correction", "impcor", &["transformer impedance correction"]),
    (MultiTerminalDc, "multi-terminal DC", "ntermdc", &["multi-terminal DC line"]),
    (MultiSectionLine, "multi-section line", "msline", &["multi-section line group"]),
    (Zone, "zone", "zone", &[]),
    (Transfer, "inter-area transfer", "iatrans", &[]),
    (Owner, "owner", "owner", &[]),
    (Facts, "FACTS device", "facts", &["FACTS control device"]),
    (SwitchedShunt, "switched shunt", "swshunt", &[]),
    (Gne, "GNE device", "gne", &["GNE"]),
    (InductionMachine, "induction machine", "indmach", &[]),
    (Substation, "substation", "sub", &[]),
    (SubstationNode, "substation node", "subnode", &[]),
    (SubstationSwitch, "substation switching device", "subswd", &[]),
];

/// The fields on the second line of a transformer.
pub(super) const TRANSFORMER_IMPEDANCES: &str = "r1_2 x1_2 sbase1_2 r2_3 x2_3 sbase2_3 r3_1 x3_1 sbase3_1";

pub(super) fn order(revision: u32) -> Vec<Section> {
    ORDER.iter().filter(|(_, first, last)| (*first..=*last).contains(&revision)).map(|(section, ..)| *section).collect()
}

impl Section {
    pub fn name(self) -> &'static str {
        NAMES.iter().find(|(section, ..)| *section == self).map_or("", |(_, name, ..)| name)
    }

    pub fn of_table(table: &str) -> Option<Self> {
        NAMES.iter().find(|(_, _, known, _)| *known == table).map(|(section, ..)| *section)
    }

    /// The section that a comment such as `END OF BUS DATA, BEGIN LOAD DATA` names after `words`.
    pub fn named_in(comment: &str, words: &str) -> Option<Self> {
        let letters = |text: &str| text.to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "");
        let comment = letters(comment);
        let (_, rest) = comment.split_once(&letters(words))?;
        let stated = rest.split("data").next()?;
        let is_stated = |name: &&str| letters(name) == stated;
        NAMES.iter().find(|(_, name, _, others)| is_stated(name) || others.iter().any(is_stated)).map(|named| named.0)
    }

    /// The most numbers in a record, for the short sections. A longer record has strayed there from another section.
    pub fn most_numbers(self) -> usize {
        match self {
            Zone | Owner => 3,
            FixedShunt | Transfer => 5,
            Area => 6,
            _ => usize::MAX,
        }
    }

    /// The fields on the first line of a record.
    pub fn fields(self, revision: u32) -> String {
        let twelve_ratings = ratings("", 12);
        match (self, revision) {
            (Bus, ..24) => "ibus ide pl ql gl bl area vm va name baskv".into(),
            (Bus, ..31) => "ibus name baskv ide gl bl area".into(),
            (Bus, _) => "ibus name baskv ide area".into(),
            (Load, ..34) => "ibus loadid stat area zone pl ql ip iq yp".into(),
            (Load, _) => "ibus loadid stat area zone pl ql ip iq yp yq owner scale intrpt dgenp dgenq dgenm".into(),
            (FixedShunt, _) => "ibus shntid stat gl".into(),
            (Generator, ..35) => "ibus machid pg qg qt qb vs ireg mbase zr zx rt xt gtap stat rmpct pt pb".into(),
            (Generator, _) => {
                "ibus machid pg qg qt qb vs ireg nreg mbase zr zx rt xt gtap stat rmpct pt pb baslod".into()
            }
            (RatingSet, _) => "rsetnam desc rate1 rate2".into(),
            (Branch, ..27) => "ibus jbus ckt rpu xpu bpu rate1 rate2 rate3 ratio angle gi bi gj bj stat".into(),
            (Branch, ..34) => "ibus jbus ckt rpu xpu bpu rate1 rate2 rate3 gi bi gj bj stat".into(),
            (Branch, ..36) => format!("ibus jbus ckt rpu xpu bpu name {twelve_ratings} gi bi gj bj stat"),
            (Branch, _) => format!("ibus jbus ckt rpu xpu bpu name {twelve_ratings} gi bi gj bj stat bp met"),
            (Switch, ..36) => format!("ibus jbus ckt xpu {twelve_ratings} stat"),
            (Switch, _) => "ibus jbus ckt xpu rsetnam stat".into(),
            (Adjustment, _) => "ibus jbus ckt icont rma rmi vma vmi step tab".into(),
            (Transformer, ..34) => "ibus jbus kbus ckt cw cz cm mag1 mag2 nmet name stat".into(),
            (Transformer, _) => {
                "ibus jbus kbus ckt cw cz cm mag1 mag2 nmet name stat o1 f1 o2 f2 o3 f3 o4 f4 vecgrp zcod".into()
            }
            (Area, _) => "iarea isw pdes".into(),
            (TwoTerminalDc | VscDc, _) => "name mdc".into(),
            (Correction, ..34) => "itable tap refact".into(),
            (Correction, _) => "itable tap refact imfact".into(),
            (MultiTerminalDc, _) => "name nconv ndcbs ndcln mdc".into(),
            (Transfer, _) => "arfrom arto trid ptran".into(),
            (Facts, _) => "name ibus jbus mode".into(),
            (Gne, _) => "name model nterm".into(),
            (InductionMachine, _) => "ibus imid stat sc dc area zone owner tc bc mbase ratekv pcode pset".into(),
            (SubstationNode, _) => "inode name ibus stat".into(),
            (SubstationSwitch, ..36) => "inode jnode swdid name type stat nstat xpu rate1".into(),
            (SubstationSwitch, _) => "inode jnode swdid name type stat nstat xpu rsetnam".into(),
            (VoltageDroop | MultiSectionLine | Zone | Owner | SwitchedShunt | Substation, _) => String::new(),
        }
    }
}

/// The fields on the line of a transformer's winding 1, 2 or 3.
pub(super) fn winding_fields(winding: usize, revision: u32) -> String {
    let ratings = ratings("wdg#", if revision < 34 { 3 } else { 12 });
    let node = if revision < 35 { "" } else { "node#" };
    format!("windv# nomv# ang# {ratings} cod# cont# {node} rma# rmi# vma# vmi# ntp# tab#")
        .replace('#', &winding.to_string())
}

fn ratings(prefix: &str, count: usize) -> String {
    (1..=count).map(|rating| format!("{prefix}rate{rating}")).collect::<Vec<_>>().join(" ")
}
