//! A leg's periods, on a calendar or in bare years.

use bermudan_base::{Problem, Timeline, When, memory};
use bermudan_core::TIME_TOLERANCE;
use bermudan_dates::{
    Calendar, Date, DayCount, Direction, MAX_PERIODS, Roll, Schedule, Tenor, third_wednesday,
};
use bermudan_rates::AccrualPeriod;

use super::settled::SettledLeg;
use super::terms::{End, LegTerms, Steps};
use crate::Fault;
use crate::fault::AtKey;

pub(super) const YEAR: Tenor = Tenor::of_years(1);

/// Whether a payment at `time` is still part of a value. It is on its own date, and not afterwards.
pub(super) fn is_due(time: f64) -> bool {
    time >= -TIME_TOLERANCE
}

/// How a leg's times become years from today.
#[derive(Clone)]
pub(super) struct Clock {
    pub(super) timeline: Timeline,
    /// None for a leg in years, which has no calendar.
    pub(super) calendar: Option<Calendar>,
    pub(super) roll: Roll,
}

/// One period of a leg.
#[derive(Clone, Copy)]
pub(super) struct LegPeriod {
    pub(super) times: AccrualPeriod,
    /// None in a leg in years.
    pub(super) dates: Option<bermudan_dates::Period>,
}

impl Clock {
    /// A leg is in years if its start, end or dates are numbers, or if today has no date.
    /// `calendar` serves a dated leg that names none.
    pub(super) fn of(
        leg: &SettledLeg,
        timeline: Timeline,
        calendar: &Calendar,
    ) -> Result<Self, Fault> {
        let LegTerms { start, end, .. } = leg.terms;
        let given = match (&leg.given.dates, end) {
            (Some(dates), _) => dates.clone(),
            (None, Some(End::At(end))) => start.into_iter().chain([end]).collect(),
            (None, _) => start.into_iter().collect(),
        };
        let has_years = given.iter().any(|when| matches!(when, When::Years(_)));
        if has_years && given.iter().any(|when| matches!(when, When::Date(_))) {
            let problem = Problem::new("mixes dates with numbers of years");
            let key = if leg.given.dates.is_some() { "dates" } else { "end" };
            return Err(problem.with_fix("give all of a leg's times in one form")).at_key(key);
        }
        let is_dated = timeline.today().is_some() && !has_years;
        let calendar = is_dated.then(|| leg.terms.calendar.as_ref().unwrap_or(calendar).clone());
        Ok(Self { timeline, calendar, roll: leg.terms.roll.unwrap_or_default() })
    }

    /// Years from today, not rolled.
    pub(super) fn years(&self, when: When) -> Result<f64, Problem> {
        match (when, &self.calendar) {
            (When::Tenor(_), None) => Timeline::default().years(when),
            (When::Tenor(_), Some(_)) => self.years_to(self.date(when)?),
            _ => self.timeline.years(when),
        }
    }

    pub(super) fn years_to(&self, date: Date) -> Result<f64, Problem> {
        self.timeline.years(When::Date(date))
    }

    /// The day that `when` names in a dated leg, not rolled.
    pub(super) fn date(&self, when: When) -> Result<Date, Problem> {
        match (when, self.timeline.today(), &self.calendar) {
            (When::Date(date), ..) => self.years_to(date).map(|_| date),
            (When::Tenor(tenor), Some(today), Some(calendar)) => {
                self.timeline.years(when)?;
                tenor.after(today, 1, calendar).map_err(Problem::new)
            }
            _ => Err(Problem::new(format!("{when} is a number of years, but the leg has dates"))),
        }
    }

    /// The business day onto which `when` rolls in a dated leg.
    pub(super) fn rolled(&self, when: When) -> Result<Date, Problem> {
        let calendar = self.calendar.as_ref().unwrap_or(&Calendar::NONE);
        calendar.adjust(self.date(when)?, self.roll).map_err(Problem::new)
    }

    /// Years from today, rolled if the leg is dated and `when` names a day.
    pub(super) fn rolled_years(&self, when: When) -> Result<f64, Problem> {
        match (when, &self.calendar) {
            (When::Years(_), _) | (_, None) => self.years(when),
            _ => self.years_to(self.rolled(when)?),
        }
    }

    /// The earlier of `when` and the day onto which it rolls, so that a period whose start was
    /// rolled back still counts as starting from it.
    pub(super) fn earliest(&self, when: When) -> Result<f64, Problem> {
        Ok(self.years(when)?.min(self.rolled_years(when)?))
    }

    /// A time as a message gives it.
    pub(super) fn show(&self, time: f64) -> String {
        match self.calendar.as_ref().and(self.timeline.date_of(time)) {
            Some(date) => date.to_string(),
            None => format!("{} years", (time * 1e9).round() / 1e9),
        }
    }

    /// When an amount that falls due on `date` is paid, after `lag` business days.
    pub(super) fn payment(&self, date: Date, lag: i32, terms: &LegTerms) -> Result<f64, Problem> {
        let calendar = terms.payment_calendar.as_ref().or(self.calendar.as_ref());
        let calendar = calendar.unwrap_or(&Calendar::NONE);
        // A period that is not rolled is still paid on a business day.
        let usual = if self.roll == Roll::Unadjusted { Roll::Following } else { self.roll };
        let paid = match lag {
            0 => calendar.adjust(date, terms.payment_roll.unwrap_or(usual)),
            _ => calendar.advance(date, lag),
        };
        self.years_to(paid.map_err(Problem::new)?)
    }

    /// When a notional changes hands at the start of `period`, and when at its end. No lag moves these.
    pub(super) fn exchange_times(
        &self,
        period: &LegPeriod,
        terms: &LegTerms,
    ) -> Result<[f64; 2], Problem> {
        match period.dates {
            Some(dates) => {
                Ok([self.payment(dates.start, 0, terms)?, self.payment(dates.end, 0, terms)?])
            }
            None => Ok([period.times.start, period.times.end]),
        }
    }

    /// The periods of a leg that pays every `frequency`, or with a zero one at its end alone.
    pub(super) fn periods(
        &self,
        leg: &SettledLeg,
        frequency: Tenor,
        day_count: DayCount,
    ) -> Result<Vec<LegPeriod>, Fault> {
        let Some(calendar) = &self.calendar else {
            let times = match frequency.is_zero() {
                true => ends_of(&self.times(leg, YEAR)?),
                false => self.times(leg, frequency)?,
            };
            check_memory(times.len())?;
            let period = |&[start, end]: &[f64; 2]| AccrualPeriod::new(start, end);
            let periods = times.array_windows().map(period);
            return Ok(periods.map(|times| LegPeriod { times, dates: None }).collect());
        };
        let period = |dates: bermudan_dates::Period| -> Result<LegPeriod, Problem> {
            let times = AccrualPeriod::new(self.years_to(dates.start)?, self.years_to(dates.end)?)
                .with_accrual(day_count.year_fraction(dates.start, dates.end))
                .with_payment(self.payment(
                    dates.end,
                    leg.terms.payment_lag.unwrap_or(0),
                    &leg.terms,
                )?);
            Ok(LegPeriod { times, dates: Some(dates) })
        };
        let schedule = match frequency.is_zero() {
            true => {
                Schedule::new(ends_of(self.schedule(leg, YEAR, calendar)?.dates())).at_key("end")?
            }
            false => self.schedule(leg, frequency, calendar)?,
        };
        check_memory(schedule.dates().len())?;
        schedule.periods().map(period).collect::<Result<_, _>>().at_key("end")
    }

    fn schedule(
        &self,
        leg: &SettledLeg,
        frequency: Tenor,
        calendar: &Calendar,
    ) -> Result<Schedule, Fault> {
        let terms = &leg.terms;
        let end_roll = terms.end_roll.unwrap_or(self.roll);
        if let Some(whens) = &leg.given.dates {
            let rolled = |(place, &when): (usize, &When)| {
                let roll = if place + 1 == whens.len() { end_roll } else { self.roll };
                calendar.adjust(self.date(when)?, roll).map_err(Problem::new)
            };
            let dates: Result<Vec<_>, _> = whens.iter().enumerate().map(rolled).collect();
            return Schedule::new(dates.at_key("dates")?).at_key("dates");
        }
        let (start, end) = start_and_end(terms)?;
        let start = self.date(start).at_key("start")?;
        let end = match end {
            End::At(end) => self.date(end).at_key("end")?,
            End::After(tenor) => end_after(start, tenor, terms, calendar).at_key("tenor")?,
        };
        let mut builder = Schedule::builder(start, end, frequency)
            .calendar(calendar.clone())
            .roll(self.roll)
            .end_roll(end_roll)
            .direction(terms.rule.unwrap_or_default())
            .end_of_month(terms.end_of_month.unwrap_or(false));
        if let Some(first) = terms.first_date {
            builder = builder.first_date(self.date(first).at_key("first_date")?);
        }
        if let Some(last) = terms.last_date {
            builder = builder.last_date(self.date(last).at_key("last_date")?);
        }
        builder.build().at_key("end")
    }

    /// The start of each period of a leg in years, and the end of the last.
    fn times(&self, leg: &SettledLeg, frequency: Tenor) -> Result<Vec<f64>, Fault> {
        if let Some(whens) = &leg.given.dates {
            let times: Result<Vec<_>, _> = whens.iter().map(|&when| self.years(when)).collect();
            return times.and_then(rising).at_key("dates");
        }
        let terms = &leg.terms;
        let (start, end) = start_and_end(terms)?;
        let start = self.years(start).at_key("start")?;
        let end = match end {
            End::At(end) => self.years(end).at_key("end")?,
            End::After(tenor) => self.years(When::Years(start + tenor.years(1))).at_key("tenor")?,
        };
        let stub =
            |when: Option<When>, key| when.map(|when| self.years(when)).transpose().at_key(key);
        let first = stub(terms.first_date, "first_date")?.unwrap_or(start);
        let last = stub(terms.last_date, "last_date")?.unwrap_or(end);

        let regular = |count| match terms.rule.unwrap_or_default() {
            Direction::Forward | Direction::Imm => first + frequency.years(count),
            _ => last - frequency.years(count),
        };
        let is_inside =
            |time: &f64| first + TIME_TOLERANCE < *time && *time < last - TIME_TOLERANCE;
        let mut inside: Vec<f64> =
            (1..).map(regular).take_while(is_inside).take(MAX_PERIODS).collect();
        inside.sort_by(f64::total_cmp);
        let mut times = [vec![start, first], inside, vec![last, end]].concat();
        times.dedup();
        rising(times).at_key("end")
    }
}

/// A number for each of `periods`. `needed` says which of them cannot do without one.
pub(super) fn stepped(
    steps: &Steps,
    periods: &[LegPeriod],
    clock: &Clock,
    is_needed: impl Fn(&LegPeriod) -> bool,
) -> Result<Vec<f64>, Problem> {
    let steps = match steps {
        _ if steps.numbers().is_empty() => return Err(Problem::new("the list is empty")),
        Steps::ByPeriod(numbers) if numbers.len() > periods.len() => {
            let (numbers, periods) = (numbers.len(), periods.len());
            return Err(Problem::new(format!("has {numbers} entries for {periods} periods")));
        }
        Steps::ByPeriod(numbers) => {
            return Ok((0..periods.len())
                .map(|place| numbers[place.min(numbers.len() - 1)])
                .collect());
        }
        Steps::ByTime(steps) => {
            steps.iter().map(|&(when, number)| Ok((clock.earliest(when)?, number)))
        }
    };
    let mut steps: Vec<(f64, f64)> = steps.collect::<Result<_, Problem>>()?;
    steps.sort_by(|left, right| left.0.total_cmp(&right.0));
    if let Some([(time, _), _]) = steps.array_windows().find(|[early, late]| early.0 == late.0) {
        return Err(Problem::new(format!("has two steps at {}", clock.show(*time))));
    }
    let number = |period: &LegPeriod| {
        let start = period.times.start;
        match steps.partition_point(|&(time, _)| time <= start + TIME_TOLERANCE) {
            0 if is_needed(period) => {
                let cause =
                    format!("has no step for the period that starts at {}", clock.show(start));
                Err(Problem::new(cause).with_fix("begin the list at the start of the swap"))
            }
            passed => Ok(steps[passed.saturating_sub(1)].1),
        }
    };
    periods.iter().map(number).collect()
}

/// Refuses a long leg for whose coupons there is no room.
pub(super) fn check_memory(periods: usize) -> Result<(), Fault> {
    const MANY_PERIODS: usize = 2000;
    /// A period and its coupon, in lists that grow by doubling and are copied once.
    const PERIOD_BYTES: usize = 600;
    if periods < MANY_PERIODS {
        return Ok(());
    }
    let granted = memory::check("its coupons", (PERIOD_BYTES * periods) as f64);
    granted.map_err(|cause| Fault::new("", cause).with_fix("split the book, or pay less often"))
}

/// Under `end_of_month`, whole months from one month's last business day end on another's. Under
/// the IMM rule they end on an IMM date.
fn end_after(
    start: Date,
    tenor: Tenor,
    terms: &LegTerms,
    calendar: &Calendar,
) -> bermudan_dates::Result<Date> {
    let end = tenor.after(start, 1, calendar)?;
    let keeps_month_ends = terms.end_of_month == Some(true) && tenor.as_months().is_some();
    if terms.rule == Some(Direction::Imm) {
        Ok(third_wednesday(end))
    } else if !keeps_month_ends || !calendar.is_end_of_month(start) {
        Ok(end)
    } else if start == start.last_of_month() {
        Ok(end.last_of_month())
    } else {
        calendar.adjust(end.last_of_month(), Roll::Preceding)
    }
}

/// The first and the last.
fn ends_of<T: Copy>(all: &[T]) -> Vec<T> {
    all.first().into_iter().chain(all.last()).copied().collect()
}

fn start_and_end(terms: &LegTerms) -> Result<(When, End), Fault> {
    let start =
        terms.start.ok_or_else(|| Fault::missing("start", "the start of the first period"))?;
    let end = terms
        .end
        .ok_or_else(|| Fault::missing("end", "the end of the last period, or a `tenor`"))?;
    Ok((start, end))
}

fn rising(times: Vec<f64>) -> Result<Vec<f64>, Problem> {
    match times.array_windows().find(|[early, late]| late - early <= TIME_TOLERANCE) {
        Some([early, late]) => Err(Problem::new(format!("{late} must come after {early}"))),
        None if times.len() < 2 => Err(Problem::new("leaves no period")),
        None => Ok(times),
    }
}
