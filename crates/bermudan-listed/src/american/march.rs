//! One backward pass on one grid.
//!
//! Steps are second-order backward differences (BDF2), which damp a kink and so keep gamma smooth.
//! With ω the ratio of a step to the one before it, and W₁ and W₂ the last two values:
//!
//! ```text
//! W - g Δv F²/2 ∂²W/∂F² = g ((1 + ω) W₁ - ω²/(1 + ω) W₂ + λ Δt (E[X after a jump] - X))
//! g = (1 + ω)/(1 + 2ω),   X = (1 + ω) W₁ - ω W₂
//! ```
//!
//! Steps are measured in variance v and expected jumps, not in years, so a vol curve costs no accuracy.

use bermudan_core::{Result, TIME_TOLERANCE};

use super::interpolate::{Local, at_dividend, through};
use super::jumps::Convolution;
use super::obstacle::Diffusion;
use super::plan::{Grid, Plan, Span};

/// After a step this many times shorter, BDF2 would magnify errors, and an Euler step is taken. The
/// second step of a span is under seven times the first.
const MAX_STEP_RATIO: f64 = 8.0;
/// Today's value is read from the quintic through this many nodes.
const STENCIL: usize = 6;
/// A boundary this close is within the stencil of a grid four times as coarse.
const NEAR_NODES: usize = 12;

/// What one grid gives at today's spot.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Today {
    pub(super) value: f64,
    pub(super) delta: f64,
    pub(super) gamma: f64,
    /// E[V after a jump] - V.
    pub(super) jump_gain: f64,
    /// Whether the option is exercised or expires at once.
    pub(super) is_settled: bool,
    /// Whether an exercise boundary lies within a few nodes of the spot.
    pub(super) is_near_boundary: bool,
}

impl Today {
    /// Richardson's extrapolation from this grid and one twice as fine. If either exercises at once,
    /// the spot is on or past the boundary, and the finer grid stands alone.
    pub(super) fn extrapolated_to(self, fine: Self) -> Self {
        if self.is_settled || fine.is_settled {
            return fine;
        }
        let limit = |coarse: f64, fine: f64| fine + (fine - coarse) / 3.0;
        Self {
            value: limit(self.value, fine.value),
            delta: limit(self.delta, fine.delta),
            gamma: limit(self.gamma, fine.gamma),
            jump_gain: limit(self.jump_gain, fine.jump_gain),
            ..fine
        }
    }
}

/// The discounted worth of exercise at one time, ±(S - K), as a line in F.
#[derive(Clone, Copy)]
struct Exercise {
    intercept: f64,
    slope: f64,
}

impl Exercise {
    fn new(plan: &Plan, time: f64) -> Result<Self> {
        let signed_discount =
            plan.option.payoff_type().sign() * plan.model.rates().discount(time)?;
        Ok(Self {
            intercept: -signed_discount * plan.option.strike(),
            slope: signed_discount * plan.ln_growth(time)?.exp(),
        })
    }

    fn at(self, forward: f64) -> f64 {
        self.intercept + self.slope * forward
    }
}

struct March<'a> {
    plan: &'a Plan<'a>,
    grid: Grid,
    jumps: Option<Convolution>,
    /// W on each node, and W one step later.
    values: Vec<f64>,
    later: Vec<f64>,
    /// W less the worth of exercise. It is exactly zero where the holder exercises.
    excess: Vec<f64>,
    /// A step's right-hand side, less the worth of exercise.
    right: Vec<f64>,
}

/// Prices on the grid that was halved this many times.
pub(super) fn today(plan: &Plan, refinements: u32) -> Result<Today> {
    let sign = plan.option.payoff_type().sign();
    let payoff = sign * (plan.model.spot() - plan.option.strike());
    let delta = if payoff > 0.0 { sign } else { 0.0 };
    let settled = Today { value: payoff.max(0.0), delta, is_settled: true, ..Today::default() };
    if plan.spans.is_empty() {
        return Ok(settled);
    }
    let grid = plan.grid(refinements)?;
    let at_expiry = Exercise::new(plan, plan.option.expiry())?;
    let values: Vec<f64> = grid.nodes.iter().map(|&node| at_expiry.at(node).max(0.0)).collect();
    let jumps = plan.model.jumps().map(|jumps| Convolution::new(jumps, &grid)).transpose()?;
    let (later, excess, right) = (values.clone(), values.clone(), values.clone());
    let mut march = March { plan, grid, jumps, values, later, excess, right };
    for span in plan.spans.iter().rev() {
        if span.dividend > 0.0 {
            march.pay_dividend(span)?;
        }
        march.cross(span, span.steps << refinements)?;
    }
    let is_near_boundary = march.is_near_boundary();
    let Some(excess) = march.excess_at_spot() else {
        return Ok(Today { is_near_boundary, ..settled });
    };
    Ok(Today {
        value: payoff + excess.value,
        delta: sign + excess.slope,
        gamma: excess.curvature,
        jump_gain: march.jump_gain_at_spot(),
        is_settled: false,
        is_near_boundary,
    })
}

impl March<'_> {
    /// Steps from the end of `span` back to its start.
    fn cross(&mut self, span: &Span, steps: usize) -> Result<()> {
        let (plan, vols) = (self.plan, self.plan.model.vols());
        let may_exercise = span.start >= plan.option.first_exercise() - TIME_TOLERANCE;
        let (mut time, mut last_length) = (span.end, 0.0);
        for step in 1..=steps {
            // The boundary leaves a kink faster than the square root of time, so steps start as u³
            // does. The second factor keeps the last ones as short as the mean.
            let u = step as f64 / steps as f64;
            let earlier =
                (span.end - (span.end - span.start) * u.powi(3) * (3.0 - 2.0 * u)).max(span.start);
            let variance = (vols.variance(time)? - vols.variance(earlier)?).max(0.0);
            let expected_jumps = plan.intensity * (time - earlier);
            let length = variance + expected_jumps;
            let ratio =
                if length < MAX_STEP_RATIO * last_length { length / last_length } else { 0.0 };
            let exercise = Exercise::new(plan, earlier)?;

            let weight = (1.0 + ratio) / (1.0 + 2.0 * ratio);
            self.fill_right(ratio, weight, expected_jumps, exercise);
            let diffusion = Diffusion::new(weight * variance, self.grid.ln_ratio);
            if !may_exercise {
                diffusion.solve(&self.right, &mut self.excess);
            } else if plan.may_have_two_boundaries {
                diffusion.solve_between_boundaries(&mut self.right, &mut self.excess);
            } else {
                diffusion.solve_above_zero(&self.right, &mut self.excess);
            }
            std::mem::swap(&mut self.values, &mut self.later);
            for ((value, excess), &node) in
                self.values.iter_mut().zip(&self.excess).zip(&self.grid.nodes)
            {
                *value = excess + exercise.at(node);
            }
            time = earlier;
            last_length = length;
        }
        Ok(())
    }

    /// The right-hand side of the module's equation, in which `ratio` is ω and `weight` is g.
    fn fill_right(&mut self, ratio: f64, weight: f64, expected_jumps: f64, exercise: Exercise) {
        let of_later = weight * ratio * ratio / (1.0 + ratio);
        let history = || self.values.iter().zip(&self.later);
        for ((right, (value, later)), &node) in
            self.right.iter_mut().zip(history()).zip(&self.grid.nodes)
        {
            *right = value + of_later * (value - later) - exercise.at(node);
        }
        if let Some(jumps) = &mut self.jumps {
            for (ahead, (value, later)) in self.excess.iter_mut().zip(history()) {
                *ahead = value + ratio * (value - later);
            }
            jumps.add_gains(&self.excess, weight * expected_jumps, &mut self.right);
        }
    }

    /// From just after the ex-date at the end of `span` to just before it, when the holder may still
    /// exercise on the higher spot.
    fn pay_dividend(&mut self, span: &Span) -> Result<()> {
        let fall = span.dividend / self.plan.ln_growth(span.end)?.exp();
        at_dividend(&self.grid, &self.values, fall, &mut self.later);
        std::mem::swap(&mut self.values, &mut self.later);
        if span.end <= self.plan.option.first_exercise() + TIME_TOLERANCE {
            return Ok(());
        }
        let exercise = Exercise::new(self.plan, span.end)?;
        for ((gain, value), &node) in
            self.right.iter_mut().zip(&mut self.values).zip(&self.grid.nodes)
        {
            *gain = exercise.at(node) - *value;
            *value += gain.max(0.0);
        }
        // Exercise leaves a kink between two nodes, and the error would jump about with its place θ
        // there. Averaging over a cell adds (θ - ½)²/2 of the change of slope, and makes it steady.
        for (index, &[left, right]) in self.right.array_windows().enumerate() {
            if left * right < 0.0 {
                let place = left / (left - right);
                let added = 0.5 * (place - 0.5).powi(2) * (left - right).abs();
                self.values[index] += (1.0 - place) * added;
                self.values[index + 1] += place * added;
            }
        }
        Ok(())
    }

    /// The value less the payoff's line at today's spot, or `None` if the holder exercises there.
    ///
    /// Gamma jumps on an exercise boundary, so only nodes on the side where the holder waits are used.
    fn excess_at_spot(&self) -> Option<Local> {
        let (spot, excess) = (self.plan.model.spot(), &self.excess);
        let before = self.grid.position(spot) as usize;
        let may_exercise = self.plan.option.first_exercise() == 0.0;
        let is_exercised = |node: usize| may_exercise && excess[node] == 0.0;
        let centred = before + 1 - STENCIL / 2;
        let mut first = centred;
        if let Some(node) = (centred..=before).rfind(|&node| is_exercised(node)) {
            first = node + 1;
        } else if let Some(node) = (before + 1..centred + STENCIL).find(|&node| is_exercised(node))
        {
            first = node.saturating_sub(STENCIL);
        }
        let first = first.min(excess.len() - STENCIL);
        let local = through::<STENCIL>(&self.grid.nodes[first..], &excess[first..], spot);
        // Inside the boundary's cell, the polynomial touches zero on the boundary and turns up again.
        let rises_with_nodes = local.slope * self.grid.ln_ratio > 0.0;
        let is_past_boundary = match (is_exercised(before), is_exercised(before + 1)) {
            (true, true) => true,
            (true, false) => !rises_with_nodes,
            (false, true) => rises_with_nodes,
            (false, false) => false,
        };
        (!is_past_boundary).then_some(local)
    }

    fn is_near_boundary(&self) -> bool {
        let node = self.grid.position(self.plan.model.spot()) as usize;
        let near =
            &self.excess[node.saturating_sub(NEAR_NODES)..self.excess.len().min(node + NEAR_NODES)];
        near.contains(&0.0) && near.iter().any(|&excess| excess > 0.0)
    }

    fn jump_gain_at_spot(&mut self) -> f64 {
        let Some(jumps) = &mut self.jumps else { return 0.0 };
        self.right.fill(0.0);
        jumps.add_gains(&self.values, 1.0, &mut self.right);
        let spot = self.plan.model.spot();
        let first = self.grid.position(spot) as usize - 1;
        through::<4>(&self.grid.nodes[first..], &self.right[first..], spot).value
    }
}
