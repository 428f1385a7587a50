//! Fourier series on an interval `[0, width]`, with frequencies that are multiples of π / width.

use std::cell::RefCell;
use std::f64::consts::{FRAC_2_PI, PI};

use bermudan_math::vectorized;
use num_complex::Complex64;
use rustfft::FftPlanner;

/// Points are handled this many at a time, in registers.
const TILE: usize = 16;
/// A recurrence along the terms runs as this many independent ones, which hides its latency.
const LANES: usize = 8;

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
        let (chunks, rest) = self.terms.as_chunks::<LANES>();
        let square = turn * turn;
        let fourth = square * square;
        let stride = fourth * fourth;
        let (re, im) = vectorized(
            #[inline(always)]
            || {
                let (mut re, mut im) = ([0.0; LANES], [0.0; LANES]);
                for (lane, term) in rest.iter().enumerate() {
                    (re[lane], im[lane]) = (term.re, term.im);
                }
                for chunk in chunks.iter().rev() {
                    for lane in 0..LANES {
                        let next = re[lane] * stride.re - (im[lane] * stride.im - chunk[lane].re);
                        im[lane] = re[lane] * stride.im + (im[lane] * stride.re + chunk[lane].im);
                        re[lane] = next;
                    }
                }
                (re, im)
            },
        );
        let sum = |lane: usize| Complex64::new(re[lane], im[lane]);
        let pair = |lane: usize| sum(lane) + turn * sum(lane + 1);
        (pair(0) + square * pair(2) + fourth * (pair(4) + square * pair(6))).re
    }

    /// The values at evenly spaced points of the period, from 0 to just short of twice `width`. There are
    /// enough of them for [`add_cosines`](Self::add_cosines) to give `wanted` coefficients.
    pub(super) fn on_circle(&self, wanted: usize) -> Vec<f64> {
        let size = fast_size(2 * self.terms.len() + wanted);
        let mut values = Vec::with_capacity(size);
        values.extend_from_slice(&self.terms);
        values.resize(size, Complex64::ZERO);
        inverse_fft(&mut values);
        values.iter().map(|value| value.re).collect()
    }

    /// Adds to `cosines` the cosine coefficients of this function on `intervals`, zero elsewhere.
    ///
    /// With m(n) = 2/width ∫ exp(iπ n y / width) dy over the intervals, coefficient k is
    /// Re Σ terms[j] (m(j + k) + m(j - k)) / 2. These are Fang and Oosterlee's Hankel and Toeplitz
    /// products; together they are one circular convolution. One of its three transforms is
    /// [`on_circle`](Self::on_circle), which is made again if `known` holds too few of those values.
    pub(super) fn add_cosines(&self, intervals: &[(f64, f64)], known: &[f64], cosines: &mut [f64]) {
        let (ours, wanted) = (self.terms.len(), cosines.len());
        if ours == 0 || intervals.is_empty() {
            return;
        }
        let fresh = (known.len() < 2 * ours + wanted).then(|| self.on_circle(wanted));
        let values = fresh.as_deref().unwrap_or(known);
        let (size, count) = (values.len(), ours + wanted - 1);
        let mut moments = vec![Complex64::ZERO; size];
        for &(from, to) in intervals {
            let (upper, lower) = (waves(to, self.width, count), waves(from, self.width, count));
            vectorized(
                #[inline(always)]
                || {
                    let ends = moments[1..].iter_mut().zip(upper.iter().zip(&lower));
                    for (index, (moment, (upper, lower))) in ends.enumerate() {
                        let rise = (upper - lower) * (FRAC_2_PI / f64::from(index as i32 + 1));
                        *moment += Complex64::new(rise.im, -rise.re);
                    }
                },
            );
            moments[0] += 2.0 * (to - from) / self.width;
        }
        let (rising, falling) = moments.split_at_mut(size + 1 - ours);
        for (negative, positive) in falling.iter_mut().rev().zip(&rising[1..]) {
            *negative = positive.conj();
        }
        inverse_fft(&mut moments);
        // Conjugating lets the same transform come back; only the real part is used. The product is
        // with the values in the other direction round the circle.
        moments[0] = moments[0].conj() * values[0];
        for (moment, value) in moments[1..].iter_mut().zip(values.iter().rev()) {
            *moment = moment.conj() * value;
        }
        inverse_fft(&mut moments);
        let share = (size as f64).recip();
        cosines.iter_mut().zip(&moments).for_each(|(cosine, sum)| *cosine += share * sum.re);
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
    let [upper, lower] = [to, from].map(|end| waves(end, width, cosines.len() - 1));
    let (scale, step) = (2.0 / width, PI / width);
    vectorized(
        #[inline(always)]
        || {
            let ends = cosines[1..].iter_mut().zip(upper.iter().zip(&lower));
            for (index, (cosine, (upper, lower))) in ends.enumerate() {
                let frequency = step * f64::from(index as i32 + 1);
                let ends = (start + rise) * upper - start * lower;
                let damping = 1.0 + frequency * frequency;
                let sum = (ends.re + frequency * ends.im) * frequency
                    + level * (upper.im - lower.im) * damping;
                *cosine += scale * sum / (frequency * damping);
            }
        },
    );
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

/// exp(iπ n y / width) for n from 1 to `count`. Each round doubles those that are known.
pub(super) fn waves(y: f64, width: f64, count: usize) -> Vec<Complex64> {
    let turn = if y == width { -Complex64::ONE } else { Complex64::cis(PI * y / width) };
    let mut waves = vec![turn; count];
    vectorized(
        #[inline(always)]
        || {
            let mut known = 1;
            while known < count && y != 0.0 {
                let (lower, higher) = waves.split_at_mut(known);
                let stride = lower[known - 1];
                higher.iter_mut().zip(lower).for_each(|(wave, lower)| *wave = *lower * stride);
                known *= 2;
            }
        },
    );
    waves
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
