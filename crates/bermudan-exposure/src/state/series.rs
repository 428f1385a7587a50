//! A Chebyshev series for a function of one factor, on a range where the function is smooth.

use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::LazyLock;

use bermudan_core::{Result, check};
use bermudan_math::Polynomial;

use crate::table::Function;

/// A bond is exp(−Bx), and one series of this degree follows it while B times half the range of x
/// is under 5: a 30-year swap at a vol of 1%. It follows an option over about eight of the standard
/// deviations that are left to its next exercise date.
const DEGREE: usize = 20;
const NODES: usize = DEGREE + 1;
/// The series has converged if so many of its last terms are negligible.
const TAIL: usize = 4;
/// Those terms are far above the error for a smooth function, and about a fifth of it at a kink.
const TAIL_SHARE: f64 = 0.1;
/// Terms are dropped while they add up to under this share of the tolerance. They are then the error
/// itself, and have the same sign on many paths.
const DROPPED_SHARE: f64 = 0.01;
/// The share of the values below which a term is rounding error.
const ROUNDING: f64 = 1e-14;

/// The Chebyshev-Lobatto nodes on -1 to 1, rising, and the transform from values there to terms.
struct Basis {
    nodes: [f64; NODES],
    /// For each node, its weight in each term. The first and last of either count half.
    weights: [[f64; NODES]; NODES],
}

static BASIS: LazyLock<Basis> = LazyLock::new(|| {
    let angle = |node: usize| PI * (DEGREE - node) as f64 / DEGREE as f64;
    let half_at_ends = |index: usize| if index.is_multiple_of(DEGREE) { 0.5 } else { 1.0 };
    let weight = |node: usize, term: usize| {
        half_at_ends(node) * half_at_ends(term) * 2.0 / DEGREE as f64
            * (term as f64 * angle(node)).cos()
    };
    Basis {
        nodes: from_fn(|node| angle(node).cos()),
        weights: from_fn(|node| from_fn(|term| weight(node, term))),
    }
});

pub(super) struct Series(Polynomial);

impl Series {
    /// The shortest series for `function` from `low` to `high`, if one meets the tolerance.
    pub(super) fn fit(
        low: f64,
        high: f64,
        tolerance: f64,
        function: Function,
    ) -> Result<Option<Self>> {
        let (centre, half) = (low.midpoint(high), 0.5 * (high - low));
        if !half.is_normal() {
            let mut value = [0.0];
            function(&[centre], &mut value)?;
            return Ok(Some(Self(Polynomial { centre, scale: 0.0, coefficients: value.to_vec() })));
        }
        let mut values = [0.0; NODES];
        function(&BASIS.nodes.map(|node| (centre + half * node).clamp(low, high)), &mut values)?;
        let mut terms = [0.0; NODES];
        for (value, weights) in values.iter().zip(&BASIS.weights) {
            terms.iter_mut().zip(weights).for_each(|(term, weight)| *term += weight * value);
        }
        let rounding =
            ROUNDING * values.iter().fold(0.0, |largest, value| value.abs().max(largest));
        let tail: f64 = terms[NODES - TAIL..].iter().map(|term| term.abs()).sum();
        if check::finite("a value on the paths", tail)? > TAIL_SHARE * tolerance + rounding {
            return Ok(None);
        }
        let (mut kept, mut dropped) = (NODES, 0.0);
        while kept > 1 && dropped + terms[kept - 1].abs() <= DROPPED_SHARE * tolerance + rounding {
            kept -= 1;
            dropped += terms[kept].abs();
        }
        Ok(Some(Self(Polynomial {
            centre,
            scale: half.recip(),
            coefficients: powers(&terms[..kept]),
        })))
    }

    /// Adds the series at each point to that point's value.
    pub(super) fn add(&self, points: &[f64], values: &mut [f64]) {
        self.0.add(points, values);
    }
}

/// The coefficients of the powers in a Chebyshev series, by Tₖ₊₁ = 2x Tₖ − Tₖ₋₁.
fn powers(terms: &[f64]) -> Vec<f64> {
    let unit = |power: usize| from_fn::<f64, NODES, _>(|index| f64::from(index == power));
    // The recurrence holds from k = 0 with T₋₁ = T₁.
    let (mut before, mut current) = (unit(1), unit(0));
    let mut sums = vec![0.0; terms.len()];
    for term in terms {
        sums.iter_mut().zip(current).for_each(|(sum, coefficient)| *sum += term * coefficient);
        let times_x = |power: usize| power.checked_sub(1).map_or(0.0, |lower| current[lower]);
        (before, current) = (current, from_fn(|power| 2.0 * times_x(power) - before[power]));
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fit(function: impl Fn(f64) -> f64) -> Option<Series> {
        let at_points = |points: &[f64], values: &mut [f64]| {
            values.iter_mut().zip(points).for_each(|(value, &point)| *value = function(point));
            Ok(())
        };
        Series::fit(-0.15, 0.2, 1e-6, &at_points).unwrap()
    }

    #[test]
    fn a_bond_is_followed_on_both_sides_of_zero_and_a_kink_is_refused() {
        let bond = |x: f64| 0.4 * (-18.0 * x).exp();
        let points: Vec<f64> = (0..=70).map(|index| -0.15 + 0.005 * f64::from(index)).collect();
        let mut values = vec![1.0; points.len()];
        fit(bond).unwrap().add(&points, &mut values);
        for (&point, value) in points.iter().zip(values) {
            assert!((value - 1.0 - bond(point)).abs() < 1.1e-8, "{value} at {point}");
        }
        for &kink in &points[1..70] {
            assert!(fit(|x| (x - kink).max(0.0)).is_none(), "a kink at {kink}");
        }
    }
}
