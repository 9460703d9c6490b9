//! Places charts, their axes and their legends on a page. Legends stand below the data, never on it.

use super::axis::{Axis, extent};
use super::canvas::{Align, Font, Scene, wrap};
use super::chart::{Chart, Point};
use super::style::{BLACK, FAINT, GREY, Style};

const TICK: Font = Font::new(10.5);
const LABEL: Font = Font::new(11.5);
const TITLE: Font = Font::new(12.0);
const NOTE: Font = Font { colour: [0x55; 3], ..Font::new(9.5) };
const LINE: f64 = 14.5;
const MOST_LEGEND_ENTRIES: usize = 30;

type Entry = (String, Style);

pub(super) fn arrange(charts: &[Chart], per_row: Option<usize>, note: &str) -> Scene {
    let per_row = per_row.unwrap_or(if charts.len() == 3 || charts.len() > 6 { 3 } else { 2 }).min(charts.len());
    let (width, height) = match per_row {
        1 => (520.0, if charts[0].hides_axes { 380.0 } else { 280.0 }),
        2 => (360.0, 210.0),
        _ => (300.0, 200.0),
    };
    let mut scene = Scene::new(width * per_row as f64);
    // One legend serves all when some panel's holds every entry.
    let covers = |full: &&Chart| charts.iter().flat_map(|chart| &chart.legend).all(|entry| full.legend.contains(entry));
    let shared = charts.iter().find(covers).filter(|_| charts.iter().all(|chart| !chart.legend.is_empty()));
    let mut top = 8.0;
    for row in charts.chunks(per_row) {
        let title_lines = row.iter().map(|chart| wrap(&chart.title, TITLE, width - 70.0).len()).max().unwrap_or(0);
        let plot_top = top + title_lines as f64 * LINE + 6.0;
        for (column, chart) in row.iter().enumerate() {
            let left = column as f64 * width;
            let mut bottom = draw_chart(&mut scene, chart, Frame { left, top: plot_top, width, height });
            if shared.is_none() {
                bottom = draw_legend(&mut scene, &chart.legend, (left + 30.0, bottom), width - 36.0);
            }
            top = top.max(bottom + 10.0);
        }
    }
    let page = scene.width;
    if let Some(chart) = shared {
        top = draw_legend(&mut scene, &chart.legend, (16.0, top - 8.0), page - 32.0) + 4.0;
    }
    scene.height = paragraph(&mut scene, note, NOTE, (page / 2.0, top + 8.0), page - 24.0);
    scene
}

#[derive(Clone, Copy)]
struct Frame {
    left: f64,
    top: f64,
    width: f64,
    height: f64,
}

/// Returns how far down the chart reaches.
fn draw_chart(scene: &mut Scene, chart: &Chart, outer: Frame) -> f64 {
    let (xs, mut ys): (Vec<f64>, Vec<f64>) = chart.points().unzip();
    // Values that come near zero are easier to judge with zero in view.
    let (least, most) = extent(&ys);
    ys.extend((!chart.y.log && least > 0.0 && least < 0.25 * most).then_some(0.0));
    let y = Axis::fit(&chart.y, &ys, outer.height / 42.0);
    let y_label = wrap(&chart.y.label, LABEL, outer.height + 4.0);
    let widest = |axis: &Axis| axis.ticks.iter().map(|(_, label)| TICK.width(label)).fold(0.0, f64::max);
    let margin = if chart.hides_axes { 24.0 } else { (y_label.len() as f64 * LINE + widest(&y) + 22.0).max(56.0) };
    let frame = Frame { left: outer.left + margin, width: outer.width - margin - 16.0, ..outer };
    let rough = Axis::fit(&chart.x, &xs, 5.0);
    let x = Axis::fit(&chart.x, &xs, (frame.width / (widest(&rough) + 26.0)).clamp(2.0, 7.0));
    let (centre, bottom) = (frame.left + frame.width / 2.0, frame.top + frame.height);

    let title = wrap(&chart.title, TITLE, outer.width - 70.0);
    for (index, line) in title.iter().rev().enumerate() {
        scene.text(line, TITLE, (centre, frame.top - 8.0 - index as f64 * LINE), Align::Middle);
    }
    let mut reach = bottom;
    if !chart.hides_axes {
        reach = draw_axes(scene, chart, [&x, &y], frame);
        reach = paragraph(scene, &chart.x.label, LABEL, (centre, reach + 3.0), frame.width + 24.0) - 6.0;
        for (index, line) in y_label.iter().enumerate() {
            let at = (outer.left + 18.0 + index as f64 * LINE, frame.top + frame.height / 2.0);
            scene.text(line, LABEL, at, Align::Upright);
        }
    }
    let place = |(a, b): Point| (frame.left + x.share(a) * frame.width, bottom - y.share(b) * frame.height);
    for mark in &chart.marks {
        mark.style.draw(scene, &mark.points.iter().copied().map(place).collect::<Vec<_>>());
    }
    for (point, word) in &chart.words {
        scene.text(word, TICK, (place(*point).0, place(*point).1 + 4.0), Align::Middle);
    }
    if chart.is_empty() {
        scene.text("No data", LABEL, (centre, frame.top + frame.height / 2.0), Align::Middle);
    }
    reach
}

/// Returns the baseline under the ticks' labels.
fn draw_axes(scene: &mut Scene, chart: &Chart, [x, y]: [&Axis; 2], frame: Frame) -> f64 {
    let Frame { left, top, width, height } = frame;
    let (right, bottom) = (left + width, top + height);
    let has_ticks = |_: &&(f64, String)| !chart.is_empty();
    for (share, label) in y.ticks.iter().filter(has_ticks) {
        let at = bottom - share * height;
        scene.path(&[(left, at), (right, at)], FAINT, 0.7);
        scene.path(&[(left - 4.0, at), (left, at)], BLACK, 0.8);
        scene.text(label, TICK, (left - 7.0, at + 3.8), Align::End);
    }
    let categories = chart.x.categories.len();
    let slot = if categories > 0 { width / categories as f64 - 3.0 } else { width };
    let words = x.ticks.iter().flat_map(|(_, label)| label.split(' '));
    let font = Font::new((TICK.size * slot / words.map(|word| TICK.width(word)).fold(slot, f64::max)).max(7.0));
    let (mut reach, mut taken_to) = (bottom + 30.0, f64::NEG_INFINITY);
    for (share, label) in x.ticks.iter().filter(has_ticks) {
        let at = left + share * width;
        if categories == 0 {
            scene.path(&[(at, top), (at, bottom)], FAINT, 0.7);
        }
        scene.path(&[(at, bottom), (at, bottom + 4.0)], BLACK, 0.8);
        let room = slot.max(40.0);
        let half = font.width(label).min(room) / 2.0;
        if at - half > taken_to {
            reach = reach.max(paragraph(scene, label, font, (at, bottom + 16.0), room));
            taken_to = at + half + if categories > 0 { 0.0 } else { 4.0 };
        }
    }
    scene.path(&[(left, top), (left, bottom), (right, bottom)], BLACK, 0.8);
    // Two strokes across a log axis show that it is broken above its zero.
    for offset in [-1.8, 1.8] {
        let gap = |axis: &Axis, length: f64| axis.zero.map(|_| (axis.share(0.0) + 0.045) * length + offset);
        if let Some(gap) = gap(y, height) {
            scene.path(&[(left - 4.0, bottom - gap + 2.0), (left + 4.0, bottom - gap - 2.0)], GREY, 1.0);
        }
        if let Some(gap) = gap(x, width) {
            scene.path(&[(left + gap - 2.0, bottom + 4.0), (left + gap + 2.0, bottom - 4.0)], GREY, 1.0);
        }
    }
    reach
}

/// One centred line if the entries fit on it, else columns. Returns how far down it reaches.
fn draw_legend(scene: &mut Scene, entries: &[Entry], (left, top): Point, width: f64) -> f64 {
    const KEY: f64 = 30.0;
    const GAP: f64 = 14.0;
    let hidden = entries.len().saturating_sub(MOST_LEGEND_ENTRIES);
    let entries = &entries[..entries.len() - hidden];
    let need = |(name, _): &Entry| (KEY + TICK.width(name) + GAP).min(width);
    let widths = |columns: usize| -> Vec<f64> {
        (0..columns).map(|column| entries.iter().skip(column).step_by(columns).map(need).fold(0.0, f64::max)).collect()
    };
    let fits = |widths: &Vec<f64>| widths.iter().sum::<f64>() <= width;
    let Some(widths) = (1..=entries.len()).rev().map(widths).find(fits) else { return top };
    let (start, mut y) = (left + (width - widths.iter().sum::<f64>() + GAP) / 2.0, top + 12.0);
    for row in entries.chunks(widths.len()) {
        let (mut x, mut lines) = (start, 1);
        for ((name, style), column) in row.iter().zip(&widths) {
            style.draw_key(scene, (x + 12.0, y));
            for (index, line) in wrap(name, TICK, width - KEY - GAP).iter().enumerate() {
                scene.text(line, TICK, (x + KEY, y + 3.8 + index as f64 * LINE), Align::Start);
                lines = lines.max(index + 1);
            }
            x += column;
        }
        y += lines as f64 * LINE + 1.5;
    }
    if hidden > 0 {
        y = paragraph(scene, &format!("and {hidden} more"), TICK, (left + width / 2.0, y + 3.8), width);
    }
    y - 8.0
}

/// Centred lines from a baseline down. Returns the next baseline.
fn paragraph(scene: &mut Scene, text: &str, font: Font, (x, mut y): Point, width: f64) -> f64 {
    for line in wrap(text, font, width) {
        scene.text(&line, font, (x, y), Align::Middle);
        y += font.size * 1.28;
    }
    y
}
