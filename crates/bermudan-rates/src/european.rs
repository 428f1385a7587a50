//! European swaptions in closed form.
//!
//! At expiry the swap is a sum of exponentials of one normal variable u. Each integrates in closed form
//! over the intervals where the sum is positive. With one root this is Jamshidian's formula. Stepped
//! notionals and two curves can give more, so none is assumed.

use bermudan_analytics::internal::positive_parts;
use bermudan_core::{Error, Result, check};
use bermudan_market::HullWhite;
use bermudan_math::{Exponential, ExponentialSum};

use crate::Swaption;
use crate::bachelier::{density, implied_deviation};
use crate::bonds::{Bond, Bonds, in_deviations};

/// Roots are sought this many standard deviations beyond the mean of every term. The normal tail there
/// is 2e-33, so that a far strike still has an implied vol.
const REACH: f64 = 12.0;
/// The largest standard deviation of the logarithm of a bond: beyond it, terms overflow.
const MAX_BOND_DEVIATION: f64 = 15.0;

impl Swaption {
    /// The price of the European that can be exercised on `date` alone.
    ///
    /// # Errors
    ///
    /// If there is no such date, or the logarithm of a bond has a standard deviation above 15 by then.
    pub fn european_price(&self, date: usize, model: &HullWhite) -> Result<f64> {
        let (notice, bonds) = (self.exercise(date)?.notice, Bonds::of(self, model)?);
        let european = European::new(bonds.entered(date).to_vec());
        Ok(european.time_value(model.zeta(notice)?.sqrt())?[0] + european.forward.max(0.0))
    }

    /// The normal (Bachelier) vol of that European, per square root of a year.
    ///
    /// # Errors
    ///
    /// As [`european_price`](Self::european_price), and if the date is today or enters no fixed coupon.
    pub fn normal_vol(&self, date: usize, model: &HullWhite) -> Result<f64> {
        let notice = self.exercise(date)?.notice;
        let annuity = Bonds::annuity(self, model)?.value(date).abs();
        if notice == 0.0 || annuity == 0.0 {
            let reason = "has no normal vol if it is today, or enters no fixed coupon";
            return Err(Error::invalid("exercise date", reason));
        }
        let european = European::new(Bonds::of(self, model)?.entered(date).to_vec());
        european.normal_vol(model.zeta(notice)?.sqrt(), notice, annuity)
    }
}

/// The right to enter some bonds on one date.
pub(crate) struct European {
    bonds: Vec<Bond>,
    /// The bonds' value today.
    pub(crate) forward: f64,
    /// The middle of their loading gaps, and half their range. Any numeraire gives the same price, and this
    /// one keeps the exponents small.
    middle: f64,
    half_range: f64,
}

impl European {
    pub(crate) fn new(bonds: Vec<Bond>) -> Self {
        let loading_gaps = || bonds.iter().map(|bond| bond.loading_gap);
        let low = loading_gaps().reduce(f64::min).unwrap_or(0.0);
        let high = loading_gaps().reduce(f64::max).unwrap_or(0.0);
        let forward = bonds.iter().map(|bond| bond.value).sum();
        Self { bonds, forward, middle: low.midpoint(high), half_range: 0.5 * (high - low) }
    }

    /// The largest √ζ that [`time_value`](Self::time_value) takes.
    pub(crate) fn max_deviation(&self) -> f64 {
        0.5 * MAX_BOND_DEVIATION / self.half_range
    }

    /// The standard deviation of the bonds' value per 1.0 of √ζ, to first order.
    pub(crate) fn sensitivity(&self) -> f64 {
        self.bonds
            .iter()
            .map(|bond| bond.value * (bond.loading_gap - self.middle))
            .sum::<f64>()
            .abs()
    }

    /// The price less the intrinsic value when √ζ is `deviation`, and its derivative in that.
    ///
    /// This is the price of the option on the side that is out of the money: Σ weight × (Φ(b − rate) −
    /// Φ(a − rate)) over the intervals (a, b) where it is exercised.
    pub(crate) fn time_value(&self, deviation: f64) -> Result<[f64; 2]> {
        check_bond_deviation(2.0 * self.half_range * deviation, MAX_BOND_DEVIATION)?;
        if deviation * self.half_range == 0.0 {
            return Ok([0.0; 2]);
        }
        let sign = if self.forward > 0.0 { -1.0 } else { 1.0 };
        let swap = in_deviations(&self.bonds, self.middle, deviation);
        let reach = REACH + self.half_range * deviation;
        let parts = positive_parts(-reach, reach, 16, |points, values| {
            values.iter_mut().zip(points).for_each(|(value, &u)| *value = sign * swap.value(u));
            Ok(())
        })?;
        let (mut value, mut slope) = (0.0, 0.0);
        for (from, to) in parts {
            // Upper tails are mirrored into lower ones, which keep their digits.
            let mirror = if from + to > 0.0 { -1.0 } else { 1.0 };
            for (end, direction) in [(from, -sign), (to, sign)] {
                if end.abs() < reach {
                    value += direction * mirror * tail(&swap, end, mirror)?;
                    slope -= direction * swap.derivatives(end)[1] * density(end) / deviation;
                } else if end * mirror > 0.0 {
                    value += sign * self.forward;
                }
            }
        }
        Ok([check::finite("a European's price", value)?.max(0.0), slope])
    }

    /// The Bachelier vol when √ζ is `deviation`, for an `annuity` above zero.
    pub(crate) fn normal_vol(&self, deviation: f64, expiry: f64, annuity: f64) -> Result<f64> {
        let time_value = self.time_value(deviation)?[0] / annuity;
        check::finite(
            "a normal vol",
            implied_deviation(self.forward / annuity, time_value) / expiry.sqrt(),
        )
    }
}

/// The integral of `swap` against the normal density below `end`, or with a `mirror` of −1 above it.
fn tail(swap: &ExponentialSum, end: f64, mirror: f64) -> Result<f64> {
    let mut shares: Vec<f64> = swap.terms().map(|term| mirror * (end - term.rate)).collect();
    bermudan_math::normal_cdf(&mut shares).map_err(Error::numerical)?;
    Ok(swap.terms().zip(shares).map(|(Exponential { weight, .. }, share)| weight * share).sum())
}

/// Passes the standard deviation of the logarithm of a swap's longest bond.
pub(crate) fn check_bond_deviation(deviation: f64, limit: f64) -> Result<()> {
    if deviation <= limit * (1.0 + 1e-12) {
        return Ok(());
    }
    Err(Error::invalid(
        "Hull-White vol",
        format_args!(
            "gives the logarithm of the swap's last bond a standard deviation of {deviation:.1}, and \
             the limit is {limit}; check the vol and the mean reversion"
        ),
    ))
}
