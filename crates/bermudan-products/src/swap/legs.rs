//! From a leg's terms to the coupons and amounts that it has still to pay.

use std::sync::Arc;

use bermudan_base::{Problem, Timeline};
use bermudan_core::TIME_TOLERANCE;
use bermudan_dates::{Calendar, Tenor};
use bermudan_rates::{Compounding, Coupon, FxLinkedPart, Payment, SwapLeg};

use super::fixings::Observation;
use super::floating::{FloatingLeg, PeriodTerms};
use super::periods::{Clock, LegPeriod, check_memory, is_due, stepped};
use super::resets::{PaidPeriods, Resets};
use super::settled::SettledLeg;
use super::sub_periods::Division;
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
    /// If a notional is still to be reset: the number of the other currency, and the flows of each fixing.
    pub(super) fx_link: Option<(usize, Vec<FxLinkedPart>)>,
}

/// A leg whose dates are worked out.
pub(super) struct ScheduledLeg<'a> {
    pub(super) settled: &'a SettledLeg<'a>,
    pub(super) clock: Clock,
    /// One for each coupon, so the sub-periods of a leg that has them. None for a leg of amounts.
    pub(super) periods: Vec<LegPeriod>,
    /// One for each payment of interest.
    pub(super) paid: Vec<LegPeriod>,
    /// Filled in once all the legs have their dates.
    resets: Option<Resets>,
    /// None for a leg of amounts.
    outline: Option<Arc<LegOutline>>,
}

/// Works out the notionals of those of `legs` that reset. Returns the warnings on their fixings.
pub(super) fn reset_notionals(
    legs: &mut [ScheduledLeg],
    market: &dyn MarketView,
) -> Result<Vec<Fault>, Fault> {
    let mut warnings = Vec::new();
    for place in 0..legs.len() {
        let Some(reset) = &legs[place].settled.given.reset_notional else { continue };
        let all: Vec<_> = (legs.iter())
            .map(|leg| PaidPeriods { settled: leg.settled, clock: &leg.clock, periods: &leg.paid })
            .collect();
        let mut resets =
            Resets::of(reset, all[place], &all, market).map_err(|it| it.in_leg(place))?;
        warnings.append(&mut resets.warnings);
        legs[place].resets = Some(resets);
    }
    Ok(warnings)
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
                let (periods, paid) = (Vec::new(), Vec::new());
                return Ok(Self { settled, clock, periods, paid, resets: None, outline: None });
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
        let paid = periods.clone();
        if let Some(division) = Division::of(terms) {
            periods = division.sub_periods(&paid, settled, &clock, day_count)?;
        }
        Ok(Self { settled, clock, periods, paid, resets: None, outline })
    }

    /// One number for each coupon, from one for each payment.
    fn for_each_coupon(&self, numbers: &[f64]) -> Vec<f64> {
        let number = |period: &LegPeriod| {
            let started = self.paid.partition_point(|paid| paid.times.start <= period.times.start);
            numbers[started.saturating_sub(1)]
        };
        self.periods.iter().map(number).collect()
    }

    /// The leg of place `number` in its trade, without what is paid already or starts before
    /// `from`. Those periods need no fixing. A leg that compounds keeps all that is unpaid.
    pub(super) fn build(
        &self,
        number: usize,
        from: f64,
        market: &dyn MarketView,
    ) -> Result<BuiltLeg, Fault> {
        check_memory(self.periods.len())?;
        let SettledLeg { given, terms, currency } = self.settled;
        let compounding = Division::of(given).map_or(Compounding::Simple, |it| it.compounding);
        let from = if compounding == Compounding::Simple { from } else { f64::NEG_INFINITY };
        let is_kept = |period: &LegPeriod| {
            is_due(period.times.payment) && period.times.start >= from - TIME_TOLERANCE
        };
        let by_period = |steps: Option<&Steps>, key, default: f64| match steps {
            Some(steps @ Steps::ByPeriod(_)) => {
                let numbers = stepped(steps, &self.paid, &self.clock, is_kept).at_key(key)?;
                Ok(self.for_each_coupon(&numbers))
            }
            Some(steps) => stepped(steps, &self.periods, &self.clock, is_kept).at_key(key),
            None => Ok(vec![default; self.periods.len()]),
        };
        let notional = terms.notional.as_ref();
        if notional.is_none() && !self.periods.is_empty() && self.resets.is_none() {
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
        let notionals = match &self.resets {
            Some(resets) => {
                self.for_each_coupon(&Vec::from_iter(resets.loans.iter().map(|it| it.notional)))
            }
            None => by_period(notional.filter(|_| !self.periods.is_empty()), "notional", 0.0)?,
        };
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
                let frequency =
                    given.frequency.or(self.outline.as_ref().and_then(|it| it.frequency));
                let leg = FloatingLeg { given, observation, periods: &self.periods, frequency };
                for (at, _) in kept {
                    let terms = PeriodTerms {
                        notional: notionals[at],
                        spread: spreads[at],
                        gearing: gearings[at],
                    };
                    let (coupon, fixing_time) = leg.coupon(at, terms)?;
                    coupons.push(coupon);
                    label.fixing_times.push(fixing_time);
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

        let mut flows = SwapLeg::new(given.side, coupons)?
            .with_compounding(compounding)?
            .with_payments(payments)?;
        if let Some(curve) = index.and_then(|index| market.index(index).curve) {
            flows = flows.with_index(curve.clone());
        }
        let fx_link = match &self.resets {
            Some(resets) => {
                Some((resets.currency, resets.parts(&flows)?)).filter(|it| !it.1.is_empty())
            }
            None => None,
        };
        Ok(BuiltLeg { currency: *currency, flows, label, fx_link })
    }

    /// Whoever pays the coupons receives the notional at the start, and pays it back as it falls.
    fn exchanges(&self, notionals: &[f64]) -> Result<Vec<Payment>, Fault> {
        if let Some(resets) = &self.resets {
            return Ok(resets
                .loans
                .iter()
                .flat_map(|loan| loan.payments.iter().copied())
                .collect());
        }
        let shared = &self.settled.terms;
        let (Some(exchanges), Some(last)) = (shared.exchanges, self.periods.last()) else {
            return Ok(Vec::new());
        };
        let times = |period| self.clock.exchange_times(period, shared).at_key("exchange_notional");
        let (mut payments, mut outstanding) = (Vec::new(), 0.0);
        for (place, (period, &notional)) in self.periods.iter().zip(notionals).enumerate() {
            let is_exchanged = if place == 0 { exchanges.at_start } else { exchanges.at_steps };
            if is_exchanged {
                payments.push(Payment::new(times(period)?[0], outstanding - notional));
            }
            outstanding = notional;
        }
        if exchanges.at_end {
            payments.push(Payment::new(times(last)?[1], outstanding));
        }
        Ok(payments)
    }
}
