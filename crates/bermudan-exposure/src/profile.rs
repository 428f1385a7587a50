//! The measures. Each is defined here once, and sees nothing but values on paths.

use bermudan_core::{Error, Result, check};
use bermudan_market::RateCurve;

use crate::estimate::Batches;
use crate::statistics::{check_quantile, exposure_at_rank, mean, positive, rank_from_top};
use crate::{Credit, Discount};

/// The Basel multiplier from effective EPE to exposure at default.
const ALPHA: f64 = 1.4;
/// Far above any real value, and low enough for its square to be finite.
const MAX_VALUE: f64 = 1e150;

/// A netting set's exposure at one horizon, in currency. V is its value and C the collateral held.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct ProfilePoint {
    /// Years from today.
    pub time: f64,
    /// Expected exposure: the mean of max(V − C, 0), undiscounted.
    pub ee: f64,
    /// The standard error of `ee`.
    pub ee_stderr: f64,
    /// `ee`, discounted to today on each path.
    pub discounted_ee: f64,
    /// Expected negative exposure: the mean of max(C − V, 0), undiscounted.
    pub ene: f64,
    /// `ene`, discounted to today on each path.
    #[cfg_attr(feature = "serde", serde(default))]
    pub discounted_ene: f64,
    /// Potential future exposure: the ⌈q·n⌉-th smallest max(V − C, 0) of the n paths, undiscounted.
    pub pfe: f64,
    /// The largest `ee` so far.
    pub effective_ee: f64,
    /// The mean of C: negative when we have posted.
    pub expected_collateral: f64,
}

/// Exposure through time, and the figures that condense it.
#[derive(Clone, Debug, PartialEq)]
pub struct Profile {
    points: Vec<ProfilePoint>,
    last_expiry: f64,
}

impl Profile {
    /// The profile of values that were made elsewhere, as `values[time][path]`, at rising `times`.
    ///
    /// The last time counts as the last expiry.
    ///
    /// # Errors
    ///
    /// Unless the times rise within 0 to 100 years, each has a row of finite values, and the
    /// quantile is above 0 and at most 1.
    pub fn from_values(
        times: &[f64],
        values: &[Vec<f64>],
        rates: &RateCurve,
        pfe_quantile: f64,
    ) -> Result<Self> {
        check::count("rows of values", values.len(), times.len(), times.len())?;
        if !times.is_sorted_by(|earlier, later| earlier < later) || values.iter().any(Vec::is_empty)
        {
            return Err(Error::invalid("times", "must rise, and each have a value or more"));
        }
        let mut profile = Self::new(times.last().copied().unwrap_or(0.0));
        for (&time, values) in times.iter().zip(values) {
            values.iter().try_for_each(|&value| {
                check::between("value", value, -MAX_VALUE, MAX_VALUE).map(drop)
            })?;
            profile.push(
                time,
                values,
                0.0,
                Discount::Curve(rates.discount(time)?),
                check_quantile(pfe_quantile)?,
                Batches::new(values.len(), None),
            )?;
        }
        Ok(profile)
    }

    pub(crate) fn new(last_expiry: f64) -> Self {
        Self { points: Vec::new(), last_expiry }
    }

    /// Adds a horizon, from V − C on each path.
    pub(crate) fn push(
        &mut self,
        time: f64,
        net: &[f64],
        expected_collateral: f64,
        discount: Discount,
        quantile: f64,
        batches: Batches,
    ) -> Result<()> {
        let ee = positive(mean(net, positive));
        let ene = positive(mean(net, |value| positive(-value)));
        let ee_stderr = batches.stderr(net, ee, positive);
        let discounted_ee = positive(discount.mean(net, positive));
        let discounted_ene = positive(discount.mean(net, |value| positive(-value)));
        let figures = ee + ene + discounted_ee + discounted_ene + ee_stderr + expected_collateral;
        check::finite("the exposure", figures)?;
        self.points.push(ProfilePoint {
            time,
            ee,
            ee_stderr,
            discounted_ee,
            ene,
            discounted_ene,
            pfe: exposure_at_rank(net, rank_from_top(quantile, net.len())),
            effective_ee: self.points.last().map_or(ee, |earlier| earlier.effective_ee.max(ee)),
            expected_collateral,
        });
        Ok(())
    }

    /// A point for each horizon. A run's first is today.
    pub fn points(&self) -> &[ProfilePoint] {
        &self.points
    }

    /// The largest PFE.
    pub fn peak_pfe(&self) -> f64 {
        self.points.iter().map(|point| point.pfe).fold(0.0, f64::max)
    }

    /// The time average of EE over the first year, or to the last expiry or horizon if sooner.
    /// Each step between horizons takes the figure at its end.
    pub fn epe(&self) -> f64 {
        self.average(|point| point.ee)
    }

    /// The time average of effective EE, over the same period as [`epe`](Self::epe).
    pub fn effective_epe(&self) -> f64 {
        self.average(|point| point.effective_ee)
    }

    /// Exposure at default: 1.4 times effective EPE.
    pub fn ead(&self) -> f64 {
        ALPHA * self.effective_epe()
    }

    /// (1 − recovery) × Σ discounted EE(tᵢ) × P(default in (tᵢ₋₁, tᵢ]).
    ///
    /// It is a price only if the scenarios were risk-neutral.
    pub fn cva(&self, counterparty: &Credit) -> f64 {
        self.loss(counterparty, |point| point.discounted_ee)
    }

    /// The sum of [`cva`](Self::cva), over ENE and our own default. It is a benefit, given as a
    /// positive amount.
    pub fn dva(&self, own: &Credit) -> f64 {
        self.loss(own, |point| point.discounted_ene)
    }

    /// The funding cost: Σ spread × discounted EE(tᵢ) × (tᵢ − tᵢ₋₁) × both parties' survival to tᵢ₋₁.
    ///
    /// `spreads` are the average spreads at which we borrow. A party that is not among `parties`
    /// is taken to survive.
    pub fn fca(&self, spreads: &RateCurve, parties: &[&Credit]) -> f64 {
        self.funding(spreads, parties, |point| point.discounted_ee)
    }

    /// The funding benefit, as a positive amount: the same sum over ENE and the spreads at which
    /// we lend.
    pub fn fba(&self, spreads: &RateCurve, parties: &[&Credit]) -> f64 {
        self.funding(spreads, parties, |point| point.discounted_ene)
    }

    fn funding(
        &self,
        spreads: &RateCurve,
        parties: &[&Credit],
        figure: fn(&ProfilePoint) -> f64,
    ) -> f64 {
        let accrued = |time: f64| spreads.integral(time).unwrap_or(0.0);
        let (mut start, mut sum) = (0.0, 0.0);
        for point in &self.points {
            let survival: f64 = parties.iter().map(|party| party.survival(start)).product();
            sum += figure(point) * (accrued(point.time) - accrued(start)) * survival;
            start = point.time;
        }
        sum
    }

    /// Sums `figure` at each horizon, times the rise of `measure` since the one before.
    fn integrate(&self, figure: fn(&ProfilePoint) -> f64, measure: impl Fn(f64) -> f64) -> f64 {
        let starts = [0.0].into_iter().chain(self.points.iter().map(|point| point.time));
        let step = |(start, point): (f64, &ProfilePoint)| {
            figure(point) * (measure(point.time) - measure(start))
        };
        starts.zip(&self.points).map(step).fold(0.0, |sum, step| sum + step)
    }

    fn average(&self, figure: fn(&ProfilePoint) -> f64) -> f64 {
        let end = self.points.last().map_or(0.0, |last| last.time).min(self.last_expiry).min(1.0);
        if end > 0.0 {
            self.integrate(figure, |time| time.min(end)) / end
        } else {
            self.points.first().map_or(0.0, figure)
        }
    }

    fn loss(&self, credit: &Credit, figure: fn(&ProfilePoint) -> f64) -> f64 {
        credit.loss_given_default() * self.integrate(figure, |time| -credit.survival(time))
    }
}
