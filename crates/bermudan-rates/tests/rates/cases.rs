//! Contracts and models that the tests share.

use bermudan_rates::{
    AccrualPeriod, Exercise, HullWhite, MeanReversion, Periods, RateCurve, Swap, Swaption,
};

pub(crate) fn flat(rate: f64) -> RateCurve {
    RateCurve::flat(rate).unwrap()
}

pub(crate) fn model(rate: f64, mean_reversion: f64, vol: f64) -> HullWhite {
    HullWhite::new(flat(rate), mean_reversion, vol).unwrap()
}

/// The mean reversion and the vol of [`stepped`], each as (time, the figure up to that time).
pub(crate) const REVERSIONS: [(f64, f64); 4] =
    [(1.5, -0.25), (3.25, 0.3), (6.0, -0.05), (9.0, 0.06)];
pub(crate) const VOLS: [(f64, f64); 3] = [(2.0, 0.007), (4.5, 0.012), (8.0, 0.009)];

/// A model whose mean reversion changes sign, on and between the dates of the swaps here.
pub(crate) fn stepped(rate: f64) -> HullWhite {
    HullWhite::from_steps(flat(rate), MeanReversion::stepped(REVERSIONS).unwrap(), VOLS).unwrap()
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

/// Receives 3% on 30/360 against EURIBOR6M at 3%, from 2026-01-08 to 2035-01-08, with two days' notice.
/// Dates are days from 2025-01-06.
pub(crate) fn dated_receiver() -> Swaption {
    const DATES: [i32; 19] = [
        367, 548, 732, 913, 1099, 1281, 1463, 1645, 1828, 2009, 2193, 2374, 2558, 2740, 2926, 3105,
        3290, 3472, 3654,
    ];
    const NOTICES: [i32; 9] = [365, 730, 1095, 1459, 1824, 2191, 2556, 2922, 3286];
    const FIXED_DAYS: [i32; 9] = [360, 362, 358, 360, 360, 360, 362, 359, 359];
    let time = |days: i32| f64::from(days) / 365.0;
    let period = |from: usize, to: usize, days: i32| {
        AccrualPeriod::new(time(DATES[from]), time(DATES[to])).with_accrual(f64::from(days) / 360.0)
    };
    let fixed = Periods::new((0..9).map(|i| period(2 * i, 2 * i + 2, FIXED_DAYS[i])));
    let floating = Periods::new((0..18).map(|i| period(i, i + 1, DATES[i + 1] - DATES[i])));
    let swap = Swap::receiver(0.03, fixed.unwrap(), floating.unwrap()).unwrap();
    let exercise = |i: usize| Exercise::new(time(NOTICES[i]), time(DATES[2 * i]));
    Swaption::new(swap.with_index(flat(0.03)), (0..9).map(exercise)).unwrap()
}
