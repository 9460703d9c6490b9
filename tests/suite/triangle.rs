//! A grid whose cost can be worked out by hand, for the tests of each format.
//!
//! Units at buses 1 and 2 cost 12 and 40 $/MWh and serve 120 MW at bus 3. The branches 1–2 and 2–3 have a reactance of
//! 0.2 per unit on 100 MVA. Only the branch 1–3 has a rating, of 70 MW. With a reactance x and a shift φ it carries
//! (0.2 P₁ + 24 − 100 φ) / (0.4 + x), so the cheap unit gives P₁ = 20 + 350 x + 500 φ.

use crate::small_case::cost;
use crate::support::{Project, Ran, assert_close};

pub const PRICES: [&str; 2] = ["--set", "costs=[12, 40]"];
/// With a reactance of 0.2 from bus 1 to bus 3.
pub const COST: f64 = 2280.0;

pub const MATPOWER: &str = "function mpc = triangle
mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1; 2 2 0 0 0 0 1; 3 1 120 0 0 0 1];
mpc.gen = [1 0 0 0 0 1 100 1 200 0; 2 0 0 0 0 1 100 1 180 0];
mpc.branch = [1 2 0 0.2 0 0 0 0 0 0 1 0 0; 2 3 0 0.2 0 0 0 0 0 0 1 0 0; 1 3 0 0.2 0 70 0 0 0 0 1 0 0];
mpc.gencost = [2 0 0 2 12 0; 2 0 0 2 40 0];
";

pub fn cost_with(reactance: f64, shift_degrees: f64) -> f64 {
    let cheap_mw = 20.0 + 350.0 * reactance + 500.0 * shift_degrees.to_radians();
    assert!(cheap_mw < 120.0, "the rating must bind");
    12.0 * cheap_mw + 40.0 * (120.0 - cheap_mw)
}

pub fn solve(name: &str, contents: impl AsRef<[u8]>, more: &[&str]) -> Ran {
    Project::new().write(name, contents).run(&[&["solve", name, "--json"], more].concat())
}

/// Solved at this cost, with nothing to note.
#[track_caller]
pub fn assert_quiet_cost(ran: Ran, expected: f64) {
    assert_eq!(ran.stderr, "");
    assert_close(cost(ran), expected, 1e-8);
}

/// Solved at this cost, with each of `notes` on standard error.
#[track_caller]
pub fn assert_noted_cost(ran: Ran, expected: f64, notes: &[&str]) {
    assert_close(cost(ran.notes(notes)), expected, 1e-8);
}
