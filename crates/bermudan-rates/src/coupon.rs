//! One coupon: fixed, or floating on a term or overnight rate.

use bermudan_core::limits::{MAX_AMOUNT, MAX_RATE, MAX_YEARS};
use bermudan_core::{Error, Result, TIME_TOLERANCE, check};
use bermudan_market::RateCurve;

use crate::AccrualPeriod;
use crate::periods::check_time;

const MAX_GEARING: f64 = 1000.0;

/// A payment of notional × accrual × rate. It is checked when it joins a [`SwapLeg`](crate::SwapLeg).
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Coupon {
    /// When it accrues and is paid.
    pub period: AccrualPeriod,
    /// Never negative: the leg says who pays.
    pub notional: f64,
    /// What sets the rate.
    pub rate: CouponRate,
}

/// What sets a coupon's rate.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum CouponRate {
    /// The contract, which gives this rate.
    Fixed(f64),
    /// The leg's index.
    Floating(Floating),
}

/// A rate of gearing × the index's fixing + spread.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Floating {
    /// How the index is observed.
    pub fixing: Fixing,
    /// The multiple of the index.
    pub gearing: f64,
    /// Added after any compounding.
    pub spread: f64,
}

/// How an index is observed. G is the growth P(start) / P(end) of its curve over the [`Forecast`].
///
/// A rate that is paid later or earlier than its forecast ends gets no timing adjustment.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Fixing {
    /// Wholly fixed already, at this rate.
    Known(f64),
    /// A rate such as EURIBOR: (G − 1) / accrual.
    #[non_exhaustive]
    Term {
        /// When it is fixed: today or later, and not after its forecast starts.
        time: f64,
        /// The period that it is for.
        forecast: Forecast,
    },
    /// An overnight rate compounded in arrears: (`known_growth` × G − 1) / accrual.
    #[non_exhaustive]
    Compounded {
        /// The days that are not yet fixed.
        forecast: Forecast,
        /// The product of 1 + rate × day's accrual over the days that are: 1 if there are none.
        known_growth: f64,
    },
    /// The mean of an overnight rate: (`known_interest` + ln G) / accrual.
    #[non_exhaustive]
    Averaged {
        /// The days that are not yet fixed.
        forecast: Forecast,
        /// The sum of rate × day's accrual over the days that are.
        known_interest: f64,
    },
}

/// The time over which an index's curve is read. A lookback moves it before the accrual period.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Forecast {
    /// Years from today, and not negative.
    pub start: f64,
    /// Years from today.
    pub end: f64,
    /// The fraction of a year of the whole observed period, with any days that are fixed already.
    pub accrual: f64,
}

impl Forecast {
    /// From `start` to `end`, of a period that accrues this fraction of a year in all.
    pub fn new(start: f64, end: f64, accrual: f64) -> Self {
        Self { start, end, accrual }
    }
}

impl Coupon {
    /// A coupon at a fixed `rate`, of any sign.
    pub fn fixed(period: AccrualPeriod, notional: f64, rate: f64) -> Self {
        Self { period, notional, rate: CouponRate::Fixed(rate) }
    }

    /// A coupon that pays its index flat.
    pub fn floating(period: AccrualPeriod, notional: f64, fixing: Fixing) -> Self {
        let floating = Floating { fixing, gearing: 1.0, spread: 0.0 };
        Self { period, notional, rate: CouponRate::Floating(floating) }
    }

    /// Sets the spread of a floating coupon. A fixed one is unchanged.
    #[must_use]
    pub fn with_spread(mut self, spread: f64) -> Self {
        if let CouponRate::Floating(floating) = &mut self.rate {
            floating.spread = spread;
        }
        self
    }

    /// Sets the gearing of a floating coupon. A fixed one is unchanged.
    #[must_use]
    pub fn with_gearing(mut self, gearing: f64) -> Self {
        if let CouponRate::Floating(floating) = &mut self.rate {
            floating.gearing = gearing;
        }
        self
    }

    /// The rate that `index` forecasts today, with any gearing and spread.
    pub(crate) fn forward_rate(&self, index: &RateCurve) -> Result<f64> {
        match self.rate {
            CouponRate::Fixed(rate) => Ok(rate),
            CouponRate::Floating(Floating { fixing, gearing, spread }) => {
                Ok(gearing * fixing.forward_rate(index)? + spread)
            }
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        self.period.check()?;
        check::between("notional", self.notional, 0.0, MAX_AMOUNT)?;
        match self.rate {
            CouponRate::Fixed(rate) => check_rate("fixed rate", rate),
            CouponRate::Floating(Floating { fixing, gearing, spread }) => {
                check::between("gearing", gearing, -MAX_GEARING, MAX_GEARING)?;
                check_rate("spread", spread)?;
                // A coupon that has been paid is never valued, and needs no fixing.
                if is_unpaid(self.period.payment) { fixing.check() } else { Ok(()) }
            }
        }
    }
}

impl Fixing {
    /// A term rate that is fixed at the start of `period`, and is for that period.
    pub fn term(period: AccrualPeriod) -> Self {
        let AccrualPeriod { start, end, accrual, .. } = period;
        Self::Term { time: start, forecast: Forecast { start, end, accrual } }
    }

    /// A [term rate](Self::Term) that is fixed at `time`.
    pub fn term_at(time: f64, forecast: Forecast) -> Self {
        Self::Term { time, forecast }
    }

    /// An overnight rate that is [compounded](Self::Compounded).
    pub fn compounded(forecast: Forecast, known_growth: f64) -> Self {
        Self::Compounded { forecast, known_growth }
    }

    /// An overnight rate that is [averaged](Self::Averaged).
    pub fn averaged(forecast: Forecast, known_interest: f64) -> Self {
        Self::Averaged { forecast, known_interest }
    }

    /// The part of the period that is not yet fixed, if there is one.
    pub fn forecast(&self) -> Option<Forecast> {
        match *self {
            Self::Known(_) => None,
            Self::Term { forecast, .. }
            | Self::Compounded { forecast, .. }
            | Self::Averaged { forecast, .. } => Some(forecast),
        }
    }

    pub(crate) fn forward_rate(&self, index: &RateCurve) -> Result<f64> {
        Ok(match *self {
            Self::Known(rate) => rate,
            Self::Term { forecast, .. } => forecast.ln_growth(index)?.exp_m1() / forecast.accrual,
            Self::Compounded { forecast, known_growth } => {
                (known_growth.ln() + forecast.ln_growth(index)?).exp_m1() / forecast.accrual
            }
            Self::Averaged { forecast, known_interest } => {
                (known_interest + forecast.ln_growth(index)?) / forecast.accrual
            }
        })
    }

    fn check(&self) -> Result<()> {
        match *self {
            Self::Known(rate) => check_rate("fixing", rate),
            Self::Term { time, forecast } => {
                if check_time("fixing time", time)? < -TIME_TOLERANCE {
                    return Err(missing_fixing(time));
                }
                forecast.check()?;
                let latest = forecast.start + TIME_TOLERANCE;
                check::between("fixing time", time, -TIME_TOLERANCE, latest).map(drop)
            }
            Self::Compounded { forecast, known_growth } => {
                check::between("known growth", known_growth, 1e-6, 1e6)?;
                forecast.check()
            }
            Self::Averaged { forecast, known_interest } => {
                check::between("known interest", known_interest, -1e3, 1e3)?;
                forecast.check()
            }
        }
    }
}

impl Forecast {
    pub(crate) fn ln_growth(&self, index: &RateCurve) -> Result<f64> {
        Ok(index.integral(self.end.max(0.0))? - index.integral(self.start.max(0.0))?)
    }

    fn check(&self) -> Result<()> {
        if check_time("start of a forecast", self.start)? < -TIME_TOLERANCE {
            return Err(missing_fixing(self.start));
        }
        check::between("end of a forecast", self.end, self.start, MAX_YEARS)?;
        check::between("accrual of a forecast", self.accrual, TIME_TOLERANCE, 3.0 * MAX_YEARS)?;
        Ok(())
    }
}

/// A payment counts in the value on its own date, and not afterwards.
pub(crate) fn is_unpaid(payment: f64) -> bool {
    payment >= -TIME_TOLERANCE
}

fn check_rate(name: &str, rate: f64) -> Result<()> {
    check::between(name, rate, -MAX_RATE, MAX_RATE).map(drop)
}

fn missing_fixing(time: f64) -> Error {
    Error::invalid("fixing", format_args!("the rate fixed {} years ago must be given", -time))
}
