//! The inner loop of exposure: one polynomial piece of a value function, read along sorted spots.

mod accumulate;

use self::accumulate::Accumulate;
use crate::MathError;
use crate::lanes::arch;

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

/// A polynomial of degree seven at most, on an interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Piece {
    centre: f64,
    /// One over half the interval's length.
    scale: f64,
    /// Of the powers of `(x - centre) * scale`, constant first.
    coefficients: [f64; NODES],
    /// How many of them may not be zero.
    terms: usize,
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
}

/// Where a piece's values lie.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// No value is below it.
    pub lowest: f64,
    /// No value is above it.
    pub highest: f64,
    /// Whether the values rise with the point, if they are sure to go only one way. The bounds are
    /// then the values at the ends.
    pub rises: Option<bool>,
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

    /// The same polynomial on `low..=high`, less its highest powers while they add up to no more than
    /// `negligible` there. On a narrow interval few are left, which makes it quicker to read.
    #[must_use]
    pub fn narrowed(&self, low: f64, high: f64, negligible: f64) -> Self {
        let (centre, half) = (0.5 * (low + high), 0.5 * (high - low));
        let (offset, ratio) = ((centre - self.centre) * self.scale, half * self.scale);
        // Taylor's shift, by repeated synthetic division.
        let mut coefficients = self.coefficients;
        let mut stretch = 1.0;
        for lowest in 0..NODES {
            for power in (lowest..NODES - 1).rev() {
                coefficients[power] += offset * coefficients[power + 1];
            }
            // A line's interval may be so wide that the stretch overflows.
            coefficients[lowest] *= if lowest < self.terms { stretch } else { 0.0 };
            stretch *= ratio;
        }
        let (mut terms, mut dropped) = (self.terms, 0.0);
        while terms > 1 && dropped + coefficients[terms - 1].abs() <= negligible {
            terms -= 1;
            dropped += std::mem::take(&mut coefficients[terms]).abs();
        }
        let scale = if half.is_normal() { half.recip() } else { 0.0 };
        Self { centre, scale, coefficients, terms, never_negative: self.never_negative }
    }

    /// Bounds on `factor` times the polynomial, over the interval that it was fitted or narrowed to.
    pub fn bounds(&self, factor: f64) -> Bounds {
        let c = self.coefficients.map(|term| term * factor);
        let bend: f64 = (2..NODES).map(|power| power as f64 * c[power].abs()).sum();
        let is_monotone = c[1].abs() >= bend;
        let (middle, reach) = if is_monotone {
            (c[0] + c[2] + c[4] + c[6], (c[1] + c[3] + c[5] + c[7]).abs())
        } else {
            (c[0], c[1..].iter().map(|term| term.abs()).sum())
        };
        let clip =
            |value: f64| if self.never_negative && value * factor < 0.0 { 0.0 } else { value };
        Bounds {
            lowest: clip(middle - reach),
            highest: clip(middle + reach),
            rises: is_monotone.then_some(c[1] > 0.0),
        }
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
        let work = Accumulate { piece: self, factor, points, flags, flag, totals };
        let Tally { positive, negative } = arch().dispatch(work);
        if !(positive - negative).is_finite() {
            return Err(MathError::NotANumber);
        }
        tally.positive += positive;
        tally.negative += negative;
        Ok(())
    }

    fn new(centre: f64, scale: f64, coefficients: [f64; NODES]) -> Result<Self, MathError> {
        let size: f64 = coefficients.iter().map(|term| term.abs()).sum();
        let finite = (size + centre).is_finite() && scale.is_finite();
        let terms = 1 + coefficients.iter().rposition(|&term| term != 0.0).unwrap_or(0);
        finite
            .then_some(Self { centre, scale, coefficients, terms, never_negative: false })
            .ok_or(MathError::NotANumber)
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
            let (points, flags) = (&points[..], &flags[..]);
            let work = Accumulate {
                piece: &piece,
                factor: 1.0,
                points,
                flags,
                flag: 4,
                totals: &mut totals,
            };
            let Tally { positive, negative } = arch.dispatch(work);
            let sum = positive + negative;
            assert_abs_diff_eq!(totals[..], expected[..], epsilon = 1e-11);
            assert_abs_diff_eq!(sum, expected.iter().sum(), epsilon = 1e-10);
            assert_abs_diff_eq!(
                positive,
                expected.iter().map(|v| v.max(0.0)).sum(),
                epsilon = 1e-10
            );
            results.push((totals, sum, positive));
        }
        assert!(results[1..].windows(2).all(|pair| pair[0] == pair[1]));
    }

    #[test]
    fn a_positive_part_keeps_the_factors_sign() {
        let piece = Piece::line(2.0, 0.0, 1.0).unwrap().never_negative();
        for (factor, tallied) in [(2.0, [6.0, 0.0]), (-2.0, [0.0, -6.0])] {
            let (mut totals, mut tally) = ([0.0; 2], Tally::default());
            piece.accumulate(factor, &[1.0, 5.0], (&[1, 1], 1), &mut totals, &mut tally).unwrap();
            assert_eq!((totals, [tally.positive, tally.negative]), ([0.0, 3.0 * factor], tallied));
        }
    }

    #[test]
    fn a_narrowed_piece_keeps_its_values_within_its_bounds() {
        let (whole, _) =
            Piece::interpolate(1.0, 2.0, &Piece::nodes(1.0, 2.0).unwrap().map(f64::sin)).unwrap();
        let read = |piece: &Piece, points: &[f64]| {
            let (flags, mut values) = (vec![1; points.len()], vec![0.0; points.len()]);
            piece
                .accumulate(-3.0, points, (&flags, 1), &mut values, &mut Tally::default())
                .unwrap();
            values
        };
        // The sine turns at 1.57, and the factor is negative.
        for (low, high, terms, rises) in [
            (1.0, 2.0, 8, None),
            (1.1, 1.2, 6, Some(false)),
            (1.56, 1.58, 5, None),
            (1.9, 1.901, 3, Some(true)),
            (1.3, 1.3, 1, Some(false)),
        ] {
            let points: Vec<f64> =
                (0..=40).map(|i| low + (high - low) * f64::from(i) / 40.0).collect();
            let piece = whole.narrowed(low, high, 1e-10);
            let (values, bounds) = (read(&piece, &points), piece.bounds(-3.0));
            assert_eq!((piece.terms, bounds.rises), (terms, rises), "from {low} to {high}");
            assert_abs_diff_eq!(values[..], read(&whole, &points)[..], epsilon = 3e-10);
            assert!(
                values.iter().all(|v| (bounds.lowest - 1e-14..=bounds.highest + 1e-14).contains(v))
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
