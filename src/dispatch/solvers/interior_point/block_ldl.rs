//! The sparse `L D Lᵀ` factorisation of a symmetric matrix of N × N blocks, with one block row for each node.
//!
//! Nodes are eliminated in their own order, which already keeps the grid's factor sparse.

use crate::vector::{short_dot, widened};

pub(super) type Vector<const N: usize> = [f64; N];
/// By rows.
pub(super) type Block<const N: usize> = [Vector<N>; N];

pub(super) struct BlockLdl<const N: usize> {
    /// Where each column's entries start, and where the last ends.
    starts: Vec<usize>,
    /// Of the entries below the diagonal, rising within a column.
    rows: Vec<u32>,
    /// The matrix before [`Self::factorise`]; then `L`, and the inverse of `D`.
    below: Vec<Block<N>>,
    diagonal: Vec<Block<N>>,
}

impl<const N: usize> BlockLdl<N> {
    /// A zero matrix that may have entries on the diagonal and at the given `pairs` of nodes.
    pub fn new(nodes: usize, pairs: impl Iterator<Item = (usize, usize)>) -> Self {
        let mut columns: Vec<Vec<u32>> = vec![Vec::new(); nodes];
        pairs.filter(|(a, b)| a != b).for_each(|(a, b)| columns[a.min(b)].push(a.max(b) as u32));
        let (mut starts, mut rows) = (vec![0], Vec::new());
        for node in 0..nodes {
            let mut column = std::mem::take(&mut columns[node]);
            column.sort_unstable();
            column.dedup();
            // Eliminating a node joins its neighbours, and the first of them passes that on in its turn.
            if let Some((&parent, rest)) = column.split_first() {
                columns[parent as usize].extend(rest);
            }
            rows.extend(column);
            starts.push(rows.len());
        }
        Self { starts, below: vec![[[0.0; N]; N]; rows.len()], diagonal: vec![[[0.0; N]; N]; nodes], rows }
    }

    pub fn clear(&mut self) {
        self.below.fill([[0.0; N]; N]);
        self.diagonal.fill([[0.0; N]; N]);
    }

    /// Where the block of a pair that [`Self::new`] was given is kept, with `row ≥ column`.
    pub fn place(&self, row: usize, column: usize) -> usize {
        if row == column {
            return row;
        }
        let (start, end) = (self.starts[column], self.starts[column + 1]);
        self.diagonal.len() + start + self.rows[start..end].partition_point(|&known| (known as usize) < row)
    }

    #[inline(always)]
    pub fn block(&mut self, place: usize) -> &mut Block<N> {
        match place.checked_sub(self.diagonal.len()) {
            Some(entry) => &mut self.below[entry],
            None => &mut self.diagonal[place],
        }
    }

    pub fn factorise(&mut self) {
        let Self { starts, rows, below, diagonal } = self;
        let mut transposed: Vec<Block<N>> = Vec::new();
        widened(
            #[inline(always)]
            || {
                for node in 0..diagonal.len() {
                    let (start, end) = (starts[node], starts[node + 1]);
                    let (done, later) = below.split_at_mut(end);
                    diagonal[node] = inverse(diagonal[node]);
                    transposed.clear();
                    for block in &mut done[start..] {
                        transposed.push(std::array::from_fn(|row| std::array::from_fn(|column| block[column][row])));
                        *block = product(block, &diagonal[node]);
                    }
                    for (at, right) in (start..end).zip(&transposed) {
                        let column = rows[at] as usize;
                        subtract(&mut diagonal[column], &product(&done[at], right));
                        let mut place = starts[column];
                        for lower in at + 1..end {
                            while rows[place] != rows[lower] {
                                place += 1;
                            }
                            subtract(&mut later[place - end], &product(&done[lower], right));
                        }
                    }
                }
            },
        );
    }

    /// Turns a right-hand side into the solution.
    pub fn solve(&self, values: &mut [Vector<N>]) {
        let entries = |node: usize| {
            let span = self.starts[node]..self.starts[node + 1];
            self.rows[span.clone()].iter().zip(&self.below[span])
        };
        widened(
            #[inline(always)]
            || {
                for node in 0..self.diagonal.len() {
                    let own = values[node];
                    for (&row, block) in entries(node) {
                        for (value, weights) in values[row as usize].iter_mut().zip(block) {
                            *value -= short_dot(weights, &own);
                        }
                    }
                }
                for node in (0..self.diagonal.len()).rev() {
                    let mut own = combination(&values[node], &self.diagonal[node]);
                    for (&row, block) in entries(node) {
                        let taken = combination(&values[row as usize], block);
                        own = std::array::from_fn(|at| own[at] - taken[at]);
                    }
                    values[node] = own;
                }
            },
        );
    }
}

/// The rows of a block, each times its weight, added up.
#[inline(always)]
fn combination<const N: usize>(weights: &Vector<N>, rows: &Block<N>) -> Vector<N> {
    let mut sums = [0.0; N];
    for (weight, row) in weights.iter().zip(rows) {
        for at in 0..N {
            sums[at] += weight * row[at];
        }
    }
    sums
}

#[inline(always)]
fn product<const N: usize>(left: &Block<N>, right: &Block<N>) -> Block<N> {
    let mut product = *left;
    for row in &mut product {
        *row = combination(row, right);
    }
    product
}

#[inline(always)]
fn subtract<const N: usize>(target: &mut Block<N>, block: &Block<N>) {
    target.as_flattened_mut().iter_mut().zip(block.as_flattened()).for_each(|(target, value)| *target -= value);
}

/// By Gauss–Jordan elimination with row swaps. The pivots are symmetric but not definite.
#[inline(always)]
fn inverse<const N: usize>(mut block: Block<N>) -> Block<N> {
    let mut inverse: Block<N> = std::array::from_fn(|row| std::array::from_fn(|column| f64::from(row == column)));
    for column in 0..N {
        let pivot = (column..N)
            .fold(column, |best, row| if block[row][column].abs() > block[best][column].abs() { row } else { best });
        block.swap(column, pivot);
        inverse.swap(column, pivot);
        let scale = block[column][column].recip();
        block[column].iter_mut().chain(&mut inverse[column]).for_each(|value| *value *= scale);
        for row in (0..N).filter(|&row| row != column) {
            let factor = block[row][column];
            for at in 0..N {
                block[row][at] -= factor * block[column][at];
                inverse[row][at] -= factor * inverse[column][at];
            }
        }
    }
    std::array::from_fn(|row| std::array::from_fn(|column| 0.5 * (inverse[row][column] + inverse[column][row])))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ring_with_fill_and_zeros_on_the_diagonal_is_solved() {
        let pairs = [(1, 0), (2, 1), (3, 2), (3, 0)];
        let entry = |row: usize, column: usize| -> Block<4> {
            let crossed = |a: usize, b: usize| if a.abs_diff(b) == 2 { 9.0 } else { 0.0 };
            let value = |a: usize, b: usize| {
                if row == column { crossed(a, b) } else { (row + 2 * a) as f64 / (3 + b + column) as f64 }
            };
            std::array::from_fn(|a| std::array::from_fn(|b| value(a, b)))
        };
        let wanted: Vec<Vector<4>> =
            (0..4).map(|node| [1.0, -2.0, 0.5, 3.0].map(|value| value + f64::from(node))).collect();
        let (mut matrix, mut values) = (BlockLdl::new(4, pairs.into_iter()), [[0.0; 4]; 4]);
        for (row, column) in pairs.into_iter().chain((0..4).map(|node| (node, node))) {
            *matrix.block(matrix.place(row, column)) = entry(row, column);
            for (a, b) in (0..16).map(|at| (at / 4, at % 4)) {
                values[row][a] += entry(row, column)[a][b] * wanted[column][b];
                values[column][b] += f64::from(row != column) * entry(row, column)[a][b] * wanted[row][a];
            }
        }
        matrix.factorise();
        matrix.solve(&mut values);
        assert!(
            values.as_flattened().iter().zip(wanted.as_flattened()).all(|(a, b)| (a - b).abs() < 1e-10),
            "{values:?}"
        );
    }
}
