//! What caplets and floorlets are worth on each path: before, while and after their index is observed.
//!
//! An optionlet is its bond times the payoff to expect from the path's forward rate. That forward is
//! the one that a floating coupon has on the same path, so a cap less a floor is the swap. With G₀ the
//! growth that today's curve forecasts, B the loading of the payment and L that of the days ahead,
//!
//! ```text
//! ln(G / G₀) = what the path has fixed + L x + (B L − L² / 2) y
//! ```
//!
//! where an average has no term in L². Until the index is first observed this is a function of x alone,
//! and all such optionlets share a table.

use bermudan_core::{Error, Result};
use bermudan_exposure::{Exercised, Needs, PathValuer, State, Term};
use bermudan_market::{Factor, HullWhite};

use super::law::{GrowthVariance, Law};
use super::optionlet::{Forward, Optionlets};
use super::priced::{Item, PricedOptionlets};
use crate::Fixing;
use crate::coupon::is_unpaid;
use crate::paths::{Growth, has_passed};

/// An optionlet that turns within this share of the paths' range has a table apart, so that its many
/// pieces do not each value the others.
const SHARP: f64 = 1.0 / 16.0;

/// [`PricedOptionlets`] as a trade of an exposure run.
///
/// If they were priced in the model of the paths, their discounted value plus their payments is a
/// martingale. At quoted vols each keeps its own variance, and uses it up at the model's pace. Their
/// value today is then their price, and drifts towards the model's as the fixings come nearer.
#[derive(Clone, Debug)]
pub struct OptionletValuer {
    items: Vec<(Item, GrowthVariance)>,
    currency: usize,
    model: HullWhite,
    notional: f64,
    needs: Needs,
}

/// One optionlet at the time of a valuation. Its ln(G / G₀) is the past + `length` × x + `convexity`.
struct Open<'a> {
    forward: &'a Forward,
    law: Law,
    /// B of the payment.
    loading: f64,
    length: f64,
    convexity: f64,
    /// Its value for a payoff of 1, where x is zero.
    per_rate: f64,
    /// The move in x that moves its forward by one standard deviation of what is left.
    bend: f64,
}

impl Open<'_> {
    /// With the days that are not yet observed, whose loading is `length`. The state's variance is y.
    fn with_days_ahead(self, length: f64, variance: f64) -> Self {
        let is_averaged = matches!(self.forward.optionlet.fixing, Fixing::Averaged { .. });
        let own = if is_averaged { 0.0 } else { 0.5 * length };
        Self { length, convexity: length * (self.loading - own) * variance, ..self }
    }

    fn payoff(&self, past: f64, state: f64) -> f64 {
        let rate = self.forward.rate_after(past + self.length * state + self.convexity);
        self.law.expected_payoff(&self.forward.optionlet, rate)
    }
}

impl OptionletValuer {
    /// In the currency of this number, whose bonds follow `model`.
    ///
    /// # Errors
    ///
    /// Unless they were priced on the model's curve.
    pub fn new(priced: &PricedOptionlets, currency: usize, model: &HullWhite) -> Result<Self> {
        if priced.rates != *model.rates() {
            return Err(Error::invalid("a cap's curve", "must be that of the model of the paths"));
        }
        let item =
            |&item: &Item| Ok((item, GrowthVariance::new(item.forward.optionlet.fixing, model)?));
        let notionals = priced.optionlets.list().iter().map(|optionlet| optionlet.notional.abs());
        Ok(Self {
            items: priced.items.iter().map(item).collect::<Result<_>>()?,
            currency,
            model: model.clone(),
            notional: notionals.fold(f64::MIN_POSITIVE, f64::max),
            needs: Self::needs_of(&priced.optionlets, currency)?,
        })
    }

    /// Their needs, before they are priced.
    #[doc(hidden)]
    pub fn needs_of(optionlets: &Optionlets, currency: usize) -> Result<Needs> {
        let mut factors = vec![Factor::Rate(currency)];
        factors.extend((currency != 0).then_some(Factor::ExchangeRate(currency)));
        let mut kept = Vec::new();
        for optionlet in optionlets.list() {
            let paid = optionlet.period.payment.max(0.0);
            match (optionlet.fixing.term_time(), optionlet.fixing.forecast()) {
                (Some(time), _) => kept.push((Factor::Rate(currency), time, paid)),
                (_, Some(days)) => {
                    let integral = Factor::RateIntegral(currency);
                    factors.extend((!factors.contains(&integral)).then_some(integral));
                    kept.extend([days.start, days.end].map(|time| (integral, time, paid)));
                }
                (_, None) => {}
            }
        }
        kept.retain(|&(_, time, paid)| has_passed(time, paid));
        kept.into_iter()
            .try_fold(Needs::new(factors, optionlets.maturity())?, |needs, (factor, time, paid)| {
                needs.with_fixing(factor, time.max(0.0), paid)
            })
    }

    /// The optionlet as it stands if nothing of its index has been observed before `time`.
    fn open<'a>(&self, item: &'a Item, growth: &GrowthVariance, now: &Moment) -> Result<Open<'a>> {
        let (forward, model) = (&item.forward, &self.model);
        let loading = model.bond_loading(now.time, forward.optionlet.period.payment.max(0.0))?;
        let left = growth.after(now.time, now.zeta, model)?;
        let share = match growth.today() {
            whole if whole > 0.0 => left / whole,
            // A model with no vol sets no pace.
            _ => {
                1.0 - now.time / forward.optionlet.last_fixing.max(now.time).max(f64::MIN_POSITIVE)
            }
        };
        let length = now.scale * growth.length;
        let bond = now.growth * (-0.5 * loading * loading * now.variance).exp();
        let open = Open {
            forward,
            law: item.law.scaled(share),
            loading,
            length: 0.0,
            convexity: 0.0,
            per_rate: forward.per_rate() * bond,
            bend: if length > 0.0 { left.sqrt() / length } else { f64::INFINITY },
        };
        Ok(open.with_days_ahead(length, now.variance))
    }

    /// Adds an optionlet whose index has been observed, and returns any other.
    fn add_observed<'a>(
        &self,
        open: Open<'a>,
        now: &Moment,
        state: &State,
        values: &mut [f64],
    ) -> Result<Option<Open<'a>>> {
        let (optionlet, model) = (&open.forward.optionlet, &self.model);
        let Some(forecast) = optionlet.fixing.forecast() else { return Ok(Some(open)) };
        let (start, end) = (forecast.start.max(0.0), forecast.end.max(0.0));
        let is_past = |time: f64| has_passed(time, now.time.min(optionlet.period.payment));
        let (rate, integral) = (Factor::Rate(self.currency), Factor::RateIntegral(self.currency));
        let first = optionlet.fixing.term_time().unwrap_or(start);
        if !is_past(first) {
            return Ok(Some(open));
        }
        let mut past = state.zeros();
        let open = match optionlet.fixing.term_time().map(|time| time.max(0.0)) {
            Some(time) => {
                let Growth { slope, convexity } = Growth::at(time, forecast, model)?;
                for (past, fixed) in past.iter_mut().zip(state.fixing(rate, time)?) {
                    *past = slope * fixed;
                }
                // A timing adjustment is in the forecast, and not in the rate that is fixed.
                Open { length: 0.0, convexity: convexity - optionlet.fixing.convexity(), ..open }
            }
            None => {
                let so_far = if is_past(end) {
                    state.fixing(integral, end)?
                } else {
                    state.now(integral)?
                };
                for ((past, so_far), at_start) in
                    past.iter_mut().zip(so_far).zip(state.fixing(integral, start)?)
                {
                    *past = so_far - at_start;
                }
                open.with_days_ahead(model.bond_loading(now.time, end)?, now.variance)
            }
        };
        let mut bonds = state.zeros();
        state.add_exponential(open.per_rate, &[Term::now(-open.loading, rate)], &mut bonds)?;
        for (((value, bond), &past), &x) in
            values.iter_mut().zip(&*bonds).zip(&*past).zip(state.now(rate)?)
        {
            *value += bond * open.payoff(past, x);
        }
        Ok(None)
    }

    fn add_table(&self, group: &[Open], state: &State, values: &mut [f64]) -> Result<()> {
        let Some(bend) = group.iter().map(|open| open.bend).reduce(f64::min) else { return Ok(()) };
        let function = |states: &[f64], sums: &mut [f64]| {
            for (sum, &x) in sums.iter_mut().zip(states) {
                let value =
                    |open: &Open| open.per_rate * (-open.loading * x).exp() * open.payoff(0.0, x);
                *sum = group.iter().map(value).sum();
            }
            Ok(())
        };
        state.tabulate(Factor::Rate(self.currency), self.notional, bend, function, values)
    }
}

/// The model at the time of a valuation.
struct Moment {
    time: f64,
    zeta: f64,
    /// y.
    variance: f64,
    /// e^A(t), which turns a difference of H into a loading.
    scale: f64,
    /// 1 / P(0, t).
    growth: f64,
}

impl PathValuer for OptionletValuer {
    fn needs(&self) -> &Needs {
        &self.needs
    }

    fn values(&self, state: &State, _: &[Exercised], values: &mut [f64]) -> Result<()> {
        let (time, model) = (state.time(), &self.model);
        let now = Moment {
            time,
            zeta: model.zeta(time)?,
            variance: model.state_variance(time)?,
            scale: model.reversion().decay(time, 0.0)?,
            growth: model.rates().discount(time)?.recip(),
        };
        let mut unobserved = Vec::new();
        for (item, growth) in &self.items {
            if is_unpaid(item.forward.optionlet.period.payment - time) {
                let open = self.open(item, growth, &now)?;
                unobserved.extend(self.add_observed(open, &now, state, values)?);
            }
        }
        let (low, high) = state.range(Factor::Rate(self.currency))?;
        let (sharp, smooth): (Vec<_>, Vec<_>) =
            unobserved.into_iter().partition(|open| open.bend < SHARP * (high - low));
        self.add_table(&sharp, state, values)?;
        self.add_table(&smooth, state, values)?;
        state.convert(self.currency, values)
    }

    /// The short rate.
    fn spots(&self, state: &State) -> Result<Vec<f64>> {
        let forward = self.model.rates().forward(state.time())?;
        Ok(state.now(Factor::Rate(self.currency))?.iter().map(|x| forward + x).collect())
    }
}
