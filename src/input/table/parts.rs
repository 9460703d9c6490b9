//! A table in a folder of Parquet parts, as Spark, Dask, DuckDB, Polars and pyarrow write it.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;

use super::{Column, Sheet, Texts, fold, parquet, rows};
use crate::input::{self, archive, counted, listed, quoted};
use crate::{Error, Result};

const ENDINGS: [&str; 3] = ["parquet", "parq", "pq"];
/// What a folder's name has in place of a missing value.
const NULL_PARTITION: &str = "__HIVE_DEFAULT_PARTITION__";

/// The files below a folder.
#[derive(Default)]
pub(crate) struct Folder {
    /// The Parquet files, with `part-2` before `part-10`.
    pub parts: Vec<PathBuf>,
    /// Without those that the writers keep for themselves, such as `_SUCCESS`.
    pub others: Vec<PathBuf>,
}

impl Folder {
    pub(crate) fn list(path: &Path) -> Result<Self> {
        let mut folder = Self::default();
        for file in archive::files_below(path)? {
            let within = file.strip_prefix(path).unwrap_or(&file).to_string_lossy();
            if within.contains("_delta_log") || within.starts_with("metadata/") && within.ends_with(".metadata.json") {
                return Err(Error::input(format!(
                    "{}: this is a Delta or Iceberg table, whose folder keeps deleted rows too; export it as Parquet",
                    path.display()
                )));
            } else if !is_bookkeeping(&within) {
                if is_parquet(&file) { folder.parts.push(file) } else { folder.others.push(file) }
            }
        }
        folder.parts.sort_by_cached_key(|part| with_padded_numbers(&part.to_string_lossy()));
        Ok(folder)
    }
}

fn is_bookkeeping(path: &str) -> bool {
    const STARTS: [&str; 6] = ["_SUCCESS", "_metadata", "_common_metadata", "_temporary", "_started_", "_committed_"];
    path.split(['/', '\\']).any(|name| STARTS.iter().any(|start| name.starts_with(start)))
}

/// Hive and Trino give their parts no ending.
fn is_parquet(file: &Path) -> bool {
    let mut start = [0; 4];
    ENDINGS.contains(&input::extension(file).as_str())
        || file.is_file()
            && File::open(file).and_then(|mut file| file.read_exact(&mut start)).is_ok()
            && start == parquet::MAGIC
}

/// Sorts as a person counts.
fn with_padded_numbers(name: &str) -> Vec<u8> {
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let padding = |run: &[u8]| if run[0].is_ascii_digit() { 20_usize.saturating_sub(run.len()) } else { 0 };
    runs.flat_map(|run| std::iter::repeat_n(b'0', padding(run)).chain(run.iter().copied())).collect()
}

/// The columns that a part's folders stand for, as `date=2024-01-15/` does, with their values.
pub(crate) fn partitions(folder: &Path, part: &Path) -> Vec<(String, String)> {
    let folders = part.strip_prefix(folder).ok().and_then(Path::parent).into_iter().flatten();
    let decoded = |text: &str| percent_decode_str(text).decode_utf8_lossy().replace(NULL_PARTITION, "");
    let pairs = folders.filter_map(|name| name.to_str()?.split_once('='));
    pairs.map(|(key, value)| (decoded(key), decoded(value))).collect()
}

/// Reads a folder as one table.
pub(super) fn read(path: &Path) -> Result<Sheet> {
    let (name, Folder { parts, others }) = (path.display(), Folder::list(path)?);
    let mut tables = read_parts(path, &parts, |_| false)?.into_iter();
    let Some(mut table) = tables.next() else {
        return Err(Error::input(format!("{name}: this is a folder without Parquet parts; name a file in it")));
    };
    if let Some(other) = tables.next() {
        let columns = |sheet: &Sheet| listed(&sheet.headers.iter().map(|header| quoted(header)).collect::<Vec<_>>());
        return Err(Error::input(format!(
            "{}: this part has the columns {}, and {} has {}; keep one table in the folder",
            other.parts[0].name,
            columns(&other),
            table.parts[0].name,
            columns(&table)
        )));
    }
    if !others.is_empty() {
        let names: Vec<_> = others.iter().map(|file| file.display()).collect();
        let count = counted(names.len(), "file that is", "files that are");
        table.notes.push(format!("passed over {count} not Parquet: {}", listed(&names)));
    }
    Ok(table)
}

/// One table for each set of columns among the parts, and one for each part that `stands_alone`.
pub(crate) fn read_parts(folder: &Path, parts: &[PathBuf], stands_alone: fn(&Sheet) -> bool) -> Result<Vec<Sheet>> {
    let mut tables: Vec<Sheet> = Vec::new();
    for path in parts {
        let part = read_part(folder, path)?;
        // Some writers leave a part without rows or columns for a task that had no data.
        if part.rows == 0 && parts.len() > 1 && !(tables.is_empty() && Some(path) == parts.last()) {
            continue;
        }
        let is_alone = stands_alone(&part);
        match tables.iter_mut().filter(|_| !is_alone).find_map(|table| Some((table.places_of(&part)?, table))) {
            Some((places, table)) => {
                table.name = folder.display().to_string();
                table.append(part, &places)?;
            }
            None => tables.push(part),
        }
    }
    Ok(tables)
}

/// A part, with the columns that its folders stand for.
fn read_part(folder: &Path, path: &Path) -> Result<Sheet> {
    let mut sheet = parquet::read(&path.display().to_string(), input::read_bytes(path)?)?;
    sheet.parts.push(Part { name: sheet.name.clone(), first_row: 0 });
    for (key, value) in partitions(folder, path) {
        if !sheet.headers.iter().any(|header| fold(header) == fold(&key)) {
            rows::check_text(&sheet.name, (value.len() as u64).saturating_mul(sheet.rows as u64))?;
            let mut texts = Texts::default();
            (0..sheet.rows).for_each(|row| texts.set(row, &value));
            sheet.columns.push(Column::Text(texts));
            sheet.headers.push(key);
            sheet.partition_columns += 1;
        }
    }
    Ok(sheet)
}

/// Where some rows of a table came from.
pub(super) struct Part {
    pub name: String,
    pub first_row: usize,
}

impl Sheet {
    /// Where each of our columns is in `other`, if it has the same ones.
    fn places_of(&self, other: &Sheet) -> Option<Vec<usize>> {
        if self.headers == other.headers {
            return Some((0..self.headers.len()).collect());
        }
        let places = self.headers.iter().map(|header| other.headers.iter().position(|known| known == header));
        places.collect::<Option<_>>().filter(|_| self.headers.len() == other.headers.len())
    }

    fn append(&mut self, other: Sheet, places: &[usize]) -> Result<()> {
        rows::check_size(&self.name, self.rows + other.rows, self.headers.len())?;
        for (column, &place) in self.columns.iter_mut().zip(places) {
            if let (Column::Numbers(numbers), Column::Numbers(more)) = (&mut *column, &other.columns[place]) {
                numbers.extend(more);
                continue;
            }
            // Parts can differ in a column's type, as when one has only empty cells in it.
            let mut texts = match std::mem::replace(column, Column::Unreadable) {
                Column::Text(texts) => texts,
                typed => (0..self.rows).map(|row| typed.exact_text(row)).collect(),
            };
            for row in 0..other.rows {
                texts.set(self.rows + row, &other.columns[place].exact_text(row));
                rows::check_text(&self.name, texts.joined.len() as u64)?;
            }
            *column = Column::Text(texts);
        }
        self.parts.push(Part { name: other.name, first_row: self.rows });
        self.rows += other.rows;
        Ok(())
    }
}
