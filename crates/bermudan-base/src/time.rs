//! Years, dates and tenors, and the timeline that turns them into years.

use std::fmt;
use std::hash::{Hash, Hasher};

use bermudan_core::TIME_TOLERANCE;
use bermudan_core::limits::MAX_YEARS;
use bermudan_dates::{Calendar, Date, Tenor};

use crate::Problem;

/// Actual/365 Fixed.
const DAYS_A_YEAR: f64 = 365.0;

/// Reads a step: a tenor, or a frequency such as `quarterly`. None if the text is neither, and a
/// problem if the step has no length.
pub fn step(text: &str) -> Option<Result<Tenor, Problem>> {
    let tenor = match crate::words::letters(text).as_str() {
        "daily" => Tenor::DAY,
        "weekly" => Tenor::WEEK,
        "monthly" => Tenor::MONTH,
        "quarterly" => Tenor::months(3),
        "semiannual" | "semiannually" => Tenor::months(6),
        "annual" | "annually" | "yearly" => Tenor::months(12),
        _ => text.parse().ok()?,
    };
    Some(if tenor.is_zero() {
        Err(Problem::new("a step must be longer than zero"))
    } else {
        Ok(tenor)
    })
}

/// A time in the form in which it was given.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum When {
    /// Years from today.
    Years(f64),
    /// A calendar day.
    Date(Date),
    /// A length of time from today.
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

impl From<f64> for When {
    fn from(years: f64) -> Self {
        Self::Years(years)
    }
}

impl From<Date> for When {
    fn from(date: Date) -> Self {
        Self::Date(date)
    }
}

impl From<Tenor> for When {
    fn from(tenor: Tenor) -> Self {
        Self::Tenor(tenor)
    }
}

/// Turns dates and tenors into years from today, by Actual/365 Fixed. Its business days are
/// Monday to Friday.
#[derive(Clone, Copy, Debug, Default)]
pub struct Timeline {
    today: Option<Date>,
}

impl Timeline {
    /// A timeline that starts `today`. Without that, no date can be placed on it.
    pub fn new(today: Option<Date>) -> Self {
        Self { today }
    }

    /// The day of time zero.
    pub fn today(self) -> Option<Date> {
        self.today
    }

    /// The day that `when` names. A number of years names none.
    pub fn date(self, when: When) -> Option<Date> {
        match when {
            When::Years(_) => None,
            When::Date(date) => Some(date),
            When::Tenor(tenor) => tenor.after(self.today?, 1, &Calendar::WEEKENDS).ok(),
        }
    }

    /// Years from today to `date`: negative for a day that is past.
    pub fn years_to(self, date: Date) -> Option<f64> {
        Some((date.duration_since(self.today?).as_hours() / 24) as f64 / DAYS_A_YEAR)
    }

    /// Years from today to the day that is `count` steps after `date`.
    pub fn years_to_step(self, date: Date, step: Tenor, count: i32) -> Option<f64> {
        self.years_to(step.after(date, count, &Calendar::WEEKENDS).ok()?)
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
        Tenor::DAY.after(self.today?, (time * DAYS_A_YEAR).round() as i32, &Calendar::NONE).ok()
    }
}
