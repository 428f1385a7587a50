//! A quoted swaption at the money, in a form that is quick to value under many models.
//!
//! Its swap is a sum of bonds, with values cⱼ today that add up to zero. At the expiry the logarithm of
//! each has the standard deviation sⱼ = √ζ (Hⱼ − H(expiry)). By Jamshidian's formula the payer is worth
//!
//! ```text
//! Σ cⱼ Φ(−u − sⱼ),   where u solves Σ cⱼ φ(u + sⱼ) = 0
//! ```
//!
//! The price is stationary in u, so its slope in sⱼ is just −cⱼ φ(u + sⱼ).

use std::convert::Infallible;
use std::f64::consts::TAU;

use bermudan_core::{Result, check};
use bermudan_market::{HullWhite, RateCurve};
use bermudan_math::newton;

use super::quote::CalibratedQuote;
use super::vols::SwaptionVols;
use crate::bachelier::{density, probability_below};

/// A European at the money on a yearly swap, whose last period is from a half to one and a half years.
pub(super) struct AtTheMoney {
    /// Its model vol is not yet set.
    pub(super) quote: CalibratedQuote,
    /// The times of its bonds. The first is the expiry.
    pub(super) times: Vec<f64>,
    /// Each cⱼ, over the price that a normal vol of 1 gives.
    weights: Vec<f64>,
}

impl AtTheMoney {
    pub(super) fn new(
        expiry: f64,
        tenor: f64,
        rates: &RateCurve,
        vols: &SwaptionVols,
    ) -> Result<Self> {
        let end = check::time("the end of a quoted swap", expiry + check::time("tenor", tenor)?)?;
        let starts = (0..tenor.round().max(1.0) as u32).map(|year| expiry + f64::from(year));
        let times: Vec<f64> = starts.chain([end]).collect();
        let (index, accrual) = vols.swap_terms(rates);
        let (mut floating, mut annuity) = (vec![0.0; times.len()], vec![0.0; times.len()]);
        for (period, &[start, end]) in times.array_windows().enumerate() {
            let discount = rates.discount(end)?;
            floating[period] += discount * (index.integral(end)? - index.integral(start)?).exp();
            floating[period + 1] -= discount;
            annuity[period + 1] = discount * accrual * (end - start);
        }
        let whole_annuity: f64 = annuity.iter().sum();
        let forward = check::finite("a swap rate", floating.iter().sum::<f64>() / whole_annuity)?;
        let per_vol = whole_annuity * (expiry / TAU).sqrt();
        let weight = |(floating, annuity): (&f64, f64)| (floating - forward * annuity) / per_vol;
        let quoted_vol = vols.normal_vol(expiry, tenor, forward, forward)?;
        let (model_vol, is_met) = (0.0, false);
        Ok(Self {
            quote: CalibratedQuote {
                expiry,
                tenor,
                strike: forward,
                forward,
                quoted_vol,
                model_vol,
                is_met,
            },
            weights: floating.iter().zip(annuity).map(weight).collect(),
            times,
        })
    }

    /// The quote beside the vol that `model` gives it.
    pub(super) fn beside(&self, model: &HullWhite) -> Result<CalibratedQuote> {
        let (expiry, deviation) = (self.quote.expiry, model.zeta(self.quote.expiry)?.sqrt());
        let of_bond = |&time: &f64| Ok(deviation * model.loading_between(expiry, time)?);
        let deviations = self.times.iter().map(of_bond).collect::<Result<Vec<f64>>>()?;
        let vol = check::finite("a normal vol", self.vol_and_slopes(&deviations).0)?;
        Ok(self.quote.with_model_vol(vol.max(0.0)))
    }

    /// Its normal vol at these sⱼ, and the slope of that in each.
    pub(super) fn vol_and_slopes(&self, deviations: &[f64]) -> (f64, Vec<f64>) {
        let bonds = || self.weights.iter().zip(deviations);
        // With no coupons, u is −s / 2 of the last bond.
        let last = deviations[deviations.len() - 1];
        let Ok(root) = newton([-last - 1.0, 1.0], -0.5 * last, 1e-8, |u| {
            let terms = bonds().map(|(weight, s)| (weight * density(u + s), s));
            Ok::<_, Infallible>(
                terms.fold([0.0; 2], |[value, slope], (term, s)| [value + term, slope - term * s]),
            )
        });
        let vol = bonds().map(|(weight, s)| weight * probability_below(-root - s)).sum();
        (vol, bonds().map(|(weight, s)| -weight * density(root + s)).collect())
    }
}
