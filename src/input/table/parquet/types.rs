//! Parquet's column types, as numbers and as text.

use jiff::Timestamp;
use polars::polars_compute::cast::{CastOptionsImpl, cast};
use polars::prelude::PolarsResult;
use polars_arrow::array::{Array, BinaryViewArray, BooleanArray, Float16Array, PrimitiveArray, Utf8ViewArray};
use polars_arrow::datatypes::{ArrowDataType, Field, TimeUnit};
use polars_arrow::types::{NativeType, i256};
use polars_parquet::read::{FileMetadata, ParquetType, PhysicalType, PrimitiveLogicalType};

use crate::input::limits::FILE_BYTES;
use crate::input::table::{Column, Texts, rows};
use crate::input::time;

/// The type to decode a column as. It differs from the declared one where the decoder would fail or misread.
pub(super) fn decoded_type(field: &Field, metadata: &FileMetadata) -> ArrowDataType {
    use ArrowDataType::*;
    let declared = match field.dtype() {
        // A categorical column is stored as its values.
        Dictionary(_, values, _) => values,
        other => other,
    };
    let stored = metadata.schema().fields().iter().find(|stored| stored.name() == field.name);
    let Some(ParquetType::PrimitiveType(stored)) = stored else { return declared.clone() };
    match (declared, stored.physical_type, stored.logical_type) {
        (FixedSizeBinary(2), _, Some(PrimitiveLogicalType::Float16)) => Float16,
        (&Decimal(precision, scale), PhysicalType::FixedLenByteArray(17..), _) => Decimal256(precision, scale),
        // Parquet has no unit of seconds for a time of day, and the decoder does not scale it back.
        (Time32(_), _, Some(PrimitiveLogicalType::Time { .. })) => Time32(TimeUnit::Millisecond),
        // INT96 and the other types from before Parquet knew local times are UTC.
        (&Timestamp(unit, None), _, None) if !is_recorded_as_local(&field.name, metadata) => {
            Timestamp(unit, Some("UTC".into()))
        }
        _ => declared.clone(),
    }
}

/// Arrow and pandas put local times into the old types too, and record beside them that they had no zone.
fn is_recorded_as_local(column: &str, metadata: &FileMetadata) -> bool {
    let record =
        |key: &str| metadata.key_value_metadata().iter().flatten().find(|entry| entry.key == key)?.value.as_deref();
    let by_pandas = || {
        let pandas: serde_json::Value = serde_json::from_str(record("pandas")?).ok()?;
        let entry = pandas["columns"].as_array()?.iter().find(|entry| entry["field_name"] == column)?;
        Some(entry["pandas_type"] == "datetime")
    };
    record("ARROW:schema").is_some() || by_pandas() == Some(true)
}

/// An empty column of the kind that holds this type.
pub(super) fn column_for(kind: &ArrowDataType) -> Column {
    use ArrowDataType::*;
    match kind {
        Int8 | Int16 | Int32 | Int64 | Int128 | UInt8 | UInt16 | UInt32 | UInt64 | UInt128 => {
            Column::Numbers(Vec::new())
        }
        Float16 | Float32 | Float64 | Decimal(..) | Decimal256(..) => Column::Numbers(Vec::new()),
        Utf8View | BinaryView | Boolean | Null => Column::Text(Texts::default()),
        Timestamp(..) | Date32 | Date64 | Time32(_) | Time64(_) | Duration(_) => Column::Text(Texts::default()),
        _ => Column::Unreadable,
    }
}

pub(super) fn append(column: &mut Column, array: &dyn Array) -> PolarsResult<()> {
    match column {
        Column::Numbers(numbers) => append_numbers(numbers, array)?,
        Column::Text(texts) => append_texts(texts, array),
        Column::Unreadable => {}
    }
    Ok(())
}

fn append_numbers(numbers: &mut Vec<f64>, array: &dyn Array) -> PolarsResult<()> {
    let mut push = |number: Option<f64>| numbers.push(number.unwrap_or(f64::NAN));
    // By way of its digits, a decimal gives the very number that a CSV file would.
    let decimal = |digits: &dyn std::fmt::Display, scale: usize| format!("{digits}e-{scale}").parse().ok();
    match *array.dtype() {
        ArrowDataType::Decimal(_, scale) => {
            values::<i128>(array).for_each(|digits| push(digits.and_then(|digits| decimal(&digits, scale))));
        }
        ArrowDataType::Decimal256(_, scale) => {
            values::<i256>(array).for_each(|digits| push(digits.and_then(|digits| decimal(&digits.0, scale))));
        }
        ArrowDataType::Float64 => values::<f64>(array).for_each(push),
        ArrowDataType::Int128 => values::<i128>(array).for_each(|whole| push(whole.map(|whole| whole as f64))),
        ArrowDataType::UInt128 => values::<u128>(array).for_each(|whole| push(whole.map(|whole| whole as f64))),
        ArrowDataType::Float16 => {
            let halves = array.as_any().downcast_ref::<Float16Array>().into_iter().flatten();
            halves.for_each(|half| push(half.copied().map(f64::from)));
        }
        _ => values::<f64>(&*cast(array, &ArrowDataType::Float64, CastOptionsImpl::default())?).for_each(push),
    }
    Ok(())
}

fn append_texts(texts: &mut Texts, array: &dyn Array) {
    let mut push = |text: Option<&str>| {
        // Past the limit the table is refused, so nothing more need be kept.
        texts.push(text.filter(|_| texts.joined.len() as u64 <= FILE_BYTES).map_or("", rows::trim));
    };
    let any = array.as_any();
    if let Some(strings) = any.downcast_ref::<Utf8ViewArray>() {
        strings.iter().for_each(push);
    } else if let Some(binaries) = any.downcast_ref::<BinaryViewArray>() {
        // Impala and Hive do not mark their strings as text.
        binaries.iter().for_each(|bytes| push(bytes.map(String::from_utf8_lossy).as_deref()));
    } else if let Some(flags) = any.downcast_ref::<BooleanArray>() {
        flags.iter().for_each(|flag| push(flag.map(|flag| if flag { "true" } else { "false" })));
    } else if *array.dtype() == ArrowDataType::Null {
        (0..array.len()).for_each(|_| push(None));
    } else {
        // A time has 32 or 64 bits, so one of the two is empty.
        let ticks = values::<i32>(array).map(|ticks| ticks.map(i64::from)).chain(values::<i64>(array));
        ticks.for_each(|ticks| push(ticks.and_then(|ticks| time_text(ticks, array.dtype())).as_deref()));
    }
}

fn time_text(ticks: i64, kind: &ArrowDataType) -> Option<String> {
    let to_seconds = |unit: &TimeUnit| {
        let per_second = match unit {
            TimeUnit::Second => 1,
            TimeUnit::Millisecond => 1_000,
            TimeUnit::Microsecond => 1_000_000,
            TimeUnit::Nanosecond => 1_000_000_000,
        };
        ticks.saturating_add(per_second / 2).div_euclid(per_second)
    };
    let utc = |seconds: i64| Some(Timestamp::from_second(seconds).ok()?.to_string());
    let date = |seconds: i64| Some(utc(seconds)?.split_once('T')?.0.to_owned());
    match kind {
        ArrowDataType::Timestamp(unit, Some(_)) => utc(to_seconds(unit)),
        ArrowDataType::Timestamp(unit, None) => Some(utc(to_seconds(unit))?.trim_end_matches('Z').to_owned()),
        ArrowDataType::Date32 => date(ticks * time::DAY),
        ArrowDataType::Date64 => date(to_seconds(&TimeUnit::Millisecond)),
        ArrowDataType::Time32(unit) | ArrowDataType::Time64(unit) | ArrowDataType::Duration(unit) => {
            Some(time::show_clock(to_seconds(unit)))
        }
        _ => None,
    }
}

fn values<T: NativeType>(array: &dyn Array) -> impl Iterator<Item = Option<T>> {
    array.as_any().downcast_ref::<PrimitiveArray<T>>().into_iter().flatten().map(|value| value.copied())
}
