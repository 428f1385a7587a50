use plotters::style::RGBColor;

/// Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Colour {
    /// `#0072B2`
    Blue,
    /// `#D55E00`
    Vermilion,
    /// `#009E73`
    Green,
    /// `#E69F00`
    Orange,
    /// `#CC79A7`
    Purple,
    /// `#56B4E9`
    Sky,
    /// `#000000`
    Black,
    /// `#8C8C8C`, in place of the palette's yellow, which is too faint for a line on white.
    Grey,
}

impl Colour {
    /// The colour of the series at `index` when it is given none. The palette repeats after eight.
    pub(crate) fn nth(index: usize) -> Self {
        use Colour::*;
        [Blue, Vermilion, Green, Orange, Purple, Sky, Black, Grey][index % 8]
    }

    pub(super) fn rgb(self) -> RGBColor {
        match self {
            Self::Blue => RGBColor(0x00, 0x72, 0xB2),
            Self::Vermilion => RGBColor(0xD5, 0x5E, 0x00),
            Self::Green => RGBColor(0x00, 0x9E, 0x73),
            Self::Orange => RGBColor(0xE6, 0x9F, 0x00),
            Self::Purple => RGBColor(0xCC, 0x79, 0xA7),
            Self::Sky => RGBColor(0x56, 0xB4, 0xE9),
            Self::Black => RGBColor(0x00, 0x00, 0x00),
            Self::Grey => RGBColor(0x8C, 0x8C, 0x8C),
        }
    }
}

/// The mark at each point of a series.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Marker {
    /// Small and translucent, for clouds of points.
    Dot,
    /// A filled circle.
    Circle,
    /// A filled square.
    Square,
    /// A filled triangle.
    Triangle,
    /// A filled diamond.
    Diamond,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stroke {
    Solid,
    Dashed,
    Dotted,
}

/// Named points `(x, y)`, and how to draw them.
///
/// A point that an axis cannot show (not finite, or not positive on a log axis) is left out, and
/// breaks the line. A series with an empty name stays out of the legend.
#[derive(Clone, Debug)]
#[must_use]
pub struct Series {
    pub(super) name: String,
    pub(super) points: Vec<(f64, f64)>,
    pub(super) band: Vec<(f64, f64, f64)>,
    pub(super) colour: Option<Colour>,
    pub(super) stroke: Option<Stroke>,
    pub(super) marker: Option<Marker>,
}

impl Series {
    /// A solid line through the points, in the order given.
    pub fn line(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self {
            name: name.into(),
            points: points.into_iter().collect(),
            band: Vec::new(),
            colour: None,
            stroke: Some(Stroke::Solid),
            marker: None,
        }
    }

    /// A [`Marker::Dot`] at each point, and no line.
    pub fn scatter(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { stroke: None, marker: Some(Marker::Dot), ..Self::line(name, points) }
    }

    /// Fixes the colour, so that it does not depend on the series' place in its chart.
    pub fn colour(self, colour: Colour) -> Self {
        Self { colour: Some(colour), ..self }
    }

    /// Joins the points with dashes.
    pub fn dashed(self) -> Self {
        Self { stroke: Some(Stroke::Dashed), ..self }
    }

    /// Joins the points with dots.
    pub fn dotted(self) -> Self {
        Self { stroke: Some(Stroke::Dotted), ..self }
    }

    /// Marks each point.
    pub fn marker(self, marker: Marker) -> Self {
        Self { marker: Some(marker), ..self }
    }

    /// Shades the area between `low` and `high`, given as `(x, low, high)`.
    pub fn band(self, band: impl IntoIterator<Item = (f64, f64, f64)>) -> Self {
        Self { band: band.into_iter().collect(), ..self }
    }
}
