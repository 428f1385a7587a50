//! The outline of a swap's leg.

use bermudan_base::When;
use bermudan_dates::{DayCount, Tenor};

use super::periods::{Clock, LegPeriod};
use super::settled::SettledLeg;
use super::terms::{End, Pays, Steps};
use crate::outline::LegOutline;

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
            has_start_date: matches!(terms.start, Some(When::Date(_))),
            end_from_today: match terms.end {
                Some(End::At(When::Tenor(tenor))) => Some(tenor),
                _ => None,
            },
            first: periods.first()?.times,
            last: periods.last()?.times,
            periods: periods.len(),
            frequency: (leg.given.dates.is_none() && !frequency.is_zero()).then_some(frequency),
            has_stub_date: terms.first_date.or(terms.last_date).is_some(),
            has_list: terms.notional.iter().chain(rates).any(is_list),
            calendar: clock.calendar.clone(),
            day_count,
            roll: clock.roll,
            payment_lag: terms.payment_lag.unwrap_or(0),
            index: floating.map(|floating| floating.index.clone()),
            lookback: floating.and_then(|floating| floating.lookback).unwrap_or(0),
            stub_indices: (floating.iter().flat_map(|floating| floating.stub_indices()))
                .map(|index| index.name.to_string())
                .collect(),
        })
    }
}
