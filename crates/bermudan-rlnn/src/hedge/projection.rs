//! The linear spline nearest to the tabulated hold value, on given knots.
//!
//! A spline is Σ yᵢ φᵢ, where the hat φᵢ is one at knot i and zero at the others. Least squares makes
//! its error orthogonal to every hat. With hᵢ the width from knot i to the next, and f the value:
//!
//! ```text
//! hᵢ₋₁/6 yᵢ₋₁ + (hᵢ₋₁ + hᵢ)/3 yᵢ + hᵢ/6 yᵢ₊₁ = ∫ f φᵢ
//! ```
//!
//! A probability density is nearly a sum of hats, so such an error all but vanishes in an expectation.

use super::knots::ContinuationRange;
use crate::tridiagonal::{Row, solve};

/// Three points are exact for a cell's quintic.
const GAUSS: [(f64, f64); 3] = bermudan_math::gauss_legendre();

/// An interval with a fixed end would have twice the gap of the others, so this halves the first and last.
pub(super) fn halve_ends(knots: &mut Vec<f64>) {
    if knots.len() > 3 {
        for index in [knots.len() - 1, 1] {
            knots.insert(index, knots[index - 1].midpoint(knots[index]));
        }
    }
}

/// The spline's heights at `knots`, given those at the first and the last.
///
/// Fixing an end drops its equation, and would leave the error with a mean beside an exercise
/// boundary, where it adds up from date to date. So that equation is added to its neighbour's instead.
/// The hats then still add up to one, and the error has no mean.
pub(super) fn heights(
    range: ContinuationRange,
    knots: &[f64],
    first_height: f64,
    last_height: f64,
) -> impl Iterator<Item = f64> {
    let mut rows = normal_equations(range, knots);
    let last = rows.len() - 1;
    if last > 1 {
        let (first_row, last_row) = (rows[0], rows[last]);
        let second = &mut rows[1];
        second.below += first_row.diagonal;
        second.diagonal += first_row.above;
        second.right += first_row.right;
        let last_but_one = &mut rows[last - 1];
        last_but_one.above += last_row.diagonal;
        last_but_one.diagonal += last_row.below;
        last_but_one.right += last_row.right;
    }
    rows[0] = Row { diagonal: 1.0, right: first_height, ..Row::default() };
    rows[last] = Row { diagonal: 1.0, right: last_height, ..Row::default() };
    solve(&mut rows);
    rows.into_iter().map(|row| row.right)
}

fn normal_equations(range: ContinuationRange, knots: &[f64]) -> Vec<Row> {
    let mut rows = vec![Row::default(); knots.len()];
    let mut cells = range.cells;
    for (index, pair) in knots.windows(2).enumerate() {
        let (left, right) = (pair[0], pair[1]);
        // ∫ f and ∫ f (S - left) over the interval, cell by cell.
        let (mut integral, mut moment) = (0.0, 0.0);
        let mut from = left;
        while let [cell, later_cells @ ..] = cells {
            let to = cell.to.min(right);
            for (point, weight) in GAUSS {
                let spot = from + 0.5 * (1.0 + point) * (to - from);
                let part = 0.5 * weight * (to - from) * cell.value(spot);
                integral += part;
                moment += part * (spot - left);
            }
            if cell.to > right {
                break;
            }
            from = to;
            cells = later_cells;
        }
        let width = right - left;
        let sixth = width / 6.0;
        // The right knot's hat rises over the interval, and the left knot's is one less that.
        let against_rising_hat = moment / width;
        let row = &mut rows[index];
        row.diagonal += 2.0 * sixth;
        row.above = sixth;
        row.right = row.right + integral - against_rising_hat;
        rows[index + 1] =
            Row { below: sixth, diagonal: 2.0 * sixth, above: 0.0, right: against_rising_hat };
    }
    rows
}
