//! Excel workbooks: the only file that knows `calamine`.

use std::io::{self, Cursor};

use calamine::{DataRef, Reader, SheetVisible, Xlsx};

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
    archive.names().iter().try_for_each(|member| archive.copy(member, &mut 0, &mut io::sink()))?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(|error| unreadable(name, error))?;
    let visible = workbook.sheets_metadata().iter().filter(|sheet| sheet.visible == SheetVisible::Visible);
    let visible = visible.filter(|sheet| sheet.typ == calamine::SheetType::WorkSheet);
    let mut candidates = Vec::new();
    for title in visible.map(|sheet| sheet.name.clone()).collect::<Vec<_>>() {
        let (mut head, mut lines) = (Vec::new(), Vec::new());
        for_each_row(&mut workbook, name, &title, |line, cells| {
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
    for_each_row(&mut workbook, name, &title, |line, cells| {
        if line > header_line {
            rows.push(line, cells.iter().map(String::as_str))?;
        }
        Ok(true)
    })?;
    let mut sheet = rows.finish();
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
    mut visit: impl FnMut(u32, &[String]) -> Result<bool>,
) -> Result<()> {
    let mut reader = workbook.worksheet_cells_reader(title).map_err(|error| unreadable(name, error))?;
    let (mut line, mut cells, mut bytes) = (0, Vec::new(), 0);
    while let Some(cell) = reader.next_cell().map_err(|error| unreadable(name, error))? {
        let ((row, column), text) = (cell.get_position(), text(cell.get_value()));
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

fn text(value: &DataRef) -> String {
    match value {
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => {
            // A fourth decimal keeps 1.234 from looking like thousands.
            let text = number.to_string();
            if text.split_once('.').is_some_and(|(_, decimals)| decimals.len() == 3) { text + "0" } else { text }
        }
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.clone(),
        DataRef::SharedString(text) => (*text).to_owned(),
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::DateTime(time) => {
            let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
            let clock = format!("{hour:02}:{minute:02}:{second:02}.{milli:03}");
            if time.as_f64() < 1.0 { clock } else { format!("{year:04}-{month:02}-{day:02} {clock}") }
        }
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}
