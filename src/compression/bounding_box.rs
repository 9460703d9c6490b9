//! The smallest box around a sample.

use super::Enclosure;
use crate::Scenarios;
use crate::vector::extent;

pub(crate) struct BoundingBox {
    /// By region, the least and greatest error.
    pub ranges: Vec<[f64; 2]>,
    members: Vec<usize>,
    has_ties: bool,
}

impl BoundingBox {
    /// Needs a scenario.
    pub fn new(scenarios: &Scenarios) -> Self {
        let ranges: Vec<[f64; 2]> = scenarios.columns().iter().map(|column| extent(column)).collect();
        // One scenario for each face. Where several share a face, one that is needed anyway serves.
        let mut faces: Vec<Vec<usize>> = Vec::new();
        for (column, range) in scenarios.columns().iter().zip(&ranges) {
            faces.extend(range.map(|end| (0..column.len()).filter(|&index| column[index] == end).collect()));
        }
        // A constant region has every scenario on both faces, and never lets a draw escape.
        let has_ties = faces.iter().any(|face| (2..scenarios.len()).contains(&face.len()));
        faces.sort_by_key(Vec::len);
        let mut members: Vec<usize> = Vec::new();
        for face in faces {
            if !members.iter().any(|member| face.binary_search(member).is_ok()) {
                members.extend(face.first());
            }
        }
        members.sort_unstable();
        Self { ranges, members, has_ties }
    }
}

impl Enclosure for BoundingBox {
    fn members(&self) -> &[usize] {
        &self.members
    }

    fn has_ties(&self) -> bool {
        self.has_ties
    }

    fn escapes(&self, draws: &Scenarios) -> Vec<bool> {
        let mut escapes = vec![false; draws.len()];
        for (column, [low, high]) in draws.columns().iter().zip(&self.ranges) {
            escapes.iter_mut().zip(column).for_each(|(escapes, error)| *escapes |= (error < low) | (error > high));
        }
        escapes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_constant_region_adds_no_scenario_to_the_faces() {
        let found = BoundingBox::new(&Scenarios::from_checked(vec![vec![0.5; 4], vec![0.0, 2.0, 1.0, -1.0]]));
        assert_eq!((found.members(), &found.ranges[..]), (&[1, 3][..], &[[0.5, 0.5], [-1.0, 2.0]][..]));
        assert!(!found.has_ties());
        let draws = Scenarios::from_checked(vec![vec![0.5, 0.5, 0.6], vec![2.0, 2.1, 0.0]]);
        assert_eq!(found.escapes(&draws), [false, true, true]);
    }
}
