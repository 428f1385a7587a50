//! A swaption's sensitivities, as differences of whole fits by COS.

use bermudan_analytics::Cos;
use bermudan_analytics::internal::slope;
use bermudan_core::{Result, TIME_TOLERANCE, check};
use bermudan_market::{HullWhite, RateCurve};
use bermudan_rlnn::Greeks;

use crate::{
    CalibrateAt, Calibration, FitSwaption, FittedSwaption, StateRange, Swaption, SwaptionVols,
};

/// A tenth of a basis point, for rates and for vols. COS is smooth to about 1e-12 of the notional, so the
/// differences have seven digits.
const SHIFT: f64 = 1e-5;
/// Delta and gamma move the short rate by this share of its standard deviation on the next date.
const STATE_STEP: f64 = 0.02;

impl FittedSwaption {
    /// Sensitivities of the price, in currency. They come from COS, whatever the method of this fit.
    ///
    /// | Greek | Per |
    /// |---|---|
    /// | delta, gamma | 1.0 of the short rate, with the curve moving as the model moves it |
    /// | vega | 1.0 of the Hull-White vol, in every step |
    /// | rho | 1.0 of the discount and index curves, at every maturity |
    /// | theta | year that passes, with the curves rolling to their forwards |
    ///
    /// # Errors
    ///
    /// If COS fails on the swaption, or on both shifts of a curve.
    pub fn greeks(&self) -> Result<Greeks> {
        let model = self.model();
        self.greeks_under(|_, rates, shift| {
            let vols = model.vols().iter().map(|&(time, vol)| (time, vol + shift));
            Ok(model.with_vols(vols)?.with_rates(rates))
        })
    }

    /// The [`greeks`](Self::greeks) of a model from [`Calibration::coterminal`], which is calibrated again
    /// after each shift. Vega is per 1.0 of every quoted vol, and rho holds those vols. The mean
    /// reversion is held.
    ///
    /// # Errors
    ///
    /// As [`greeks`](Self::greeks) and the calibration.
    pub fn calibrated_greeks(&self, vols: &SwaptionVols, at: CalibrateAt) -> Result<Greeks> {
        let reversion = self.model().reversion();
        self.greeks_under(|swaption, rates, shift| {
            let fitted = Calibration::coterminal_stepped(
                swaption,
                &rates,
                reversion,
                &vols.shifted(shift)?,
                at,
            )?;
            Ok(fitted.model().clone())
        })
    }

    /// `model_for` gives the model for a swaption, a discount curve and a shift of the vols.
    fn greeks_under(
        &self,
        model_for: impl Fn(&Swaption, RateCurve, f64) -> Result<HullWhite>,
    ) -> Result<Greeks> {
        let (swaption, model) = (self.contract(), self.model());
        let price = |swaption: &Swaption, rates: RateCurve, vol_shift: f64| {
            Ok(Cos::builder()
                .fit_swaption(swaption, &model_for(swaption, rates, vol_shift)?)?
                .price())
        };
        let mut greeks = Greeks::default();
        greeks.vega = slope(SHIFT, |shift| price(swaption, model.rates().clone(), shift))?;
        greeks.rho = slope(SHIFT, |shift| {
            price(&swaption.with_shifted_indices(shift)?, model.rates().shifted(shift)?, 0.0)
        })?;

        let cos = Cos::builder().fit_swaption(swaption, model)?;
        let next = swaption.exercises().iter().map(|exercise| exercise.notice).find(|&t| t > 0.0);
        let step = (STATE_STEP * model.state_variance(next.unwrap_or(0.0))?.sqrt()).max(SHIFT);
        let (states, mut values) =
            ([-2.0, -1.0, 0.0, 1.0, 2.0].map(|count| count * step), [0.0; 5]);
        if swaption.exercise(0)?.notice == 0.0
            && !cos.exercise_region(0, StateRange::new(0.0, 0.0)?)?.is_empty()
        {
            cos.exercise_values(0, &states, &mut values)?;
        } else {
            cos.hold_values(0.0, &states, &mut values)?;
        }
        // Five-point differences, whose error is of the fourth order in the step.
        let [far_down, down, value, up, far_up] = values;
        greeks.delta = (8.0 * (up - down) - (far_up - far_down)) / (12.0 * step);
        greeks.gamma =
            (16.0 * (up + down) - (far_up + far_down) - 30.0 * value) / (12.0 * step * step);
        let decay = next.map_or(Ok(0.0), |next| time_decay(swaption, model, next))?;
        greeks.theta = check::finite("theta", model.rates().forward(0.0)? * value - decay)?;
        Ok(greeks)
    }
}

/// The price lost in a year as variance is used up: σ² ∂V/∂ζ, with ζ shifted alike on every date.
///
/// The vol of a first step, which ends by the `next` notice, shifts ζ so: dζ/dσ is 2ζ/σ at its end.
fn time_decay(swaption: &Swaption, model: &HullWhite, next: f64) -> Result<f64> {
    let (end, vol) = (model.vols()[0].0.min(next), model.vols()[0].1);
    if vol == 0.0 {
        return Ok(0.0);
    }
    let mut later: Vec<_> =
        model.vols().iter().copied().filter(|step| step.0 > end + TIME_TOLERANCE).collect();
    if later.is_empty() && end < swaption.expiry() - TIME_TOLERANCE {
        later.push((swaption.expiry(), model.vol(end)?));
    }
    let per_vol = slope(SHIFT, |shift| {
        let steps = later.iter().copied().chain([(end, vol + shift)]);
        let model = model.with_vols(steps)?;
        Ok(Cos::builder().fit_swaption(swaption, &model)?.price())
    })?;
    let variance = model.zeta(end)?;
    Ok(if variance > 0.0 { vol.powi(3) * per_vol / (2.0 * variance) } else { 0.0 })
}
