//! What one panel shows, in the units of its data.

use super::style::Style;

pub(super) type Point = (f64, f64);

#[derive(Default)]
pub(super) struct Chart {
    pub title: String,
    pub x: AxisSpec,
    pub y: AxisSpec,
    /// Drawn in order.
    pub marks: Vec<Mark>,
    pub legend: Vec<(String, Style)>,
    /// Text at a point, for a chart that draws its own axes.
    pub words: Vec<(Point, String)>,
    pub hides_axes: bool,
}

#[derive(Default)]
pub(super) struct AxisSpec {
    pub label: String,
    pub log: bool,
    /// When there are any, they stand at 0, 1, 2 and so on.
    pub categories: Vec<String>,
}

/// Points drawn as whichever of an area, a line and markers the style has.
pub(super) struct Mark {
    pub points: Vec<Point>,
    pub style: Style,
}

impl Chart {
    pub(super) fn new(x_label: impl Into<String>, y_label: impl Into<String>) -> Chart {
        let axis = |label| AxisSpec { label, ..AxisSpec::default() };
        Chart { x: axis(x_label.into()), y: axis(y_label.into()), ..Chart::default() }
    }

    pub(super) fn add(&mut self, points: impl IntoIterator<Item = Point>, style: Style) {
        self.add_named("", points, style);
    }

    /// With an entry in the legend, unless the name is empty or there is nothing to draw.
    pub(super) fn add_named(&mut self, name: &str, points: impl IntoIterator<Item = Point>, style: Style) {
        let points: Vec<Point> = points.into_iter().filter(|(x, y)| x.is_finite() && y.is_finite()).collect();
        if points.is_empty() {
            return;
        }
        self.marks.push(Mark { points, style });
        if !name.is_empty() && self.legend.iter().all(|(known, _)| known != name) {
            self.legend.push((name.to_owned(), style));
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.marks.is_empty()
    }

    pub(super) fn points(&self) -> impl Iterator<Item = Point> + '_ {
        let marks = self.marks.iter().flat_map(|mark| mark.points.iter().copied());
        marks.chain(self.words.iter().map(|(point, _)| *point))
    }
}
