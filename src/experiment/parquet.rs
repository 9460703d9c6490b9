//! Results as Parquet, by Polars.

use std::borrow::Cow;

use polars::prelude::{Column, DataFrame, KeyValueMetadata, ParquetCompression, ParquetWriter, StatisticsOptions};

use super::Datum;
use crate::study::ColumnKind;
use crate::{Error, Result};

#[derive(Default)]
pub(crate) struct Columns(Vec<Column>);

impl Columns {
    pub(crate) fn push<'a>(&mut self, name: &str, kind: ColumnKind, values: impl Iterator<Item = &'a Datum>) {
        let name = name.into();
        self.0.push(match kind {
            ColumnKind::Number => Column::new(name, values.map(Datum::number).collect::<Vec<_>>()),
            ColumnKind::Integer => {
                let integer = |value: &Datum| if let Datum::Integer(integer) = value { Some(*integer) } else { None };
                Column::new(name, values.map(integer).collect::<Vec<_>>())
            }
            ColumnKind::Flag => {
                let flag = |value: &Datum| if let Datum::Flag(flag) = value { Some(*flag) } else { None };
                Column::new(name, values.map(flag).collect::<Vec<_>>())
            }
            ColumnKind::Text => {
                let text = |value: &'a Datum| match value {
                    Datum::Null => None,
                    Datum::Text(text) => Some(Cow::Borrowed(&**text)),
                    other => Some(Cow::Owned(other.to_string())),
                };
                Column::new(name, values.map(text).collect::<Vec<_>>())
            }
        });
    }

    pub(crate) fn join(mut self, other: Columns) -> Columns {
        self.0.extend(other.0);
        self
    }

    /// The file's bytes. The provenance goes into its metadata, under `scedlab`.
    pub(crate) fn encode(self, provenance: Option<String>) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let writer = ParquetWriter::new(&mut bytes)
            .with_compression(ParquetCompression::Snappy)
            .with_statistics(StatisticsOptions::empty())
            .with_key_value_metadata(
                provenance.map(|text| KeyValueMetadata::from_static(vec![("scedlab".into(), text)])),
            );
        DataFrame::new_infer_height(self.0)
            .and_then(|mut frame| writer.finish(&mut frame))
            .map_err(|error| Error::failure(format!("cannot encode the results as Parquet: {error}")))?;
        Ok(bytes)
    }
}
