//! The error of a share that keeps today's curve while it is correlated with a random rate.
//!
//! The share is discounted on the path, so its mean discounted spot at T is out by the factor
//! exp(−ρ ∫ σ_S(t) σ(t) B(t, T) dt), where B is a bond's loading on the short rate. An option's
//! discounted exposure is then out by that times its elasticity, which Black's formula gives.

use std::collections::HashMap;

use bermudan_core::PayoffType;
use bermudan_market::{BlackScholes, HullWhite};

use crate::Result;
use crate::position::Position;
use crate::run::Run;

/// The least relative error that is told.
const NOTABLE_ERROR: f64 = 0.01;
/// Of the midpoint rule.
const STEPS: usize = 16;
/// An option that is worth less than this share of its forward has no exposure to speak of.
const LEAST_VALUE: f64 = 1e-3;

impl Run<'_> {
    pub(in crate::run) fn correlated_share_warning(&self) -> Result<Option<String>> {
        let pairs = self.quotes.correlations.iter().flat_map(|(one, other, correlation)| {
            [((&**one, &**other), *correlation), ((&**other, &**one), *correlation)]
        });
        let correlations: HashMap<(&str, &str), f64> = pairs.collect();
        let mut errors = Vec::new();
        for trade in self.trades {
            let error = self.exposure_error(trade, &correlations)?;
            errors.extend(error.filter(|it| it.abs() > NOTABLE_ERROR).map(|it| (it, trade)));
        }
        let worst = errors.iter().max_by(|(one, first), (other, second)| {
            one.abs().total_cmp(&other.abs()).then(second.id.cmp(&first.id))
        });
        Ok(worst.map(|(error, trade)| {
            let others = match errors.len() - 1 {
                0 => String::new(),
                count => format!(" (and {count} more like it)"),
            };
            format!(
                "trade {}: {} is correlated with a random rate but drifts on today's curve, so the \
                 discounted exposure near expiry is about {:.1}% too {}, and CVA with it; a run without \
                 that correlation has no such error{others}",
                trade.id,
                trade.resolved.underlying,
                100.0 * error.abs(),
                if *error < 0.0 { "low" } else { "high" }
            )
        }))
    }

    /// The relative error at its expiry, if the trade is on a share that is correlated with its rate.
    fn exposure_error(
        &self,
        trade: &Position,
        correlations: &HashMap<(&str, &str), f64>,
    ) -> Result<Option<f64>> {
        let is_share = |underlying| self.market.currency_priced_by(underlying).is_none();
        let Some(option) = trade.on_spot().filter(|option| is_share(option.underlying)) else {
            return Ok(None);
        };
        let share = &self.market.underlyings[option.underlying];
        let currency = &self.market.currencies[share.currency];
        let names = (&*share.name, currency.name.as_deref().unwrap_or_default());
        let Some(correlation) = correlations.get(&names) else { return Ok(None) };
        let (contract, rates) = (&option.contract, &currency.rate_model()?.model);
        let expiry = contract.schedule().expiry();
        // A forward's exposure is a call's if it is bought, and a put's if it is sold.
        let is_call = match contract.payoff_type() {
            PayoffType::Put => false,
            PayoffType::Call => true,
            _ => trade.units() > 0.0,
        };
        let drift = -correlation * covariance(&share.model, rates, expiry)?;
        let elasticity = elasticity(&share.model, contract.strike(), expiry, is_call)?;
        Ok(elasticity.map(|elasticity| elasticity * drift))
    }
}

/// Of the log spot and the rate's integral at `expiry`, if their correlation were 1.
fn covariance(share: &BlackScholes, rates: &HullWhite, expiry: f64) -> Result<f64> {
    let step = expiry / STEPS as f64;
    let term = |count: usize| {
        let time = (count as f64 + 0.5) * step;
        Ok(share.vols().forward(time)?
            * rates.vol(time)?
            * rates.bond_loading(time, expiry)?
            * step)
    };
    (0..STEPS).map(term).sum()
}

/// The relative change of a European's value with that of its forward.
fn elasticity(
    share: &BlackScholes,
    strike: f64,
    expiry: f64,
    is_call: bool,
) -> Result<Option<f64>> {
    let growth = share.dividend_yields().discount(expiry)? / share.rates().discount(expiry)?;
    let (forward, deviation) = (share.spot() * growth, share.vols().variance(expiry)?.sqrt());
    let sign = if is_call { 1.0 } else { -1.0 };
    let d1 = (forward / strike).ln() / deviation + deviation / 2.0;
    let in_shares = sign * forward * normal_cdf(sign * d1);
    let value = in_shares - sign * strike * normal_cdf(sign * (d1 - deviation));
    Ok((value > LEAST_VALUE * forward).then(|| in_shares / value))
}

pub(super) fn normal_cdf(x: f64) -> f64 {
    0.5 * libm::erfc(-x / std::f64::consts::SQRT_2)
}
