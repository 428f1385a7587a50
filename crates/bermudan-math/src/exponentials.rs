//! Sums of exponentials of one variable. A swap in a Gaussian model of rates is one.

use pulp::{Simd, WithSimd};

use crate::elementary::exp_of_moderate;
use crate::lanes::{Lanes, WIDTH, arch};

/// Exponents are held to this, so that sums and their derivatives stay finite.
const MAX_EXPONENT: f64 = 600.0;

/// The function f(y) = Σ weight × exp(rate × y + offset).
///
/// The offset is apart from the weight because its exponential alone may underflow.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ExponentialSum {
    weights: Vec<f64>,
    rates: Vec<f64>,
    offsets: Vec<f64>,
}

/// One term of an [`ExponentialSum`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Exponential {
    /// The factor in front.
    pub weight: f64,
    /// The exponent's slope.
    pub rate: f64,
    /// The exponent at zero.
    pub offset: f64,
}

impl FromIterator<Exponential> for ExponentialSum {
    fn from_iter<I: IntoIterator<Item = Exponential>>(terms: I) -> Self {
        let terms = terms.into_iter().map(|term| (term.weight, term.rate, term.offset));
        let (weights, rates, offsets) = terms.collect();
        Self { weights, rates, offsets }
    }
}

impl ExponentialSum {
    /// The terms, in the order given.
    pub fn terms(&self) -> impl ExactSizeIterator<Item = Exponential> + Clone + '_ {
        let terms = self.weights.iter().zip(&self.rates).zip(&self.offsets);
        terms.map(|((&weight, &rate), &offset)| Exponential { weight, rate, offset })
    }

    /// Whether there are no terms, so that the sum is zero.
    pub fn is_empty(&self) -> bool {
        self.weights.is_empty()
    }

    /// f(y).
    pub fn value(&self, y: f64) -> f64 {
        self.derivatives(y)[0]
    }

    /// f(y) and its first two derivatives.
    pub fn derivatives(&self, y: f64) -> [f64; 3] {
        if self.is_empty() { [0.0; 3] } else { arch().dispatch(AtPoint { sum: self, y }) }
    }
}

struct AtPoint<'a> {
    sum: &'a ExponentialSum,
    y: f64,
}

impl WithSimd for AtPoint<'_> {
    type Output = [f64; 3];

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> [f64; 3] {
        let (y, zero) = (Lanes::splat(simd, self.y), Lanes::splat(simd, 0.0));
        let (mut value, mut slope, mut curvature) = (zero, zero, zero);
        for start in (0..self.sum.weights.len()).step_by(WIDTH) {
            let rate = Lanes::load_partial(simd, &self.sum.rates[start..]);
            let exponent = rate.mul_add(y, Lanes::load_partial(simd, &self.sum.offsets[start..]));
            let term = Lanes::load_partial(simd, &self.sum.weights[start..])
                * exp_of_moderate(
                    exponent.min(y.constant(MAX_EXPONENT)).max(y.constant(-MAX_EXPONENT)),
                );
            value = value + term;
            slope = term.mul_add(rate, slope);
            curvature = (term * rate).mul_add(rate, curvature);
        }
        [value.sum(), slope.sum(), curvature.sum()]
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;
    use crate::lanes::every_arch;

    #[test]
    fn every_instruction_set_matches_the_plain_sum() {
        let term = |i: f64| Exponential { weight: i.sin() + 1.0, rate: 0.3 * i - 1.0, offset: -i };
        let sum: ExponentialSum = (0..19).map(f64::from).map(term).collect();
        let expected = [0, 1, 2].map(|order| {
            let at =
                |t: Exponential| t.weight * t.rate.powi(order) * (2.5 * t.rate + t.offset).exp();
            sum.terms().map(at).sum::<f64>()
        });
        for arch in every_arch() {
            let found = arch.dispatch(AtPoint { sum: &sum, y: 2.5 });
            assert_relative_eq!(found[..], expected[..], max_relative = 1e-14);
        }
    }
}
