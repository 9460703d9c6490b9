//! The columns of the results, by name.

use super::cell::column_index;
use crate::Result;
use crate::input::settings::{Setting, suggest};
use crate::study::COLUMNS;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Field {
    /// An index into the axes of the run.
    Axis(usize),
    Repetition,
    Buses,
    /// An index into `COLUMNS`.
    Outcome(usize),
}

impl Field {
    pub(crate) fn all(axes: &[String]) -> impl Iterator<Item = Field> + use<> {
        let outcomes = (0..COLUMNS.len()).map(Self::Outcome);
        (0..axes.len()).map(Self::Axis).chain([Self::Repetition, Self::Buses]).chain(outcomes)
    }

    /// For a column that the engine is known to write.
    pub(crate) fn outcome(name: &str) -> Field {
        Self::Outcome(column_index(name).unwrap_or_else(|| panic!("the engine has no column `{name}`")))
    }

    pub(crate) fn find(name: &str, axes: &[String]) -> Option<Field> {
        Self::all(axes).find(|field| field.name(axes) == name)
    }

    /// Finds a name that the user wrote at `place`.
    pub(crate) fn read(name: &str, place: &Setting, axes: &[String]) -> Result<Field> {
        Self::find(name, axes).ok_or_else(|| {
            let names: Vec<&str> = Self::all(axes).map(|field| field.name(axes)).collect();
            place.error(format!("`{name}` is neither an axis nor a column; {}", suggest(name, &names)))
        })
    }

    pub(crate) fn name(self, axes: &[String]) -> &str {
        match self {
            Self::Axis(index) => &axes[index],
            Self::Repetition => "repetition",
            Self::Buses => "buses",
            Self::Outcome(index) => COLUMNS[index].name,
        }
    }
}
