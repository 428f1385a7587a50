//! One date's network for a curved payoff, such as a swaption's.
//!
//! The steps are those of `spline`, with three differences:
//!
//! - The spline fits the value's excess over the claims that the date carries, and is all puts.
//! - The payoff is curved, so a range on which the holder exercises needs strikes as any other does.
//! - The excess has no linear asymptote at low spots, so only the date's own range of spots is covered.

use bermudan_analytics::internal::Choice;
use bermudan_analytics::{Leg, Portfolio};
use bermudan_core::{CurvedPayoff, Result};
use bermudan_market::Transition;

use super::hold::rounding_error;
use super::knots::ContinuationRange;
use super::spacing::Spacing;
use super::spline::{Knot, kinks};
use super::table::{Cell, Node, refine};
use super::{Resolution, projection};
use crate::network::Target;

/// A table starts with this many equal steps of log spot, and as many again between the later strikes.
const STARTING_INTERVALS: usize = 3;
/// Errors may grow as this share of the greatest growth of any claim, once that is above 1. In money they
/// are then still a fraction of the largest bond, and the mean of that growth is only a few units.
const SHARE_OF_GROWTH: f64 = 0.25;

/// A range of spots with one decision, over which the excess is smooth.
struct Piece {
    cells: Vec<Cell>,
    first: Knot,
    last: Knot,
}

impl Piece {
    fn range(&self) -> ContinuationRange<'_> {
        ContinuationRange { cells: &self.cells, from: self.first.spot, to: self.last.spot }
    }
}

pub(super) fn fit(
    target: &Target,
    payoff: &CurvedPayoff,
    date: usize,
    resolution: Resolution,
) -> Result<Portfolio> {
    let excess = Excess::new(target, Choice::new(payoff, date)?)?;
    let pieces = excess.pieces(resolution.table_error)?;
    let spacing = match resolution.nodes {
        Some(nodes) => Spacing::for_nodes(nodes, 1.0, |spacing| {
            pieces.iter().map(|piece| piece.range().knots(spacing).len()).sum()
        }),
        None => {
            let ln_span =
                pieces.iter().map(|piece| (piece.last.spot / piece.first.spot).ln()).sum();
            Spacing::for_resolution(resolution, target, 1.0, ln_span)?
        }
    };
    let mut knots: Vec<Knot> = Vec::new();
    for piece in &pieces {
        let mut spots = piece.range().knots(spacing);
        if resolution.nodes.is_none() {
            projection::halve_ends(&mut spots);
        }
        let heights =
            projection::heights(piece.range(), &spots, piece.first.height, piece.last.height);
        knots.extend(spots.iter().zip(heights).map(|(&spot, height)| Knot { spot, height }));
    }
    knots.dedup_by(|later, earlier| later.spot - earlier.spot <= 1e-14 * later.spot);

    // Puts are worth nothing above their strikes, so an excess at the top of the range comes down.
    let choice = &excess.choice;
    if let Some(&last) = knots.last().filter(|last| last.height != 0.0) {
        let spot = last.spot * (1.0 + choice.ln_high - choice.ln_low);
        knots.push(Knot { spot, height: 0.0 });
    }
    // Below the range the first chord continues. Below a boundary the excess is zero.
    let first_slope = match knots[..] {
        [first, second, ..] if first.spot <= choice.ln_low.exp() => {
            (second.height - first.height) / (second.spot - first.spot)
        }
        _ => 0.0,
    };
    let mut legs = Vec::with_capacity(knots.len());
    for kink in kinks(&knots, first_slope).filter(|kink| kink.slope_change != 0.0) {
        legs.push(Leg::put(kink.strike, kink.slope_change)?);
    }
    Portfolio::new(legs)
}

/// The value on one date, less the claims that the date carries.
struct Excess<'a> {
    choice: Choice,
    /// The next period's puts, whose value is the excess of holding on, and the law of that period.
    later: Option<(&'a Portfolio, Transition)>,
    /// The variance of ln S by this date, and the highest power of S among the claims.
    variance: f64,
    highest_power: f64,
}

impl<'a> Excess<'a> {
    fn new(target: &Target<'a>, choice: Choice) -> Result<Self> {
        let later = match target.later {
            Some(later) => {
                Some((later.portfolio(), target.model.transition(target.date.time, later.end())?))
            }
            None => None,
        };
        let variance = target.model.vols().variance(target.date.time)?;
        let highest_power = choice.delivered.terms().map(|claim| claim.rate).fold(0.0, f64::max);
        Ok(Self { choice, later, variance, highest_power })
    }

    /// Tables of the excess wherever it is not zero, by rising spot.
    fn pieces(&self, tolerance: f64) -> Result<Vec<Piece>> {
        let (low, high) = (self.choice.ln_low, self.choice.ln_high);
        let exercised = self.choice.exercised(low, high, |points, excesses| {
            let spots: Vec<f64> = points.iter().map(|point| point.exp()).collect();
            excesses.fill(0.0);
            self.later.as_ref().map_or(Ok(()), |(puts, law)| puts.values(law, &spots, excesses))
        })?;
        let boundaries = exercised.into_iter().flat_map(<[f64; 2]>::from);
        let ends: Vec<f64> = [low].into_iter().chain(boundaries).chain([high]).collect();

        let rounding = self.later.as_ref().map_or(0.0, |(puts, _)| rounding_error(puts));
        let mut pieces = Vec::new();
        for (index, pair) in ends.windows(2).enumerate() {
            let (is_exercised, from, to) = (index % 2 == 1, pair[0].exp(), pair[1].exp());
            if to - from <= 1e-13 * to || (is_exercised && self.choice.carries_own) {
                continue;
            }
            let evaluate = |spots: &[f64]| self.nodes(is_exercised, spots);
            let mut nodes = evaluate(&self.starting_spots(is_exercised, from, to))?;
            let negligible = Resolution::NEGLIGIBLE_SHARE * tolerance;
            let is_top = pair[1] == high;
            if is_top {
                drop_zero_tail(&mut nodes, negligible);
            }
            nodes = refine(nodes, |spot| (tolerance * self.scale(spot)).max(rounding), evaluate)?;
            if is_top {
                drop_zero_tail(&mut nodes, negligible);
            }
            let [first, .., last] = nodes[..] else { continue };
            // On a boundary, the payoff gives the height of both sides.
            let end = |node: Node, is_boundary: bool| -> Result<Knot> {
                let node = if is_boundary { self.nodes(true, &[node.spot])?[0] } else { node };
                Ok(Knot { spot: node.spot, height: node.value })
            };
            let cell = |pair: &[Node]| {
                let mut cell = Cell::new(&pair[0], &pair[1]);
                cell.slope_change /= self.scale(cell.from);
                cell
            };
            let cells = nodes.windows(2).map(cell).collect();
            pieces.push(Piece {
                cells,
                first: end(first, pair[0] > low)?,
                last: end(last, !is_top)?,
            });
        }
        Ok(pieces)
    }

    /// What errors at `spot` are fractions of.
    fn scale(&self, spot: f64) -> f64 {
        // The logarithm of a claim's growth, p y − p (p − 1) v / 2, is greatest at p = y / v + ½.
        let (y, variance) = (spot.ln(), self.variance);
        let power = (y / variance + 0.5).max(0.0).min(self.highest_power);
        let ln_growth = power * (y - 0.5 * (power - 1.0) * variance);
        if ln_growth > -SHARE_OF_GROWTH.ln() { SHARE_OF_GROWTH * ln_growth.exp() } else { 1.0 }
    }

    /// The excess at each spot, under one decision.
    fn nodes(&self, is_exercised: bool, spots: &[f64]) -> Result<Vec<Node>> {
        let mut puts = vec![[0.0; 3]; spots.len()];
        if let Some((later, law)) = self.later.as_ref().filter(|_| !is_exercised) {
            later.sensitivities(law, spots, &mut puts)?;
        }
        let share = f64::from(is_exercised) - f64::from(self.choice.carries_own);
        let node = |(&spot, [value, slope, curvature]): (&f64, [f64; 3])| {
            // These derivatives are in ln S.
            let [claims, first, second] = if share == 0.0 {
                [0.0; 3]
            } else {
                self.choice.beyond_carried.derivatives(spot.ln())
            };
            Node {
                spot,
                value: value + share * claims,
                slope: slope + share * first / spot,
                curvature: curvature + share * (second - first) / (spot * spot),
            }
        };
        Ok(spots.iter().zip(puts).map(node).collect())
    }

    /// Equal steps, and some of the later strikes, which are dense where the hold value is curved.
    fn starting_spots(&self, is_exercised: bool, from: f64, to: f64) -> Vec<f64> {
        let step = |index: usize| from * (to / from).powf(index as f64 / STARTING_INTERVALS as f64);
        let mut spots: Vec<f64> = (1..STARTING_INTERVALS).map(step).collect();
        if let Some((later, _)) = self.later.as_ref().filter(|_| !is_exercised) {
            let every = later.legs().len().div_ceil(STARTING_INTERVALS + 1).max(1);
            spots.extend(later.legs().step_by(every).skip(1).map(Leg::strike));
        }
        spots.retain(|&spot| from * (1.0 + 1e-12) < spot && spot < to * (1.0 - 1e-12));
        spots.extend([from, to]);
        spots.sort_by(f64::total_cmp);
        spots.dedup_by(|later, earlier| *later - *earlier <= 1e-13 * *later);
        spots
    }
}

/// Drops the last nodes that are within `negligible` of zero, but for the first of them.
fn drop_zero_tail(nodes: &mut Vec<Node>, negligible: f64) {
    let tail =
        nodes.iter().rposition(|node| node.value.abs() > negligible).map_or(0, |last| last + 1);
    if let Some(first) = nodes.get_mut(tail) {
        first.value = 0.0;
        nodes.truncate(tail + 1);
    }
}
