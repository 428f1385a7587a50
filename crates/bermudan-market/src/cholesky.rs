//! The square root of a covariance matrix, in the order that conditioning needs.

/// A variable is determined by earlier ones if they leave less than this share of its variance.
/// It is well above the rounding error of a sum of 2,000 products, the most that a group has.
const DETERMINED: f64 = 1e-12;
/// Rounding may leave a variance this far below zero, as a share of the whole.
const ROUNDING: f64 = 1e-10;

/// The lower triangular L with L Lᵀ = a matrix of covariances.
pub(crate) struct Cholesky {
    /// Each row, up to the diagonal.
    pub(crate) rows: Vec<Vec<f64>>,
    /// Whether the matrix is positive semi-definite, as real covariances are.
    pub(crate) is_valid: bool,
}

/// Factorises the matrix with these entries.
///
/// A variable that earlier ones determine gets a zero column. Library factorisations pivot
/// instead, which would lose the order that conditioning relies on.
pub(crate) fn cholesky(size: usize, entry: impl Fn(usize, usize) -> f64) -> Cholesky {
    let mut rows: Vec<Vec<f64>> = Vec::with_capacity(size);
    let mut is_valid = true;
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    for index in 0..size {
        let variance = entry(index, index);
        let mut row = Vec::with_capacity(index + 1);
        for (column, earlier) in rows.iter().enumerate() {
            let rest = entry(index, column) - dot(&row, earlier);
            is_valid &= earlier[column] > 0.0 || rest * rest <= DETERMINED * variance;
            row.push(if earlier[column] > 0.0 { rest / earlier[column] } else { 0.0 });
        }
        let rest = variance - dot(&row, &row);
        is_valid &= rest >= -ROUNDING * variance;
        row.push(if rest > DETERMINED * variance { rest.sqrt() } else { 0.0 });
        rows.push(row);
    }
    Cholesky { rows, is_valid }
}
