//! One date's network, read off the lattice.
//!
//! The strikes keep the first two rules of `spacing`. Each rule asks for so many intervals for each step of
//! the lattice, which is known from the value's second differences. A strike goes wherever their running
//! total passes the middle of a whole number.
//!
//! A chord of width h lies above a parabola f by an area of f″ h³ / 12. So each height is the value less the
//! areas beside it, spread over its hat. That is the spline of `projection` up to terms in h⁴, which is
//! near enough for one that no earlier date is fitted to.

use std::ops::Range;

use bermudan_analytics::Portfolio;
use bermudan_core::{Error, Result};
use bermudan_math::vectorized;

use super::exercise::Decision;
use super::samples::{Grid, MARGIN};
use super::stencil::interpolate;
use crate::hedge::spacing::{self, Spacing};
use crate::hedge::spline::{self, Knot};
use crate::hedge::{Resolution, hold};
use crate::network::Target;

/// The widest interval in log spot. A wider one could hold curvature at both ends and none between.
const WIDEST: f64 = 0.25;

/// `deviation` is that of the log return over the period that ends on the target's date.
pub(super) fn portfolio(
    target: &Target,
    grid: &Grid,
    decision: &Decision,
    resolution: Resolution,
    deviation: f64,
) -> Result<Portfolio> {
    let Decision { hold, spots, .. } = decision;
    let scale = hold::scale(grid.strike, hold.below);
    let asymptote = decision.asymptote();
    let (hold_line, payoff) = (hold.line.minus(asymptote), decision.payoff.minus(asymptote));

    // The hold value is a line outside this range of places.
    let curved = hold.curved(spots, Spacing::negligible_gap(resolution, scale));
    let inside = |place: usize| place.clamp(MARGIN - 1, spots.len() - MARGIN) as f64;
    let (lowest, highest) = (inside(curved.start.saturating_sub(1)), inside(curved.end));
    let boundaries = decision.boundaries.iter().map(|boundary| boundary.place());
    let ends = Vec::from_iter([f64::MIN].into_iter().chain(boundaries).chain([f64::MAX]));
    let held = ends[usize::from(decision.is_exercised_at_zero)..].as_chunks::<2>().0;
    let curved_part = |&[from, to]: &[f64; 2]| from.max(lowest)..to.min(highest);
    let ranges = held.iter().map(curved_part).filter(|range| !range.is_empty());
    let spans = ranges.map(|range| (spots[range.start as usize], spots[range.end as usize]));
    let spacing = Spacing::smoothing(resolution, scale, deviation, spacing::ln_span(target, spans));

    let mut knots = Vec::new();
    for pair @ &[from, to] in held {
        let on_payoff = |place: f64| {
            let spot = decision.spot(grid, place);
            Knot { spot, height: payoff.at(spot) }
        };
        let (start, end) = ((from > f64::MIN).then_some(from), (to < f64::MAX).then_some(to));
        let range = curved_part(pair);
        knots.extend(start.filter(|&from| range.is_empty() || from < range.start).map(on_payoff));
        if !range.is_empty() {
            let first = knots.len();
            let places = places(grid, &hold.heights, range.clone(), spacing);
            add_samples(&mut knots, grid, decision, &places)?;
            let [first, inner @ .., last] = &mut knots[first..] else { continue };
            // Each end is on a boundary, or else on an asymptote.
            first.height = hold.below.at(first.spot) + hold_line.at(first.spot);
            last.height = hold_line.at(last.spot);
            if from >= lowest {
                *first = on_payoff(from);
            }
            if to <= highest {
                *last = on_payoff(to);
            }
            lower(*first, inner, *last);
        }
        knots.extend(end.filter(|&to| range.is_empty() || to > range.end).map(on_payoff));
    }
    knots.dedup_by(|later, earlier| later.spot - earlier.spot <= 1e-14 * later.spot);
    spline::portfolio(target.contract, spline::kinks(&knots, decision.below().slope), asymptote)
}

/// The places of the strikes on a range, its ends included, in steps from the first of `heights`. The
/// outer intervals are half as wide as the others, since they have a fixed end.
fn places(grid: &Grid, heights: &[f64], range: Range<f64>, spacing: Spacing) -> Vec<f64> {
    // Each node stands for the half step on either side of it.
    let (first, last) = ((range.start + 0.5) as usize, (range.end + 0.5) as usize);
    // This second difference is S² V″ step², and is zero on any line in S. An interval that is
    // w steps wide then has a gap of w² / 12 times it.
    let (down, up) = ((0.5 * grid.step).exp(), (-0.5 * grid.step).exp());
    let [for_gap, for_negligible] =
        [spacing.gap, spacing.negligible_gap].map(|gap| (12.0 * gap).sqrt().recip());
    let (for_smoothing, fewest) = (grid.step / spacing.smoothed_width, grid.step / WIDEST);
    let mut intervals = vec![0.0; last + 1 - first];
    vectorized(
        #[inline(always)]
        || {
            let around =
                heights[first - 1..].iter().zip(&heights[first..]).zip(&heights[first + 1..]);
            for (count, ((below, middle), above)) in intervals.iter_mut().zip(around) {
                let root = (up * (above - middle) - down * (middle - below)).abs().sqrt();
                let smoothed = (root * for_negligible).min(for_smoothing);
                *count = (root * for_gap).max(smoothed).max(fewest);
            }
        },
    );
    let before = intervals[0] * (range.start + 0.5 - first as f64);
    let after = intervals[last - first] * (last as f64 + 0.5 - range.end);
    let (fours, rest) = intervals.as_chunks::<4>();
    let sums = fours.iter().map(|[a, b, c, d]| (a + b) + (c + d));
    let total = sums.chain(rest.iter().copied()).sum::<f64>() - before - after;
    let count = total.ceil().max(1.0);
    let each = total / count;

    let mut places = Vec::with_capacity(count as usize + 2);
    places.push(range.start);
    // The running total at the start of the node's half steps.
    let (mut node, mut passed) = (0, -before);
    for index in 0..count as u32 {
        let wanted = (f64::from(index) + 0.5) * each;
        while passed + intervals[node] < wanted && node + 1 < intervals.len() {
            passed += intervals[node];
            node += 1;
        }
        places.push((first + node) as f64 - 0.5 + (wanted - passed) / intervals[node]);
    }
    places.push(range.end);
    places
}

/// Adds a knot at each place, with the hold value's height above the asymptote.
fn add_samples(
    knots: &mut Vec<Knot>,
    grid: &Grid,
    decision: &Decision,
    places: &[f64],
) -> Result<()> {
    let (hold, line) = (&decision.hold, decision.hold.line.minus(decision.asymptote()));
    let first = hold.first as f64;
    let mut ratios = Vec::from_iter(places.iter().map(|place| (first + place) * grid.step));
    bermudan_math::exp(&mut ratios).map_err(Error::numerical)?;
    knots.extend(places.iter().zip(ratios).map(|(&place, ratio)| {
        let spot = grid.strike * ratio;
        Knot { spot, height: interpolate(&hold.heights, place) + line.at(spot) }
    }));
    Ok(())
}

/// Lowers the `inner` knots from the value, so that the spline's error has no mean. An interval's area is
/// shared between its two knots, or all goes to one if the other is fixed.
fn lower(first: Knot, inner: &mut [Knot], last: Knot) {
    let chord = |from: Knot, to: Knot| {
        let width = to.spot - from.spot;
        (width, if width > 0.0 { (to.height - from.height) / width } else { 0.0 })
    };
    let (mut left, mut left_slope) = chord(first, inner.first().copied().unwrap_or(last));
    for index in 0..inner.len() {
        let (right, right_slope) =
            chord(inner[index], inner.get(index + 1).copied().unwrap_or(last));
        let left_share = if index == 0 { 2.0 } else { 1.0 };
        let right_share = if index + 1 == inner.len() { 2.0 } else { 1.0 };
        let cubes = left_share * left * left * left + right_share * right * right * right;
        // Here f″ = 2 × the change of slope / (left + right), and the hat's area is (left + right) / 2.
        if left > 0.0 && right > 0.0 {
            inner[index].height -=
                (right_slope - left_slope) * cubes / (6.0 * (left + right).powi(2));
        }
        (left, left_slope) = (right, right_slope);
    }
}
