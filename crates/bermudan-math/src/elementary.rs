//! The exponential, the logarithm and the normal distribution function, on slices.
//!
//! The coefficients are minimax fits made in 90-digit arithmetic; each states its own error.

use std::f64::consts::{LOG2_E, SQRT_2};
use std::marker::PhantomData;

use pulp::{Arch, Simd, WithSimd};

use crate::lanes::{Lanes, WIDTH, arch};
use crate::{MathError, vectorized};

/// ln 2 in two parts, the first short enough for its product with an exponent to be exact.
const LN_2: [f64; 2] = [0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10];
/// Adding this rounds to an integer n, and leaves the biased exponent of 2^n in the low bits.
const ROUNDER: f64 = 6_755_399_441_055_744.0 + 1023.0;

/// e^r for |r| <= ln(2)/2, to 4e-18 relative.
const EXP: [f64; 12] = [
    1.0,
    1.0,
    0.5000000000000012,
    0.1666666666666623,
    0.04166666666651879,
    0.008333333333546439,
    0.0013888888946138277,
    0.00019841269439958793,
    2.4801490837682814e-5,
    2.7557625765577586e-6,
    2.7630966455666403e-7,
    2.4991367134851347e-8,
];

/// 2 atanh(s) / s as a polynomial in s², for |s| <= 0.1716, to 2e-18 relative.
const ATANH: [f64; 8] = [
    2.0,
    0.6666666666666734,
    0.3999999999941943,
    0.28571428741404575,
    0.22222198666683565,
    0.18183559823798068,
    0.1531415734277472,
    0.14794958479258807,
];

/// Φ(-z) exp(z²/2) for 0 <= z <= 39 is this polynomial over the next, to 6e-17 relative.
const TAIL_ABOVE: [f64; 10] = [
    0.5,
    0.774626494277482,
    0.5936812512543707,
    0.28906761968804323,
    0.0975784015717834,
    0.023584805648026227,
    0.0040811620807955805,
    0.0004892111062300519,
    3.714152497163053e-5,
    1.3804986946717264e-6,
];
const TAIL_BELOW: [f64; 11] = [
    1.0,
    2.347137549357823,
    2.5601073152222797,
    1.7131980857756506,
    0.7812857186979962,
    0.25463652482369203,
    0.060337690715631144,
    0.01032305625042476,
    0.001229730788402478,
    9.309999665464175e-5,
    3.4603970611657806e-6,
];

/// Replaces each value x by e^x, to 3e-16 relative.
///
/// # Errors
///
/// If a value is NaN. Nothing is then changed.
pub fn exp(values: &mut [f64]) -> Result<(), MathError> {
    apply::<Exp>(arch(), values)
}

/// Replaces each value by its natural logarithm, to 5e-16 relative; zero gives minus infinity.
///
/// # Errors
///
/// If a value is NaN or negative. Nothing is then changed.
pub fn ln(values: &mut [f64]) -> Result<(), MathError> {
    apply::<Ln>(arch(), values)
}

/// Replaces each value by the standard normal distribution function there, to 4e-16 absolute.
///
/// The lower tail keeps 12 significant digits.
///
/// # Errors
///
/// If a value is NaN. Nothing is then changed.
pub fn normal_cdf(values: &mut [f64]) -> Result<(), MathError> {
    apply::<NormalCdf>(arch(), values)
}

/// Splits x into (r, n) with x = r + n ln 2 and |r| <= ln(2)/2.
#[inline(always)]
pub(crate) fn reduce<S: Simd>(x: Lanes<S>) -> (Lanes<S>, Lanes<S>) {
    let n = x.mul_add(x.constant(LOG2_E), x.constant(ROUNDER)) - ROUNDER;
    (n.mul_add(x.constant(-LN_2[1]), n.mul_add(x.constant(-LN_2[0]), x)), n)
}

/// 2^n for a whole n with |n| <= 1022.
#[inline(always)]
pub(crate) fn power_of_two<S: Simd>(n: Lanes<S>) -> Lanes<S> {
    (n + ROUNDER).map_bits(|bits| bits << 52)
}

/// e^x for |x| <= 700, where the result is a normal number.
#[inline(always)]
pub(crate) fn exp_of_moderate<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    let (r, n) = reduce(x);
    r.polynomial(&EXP) * power_of_two(n)
}

/// The logarithm of a positive, normal, finite x.
#[inline(always)]
pub(crate) fn ln_of_normal<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    let exponent = x.map_bits(|bits| (bits >> 52) | (ROUNDER - 1023.0).to_bits()) - ROUNDER;
    let mantissa = x.map_bits(|bits| (bits & ((1 << 52) - 1)) | 1f64.to_bits());
    let exponent = mantissa.if_above(SQRT_2, exponent + 1.0, exponent);
    let mantissa = mantissa.if_above(SQRT_2, mantissa * 0.5, mantissa);
    // ln m = 2 atanh((m - 1) / (m + 1)).
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    let small = s.mul_add((s * s).polynomial(&ATANH), exponent * LN_2[1]);
    exponent.mul_add(x.constant(LN_2[0]), small)
}

trait Function {
    const LOWEST: f64 = f64::NEG_INFINITY;
    fn of<S: Simd>(x: Lanes<S>) -> Lanes<S>;
}

struct Exp;
struct Ln;
struct NormalCdf;

impl Function for Exp {
    #[inline(always)]
    fn of<S: Simd>(x: Lanes<S>) -> Lanes<S> {
        let (r, n) = reduce(x.max(x.constant(-750.0)).min(x.constant(710.0)));
        // Two factors reach the subnormal numbers and infinity, which one exponent cannot.
        let half = n.mul_add(x.constant(0.5), x.constant(ROUNDER)) - ROUNDER;
        r.polynomial(&EXP) * power_of_two(half) * power_of_two(n - half)
    }
}

impl Function for Ln {
    const LOWEST: f64 = 0.0;

    #[inline(always)]
    fn of<S: Simd>(x: Lanes<S>) -> Lanes<S> {
        const LIFT: f64 = (1u64 << 60) as f64;
        let lifted = x.if_above(f64::MIN_POSITIVE, x, x * LIFT);
        let lift = x.if_above(f64::MIN_POSITIVE, x.constant(0.0), x.constant(LIFT.ln()));
        let finite = x.if_above(0.0, ln_of_normal(lifted) - lift, x.constant(f64::NEG_INFINITY));
        x.if_above(f64::MAX, x, finite)
    }
}

impl Function for NormalCdf {
    #[inline(always)]
    fn of<S: Simd>(x: Lanes<S>) -> Lanes<S> {
        let z = x.abs().min(x.constant(39.0));
        let tail = Exp::of(z * z * -0.5) * z.polynomial(&TAIL_ABOVE) / z.polynomial(&TAIL_BELOW);
        x.if_above(0.0, x.constant(1.0) - tail, tail)
    }
}

fn apply<F: Function>(arch: Arch, values: &mut [f64]) -> Result<(), MathError> {
    let valid = vectorized(
        #[inline(always)]
        || values.iter().fold(true, |valid, &value| valid & (value >= F::LOWEST)),
    );
    if !valid {
        return Err(MathError::NotANumber);
    }
    arch.dispatch(Apply::<F>(values, PhantomData));
    Ok(())
}

struct Apply<'a, F>(&'a mut [f64], PhantomData<F>);

impl<F: Function> WithSimd for Apply<'_, F> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (chunks, rest) = self.0.as_chunks_mut::<WIDTH>();
        for chunk in chunks {
            *chunk = F::of(Lanes::load(simd, chunk)).to_array();
        }
        if !rest.is_empty() {
            F::of(Lanes::load_partial(simd, rest)).store_partial(rest);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lanes::every_arch;

    /// Checks every instruction set against `exact`, and the fused ones against one another.
    fn check<F: Function>(inputs: &[f64], exact: fn(f64) -> f64, allowed: fn(f64) -> f64) {
        let mut results = Vec::new();
        for arch in every_arch() {
            let mut values = inputs.to_vec();
            apply::<F>(arch, &mut values).unwrap();
            for (&x, &value) in inputs.iter().zip(&values) {
                let expected = exact(x);
                assert!(
                    value == expected || (value - expected).abs() <= allowed(expected),
                    "{arch:?} at {x:e}: {value:e}, not {expected:e}"
                );
            }
            results.push(values);
        }
        assert!(results[1..].windows(2).all(|pair| pair[0] == pair[1]));
    }

    fn sweep(low: f64, high: f64) -> Vec<f64> {
        (0..=100_002).map(|i| low + (high - low) * f64::from(i) / 100_002.0).collect()
    }

    #[test]
    fn exp_matches_libm() {
        let ends = vec![f64::NEG_INFINITY, f64::INFINITY, f64::MAX, f64::MIN, 0.0];
        let inputs = [sweep(-760.0, 720.0), sweep(-1.0, 1.0), ends].concat();
        check::<Exp>(&inputs, libm::exp, |value| 3e-16 * value + 5e-324);
    }

    #[test]
    fn ln_matches_libm() {
        let wide = sweep(-745.0, 709.0).into_iter().map(f64::exp).collect();
        let inputs =
            [wide, sweep(0.5, 2.0), vec![0.0, -0.0, 1.0, f64::INFINITY, f64::MAX]].concat();
        check::<Ln>(&inputs, libm::log, |value| 5e-16 * value.abs());
    }

    #[test]
    fn normal_cdf_matches_libm() {
        let inputs = [sweep(-37.0, 10.0), vec![f64::NEG_INFINITY, f64::INFINITY, 0.0]].concat();
        check::<NormalCdf>(&inputs, |x| 0.5 * libm::erfc(-x / SQRT_2), |p| (1e-12 * p).min(4e-16));
    }

    #[test]
    fn bad_input_is_refused_and_kept() {
        let mut values = [1.0, -2.0];
        assert_eq!(ln(&mut values), Err(MathError::NotANumber));
        assert_eq!(values, [1.0, -2.0]);
        assert!(exp(&mut [f64::NAN]).is_err() && normal_cdf(&mut [f64::NAN]).is_err());
    }
}
