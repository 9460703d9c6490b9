//! A solution in words.

mod operation;

use std::fmt;

use crate::input::counted;
use crate::study::{
    Case, LineLimit, Measurement, Method, Outcome, Solution, Status, UnitDispatch, Validation, Warning,
};

/// Longer lists are cut; `--json` has them whole.
const MOST_LINES: usize = 10;
const MOST_ROWS: usize = 20;
const MOST_SCENARIOS_OF_A_LINE: usize = 8;

impl Outcome {
    /// What `scedlab solve` prints. `case` is the one that was solved.
    pub fn summary(&self, case: &Case) -> String {
        paragraphs(case, self).iter().map(|lines| lines.join("\n")).collect::<Vec<_>>().join("\n\n")
    }

    /// The notes that `case` does not have itself, and those on outages that are left out.
    pub fn new_notes(&self, case: &Case) -> Vec<String> {
        let notes = self.solution.notes.iter().filter(|note| !case.notes.contains(note));
        notes.cloned().chain(outage_notes(&self.solution)).collect()
    }
}

/// What `scedlab check` prints.
impl fmt::Display for Measurement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { cost, expected_cost, curtailed_mw, shed_mw, validation, is_drawn, .. } = self;
        let noun = if *is_drawn { "draws" } else { "scenarios" };
        writeln!(f, "Cost: {cost:.2} $/h.\nExpected cost over the {noun}: {expected_cost:.2} $/h.")?;
        if *curtailed_mw > 0.0 {
            writeln!(f, "It curtails {curtailed_mw:.2} MW at the forecast.")?;
        }
        if *shed_mw > 0.0 {
            writeln!(f, "WARNING: it sheds {shed_mw:.2} MW of load at the forecast.")?;
        }
        write!(f, "\n{}", violations(validation, noun).join("\n"))
    }
}

/// Each is a list of lines.
pub(super) fn paragraphs(case: &Case, outcome: &Outcome) -> Vec<Vec<String>> {
    let solution = &outcome.solution;
    let mut paragraphs = vec![rounds(outcome), vec![headline(case, solution)]];
    if solution.status == Status::Optimal {
        paragraphs[1].extend(costs(case, outcome));
        paragraphs.push(if case.regions.is_empty() { Vec::new() } else { certificate(case, solution) });
        paragraphs.extend(operation::paragraphs(solution));
        paragraphs.extend(solution.binding_lines.as_deref().map(binding_lines));
        paragraphs.extend(outcome.validation.as_ref().map(|found| validation(found, outcome.validates_other_errors)));
    } else {
        paragraphs[1].extend(solution.warnings.iter().map(warning));
    }
    let seconds = solution.seconds;
    paragraphs.push(vec![format!(
        "Time: {} to solve, {} to load.",
        duration(seconds.certified()),
        duration(seconds.load)
    )]);
    paragraphs.retain(|lines| !lines.is_empty());
    paragraphs
}

fn rounds(outcome: &Outcome) -> Vec<String> {
    let rows = outcome.rounds.iter().enumerate().map(|(index, round)| {
        let result = match (round.complexity, round.certified_risk, round.cost) {
            (Some(complexity), Some(risk), Some(cost)) => {
                format!("{complexity:>10}  {:>12}  {cost:>14.2}", percent(risk))
            }
            _ => format!("{:>10}", round.status.name()),
        };
        format!("{:>5}  {:>9}  {result}", index + 1, round.scenarios)
    });
    let header = "Round  Scenarios  Complexity  Risk at most      Cost ($/h)".to_owned();
    (!outcome.rounds.is_empty()).then_some(header).into_iter().chain(rows).collect()
}

fn headline(case: &Case, solution: &Solution) -> String {
    let problem = match solution.method {
        Method::Deterministic => "for the forecast alone".to_owned(),
        _ => format!("by {} on {}", solution.method_name(), counted(solution.scenarios, "scenario", "scenarios")),
    };
    let problem =
        problem + &solution.kept_scenarios.map_or(String::new(), |kept| format!(", of which it keeps {kept}"));
    let outages = solution
        .outages
        .as_ref()
        .map_or(String::new(), |all| format!(", with {}", counted(all.checked, "outage", "outages")));
    let reason = solution.reason.as_ref().map_or(String::new(), |reason| format!("\nReason: {reason}."));
    format!("{}: {} {problem}{outages}.{reason}", case.name, solution.status.name())
}

fn costs(case: &Case, outcome: &Outcome) -> Vec<String> {
    let solution = &outcome.solution;
    let premium = outcome.uncertainty_objective().filter(|_| solution.method != Method::Deterministic);
    // Adding 0 turns a rounded −0 into 0.
    let premium = premium
        .map(|cost| (100.0 * cost).round() / 100.0 + 0.0)
        .map_or(String::new(), |cost| format!(", of which uncertainty costs {cost:.2}"));
    let parts = [solution.objective, solution.cost, solution.reserve_cost, solution.penalty_cost];
    let [objective, cost, reserves, penalties] = parts.map(Option::unwrap_or_default);
    let cost = match case.rules.has_prices() {
        true => format!(
            "Objective: {objective:.2} $/h{premium}.\n  generation {cost:.2}, reserves {reserves:.2}, penalties {penalties:.2}"
        ),
        false => format!("Cost: {cost:.2} $/h{premium}."),
    };
    let prices = outcome.price_range().map(|[least, _, most]| format!("Prices: {least:.2} to {most:.2} $/MWh."));
    let is_lopsided = outcome.uncertainty_objective().is_some_and(|cost| cost < -0.005) && !case.rules.has_prices();
    let why = "The errors lie to one side of the forecast, so the flows at the forecast itself may pass their limits.";
    let of_what = if case.rules.has_prices() { " of generation" } else { "" };
    let expected =
        solution.expected_cost.map(|cost| format!("Expected cost{of_what} over the scenarios: {cost:.2} $/h."));
    let warnings = solution.warnings.iter().filter(|warning| !warning.kind.doubts_certificate()).map(warning);
    let lines = [cost].into_iter().chain(is_lopsided.then(|| why.to_owned()));
    lines.chain(expected).chain(warnings).chain(prices).collect()
}

fn warning(warning: &Warning) -> String {
    format!("WARNING: {warning}.")
}

fn certificate(case: &Case, solution: &Solution) -> Vec<String> {
    let Some(upper) = solution.certified_risk() else {
        let why = match solution.violated_scenarios {
            None => format!("`{}` gives none", solution.method),
            Some(0) => "no scenario violates the dispatch, but their hull cannot be used".to_owned(),
            Some(count) => format!("the dispatch breaks a limit in {count} of its own scenarios"),
        };
        return vec![format!("No certificate: {why}. Measure its risk with --validate.")];
    };
    let range = |[lower, upper]: [f64; 2]| match lower {
        0.0 => format!("at most {}", percent(upper)),
        _ => format!("between {} and {}", percent(lower), percent(upper)),
    };
    let limits = match case.rules.reserve_price {
        Some(_) => "line, unit, ramp or reserve limit",
        None => "line, unit or ramp limit",
    };
    let mut lines = vec![format!(
        "Certified with {} confidence: the chance that a new {} error breaks a {limits} is {}.",
        confidence(solution.beta),
        case.subject(),
        range(solution.solution_risk.unwrap_or([0.0, upper]))
    )];
    lines.extend(solution.warnings.iter().filter(|warning| warning.kind.doubts_certificate()).map(warning));
    if let Some(distinct) = solution.distinct_scenarios.filter(|&distinct| distinct < solution.scenarios) {
        let records = counted(distinct, "distinct record", "distinct records");
        lines.push(format!("It rests on {records}: one that is there twice counts once."));
    }
    let overloading = solution.overloading_scenarios.as_deref().unwrap_or_default();
    lines.extend(solution.support.as_ref().map(|support| {
        let costly =
            solution.cost_support.as_ref().map(|costly| format!(", {} of them raising the cost", costly.len()));
        match support.len() {
            0 if !overloading.is_empty() => "No scenario is support without overloading a line.".to_owned(),
            0 => "No scenario shapes the dispatch.".to_owned(),
            count => format!(
                "Support: {} ({}){}.",
                counted(count, "scenario", "scenarios"),
                listed(support),
                costly.unwrap_or_default()
            ),
        }
    }));
    if !overloading.is_empty() {
        let scenarios = counted(overloading.len(), "scenario", "scenarios");
        lines.push(format!("Overloading a line, and counted in the bound: {scenarios} ({}).", listed(overloading)));
    }
    lines.extend(solution.compression_complexity.zip(solution.compression_risk).map(|(complexity, risk)| {
        let fixed_by = counted(complexity, "scenario", "scenarios");
        let set = if solution.method == Method::Box { "box" } else { "hull" };
        format!("The {set} is fixed by {fixed_by}; the chance of an error outside it is {}.", range(risk))
    }));
    if let Some(discarded) = solution.discarded.as_ref().filter(|_| case.rules.discard_rounds > 0) {
        lines.push(format!(
            "Discarded, and counted in the bound: {} ({}).",
            counted(discarded.len(), "scenario", "scenarios"),
            listed(discarded)
        ));
    }
    if solution.repeated_scenarios == Some(true) {
        lines.push("Some scenarios repeat, so there is no lower bound.".to_owned());
    } else if solution.complexity_is_bound == Some(true) {
        lines.push(
            "Counting support ran out of steps, so some of these may be idle, and there is no lower bound.".to_owned(),
        );
    } else if solution.degenerate == Some(true) {
        lines.push(
            "The sample is degenerate (part of the support could be swapped), so there is no lower bound.".to_owned(),
        );
    }
    lines
}

fn binding_lines(limits: &[LineLimit]) -> Vec<String> {
    let describe = |limit: &LineLimit| {
        let price = limit.shadow_price.unwrap_or_default();
        format!("{}{}: {price:.2} $/MWh", line_name(limit), in_scenarios(&limit.scenarios))
    };
    let title = if limits.is_empty() { "No line binds." } else { "Binding lines, with their shadow prices:" };
    titled(title.to_owned(), limits.iter().map(describe))
}

fn line_name(LineLimit { row, from_bus, to_bus, rating_mw, outage, .. }: &LineLimit) -> String {
    let outage = outage.map_or(String::new(), |row| format!(" after the outage of branch {row}"));
    format!("branch {row} (bus {from_bus} to {to_bus}) at {rating_mw:.1} MW{outage}")
}

fn in_scenarios(rows: &[usize]) -> String {
    match rows.len() {
        0 => String::new(),
        1 => format!(" in scenario {}", rows[0]),
        2..=MOST_SCENARIOS_OF_A_LINE => format!(" in scenarios {}", listed(rows)),
        count => format!(" in {count} scenarios"),
    }
}

/// The first items below a title.
fn titled(title: String, items: impl ExactSizeIterator<Item = String>) -> Vec<String> {
    let rest = (items.len() > MOST_LINES).then(|| format!("and {} more", items.len() - MOST_LINES));
    [title].into_iter().chain(items.take(MOST_LINES).chain(rest).map(|item| format!("  {item}"))).collect()
}

/// `noun` says what was checked.
fn violations(found: &Validation, noun: &str) -> Vec<String> {
    let [lower, upper] = found.violation_interval.map(percent);
    let [lines, units, ramps] =
        [found.line_violation_rate, found.unit_violation_rate, found.ramp_violation_rate].map(percent);
    let reserves = found.reserve_violation_rate.map_or(String::new(), |rate| format!(", reserves {}", percent(rate)));
    let mut text = vec![
        format!(
            "Of {} {noun}, {} break a limit (95 % interval: {lower} to {upper}).",
            found.samples,
            percent(found.violation_rate)
        ),
        format!("  lines {lines}, unit limits {units}, ramps {ramps}{reserves}"),
    ];
    text.extend(found.most_violated_lines.iter().map(|line| format!("  {}: {}", line.name, percent(line.rate))));
    text
}

fn validation(found: &Validation, is_of_other_errors: bool) -> Vec<String> {
    let mut text = violations(found, "fresh draws");
    text.extend(found.escape_rate.map(|rate| format!("{} fall outside the compressed set.", percent(rate))));
    if found.contradicts_certificate == Some(true) {
        text.push("WARNING: this contradicts the certificate beyond sampling error.".to_owned());
    }
    if is_of_other_errors {
        text.push("These draws come from the case's [errors], which may differ from those of the file.".to_owned());
    }
    text
}

/// The table of all units.
pub(crate) fn units(units: &[UnitDispatch]) -> String {
    let reserves = |unit: &UnitDispatch| unit.reserve_up_mw.zip(unit.reserve_down_mw);
    let more = if units.iter().any(|unit| reserves(unit).is_some()) { "    Up (MW)  Down (MW)" } else { "" };
    let row = |unit: &UnitDispatch| {
        let reserves = reserves(unit).map_or(String::new(), |(up, down)| format!("{up:>11.2}{down:>11.2}"));
        format!("\n{:>6}{:>9}{:>16.2}{:>15.4}{reserves}", unit.row, unit.bus, unit.dispatch_mw, unit.participation)
    };
    format!("  Unit      Bus  Set-point (MW)  Participation{more}{}", units.iter().map(row).collect::<String>())
}

fn outage_notes(solution: &Solution) -> Vec<String> {
    let Some(outages) = &solution.outages else { return Vec::new() };
    let lists = [
        (&outages.splitting, "skipped, as each splits the grid"),
        (&outages.dropped, "dropped, as no dispatch survives them"),
    ];
    let note = |(rows, why): (&Vec<usize>, &str)| {
        format!("{} {why}: branch {}", counted(rows.len(), "outage", "outages"), listed(rows))
    };
    lists.into_iter().filter(|(rows, _)| !rows.is_empty()).map(note).collect()
}

fn listed(rows: &[usize]) -> String {
    let shown: Vec<String> = rows.iter().take(MOST_ROWS).map(usize::to_string).collect();
    let rest = if rows.len() > MOST_ROWS {
        format!(" and {} more, listed by --json", rows.len() - MOST_ROWS)
    } else {
        String::new()
    };
    shown.join(", ") + &rest
}

/// With three significant digits.
pub(crate) fn percent(share: f64) -> String {
    // A share that rounds up to the next power of ten has the digits of that.
    let decimals = if share > 0.0 { (-(1.0005 * share).log10().floor()).clamp(0.0, 12.0) as usize } else { 0 };
    format!("{:.decimals$} %", 100.0 * share)
}

pub(crate) fn confidence(beta: f64) -> String {
    if beta < 1e-6 {
        return format!("1 − {beta:e}");
    }
    format!("{} %", format!("{:.8}", 100.0 - 100.0 * beta).trim_end_matches('0').trim_end_matches('.'))
}

fn duration(seconds: f64) -> String {
    if seconds < 1.0 { format!("{:.1} ms", 1e3 * seconds) } else { format!("{seconds:.2} s") }
}
