//! The law of an optionlet's index until it is fixed, and the payoff to expect under it.
//!
//! An index is a function of its curve's growth G from s to e. Under Hull-White ln G is normal, and
//! what is left of its variance at time t is
//!
//! ```text
//! a term rate fixed at f   (H(e) − H(s))² (ζ(f) − ζ(t))
//! an overnight rate        (H(e) − H(s))² (ζ(s) − ζ(t))⁺ + ∫ σ(u)² B(u, e)² du, from max(s, t) to e
//! ```
//!
//! So the rate plus 1 / accrual is lognormal, and Black's formula is exact. An average of overnight
//! rates is linear in ln G, and so takes Bachelier's formula, as any rate does at a quoted vol.

use bermudan_core::Result;
use bermudan_market::HullWhite;
use bermudan_math::gauss_legendre;

use super::optionlet::Optionlet;
use crate::Fixing;
use crate::bachelier::{probability_below, time_value};

/// Between the model's steps the integrand is nearly a parabola.
const RULE: [(f64, f64); 5] = gauss_legendre();
/// An option that is this many deviations from its strike has no time value, to rounding.
const FAR: f64 = 9.0;

/// How far the index may yet move from its forward.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Law {
    /// The standard deviation of the rate, or with a `shift` of the logarithm of their sum.
    pub(super) deviation: f64,
    pub(super) shift: Option<f64>,
}

impl Law {
    pub(super) fn normal(deviation: f64) -> Self {
        Self { deviation, shift: None }
    }

    /// That of a `fixing` whose ln G has this variance.
    pub(super) fn of_growth(fixing: Fixing, variance: f64) -> Self {
        match (fixing, fixing.forecast()) {
            (_, None) => Self::normal(0.0),
            (Fixing::Averaged { .. }, Some(forecast)) => {
                Self::normal(variance.sqrt() / forecast.accrual)
            }
            (_, Some(forecast)) => {
                Self { deviation: variance.sqrt(), shift: Some(forecast.accrual.recip()) }
            }
        }
    }

    /// With this share of its variance.
    pub(super) fn scaled(self, share: f64) -> Self {
        Self { deviation: self.deviation * share.sqrt(), ..self }
    }

    pub(super) fn expected_payoff(self, optionlet: &Optionlet, forward: f64) -> f64 {
        optionlet.payoff(forward) + self.time_value(forward, optionlet.strike)
    }

    /// The price of the side that is out of the money. By parity a caplet and a floorlet share it.
    pub(super) fn time_value(self, forward: f64, strike: f64) -> f64 {
        let Some(shift) = self.shift else { return time_value(forward - strike, self.deviation) };
        let (low, high) = (forward.min(strike) + shift, forward.max(strike) + shift);
        if low <= 0.0 || self.deviation <= 0.0 {
            return 0.0;
        }
        let d = (low / high).ln() / self.deviation + 0.5 * self.deviation;
        if d < -FAR {
            return 0.0;
        }
        (low * probability_below(d) - high * probability_below(d - self.deviation)).max(0.0)
    }
}

/// The variance of one index's ln G in a Hull-White model, as time passes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct GrowthVariance {
    /// H(e) − H(s).
    pub(super) length: f64,
    /// ζ when the index is first observed.
    zeta: f64,
    /// The days of an overnight rate, and the variance that all of them add.
    days: Option<[f64; 2]>,
    of_days: f64,
}

impl GrowthVariance {
    pub(super) fn new(fixing: Fixing, model: &HullWhite) -> Result<Self> {
        let Some(forecast) = fixing.forecast() else { return Ok(Self::default()) };
        let (start, end) = (forecast.start.max(0.0), forecast.end.max(0.0));
        let length = model.loading_between(start, end)?;
        Ok(match fixing.term_time() {
            Some(time) => Self { length, zeta: model.zeta(time.max(0.0))?, ..Self::default() },
            None => {
                let of_days = of_days(start, end, model)?;
                Self { length, zeta: model.zeta(start)?, days: Some([start, end]), of_days }
            }
        })
    }

    pub(super) fn today(&self) -> f64 {
        self.length.powi(2) * self.zeta + self.of_days
    }

    /// What is left at `time`, when ζ is `zeta`.
    pub(super) fn after(&self, time: f64, zeta: f64, model: &HullWhite) -> Result<f64> {
        match self.days {
            Some([start, end]) if start < time => of_days(time.min(end), end, model),
            _ => Ok(self.length.powi(2) * (self.zeta - zeta).max(0.0) + self.of_days),
        }
    }
}

/// ∫ σ(u)² B(u, `end`)² du, from `start` to `end`.
fn of_days(start: f64, end: f64, model: &HullWhite) -> Result<f64> {
    let steps = model.vols().iter().chain(model.reversion().steps()).map(|&(time, _)| time);
    let mut times: Vec<f64> = steps.filter(|&time| start < time && time < end).collect();
    times.extend([start, end]);
    times.sort_by(f64::total_cmp);
    let mut variance = 0.0;
    for &[from, to] in times.array_windows() {
        let half = 0.5 * (to - from);
        for (point, weight) in RULE {
            let time = from + half * (1.0 + point);
            variance += weight * half * (model.vol(time)? * model.bond_loading(time, end)?).powi(2);
        }
    }
    Ok(variance)
}
