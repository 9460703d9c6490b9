//! Whether a scenario occurs twice, which breaks the paper's Property 1.

use crate::Scenarios;

/// Multiplying by it spreads any difference into the leading bits.
const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;

/// Looks at the first `count` scenarios.
pub(crate) fn has_repeats(scenarios: &Scenarios, count: usize) -> bool {
    let columns = scenarios.columns();
    let [first, second] =
        [columns.first(), columns.get(1).or(columns.first())].map(|column| column.map_or(&[][..], Vec::as_slice));
    let mix = |hash: u64, value: f64| (hash.rotate_left(29) ^ bits(value)).wrapping_mul(GOLDEN_RATIO);
    // Two regions tell nearly all scenarios apart, even rounded ones, so the others are seldom read.
    let some = sharing_a_hash(first.iter().zip(second).take(count).map(|(&a, &b)| mix(mix(0, a), b)));
    let whole_hash = |&index: &usize| columns.iter().fold(0, |hash, column| mix(hash, column[index]));
    let mut few: Vec<usize> = sharing_a_hash(some.iter().map(whole_hash)).iter().map(|&at| some[at]).collect();
    let row = |index: usize| columns.iter().map(move |column| bits(column[index]));
    few.sort_unstable_by(|&a, &b| row(a).cmp(row(b)));
    few.windows(2).any(|pair| row(pair[0]).eq(row(pair[1])))
}

/// The places whose hash occurs twice, and a few more whose leading bits do.
fn sharing_a_hash(hashes: impl ExactSizeIterator<Item = u64>) -> Vec<usize> {
    let count = hashes.len();
    let words = (count / 4).next_power_of_two().max(2);
    let slots: Vec<u32> = hashes.map(|hash| (hash >> (59 - words.trailing_zeros())) as u32).collect();
    let mut seen = vec![[0u32; 2]; words];
    for &slot in &slots {
        let ([once, twice], bit) = (&mut seen[slot as usize >> 5], 1 << (slot & 31));
        *twice |= *once & bit;
        *once |= bit;
    }
    (0..count).filter(|&at| seen[slots[at] as usize >> 5][1] & 1 << (slots[at] & 31) != 0).collect()
}

/// Adding 0 turns −0 into 0.
fn bits(value: f64) -> u64 {
    (value + 0.0).to_bits()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_scenarios_count_as_repeats() {
        let mut columns: Vec<Vec<f64>> = vec![Vec::new(), Vec::new()];
        for index in 0..5000 {
            columns[0].push(f64::from(index % 100) / 100.0);
            columns[1].push(f64::from(index / 100) / 100.0);
        }
        assert!(!has_repeats(&Scenarios::from_checked(columns.clone()), usize::MAX));
        columns[0].push(-0.0);
        columns[1].push(0.07);
        assert!(has_repeats(&Scenarios::from_checked(columns), usize::MAX));
    }
}
