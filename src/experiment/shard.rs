//! A fixed share of a sweep, for any batch system.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fmt;
use std::str::FromStr;

use crate::{Error, Result};

/// Share `index` of `count`, counting from 0.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Shard {
    pub index: usize,
    pub count: usize,
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parse =
            |(index, count): (&str, &str)| Some(Self { index: index.parse().ok()?, count: count.parse().ok()? });
        let shard = text.split_once('/').and_then(parse).filter(|shard| shard.index < shard.count);
        shard.ok_or_else(|| Error::input("write I/N with I from 0 to N-1, such as 0/4"))
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

/// The share of each cost, given largest first: each goes to the share with the least so far.
pub(super) fn deal(costs: impl ExactSizeIterator<Item = f64>, shares: usize) -> Vec<usize> {
    let mut loads: BinaryHeap<_> = (0..shares.min(costs.len())).map(|share| Reverse((0_u128, share))).collect();
    let place = |cost: f64| {
        let Reverse((load, share)) = &mut *loads.peek_mut().expect("at least one share");
        // Whole microseconds, so that the last bit of a logarithm on another machine cannot move a cell.
        *load += u128::from((cost * 1e6).round().max(1.0) as u64);
        *share
    };
    costs.map(place).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_differ_by_no_more_than_one_of_their_cells() {
        let costs: Vec<f64> = [(60.0, 4), (5.0, 30), (0.5, 400)].iter().flat_map(|&(cost, n)| vec![cost; n]).collect();
        let mut loads = [0.0; 7];
        deal(costs.iter().copied(), 7).into_iter().zip(&costs).for_each(|(share, cost)| loads[share] += cost);
        assert!(loads.iter().all(|load| (load - 590.0 / 7.0_f64).abs() <= 0.5), "{loads:?}");
    }

    #[test]
    fn shards_count_from_zero() {
        assert!("0/1".parse::<Shard>().is_ok());
        assert!(["1/1", "0/0", "-1/2", "2", "a/b"].iter().all(|text| text.parse::<Shard>().is_err()));
    }
}
