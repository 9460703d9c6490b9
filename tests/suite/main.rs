//! Tests of the `scedlab` binary, in one program because linking is slow.

mod case_files;
mod certificates;
mod clusters;
mod code_pages;
mod commands;
mod dispatch_properties;
mod distributions;
mod grid_formats;
mod grids;
mod histories;
mod history_times;
mod limits;
mod named_grids;
mod provenance;
mod random_grid;
mod reference_solves;
mod reports;
mod resuming;
mod scenario_files;
mod small_case;
mod solve_command;
mod support;
mod sweep_support;
mod sweeps;
mod table_types;
