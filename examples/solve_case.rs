//! Solves one case and prints its certificate: `cargo run --release --example solve_case [CASE]`.

use scedlab::{Case, Method};

fn main() -> scedlab::Result<()> {
    let path = std::env::args().nth(1).unwrap_or("experiments/cases/ieee118.toml".to_owned());
    let case = Case::open(&path)?;
    let scenarios = case.draw(500, 1)?;
    let solution = scedlab::solve(&case, &scenarios, Method::LineHull, 1e-3)?;
    solution.notes.iter().for_each(|note| eprintln!("note: {note}"));
    solution.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    match solution.cost.zip(solution.certified_risk()) {
        Some((cost, risk)) => println!("{cost:.2} $/h; the chance of breaking a limit is at most {risk:.4}"),
        None => println!("{}: {}", solution.status.name(), solution.reason.unwrap_or_default()),
    }
    Ok(())
}
