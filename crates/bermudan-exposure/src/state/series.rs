//! One polynomial over all the paths, for a function as smooth as a swap's value. It needs no sort.

use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::LazyLock;

use bermudan_core::Result;
use bermudan_math::vectorized;

use crate::table::Function;

/// A bond is exp(−Bx). This degree follows it to 1e-9 of its mean while B times half the range of x
/// is under 4: a 30-year swap at a vol of 1%.
const DEGREE: usize = 20;
/// So many of the last Chebyshev terms must be negligible, or the series has not converged.
const TAIL: usize = 4;
/// The terms that are dropped are the error itself, not a loose bound on it, and have the same sign
/// on many paths. So they get only this share of the tolerance.
const SHARE: f64 = 0.01;
/// The share of the values below which a term is rounding error.
const ROUNDING: f64 = 1e-14;

/// cos(πj / DEGREE) over a whole turn. The first half are the Chebyshev-Lobatto nodes.
static COSINES: LazyLock<[f64; 2 * DEGREE]> =
    LazyLock::new(|| from_fn(|j| (PI * j as f64 / DEGREE as f64).cos()));

pub(super) struct Series {
    centre: f64,
    /// One over half the range.
    scale: f64,
    /// Of the powers of (x − centre) × scale, constant first.
    coefficients: Vec<f64>,
}

impl Series {
    /// The shortest series for `function` from `low` to `high`, if one meets the tolerance.
    pub(super) fn fit(
        low: f64,
        high: f64,
        tolerance: f64,
        function: Function,
    ) -> Result<Option<Self>> {
        let (centre, half) = (low.midpoint(high), 0.5 * (high - low));
        if !half.is_normal() {
            let mut value = [0.0];
            function(&[centre], &mut value)?;
            return Ok(Some(Self { centre, scale: 0.0, coefficients: value.to_vec() }));
        }
        let cosines = &*COSINES;
        let nodes: [f64; DEGREE + 1] = from_fn(|j| (centre - half * cosines[j]).clamp(low, high));
        let mut values = [0.0; DEGREE + 1];
        function(&nodes, &mut values)?;

        // The discrete cosine transform, whose first and last terms count half.
        let weight = |j: usize| if j.is_multiple_of(DEGREE) { 0.5 } else { 1.0 };
        let terms: [f64; DEGREE + 1] = from_fn(|k| {
            let at_node = |(j, value)| weight(j) * value * cosines[j * k % (2 * DEGREE)];
            weight(k) * 2.0 / DEGREE as f64
                * values.iter().rev().enumerate().map(at_node).sum::<f64>()
        });
        let allowed = SHARE * tolerance + ROUNDING * (values[0].abs() + values[DEGREE].abs());
        let (mut kept, mut dropped) = (terms.len(), 0.0);
        while kept > 1 && dropped + terms[kept - 1].abs() <= allowed {
            kept -= 1;
            dropped += terms[kept].abs();
        }
        let has_converged = kept + TAIL <= terms.len();
        Ok(has_converged.then(|| Self {
            centre,
            scale: half.recip(),
            coefficients: powers(&terms[..kept]),
        }))
    }

    /// Adds the series at each point to that point's value.
    pub(super) fn add(&self, points: &[f64], values: &mut [f64]) {
        /// So many of Horner's chains run side by side, to hide the latency of each.
        const TILE: usize = 32;
        let (points, last_points) = points.as_chunks::<TILE>();
        let (values, last_values) = values.as_chunks_mut::<TILE>();
        vectorized(
            #[inline(always)]
            || {
                for (points, values) in points.iter().zip(values) {
                    let sums = self.at(points);
                    values.iter_mut().zip(sums).for_each(|(value, sum)| *value += sum);
                }
            },
        );
        last_values
            .iter_mut()
            .zip(last_points)
            .for_each(|(value, &point)| *value += self.at(&[point])[0]);
    }

    #[inline(always)]
    fn at<const N: usize>(&self, points: &[f64; N]) -> [f64; N] {
        let (mut scaled, mut sums) = (*points, [0.0; N]);
        scaled.iter_mut().for_each(|point| *point = (*point - self.centre) * self.scale);
        for &coefficient in self.coefficients.iter().rev() {
            for lane in 0..N {
                sums[lane] = sums[lane] * scaled[lane] + coefficient;
            }
        }
        sums
    }
}

/// The coefficients of the powers in a Chebyshev series, by Tₖ₊₁ = 2x Tₖ − Tₖ₋₁.
fn powers(terms: &[f64]) -> Vec<f64> {
    let unit = |power: usize| from_fn::<f64, { DEGREE + 1 }, _>(|index| f64::from(index == power));
    // The recurrence holds from k = 0 with T₋₁ = T₁.
    let (mut before, mut current) = (unit(1), unit(0));
    let mut sums = vec![0.0; terms.len()];
    for term in terms {
        sums.iter_mut().zip(current).for_each(|(sum, coefficient)| *sum += term * coefficient);
        let times_x = |power: usize| power.checked_sub(1).map_or(0.0, |lower| current[lower]);
        (before, current) = (current, from_fn(|power| 2.0 * times_x(power) - before[power]));
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fit(function: impl Fn(f64) -> f64) -> Option<Series> {
        let at_points = |points: &[f64], values: &mut [f64]| {
            values.iter_mut().zip(points).for_each(|(value, &point)| *value = function(point));
            Ok(())
        };
        Series::fit(-0.15, 0.2, 1e-6, &at_points).unwrap()
    }

    #[test]
    fn a_bond_is_followed_on_both_sides_of_zero_and_a_kink_is_refused() {
        let bond = |x: f64| 0.4 * (-18.0 * x).exp();
        let points: Vec<f64> = (0..=70).map(|index| -0.15 + 0.005 * f64::from(index)).collect();
        let mut values = vec![1.0; points.len()];
        fit(bond).unwrap().add(&points, &mut values);
        for (&point, value) in points.iter().zip(values) {
            assert!((value - 1.0 - bond(point)).abs() < 1.1e-8, "{value} at {point}");
        }
        for &kink in &points[1..70] {
            assert!(fit(|x| (x - kink).max(0.0)).is_none(), "a kink at {kink}");
        }
    }
}
