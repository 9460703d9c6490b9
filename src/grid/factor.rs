//! The sparse factorisation of a grid's susceptance matrix, by faer.

use crate::vector::widened;
use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::linalg::solvers::Solve;
use faer::sparse::linalg::{amd, cholesky::simplicial, solvers::Lu};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};

/// A branch between two nodes. The ground, which stands for every reference bus, is the node after the last.
#[derive(Debug, Clone, Copy)]
pub(super) struct Link {
    pub from: u32,
    pub to: u32,
    pub susceptance: f64,
}

/// At how many nodes power is injected. With few, most of the forward pass can be skipped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Injections {
    Few,
    Many,
}

#[derive(Debug)]
pub(super) enum Factor {
    /// `L D Lᵀ`: the entries of `L` below the diagonal as (column, row, value) by column, where each column starts,
    /// and `1 / D`.
    Symmetric { entries: Vec<(u32, u32, f64)>, starts: Vec<u32>, inverse_pivots: Vec<f64> },
    /// Negative reactances can cancel a pivot; then rows must be swapped.
    Pivoted(Box<Lu<u32, f64>>),
}

/// The place of each node, ground included, in an order that keeps the factor sparse.
pub(super) fn sparse_order(nodes: usize, links: &[Link]) -> Option<Vec<u32>> {
    let matrix = Matrix::new(nodes, links, false);
    let (mut order, mut places) = (vec![0; nodes], vec![0; nodes]);
    let mut scratch = MemBuffer::new(amd::order_scratch::<u32>(nodes, matrix.rows.len()));
    amd::order(&mut order, &mut places, matrix.pattern(), amd::Control::default(), MemStack::new(&mut scratch)).ok()?;
    places.push(nodes as u32);
    Some(places)
}

impl Factor {
    /// None if the matrix is singular.
    pub fn new(nodes: usize, links: &[Link]) -> Option<Self> {
        let symmetric = Self::symmetric(&Matrix::new(nodes, links, false));
        symmetric.filter(|factor| factor.is_accurate(nodes, links, 1e-9)).or_else(|| {
            let pivoted = Self::Pivoted(Box::new(Matrix::new(nodes, links, true).view().sp_lu().ok()?));
            pivoted.is_accurate(nodes, links, 1e-6).then_some(pivoted)
        })
    }

    fn symmetric(matrix: &Matrix) -> Option<Self> {
        let nodes = matrix.starts.len() - 1;
        let mut scratch = MemBuffer::new(StackReq::any_of(&[
            simplicial::prefactorize_symbolic_cholesky_scratch::<u32>(nodes, matrix.rows.len()),
            simplicial::factorize_simplicial_symbolic_cholesky_scratch::<u32>(nodes),
            simplicial::factorize_simplicial_numeric_ldlt_scratch::<u32, f64>(nodes),
        ]));
        let stack = MemStack::new(&mut scratch);
        let (mut parents, mut counts) = (vec![0; nodes], vec![0; nodes]);
        let tree = simplicial::prefactorize_symbolic_cholesky(&mut parents, &mut counts, matrix.pattern(), stack);
        let shape = simplicial::factorize_simplicial_symbolic_cholesky(matrix.pattern(), tree, &counts, stack).ok()?;
        let mut values = vec![0.0; shape.len_val()];
        simplicial::factorize_simplicial_numeric_ldlt(&mut values, matrix.view(), Default::default(), &shape, stack)
            .ok()?;
        let mut entries = Vec::with_capacity(values.len() - nodes);
        let mut inverse_pivots = Vec::with_capacity(nodes);
        for (column, span) in shape.col_ptr().windows(2).enumerate() {
            let (pivot, end) = (span[0] as usize, span[1] as usize);
            inverse_pivots.push(1.0 / values[pivot]);
            entries.extend((pivot + 1..end).map(|at| (column as u32, shape.row_idx()[at], values[at])));
        }
        // `subtract` relies on this.
        assert!(entries.iter().all(|&(column, row, _)| (column.max(row) as usize) < inverse_pivots.len()));
        let starts = shape.col_ptr().iter().zip(0..).map(|(start, pivots)| start - pivots).collect();
        Some(Self::Symmetric { entries, starts, inverse_pivots })
    }

    /// The entries below the diagonal, where those are known.
    pub fn entries(&self) -> Option<usize> {
        match self {
            Self::Symmetric { entries, .. } => Some(entries.len()),
            Self::Pivoted(_) => None,
        }
    }

    /// Whether the flows from a trial injection balance at every node.
    fn is_accurate(&self, nodes: usize, links: &[Link], tolerance: f64) -> bool {
        let mut unbalanced: Vec<f64> = (0..=nodes).map(|node| (node as f64 * 0.618_034).fract() - 0.499).collect();
        let mut angles: Vec<[f64; 1]> = unbalanced.iter().map(|&injection| [injection]).collect();
        self.solve(&mut angles, Injections::Many);
        for link in links {
            let flow = link.susceptance * (angles[link.from as usize][0] - angles[link.to as usize][0]);
            unbalanced[link.from as usize] -= flow;
            unbalanced[link.to as usize] += flow;
        }
        unbalanced[..nodes].iter().all(|rest| rest.abs() <= tolerance)
    }

    /// Turns `K` sets of injections by node, ground included, into angles.
    pub fn solve<const K: usize>(&self, values: &mut [[f64; K]], injections: Injections) {
        let Some((ground, values)) = values.split_last_mut() else { return };
        *ground = [0.0; K];
        match self {
            Self::Symmetric { entries, starts, inverse_pivots } => widened(
                #[inline(always)]
                || {
                    assert_eq!(values.len(), inverse_pivots.len());
                    // SAFETY: every entry's column and row are below the number of pivots, and so of values.
                    let subtract = |values: &mut [[f64; K]], target, factor, source| unsafe {
                        subtract(values, target, factor, source)
                    };
                    if injections == Injections::Few {
                        for (node, span) in starts.windows(2).enumerate() {
                            if values[node].iter().fold(false, |any, value| any | (*value != 0.0)) {
                                for &(column, row, factor) in &entries[span[0] as usize..span[1] as usize] {
                                    subtract(values, row, factor, column);
                                }
                            }
                        }
                    } else {
                        // One flat loop: columns hold two or three entries, too few for a loop each.
                        for &(column, row, factor) in entries {
                            subtract(values, row, factor, column);
                        }
                    }
                    for (value, inverse) in values.iter_mut().zip(inverse_pivots) {
                        value.iter_mut().for_each(|value| *value *= inverse);
                    }
                    for &(column, row, factor) in entries.iter().rev() {
                        subtract(values, column, factor, row);
                    }
                },
            ),
            Self::Pivoted(factor) => solve_pivoted(factor, values.as_flattened_mut(), K),
        }
    }
}

/// Checking the two indices would take as long as the arithmetic.
///
/// # Safety
///
/// `target` and `source` must be within `values`.
#[inline(always)]
unsafe fn subtract<const K: usize>(values: &mut [[f64; K]], target: u32, factor: f64, source: u32) {
    // SAFETY: the caller's promise.
    let (source, target) =
        unsafe { (*values.get_unchecked(source as usize), values.get_unchecked_mut(target as usize)) };
    for set in 0..K {
        target[set] -= factor * source[set];
    }
}

fn solve_pivoted(factor: &Lu<u32, f64>, values: &mut [f64], sets: usize) {
    let nodes = values.len() / sets;
    factor.solve_in_place(faer::MatMut::from_row_major_slice_mut(values, nodes, sets));
}

/// The susceptance matrix by columns, with sorted rows.
struct Matrix {
    starts: Vec<u32>,
    rows: Vec<u32>,
    values: Vec<f64>,
}

impl Matrix {
    /// The upper triangle alone unless `whole`.
    fn new(nodes: usize, links: &[Link], whole: bool) -> Self {
        let mut diagonal = vec![0.0; nodes + 1];
        let mut entries = Vec::with_capacity(2 * links.len() + nodes);
        for link in links.iter().filter(|link| link.from != link.to) {
            diagonal[link.from as usize] += link.susceptance;
            diagonal[link.to as usize] += link.susceptance;
            let (row, column) = (link.from.min(link.to), link.from.max(link.to));
            if (column as usize) < nodes {
                entries.push((column, row, -link.susceptance));
                if whole {
                    entries.push((row, column, -link.susceptance));
                }
            }
        }
        entries.extend((0..nodes as u32).map(|node| (node, node, diagonal[node as usize])));
        let entries = bucketed(&bucketed(&entries, nodes, |entry| entry.1), nodes, |entry| entry.0);
        let (rows, values) = (Vec::with_capacity(entries.len()), Vec::with_capacity(entries.len()));
        let mut matrix = Self { starts: vec![0; nodes + 1], rows, values };
        for parallel in entries.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            matrix.rows.push(parallel[0].1);
            matrix.values.push(parallel.iter().map(|entry| entry.2).sum());
            matrix.starts[parallel[0].0 as usize + 1] = matrix.rows.len() as u32;
        }
        matrix
    }

    fn pattern(&self) -> SymbolicSparseColMatRef<'_, u32> {
        let nodes = self.starts.len() - 1;
        SymbolicSparseColMatRef::new_checked(nodes, nodes, &self.starts, None, &self.rows)
    }

    fn view(&self) -> SparseColMatRef<'_, u32, f64> {
        SparseColMatRef::new(self.pattern(), &self.values)
    }
}

/// A stable counting sort, for keys below `keys`.
fn bucketed<T: Copy>(items: &[T], keys: usize, key: impl Fn(&T) -> u32) -> Vec<T> {
    let mut next = vec![0; keys + 1];
    items.iter().for_each(|item| next[key(item) as usize + 1] += 1);
    (0..keys).for_each(|key| next[key + 1] += next[key]);
    let mut sorted = items.to_vec();
    for item in items {
        let place = &mut next[key(item) as usize];
        sorted[*place] = *item;
        *place += 1;
    }
    sorted
}
