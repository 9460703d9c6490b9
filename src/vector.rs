//! Loops over slices, compiled for the widest vector instructions that the machine has at run time.
//!
//! Sums run in a fixed order and never fuse, so every machine gets the same bits.

const LANES: usize = 8;

/// Runs `work`, which must be marked `#[inline(always)]`, with wide vectors enabled.
#[inline(always)]
pub(crate) fn widened<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

/// The products of `weights` with two others.
pub(crate) fn dots(weights: &[f64], [a, b]: [&[f64]; 2]) -> [f64; 2] {
    widened(
        #[inline(always)]
        || [dot_inline(weights, a), dot_inline(weights, b)],
    )
}

#[inline(always)]
fn dot_inline(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<LANES>(), b[..a.len()].as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    sums.iter().sum::<f64>() + short_dot(a_rest, b_rest)
}

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    widened(
        #[inline(always)]
        || dot_inline(a, b),
    )
}

/// For a handful of values, where choosing instructions costs more than it saves.
#[inline(always)]
pub(crate) fn short_dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).fold(0.0, |sum, (a, b)| sum + a * b)
}

/// `target += factor * source`
pub(crate) fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    widened(
        #[inline(always)]
        || target.iter_mut().zip(source).for_each(|(target, source)| *target += factor * source),
    );
}

/// Turns the pairs `(a, b)` into `(cos a + sin b, cos b − sin a)`.
pub(crate) fn rotate(a: &mut [f64], b: &mut [f64], (cos, sin): (f64, f64)) {
    widened(
        #[inline(always)]
        || {
            for (a, b) in a.iter_mut().zip(b) {
                (*a, *b) = (cos * *a + sin * *b, cos * *b - sin * *a);
            }
        },
    );
}

/// Writes Σ `weights[r] * columns[r][start + i]` to each `out[i]`.
pub(crate) fn combine(columns: &[Vec<f64>], weights: &[f64], start: usize, out: &mut [f64]) {
    let rows = start..start + out.len();
    out.fill(0.0);
    let ((columns, last_columns), (weights, last_weights)) = (columns.as_chunks::<4>(), weights.as_chunks::<4>());
    widened(
        #[inline(always)]
        || {
            for (columns, weights) in columns.iter().zip(weights) {
                let [a, b, c, d] = columns.each_ref().map(|column| &column[rows.clone()]);
                for ((((out, a), b), c), d) in out.iter_mut().zip(a).zip(b).zip(c).zip(d) {
                    *out += (weights[0] * a + weights[1] * b) + (weights[2] * c + weights[3] * d);
                }
            }
        },
    );
    for (column, &weight) in last_columns.iter().zip(last_weights) {
        add_scaled(out, weight, &column[rows.clone()]);
    }
}

/// The least and the greatest value; `[∞, −∞]` of none.
pub(crate) fn extent(values: &[f64]) -> [f64; 2] {
    let (chunks, rest) = values.as_chunks::<LANES>();
    let (least, most) = widened(
        #[inline(always)]
        || {
            let (mut least, mut most) = ([f64::INFINITY; LANES], [f64::NEG_INFINITY; LANES]);
            for chunk in chunks {
                for lane in 0..LANES {
                    least[lane] = if chunk[lane] < least[lane] { chunk[lane] } else { least[lane] };
                    most[lane] = larger(chunk[lane], most[lane]);
                }
            }
            (least, most)
        },
    );
    // Joined inside the closure, the lanes would keep the compiler from using SIMD for the loop.
    let least = least.iter().chain(rest).copied().fold(f64::INFINITY, f64::min);
    [least, most.iter().chain(rest).copied().fold(f64::NEG_INFINITY, f64::max)]
}

/// `f64::max` without its care for NaN, which keeps loops from vectorising.
#[inline(always)]
pub(crate) fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
