//! The one-factor Hull-White model of a currency's interest rates.

use std::sync::Arc;

use bermudan_core::limits::{MAX_DATES, MAX_SHORT_RATE_VOL};
use bermudan_core::{Error, Result, TIME_TOLERANCE, check};

use crate::{MeanReversion, RateCurve};

/// A Gaussian short rate that reverts to its mean, and fits today's discount curve exactly.
///
/// The *state* is x(t) = r(t) − f(0, t), the short rate less today's forward rate for that time. It
/// is zero today. With vol σ(t), mean reversion a(t) and its integral A(t), which is at for a constant:
///
/// | Function | Formula |
/// |---|---|
/// | [`loading`](Self::loading) | H(t) = ∫ e^(−A(u)) du, which is (1 − e^(−at)) / a for a constant |
/// | [`zeta`](Self::zeta) | ζ(t) = ∫ σ(u)² e^(2A(u)) du |
/// | [`state_variance`](Self::state_variance) | y(t) = e^(−2A(t)) ζ(t) |
/// | [`bond_loading`](Self::bond_loading) | B = e^(A(t)) (H(T) − H(t)), which is H(T − t) for a constant |
/// | [`bond`](Self::bond) | P(t, T) = P(0, T) / P(0, t) × exp(−Bx − B² y(t) / 2) |
///
/// H and ζ are those of the linear Gauss-Markov form, whose state is z = e^(A(t)) x − H(t) ζ(t).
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
    reversion: MeanReversion,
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
        Self::from_steps(rates, MeanReversion::constant(mean_reversion)?, vols)
    }

    /// As [`stepped`](Self::stepped), with a mean reversion that may have steps too.
    ///
    /// # Errors
    ///
    /// If `stepped` would refuse the vols.
    pub fn from_steps(
        rates: RateCurve,
        reversion: MeanReversion,
        vols: impl IntoIterator<Item = (f64, f64)>,
    ) -> Result<Self> {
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
            variance += vol * vol * reversion.exponential_integral(2.0, 0.0, start, time);
            start = time;
        }
        Ok(Self { rates, reversion, vols: vols.into(), variances: variances.into() })
    }

    /// Sets the discount curve.
    #[must_use]
    pub fn with_rates(self, rates: RateCurve) -> Self {
        Self { rates, ..self }
    }

    /// The same curve and mean reversion, with other steps of the vol.
    ///
    /// # Errors
    ///
    /// If [`stepped`](Self::stepped) would refuse them.
    pub fn with_vols(&self, vols: impl IntoIterator<Item = (f64, f64)>) -> Result<Self> {
        Self::from_steps(self.rates.clone(), self.reversion.clone(), vols)
    }

    /// Today's discount curve.
    pub fn rates(&self) -> &RateCurve {
        &self.rates
    }

    /// The mean reversion today, per year. [`reversion`](Self::reversion) has any later steps.
    pub fn mean_reversion(&self) -> f64 {
        self.reversion.steps()[0].1
    }

    /// The mean reversion at all times.
    pub fn reversion(&self) -> &MeanReversion {
        &self.reversion
    }

    /// The steps as (time, the vol up to that time), rising in time. A flat vol has one.
    pub fn vols(&self) -> &[(f64, f64)] {
        &self.vols
    }

    /// The short rate's vol just after `time`.
    pub fn vol(&self, time: f64) -> Result<f64> {
        Ok(self.vol_at(check::time("time", time)?))
    }

    /// H(`time`): the fall in the logarithm of a bond with that long to run from today, per 1.0 of the state.
    pub fn loading(&self, time: f64) -> Result<f64> {
        self.loading_between(0.0, time)
    }

    /// H(`to`) − H(`from`), without the digits that subtracting them would lose.
    #[doc(hidden)]
    pub fn loading_between(&self, from: f64, to: f64) -> Result<f64> {
        let (from, to) = (check::time("time", from)?, check::time("time", to)?);
        Ok(self.reversion.exponential_integral(-1.0, 0.0, from, to))
    }

    /// B: the fall in the logarithm of a bond at `time`, per 1.0 of the state. It is zero from the
    /// bond's `maturity` on.
    pub fn bond_loading(&self, time: f64, maturity: f64) -> Result<f64> {
        let (time, maturity) = (check::time("time", time)?, check::time("maturity", maturity)?);
        Ok(self.reversion.bond_loading(time, maturity.max(time)))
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
        let loading = self.bond_loading(time, maturity)?;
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
        self.variance_at(time) * (-2.0 * self.reversion.integral(time)).exp()
    }

    fn variance_at(&self, time: f64) -> f64 {
        let step = self.step(time);
        let start = step.checked_sub(1).map_or(0.0, |earlier| self.vols[earlier].0);
        let growth = self.reversion.exponential_integral(2.0, 0.0, start, time);
        self.variances[step] + self.vols[step].1.powi(2) * growth
    }

    fn step(&self, time: f64) -> usize {
        self.vols.partition_point(|step| step.0 <= time).min(self.vols.len() - 1)
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn variance_and_loading_are_their_integrals() {
        let constants = [-0.05, 0.0, 1e-300, 0.3].map(|a| vec![(1.0, a)]);
        for reversion in constants.into_iter().chain([vec![(1.5, -0.2), (5.0, 0.4), (6.5, 0.0)]]) {
            let reversion = MeanReversion::stepped(reversion).unwrap();
            let (rates, vols) =
                (RateCurve::flat(0.03).unwrap(), [(5.0, 0.009), (2.0, 0.012), (6.0, 0.007)]);
            let model = HullWhite::from_steps(rates, reversion.clone(), vols).unwrap();
            let (mut integral, mut variance, mut loading) = (0.0, 0.0, 0.0);
            for u in (0..70_000).map(|i| (f64::from(i) + 0.5) * 1e-4) {
                let half_step = 0.5e-4 * reversion.at(u).unwrap();
                integral += half_step;
                variance += model.vol(u).unwrap().powi(2) * (2.0 * integral).exp() * 1e-4;
                loading += (-integral).exp() * 1e-4;
                integral += half_step;
            }
            assert_relative_eq!(model.zeta(7.0).unwrap(), variance, max_relative = 1e-8);
            assert_relative_eq!(model.loading(7.0).unwrap(), loading, max_relative = 1e-8);
        }
    }
}
