//! How a floating coupon observes its index: what is fixed already, and what is forecast.

use bermudan_dates::{Date, Period, Roll};
use bermudan_rates::{Fixing, Forecast};

use super::periods::{Clock, LegPeriod};
use super::terms::FloatingTerms;
use crate::Problem;
use crate::model::{Index, is_due};

/// A coupon's fixing, and when it is fixed: for an overnight rate, on the last of its days.
pub(super) struct Observed {
    pub(super) fixing: Fixing,
    pub(super) time: f64,
}

/// A fixing of today is used if the book has it, and is forecast if not.
pub(super) fn observe(
    period: &LegPeriod,
    terms: &FloatingTerms,
    clock: &Clock,
) -> Result<Observed, Problem> {
    let (index, times) = (&terms.index, period.times);
    let forecast = Forecast::new(times.start.max(0.0), times.end, times.accrual);
    match (period.dates, index.conventions.tenor) {
        (Some(dates), Some(_)) => term_rate(dates, terms, clock),
        (Some(dates), None) => overnight_rate(dates, terms, clock),
        (None, Some(_)) => known_or_forecast(times.start, forecast, index, clock),
        (None, None) if is_due(times.start) => {
            Ok(Observed { fixing: overnight(forecast, Accrued::NONE, terms), time: times.end })
        }
        (None, None) => {
            let cause = format!("a running period of {} needs each day's fixing", index.name);
            Err(Problem::new(cause).with_fix("give the swap's start and end as dates"))
        }
    }
}

/// The rate is forecast from its own value date to that of the next period's fixing. These are the
/// period's start and end wherever the index and the swap have the same business days.
fn term_rate(dates: Period, terms: &FloatingTerms, clock: &Clock) -> Result<Observed, Problem> {
    let conventions = &terms.index.conventions;
    let shift = |date, days, roll| shifted(date, days, roll, &terms.index);
    let fixing_days = terms.fixing_days.unwrap_or(conventions.fixing_days);
    let fixed = shift(dates.start, -fixing_days, Roll::Preceding)?;
    let next_fixed = shift(dates.end, -fixing_days, Roll::Following)?;
    let start = shift(fixed, conventions.fixing_days, Roll::Following)?;
    let end = shift(next_fixed, conventions.fixing_days, Roll::Following)?;
    let end = end.max(start.tomorrow().map_err(Problem::new)?);
    let forecast = Forecast::new(
        clock.years_to(start)?,
        clock.years_to(end)?,
        conventions.day_count.year_fraction(start, end),
    );
    known_or_forecast(clock.years_to(fixed)?, forecast, &terms.index, clock)
}

fn known_or_forecast(
    time: f64,
    forecast: Forecast,
    index: &Index,
    clock: &Clock,
) -> Result<Observed, Problem> {
    let fixing = match index.fixing(time) {
        Some(rate) => Fixing::Known(rate),
        None if is_due(time) => Fixing::term_at(time.max(0.0), forecast),
        None => return Err(missing(&[time], index, clock)),
    };
    Ok(Observed { fixing, time })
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

/// Each business day's rate runs until the next business day. A lookback moves the whole observed
/// period, weights and all: ISDA's observation period shift. Without the shift, each day keeps its
/// weight and takes the rate of an earlier day.
fn overnight_rate(
    dates: Period,
    terms: &FloatingTerms,
    clock: &Clock,
) -> Result<Observed, Problem> {
    let index = &terms.index;
    let day_count = index.conventions.day_count;
    let shift = if terms.shifts_weights { terms.lookback } else { 0 };
    let lag = terms.lookback - shift;
    let start = shifted(dates.start, -shift, Roll::Unadjusted, index)?;
    let end = shifted(dates.end, -shift, Roll::Unadjusted, index)?;
    if start >= end {
        return Err(Problem::new(format!("the period from {} has no business day", dates.start)));
    }

    let (mut day, mut accrued, mut gaps) = (start, Accrued::NONE, Vec::new());
    while day < end {
        let fixed = clock.years_to(observed_for(day, lag, index)?)?;
        let next = shifted(day, 1, Roll::Unadjusted, index)?.min(end);
        match index.fixing(fixed) {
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
        return Err(missing(&gaps, index, clock));
    }

    let accrual = day_count.year_fraction(start, end);
    let fixing = match (day < end, terms.is_averaged) {
        (true, _) if lag > 0 => lagged(day, end, accrual, accrued, terms, clock)?,
        (true, _) => {
            let forecast = Forecast::new(clock.years_to(day)?, clock.years_to(end)?, accrual);
            overnight(forecast, accrued, terms)
        }
        (false, true) => Fixing::Known(accrued.interest / accrual),
        (false, false) => Fixing::Known((accrued.growth - 1.0) / accrual),
    };
    Ok(Observed { fixing, time: clock.years_to(shifted(end, -1 - lag, Roll::Unadjusted, index)?)? })
}

/// The day whose rate applies on `day`, `lag` business days before the last one on or before it.
fn observed_for(day: Date, lag: i32, index: &Index) -> Result<Date, Problem> {
    shifted(shifted(day, 0, Roll::Preceding, index)?, -lag, Roll::Preceding, index)
}

/// The days from `day` to `end` of a lookback with no observation shift, none of which is fixed.
///
/// They move with the rates of the observed period, whose weekends fall elsewhere. The difference
/// that the weights make is taken on today's curve, day by day, and counted as already earned. So
/// today's value has it in full, and on a path that small difference does not move.
fn lagged(
    mut day: Date,
    end: Date,
    accrual: f64,
    mut accrued: Accrued,
    terms: &FloatingTerms,
    clock: &Clock,
) -> Result<Fixing, Problem> {
    let (index, day_count) = (&terms.index, terms.index.conventions.day_count);
    let discount = |date| terms.curve.discount(clock.years_to(date)?).map_err(Problem::new);
    let first = observed_for(day, terms.lookback, index)?;
    let mut observed = first;
    while day < end {
        let next = shifted(day, 1, Roll::Unadjusted, index)?.min(end);
        let next_observed = shifted(observed, 1, Roll::Unadjusted, index)?;
        let growth = discount(observed)? / discount(next_observed)?;
        let weight =
            day_count.year_fraction(day, next) / day_count.year_fraction(observed, next_observed);
        accrued.growth *= (1.0 + (growth - 1.0) * weight) / growth;
        // An average is forecast as the log of the growth, as it is with no lookback.
        accrued.interest += growth.ln() * (weight - 1.0);
        (day, observed) = (next, next_observed);
    }
    let forecast = Forecast::new(clock.years_to(first)?, clock.years_to(observed)?, accrual);
    Ok(overnight(forecast, accrued, terms))
}

fn overnight(forecast: Forecast, accrued: Accrued, terms: &FloatingTerms) -> Fixing {
    match terms.is_averaged {
        true => Fixing::averaged(forecast, accrued.interest),
        false => Fixing::compounded(forecast, accrued.growth),
    }
}

/// `date` moved by the index's business days, or with none to move by, rolled.
fn shifted(date: Date, days: i32, roll: Roll, index: &Index) -> Result<Date, Problem> {
    let calendar = &index.conventions.calendar;
    let moved = if days == 0 { calendar.adjust(date, roll) } else { calendar.advance(date, days) };
    moved.map_err(Problem::new)
}

/// The problem of there being no fixing at any of `times`.
fn missing(times: &[f64], index: &Index, clock: &Clock) -> Problem {
    let (name, first) = (&index.name, clock.show(times[0]));
    let cause = match times {
        [_, .., last] => format!(
            "{} fixings of {name} are missing, from {first} to {}",
            times.len(),
            clock.show(*last)
        ),
        _ => format!("the fixing of {name} at {first} is missing"),
    };
    Problem::new(cause).with_fix(format_args!("add to `fixings` under [indices.{name}]"))
}
