//! One dispatch on one page.

mod charts;

use super::figure::chart::Chart;
use super::figure::page::Page;
use super::markup::{alert, document, escape, figure, overrides, paragraph, section, table};
use super::numbers::{fixed, significant};
use crate::dispatch::Loading;
use crate::study::{Case, Holder, Outcome, Overview, Solution};
use crate::vector::short_dot;
use crate::{Result, Scenarios};

/// So many lines, units and buses are listed.
const LISTED: usize = 12;
/// With more regions, the table of scenarios has only their total.
const MOST_REGIONS: usize = 8;

impl Outcome {
    /// The HTML page of `scedlab solve --report`. `case` is the one that was solved, and `overrides` are shown on it.
    pub fn page(&self, case: &Case, overrides: &[String]) -> Result<String> {
        dispatch_page(case, self, overrides)
    }
}

fn dispatch_page(case: &Case, outcome: &Outcome, changes: &[String]) -> Result<String> {
    let solution = &outcome.solution;
    let warnings: Vec<String> = solution.warnings.iter().map(ToString::to_string).collect();
    let mut html = alert("warning", "Warnings", &warnings) + &overrides("case", changes);
    html.extend(super::summary::paragraphs(case, outcome).iter().map(|lines| in_words(lines)));
    if let Some(overview) = Overview::of(case, outcome, LISTED)? {
        let sample = outcome.sample.as_ref().filter(|sample| !sample.is_empty());
        html += &section("The most loaded lines", lines(case, solution, &overview.lines, sample.is_some())?);
        html += &section("Who holds the reserves", reserves(solution, &overview.holders)?);
        html += &section("Prices", prices(solution)?);
        let scenarios = sample.map(|sample| scenarios(case, solution, sample, &overview)).transpose()?;
        html += &section("The scenarios", scenarios.unwrap_or_default());
    }
    html += &section("Notes on the input", solution.notes.iter().map(|note| paragraph(note)).collect());
    Ok(document(&format!("The dispatch of {}", case.name), &html))
}

/// On the terminal, an indented line is an item of a list, or a row of a table.
fn in_words(lines: &[String]) -> String {
    let lines: Vec<&str> = lines.iter().flat_map(|text| text.lines()).collect();
    if lines.iter().any(|line| line.trim_start().contains("  ")) {
        return format!("<pre>{}</pre>\n", escape(&lines.join("\n")));
    }
    let group = |lines: &[&str]| match lines[0].starts_with(' ') {
        true => format!(
            "<ul>{}</ul>\n",
            lines.iter().map(|it| format!("<li>{}</li>", escape(it.trim()))).collect::<String>()
        ),
        false => paragraph(&lines.join(" ")),
    };
    lines.chunk_by(|a, b| a.starts_with(' ') == b.starts_with(' ')).map(group).collect()
}

fn drawn(chart: Chart, caption: String) -> Result<String> {
    Ok(figure(&Page { caption, ..Page::default() }.draw(vec![chart], Vec::new(), Vec::new())?))
}

/// All columns hold numbers.
fn numbers(header: &[impl AsRef<str>], rows: impl Iterator<Item = Vec<String>>) -> String {
    table(header, &rows.map(|row| (row, false)).collect::<Vec<_>>(), &vec![true; header.len()])
}

fn has_discarded(solution: &Solution) -> bool {
    solution.discarded.as_ref().is_some_and(|rows| !rows.is_empty())
}

fn lines(case: &Case, solution: &Solution, lines: &[Loading], has_scenarios: bool) -> Result<String> {
    if lines.is_empty() {
        return Ok(paragraph("No line has a rating."));
    }
    let row = |line: &Loading| {
        let branch = &case.grid.branches[line.branch];
        let [from, to] = [branch.from, branch.to].map(|bus| case.grid.buses[bus].number.to_string());
        let figures = [line.rating, line.flow, line.range[0], line.range[1], 100.0 * line.share()];
        [(line.branch + 1).to_string(), from, to].into_iter().chain(figures.map(|mw| fixed(mw, 1))).collect()
    };
    let header = [
        "Branch",
        "From bus",
        "To bus",
        "Rating (MW)",
        "At the forecast (MW)",
        "Least (MW)",
        "Most (MW)",
        "Loading (%)",
    ];
    let range = if has_scenarios { ", and its range over all scenarios" } else { "" };
    let caption = format!("Each line's flow at the forecast{range}, in its busier direction and with no branch out.");
    let discarded = if has_discarded(solution) { " The discarded scenarios may pass the rating." } else { "" };
    Ok(drawn(charts::lines(lines), caption + discarded)? + &numbers(&header, lines.iter().map(row)))
}

fn reserves(solution: &Solution, holders: &[Holder]) -> Result<String> {
    if holders.is_empty() {
        return Ok(String::new());
    }
    let sum = |holders: &[Holder]| holders.iter().fold([0.0; 2], |[up, down], it| [up + it.up_mw, down + it.down_mw]);
    let listed = &holders[..holders.len().min(LISTED)];
    let ([up, down], [listed_up, listed_down]) = (sum(holders), sum(listed));
    let caption = format!(
        "How far each unit must be ready to move. All units together hold {} MW up and {} MW down, and those shown \
         hold {} % of it.",
        fixed(up, 1),
        fixed(down, 1),
        significant(100.0 * (listed_up + listed_down) / (up + down), 3)
    );
    let discarded = if has_discarded(solution) { " They hold none for the discarded scenarios." } else { "" };
    let farms = solution.curtailment.iter().flatten().map(|farm| farm.participation);
    let mut reliefs = farms.chain(solution.shedding.iter().flatten().map(|bus| bus.participation));
    let others = if reliefs.any(|share| share != 0.0) { " Curtailment or shedding answers errors too." } else { "" };
    let row = |it: &Holder| {
        let figures = [fixed(it.dispatch_mw, 1), fixed(it.participation, 4), fixed(it.up_mw, 2), fixed(it.down_mw, 2)];
        [it.row.to_string(), it.bus.to_string()].into_iter().chain(figures).collect()
    };
    let header = ["Unit", "Bus", "Set-point (MW)", "Participation", "Up (MW)", "Down (MW)"];
    Ok(drawn(charts::reserves(listed), caption + discarded + others)? + &numbers(&header, listed.iter().map(row)))
}

fn prices(solution: &Solution) -> Result<String> {
    let mut buses: Vec<_> = solution.prices.iter().flatten().filter_map(|bus| Some((bus.price?, bus))).collect();
    buses.sort_by(|a, b| b.0.total_cmp(&a.0));
    let Some(((highest, _), (lowest, _))) = buses.first().zip(buses.last()) else { return Ok(String::new()) };
    if fixed(*highest, 2) == fixed(*lowest, 2) {
        return Ok(paragraph(&format!("Every bus has the price {} $/MWh.", fixed(*highest, 2))));
    }
    let ends = buses.iter().enumerate().filter(|(place, _)| *place < LISTED / 2 || place + LISTED / 2 >= buses.len());
    let rows = ends.map(|(_, (price, bus))| {
        let figures = [Some(*price), bus.energy, bus.congestion].map(|price| fixed(price.unwrap_or_default(), 2));
        [bus.bus.to_string()].into_iter().chain(figures).collect()
    });
    let caption = "What one more MW of load would cost at each bus. The table has the dearest and the cheapest buses.";
    let chart = charts::prices(buses.iter().map(|(price, _)| *price));
    Ok(drawn(chart, caption.into())? + &numbers(&["Bus", "Price ($/MWh)", "Energy", "Congestion"], rows))
}

fn scenarios(case: &Case, solution: &Solution, sample: &Scenarios, overview: &Overview) -> Result<String> {
    let caption = "Each point is a scenario. A total error above 0 means that the units must give less. \
                   Any marked scenarios count in the solution risk.";
    let chart = drawn(charts::sample(solution, sample, overview), caption.into())?;
    let Some(support) = solution.support.as_ref().filter(|support| !support.is_empty()) else { return Ok(chart) };
    let regions = if case.regions.len() <= MOST_REGIONS { &case.regions[..] } else { &[] };
    let names = regions.iter().map(|region| format!("{} (%)", region.name));
    let totals = overview.islands.iter().map(|island| overview.total_error_label(island));
    let header: Vec<String> = ["Support scenario".into()].into_iter().chain(totals).chain(names).collect();
    let row = |&row: &usize| {
        let errors = sample.row(row - 1);
        let totals = overview.islands.iter().map(|island| fixed(short_dot(&island.error_mw, &errors), 1));
        let shares = errors.iter().take(regions.len()).map(|error| fixed(100.0 * error, 2));
        [row.to_string()].into_iter().chain(totals).chain(shares).collect()
    };
    Ok(chart + &numbers(&header, support.iter().map(row)))
}
