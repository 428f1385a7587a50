//! How a floating coupon observes its index: what is fixed already, and what is forecast.

use std::sync::Arc;

use bermudan_base::Problem;
use bermudan_dates::{Calendar, Date, Period, Roll, Tenor};
use bermudan_market::RateCurve;
use bermudan_rates::{Fixing, Forecast};

use super::periods::{Clock, LegPeriod, is_due};
use super::terms::Floating;
use crate::{Index, IndexRates, MarketView};

/// A stub's days may lie this share of the way outside those of its two rates, as rolling can make them.
const EXTRAPOLATION: f64 = 0.15;

/// A coupon's fixing, and when it is fixed: for an overnight rate, on the last of its days.
pub(super) struct Observed {
    pub(super) fixing: Fixing,
    pub(super) time: f64,
}

/// A floating leg's terms, with the market's rates for its index.
pub(super) struct Observation<'a> {
    pub(super) terms: &'a Floating,
    pub(super) clock: &'a Clock,
    rates: IndexRates<'a>,
    /// Those of the leg itself up to today, by rising time.
    own_fixings: Vec<(f64, f64)>,
    /// The curve on which the index is forecast.
    pub(super) curve: &'a RateCurve,
    currency: usize,
    market: &'a dyn MarketView,
}

/// A term rate for its index's own tenor.
struct Deposit {
    observed: Observed,
    /// That tenor, in years.
    length: f64,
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
        let timed = terms.fixings.iter().map(|&(when, rate)| Ok((clock.years(when)?, rate)));
        let mut own_fixings = timed.collect::<Result<Vec<_>, Problem>>()?;
        own_fixings.retain(|&(time, _)| time <= 0.0);
        own_fixings.sort_by(|one, other| one.0.total_cmp(&other.0));
        if own_fixings.array_windows().any(|[one, next]| one.0 == next.0 && one.1 != next.1) {
            return Err(Problem::new("has two `fixings` of its own on one day"));
        }
        Ok(Self { terms, clock, rates, own_fixings, curve, currency, market })
    }

    /// The rate that was fixed at `time`, if it is known.
    pub(super) fn known(&self, time: f64) -> Option<f64> {
        let own = IndexRates { curve: None, fixings: &self.own_fixings };
        own.fixing(time).or_else(|| self.rates.fixing(time))
    }

    /// A term rate that is fixed in advance, and forecast over `period` itself.
    pub(super) fn over_period(&self, period: &LegPeriod) -> Result<Observed, Problem> {
        let Some(dates) = period.dates else {
            return self.known_or_forecast(period.times.start, forecast_of(period));
        };
        self.term_rate(dates)
    }

    /// A term rate that is fixed in advance, and forecast over its own `tenor`.
    pub(super) fn over_tenor(&self, period: &LegPeriod, tenor: Tenor) -> Result<Observed, Problem> {
        let start = period.dates.map(|dates| dates.start);
        Ok(self.deposit(start, period.times.start, tenor)?.observed)
    }

    /// A term rate that is fixed at the end of `period`, with its convexity in the currency's model.
    pub(super) fn in_arrears(&self, period: &LegPeriod, tenor: Tenor) -> Result<Observed, Problem> {
        let end = period.dates.map(|dates| dates.end);
        let Observed { fixing, time } = self.deposit(end, period.times.end, tenor)?.observed;
        let model = self.market.hull_white(self.currency)?;
        Ok(Observed {
            fixing: fixing.with_convexity(period.times.payment, model).map_err(Problem::new)?,
            time,
        })
    }

    /// The rate of a stub, on the line between two indices by their days: ISDA's linear interpolation.
    /// On a path it moves as the leg's own index does over the stub.
    pub(super) fn interpolated(
        &self,
        period: &LegPeriod,
        indices: &[Arc<Index>; 2],
    ) -> Result<Observed, Problem> {
        let point = |index: &Arc<Index>| {
            let terms =
                Floating { index: index.clone(), fixings: Vec::new(), ..self.terms.clone() };
            let other = Observation::new(&terms, self.currency, self.clock, self.market)?;
            let no_tenor = || Problem::new(format!("{} is not a term rate", index.name));
            let tenor = index.conventions.tenor.ok_or_else(no_tenor)?;
            let deposit =
                other.deposit(period.dates.map(|dates| dates.start), period.times.start, tenor)?;
            let rate = deposit.observed.fixing.forward_rate(other.curve).map_err(Problem::new)?;
            Ok::<_, Problem>((deposit, rate))
        };
        let ((one, one_rate), (other, other_rate)) = (point(&indices[0])?, point(&indices[1])?);
        let (length, gap) = (period.times.end - period.times.start, other.length - one.length);
        let weight = if gap == 0.0 { 0.0 } else { (length - one.length) / gap };
        if !(-EXTRAPOLATION..=1.0 + EXTRAPOLATION).contains(&weight) {
            let [stub, one, other] =
                [length, one.length, other.length].map(|years| (365.0 * years).round());
            let cause = format!(
                "the period has {stub} days, which is not between these rates' {one} and {other}"
            );
            return Err(Problem::new(cause));
        }
        let (rate, time) = (one_rate + weight * (other_rate - one_rate), one.observed.time);
        let fixing = match (one.observed.fixing, other.observed.fixing) {
            (Fixing::Known(_), Fixing::Known(_)) => Fixing::Known(rate),
            _ => Fixing::term_at(time.max(0.0), forecast_of(period))
                .with_forward_rate(rate, self.curve)
                .map_err(Problem::new)?,
        };
        Ok(Observed { fixing, time })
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

    /// The rate that is fixed for a period from `day`, or in a leg in years from `time`.
    fn deposit(&self, day: Option<Date>, time: f64, tenor: Tenor) -> Result<Deposit, Problem> {
        let (conventions, clock) = (&self.terms.index.conventions, self.clock);
        let Some(day) = day else {
            let length = tenor.years(1);
            let forecast = Forecast::new(time.max(0.0), time + length, length);
            return Ok(Deposit { observed: self.known_or_forecast(time, forecast)?, length });
        };
        let fixing_days = self.terms.fixing_days.unwrap_or(conventions.fixing_days);
        let fixed = self.shifted(day, -fixing_days, Roll::Preceding)?;
        let start = self.shifted(fixed, conventions.fixing_days, Roll::Following)?;
        let end = deposit_end(start, tenor, &conventions.calendar).map_err(Problem::new)?;
        let accrual = conventions.day_count.year_fraction(start, end);
        let forecast = Forecast::new(clock.years_to(start)?, clock.years_to(end)?, accrual);
        let observed = self.known_or_forecast(clock.years_to(fixed)?, forecast)?;
        Ok(Deposit { observed, length: forecast.end - forecast.start })
    }

    /// A fixing of today is used if the market has it, and is forecast if not.
    fn known_or_forecast(&self, time: f64, forecast: Forecast) -> Result<Observed, Problem> {
        let fixing = match self.known(time) {
            Some(rate) => Fixing::Known(rate),
            None if is_due(time) => Fixing::term_at(time.max(0.0), forecast),
            None => return Err(self.missing(&[time])),
        };
        Ok(Observed { fixing, time })
    }

    /// `date` moved by the index's business days, or with none to move by, rolled.
    pub(super) fn shifted(&self, date: Date, days: i32, roll: Roll) -> Result<Date, Problem> {
        let calendar = &self.terms.index.conventions.calendar;
        let moved =
            if days == 0 { calendar.adjust(date, roll) } else { calendar.advance(date, days) };
        moved.map_err(Problem::new)
    }

    /// The problem of there being no fixing at any of `times`.
    pub(super) fn missing(&self, times: &[f64]) -> Problem {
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

/// The part of `period` that is to come.
pub(super) fn forecast_of(period: &LegPeriod) -> Forecast {
    Forecast::new(period.times.start.max(0.0), period.times.end, period.times.accrual)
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
