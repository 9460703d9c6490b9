//! Formulas that no spreadsheet has calculated yet. XlsxWriter stores 0 for them, and openpyxl nothing.

use std::collections::HashSet;
use std::io::{self, Write};

use calamine::{DataRef, XlsxError};

use super::Workbook;

/// Stands in the cell of such a formula, so that it is a fault only if the cell is asked for.
pub(in crate::input::table) const UNCALCULATED: &str = "(uncalculated formula)";

/// Looks through a workbook's XML as it is unpacked, which spares most workbooks a second reading.
#[derive(Default)]
pub(super) struct Signs {
    has_formulas: bool,
    asks_for_calculation: bool,
    /// The end of what came before, since a sign may lie across two pieces.
    tail: Vec<u8>,
}

impl Signs {
    pub fn may_be_uncalculated(&self) -> bool {
        self.has_formulas && self.asks_for_calculation
    }
}

impl Write for Signs {
    fn write(&mut self, piece: &[u8]) -> io::Result<usize> {
        const CALCULATE: &str = "fullCalcOnLoad=\"1\"";
        self.tail.extend(piece);
        let text = String::from_utf8_lossy(&self.tail);
        self.has_formulas |= text.contains("</f>");
        self.asks_for_calculation |= text.contains(CALCULATE);
        self.tail.drain(..self.tail.len().saturating_sub(CALCULATE.len()));
        Ok(piece.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The row and column of each formula in a sheet, unless one of them has a result other than 0.
pub(super) fn uncalculated(workbook: &mut Workbook, title: &str) -> Result<HashSet<(u32, u32)>, XlsxError> {
    let (mut reader, mut places) = (workbook.worksheet_cells_reader(title)?, HashSet::new());
    while let Some(cell) = reader.next_cell_with_formula()? {
        match (cell.formula, cell.value) {
            (None, _) => {}
            (_, DataRef::Empty | DataRef::Int(0) | DataRef::Float(0.0)) => drop(places.insert(cell.pos)),
            (_, DataRef::String(text)) if text.is_empty() => drop(places.insert(cell.pos)),
            (_, DataRef::DateTime(time)) if time.as_f64() == 0.0 => drop(places.insert(cell.pos)),
            _ => return Ok(HashSet::new()),
        }
    }
    Ok(places)
}
