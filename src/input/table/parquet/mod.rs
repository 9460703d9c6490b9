//! Users' Parquet files. They are decoded one level below Polars' data frames, which would need a build feature for
//! each type that a column can have, times among them.

mod types;

use std::cell::Cell;
use std::io::Cursor;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use polars_arrow::array::Array;
use polars_arrow::datatypes::Field;
use polars_buffer::Buffer;
use polars_parquet::read::{BasicDecompressor, PageReader, RowGroupMetadata};
use polars_parquet::read::{column_iter_to_arrays, infer_schema, read_metadata};

use super::{Column, Sheet, rows};
use crate::input::limits::{self, FILE_BYTES, UNPACKED_BYTES};
use crate::{Error, Result};

/// How a Parquet file starts.
pub(super) const MAGIC: [u8; 4] = *b"PAR1";

thread_local!(static IS_DECODING: Cell<bool> = const { Cell::new(false) });

/// The decoder panics on some damage. That becomes an error, and the panic is not printed beside it.
pub(super) fn read(name: &str, bytes: Vec<u8>) -> Result<Sheet> {
    static HUSHED: Once = Once::new();
    HUSHED.call_once(|| {
        let print = panic::take_hook();
        panic::set_hook(Box::new(move |details| {
            if !IS_DECODING.get() {
                print(details)
            }
        }));
    });
    let bytes = Buffer::from(bytes);
    IS_DECODING.set(true);
    let sheet = panic::catch_unwind(AssertUnwindSafe(|| decode(name, &bytes)));
    IS_DECODING.set(false);
    sheet.unwrap_or_else(|_| Err(damaged(name, "it is damaged")))
}

fn damaged(name: &str, cause: impl std::fmt::Display) -> Error {
    Error::input(format!(
        "{name}: this Parquet file cannot be read ({cause}); write it again, best with pyarrow or Polars"
    ))
}

fn decode(name: &str, bytes: &Buffer<u8>) -> Result<Sheet> {
    let metadata = read_metadata(&mut Cursor::new(&bytes[..])).map_err(|error| damaged(name, error))?;
    let schema = infer_schema(&metadata).map_err(|error| damaged(name, error))?;
    let rows = metadata.row_groups.iter().fold(0_usize, |rows, group| rows.saturating_add(group.num_rows()));
    rows::check_size(name, rows, schema.len())?;
    let unpacked = metadata.row_groups.iter().fold(0_usize, |size, group| size.saturating_add(group.total_byte_size()));
    if unpacked as u64 > UNPACKED_BYTES {
        let limit = limits::in_words(UNPACKED_BYTES);
        return Err(Error::input(format!("{name}: it unpacks to more than the limit of {limit}; use a part of it")));
    }
    let (mut headers, mut columns, mut text_bytes) = (Vec::new(), Vec::new(), 0);
    for field in schema.iter_values() {
        let field = Field { dtype: types::decoded_type(field, &metadata), ..field.clone() };
        let (mut column, mut length) = (types::column_for(field.dtype()), 0);
        if matches!(column, Column::Unreadable) {
            length = rows;
        } else {
            for group in &metadata.row_groups {
                for array in arrays(name, bytes, group, &field)? {
                    length += array.len();
                    types::append(&mut column, &*array).map_err(|error| damaged(name, error))?;
                }
            }
        }
        if let Column::Text(texts) = &column {
            text_bytes += texts.joined.len() as u64;
            rows::check_text(name, text_bytes)?;
        }
        if length != rows {
            return Err(damaged(name, "its columns differ in length"));
        }
        headers.push(rows::trim(&field.name).to_owned());
        columns.push(column);
    }
    Ok(Sheet::new(name, headers, columns, rows))
}

fn arrays(name: &str, bytes: &Buffer<u8>, group: &RowGroupMetadata, field: &Field) -> Result<Vec<Box<dyn Array>>> {
    let (mut pages, mut types) = (Vec::new(), Vec::new());
    for chunk in group.columns_under_root_iter(&field.name).into_iter().flatten() {
        let range = chunk.byte_range();
        if range.start > range.end || range.end > bytes.len() as u64 {
            return Err(damaged(name, "it is cut short"));
        }
        let part = Cursor::new(bytes.clone().sliced(range.start as usize..range.end as usize));
        pages.push(BasicDecompressor::new(PageReader::new(part, chunk, Vec::new(), FILE_BYTES as usize), Vec::new()));
        types.push(&chunk.descriptor().descriptor.primitive_type);
    }
    let decoded = column_iter_to_arrays(pages, types, field.clone(), None);
    decoded.map(|(arrays, _)| arrays).map_err(|error| damaged(name, error))
}
