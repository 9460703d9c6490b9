//! `report.html`: the page of a sweep.

use super::backtest::Findings;
use super::figure::page::Drawing;
use super::markup::{MOST_ROWS, alert, document, escape, figure, overrides, paragraph, section, table};
use super::table::Sheet;
use super::validation::Check;
use super::{Layout, select};
use crate::Status;
use crate::experiment::{Field, Results};

pub(super) fn page(
    layout: &Layout,
    results: &Results<'_>,
    drawings: &[Drawing],
    sheets: &[Sheet],
    check: Option<&Check>,
    findings: Option<&Findings>,
    warnings: &[String],
) -> String {
    let mut body = String::new();
    if let Some(partial) = results.partial() {
        body += &format!("<p class=\"warning\"><strong>{partial}</strong> Everything below shows those alone.</p>\n");
    }
    if let Some(outdated) = &results.outdated {
        body += &format!("<p class=\"warning\"><strong>Out of date:</strong> {}.</p>\n", escape(outdated));
    }
    let contradictions = check.map_or(&[][..], |check| &check.contradictions);
    body += &alert("alarm", "Cells that contradict their certificate", contradictions);
    let overruns = findings.map_or(&[][..], |found| &found.overruns);
    body += &alert("alarm", "Backtests that contradict their certificate", overruns);
    body += &alert("warning", "Warnings", warnings);
    body += &paragraph(&layout.description);
    body += &overrides("manifest", &results.run.source.set);
    body += &paragraph(&format!("{}.", results.tally()));
    body += &section("Backtest", findings.map(backtest).unwrap_or_default());
    body += &section("Figures", drawings.iter().map(figure).collect());
    body += &section("Tables", sheets.iter().map(sheet).collect());
    body +=
        &section("Validation", check.map(|check| paragraph(&check.summary) + &sheet(&check.sheet)).unwrap_or_default());
    body += &section("Cells without a dispatch", unsolved(results));
    body += &section("Provenance", provenance(results));
    document(&layout.title, &body)
}

fn backtest(findings: &Findings) -> String {
    let verdicts = findings.verdicts.iter().take(MOST_ROWS).map(|verdict| paragraph(verdict));
    let assumptions = alert("changes", "Assumptions", &findings.assumptions);
    let mut sheets = findings.sheets.iter().filter(|one| !one.lines.is_empty()).map(sheet);
    let summary = sheets.next().into_iter().chain([assumptions]);
    verdicts.chain(summary).chain(findings.drawings.iter().map(figure)).chain(sheets).collect()
}

fn sheet(sheet: &Sheet) -> String {
    let grid = sheet.grid();
    let footnote = format!("<p class=\"footnote\">{}</p>\n", escape(&sheet.footnote));
    let table = table(&grid.header, &grid.rows, &grid.holds_numbers);
    format!("{}<div class=\"sheet\">{table}</div>{footnote}", paragraph(&sheet.caption))
}

fn unsolved(results: &Results<'_>) -> String {
    let mut rows: Vec<_> = results.rows.iter().filter(|row| row.record.status() != Status::Optimal).collect();
    // A backtest has a table of its own for these.
    rows.retain(|row| row.start().is_none());
    if rows.is_empty() {
        return String::new();
    }
    // Failures first, since they are what a long list must not hide.
    rows.sort_by_key(|row| row.record.is_settled());
    let fields: Vec<_> = (0..results.run.axes.len()).map(Field::Axis).chain([Field::outcome("status")]).collect();
    let line = |group: select::Rows<'_>| {
        let first = group[0];
        let planned = results.run.combinations[first.combination].repetitions;
        let status = format!("{} of {planned} {}", group.len(), first.record.status().name());
        (
            vec![results.run.describe(first.combination), status, first.cell.to_string(), first.record.reason().into()],
            false,
        )
    };
    let lines: Vec<_> = select::group(&rows, &fields).into_iter().map(line).collect();
    table(&["Combination", "Repetitions", "First cell", "Its reason"], &lines, &[])
}

fn provenance(results: &Results<'_>) -> String {
    let run = results.run;
    let mut authors = results.store.authors_of(results.rows.iter().map(|row| row.cell));
    authors.extend(authors.is_empty().then_some((&run.planned_by, 0)));
    let machines = authors.iter().map(|(author, cells)| {
        let solvers: Vec<_> = author.solvers.iter().map(|(name, version)| format!("{name} {version}")).collect();
        let software = format!("scedlab {} (engine {}), {}", author.scedlab, author.engine, solvers.join(", "));
        let machine = format!("{}: {}, {} cores, {}", author.host, author.processor, author.cores, author.system);
        (vec![software, machine, cells.to_string()], false)
    });
    let mut html = table(&["Software", "Machine", "Cells"], &machines.collect::<Vec<_>>(), &[false, false, true]);
    let inputs: Vec<_> = results.inputs().iter().map(|input| (input.map(String::from).to_vec(), false)).collect();
    if !inputs.is_empty() {
        html += &table(&["Case", "Input", "SHA-256"], &inputs, &[]);
    }
    let functions: Vec<_> =
        run.functions.iter().map(|(name, hash)| (vec![name.clone(), hash.clone()], false)).collect();
    if !functions.is_empty() {
        html += &table(&["Method", "SHA-256 of its file"], &functions, &[]);
    }
    let changes: String = run.source.set.iter().map(|argument| format!(" --set {argument}")).collect();
    html + &format!(
        "<h3>Manifest</h3>\n<p><code>{}</code>, stored in results format {}.</p>\n<pre>{}</pre>\n",
        escape(&format!("{}{changes}", run.source.file)),
        run.format,
        escape(&run.source.text)
    )
}
