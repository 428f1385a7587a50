//! The one-factor Hull-White model of a currency's interest rates.

use std::sync::Arc;

use bermudan_core::limits::{MAX_DATES, MAX_SHORT_RATE_VOL};
use bermudan_core::{Error, Result, TIME_TOLERANCE, check};

use crate::RateCurve;

/// With these, e^(2at) is finite over 100 years.
const MEAN_REVERSIONS: [f64; 2] = [-0.5, 3.0];

/// A Gaussian short rate that reverts to its mean, and fits today's discount curve exactly.
///
/// The *state* is x(t) = r(t) − f(0, t), the short rate less today's forward rate for that time. It
/// is zero today. With mean reversion a and vol σ(t):
///
/// | Function | Formula |
/// |---|---|
/// | [`loading`](Self::loading) | H(t) = (1 − e^(−at)) / a, which is t at a = 0 |
/// | [`zeta`](Self::zeta) | ζ(t) = ∫ σ(u)² e^(2au) du |
/// | [`state_variance`](Self::state_variance) | y(t) = e^(−2at) ζ(t) |
/// | [`bond`](Self::bond) | P(t, T) = P(0, T) / P(0, t) × exp(−Bx − B² y(t) / 2), with B = H(T − t) |
///
/// H and ζ are those of the linear Gauss-Markov form, whose state is z = e^(at) x − H(t) ζ(t).
/// Cloning is cheap.
///
/// ```
/// use bermudan_market::{HullWhite, RateCurve};
///
/// let model = HullWhite::new(RateCurve::flat(0.03)?, 0.03, 0.01)?;
/// assert!(model.bond(5.0, 10.0, 0.01)? < model.bond(5.0, 10.0, 0.0)?);
/// # Ok::<(), bermudan_market::Error>(())
/// ```
///
/// # Errors
///
/// Every function of time fails on a time outside 0 to 100 years.
#[derive(Clone, Debug, PartialEq)]
pub struct HullWhite {
    rates: RateCurve,
    mean_reversion: f64,
    vols: Arc<[(f64, f64)]>,
    /// ζ at the start of each step.
    variances: Arc<[f64]>,
}

impl HullWhite {
    /// One vol of the short rate at all times: 0.01 is 100 basis points in a year.
    ///
    /// # Errors
    ///
    /// If the mean reversion is outside −0.5 to 3, or the vol outside 0 to 0.2.
    pub fn new(rates: RateCurve, mean_reversion: f64, vol: f64) -> Result<Self> {
        Self::stepped(rates, mean_reversion, [(1.0, vol)])
    }

    /// From (time in years, the vol up to that time), in any order. The last vol continues.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new), and if there is no step or a time is repeated or not after today.
    pub fn stepped(
        rates: RateCurve,
        mean_reversion: f64,
        vols: impl IntoIterator<Item = (f64, f64)>,
    ) -> Result<Self> {
        check::between("mean reversion", mean_reversion, MEAN_REVERSIONS[0], MEAN_REVERSIONS[1])?;
        let mut vols: Vec<_> = vols.into_iter().take(MAX_DATES + 1).collect();
        check::count("steps of the Hull-White vol", vols.len(), 1, MAX_DATES)?;
        vols.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut variances = Vec::with_capacity(vols.len());
        let (mut start, mut variance) = (0.0, 0.0);
        for &(time, vol) in &vols {
            check::between("Hull-White vol", vol, 0.0, MAX_SHORT_RATE_VOL)?;
            if check::time("time of the Hull-White vol", time)? <= start + TIME_TOLERANCE {
                let reason =
                    format_args!("each time must be after today and given once, not {time}");
                return Err(Error::invalid("Hull-White vol", reason));
            }
            variances.push(variance);
            variance += vol * vol * exponential_integral(2.0 * mean_reversion, start, time);
            start = time;
        }
        Ok(Self { rates, mean_reversion, vols: vols.into(), variances: variances.into() })
    }

    /// Sets the discount curve.
    #[must_use]
    pub fn with_rates(self, rates: RateCurve) -> Self {
        Self { rates, ..self }
    }

    /// Today's discount curve.
    pub fn rates(&self) -> &RateCurve {
        &self.rates
    }

    /// The mean reversion, per year.
    pub fn mean_reversion(&self) -> f64 {
        self.mean_reversion
    }

    /// The steps as (time, the vol up to that time), rising in time. A flat vol has one.
    pub fn vols(&self) -> &[(f64, f64)] {
        &self.vols
    }

    /// The short rate's vol just after `time`.
    pub fn vol(&self, time: f64) -> Result<f64> {
        Ok(self.vol_at(check::time("time", time)?))
    }

    /// H(`time`): the fall in the logarithm of a bond with that long to run, per 1.0 of the state.
    pub fn loading(&self, time: f64) -> Result<f64> {
        self.loading_between(0.0, time)
    }

    /// H(`to`) − H(`from`), without the digits that subtracting them would lose.
    #[doc(hidden)]
    pub fn loading_between(&self, from: f64, to: f64) -> Result<f64> {
        let (from, to) = (check::time("time", from)?, check::time("time", to)?);
        Ok(exponential_integral(-self.mean_reversion, from, to))
    }

    /// ζ(`time`), which never falls. A European swaption depends on the vol through this alone.
    pub fn zeta(&self, time: f64) -> Result<f64> {
        Ok(self.variance_at(check::time("time", time)?))
    }

    /// The variance of the short rate at `time`.
    pub fn state_variance(&self, time: f64) -> Result<f64> {
        Ok(self.state_variance_at(check::time("time", time)?))
    }

    /// The value at `time`, in this `state`, of 1 paid at `maturity`.
    ///
    /// # Errors
    ///
    /// Also if the maturity is before the time, or the value is not finite.
    pub fn bond(&self, time: f64, maturity: f64, state: f64) -> Result<f64> {
        check::between("time", time, 0.0, check::time("maturity", maturity)?)?;
        let loading = self.loading(maturity - time)?;
        let convexity = 0.5 * loading * loading * self.state_variance(time)?;
        let exponent = -self.rates.between(time, maturity) - loading * state - convexity;
        check::finite("a bond's value", exponent.exp())
    }

    /// The short rate just after `time`, in this `state`.
    pub fn short_rate(&self, time: f64, state: f64) -> Result<f64> {
        check::finite("the short rate", self.rates.forward(time)? + state)
    }

    pub(crate) fn vol_at(&self, time: f64) -> f64 {
        self.vols[self.step(time)].1
    }

    pub(crate) fn state_variance_at(&self, time: f64) -> f64 {
        self.variance_at(time) * (-2.0 * self.mean_reversion * time).exp()
    }

    fn variance_at(&self, time: f64) -> f64 {
        let step = self.step(time);
        let start = step.checked_sub(1).map_or(0.0, |earlier| self.vols[earlier].0);
        let growth = exponential_integral(2.0 * self.mean_reversion, start, time);
        self.variances[step] + self.vols[step].1.powi(2) * growth
    }

    fn step(&self, time: f64) -> usize {
        self.vols.partition_point(|step| step.0 <= time).min(self.vols.len() - 1)
    }
}

/// The integral of e^(rate × u) over u from `from` to `to`.
fn exponential_integral(rate: f64, from: f64, to: f64) -> f64 {
    let exponent = rate * (to - from);
    let mean = if exponent == 0.0 { 1.0 } else { exponent.exp_m1() / exponent };
    (rate * from).exp() * (to - from) * mean
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn variance_and_loading_are_their_integrals() {
        let midpoints = || (0..70_000).map(|i| (f64::from(i) + 0.5) * 1e-4);
        for a in [-0.05, 0.0, 1e-300, 0.3] {
            let steps = [(5.0, 0.009), (2.0, 0.012), (6.0, 0.007)];
            let model = HullWhite::stepped(RateCurve::flat(0.03).unwrap(), a, steps).unwrap();
            let squared = |u: f64| model.vol(u).unwrap().powi(2) * (2.0 * a * u).exp() * 1e-4;
            let variance: f64 = midpoints().map(squared).sum();
            assert_relative_eq!(model.zeta(7.0).unwrap(), variance, max_relative = 1e-8);
            let loading: f64 = midpoints().map(|u| (-a * u).exp() * 1e-4).sum();
            assert_relative_eq!(model.loading(7.0).unwrap(), loading, max_relative = 1e-8);
        }
    }
}
