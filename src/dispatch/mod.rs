//! The optimisation model, its solvers, and its certificate.
//!
//! `docs/model.md` states the model, and `docs/solver.md` derives the solvers. Read the parts in this order, because
//! each uses only those listed before it:
//!
//! | Part | Its job |
//! |---|---|
//! | `affine`, `interval`, `rules` | The pair of numbers that every output and flow is; ranges; a case's choices |
//! | `watch` | The time limit, progress, and stopping a solve |
//! | `system` | The grid's numbers: islands, units, flows and PTDFs |
//! | `program` | The form in which a model reaches a solver |
//! | `model` | The problem, with one file for each family of constraints |
//! | `separation` | Finding the line limits that a dispatch violates |
//! | `solvers` | The dual Newton solver, the interior-point solver, HiGHS and Clarabel, behind one interface |
//! | `task`, `optimum` | What one solve is asked, and what it gives |
//! | `grouping`, `master` | The model with only the line limits found so far |
//! | `warm_start`, `handover` | Two ways to start near the optimum |
//! | `engine` | Row generation: solve, separate, add the violated rows, and repeat |
//! | `infeasibility`, `unsurvivable`, `explicit` | Why there is no dispatch; dropping outages; the paper's methods |
//! | `schedule`, `orders` | What the units are told to do, by us or by another tool |
//! | `matrices` | The problem as arrays, for a user's own method |
//! | `bill`, `prices`, `loading` | What that costs, the LMPs, and how full the lines are |
//! | `certificate` | Support scenarios, and checking a dispatch on fresh errors |
//!
//! All parts use these words:
//!
//! - A *unit* is whatever has a set-point `g` and a participation factor `η`. The pair is its *decision*. The grid's
//!   own units are *real*. The model adds others for curtailment, load shedding and DC lines.
//! - A *line* is a branch, either in the intact grid or after the outage of one other branch. It is *soft* if it may
//!   pass its rating at a price, and otherwise *hard*.
//! - A *row* is one linear constraint. It is a unit's *own* row, or a *coupling* row that involves several units.
//! - A *floor* is the lower limit of a unit that curtails a farm. It moves with the farm's output.
//! - A radial line is *folded* if its rating has become an output limit of the one unit behind it.
//! - The *typical price* is `System::price`. Solvers see costs divided by it, so multipliers are *in typical prices*.
//! - A *node* is a bus as the factorised network numbers it. All reference buses share one node, the *ground*. A
//!   *sparse solve* is one DC power flow with that factorisation.
//! - A *place* is an index into a list. A list that is *by unit* has one entry for each of `System::units`.

mod affine;
mod bill;
mod certificate;
mod engine;
mod explicit;
mod grouping;
mod handover;
mod infeasibility;
mod interval;
mod loading;
mod master;
mod matrices;
mod model;
mod optimum;
mod orders;
mod prices;
mod program;
mod rules;
mod schedule;
mod separation;
mod solvers;
mod system;
mod task;
#[cfg(test)]
mod tests;
mod unsurvivable;
mod warm_start;
mod watch;

pub(crate) use bill::Bill;
pub(crate) use certificate::{Checker, Kinds, Realisation, Support, count_support};
pub(crate) use engine::{Engine, Solved, Verdict};
pub(crate) use explicit::{Effort, Listing, TooLarge, solve_explicitly};
pub(crate) use infeasibility::{Infeasibility, diagnose};
pub(crate) use loading::{Loading, most_loaded};
pub use matrices::Matrix;
pub(crate) use model::{LimitKind, LineLimit, Model, VIOLATION, build_system};
pub(crate) use optimum::Optimum;
pub(crate) use orders::{Orders, ROUNDING_MW, UnitOrder};
pub(crate) use prices::{Lmp, Prices, lmps};
pub(crate) use rules::{Outages, Participation, Ramp, ReservePrice, Rules};
pub(crate) use schedule::{Relief, Schedule, UnitSchedule};
pub(crate) use separation::{BoxSet, Ellipsoid, ErrorSet, SampleSet};
pub(crate) use solvers::solver_versions;
pub(crate) use system::{FarmOutput, LineKey, Source, System, Uncertainty};
pub(crate) use unsurvivable::{Dropped, drop_unsurvivable};
pub use watch::Monitor;
pub(crate) use watch::{Activity, Watch};
