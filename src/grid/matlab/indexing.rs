//! Reading, writing and deleting parts of a matrix.

use super::Matrix;

/// One subscript; `None` is `:`.
pub(super) type Subscript = Option<std::rc::Rc<Matrix>>;

/// The chosen places, from 0, along a side of `length`. They may lie beyond it.
pub(super) fn places(subscript: &Subscript, length: usize) -> Result<Vec<usize>, String> {
    let Some(index) = subscript else { return Ok((0..length).collect()) };
    let all = 0..index.data.len();
    if index.logical {
        return Ok(all.filter(|&place| index.nth(place) != 0.0).collect());
    }
    all.map(|at| match index.nth(at) {
        place if place >= 1.0 && place.fract() == 0.0 => Ok(place as usize - 1),
        place => Err(format!("{place} is not a valid index")),
    })
    .collect()
}

pub(super) fn places_within(subscript: &Subscript, length: usize) -> Result<Vec<usize>, String> {
    let places = places(subscript, length)?;
    match places.iter().find(|&&place| place >= length) {
        Some(place) => Err(format!("index {} is beyond the last, {length}", place + 1)),
        None => Ok(places),
    }
}

const TOO_MANY: &str = "only one or two subscripts are followed";

pub(super) fn read(matrix: &Matrix, subscripts: &[Subscript]) -> Result<Matrix, String> {
    let part = match subscripts {
        [single] => {
            let places = places_within(single, matrix.data.len())?;
            let (rows, columns) = match single {
                None => (places.len(), 1),
                Some(index) if !index.logical && index.rows > 1 && index.columns > 1 => (index.rows, index.columns),
                Some(_) if matrix.rows == 1 && matrix.columns > 1 => (1, places.len()),
                Some(index) if index.rows == 1 && (matrix.columns > 1 || matrix.rows == 1) => (1, places.len()),
                Some(_) => (places.len(), 1),
            };
            Matrix::build(rows, columns, |row, column| matrix.nth(places[column * rows + row]))?
        }
        [rows, columns] => {
            let (rows, columns) = (places_within(rows, matrix.rows)?, places_within(columns, matrix.columns)?);
            Matrix::build(rows.len(), columns.len(), |row, column| matrix.at(rows[row], columns[column]))?
        }
        _ => return Err(TOO_MANY.into()),
    };
    Ok(Matrix { logical: matrix.logical, ..part })
}

/// Writes `source` at the subscripts, padding with zeros where they lie outside. Returns the numbers moved.
pub(super) fn write(matrix: &mut Matrix, subscripts: &[Subscript], source: &Matrix) -> Result<usize, String> {
    let end = |places: &[usize]| places.iter().max().map_or(0, |last| last.saturating_add(1));
    let mismatch = || Err("the two sides of `=` differ in size".to_owned());
    let value = |index: usize| source.as_scalar().unwrap_or_else(|| source.nth(index));
    let is_scalar = source.data.len() == 1;
    matrix.logical = source.logical && (matrix.logical || matrix.data.is_empty());
    match subscripts {
        [single] => {
            let places = places(single, matrix.data.len())?;
            if !is_scalar && places.len() != source.data.len() {
                return mismatch();
            }
            let moved = match end(&places) {
                length if length <= matrix.data.len() => 0,
                length if matrix.rows <= 1 => grow(matrix, 1, length)?,
                length if matrix.columns == 1 => grow(matrix, length, 1)?,
                _ => return Err("a single index lies beyond the matrix".into()),
            };
            for (index, place) in places.iter().enumerate() {
                matrix.data[place % matrix.rows * matrix.columns + place / matrix.rows] = value(index);
            }
            Ok(moved + places.len())
        }
        [rows, columns] => {
            // On an empty matrix, `:` takes its length from the right side.
            let side = |own: usize, other: &Subscript, whole: usize| match other {
                _ if matrix.rows + matrix.columns > 0 => own,
                Some(index) if index.data.len() == 1 => source.data.len(),
                _ => whole,
            };
            let (height, width) = (side(matrix.rows, columns, source.rows), side(matrix.columns, rows, source.columns));
            let (rows, columns) = (places(rows, height)?, places(columns, width)?);
            Matrix::check_size(rows.len(), columns.len())?;
            let count = rows.len() * columns.len();
            let both_vectors = rows.len().min(columns.len()) <= 1 && source.rows.min(source.columns) <= 1;
            if !is_scalar && (count != source.data.len() || !(both_vectors || rows.len() == source.rows)) {
                return mismatch();
            }
            let moved = grow(matrix, end(&rows).max(matrix.rows), end(&columns).max(matrix.columns))?;
            for index in 0..count {
                matrix.data[rows[index % rows.len()] * matrix.columns + columns[index / rows.len()]] = value(index);
            }
            Ok(moved + count)
        }
        _ => Err(TOO_MANY.into()),
    }
}

fn grow(matrix: &mut Matrix, rows: usize, columns: usize) -> Result<usize, String> {
    Matrix::check_size(rows, columns)?;
    if columns == matrix.columns || rows == 1 {
        let added = rows * columns - matrix.data.len();
        matrix.data.resize(rows * columns, 0.0);
        (matrix.rows, matrix.columns) = (rows, columns);
        return Ok(added);
    }
    let old = |row, column| if row < matrix.rows && column < matrix.columns { matrix.at(row, column) } else { 0.0 };
    *matrix = Matrix { logical: matrix.logical, ..Matrix::build(rows, columns, old)? };
    Ok(rows * columns)
}

/// The places that are left along a side after deleting those of `subscript`.
pub(super) fn kept(subscript: &Subscript, length: usize) -> Result<Vec<usize>, String> {
    let mut keep = vec![true; length];
    places_within(subscript, length)?.into_iter().for_each(|place| keep[place] = false);
    Ok((0..length).filter(|&place| keep[place]).collect())
}

/// `matrix(rows, :) = []` and the like.
pub(super) fn without(matrix: &Matrix, subscripts: &[Subscript]) -> Result<Matrix, String> {
    let all = |length: usize| (0..length).collect::<Vec<_>>();
    let (rows, columns) = match subscripts {
        [rows, None] => (kept(rows, matrix.rows)?, all(matrix.columns)),
        [None, columns] => (all(matrix.rows), kept(columns, matrix.columns)?),
        [rows] if matrix.columns == 1 => (kept(rows, matrix.rows)?, all(1)),
        [columns] if matrix.rows == 1 => (all(1), kept(columns, matrix.columns)?),
        _ => return Err("only whole rows or columns can be deleted".into()),
    };
    let rest = Matrix::build(rows.len(), columns.len(), |row, column| matrix.at(rows[row], columns[column]))?;
    Ok(Matrix { logical: matrix.logical, ..rest })
}
