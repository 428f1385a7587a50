//! A grid of charts with one title and one legend.

use super::canvas::{self, Area, Drawn, PX, Point, TEXT};
use super::{Chart, Colour, Marker, Series};
use crate::Error;

/// Pixels: the height of the title and of a legend row, and the width of a legend's sample.
const TITLE: i32 = 32;
const ROW: i32 = 20;
const SAMPLE: i32 = 28;
/// More panels or legend entries than this could not be read, and would overflow the coordinates.
const MOST: usize = 10_000;

/// Charts in a grid, as one SVG document that scales to any width.
///
/// The legend stands under the grid and lists each series name once, so give a name the same
/// [`Colour`] in every chart.
#[derive(Clone, Debug)]
#[must_use]
pub struct Figure {
    title: String,
    charts: Vec<Chart>,
    columns: usize,
    panel: Point,
}

impl Chart {
    /// The chart and its legend as an SVG document of 640 by about 400 pixels.
    ///
    /// # Errors
    /// If the drawing library refuses a chart. No data is known to cause that.
    pub fn to_svg(&self) -> Result<String, Error> {
        Figure::new([self.clone()]).panel_size(640, 380).to_svg()
    }
}

impl Figure {
    /// Up to three charts a row, each 400 by 300 pixels.
    pub fn new(charts: impl IntoIterator<Item = Chart>) -> Self {
        let charts = charts.into_iter().take(MOST).collect();
        Self { title: String::new(), charts, columns: 3, panel: (400, 300) }
    }

    /// Puts a title over the grid.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Sets the most charts in a row.
    pub fn columns(self, columns: usize) -> Self {
        Self { columns, ..self }
    }

    /// Sets each chart's size in pixels, kept between 160 and 4,000.
    pub fn panel_size(self, width: u32, height: u32) -> Self {
        let [width, height] = [width, height].map(|pixels| pixels.clamp(160, 4000) as i32);
        Self { panel: (width, height), ..self }
    }

    /// The SVG document. It can stand alone, or inside an HTML page.
    ///
    /// # Errors
    /// If the drawing library refuses a chart. No data is known to cause that.
    pub fn to_svg(&self) -> Result<String, Error> {
        let columns = self.columns.min(self.charts.len()).max(1);
        let width = columns as i32 * self.panel.0;
        let top = if self.title.is_empty() { 0 } else { TITLE };
        let bottom = top + self.charts.len().div_ceil(columns) as i32 * self.panel.1;
        let legend = self.legend(width);
        let height = bottom + legend.last().map_or(0, |key| key.at.1 + ROW / 2) + 6;
        let name = match &self.charts[..] {
            [only] if self.title.is_empty() => &only.title,
            _ => &self.title,
        };
        canvas::render(name, (width, height), |sheet| {
            if top > 0 {
                canvas::heading(sheet, &self.title, TEXT + 5.0, width - 16, (8 * PX, 18 * PX))?;
            }
            for (index, chart) in self.charts.iter().enumerate() {
                let (row, column) = ((index / columns) as i32, (index % columns) as i32);
                chart.draw(sheet, (column * self.panel.0, top + row * self.panel.1), self.panel)?;
            }
            legend.iter().try_for_each(|key| key.draw(sheet, bottom))
        })
    }

    /// Flows the legend's entries into rows of `width` pixels.
    fn legend(&self, width: i32) -> Vec<Key<'_>> {
        let mut keys: Vec<Key> = Vec::new();
        let mut at = (12, ROW / 2 + 2);
        for (series, colour) in self.charts.iter().flat_map(Chart::coloured).take(MOST) {
            if series.name.is_empty() || keys.iter().any(|key| key.series.name == series.name) {
                continue;
            }
            let label = canvas::fitted(&series.name, TEXT, f64::from(width - SAMPLE - 24));
            let length = SAMPLE + 6 + canvas::text_width(&label, TEXT) as i32;
            if at.0 + length > width - 4 && !keys.is_empty() {
                at = (12, at.1 + ROW);
            }
            keys.push(Key { series, colour, label, at });
            at.0 += length + 16;
        }
        keys
    }
}

/// One entry of the legend, `at` pixels from the legend's top left.
struct Key<'a> {
    series: &'a Series,
    colour: Colour,
    label: String,
    at: Point,
}

impl Key<'_> {
    fn draw(&self, sheet: &Area, top: i32) -> Drawn {
        let (left, middle) = (self.at.0 * PX, (top + self.at.1) * PX);
        let right = left + SAMPLE * PX;
        if !self.series.band.is_empty() {
            let (above, below) = (middle - 5 * PX, middle + 5 * PX);
            let outline = vec![(left, above), (right, above), (right, below), (left, below)];
            canvas::shade(sheet, outline, self.colour)?;
        }
        if let Some(stroke) = self.series.stroke {
            canvas::line(sheet, vec![(left, middle), (right, middle)], self.colour, stroke)?;
        }
        if let Some(marker) = self.series.marker {
            // A lone dot is too small to show its colour.
            let marker = if marker == Marker::Dot { Marker::Circle } else { marker };
            canvas::mark(sheet, ((left + right) / 2, middle), self.colour, marker)?;
        }
        canvas::write(sheet, &self.label, &canvas::font(TEXT), (right + 6 * PX, middle))
    }
}
