//! One value in a table of results.

use std::fmt;

use serde::de::{self, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;

use crate::Column;
use crate::study::ColumnKind;

#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(untagged)]
pub(crate) enum Datum {
    Null,
    Flag(bool),
    Integer(i64),
    Number(f64),
    Text(Box<str>),
}

impl Datum {
    /// Flags count as 0 and 1, so that their mean is a share.
    pub(crate) fn number(&self) -> Option<f64> {
        match *self {
            Self::Flag(flag) => Some(f64::from(flag)),
            Self::Integer(integer) => Some(integer as f64),
            Self::Number(number) => Some(number),
            Self::Null | Self::Text(_) => None,
        }
    }

    pub(crate) fn text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    pub(crate) fn is_numeric(&self) -> bool {
        matches!(self, Self::Integer(_) | Self::Number(_))
    }

    /// A value of another kind is an empty cell, except among texts.
    pub(super) fn column<'a>(kind: ColumnKind, cells: impl Iterator<Item = &'a Self>) -> Column {
        let integer = |cell: &Self| if let Self::Integer(integer) = cell { Some(*integer) } else { None };
        let flag = |cell: &Self| if let Self::Flag(flag) = cell { Some(*flag) } else { None };
        match kind {
            ColumnKind::Number => Column::Numbers(cells.map(|cell| cell.number().unwrap_or(f64::NAN)).collect()),
            ColumnKind::Integer => Column::Integers(cells.map(integer).collect()),
            ColumnKind::Flag => Column::Flags(cells.map(flag).collect()),
            ColumnKind::Text => {
                Column::Texts(cells.map(|cell| (*cell != Self::Null).then(|| cell.to_string())).collect())
            }
        }
    }

    /// Equality in which 1 and 1.0 are the same.
    pub(crate) fn same_as(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Integer(whole), Self::Number(number)) | (Self::Number(number), Self::Integer(whole)) => {
                *whole as f64 == *number
            }
            _ => self == other,
        }
    }
}

/// Lists and tables become their JSON text.
impl From<Value> for Datum {
    fn from(value: Value) -> Self {
        match value {
            Value::Null => Self::Null,
            Value::Bool(flag) => Self::Flag(flag),
            Value::Number(number) => {
                number.as_i64().map(Self::Integer).or(number.as_f64().map(Self::Number)).unwrap_or(Self::Null)
            }
            Value::String(text) => Self::Text(text.into()),
            nested => Self::Text(nested.to_string().into()),
        }
    }
}

impl fmt::Display for Datum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => Ok(()),
            Self::Flag(flag) => flag.fmt(f),
            Self::Integer(integer) => integer.fmt(f),
            Self::Number(number) if *number != 0.0 && number.abs() < 1e-4 => write!(f, "{number:e}"),
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}

// A derived untagged reader tries each variant in turn, which would dominate the time to resume a large sweep.
impl<'de> Deserialize<'de> for Datum {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Scalar)
    }
}

struct Scalar;

impl Visitor<'_> for Scalar {
    type Value = Datum;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a single value")
    }

    fn visit_unit<E>(self) -> Result<Datum, E> {
        Ok(Datum::Null)
    }

    fn visit_bool<E>(self, flag: bool) -> Result<Datum, E> {
        Ok(Datum::Flag(flag))
    }

    fn visit_i64<E>(self, integer: i64) -> Result<Datum, E> {
        Ok(Datum::Integer(integer))
    }

    fn visit_u64<E: de::Error>(self, integer: u64) -> Result<Datum, E> {
        i64::try_from(integer).map(Datum::Integer).map_err(E::custom)
    }

    fn visit_f64<E>(self, number: f64) -> Result<Datum, E> {
        Ok(Datum::Number(number))
    }

    fn visit_str<E>(self, text: &str) -> Result<Datum, E> {
        Ok(Datum::Text(text.into()))
    }
}
