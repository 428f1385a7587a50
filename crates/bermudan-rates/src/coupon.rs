//! One coupon: fixed, or floating on a term or overnight rate.

use bermudan_core::limits::{MAX_AMOUNT, MAX_RATE, MAX_YEARS};
use bermudan_core::{Error, Result, TIME_TOLERANCE, check};
use bermudan_market::{HullWhite, RateCurve};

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
    /// A forward rate agreement's (L − `strike`) / (1 + accrual × L), with L the index's term rate.
    /// That is the difference of the two rates, discounted from the period's end to its start.
    #[non_exhaustive]
    Fra {
        /// How L is observed.
        fixing: Fixing,
        /// The agreed rate.
        strike: f64,
    },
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
/// A rate that is paid later or earlier than its forecast ends gets no timing adjustment, unless it
/// is given one [by name](Self::with_convexity).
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
    /// A term rate that its curve alone does not forecast: (`basis` × e^`convexity` × G − 1) / accrual.
    #[non_exhaustive]
    Adjusted {
        /// When it is fixed: today or later, and not after its forecast starts.
        time: f64,
        /// The period that it is for.
        forecast: Forecast,
        /// Its own growth over G, as for a stub that is interpolated between two other indices.
        basis: f64,
        /// The timing adjustment, which is in the forecast and not in the rate that is fixed.
        convexity: f64,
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

    /// The [settlement of a forward rate agreement](CouponRate::Fra), paid when `period` starts.
    pub fn fra(period: AccrualPeriod, notional: f64, fixing: Fixing, strike: f64) -> Self {
        let rate = CouponRate::Fra { fixing, strike };
        Self { period: period.with_payment(period.start), notional, rate }
    }

    /// How its index is observed, if it has one.
    pub fn fixing(&self) -> Option<Fixing> {
        match self.rate {
            CouponRate::Fixed(_) => None,
            CouponRate::Floating(Floating { fixing, .. }) | CouponRate::Fra { fixing, .. } => {
                Some(fixing)
            }
        }
    }

    /// The rate that the contract gives, if it gives one.
    pub fn fixed_rate(&self) -> Option<f64> {
        match self.rate {
            CouponRate::Fixed(rate) | CouponRate::Fra { strike: rate, .. } => Some(rate),
            CouponRate::Floating(_) => None,
        }
    }

    /// The coupon with its [`fixed_rate`](Self::fixed_rate) changed.
    pub(crate) fn map_fixed_rate(mut self, change: impl Fn(f64) -> f64) -> Self {
        if let CouponRate::Fixed(rate) | CouponRate::Fra { strike: rate, .. } = &mut self.rate {
            *rate = change(*rate);
        }
        self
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
            CouponRate::Fra { fixing, strike } => {
                let rate = fixing.forward_rate(index)?;
                Ok((rate - strike) / (1.0 + self.period.accrual * rate))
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
            CouponRate::Fra { fixing, .. } if fixing.is_overnight() => {
                Err(Error::invalid("fixing", "must be a term rate in a forward rate agreement"))
            }
            CouponRate::Fra { fixing, strike } => {
                check_rate("fixed rate", strike)?;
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

    /// A term rate with the timing adjustment of a payment at `payment`, as one in arrears needs. Any
    /// other rate is unchanged.
    ///
    /// G is lognormal in `model`, and a martingale where the bond to its end is the numeraire. With
    /// the bond to the payment in its place, the mean of G is higher by the factor
    /// exp((H(end) − H(start)) × (H(end) − H(payment)) × ζ(fixing time)).
    ///
    /// # Errors
    ///
    /// If a time is past the limits.
    pub fn with_convexity(self, payment: f64, model: &HullWhite) -> Result<Self> {
        let Some((time, forecast)) = self.term_time().zip(self.forecast()) else { return Ok(self) };
        let fixed = time.max(0.0);
        let to_end = model.bond_loading(fixed, forecast.end.max(0.0))?;
        let length = to_end - model.bond_loading(fixed, forecast.start.max(0.0))?;
        let earliness = to_end - model.bond_loading(fixed, payment.max(0.0))?;
        let convexity = length * earliness * model.state_variance(fixed)?;
        Ok(Self::Adjusted { time, forecast, basis: self.basis(), convexity })
    }

    /// A term rate with the [basis](Self::Adjusted) at which `index` forecasts `rate` for it, before any
    /// timing adjustment. Any other rate is unchanged.
    ///
    /// # Errors
    ///
    /// If a time is past the limits.
    pub fn with_forward_rate(self, rate: f64, index: &RateCurve) -> Result<Self> {
        let Some((time, forecast)) = self.term_time().zip(self.forecast()) else { return Ok(self) };
        let basis = (1.0 + rate * forecast.accrual) / forecast.ln_growth(index)?.exp();
        Ok(Self::Adjusted { time, forecast, basis, convexity: self.convexity() })
    }

    /// When it is fixed, if it is a term rate that is still to be.
    pub fn term_time(&self) -> Option<f64> {
        match *self {
            Self::Term { time, .. } | Self::Adjusted { time, .. } => Some(time),
            Self::Known(_) | Self::Compounded { .. } | Self::Averaged { .. } => None,
        }
    }

    pub(crate) fn is_overnight(&self) -> bool {
        matches!(self, Self::Compounded { .. } | Self::Averaged { .. })
    }

    fn basis(&self) -> f64 {
        if let Self::Adjusted { basis, .. } = *self { basis } else { 1.0 }
    }

    pub(crate) fn convexity(&self) -> f64 {
        if let Self::Adjusted { convexity, .. } = *self { convexity } else { 0.0 }
    }

    /// The part of the period that is not yet fixed, if there is one.
    pub fn forecast(&self) -> Option<Forecast> {
        match *self {
            Self::Known(_) => None,
            Self::Term { forecast, .. }
            | Self::Compounded { forecast, .. }
            | Self::Averaged { forecast, .. }
            | Self::Adjusted { forecast, .. } => Some(forecast),
        }
    }

    /// The rate that `index` forecasts today.
    ///
    /// # Errors
    ///
    /// If a time is past the limits.
    pub fn forward_rate(&self, index: &RateCurve) -> Result<f64> {
        Ok(match *self {
            Self::Known(rate) => rate,
            Self::Term { forecast, .. } => forecast.ln_growth(index)?.exp_m1() / forecast.accrual,
            Self::Compounded { forecast, known_growth } => {
                (known_growth.ln() + forecast.ln_growth(index)?).exp_m1() / forecast.accrual
            }
            Self::Averaged { forecast, known_interest } => {
                (known_interest + forecast.ln_growth(index)?) / forecast.accrual
            }
            Self::Adjusted { forecast, basis, convexity, .. } => {
                (basis.ln() + convexity + forecast.ln_growth(index)?).exp_m1() / forecast.accrual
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
            Self::Adjusted { time, forecast, basis, convexity } => {
                check::between("basis", basis, 1e-6, 1e6)?;
                check::between("convexity", convexity, -10.0, 10.0)?;
                Self::Term { time, forecast }.check()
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
