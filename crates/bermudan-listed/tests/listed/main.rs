//! True Americans, implied vols and smiles.

#![allow(clippy::unwrap_used, clippy::panic)]

mod american;
mod hard_inputs;
mod implied;
mod smile;

use bermudan_listed::{American, BlackScholes, FiniteDifferences};

fn fit(option: &American, model: &BlackScholes) -> FiniteDifferences {
    FiniteDifferences::builder().fit(option, model).unwrap()
}

fn flat(rate: f64, dividend_yield: f64, vol: f64) -> BlackScholes {
    BlackScholes::new(100.0, rate, vol).unwrap().with_dividend_yield(dividend_yield).unwrap()
}

#[track_caller]
fn assert_near(actual: f64, expected: f64, tolerance: f64) {
    let gap = (actual - expected).abs();
    assert!(gap <= tolerance, "{actual} is {gap:e} from {expected}, not within {tolerance:e}");
}
