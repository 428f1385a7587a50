//! Weighted sums of rows of normal variates, a block of paths at a time.

use bermudan_math::vectorized;

use crate::random::{BLOCK, Row};

/// Adds `factor` times `other` to `row`.
pub(super) fn add(row: &mut Row, factor: f64, other: &Row) {
    vectorized(
        #[inline(always)]
        || row.iter_mut().zip(other).for_each(|(value, other)| *value += factor * other),
    );
}

/// Sets `outputs[i]` to the sum over j of `weights[i][j] * inputs[j]`.
pub(super) fn combine(weights: &[Vec<f64>], inputs: &[Row], outputs: &mut [Row]) {
    /// This many sums stay in registers while the inputs stream past.
    const TILE: usize = 32;
    vectorized(
        #[inline(always)]
        || {
            for tile in 0..BLOCK / TILE {
                for (weights, output) in weights.iter().zip(outputs.iter_mut()) {
                    let mut sums = [0.0; TILE];
                    for (&weight, input) in weights.iter().zip(inputs) {
                        let input = &input.as_chunks::<TILE>().0[tile];
                        for lane in 0..TILE {
                            sums[lane] += weight * input[lane];
                        }
                    }
                    output.as_chunks_mut::<TILE>().0[tile] = sums;
                }
            }
        },
    );
}
