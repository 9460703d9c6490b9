//! A table in memory, as programs hand one over and get one back.

/// Named columns of one length.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Table {
    /// What messages and files call it.
    pub name: String,
    /// Each with its header.
    pub columns: Vec<(String, Column)>,
}

/// The cells of one column. An empty cell is `None`, or NaN among numbers.
#[derive(Debug, Clone, PartialEq)]
pub enum Column {
    /// Rows, buses and counts.
    Integers(Vec<Option<i64>>),
    /// Any other number.
    Numbers(Vec<f64>),
    /// True or false.
    Flags(Vec<Option<bool>>),
    /// Names and messages.
    Texts(Vec<Option<String>>),
}

impl Table {
    /// Whatever takes the table checks that its columns have one length.
    pub fn new(name: impl Into<String>, columns: Vec<(String, Column)>) -> Self {
        Self { name: name.into(), columns }
    }

    pub(crate) fn rows(&self) -> usize {
        self.columns.first().map_or(0, |(_, column)| column.rows())
    }
}

impl Column {
    pub(crate) fn rows(&self) -> usize {
        match self {
            Self::Integers(cells) => cells.len(),
            Self::Numbers(cells) => cells.len(),
            Self::Flags(cells) => cells.len(),
            Self::Texts(cells) => cells.len(),
        }
    }
}
