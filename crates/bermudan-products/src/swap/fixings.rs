//! How a floating coupon observes its index: what is fixed already, and what is forecast.

use bermudan_base::Problem;
use bermudan_dates::{Calendar, Date, Period, Roll, Tenor};
use bermudan_market::RateCurve;
use bermudan_rates::{Fixing, Forecast};

use super::periods::{Clock, LegPeriod, is_due};
use super::terms::Floating;
use crate::{IndexRates, MarketView};

/// A coupon's fixing, and when it is fixed: for an overnight rate, on the last of its days.
pub(super) struct Observed {
    pub(super) fixing: Fixing,
    pub(super) time: f64,
}

/// What an overnight rate has earned on the days that are fixed.
#[derive(Clone, Copy)]
struct Accrued {
    /// The product of 1 + rate × accrual.
    growth: f64,
    /// The sum of rate × accrual.
    interest: f64,
}

impl Accrued {
    const NONE: Self = Self { growth: 1.0, interest: 0.0 };
}

/// The end of a deposit from `start`. One for months stays in its month, and from one month's last
/// business day it runs to another's.
fn deposit_end(start: Date, tenor: Tenor, calendar: &Calendar) -> bermudan_dates::Result<Date> {
    let end = tenor.after(start, 1, calendar)?;
    match tenor.as_months() {
        Some(_) if calendar.is_end_of_month(start) => {
            calendar.adjust(end.last_of_month(), Roll::Preceding)
        }
        Some(_) => calendar.adjust(end, Roll::ModifiedFollowing),
        None => calendar.adjust(end, Roll::Following),
    }
}

/// A floating leg's terms, with the market's rates for its index.
pub(super) struct Observation<'a> {
    terms: &'a Floating,
    clock: &'a Clock,
    rates: IndexRates<'a>,
    /// The curve on which the index is forecast.
    curve: &'a RateCurve,
}

impl<'a> Observation<'a> {
    pub(super) fn new(
        terms: &'a Floating,
        currency: usize,
        clock: &'a Clock,
        market: &'a dyn MarketView,
    ) -> Result<Self, Problem> {
        let rates = market.index(&terms.index);
        let curve = rates.curve.unwrap_or(market.discount_curve(currency)?);
        Ok(Self { terms, clock, rates, curve })
    }

    /// A fixing of today is used if the market has it, and is forecast if not.
    pub(super) fn of(&self, period: &LegPeriod) -> Result<Observed, Problem> {
        let (index, times) = (&self.terms.index, period.times);
        let forecast = Forecast::new(times.start.max(0.0), times.end, times.accrual);
        match (period.dates, index.conventions.tenor) {
            (Some(dates), Some(tenor)) if self.terms.is_discounted => {
                self.rate_of_tenor(dates.start, tenor)
            }
            (Some(dates), Some(_)) => self.term_rate(dates),
            (Some(dates), None) => self.overnight_rate(dates),
            (None, Some(_)) => self.known_or_forecast(times.start, forecast),
            (None, None) if is_due(times.start) => {
                Ok(Observed { fixing: self.overnight(forecast, Accrued::NONE), time: times.end })
            }
            (None, None) => {
                let cause = format!("a running period of {} needs each day's fixing", index.name);
                Err(Problem::new(cause).with_fix("give the swap's start and end as dates"))
            }
        }
    }

    /// The rate is forecast from its own value date to that of the next period's fixing. These are the
    /// period's start and end wherever the index and the swap have the same business days.
    fn term_rate(&self, dates: Period) -> Result<Observed, Problem> {
        let (conventions, clock) = (&self.terms.index.conventions, self.clock);
        let fixing_days = self.terms.fixing_days.unwrap_or(conventions.fixing_days);
        let fixed = self.shifted(dates.start, -fixing_days, Roll::Preceding)?;
        let next_fixed = self.shifted(dates.end, -fixing_days, Roll::Following)?;
        let start = self.shifted(fixed, conventions.fixing_days, Roll::Following)?;
        let end = self.shifted(next_fixed, conventions.fixing_days, Roll::Following)?;
        let end = end.max(start.tomorrow().map_err(Problem::new)?);
        let accrual = conventions.day_count.year_fraction(start, end);
        let forecast = Forecast::new(clock.years_to(start)?, clock.years_to(end)?, accrual);
        self.known_or_forecast(clock.years_to(fixed)?, forecast)
    }

    /// The rate that is fixed for a period from `day`, forecast over the index's own tenor.
    fn rate_of_tenor(&self, day: Date, tenor: Tenor) -> Result<Observed, Problem> {
        let (conventions, clock) = (&self.terms.index.conventions, self.clock);
        let fixing_days = self.terms.fixing_days.unwrap_or(conventions.fixing_days);
        let fixed = self.shifted(day, -fixing_days, Roll::Preceding)?;
        let start = self.shifted(fixed, conventions.fixing_days, Roll::Following)?;
        let end = deposit_end(start, tenor, &conventions.calendar).map_err(Problem::new)?;
        let accrual = conventions.day_count.year_fraction(start, end);
        let forecast = Forecast::new(clock.years_to(start)?, clock.years_to(end)?, accrual);
        self.known_or_forecast(clock.years_to(fixed)?, forecast)
    }

    fn known_or_forecast(&self, time: f64, forecast: Forecast) -> Result<Observed, Problem> {
        let fixing = match self.rates.fixing(time) {
            Some(rate) => Fixing::Known(rate),
            None if is_due(time) => Fixing::term_at(time.max(0.0), forecast),
            None => return Err(self.missing(&[time])),
        };
        Ok(Observed { fixing, time })
    }

    /// Each business day's rate runs until the next business day. A lookback moves the whole observed
    /// period, weights and all: ISDA's observation period shift. Without the shift, each day keeps its
    /// weight and takes the rate of an earlier day.
    fn overnight_rate(&self, dates: Period) -> Result<Observed, Problem> {
        let (terms, clock) = (self.terms, self.clock);
        let day_count = terms.index.conventions.day_count;
        let lookback = terms.lookback.unwrap_or(0);
        let shift = if terms.observation_shift.unwrap_or(true) { lookback } else { 0 };
        let lag = lookback - shift;
        let start = self.shifted(dates.start, -shift, Roll::Unadjusted)?;
        let end = self.shifted(dates.end, -shift, Roll::Unadjusted)?;
        if start >= end {
            return Err(Problem::new(format!(
                "the period from {} has no business day",
                dates.start
            )));
        }

        let (mut day, mut accrued, mut gaps) = (start, Accrued::NONE, Vec::new());
        while day < end {
            let fixed = clock.years_to(self.observed_for(day, lag)?)?;
            let next = self.shifted(day, 1, Roll::Unadjusted)?.min(end);
            match self.rates.fixing(fixed) {
                Some(rate) => {
                    let interest = rate * day_count.year_fraction(day, next);
                    accrued.growth *= 1.0 + interest;
                    accrued.interest += interest;
                }
                None if is_due(fixed) => break,
                None => gaps.push(fixed),
            }
            day = next;
        }
        if !gaps.is_empty() {
            return Err(self.missing(&gaps));
        }

        let accrual = day_count.year_fraction(start, end);
        let fixing = match (day < end, terms.is_averaged) {
            (true, _) if lag > 0 => self.lagged(day, end, lag, accrual, accrued)?,
            (true, _) => {
                let forecast = Forecast::new(clock.years_to(day)?, clock.years_to(end)?, accrual);
                self.overnight(forecast, accrued)
            }
            (false, true) => Fixing::Known(accrued.interest / accrual),
            (false, false) => Fixing::Known((accrued.growth - 1.0) / accrual),
        };
        Ok(Observed {
            fixing,
            time: clock.years_to(self.shifted(end, -1 - lag, Roll::Unadjusted)?)?,
        })
    }

    /// The day whose rate applies on `day`, `lag` business days before the last one on or before it.
    fn observed_for(&self, day: Date, lag: i32) -> Result<Date, Problem> {
        self.shifted(self.shifted(day, 0, Roll::Preceding)?, -lag, Roll::Preceding)
    }

    /// The days from `day` to `end` of a lookback with no observation shift, none of which is fixed.
    ///
    /// They move with the rates of the observed period, whose weekends fall elsewhere. The difference
    /// that the weights make is taken on today's curve, day by day, and counted as already earned. So
    /// today's value has it in full, and on a path that small difference does not move.
    fn lagged(
        &self,
        mut day: Date,
        end: Date,
        lag: i32,
        accrual: f64,
        mut accrued: Accrued,
    ) -> Result<Fixing, Problem> {
        let (clock, day_count) = (self.clock, self.terms.index.conventions.day_count);
        let discount = |date| self.curve.discount(clock.years_to(date)?).map_err(Problem::new);
        let first = self.observed_for(day, lag)?;
        let mut observed = first;
        while day < end {
            let next = self.shifted(day, 1, Roll::Unadjusted)?.min(end);
            let next_observed = self.shifted(observed, 1, Roll::Unadjusted)?;
            let growth = discount(observed)? / discount(next_observed)?;
            let weight = day_count.year_fraction(day, next)
                / day_count.year_fraction(observed, next_observed);
            accrued.growth *= (1.0 + (growth - 1.0) * weight) / growth;
            // An average is forecast as the log of the growth, as it is with no lookback.
            accrued.interest += growth.ln() * (weight - 1.0);
            (day, observed) = (next, next_observed);
        }
        let forecast = Forecast::new(clock.years_to(first)?, clock.years_to(observed)?, accrual);
        Ok(self.overnight(forecast, accrued))
    }

    fn overnight(&self, forecast: Forecast, accrued: Accrued) -> Fixing {
        match self.terms.is_averaged {
            true => Fixing::averaged(forecast, accrued.interest),
            false => Fixing::compounded(forecast, accrued.growth),
        }
    }

    /// `date` moved by the index's business days, or with none to move by, rolled.
    fn shifted(&self, date: Date, days: i32, roll: Roll) -> Result<Date, Problem> {
        let calendar = &self.terms.index.conventions.calendar;
        let moved =
            if days == 0 { calendar.adjust(date, roll) } else { calendar.advance(date, days) };
        moved.map_err(Problem::new)
    }

    /// The problem of there being no fixing at any of `times`.
    fn missing(&self, times: &[f64]) -> Problem {
        let (name, first) = (&self.terms.index.name, self.clock.show(times[0]));
        let cause = match times {
            [_, .., last] => {
                let (count, last) = (times.len(), self.clock.show(*last));
                format!("{count} fixings of {name} are missing, from {first} to {last}")
            }
            _ => format!("the fixing of {name} at {first} is missing"),
        };
        Problem::new(cause).with_fix(format_args!("add to `fixings` under [indices.{name}]"))
    }
}
