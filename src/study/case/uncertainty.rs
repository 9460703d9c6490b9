//! What a region's relative error means in MW.

use std::borrow::Cow;

use super::{Case, Farm, Region};
use crate::Scenarios;
use crate::dispatch::{FarmOutput, Source, Uncertainty};
use crate::scenarios::{Context, ErrorBasis, Observations, RegionKind, ScenarioUnit, SerialCorrelation};

impl Case {
    pub(crate) fn uncertainty(&self) -> Uncertainty {
        let regions = self.regions.iter().map(|region| self.sources(region).collect()).collect();
        Uncertainty { regions, subject: self.subject() }
    }

    /// What messages call an error. It is a "wind" error only if every region is one of wind.
    pub(crate) fn subject(&self) -> &'static str {
        let first = self.regions.first().map(|region| region.kind);
        first.filter(|&kind| self.regions.iter().all(|region| region.kind == kind)).map_or("forecast", RegionKind::name)
    }

    pub(crate) fn sources(&self, region: &Region) -> impl Iterator<Item = Source> {
        let farm = |farm: &Farm| Source {
            bus: farm.bus,
            error_mw: if self.error_basis == ErrorBasis::Capacity { farm.capacity_mw } else { farm.forecast_mw },
            farm: Some(FarmOutput { forecast_mw: farm.forecast_mw, capacity_mw: farm.capacity_mw }),
        };
        let load = |&bus: &usize| Source { bus, error_mw: -self.load_mw(bus), farm: None };
        region.farms.iter().map(farm).chain(region.load_buses.iter().map(load))
    }

    /// The forecast load of a bus.
    pub(crate) fn load_mw(&self, bus: usize) -> f64 {
        self.grid.buses[bus].load_mw * self.rules.load_scale
    }

    /// The MW that a relative error of 1 adds to the total error. That of a load region is negative.
    pub(crate) fn error_mw(&self, region: &Region) -> f64 {
        self.sources(region).map(|source| source.error_mw).sum()
    }

    pub(crate) fn serial_correlation(&self, observations: &Observations) -> Option<SerialCorrelation> {
        observations.serial_correlation(&self.regions.iter().map(|region| self.error_mw(region)).collect::<Vec<_>>())
    }

    /// The relative errors at which a region's output is 0, and at which it is the capacity. A load has no capacity.
    pub(crate) fn possible_errors(&self, region: &Region) -> [f64; 2] {
        match self.error_mw(region) {
            _ if region.kind == RegionKind::Load => [-1.0, f64::INFINITY],
            0.0 => [f64::NEG_INFINITY, f64::INFINITY],
            mw => [-region.forecast_mw() / mw, (region.capacity_mw() - region.forecast_mw()) / mw],
        }
    }

    /// The errors as the dispatch meets them.
    pub(crate) fn clipped<'s>(&self, scenarios: &'s Scenarios) -> Cow<'s, Scenarios> {
        if !self.clip || scenarios.columns().len() != self.regions.len() {
            return Cow::Borrowed(scenarios);
        }
        Cow::Owned(scenarios.clamped(self.regions.iter().map(|region| self.possible_errors(region))))
    }

    /// The same for errors that are not needed as they were.
    pub(crate) fn clip(&self, scenarios: Scenarios) -> Scenarios {
        if self.clip { self.clipped(&scenarios).into_owned() } else { scenarios }
    }

    /// What the readers of errors need to know.
    pub(crate) fn context(&self) -> Context {
        let unit = self.scenario_unit;
        let in_megawatts = self.regions.iter().filter(|_| unit == Some(ScenarioUnit::Megawatt));
        // An error of a load is positive where there is more load.
        let basis_mw =
            |region: &Region| if region.kind == RegionKind::Load { -1.0 } else { 1.0 } * self.error_mw(region);
        Context {
            regions: self.region_names(),
            forecasts_mw: in_megawatts.map(basis_mw).collect(),
            unit,
            kinds: self.regions.iter().map(|region| region.kind).collect(),
            basis: self.error_basis,
            clip: self.clip,
        }
    }
}
