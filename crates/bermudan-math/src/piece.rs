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
    never_negative: bool,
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
        Self::new(at, 1.0, [value, slope, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0])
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
        let piece = Self::new(0.5 * (low + high), 2.0 / (high - low), coefficients)?;
        Ok((piece, 0.5 * t[5].abs() + t[6].abs() + t[7].abs()))
    }

    /// The polynomial's positive part. Near zero, an interpolant of a positive function can dip below it.
    #[must_use]
    pub fn never_negative(self) -> Self {
        Self { never_negative: true, ..self }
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
        let work = Accumulate { piece, points, flags, flag, totals };
        let (positive, negative, largest) = match (self.never_negative, factor < 0.0) {
            (false, _) => arch().dispatch(Signs::<true, true>(work)),
            (true, false) => arch().dispatch(Signs::<true, false>(work)),
            (true, true) => arch().dispatch(Signs::<false, true>(work)),
        };
        if !(positive - negative).is_finite() {
            return Err(MathError::NotANumber);
        }
        tally.positive += positive;
        tally.negative += negative;
        tally.largest = tally.largest.max(largest);
        Ok(())
    }

    fn new(centre: f64, scale: f64, coefficients: [f64; NODES]) -> Result<Self, MathError> {
        let size: f64 = coefficients.iter().map(|term| term.abs()).sum();
        let finite = (size + centre).is_finite() && scale.is_finite();
        finite
            .then_some(Self { centre, scale, coefficients, never_negative: false })
            .ok_or(MathError::NotANumber)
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

/// The work, compiled for the signs that its values may take. Those of another sign become zero.
struct Signs<'a, const POSITIVE: bool, const NEGATIVE: bool>(Accumulate<'a>);

impl<const POSITIVE: bool, const NEGATIVE: bool> Signs<'_, POSITIVE, NEGATIVE> {
    /// Adds the values to the positive sum, the negative sum and the largest, and returns them.
    #[inline(always)]
    fn count<S: Simd>(
        values: Lanes<S>,
        [positive, negative, largest]: &mut [Lanes<S>; 3],
    ) -> Lanes<S> {
        let zero = values.constant(0.0);
        let (above, below) = (zero.max(values), zero.min(values));
        if POSITIVE {
            (*positive, *largest) = (*positive + above, largest.max(above));
        }
        if NEGATIVE {
            *negative = *negative + below;
        }
        match (POSITIVE, NEGATIVE) {
            (true, false) => above,
            (false, _) => below,
            (true, true) => above + below,
        }
    }
}

impl<const POSITIVE: bool, const NEGATIVE: bool> WithSimd for Signs<'_, POSITIVE, NEGATIVE> {
    /// The sum of the positive values, that of the negative ones, and the largest.
    type Output = (f64, f64, f64);

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Accumulate { piece, points, flags, flag, totals } = self.0;
        let (points, last_points) = points.as_chunks::<WIDTH>();
        let (flags, last_flags) = bytemuck::cast_slice::<u64, f64>(flags).as_chunks::<WIDTH>();
        let (totals, last_totals) = totals.as_chunks_mut::<WIDTH>();
        let mut tally = [Lanes::splat(simd, 0.0); 3];
        for ((points, flags), totals) in points.iter().zip(flags).zip(totals) {
            let values =
                Lanes::load(simd, flags).if_flagged(flag, piece.at(Lanes::load(simd, points)));
            *totals = (Lanes::load(simd, totals) + Self::count(values, &mut tally)).to_array();
        }
        if !last_points.is_empty() {
            let values = piece.at(Lanes::load_partial(simd, last_points));
            let values = Lanes::load_partial(simd, last_flags).if_flagged(flag, values);
            (Lanes::load_partial(simd, last_totals) + Self::count(values, &mut tally))
                .store_partial(last_totals);
        }
        (tally[0].sum(), tally[1].sum(), tally[2].largest())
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
            let work =
                Accumulate { piece, points: &points, flags: &flags, flag: 4, totals: &mut totals };
            let (positive, negative, largest) = arch.dispatch(Signs::<true, true>(work));
            let sum = positive + negative;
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
    fn a_positive_part_keeps_the_factors_sign() {
        let piece = Piece::line(2.0, 0.0, 1.0).unwrap().never_negative();
        for (factor, tallied) in [(2.0, [6.0, 0.0, 6.0]), (-2.0, [0.0, -6.0, 0.0])] {
            let (mut totals, mut tally) = ([0.0; 2], Tally::default());
            piece.accumulate(factor, &[1.0, 5.0], (&[1, 1], 1), &mut totals, &mut tally).unwrap();
            assert_eq!(
                (totals, [tally.positive, tally.negative, tally.largest]),
                ([0.0, 3.0 * factor], tallied)
            );
        }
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
