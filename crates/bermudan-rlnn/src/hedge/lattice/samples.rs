//! A value at the lattice's nodes, and its expectation over a period.
//!
//! In the logarithm of the spot, an expectation is an integral against a normal density. On a smooth
//! function the trapezoid rule gives it to about exp(−π²s²/h²), where s is the period's standard deviation
//! and h the step. The rule's weights are the same at every node, so a period is one moving average.

use std::array;
use std::ops::Range;

use bermudan_analytics::Portfolio;
use bermudan_core::{Error, Result};
use bermudan_market::{Lognormal, Transition};
use bermudan_math::vectorized;

use super::stencil;
use crate::hedge::Resolution;
use crate::hedge::hold::{self, HoldValue};
use crate::hedge::line::Line;
use crate::hedge::table::Node;

/// A moving average spans this many standard deviations each way, which leaves out 6e-14.
const REACH: f64 = 7.5;
/// The weights of a second derivative fall more slowly.
const REACH_OF_DERIVATIVES: f64 = 8.5;
/// A hold value has this many nodes on its asymptote at each end, so that any stencil fits.
pub(super) const MARGIN: usize = stencil::NODES / 2;
/// The widest samples, in standard deviations of a period. On wider ones a table is quicker.
const MOST_DEVIATIONS: f64 = 6000.0;
/// Nodes stay within this distance of the strike in logarithms, so that products of spots are finite.
const FARTHEST: f64 = 200.0;
/// A tail is cut off where it is within this share of a table's error of its asymptote. Paths can spend
/// hundreds of dates near the cut, and lose that much on each.
const NEGLIGIBLE_SHARE: f64 = 5e-6;
/// A tail within this share of the strike of its asymptote is always cut off. That is above the
/// rounding of an average.
const LEAST_NEGLIGIBLE: f64 = 1e-13;
/// A table that is made from samples starts with this many equal intervals.
const STARTING_INTERVALS: usize = 12;
/// Averages are taken this many at a time, in registers.
const TILE: usize = 32;
/// Spots are found in runs of this many, from one exponential.
const RUN: usize = 128;

/// The spots strike × exp(node × step), for all whole nodes.
pub(super) struct Grid {
    pub(super) strike: f64,
    pub(super) step: f64,
    most_nodes: f64,
    /// The distance from its asymptote at which a tail is cut off, as a share of the value's scale.
    negligible: f64,
    /// exp(node × step) for the first nodes.
    ratios: [f64; RUN],
}

impl Grid {
    /// For periods whose log return has a standard deviation of `deviation` or more.
    pub(super) fn new(strike: f64, deviation: f64, resolution: Resolution) -> Self {
        let step = resolution.lattice_step * deviation;
        Self {
            strike,
            step,
            most_nodes: MOST_DEVIATIONS / resolution.lattice_step,
            negligible: (NEGLIGIBLE_SHARE * resolution.table_error).max(LEAST_NEGLIGIBLE),
            ratios: array::from_fn(|node| (node as f64 * step).exp()),
        }
    }

    /// The spot at a node, or between two.
    pub(super) fn spot(&self, position: f64) -> f64 {
        self.strike * (position * self.step).exp()
    }

    pub(super) fn position(&self, spot: f64) -> f64 {
        (spot / self.strike).ln() / self.step
    }

    /// The nodes that cover these positions with a margin, unless they are too many or too far out.
    pub(super) fn covering(&self, low: f64, high: f64) -> Option<Range<isize>> {
        let fits = high - low <= self.most_nodes && high.max(-low) * self.step <= FARTHEST;
        let margin = MARGIN as isize;
        fits.then(|| low.floor() as isize - margin..high.ceil() as isize + margin + 1)
    }

    pub(super) fn spots(&self, nodes: Range<isize>) -> Vec<f64> {
        let mut spots = Vec::with_capacity(nodes.len());
        for first in nodes.clone().step_by(RUN) {
            let (spot, count) = (self.spot(first as f64), RUN.min(nodes.end.abs_diff(first)));
            spots.extend(self.ratios[..count].iter().map(|ratio| spot * ratio));
        }
        spots
    }
}

/// A value as a line and the heights above it, which are bounded as a put's value is.
pub(super) struct Samples {
    /// The value at high spots.
    pub(super) line: Line,
    /// The heights before the first node. After the last they are zero.
    pub(super) below: Line,
    pub(super) first: isize,
    pub(super) heights: Vec<f64>,
}

impl Samples {
    /// The value of `options` at the start of `transition`. None if it needs too many nodes.
    pub(super) fn of_options(
        grid: &Grid,
        options: &Portfolio,
        transition: &Transition,
    ) -> Result<Option<Self>> {
        let (puts, line) = hold::puts_and_line(options)?;
        let [low, high] = [puts.legs().next(), puts.legs().next_back()]
            .map(|leg| leg.map_or(0.0, |leg| grid.position(leg.strike())));
        let moves = Moves::new(grid, transition);
        let (fall, rise) = moves.range(REACH);
        let Some(nodes) = grid.covering(low - rise, high - fall) else { return Ok(None) };
        let (mut heights, mut at_zero) = (vec![0.0; nodes.len()], [[0.0; 3]]);
        puts.values(transition, &grid.spots(nodes.clone()), &mut heights)?;
        puts.sensitivities(transition, &[0.0], &mut at_zero)?;
        let below = Line { intercept: at_zero[0][0], slope: at_zero[0][1] };
        Ok(Some(Self { line: line.held(transition), below, first: nodes.start, heights }))
    }

    /// The discounted expectation at the start of `transition`. None if it needs too many nodes.
    pub(super) fn expected(&self, grid: &Grid, transition: &Transition) -> Result<Option<Self>> {
        let (moves, own) = (Moves::new(grid, transition), self.nodes());
        let (fall, rise) = moves.range(REACH);
        let Some(nodes) = grid.covering(own.start as f64 - rise, own.end as f64 - fall) else {
            return Ok(None);
        };
        let steps = fall.ceil() as isize..rise.floor() as isize + 1;
        let weights = moves.weights(steps.clone(), 0.0, transition.discount())?;
        let count = nodes.len().next_multiple_of(TILE);
        let first = nodes.start + steps.start;
        let later = self.heights_at(grid, first..first + (count + weights.len() - 1) as isize);
        let mut heights = moving_average(&later, &weights);
        heights.truncate(nodes.len());
        let (line, below) = (self.line.held(transition), self.below.held(transition));
        Ok(Some(Self { line, below, first: nodes.start, heights }))
    }

    /// The same expectation as a table, within `tolerance` times the strike.
    pub(super) fn hold_value(
        &self,
        grid: &Grid,
        transition: &Transition,
        tolerance: f64,
    ) -> Result<HoldValue> {
        let (moves, own) = (Moves::new(grid, transition), self.nodes());
        let (fall, rise) = moves.range(REACH_OF_DERIVATIVES);
        let below = self.below.held(transition);
        let node = |&spot: &f64| {
            if spot == 0.0 {
                return Ok(Node {
                    spot,
                    value: below.intercept,
                    slope: below.slope,
                    curvature: 0.0,
                });
            }
            let position = grid.position(spot);
            let reached = (position + fall).ceil() as isize..(position + rise).floor() as isize + 1;
            let weights = moves.weights(reached.clone(), position, transition.discount())?;
            let heights = self.heights_at(grid, reached.clone());
            // In the logarithm of the spot, the density's derivatives are z/s and (z² − 1)/s² times it.
            let [mut value, mut first, mut second] = [0.0; 3];
            for ((node, weight), height) in reached.zip(weights).zip(heights) {
                let (z, part) = (moves.score(node as f64 - position), weight * height);
                value += part;
                first += part * z;
                second += part * (z * z - 1.0);
            }
            let deviation = moves.deviation * grid.step;
            let (first, second) = (first / deviation, second / (deviation * deviation));
            Ok(Node {
                spot,
                value,
                slope: first / spot,
                curvature: (second - first) / (spot * spot),
            })
        };
        let (low, high) = (own.start as f64 - rise, own.end as f64 - fall);
        let start =
            |index| grid.spot(low + (high - low) * index as f64 / STARTING_INTERVALS as f64);
        let spots = Vec::from_iter((0..=STARTING_INTERVALS).map(start));
        let line = self.line.held(transition);
        HoldValue::from_puts(line, &spots, grid.strike, tolerance, 0.0, |spots| {
            spots.iter().map(node).collect()
        })
    }

    pub(super) fn nodes(&self) -> Range<isize> {
        self.first..self.first + self.heights.len() as isize
    }

    /// The heights at any nodes, whether they were sampled or lie on an asymptote.
    pub(super) fn heights_at(&self, grid: &Grid, nodes: Range<isize>) -> Vec<f64> {
        let own = self.nodes();
        let mut heights = Vec::with_capacity(nodes.len());
        let before = grid.spots(nodes.start..own.start.min(nodes.end));
        heights.extend(before.iter().map(|&spot| self.below.at(spot)));
        let place = |node: isize| node.clamp(own.start, own.end).abs_diff(own.start);
        heights.extend_from_slice(&self.heights[place(nodes.start)..place(nodes.end)]);
        heights.resize(nodes.len(), 0.0);
        heights
    }

    /// The places of the heights, less those at each end that are within `negligible` of the asymptote
    /// there. `spots` are those of the nodes.
    pub(super) fn curved(&self, spots: &[f64], negligible: f64) -> Range<usize> {
        let is_off_zero = |height: &f64| height.abs() > negligible;
        let is_off_line =
            |(height, &spot): (&f64, &f64)| is_off_zero(&(height - self.below.at(spot)));
        let end = self.heights.iter().rposition(is_off_zero).map_or(0, |last| last + 1);
        self.heights[..end].iter().zip(spots).position(is_off_line).unwrap_or(end)..end
    }

    /// Drops the nodes that the asymptotes stand for. `spots` are those of the nodes.
    pub(super) fn without_tails(mut self, grid: &Grid, spots: &[f64]) -> Self {
        let kept = self.curved(spots, grid.negligible * hold::scale(grid.strike, self.below));
        self.heights.truncate(kept.end);
        self.heights.drain(..kept.start);
        Self { first: self.first + kept.start as isize, ..self }
    }
}

/// The normal law of a period's log return, in steps of the lattice.
struct Moves {
    mean: f64,
    deviation: f64,
}

impl Moves {
    /// `transition` has no jumps.
    fn new(grid: &Grid, transition: &Transition) -> Self {
        let Lognormal { growth, deviation, .. } = transition.terms()[0];
        let mean = growth.ln() - 0.5 * deviation * deviation;
        Self { mean: mean / grid.step, deviation: deviation / grid.step }
    }

    fn range(&self, deviations: f64) -> (f64, f64) {
        (self.mean - deviations * self.deviation, self.mean + deviations * self.deviation)
    }

    /// How many standard deviations a move is above the mean.
    fn score(&self, steps: f64) -> f64 {
        (steps - self.mean) * self.deviation.recip()
    }

    /// The densities of moving from the position `from` to each of `nodes`, scaled to add up to `total`.
    fn weights(&self, nodes: Range<isize>, from: f64, total: f64) -> Result<Vec<f64>> {
        let exponent = |node: isize| -0.5 * self.score(node as f64 - from).powi(2);
        let mut weights = Vec::from_iter(nodes.map(exponent));
        bermudan_math::exp(&mut weights).map_err(Error::numerical)?;
        let factor = total / weights.iter().sum::<f64>();
        weights.iter_mut().for_each(|weight| *weight *= factor);
        Ok(weights)
    }
}

/// Σ weights[k] values[i + k] for each i that has all its values. Their number is a multiple of `TILE`.
fn moving_average(values: &[f64], weights: &[f64]) -> Vec<f64> {
    let mut averages = Vec::with_capacity(values.len());
    vectorized(
        #[inline(always)]
        || {
            for span in values.windows(TILE + weights.len() - 1).step_by(TILE) {
                let mut sums = [0.0; TILE];
                for (weight, values) in weights.iter().zip(span.array_windows::<TILE>()) {
                    for lane in 0..TILE {
                        sums[lane] += weight * values[lane];
                    }
                }
                averages.extend(sums);
            }
        },
    );
    averages
}
