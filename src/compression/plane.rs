//! The convex hull of points in a plane, grown a block at a time.

use crate::vector::{larger, widened};

/// Points no further outside than this are left out.
const TOLERANCE: f64 = 1e-9;
const LANES: usize = 16;

/// A point and its label.
type Vertex = ([f64; 2], usize);

#[derive(Clone, Default)]
pub(crate) struct PlaneHull {
    /// Anticlockwise, from the leftmost.
    vertices: Vec<Vertex>,
    /// `[a, b, c]`: a point is outside if `a x + b y > c`.
    fences: Vec<[f64; 3]>,
    points_seen: usize,
}

impl PlaneHull {
    /// The vertex with the greatest product with `direction`.
    pub fn furthest(&self, direction: [f64; 2]) -> Option<Vertex> {
        let reach = |vertex: &Vertex| direction[0] * vertex.0[0] + direction[1] * vertex.0[1];
        self.vertices.iter().copied().reduce(|best, next| if reach(&next) > reach(&best) { next } else { best })
    }

    /// The vertices along the upper side, or else the lower one, from end to end.
    pub fn chain(&self, is_upper: bool) -> impl Iterator<Item = Vertex> {
        let rightmost =
            (0..self.vertices.len()).max_by(|&a, &b| self.vertices[a].0[0].total_cmp(&self.vertices[b].0[0]));
        let is_on_side = move |&at: &usize| at == 0 || Some(at) == rightmost || (Some(at) > rightmost) == is_upper;
        (0..self.vertices.len()).filter(is_on_side).map(|at| self.vertices[at])
    }

    /// Takes in the points `(xs[i], ys[i])` for which `label(i)` gives a label.
    pub fn extend(&mut self, xs: &[f64], ys: &[f64], label: impl Fn(usize) -> Option<usize>) {
        let mut start = 0;
        while start < xs.len() {
            // The hull of the points so far shuts out all but a few of twice as many again.
            let end = (start + (2 * self.points_seen).max(LANES)).min(xs.len());
            let known = self.vertices.len();
            for offset in outside(&self.fences, &xs[start..end], &ys[start..end]) {
                let at = start + offset;
                self.vertices.extend(label(at).map(|label| ([xs[at], ys[at]], label)));
            }
            if self.vertices.len() > known {
                self.tighten();
            }
            self.points_seen += end - start;
            start = end;
        }
    }

    /// Andrew's monotone chain.
    fn tighten(&mut self) {
        let mut points = std::mem::take(&mut self.vertices);
        points.sort_unstable_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        points.dedup_by_key(|point| point.0);
        let mut hull: Vec<Vertex> = Vec::with_capacity(points.len() + 32);
        let mut chain = |points: &mut dyn Iterator<Item = &Vertex>| {
            let first = hull.len();
            for point in points {
                while hull.len() >= first + 2 && !is_corner(hull[hull.len() - 2].0, hull[hull.len() - 1].0, point.0) {
                    hull.pop();
                }
                hull.push(*point);
            }
            hull.pop();
        };
        chain(&mut points.iter());
        chain(&mut points.iter().rev());
        self.vertices = if hull.is_empty() { points } else { hull };

        // The bounding box closes the ends of a hull that is flat, or nearly so.
        self.fences.clear();
        for normal in [[1.0, 0.0], [-1.0, 0.0], [0.0, 1.0], [0.0, -1.0]] {
            let fence = self.furthest(normal).map(|(point, _)| fence(normal, point));
            self.fences.extend(fence);
        }
        for (&(from, _), &(to, _)) in self.vertices.iter().zip(self.vertices.iter().cycle().skip(1)) {
            let normal = [to[1] - from[1], from[0] - to[0]];
            let length = normal[0].abs() + normal[1].abs();
            if length > 0.0 {
                self.fences.push(fence(normal.map(|part| part / length), from));
            }
        }
    }
}

fn fence(normal: [f64; 2], through: [f64; 2]) -> [f64; 3] {
    [normal[0], normal[1], normal[0] * through[0] + normal[1] * through[1] + TOLERANCE]
}

/// Whether the way from `a` to `c` turns left at `b`, by more than rounding. Otherwise a flat cloud, which is what a
/// radial line sees, would get vertices at random.
fn is_corner(a: [f64; 2], b: [f64; 2], c: [f64; 2]) -> bool {
    let (first, second) = ([b[0] - a[0], b[1] - a[1]], [c[0] - b[0], c[1] - b[1]]);
    let goes_on = first[0] * second[0] + first[1] * second[1] > 0.0;
    let rounding = if goes_on { TOLERANCE * (c[0] - a[0]).abs().max((c[1] - a[1]).abs()) } else { 0.0 };
    first[0] * second[1] - first[1] * second[0] > rounding
}

/// The places of the points beyond some fence; all of them if there is no fence.
fn outside(fences: &[[f64; 3]], xs: &[f64], ys: &[f64]) -> Vec<usize> {
    if fences.is_empty() {
        return (0..xs.len()).collect();
    }
    let ((x_chunks, _), (y_chunks, _)) = (xs.as_chunks::<LANES>(), ys.as_chunks::<LANES>());
    let mut found = Vec::with_capacity(64);
    widened(
        #[inline(always)]
        || {
            for (chunk, (xs, ys)) in x_chunks.iter().zip(y_chunks).enumerate() {
                let mut beyond = [0.0; LANES];
                for [a, b, c] in fences {
                    for lane in 0..LANES {
                        beyond[lane] = larger(a * xs[lane] + b * ys[lane] - c, beyond[lane]);
                    }
                }
                if beyond.iter().fold(false, |any, &beyond| any | (beyond > 0.0)) {
                    found.extend((0..LANES).filter(|&lane| beyond[lane] > 0.0).map(|lane| chunk * LANES + lane));
                }
            }
        },
    );
    let rest = x_chunks.len() * LANES..xs.len();
    found.extend(rest.filter(|&at| fences.iter().any(|[a, b, c]| a * xs[at] + b * ys[at] > *c)));
    found
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};

    #[test]
    fn the_furthest_vertex_is_the_furthest_point_even_in_flat_clouds() {
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        for (count, width, height) in [(1, 1.0, 1.0), (700, 1.0, 1.0), (700, 1.0, 0.0), (90, 0.0, 1.0), (40, 0.0, 0.0)]
        {
            let xs: Vec<f64> = (0..count).map(|_| width * random.random::<f64>()).collect();
            let ys: Vec<f64> = xs.iter().map(|x| 0.3 * x + height * random.random::<f64>()).collect();
            let mut hull = PlaneHull::default();
            hull.extend(&xs, &ys, Some);
            for (sin, cos) in (0..63).map(|step| (f64::from(step) / 10.0).sin_cos()) {
                let reach = |at: usize| cos * xs[at] + sin * ys[at];
                let best = (0..count).map(reach).fold(f64::NEG_INFINITY, f64::max);
                assert!(reach(hull.furthest([cos, sin]).unwrap().1) > best - 1e-9);
            }
        }
    }

    #[test]
    fn points_on_a_line_but_for_rounding_have_two_vertices() {
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        let xs: Vec<f64> = (0..500).map(|_| random.random_range(-900.0..900.0)).collect();
        let ys: Vec<f64> = xs.iter().map(|x| 0.3 * x + random.random_range(-1e-11..1e-11)).collect();
        let mut hull = PlaneHull::default();
        hull.extend(&xs, &ys, Some);
        assert_eq!(hull.vertices.iter().map(|vertex| vertex.0[0]).collect::<Vec<_>>(), crate::vector::extent(&xs));
    }
}
