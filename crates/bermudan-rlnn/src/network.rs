//! The fitted networks of one contract, and the backward pass that every trainer shares.

use std::sync::Arc;

use bermudan_analytics::internal::{add_at_spots, claims_at, exercise_region, payoffs_on};
use bermudan_analytics::{Leg, Portfolio};
use bermudan_core::{
    Bermudan, CurvedPayoff, HoldFunction, Result, SpotRange, TIME_TOLERANCE, Valuer, check,
};
use bermudan_market::{BlackScholes, RollDate};

use crate::Period;

/// A contract as a chain of portfolios of European options, one for each [`Period`].
///
/// Its [`Valuer`] methods are closed forms in those options. Cloning is cheap.
#[derive(Clone, Debug, PartialEq)]
pub struct StaticHedge {
    contract: Bermudan,
    model: BlackScholes,
    periods: Arc<[Period]>,
    price: f64,
    /// Known only for a fit that was held to a tolerance.
    pub(crate) accuracy: Option<Accuracy>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Accuracy {
    /// As a fraction of the strike.
    pub(crate) tolerance: f64,
    /// In currency.
    pub(crate) price_error: f64,
}

/// What one network must fit: the contract's value on a roll date, after any dividend.
#[derive(Clone, Copy)]
pub(crate) struct Target<'a> {
    /// The place of `date` among the roll dates.
    pub(crate) index: usize,
    pub(crate) date: RollDate,
    /// When the period that ends on `date` starts.
    pub(crate) start: f64,
    pub(crate) contract: &'a Bermudan,
    pub(crate) model: &'a BlackScholes,
    /// The period that starts on `date`. At expiry there is none.
    pub(crate) later: Option<&'a Period>,
}

impl<'a> Target<'a> {
    /// The payoff if it is curved, with this date's index in the schedule.
    pub(crate) fn curved(&self) -> Option<(&'a CurvedPayoff, usize)> {
        self.contract.curved_payoff().zip(self.date.exercise)
    }

    /// Writes the larger of the payoff and the hold value for each spot, less any carried claims.
    pub(crate) fn values(&self, spots: &[f64], values: &mut [f64]) -> Result<()> {
        match self.later {
            Some(later) => later.values_by_formula(self.model, self.date.time, spots, values)?,
            None => values.fill(f64::NEG_INFINITY),
        }
        if let Some(date) = self.date.exercise {
            let mut payoffs = vec![0.0; spots.len()];
            payoffs_on(self.contract, date, spots, &mut payoffs)?;
            values.iter_mut().zip(payoffs).for_each(|(value, payoff)| *value = value.max(payoff));
        }
        if let Some((payoff, date)) = self.curved() {
            let carried = claims_at(&payoff.carried(date), payoff.dates()[date].variance);
            add_at_spots(&carried, -1.0, spots, values);
        }
        Ok(())
    }
}

impl StaticHedge {
    /// Calls `fit` on each roll date, from expiry backwards.
    pub(crate) fn roll_back(
        contract: &Bermudan,
        model: &BlackScholes,
        mut fit: impl FnMut(&Target) -> Result<Portfolio>,
    ) -> Result<Self> {
        model.transition(0.0, contract.schedule().expiry())?;
        let dates = model.roll_dates(contract.schedule());
        let mut periods = Vec::with_capacity(dates.len());
        for (index, &date) in dates.iter().enumerate().rev() {
            let start = index.checked_sub(1).map_or(0.0, |earlier| dates[earlier].time);
            let target = Target { index, date, start, contract, model, later: periods.last() };
            let mut period = Period::new(start, date, fit(&target)?)?;
            period.carried = target.curved().map(|(payoff, date)| payoff.carried(date));
            periods.push(period);
        }
        periods.reverse();
        let (contract, model) = (contract.clone(), model.clone());
        let network = Self { contract, model, periods: periods.into(), price: 0.0, accuracy: None };
        Ok(Self { price: network.value(0.0, network.model.spot())?, ..network })
    }

    /// The market that it was fitted to.
    pub fn model(&self) -> &BlackScholes {
        &self.model
    }

    /// The periods from today to expiry. A contract that expires today has none.
    pub fn periods(&self) -> &[Period] {
        &self.periods
    }

    /// The tolerance that it was held to, if any.
    #[doc(hidden)]
    pub fn tolerance(&self) -> Option<f64> {
        self.accuracy.map(|accuracy| accuracy.tolerance)
    }

    /// The same fit with only some of its periods.
    pub(crate) fn with_periods(&self, periods: Arc<[Period]>) -> Self {
        Self { periods, ..self.clone() }
    }

    /// The value function that the period of this index was fitted to.
    pub(crate) fn target(&self, index: usize) -> Target<'_> {
        let (period, later) = (&self.periods[index], self.periods.get(index + 1));
        let (date, start) = (period.date, period.start());
        Target { index, date, start, contract: &self.contract, model: &self.model, later }
    }

    /// The period whose legs are held just after `time`.
    pub(crate) fn period_after(&self, time: f64) -> Option<&Period> {
        self.periods
            .get(self.periods.partition_point(|period| period.end() <= time + TIME_TOLERANCE))
    }

    /// Whether it learnt from paths. The default trainer's last period is the payoff itself: one option
    /// on the contract's own strike, or two for a forward.
    fn is_sampled(&self) -> bool {
        let Some(last) = self.periods.last() else { return false };
        let payoff_legs = if self.contract.payoff_type().is_option() { 1 } else { 2 };
        let is_own =
            |leg: Leg| leg.strike() == self.contract.strike() && leg.quantity().abs() == 1.0;
        last.portfolio().legs().len() != payoff_legs || !last.portfolio().legs().all(is_own)
    }

    /// Whether the holder exercises at once.
    pub(crate) fn is_exercised_today(&self) -> Result<bool> {
        let spot = SpotRange::new(self.model.spot(), self.model.spot())?;
        let may = self.contract.schedule().position(0.0).is_some();
        Ok(may && !self.exercise_region(0, spot)?.is_empty())
    }
}

impl Valuer for StaticHedge {
    fn contract(&self) -> &Bermudan {
        &self.contract
    }

    fn price(&self) -> f64 {
        self.price
    }

    /// A fit to a tolerance has its own estimate. A network that learnt from paths gives its distance
    /// from a default fit, which is made on each call. One with a fixed node count has none.
    fn price_error(&self) -> Option<f64> {
        if let Some(accuracy) = self.accuracy {
            return Some(accuracy.price_error);
        }
        if !self.is_sampled() {
            return None;
        }
        let accurate = Self::builder().fit(&self.contract, &self.model).ok()?;
        Some((self.price - accurate.price).abs() + accurate.price_error()?)
    }

    fn hold_values(&self, time: f64, spots: &[f64], values: &mut [f64]) -> Result<()> {
        check::query(time, spots, values)?;
        match self.period_after(time) {
            Some(period) => period.values(&self.model, time, spots, values)?,
            None => values.fill(0.0),
        }
        if self.contract.payoff_type().is_option() {
            values.iter_mut().for_each(|value| *value = value.max(0.0));
        }
        Ok(())
    }

    fn hold_function(&self, time: f64, within: SpotRange) -> Result<HoldFunction<'_>> {
        check::query(time, &[within.low(), within.high()], &[0.0; 2])?;
        let floor = if self.contract.payoff_type().is_option() { 0.0 } else { f64::NEG_INFINITY };
        match self.period_after(time) {
            Some(period) => period.value_function(&self.model, time, within, floor),
            None => Ok(Box::new(move |spots, values| self.hold_values(time, spots, values))),
        }
    }

    fn exercise_region(&self, date: usize, within: SpotRange) -> Result<Vec<SpotRange>> {
        exercise_region(self, date, within, |time| {
            self.period_after(time).map(|later| later.wait(&self.model)).transpose()
        })
    }
}
