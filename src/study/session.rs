//! A case made ready for solving, and a sample made into a certified dispatch.

use super::dispatcher::{Attempt, Dispatcher, Part, Stop};
use super::outside::{self, Outside};
use super::solution::{OutageSummary, Solution, Status};
use super::stopwatch::{Phase, Stopwatch};
use super::{Case, Method, presentation};
use crate::compression::{Enclosure, has_repeats};
use crate::dispatch::{
    Bill, BoxSet, Engine, ErrorSet, Model, Optimum, Outages, Schedule, Support, Watch, build_system,
};
use crate::{Error, Result, Scenarios, risk, threads};

/// A distribution repeats itself only where it has an atom, as with `sd = 0`, and this many draws show that.
const FIRST_DRAWS: usize = 20_000;

/// Certifies any number of samples of one case.
pub(super) struct Session<'a> {
    pub case: &'a Case,
    pub dispatcher: Dispatcher<'a>,
    /// Whether the scenarios come from a distribution, and not from records.
    pub draws_from_formula: bool,
    /// What [`Method::Outside`] stands for.
    pub outside: Option<Outside>,
    /// For that method's own random numbers.
    pub seed: u32,
}

/// A solution, and what validating it needs.
pub(super) struct Certified {
    pub solution: Solution,
    pub schedule: Option<Schedule>,
    pub enclosure: Option<(Box<dyn Enclosure>, Vec<usize>)>,
}

impl From<Solution> for Certified {
    fn from(solution: Solution) -> Self {
        Self { solution, schedule: None, enclosure: None }
    }
}

impl Session<'_> {
    pub fn with<T>(
        case: &Case,
        watch: Watch,
        memory_bytes: u64,
        work: impl FnOnce(&mut Session) -> Result<T>,
    ) -> Result<T> {
        let mut stopwatch = Stopwatch::start();
        let system = build_system(&case.grid, &case.units, case.uncertainty(), &case.rules)?;
        let model = Model::new(&system);
        let engine = Engine::new(&model, watch)?;
        stopwatch.lap(Phase::Formulate);
        work(&mut Session {
            case,
            dispatcher: Dispatcher::new(engine, stopwatch, memory_bytes),
            draws_from_formula: false,
            outside: None,
            seed: 0,
        })
    }

    fn lap(&mut self, phase: Phase) {
        self.dispatcher.stopwatch.lap(phase);
    }

    pub fn certify(&mut self, scenarios: &Scenarios, method: Method, beta: f64) -> Result<Certified> {
        risk::check_beta(beta)?;
        let (regions, found) = (self.case.regions.len(), scenarios.columns().len());
        let method = if regions == 0 { Method::Deterministic } else { method };
        if method != Method::Deterministic && (found != regions || scenarios.is_empty()) {
            return Err(Error::input(format!(
                "{}: give at least one scenario with {regions} regions; there are {} with {found}",
                self.case.name,
                scenarios.len()
            )));
        }
        let outside = self.outside.clone().filter(|_| method == Method::Outside);
        let function = outside.as_ref().map(|outside| outside.written.clone());
        let mut certified =
            Certified::from(Solution { method, function, scenarios: scenarios.len(), beta, ..Solution::default() });
        self.dispatcher.dropped = None;
        let clipped = &self.case.clipped(scenarios);
        let ended = match &outside {
            Some(outside) => outside::fill(self, outside, &mut certified, clipped),
            None => self.fill(&mut certified, method, clipped),
        };
        self.dispatcher.engine.watch.monitor.check_stop()?;
        let solution = &mut certified.solution;
        (solution.status, solution.reason) = match ended {
            Ok(()) => (Status::Optimal, None),
            Err(Stop::Infeasible(infeasibility)) => {
                solution.overloaded_lines =
                    Some(presentation::overloaded_lines(self.dispatcher.engine.model.system, &infeasibility));
                (Status::Infeasible, Some(infeasibility.reason))
            }
            Err(Stop::Skipped(reason)) => (Status::Skipped, Some(reason)),
            Err(Stop::Error(error)) if error.is_bad_input() => return Err(error),
            Err(Stop::Error(error)) => (Status::Failed, Some(error.to_string())),
        };
        solution.outages = (self.case.rules.outages != Outages::Listed(Vec::new())).then(|| OutageSummary {
            checked: self.dispatcher.engine.outages(),
            splitting: presentation::rows(self.dispatcher.engine.splitting_outages()),
            dropped: presentation::rows(self.dispatcher.dropped.iter().flat_map(|dropped| &dropped.outages)),
        });
        solution.details.key_lines = self.dispatcher.key_lines;
        self.lap(Phase::Solve);
        solution.seconds = self.dispatcher.stopwatch.seconds;
        Ok(certified)
    }

    /// Solves by a built-in method, and writes the dispatch and its certificate into `certified`.
    pub fn fill(
        &mut self,
        certified: &mut Certified,
        method: Method,
        scenarios: &Scenarios,
    ) -> std::result::Result<(), Stop> {
        let solution = &mut certified.solution;
        let looked_at = if self.draws_from_formula { FIRST_DRAWS } else { usize::MAX };
        let look_for_repeats = || method.certifies() && has_repeats(scenarios, looked_at);
        let threads = threads::for_sample(scenarios.len());
        let (repeats, solved) = threads::beside(threads, look_for_repeats, || self.discarding(method, scenarios));
        self.lap(Phase::Support);
        let (mut attempt, discarded) = solved?;
        let costs = |optimum: &Optimum| (optimum.cost, optimum.objective);
        let forecast = match method {
            Method::Deterministic => Some(costs(&attempt.optimum)),
            _ => self.dispatcher.on_forecast().map(costs),
        };
        self.lap(Phase::Solve);
        if method.certifies() {
            let witnesses = self.dispatcher.dropped.iter().flat_map(|dropped| &dropped.witnesses);
            if let Some(support) = &mut attempt.support {
                support.sufficient.extend(witnesses.filter(|witness| !discarded.contains(witness)));
                support.sufficient.sort_unstable();
                support.sufficient.dedup();
            }
            let has_witnesses = self.dispatcher.dropped.as_ref().is_some_and(|dropped| !dropped.witnesses.is_empty());
            let (support, enclosure) = (attempt.support.as_ref(), attempt.enclosure.as_ref());
            add_certificate(solution, support, enclosure, &discarded, repeats, has_witnesses)?;
            self.lap(Phase::Support);
        }
        let system = self.dispatcher.engine.model.system;
        let (schedule, bill) = self.settle(&attempt.optimum, method, &Part::without(scenarios, &discarded));
        presentation::add_optimum(solution, system, &attempt.optimum, attempt.prices);
        certified.enclosure = attempt.enclosure;
        self.present(certified, schedule, &bill, forecast);
        Ok(())
    }

    /// The solution has its cost already. `forecast` holds the cost and the objective for the forecast alone.
    pub fn present(&self, certified: &mut Certified, schedule: Schedule, bill: &Bill, forecast: Option<(f64, f64)>) {
        let (solution, system) = (&mut certified.solution, self.dispatcher.engine.model.system);
        presentation::add_schedule(solution, self.case, system, &schedule);
        presentation::add_bill(solution, system, bill);
        (solution.deterministic_cost, solution.deterministic_objective) = forecast.unzip();
        solution.uncertainty_cost = solution.cost.zip(solution.deterministic_cost).map(|(cost, alone)| cost - alone);
        certified.schedule = Some(schedule);
    }

    /// What the units are told, and what that costs on the scenarios. A method that did not plan for those pays for
    /// them all the same.
    fn settle(&mut self, optimum: &Optimum, method: Method, part: &Part) -> (Schedule, Bill) {
        let engine = &mut self.dispatcher.engine;
        let (system, mut schedule) = (engine.model.system, Schedule::of(engine.model.system, optimum));
        let is_deterministic = method == Method::Deterministic;
        let has_sample = !part.whole.is_empty() && part.whole.columns().len() == self.case.regions.len();
        let is_needed =
            system.rules.overload_price.is_some() || (is_deterministic && system.rules.reserve_price.is_some());
        let set: &mut dyn ErrorSet =
            if has_sample && is_needed { &mut part.set() } else { &mut BoxSet::no_error(system) };
        if is_deterministic {
            schedule.share_by_capacity(system);
            schedule.cover(system, set);
        }
        let bill = Bill::of(engine, &schedule, set);
        (schedule, bill)
    }

    /// Solves, then removes all decisive scenarios and solves again, `discard_rounds` times.
    fn discarding(&mut self, method: Method, whole: &Scenarios) -> std::result::Result<(Attempt, Vec<usize>), Stop> {
        let mut attempt = self.dispatcher.attempt(method, &Part::without(whole, &[]))?;
        let mut discarded: Vec<usize> = Vec::new();
        for _ in 0..self.case.rules.discard_rounds {
            let decisive = match (&attempt.support, &attempt.enclosure) {
                (Some(support), _) => support.decisive(),
                (None, Some((_, faces))) => faces.clone(),
                (None, None) => Vec::new(),
            };
            if decisive.is_empty() || discarded.len() + decisive.len() == whole.len() {
                break;
            }
            discarded.extend(decisive);
            discarded.sort_unstable();
            attempt = self.dispatcher.attempt(method, &Part::without(whole, &discarded))?;
        }
        Ok((attempt, discarded))
    }
}

pub(super) fn add_certificate(
    solution: &mut Solution,
    support: Option<&Support>,
    enclosure: Option<&(Box<dyn Enclosure>, Vec<usize>)>,
    discarded: &[usize],
    repeats: bool,
    has_witnesses: bool,
) -> Result<()> {
    // The lower bounds need distinct scenarios, all of them kept.
    let is_one_sided = repeats || !discarded.is_empty();
    let mut risk = |decisive: usize, is_one_sided: bool| -> Result<_> {
        let complexity = decisive + discarded.len();
        let bounds = risk::bounds(solution.scenarios, complexity, solution.beta)?;
        solution.details.bounds = Some(bounds);
        Ok((Some(complexity), Some([if is_one_sided { 0.0 } else { bounds.lower }, bounds.upper])))
    };
    if let Some((enclosure, members)) = enclosure {
        (solution.compression_complexity, solution.compression_risk) =
            risk(members.len(), is_one_sided || enclosure.has_ties())?;
    }
    if let Some(support) = support {
        (solution.solution_complexity, solution.solution_risk) =
            risk(support.decisive().len(), is_one_sided || has_witnesses || support.is_degenerate())?;
        solution.support = Some(presentation::rows(&support.sufficient));
        let is_counted = !support.is_bound;
        solution.cost_support = is_counted.then(|| presentation::rows(&support.by_cost));
        solution.degenerate = is_counted.then(|| support.is_degenerate());
        solution.complexity_is_bound = Some(support.is_bound);
        solution.details.support_count = is_counted.then_some(support.strict.len());
    }
    solution.repeated_scenarios = Some(repeats);
    solution.discarded = Some(presentation::rows(discarded));
    Ok(())
}
