//! An overnight rate over a period: compounded or averaged, with any lookback, cut-off or daily spread.

use bermudan_base::Problem;
use bermudan_dates::{Date, Roll};
use bermudan_rates::{Fixing, Forecast};

use super::fixings::{Observation, Observed, forecast_of};
use super::periods::{LegPeriod, is_due};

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

/// The days that weigh the rates of one period, and which rate each takes.
struct Days {
    end: Date,
    /// Of the whole period.
    accrual: f64,
    /// Business days from a rate's day to the day that it is used for.
    lag: i32,
    /// The last day with a rate of its own. Any later ones repeat it.
    cutoff: Option<Date>,
    /// Added to each day's rate.
    spread: f64,
}

impl Observation<'_> {
    /// The rate over `period`, with `spread` added to each day's.
    ///
    /// Each business day's rate runs until the next business day. A lookback moves the whole observed
    /// period, weights and all: ISDA's observation period shift. Without the shift, each day keeps its
    /// weight and takes the rate of an earlier day.
    pub(super) fn overnight_rate(
        &self,
        period: &LegPeriod,
        spread: f64,
    ) -> Result<Observed, Problem> {
        let Some(dates) = period.dates else { return self.in_years(period, spread) };
        let (terms, clock) = (self.terms, self.clock);
        let day_count = terms.index.conventions.day_count;
        let lookback = terms.lookback.unwrap_or(0);
        let shift = if terms.observation_shift.unwrap_or(true) { lookback } else { 0 };
        let start = self.shifted(dates.start, -shift, Roll::Unadjusted)?;
        let end = self.shifted(dates.end, -shift, Roll::Unadjusted)?;
        if start >= end {
            return Err(Problem::new(format!(
                "the period from {} has no business day",
                dates.start
            )));
        }
        let repeats = terms.rate_cutoff.unwrap_or(0);
        let last_own = self.shifted(end, -1 - repeats, Roll::Unadjusted)?.max(start);
        let days = Days {
            end,
            accrual: day_count.year_fraction(start, end),
            lag: lookback - shift,
            cutoff: (repeats > 0).then_some(last_own),
            spread,
        };

        let (day, accrued) = self.fixed_days(start, &days)?;
        let is_even = days.lag == 0 && days.cutoff.is_none() && spread == 0.0;
        let fixing = match (day < end, terms.is_averaged) {
            (true, _) if is_even => {
                let forecast =
                    Forecast::new(clock.years_to(day)?, clock.years_to(end)?, days.accrual);
                self.overnight(forecast, accrued)
            }
            (true, _) => self.day_by_day(day, &days, accrued)?,
            (false, true) => Fixing::Known(accrued.interest / days.accrual),
            (false, false) => Fixing::Known((accrued.growth - 1.0) / days.accrual),
        };
        Ok(Observed { fixing, time: clock.years_to(self.observed_for(last_own, &days)?)? })
    }

    /// With no days, the rate compounds continuously.
    fn in_years(&self, period: &LegPeriod, spread: f64) -> Result<Observed, Problem> {
        let times = period.times;
        if !is_due(times.start) {
            let cause =
                format!("a running period of {} needs each day's fixing", self.terms.index.name);
            return Err(Problem::new(cause).with_fix("give the swap's start and end as dates"));
        }
        let accrued = Accrued { growth: (spread * times.accrual).exp(), ..Accrued::NONE };
        Ok(Observed { fixing: self.overnight(forecast_of(period), accrued), time: times.end })
    }

    /// The first day from `day` on whose rate is not fixed, and what those before it have earned.
    fn fixed_days(&self, mut day: Date, days: &Days) -> Result<(Date, Accrued), Problem> {
        let day_count = self.terms.index.conventions.day_count;
        let (mut accrued, mut gaps) = (Accrued::NONE, Vec::new());
        while day < days.end {
            let fixed = self.clock.years_to(self.observed_for(day, days)?)?;
            let next = self.shifted(day, 1, Roll::Unadjusted)?.min(days.end);
            match self.known(fixed) {
                Some(rate) => {
                    let interest = (rate + days.spread) * day_count.year_fraction(day, next);
                    accrued.growth *= 1.0 + interest;
                    accrued.interest += interest;
                }
                None if is_due(fixed) => break,
                None => gaps.push(fixed),
            }
            day = next;
        }
        gaps.dedup();
        if gaps.is_empty() { Ok((day, accrued)) } else { Err(self.missing(&gaps)) }
    }

    /// The day whose rate applies on `day`.
    fn observed_for(&self, day: Date, days: &Days) -> Result<Date, Problem> {
        let day = days.cutoff.map_or(day, |cutoff| day.min(cutoff));
        self.shifted(self.shifted(day, 0, Roll::Preceding)?, -days.lag, Roll::Preceding)
    }

    /// The days from `day` on, none of which is fixed, where their product is no ratio of two bonds.
    ///
    /// They move with the rates of the observed period. The difference that other weights, a cut-off or
    /// a spread make is taken on today's curve, day by day, and counted as already earned. So today's
    /// value has it in full, and on a path that small difference does not move.
    fn day_by_day(
        &self,
        mut day: Date,
        days: &Days,
        mut accrued: Accrued,
    ) -> Result<Fixing, Problem> {
        let (clock, day_count) = (self.clock, self.terms.index.conventions.day_count);
        let discount = |date| self.curve.discount(clock.years_to(date)?).map_err(Problem::new);
        let last_used = days.cutoff.map(|cutoff| self.observed_for(cutoff, days)).transpose()?;
        let first = self.observed_for(day, days)?;
        // The growth and the accrual of the last rate that was used.
        let (mut observed, mut used_growth, mut used_accrual) = (first, 1.0, 1.0);
        while day < days.end {
            let next = self.shifted(day, 1, Roll::Unadjusted)?.min(days.end);
            let next_observed = self.shifted(observed, 1, Roll::Unadjusted)?;
            let growth = discount(observed)? / discount(next_observed)?;
            if last_used.is_none_or(|last| observed <= last) {
                (used_growth, used_accrual) =
                    (growth, day_count.year_fraction(observed, next_observed));
            }
            let accrual = day_count.year_fraction(day, next);
            let weight = accrual / used_accrual;
            accrued.growth *= (1.0 + (used_growth - 1.0) * weight + days.spread * accrual) / growth;
            // An average is forecast as the log of the growth, as it is with no lookback.
            accrued.interest += used_growth.ln() * weight - growth.ln();
            (day, observed) = (next, next_observed);
        }
        let forecast =
            Forecast::new(clock.years_to(first)?, clock.years_to(observed)?, days.accrual);
        Ok(self.overnight(forecast, accrued))
    }

    fn overnight(&self, forecast: Forecast, accrued: Accrued) -> Fixing {
        match self.terms.is_averaged {
            true => Fixing::averaged(forecast, accrued.interest),
            false => Fixing::compounded(forecast, accrued.growth),
        }
    }
}
