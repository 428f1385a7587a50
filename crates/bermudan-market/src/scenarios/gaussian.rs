//! Correlated normal variates, a block of paths at a time.

use bermudan_math::vectorized;

use crate::random::{BLOCK, Row};

/// The rows of the lower triangular L with L Lᵀ = the matrix, and whether the matrix is positive
/// semi-definite.
///
/// A variable that earlier ones determine gets a zero column. Library factorisations pivot
/// instead, which would lose the order that conditioning relies on.
pub(crate) fn cholesky(size: usize, entry: impl Fn(usize, usize) -> f64) -> (Vec<Vec<f64>>, bool) {
    let mut factor: Vec<Vec<f64>> = Vec::with_capacity(size);
    let mut definite = true;
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    for index in 0..size {
        let variance = entry(index, index);
        let mut row = Vec::with_capacity(index + 1);
        for (column, earlier) in factor.iter().enumerate() {
            let rest = entry(index, column) - dot(&row, earlier);
            definite &= earlier[column] > 0.0 || rest * rest <= 1e-12 * variance;
            row.push(if earlier[column] > 0.0 { rest / earlier[column] } else { 0.0 });
        }
        let rest = variance - dot(&row, &row);
        definite &= rest >= -1e-10 * variance;
        row.push(if rest > 1e-12 * variance { rest.sqrt() } else { 0.0 });
        factor.push(row);
    }
    (factor, definite)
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
