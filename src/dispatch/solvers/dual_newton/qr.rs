//! A thin QR factorisation whose rows and columns come and go (Daniel, Gragg, Kaufman and Stewart, 1976).
//!
//! The tie-break makes rows differ in scale by many orders. Their squares, which a Cholesky factor would need,
//! do not fit in double precision.
//!
//! The matrix may lose rank. `R` then keeps a pivot at the level of rounding, and the matching column of `Q` is
//! zero. A solve with such a pivot returns a null vector, as inverse iteration does.

use crate::vector::{Rotation, add_scaled, add_scaled_inline, dot, dot_inline, widened};

/// What is left of a unit vector below this length is rounding.
const ROUNDING: f64 = 1e-13;

#[derive(Clone, Default)]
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

    /// The column counts as dependent on the others if it is within `noise` of their span.
    pub fn push_column(&mut self, mut column: Vec<f64>, noise: f64) {
        let mut parts = vec![0.0; self.q.len()];
        let pivot = self.orthonormalise(&mut column, &mut parts, noise);
        self.r.iter_mut().zip(parts).for_each(|(row, part)| row.push(part));
        let mut last = vec![0.0; self.q.len()];
        last.push(pivot);
        self.r.push(last);
        self.q.push(column);
    }

    pub fn remove_column(&mut self, index: usize) {
        for row in &mut self.r {
            row.remove(index);
        }
        for upper in index..self.r.len() - 1 {
            let rotation = Rotation::givens(self.r[upper][upper], self.r[upper + 1][upper]);
            let (above, below) = self.r.split_at_mut(upper + 1);
            rotation.apply(&mut above[upper][upper..], &mut below[0][upper..]);
            let (left, right) = self.q.split_at_mut(upper + 1);
            rotation.apply(&mut left[upper], &mut right[0]);
        }
        self.r.pop();
        self.q.pop();
    }

    /// Returns the row's slot.
    pub fn insert_row(&mut self, mut row: Vec<f64>) -> usize {
        let slot = self.vacant_slot();
        let mut extra = self.axis(slot);
        for (index, (r, q)) in self.r.iter_mut().zip(&mut self.q).enumerate() {
            if row[index] != 0.0 {
                let rotation = Rotation::givens(r[index], row[index]);
                rotation.apply(&mut r[index..], &mut row[index..]);
                rotation.apply(q, &mut extra);
            }
        }
        slot
    }

    pub fn remove_row(&mut self, slot: usize) {
        let mut extra = self.axis(slot);
        // With no more rows than columns, Q spans the axis if its row has unit length.
        let is_spanned = self.slots - self.vacant.len() <= self.q.len() && self.leverage(slot) > 1.0 - ROUNDING;
        extra[slot] = match is_spanned {
            true => ROUNDING,
            false => self.orthonormalise(&mut extra, &mut vec![0.0; self.q.len()], ROUNDING),
        };
        let mut row = vec![0.0; self.r.len()];
        for (index, (r, q)) in self.r.iter_mut().zip(&mut self.q).enumerate().rev().filter(|(_, (_, q))| q[slot] != 0.0)
        {
            let rotation = Rotation::givens(extra[slot], q[slot]);
            rotation.apply(&mut extra, q);
            rotation.apply(&mut row[index..], &mut r[index..]);
            q[slot] = 0.0;
        }
        self.vacant.push(slot);
    }

    /// Rotates two rows of the matrix into each other, which leaves R as it is.
    pub fn rotate_rows(&mut self, [first, second]: [usize; 2], rotation: Rotation) {
        for column in &mut self.q {
            (column[first], column[second]) = rotation.of(column[first], column[second]);
        }
    }

    /// The square length of a row of Q, from 0 to 1. At 1 the matrix loses rank without that row.
    pub fn leverage(&self, slot: usize) -> f64 {
        self.q.iter().map(|column| column[slot] * column[slot]).sum()
    }

    /// Solves `RᵀR x = b` in place.
    pub fn solve_normal(&self, values: &mut [f64]) {
        self.solve_transposed(values);
        self.solve_upper(values);
    }

    /// The combination of the matrix's columns that comes closest to a vector with an entry for every slot.
    pub fn least_squares(&self, vector: &[f64]) -> Vec<f64> {
        let mut values: Vec<f64> = self.q.iter().map(|column| dot(column, vector)).collect();
        self.solve_upper(&mut values);
        values
    }

    /// The same for `K` vectors of two entries each, given with their slots. Each takes one SIMD lane.
    pub fn least_squares_of_pairs<const K: usize>(&self, vectors: [[(usize, f64); 2]; K]) -> Vec<[f64; K]> {
        let products = |column: &Vec<f64>| vectors.map(|[a, b]| column[a.0] * a.1 + column[b.0] * b.1);
        let mut values: Vec<[f64; K]> = self.q.iter().map(products).collect();
        widened(
            #[inline(always)]
            || {
                for (index, row) in self.r.iter().enumerate().rev() {
                    // Four sums, so that no addition waits for the one before it.
                    let (entries, rest) = row[index + 1..].as_chunks::<4>();
                    let (solved, solved_rest) = values[index + 1..].as_chunks::<4>();
                    let mut sums = [[0.0; K]; 4];
                    for (entries, solved) in entries.iter().zip(solved) {
                        (0..4).for_each(|at| add_scaled_inline(&mut sums[at], entries[at], &solved[at]));
                    }
                    rest.iter()
                        .zip(solved_rest)
                        .for_each(|(&entry, solved)| add_scaled_inline(&mut sums[0], entry, solved));
                    for lane in 0..K {
                        let known = (sums[0][lane] + sums[1][lane]) + (sums[2][lane] + sums[3][lane]);
                        values[index][lane] = (values[index][lane] - known) / row[index];
                    }
                }
            },
        );
        values
    }

    fn solve_upper(&self, values: &mut [f64]) {
        widened(
            #[inline(always)]
            || {
                for (index, row) in self.r.iter().enumerate().rev() {
                    values[index] = (values[index] - dot_inline(&row[index + 1..], &values[index + 1..])) / row[index];
                }
            },
        );
    }

    /// By slot, the shortest vector whose products with the columns of the matrix are `products`.
    pub fn least_norm_solution(&self, mut products: Vec<f64>) -> Vec<f64> {
        self.solve_transposed(&mut products);
        let mut shortest = vec![0.0; self.slots];
        self.q.iter().zip(products).for_each(|(column, factor)| add_scaled(&mut shortest, factor, column));
        shortest
    }

    fn solve_transposed(&self, values: &mut [f64]) {
        widened(
            #[inline(always)]
            || {
                for (index, row) in self.r.iter().enumerate() {
                    let solved = values[index] / row[index];
                    values[index] = solved;
                    add_scaled_inline(&mut values[index + 1..], -solved, &row[index + 1..]);
                }
            },
        );
    }

    fn axis(&self, slot: usize) -> Vec<f64> {
        let mut axis = vec![0.0; self.slots];
        axis[slot] = 1.0;
        axis
    }

    /// Gram–Schmidt. Adds the parts taken out along Q's columns to `parts`, and returns the length of what was left.
    /// A rest shorter than `noise` becomes zero, and counts as that long.
    fn orthonormalise(&self, column: &mut [f64], parts: &mut [f64], noise: f64) -> f64 {
        let mut square = dot(column, column);
        // A pass that cancels most of the vector leaves rounding behind, which the next pass removes.
        for _ in 0..3 {
            widened(
                #[inline(always)]
                || {
                    for (part, q) in parts.iter_mut().zip(&self.q) {
                        let along = dot_inline(q, column);
                        if along != 0.0 {
                            add_scaled_inline(column, -along, q);
                            *part += along;
                        }
                    }
                },
            );
            let before = std::mem::replace(&mut square, dot(column, column));
            if square > 0.01 * before || square < noise * noise {
                break;
            }
        }
        let length = square.sqrt();
        let scale = if length > noise { 1.0 / length } else { 0.0 };
        column.iter_mut().for_each(|entry| *entry *= scale);
        length.max(noise)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of_columns(columns: &[&[f64]]) -> Qr {
        let mut qr = Qr::default();
        (0..columns[0].len()).for_each(|slot| assert_eq!(qr.vacant_slot(), slot));
        columns.iter().for_each(|column| qr.push_column(column.to_vec(), 1e-12));
        qr
    }

    #[test]
    fn updates_keep_the_normal_equations() {
        let mut qr = of_columns(&[&[1.0, 0.0, 2.0, 1.0], &[5.0, 5.0, 1.0, 7.0], &[0.0, 3.0, 1.0, 9.0]]);
        qr.insert_row(vec![1.0, 4.0, -1.0]);
        qr.remove_column(1);
        qr.remove_row(3);
        // The rows left are (1, 0), (0, 3), (2, 1) and (1, −1): BᵀB = [[6, 1], [1, 11]].
        let mut values = [6.0 * 2.0 - 3.0, 2.0 - 11.0 * 3.0];
        qr.solve_normal(&mut values);
        assert!((values[0] - 2.0).abs() < 1e-12 && (values[1] + 3.0).abs() < 1e-12, "{values:?}");
    }

    #[test]
    fn a_lost_rank_gives_the_null_vector_and_a_new_row_restores_it() {
        let mut qr = of_columns(&[&[1.0, 3.0], &[2.0, 1.0]]);
        qr.remove_row(1);
        // The row left is (1, 2).
        let mut null = [1.0, 0.0];
        qr.solve_normal(&mut null);
        assert!(null[0] > 1e20 && (null[0] / null[1] + 2.0).abs() < 1e-12, "{null:?}");
        qr.insert_row(vec![1.0, -1.0]);
        // BᵀB = [[2, 1], [1, 5]].
        let mut values = [2.0 + 3.0, 1.0 + 5.0 * 3.0];
        qr.solve_normal(&mut values);
        assert!((values[0] - 1.0).abs() < 1e-12 && (values[1] - 3.0).abs() < 1e-12, "{values:?}");
    }
}
