use std::fmt;
use std::str::FromStr;

use jiff::civil::Date;

use crate::names::folded;
use crate::{Error, Result};

/// How a period becomes a fraction of a year. The sections are those of the 2006 ISDA Definitions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DayCount {
    /// `ACT/360`: days over 360. Section 4.16(e).
    Actual360,
    /// `ACT/365`, or Actual/365 Fixed: days over 365. Section 4.16(d).
    Actual365,
    /// `ACT/ACT` (ISDA): the days in each calendar year over that year's length. Section 4.16(b).
    ActualActual,
    /// `30/360`, the bond basis: a 31st is the 30th at the start, and at the end too if the start
    /// is the 30th or 31st. Section 4.16(f).
    Thirty360,
    /// `30E/360`, the Eurobond basis: any 31st is the 30th. Section 4.16(g).
    ThirtyE360,
    /// `30U/360`, or 30/360 US: the bond basis, but the last day of February is the 30th at the
    /// start, and at the end too if the start is one.
    ThirtyU360,
    /// `30/360 German`: the last day of any month is the 30th. This is section 4.16(h) without its
    /// exception for a swap that ends in February.
    Thirty360German,
    /// `Simple`, which serves examples: a whole number of months is as many twelfths, even at the end
    /// of February, and any other period is on the bond basis.
    Simple,
}

impl DayCount {
    /// The fraction of a year from `start` to `end`. It is negative if `end` comes first.
    pub fn year_fraction(self, start: Date, end: Date) -> f64 {
        if end < start {
            return -self.year_fraction(end, start);
        }
        let days = (end.duration_since(start).as_hours() / 24) as f64;
        match self {
            Self::Actual360 => days / 360.0,
            Self::Actual365 => days / 365.0,
            Self::ActualActual if start.year() == end.year() => {
                days / f64::from(start.days_in_year())
            }
            Self::ActualActual => {
                let elapsed =
                    |day: Date| f64::from(day.day_of_year() - 1) / f64::from(day.days_in_year());
                f64::from(end.year() - start.year()) + (elapsed(end) - elapsed(start))
            }
            Self::Simple => {
                let is_cut_short =
                    |day: Date, other: Date| day == day.last_of_month() && day.day() < other.day();
                if start.day() != end.day()
                    && !is_cut_short(start, end)
                    && !is_cut_short(end, start)
                {
                    return Self::Thirty360.year_fraction(start, end);
                }
                f64::from(end.year() - start.year()) + f64::from(end.month() - start.month()) / 12.0
            }
            Self::Thirty360 | Self::ThirtyE360 | Self::ThirtyU360 | Self::Thirty360German => {
                f64::from(self.days_in_months_of_thirty(start, end)) / 360.0
            }
        }
    }

    fn days_in_months_of_thirty(self, start: Date, end: Date) -> i32 {
        let ends_february = |day: Date| day.month() == 2 && day == day.last_of_month();
        let (mut start_day, mut end_day) = (start.day().min(30), end.day());
        if self == Self::ThirtyU360 && ends_february(start) {
            start_day = 30;
            if ends_february(end) {
                end_day = 30;
            }
        }
        if self == Self::Thirty360German {
            let day_of = |day: Date| if day == day.last_of_month() { 30 } else { day.day() };
            (start_day, end_day) = (day_of(start), day_of(end));
        }
        if self == Self::ThirtyE360 || start_day == 30 {
            end_day = end_day.min(30);
        }
        let years = i32::from(end.year() - start.year());
        360 * years + 30 * i32::from(end.month() - start.month()) + i32::from(end_day - start_day)
    }
}

impl FromStr for DayCount {
    type Err = Error;

    /// Reads a name such as `ACT/360`, `Actual/365 (Fixed)`, `A365F` or `30/360`.
    fn from_str(text: &str) -> Result<Self> {
        Ok(match folded(text).replace("actual", "act").as_str() {
            "act360" | "a360" => Self::Actual360,
            "act365" | "a365" | "act365f" | "a365f" | "act365fixed" => Self::Actual365,
            "actact" | "actactisda" => Self::ActualActual,
            "30360" | "30360bondbasis" | "bondbasis" | "30360isda" => Self::Thirty360,
            "30e360" | "30e360eurobondbasis" | "eurobondbasis" => Self::ThirtyE360,
            "30u360" | "30360us" | "30us360" => Self::ThirtyU360,
            "30360german" => Self::Thirty360German,
            "simple" => Self::Simple,
            _ => {
                let expected =
                    "ACT/360, ACT/365, ACT/ACT, 30/360, 30E/360, 30U/360 or 30/360 German";
                return Err(Error::unknown("day count", text, expected));
            }
        })
    }
}

impl fmt::Display for DayCount {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Actual360 => "ACT/360",
            Self::Actual365 => "ACT/365",
            Self::ActualActual => "ACT/ACT",
            Self::Thirty360 => "30/360",
            Self::ThirtyE360 => "30E/360",
            Self::ThirtyU360 => "30U/360",
            Self::Thirty360German => "30/360 German",
            Self::Simple => "Simple",
        })
    }
}
