//! Error distributions, histories and scenario files.

mod bare;
mod correlation;
mod defaults;
mod file;
mod fit;
mod fitted;
mod history;
mod independence;
mod model;
mod parametric;
mod pool;
mod region;
mod sample;
mod stream;

use std::path::PathBuf;

use crate::Result;
use crate::input::settings::Setting;

pub(crate) use bare::read_bare;
pub(crate) use defaults::is_default;
pub(crate) use file::{ScenarioUnit, read_scenarios};
pub(crate) use fit::Fit;
pub(crate) use history::{LoadSeries, Moment, Past, Spans, Timeline, Untried};
pub(crate) use independence::{Observations, SerialCorrelation};
pub(crate) use model::ErrorModel;
pub(crate) use pool::Repeats;
pub(crate) use region::{ErrorBasis, RegionKind};
pub(crate) use sample::Provenance;
pub use sample::Scenarios;

/// What reading errors needs to know of the case.
#[derive(Debug, Default)]
pub(crate) struct Context {
    pub regions: Vec<String>,
    /// Of each region, the MW that an error of 1 stands for: its forecast or its capacity. Needed only for errors in MW.
    pub forecasts_mw: Vec<f64>,
    /// As the case states it. Without one, errors are shares and must look like shares.
    pub unit: Option<ScenarioUnit>,
    /// Of each region; empty where there is no case.
    pub kinds: Vec<RegionKind>,
    /// The case's `error_basis`.
    pub basis: ErrorBasis,
    /// Whether the case clips the errors that no farm or load could show.
    pub clip: bool,
}

impl Context {
    pub fn kind_of(&self, region: usize) -> RegionKind {
        self.kinds.get(region).copied().unwrap_or_default()
    }

    pub fn basis_of(&self, region: usize) -> ErrorBasis {
        self.basis.for_kind(self.kind_of(region))
    }

    /// Of each region.
    fn bases(&self) -> Vec<ErrorBasis> {
        (0..self.regions.len()).map(|region| self.basis_of(region)).collect()
    }
}

/// The keys of `[errors]` that hold paths.
pub(crate) const PATH_KEYS: [&str; 4] = ["file", "actual_file", "forecast_file", "weather"];

/// The path in one of those keys. Users download such data themselves, so it is often not there yet.
pub(crate) fn data_path(setting: &Setting) -> Result<PathBuf> {
    match setting.path()? {
        path if path.exists() => Ok(path),
        path => Err(setting.error(format!(
            "{} is not there; put the data there, or point `{}` at it (docs/histories.md says where to get ERCOT's)",
            path.display(),
            setting.key
        ))),
    }
}
