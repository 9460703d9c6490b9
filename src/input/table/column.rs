//! How the cells of a column are kept.

use std::borrow::Cow;

use super::number;

pub(super) enum Column {
    Text(Texts),
    /// NaN is an empty cell.
    Numbers(Vec<f64>),
    /// Such as a list in a Parquet file. It is a fault only if the column is asked for.
    Unreadable,
}

impl Column {
    pub fn text(&self, row: usize) -> Cow<'_, str> {
        match self {
            Self::Text(texts) => texts.get(row).into(),
            Self::Numbers(numbers) if numbers.get(row).is_none_or(|number| number.is_nan()) => "".into(),
            Self::Numbers(numbers) => numbers[row].to_string().into(),
            Self::Unreadable => "(neither number, text nor time)".into(),
        }
    }

    /// Text that reads back as the same cell.
    pub fn exact_text(&self, row: usize) -> Cow<'_, str> {
        match self {
            Self::Numbers(numbers) if !numbers[row].is_nan() => number::write(numbers[row]).into(),
            _ => self.text(row),
        }
    }
}

/// Many short texts in one allocation.
#[derive(Default)]
pub(super) struct Texts {
    pub joined: String,
    ends: Vec<u32>,
}

impl Texts {
    pub fn push(&mut self, text: &str) {
        self.joined.push_str(text);
        self.ends.push(self.joined.len() as u32);
    }

    /// Leaves empty the cells between the last one and this row. Empty cells at the end take no room.
    pub fn set(&mut self, row: usize, text: &str) {
        if !text.is_empty() {
            self.ends.resize(row, self.joined.len() as u32);
            self.push(text);
        }
    }

    pub fn get(&self, row: usize) -> &str {
        if row >= self.ends.len() {
            return "";
        }
        &self.joined[row.checked_sub(1).map_or(0, |above| self.ends[above] as usize)..self.ends[row] as usize]
    }
}

impl<T: AsRef<str>> FromIterator<T> for Texts {
    fn from_iter<I: IntoIterator<Item = T>>(cells: I) -> Self {
        let mut texts = Self::default();
        cells.into_iter().for_each(|cell| texts.push(cell.as_ref()));
        texts
    }
}
