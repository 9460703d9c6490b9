//! The first three lines of a `.raw` file: its base power, its revision and two titles.

use super::lines::Line;
use super::record::{Place, Record, names};
use super::sections::{NEWEST, OLDEST};
use crate::grid::Read;

pub(super) struct Header {
    pub base_mva: f64,
    pub is_change_case: bool,
    pub revision: Option<u32>,
}

fn is_remark(line: &str) -> bool {
    line.trim_start().starts_with('@')
}

/// Whether a text starts as a `.raw` file does, with `IC` and `SBASE`.
pub(in crate::grid) fn has_header(text: &str) -> bool {
    let first = text.lines().find(|line| !line.trim().is_empty() && !is_remark(line)).unwrap_or("");
    match &Line::split(first, 1).fields[..] {
        [code, base, rest @ ..] => {
            code.text == "0"
                && base.is_bare_number()
                && rest.len() <= 4
                && rest.iter().all(|rest| rest.is_bare_number())
        }
        _ => false,
    }
}

/// The header, and the lines below it without the remarks that start with `@!`.
pub(super) fn split(text: &str) -> Read<(Header, Vec<Line<'_>>)> {
    let mut lines = text.lines().zip(1..).skip_while(|(line, _)| line.trim().is_empty() || is_remark(line));
    let (first, number) = lines.next().ok_or("the file holds only remarks; give a grid")?;
    let first = Line::split(first, number);
    let record = Record::new(Place::Line(number, "case identification"), &names("ic sbase rev"), &first.fields);
    let header = Header::read(&record, revision_in(first.comment))?;
    let data = lines.skip(2).filter(|(line, _)| !is_remark(line)).map(|(line, number)| Line::split(line, number));
    Ok((header, data.collect()))
}

impl Header {
    pub fn read(record: &Record, default_revision: Option<u32>) -> Read<Self> {
        let is_change_case = record.code_or("ic", 0, 0..=1)? == 1;
        let revision = match record.number_or("rev", 0.0)? as u32 {
            0 => default_revision,
            revision @ OLDEST..=NEWEST => Some(revision),
            _ => {
                let why = format!("but revisions {OLDEST} to {NEWEST} are read; export the case in one of those");
                return Err(record.fault("rev", why));
            }
        };
        Ok(Self { base_mva: record.number_or("sbase", 100.0)?, is_change_case, revision })
    }
}

/// Before revision 30, PSS/E names itself only in a comment, such as `PSS/E-29.0` or `PSS(tm)E-30`.
fn revision_in(comment: &str) -> Option<u32> {
    let comment = comment.to_uppercase();
    let (_, rest) = comment.split_once("PSS")?;
    let (_, rest) = rest.split_once('E')?;
    let digits = rest.trim_start_matches(['-', ' ']).split(|letter: char| !letter.is_ascii_digit()).next()?;
    digits.parse().ok().filter(|revision| (OLDEST..=NEWEST).contains(revision))
}
