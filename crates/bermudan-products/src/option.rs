//! Options and forwards on a share or an exchange rate.

use std::sync::Arc;

use bermudan_base::{When, reason};
use bermudan_core::{Bermudan, PayoffType, check};
use bermudan_listed::American;
use bermudan_market::{BlackScholes, VolCurve};

use crate::component::{OptionOnSpot, TradeVol};
use crate::fault::AtKey;
use crate::{Component, CrossRate, Exercise, Fault, MarketView, Product, Resolved, Timing};

/// The most exercise dates at which a cross rate's vol is worked out. Its variance is linear between them.
const VOL_DATES: usize = 24;

/// A put, a call or a forward on one unit of a share or of a foreign currency.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SpotOption {
    /// Put, call or forward.
    pub payoff_type: PayoffType,
    /// The name of a share, or of an exchange rate such as `USDEUR`. The rate may be between two foreign
    /// currencies, as `GBPUSD` is in a market in euros.
    pub underlying: String,
    /// In the currency of the spot.
    pub strike: f64,
    /// When it may be exercised.
    pub timing: Timing,
    /// The flat vol at which it is valued, in place of the underlying's.
    pub implied_vol: Option<f64>,
    /// The price from which that vol is found. It overrides `implied_vol`.
    pub market_price: Option<f64>,
}

impl SpotOption {
    /// A European option, or a forward. Set [`timing`](Self::timing) for earlier exercise.
    pub fn new(
        payoff_type: PayoffType,
        underlying: impl Into<String>,
        strike: f64,
        expiry: impl Into<When>,
    ) -> Self {
        let (underlying, timing) = (underlying.into(), Timing::european(expiry));
        Self { payoff_type, underlying, strike, timing, implied_vol: None, market_price: None }
    }

    fn component(
        &self,
        contract: Bermudan,
        underlying: usize,
        cross: Option<CrossRate>,
        market: &dyn MarketView,
    ) -> Result<Component, Fault> {
        let (mut american, mut vol) = (None, TradeVol::Underlying);
        let (strike, expiry) = (self.strike, contract.schedule().expiry());
        if self.payoff_type.is_option() && self.timing.exercise == Exercise::Continuous {
            american = Some(self.american(expiry, market)?);
        }
        if let Some(rate) = cross {
            vol = TradeVol::Own(Arc::new(self.cross_model(
                rate,
                contract.schedule().times(),
                market,
            )?));
        } else if self.payoff_type.is_option() {
            let own = |vols: bermudan_core::Result<VolCurve>| -> Result<TradeVol, Fault> {
                let vols = vols.map_err(|cause| Fault::new("implied_vol", cause))?;
                Ok(TradeVol::Own(Arc::new(market.model(underlying)?.clone().with_vols(vols))))
            };
            vol = match (self.market_price, self.implied_vol, market.smile(underlying)) {
                (Some(price), ..) => TradeVol::Quoted(price),
                (None, Some(vol), _) => own(VolCurve::flat(vol))?,
                (None, None, Some(smile)) => own(smile.vols(strike, expiry))?,
                (None, None, None) => TradeVol::Underlying,
            };
        }
        Ok(Component::OptionOnSpot(OptionOnSpot {
            underlying,
            cross,
            contract,
            american,
            vol,
            units: 1.0,
        }))
    }

    /// The model of an option on a cross rate that may be exercised at these `times`.
    fn cross_model(
        &self,
        rate: CrossRate,
        times: &[f64],
        market: &dyn MarketView,
    ) -> Result<BlackScholes, Fault> {
        let model = |times: &[f64]| market.cross_model(rate, times).at_key("underlying");
        match (self.payoff_type.is_option(), self.market_price, self.implied_vol) {
            (false, ..) => model(&[]),
            (true, Some(_), _) => {
                let cause = "is not for an option between two foreign currencies";
                Err(Fault::new("market_price", cause).with_fix("give its `implied_vol`"))
            }
            (true, None, Some(vol)) => {
                let vols = VolCurve::flat(vol).map_err(|cause| Fault::new("implied_vol", cause))?;
                Ok(model(&[])?.with_vols(vols))
            }
            (true, None, None) => {
                let from_expiry = times.iter().rev().step_by(times.len().div_ceil(VOL_DATES));
                model(&from_expiry.rev().copied().filter(|&time| time > 0.0).collect::<Vec<_>>())
            }
        }
    }

    fn american(&self, expiry: f64, market: &dyn MarketView) -> Result<American, Fault> {
        let first = self.timing.first_exercise.and_then(|when| market.timeline().years(when).ok());
        American::new(self.payoff_type, self.strike, expiry)
            .and_then(|option| option.with_first_exercise(first.unwrap_or(0.0).clamp(0.0, expiry)))
            .map_err(reason)
            .at_key("exercise")
    }

    /// The name and the number of this exchange rate the other way round, if the market has it so.
    fn opposite_rate(&self, market: &dyn MarketView) -> Option<(String, usize)> {
        let home = market.code(0).filter(|_| market.underlying(&self.underlying).is_err())?;
        let foreign = self.underlying.strip_prefix(home)?;
        market.currency(foreign).ok()?;
        let name = format!("{foreign}{home}");
        market.underlying(&name).ok().map(|number| (name, number))
    }

    /// The right to buy one euro for K dollars is the right to sell K dollars for 1 / K euros each.
    fn resolve_on(
        &self,
        (name, number): (String, usize),
        market: &dyn MarketView,
    ) -> Result<Resolved, Fault> {
        let strike = check::amount("strike", self.strike).map_err(reason).at_key("strike")?;
        let (payoff_type, units) = match self.payoff_type {
            PayoffType::Call => (PayoffType::Put, strike),
            PayoffType::Put => (PayoffType::Call, strike),
            forward => (forward, -strike),
        };
        let spot = market.model(number)?.spot();
        let market_price = self.market_price.map(|price| price * spot / strike);
        let opposite = Self {
            payoff_type,
            underlying: name,
            strike: strike.recip(),
            market_price,
            ..self.clone()
        };
        let mut resolved = opposite.resolve(market)?;
        if let [Component::OptionOnSpot(option)] = &mut resolved.components[..] {
            option.units = units;
        }
        Ok(resolved)
    }

    /// The terms that are given but not used.
    fn idle_terms(&self) -> Vec<Fault> {
        let Self { timing, implied_vol, market_price, .. } = self;
        let is_forward = !self.payoff_type.is_option();
        let rules = [
            (
                timing.exercise == Exercise::European && timing.first_exercise.is_some(),
                "first_exercise",
                "has no effect on a European; for earlier exercise, set `exercise`",
            ),
            (is_forward && implied_vol.is_some(), "implied_vol", "has no effect on a forward"),
            (is_forward && market_price.is_some(), "market_price", "has no effect on a forward"),
            (
                !is_forward && implied_vol.is_some() && market_price.is_some(),
                "implied_vol",
                "has no effect beside `market_price`",
            ),
        ];
        let applying = rules.into_iter().filter(|&(applies, ..)| applies);
        applying.map(|(_, key, cause)| Fault::new(key, cause)).collect()
    }
}

impl Product for SpotOption {
    fn resolve(&self, market: &dyn MarketView) -> Result<Resolved, Fault> {
        if let Some(opposite) = self.opposite_rate(market) {
            return self.resolve_on(opposite, market);
        }
        let cross = market.cross_rate(&self.underlying);
        let underlying = match cross {
            Some(rate) => rate.underlying,
            None => market.underlying(&self.underlying).at_key("underlying")?,
        };
        let schedule = market.exercise_times(&self.timing, underlying)?;
        let kind = match self.payoff_type {
            PayoffType::Put => "put",
            PayoffType::Call => "call",
            _ => "forward",
        };
        if !self.payoff_type.is_option() && !self.timing.has_one_date() {
            let cause = "a forward is settled at its expiry, and has no other date";
            return Err(Fault::new("exercise", cause).with_fix("give `expiry` alone"));
        }
        let mut resolved = Resolved::new(kind, &*self.underlying, []);
        resolved.currency = cross.map_or(market.currency_of(underlying)?, |rate| rate.quote);
        resolved.warnings = self.idle_terms();
        let takes_vol = self.payoff_type.is_option() && self.implied_vol.is_none();
        if takes_vol && cross.is_some_and(|rate| !rate.is_correlated) {
            let cause = "takes its vol from two exchange rates that have no correlation, which seldom \
                         holds; give theirs in `correlations`, or give the option an `implied_vol`";
            resolved.warnings.push(Fault::new("underlying", cause));
        }
        if let Some(schedule) = schedule {
            let contract = Bermudan::new(self.payoff_type, self.strike, schedule);
            let contract = contract.map_err(reason).at_key("strike")?;
            resolved.components = vec![self.component(contract, underlying, cross, market)?];
        } else {
            let (expiry, _) = self.timing.expiry(market.timeline())?;
            resolved
                .warnings
                .insert(0, Fault::new("", format!("expired at {expiry}, and is worth zero")));
        }
        Ok(resolved)
    }
}
