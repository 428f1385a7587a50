//! A polynomial of any degree at many points.

use pulp::{Simd, WithSimd};

use crate::lanes::{Lanes, WIDTH, arch};

/// So many sets of lanes go through Horner's rule side by side, to hide the latency of each step.
const CHAINS: usize = 3;
const TILE: usize = CHAINS * WIDTH;

/// A polynomial in (x − centre) × scale.
#[derive(Clone, Debug, PartialEq)]
pub struct Polynomial {
    /// The point about which it is expanded.
    pub centre: f64,
    /// One over half the range that it serves.
    pub scale: f64,
    /// Constant first.
    pub coefficients: Vec<f64>,
}

impl Polynomial {
    /// Adds its value at each point to that point's total.
    pub fn add(&self, points: &[f64], totals: &mut [f64]) {
        arch().dispatch(Add { polynomial: self, points, totals });
    }

    #[inline(always)]
    fn at<S: Simd>(&self, simd: S, points: &[f64; TILE]) -> [Lanes<S>; CHAINS] {
        let zero = Lanes::splat(simd, 0.0);
        let (highest, lower) = self.coefficients.split_last().unwrap_or((&0.0, &[]));
        let (mut scaled, mut sums) = ([zero; CHAINS], [zero.constant(*highest); CHAINS]);
        for (scaled, points) in scaled.iter_mut().zip(points.as_chunks().0) {
            *scaled = (Lanes::load(simd, points) - self.centre) * self.scale;
        }
        for &coefficient in lower.iter().rev() {
            for chain in 0..CHAINS {
                sums[chain] = sums[chain].mul_add(scaled[chain], zero.constant(coefficient));
            }
        }
        sums
    }
}

struct Add<'a> {
    polynomial: &'a Polynomial,
    points: &'a [f64],
    totals: &'a mut [f64],
}

impl WithSimd for Add<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (points, last_points) = self.points.as_chunks::<TILE>();
        let (totals, last_totals) = self.totals.as_chunks_mut::<TILE>();
        for (points, totals) in points.iter().zip(totals) {
            let sums = self.polynomial.at(simd, points);
            for (chain, totals) in totals.as_chunks_mut().0.iter_mut().enumerate() {
                *totals = (Lanes::load(simd, totals) + sums[chain]).to_array();
            }
        }
        if !last_points.is_empty() {
            let mut padded = [self.polynomial.centre; TILE];
            padded[..last_points.len()].copy_from_slice(last_points);
            let sums = self.polynomial.at(simd, &padded);
            for (chain, totals) in last_totals.chunks_mut(WIDTH).enumerate() {
                totals
                    .iter_mut()
                    .zip(sums[chain].to_array())
                    .for_each(|(total, sum)| *total += sum);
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
    fn every_instruction_set_adds_a_binomial() {
        // (1 + t)⁴ with t = (x − 2) / 2 is x⁴ / 16.
        let coefficients = vec![1.0, 4.0, 6.0, 4.0, 1.0];
        let polynomial = &Polynomial { centre: 2.0, scale: 0.5, coefficients };
        let points: Vec<f64> = (0..61).map(|i| f64::from(i) / 15.0).collect();
        let expected: Vec<f64> = points.iter().map(|x| 3.0 + x.powi(4) / 16.0).collect();
        for arch in every_arch() {
            let mut totals = vec![3.0; points.len()];
            arch.dispatch(Add { polynomial, points: &points, totals: &mut totals });
            assert_abs_diff_eq!(totals[..], expected[..], epsilon = 1e-13);
        }
    }
}
