//! Values, and arithmetic on matrices.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::Fault;

/// For matrices that code makes: four times the largest table of the largest public grid.
const MOST_ELEMENTS: usize = 10_000_000;

pub(in crate::grid) type Fields = BTreeMap<String, Value>;

#[derive(Debug, Clone)]
pub(in crate::grid) enum Value {
    Matrix(Rc<Matrix>),
    Text(Rc<str>),
    /// A cell array with one row or one column.
    Cells(Rc<Vec<Value>>),
    Struct(Rc<Fields>),
    /// The result of code that we cannot follow.
    Unknown(Rc<Fault>),
}

impl From<Matrix> for Value {
    fn from(matrix: Matrix) -> Self {
        Self::Matrix(Rc::new(matrix))
    }
}

/// Stored row after row.
#[derive(Debug, Clone, Default, PartialEq)]
pub(in crate::grid) struct Matrix {
    pub rows: usize,
    pub columns: usize,
    pub data: Vec<f64>,
    /// As an index, it is a mask.
    pub logical: bool,
}

impl Matrix {
    pub fn new(rows: usize, columns: usize, data: Vec<f64>) -> Self {
        Self { rows, columns, data, logical: false }
    }

    pub fn scalar(number: f64) -> Self {
        Self::new(1, 1, vec![number])
    }

    pub fn truth(holds: bool) -> Self {
        Self { logical: true, ..Self::scalar(holds.into()) }
    }

    pub fn check_size(rows: usize, columns: usize) -> Result<(), String> {
        if rows.max(1).saturating_mul(columns.max(1)) > MOST_ELEMENTS {
            return Err(format!("a matrix would pass the limit of {MOST_ELEMENTS} numbers"));
        }
        Ok(())
    }

    pub fn build(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> f64) -> Result<Self, String> {
        Self::check_size(rows, columns)?;
        Ok(Self::new(rows, columns, (0..rows * columns).map(|at| entry(at / columns, at % columns)).collect()))
    }

    pub fn at(&self, row: usize, column: usize) -> f64 {
        self.data[row * self.columns + column]
    }

    pub fn row(&self, row: usize) -> &[f64] {
        &self.data[row * self.columns..][..self.columns]
    }

    /// Counting down the columns, as MATLAB does.
    pub fn nth(&self, index: usize) -> f64 {
        self.at(index % self.rows, index / self.rows)
    }

    pub fn as_scalar(&self) -> Option<f64> {
        (self.data.len() == 1).then(|| self.data[0])
    }

    pub fn is_true(&self) -> bool {
        !self.data.is_empty() && self.data.iter().all(|&number| number != 0.0)
    }

    pub fn map(&self, logical: bool, function: impl Fn(f64) -> f64) -> Self {
        Self { logical, ..Self::new(self.rows, self.columns, self.data.iter().map(|&x| function(x)).collect()) }
    }

    pub fn transposed(&self) -> Self {
        let data = (0..self.data.len()).map(|index| self.nth(index)).collect();
        Self { logical: self.logical, ..Self::new(self.columns, self.rows, data) }
    }

    /// Element by element; a side of length 1 is repeated.
    pub fn zip(&self, other: &Self, logical: bool, function: impl Fn(f64, f64) -> f64) -> Result<Self, String> {
        let common = |a: usize, b: usize| match (a, b) {
            (1, length) | (length, 1) => Ok(length),
            _ if a == b => Ok(a),
            _ => Err("the sizes of two matrices differ".to_owned()),
        };
        let pick = |matrix: &Self, row: usize, column: usize| matrix.at(row % matrix.rows, column % matrix.columns);
        let (rows, columns) = (common(self.rows, other.rows)?, common(self.columns, other.columns)?);
        let matrix = Self::build(rows, columns, |r, c| function(pick(self, r, c), pick(other, r, c)))?;
        Ok(Self { logical, ..matrix })
    }

    pub fn apply(&self, operator: &str, other: &Self) -> Result<Self, String> {
        let test = |holds: fn(f64, f64) -> bool| self.zip(other, true, |a, b| holds(a, b).into());
        let (left_is_scalar, right_is_scalar) = (self.data.len() == 1, other.data.len() == 1);
        match operator {
            "+" => self.zip(other, false, |a, b| a + b),
            "-" => self.zip(other, false, |a, b| a - b),
            "*" if left_is_scalar || right_is_scalar => self.apply(".*", other),
            "*" if self.columns == 1 && other.rows == 1 => self.apply(".*", other),
            "/" if right_is_scalar => self.apply("./", other),
            "^" if left_is_scalar && right_is_scalar => self.apply(".^", other),
            ".*" => self.zip(other, false, |a, b| a * b),
            "./" => self.zip(other, false, |a, b| a / b),
            ".^" => self.zip(other, false, f64::powf),
            "==" => test(|a, b| a == b),
            "~=" | "!=" => test(|a, b| a != b),
            "<" => test(|a, b| a < b),
            "<=" => test(|a, b| a <= b),
            ">" => test(|a, b| a > b),
            ">=" => test(|a, b| a >= b),
            "&" | "&&" => test(|a, b| a != 0.0 && b != 0.0),
            "|" | "||" => test(|a, b| a != 0.0 || b != 0.0),
            _ => Err(format!("`{operator}` between matrices is not followed")),
        }
    }

    /// Puts `other` below.
    pub fn append(&mut self, other: &Self) -> Result<(), String> {
        if self.data.is_empty() {
            other.clone_into(self);
        } else if !other.data.is_empty() {
            if self.columns != other.columns {
                return Err(format!("this row has {} values and those above have {}", other.columns, self.columns));
            }
            Self::check_size(self.rows + other.rows, self.columns)?;
            self.data.extend(&other.data);
            (self.rows, self.logical) = (self.rows + other.rows, self.logical && other.logical);
        }
        Ok(())
    }
}
