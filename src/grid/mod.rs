//! Finding and reading a grid; its DC model and sensitivities.

mod check;
mod collection;
mod cost;
mod data;
mod factor;
mod matlab;
mod matpower;
mod network;
mod pandapower;
mod powerio;
mod source;
mod switches;
mod topology;

pub(crate) use data::{Branch, Bus, Cost, Grid, Unit};
pub(crate) use matpower::read_costs;
pub(crate) use network::Network;
pub(crate) use source::GridSource;
pub(crate) use topology::{Topology, bridges};
