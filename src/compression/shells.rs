//! A large sample sorted into shells by distance from its centre, so that the search for an extreme scenario can
//! stop long before the middle. The distance is Mahalanobis's; any other would be as exact, and slower.

use super::Moments;
use crate::vector::{combine, extent, short_dot, widened};
use crate::{Scenarios, threads};
use std::sync::OnceLock;

/// Below this size, or above this dimension, shells save less than they cost.
const FEWEST_SCENARIOS: usize = 4096;
const MOST_REGIONS: usize = 24;
/// The share of the sample within each shell and those outside it.
const SHARES: [f64; 5] = [1.0 / 2048.0, 1.0 / 512.0, 1.0 / 128.0, 1.0 / 32.0, 1.0 / 12.0];
const BLOCK: usize = 512;

pub(crate) struct Shells {
    /// By region, the least and greatest error.
    pub ranges: Vec<[f64; 2]>,
    /// Outermost first, each with its scenarios' indices and gathered on first use. The whole sample is one more.
    outer: Vec<(OnceLock<Scenarios>, Vec<usize>)>,
    /// For each shell, a radius that neither it nor any later one passes. Empty without shells.
    radii: Vec<f64>,
    metric: Metric,
}

/// How far a direction reaches at the centre, and how much further for each unit of radius.
pub(crate) struct Spread {
    centre: f64,
    per_radius: f64,
}

#[derive(Default)]
struct Metric {
    centre: Vec<f64>,
    /// The rows of the covariance's Cholesky factor, and of that factor's inverse.
    factor: Vec<Vec<f64>>,
    inverse: Vec<Vec<f64>>,
}

impl Shells {
    pub fn new(scenarios: &Scenarios) -> Self {
        Self::sorted_on(threads::for_sample(scenarios.len()), scenarios)
    }

    /// Each thread sorts one of so many `parts` of the sample.
    fn sorted_on(parts: usize, scenarios: &Scenarios) -> Self {
        let columns = scenarios.columns();
        if scenarios.len() < FEWEST_SCENARIOS || columns.len() > MOST_REGIONS {
            let range = |column: &Vec<f64>| if column.is_empty() { [0.0; 2] } else { extent(column) };
            let ranges = columns.iter().map(range).collect();
            return Self { ranges, outer: Vec::new(), radii: Vec::new(), metric: Metric::default() };
        }
        let stride = scenarios.len() / FEWEST_SCENARIOS;
        let trial = scenarios.select(&(0..FEWEST_SCENARIOS).map(|step| step * stride).collect::<Vec<_>>());
        let metric = Metric::new(Moments::new(&trial));
        let mut squares = vec![0.0; trial.len()];
        for (block, squares) in squares.chunks_mut(BLOCK).enumerate() {
            metric.square_radii(&trial, block * BLOCK, squares);
        }
        let shares = SHARES.iter().filter(|&&share| share * scenarios.len() as f64 >= 64.0);
        let quantile = |share: &f64| {
            *squares.select_nth_unstable_by((share * trial.len() as f64) as usize, |a, b| b.total_cmp(a)).1
        };
        let floors: Vec<f64> = shares.map(quantile).collect();

        let blocks = scenarios.len().div_ceil(BLOCK);
        let sort_part = |part: usize| {
            let mut sorted = Sorted::new(columns.len(), &floors);
            for block in blocks * part / parts..blocks * (part + 1) / parts {
                sorted.take_block(scenarios, block * BLOCK, &metric, &floors);
            }
            sorted
        };
        let sorted = threads::each(parts, &sort_part).into_iter().reduce(Sorted::join).expect("there is a part");
        // A hair more, for the rounding in the radii.
        let radii = [sorted.furthest].iter().chain(&floors).map(|square| square.sqrt() * (1.0 + 1e-6) + 1e-6).collect();
        let outer = sorted.shells.into_iter().map(|indices| (OnceLock::new(), indices));
        Self { ranges: sorted.ranges, outer: outer.collect(), radii, metric }
    }

    /// The number of shells, the whole sample included.
    pub fn count(&self) -> usize {
        self.outer.len() + 1
    }

    /// A shell's scenarios, and their indices unless it is the `whole` sample.
    pub fn get<'a>(&'a self, shell: usize, whole: &'a Scenarios) -> (&'a Scenarios, Option<&'a [usize]>) {
        match self.outer.get(shell) {
            Some((scenarios, indices)) => (scenarios.get_or_init(|| whole.select(indices)), Some(indices)),
            None => (whole, None),
        }
    }

    pub fn spread(&self, direction: impl Fn(usize) -> f64) -> Spread {
        let Metric { centre, factor, .. } = &self.metric;
        let direction: Vec<f64> = (0..centre.len()).map(direction).collect();
        let part = |axis: usize| (axis..centre.len()).map(|row| factor[row][axis] * direction[row]).sum::<f64>();
        let square: f64 = (0..centre.len()).map(|axis| part(axis).powi(2)).sum();
        Spread { centre: short_dot(centre, &direction), per_radius: square.sqrt() }
    }

    /// No scenario beyond the shells before `shell` reaches further in the direction of `spread`.
    pub fn reach_from(&self, shell: usize, spread: &Spread) -> f64 {
        self.radii.get(shell).map_or(f64::INFINITY, |radius| spread.centre + radius * spread.per_radius)
    }
}

struct Sorted {
    ranges: Vec<[f64; 2]>,
    shells: Vec<Vec<usize>>,
    furthest: f64,
}

impl Sorted {
    fn new(regions: usize, floors: &[f64]) -> Self {
        let ranges = vec![[f64::INFINITY, f64::NEG_INFINITY]; regions];
        Self { ranges, shells: vec![Vec::new(); floors.len()], furthest: floors[0] }
    }

    fn join(mut self, later: Self) -> Self {
        self.ranges.iter_mut().zip(later.ranges).for_each(|(range, other)| widen(range, other));
        self.shells.iter_mut().zip(later.shells).for_each(|(shell, other)| shell.extend(other));
        Self { furthest: self.furthest.max(later.furthest), ..self }
    }

    /// `floors` holds the least square radius of each shell.
    fn take_block(&mut self, scenarios: &Scenarios, start: usize, metric: &Metric, floors: &[f64]) {
        let mut squares = [0.0; BLOCK];
        let squares = &mut squares[..BLOCK.min(scenarios.len() - start)];
        metric.square_radii(scenarios, start, squares);
        for (range, column) in self.ranges.iter_mut().zip(scenarios.columns()) {
            widen(range, extent(&column[start..][..squares.len()]));
        }
        // Counting instead of branching: which scenarios are far out cannot be predicted.
        let (mut far, mut count, innermost) = ([0u16; BLOCK + 1], 0, floors[floors.len() - 1]);
        for (offset, &square) in squares.iter().enumerate() {
            far[count] = offset as u16;
            count += usize::from(square > innermost);
        }
        for offset in far[..count].iter().map(|&offset| usize::from(offset)) {
            self.furthest = self.furthest.max(squares[offset]);
            self.shells[floors.iter().filter(|&&floor| squares[offset] <= floor).count()].push(start + offset);
        }
    }
}

fn widen(range: &mut [f64; 2], [least, most]: [f64; 2]) {
    *range = [range[0].min(least), range[1].max(most)];
}

impl Metric {
    fn new(Moments { mean, covariance }: Moments) -> Self {
        let regions = mean.len();
        // A ridge keeps a flat sample's factor invertible.
        let ridge = 1e-6 * (0..regions).map(|region| covariance[region][region]).sum::<f64>() + 1e-16;
        let (mut factor, mut inverse) = (Vec::<Vec<f64>>::new(), Vec::<Vec<f64>>::new());
        for (region, covariances) in covariance.iter().enumerate() {
            let mut row = Vec::with_capacity(region + 1);
            for (earlier, covariance) in factor.iter().zip(covariances) {
                row.push((covariance - short_dot(&row, earlier)) / earlier[row.len()]);
            }
            let pivot = ((covariances[region] - short_dot(&row, &row)).max(0.0) + ridge).sqrt();
            let entry = |axis: usize| -(axis..region).map(|at| row[at] * inverse[at][axis]).sum::<f64>() / pivot;
            inverse.push((0..region).map(entry).chain([1.0 / pivot]).collect());
            row.push(pivot);
            factor.push(row);
        }
        Self { centre: mean, factor, inverse }
    }

    fn square_radii(&self, scenarios: &Scenarios, start: usize, squares: &mut [f64]) {
        let mut along = [0.0; BLOCK];
        let along = &mut along[..squares.len()];
        squares.fill(0.0);
        for row in &self.inverse {
            combine(&scenarios.columns()[..row.len()], row, start, along);
            let centre = short_dot(row, &self.centre);
            widened(
                #[inline(always)]
                || {
                    squares
                        .iter_mut()
                        .zip(&*along)
                        .for_each(|(square, along)| *square += (along - centre) * (along - centre))
                },
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};

    #[test]
    fn shells_merged_from_several_threads_bound_every_scenario_within_them() {
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        let mut column = |_| (0..40_000).map(|_| random.random_range(-1.0..1.0_f64).powi(5)).collect::<Vec<_>>();
        let mut columns: Vec<Vec<f64>> = (0..3).map(&mut column).collect();
        // The furthest scenarios lie in the first part, a middle one and the last.
        (columns[0][7], columns[1][20_000], columns[2][39_999]) = (3.0, -5.0, 4.0);
        let scenarios = Scenarios::from_checked(columns);
        let members = |shells: &Shells| shells.outer.iter().map(|shell| shell.1.clone()).collect::<Vec<_>>();
        let alone = Shells::sorted_on(1, &scenarios);
        for parts in [2, 3, 7] {
            let shells = Shells::sorted_on(parts, &scenarios);
            assert_eq!((members(&shells), &shells.radii), (members(&alone), &alone.radii));
            assert_eq!((shells.ranges[0][1], shells.ranges[1][0], shells.ranges[2][1]), (3.0, -5.0, 4.0));
            let mut is_outside = vec![false; scenarios.len()];
            for shell in 0..shells.count() {
                for direction in [[1.0, 0.0, 0.0], [0.0, -1.0, 0.0], [0.3, 0.5, 1.0]] {
                    let reach = shells.reach_from(shell, &shells.spread(|region| direction[region]));
                    let mut within = (0..scenarios.len()).filter(|&index| !is_outside[index]);
                    assert!(within.all(|index| short_dot(&scenarios.row(index), &direction) <= reach));
                }
                shells.get(shell, &scenarios).1.into_iter().flatten().for_each(|&index| is_outside[index] = true);
            }
            assert!(shells.count() > 3 && is_outside[7] && is_outside[20_000] && is_outside[39_999]);
        }
    }
}
