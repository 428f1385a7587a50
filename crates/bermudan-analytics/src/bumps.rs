//! Vega and rho, as differences of whole fits under shifted curves.

use bermudan_core::{Result, check};
use bermudan_market::BlackScholes;

/// The derivative of `price` in a parallel shift of the implied vols, from shifts of ± `shift`.
pub fn vega(
    model: &BlackScholes,
    shift: f64,
    price: impl Fn(&BlackScholes) -> Result<f64>,
) -> Result<f64> {
    slope(shift, |shift| price(&model.clone().with_vols(model.vols().shifted(shift)?)))
}

/// The derivative of `price` in a parallel shift of the rates, from shifts of ± `shift`.
pub fn rho(
    model: &BlackScholes,
    shift: f64,
    price: impl Fn(&BlackScholes) -> Result<f64>,
) -> Result<f64> {
    slope(shift, |shift| price(&model.clone().with_rates(model.rates().shifted(shift)?)))
}

/// A central difference. A curve at the edge of its range, such as a zero vol, shifts one way only.
pub fn slope(shift: f64, price: impl Fn(f64) -> Result<f64>) -> Result<f64> {
    let slope = match (price(-shift), price(shift)) {
        (Ok(down), Ok(up)) => (up - down) / (2.0 * shift),
        (Ok(down), Err(_)) => (price(0.0)? - down) / shift,
        (Err(_), up) => (up? - price(0.0)?) / shift,
    };
    check::finite("a Greek", slope)
}
