//! The median seconds of one solve through the library: `cargo bench --bench solve -- CASE`. `from_python.py` runs it.

use std::time::Instant;

use scedlab::{Case, Method};

const RUNS: usize = 51;

fn main() -> scedlab::Result<()> {
    let named = std::env::args().skip(1).find(|argument| !argument.starts_with("--"));
    let case = Case::open(&named.unwrap_or("experiments/cases/texas.toml".to_owned()))?;
    // As bare numbers, like those that a program hands over.
    let scenarios = scedlab::Scenarios::from_columns(case.draw(500, 1)?.columns().to_vec())?;
    let mut seconds = Vec::new();
    for _ in 0..RUNS {
        let started = Instant::now();
        std::hint::black_box(scedlab::solve(&case, &scenarios, Method::LineHull, 1e-3)?);
        seconds.push(started.elapsed().as_secs_f64());
    }
    seconds.sort_by(f64::total_cmp);
    println!("{}", seconds[RUNS / 2]);
    Ok(())
}
