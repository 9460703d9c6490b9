//! Figures, tables and `report.html`, made from stored results alone; a sweep from its manifest to those; and the page
//! of one dispatch.

mod backtest;
mod cells;
mod dispatch;
mod earlier;
mod figure;
mod html;
mod labels;
mod latex;
mod markup;
mod numbers;
mod quantity;
mod select;
pub(crate) mod summary;
mod sweep;
mod table;
mod validation;
mod warnings;

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

pub use self::cells::{Cells, SweepRequest};
pub(crate) use self::sweep::{Ending, Event, Options, Sweep};
pub(crate) use self::table::csv_text;

use self::backtest::Findings;
use self::figure::Figure;
use self::labels::Labels;
use self::table::{Sheet, TableSpec};
use crate::experiment::{Manifest, Results, Run, save};
use crate::input::settings::{Setting, Table};
use crate::{Error, Result};

const PAGE: &str = "report.html";

/// What a manifest asks to see. Reading it checks it, so do that before solving.
pub(crate) struct Layout {
    title: String,
    description: String,
    labels: Labels,
    figures: Vec<Figure>,
    tables: Vec<TableSpec>,
    is_validated: bool,
    has_backtest: bool,
}

/// What was written, and what the terminal should say of it.
pub(crate) struct Written {
    pub files: Vec<PathBuf>,
    /// The declared tables and the summary of a backtest, as text.
    pub tables: Vec<String>,
    pub validation: Option<String>,
    /// One line for each cell that contradicts its certificate.
    pub contradictions: Vec<String>,
    /// A few sentences on each series of a backtest.
    pub verdicts: Vec<String>,
    /// One line for each of those with more violations than certified.
    pub overruns: Vec<String>,
    /// One line for each combination and kind of warning, and for each flaw of a figure or table.
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
}

/// What a figure or table may refer to.
struct Scope<'a> {
    axes: &'a [String],
    /// The regions whose errors are stored, if the manifest keeps points.
    regions: Option<Vec<&'a str>>,
}

impl Layout {
    pub(crate) fn read(manifest: &Manifest, run: &Run) -> Result<Layout> {
        let table = &manifest.table;
        let mut regions: Vec<_> = run.cases.iter().flat_map(|case| &case.regions).map(String::as_str).collect();
        regions.sort_unstable();
        regions.dedup();
        let scope = Scope { axes: &run.axes, regions: manifest.fresh_points.map(|_| regions) };
        let has_backtest = run.has_backtest();
        let mut taken = backtest::pages().filter(|_| has_backtest).map(|page| page.name).collect();
        let figure = |spec| Figure::read(file_name(spec, "figure", manifest, &mut taken)?, spec, &scope);
        let figures = table.tables("figure")?.into_iter().map(figure).collect::<Result<_>>()?;
        let mut taken = HashSet::from([validation::NAME.to_owned()]);
        taken.extend(backtest::TABLE_NAMES.into_iter().filter(|_| has_backtest).map(String::from));
        let sheet = |spec| TableSpec::read(file_name(spec, "table", manifest, &mut taken)?, spec, &scope);
        Ok(Layout {
            tables: table.tables("table")?.into_iter().map(sheet).collect::<Result<_>>()?,
            title: text(table, "title")?.unwrap_or_else(|| manifest.source.name().to_owned()),
            description: text(table, "description")?.unwrap_or_default(),
            labels: Labels::read(table, run)?,
            figures,
            is_validated: manifest.validation_samples > 0,
            has_backtest,
        })
    }

    /// Writes `cells.parquet` and everything drawn from it.
    pub(crate) fn write(&self, results: &Results<'_>, folder: &Path) -> Result<Written> {
        // Rayon's global pool would have no threads in a Python process that was forked after using it.
        let pool = rayon::ThreadPoolBuilder::new().build();
        let pool = pool.map_err(|error| Error::failure(format!("cannot start threads: {error}")))?;
        pool.install(|| self.write_in_parallel(results, folder))
    }

    fn write_in_parallel(&self, results: &Results<'_>, folder: &Path) -> Result<Written> {
        let draw =
            || self.figures.par_iter().map(|figure| figure.draw(results, &self.labels)).collect::<Result<Vec<_>>>();
        let (stored, drawings) = rayon::join(|| results.write_parquet(folder), draw);
        let ((), drawings) = (stored?, drawings?);
        let sheets: Vec<Sheet> = self.tables.iter().map(|table| table.fill(results, &self.labels)).collect();
        let check = validation::Check::of(results, &self.labels);
        let findings = Findings::of(results, &self.labels, folder)?;

        let mut files = vec![folder.join(Results::FILE)];
        let mut save = |path: PathBuf, contents: &[u8]| save(&path, contents).map(|()| files.push(path));
        let mut warnings = Vec::new();
        for drawing in findings.iter().flat_map(|found| &found.drawings).chain(&drawings) {
            drawing.files.iter().try_for_each(|(path, contents)| save(folder.join(path), contents))?;
            warnings.extend(drawing.warnings.iter().map(|warning| format!("figure {}: {warning}", drawing.name)));
        }
        let of_backtest = findings.as_ref().map_or(&[][..], |found| &found.sheets);
        for sheet in of_backtest.iter().chain(&sheets).chain(check.as_ref().map(|check| &check.sheet)) {
            let [markdown, csv, tex] = table_files(folder, &sheet.name);
            let latex = sheet.latex();
            save(markdown, sheet.markdown().as_bytes())?;
            save(csv, &sheet.csv())?;
            save(tex, latex.text.as_bytes())?;
            warnings.extend(latex.warning.map(|warning| format!("table {}: its LaTeX {warning}", sheet.name)));
        }
        // The terminal shows only the first few, and a doubt about a certificate matters most.
        let warnings = [warnings::by_combination(results), warnings].concat();
        let page = html::page(self, results, &drawings, &sheets, check.as_ref(), findings.as_ref(), &warnings);
        save(folder.join(PAGE), page.as_bytes())?;
        // Scripts may list this folder without asking whether any figure was declared.
        let _ = fs::create_dir(folder.join("figures"));

        let blank = drawings.iter().filter(|drawing| drawing.has_empty_panel && results.partial().is_none());
        let blank = blank.map(|drawing| format!("figure {} has a panel with nothing to draw", drawing.name));
        let tables = of_backtest.first().into_iter().chain(&sheets).map(Sheet::plain).collect();
        let (verdicts, overruns) = findings.map(|found| (found.verdicts, found.overruns)).unwrap_or_default();
        Ok(Written {
            files,
            tables,
            verdicts,
            overruns,
            validation: check.as_ref().map(|check| check.summary.clone()),
            contradictions: check.map(|check| check.contradictions).unwrap_or_default(),
            warnings,
            notes: results.outdated.iter().cloned().chain(blank).collect(),
        })
    }

    /// All that `write` may write, relative to the folder.
    fn files(&self) -> Vec<PathBuf> {
        let here = Path::new("");
        let figures = self.figures.iter().flat_map(|figure| figure.page.files());
        let figures = figures.chain(backtest::pages().filter(|_| self.has_backtest).flat_map(|page| page.files()));
        let tables = self.tables.iter().map(|table| table.name.as_str());
        let tables = tables.chain(backtest::TABLE_NAMES.into_iter().filter(|_| self.has_backtest));
        let tables =
            tables.chain(self.is_validated.then_some(validation::NAME)).flat_map(|name| table_files(here, name));
        figures.chain(tables).chain([PAGE, Results::FILE].map(PathBuf::from)).collect()
    }
}

fn table_files(folder: &Path, name: &str) -> [PathBuf; 3] {
    ["md", "csv", "tex"].map(|ending| folder.join("tables").join(format!("{name}.{ending}")))
}

/// The name of a figure or table, which becomes that of its files.
fn file_name(spec: &Table, what: &str, manifest: &Manifest, taken: &mut HashSet<String>) -> Result<String> {
    let is_plain = |name: &str| {
        name.starts_with(char::is_alphanumeric)
            && name.len() <= 100
            && name.chars().all(|c| c.is_alphanumeric() || "-_. ".contains(c))
    };
    let name = match spec.get("name") {
        Some(name) if !is_plain(name.text()?) => return Err(name.refuse("a short name of letters, digits, - and _")),
        Some(name) => name.text()?,
        None => manifest.source.name(),
    };
    // Some file systems ignore case.
    if !taken.insert(name.to_lowercase()) {
        return Err(spec
            .origin
            .error(format!("there already is a {what} named `{name}`; give this one another `name`")));
    }
    Ok(name.to_owned())
}

fn text(table: &Table, key: &str) -> Result<Option<String>> {
    Ok(table.optional(key, Setting::text)?.map(|text| text.trim().to_owned()))
}

/// On one line, and free of the control characters that XML forbids.
fn one_line(text: &str) -> String {
    let is_break = |c: char| c.is_control() || matches!(c, ' ' | '\u{fffe}' | '\u{ffff}');
    text.split(is_break).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}
