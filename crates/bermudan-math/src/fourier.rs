//! Short Fourier series at points that are not evenly spaced.
//!
//! Both directions step through the harmonics by cos (n + 1)θ = 2 cos θ cos nθ − cos (n − 1)θ, which
//! the sines obey too. Rounding grows as n², so they suit some hundreds of harmonics and no more.

use std::f64::consts::PI;

use pulp::{Simd, WithSimd};

use crate::lanes::{Lanes, WIDTH, arch};

/// Adding and then subtracting this rounds to a whole number.
const ROUNDER: f64 = 6_755_399_441_055_744.0;

/// The weights of cos nθ and sin nθ. A slice of them starts at n = 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Harmonic {
    /// Of the cosine.
    pub cosine: f64,
    /// Of the sine.
    pub sine: f64,
}

/// The first `count` of Σ weight × cos nθ and Σ weight × sin nθ, where each point x has a weight and
/// the angle θ = 2π x / period.
pub fn fourier_transform(
    points: &[f64],
    weights: &[f64],
    period: f64,
    count: usize,
) -> Vec<Harmonic> {
    arch().dispatch(Transform { points, weights, period, count })
}

/// Writes the sum of the series at each point's angle.
pub fn fourier_sums(harmonics: &[Harmonic], period: f64, points: &[f64], sums: &mut [f64]) {
    arch().dispatch(Sum { harmonics, period, points, sums });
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

/// cos 2πt and sin 2πt, from those of half the angle.
#[inline(always)]
fn cosine_and_sine<S: Simd>(turns: Lanes<S>) -> (Lanes<S>, Lanes<S>) {
    let half_angle = (turns - ((turns + ROUNDER) - ROUNDER)) * PI;
    let square = half_angle * half_angle;
    let cosine = square.polynomial(&const { taylor(0) });
    let sine = half_angle * square.polynomial(&const { taylor(1) });
    let twice = sine + sine;
    (sine.constant(1.0) - twice * sine, twice * cosine)
}

struct Transform<'a> {
    points: &'a [f64],
    weights: &'a [f64],
    period: f64,
    count: usize,
}

impl WithSimd for Transform<'_> {
    type Output = Vec<Harmonic>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<Harmonic> {
        let (mut sums, frequency) = (vec![[[0.0; WIDTH]; 2]; self.count], self.period.recip());
        for (points, weights) in self.points.chunks(WIDTH).zip(self.weights.chunks(WIDTH)) {
            let (cosine, sine) = cosine_and_sine(Lanes::load_partial(simd, points) * frequency);
            let (weight, twice) = (Lanes::load_partial(simd, weights), cosine + cosine);
            let mut before = [weight, weight.constant(0.0)];
            let mut now = [weight * cosine, weight * sine];
            for sums in &mut sums {
                for part in 0..2 {
                    sums[part] = (Lanes::load(simd, &sums[part]) + now[part]).to_array();
                    (before[part], now[part]) = (now[part], twice.mul_sub(now[part], before[part]));
                }
            }
        }
        let mut harmonics = vec![Harmonic::default(); self.count];
        for (harmonic, [cosines, sines]) in harmonics.iter_mut().zip(&sums) {
            harmonic.cosine = Lanes::load(simd, cosines).sum();
            harmonic.sine = Lanes::load(simd, sines).sum();
        }
        harmonics
    }
}

struct Sum<'a> {
    harmonics: &'a [Harmonic],
    period: f64,
    points: &'a [f64],
    sums: &'a mut [f64],
}

impl WithSimd for Sum<'_> {
    type Output = ();

    /// Clenshaw's recurrence, from the last harmonic down.
    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (zero, frequency) = (Lanes::splat(simd, 0.0), self.period.recip());
        for (points, sums) in self.points.chunks(WIDTH).zip(self.sums.chunks_mut(WIDTH)) {
            let (cosine, sine) = cosine_and_sine(Lanes::load_partial(simd, points) * frequency);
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
            let harmonics = arch.dispatch(Transform {
                points: &points,
                weights: &weights,
                period: 2.7,
                count: 70,
            });
            for (n, harmonic) in harmonics.iter().enumerate() {
                let plain = |wave: fn(f64) -> f64| -> f64 {
                    points.iter().zip(&weights).map(|(&x, w)| w * wave(angle(n, x))).sum()
                };
                assert_abs_diff_eq!(harmonic.cosine, plain(f64::cos), epsilon = 2e-12);
                assert_abs_diff_eq!(harmonic.sine, plain(f64::sin), epsilon = 2e-12);
            }
            let mut sums = vec![0.0; points.len()];
            arch.dispatch(Sum {
                harmonics: &harmonics,
                period: 2.7,
                points: &points,
                sums: &mut sums,
            });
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
