//! Error distributions, histories and scenario files.

mod correlation;
mod file;
mod fitted;
mod model;
mod parametric;
mod pool;
mod sample;
mod stream;

pub(crate) use file::{ScenarioUnit, read_scenarios};
pub(crate) use model::ErrorModel;
pub use sample::Scenarios;

/// What reading errors needs to know of the case.
#[derive(Debug, Default)]
pub(crate) struct Context {
    pub regions: Vec<String>,
    /// Of each region; needed only for errors in MW.
    pub forecasts_mw: Vec<f64>,
    /// As the case states it. Without one, errors are shares and must look like shares.
    pub unit: Option<ScenarioUnit>,
}

/// The keys of `[errors]` that hold paths.
pub(crate) const PATH_KEYS: [&str; 2] = ["file", "weather"];
