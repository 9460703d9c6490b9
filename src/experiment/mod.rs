//! Sweeps: a manifest becomes a plan of cells, a runner solves those that the store lacks, and results join the two.

mod cell;
mod choice;
mod datum;
mod field;
mod filter;
mod folder;
mod kept_tables;
mod manifest;
pub(crate) mod parquet;
mod pending;
mod plan;
mod provenance;
mod replay;
mod results;
mod runner;
mod shard;
pub(crate) mod slurm;
mod store;
mod subject;

pub(crate) use cell::{Cell, Points, Record};
pub(crate) use datum::Datum;
pub(crate) use field::Field;
pub(crate) use filter::Filter;
pub(crate) use folder::Experiment;
pub(crate) use manifest::{Manifest, Source, TIME};
pub(crate) use pending::{Pending, Reasons};
pub(crate) use plan::Plan;
pub(crate) use replay::Replay;
pub(crate) use results::{Results, Row};
pub(crate) use runner::Progress;
pub(crate) use shard::Shard;
pub(crate) use store::{Journal, Run, Store, save};
