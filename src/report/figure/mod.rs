//! A `[[figure]]` of a manifest: panels, each a kind of plot of some rows.

mod axis;
mod canvas;
mod chart;
mod kinds;
mod layout;
mod style;

use self::chart::Chart;
use self::kinds::{Context, Kind, Plot};
use super::labels::Labels;
use super::{Scope, select, text};
use crate::Result;
use crate::experiment::{Field, Filter, Results};
use crate::input::settings::{Setting, Table};

const FIGURE_KEYS: [&str; 4] = ["name", "caption", "per_row", "panel"];
const PANEL_KEYS: [&str; 8] = ["kind", "title", "where", "facet", "x_label", "y_label", "log_x", "log_y"];

/// More would be unreadable, and the picture would take gigabytes.
const MOST_CHARTS: usize = 24;

pub(super) struct Figure {
    pub name: String,
    pub caption: String,
    per_row: Option<usize>,
    panels: Vec<Panel>,
}

struct Panel {
    plot: Box<dyn Plot>,
    filter: Filter,
    facets: Vec<Field>,
    title: Option<String>,
    labels: [Option<String>; 2],
    logs: [bool; 2],
}

pub(super) struct Drawing {
    pub svg: String,
    pub png: Vec<u8>,
    pub has_empty_panel: bool,
}

impl Figure {
    pub(super) fn read(name: String, figure: &Table, scope: &Scope<'_>) -> Result<Figure> {
        let only = Table::empty(figure.origin.clone());
        let tables = Some(figure.tables("panel")?).filter(|panels| !panels.is_empty()).unwrap_or(vec![&only]);
        let kinds = tables.iter().map(|panel| Kind::of(panel.get("kind").or(figure.get("kind"))));
        let kinds = kinds.collect::<Result<Vec<_>>>()?;
        let mut known = [&FIGURE_KEYS[..], &PANEL_KEYS].concat();
        known.extend(kinds.iter().flat_map(|kind| kind.keys));
        known.sort_unstable();
        known.dedup();
        figure.allow_only(&known)?;
        let panels = tables.iter().zip(kinds).map(|(panel, kind)| Panel::read(panel, figure, kind, scope));
        Ok(Figure {
            name,
            caption: text(figure, "caption")?.unwrap_or_default(),
            per_row: figure.optional("per_row", |setting| setting.count(1, 6))?,
            panels: panels.collect::<Result<_>>()?,
        })
    }

    pub(super) fn draw(&self, results: &Results<'_>, labels: &Labels) -> Result<Drawing> {
        let mut context = Context::new(&results.run.axes, labels);
        let mut charts: Vec<Chart> = self.panels.iter().flat_map(|panel| panel.charts(results, &mut context)).collect();
        if charts.len() > MOST_CHARTS {
            context.note(format!("Only the first {MOST_CHARTS} of {} panels are drawn.", charts.len()));
            charts.truncate(MOST_CHARTS);
        }
        context.notes.extend(results.caveats());
        let scene = layout::arrange(&charts, self.per_row, &context.notes.join(" "));
        Ok(Drawing { svg: scene.svg()?, png: scene.png()?, has_empty_panel: charts.iter().any(Chart::is_empty) })
    }
}

impl Panel {
    /// A panel takes from its figure each key that it does not set itself.
    fn read(panel: &Table, figure: &Table, kind: &Kind, scope: &Scope<'_>) -> Result<Panel> {
        panel.allow_only(&[&PANEL_KEYS[..], kind.keys].concat())?;
        let mut keys = figure.clone();
        keys.origin = panel.origin.clone();
        keys.apply(&panel.entries().map(|(name, setting)| setting.renamed(name)).collect::<Vec<_>>())?;
        let flag = |key| keys.optional(key, Setting::flag).map(|flag| flag.unwrap_or(false));
        Ok(Panel {
            plot: (kind.read)(&keys, scope)?,
            filter: Filter::of_where(figure, scope.axes)?.and(&Filter::of_where(panel, scope.axes)?),
            facets: select::read_fields(&keys, "facet", scope)?,
            title: text(&keys, "title")?,
            labels: [text(&keys, "x_label")?, text(&keys, "y_label")?],
            logs: [flag("log_x")?, flag("log_y")?],
        })
    }

    fn charts(&self, results: &Results<'_>, context: &mut Context<'_>) -> Vec<Chart> {
        let (rows, unsolved) = select::keep(results, &self.filter);
        if unsolved > 0 {
            context.note("Some cells found no dispatch; the report lists them.".into());
        }
        let facets = self.plot.facets(&rows, &self.facets, context.axes);
        let mut groups = select::group(&rows, &facets);
        groups.resize_with(groups.len().max(1), Vec::new);
        let chart = |rows: select::Rows<'_>| {
            let mut chart = self.plot.chart(&rows, context);
            let facet = rows.first().map(|row| context.labels.group(row, &facets)).filter(|name| !name.is_empty());
            chart.title = self.title.iter().cloned().chain(facet).collect::<Vec<_>>().join(": ");
            for ((axis, label), log) in [&mut chart.x, &mut chart.y].into_iter().zip(&self.labels).zip(self.logs) {
                axis.log = log && axis.categories.is_empty();
                axis.label = label.clone().unwrap_or(std::mem::take(&mut axis.label));
            }
            chart
        };
        groups.into_iter().map(chart).collect()
    }
}
