//! The inverse of the normal distribution function, for points that must keep their order.
//!
//! This is algorithm AS 241 (Wichura, *Applied Statistics* 37, 1988): one rational function for the
//! middle of the distribution, and one for its tails. Its third, beyond 1.4e-11, is never reached
//! from 32 bits.

use pulp::{Simd, WithSimd};

use crate::elementary::ln_of_normal;
use crate::lanes::{Lanes, WIDTH, arch};

/// A ratio of two polynomials, each with its constant first.
struct Rational {
    numerator: [f64; 8],
    denominator: [f64; 8],
}

/// The middle is |p − ½| ≤ this.
const MIDDLE_REACH: f64 = 0.425;
/// The quantile over p − ½, as a function of 0.425² − (p − ½)².
const MIDDLE: Rational = Rational {
    numerator: [
        3.387_132_872_796_366_5,
        133.141_667_891_784_38,
        1_971.590_950_306_551_3,
        13_731.693_765_509_46,
        45_921.953_931_549_87,
        67_265.770_927_008_7,
        33_430.575_583_588_13,
        2_509.080_928_730_122_7,
    ],
    denominator: [
        1.0,
        42.313_330_701_600_91,
        687.187_007_492_057_9,
        5_394.196_021_424_751,
        21_213.794_301_586_597,
        39_307.895_800_092_71,
        28_729.085_735_721_943,
        5_226.495_278_852_854,
    ],
};

const TAIL_SHIFT: f64 = 1.6;
/// The quantile's size, as a function of √(−ln min(p, 1 − p)) less [`TAIL_SHIFT`].
const TAIL: Rational = Rational {
    numerator: [
        1.423_437_110_749_683_5,
        4.630_337_846_156_546,
        5.769_497_221_460_691,
        3.647_848_324_763_204_5,
        1.270_458_252_452_368_4,
        0.241_780_725_177_450_6,
        0.022_723_844_989_269_184,
        7.745_450_142_783_414e-4,
    ],
    denominator: [
        1.0,
        2.053_191_626_637_759,
        1.676_384_830_183_803_8,
        0.689_767_334_985_1,
        0.148_103_976_427_480_08,
        0.015_198_666_563_616_457,
        5.475_938_084_995_345e-4,
        1.050_750_071_644_416_9e-9,
    ],
};

/// The standard normal quantile of each probability (cell + ½) / 2³². They reach ±6.3.
pub fn normals_from_cells<const N: usize>(cells: &[u32; N], normals: &mut [f64; N]) {
    arch().dispatch(Quantiles { cells, normals });
}

struct Quantiles<'a> {
    cells: &'a [u32],
    normals: &'a mut [f64],
}

impl WithSimd for Quantiles<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        const CELL_WIDTH: f64 = 1.0 / (1u64 << 32) as f64;
        for (from_half, &cell) in self.normals.iter_mut().zip(self.cells) {
            *from_half = (f64::from(cell) + 0.5) * CELL_WIDTH - 0.5;
        }
        for normals in self.normals.chunks_mut(WIDTH) {
            let from_half = Lanes::load_partial(simd, normals);
            let distance = from_half.abs();
            let in_middle = distance.constant(MIDDLE_REACH * MIDDLE_REACH) - distance * distance;
            let in_tail =
                (ln_of_normal(distance.constant(0.5) - distance) * -1.0).sqrt() - TAIL_SHIFT;
            let numerator = distance.if_above(
                MIDDLE_REACH,
                in_tail.polynomial(&TAIL.numerator),
                in_middle.polynomial(&MIDDLE.numerator) * distance,
            );
            let denominator = distance.if_above(
                MIDDLE_REACH,
                in_tail.polynomial(&TAIL.denominator),
                in_middle.polynomial(&MIDDLE.denominator),
            );
            let sign = from_half.and(from_half.constant(-0.0));
            (numerator / denominator).xor(sign).store_partial(normals);
        }
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;
    use crate::lanes::every_arch;

    #[test]
    fn every_instruction_set_inverts_the_distribution_function() {
        let spread = (0..2001u32).map(|i| i.wrapping_mul(0x9e37_79b9));
        let ends = (0..32).flat_map(|bit| [1 << bit, u32::MAX >> bit, !(1 << bit)]);
        let cells: Vec<u32> = spread.chain(ends).collect();
        let mut results = Vec::new();
        for arch in every_arch() {
            let mut normals = vec![0.0; cells.len()];
            arch.dispatch(Quantiles { cells: &cells, normals: &mut normals });
            for (&cell, normal) in cells.iter().zip(&normals) {
                let probability = (f64::from(cell) + 0.5) / 2f64.powi(32);
                let tail = 0.5 * libm::erfc(normal.abs() / std::f64::consts::SQRT_2);
                assert_relative_eq!(tail, probability.min(1.0 - probability), max_relative = 1e-13);
                assert_eq!(*normal > 0.0, probability > 0.5);
            }
            results.push(normals);
        }
        assert!(results[1..].windows(2).all(|pair| pair[0] == pair[1]));
    }
}
