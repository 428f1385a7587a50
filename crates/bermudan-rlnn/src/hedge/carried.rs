//! The value on the next date, carried back over a short period on the paths that have no jump.
//!
//! Jumps spread the value's curvature over a wide range of spots, so strikes lie far apart. A day's
//! diffusion then cannot smooth the spline between them. Its corners would show in the hold value, which
//! would need a huge table, and its gaps would add up from date to date.
//!
//! So the spline is used only after a jump, which does smooth it. With no jump, the expectation is
//! taken of the function that the spline was fitted to, by quadrature.

use bermudan_core::SpotRange;
use bermudan_market::Lognormal;

use super::hold::HoldValue;
use super::line::Line;
use super::table::Node;

/// The normal law is cut off at this many standard deviations, which leaves out 3e-12.
const REACH: f64 = 7.0;
/// Five-point Gauss-Hermite for a standard normal, as (point, weight).
const HERMITE: [(f64, f64); 5] = [
    (-2.856970013872806, 0.01125741132772069),
    (-1.355626179974266, 0.2220759220056126),
    (0.0, 8.0 / 15.0),
    (1.355626179974266, 0.2220759220056126),
    (2.856970013872806, 0.01125741132772069),
];
/// Five-point Gauss-Legendre on `[-1, 1]`, and the number of panels on which it is used.
const LEGENDRE: [(f64, f64); 5] = bermudan_math::gauss_legendre();
const PANELS: usize = 7;
/// Gauss-Hermite serves where the table's cell is at least this many deviations wide.
const SMOOTH_CELL: f64 = 1.0;

/// The larger of the payoff and the hold value, on one date.
pub(super) struct Carried {
    pub(super) hold: HoldValue,
    pub(super) payoff: Line,
    pub(super) exercised: Vec<SpotRange>,
}

/// A point of a quadrature, as the factor by which the spot then exceeds its forward.
#[derive(Clone, Copy)]
struct Point {
    factor: f64,
    weight: f64,
}

/// E[U(S Y)] as a function of S, where U is a carried value less its asymptote, and Y is lognormal.
pub(super) struct Expectation<'a> {
    carried: &'a Carried,
    law: Lognormal,
    asymptote: Line,
    hermite: [Point; 5],
    /// From the lowest up.
    panels: [[Point; 5]; PANELS],
}

impl<'a> Expectation<'a> {
    pub(super) fn new(carried: &'a Carried, law: Lognormal, asymptote: Line) -> Self {
        let hermite = HERMITE.map(|(point, weight)| Point { factor: factor(&law, point), weight });
        let panels =
            std::array::from_fn(|index| legendre(&law, panel_start(index), panel_start(index + 1)));
        Self { carried, law, asymptote, hermite, panels }
    }

    /// The expectation and its two derivatives.
    pub(super) fn at(&self, spot: f64) -> Node {
        let Self { carried, law, asymptote, .. } = self;
        let (forward, deviation) = (spot * law.growth, law.deviation);
        let mut cell = carried.hold.place(forward);
        let centre = carried.at(forward, *asymptote, &mut cell);
        let is_smooth = carried.hold.cell_width(cell) >= SMOOTH_CELL * deviation * forward;
        // The tangent at the forward has an exact mean, so only the small rest is integrated.
        let (mut value, mut slope, mut curvature) = (centre.value, centre.slope, 0.0);
        let mut add = |points: &[Point; 5]| {
            for &Point { factor, weight } in points {
                let there = carried.at(forward * factor, *asymptote, &mut cell);
                let tangent = centre.value + centre.slope * (there.spot - forward);
                value += weight * (there.value - tangent);
                slope += weight * (there.slope - centre.slope) * factor;
                curvature += weight * there.curvature * factor * factor;
            }
        };

        let (mut kinks, mut from_kinks) = (Vec::new(), 0.0);
        for (boundary, side) in carried.boundaries() {
            let deviations = (boundary / forward).ln() / deviation + 0.5 * deviation;
            if deviations.abs() < REACH {
                kinks.push(deviations);
                // A change of slope adds itself, times the density there, to the second derivative.
                let kink = side * (carried.payoff.slope - carried.hold.delta(boundary));
                from_kinks +=
                    kink * density(deviations) * boundary / (deviation * forward * forward);
            }
        }
        if kinks.is_empty() && is_smooth {
            add(&self.hermite);
        } else {
            for (index, whole) in self.panels.iter().enumerate() {
                // A panel is cut at each kink in it.
                let (start, end) = (panel_start(index), panel_start(index + 1));
                let mut from = start;
                for &kink in kinks.iter().filter(|&&kink| start < kink && kink < end) {
                    add(&legendre(law, std::mem::replace(&mut from, kink), kink));
                }
                if from == start { add(whole) } else { add(&legendre(law, from, end)) }
            }
        }
        let curvature = (curvature + from_kinks) * law.growth * law.growth;
        Node { spot, value, slope: slope * law.growth, curvature }
    }
}

impl Carried {
    /// The rising exercise boundaries, each with 1 if the holder exercises above it, and -1 if below.
    fn boundaries(&self) -> impl Iterator<Item = (f64, f64)> {
        self.exercised.iter().flat_map(|range| [(range.low(), 1.0), (range.high(), -1.0)])
    }

    /// The value less `asymptote`. `cell` is as for [`HoldValue::puts`].
    fn at(&self, spot: f64, asymptote: Line, cell: &mut usize) -> Node {
        if self.exercised.iter().any(|range| range.contains(spot)) {
            let line = self.payoff.minus(asymptote);
            return Node { spot, value: line.at(spot), slope: line.slope, curvature: 0.0 };
        }
        let (puts, line) = (self.hold.puts(spot, cell), self.hold.line.minus(asymptote));
        Node { value: puts.value + line.at(spot), slope: puts.slope + line.slope, ..puts }
    }
}

/// In standard deviations.
fn panel_start(index: usize) -> f64 {
    REACH * (2.0 * index as f64 / PANELS as f64 - 1.0)
}

/// The points between two numbers of standard deviations.
fn legendre(law: &Lognormal, from: f64, to: f64) -> [Point; 5] {
    let half = 0.5 * (to - from);
    LEGENDRE.map(|(point, weight)| {
        let deviations = from + half * (1.0 + point);
        Point { factor: factor(law, deviations), weight: half * weight * density(deviations) }
    })
}

fn factor(law: &Lognormal, deviations: f64) -> f64 {
    (law.deviation * (deviations - 0.5 * law.deviation)).exp()
}

fn density(deviations: f64) -> f64 {
    (-0.5 * deviations * deviations).exp() / std::f64::consts::TAU.sqrt()
}
