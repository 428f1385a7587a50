//! A notional that is reset to an exchange rate for each period.
//!
//! Each period is a loan of its own: its notional changes hands at its start, and comes back at its end.

use bermudan_base::Problem;
use bermudan_core::TIME_TOLERANCE;
use bermudan_rates::{Coupon, FxLinkedPart, Payment, SwapLeg};

use super::periods::{Clock, LegPeriod, is_due, stepped};
use super::settled::SettledLeg;
use super::terms::{NotionalReset, Steps};
use crate::fault::AtKey;
use crate::fx_fixing::{ExchangeRate, SPOT_DAYS};
use crate::{Fault, MarketView};

/// Years. Legs that roll differently may start the same period a week apart.
const ROLLED_APART: f64 = 7.5 / 365.0;

/// A leg's terms, with the periods for which it pays.
#[derive(Clone, Copy)]
pub(super) struct PaidPeriods<'a> {
    pub(super) settled: &'a SettledLeg<'a>,
    pub(super) clock: &'a Clock,
    pub(super) periods: &'a [LegPeriod],
}

/// The notionals of a leg that resets.
pub(super) struct Resets {
    /// The number of the currency whose price sets them.
    pub(super) currency: usize,
    /// One for each period.
    pub(super) loans: Vec<Loan>,
    pub(super) warnings: Vec<Fault>,
}

pub(super) struct Loan {
    start: f64,
    /// Zero if nothing is left to pay on it.
    pub(super) notional: f64,
    /// The time of its fixing, if that is to come.
    pending: Option<f64>,
    /// Its exchanges that are still due.
    pub(super) payments: Vec<Payment>,
}

impl Resets {
    /// Those of `leg`, which is one of `legs`.
    pub(super) fn of(
        reset: &NotionalReset,
        leg: PaidPeriods,
        legs: &[PaidPeriods],
        market: &dyn MarketView,
    ) -> Result<Self, Fault> {
        let (base, amounts) = amounts(reset, leg, legs, market).at_key("reset_notional")?;
        let (quote, source) = (leg.settled.currency, reset.fx_source.as_deref());
        let rate = ExchangeRate { base, quote, source, market };
        let first_notional = first_notional(leg.settled.given.terms.notional.as_ref())?;
        let (terms, clock) = (&leg.settled.terms, leg.clock);
        let exchanges = terms.exchanges.unwrap_or_default();

        let mut resets = Self { currency: base, loans: Vec::new(), warnings: Vec::new() };
        for (place, (period, amount)) in leg.periods.iter().zip(amounts).enumerate() {
            let [lent, repaid] = clock.exchange_times(period, terms).at_key("reset_notional")?;
            let (mut notional, mut pending) = (0.0, None);
            if let Some(given) = first_notional.filter(|_| place == 0) {
                notional = given;
            } else if is_due(repaid.max(period.times.payment)) {
                let days = reset.fixing_days.unwrap_or(SPOT_DAYS);
                let fixing = fixing_time(period, days, clock)
                    .and_then(|time| rate.fixing(time, period.times.start))
                    .at_key("reset_notional")?;
                (notional, pending) = (amount * fixing.rate, fixing.pending);
                resets.warnings.extend(fixing.warning);
            }
            let mut payments = Vec::new();
            if place > 0 || exchanges.at_start {
                payments.push(Payment::new(lent, -notional));
            }
            if place + 1 < leg.periods.len() || exchanges.at_end {
                payments.push(Payment::new(repaid, notional));
            }
            payments.retain(|payment| is_due(payment.time) && payment.amount != 0.0);
            resets.loans.push(Loan { start: period.times.start, notional, pending, payments });
        }
        Ok(resets)
    }

    /// What is left of the leg, loan by loan. There are none if every notional is known.
    pub(super) fn parts(&self, leg: &SwapLeg) -> bermudan_core::Result<Vec<FxLinkedPart>> {
        let mut parts = Vec::new();
        if self.loans.iter().all(|loan| loan.pending.is_none()) {
            return Ok(parts);
        }
        let mut coupons = leg.coupons();
        for loan in self.loans.iter().rev() {
            let is_earlier = |coupon: &Coupon| coupon.period.start < loan.start - TIME_TOLERANCE;
            let own;
            (coupons, own) = coupons.split_at(coupons.partition_point(is_earlier));
            if own.is_empty() && loan.payments.is_empty() {
                continue;
            }
            let part = SwapLeg::new(leg.side(), own.iter().copied())?
                .with_compounding(leg.compounding())?
                .with_payments(loan.payments.iter().copied())?;
            let part = leg.index().into_iter().cloned().fold(part, SwapLeg::with_index);
            parts.push(FxLinkedPart {
                fixing: loan.pending,
                swap: bermudan_rates::Swap::new([part])?,
            });
        }
        Ok(parts)
    }
}

/// The other currency, and the amount of it for each period of `leg`.
fn amounts(
    reset: &NotionalReset,
    leg: PaidPeriods,
    legs: &[PaidPeriods],
    market: &dyn MarketView,
) -> Result<(usize, Vec<f64>), Problem> {
    if let Some((code, amount)) = &reset.of {
        return match market.currency(code)? {
            currency if currency == leg.settled.currency => {
                Err(Problem::new(format!("{code} is the leg's own currency")))
            }
            currency => Ok((currency, vec![*amount; leg.periods.len()])),
        };
    }
    let is_other = |other: &&PaidPeriods| {
        other.settled.currency != leg.settled.currency && !other.periods.is_empty()
    };
    let others: Vec<_> = legs.iter().filter(is_other).collect();
    let [other] = others[..] else {
        let cause = format!(
            "needs one leg with coupons in another currency, and there are {}",
            others.len()
        );
        return Err(
            Problem::new(cause).with_fix("write { currency = \"EUR\", amount = 10_000_000 }")
        );
    };
    let steps = other.settled.terms.notional.as_ref();
    let Some(steps) = steps.filter(|_| other.settled.given.reset_notional.is_none()) else {
        return Err(Problem::new("needs the other leg to have a `notional` that does not reset"));
    };
    let notionals = stepped(steps, other.periods, other.clock, |it| is_due(it.times.payment))?;
    let amount = |period: &LegPeriod| {
        let middle = 0.5 * (period.times.start + period.times.end);
        let soon = middle.min(period.times.start + ROLLED_APART);
        notionals[other.periods.partition_point(|it| it.times.start <= soon).saturating_sub(1)]
    };
    Ok((other.settled.currency, leg.periods.iter().map(amount).collect()))
}

fn first_notional(own: Option<&Steps>) -> Result<Option<f64>, Fault> {
    match own.map(Steps::numbers).as_deref() {
        None => Ok(None),
        Some(&[only]) => Ok(Some(only)),
        Some(_) => Err(Fault::new("notional", "cannot step on a leg that resets")
            .with_fix("give the first period's alone, and past exchange rates under [fx_fixings]")),
    }
}

fn fixing_time(period: &LegPeriod, days: i32, clock: &Clock) -> Result<f64, Problem> {
    match period.dates.zip(clock.calendar.as_ref()) {
        Some((dates, calendar)) if days > 0 => {
            clock.years_to(calendar.advance(dates.start, -days).map_err(Problem::new)?)
        }
        _ => Ok(period.times.start),
    }
}
