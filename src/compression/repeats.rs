//! Whether a scenario occurs twice, which breaks the paper's Property 1.

use crate::Scenarios;

pub(crate) fn has_repeats(scenarios: &Scenarios) -> bool {
    // Scenarios that differ in one region differ, so each region is looked at only where the earlier ones agree.
    let Some((first, others)) = scenarios.columns().split_first() else { return scenarios.len() > 1 };
    let mut suspects = sharing_a_value(first);
    for column in others {
        let values: Vec<f64> = suspects.iter().map(|&index| column[index]).collect();
        suspects = sharing_a_value(&values).into_iter().map(|at| suspects[at]).collect();
    }
    let row = |index: usize| scenarios.columns().iter().map(move |column| bits(column[index]));
    suspects.sort_unstable_by(|&a, &b| row(a).cmp(row(b)));
    suspects.windows(2).any(|pair| row(pair[0]).eq(row(pair[1])))
}

/// The places of all values that occur twice, and of a few others whose hashes do.
fn sharing_a_value(values: &[f64]) -> Vec<usize> {
    let words = (values.len() / 4).next_power_of_two().max(2);
    let slot = |value: f64| {
        let hash = bits(value).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (59 - words.trailing_zeros());
        (hash as usize >> 5, 1u32 << (hash & 31))
    };
    let mut seen = vec![[0u32; 2]; words];
    for (word, bit) in values.iter().map(|&value| slot(value)) {
        let [once, twice] = &mut seen[word];
        *twice |= *once & bit;
        *once |= bit;
    }
    let (mut places, mut count) = (vec![0; values.len() + 1], 0);
    for (place, (word, bit)) in values.iter().map(|&value| slot(value)).enumerate() {
        places[count] = place;
        count += usize::from(seen[word][1] & bit != 0);
    }
    places.truncate(count);
    places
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
        assert!(!has_repeats(&Scenarios::from_checked(columns.clone())));
        columns[0].push(-0.0);
        columns[1].push(0.07);
        assert!(has_repeats(&Scenarios::from_checked(columns)));
    }
}
