//! Coordinates in the smallest affine subspace that holds a sample.

use crate::Scenarios;
use crate::vector::{add_scaled, combine, extent, short_dot};

/// A direction in which the sample is thinner than this share of its size counts as flat.
const FLATNESS: f64 = 1e-10;

/// A large simplex of scenarios. Its first corner is the origin and the others lie at 1 on each axis, so that
/// even a thin sample has coordinates of about 1.
pub(super) struct Frame {
    pub corners: Vec<usize>,
    origin: Vec<f64>,
    /// Orthonormal: axis `j` is the part of corner `j + 1` that the earlier axes leave.
    axes: Vec<Vec<f64>>,
    /// Corner `j + 1` along axes 0 to `j`.
    reaches: Vec<Vec<f64>>,
    thickness: f64,
}

impl Frame {
    /// Needs a scenario.
    pub fn new(scenarios: &Scenarios) -> Self {
        let sizes = scenarios.columns().iter().flat_map(|column| extent(column));
        let thickness = FLATNESS * sizes.fold(0.0, |size: f64, end| size.max(end.abs()));
        let origin = scenarios.row(0);
        let mut frame = Self { corners: vec![0], origin, axes: Vec::new(), reaches: Vec::new(), thickness };
        let mut rests = frame.centred(scenarios);
        while frame.axes.len() < rests.len() {
            let distances = distances(&rests, scenarios.len());
            let furthest = (0..distances.len()).max_by(|&a, &b| distances[a].total_cmp(&distances[b]));
            let Some(corner) = furthest.filter(|&corner| distances[corner] > thickness) else { break };
            let mut axis: Vec<f64> = rests.iter().map(|rest| rest[corner]).collect();
            for earlier in &frame.axes {
                let along = short_dot(earlier, &axis);
                add_scaled(&mut axis, -along, earlier);
            }
            let length = short_dot(&axis, &axis).sqrt();
            axis.iter_mut().for_each(|part| *part /= length);
            take_out(&mut rests, &axis, scenarios.len());
            frame.axes.push(axis);
            let offset: Vec<f64> = scenarios.row(corner).iter().zip(&frame.origin).map(|(a, b)| a - b).collect();
            frame.reaches.push(frame.axes.iter().map(|axis| short_dot(axis, &offset)).collect());
            frame.corners.push(corner);
        }
        frame
    }

    pub fn rank(&self) -> usize {
        self.axes.len()
    }

    /// The coordinates of `points`, a column for each axis, and whether each point is off the subspace.
    pub fn locate(&self, points: &Scenarios) -> (Vec<Vec<f64>>, Vec<bool>) {
        let mut rests = self.centred(points);
        let mut columns: Vec<Vec<f64>> =
            self.axes.iter().map(|axis| take_out(&mut rests, axis, points.len())).collect();
        for (axis, reach) in self.reaches.iter().enumerate().rev() {
            let (earlier, later) = columns.split_at_mut(axis);
            later[0].iter_mut().for_each(|along| *along /= reach[axis]);
            earlier.iter_mut().zip(reach).for_each(|(column, reach)| add_scaled(column, -reach, &later[0]));
        }
        (columns, distances(&rests, points.len()).iter().map(|&distance| distance > 2.0 * self.thickness).collect())
    }

    fn centred(&self, points: &Scenarios) -> Vec<Vec<f64>> {
        let centre = |(column, origin): (&Vec<f64>, &f64)| column.iter().map(|error| error - origin).collect();
        points.columns().iter().zip(&self.origin).map(centre).collect()
    }
}

/// Removes from each point its part along `axis`, and returns those parts.
fn take_out(rests: &mut [Vec<f64>], axis: &[f64], points: usize) -> Vec<f64> {
    let mut along = vec![0.0; points];
    combine(rests, axis, 0, &mut along);
    rests.iter_mut().zip(axis).for_each(|(rest, part)| add_scaled(rest, -part, &along));
    along
}

fn distances(rests: &[Vec<f64>], points: usize) -> Vec<f64> {
    let mut squares = vec![0.0; points];
    for rest in rests {
        squares.iter_mut().zip(rest).for_each(|(square, part)| *square += part * part);
    }
    squares.into_iter().map(f64::sqrt).collect()
}
