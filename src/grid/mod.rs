//! Finding and reading a grid; its DC model and sensitivities.

mod data;
mod factor;
mod network;
mod topology;

pub(crate) use data::{Branch, Bus, Cost, Grid, Unit};
pub(crate) use network::Network;
pub(crate) use topology::bridges;
