//! The inner loop of all network pricing: many puts on one lognormal variable.

use pulp::{Simd, WithSimd};

use crate::MathError;
use crate::elementary::{power_of_two, reduce};
use crate::lanes::{Lanes, WIDTH, arch};

/// e^r for |r| <= ln(2)/2, to 2e-14 relative.
const EXP: [f64; 10] = [
    1.0,
    0.9999999999999183,
    0.4999999999960972,
    0.1666666666766802,
    0.041666666985070204,
    0.008333333032392145,
    0.0013888808244899077,
    0.00019841575732781988,
    2.4881961594899794e-5,
    2.7486771466378e-6,
];

/// Φ(-z) exp(z²/2) is this polynomial over the next, closely enough for Φ to be within 1e-14.
const TAIL_ABOVE: [f64; 6] = [
    0.5,
    0.44283081573106925,
    0.19693596124707166,
    0.049751422973289744,
    0.007080419298913841,
    0.0004526909195659768,
];
const TAIL_BELOW: [f64; 7] = [
    1.0,
    1.6835461922625903,
    1.2371474367883195,
    0.5107921082221145,
    0.12589876874041447,
    0.017744629417425144,
    0.001134826057200533,
];

/// The sum of `weight * E[max(strike - X, 0)]`, and its first two derivatives in the mean of X.
///
/// X is lognormal with mean `forward`, and `deviation` is the standard deviation of its logarithm;
/// both must be positive. The caller keeps `ln_strikes`, the strikes' logarithms, between calls.
/// Each term is within 1e-13 of its strike.
pub fn lognormal_puts(
    strikes: &[f64],
    ln_strikes: &[f64],
    weights: &[f64],
    forward: f64,
    deviation: f64,
) -> Result<[f64; 3], MathError> {
    if strikes.len() != ln_strikes.len() || strikes.len() != weights.len() {
        return Err(MathError::Shape("strikes, their logarithms and weights differ in length"));
    }
    let sums = arch().dispatch(Puts { strikes, ln_strikes, weights, forward, deviation });
    let valid = forward > 0.0 && deviation > 0.0 && sums.iter().all(|sum| sum.is_finite());
    if valid { Ok(sums) } else { Err(MathError::NotANumber) }
}

#[derive(Clone, Copy)]
struct Puts<'a> {
    strikes: &'a [f64],
    ln_strikes: &'a [f64],
    weights: &'a [f64],
    forward: f64,
    deviation: f64,
}

impl WithSimd for Puts<'_> {
    type Output = [f64; 3];

    /// A put is K Φ(-d2) - F Φ(-d1). Since K φ(d2) = F φ(d1), one exponential serves both terms
    /// and the gamma, and one division serves both rational functions.
    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> [f64; 3] {
        let Self { forward, deviation, .. } = self;
        let zero = Lanes::splat(simd, 0.0);
        let centre = zero.constant(forward.ln() - 0.5 * deviation * deviation);
        let inverse = deviation.recip();
        // Sums of K Φ(-d2), F Φ(-d1) and K exp(-d2²/2).
        let (mut bonds, mut shares, mut bells) = (zero, zero, zero);
        for start in (0..self.strikes.len()).step_by(WIDTH) {
            let strike = Lanes::load_partial(simd, &self.strikes[start..]);
            let weight = Lanes::load_partial(simd, &self.weights[start..]);
            let d2 = (centre - Lanes::load_partial(simd, &self.ln_strikes[start..])) * inverse;
            let d1 = d2 + deviation;
            let (z1, z2) = (d1.abs().min(zero.constant(37.0)), d2.abs().min(zero.constant(37.0)));
            let (r, n) = reduce(z2 * z2 * -0.5);
            let bell = r.polynomial(&EXP) * (power_of_two(n) * strike);
            let (below1, below2) = (z1.polynomial(&TAIL_BELOW), z2.polynomial(&TAIL_BELOW));
            let common = bell * (zero.constant(1.0) / (below1 * below2));
            let tail1 = common * (z1.polynomial(&TAIL_ABOVE) * below2);
            let tail2 = common * (z2.polynomial(&TAIL_ABOVE) * below1);
            bonds = weight.mul_add(d2.if_above(0.0, tail2, strike - tail2), bonds);
            shares =
                weight.mul_add(d1.if_above(0.0, tail1, zero.constant(forward) - tail1), shares);
            bells = weight.mul_add(bell, bells);
        }
        let (shares, per_forward) = (shares.sum(), forward.recip());
        let density = bells.sum() * per_forward * inverse / std::f64::consts::TAU.sqrt();
        [bonds.sum() - shares, -shares * per_forward, density * per_forward]
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;
    use crate::lanes::every_arch;

    #[test]
    fn every_instruction_set_matches_the_black_formula() {
        let cdf = |x: f64| 0.5 * libm::erfc(-x / std::f64::consts::SQRT_2);
        let strikes: Vec<f64> = (0..37).map(|i| 0.3 + 0.05 * f64::from(i)).collect();
        let ln_strikes: Vec<f64> = strikes.iter().map(|strike| strike.ln()).collect();
        let weights: Vec<f64> = (0..37).map(|i| f64::from(i).sin() / 10.0).collect();
        for (forward, deviation) in
            [(1.02, 0.1), (0.5, 0.01), (3.0, 2.0), (1.01, 1e-9), (1e-3, 14.0)]
        {
            let mut expected = [0.0; 3];
            for (strike, weight) in strikes.iter().zip(&weights) {
                let d1 = (forward / strike).ln() / deviation + deviation / 2.0;
                let density = (-d1 * d1 / 2.0).exp() / std::f64::consts::TAU.sqrt();
                expected[0] += weight * (strike * cdf(deviation - d1) - forward * cdf(-d1));
                expected[1] -= weight * cdf(-d1);
                expected[2] += weight * density / (forward * deviation);
            }
            let puts = Puts {
                strikes: &strikes,
                ln_strikes: &ln_strikes,
                weights: &weights,
                forward,
                deviation,
            };
            let results: Vec<_> =
                every_arch().into_iter().map(|arch| arch.dispatch(puts)).collect();
            for sums in &results {
                assert_abs_diff_eq!(sums[..2], expected[..2], epsilon = 1e-13);
                assert_abs_diff_eq!(sums[2], expected[2], epsilon = 1e-13 / deviation);
            }
            assert!(results[1..].windows(2).all(|pair| pair[0] == pair[1]));
        }
    }
}
