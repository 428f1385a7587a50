//! Optionlets under a model or at their stripped vols: the price, the Greeks and the implied vol.

use bermudan_analytics::internal::slope;
use bermudan_core::limits::MAX_VOL;
use bermudan_core::{Result, check};
use bermudan_market::{HullWhite, RateCurve};
use bermudan_math::false_position;
use bermudan_rlnn::Greeks;

use super::law::{GrowthVariance, Law};
use super::optionlet::{Forward, Optionlet, Optionlets};
use super::vols::{CapVols, law_at};
use crate::VolKind;
use crate::bachelier::implied_deviation;

/// A tenth of a basis point, for rates and for the model's vol.
const SHIFT: f64 = 1e-5;
/// Theta moves each variance by this share of itself.
const VARIANCE_SHIFT: f64 = 1e-4;
/// The search for an implied vol starts below this, which is above any usual normal vol.
const USUAL_VOL: f64 = 0.02;

/// [`Optionlets`] with the law of each one's index.
#[derive(Clone, Debug)]
pub struct PricedOptionlets {
    pub(super) optionlets: Optionlets,
    pub(super) rates: RateCurve,
    pub(super) items: Vec<Item>,
    source: Source,
    price: f64,
}

#[derive(Clone, Debug)]
enum Source {
    Model(HullWhite),
    Quoted(CapVols),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Item {
    pub(super) forward: Forward,
    pub(super) law: Law,
    /// The share of its variance that is used up in a year, at today's pace.
    decay: f64,
}

/// What one optionlet is expected to pay.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct OptionletValue {
    /// Its terms.
    pub optionlet: Optionlet,
    /// Its index, as today's curve forecasts it.
    pub index_rate: f64,
    /// The expected payoff, per 1.0 of notional and accrual.
    pub rate: f64,
    /// The normal vol that gives this payoff. None once it is fixed.
    pub normal_vol: Option<f64>,
    /// The expected payment: negative if it is sold.
    pub amount: f64,
    /// The discount factor to its payment.
    pub discount_factor: f64,
}

impl Optionlets {
    /// Prices them under `model`, in closed form. As for a coupon, a payment that is later or earlier
    /// than the end of its forecast gets no timing adjustment.
    ///
    /// # Errors
    ///
    /// If the price is not finite.
    pub fn in_model(&self, model: &HullWhite) -> Result<PricedOptionlets> {
        let item = |forward: Forward| {
            let growth = GrowthVariance::new(forward.optionlet.fixing, model)?;
            let (variance, pace) = (growth.today(), (growth.length * model.vol(0.0)?).powi(2));
            let decay = if variance > 0.0 { pace / variance } else { 0.0 };
            Ok(Item { forward, law: Law::of_growth(forward.optionlet.fixing, variance), decay })
        };
        self.priced(model.rates(), Source::Model(model.clone()), item)
    }

    /// Prices each at the vol of its own time and strike, and discounts on `rates`.
    ///
    /// # Errors
    ///
    /// If a lognormal vol meets a forward rate that its shift leaves at zero or below.
    pub fn at_vols(&self, vols: &CapVols, rates: &RateCurve) -> Result<PricedOptionlets> {
        let item = |forward: Forward| {
            let optionlet = &forward.optionlet;
            let years = optionlet.years_of_variance();
            if years == 0.0 {
                return Ok(Item { forward, law: Law::normal(0.0), decay: 0.0 });
            }
            // A normal law gives the same price, and holds on paths that pass a lognormal one's floor.
            let vol = vols.kind().to_normal(
                vols.vol(optionlet),
                years,
                forward.rate,
                optionlet.strike,
            )?;
            let decay = optionlet.share_of_vol_at(0.0).powi(2) / years;
            Ok(Item { forward, law: Law::normal(vol * years.sqrt()), decay })
        };
        self.priced(rates, Source::Quoted(vols.clone()), item)
    }

    fn priced(
        &self,
        rates: &RateCurve,
        source: Source,
        item: impl Fn(Forward) -> Result<Item>,
    ) -> Result<PricedOptionlets> {
        let items = self.forwards(rates)?.into_iter().map(item).collect::<Result<Vec<_>>>()?;
        let price = items.iter().fold(0.0, |sum, item| sum + item.value(item.law));
        let (optionlets, rates) = (self.clone(), rates.clone());
        Ok(PricedOptionlets {
            optionlets,
            rates,
            items,
            source,
            price: check::finite("a cap's price", price)?,
        })
    }
}

impl Item {
    fn value(&self, law: Law) -> f64 {
        self.forward.per_rate() * law.expected_payoff(&self.forward.optionlet, self.forward.rate)
    }
}

impl PricedOptionlets {
    /// The value today, in their currency.
    pub fn price(&self) -> f64 {
        self.price
    }

    /// One for each optionlet. Their discounted amounts add up to the price.
    pub fn values(&self) -> Vec<OptionletValue> {
        let value = |&Item { forward, law, .. }: &Item| {
            let Forward { optionlet, rate: index_rate, discount } = forward;
            let rate = law.expected_payoff(&optionlet, index_rate);
            let deviation = match law.shift {
                None => law.deviation,
                Some(_) => {
                    let time_value = law.time_value(index_rate, optionlet.strike);
                    implied_deviation(index_rate - optionlet.strike, time_value)
                }
            };
            let years = optionlet.years_of_variance();
            OptionletValue {
                optionlet,
                index_rate,
                rate,
                normal_vol: (years > 0.0 && deviation > 0.0).then(|| deviation / years.sqrt()),
                amount: optionlet.notional * optionlet.period.accrual * rate + 0.0,
                discount_factor: discount,
            }
        };
        self.items.iter().map(value).collect()
    }

    /// The one vol of this kind at which all of them give the price: a cap's flat vol.
    ///
    /// None if no time value is left, or if some are bought and some sold, as in a collar.
    pub fn implied_vol(&self, kind: VolKind) -> Option<f64> {
        let has = |sign: f64| self.items.iter().any(|item| sign * item.forward.per_rate() > 0.0);
        let time_value = |law: &dyn Fn(&Item) -> Law| {
            let of_one = |item: &Item| {
                let Forward { optionlet, rate, .. } = item.forward;
                item.forward.per_rate().abs() * law(item).time_value(rate, optionlet.strike)
            };
            self.items.iter().map(of_one).sum::<f64>()
        };
        let target = time_value(&|item| item.law);
        if target <= 0.0 || (has(1.0) && has(-1.0)) {
            return None;
        }
        let excess = |vol| time_value(&|item| law_at(kind, vol, &item.forward.optionlet)) - target;
        let highest = [USUAL_VOL, 1.0, MAX_VOL].into_iter().find(|&vol| excess(vol) > 0.0)?;
        Some(false_position([0.0, highest], excess))
    }

    /// Sensitivities of the price, in currency. Each optionlet keeps its normal vol, or the model its
    /// vol, when rates move.
    ///
    /// | Greek | Per |
    /// |---|---|
    /// | delta, gamma | 1.0 of the short rate, with the curve moving as `model` moves it |
    /// | vega | 1.0 of every quoted cap vol, or else of the Hull-White vol in every step |
    /// | rho | 1.0 of the discount and index curves, at every maturity |
    /// | theta | year that passes, with the curves rolling to their forwards |
    ///
    /// # Errors
    ///
    /// If the vols cannot be moved, or a figure is not finite.
    pub fn greeks(&self, model: &HullWhite) -> Result<Greeks> {
        let along_model = |shift| self.value_after(shift, |time| model.loading(time));
        let (down, up) = (along_model(-SHIFT)?, along_model(SHIFT)?);
        let mut greeks = Greeks::default();
        greeks.delta = check::finite("delta", (up - down) / (2.0 * SHIFT))?;
        greeks.gamma = check::finite("gamma", (up - 2.0 * self.price + down) / (SHIFT * SHIFT))?;
        greeks.rho = slope(SHIFT, |shift| self.value_after(shift, Ok))?;
        greeks.vega = self.vega()?;
        let decay = |item: &Item| {
            let value = |share| item.value(item.law.scaled(share));
            let change = value(1.0 + VARIANCE_SHIFT) - value(1.0 - VARIANCE_SHIFT);
            item.decay * change / (2.0 * VARIANCE_SHIFT)
        };
        let decay: f64 = self.items.iter().map(decay).sum();
        greeks.theta = check::finite("theta", self.rates.forward(0.0)? * self.price - decay)?;
        Ok(greeks)
    }

    /// The price once `shift` × `loading`(t) is taken from the logarithm of each bond of both curves.
    fn value_after(&self, shift: f64, loading: impl Fn(f64) -> Result<f64>) -> Result<f64> {
        let loading = |time: f64| loading(time.max(0.0));
        let mut value = 0.0;
        for Item { forward, law, .. } in &self.items {
            let length = match forward.optionlet.fixing.forecast() {
                Some(forecast) => loading(forecast.end)? - loading(forecast.start)?,
                None => 0.0,
            };
            let payoff =
                law.expected_payoff(&forward.optionlet, forward.rate_after(shift * length));
            let discount = (-shift * loading(forward.optionlet.period.payment)?).exp();
            value += forward.per_rate() * discount * payoff;
        }
        Ok(value)
    }

    fn vega(&self) -> Result<f64> {
        match &self.source {
            Source::Model(model) => slope(SHIFT, |shift| {
                let vols = model.vols().iter().map(|&(time, vol)| (time, vol + shift));
                Ok(self.optionlets.in_model(&model.with_vols(vols)?)?.price)
            }),
            Source::Quoted(vols) => {
                let ([down, up], distance) = vols.shifted()?;
                let price = |vols| self.optionlets.at_vols(vols, &self.rates).map(|it| it.price);
                Ok((price(up)? - price(down)?) / distance)
            }
        }
    }
}
