//! One pair of axes and the series on it.

use std::collections::HashSet;

use plotters::prelude::*;

use super::axis::Scale;
use super::canvas::{self, Area, Drawn, INK, PX, Point, TEXT};
use super::{Colour, Marker, Series};

const GRID: RGBColor = RGBColor(0xE4, 0xE6, 0xE9);
/// Pixels above the plot for the title, and below it for the ticks and the label.
const ABOVE: i32 = 34;
const BELOW: i32 = 44;

/// Series on one pair of axes, under a title. The axes cover the data unless given a range.
#[derive(Clone, Debug)]
#[must_use]
pub struct Chart {
    pub(super) title: String,
    x: Scale,
    y: Scale,
    series: Vec<Series>,
}

impl Chart {
    /// An empty chart with linear axes.
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), x: Scale::default(), y: Scale::default(), series: Vec::new() }
    }

    /// Names the horizontal axis.
    pub fn x_label(mut self, label: impl Into<String>) -> Self {
        self.x.label = label.into();
        self
    }

    /// Names the vertical axis.
    pub fn y_label(mut self, label: impl Into<String>) -> Self {
        self.y.label = label.into();
        self
    }

    /// Makes the horizontal axis logarithmic.
    pub fn log_x(mut self) -> Self {
        self.x.log = true;
        self
    }

    /// Makes the vertical axis logarithmic.
    pub fn log_y(mut self) -> Self {
        self.y.log = true;
        self
    }

    /// Extends a linear vertical axis to zero.
    pub fn y_from_zero(mut self) -> Self {
        self.y.from_zero = true;
        self
    }

    /// Fixes the horizontal range, as [`y_range`](Self::y_range) does the vertical.
    pub(crate) fn x_range(mut self, low: f64, high: f64) -> Self {
        self.x.range = Some((low, high));
        self
    }

    /// Fixes the vertical range. Lines that leave it run along its edge, and marks outside it are
    /// left out. A range that is empty, or that the axis cannot show, is ignored.
    pub fn y_range(mut self, low: f64, high: f64) -> Self {
        self.y.range = Some((low, high));
        self
    }

    /// Adds a series, over those added before.
    pub fn series(mut self, series: Series) -> Self {
        self.series.push(series);
        self
    }

    pub(super) fn coloured(&self) -> impl Iterator<Item = (&Series, Colour)> {
        let series = self.series.iter().enumerate();
        series.map(|(index, series)| (series, series.colour.unwrap_or(Colour::nth(index))))
    }

    /// Draws on `sheet`, in the rectangle of `size` pixels whose top left is at pixel `corner`.
    pub(super) fn draw(&self, sheet: &Area, corner: Point, (width, height): Point) -> Drawn {
        let points = || {
            self.series.iter().flat_map(|series| {
                let band = series.band.iter().flat_map(|&(x, low, high)| [(x, low), (x, high)]);
                series.points.iter().copied().chain(band)
            })
        };
        let x = self.x.fit(points().map(|point| point.0), (width / 80) as u32);
        let y = self.y.fit(points().map(|point| point.1), ((height - ABOVE - BELOW) / 28) as u32);
        let left = (7 * y.longest_label() as i32).clamp(28, width / 3) + 32;

        let title_at = ((corner.0 + 8) * PX, (corner.1 + ABOVE / 2) * PX);
        canvas::heading(sheet, &self.title, TEXT + 2.0, width - 16, title_at)?;
        let area = sheet.clone().shrink((corner.0 * PX, corner.1 * PX), (width * PX, height * PX));
        let mut plot = ChartBuilder::on(&area)
            .margin_top(ABOVE * PX)
            .margin_right(18 * PX)
            .margin_left(6 * PX)
            .margin_bottom(4 * PX)
            .x_label_area_size((BELOW - 4) * PX)
            .y_label_area_size((left - 6) * PX)
            .build_cartesian_2d(x.clone(), y.clone())?;
        plot.configure_mesh()
            .bold_line_style(GRID.stroke_width(8))
            .axis_style(INK.mix(0.6).stroke_width(8))
            .set_all_tick_mark_size(4 * PX)
            .label_style(canvas::font(TEXT))
            .x_desc(canvas::fitted(&self.x.label, TEXT, f64::from(width - left)))
            .y_desc(canvas::fitted(&self.y.label, TEXT, f64::from(height - BELOW)))
            .draw()?;

        let place = |(x, y): (f64, f64)| self.x.place(x).zip(self.y.place(y));
        for (series, colour) in self.coloured() {
            // A band whose foot is not positive reaches the bottom of a log axis.
            let edge = |at, value| {
                let place = (self.x.place(at)?, self.y.place(value).unwrap_or(y.low));
                Some(plot.backend_coord(&place))
            };
            let band = series.band.iter().filter(|band| !(band.1.is_nan() || band.2.is_nan()));
            let top = band.clone().filter_map(|&(at, _, high)| edge(at, high));
            let foot = band.rev().filter_map(|&(at, low, _)| edge(at, low));
            let outline = thinned(&top.chain(foot).collect::<Vec<_>>());
            if !outline.is_empty() {
                canvas::shade(sheet, outline, colour)?;
            }
        }
        for (series, colour) in self.coloured() {
            let places: Vec<_> = series.points.iter().map(|&point| place(point)).collect();
            if let Some(stroke) = series.stroke {
                for run in places.split(Option::is_none) {
                    let run: Vec<_> =
                        run.iter().flatten().map(|at| plot.backend_coord(at)).collect();
                    match run[..] {
                        [] => {}
                        [alone] => canvas::mark(
                            sheet,
                            alone,
                            colour,
                            series.marker.unwrap_or(Marker::Circle),
                        )?,
                        _ => canvas::line(sheet, thinned(&run), colour, stroke)?,
                    }
                }
            }
            let Some(marker) = series.marker else { continue };
            let mut marked = HashSet::new();
            for at in places.iter().flatten().filter(|at| x.contains(at.0) && y.contains(at.1)) {
                let at = plot.backend_coord(at);
                if marked.insert((at.0 / (2 * PX), at.1 / (2 * PX))) {
                    canvas::mark(sheet, at, colour, marker)?;
                }
            }
        }
        Ok(())
    }
}

/// Keeps the first, lowest, highest and last point of each pixel column, which look the same as all.
fn thinned(points: &[Point]) -> Vec<Point> {
    let mut kept = Vec::new();
    for column in points.chunk_by(|a, b| a.0 / PX == b.0 / PX) {
        let all = 0..column.len();
        let top = all.clone().min_by_key(|&at| column[at].1).unwrap_or(0);
        let bottom = all.max_by_key(|&at| column[at].1).unwrap_or(0);
        kept.extend([0, top.min(bottom), top.max(bottom), column.len() - 1].map(|at| column[at]));
    }
    kept.dedup();
    kept
}
