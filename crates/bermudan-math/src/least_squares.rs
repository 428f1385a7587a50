//! Rank-revealing least squares. Where columns are dependent, the solution of least norm is given.
//!
//! Both solvers pivot their way to a trapezoidal system `[R11 R12] x = c`, and share its solution.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt_pivoting::factor as cholesky;
use faer::linalg::qr::col_pivoting::factor as qr;
use faer::{MatMut, Par};

use crate::MathError;

/// A column is dependent once pivoting leaves less than this share of the longest one's length.
///
/// A Gram matrix holds squared lengths, whose rounding noise would hide anything much shorter.
const RANK_TOLERANCE: f64 = 1e-6;

/// Minimises `|X w - y|` over `w`, given the symmetric `gram = XᵀX` and `moments = Xᵀy`.
///
/// Columns that are dependent to a millionth of the longest share their weight, so that `w` has
/// the least norm. Scale the columns alike if a short one matters.
///
/// ```
/// // Two copies of the column (1, 2), and y = (2, 4).
/// let weights = bermudan_math::solve_normal_equations(&[5.0; 4], &[10.0; 2])?;
/// assert!(weights.iter().all(|weight| (weight - 1.0).abs() < 1e-12));
/// # Ok::<(), bermudan_math::MathError>(())
/// ```
///
/// # Errors
///
/// If `gram` is not square with a row for each moment, or an entry or a weight is not finite.
pub fn solve_normal_equations(gram: &[f64], moments: &[f64]) -> Result<Vec<f64>, MathError> {
    if moments.len().checked_mul(moments.len()) != Some(gram.len()) {
        return Err(MathError::Shape("the Gram matrix needs a row and a column per moment"));
    }
    all_finite(gram)?;
    all_finite(moments)?;
    Trapezoid::from_gram(gram.to_vec(), moments, RANK_TOLERANCE)?.solve()
}

/// Minimises `|X w - y|` over `w` by pivoted QR, given the columns of `X` one after another.
///
/// It treats dependent columns as [`solve_normal_equations`] does. It keeps more digits, and costs
/// a pass over the rows for each pair of columns.
///
/// # Errors
///
/// If there is no target, the columns are not whole, or an entry or a weight is not finite.
pub fn solve_least_squares(columns: &[f64], targets: &[f64]) -> Result<Vec<f64>, MathError> {
    if targets.is_empty() || !columns.len().is_multiple_of(targets.len()) {
        return Err(MathError::Shape("each column needs one entry per target, and at least one"));
    }
    all_finite(columns)?;
    all_finite(targets)?;
    let size = columns.len() / targets.len();
    if columns.iter().all(|&entry| entry == 0.0) {
        return Ok(vec![0.0; size]);
    }
    Trapezoid::from_columns(columns.to_vec(), targets, size).solve()
}

/// The independent equations of a problem, in pivot order.
struct Trapezoid {
    /// Row `i` is `rows[i * size..][..size]`. Its entries before the diagonal mean nothing.
    rows: Vec<f64>,
    /// One entry per independent equation.
    right: Vec<f64>,
    /// The original index of each unknown.
    order: Vec<usize>,
}

impl Trapezoid {
    fn from_gram(mut gram: Vec<f64>, moments: &[f64], tolerance: f64) -> Result<Self, MathError> {
        let size = moments.len();
        let (mut order, mut inverse): (Vec<_>, _) = ((0..size).collect(), vec![0; size]);
        let mut rank = 0;
        if (0..size).any(|i| gram[i * size + i] != 0.0) {
            let needs = cholesky::cholesky_in_place_scratch::<usize, f64>(
                size,
                Par::Seq,
                faer::Spec::default(),
            );
            // The lower factor by columns is the upper one by rows.
            let (info, _) = cholesky::cholesky_in_place(
                MatMut::from_column_major_slice_mut(&mut gram, size, size),
                &mut order,
                &mut inverse,
                Par::Seq,
                MemStack::new(&mut MemBuffer::new(needs)),
                faer::Spec::default(),
            )
            .map_err(|_| MathError::Shape("the Gram matrix is not positive semi-definite"))?;
            rank = (0..info.rank).take_while(|i| gram[i * size + i] > tolerance * gram[0]).count();
        }
        let mut right: Vec<f64> = order[..rank].iter().map(|&at| moments[at]).collect();
        for (i, row) in gram.chunks_exact(size.max(1)).take(rank).enumerate() {
            right[i] /= row[i];
            let (done, rest) = right.split_at_mut(i + 1);
            subtract(rest, done[i], &row[i + 1..]);
        }
        Ok(Self { rows: gram, right, order })
    }

    fn from_columns(mut columns: Vec<f64>, targets: &[f64], size: usize) -> Self {
        let height = targets.len();
        let steps = size.min(height);
        let (mut order, mut inverse, mut taus) = (vec![0; size], vec![0; size], vec![0.0; steps]);
        let needs =
            qr::qr_in_place_scratch::<usize, f64>(height, size, 1, Par::Seq, faer::Spec::default());
        qr::qr_in_place(
            MatMut::from_column_major_slice_mut(&mut columns, height, size),
            MatMut::from_column_major_slice_mut(&mut taus, 1, steps),
            &mut order,
            &mut inverse,
            Par::Seq,
            MemStack::new(&mut MemBuffer::new(needs)),
            faer::Spec::default(),
        );
        // A NaN pivot counts as independent, so that an overflow is reported by `solve`.
        let dependent =
            |i: &usize| columns[i * height + i].abs() <= RANK_TOLERANCE * columns[0].abs();
        let rank = (0..steps).find(dependent).unwrap_or(steps).max(1);
        let mut right = targets.to_vec();
        for (i, column) in columns.chunks_exact(height).take(rank).enumerate() {
            // The reflection is I - v vᵀ / tau, with v = (1, the column below its diagonal).
            let factor = (right[i] + dot(&column[i + 1..], &right[i + 1..])) / taus[i];
            right[i] -= factor;
            subtract(&mut right[i + 1..], factor, &column[i + 1..]);
        }
        right.truncate(rank);
        let rows = (0..rank * size).map(|at| columns[at % size * height + at / size]).collect();
        Self { rows, right, order }
    }

    /// With `b = R11⁻¹ c` and `M = R11⁻¹ R12`, every solution is `(b - M z, z)`, and the shortest
    /// has `(I + MᵀM) z = Mᵀ b`.
    fn solve(&self) -> Result<Vec<f64>, MathError> {
        let (size, rank) = (self.order.len(), self.right.len());
        let mut solution = self.back_substitute(self.right.clone());
        if 0 < rank && rank < size {
            let column = |j: usize| (0..rank).map(|i| self.rows[i * size + j]).collect();
            let free: Vec<_> = (rank..size).map(|j| self.back_substitute(column(j))).collect();
            let mut gram: Vec<_> =
                free.iter().flat_map(|a| free.iter().map(|b| dot(a, b))).collect();
            gram.iter_mut().step_by(free.len() + 1).for_each(|diagonal| *diagonal += 1.0);
            let moments: Vec<_> = free.iter().map(|column| dot(column, &solution)).collect();
            all_finite(&gram)?;
            let shares = Self::from_gram(gram, &moments, 0.0)?.solve()?;
            for (column, &share) in free.iter().zip(&shares) {
                subtract(&mut solution, share, column);
            }
            solution.extend(shares);
        }
        all_finite(&solution)?;
        let mut weights = vec![0.0; size];
        for (&at, weight) in self.order.iter().zip(solution) {
            weights[at] = weight;
        }
        Ok(weights)
    }

    fn back_substitute(&self, mut right: Vec<f64>) -> Vec<f64> {
        for i in (0..right.len()).rev() {
            let row = &self.rows[i * self.order.len()..];
            right[i] = (right[i] - dot(&row[i + 1..], &right[i + 1..])) / row[i];
        }
        right
    }
}

fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

fn subtract(from: &mut [f64], factor: f64, vector: &[f64]) {
    from.iter_mut().zip(vector).for_each(|(entry, part)| *entry -= factor * part);
}

fn all_finite(values: &[f64]) -> Result<(), MathError> {
    // No early exit, so that the loop vectorises.
    let finite = values.iter().fold(true, |finite, value| finite & value.is_finite());
    if finite { Ok(()) } else { Err(MathError::NotANumber) }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    fn assert_solves(columns: &[Vec<f64>], targets: &[f64], expected: &[f64]) {
        let gram: Vec<_> = columns.iter().flat_map(|a| columns.iter().map(|b| dot(a, b))).collect();
        let moments: Vec<_> = columns.iter().map(|column| dot(column, targets)).collect();
        let normal = solve_normal_equations(&gram, &moments).unwrap();
        let dense = solve_least_squares(&columns.concat(), targets).unwrap();
        assert_abs_diff_eq!(normal[..], expected, epsilon = 1e-10);
        assert_abs_diff_eq!(dense[..], expected, epsilon = 1e-12);
    }

    #[test]
    fn fits_a_line_through_four_points() {
        let columns = [vec![1.0; 4], vec![1.0, 2.0, 3.0, 4.0]];
        assert_solves(&columns, &[6.0, 5.0, 7.0, 10.0], &[3.5, 1.4]);
    }

    #[test]
    fn dependent_columns_get_the_least_norm() {
        // With a third column a + b, the fits are (3.5 - z, 1.4 - z, z): shortest at z = 4.9 / 3.
        let columns =
            [vec![1.0; 4], vec![1.0, 2.0, 3.0, 4.0], vec![0.0; 4], vec![2.0, 3.0, 4.0, 5.0]];
        let z = 4.9 / 3.0;
        assert_solves(&columns, &[6.0, 5.0, 7.0, 10.0], &[3.5 - z, 1.4 - z, 0.0, z]);
    }

    #[test]
    fn takes_wide_square_and_empty_problems() {
        assert_solves(&[vec![1.0], vec![2.0], vec![2.0]], &[9.0], &[1.0, 2.0, 2.0]);
        assert_solves(&[vec![2.0, 0.0], vec![1.0, 1.0]], &[4.0, 2.0], &[1.0, 2.0]);
        assert_solves(&[vec![0.0; 3], vec![0.0; 3]], &[1.0, 2.0, 3.0], &[0.0, 0.0]);
        assert_solves(&[], &[1.0], &[]);
    }

    #[test]
    fn refuses_bad_input() {
        assert!(solve_normal_equations(&[1.0; 3], &[1.0; 2]).is_err());
        assert!(solve_normal_equations(&[-1.0], &[1.0]).is_err());
        assert!(solve_least_squares(&[1.0; 3], &[1.0; 2]).is_err());
        assert!(solve_least_squares(&[], &[]).is_err());
        for (entry, target) in [(f64::NAN, 1.0), (1.0, f64::INFINITY), (1e-300, 1e300)] {
            assert!(solve_normal_equations(&[entry], &[target]).is_err(), "{entry} {target}");
            assert!(solve_least_squares(&[entry], &[target]).is_err(), "{entry} {target}");
        }
    }
}
