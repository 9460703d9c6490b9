//! Tests of the `scedlab` binary, in one program because linking is slow.

mod commands;
mod dispatch_properties;
mod random_grid;
mod reference_solves;
mod support;
