//! Users' Parquet files. They are decoded one level below Polars' data frames, which would need a build feature for
//! each type that a column can have, times among them.

use std::cell::Cell;
use std::io::Cursor;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use jiff::Timestamp;
use polars::polars_compute::cast::{CastOptionsImpl, cast};
use polars::prelude::PolarsResult;
use polars_arrow::array::{Array, PrimitiveArray, Utf8ViewArray};
use polars_arrow::datatypes::{ArrowDataType, Field, TimeUnit};
use polars_buffer::Buffer;
use polars_parquet::read::{BasicDecompressor, PageReader, RowGroupMetadata};
use polars_parquet::read::{column_iter_to_arrays, infer_schema, read_metadata};

use super::{Column, Sheet, Texts, rows};
use crate::input::limits::{self, FILE_BYTES, UNPACKED_BYTES};
use crate::{Error, Result};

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
    Error::input(format!("{name}: this Parquet file cannot be read ({cause}); write it again"))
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
    // Lists and structs cannot be any column that we look for.
    for field in schema.iter_values().filter(|field| !field.dtype().is_nested()) {
        let mut column =
            if is_number(field.dtype()) { Column::Numbers(Vec::new()) } else { Column::Text(Texts::default()) };
        let mut length = 0;
        for group in &metadata.row_groups {
            for array in arrays(name, bytes, group, field)? {
                length += array.len();
                append(&mut column, &*array).map_err(|error| damaged(name, error))?;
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
    let mut field = field.clone();
    if let ArrowDataType::Dictionary(_, values, _) = field.dtype {
        field.dtype = *values;
    }
    column_iter_to_arrays(pages, types, field, None).map(|(arrays, _)| arrays).map_err(|error| damaged(name, error))
}

fn is_number(kind: &ArrowDataType) -> bool {
    use ArrowDataType::*;
    matches!(
        kind,
        Int8 | Int16 | Int32 | Int64 | UInt8 | UInt16 | UInt32 | UInt64 | Float16 | Float32 | Float64 | Decimal(..)
    )
}

fn append(column: &mut Column, array: &dyn Array) -> PolarsResult<()> {
    let as_type = |kind| cast(array, &kind, CastOptionsImpl::default());
    let texts = match column {
        Column::Text(texts) => texts,
        Column::Numbers(numbers) => {
            let array = as_type(ArrowDataType::Float64)?;
            numbers.extend(values::<f64>(&*array).map(|number| number.unwrap_or(f64::NAN)));
            return Ok(());
        }
    };
    // The mark says that a time is UTC; without it, the time is local.
    let time = |nanoseconds: i128, mark: &str| {
        let time = Timestamp::from_second(i64::try_from(nanoseconds.div_euclid(1_000_000_000)).ok()?).ok()?;
        Some(format!("{}{mark}", time.to_string().trim_end_matches('Z')))
    };
    let mut push = |text: Option<&str>| {
        // Past the limit the table is refused, so nothing more need be kept.
        texts.push(text.filter(|_| texts.joined.len() as u64 <= FILE_BYTES).map_or("", rows::trim));
    };
    match array.dtype() {
        ArrowDataType::Timestamp(unit, zone) => {
            let tick = match unit {
                TimeUnit::Second => 1_000_000_000,
                TimeUnit::Millisecond => 1_000_000,
                TimeUnit::Microsecond => 1_000,
                TimeUnit::Nanosecond => 1,
            };
            let mark = if zone.is_some() { "Z" } else { "" };
            values::<i64>(array)
                .for_each(|ticks| push(ticks.and_then(|ticks| time(i128::from(ticks) * tick, mark)).as_deref()));
        }
        ArrowDataType::Date32 => {
            let date = |days: i32| Some(time(i128::from(days) * 86_400_000_000_000, "")?.replace("T00:00:00", ""));
            values::<i32>(array).for_each(|days| push(days.and_then(date).as_deref()));
        }
        ArrowDataType::Utf8View | ArrowDataType::Utf8 | ArrowDataType::LargeUtf8 => {
            let array = as_type(ArrowDataType::Utf8View)?;
            array.as_any().downcast_ref::<Utf8ViewArray>().into_iter().flatten().for_each(push);
        }
        _ => (0..array.len()).for_each(|_| push(Some("(neither number, text nor time)"))),
    }
    Ok(())
}

fn values<T: polars_arrow::types::NativeType>(array: &dyn Array) -> impl Iterator<Item = Option<T>> {
    array.as_any().downcast_ref::<PrimitiveArray<T>>().into_iter().flatten().map(|value| value.copied())
}
