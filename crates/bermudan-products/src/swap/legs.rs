//! From a leg's terms to the coupons and amounts that it has still to pay.

use std::sync::Arc;

use bermudan_base::{Problem, Timeline};
use bermudan_core::TIME_TOLERANCE;
use bermudan_dates::{Calendar, Tenor};
use bermudan_rates::{Coupon, Payment, SwapLeg};

use super::fixings::Observation;
use super::periods::{Clock, LegPeriod, check_memory, is_due, stepped};
use super::settled::SettledLeg;
use super::terms::{Pays, Steps};
use crate::component::LegLabel;
use crate::fault::AtKey;
use crate::outline::LegOutline;
use crate::{Conventions, Fault, MarketView};

/// What is left of a leg, in years.
pub(super) struct BuiltLeg {
    pub(super) currency: usize,
    pub(super) flows: SwapLeg,
    pub(super) label: LegLabel,
}

/// A leg whose dates are worked out.
pub(super) struct ScheduledLeg<'a> {
    pub(super) settled: &'a SettledLeg<'a>,
    pub(super) clock: Clock,
    /// None for a leg of amounts.
    pub(super) periods: Vec<LegPeriod>,
    /// None for a leg of amounts.
    outline: Option<Arc<LegOutline>>,
}

impl<'a> ScheduledLeg<'a> {
    /// `conventions` and `calendar` fill in what the terms leave out.
    pub(super) fn new(
        settled: &'a SettledLeg<'a>,
        conventions: &Conventions,
        calendar: &Calendar,
        timeline: Timeline,
    ) -> Result<Self, Fault> {
        let (clock, terms) = (Clock::of(settled, timeline, calendar)?, settled.given);
        let (frequency, day_count) = match terms.pays {
            Pays::Amounts(_) => {
                return Ok(Self { settled, clock, periods: Vec::new(), outline: None });
            }
            Pays::Fixed(_) => (conventions.fixed_frequency, conventions.fixed_day_count),
            // An overnight rate is paid once a year.
            Pays::Floating(_) => {
                (conventions.tenor.unwrap_or(Tenor::months(12)), conventions.day_count)
            }
        };
        let frequency = terms.frequency.unwrap_or(frequency);
        let day_count = terms.day_count.unwrap_or(day_count);
        let mut periods = clock.periods(settled, frequency, day_count)?;
        if matches!(&terms.pays, Pays::Floating(floating) if floating.is_discounted) {
            periods.iter_mut().for_each(|period| period.times.payment = period.times.start);
        }
        if let Some(whens) = &terms.payment_dates {
            if whens.len() != periods.len() {
                let cause = format!("has {} entries for {} periods", whens.len(), periods.len());
                return Err(Problem::new(cause)).at_key("payment_dates");
            }
            for (period, &when) in periods.iter_mut().zip(whens) {
                period.times.payment = clock.years(when).at_key("payment_dates")?;
            }
        }
        let outline = LegOutline::of(settled, &clock, &periods, frequency, day_count).map(Arc::new);
        Ok(Self { settled, clock, periods, outline })
    }

    /// The leg of place `number` in its trade, without what is paid already or starts before
    /// `from`. Those periods need no fixing.
    pub(super) fn build(
        &self,
        number: usize,
        from: f64,
        market: &dyn MarketView,
    ) -> Result<BuiltLeg, Fault> {
        check_memory(self.periods.len())?;
        let SettledLeg { given, terms, currency } = self.settled;
        let is_kept = |period: &LegPeriod| {
            is_due(period.times.payment) && period.times.start >= from - TIME_TOLERANCE
        };
        let by_period = |steps: Option<&Steps>, key, default: f64| match steps {
            Some(steps) => stepped(steps, &self.periods, &self.clock, is_kept).at_key(key),
            None => Ok(vec![default; self.periods.len()]),
        };
        let notional = terms.notional.as_ref();
        if notional.is_none() && !self.periods.is_empty() {
            return Err(Fault::missing("notional", "the amount on which interest is paid"));
        }
        let kept = self.periods.iter().enumerate().filter(|(_, period)| is_kept(period));
        let index = given.index();
        let mut label = LegLabel {
            number,
            index: index.map(|index| index.name.to_string()),
            fixing_times: Vec::new(),
            payment_kind: "notional",
            outline: self.outline.clone(),
        };

        let (mut coupons, mut payments) = (Vec::new(), Vec::new());
        let notionals = by_period(notional.filter(|_| !self.periods.is_empty()), "notional", 0.0)?;
        match &given.pays {
            Pays::Fixed(rates) => {
                let rates = by_period(Some(rates), "fixed_rate", 0.0)?;
                coupons.extend(
                    kept.map(|(at, period)| Coupon::fixed(period.times, notionals[at], rates[at])),
                );
            }
            Pays::Floating(floating) => {
                let spreads = by_period(floating.spread.as_ref(), "spread", 0.0)?;
                let gearings = by_period(floating.gearing.as_ref(), "gearing", 1.0)?;
                let observation = Observation::new(floating, *currency, &self.clock, market)?;
                for (at, period) in kept {
                    let observed = observation.of(period).at_key("index")?;
                    let coupon = Coupon::floating(period.times, notionals[at], observed.fixing);
                    coupons.push(match floating.is_discounted {
                        true => {
                            Coupon::fra(period.times, notionals[at], observed.fixing, -spreads[at])
                        }
                        false => coupon.with_spread(spreads[at]).with_gearing(gearings[at]),
                    });
                    label.fixing_times.push(observed.time);
                }
            }
            Pays::Amounts(amounts) => {
                label.payment_kind = "payment";
                for &(when, amount) in amounts {
                    payments.push(Payment::new(self.clock.years(when).at_key("payments")?, amount));
                }
            }
        }
        payments.extend(self.exchanges(&notionals)?);
        payments.retain(|payment| is_due(payment.time) && payment.amount != 0.0);

        let leg = SwapLeg::new(given.side, coupons).and_then(|leg| leg.with_payments(payments));
        let leg = match index.and_then(|index| market.index(index).curve.cloned()) {
            Some(curve) => leg.map(|leg| leg.with_index(curve)),
            None => leg,
        };
        Ok(BuiltLeg { currency: *currency, flows: leg?, label })
    }

    /// Whoever pays the coupons receives the notional at the start, and pays it back as it falls.
    fn exchanges(&self, notionals: &[f64]) -> Result<Vec<Payment>, Fault> {
        let shared = &self.settled.terms;
        let (Some(exchanges), Some(last)) = (shared.exchanges, self.periods.last()) else {
            return Ok(Vec::new());
        };
        let paid = |date: Option<_>, time: f64, amount: f64| -> Result<Payment, Fault> {
            let time = date.map_or(Ok(time), |date| self.clock.payment(date, 0, shared));
            Ok(Payment::new(time.at_key("exchange_notional")?, amount))
        };
        let (mut payments, mut outstanding) = (Vec::new(), 0.0);
        for (place, (period, &notional)) in self.periods.iter().zip(notionals).enumerate() {
            let is_exchanged = if place == 0 { exchanges.at_start } else { exchanges.at_steps };
            if is_exchanged {
                let date = period.dates.map(|dates| dates.start);
                payments.push(paid(date, period.times.start, outstanding - notional)?);
            }
            outstanding = notional;
        }
        if exchanges.at_end {
            payments.push(paid(last.dates.map(|dates| dates.end), last.times.end, outstanding)?);
        }
        Ok(payments)
    }
}
