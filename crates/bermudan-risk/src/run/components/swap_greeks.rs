//! The Greeks of a swap, with the meanings that a swaption's have.

use bermudan_core::{TIME_TOLERANCE, merge_times};
use bermudan_market::{HullWhite, MeanReversion, RateCurve};
use bermudan_rates::{Swap, SwapLeg};
use bermudan_rlnn::Greeks;

use crate::Result;
use crate::market::Currency;

/// A difference moves the logarithm of the longest bond by this much, so its error is about 1e-7
/// of the Greek.
const BOND_SHIFT: f64 = 1e-3;

/// In the swap's currency. Vega is zero.
pub(super) fn swap_greeks(swap: &Swap, currency: &Currency) -> Result<Greeks> {
    let value = swap.value(&currency.rates)?;
    // The slope and the curvature of the value when a shift x takes x H(t) from each ln P(0, t).
    let differences = |reversion: MeanReversion| -> Result<[f64; 2]> {
        let model = HullWhite::from_steps(currency.rates.clone(), reversion, [(1.0, 0.0)])?;
        let step = BOND_SHIFT / model.loading(swap.maturity().max(1.0))?;
        let [down, up] = [shifted_value(swap, &model, -step)?, shifted_value(swap, &model, step)?];
        Ok([(up - down) / (2.0 * step), (up - 2.0 * value + down) / (step * step)])
    };
    let mut greeks = Greeks::default();
    [greeks.delta, greeks.gamma] = differences(currency.reversion()?.clone())?;
    // With no mean reversion H(t) is t, and the shift is parallel.
    [greeks.rho, _] = differences(MeanReversion::constant(0.0)?)?;
    // With the curves rolling to their forwards, a swap grows at the short rate.
    greeks.theta = currency.rates.forward(0.0)? * value;
    Ok(greeks)
}

/// The swap's value when the short rate of `model` moves by `shift` today.
fn shifted_value(swap: &Swap, model: &HullWhite, shift: f64) -> bermudan_core::Result<f64> {
    let mut times: Vec<f64> = swap.legs().iter().flat_map(curve_times).collect();
    times.retain(|&time| time > TIME_TOLERANCE);
    times.push(1.0);
    merge_times(&mut times, |&time| time);
    let shifted = |curve: &RateCurve| {
        let point =
            |&time: &f64| Ok((time, (curve.integral(time)? + shift * model.loading(time)?) / time));
        RateCurve::new(times.iter().map(point).collect::<bermudan_core::Result<Vec<_>>>()?)
    };
    let leg = |leg: &SwapLeg| match leg.index() {
        Some(index) => Ok(leg.clone().with_index(shifted(index)?)),
        None => Ok(leg.clone()),
    };
    Swap::new(swap.legs().iter().map(leg).collect::<bermudan_core::Result<Vec<_>>>()?)?
        .value(&shifted(model.rates())?)
}

/// Every time at which a leg's value reads a curve.
fn curve_times(leg: &SwapLeg) -> Vec<f64> {
    let mut times: Vec<f64> = leg.payments().iter().map(|payment| payment.time).collect();
    for coupon in leg.coupons() {
        times.push(coupon.period.payment);
        if let Some(forecast) = coupon.fixing().and_then(|fixing| fixing.forecast()) {
            times.extend([forecast.start, forecast.end]);
        }
    }
    times
}
