//! The fixed data of a dispatch problem: everything but the scenarios.

mod cost;
mod data;
mod line;
mod ptdf;

pub(super) use data::{Island, Unit};
pub(super) use line::Outage;
pub(super) use ptdf::{Ptdf, PtdfRow, Quantity, QuantityKey};

pub(crate) use data::System;
pub(crate) use line::{Line, LineKey};
