//! Shapes on a page, and their SVG and PNG. The only file that knows Plotters and fonts.

use std::sync::LazyLock;

use ab_glyph::{Font as _, FontRef};
use plotters::coord::Shift;
use plotters::prelude::{
    BitMapBackend, Circle, Color, DrawingArea, DrawingBackend, FontStyle, FontTransform, IntoDrawingArea, IntoFont,
    PathElement, Polygon, RGBColor, SVGBackend, WHITE,
};
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::chart::Point;
use super::style::BLACK;
use crate::report::one_line;
use crate::{Error, Result};

pub(super) type Colour = [u8; 3];

const FAMILY: &str = "DejaVu Sans, Verdana, sans-serif";

/// Plotters takes whole coordinates, so the SVG is drawn larger and scaled down by its view box.
const SVG_SCALE: f64 = 10.0;

/// Pixels for each unit of the page, which makes about 300 to the inch.
const PNG_SCALE: u32 = 3;

static FACE: LazyLock<FontRef<'static>> = LazyLock::new(|| {
    let bytes = dejavu::sans::regular();
    assert!(plotters::style::register_font(FAMILY, FontStyle::Normal, bytes).is_ok(), "the bundled font is sound");
    FontRef::try_from_slice(bytes).expect("the bundled font is sound")
});

#[derive(Clone, Copy)]
pub(super) struct Font {
    pub size: f64,
    pub colour: Colour,
}

impl Font {
    pub(super) const fn new(size: f64) -> Font {
        Font { size, colour: BLACK }
    }

    pub(super) fn width(self, text: &str) -> f64 {
        text.chars().map(|c| self.scaled(FACE.h_advance_unscaled(FACE.glyph_id(c)))).sum()
    }

    fn scaled(self, font_units: f32) -> f64 {
        self.size * f64::from(font_units / FACE.units_per_em().expect("the bundled font is sound"))
    }
}

/// At most three lines; what does not fit ends in an ellipsis.
pub(super) fn wrap(text: &str, font: Font, width: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in one_line(text).split_terminator(' ') {
        match lines.last_mut() {
            Some(line) if font.width(line) + font.width(" ") + font.width(word) <= width + 0.01 => {
                *line += &format!(" {word}")
            }
            _ => lines.push(word.chars().take(200).collect()),
        }
    }
    if lines.len() > 3 {
        lines.truncate(3);
        lines[2].push('…');
    }
    for line in lines.iter_mut().filter(|line| font.width(line) > width + 0.01) {
        while font.width(line) + font.width("…") > width && line.pop().is_some() {}
        line.push('…');
    }
    lines
}

/// Where a text's point lies on its baseline. Upright text is centred, and reads upwards.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Align {
    Start,
    Middle,
    End,
    Upright,
}

enum Shape {
    Path(Vec<Point>, Colour, f64),
    Area(Vec<Point>, Colour, f64),
    Disc(Point, f64, Colour),
    Text(String, Font, Point, Align),
}

pub(super) struct Scene {
    pub width: f64,
    pub height: f64,
    shapes: Vec<Shape>,
}

impl Scene {
    pub(super) fn new(width: f64) -> Scene {
        LazyLock::force(&FACE);
        Scene { width, height: 0.0, shapes: Vec::new() }
    }

    pub(super) fn path(&mut self, points: &[Point], colour: Colour, width: f64) {
        self.shapes.push(Shape::Path(points.to_vec(), colour, width));
    }

    pub(super) fn area(&mut self, points: &[Point], colour: Colour, opacity: f64) {
        self.shapes.push(Shape::Area(points.to_vec(), colour, opacity));
    }

    pub(super) fn disc(&mut self, centre: Point, radius: f64, colour: Colour) {
        self.shapes.push(Shape::Disc(centre, radius, colour));
    }

    pub(super) fn text(&mut self, text: &str, font: Font, at: Point, align: Align) {
        self.shapes.push(Shape::Text(one_line(text), font, at, align));
    }

    pub(super) fn svg(&self) -> Result<String> {
        let (width, height) = (self.width.ceil() as u32, self.height.ceil() as u32);
        let size = (width * SVG_SCALE as u32, height * SVG_SCALE as u32);
        let mut svg = String::new();
        self.paint(&SVGBackend::with_string(&mut svg, size).into_drawing_area(), SVG_SCALE, true)?;
        let large = format!("width=\"{}\" height=\"{}\"", size.0, size.1);
        let shown = format!("width=\"{width}\" height=\"{height}\" stroke-linejoin=\"round\"");
        Ok(svg.replacen(&large, &shown, 1).replace(" opacity=\"1\"", ""))
    }

    pub(super) fn png(&self) -> Result<Vec<u8>> {
        let (width, height) = (self.width.ceil() as u32 * PNG_SCALE, self.height.ceil() as u32 * PNG_SCALE);
        // Plotters hardly smooths edges, so draw twice as large and average.
        let stride = width as usize * 6;
        let mut large = vec![0; stride * height as usize * 2];
        let backend = BitMapBackend::with_buffer(&mut large, (width * 2, height * 2));
        self.paint(&backend.into_drawing_area(), f64::from(PNG_SCALE * 2), false)?;
        let mut pixels = Vec::with_capacity(large.len() / 4);
        for (upper, lower) in large.chunks_exact(stride * 2).map(|rows| rows.split_at(stride)) {
            for (a, b) in upper.chunks_exact(6).zip(lower.chunks_exact(6)) {
                let sum = |c: usize| [a[c], a[c + 3], b[c], b[c + 3]].map(u16::from).iter().sum::<u16>();
                pixels.extend([0, 1, 2].map(|channel| (sum(channel) / 4) as u8));
            }
        }
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, width, height);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::Default);
        encoder.set_filter(png::FilterType::NoFilter);
        encoder.set_pixel_dims(Some(png::PixelDimensions { xppu: 11_811, yppu: 11_811, unit: png::Unit::Meter }));
        encoder.write_header().and_then(|mut writer| writer.write_image_data(&pixels)).map_err(cannot_draw)?;
        Ok(bytes)
    }

    fn paint<B: DrawingBackend>(&self, page: &DrawingArea<B, Shift>, scale: f64, is_svg: bool) -> Result<()> {
        let whole = |(x, y): Point| ((x * scale).round() as i32, (y * scale).round() as i32);
        let outline = |points: &[Point]| {
            let mut points: Vec<_> = points.iter().copied().map(whole).collect();
            points.dedup();
            points
        };
        let rgb = |[red, green, blue]: Colour| RGBColor(red, green, blue);
        page.fill(&WHITE).map_err(cannot_draw)?;
        for shape in &self.shapes {
            let drawn = match shape {
                Shape::Path(points, colour, width) if is_svg => {
                    page.draw(&PathElement::new(outline(points), rgb(*colour).stroke_width((width * scale) as u32)))
                }
                // Plotters' thick bitmap paths have holes where they cross themselves, so draw each stretch alone.
                Shape::Path(points, colour, width) => points.windows(2).enumerate().try_for_each(|(index, pair)| {
                    let fill = rgb(*colour).filled();
                    if index > 0 {
                        page.draw(&Circle::new(whole(pair[0]), (width * scale / 2.0) as i32, fill))?;
                    }
                    page.draw(&Polygon::new(outline(&stretch(pair[0], pair[1], width - 1.0 / scale)), fill))
                }),
                Shape::Area(points, colour, opacity) => {
                    page.draw(&Polygon::new(outline(points), rgb(*colour).mix(*opacity).filled()))
                }
                Shape::Disc(centre, radius, colour) => {
                    page.draw(&Circle::new(whole(*centre), (radius * scale) as i32, rgb(*colour).filled()))
                }
                Shape::Text(text, font, at, align) => {
                    let is_upright = *align == Align::Upright;
                    let turn = if is_upright { FontTransform::Rotate270 } else { FontTransform::None };
                    let moved = |along: f64, up: f64| {
                        whole(if is_upright { (at.0 - up, at.1 - along) } else { (at.0 + along, at.1 - up) })
                    };
                    let style = |size: f64, anchor| {
                        let face = (FAMILY, size * scale).into_font().transform(turn.clone());
                        face.color(&rgb(font.colour)).pos(Pos::new(anchor, VPos::Top))
                    };
                    let (anchor, before) = match align {
                        Align::Start => (HPos::Left, 0.0),
                        Align::Middle | Align::Upright => (HPos::Center, font.width(text) / 2.0),
                        Align::End => (HPos::Right, font.width(text)),
                    };
                    if is_svg {
                        // That backend divides the size by 1.24 and sets the baseline 0.76 em down.
                        page.draw_text(text, &style(font.size * 1.24, anchor), moved(0.0, 0.76 * font.size))
                    } else {
                        // That one sizes by line height and ignores the space before each glyph, so place them singly.
                        let (height, mut along) = (font.scaled(FACE.height_unscaled()), -before);
                        text.chars().map(String::from).try_for_each(|glyph| {
                            let id = FACE.glyph_id(glyph.chars().next().unwrap_or(' '));
                            let at = moved(along + font.scaled(FACE.h_side_bearing_unscaled(id)), height / 2.0);
                            along += font.width(&glyph);
                            page.draw_text(&glyph, &style(height, HPos::Left), at)
                        })
                    }
                }
            };
            drawn.map_err(cannot_draw)?;
        }
        page.present().map_err(cannot_draw)
    }
}

/// The corners of a straight stroke.
fn stretch(from: Point, to: Point, width: f64) -> [Point; 4] {
    let angle = (to.1 - from.1).atan2(to.0 - from.0);
    let (dx, dy) = (-angle.sin() * width / 2.0, angle.cos() * width / 2.0);
    [(from.0 + dx, from.1 + dy), (to.0 + dx, to.1 + dy), (to.0 - dx, to.1 - dy), (from.0 - dx, from.1 - dy)]
}

fn cannot_draw(error: impl std::fmt::Display) -> Error {
    Error::failure(format!("cannot draw a figure: {error}"))
}
