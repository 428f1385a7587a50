//! Greeks of the COS method, by differences.

use bermudan_analytics::internal::{rho, vega};
use bermudan_core::Valuer;
use bermudan_market::BlackScholes;
use bermudan_rlnn::Greeks;

use super::jobs::Job;
use crate::Result;
use crate::model::Settings;

/// The shift of the vol and rate curves. Its truncation error, about 1e-7 of the Greek, is the size
/// of what COS's own error adds.
const SHIFT: f64 = 1e-4;

/// Differences need a smooth series that has converged, which takes some diffusion.
pub(super) fn can_take_differences(cos: &dyn Valuer, job: Job) -> Result<bool> {
    let first = job.model().roll_dates(job.contract.schedule()).first().map(|date| date.time);
    Ok(cos.price_error().is_none() && job.model().vols().variance(first.unwrap_or(0.0))? > 1e-8)
}

pub(super) fn by_differences(cos: &dyn Valuer, job: Job, settings: &Settings) -> Result<Greeks> {
    let (model, spot) = (job.model(), job.model().spot());
    let hold = |time: f64, spot: f64| -> Result<f64> {
        let mut value = [0.0];
        cos.hold_values(time, &[spot], &mut value)?;
        Ok(value[0])
    };
    let mut greeks = Greeks::default();
    let today = hold(0.0, spot)?;
    let payoff = job.contract.payoff(spot)?;
    let exercised = job.contract.schedule().position(0.0).is_some() && payoff > today.max(0.0);
    let Some(first) = model
        .roll_dates(job.contract.schedule())
        .first()
        .filter(|_| !exercised)
        .map(|date| date.time)
    else {
        greeks.delta = if payoff > 0.0 { job.contract.payoff_type().sign() } else { 0.0 };
        return Ok(greeks);
    };

    // The value is smooth over one standard deviation of the first period, and over its length.
    let step = spot * (0.005 * model.vols().variance(first)?.sqrt()).clamp(1e-6, 1e-3);
    let (up, down) = (hold(0.0, spot + step)?, hold(0.0, spot - step)?);
    let pause = (1e-3 * first).clamp(1e-8, 1e-4);
    greeks.theta =
        (4.0 * hold(pause, spot)? - hold(2.0 * pause, spot)? - 3.0 * today) / (2.0 * pause);

    greeks.delta = (up - down) / (2.0 * step);
    greeks.gamma = (up - 2.0 * today + down) / (step * step);
    let price = |shifted: &BlackScholes| Ok(settings.cos(job.contract, shifted)?.price());
    greeks.vega = vega(model, SHIFT, price)?;
    greeks.rho = rho(model, SHIFT, price)?;
    Ok(greeks)
}
