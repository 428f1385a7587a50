//! Short Fourier series at points that are not evenly spaced.
//!
//! Both directions step through the harmonics by cos (n + 1)θ = 2 cos θ cos nθ − cos (n − 1)θ, which
//! the sines obey too. Rounding grows as n², so they suit some hundreds of harmonics and no more.

use std::f64::consts::PI;

use pulp::{Simd, WithSimd};

use crate::lanes::{Lanes, WIDTH, arch};

/// Adding and then subtracting this rounds to a whole number.
const ROUNDER: f64 = 6_755_399_441_055_744.0;
/// So many harmonics' sums are kept on the stack while the points pass.
const HARMONICS_AT_ONCE: usize = 64;

/// The weights of cos nθ and sin nθ. A slice of them starts at n = 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Harmonic {
    /// Of the cosine.
    pub cosine: f64,
    /// Of the sine.
    pub sine: f64,
}

/// The angles θ = 2π x / period of some points x.
#[derive(Clone, Debug)]
pub struct Angles {
    /// The cosines and the sines, padded to whole lanes.
    chunks: Vec<[[f64; WIDTH]; 2]>,
}

impl Angles {
    /// The points must be finite, and the period positive.
    pub fn new(points: &[f64], period: f64) -> Self {
        arch().dispatch(FromPoints { points, period })
    }

    /// Writes Σ weight × cos nθ and Σ weight × sin nθ, with one weight for each point.
    pub fn transform(&self, weights: &[f64], harmonics: &mut [Harmonic]) {
        arch().dispatch(Transform { angles: self, weights, harmonics });
    }

    /// Writes the sum of the series at each point.
    pub fn sum(&self, harmonics: &[Harmonic], sums: &mut [f64]) {
        arch().dispatch(Sum { angles: self, harmonics, sums });
    }
}

/// The Taylor series in x² of cos x for `first` = 0, and of sin(x) / x for 1. Up to π/2 it is within 2e-17.
const fn taylor(first: usize) -> [f64; 11] {
    let (mut terms, mut index) = ([1.0; 11], 1);
    while index < terms.len() {
        let power = first + 2 * index;
        terms[index] = -terms[index - 1] / (power * (power - 1)) as f64;
        index += 1;
    }
    terms
}

struct FromPoints<'a> {
    points: &'a [f64],
    period: f64,
}

impl WithSimd for FromPoints<'_> {
    type Output = Angles;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Angles {
        let (mut chunks, frequency) =
            (Vec::with_capacity(self.points.len().div_ceil(WIDTH)), self.period.recip());
        for points in self.points.chunks(WIDTH) {
            let turns = Lanes::load_partial(simd, points) * frequency;
            let half_angle = (turns - ((turns + ROUNDER) - ROUNDER)) * PI;
            let square = half_angle * half_angle;
            let cosine = square.polynomial(&const { taylor(0) });
            let sine = half_angle * square.polynomial(&const { taylor(1) });
            let twice = sine + sine;
            chunks.push([
                (sine.constant(1.0) - twice * sine).to_array(),
                (twice * cosine).to_array(),
            ]);
        }
        Angles { chunks }
    }
}

struct Transform<'a> {
    angles: &'a Angles,
    weights: &'a [f64],
    harmonics: &'a mut [Harmonic],
}

impl WithSimd for Transform<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        // For each chunk: its weights times cos (n − 1)θ, sin (n − 1)θ, cos nθ and sin nθ.
        let mut states = Vec::with_capacity(self.angles.chunks.len());
        for ([cosine, sine], weights) in self.angles.chunks.iter().zip(self.weights.chunks(WIDTH)) {
            let weight = Lanes::load_partial(simd, weights);
            let (cosine, sine) =
                (weight * Lanes::load(simd, cosine), weight * Lanes::load(simd, sine));
            states.push([weight.to_array(), [0.0; WIDTH], cosine.to_array(), sine.to_array()]);
        }
        for harmonics in self.harmonics.chunks_mut(HARMONICS_AT_ONCE) {
            let mut sums = [[[0.0; WIDTH]; 2]; HARMONICS_AT_ONCE];
            for ([cosine, _], state) in self.angles.chunks.iter().zip(&mut states) {
                let twice = Lanes::load(simd, cosine) * 2.0;
                let mut before = [Lanes::load(simd, &state[0]), Lanes::load(simd, &state[1])];
                let mut now = [Lanes::load(simd, &state[2]), Lanes::load(simd, &state[3])];
                for sums in &mut sums[..harmonics.len()] {
                    for part in 0..2 {
                        sums[part] = (Lanes::load(simd, &sums[part]) + now[part]).to_array();
                        let next = twice.mul_sub(now[part], before[part]);
                        (before[part], now[part]) = (now[part], next);
                    }
                }
                *state = [
                    before[0].to_array(),
                    before[1].to_array(),
                    now[0].to_array(),
                    now[1].to_array(),
                ];
            }
            for (harmonic, [cosines, sines]) in harmonics.iter_mut().zip(&sums) {
                harmonic.cosine = Lanes::load(simd, cosines).sum();
                harmonic.sine = Lanes::load(simd, sines).sum();
            }
        }
    }
}

struct Sum<'a> {
    angles: &'a Angles,
    harmonics: &'a [Harmonic],
    sums: &'a mut [f64],
}

impl WithSimd for Sum<'_> {
    type Output = ();

    /// Clenshaw's recurrence, from the last harmonic down.
    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let zero = Lanes::splat(simd, 0.0);
        for ([cosine, sine], sums) in self.angles.chunks.iter().zip(self.sums.chunks_mut(WIDTH)) {
            let (cosine, sine) = (Lanes::load(simd, cosine), Lanes::load(simd, sine));
            let twice = cosine + cosine;
            let (mut now, mut after) = ([zero; 2], [zero; 2]);
            for harmonic in self.harmonics.iter().rev() {
                let cosines = twice.mul_add(now[0], zero.constant(harmonic.cosine) - after[0]);
                let sines = twice.mul_add(now[1], zero.constant(harmonic.sine) - after[1]);
                (now, after) = ([cosines, sines], now);
            }
            let sum = now[1].mul_add(sine, now[0].mul_sub(cosine, after[0]));
            match sums.first_chunk_mut() {
                Some(whole) => *whole = sum.to_array(),
                None => sum.store_partial(sums),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;
    use crate::lanes::every_arch;

    #[test]
    fn every_instruction_set_matches_the_plain_sums() {
        let points: Vec<f64> = (0..37).map(|i| 0.31 * f64::from(i) - 4.0).collect();
        let weights: Vec<f64> = points.iter().map(|point| (3.0 * point).cos()).collect();
        let angle = |n: usize, point: f64| 2.0 * PI * (n + 1) as f64 * point / 2.7;
        let mut results = Vec::new();
        for arch in every_arch() {
            let angles = &arch.dispatch(FromPoints { points: &points, period: 2.7 });
            let mut harmonics = vec![Harmonic::default(); 70];
            arch.dispatch(Transform { angles, weights: &weights, harmonics: &mut harmonics });
            for (n, harmonic) in harmonics.iter().enumerate() {
                let plain = |wave: fn(f64) -> f64| -> f64 {
                    points.iter().zip(&weights).map(|(&x, w)| w * wave(angle(n, x))).sum()
                };
                assert_abs_diff_eq!(harmonic.cosine, plain(f64::cos), epsilon = 2e-12);
                assert_abs_diff_eq!(harmonic.sine, plain(f64::sin), epsilon = 2e-12);
            }
            let mut sums = vec![0.0; points.len()];
            arch.dispatch(Sum { angles, harmonics: &harmonics, sums: &mut sums });
            for (&point, &sum) in points.iter().zip(&sums) {
                let term = |(n, harmonic): (usize, &Harmonic)| {
                    harmonic.cosine * angle(n, point).cos() + harmonic.sine * angle(n, point).sin()
                };
                let plain: f64 = harmonics.iter().enumerate().map(term).sum();
                assert_abs_diff_eq!(sum, plain, epsilon = 1e-10);
            }
            results.push((harmonics, sums));
        }
        assert!(results[1..].windows(2).all(|pair| pair[0] == pair[1]));
    }
}
