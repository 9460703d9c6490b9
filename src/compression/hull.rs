//! The convex hull of a sample, by Qhull, in the subspace that the sample spans.

use super::Enclosure;
use super::frame::Frame;
use crate::Scenarios;
use crate::vector::{combine, extent};

/// Above this, the facets are too many to list.
pub(crate) const MOST_DIMENSIONS: usize = 8;
/// In the frame's coordinates, where the sample's size is about 1.
const TOLERANCE: f64 = 1e-9;

pub(crate) struct Hull {
    frame: Frame,
    vertices: Vec<usize>,
    /// A column for each coordinate and a last for the offsets: a point is inside where all sums are at most 0.
    facets: Vec<Vec<f64>>,
}

#[derive(Debug, PartialEq)]
pub(crate) enum HullError {
    TooManyDimensions(usize),
    /// The facets would need about this many bytes.
    TooLarge(u64),
    Qhull(String),
}

impl Hull {
    /// Needs a scenario.
    pub fn new(scenarios: &Scenarios, memory_bytes: u64) -> Result<Self, HullError> {
        let frame = Frame::new(scenarios);
        let (columns, _) = frame.locate(scenarios);
        let rank = frame.rank();
        let is_simplex = (0..scenarios.len()).all(|point| {
            let weights = || columns.iter().map(|column| column[point]);
            weights().all(|weight| weight >= -TOLERANCE) && weights().sum::<f64>() <= 1.0 + TOLERANCE
        });
        let (mut vertices, facets) = match rank {
            _ if is_simplex => (frame.corners.clone(), simplex_facets(rank)),
            1 => {
                let ends = extent(&columns[0]);
                let vertices = ends.iter().filter_map(|end| columns[0].iter().position(|along| along == end));
                (vertices.collect(), vec![vec![-1.0, 1.0], vec![ends[0], -ends[1]]])
            }
            2..=MOST_DIMENSIONS => match expected_bytes(rank, scenarios.len()) {
                bytes if bytes > memory_bytes => return Err(HullError::TooLarge(bytes)),
                _ => qhull(&columns).map_err(HullError::Qhull)?,
            },
            _ => return Err(HullError::TooManyDimensions(rank)),
        };
        vertices.sort_unstable();
        Ok(Self { frame, vertices, facets })
    }
}

impl Enclosure for Hull {
    fn members(&self) -> &[usize] {
        &self.vertices
    }

    fn escapes(&self, draws: &Scenarios) -> Vec<bool> {
        const BLOCK: usize = 256;
        let (columns, mut escapes) = self.frame.locate(draws);
        let (facets, mut heights) = (self.facets[0].len(), [0.0; BLOCK]);
        let mut point = vec![1.0; columns.len() + 1];
        for (draw, escapes) in escapes.iter_mut().enumerate().filter(|(_, escapes)| !**escapes) {
            point.iter_mut().zip(&columns).for_each(|(part, column)| *part = column[draw]);
            *escapes = (0..facets).step_by(BLOCK).any(|start| {
                let heights = &mut heights[..BLOCK.min(facets - start)];
                combine(&self.facets, &point, start, heights);
                extent(heights)[1] > TOLERANCE
            });
        }
        escapes
    }
}

/// From the way that the facets of a normal sample's hull multiply.
fn expected_bytes(rank: usize, points: usize) -> u64 {
    let facets = 10.0 * 5.5f64.powi(rank as i32 - 2) * ((points as f64).ln() / 500f64.ln()).powi(rank as i32 - 1);
    (600.0 * facets) as u64
}

/// No coordinate is negative, and their sum is at most 1.
fn simplex_facets(rank: usize) -> Vec<Vec<f64>> {
    let mut facets = vec![vec![0.0; rank + 1]; rank + 1];
    for (axis, column) in facets.iter_mut().enumerate() {
        column[rank] = 1.0;
        column[axis] = -1.0;
    }
    facets
}

fn qhull(columns: &[Vec<f64>]) -> Result<(Vec<usize>, Vec<Vec<f64>>), String> {
    let rank = columns.len();
    let mut points: Vec<f64> =
        (0..columns[0].len()).flat_map(|at| columns.iter().map(move |column| column[at])).collect();
    let hull = qhull::Qh::builder().build(rank, &mut points).map_err(|error| error.to_string())?;
    let vertices: Option<Vec<usize>> = hull.vertices().map(|vertex| vertex.index(&hull)).collect();
    let mut facets = vec![Vec::with_capacity(hull.num_facets()); rank + 1];
    for facet in hull.facets() {
        let normal = facet.normal().ok_or("a facet has no normal")?;
        facets.iter_mut().zip(normal.iter().chain([&facet.offset()])).for_each(|(column, part)| column.push(*part));
    }
    Ok((vertices.ok_or("a vertex is no scenario")?, facets))
}

pub(crate) fn qhull_version() -> String {
    // SAFETY: Qhull defines this as a constant C string.
    unsafe { std::ffi::CStr::from_ptr((&raw const qhull::sys::qh_version).cast()) }.to_string_lossy().into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample(rows: &[&[f64]]) -> Scenarios {
        Scenarios::from_checked((0..rows[0].len()).map(|at| rows.iter().map(|row| row[at]).collect()).collect())
    }

    #[test]
    fn a_flat_square_in_space_has_four_vertices() {
        let rows: [&[f64]; 6] = [
            &[0.5, 0.5, 0.5],
            &[0.0, 0.0, 0.0],
            &[1.0, 0.0, 1.0],
            &[0.5, 0.0, 0.5],
            &[0.0, 1.0, 0.0],
            &[1.0, 1.0, 1.0],
        ];
        let hull = Hull::new(&sample(&rows), u64::MAX).unwrap();
        assert_eq!(hull.members(), [1, 2, 4, 5]);
        let draws = sample(&[&[0.9, 0.1, 0.9], &[1.0, 1.0, 1.0], &[0.5, 0.5, 0.6], &[1.1, 0.5, 1.1]]);
        assert_eq!(hull.escapes(&draws), [false, false, true, true]);
    }

    #[test]
    fn points_and_segments_need_no_qhull() {
        assert_eq!(Hull::new(&sample(&[&[0.2, 0.1], &[0.2, 0.1]]), u64::MAX).unwrap().members(), [0]);
        let segment = Hull::new(&sample(&[&[0.0, 1.0], &[3.0, 1.0], &[-1.0, 1.0], &[1.0, 1.0]]), u64::MAX).unwrap();
        assert_eq!(segment.members(), [1, 2]);
        assert_eq!(segment.escapes(&sample(&[&[-0.5, 1.0], &[-1.5, 1.0], &[3.5, 1.0]])), [false, true, true]);
    }

    #[test]
    fn many_dimensions_are_refused_unless_the_points_are_a_simplex() {
        let axis = |axis: usize, length: f64| (0..12).map(|at| if at == axis { length } else { 0.0 }).collect();
        let mut rows: Vec<Vec<f64>> = (0..11).map(|at| axis(at, 1.0)).collect();
        let hull =
            |rows: &[Vec<f64>]| Hull::new(&sample(&rows.iter().map(Vec::as_slice).collect::<Vec<_>>()), u64::MAX);
        assert_eq!(hull(&rows).unwrap().members().len(), 11);
        rows.extend([axis(0, -1.0), axis(1, -1.0)]);
        assert_eq!(hull(&rows).err(), Some(HullError::TooManyDimensions(11)));
    }
}
