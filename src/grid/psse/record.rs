//! Records whose fields are found by name, whether they came from `.raw` or `.rawx`.

use std::collections::HashMap;
use std::fmt::Display;
use std::rc::Rc;

use super::lines::Field;
use super::sections::Section;
use crate::grid::Read;
use crate::input::quoted;

/// The names of fields, in their order.
pub(super) type Names = Rc<[String]>;

pub(super) fn names(fields: &str) -> Names {
    fields.split_whitespace().map(str::to_owned).collect()
}

/// All that a file holds.
#[derive(Default)]
pub(super) struct Case<'a> {
    pub base_mva: f64,
    /// `IC` = 1: the file is meant to be added to another case.
    pub is_change_case: bool,
    pub sections: HashMap<Section, Vec<Record<'a>>>,
    /// Doubts about how the file was read.
    pub notes: Vec<String>,
    /// What the file holds beyond the known sections and fields.
    pub unknown: Vec<String>,
}

impl<'a> Case<'a> {
    pub fn records(&self, section: Section) -> &[Record<'a>] {
        self.sections.get(&section).map_or(&[], Vec::as_slice)
    }

    pub fn push(&mut self, section: Section, record: Record<'a>) {
        self.sections.entry(section).or_default().push(record);
    }

    /// How many records of a section pass a test.
    pub fn count(&self, section: Section, test: impl Fn(&Record) -> Read<bool>) -> Read<usize> {
        self.records(section).iter().map(|record| test(record).map(usize::from)).sum()
    }
}

#[derive(Clone, Copy)]
pub(super) enum Place {
    /// In a `.raw` file, with the name of the section.
    Line(usize, &'static str),
    /// In a `.rawx` file, counting from 1, with the name of the section.
    Row(usize, &'static str),
}

impl Place {
    pub fn fault(self, what: impl Display) -> String {
        match self {
            Self::Line(line, section) => format!("line {line}, in the {section} data: {what}"),
            Self::Row(row, section) => format!("row {row} of the {section} data: {what}"),
        }
    }
}

pub(super) struct Record<'a> {
    /// One for each of its lines; never empty.
    parts: Vec<(Place, Names, Vec<Field<'a>>)>,
}

impl<'a> Record<'a> {
    pub fn new(place: Place, names: &Names, fields: &[Field<'a>]) -> Self {
        let mut record = Self { parts: Vec::new() };
        record.extend(place, names, fields);
        record
    }

    pub fn extend(&mut self, place: Place, names: &Names, fields: &[Field<'a>]) {
        self.parts.push((place, names.clone(), fields[..fields.len().min(names.len())].to_vec()));
    }

    /// Where the field belongs, and its value unless the record leaves it out.
    fn find(&self, name: &str) -> (Place, Option<&Field<'a>>) {
        for (place, names, fields) in &self.parts {
            if let Some(index) = names.iter().position(|known| known == name) {
                return (*place, fields.get(index).filter(|field| !field.text.is_empty()));
            }
        }
        (self.parts[0].0, None)
    }

    pub fn field(&self, name: &str) -> Option<&Field<'a>> {
        self.find(name).1
    }

    /// `why` completes "`PL` is `twenty`, …".
    pub fn fault(&self, name: &str, why: impl Display) -> String {
        let (place, field) = self.find(name);
        let value = field.map_or("missing".into(), |field| quoted(&field.text));
        place.fault(format!("`{}` is {value}, {why}", name.to_uppercase()))
    }

    pub fn text_or<'s>(&'s self, name: &str, default: &'s str) -> &'s str {
        self.field(name).map_or(default, |field| &field.text)
    }

    pub fn number(&self, name: &str) -> Read<f64> {
        match self.field(name) {
            Some(field) => field.number().ok_or_else(|| self.fault(name, "which is not a number; correct it")),
            None => Err(self.fault(name, "and has no default; give a number")),
        }
    }

    pub fn number_or(&self, name: &str, default: f64) -> Read<f64> {
        if self.field(name).is_some() { self.number(name) } else { Ok(default) }
    }

    /// A whole number without its sign, which in PSS/E is only a flag, such as for the metered end of a branch.
    pub fn whole_or(&self, name: &str, default: u64) -> Read<u64> {
        match self.number_or(name, default as f64)?.abs() {
            number if number.fract() == 0.0 && number < 9e15 => Ok(number as u64),
            _ => Err(self.fault(name, "which is not a whole number; correct it")),
        }
    }

    /// A code outside its range is often the first sign of fields that have slipped.
    pub fn code_or(&self, name: &str, default: u64, codes: std::ops::RangeInclusive<u64>) -> Read<u64> {
        let code = self.number_or(name, default as f64)?;
        if code.fract() == 0.0 && code >= 0.0 && codes.contains(&(code as u64)) {
            return Ok(code as u64);
        }
        let (least, most) = codes.into_inner();
        let why = format!(
            "which is no code from {least} to {most}; correct it, or check the fields before it against the file's \
             revision"
        );
        Err(self.fault(name, why))
    }

    pub fn is_in_service(&self) -> Read<bool> {
        Ok(self.code_or("stat", 1, 0..=1)? == 1)
    }

    /// Of a switching device, whose status 2 means stuck closed.
    pub fn is_closed(&self) -> Read<bool> {
        Ok(self.code_or("stat", 1, 0..=2)? != 0)
    }
}
