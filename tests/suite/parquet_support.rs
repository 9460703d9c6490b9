//! A Parquet file of results, as rows.

use std::io::Cursor;
use std::path::Path;

use polars_arrow::array::{Array, BooleanArray, Float64Array, Int64Array, Utf8ViewArray};
use polars_buffer::Buffer;
use polars_parquet::read::{BasicDecompressor, PageReader, column_iter_to_arrays, infer_schema, read_metadata};
use serde_json::{Map, Value};

pub fn rows(path: &Path) -> Vec<Map<String, Value>> {
    let bytes = Buffer::from(std::fs::read(path).unwrap());
    let metadata = read_metadata(&mut Cursor::new(&bytes[..])).unwrap();
    let mut rows = vec![Map::new(); metadata.num_rows];
    for field in infer_schema(&metadata).unwrap().iter_values() {
        let chunks = metadata.row_groups.iter().flat_map(|group| group.columns_under_root_iter(&field.name).unwrap());
        let arrays = chunks.flat_map(|chunk| {
            let range = chunk.byte_range();
            let part = Cursor::new(bytes.clone().sliced(range.start as usize..range.end as usize));
            let pages = BasicDecompressor::new(PageReader::new(part, chunk, Vec::new(), usize::MAX), Vec::new());
            let kind = &chunk.descriptor().descriptor.primitive_type;
            column_iter_to_arrays(vec![pages], vec![kind], field.clone(), None).unwrap().0
        });
        for (row, cell) in rows.iter_mut().zip(arrays.flat_map(|array| cells(&*array))) {
            row.insert(field.name.to_string(), cell);
        }
    }
    rows
}

fn cells(array: &dyn Array) -> Vec<Value> {
    let any = array.as_any();
    if let Some(numbers) = any.downcast_ref::<Float64Array>() {
        numbers.iter().map(|cell| cell.copied().into()).collect()
    } else if let Some(integers) = any.downcast_ref::<Int64Array>() {
        integers.iter().map(|cell| cell.copied().into()).collect()
    } else if let Some(flags) = any.downcast_ref::<BooleanArray>() {
        flags.iter().map(Value::from).collect()
    } else {
        any.downcast_ref::<Utf8ViewArray>().unwrap().iter().map(Value::from).collect()
    }
}
