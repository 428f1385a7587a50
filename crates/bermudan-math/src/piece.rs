//! The inner loop of exposure: one polynomial piece of a value function, read along sorted spots.

use pulp::{Simd, WithSimd};

use crate::MathError;
use crate::lanes::{Lanes, WIDTH, arch};

const NODES: usize = 8;
/// cos(πj/7) for j = 0 to 7: the Chebyshev-Lobatto points, which include both ends.
const COSINES: [f64; NODES] = [
    1.0,
    0.9009688679024191,
    0.6234898018587336,
    0.2225209339563144,
    -0.2225209339563144,
    -0.6234898018587336,
    -0.9009688679024191,
    -1.0,
];

/// A polynomial of degree seven on an interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Piece {
    centre: f64,
    /// One over half the interval's length.
    scale: f64,
    /// Of the powers of `(x - centre) * scale`, constant first.
    coefficients: [f64; NODES],
}

/// What [`Piece::accumulate`] saw of the values it added.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Tally {
    /// The sum of the positive values.
    pub positive: f64,
    /// The sum of the negative values, which is not positive.
    pub negative: f64,
    /// The largest value, or zero if none is positive.
    pub largest: f64,
}

impl Piece {
    /// The line through `value` at `at`.
    pub fn line(at: f64, value: f64, slope: f64) -> Result<Self, MathError> {
        Self { centre: at, scale: 1.0, coefficients: [value, slope, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0] }
            .checked()
    }

    /// The points of `low..=high` at which [`Piece::interpolate`] needs a function, rising.
    pub fn nodes(low: f64, high: f64) -> Result<[f64; NODES], MathError> {
        if !(low < high && (high - low).is_finite()) {
            return Err(MathError::Shape("an interval needs finite, rising ends"));
        }
        Ok(COSINES.map(|cosine| (low + (high - low) * (0.5 - 0.5 * cosine)).min(high)))
    }

    /// The polynomial through `values` at the [nodes](Piece::nodes), and the size of its last
    /// Chebyshev terms. That size exceeds the error by far for a smooth function, and is at least
    /// a tenth of the error for one with a kink.
    pub fn interpolate(
        low: f64,
        high: f64,
        values: &[f64; NODES],
    ) -> Result<(Self, f64), MathError> {
        let mut t = [0.0; NODES];
        for (degree, term) in t.iter_mut().enumerate() {
            let half_at_ends = |index: usize| if index.is_multiple_of(7) { 0.5 } else { 1.0 };
            for (node, value) in values.iter().rev().enumerate() {
                let angle = degree * node % 14;
                *term += half_at_ends(node) * value * COSINES[angle.min(14 - angle)];
            }
            *term *= half_at_ends(degree) * 2.0 / 7.0;
        }
        let coefficients = [
            t[0] - t[2] + t[4] - t[6],
            t[1] - 3.0 * t[3] + 5.0 * t[5] - 7.0 * t[7],
            2.0 * t[2] - 8.0 * t[4] + 18.0 * t[6],
            4.0 * t[3] - 20.0 * t[5] + 56.0 * t[7],
            8.0 * t[4] - 48.0 * t[6],
            16.0 * t[5] - 112.0 * t[7],
            32.0 * t[6],
            64.0 * t[7],
        ];
        let piece = Self { centre: 0.5 * (low + high), scale: 2.0 / (high - low), coefficients };
        Ok((piece.checked()?, 0.5 * t[5].abs() + t[6].abs() + t[7].abs()))
    }

    /// Adds `factor` times the polynomial at each point to that point's total, where the point's
    /// word of `flags` shares a bit with `flag`. The values added also go into `tally`.
    ///
    /// After an error the totals are meaningless.
    pub fn accumulate(
        &self,
        factor: f64,
        points: &[f64],
        (flags, flag): (&[u64], u64),
        totals: &mut [f64],
        tally: &mut Tally,
    ) -> Result<(), MathError> {
        if points.len() != flags.len() || points.len() != totals.len() {
            return Err(MathError::Shape("points, flags and totals differ in length"));
        }
        let piece = Self { coefficients: self.coefficients.map(|term| term * factor), ..*self };
        let (sum, positive, largest) =
            arch().dispatch(Accumulate { piece, points, flags, flag, totals });
        if !(sum + positive).is_finite() {
            return Err(MathError::NotANumber);
        }
        tally.positive += positive;
        tally.negative += sum - positive;
        tally.largest = tally.largest.max(largest);
        Ok(())
    }

    fn checked(self) -> Result<Self, MathError> {
        let size: f64 = self.coefficients.iter().map(|term| term.abs()).sum();
        let finite = (size + self.centre).is_finite() && self.scale.is_finite();
        if finite { Ok(self) } else { Err(MathError::NotANumber) }
    }

    #[inline(always)]
    fn at<S: Simd>(&self, points: Lanes<S>) -> Lanes<S> {
        ((points - self.centre) * self.scale).polynomial(&self.coefficients)
    }
}

struct Accumulate<'a> {
    piece: Piece,
    points: &'a [f64],
    flags: &'a [u64],
    flag: u64,
    totals: &'a mut [f64],
}

impl WithSimd for Accumulate<'_> {
    /// The values' sum, the positive ones' sum, and the largest.
    type Output = (f64, f64, f64);

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let zero = Lanes::splat(simd, 0.0);
        let (points, last_points) = self.points.as_chunks::<WIDTH>();
        let (flags, last_flags) = bytemuck::cast_slice::<u64, f64>(self.flags).as_chunks::<WIDTH>();
        let (totals, last_totals) = self.totals.as_chunks_mut::<WIDTH>();

        let last = self.piece.at(Lanes::load_partial(simd, last_points));
        let last = Lanes::load_partial(simd, last_flags).if_flagged(self.flag, last);
        (Lanes::load_partial(simd, last_totals) + last).store_partial(last_totals);

        let (mut sum, mut positive, mut largest) = (last, last.max(zero), last.max(zero));
        for ((points, flags), totals) in points.iter().zip(flags).zip(totals) {
            let values = self.piece.at(Lanes::load(simd, points));
            let values = Lanes::load(simd, flags).if_flagged(self.flag, values);
            *totals = (Lanes::load(simd, totals) + values).to_array();
            sum = sum + values;
            positive = positive + values.max(zero);
            largest = largest.max(values);
        }
        (sum.sum(), positive.sum(), largest.largest())
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;
    use crate::lanes::every_arch;

    #[test]
    fn every_instruction_set_adds_the_flagged_values() {
        let (piece, size) =
            Piece::interpolate(3.0, 3.5, &Piece::nodes(3.0, 3.5).unwrap().map(f64::sin)).unwrap();
        assert!(size < 1e-6);
        let points: Vec<f64> = (0..45).map(|i| 3.0 + f64::from(i) / 90.0).collect();
        let flags: Vec<u64> = (0..45).collect();
        let expected: Vec<f64> = points
            .iter()
            .zip(&flags)
            .map(|(x, bits)| if bits & 4 == 0 { 0.0 } else { x.sin() })
            .collect();
        let mut results = Vec::new();
        for arch in every_arch() {
            let mut totals = vec![0.0; 45];
            let (sum, positive, largest) = arch.dispatch(Accumulate {
                piece,
                points: &points,
                flags: &flags,
                flag: 4,
                totals: &mut totals,
            });
            assert_abs_diff_eq!(totals[..], expected[..], epsilon = 1e-11);
            assert_abs_diff_eq!(sum, expected.iter().sum(), epsilon = 1e-10);
            assert_abs_diff_eq!(
                positive,
                expected.iter().map(|v| v.max(0.0)).sum(),
                epsilon = 1e-10
            );
            assert_abs_diff_eq!(largest, expected[4], epsilon = 1e-11);
            results.push((totals, sum, positive));
        }
        assert!(results[1..].windows(2).all(|pair| pair[0] == pair[1]));
    }

    #[test]
    fn a_kink_anywhere_shows_in_the_size() {
        for kink in (1..100).map(|i| f64::from(i) / 100.0) {
            let function = |x: f64| (x - kink).max(0.0);
            let (piece, size) =
                Piece::interpolate(0.0, 1.0, &Piece::nodes(0.0, 1.0).unwrap().map(function))
                    .unwrap();
            let mut at_kink = [0.0];
            piece.accumulate(1.0, &[kink], (&[1], 1), &mut at_kink, &mut Tally::default()).unwrap();
            assert!(at_kink[0].abs() < 10.0 * size, "kink {kink}: error {at_kink:?}, size {size}");
        }
    }
}
