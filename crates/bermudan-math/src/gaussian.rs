//! Random bits to normal variates, by the Box-Muller transform.

use pulp::{Simd, WithSimd};

use crate::MathError;
use crate::elementary::ln_of_normal;
use crate::lanes::{Lanes, WIDTH, arch};

/// The Taylor series of sin(x) / x in x², which is within 3e-14 for |x| <= π/4.
const SINE: [f64; 7] = [
    1.0,
    -1.0 / 6.0,
    1.0 / 120.0,
    -1.0 / 5040.0,
    1.0 / 362880.0,
    -1.0 / 39916800.0,
    1.0 / 6227020800.0,
];

/// Turns each uniformly random word into two independent standard normal variates.
///
/// `normals` must be twice as long as `words`. Forty bits of a word set the radius, which
/// reaches 7.5, and 24 bits the angle.
pub fn normals_from_bits(words: &[u64], normals: &mut [f64]) -> Result<(), MathError> {
    if normals.len() != 2 * words.len() {
        return Err(MathError::Shape("there must be two normals for each word"));
    }
    arch().dispatch(BoxMuller { words, normals });
    Ok(())
}

struct BoxMuller<'a> {
    words: &'a [u64],
    normals: &'a mut [f64],
}

impl WithSimd for BoxMuller<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        const ONE: u64 = 1f64.to_bits();
        let words = bytemuck::cast_slice::<u64, f64>(self.words);
        let (first, second) = self.normals.split_at_mut(words.len());
        for start in (0..words.len()).step_by(WIDTH) {
            let word = Lanes::load_partial(simd, &words[start..]);
            // Each field goes to the top of a mantissa, with one more bit set to centre its cell.
            let uniform = word.map_bits(|bits| ONE | (bits >> 24 << 12) | (1 << 11)) - 1.0;
            let fraction = word.map_bits(|bits| ONE | (bits << 41 >> 12) | (1 << 28)) - 1.5;
            let sign = word.map_bits(|bits| bits << 40).and(word.constant(-0.0));
            let radius = (ln_of_normal(uniform) * -2.0).sqrt().xor(sign);
            // The sign covers half the circle, and the angle 2x, with |x| < π/4, the other half.
            let x = fraction * std::f64::consts::FRAC_PI_2;
            let sine = x * (x * x).polynomial(&SINE);
            let square = sine * sine;
            let cosine = (word.constant(1.0) - square).sqrt();
            (radius * square.mul_add(word.constant(-2.0), word.constant(1.0)))
                .store_partial(&mut first[start..]);
            (radius * sine * cosine * 2.0).store_partial(&mut second[start..]);
        }
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;
    use crate::lanes::every_arch;

    #[test]
    fn every_instruction_set_matches_the_textbook_transform() {
        let words: Vec<u64> =
            (0..1001u64).map(|i| i.wrapping_mul(0x9e37_79b9_7f4a_7c15)).chain([u64::MAX]).collect();
        let mut results = Vec::new();
        for arch in every_arch() {
            let mut normals = vec![0.0; 2 * words.len()];
            arch.dispatch(BoxMuller { words: &words, normals: &mut normals });
            for (i, word) in words.iter().enumerate() {
                let radius = (-2.0 * (((word >> 24) as f64 + 0.5) / 2f64.powi(40)).ln()).sqrt();
                let turn = ((word & 0xff_ffff) as f64 + 0.5) / 2f64.powi(24) - 0.25;
                let (sine, cosine) = (turn * std::f64::consts::TAU).sin_cos();
                assert_abs_diff_eq!(normals[i], radius * cosine, epsilon = 1e-12);
                assert_abs_diff_eq!(normals[i + words.len()], radius * sine, epsilon = 1e-12);
            }
            results.push(normals);
        }
        assert!(results[1..].windows(2).all(|pair| pair[0] == pair[1]));
    }
}
