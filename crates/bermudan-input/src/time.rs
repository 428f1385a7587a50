//! Years, dates and tenors, and the timeline that turns them into years.

use std::fmt;
use std::hash::{Hash, Hasher};

use bermudan_core::TIME_TOLERANCE;
use bermudan_core::limits::MAX_YEARS;
use jiff::Span;
use jiff::civil::Date;

use crate::{Problem, Value};

/// Actual/365 Fixed.
const DAYS_A_YEAR: f64 = 365.0;

/// A length of time on the calendar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Tenor {
    months: i32,
    days: i32,
}

impl Tenor {
    pub const DAY: Self = Self { months: 0, days: 1 };
    pub const WEEK: Self = Self { months: 0, days: 7 };
    pub const MONTH: Self = Self { months: 1, days: 0 };

    /// Reads `3M`, `1y6m`, `1.5Y` or `2 weeks`.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.to_ascii_lowercase();
        let (mut months, mut days, mut rest) = (0.0, 0.0, text.as_str());
        loop {
            let (count, tail) =
                rest.split_at(rest.find(|c: char| !c.is_ascii_digit() && c != '.')?);
            let tail = tail.trim_start();
            let end = tail.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(tail.len());
            let count: f64 = count.parse().ok()?;
            match &tail[..end] {
                "d" | "day" | "days" if days == 0.0 => days = count,
                "w" | "wk" | "week" | "weeks" if days == 0.0 => days = 7.0 * count,
                "m" | "mo" | "month" | "months" if months % 12.0 == 0.0 => months += count,
                "y" | "yr" | "yrs" | "year" | "years" if months == 0.0 => months = 12.0 * count,
                _ => return None,
            }
            // A space would make it the next entry of a list.
            rest = &tail[end..];
            if rest.is_empty() {
                break;
            }
        }
        let whole = |count: f64| (count.fract() == 0.0 && count < 1e6).then_some(count as i32);
        Some(Self { months: whole(months)?, days: whole(days)? })
    }

    /// Reads a tenor, or a frequency such as `quarterly`.
    pub fn parse_step(text: &str) -> Option<Self> {
        Self::parse(match crate::words::letters(text).as_str() {
            "daily" => "1D",
            "weekly" => "1W",
            "monthly" => "1M",
            "quarterly" => "3M",
            "semiannual" | "semiannually" => "6M",
            "annual" | "annually" | "yearly" => "1Y",
            _ => text,
        })
    }

    /// Passes a tenor that can serve as a step.
    pub fn positive(self) -> Result<Self, Problem> {
        if self.months > 0 || self.days > 0 {
            return Ok(self);
        }
        Err(Problem::new("a step must be longer than zero"))
    }

    /// `count` of these in years, where there is no calendar.
    pub fn years(self, count: i32) -> f64 {
        let count = f64::from(count);
        count * f64::from(self.months) / 12.0 + count * f64::from(self.days) / DAYS_A_YEAR
    }

    /// `count` of these after `date`. A day that the month lacks becomes the month's last.
    pub fn after(self, date: Date, count: i32) -> Option<Date> {
        let [months, days] = [self.months, self.days].map(|n| i64::from(n) * i64::from(count));
        date.checked_add(Span::new().try_months(months).ok()?.try_days(days).ok()?).ok()
    }
}

impl fmt::Display for Tenor {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.months {
            0 => {}
            months if months % 12 == 0 => write!(formatter, "{}Y", months / 12)?,
            months => write!(formatter, "{months}M")?,
        }
        match self.days {
            0 if self.months != 0 => Ok(()),
            days if days % 7 == 0 => write!(formatter, "{}W", days / 7),
            days => write!(formatter, "{days}D"),
        }
    }
}

/// A time in the form in which it was given.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum When {
    Years(f64),
    Date(Date),
    Tenor(Tenor),
}

/// A number of years is finite wherever one is read, so equality is reflexive.
impl Eq for When {}

impl Hash for When {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            // Adding zero turns -0 into 0, which it equals.
            Self::Years(years) => (years + 0.0).to_bits().hash(state),
            Self::Date(date) => date.hash(state),
            Self::Tenor(tenor) => tenor.hash(state),
        }
    }
}

impl fmt::Display for When {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Years(years) if years.abs() >= 1e9 => write!(formatter, "{years:e}"),
            Self::Years(years) => years.fmt(formatter),
            Self::Date(date) => date.fmt(formatter),
            Self::Tenor(tenor) => tenor.fmt(formatter),
        }
    }
}

impl When {
    pub fn to_value(self) -> Value {
        match self {
            Self::Years(years) => years.into(),
            Self::Date(date) => Value::date(date),
            Self::Tenor(tenor) => tenor.to_string().into(),
        }
    }
}

/// Turns dates and tenors into years from today, by Actual/365 Fixed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Timeline {
    today: Option<Date>,
}

impl Timeline {
    pub fn new(today: Option<Date>) -> Self {
        Self { today }
    }

    pub fn today(self) -> Option<Date> {
        self.today
    }

    /// The day that `when` names. A number of years names none.
    pub fn date(self, when: When) -> Option<Date> {
        match when {
            When::Years(_) => None,
            When::Date(date) => Some(date),
            When::Tenor(tenor) => tenor.after(self.today?, 1),
        }
    }

    /// Years from today to `date`: negative for a day that is past.
    pub fn years_to(self, date: Date) -> Option<f64> {
        Some((date.duration_since(self.today?).as_hours() / 24) as f64 / DAYS_A_YEAR)
    }

    /// Years from today, within the limit on either side.
    pub fn years(self, when: When) -> Result<f64, Problem> {
        let years = match (when, self.today) {
            (When::Years(years), _) => years,
            (When::Tenor(tenor), None) => tenor.years(1),
            (When::Date(date), None) => {
                return Err(Problem::new(format!(
                    "{date} is a date, but there is no valuation date"
                ))
                .with_fix("set `valuation_date`, or give the time in years"));
            }
            _ => self.date(when).and_then(|date| self.years_to(date)).unwrap_or(f64::INFINITY),
        };
        if years.abs() <= MAX_YEARS {
            return Ok(if years.abs() <= TIME_TOLERANCE { 0.0 } else { years });
        }
        let problem = Problem::new(format!("{when} is not within {MAX_YEARS} years of today"));
        Err(match when {
            When::Years(_) => problem.with_fix(
                "a bare number counts years: write days as `30D` and dates as 2027-03-19",
            ),
            _ => problem,
        })
    }

    /// Years from today to a time that must not be past.
    pub fn years_ahead(self, when: When) -> Result<f64, Problem> {
        match self.years(when)? {
            years if years < 0.0 => Err(Problem::new(format!("{when} is in the past"))),
            years => Ok(years),
        }
    }

    /// The day nearest to `time` years from today.
    pub fn date_of(self, time: f64) -> Option<Date> {
        Tenor::DAY.after(self.today?, (time * DAYS_A_YEAR).round() as i32)
    }
}
