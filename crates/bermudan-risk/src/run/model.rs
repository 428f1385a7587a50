//! The model that an exposure run simulates, and what it needs of the market.

use bermudan_market::{BlackScholes, CrossAsset, Factor};

use super::Run;
use crate::market::HOME;
use crate::position::Position;
use crate::{Measure, Problem, RealWorld, Result};

impl Run<'_> {
    /// Whether each underlying has a trade that has not expired.
    pub fn traded(&self) -> Vec<bool> {
        let mut traded = vec![false; self.market.underlyings.len()];
        for factor in self.planned.iter().flat_map(|trade| &trade.footprint.factors) {
            if let &Factor::Spot(underlying) = factor {
                traded[underlying] = true;
            }
        }
        traded
    }

    /// Refuses to simulate a traded underlying that has no `vol`.
    pub(super) fn check_scenario_vols(&self) -> Result<()> {
        let mut underlyings = self.market.underlyings.iter().zip(self.traded());
        let Some((underlying, _)) = underlyings.find(|(it, traded)| *traded && !it.has_vol) else {
            return Ok(());
        };
        let problem = Problem::new("is missing, and scenarios do not take a trade's own vol");
        Err(problem
            .with_fix("give it")
            .at(format_args!("underlyings.{}.vol", underlying.name))
            .into())
    }

    /// The model in which each underlying's scenarios are drawn, under the chosen measure.
    pub(super) fn scenario_models(&self) -> Result<Vec<BlackScholes>> {
        let real_world = self.settings.measure == Measure::RealWorld;
        let underlyings = self.market.underlyings.iter().zip(self.traded());
        let models = underlyings.map(|(underlying, traded)| match underlying.real_world {
            Some(RealWorld { drift, vol }) if real_world => {
                Ok(underlying.model.real_world(drift, vol)?)
            }
            None if real_world && traded => {
                Err(Problem::new("has no parameters for the real-world measure")
                    .at(format_args!("underlyings.{}", underlying.name))
                    .with_fix("add `real_world = { drift = ..., vol = ... }`")
                    .into())
            }
            _ => Ok(underlying.model.clone()),
        });
        models.collect()
    }

    /// The risk-neutral model of every factor. None for shares on one fixed curve.
    pub(super) fn cross_asset(&self) -> Result<Option<CrossAsset>> {
        let (currencies, underlyings) = (&self.market.currencies, &self.market.underlyings);
        let has_rates = underlyings.is_empty()
            || self.planned.iter().any(|trade| trade.footprint.reads_rates());
        if !has_rates && currencies.len() == 1 && currencies[HOME].short_rate.vol.is_none() {
            return Ok(None);
        }
        self.planned.iter().try_for_each(|trade| self.check_vols(trade))?;
        Ok(Some(self.market.cross_asset()?.clone()))
    }

    /// The model of the paths under the chosen measure, from the risk-neutral one.
    pub(super) fn under_measure(&self, pricing: &CrossAsset) -> Result<CrossAsset> {
        if self.settings.measure != Measure::RealWorld {
            return Ok(pricing.clone());
        }
        let currencies = &self.market.currencies;
        let lacks = |currency: usize, what: &str, key: &str| {
            let problem =
                Problem::new(format!("{what} has no parameters for the real-world measure"));
            Err(problem.with_fix(format_args!("add {key}")).at(currencies[currency].table()).into())
        };
        for (place, currency) in currencies.iter().enumerate() {
            let lacks_law = currency
                .exchange_rate
                .is_some_and(|fx| self.market.underlyings[fx].real_world.is_none());
            if lacks_law && self.last_use_of(Factor::ExchangeRate(place)).is_some() {
                return lacks(
                    place,
                    "the exchange rate",
                    "`real_world = { drift = ..., vol = ... }`",
                );
            }
        }
        let mut law = pricing.real_world(self.scenario_models()?)?;
        for (place, currency) in currencies.iter().enumerate() {
            match currency.short_rate.real_world {
                Some(rate) => {
                    law = law.with_real_world_rate(place, rate.price_of_risk, rate.vol)?
                }
                None if pricing.has_random_rate(place)
                    && self.last_use_of(Factor::Rate(place)).is_some() =>
                {
                    let key =
                        "`real_world = { price_of_risk = ..., vol = ... }` inside `hull_white`";
                    return lacks(place, "the short rate", key);
                }
                None => {}
            }
        }
        Ok(law)
    }

    /// The last time at which a trade's value depends on this factor.
    pub(super) fn last_use_of(&self, factor: Factor) -> Option<f64> {
        let footprints = self.planned.iter().map(|trade| &trade.footprint);
        footprints.filter(|it| it.reads(factor)).map(|it| it.maturity).reduce(f64::max)
    }

    /// Refuses a trade whose exposure would be certain only because a vol is left out.
    fn check_vols(&self, trade: &Position) -> Result<()> {
        let (currencies, footprint) = (&self.market.currencies, &trade.footprint);
        let refuse = |currency: usize, of: &str, keys: &str| {
            let problem =
                Problem::new(format!("its exposure needs the vol of {of}, and there is none"));
            let fix = format!("add {keys} under [{}]", currencies[currency].table());
            Err(problem.with_fix(fix).at(format_args!("trade {}", trade.id)).into())
        };
        if let Some(currency) =
            footprint.foreign_currencies().find(|&it| !currencies[it].has_fx_vol)
        {
            return refuse(currency, "an exchange rate", "`fx_vol`");
        }
        let has_home_coupons_alone = footprint.foreign_currencies().next().is_none()
            && !footprint.coupon_currencies.is_empty();
        match footprint.rate_option.or(has_home_coupons_alone.then_some(HOME)) {
            Some(currency) if currencies[currency].short_rate.vol.is_none() => {
                let keys = "`hull_white = { mean_reversion = 0.03, vol = 0.01 }` with your own figures, or `swaption_vols`,";
                refuse(currency, "interest rates", keys)
            }
            _ => Ok(()),
        }
    }
}
