//! The hedge of one swaption, in European swaptions.

use bermudan_rates::{Side, SwaptionHedge, SwaptionPeriod, SwaptionReplication};

use super::fit::Stream;
use super::swaption_fit::SwaptionModel;
use super::{Backtest, HedgeLeg, HedgePeriod, Run};
use crate::model::{RatesTrade, RealWorldRate};
use crate::{Measure, Problem, Result};

/// No listed fixed rate is this far from zero, and the strike of an option on a share mostly is.
const LEAST_SHARE_STRIKE: f64 = 1.0;

/// What one swaption's hedge may use, and what it adds.
#[derive(Clone, Copy)]
pub(super) struct Limits<'a> {
    pub(super) strikes: Option<&'a [f64]>,
    pub(super) legs: Option<usize>,
    pub(super) backtest: bool,
}

impl Run<'_> {
    /// The periods and the backtest, in the swaption's own currency. A swap has neither.
    ///
    /// `underlying` is the name by which the trade's strikes are listed.
    pub(super) fn hedge_swaption(
        &self,
        trade: &RatesTrade,
        underlying: &str,
        limits: Limits,
    ) -> Result<(Vec<HedgePeriod>, Vec<Backtest>)> {
        let Some(swaption) = &trade.swaption else { return Ok(Default::default()) };
        let mut builder = SwaptionReplication::builder();
        if let Some(strikes) = limits.strikes {
            if let Some(strike) = strikes.iter().find(|strike| strike.abs() >= LEAST_SHARE_STRIKE) {
                let cause = format_args!("the strike {strike} is no fixed rate of a swaption");
                let fix = format_args!("list its rates apart, as in {underlying}=0.02:0.04:0.0025");
                return Err(Problem::new(cause).with_fix(fix).into());
            }
            builder = builder.strikes(strikes.iter().copied());
        }
        if let Some(legs) = limits.legs {
            builder = builder.legs(legs);
        }
        let currency = &self.book.currencies[trade.currency];
        let model = SwaptionModel::of(swaption, currency)?.model;
        let network: SwaptionHedge = match self.networks {
            Some(saved) => saved.find_swaption(swaption, &model)?,
            None => self.book.settings.accurate_swaption(swaption, &model)?,
        };
        let hedge = builder.fit(&network)?;

        let mut backtest = Vec::new();
        if limits.backtest {
            let settings = &self.book.settings;
            let (paths, seed) = (settings.fresh_paths(), settings.stream(Stream::Backtest));
            backtest.extend(Backtest::rows(Measure::RiskNeutral, hedge.backtest(paths, seed)?));
            if let Some(RealWorldRate { price_of_risk, vol }) = currency.short_rate.real_world {
                let outcomes = hedge.real_world_backtest(price_of_risk, vol, paths, seed)?;
                backtest.extend(Backtest::rows(Measure::RealWorld, outcomes));
            }
        }
        let periods = hedge.periods().iter().zip(hedge.max_errors());
        let periods = periods.map(|(period, &error)| self.swaption_period(trade, period, error));
        Ok((periods.collect(), backtest))
    }

    fn swaption_period(
        &self,
        trade: &RatesTrade,
        period: &SwaptionPeriod,
        max_error: f64,
    ) -> HedgePeriod {
        let payoff_type = match period.side() {
            Side::Pay => "payer-swaption",
            Side::Receive => "receiver-swaption",
        };
        let legs = period.legs().iter().map(|leg| HedgeLeg {
            payoff_type,
            strike: leg.strike(),
            quantity: leg.quantity(),
            price: leg.price(),
        });
        HedgePeriod {
            start: period.start(),
            end: period.end(),
            end_date: self.date(period.end()).filter(|_| trade.is_dated),
            cost: period.cost(),
            max_error,
            low_spot: *period.rates().start(),
            high_spot: *period.rates().end(),
            legs: legs.collect(),
        }
    }
}
