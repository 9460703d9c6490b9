//! One pass over a sample, for the range of each region's error and the moments of each island's total error Ω.

use std::collections::BTreeMap;
use std::ops::Range;

use super::Case;
use crate::vector::{add_scaled, dots, extent};
use crate::{Result, Scenarios, threads};

/// Scenarios read at a time: they stay in the first-level cache.
const BLOCK: usize = 512;
/// Scenarios in one sum. Sums are joined in a fixed order, so the number of threads changes no bit.
const PART: usize = 64 * BLOCK;

/// An island on which errors have an effect.
pub(super) struct UncertainIsland {
    /// As the grid's topology numbers it.
    pub number: usize,
    /// One of those at which errors inject power, as an index into `Grid::buses`.
    pub bus: usize,
    /// By region, the MW that a relative error of 1 adds on this island.
    errors_mw: BTreeMap<usize, f64>,
}

pub(super) fn uncertain_islands(case: &Case) -> Result<Vec<UncertainIsland>> {
    let topology = &case.grid.network()?.topology;
    let mut islands = BTreeMap::new();
    for (index, region) in case.regions.iter().enumerate() {
        for source in case.sources(region).filter(|source| source.error_mw != 0.0) {
            let (number, bus) = (topology.island_of(source.bus), source.bus);
            let island = islands.entry(number).or_insert(UncertainIsland { number, bus, errors_mw: BTreeMap::new() });
            *island.errors_mw.entry(index).or_default() += source.error_mw;
        }
    }
    Ok(islands.into_values().collect())
}

impl UncertainIsland {
    pub fn error_mw(&self, region: usize) -> f64 {
        self.errors_mw.get(&region).copied().unwrap_or_default()
    }

    /// Ω in each of the scenarios `rows`, written to the start of `buffer`.
    fn totals<'b>(&self, scenarios: &Scenarios, rows: Range<usize>, buffer: &'b mut [f64; BLOCK]) -> &'b [f64] {
        let totals = &mut buffer[..rows.len()];
        totals.fill(0.0);
        for (&region, &error_mw) in &self.errors_mw {
            add_scaled(totals, error_mw, &scenarios.columns()[region][rows.clone()]);
        }
        totals
    }

    /// Calls `visit` with Ω of every scenario.
    pub fn for_each_total(&self, scenarios: &Scenarios, mut visit: impl FnMut(f64)) {
        let mut buffer = [0.0; BLOCK];
        for rows in pieces(0..scenarios.len(), BLOCK) {
            self.totals(scenarios, rows, &mut buffer).iter().copied().for_each(&mut visit);
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Extent {
    pub least: f64,
    pub most: f64,
}

impl Extent {
    const EMPTY: Self = Self { least: f64::INFINITY, most: f64::NEG_INFINITY };

    fn of(values: &[f64]) -> Self {
        let [least, most] = extent(values);
        Self { least, most }
    }

    fn widen(&mut self, other: Self) {
        *self = Self { least: self.least.min(other.least), most: self.most.max(other.most) };
    }
}

/// Of Ω on one island, in MW.
#[derive(Debug, Clone, Copy)]
pub(super) struct TotalError {
    pub mean: f64,
    pub mean_square: f64,
    pub extent: Extent,
}

impl TotalError {
    fn add(&mut self, other: Self) {
        self.mean += other.mean;
        self.mean_square += other.mean_square;
        self.extent.widen(other.extent);
    }
}

pub(super) struct SampleSummary {
    /// By region, of the relative errors.
    pub regions: Vec<Extent>,
    /// In the order of the uncertain islands.
    pub islands: Vec<TotalError>,
}

impl SampleSummary {
    pub fn of(scenarios: &Scenarios, islands: &[UncertainIsland]) -> Self {
        let parts: Vec<Range<usize>> = pieces(0..scenarios.len(), PART).collect();
        let threads = threads::for_sample(scenarios.len());
        let share_of = |thread: usize| -> Vec<Self> {
            let own = &parts[parts.len() * thread / threads..parts.len() * (thread + 1) / threads];
            own.iter().map(|rows| Self::of_part(scenarios, islands, rows.clone())).collect()
        };
        let mut whole = Self::of_part(scenarios, islands, 0..0);
        for part in threads::each(threads, &share_of).into_iter().flatten() {
            whole.regions.iter_mut().zip(part.regions).for_each(|(extent, other)| extent.widen(other));
            whole.islands.iter_mut().zip(part.islands).for_each(|(total, other)| total.add(other));
        }
        whole
    }

    /// The means hold only what these `rows` add to those of the whole sample.
    fn of_part(scenarios: &Scenarios, islands: &[UncertainIsland], rows: Range<usize>) -> Self {
        let mut regions = vec![Extent::EMPTY; scenarios.columns().len()];
        let mut totals = vec![TotalError { mean: 0.0, mean_square: 0.0, extent: Extent::EMPTY }; islands.len()];
        let (count, mut buffer) = (scenarios.len() as f64, [0.0; BLOCK]);
        for rows in pieces(rows, BLOCK) {
            for (extent, column) in regions.iter_mut().zip(scenarios.columns()) {
                extent.widen(Extent::of(&column[rows.clone()]));
            }
            for (total, island) in totals.iter_mut().zip(islands) {
                let block = island.totals(scenarios, rows.clone(), &mut buffer);
                let [mean, mean_square] = dots(block, [&[1.0; BLOCK], block]).map(|sum| sum / count);
                total.add(TotalError { mean, mean_square, extent: Extent::of(block) });
            }
        }
        Self { regions, islands: totals }
    }
}

fn pieces(rows: Range<usize>, length: usize) -> impl Iterator<Item = Range<usize>> {
    let end = rows.end;
    rows.step_by(length).map(move |start| start..end.min(start + length))
}
