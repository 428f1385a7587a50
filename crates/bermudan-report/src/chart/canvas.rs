//! The SVG surface: its units, its pens, and the pass that makes its text compact.

use plotters::coord::Shift;
use plotters::drawing::DrawingAreaErrorKind;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::series::{Colour, Marker, Stroke};
use crate::escape::printable;
use crate::{Error, escape};

pub(super) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(super) type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;
pub(super) type Point = (i32, i32);

/// Drawing units per CSS pixel. plotters rounds to whole units, which at 1 makes curves jagged.
pub(super) const PX: i32 = 10;
/// The size of ticks, labels and legends, in pixels.
pub(super) const TEXT: f64 = 12.0;
pub(super) const INK: RGBColor = RGBColor(0x33, 0x33, 0x33);

/// plotters writes an element for every dash, so a stroke's width stands for its pattern until
/// `compact` puts the pattern in. Every other pair drops what the root element already says.
const REWRITES: [(&str, &str); 8] = [
    (" stroke-width=\"19\"", " stroke-width=\"18\" stroke-dasharray=\"65 40\""),
    (
        " stroke-width=\"21\"",
        " stroke-width=\"21\" stroke-dasharray=\"1 42\" stroke-linecap=\"round\"",
    ),
    (" opacity=\"1\"", ""),
    (" fill=\"none\"", ""),
    (" stroke=\"none\"", ""),
    (" stroke-width=\"1\"", ""),
    (" font-family=\"sans-serif\"", ""),
    (" font-size=\"120\"", ""),
];

/// Draws on a white sheet of `size` pixels, and returns it as an SVG document named `title`.
pub(super) fn render(
    title: &str,
    (width, height): (i32, i32),
    draw: impl FnOnce(&Area) -> Drawn,
) -> Result<String, Error> {
    let (wide, high) = (width * PX, height * PX);
    let mut raw = String::with_capacity(16_000);
    {
        let area =
            SVGBackend::with_string(&mut raw, (wide as u32, high as u32)).into_drawing_area();
        let drawn = area.fill(&WHITE).and_then(|()| draw(&area)).and_then(|()| area.present());
        drawn.map_err(Error::drawing)?;
    }
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {wide} {high}\" role=\"img\" aria-label=\"{}\" fill=\"none\" \
         stroke-linejoin=\"round\" font-family=\"Helvetica,Arial,sans-serif\" font-size=\"120\">",
        escape(title)
    );
    compact(raw.split_once('\n').map_or("", |(_, body)| body), &mut svg);
    svg.push('\n');
    Ok(svg)
}

/// Applies `REWRITES`. A user's text cannot match one, because its quotes are escaped.
fn compact(body: &str, svg: &mut String) {
    svg.reserve(body.len());
    for mut line in body.lines() {
        while let Some(space) = line.find(' ') {
            svg.push_str(&line[..space]);
            line = &line[space..];
            let (old, new) =
                REWRITES.iter().find(|(old, _)| line.starts_with(old)).unwrap_or(&(" ", " "));
            svg.push_str(new);
            line = &line[old.len()..];
        }
        svg.push_str(line);
    }
}

/// A font of `size` pixels. The SVG back end divides sizes by 1.24.
pub(super) fn font(size: f64) -> TextStyle<'static> {
    ("sans-serif", size * f64::from(PX) * 1.24).into_font().color(&INK)
}

/// Writes a line of text that starts at `at`, centred on its height.
pub(super) fn write(area: &Area, text: &str, style: &TextStyle, at: Point) -> Drawn {
    area.draw_text(text, &style.pos(Pos::new(HPos::Left, VPos::Center)), at)
}

/// Writes a heading, in as large a font up to `size` as fits it into `width` pixels.
pub(super) fn heading(area: &Area, text: &str, size: f64, width: i32, at: Point) -> Drawn {
    // Bold letters are about a tenth wider.
    let room = f64::from(width) / 1.1;
    let size = (size * room / text_width(text, size)).floor().clamp(TEXT - 1.0, size);
    let style = font(size).font.style(FontStyle::Bold).color(&INK);
    write(area, &fitted(text, size, room), &style, at)
}

/// An estimate in pixels, a little on the wide side: the reader's font is not known here.
pub(super) fn text_width(text: &str, size: f64) -> f64 {
    text.chars().map(letter_width).sum::<f64>() * size
}

fn letter_width(letter: char) -> f64 {
    match letter {
        ' ' | 'f' | 'i' | 'j' | 'l' | 'r' | 't' | 'I' | '.' | ',' | ':' | '(' | ')' | '-' => 0.33,
        'm' | 'w' | 'M' | 'W' | '%' | '@' => 0.9,
        'A'..='Z' => 0.7,
        '\u{2e80}'.. => 1.0,
        _ => 0.57,
    }
}

/// `text` on one line, cut short with an ellipsis if it is wider than `width` pixels.
pub(super) fn fitted(text: &str, size: f64, width: f64) -> String {
    let letters = text.chars().map(printable);
    if text_width(text, size) <= width {
        return letters.collect();
    }
    let mut left = width / size - 1.0;
    let fits = |letter: &char| {
        left -= letter_width(*letter);
        left >= 0.0
    };
    letters.take_while(fits).chain(['…']).collect()
}

pub(super) fn line(area: &Area, points: Vec<Point>, colour: Colour, stroke: Stroke) -> Drawn {
    let width = match stroke {
        Stroke::Solid => 18,
        Stroke::Dashed => 19,
        Stroke::Dotted => 21,
    };
    area.draw(&PathElement::new(points, colour.rgb().stroke_width(width)))
}

pub(super) fn shade(area: &Area, outline: Vec<Point>, colour: Colour) -> Drawn {
    area.draw(&Polygon::new(outline, colour.rgb().mix(0.18).filled()))
}

pub(super) fn mark(area: &Area, (x, y): Point, colour: Colour, marker: Marker) -> Drawn {
    let ink = colour.rgb().filled();
    let polygon = |corners: &[Point]| {
        let corners: Vec<_> = corners.iter().map(|(right, down)| (x + right, y + down)).collect();
        area.draw(&Polygon::new(corners, ink))
    };
    match marker {
        Marker::Dot => area.draw(&Circle::new((x, y), 16, colour.rgb().mix(0.6).filled())),
        Marker::Circle => area.draw(&Circle::new((x, y), 32, ink)),
        Marker::Square => polygon(&[(-29, -29), (29, -29), (29, 29), (-29, 29)]),
        Marker::Triangle => polygon(&[(0, -42), (38, 28), (-38, 28)]),
        Marker::Diamond => polygon(&[(0, -42), (38, 0), (0, 42), (-38, 0)]),
    }
}
