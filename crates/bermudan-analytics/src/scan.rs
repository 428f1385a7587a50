//! Where a smooth function with few roots is positive.

use bermudan_core::{Error, Result};
use bermudan_math::positive_intervals;

/// The intervals of `low..=high` on which a function is positive, rising and disjoint.
///
/// `function` writes its value at each point. It is scanned at `steps` equal steps. A peak or a trough
/// between them is followed too, so that a pair of roots within one step is found.
pub fn positive_parts(
    low: f64,
    high: f64,
    steps: usize,
    function: impl Fn(&[f64], &mut [f64]) -> Result<()>,
) -> Result<Vec<(f64, f64)>> {
    let point = |step: usize| (low + (high - low) * step as f64 / steps as f64).min(high);
    let mut grid: Vec<f64> = (0..steps).map(point).chain([high]).collect();
    let mut values = vec![0.0; grid.len()];
    function(&grid, &mut values)?;
    let scan = |grid: &[f64], values: &[f64], sign: f64| {
        let mut failure = None;
        let intervals = positive_intervals(grid, values, |point| {
            let mut value = [f64::NAN];
            failure = function(&[point], &mut value).err();
            sign * value[0]
        });
        intervals.map_err(|error| failure.unwrap_or_else(|| Error::numerical(error)))
    };
    let is_trough = |three: &[f64]| 0.0 < three[1] && three[1] < three[0] && three[1] <= three[2];
    if values.windows(3).any(is_trough) {
        let negated: Vec<f64> = values.iter().map(|value| -value).collect();
        grid.extend(scan(&grid, &negated, -1.0)?.iter().map(|(from, to)| from.midpoint(*to)));
        grid.sort_by(f64::total_cmp);
        values.resize(grid.len(), 0.0);
        function(&grid, &mut values)?;
    }
    scan(&grid, &values, 1.0)
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    #[test]
    fn finds_a_gap_narrower_than_a_step() {
        let parts = positive_parts(0.0, 10.0, 10, |points, values| {
            values.iter_mut().zip(points).for_each(|(value, x)| *value = (x - 4.3).powi(2) - 1e-4);
            Ok(())
        });
        let ends: Vec<f64> = parts.unwrap().into_iter().flat_map(<[f64; 2]>::from).collect();
        assert_abs_diff_eq!(ends[..], [0.0, 4.29, 4.31, 10.0][..], epsilon = 1e-10);
    }
}
