//! What is kept of a leg's terms once it is coupons, so that it can be checked and described.

use std::sync::Arc;

use bermudan_base::When;
use bermudan_dates::{Calendar, DayCount, Roll, Tenor};
use bermudan_rates::AccrualPeriod;

use super::periods::{Clock, LegPeriod};
use super::settled::SettledLeg;
use super::terms::{End, Pays, Steps};
use crate::Index;

/// A leg's whole schedule, past periods included, and the conventions that made it.
#[derive(Clone, Debug)]
pub struct LegOutline {
    /// As it was given.
    pub start: Option<When>,
    /// As it was given.
    pub end: Option<End>,
    /// Its first period.
    pub first: AccrualPeriod,
    /// Its last period.
    pub last: AccrualPeriod,
    /// The number of its periods.
    pub periods: usize,
    /// None if its dates were listed.
    pub frequency: Option<Tenor>,
    /// Whether a `first_date` or a `last_date` asks for a stub.
    pub has_stub_date: bool,
    /// Whether a notional or a rate is a list that goes period by period.
    pub has_list: bool,
    /// None for a leg in years, to which the next three do not apply.
    pub calendar: Option<Calendar>,
    /// Of its coupons.
    pub day_count: DayCount,
    /// Of its dates.
    pub roll: Roll,
    /// Business days from a period's end to its payment.
    pub payment_lag: i32,
    /// Of a floating leg.
    pub index: Option<Arc<Index>>,
    /// Business days by which an overnight rate is observed early.
    pub lookback: i32,
}

impl LegOutline {
    /// None if there is no period.
    pub(super) fn of(
        leg: &SettledLeg,
        clock: &Clock,
        periods: &[LegPeriod],
        frequency: Tenor,
        day_count: DayCount,
    ) -> Option<Self> {
        let terms = &leg.terms;
        let (rates, floating) = match &leg.given.pays {
            Pays::Fixed(rates) => (Some(rates), None),
            Pays::Floating(floating) => (floating.spread.as_ref(), Some(floating)),
            Pays::Amounts(_) => (None, None),
        };
        let is_list = |steps: &Steps| matches!(steps, Steps::ByPeriod(list) if list.len() > 1);
        Some(Self {
            start: terms.start,
            end: terms.end,
            first: periods.first()?.times,
            last: periods.last()?.times,
            periods: periods.len(),
            frequency: leg.given.dates.is_none().then_some(frequency),
            has_stub_date: terms.first_date.or(terms.last_date).is_some(),
            has_list: terms.notional.iter().chain(rates).any(is_list),
            calendar: clock.calendar.clone(),
            day_count,
            roll: clock.roll,
            payment_lag: terms.payment_lag.unwrap_or(0),
            index: floating.map(|floating| floating.index.clone()),
            lookback: floating.and_then(|floating| floating.lookback).unwrap_or(0),
        })
    }
}
