//! The roots of a function of one variable, and where it is positive.

use std::convert::Infallible;

use crate::MathError;

/// The intervals of `grid`'s span on which `function` is positive, rising and disjoint.
///
/// `grid` rises, and `values` holds the function there. Each change of sign is refined to 13
/// digits. A peak between grid points is climbed too, so that an interval narrower than the
/// grid's step is not missed.
///
/// # Errors
///
/// If `grid` does not rise or differs in length from `values`, or a point or a value is not finite.
pub fn positive_intervals(
    grid: &[f64],
    values: &[f64],
    mut function: impl FnMut(f64) -> f64,
) -> Result<Vec<(f64, f64)>, MathError> {
    scan(grid, values, &mut |x| {
        let value = function(x);
        if value.is_finite() { Ok((x, value)) } else { Err(MathError::NotANumber) }
    })
}

/// Where `function` rises through zero between `low` and `high`, to 13 digits of the larger. If it
/// does not, the end that is nearer to doing so.
pub fn false_position([low, high]: [f64; 2], mut function: impl FnMut(f64) -> f64) -> f64 {
    let (below, above) = ((low, function(low)), (high, function(high)));
    if below.1 >= 0.0 || above.1 <= 0.0 {
        return if below.1 >= 0.0 { low } else { high };
    }
    let Ok(root) = root(below, above, &mut |x| Ok::<_, Infallible>((x, function(x))));
    root
}

/// As [`false_position`], for a `function` that gives its slope after its value, from a `guess`.
///
/// The steps are Newton's, with bisection whenever one leaves the bracket. They end at a value of zero,
/// or with a step under `last_step` times the point, whose error is about the square of that.
///
/// # Errors
///
/// If `function` fails.
pub fn newton<E>(
    [mut low, mut high]: [f64; 2],
    guess: f64,
    last_step: f64,
    mut function: impl FnMut(f64) -> Result<[f64; 2], E>,
) -> Result<f64, E> {
    let mut point = guess.clamp(low, high);
    for _ in 0..MAX_ROUNDS {
        let [value, slope] = function(point)?;
        *(if value < 0.0 { &mut low } else { &mut high }) = point;
        let step = if value == 0.0 { 0.0 } else { -value / slope };
        let next = point + step;
        if step.abs() <= last_step * point.abs() || high - low <= 1e-15 * high.abs() {
            return Ok(if next.is_finite() { next.clamp(low, high) } else { point });
        }
        point = if low < next && next < high { next } else { low.midpoint(high) };
    }
    Ok(point)
}

/// Bisection alone reaches rounding in fewer rounds than this.
const MAX_ROUNDS: usize = 200;

type Point = (f64, f64);
type Function<'a> = dyn FnMut(f64) -> Result<Point, MathError> + 'a;

fn scan(grid: &[f64], values: &[f64], function: &mut Function) -> Result<Vec<Point>, MathError> {
    if grid.len() != values.len() || !grid.is_sorted() {
        return Err(MathError::Shape("the grid must rise, and have one value for each point"));
    }
    if !grid.iter().chain(values).all(|value| value.is_finite()) {
        return Err(MathError::NotANumber);
    }
    let point = |index: usize| (grid[index], values[index]);
    let mut intervals = Vec::new();
    let mut start = values.first().filter(|&&value| value > 0.0).map(|_| grid[0]);
    for index in 1..grid.len() {
        let (left, here) = (point(index - 1), point(index));
        if (left.1 > 0.0) != (here.1 > 0.0) {
            let crossing = root(left, here, function)?;
            match start.take() {
                Some(start) => intervals.push((start, crossing)),
                None => start = Some(crossing),
            }
        } else if here.1 <= 0.0
            && left.1 < here.1
            && values.get(index + 1).is_some_and(|&v| v <= here.1)
        {
            let right = point(index + 1);
            if let Some(peak) = climb(left, here, right, function)? {
                intervals.push((root(left, peak, function)?, root(peak, right, function)?));
            }
        }
    }
    intervals.extend(start.zip(grid.last().copied()));
    Ok(intervals)
}

/// A point with a positive value between `left` and `right`, given that `top` is above both.
fn climb(
    mut left: Point,
    mut top: Point,
    mut right: Point,
    function: &mut Function,
) -> Result<Option<Point>, MathError> {
    for _ in 0..60 {
        let (before, after) = (top.0 - left.0, right.0 - top.0);
        // A concave peak lies under the extensions of the two chords.
        let headroom = ((top.1 - left.1) / before * after).max((top.1 - right.1) / after * before);
        if !(before > 0.0 && after > 0.0 && top.1 + headroom > 0.0) {
            break;
        }
        // Golden section of the longer side.
        let trial = function(top.0 + 0.382 * if after > before { after } else { -before })?;
        if trial.1 > 0.0 {
            return Ok(Some(trial));
        }
        match (trial.1 > top.1, trial.0 > top.0) {
            (true, true) => (left, top) = (top, trial),
            (true, false) => (right, top) = (top, trial),
            (false, true) => right = trial,
            (false, false) => left = trial,
        }
    }
    Ok(None)
}

/// The change of sign between two points, by false position with the Anderson-Björck weights.
fn root<E>(
    mut far: Point,
    mut near: Point,
    function: &mut (impl FnMut(f64) -> Result<Point, E> + ?Sized),
) -> Result<f64, E> {
    let resolution = 1e-13 * far.0.abs().max(near.0.abs());
    for round in 0..MAX_ROUNDS {
        let width = far.0 - near.0;
        // Halving now and then bounds the work on a function that is flat on one side.
        let secant = near.1 / (near.1 - far.1);
        let halve = (round >= 8 && round % 2 == 0) || !(secant > 0.0 && secant < 1.0);
        if width.abs() <= resolution {
            break;
        }
        let step = width * if halve { 0.5 } else { secant };
        // A step of at least the resolution crosses a root that has been all but reached.
        let next = function(near.0 + step.abs().max(0.5 * resolution).copysign(step))?;
        if (next.1 > 0.0) == (near.1 > 0.0) {
            let weight = 1.0 - next.1 / near.1;
            far.1 *= if weight > 0.0 { weight } else { 0.5 };
        } else {
            far = near;
        }
        near = next;
        if near.1 == 0.0 && !halve {
            break;
        }
    }
    Ok(near.0)
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    fn ends(function: impl Fn(f64) -> f64) -> Vec<f64> {
        let grid: Vec<f64> = (0..=10).map(f64::from).collect();
        let values: Vec<f64> = grid.iter().map(|&x| function(x)).collect();
        let intervals = positive_intervals(&grid, &values, function).unwrap();
        intervals.into_iter().flat_map(<[f64; 2]>::from).collect()
    }

    #[test]
    fn finds_each_interval() {
        let half = std::f64::consts::FRAC_PI_2;
        let expected = [0.0, half, 3.0 * half, 5.0 * half];
        assert_abs_diff_eq!(ends(f64::cos)[..], expected[..], epsilon = 1e-11);
        assert_abs_diff_eq!(ends(|x| (x - 7.3).max(0.0))[..], [7.3, 10.0][..], epsilon = 1e-11);
        assert!(ends(|_| -1.0).is_empty());
    }

    #[test]
    fn finds_an_interval_narrower_than_the_grid() {
        assert_abs_diff_eq!(
            ends(|x| 1e-4 - (x - 4.3).powi(2))[..],
            [4.29, 4.31][..],
            epsilon = 1e-11
        );
        assert!(ends(|x| -1e-4 - (x - 4.3).powi(2)).is_empty());
    }
}
