//! Tables as Parquet, by Polars.
//!
//! The columns are Polars' typed arrays. Its `DataFrame` would link every operation on every type into the binary,
//! which is most of its size and of the time to load it.

use polars::prelude::{BooleanChunked, ChunkedArray, CompatLevel, Float64Chunked, Int64Chunked, NewChunkedArray};
use polars::prelude::{PolarsDataType, PolarsResult, StringChunked};
use polars_arrow::array::ArrayRef;
use polars_arrow::datatypes::{ArrowDataType, ArrowSchema, Field};
use polars_arrow::record_batch::RecordBatchT;
use polars_parquet::write::{CompressionOptions, Encoding, FileWriter, KeyValue, StatisticsOptions, Version};
use polars_parquet::write::{WriteOptions, row_group_iter, schema_to_metadata_key};

use crate::{Column, Error, Result, Table};

/// The file's bytes. The provenance goes into its metadata, under `scedlab`.
pub(crate) fn encode(table: Table, provenance: Option<String>) -> Result<Vec<u8>> {
    write(table, provenance).map_err(|error| Error::failure(format!("cannot encode the results as Parquet: {error}")))
}

fn write(table: Table, provenance: Option<String>) -> PolarsResult<Vec<u8>> {
    let rows = table.rows();
    let (fields, arrays): (Vec<Field>, Vec<ArrayRef>) = table.columns.into_iter().map(typed).unzip();
    // Texts and whole numbers repeat from row to row.
    let encoding = |field: &Field| match field.dtype {
        ArrowDataType::Float64 | ArrowDataType::Boolean => vec![Encoding::Plain],
        _ => vec![Encoding::RleDictionary],
    };
    let (encodings, schema): (Vec<_>, ArrowSchema) =
        (fields.iter().map(encoding).collect(), fields.into_iter().collect());
    let options = WriteOptions {
        statistics: StatisticsOptions::empty(),
        version: Version::V1,
        compression: CompressionOptions::Snappy,
        data_page_size: None,
    };
    let provenance = provenance.map(|text| KeyValue { key: "scedlab".into(), value: Some(text) });
    let metadata = [schema_to_metadata_key(&schema)].into_iter().chain(provenance).collect();
    let mut file = FileWriter::try_new(Vec::new(), schema.clone(), options)?;
    if rows > 0 {
        let (batch, types) =
            (RecordBatchT::try_new(rows, schema.into(), arrays)?, file.parquet_schema().fields().to_vec());
        file.write(rows as u64, row_group_iter(batch, encodings.into(), types, options))?;
    }
    file.end(Some(metadata))?;
    Ok(file.into_inner())
}

fn typed((name, column): (String, Column)) -> (Field, ArrayRef) {
    fn parts<T: PolarsDataType>(column: ChunkedArray<T>) -> (Field, ArrayRef) {
        (column.ref_field().to_arrow(CompatLevel::newest()), column.chunks()[0].clone())
    }
    let name = name.into();
    match column {
        Column::Integers(cells) => parts(Int64Chunked::from_slice_options(name, &cells)),
        Column::Flags(cells) => parts(BooleanChunked::from_slice_options(name, &cells)),
        Column::Texts(cells) => parts(StringChunked::from_slice_options(name, &cells)),
        Column::Numbers(cells) => {
            let cells = cells.into_iter().map(|number| Some(number).filter(|number| !number.is_nan()));
            parts(Float64Chunked::from_iter_options(name, cells))
        }
    }
}
