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
/// Five-point Gauss-Legendre on `[-1, 1]`, and the widest panel on which it is used, in deviations.
const LEGENDRE: [(f64, f64); 5] = [
    (-0.906179845938664, 0.2369268850561891),
    (-0.5384693101056831, 0.4786286704993665),
    (0.0, 128.0 / 225.0),
    (0.5384693101056831, 0.4786286704993665),
    (0.906179845938664, 0.2369268850561891),
];
const PANEL: f64 = 2.0;
/// Gauss-Hermite serves where the table's cell is at least this many deviations wide.
const SMOOTH_CELL: f64 = 1.0;

/// The larger of the payoff and the hold value, on one date.
pub(super) struct Carried {
    pub(super) hold: HoldValue,
    pub(super) payoff: Line,
    pub(super) exercised: Vec<SpotRange>,
}

impl Carried {
    /// E[U(S Y)] and its two derivatives in S, where U is the value less `asymptote`, and Y has `law`.
    pub(super) fn expected(&self, law: &Lognormal, asymptote: Line, spot: f64) -> Node {
        let (forward, deviation) = (spot * law.growth, law.deviation);
        let centre = self.at(forward, asymptote);
        // The tangent at the forward has an exact mean, so only the small rest is integrated.
        let (mut value, mut slope, mut curvature) = (centre.value, centre.slope, 0.0);
        let mut add = |deviations: f64, weight: f64| {
            let factor = (deviation * (deviations - 0.5 * deviation)).exp();
            let there = self.at(forward * factor, asymptote);
            value += weight * (there.value - centre.value - centre.slope * (there.spot - forward));
            slope += weight * (there.slope - centre.slope) * factor;
            curvature += weight * there.curvature * factor * factor;
        };

        let mut ends = vec![-REACH];
        let mut from_kinks = 0.0;
        for (boundary, side) in self.boundaries() {
            let deviations = (boundary / forward).ln() / deviation + 0.5 * deviation;
            if deviations.abs() < REACH {
                ends.push(deviations);
                // A change of slope adds itself, times the density there, to the second derivative.
                let kink = side * (self.payoff.slope - self.hold.delta(boundary));
                from_kinks +=
                    kink * density(deviations) * boundary / (deviation * forward * forward);
            }
        }
        if ends.len() == 1 && self.hold.cell_width(forward) >= SMOOTH_CELL * deviation * forward {
            HERMITE.into_iter().for_each(|(point, weight)| add(point, weight));
        } else {
            ends.push(REACH);
            for &[from, to] in ends.array_windows() {
                let panels = ((to - from) / PANEL).ceil();
                let half = 0.5 * (to - from) / panels;
                for panel in 0..panels as u32 {
                    for (point, weight) in LEGENDRE {
                        let deviations = from + half * (f64::from(2 * panel + 1) + point);
                        add(deviations, half * weight * density(deviations));
                    }
                }
            }
        }
        let curvature = (curvature + from_kinks) * law.growth * law.growth;
        Node { spot, value, slope: slope * law.growth, curvature }
    }

    /// The rising exercise boundaries, each with 1 if the holder exercises above it, and -1 if below.
    fn boundaries(&self) -> impl Iterator<Item = (f64, f64)> {
        self.exercised.iter().flat_map(|range| [(range.low(), 1.0), (range.high(), -1.0)])
    }

    fn at(&self, spot: f64, asymptote: Line) -> Node {
        if self.exercised.iter().any(|range| range.contains(spot)) {
            let line = self.payoff.minus(asymptote);
            return Node { spot, value: line.at(spot), slope: line.slope, curvature: 0.0 };
        }
        let (puts, line) = (self.hold.puts(spot), self.hold.line.minus(asymptote));
        Node { value: puts.value + line.at(spot), slope: puts.slope + line.slope, ..puts }
    }
}

fn density(deviations: f64) -> f64 {
    (-0.5 * deviations * deviations).exp() / std::f64::consts::TAU.sqrt()
}
