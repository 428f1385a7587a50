//! The periods over which coupons accrue.

use bermudan_core::limits::{MAX_DATES, MAX_YEARS};
use bermudan_core::{Error, Result, TIME_TOLERANCE, check};

/// One coupon's times, in years from today. Those in the past are negative.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct AccrualPeriod {
    /// When interest starts to accrue.
    pub start: f64,
    /// When it stops.
    pub end: f64,
    /// The fraction of a year that the rate is paid for, by the leg's day count.
    pub accrual: f64,
    /// When the coupon is paid.
    pub payment: f64,
}

impl AccrualPeriod {
    /// A period that accrues for `end - start`, and pays at its end.
    pub fn new(start: f64, end: f64) -> Self {
        Self { start, end, accrual: end - start, payment: end }
    }

    /// Sets the fraction of a year that the rate is paid for.
    #[must_use]
    pub fn with_accrual(self, accrual: f64) -> Self {
        Self { accrual, ..self }
    }

    /// Sets the time at which the coupon is paid.
    #[must_use]
    pub fn with_payment(self, payment: f64) -> Self {
        Self { payment, ..self }
    }

    pub(crate) fn check(&self) -> Result<()> {
        check_time("start of a period", self.start)?;
        check_time("end of a period", self.end)?;
        check_time("payment time", self.payment)?;
        if self.end <= self.start + TIME_TOLERANCE {
            let reason = format_args!("must be after its start, {}, not {}", self.start, self.end);
            return Err(Error::invalid("end of a period", reason));
        }
        check::between("accrual", self.accrual, 0.0, 3.0 * MAX_YEARS).map(drop)
    }
}

/// Passes a time that may be in the past.
pub(crate) fn check_time(name: &str, time: f64) -> Result<f64> {
    check::between(name, time, -MAX_YEARS, MAX_YEARS)
}

/// The periods of one leg: at least one, in the order of their starts.
///
/// # Errors
///
/// The constructors fail on no periods or over 50,000, on a period that does not end after it starts,
/// and on a time more than 100 years from today.
#[derive(Clone, Debug, PartialEq)]
pub struct Periods(Vec<AccrualPeriod>);

impl Periods {
    /// From periods in any order.
    pub fn new(periods: impl IntoIterator<Item = AccrualPeriod>) -> Result<Self> {
        let mut periods: Vec<_> = periods.into_iter().take(MAX_DATES + 1).collect();
        check::count("periods", periods.len(), 1, MAX_DATES)?;
        periods.iter().try_for_each(AccrualPeriod::check)?;
        periods.sort_by(|a, b| a.start.total_cmp(&b.start));
        Ok(Self(periods))
    }

    /// `count` equal periods from `start` to `end`, each paid at its end.
    pub fn evenly(start: f64, end: f64, count: usize) -> Result<Self> {
        check::count("periods", count, 1, MAX_DATES)?;
        let time = |index: usize| {
            if index == count { end } else { start + (end - start) * index as f64 / count as f64 }
        };
        Self::new((0..count).map(|index| AccrualPeriod::new(time(index), time(index + 1))))
    }

    /// The periods.
    pub fn as_slice(&self) -> &[AccrualPeriod] {
        &self.0
    }
}
