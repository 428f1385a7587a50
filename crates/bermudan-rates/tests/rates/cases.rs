//! Contracts and models that the tests share.

use bermudan_rates::{HullWhite, Periods, RateCurve, Swap};

pub(crate) fn flat(rate: f64) -> RateCurve {
    RateCurve::flat(rate).unwrap()
}

pub(crate) fn model(rate: f64, mean_reversion: f64, vol: f64) -> HullWhite {
    HullWhite::new(flat(rate), mean_reversion, vol).unwrap()
}

/// Yearly fixed periods and half-yearly floating ones, between whole years.
fn periods(start: u32, end: u32) -> [Periods; 2] {
    let years = (end - start) as usize;
    [years, 2 * years].map(|count| Periods::evenly(start.into(), end.into(), count).unwrap())
}

pub(crate) fn payer(strike: f64, start: u32, end: u32) -> Swap {
    let [fixed, floating] = periods(start, end);
    Swap::payer(strike, fixed, floating).unwrap()
}

pub(crate) fn receiver(strike: f64, start: u32, end: u32) -> Swap {
    let [fixed, floating] = periods(start, end);
    Swap::receiver(strike, fixed, floating).unwrap()
}
