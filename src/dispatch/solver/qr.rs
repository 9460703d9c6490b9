//! A thin QR factorisation whose rows and columns come and go (Daniel, Gragg, Kaufman and Stewart, 1976).
//!
//! The tie-break makes rows differ in scale by many orders. Their squares, which a Cholesky factor would need,
//! do not fit in double precision.

use crate::vector::{add_scaled, dot, rotate};

#[derive(Default)]
pub(super) struct Qr {
    /// The columns of Q, each with an entry for every slot. A slot holds a row of the matrix, or zeros.
    q: Vec<Vec<f64>>,
    /// The rows of R, in full length.
    r: Vec<Vec<f64>>,
    slots: usize,
    vacant: Vec<usize>,
}

impl Qr {
    pub fn slots(&self) -> usize {
        self.slots
    }

    /// A slot whose row is zero.
    pub fn vacant_slot(&mut self) -> usize {
        self.vacant.pop().unwrap_or_else(|| {
            self.q.iter_mut().for_each(|column| column.push(0.0));
            self.slots += 1;
            self.slots - 1
        })
    }

    /// The column must be independent of the others.
    pub fn push_column(&mut self, mut column: Vec<f64>) {
        let (parts, norm) = self.orthonormalise(&mut column);
        self.r.iter_mut().zip(parts).for_each(|(row, part)| row.push(part));
        let mut last = vec![0.0; self.q.len()];
        last.push(norm);
        self.r.push(last);
        self.q.push(column);
    }

    pub fn remove_column(&mut self, index: usize) {
        for row in &mut self.r {
            row.remove(index);
        }
        for upper in index..self.r.len() - 1 {
            let turn = turn_onto(self.r[upper][upper], self.r[upper + 1][upper]);
            let (above, below) = self.r.split_at_mut(upper + 1);
            rotate(&mut above[upper][upper..], &mut below[0][upper..], turn);
            let (left, right) = self.q.split_at_mut(upper + 1);
            rotate(&mut left[upper], &mut right[0], turn);
        }
        self.r.pop();
        self.q.pop();
    }

    /// Returns the row's slot.
    pub fn insert_row(&mut self, mut row: Vec<f64>) -> usize {
        let slot = self.vacant_slot();
        let mut extra = self.axis(slot);
        for (index, (r, q)) in self.r.iter_mut().zip(&mut self.q).enumerate() {
            let turn = turn_onto(r[index], row[index]);
            rotate(&mut r[index..], &mut row[index..], turn);
            rotate(q, &mut extra, turn);
        }
        slot
    }

    /// False if the factors have lost their accuracy and must be made anew.
    pub fn remove_row(&mut self, slot: usize) -> bool {
        let mut extra = self.axis(slot);
        let (_, norm) = self.orthonormalise(&mut extra);
        let mut row = vec![0.0; self.r.len()];
        for (index, (r, q)) in self.r.iter_mut().zip(&mut self.q).enumerate().rev() {
            let turn = turn_onto(extra[slot], q[slot]);
            rotate(&mut extra, q, turn);
            rotate(&mut row[index..], &mut r[index..], turn);
            q[slot] = 0.0;
        }
        self.vacant.push(slot);
        norm > 1e-13
    }

    /// Solves `RᵀR x = b` in place.
    pub fn solve_normal(&self, values: &mut [f64]) {
        for (index, row) in self.r.iter().enumerate() {
            let solved = values[index] / row[index];
            values[index] = solved;
            add_scaled(&mut values[index + 1..], -solved, &row[index + 1..]);
        }
        for (index, row) in self.r.iter().enumerate().rev() {
            values[index] = (values[index] - dot(&row[index + 1..], &values[index + 1..])) / row[index];
        }
    }

    fn axis(&self, slot: usize) -> Vec<f64> {
        let mut axis = vec![0.0; self.slots];
        axis[slot] = 1.0;
        axis
    }

    /// Returns the parts taken out along Q's columns, and the length of what was left.
    fn orthonormalise(&self, column: &mut [f64]) -> (Vec<f64>, f64) {
        let mut parts = vec![0.0; self.q.len()];
        let mut square = dot(column, column);
        // A pass that cancels most of the vector leaves rounding behind, which the next pass removes.
        for _ in 0..3 {
            for (part, q) in parts.iter_mut().zip(&self.q) {
                let along = dot(q, column);
                add_scaled(column, -along, q);
                *part += along;
            }
            let before = std::mem::replace(&mut square, dot(column, column));
            if square > 0.1 * before {
                break;
            }
        }
        let norm = square.sqrt();
        let scale = 1.0 / norm;
        column.iter_mut().for_each(|entry| *entry *= scale);
        (parts, norm)
    }
}

/// The rotation that turns `(a, b)` into `(length, 0)`.
fn turn_onto(a: f64, b: f64) -> (f64, f64) {
    let length = (a * a + b * b).sqrt();
    if length == 0.0 { (1.0, 0.0) } else { (a / length, b / length) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn updates_keep_the_normal_equations() {
        let mut qr = Qr::default();
        (0..4).for_each(|slot| assert_eq!(qr.vacant_slot(), slot));
        qr.push_column(vec![1.0, 0.0, 2.0, 1.0]);
        qr.push_column(vec![5.0, 5.0, 1.0, 7.0]);
        qr.push_column(vec![0.0, 3.0, 1.0, 9.0]);
        qr.insert_row(vec![1.0, 4.0, -1.0]);
        qr.remove_column(1);
        assert!(qr.remove_row(3));
        // The rows left are (1, 0), (0, 3), (2, 1) and (1, −1): BᵀB = [[6, 1], [1, 11]].
        let mut values = [6.0 * 2.0 - 3.0, 2.0 - 11.0 * 3.0];
        qr.solve_normal(&mut values);
        assert!((values[0] - 2.0).abs() < 1e-12 && (values[1] + 3.0).abs() < 1e-12, "{values:?}");
    }
}
