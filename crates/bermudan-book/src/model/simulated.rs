//! The market that an exposure run simulates, when rates or exchange rates matter.

use bermudan_core::TIME_TOLERANCE;
use bermudan_market::{CrossAsset, HullWhite};
use bermudan_rates::Calibration;

use super::book::{Book, Trade};
use super::currency::{Currency, HOME, RateVol};
use super::settings::Measure;
use crate::{Error, Problem, Result};

/// The one model of a currency's rates, for scenarios and values alike.
pub(crate) struct RateModel {
    /// It has no vol if the book gives none.
    pub(crate) model: HullWhite,
    /// How it was fitted to the yearly coterminals, if the book gives quotes and not a vol.
    pub(crate) calibration: Option<Calibration>,
}

impl Book {
    pub(crate) fn rate_model(&self, currency: usize) -> Result<RateModel> {
        let Currency { rates, short_rate, .. } = &self.currencies[currency];
        let (speed, end) = (short_rate.mean_reversion, short_rate.calibration_end);
        Ok(match &short_rate.vol {
            None => {
                RateModel { model: HullWhite::new(rates.clone(), speed, 0.0)?, calibration: None }
            }
            Some(RateVol::Given(model)) => RateModel { model: model.clone(), calibration: None },
            Some(RateVol::Quoted { vols, .. }) => {
                let fitted = Calibration::yearly(end, rates, speed, vols)
                    .map_err(|cause| self.refusal(currency, Problem::new(cause)))?;
                RateModel { model: fitted.model().clone(), calibration: Some(fitted) }
            }
        })
    }

    /// The risk-neutral model of every factor. None for a book of equities on one fixed curve.
    pub(crate) fn cross_asset(&self) -> Result<Option<CrossAsset>> {
        let has_rates = self.trades.iter().any(|trade| trade.rates().is_some());
        if !has_rates
            && self.currencies.len() == 1
            && self.currencies[HOME].short_rate.vol.is_none()
        {
            return Ok(None);
        }
        self.trades.iter().try_for_each(|trade| self.check_vols(trade))?;
        let models = self.underlyings.iter().map(|underlying| underlying.model.clone()).collect();
        let mut builder = CrossAsset::builder(self.rate_model(HOME)?.model, models);
        for (place, currency) in self.currencies.iter().enumerate() {
            if let Some(exchange_rate) = currency.exchange_rate {
                builder = builder.currency(self.rate_model(place)?.model, exchange_rate);
            }
        }
        for (place, underlying) in self.underlyings.iter().enumerate() {
            builder = builder.quoted_in(place, underlying.currency);
        }
        Ok(Some(builder.correlations(self.factor_correlations.clone()).build()?))
    }

    /// The model of the paths under the book's measure, from the risk-neutral one.
    pub(crate) fn under_measure(&self, pricing: &CrossAsset) -> Result<CrossAsset> {
        if self.settings.measure != Measure::RealWorld {
            return Ok(pricing.clone());
        }
        let lacks = |currency: usize, what: &str, key: &str| {
            let problem =
                Problem::new(format!("{what} has no parameters for the real-world measure"));
            let place = if self.source.from_flags { "write the trade as a book, and " } else { "" };
            self.refusal(currency, problem.with_fix(format_args!("{place}add {key}")))
        };
        for (place, currency) in self.currencies.iter().enumerate() {
            if currency.exchange_rate.is_some_and(|fx| self.underlyings[fx].real_world.is_none())
                && self.last_use_of(place).is_some()
            {
                return Err(lacks(
                    place,
                    "the exchange rate",
                    "`real_world = { drift = ..., vol = ... }`",
                ));
            }
        }
        let mut market = pricing.real_world(self.scenario_models()?)?;
        for (place, currency) in self.currencies.iter().enumerate() {
            let is_read =
                self.trades.iter().any(|trade| self.rates_read_by(trade).contains(&place));
            match currency.short_rate.real_world {
                Some(rate) => {
                    market = market.with_real_world_rate(place, rate.price_of_risk, rate.vol)?
                }
                None if is_read && pricing.has_random_rate(place) => {
                    let key =
                        "`real_world = { price_of_risk = ..., vol = ... }` inside `hull_white`";
                    return Err(lacks(place, "the short rate", key));
                }
                None => {}
            }
        }
        Ok(market)
    }

    /// The foreign currency whose exchange rate is this underlying.
    pub(crate) fn currency_priced_by(&self, underlying: usize) -> Option<usize> {
        self.currencies.iter().position(|currency| currency.exchange_rate == Some(underlying))
    }

    /// The last time at which a trade's value depends on this foreign currency's exchange rate.
    pub(crate) fn last_use_of(&self, currency: usize) -> Option<f64> {
        let users =
            self.trades.iter().filter(|trade| self.currencies_of(trade).contains(&currency));
        users.map(Trade::maturity).reduce(f64::max)
    }

    /// The currencies in which a live trade has coupons or an option on them.
    pub(crate) fn coupon_currencies(trade: &Trade) -> Vec<usize> {
        let Some(rates) = trade.rates() else { return Vec::new() };
        let held = rates
            .swaps
            .iter()
            .filter(|part| part.swap.legs().iter().any(|leg| !leg.coupons().is_empty()));
        held.map(|part| part.currency)
            .chain(rates.swaption.as_ref().map(|_| rates.currency))
            .collect()
    }

    /// Every currency that a live trade pays in or is written on.
    fn currencies_of(&self, trade: &Trade) -> Vec<usize> {
        match trade.on_spot() {
            Some((underlying, _)) if self.currency_priced_by(underlying).is_none() => {
                vec![self.underlyings[underlying].currency]
            }
            _ => self.rates_read_by(trade),
        }
    }

    /// The currencies whose short rates a live trade's value reads. An equity trade reads none.
    fn rates_read_by(&self, trade: &Trade) -> Vec<usize> {
        if let Some(rates) = trade.rates() {
            let option = rates.swaption.as_ref().map(|_| rates.currency);
            return rates.swaps.iter().map(|part| part.currency).chain(option).collect();
        }
        let foreign =
            trade.on_spot().and_then(|(underlying, _)| self.currency_priced_by(underlying));
        foreign.map_or_else(Vec::new, |foreign| vec![HOME, foreign])
    }

    /// Refuses a trade whose exposure would be certain only because the book leaves a vol out.
    fn check_vols(&self, trade: &Trade) -> Result<()> {
        let refuse = |currency: usize, cause: &str, keys: &str| {
            let fix = format!("add {keys} under [{}]", self.currencies[currency].table());
            let problem = Problem::new(cause).with_fix(fix).at(format_args!("trade {}", trade.id));
            Err(problem.in_file(self.file.as_deref()).into())
        };
        let currencies = self.currencies_of(trade);
        if let Some(&currency) =
            currencies.iter().find(|&&it| it != HOME && !self.currencies[it].has_fx_vol)
        {
            return refuse(
                currency,
                "its exposure needs the vol of an exchange rate, and there is none",
                "`fx_vol`",
            );
        }
        let swaption = trade
            .rates()
            .filter(|it| it.swaption.as_ref().is_some_and(|it| it.expiry() > TIME_TOLERANCE));
        let is_domestic =
            currencies.iter().all(|&it| it == HOME) && !Self::coupon_currencies(trade).is_empty();
        match swaption.map(|rates| rates.currency).or(is_domestic.then_some(HOME)) {
            Some(currency) if self.currencies[currency].short_rate.vol.is_none() => {
                let keys = "`hull_white = { mean_reversion = 0.03, vol = 0.01 }` with your own figures, or `swaption_vols`,";
                refuse(
                    currency,
                    "its exposure needs the vol of interest rates, and there is none",
                    keys,
                )
            }
            _ => Ok(()),
        }
    }

    fn refusal(&self, currency: usize, problem: Problem) -> Error {
        problem.at(self.currencies[currency].table()).in_file(self.file.as_deref()).into()
    }
}
