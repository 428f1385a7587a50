//! Fourier series on an interval `[0, width]`, with frequencies that are multiples of π / width.

use std::cell::RefCell;
use std::f64::consts::{FRAC_2_PI, PI};

use bermudan_math::vectorized;
use num_complex::Complex64;
use rustfft::FftPlanner;

/// Points are handled this many at a time, in registers.
const TILE: usize = 16;
/// A recurrence along the terms runs as this many independent ones, which hides its latency.
const LANES: usize = 4;

/// The real function Σ Re(terms[j] exp(iπ j y / width)).
#[derive(Debug)]
pub(super) struct Series {
    pub(super) width: f64,
    pub(super) terms: Vec<Complex64>,
}

impl Series {
    /// Replaces each point by the value there, by Horner's rule.
    pub(super) fn evaluate(&self, points: &mut [f64]) {
        for points in points.chunks_mut(TILE) {
            let (sin, cos) = turns(points, self.width);
            let values = vectorized(
                #[inline(always)]
                || {
                    let (mut re, mut im) = ([0.0; TILE], [0.0; TILE]);
                    for term in self.terms.iter().rev() {
                        for lane in 0..TILE {
                            let next = re[lane] * cos[lane] - (im[lane] * sin[lane] - term.re);
                            im[lane] = re[lane] * sin[lane] + (im[lane] * cos[lane] + term.im);
                            re[lane] = next;
                        }
                    }
                    re
                },
            );
            points.copy_from_slice(&values[..points.len()]);
        }
    }

    /// The value at one point. The terms are dealt out to lanes, each with its own Horner's rule.
    pub(super) fn at(&self, point: f64) -> f64 {
        let turn = Complex64::cis(PI * point / self.width);
        let (stride, (chunks, rest)) = (turn.powu(LANES as u32), self.terms.as_chunks::<LANES>());
        let mut sums = [Complex64::ZERO; LANES];
        sums[..rest.len()].copy_from_slice(rest);
        for chunk in chunks.iter().rev() {
            sums.iter_mut().zip(chunk).for_each(|(sum, term)| *sum = *sum * stride + term);
        }
        sums.iter().rfold(Complex64::ZERO, |total, sum| total * turn + sum).re
    }

    /// The values at evenly spaced points from 0 to `width`, finer than the shortest wave.
    pub(super) fn on_grid(&self) -> Vec<f64> {
        let mut values = self.terms.clone();
        values.resize(fast_size(3 * self.terms.len()), Complex64::ZERO);
        inverse_fft(&mut values);
        values[..=values.len() / 2].iter().map(|value| value.re).collect()
    }

    /// Adds to `cosines` the cosine coefficients of this function on `intervals`, zero elsewhere.
    ///
    /// With m(n) = 2/width ∫ exp(iπ n y / width) dy over the intervals, coefficient k is
    /// Re Σ terms[j] (m(j + k) + m(j - k)) / 2. These are Fang and Oosterlee's Hankel and Toeplitz
    /// products; together they are one circular convolution.
    pub(super) fn add_cosines(&self, intervals: &[(f64, f64)], cosines: &mut [f64]) {
        let (ours, wanted) = (self.terms.len(), cosines.len());
        if ours == 0 {
            return;
        }
        let size = fast_size(2 * ours + wanted);
        let mut moments = vec![Complex64::ZERO; size];
        for &(from, to) in intervals {
            let waves = waves(to, self.width).zip(waves(from, self.width));
            for (n, (moment, (upper, lower))) in
                (1..).zip(moments[1..ours + wanted].iter_mut().zip(waves))
            {
                let rise = (upper - lower) * (FRAC_2_PI / f64::from(n));
                *moment += Complex64::new(rise.im, -rise.re);
            }
            moments[0] += 2.0 * (to - from) / self.width;
        }
        let mut terms = vec![Complex64::ZERO; size];
        terms[0] = self.terms[0].re.into();
        for j in 1..ours {
            moments[size - j] = moments[j].conj();
            (terms[j], terms[size - j]) = (0.5 * self.terms[j].conj(), 0.5 * self.terms[j]);
        }
        inverse_fft(&mut moments);
        inverse_fft(&mut terms);
        // Conjugating lets the same transform come back; only the real part is used.
        moments.iter_mut().zip(&terms).for_each(|(moment, term)| *moment = (*moment * term).conj());
        inverse_fft(&mut moments);
        cosines.iter_mut().zip(&moments).for_each(|(cosine, sum)| *cosine += sum.re / size as f64);
    }
}

/// Adds to `cosines` the coefficients of `level + start * exp(y - from)` on `from..to`.
pub(super) fn add_line(
    cosines: &mut [f64],
    width: f64,
    (from, to): (f64, f64),
    level: f64,
    start: f64,
) {
    if level == 0.0 && start == 0.0 {
        return;
    }
    let rise = if start == 0.0 { 0.0 } else { start * (to - from).exp_m1() };
    cosines[0] += 2.0 / width * (level * (to - from) + rise);
    let waves = waves(to, width).zip(waves(from, width));
    let (scale, step) = (2.0 / width, PI / width);
    for (k, (cosine, (upper, lower))) in (1..).zip(cosines[1..].iter_mut().zip(waves)) {
        let frequency = step * f64::from(k);
        let ends = (start + rise) * upper - start * lower;
        let damping = 1.0 + frequency * frequency;
        let sum =
            (ends.re + frequency * ends.im) * frequency + level * (upper.im - lower.im) * damping;
        *cosine += scale * sum / (frequency * damping);
    }
}

/// Adds to `cosines` the coefficients of point masses, which is a quadrature of any function.
pub(super) fn add_masses(cosines: &mut [f64], width: f64, points: &[f64], masses: &[f64]) {
    let mut sums = vec![[0.0; TILE]; cosines.len()];
    for (points, masses) in points.chunks(TILE).zip(masses.chunks(TILE)) {
        let (sin, cos) = turns(points, width);
        vectorized(
            #[inline(always)]
            || {
                let (mut re, mut im) = ([0.0; TILE], [0.0; TILE]);
                re[..masses.len()].copy_from_slice(masses);
                for sums in &mut sums {
                    for lane in 0..TILE {
                        sums[lane] += re[lane];
                        let next = re[lane] * cos[lane] - im[lane] * sin[lane];
                        im[lane] = re[lane] * sin[lane] + im[lane] * cos[lane];
                        re[lane] = next;
                    }
                }
            },
        );
    }
    cosines
        .iter_mut()
        .zip(sums)
        .for_each(|(cosine, sums)| *cosine += 2.0 / width * sums.iter().sum::<f64>());
}

/// The sine and cosine of π y / width at each point.
fn turns(points: &[f64], width: f64) -> ([f64; TILE], [f64; TILE]) {
    let (mut sin, mut cos) = ([0.0; TILE], [0.0; TILE]);
    for (lane, point) in points.iter().enumerate() {
        (sin[lane], cos[lane]) = (PI * point / width).sin_cos();
    }
    (sin, cos)
}

/// exp(iπ n y / width) for n = 1, 2, 3, ...
pub(super) fn waves(y: f64, width: f64) -> impl Iterator<Item = Complex64> {
    let turn = if y == width { -Complex64::ONE } else { Complex64::cis(PI * y / width) };
    let stride = turn.powu(LANES as u32);
    let mut ahead: [Complex64; LANES] = std::array::from_fn(|n| turn.powu(n as u32 + 1));
    std::iter::repeat_with(move || {
        let [wave, second, third, fourth] = ahead;
        ahead = [second, third, fourth, wave * stride];
        wave
    })
}

/// An even size of at least `least` that transforms quickly.
fn fast_size(least: usize) -> usize {
    [4, 6, 18]
        .map(|base: usize| base * least.div_ceil(base).next_power_of_two())
        .into_iter()
        .min()
        .unwrap_or(least)
}

fn inverse_fft(values: &mut [Complex64]) {
    thread_local!(static PLANNER: RefCell<FftPlanner<f64>> = RefCell::new(FftPlanner::new()));
    thread_local!(static SCRATCH: RefCell<Vec<Complex64>> = RefCell::default());
    let fft = PLANNER.with_borrow_mut(|planner| planner.plan_fft_inverse(values.len()));
    SCRATCH.with_borrow_mut(|scratch| {
        scratch.resize(fft.get_inplace_scratch_len().max(scratch.len()), Complex64::ZERO);
        fft.process_with_scratch(values, scratch);
    });
}
