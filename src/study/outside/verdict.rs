//! What becomes of a function's answer, and when it has a certificate.
//!
//! Nothing is known of how the function depends on the sample, so its own complexity cannot be counted. Two
//! certificates need no such knowledge:
//!
//! - If the dispatch on the scenarios that it keeps violates none of the others, it is the optimum of the whole sample,
//!   and has that optimum's solution risk.
//! - If a dispatch violates no scenario, it violates no error within their hull, since each limit is convex in the
//!   error. So the hull's compression risk bounds its risk.

use std::time::{Duration, Instant};

use serde_json::json;

use super::Outside;
use super::worker::Message;
use crate::compression::{Enclosure, Hull, has_repeats};
use crate::dispatch::{Activity, Bill, Checker, Infeasibility, Matrix, Schedule};
use crate::study::dispatcher::{Part, Stop};
use crate::study::session::{Certified, Session, add_certificate};
use crate::study::stopwatch::Phase;
use crate::study::{Method, presentation};
use crate::{Error, Scenarios};

/// Does for a function what `Session::fill` does for a built-in method.
pub(in crate::study) fn fill(
    session: &mut Session,
    outside: &Outside,
    certified: &mut Certified,
    scenarios: &Scenarios,
) -> Result<(), Stop> {
    let name = &outside.written;
    if session.case.rules.discard_rounds > 0 {
        let reason = format!("`discard_rounds` does not apply to {name}; set it to 0, and discard in the function");
        return Err(Stop::Skipped(reason));
    }
    let whole = Part::without(scenarios, &[]);
    session.dispatcher.choose_outages(&mut whole.set())?;
    let answer = call(session, outside, scenarios, certified.solution.beta)?;
    let mut book = |phase: Phase, seconds: f64| {
        certified.solution.details.function_seconds = Some(seconds);
        session.dispatcher.stopwatch.book(phase, Duration::from_secs_f64(seconds));
        session.dispatcher.stopwatch.lap(Phase::Formulate);
    };
    match answer {
        Message::Keep { indices, seconds } => {
            book(Phase::Compress, seconds);
            on_kept(session, certified, &whole, indices)
        }
        Message::Dispatch { set_points, participation, seconds } => {
            book(Phase::Solve, seconds);
            let system = session.dispatcher.engine.model.system;
            let refuse = |why: String| Error::failure(format!("{name}: {why}"));
            let schedule = Schedule::of_arrays(system, &set_points, &participation).map_err(refuse)?;
            schedule.imbalance(system).map_or(Ok(()), |imbalance| Err(refuse(imbalance.to_string())))?;
            of_dispatch(session, certified, &whole, schedule)
        }
        Message::NoDispatch { seconds } => {
            book(Phase::Solve, seconds);
            Err(Stop::Infeasible(Infeasibility { reason: format!("{name} found no dispatch"), overloads: Vec::new() }))
        }
        Message::Fault { message } => Err(Error::failure(message).into()),
        Message::Ready {} | Message::Lines { .. } => Err(Error::failure(format!("{name} spoke out of turn")).into()),
    }
}

fn call(session: &mut Session, outside: &Outside, scenarios: &Scenarios, beta: f64) -> crate::Result<Message> {
    let (dispatcher, started) = (&mut session.dispatcher, Instant::now());
    dispatcher.engine.watch.report(Activity::InFunction);
    let mut worker = outside.function.worker(&dispatcher.engine.watch)?;
    // Only the first cell of a worker waits for Python's imports, so no cell is charged for them.
    dispatcher.stopwatch.book(Phase::Load, started.elapsed());
    dispatcher.engine.watch.deadline.iter_mut().for_each(|deadline| *deadline += started.elapsed());

    let (engine, columns) = (&dispatcher.engine, scenarios.columns());
    let mut arrays = engine.matrices();
    arrays.push(Matrix::of("errors", [scenarios.len(), columns.len()], |row, region| columns[region][row]));
    let (regions, options) = (session.case.region_names(), &outside.options);
    worker.send(json!({"regions": regions, "options": options, "seed": session.seed, "beta": beta}), &arrays);
    loop {
        match worker.hear(&engine.watch)? {
            Message::Lines { rows, outage } => {
                match engine.line_matrices(rows.as_deref(), outage, dispatcher.memory_bytes) {
                    Ok(arrays) => worker.send(json!({}), &arrays),
                    Err(error) if error.is_bad_input() => worker.send(json!({"refusal": error.to_string()}), &[]),
                    Err(error) => return Err(error),
                }
            }
            answer => {
                outside.function.take_back(worker);
                return Ok(answer);
            }
        }
    }
}

/// The kept scenarios are written out for a general solver, as those of `hull` are, so that the times compare.
fn on_kept(session: &mut Session, certified: &mut Certified, whole: &Part, kept: Vec<usize>) -> Result<(), Stop> {
    certified.solution.kept_scenarios = Some(kept.len());
    let (optimum, prices) = session.dispatcher.by_listing(&whole.only(kept.clone()))?;
    let system = session.dispatcher.engine.model.system;
    let schedule = Schedule::of(system, &optimum);
    let violated = violated_scenarios(session, &schedule, whole.whole);
    certified.solution.violated_scenarios = Some(violated.len());
    // With soft lines, a kept scenario may be violated at its price.
    if violated.iter().all(|scenario| kept.binary_search(scenario).is_ok()) {
        let before = session.dispatcher.stopwatch.seconds;
        let counted = session.fill(certified, Method::LineHull, whole.whole);
        session.dispatcher.stopwatch.rebook(before, Phase::Support);
        return counted;
    }
    presentation::add_optimum(&mut certified.solution, system, &optimum, prices);
    settle(session, certified, whole, schedule);
    Ok(())
}

fn of_dispatch(
    session: &mut Session,
    certified: &mut Certified,
    whole: &Part,
    mut schedule: Schedule,
) -> Result<(), Stop> {
    let (system, solution) = (session.dispatcher.engine.model.system, &mut certified.solution);
    schedule.cover(system, &mut whole.set());
    solution.cost = Some(schedule.cost(system));
    solution.details.flows = schedule.nominal_flows(system);
    let violated = violated_scenarios(session, &schedule, whole.whole).len();
    solution.violated_scenarios = Some(violated);
    if violated == 0
        && !session.dispatcher.has_farm_below_zero(whole)
        && let Ok(hull) = Hull::new(whole.whole, session.dispatcher.memory_bytes)
    {
        let members = hull.members().to_vec();
        certified.enclosure = Some((Box::new(hull), members));
        let repeats = has_repeats(whole.whole, usize::MAX);
        add_certificate(solution, None, certified.enclosure.as_ref(), &[], repeats, false)?;
    }
    session.dispatcher.stopwatch.lap(Phase::Support);
    settle(session, certified, whole, schedule);
    Ok(())
}

/// The indices of the scenarios in which the dispatch breaks a limit, in rising order.
fn violated_scenarios(session: &mut Session, schedule: &Schedule, scenarios: &Scenarios) -> Vec<usize> {
    let engine = &mut session.dispatcher.engine;
    let kinds = Checker::new(engine.model, schedule).check(engine, scenarios, |_, _| {});
    session.dispatcher.stopwatch.lap(Phase::Support);
    (0..kinds.len()).filter(|&scenario| kinds[scenario].any()).collect()
}

/// Overloads are billed on the whole sample, as for every other method.
fn settle(session: &mut Session, certified: &mut Certified, whole: &Part, schedule: Schedule) {
    let bill = Bill::of(&mut session.dispatcher.engine, &schedule, &mut whole.set());
    let forecast = session.dispatcher.on_forecast().map(|optimum| (optimum.cost, optimum.objective));
    session.present(certified, schedule, &bill, forecast);
}
