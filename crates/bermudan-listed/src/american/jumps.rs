//! The expected value after one of Merton's jumps, on every node at once.
//!
//! Between nodes the value is taken to be linear in the spot, and beyond the grid too. The expectation
//! is then Σ wₖ Wᵢ₊ₖ, where wₖ is the worth of a butterfly on the jump's factor. Nodes are in equal
//! ratios, so this is a convolution, and is done by Fourier transform.

use std::f64::consts::SQRT_2;
use std::sync::Arc;

use bermudan_core::{Result, check};
use bermudan_market::Jumps;
use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use super::plan::{Grid, JUMP_DEVIATIONS};

pub(super) struct Convolution {
    /// The grid's nodes, with as many more before and after as a jump can reach.
    nodes: Vec<f64>,
    /// The index there of the grid's first node.
    first: usize,
    /// Whether values are convolved per unit of spot. A transform rounds in proportion to its largest
    /// entry, and only so are a call's values bounded.
    per_spot: bool,
    /// The transform of the weights, divided by its length.
    weights: Vec<Complex64>,
    forward: Arc<dyn Fft<f64>>,
    inverse: Arc<dyn Fft<f64>>,
    buffer: Vec<Complex64>,
    scratch: Vec<Complex64>,
}

impl Convolution {
    pub(super) fn new(jumps: Jumps, grid: &Grid) -> Result<Self> {
        let (step, per_spot) = (grid.ln_ratio, grid.ln_ratio < 0.0);
        // Weighting by the spot moves the mean of the log jump up by its variance.
        let highest = jumps.mean() + jumps.vol() * (JUMP_DEVIATIONS + jumps.vol());
        let [one_end, other_end] =
            [jumps.mean() - JUMP_DEVIATIONS * jumps.vol(), highest].map(|end| end / step);
        let before = (-one_end.min(other_end)).max(0.0) as usize + 1;
        let after = one_end.max(other_end).max(0.0) as usize + 1;
        let count = before.saturating_add(after).saturating_add(grid.nodes.len());
        check::memory("grid points that a jump can reach", 200.0 * count as f64)?;
        let node = |index: usize| grid.nodes[0] * ((index as f64 - before as f64) * step).exp();
        let nodes = (0..count).map(node).collect();

        // Lengths of 2ⁿ and 3 × 2ⁿ are quick.
        let length = count.next_power_of_two().min(3 * count.div_ceil(3).next_power_of_two());
        let mut weights = vec![Complex64::ZERO; length];
        for offset in -(before as isize)..=after as isize {
            let ln_factor = offset as f64 * step;
            let weight = hat_expectation(jumps, ln_factor, step.abs());
            let weight = if per_spot { weight * ln_factor.exp() } else { weight };
            weights[(-offset).rem_euclid(length as isize) as usize].re = weight / length as f64;
        }
        let mut planner = FftPlanner::new();
        let (forward, inverse) =
            (planner.plan_fft_forward(length), planner.plan_fft_inverse(length));
        forward.process(&mut weights);
        let scratch = forward.get_inplace_scratch_len().max(inverse.get_inplace_scratch_len());
        let (buffer, scratch) = (vec![Complex64::ZERO; length], vec![Complex64::ZERO; scratch]);
        Ok(Self { nodes, first: before, per_spot, weights, forward, inverse, buffer, scratch })
    }

    /// Adds `factor` × (E[value after a jump] - value) to each of `sums`.
    pub(super) fn add_gains(&mut self, values: &[f64], factor: f64, sums: &mut [f64]) {
        let (first, last) = (self.first, self.first + values.len() - 1);
        let (nodes, end) = (&self.nodes, values.len() - 1);
        let first_slope = (values[1] - values[0]) / (nodes[first + 1] - nodes[first]);
        self.buffer[nodes.len()..].fill(Complex64::ZERO);
        for (index, (entry, node)) in self.buffer.iter_mut().zip(nodes).enumerate() {
            let value = if index < first {
                values[0] + first_slope * (node - nodes[first])
            } else if index > last {
                // Out of the money the value falls towards zero, and stays there.
                let slope = (values[end] - values[end - 1]) / (nodes[last] - nodes[last - 1]);
                (values[end] + slope * (node - nodes[last])).min(values[end]).max(0.0)
            } else {
                values[index - first]
            };
            *entry = Complex64::from(if self.per_spot { value / node } else { value });
        }
        self.forward.process_with_scratch(&mut self.buffer, &mut self.scratch);
        self.buffer.iter_mut().zip(&self.weights).for_each(|(entry, weight)| *entry *= weight);
        self.inverse.process_with_scratch(&mut self.buffer, &mut self.scratch);
        let expected = self.buffer.iter().zip(nodes).skip(first);
        for ((sum, value), (entry, node)) in sums.iter_mut().zip(values).zip(expected) {
            *sum += factor * (if self.per_spot { entry.re * node } else { entry.re } - value);
        }
    }
}

/// E[hat(Y)] for the jump's factor Y, and the hat that is one at `exp(ln_peak)` and zero `spacing`
/// either side of it in the logarithm.
fn hat_expectation(jumps: Jumps, ln_peak: f64, spacing: f64) -> f64 {
    let (mean, vol) = (jumps.mean(), jumps.vol());
    // A butterfly of calls equals one of puts. Those out of the money keep their digits.
    let sign = if ln_peak > mean { 1.0 } else { -1.0 };
    let cdf = |x: f64| 0.5 * libm::erfc(-sign * x / SQRT_2);
    let option = |ln_strike: f64| {
        if vol == 0.0 {
            return (sign * (mean.exp() - ln_strike.exp())).max(0.0);
        }
        let d2 = (mean - ln_strike) / vol;
        sign * ((mean + 0.5 * vol * vol).exp() * cdf(d2 + vol) - ln_strike.exp() * cdf(d2))
    };
    let [low, peak, high] = [ln_peak - spacing, ln_peak, ln_peak + spacing].map(option);
    ((high - peak) / spacing.exp_m1() + (peak - low) / (-spacing).exp_m1()) / ln_peak.exp()
}
