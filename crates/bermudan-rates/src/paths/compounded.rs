//! What a payment of compounded term rates is worth on each path.
//!
//! Its coupons that are fixed have earned some E, which depends on the path's past. The others are
//! compounded at their forward rates, which are functions of the state x. That gives a + b E, where a
//! and b are smooth in x alone.
//!
//! The growths of consecutive periods multiply to a ratio of two bonds, so with no spread or gearing
//! this is the payment's exact price. The small part that these add has no timing adjustment.

use bermudan_core::Result;
use bermudan_exposure::Term;
use bermudan_market::{Factor, HullWhite};

use super::coupons::{Growth, Now, has_passed};
use crate::compounding::are_paid_together;
use crate::coupon::is_unpaid;
use crate::{Compounding, Coupon, Forecast, SwapLeg};

/// The coupons of one leg that are paid at one time.
#[derive(Clone, Debug)]
pub(super) struct CompoundedPayment {
    pub(super) time: f64,
    /// The value today of 1.0 of it, negative if the holder pays.
    discount: f64,
    compounding: Compounding,
    periods: Vec<SubPeriod>,
}

#[derive(Clone, Copy, Debug)]
struct SubPeriod {
    coupon: Coupon,
    /// Its index's rate, as it is known or forecast today.
    rate: f64,
    /// When and for what period that is fixed, unless it is known.
    unfixed: Option<(f64, Forecast)>,
}

/// The coupons of a payment that are not yet fixed, as they are seen now.
pub(super) struct Rest<'a> {
    compounding: Compounding,
    periods: &'a [SubPeriod],
    growths: Vec<Option<Growth>>,
    /// The payment's bond is `bond` × exp(−`loading` × x).
    bond: f64,
    loading: f64,
}

impl SubPeriod {
    /// Its index's rate when G / G₀ is `ratio`.
    fn rate_at(&self, ratio: f64) -> f64 {
        match self.unfixed {
            Some((_, forecast)) => self.rate * ratio + (ratio - 1.0) / forecast.accrual,
            None => self.rate,
        }
    }
}

impl CompoundedPayment {
    /// Those that a leg has still to make.
    pub(super) fn all_of(leg: &SwapLeg, model: &HullWhite) -> Result<Vec<Self>> {
        let index = leg.index().unwrap_or(model.rates());
        let period = |&coupon: &Coupon| {
            let fixing = coupon.fixing();
            let rate = fixing.map_or(Ok(0.0), |fixing| fixing.forward_rate(index))?;
            let unfixed = fixing.and_then(|it| Some((it.term_time()?.max(0.0), it.forecast()?)));
            Ok(SubPeriod { coupon, rate, unfixed })
        };
        let payment = |coupons: &[Coupon]| {
            let time = coupons[0].period.payment.max(0.0);
            Ok(Self {
                time,
                discount: leg.side().sign() * model.rates().discount(time)?,
                compounding: leg.compounding(),
                periods: coupons.iter().map(period).collect::<Result<_>>()?,
            })
        };
        let all = leg.coupons().chunk_by(are_paid_together);
        all.filter(|coupons| is_unpaid(coupons[0].period.payment)).map(payment).collect()
    }

    /// Adds to `values` what the coupons that are fixed bring, with the interest that they will earn.
    /// Returns the others.
    pub(super) fn add_fixed_part(&self, now: &Now, values: &mut [f64]) -> Result<Rest<'_>> {
        let (state, factor) = (now.state, Factor::Rate(now.currency));
        let is_fixed = |period: &&SubPeriod| {
            period.unfixed.is_none_or(|(time, _)| has_passed(time, state.time().min(self.time)))
        };
        let (fixed, unfixed) =
            self.periods.split_at(self.periods.iter().take_while(is_fixed).count());
        let rest = self.rest(unfixed, now)?;
        if fixed.is_empty() {
            return Ok(rest);
        }

        let (mut amounts, mut earned) = (state.zeros(), state.zeros());
        for period in fixed {
            let mut ratios = state.zeros();
            if let Some((time, forecast)) = period.unfixed {
                let Growth { slope, convexity } = Growth::at(time, forecast, now.model)?;
                let past = [Term::fixing(slope, factor, time)];
                state.add_exponential(convexity.exp(), &past, &mut ratios)?;
            }
            for ((amount, earned), &ratio) in
                amounts.iter_mut().zip(earned.iter_mut()).zip(&*ratios)
            {
                let interest =
                    self.compounding.interest(&period.coupon, period.rate_at(ratio), *earned);
                *amount += interest.amount;
                *earned += interest.compounded;
            }
        }

        let (mut bonds, mut yields) = (state.zeros(), state.zeros());
        state.add_exponential(rest.bond, &[Term::now(-rest.loading, factor)], &mut bonds)?;
        let write_yields = |states: &[f64], yields: &mut [f64]| {
            yields.iter_mut().zip(states).for_each(|(it, &x)| *it = rest.yield_on_interest(x));
            Ok(())
        };
        state.tabulate(factor, 1.0, f64::INFINITY, write_yields, &mut yields)?;
        for (path, value) in values.iter_mut().enumerate() {
            *value += bonds[path] * (amounts[path] + earned[path] * yields[path]);
        }
        Ok(rest)
    }

    fn rest<'a>(&self, periods: &'a [SubPeriod], now: &Now) -> Result<Rest<'a>> {
        let time = now.state.time();
        let growth = |period: &SubPeriod| {
            period.unfixed.map(|(_, forecast)| Growth::at(time, forecast, now.model)).transpose()
        };
        let loading = now.model.bond_loading(time, self.time)?;
        Ok(Rest {
            compounding: self.compounding,
            periods,
            growths: periods.iter().map(growth).collect::<Result<_>>()?,
            bond: self.discount * now.growth * (-0.5 * loading * loading * now.variance).exp(),
            loading,
        })
    }
}

impl Rest<'_> {
    /// Adds a, times the payment's bond, at each of some `states`.
    pub(super) fn add_values(&self, states: &[f64], sums: &mut [f64]) {
        for (sum, &x) in sums.iter_mut().zip(states) {
            *sum += self.bond * (-self.loading * x).exp() * self.amount(x, 0.0);
        }
    }

    /// b. The difference is taken over an amount of the notional's size, which keeps its digits.
    fn yield_on_interest(&self, x: f64) -> f64 {
        let earned = self.periods.first().map_or(1.0, |period| period.coupon.notional.max(1.0));
        (self.amount(x, earned) - self.amount(x, 0.0)) / earned
    }

    /// a + b × `earned`.
    fn amount(&self, x: f64, mut earned: f64) -> f64 {
        let mut amount = 0.0;
        for (period, growth) in self.periods.iter().zip(&self.growths) {
            let ratio = growth.map_or(1.0, |growth| (growth.slope * x + growth.convexity).exp());
            let interest = self.compounding.interest(&period.coupon, period.rate_at(ratio), earned);
            amount += interest.amount;
            earned += interest.compounded;
        }
        amount
    }
}
