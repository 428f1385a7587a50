//! A hazard rate that depends on the netting set's value.
//!
//! On a path with value V it is exp(a(t) + b·V). Step by step, a is solved for so that the mean of
//! the paths' survival is that of the hazard curve (Hull and White, "CVA and wrong-way risk", 2012).

use bermudan_core::{Error, Result};

use crate::statistics::{mean, weighted_mean};

/// The logarithm of a step's hazard is kept within this of zero, where survival is 0 or 1 to rounding.
const MAX_EXPONENT: f64 = 50.0;
/// A fit that still misses by this share has run out of digits.
const FAILURE: f64 = 1e-6;
/// The share of a step's default probability that the fit may miss.
const TOLERANCE: f64 = 1e-10;

/// Moves each path's `survival` over one step, so that its mean falls to `target`, and returns each
/// path's probability of default in that step.
pub(crate) fn step(survival: &mut [f64], values: &[f64], b: f64, target: f64) -> Result<Vec<f64>> {
    let alive = mean(survival, |alive| alive);
    let wanted = alive - target;
    let mut defaults = vec![0.0; values.len()];
    if wanted <= 0.0 {
        return Ok(defaults);
    }
    // The logarithm of each path's hazard is a + exponent, where a now includes the step's length.
    let top = values.iter().map(|value| b * value).fold(f64::NEG_INFINITY, f64::max);
    let exponents: Vec<f64> = values.iter().map(|value| b * value - top).collect();
    let hazards_at = |a: f64, hazards: &mut Vec<f64>| {
        hazards.clear();
        hazards.extend(exponents.iter().map(|it| (a + it).clamp(-MAX_EXPONENT, MAX_EXPONENT)));
        bermudan_math::exp(hazards).map_err(Error::numerical)
    };
    let bottom = exponents.iter().copied().fold(0.0, f64::min);
    let bracket = [-MAX_EXPONENT, MAX_EXPONENT - bottom];
    let (mut hazards, mut stays) = (Vec::new(), vec![0.0; values.len()]);
    // The start would be right if all the probabilities were small.
    hazards_at(0.0, &mut hazards)?;
    let guess = (wanted / weighted_mean(&hazards, survival, |hazard| hazard)).ln();
    let is_within =
        |excess: f64, share: f64| excess.abs() <= share * wanted + 4.0 * f64::EPSILON * alive;
    let mut excess = f64::INFINITY;
    bermudan_math::newton(bracket, guess, 0.0, |a| -> Result<_> {
        hazards_at(a, &mut hazards)?;
        stays.iter_mut().zip(&hazards).for_each(|(stay, hazard)| *stay = -hazard);
        bermudan_math::exp(&mut stays).map_err(Error::numerical)?;
        stays.iter_mut().zip(&*survival).for_each(|(stay, alive)| *stay *= alive);
        excess = target - mean(&stays, |stay| stay);
        if is_within(excess, TOLERANCE) {
            return Ok([0.0; 2]);
        }
        Ok([excess, weighted_mean(&hazards, &stays, |hazard| hazard)])
    })?;
    if !is_within(excess, FAILURE) {
        let reason = "is too large for the hazard curve to be met: it is per unit of currency";
        return Err(Error::invalid("wrong-way parameter", reason));
    }
    for ((default, alive), stay) in defaults.iter_mut().zip(survival).zip(stays) {
        *default = (*alive - stay).max(0.0);
        *alive = stay;
    }
    Ok(defaults)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn under_an_extreme_dependence_the_highest_values_default_first() {
        let values: Vec<f64> = (0..100).map(|path| f64::from(path) * 1e4).collect();
        let defaults = step(&mut [1.0; 100], &values, 0.5, 0.965).unwrap();
        let expected = [0.0, 0.5, 1.0, 1.0, 1.0];
        assert!(defaults[95..].iter().zip(expected).all(|(ours, it)| (ours - it).abs() < 1e-6));
    }

    #[test]
    fn the_curve_is_met_on_average_however_strong_the_dependence() {
        let values: Vec<f64> = (0..1000).map(|path| 50.0 * f64::from(path).sin()).collect();
        for b in [-1e6, -0.02, 1e-9, 0.3, 1e3] {
            let mut survival = vec![1.0; values.len()];
            for target in [1.0, 0.9999, 0.97, 0.4, 0.4, 1e-3, 0.0] {
                let before = mean(&survival, |alive| alive);
                let defaults = step(&mut survival, &values, b, target).unwrap();
                assert!((mean(&survival, |alive| alive) - target).abs() < 1e-9, "{b}, {target}");
                assert!((mean(&defaults, |one| one) - (before - target)).abs() < 1e-9);
            }
        }
    }
}
