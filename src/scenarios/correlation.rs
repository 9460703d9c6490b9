//! Correlation between regions, singular or not.

use crate::Result;
use crate::input::limits::CORRELATED_REGIONS;
use crate::input::settings::{Setting, Table, Value};
use crate::vector::short_dot;

/// A region with less variance of its own than this is a combination of those before it.
const FLAT: f64 = 1e-9;
/// How far rounding the entries of a singular matrix may take it from a valid one.
const ROUNDING: f64 = 1e-3;

/// The rows of a lower triangular `L` with `L Lᵀ` the correlation; none for independent regions.
#[derive(Debug, Default)]
pub(super) struct Mixing(Vec<Vec<f64>>);

impl Mixing {
    /// Reads `correlation`: one number for every pair, or a matrix whose row `order[i]` is region `i`.
    pub fn read(table: &Table, order: &[usize]) -> Result<Self> {
        let regions = order.len();
        let Some(setting) = table.get("correlation").filter(|setting| setting.as_number() != Some(0.0)) else {
            return Ok(Self::default());
        };
        if regions > CORRELATED_REGIONS {
            return Err(setting
                .error(format!("{regions} correlated regions pass the limit of {CORRELATED_REGIONS}; use fewer")));
        }
        let entry = |entry: &Setting| entry.number_where(|number| number.abs() <= 1.0 + FLAT, "numbers from -1 to 1");
        let mixing = if let Value::List(rows) = &setting.value {
            let misshapen = |place: &Setting| {
                place.refuse(format!("one number, or {regions} rows of {regions}: one for each region"))
            };
            let row = |row: &Setting| match row.items() {
                entries if entries.len() == regions && rows.len() == regions => entries.iter().map(entry).collect(),
                _ => Err(misshapen(row)),
            };
            let matrix: Vec<Vec<f64>> = rows.iter().map(row).collect::<Result<_>>()?;
            if matrix.len() != regions {
                return Err(misshapen(setting));
            }
            for (i, row) in matrix.iter().enumerate() {
                if (row[i] - 1.0).abs() > FLAT {
                    return Err(rows[i].refuse("1 on the diagonal: a correlation matrix, not a covariance matrix"));
                }
                if let Some(j) = (0..i).find(|&j| (row[j] - matrix[j][i]).abs() > FLAT) {
                    return Err(rows[i].refuse(format!(
                        "a symmetric matrix: row {} differs from column {0} at place {}",
                        i + 1,
                        j + 1
                    )));
                }
            }
            Self::factor(regions, |i, j| matrix[order[i]][order[j]])
        } else {
            let common = entry(setting)?;
            Self::factor(regions, |i, j| if i == j { 1.0 } else { common })
        };
        mixing.ok_or_else(|| setting.refuse("correlations that can hold together (a positive semi-definite matrix)"))
    }

    /// Cholesky's method, with a column of zeros at each dependent region. `None` when the matrix is indefinite.
    pub fn factor(regions: usize, entry: impl Fn(usize, usize) -> f64) -> Option<Self> {
        let mut rows: Vec<Vec<f64>> = Vec::with_capacity(regions);
        for i in 0..regions {
            let mut row = Vec::with_capacity(i + 1);
            for (j, above) in rows.iter().enumerate() {
                let rest = entry(i, j) - short_dot(&row, above);
                row.push(if above[j] > 0.0 { rest / above[j] } else { (rest.abs() <= ROUNDING).then_some(0.0)? });
            }
            let own = 1.0 - short_dot(&row, &row);
            row.push(if own > FLAT { own.sqrt() } else { (own >= -ROUNDING).then_some(0.0)? });
            rows.push(row);
        }
        Some(Self(rows))
    }

    /// Turns independent columns of variance 1 into correlated ones.
    pub fn apply(&self, columns: &mut [&mut [f64]]) {
        for (i, weights) in self.0.iter().enumerate().rev() {
            let (earlier, rest) = columns.split_at_mut(i);
            rest[0].iter_mut().for_each(|value| *value *= weights[i]);
            for (source, &weight) in earlier.iter().zip(weights).filter(|(_, weight)| **weight != 0.0) {
                rest[0].iter_mut().zip(source.iter()).for_each(|(value, source)| *value += weight * source);
            }
        }
    }
}
