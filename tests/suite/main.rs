//! Tests of the `scedlab` binary, in one program because linking is slow.

mod clusters;
mod commands;
mod dispatch_properties;
mod provenance;
mod random_grid;
mod reference_solves;
mod reports;
mod resuming;
mod support;
mod sweep_support;
mod sweeps;
