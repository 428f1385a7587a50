//! The steps of the backward pass that differ under a curved payoff.
//!
//! With h the hold value's excess and b the payoff beyond what the next date carries, the value's excess
//! is max(b, h), less b on a date that carries its own payoff. A point y of a window is ln S − `origin`.

use std::f64::consts::PI;

use bermudan_core::Result;
use bermudan_math::{ExponentialSum, vectorized};

use super::series::{Series, waves};
use crate::curved::Choice;

/// The intervals of the window on which the holder exercises.
pub(super) fn exercised(choice: &Choice, hold: &Series, origin: f64) -> Result<Vec<(f64, f64)>> {
    let top = origin + hold.width;
    let intervals = choice.exercised(origin, top, |points, excesses| {
        if let [point] = points {
            excesses[0] = hold.at(point - origin);
        } else {
            excesses.iter_mut().zip(points).for_each(|(excess, point)| *excess = point - origin);
            hold.evaluate(excesses);
        }
        Ok(())
    })?;
    let point = |end: f64| if end == top { hold.width } else { end - origin };
    Ok(intervals.into_iter().map(|(from, to)| (point(from), point(to))).collect())
}

/// Replaces each point by the value's excess. `holds` replaces each spot by the hold value's.
pub(super) fn excesses(
    choice: &Choice,
    origin: f64,
    points: &mut [f64],
    holds: impl Fn(&mut [f64]) -> Result<()>,
) -> Result<()> {
    let mut held: Vec<f64> = points.iter().map(|point| (origin + point).exp()).collect();
    holds(&mut held)?;
    for (point, hold) in points.iter_mut().zip(held) {
        let payoff = choice.beyond_carried.value(origin + *point);
        *point = if choice.carries_own { (hold - payoff).max(0.0) } else { hold.max(payoff) };
    }
    Ok(())
}

/// Adds to `cosines` the coefficients of `sign` times `claims` on `from..to`.
///
/// A claim a(y) with the power p has the integral ∫ a cos(uy) dy = a (p cos(uy) + u sin(uy)) / (p² + u²).
pub(super) fn add_claims(
    cosines: &mut [f64],
    width: f64,
    origin: f64,
    (from, to): (f64, f64),
    claims: &ExponentialSum,
    sign: f64,
) {
    let frequencies: Vec<f64> = (1..cosines.len()).map(|k| PI * k as f64 / width).collect();
    let scale = sign * 2.0 / width;
    // Sums over the claims of a p / (p² + u²) and a / (p² + u²), at each end and frequency.
    let [mut cos_from, mut sin_from, mut cos_to, mut sin_to] =
        [(); 4].map(|()| vec![0.0; frequencies.len()]);
    for claim in claims.terms() {
        let power = claim.rate;
        let [lower, upper] = [from, to]
            .map(|end| scale * claim.weight * (power * (origin + end) + claim.offset).exp());
        let growth = power * (to - from);
        cosines[0] +=
            upper * (to - from) * if growth == 0.0 { 1.0 } else { -(-growth).exp_m1() / growth };
        vectorized(
            #[inline(always)]
            || {
                let sums =
                    cos_from.iter_mut().zip(&mut sin_from).zip(cos_to.iter_mut().zip(&mut sin_to));
                for (((cos_from, sin_from), (cos_to, sin_to)), u) in sums.zip(&frequencies) {
                    let damping = 1.0 / (power * power + u * u);
                    *cos_from += lower * power * damping;
                    *sin_from += lower * damping;
                    *cos_to += upper * power * damping;
                    *sin_to += upper * damping;
                }
            },
        );
    }
    let [lower, upper] = [from, to].map(|end| waves(end, width, frequencies.len()));
    let waves = lower.into_iter().zip(upper);
    for (k, (u, (lower, upper))) in frequencies.iter().zip(waves).enumerate() {
        cosines[k + 1] += (cos_to[k] * upper.re + sin_to[k] * u * upper.im)
            - (cos_from[k] * lower.re + sin_from[k] * u * lower.im);
    }
}
