//! Finding and reading a grid; its DC model and sensitivities.

mod data;

pub(crate) use data::{Branch, Bus, Cost, Grid, Unit};
