#![allow(missing_docs, clippy::unwrap_used)]

mod hard_inputs;
mod prices;
mod values;

use bermudan_core::{Bermudan, Schedule, Valuer};
use bermudan_lsm::Lsm;
use bermudan_market::BlackScholes;

fn quarterly() -> Schedule {
    Schedule::evenly(1.0, 4).unwrap()
}

/// The at-the-money quarterly put, worth 5.64237726.
fn standard() -> (Bermudan, BlackScholes) {
    (Bermudan::put(100.0, quarterly()).unwrap(), BlackScholes::new(100.0, 0.06, 0.2).unwrap())
}

/// Allows four standard errors either way, and 0.5% of the price for the low bias of a cubic rule.
#[track_caller]
fn assert_price(case: &str, lsm: &Lsm, exact: f64) {
    let (miss, error) = (lsm.price() - exact, lsm.price_error().unwrap());
    let sampling = 4.0 * error + 1e-10 * lsm.contract().strike();
    let allowed = -sampling - 0.005 * exact.abs()..=sampling;
    assert!(allowed.contains(&miss), "{case}: {} ± {error}, not {exact}", lsm.price());
}
