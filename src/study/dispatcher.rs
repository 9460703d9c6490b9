//! One solve of one sample by each method.

use super::Method;
use super::stopwatch::{Phase, Stopwatch};
use crate::compression::{BoundingBox, Enclosure, Hull, HullError, MOST_DIMENSIONS, Moments};
use crate::dispatch::{
    self, Activity, BoxSet, Dropped, Effort, Ellipsoid, Engine, ErrorSet, Infeasibility, Listing, Optimum, Prices,
    SampleSet, Solved, Source, Support, TooLarge, VIOLATION, Verdict,
};
use crate::vector::extent;
use crate::{Error, Scenarios};
use std::borrow::Cow;

/// Why an attempt gives no dispatch.
pub(super) enum Stop {
    Infeasible(Infeasibility),
    Skipped(String),
    Error(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

pub(super) struct Attempt {
    pub optimum: Optimum,
    pub prices: Prices,
    pub support: Option<Support>,
    /// The hull or the box, and the indices in the whole sample of the scenarios that fix it.
    pub enclosure: Option<(Box<dyn Enclosure>, Vec<usize>)>,
}

/// The scenarios in the problem: all of a sample, or those left after discarding.
pub(super) struct Part<'a> {
    pub whole: &'a Scenarios,
    kept: Option<Vec<usize>>,
}

impl<'a> Part<'a> {
    /// `discarded` is sorted.
    pub fn without(whole: &'a Scenarios, discarded: &[usize]) -> Self {
        let kept = (0..whole.len()).filter(|index| discarded.binary_search(index).is_err());
        Self { whole, kept: (!discarded.is_empty()).then(|| kept.collect()) }
    }

    /// `kept` is sorted.
    pub fn only(&self, kept: Vec<usize>) -> Self {
        Self { whole: self.whole, kept: Some(kept) }
    }

    fn scenarios(&self) -> Cow<'_, Scenarios> {
        self.kept.as_ref().map_or(Cow::Borrowed(self.whole), |kept| Cow::Owned(self.whole.select(kept)))
    }

    pub fn set(&self) -> SampleSet<'_> {
        self.kept.as_ref().map_or_else(|| SampleSet::new(self.whole), |kept| SampleSet::part(self.whole, kept.clone()))
    }

    fn enclosed_by(&self, enclosure: impl Enclosure + 'static) -> Option<(Box<dyn Enclosure>, Vec<usize>)> {
        let in_whole = |&index: &usize| self.kept.as_ref().map_or(index, |kept| kept[index]);
        let members = enclosure.members().iter().map(in_whole).collect();
        Some((Box::new(enclosure), members))
    }
}

/// Keeps the factorisation, the PTDFs and the last optimum from one solve to the next.
pub(super) struct Dispatcher<'a> {
    pub engine: Engine<'a>,
    pub stopwatch: Stopwatch,
    /// What a hull or an explicit model may take.
    pub memory_bytes: u64,
    /// Of the last explicit model.
    pub key_lines: Option<usize>,
    /// The outages left out for the present sample, once they have been looked for.
    pub dropped: Option<Dropped>,
    last: Option<Optimum>,
    /// The optimum for the forecast alone, if it has been looked for under the present outages.
    forecast: Option<Option<Optimum>>,
}

impl<'a> Dispatcher<'a> {
    pub fn new(engine: Engine<'a>, stopwatch: Stopwatch, memory_bytes: u64) -> Self {
        Self { engine, stopwatch, memory_bytes, key_lines: None, dropped: None, last: None, forecast: None }
    }

    pub fn attempt(&mut self, method: Method, part: &Part) -> Result<Attempt, Stop> {
        self.engine.watch.report(Activity::Compressing);
        if matches!(method, Method::Hull | Method::Box) {
            self.check_enclosing(method, part)?;
        }
        match method {
            Method::None => self.exactly(part, Some(&part.scenarios())),
            Method::Hull => self.by_hull(part),
            Method::Box => self.by_box(part),
            Method::LineHull => self.exactly(part, None),
            Method::Deterministic => self.uncertified(&mut BoxSet::no_error(self.engine.model.system)),
            Method::Gaussian => self.by_moments(part),
            Method::Outside => Err(Error::input("name your own method in a `Request`, as FILE.py:FUNCTION").into()),
        }
    }

    /// It is only for comparison and for a start, so a solve that fails here counts as no dispatch.
    pub fn on_forecast(&mut self) -> Option<&Optimum> {
        self.forecast.get_or_insert_with(|| self.engine.on_forecast(self.last.as_ref()).ok().flatten()).as_ref()
    }

    /// A hull or a box stands for the scenarios within it only if those can add nothing.
    fn check_enclosing(&self, method: Method, part: &Part) -> Result<(), Stop> {
        let system = self.engine.model.system;
        if system.rules.overload_price.is_some() {
            return Err(Stop::Skipped(format!(
                "`{method}` cannot take `overload_price`, because the scenarios inside the {method} pay for their \
                 overloads too; {INSTEAD}"
            )));
        } else if self.has_farm_below_zero(part) {
            return Err(Stop::Skipped(format!(
                "`{method}` cannot take `curtailment_price` where an error takes a farm below 0 MW; set clip = true, or \
                 {INSTEAD}"
            )));
        }
        Ok(())
    }

    /// Whether a scenario takes a farm that can be curtailed below 0 MW. The limit on its curtailment has a kink there,
    /// and is then not convex in the error.
    pub fn has_farm_below_zero(&self, part: &Part) -> bool {
        let system = self.engine.model.system;
        if system.rules.curtailment_price.is_none() {
            return false;
        }
        let least: Vec<f64> = part.scenarios().columns().iter().map(|column| extent(column)[0]).collect();
        let output =
            |(region, source): (usize, &Source)| Some(source.farm?.forecast_mw + source.error_mw * least[region]);
        system.uncertainty.sources().filter_map(output).any(|mw| mw < -VIOLATION)
    }

    /// With rows written for the `listed` scenarios, or else with rows added as they are violated.
    fn exactly(&mut self, part: &Part, listed: Option<&Scenarios>) -> Result<Attempt, Stop> {
        let mut set = part.set();
        self.stopwatch.lap(Phase::Compress);
        let solved = match listed {
            Some(listed) => self.explicitly(&Listing::Scenarios(listed), &mut set)?,
            None => self.lazily(&mut set)?,
        };
        let prices = self.prices(&solved.optimum, &set);
        let support = dispatch::count_support(&self.engine, &solved, set, part.whole);
        self.stopwatch.lap(Phase::Support);
        Ok(Attempt { optimum: solved.optimum, prices, support: Some(support?), enclosure: None })
    }

    /// With rows written for all scenarios of `part`, and no count of support.
    pub fn by_listing(&mut self, part: &Part) -> Result<(Optimum, Prices), Stop> {
        let mut set = part.set();
        let optimum = self.explicitly(&Listing::Scenarios(&part.scenarios()), &mut set)?.optimum;
        let prices = self.prices(&optimum, &set);
        Ok((optimum, prices))
    }

    fn by_hull(&mut self, part: &Part) -> Result<Attempt, Stop> {
        let scenarios = part.scenarios();
        let hull = Hull::new(&scenarios, self.memory_bytes).map_err(|error| match error {
            HullError::TooManyDimensions(rank) => Stop::Skipped(format!(
                "the scenarios span {rank} dimensions and `hull` is practical up to {MOST_DIMENSIONS}; {INSTEAD}"
            )),
            HullError::TooLarge(bytes) => self.too_large("hull", bytes),
            HullError::Qhull(message) => Error::failure(format!("Qhull failed: {message}; {INSTEAD}")).into(),
        })?;
        let attempt = self.exactly(part, Some(&scenarios.select(hull.members())))?;
        Ok(Attempt { enclosure: part.enclosed_by(hull), ..attempt })
    }

    fn by_box(&mut self, part: &Part) -> Result<Attempt, Stop> {
        let bounds = BoundingBox::new(&part.scenarios());
        self.stopwatch.lap(Phase::Compress);
        let set = BoxSet::new(&bounds.ranges);
        let optimum = self.explicitly(&Listing::Box(&set), &mut set.clone())?.optimum;
        Ok(Attempt { prices: self.prices(&optimum, &set), optimum, support: None, enclosure: part.enclosed_by(bounds) })
    }

    fn by_moments(&mut self, part: &Part) -> Result<Attempt, Stop> {
        let risk = self.engine.model.system.rules.gaussian_risk;
        let deviations = std::f64::consts::SQRT_2 * statrs::function::erf::erfc_inv(2.0 * risk);
        let mut set = Ellipsoid::new(self.engine.model.system, Moments::new(&part.scenarios()), deviations);
        self.stopwatch.lap(Phase::Compress);
        self.uncertified(&mut set)
    }

    fn uncertified(&mut self, set: &mut dyn ErrorSet) -> Result<Attempt, Stop> {
        let optimum = self.lazily(set)?.optimum;
        Ok(Attempt { prices: self.prices(&optimum, set), optimum, support: None, enclosure: None })
    }

    fn prices(&mut self, optimum: &Optimum, set: &dyn ErrorSet) -> Prices {
        let prices = dispatch::lmps(self.engine.model, optimum, set);
        self.stopwatch.lap(Phase::Solve);
        prices
    }

    fn lazily(&mut self, set: &mut dyn ErrorSet) -> Result<Solved<'a>, Stop> {
        self.choose_outages(set)?;
        // It is needed anyway, and from there the problem with errors takes several times fewer steps.
        if self.last.is_none() && !set.is_forecast() {
            self.last = self.on_forecast().cloned();
        }
        let verdict = self.engine.optimise(set, self.last.as_ref());
        self.conclude(verdict?, set)
    }

    fn explicitly(&mut self, listing: &Listing, set: &mut dyn ErrorSet) -> Result<Solved<'a>, Stop> {
        self.choose_outages(set)?;
        let mut effort = Effort::default();
        let ended = dispatch::solve_explicitly(&mut self.engine, listing, set, self.memory_bytes, &mut effort);
        self.stopwatch.book(Phase::Formulate, effort.formulating);
        self.key_lines = Some(effort.key_lines);
        let verdict = ended?.map_err(|TooLarge(bytes)| self.too_large("explicit model", bytes))?;
        self.conclude(verdict, set)
    }

    /// Once for each sample, before any of it is discarded.
    pub fn choose_outages(&mut self, set: &mut dyn ErrorSet) -> Result<(), Stop> {
        if self.engine.model.system.rules.drop_unsurvivable && self.dropped.is_none() {
            let (dropped, start) = dispatch::drop_unsurvivable(&mut self.engine, set)?;
            (self.dropped, self.last, self.forecast) = (Some(dropped), start, None);
            self.stopwatch.lap(Phase::Formulate);
        }
        Ok(())
    }

    fn conclude(&mut self, verdict: Verdict<'a>, set: &mut dyn ErrorSet) -> Result<Solved<'a>, Stop> {
        let ended = match verdict {
            Verdict::Optimal(solved) => {
                self.engine.check_bounded(&solved.optimum)?;
                self.last = Some(solved.optimum.clone());
                Ok(*solved)
            }
            Verdict::Infeasible(conflict) => {
                Err(Stop::Infeasible(dispatch::diagnose(&mut self.engine, set, &conflict)))
            }
        };
        self.stopwatch.lap(Phase::Solve);
        ended
    }

    fn too_large(&self, what: &str, bytes: u64) -> Stop {
        let [needed, allowed] = [bytes, self.memory_bytes].map(|bytes| bytes as f64 / 1e9);
        Stop::Skipped(format!(
            "the {what} needs about {needed:.1} GB of memory and {allowed:.1} GB are at hand; {INSTEAD}"
        ))
    }
}

const INSTEAD: &str = "use `line-hull`, which is exact at any size";
