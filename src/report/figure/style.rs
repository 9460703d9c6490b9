//! Colours, dashes and markers. Series differ in more than colour, so that they survive a grey print.

use std::collections::HashSet;
use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, TAU};

use super::canvas::{Colour, Scene};
use super::chart::Point;

// Okabe and Ito's palette for colour-blind readers.
pub(super) const BLUE: Colour = [0x00, 0x72, 0xb2];
pub(super) const RED: Colour = [0xd5, 0x5e, 0x00];
pub(super) const GREEN: Colour = [0x00, 0x9e, 0x73];
pub(super) const PURPLE: Colour = [0xcc, 0x79, 0xa7];
pub(super) const ORANGE: Colour = [0xe6, 0x9f, 0x00];
pub(super) const SKY: Colour = [0x56, 0xb4, 0xe9];
pub(super) const BLACK: Colour = [0x1a; 3];
pub(super) const GREY: Colour = [0x80; 3];
pub(super) const FAINT: Colour = [0xe6; 3];

const COLOURS: [Colour; 7] = [BLUE, RED, GREEN, PURPLE, ORANGE, SKY, BLACK];
const MARKERS: [Marker; 5] = [Marker::Circle, Marker::Square, Marker::Triangle, Marker::Diamond, Marker::Cross];

/// The lengths of a dash and of the gap after it.
pub(super) type Dash = Option<(f64, f64)>;
pub(super) const DASHES: [Dash; 4] = [None, Some((6.0, 3.0)), Some((1.8, 2.6)), Some((12.0, 3.0))];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Marker {
    Circle,
    Square,
    Triangle,
    Diamond,
    Cross,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Style {
    colour: Colour,
    /// Opacity.
    area: Option<f64>,
    line: Option<(f64, Dash)>,
    /// With its radius.
    marker: Option<(Marker, f64)>,
    hollow: bool,
}

impl Style {
    pub(super) fn of(colour: Colour) -> Style {
        Style { colour, area: None, line: None, marker: None, hollow: false }
    }

    pub(super) fn of_series(index: usize) -> Style {
        Self::of(COLOURS[index % COLOURS.len()])
    }

    pub(super) fn area(self, opacity: f64) -> Style {
        Style { area: Some(opacity), ..self }
    }

    pub(super) fn line(self, width: f64, dash: Dash) -> Style {
        Style { line: Some((width, dash)), ..self }
    }

    pub(super) fn marker(self, marker: Marker, radius: f64) -> Style {
        Style { marker: Some((marker, radius)), ..self }
    }

    /// Hollow, so that series which coincide all stay visible.
    pub(super) fn series_marker(self, index: usize, radius: f64) -> Style {
        self.marker(MARKERS[index % MARKERS.len()], radius).hollow()
    }

    pub(super) fn hollow(self) -> Style {
        Style { hollow: true, ..self }
    }

    /// Draws points given in pixels.
    pub(super) fn draw(&self, scene: &mut Scene, points: &[Point]) {
        if let Some(opacity) = self.area {
            scene.area(points, self.colour, opacity);
        }
        match self.line {
            Some((width, None)) => scene.path(points, self.colour, width),
            Some((width, Some(dash))) => {
                dashes(points, dash).iter().for_each(|part| scene.path(part, self.colour, width))
            }
            None => {}
        }
        if let Some((marker, radius)) = self.marker {
            // Markers on the same pixel would only make the file larger.
            let mut taken = HashSet::new();
            for &point in points.iter().filter(|(x, y)| taken.insert((x.round() as i32, y.round() as i32))) {
                self.draw_marker(scene, point, marker, radius);
            }
        }
    }

    /// Its sample in a legend, about a point.
    pub(super) fn draw_key(&self, scene: &mut Scene, (x, y): Point) {
        let corners = [(x - 11.0, y - 5.0), (x + 11.0, y - 5.0), (x + 11.0, y + 5.0), (x - 11.0, y + 5.0)];
        Style { line: None, marker: None, ..*self }.draw(scene, &corners);
        Style { area: None, marker: None, ..*self }.draw(scene, &[(x - 12.0, y), (x + 12.0, y)]);
        let marker = self.marker.map(|(marker, radius)| (marker, radius.max(2.2)));
        Style { area: None, line: None, marker, ..*self }.draw(scene, &[(x, y)]);
    }

    fn draw_marker(&self, scene: &mut Scene, (x, y): Point, marker: Marker, radius: f64) {
        let ring = |corners: u32, start: f64, stretch: f64| -> Vec<Point> {
            let angles = (0..corners).map(|corner| start + TAU * f64::from(corner) / f64::from(corners));
            angles.map(|angle| (x + radius * stretch * angle.cos(), y - radius * stretch * angle.sin())).collect()
        };
        let outline = match marker {
            Marker::Circle if !self.hollow => return scene.disc((x, y), radius, self.colour),
            Marker::Circle => ring(16, 0.0, 1.0),
            Marker::Square => ring(4, FRAC_PI_4, 1.3),
            Marker::Triangle => ring(3, FRAC_PI_2, 1.35),
            Marker::Diamond => ring(4, 0.0, 1.3),
            Marker::Cross => {
                let ends = ring(4, FRAC_PI_4, 1.3);
                scene.path(&[ends[0], ends[2]], self.colour, 1.3);
                return scene.path(&[ends[1], ends[3]], self.colour, 1.3);
            }
        };
        if self.hollow {
            // Going round to the second corner again closes the first with a proper joint.
            scene.path(&[&outline[..], &outline[..2]].concat(), self.colour, (radius * 0.4).clamp(0.8, 1.3));
        } else {
            scene.area(&outline, self.colour, 1.0);
        }
    }
}

/// The inked parts of a dashed path.
fn dashes(points: &[Point], (dash, gap): (f64, f64)) -> Vec<Vec<Point>> {
    let mut parts = vec![points.iter().take(1).copied().collect::<Vec<_>>()];
    let mut left = dash;
    for pair in points.windows(2) {
        let (mut from, to) = (pair[0], pair[1]);
        let mut length = (to.0 - from.0).hypot(to.1 - from.1);
        while length > left {
            from = (from.0 + (to.0 - from.0) * left / length, from.1 + (to.1 - from.1) * left / length);
            length -= left;
            parts.last_mut().expect("never empty").push(from);
            parts.push(vec![from]);
            left = if parts.len() % 2 == 1 { dash } else { gap };
        }
        left -= length;
        parts.last_mut().expect("never empty").push(to);
    }
    parts.into_iter().step_by(2).collect()
}
