//! A hazard rate that depends on the netting set's value.
//!
//! On a path with value V it is exp(a(t) + b·V). Step by step, a is solved for so that the mean of
//! the paths' survival is that of the hazard curve (Hull and White, "CVA and wrong-way risk", 2012).

use bermudan_core::{Error, Result};

use crate::statistics::{mean, weighted_mean};

/// b·V is kept within this of its mean, so that the hazards' ratios are finite.
const MAX_EXPONENT: f64 = 300.0;
/// A bisection of the range of a to rounding takes fewer steps than this, and Newton's about three.
const MAX_STEPS: usize = 100;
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
    let centre = mean(values, |value| value);
    let exponent = |value: &f64| (b * (value - centre)).clamp(-MAX_EXPONENT, MAX_EXPONENT);
    let mut hazards: Vec<f64> = values.iter().map(exponent).collect();
    bermudan_math::exp(&mut hazards).map_err(Error::numerical)?;

    // A path survives the step with probability exp(−eᵃ × hazard), where a now includes the step's
    // length. It starts where that would be right if all the probabilities were small.
    let (mut low, mut high) = (-2.0 * MAX_EXPONENT, MAX_EXPONENT + 10.0);
    let mut a = (wanted / weighted_mean(&hazards, survival, |hazard| hazard)).ln().clamp(low, high);
    let mut stays = vec![0.0; values.len()];
    for _ in 0..MAX_STEPS {
        let level = a.exp();
        stays.iter_mut().zip(&hazards).for_each(|(stay, hazard)| *stay = -level * hazard);
        bermudan_math::exp(&mut stays).map_err(Error::numerical)?;
        stays.iter_mut().zip(&*survival).for_each(|(stay, alive)| *stay *= alive);
        let excess = target - mean(&stays, |stay| stay);
        if excess.abs() <= TOLERANCE * wanted + 4.0 * f64::EPSILON * alive {
            break;
        }
        *(if excess > 0.0 { &mut high } else { &mut low }) = a;
        let newton = a - excess / (level * weighted_mean(&hazards, &stays, |hazard| hazard));
        a = if low < newton && newton < high { newton } else { low.midpoint(high) };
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
