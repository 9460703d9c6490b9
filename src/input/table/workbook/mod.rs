//! Excel workbooks: the only module that knows `calamine`.

mod cell;
mod formulas;

use std::collections::HashSet;
use std::io::Cursor;

use calamine::{Reader, SheetVisible, Xlsx};

use cell::{Format, text};
pub(super) use formulas::UNCALCULATED;

use super::header::{self, SEARCHED_ROWS};
use super::rows::{self, Rows};
use super::{Knows, Sheet};
use crate::input::archive::Archive;
use crate::input::quoted;
use crate::{Error, Result};

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// Reads the first visible sheet among those with most of the expected columns.
pub(super) fn read(name: &str, bytes: &[u8], knows: Knows) -> Result<Sheet> {
    // `calamine` trusts an archive, so its sizes are proved first.
    let mut archive = Archive::open(Cursor::new(bytes), name)?;
    archive.check_sizes(0)?;
    let mut signs = formulas::Signs::default();
    archive.names().iter().try_for_each(|member| archive.copy(member, &mut 0, &mut signs))?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(|error| unreadable(name, error))?;
    let visible = workbook.sheets_metadata().iter().filter(|sheet| sheet.visible == SheetVisible::Visible);
    let visible = visible.filter(|sheet| sheet.typ == calamine::SheetType::WorkSheet);
    let mut candidates = Vec::new();
    for title in visible.map(|sheet| sheet.name.clone()).collect::<Vec<_>>() {
        let (mut head, mut lines) = (Vec::new(), Vec::new());
        for_each_row(&mut workbook, name, &title, &HashSet::new(), |line, cells| {
            head.push(cells.iter().map(|cell| rows::trim(cell).chars().take(1000).collect()).collect());
            lines.push(line);
            Ok(head.len() < SEARCHED_ROWS)
        })?;
        let (likeness, row) = header::find(&head, knows);
        if !head.is_empty() {
            candidates.push((likeness.known, title, lines[row], head.swap_remove(row)));
        }
    }
    let most = candidates.iter().map(|candidate| candidate.0).max();
    let mut best = candidates.into_iter().filter(|candidate| Some(candidate.0) == most);
    let (_, title, header_line, headers) = best.next().unwrap_or_default();
    let mut rows = Rows::new(name, headers)?;
    let mut uncalculated = HashSet::new();
    if signs.may_be_uncalculated() {
        uncalculated = formulas::uncalculated(&mut workbook, &title).map_err(|error| unreadable(name, error))?;
    }
    for_each_row(&mut workbook, name, &title, &uncalculated, |line, cells| {
        if line > header_line {
            rows.push(line, cells.iter().map(String::as_str))?;
        }
        Ok(true)
    })?;
    let mut sheet = Sheet { is_workbook: true, ..rows.finish() };
    if let Some((_, other, ..)) = best.next() {
        let (read, other) = (quoted(&title), quoted(&other));
        sheet
            .notes
            .push(format!("{name}: the sheet {read} was read, and not {other}; put first the one that you mean"));
    }
    Ok(sheet)
}

fn unreadable(name: &str, error: impl std::fmt::Display) -> Error {
    Error::input(format!("{name}: this is no readable .xlsx workbook ({error}); unpack it, or save it as .xlsx or CSV"))
}

/// Streams the rows that hold something, while `visit` says to go on. A stray far cell thus costs no memory.
fn for_each_row(
    workbook: &mut Workbook,
    name: &str,
    title: &str,
    uncalculated: &HashSet<(u32, u32)>,
    mut visit: impl FnMut(u32, &[String]) -> Result<bool>,
) -> Result<()> {
    let mut reader = workbook.worksheet_cells_reader(title).map_err(|error| unreadable(name, error))?;
    let (mut line, mut cells, mut bytes) = (0, Vec::new(), 0);
    let formats: Vec<Format> = reader.styles().iter().map(Format::of).collect();
    while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(|error| unreadable(name, error))? {
        let format = formats.get(style).copied().unwrap_or(Format::Plain);
        let (row, column) = cell.get_position();
        let text = if uncalculated.contains(&(row, column)) {
            UNCALCULATED.to_owned()
        } else {
            text(cell.get_value(), format)
        };
        if text.is_empty() {
            continue;
        }
        if row.saturating_add(1) != line && !cells.is_empty() {
            if !visit(line, &cells)? {
                return Ok(());
            }
            cells.clear();
        }
        let width = cells.len().max(column as usize + 1);
        bytes += text.len() as u64;
        rows::check_size(name, 0, width).and_then(|()| rows::check_text(name, bytes))?;
        cells.resize(width, String::new());
        (line, cells[column as usize]) = (row.saturating_add(1), text);
    }
    if cells.is_empty() { Ok(()) } else { visit(line, &cells).map(drop) }
}
