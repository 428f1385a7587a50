//! Bachelier's formula, by which swaptions are quoted.
//!
//! It is written for the option that is out of the money, whose price is all time value. By parity the
//! other has the same vol.

use std::f64::consts::{SQRT_2, TAU};

/// The standard normal density.
pub(crate) fn density(x: f64) -> f64 {
    (-0.5 * x * x).exp() / TAU.sqrt()
}

/// The standard normal distribution function.
pub(crate) fn probability_below(x: f64) -> f64 {
    0.5 * libm::erfc(-x / SQRT_2)
}

/// s φ(m/s) − m Φ(−m/s), for a strike m = `distance` from the forward and s = vol × √expiry.
pub(crate) fn time_value(distance: f64, deviation: f64) -> f64 {
    if deviation <= 0.0 {
        return 0.0;
    }
    let d = distance.abs() / deviation;
    deviation * (density(d) - d * probability_below(-d)).max(0.0)
}

/// The s at which [`time_value`] is `value`.
pub(crate) fn implied_deviation(distance: f64, value: f64) -> f64 {
    if value <= 0.0 {
        return 0.0;
    }
    // The time value lies between s φ(0) − m/2 and s φ(0).
    let (low, high) = (value * TAU.sqrt(), (value + 0.5 * distance.abs()) * TAU.sqrt());
    let found = solve_rising(value, [low, high], high, |deviation| {
        Ok([time_value(distance, deviation), density(distance / deviation)])
    });
    found.unwrap_or(high)
}

/// The point of `bracket` at which an option's time value is `target`, or else its nearer end.
///
/// `function` gives the value, which rises, and its slope. The search is on the logarithm, which is
/// nearly linear far from the money.
pub(crate) fn solve_rising(
    target: f64,
    bracket: [f64; 2],
    guess: f64,
    mut function: impl FnMut(f64) -> bermudan_core::Result<[f64; 2]>,
) -> bermudan_core::Result<f64> {
    bermudan_math::newton(bracket, guess, 1e-8, |point| {
        function(point).map(|[value, slope]| [(value / target).ln(), slope / value])
    })
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn the_vol_comes_back_however_far_the_strike() {
        for distance in [0.0, 1e-9, -0.004, 0.02, 0.2] {
            let value = time_value(distance, 0.01);
            assert_relative_eq!(implied_deviation(distance, value), 0.01, max_relative = 1e-11);
        }
    }
}
