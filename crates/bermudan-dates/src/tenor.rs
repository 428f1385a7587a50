use std::fmt;
use std::str::FromStr;

use jiff::Span;
use jiff::civil::Date;

use crate::{Calendar, Error, Result};

/// Counts from this size up are not read as tenors.
const MAX_COUNT: f64 = 1e6;

/// A length of time: months and days on the calendar, or business days.
///
/// ```
/// use bermudan_dates::{Calendar, Tenor, date};
///
/// let tenor: Tenor = "10BD".parse()?;
/// assert_eq!(tenor.after(date(2026, 12, 21), 1, &Calendar::TARGET)?, date(2027, 1, 6));
/// assert_eq!("1y6m".parse(), Ok(Tenor::months(18)));
/// # Ok::<(), bermudan_dates::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Tenor {
    months: u32,
    days: u32,
    /// Zero unless the other two are.
    business_days: u32,
}

impl Tenor {
    /// One calendar day.
    pub const DAY: Self = Self::days(1);
    /// Seven calendar days.
    pub const WEEK: Self = Self::days(7);
    /// One month.
    pub const MONTH: Self = Self::months(1);

    /// So many months. A year is twelve.
    pub const fn months(months: u32) -> Self {
        Self { months, days: 0, business_days: 0 }
    }

    /// So many years of twelve months.
    pub const fn of_years(years: u32) -> Self {
        Self::months(years.saturating_mul(12))
    }

    /// So many calendar days. A week is seven.
    pub const fn days(days: u32) -> Self {
        Self { months: 0, days, business_days: 0 }
    }

    /// So many business days.
    pub const fn business_days(business_days: u32) -> Self {
        Self { months: 0, days: 0, business_days }
    }

    /// Whether it has no length.
    pub fn is_zero(self) -> bool {
        self == Self::days(0)
    }

    /// Its months, if it is a whole number of them and not zero.
    pub fn as_months(self) -> Option<u32> {
        (self.months > 0 && self.days == 0).then_some(self.months)
    }

    /// Its business days, if it counts those.
    pub fn as_business_days(self) -> Option<u32> {
        (self.business_days > 0).then_some(self.business_days)
    }

    /// `count` of these in years, where there are no dates. A year has 12 months or 365 days, and
    /// five business days make a week.
    pub fn years(self, count: i32) -> f64 {
        let count = f64::from(count);
        count * f64::from(self.months) / 12.0
            + count * f64::from(self.days) / 365.0
            + count * f64::from(self.business_days) * 7.0 / 5.0 / 365.0
    }

    /// `count` of these after `date`, or before it if `count` is negative. A day that the month
    /// lacks becomes the month's last. `calendar` only counts business days: it rolls nothing.
    ///
    /// # Errors
    ///
    /// If the result is out of the range of dates.
    pub fn after(self, date: Date, count: i32, calendar: &Calendar) -> Result<Date> {
        let times_count = |units: u32| i64::from(units) * i64::from(count);
        if self.business_days > 0 {
            let days = i32::try_from(times_count(self.business_days));
            return calendar.advance(date, days.map_err(|_| Error::OutOfRange)?);
        }
        Span::new()
            .try_months(times_count(self.months))
            .and_then(|span| span.try_days(times_count(self.days)))
            .and_then(|span| date.checked_add(span))
            .map_err(|_| Error::OutOfRange)
    }

    fn parse(text: &str) -> Option<Self> {
        let whole =
            |count: f64| (count.fract() == 0.0 && count < MAX_COUNT).then_some(count as u32);
        let text = text.to_ascii_lowercase();
        let (mut months, mut days, mut rest) = (0.0, 0.0, text.as_str());
        loop {
            let is_first_part = rest.len() == text.len();
            let (count, tail) =
                rest.split_at(rest.find(|c: char| !c.is_ascii_digit() && c != '.')?);
            let count: f64 = count.parse().ok()?;
            let tail = tail.trim_start();
            if is_first_part && matches!(tail, "bd" | "business day" | "business days") {
                return whole(count).map(Self::business_days);
            }
            let end = tail.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(tail.len());
            match &tail[..end] {
                "d" | "day" | "days" if days == 0.0 => days = count,
                "w" | "wk" | "week" | "weeks" if days == 0.0 => days = 7.0 * count,
                "m" | "mo" | "month" | "months" if months % 12.0 == 0.0 => months += count,
                "y" | "yr" | "yrs" | "year" | "years" if months == 0.0 => months = 12.0 * count,
                _ => return None,
            }
            // Parts have no space between them: `1Y 6M` is a list of two tenors.
            rest = &tail[end..];
            if rest.is_empty() {
                return Some(Self { months: whole(months)?, days: whole(days)?, business_days: 0 });
            }
        }
    }
}

impl FromStr for Tenor {
    type Err = Error;

    /// Reads `3M`, `1y6m`, `1.5Y`, `2 weeks` or `10BD`.
    fn from_str(text: &str) -> Result<Self> {
        Self::parse(text)
            .ok_or_else(|| Error::unknown("tenor", text, "the form 10BD, 2W, 3M or 1Y"))
    }
}

impl fmt::Display for Tenor {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.business_days > 0 {
            return write!(formatter, "{}BD", self.business_days);
        }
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
