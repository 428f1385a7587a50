//! What all grids of one fit share: the range of spots, and the dates that time steps must hit.
//!
//! The grid moves with the drift. The node that is the spot F today is the spot F G(t) at time t, where
//! G(t) = exp(∫ (r - q - λκ) dt). The discounted value W on a node then follows
//!
//! ```text
//! -∂W/∂t = σ² F² / 2 ∂²W/∂F² + λ (E[W after a jump] - W)
//! ```
//!
//! This has no first derivative, so the scheme does not oscillate however low the vol.

use bermudan_core::{Result, TIME_TOLERANCE};
use bermudan_market::{BlackScholes, Jumps};

use crate::American;

/// The coarsest grid has this many nodes for each standard deviation of the diffusion to expiry,
const NODES_PER_DEVIATION: f64 = 7.0;
/// within these limits. Jumps and cash dividends can make the range many deviations wide.
const LEAST_NODES: f64 = 48.0;
const MOST_NODES: f64 = 512.0;
/// The coarsest grid's steps, on an option with no date before its expiry. The ratio to the nodes is
/// empirical: it gives the least work for an error.
const STEPS: f64 = 20.0;
/// Jumps are stepped explicitly, which is stable while under 2/3 of one is expected in a step. The
/// longest step is 27/16 of the mean.
const STEPS_PER_JUMP: f64 = 3.0;
/// Jumps of more standard deviations than this are left out. Their probability is 2e-11.
pub(super) const JUMP_DEVIATIONS: f64 = 6.7;
/// A step under jumps takes about this many times as long, for its two Fourier transforms.
const WORK_OF_JUMPS: f64 = 5.0;
/// Steps hit the points of the curves if there are no more than this. A curve with more has small kinks.
const MOST_CURVE_POINTS: usize = 24;
/// With no diffusion the range is still this wide in log spot, on each side, so that nodes differ.
const LEAST_REACH: f64 = 1e-4;
/// Nodes beyond the range on each side, which leave room to interpolate.
const SPARE_NODES: f64 = 4.0;

pub(super) struct Plan<'a> {
    pub(super) option: &'a American,
    pub(super) model: &'a BlackScholes,
    /// λ and λκ of the jumps, or zero.
    pub(super) intensity: f64,
    pub(super) compensator: f64,
    /// From today to expiry.
    pub(super) spans: Vec<Span>,
    /// Whether a forward dividend yield is negative. Only then can the holder wait on both sides of
    /// the exercise region: otherwise delta is within ±1, so exercise pays at every deeper spot.
    pub(super) may_have_two_boundaries: bool,
    /// The range of F, as logarithms of its ratio to today's spot.
    ln_low: f64,
    ln_high: f64,
    /// The distance between the coarsest grid's nodes, in log spot.
    spacing: f64,
}

/// The time between two dates on which the value changes form.
pub(super) struct Span {
    pub(super) start: f64,
    pub(super) end: f64,
    /// The cash that goes ex at the end.
    pub(super) dividend: f64,
    /// On the coarsest grid.
    pub(super) steps: usize,
}

/// Nodes in equal ratios. The first is the deepest in the money, for a put and a call alike.
pub(super) struct Grid {
    /// F on each node.
    pub(super) nodes: Vec<f64>,
    /// From one node to the next: positive for a put, and negative for a call.
    pub(super) ln_ratio: f64,
}

impl Grid {
    /// Where `forward` lies, in nodes from the first.
    pub(super) fn position(&self, forward: f64) -> f64 {
        (forward / self.nodes[0]).ln() / self.ln_ratio
    }
}

impl<'a> Plan<'a> {
    pub(super) fn new(
        option: &'a American,
        model: &'a BlackScholes,
        tolerance: f64,
    ) -> Result<Self> {
        let expiry = option.expiry();
        let intensity = model.jumps().map_or(0.0, |jumps| jumps.intensity());
        let yields = model.dividend_yields();
        let mut may_have_two_boundaries = yields.forward(0.0)? < 0.0;
        for &(time, _) in yields.points().iter().take_while(|point| point.0 < expiry) {
            may_have_two_boundaries |= yields.forward(time)? < 0.0;
        }
        let mut plan = Self {
            option,
            model,
            intensity,
            compensator: model.jumps().map_or(0.0, |jumps| jumps.compensator()),
            spans: spans(option, model, intensity),
            may_have_two_boundaries,
            ln_low: 0.0,
            ln_high: 0.0,
            spacing: 0.0,
        };

        // Beyond the range the value is taken to be linear. That errs by a few hundredths of the
        // strike at most, on the paths that get there, so their share may exceed the tolerance.
        let (fall, rise) = model.transition(0.0, expiry)?.ln_range((3.0 * tolerance).min(1e-4))?;
        let ln_growth = plan.ln_growth(expiry)?;
        let variance = model.vols().variance(expiry)?;
        // Paths pass through today's spot, whatever the jumps do, and their median falls by half the
        // variance. So the range reaches at least as far as the diffusion alone, from today's spot.
        let reach = (-2.0 * (3.0 * tolerance).min(1e-4).ln() * variance).sqrt().max(LEAST_REACH);
        plan.ln_high = (rise - ln_growth).max(reach);
        plan.ln_low = plan.lowered_by_dividends((fall - ln_growth).min(-reach))?;
        // A transform covers all that a jump can reach, even one too rare to widen the range.
        let width = (plan.ln_high - plan.ln_low).max(plan.jump_reach());
        let nodes = (NODES_PER_DEVIATION * width / variance.sqrt().max(LEAST_REACH))
            .clamp(LEAST_NODES, MOST_NODES);
        plan.spacing = width / nodes;
        Ok(plan)
    }

    /// The width in log spot of all that one jump can reach.
    fn jump_reach(&self) -> f64 {
        let reach = |jumps: Jumps| jumps.mean().abs() + 2.0 * JUMP_DEVIATIONS * jumps.vol();
        self.model.jumps().map_or(0.0, reach)
    }

    /// ln G(time).
    pub(super) fn ln_growth(&self, time: f64) -> Result<f64> {
        let carry =
            self.model.rates().integral(time)? - self.model.dividend_yields().integral(time)?;
        Ok(carry - self.compensator * time)
    }

    /// The range's lower end, when paths that fall to `ln_low` pay all the cash dividends too.
    ///
    /// If they can then reach zero, the range stops where the value is linear: well below the strike,
    /// and below the dividends, where the floor at zero curves it.
    fn lowered_by_dividends(&self, ln_low: f64) -> Result<f64> {
        let spot = self.model.spot();
        let mut lowest_kink =
            (self.option.strike() / self.ln_growth(self.option.expiry())?.exp()).min(spot);
        let mut cash = 0.0;
        for span in self.spans.iter().filter(|span| span.dividend > 0.0) {
            let dividend = span.dividend / self.ln_growth(span.end)?.exp();
            cash += dividend;
            // A dividend under a thousandth of the spot curves the value too little to matter.
            lowest_kink = lowest_kink.min(dividend.max(1e-3 * spot));
        }
        let fall = ln_low.exp();
        Ok((fall - cash / spot).max(0.5 * fall * lowest_kink / spot).ln())
    }

    /// The grid after this many halvings. It has a node on the strike at expiry, so that the payoff's
    /// kink leaves an error that extrapolates.
    pub(super) fn grid(&self, refinements: u32) -> Result<Grid> {
        let spacing = self.spacing / f64::from(1u32 << refinements);
        let spot = self.model.spot();
        let ln_strike =
            (self.option.strike() / spot).ln() - self.ln_growth(self.option.expiry())?;
        let lowest =
            self.ln_low - SPARE_NODES * spacing - (self.ln_low - ln_strike).rem_euclid(spacing);
        let count = ((self.ln_high - lowest) / spacing + SPARE_NODES) as usize + 2;
        let node = |index: usize| spot * (lowest + index as f64 * spacing).exp();
        let mut nodes: Vec<f64> = (0..count).map(node).collect();
        let sign = self.option.payoff_type().sign();
        if sign > 0.0 {
            nodes.reverse();
        }
        Ok(Grid { nodes, ln_ratio: -sign * spacing })
    }

    /// Nodes × steps after this many halvings, weighted by what a step costs.
    pub(super) fn work(&self, refinements: u32) -> f64 {
        let nodes = (self.ln_high - self.ln_low + self.jump_reach()) / self.spacing;
        let steps: usize = self.spans.iter().map(|span| span.steps).sum();
        let weight = if self.intensity > 0.0 { WORK_OF_JUMPS } else { 1.0 };
        weight * nodes * steps.max(1) as f64 * 4f64.powi(refinements as i32)
    }
}

/// Splits the option's life at its ex-dates, its first exercise and the points of its curves.
fn spans(option: &American, model: &BlackScholes, intensity: f64) -> Vec<Span> {
    let expiry = option.expiry();
    // A curve has no kink at its last point.
    let curves = [model.rates().points(), model.dividend_yields().points(), model.vols().points()];
    let kinks = curves.into_iter().flat_map(|points| &points[..points.len() - 1]);
    let mut ends: Vec<f64> = kinks.map(|point| point.0).filter(|&time| time < expiry).collect();
    if ends.len() > MOST_CURVE_POINTS {
        ends.clear();
    }
    ends.extend([option.first_exercise(), expiry]);
    let no_cash = ends.into_iter().map(|time| (time, 0.0));
    let mut ends: Vec<(f64, f64)> = no_cash.chain(model.dividends().iter().copied()).collect();
    ends.retain(|&(time, _)| TIME_TOLERANCE < time && time <= expiry + TIME_TOLERANCE);
    ends.sort_by(|a, b| a.0.total_cmp(&b.0));

    let mut spans: Vec<Span> = Vec::with_capacity(ends.len());
    for (end, dividend) in ends {
        let start = spans.last().map_or(0.0, |last| last.end);
        let length = end.min(expiry) - start;
        if let Some(last) = spans.last_mut().filter(|_| length <= TIME_TOLERANCE) {
            last.dividend += dividend;
            continue;
        }
        // A span's error goes as √length / steps², so a short one needs more than its share.
        let steps = (STEPS * (length / expiry).sqrt()).max(STEPS_PER_JUMP * intensity * length);
        spans.push(Span {
            start,
            end: start + length,
            dividend,
            steps: steps.ceil().max(2.0) as usize,
        });
    }
    spans
}
