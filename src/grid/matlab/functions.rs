//! The built-in functions that case files use, and MATPOWER's names for its columns.

use std::collections::HashSet;

use super::{Matrix, Value};

/// What each `idx_` function returns, in its order, which is not always that of the columns.
#[rustfmt::skip]
pub(super) const COLUMN_NAMES: [(&str, &[(&str, u8)]); 4] = [
    ("idx_bus", &[
        ("PQ", 1), ("PV", 2), ("REF", 3), ("NONE", 4), ("BUS_I", 1), ("BUS_TYPE", 2), ("PD", 3), ("QD", 4), ("GS", 5),
        ("BS", 6), ("BUS_AREA", 7), ("VM", 8), ("VA", 9), ("BASE_KV", 10), ("ZONE", 11), ("VMAX", 12), ("VMIN", 13),
        ("LAM_P", 14), ("LAM_Q", 15), ("MU_VMAX", 16), ("MU_VMIN", 17),
    ]),
    ("idx_brch", &[
        ("F_BUS", 1), ("T_BUS", 2), ("BR_R", 3), ("BR_X", 4), ("BR_B", 5), ("RATE_A", 6), ("RATE_B", 7), ("RATE_C", 8),
        ("TAP", 9), ("SHIFT", 10), ("BR_STATUS", 11), ("PF", 14), ("QF", 15), ("PT", 16), ("QT", 17), ("MU_SF", 18),
        ("MU_ST", 19), ("ANGMIN", 12), ("ANGMAX", 13), ("MU_ANGMIN", 20), ("MU_ANGMAX", 21),
    ]),
    ("idx_gen", &[
        ("GEN_BUS", 1), ("PG", 2), ("QG", 3), ("QMAX", 4), ("QMIN", 5), ("VG", 6), ("MBASE", 7), ("GEN_STATUS", 8),
        ("PMAX", 9), ("PMIN", 10), ("MU_PMAX", 22), ("MU_PMIN", 23), ("MU_QMAX", 24), ("MU_QMIN", 25), ("PC1", 11),
        ("PC2", 12), ("QC1MIN", 13), ("QC1MAX", 14), ("QC2MIN", 15), ("QC2MAX", 16), ("RAMP_AGC", 17), ("RAMP_10", 18),
        ("RAMP_30", 19), ("RAMP_Q", 20), ("APF", 21),
    ]),
    ("idx_cost", &[
        ("PW_LINEAR", 1), ("POLYNOMIAL", 2), ("MODEL", 1), ("STARTUP", 2), ("SHUTDOWN", 3), ("NCOST", 4), ("COST", 5),
    ]),
];

/// Calls that change no variable.
pub(super) const HARMLESS: [&str; 11] =
    ["disp", "display", "fprintf", "printf", "warning", "clc", "close", "format", "tic", "toc", "assert"];

pub(super) fn call(name: &str, arguments: &[Value]) -> Result<Value, String> {
    let unknown = || format!("scedlab cannot follow `{name}` here");
    let matrix = match (name, arguments) {
        ("strcmp" | "strcmpi", [a, b]) => compare_text(a, b, name == "strcmpi").ok_or_else(unknown)?,
        ("isfield", [Value::Struct(fields), Value::Text(field)]) => Matrix::truth(fields.contains_key(&**field)),
        ("length" | "numel", [Value::Cells(cells)]) => Matrix::scalar(cells.len() as f64),
        ("struct", pairs) if pairs.len() % 2 == 0 => {
            let fields = pairs.chunks(2).map(|pair| match pair {
                [Value::Text(name), value] if !matches!(value, Value::Cells(_)) => {
                    Ok((name.to_string(), value.clone()))
                }
                _ => Err(unknown()),
            });
            return Ok(Value::Struct(std::rc::Rc::new(fields.collect::<Result<_, _>>()?)));
        }
        _ => {
            let numbers = arguments.iter().map(|value| match value {
                Value::Matrix(matrix) => Ok(&**matrix),
                _ => Err(unknown()),
            });
            numeric(name, &numbers.collect::<Result<Vec<_>, _>>()?)?.ok_or_else(unknown)?
        }
    };
    Ok(matrix.into())
}

fn compare_text(a: &Value, b: &Value, any_case: bool) -> Option<Matrix> {
    let same = |a: &str, b: &str| if any_case { a.eq_ignore_ascii_case(b) } else { a == b };
    match (a, b) {
        (Value::Text(a), Value::Text(b)) => Some(Matrix::truth(same(a, b))),
        (Value::Cells(cells), Value::Text(text)) | (Value::Text(text), Value::Cells(cells)) => {
            let data = cells.iter().map(|cell| matches!(cell, Value::Text(own) if same(own, text)).into()).collect();
            Some(Matrix { logical: true, ..Matrix::new(cells.len(), 1, data) })
        }
        _ => None,
    }
}

fn numeric(name: &str, arguments: &[&Matrix]) -> Result<Option<Matrix>, String> {
    let fill = match name {
        "zeros" | "false" => Some(0.0),
        "ones" | "true" => Some(1.0),
        "Inf" | "inf" => Some(f64::INFINITY),
        "NaN" | "nan" => Some(f64::NAN),
        "pi" => Some(std::f64::consts::PI),
        "eps" if arguments.is_empty() => Some(f64::EPSILON),
        _ => None,
    };
    let sizes = |matrices: &[&Matrix]| -> Vec<usize> {
        matrices.iter().flat_map(|matrix| matrix.data.iter().take(3)).map(|&size| size as usize).collect()
    };
    Ok(Some(match (name, arguments) {
        _ if let Some(fill) = fill => {
            let (rows, columns) = match sizes(arguments)[..] {
                [] => (1, 1),
                [side] => (side, side),
                [rows, columns] => (rows, columns),
                _ => return Ok(None),
            };
            Matrix { logical: matches!(name, "true" | "false"), ..Matrix::build(rows, columns, |_, _| fill)? }
        }
        ("repmat", [tile, counts @ ..]) if let [down, across] = sizes(counts)[..] => {
            let entry = |row: usize, column: usize| tile.at(row % tile.rows, column % tile.columns);
            let tiled = Matrix::build(tile.rows.saturating_mul(down), tile.columns.saturating_mul(across), entry)?;
            Matrix { logical: tile.logical, ..tiled }
        }
        ("size", [matrix, side]) if side.data == [1.0] => Matrix::scalar(matrix.rows as f64),
        ("size", [matrix, side]) if side.data == [2.0] => Matrix::scalar(matrix.columns as f64),
        ("min", [a, b]) => a.zip(b, false, f64::min)?,
        ("max", [a, b]) => a.zip(b, false, f64::max)?,
        ("ismember", [matrix, set]) => {
            // Adding 0 makes the two zeros one.
            let set: HashSet<u64> = set.data.iter().map(|x| (x + 0.0).to_bits()).collect();
            matrix.map(true, |x| (!x.is_nan() && set.contains(&(x + 0.0).to_bits())).into())
        }
        (_, [matrix]) => return Ok(of_one(name, matrix)),
        _ => return Ok(None),
    }))
}

fn of_one(name: &str, matrix: &Matrix) -> Option<Matrix> {
    let each = |function: fn(f64) -> f64| matrix.map(false, function);
    let numbers = || matrix.data.iter().copied();
    let is_vector = matrix.rows == 1 || matrix.columns == 1;
    Some(match name {
        "sqrt" => each(f64::sqrt),
        "abs" => each(f64::abs),
        "exp" => each(f64::exp),
        "log" => each(f64::ln),
        "sin" => each(f64::sin),
        "cos" => each(f64::cos),
        "tan" => each(f64::tan),
        "asin" => each(f64::asin),
        "acos" => each(f64::acos),
        "atan" => each(f64::atan),
        "round" => each(f64::round),
        "floor" => each(f64::floor),
        "ceil" => each(f64::ceil),
        "isinf" => matrix.map(true, |x| x.is_infinite().into()),
        "isnan" => matrix.map(true, |x| x.is_nan().into()),
        "isempty" => Matrix::truth(matrix.data.is_empty()),
        "numel" => Matrix::scalar(matrix.data.len() as f64),
        "length" => Matrix::scalar(matrix.rows.max(matrix.columns).min(matrix.data.len()) as f64),
        "size" => Matrix::new(1, 2, vec![matrix.rows as f64, matrix.columns as f64]),
        "sum" if is_vector => Matrix::scalar(numbers().sum()),
        "min" if is_vector => Matrix::scalar(numbers().reduce(f64::min)?),
        "max" if is_vector => Matrix::scalar(numbers().reduce(f64::max)?),
        "any" if is_vector => Matrix::truth(numbers().any(|x| x != 0.0)),
        "all" if is_vector => Matrix::truth(numbers().all(|x| x != 0.0)),
        "find" => {
            let found: Vec<f64> =
                (0..matrix.data.len()).filter(|&at| matrix.nth(at) != 0.0).map(|at| (at + 1) as f64).collect();
            if matrix.rows == 1 { Matrix::new(1, found.len(), found) } else { Matrix::new(found.len(), 1, found) }
        }
        _ => return None,
    })
}
