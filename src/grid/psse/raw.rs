//! The lines of a `.raw` file, gathered into records and sections.

use std::collections::HashMap;

use super::header::Header;
use super::lines::{Field, Line};
use super::record::{Case, Names, Place, Record, names};
use super::sections::{self, Section, TRANSFORMER_IMPEDANCES};
use super::transformers::has_three_windings;
use crate::grid::Read;
use crate::input::counted;

/// What tells the section that follows a `0`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Order {
    /// The format's own rule.
    Position,
    /// For files whose writer left out whole sections, and marked the others with the usual comments.
    Comments,
}

/// The records of solver settings that come before the buses.
const SYSTEM_WIDE: [&str; 7] = ["GENERAL", "GAUSS", "NEWTON", "ADJUST", "TYSL", "SOLVER", "RATING"];
/// The number of fields of a branch with all its owners in revision 33, and up to its status in revision 34.
const BRANCH_FIELDS: usize = 24;

struct Parser<'l, 'a> {
    /// Those still to be read.
    lines: &'l [Line<'a>],
    last_line: usize,
    revision: u32,
    case: Case<'a>,
    /// By section and revision.
    first_lines: HashMap<(Section, u32), Names>,
    /// The impedances of a transformer, and its three windings.
    transformer_lines: [Names; 4],
    branches_without_name: usize,
}

pub(super) fn parse<'a>(header: &Header, lines: &[Line<'a>], revision: u32, order: Order) -> Read<Case<'a>> {
    let winding = |winding| names(&sections::winding_fields(winding, revision));
    let mut parser = Parser {
        lines,
        last_line: lines.iter().rfind(|line| !line.is_blank()).map_or(3, |line| line.number),
        revision,
        case: Case { base_mva: header.base_mva, is_change_case: header.is_change_case, ..Case::default() },
        first_lines: HashMap::new(),
        transformer_lines: [names(TRANSFORMER_IMPEDANCES), winding(1), winding(2), winding(3)],
        branches_without_name: 0,
    };
    parser.skip_system_wide_data();
    parser.read_sections(order)?;
    if parser.branches_without_name > 0 {
        let branches = counted(parser.branches_without_name, "branch has", "branches have");
        parser
            .case
            .notes
            .push(format!("{branches} a number in place of `NAME`, and the fields of revision 33 are used"));
    }
    Ok(parser.case)
}

impl<'l, 'a> Parser<'l, 'a> {
    fn peek(&self) -> Option<&'l Line<'a>> {
        self.lines.iter().find(|line| !line.is_blank())
    }

    fn next(&mut self) -> Option<&'l Line<'a>> {
        let place = self.lines.iter().position(|line| !line.is_blank())?;
        let line = &self.lines[place];
        self.lines = &self.lines[place + 1..];
        Some(line)
    }

    fn cut_short(&self, section: Section) -> String {
        let (line, section) = (self.last_line, section.name());
        format!("the file stops at line {line}, in the {section} data; copy it again, or end it with a line `Q`")
    }

    /// Writers differ in whether they mark the end of this data when there is none.
    fn skip_system_wide_data(&mut self) {
        while let Some(line) = self.peek() {
            let word = line.fields[0].text.to_uppercase();
            let is_new_setting = self.revision >= 34 && word.len() > 3 && word.chars().all(char::is_alphabetic);
            if line.ends_section() || is_new_setting || SYSTEM_WIDE.contains(&word.as_str()) {
                self.next();
            } else {
                return;
            }
            if line.ends_section() {
                return;
            }
        }
    }

    fn read_sections(&mut self, order: Order) -> Read<()> {
        let sections = sections::order(self.revision);
        let place_of = |section| sections.iter().position(|&known| known == section);
        let (mut place, mut announced) = (0, None);
        while let Some(&section) = sections.get(place) {
            let Some(first) = self.peek() else {
                // Many writers leave out the `Q`, but none stops before the transformers are done.
                if Some(place) < place_of(Section::Area) {
                    return Err(self.cut_short(section));
                }
                if Some(place) <= place_of(Section::MultiTerminalDc) {
                    let section = section.name();
                    self.case
                        .notes
                        .push(format!("the file ends without a `Q` before its {section} data; is it whole?"));
                }
                return Ok(());
            };
            let Some(end) = self.read_section(section)? else { return Ok(()) };
            let ended = Section::named_in(end.comment, "end of");
            if let Some(named) = ended.filter(|&named| named != section && ended == announced && !first.ends_section())
            {
                let (line, named, section) = (first.number, named.name(), section.name());
                self.case.notes.push(format!(
                    "the records from line {line} are read as {section} data, by their position, though the comments \
                     call them {named} data"
                ));
            }
            announced = Section::named_in(end.comment, "begin");
            let by_comment = announced.and_then(place_of).or(ended.and_then(place_of).map(|ended| ended + 1));
            place = by_comment.filter(|_| order == Order::Comments).unwrap_or(place + 1);
        }
        let rest = self.lines.iter().take_while(|line| !line.ends_data());
        let rest: Vec<_> = rest.filter(|line| !line.is_blank() && !line.ends_section()).collect();
        if let Some(first) = rest.first() {
            let lines = counted(rest.len(), "line", "lines");
            self.case.unknown.push(format!("{lines} after the last section, from line {}", first.number));
        }
        Ok(())
    }

    /// Gives the line that ends the section, unless that is the `Q` which ends them all.
    fn read_section(&mut self, section: Section) -> Read<Option<&'l Line<'a>>> {
        loop {
            let line = self.next().ok_or_else(|| self.cut_short(section))?;
            let has_value = |field: &Field| field.is_bare_number() && field.number() != Some(0.0);
            if line.ends_section() && line.fields.get(1).is_some_and(has_value) {
                return Err(Place::Line(line.number, section.name()).fault(format!(
                    "a record cannot start with 0; check that the file is of revision {}, and that no line or section \
                     before it is missing",
                    self.revision
                )));
            } else if line.ends_data() || line.ends_section() {
                return Ok(Some(line).filter(|line| line.ends_section()));
            }
            if section == Section::Correction {
                self.read_correction_table(line)?;
                continue;
            }
            let mut record = self.first_line(section, line)?;
            match section {
                Section::Transformer => self.read_transformer(&mut record)?,
                Section::TwoTerminalDc | Section::VscDc => self.skip_lines(section, 2)?,
                Section::MultiTerminalDc => {
                    for count in ["nconv", "ndcbs", "ndcln"] {
                        self.skip_lines(section, record.whole_or(count, 0)?)?;
                    }
                }
                Section::Gne => self.read_gne_device(&mut record, line)?,
                Section::Substation => self.read_substation()?,
                _ => {}
            }
            self.case.push(section, record);
        }
    }

    fn first_line(&mut self, section: Section, line: &Line<'a>) -> Read<Record<'a>> {
        let place = Place::Line(line.number, section.name());
        let mut revision = self.revision;
        if line.fields.iter().filter(|field| field.is_bare_number()).count() > section.most_numbers() {
            return Err(place.fault(format!(
                "the record is too long for this section; check that the file is of revision {revision}, and that \
                 each section before it ends with a line `0`, even if it is empty"
            )));
        }
        // Some writers state a new revision, but keep the old branch records, which have no name.
        if section == Section::Branch && revision >= 34 && line.fields.get(6).is_some_and(Field::is_bare_number) {
            if line.fields.len() == BRANCH_FIELDS {
                return Err(place.fault("`NAME` is a number; put it in quotes, or correct the file's revision"));
            } else if line.fields.len() < BRANCH_FIELDS {
                self.branches_without_name += 1;
                revision = 33;
            }
        }
        let names = self.first_lines.entry((section, revision)).or_insert_with(|| names(&section.fields(revision)));
        if line.has_open_quote && line.fields.len() < names.len() {
            return Err(place.fault("a quote is not closed; close it"));
        }
        Ok(Record::new(place, names, &line.fields))
    }

    /// A further line of the record being read.
    fn continuation(&mut self, section: Section) -> Read<&'l Line<'a>> {
        match self.next() {
            None => Err(self.cut_short(section)),
            Some(line) if line.interrupts_record() => Err(Place::Line(line.number, section.name())
                .fault("the section ends in the middle of a record; add the record's other lines")),
            Some(line) => Ok(line),
        }
    }

    fn skip_lines(&mut self, section: Section, count: u64) -> Read<()> {
        (0..count).try_for_each(|_| self.continuation(section).map(drop))
    }

    fn read_transformer(&mut self, record: &mut Record<'a>) -> Read<()> {
        let count = if has_three_windings(record) { 4 } else { 3 };
        for index in 0..count {
            let line = match self.lines {
                [line, rest @ ..] if index > 0 && line.is_blank() && self.is_all_defaults(line, count - index) => {
                    self.lines = rest;
                    line
                }
                _ => self.continuation(Section::Transformer)?,
            };
            let place = Place::Line(line.number, Section::Transformer.name());
            record.extend(place, &self.transformer_lines[index], &line.fields);
        }
        Ok(())
    }

    /// A blank line is a winding with every field at its default, unless the `windings` still due follow it anyway.
    fn is_all_defaults(&self, blank: &Line, windings: usize) -> bool {
        let is_winding = |line: &&Line| !line.interrupts_record() && !line.fields.iter().any(|field| field.is_quoted);
        let following = self.lines.iter().filter(|line| !line.is_blank()).take(windings).filter(is_winding);
        !blank.fields.is_empty() || following.count() < windings
    }

    /// Gives one record for each point, as `.rawx` has them. From revision 34, factors are complex and a table may go
    /// on for several lines, up to a point of zeros.
    fn read_correction_table(&mut self, first: &'l Line<'a>) -> Read<()> {
        let names = names(&Section::Correction.fields(self.revision));
        let width = names.len() - 1;
        let is_end = |point: &[Field]| point.iter().all(|field| field.text.is_empty() || field.number() == Some(0.0));
        let mut values = first.fields[1..].to_vec();
        while self.revision >= 34 && !values.chunks_exact(width).any(is_end) {
            let starts_table = |line: &Line| values.len().is_multiple_of(width) && line.fields.len() % width == 1;
            match self.peek().filter(|line| !line.interrupts_record() && !starts_table(line)) {
                Some(line) => values.extend_from_slice(&line.fields),
                None => break,
            }
            self.next();
        }
        let place = Place::Line(first.number, Section::Correction.name());
        for point in values.chunks(width).filter(|point| !is_end(point)) {
            self.case.push(Section::Correction, Record::new(place, &names, &[&first.fields[..1], point].concat()));
        }
        Ok(())
    }

    /// After its buses come three counts, its status, and the counted values, ten to a line. Any of them may be 0.
    fn read_gne_device(&mut self, record: &mut Record<'a>, first: &'l Line<'a>) -> Read<()> {
        let place = Place::Line(first.number, Section::Gne.name());
        let rest = first.fields.get(3 + record.whole_or("nterm", 1)? as usize..).unwrap_or_default();
        record.extend(place, &names("nreal nintg nchar"), rest);
        let status = match rest.get(3..) {
            Some(status) if !status.is_empty() => status,
            _ => &self.next().ok_or_else(|| self.cut_short(Section::Gne))?.fields,
        };
        record.extend(place, &names("stat"), status);
        for count in ["nreal", "nintg", "nchar"] {
            for _ in 0..record.whole_or(count, 0)?.div_ceil(10) {
                self.next().ok_or_else(|| self.cut_short(Section::Gne))?;
            }
        }
        // Writers differ in how they break the values into lines. A device starts with two names and a number.
        let starts_device = |line: &Line| match &line.fields[..] {
            [_, model, terminals, ..] => !model.is_bare_number() && terminals.is_bare_number(),
            _ => false,
        };
        while self.peek().is_some_and(|line| !line.interrupts_record() && !starts_device(line)) {
            self.next();
        }
        Ok(())
    }

    /// A substation has three lists, each ended by a `0`: its nodes, its switching devices and its terminals.
    fn read_substation(&mut self) -> Read<()> {
        for list in [Some(Section::SubstationNode), Some(Section::SubstationSwitch), None] {
            while self.peek().is_none_or(|line| !line.ends_data()) {
                let line = self.next().ok_or_else(|| self.cut_short(Section::Substation))?;
                if line.ends_section() {
                    break;
                } else if let Some(section) = list {
                    let record = self.first_line(section, line)?;
                    self.case.push(section, record);
                }
            }
        }
        Ok(())
    }
}
