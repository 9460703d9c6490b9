//! The median seconds of a solve through the library, and of a second one, which finds the grid factorised.
//! `from_python.py` runs it with the name of a case.

use std::time::Instant;

use scedlab::{Case, Method, Scenarios};

const RUNS: usize = 7;

fn main() -> scedlab::Result<()> {
    let named = std::env::args().skip(1).find(|argument| !argument.starts_with("--"));
    let path = named.unwrap_or("experiments/cases/texas.toml".to_owned());
    // Drawing factorises the grid, so it gets a case of its own. The solves get bare numbers, as from a program.
    let scenarios = Scenarios::from_columns(Case::open(&path)?.draw(500, 1)?.columns().to_vec())?;
    let mut times = [Vec::new(), Vec::new()];
    for _ in 0..RUNS {
        let case = Case::open(&path)?;
        for seconds in &mut times {
            let started = Instant::now();
            std::hint::black_box(scedlab::solve(&case, &scenarios, Method::LineHull, 1e-3)?);
            seconds.push(started.elapsed().as_secs_f64());
        }
    }
    for mut seconds in times {
        seconds.sort_by(f64::total_cmp);
        println!("{}", seconds[RUNS / 2]);
    }
    Ok(())
}
