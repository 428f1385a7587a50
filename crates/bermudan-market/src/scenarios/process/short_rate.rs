//! A Hull-White short rate and its bank account, drawn exactly under the bank-account measure.
//!
//! With x = r − f(0, t), mean reversion a and vol σ, the state follows
//!
//! ```text
//! dx = (y(t) + q(t) − a x) dt + σ dW        I(t) = ∫ x dt
//! ```
//!
//! where y(t) is the variance of x(t), the drift that makes the model fit today's curve.
//! The extra drift q is 0 for the home currency. For a foreign
//! one it is the quanto term −ρ σ σ_fx, and in the real world it is σ times the market price of risk.
//!
//! No step straddles a change of a. Over τ years from its start s, with B(τ) = (1 − e^(−aτ)) / a,
//!
//! ```text
//! x(s + τ) = e^(−aτ) (x(s) + U + a V)                + ∫ e^(−a(s + τ − u)) (y + q) du
//! I(s + τ) = I(s) + B(τ) (x(s) + U) − e^(−aτ) V      + ∫ B(s + τ − u) (y + q) du
//! ```
//!
//! The two drivers are U = ∫ σ dW and V = ∫ σ (e^(a(u − s)) − 1) / a dW. Neither loading depends on
//! τ, which lets the bridge fill in other dates.

use bermudan_math::vectorized;

use super::Move;
use crate::cross_asset::Quanto;
use crate::quadrature::{decayed, for_each_node};
use crate::random::BLOCK;
use crate::scenarios::drivers::{Driver, Step};
use crate::scenarios::loading::Loading;
use crate::{CrossAsset, HullWhite};

pub(in crate::scenarios) const RATE_DRIVERS: usize = 2;
/// The row of x. A spot's one row has the same place.
pub(in crate::scenarios) const RATE: usize = 0;
/// The row of I.
pub(in crate::scenarios) const INTEGRAL: usize = 1;
/// The labels of rate drivers start here, past that of any underlying.
const FIRST_LABEL: u64 = 1 << 32;

#[derive(Debug)]
pub(in crate::scenarios) struct ShortRate<'a> {
    currency: usize,
    /// Gives y: bonds are functions of x under this model, whatever the measure of the paths.
    pricing: &'a HullWhite,
    /// Gives σ.
    simulated: &'a HullWhite,
    risk_price: f64,
    quanto: Option<Quanto<'a>>,
}

impl<'a> ShortRate<'a> {
    /// None if the currency keeps today's curve.
    pub(super) fn new(market: &'a CrossAsset, currency: usize) -> Option<Self> {
        let terms = market.currencies.get(currency).filter(|terms| terms.is_random())?;
        Some(Self {
            currency,
            pricing: &terms.pricing,
            simulated: &terms.simulated,
            risk_price: terms.risk_price,
            quanto: market.quanto(market.underlyings.len() + currency, currency),
        })
    }

    pub(super) fn drivers(&self, motion: usize) -> Vec<Driver<'a>> {
        let first_label = FIRST_LABEL + (RATE_DRIVERS * self.currency) as u64;
        let loadings = [Loading::RateVol(self.simulated), Loading::GrowingRateVol(self.simulated)];
        (first_label..)
            .zip(loadings)
            .map(|(label, loading)| Driver { motion, label, loading })
            .collect()
    }

    /// The times at which the mean reversion changes.
    pub(super) fn breaks(&self) -> Vec<f64> {
        self.pricing.reversion().changes().iter().map(|&(time, _)| time).collect()
    }

    pub(super) fn move_to(&self, step: Step, time: f64) -> Move<'_> {
        let a = self.pricing.reversion().over_step_from(step.from);
        let (decay, b) = ((-a * (time - step.from)).exp(), decayed(a, time - step.from));
        let (mut rate_drift, mut integral_drift) = (0.0, 0.0);
        let fx_steps = self.quanto.map_or(&[][..], |quanto| quanto.fx_vols.points());
        let steps = [self.pricing.vols(), self.simulated.vols(), fx_steps];
        // y changes at the speed 2a, and its weights at a.
        for_each_node(step.from, time, &steps, 3.0 * a.abs(), |u, weight| {
            let drift = weight * self.drift(u);
            rate_drift += drift * (-a * (time - u)).exp();
            integral_drift += drift * decayed(a, time - u);
        });
        Box::new(move |ends, rows| {
            let (rates, integrals) = rows.split_at_mut(INTEGRAL);
            let (rates, integrals) = (&mut rates[RATE], &mut integrals[0]);
            let (start_rates, start_integrals) = (&ends.start[RATE], &ends.start[INTEGRAL]);
            vectorized(
                #[inline(always)]
                move || {
                    for path in 0..BLOCK {
                        let (x_plus_u, v) = (start_rates[path] + rates[path], integrals[path]);
                        rates[path] = decay * (x_plus_u + a * v) + rate_drift;
                        integrals[path] =
                            start_integrals[path] + (b * x_plus_u - decay * v + integral_drift);
                    }
                },
            );
            Ok(())
        })
    }

    /// y + q.
    fn drift(&self, time: f64) -> f64 {
        let quanto = self
            .quanto
            .map_or(0.0, |quanto| quanto.correlation * quanto.fx_vols.instantaneous(time));
        self.pricing.state_variance_at(time)
            + (self.risk_price - quanto) * self.simulated.vol_at(time)
    }
}
