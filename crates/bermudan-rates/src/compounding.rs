//! Interest on interest, for coupons that are paid together.

use bermudan_core::{Error, Result, TIME_TOLERANCE, check};

use crate::{Coupon, CouponRate};

/// How consecutive coupons with one payment time earn interest on each other.
///
/// Below, a coupon has the notional N and the accrual τ. It pays the index L, after any gearing, and the
/// spread s. E is what those before it have earned. A fixed rate counts as L.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Compounding {
    /// N τ (L + s): they do not.
    Simple,
    /// (N + E) τ (L + s): ISDA's Compounding.
    Straight,
    /// N τ (L + s) + E τ L: ISDA's Flat Compounding.
    Flat,
    /// (N + E) τ L + N τ s, where the spread is no part of E.
    SpreadExclusive,
    /// (N + E) ((1 + L / m)^(m τ) − 1), for a fixed rate that is quoted with compounding m times a year.
    Exponential {
        /// m.
        per_year: f64,
    },
}

/// What one coupon adds to its payment.
#[derive(Clone, Copy)]
pub(crate) struct Interest {
    pub(crate) amount: f64,
    /// The part of the amount on which later coupons earn.
    pub(crate) compounded: f64,
}

impl Compounding {
    /// Of `coupon`, when its index is fixed at `index_rate` and the earlier ones have `earned` so much.
    #[inline]
    pub(crate) fn interest(self, coupon: &Coupon, index_rate: f64, earned: f64) -> Interest {
        let (rate, spread) = match coupon.rate {
            CouponRate::Floating(floating) => (floating.gearing * index_rate, floating.spread),
            CouponRate::Fixed(rate) | CouponRate::Fra { strike: rate, .. } => (rate, 0.0),
        };
        let (notional, accrual) = (coupon.notional, coupon.period.accrual);
        let of_spread = notional * accrual * spread;
        let amount = match self {
            Self::Simple => notional * accrual * rate + of_spread,
            Self::Straight => (notional + earned) * accrual * (rate + spread),
            Self::Flat | Self::SpreadExclusive => (notional + earned) * accrual * rate + of_spread,
            Self::Exponential { per_year } => {
                (notional + earned) * (per_year * accrual * (rate / per_year).ln_1p()).exp_m1()
            }
        };
        let compounded = match self {
            Self::Simple => 0.0,
            Self::SpreadExclusive => amount - of_spread,
            Self::Straight | Self::Flat | Self::Exponential { .. } => amount,
        };
        Interest { amount, compounded }
    }

    pub(crate) fn check(self, coupons: &[Coupon]) -> Result<()> {
        let takes = |coupon: &Coupon| match (self, coupon.rate) {
            (Self::Simple, _) | (_, CouponRate::Fixed(_)) => true,
            (Self::Exponential { .. }, _) | (_, CouponRate::Fra { .. }) => false,
            (_, CouponRate::Floating(floating)) => !floating.fixing.is_overnight(),
        };
        if let Self::Exponential { per_year } = self {
            check::between("times compounded a year", per_year, 0.01, 366.0)?;
        }
        if coupons.iter().all(takes) {
            return Ok(());
        }
        let reason = "is for fixed rates, and unless it is exponential for term rates";
        Err(Error::invalid("compounding", reason))
    }
}

pub(crate) fn are_paid_together(one: &Coupon, other: &Coupon) -> bool {
    (one.period.payment - other.period.payment).abs() <= TIME_TOLERANCE
}
