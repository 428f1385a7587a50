//! Contracts and markets that several test modules share.

use bermudan_analytics::Cos;
use bermudan_core::{Bermudan, PayoffType, Schedule};
use bermudan_market::{BlackScholes, Jumps, RateCurve, VolCurve};
use bermudan_rlnn::StaticHedge;

pub(crate) struct Case {
    pub(crate) name: &'static str,
    pub(crate) option: Bermudan,
    pub(crate) model: BlackScholes,
}

impl Case {
    pub(crate) fn hedge(&self) -> StaticHedge {
        StaticHedge::builder().fit(&self.option, &self.model).unwrap()
    }

    pub(crate) fn cos(&self) -> Cos {
        Cos::builder().fit(&self.option, &self.model).unwrap()
    }
}

pub(crate) fn quarterly_put() -> Case {
    all().swap_remove(0)
}

pub(crate) fn all() -> Vec<Case> {
    use PayoffType::{Call, Put};
    let case = |name, payoff_type, strike, schedule: Schedule, model| Case {
        name,
        option: Bermudan::new(payoff_type, strike, schedule).unwrap(),
        model,
    };
    let evenly = |expiry, dates| Schedule::evenly(expiry, dates).unwrap();
    let flat = |rate, vol| BlackScholes::new(100.0, rate, vol).unwrap();
    let rates = RateCurve::new([(0.25, 0.02), (1.0, 0.04), (2.0, 0.035)]).unwrap();
    let vols = VolCurve::new([(0.25, 0.3), (1.0, 0.24), (2.0, 0.22)]).unwrap();
    let curves =
        BlackScholes::from_curves(100.0, rates, vols).unwrap().with_dividend_yield(0.01).unwrap();
    vec![
        case("quarterly put", Put, 100.0, evenly(1.0, 4), flat(0.06, 0.2)),
        case("weekly put", Put, 110.0, evenly(0.5, 26), flat(0.05, 0.3)),
        case(
            "call with a yield",
            Call,
            100.0,
            evenly(3.0, 9),
            flat(0.05, 0.2).with_dividend_yield(0.1).unwrap(),
        ),
        case("curves", Put, 105.0, Schedule::new([0.4, 0.8, 1.2, 1.6, 2.5]).unwrap(), curves),
        case(
            "cash",
            Call,
            95.0,
            evenly(1.0, 4),
            flat(0.03, 0.25).with_dividends([(0.2, 3.0), (0.75, 3.0)]).unwrap(),
        ),
        case(
            "jumps",
            Put,
            100.0,
            evenly(1.0, 4),
            flat(0.05, 0.15).with_jumps(Jumps::new(0.4, -0.2, 0.25).unwrap()),
        ),
        case(
            "two boundaries",
            Put,
            100.0,
            evenly(5.0, 5),
            flat(-0.01, 0.1).with_dividend_yield(-0.03).unwrap(),
        ),
    ]
}

/// From 0.3 to 3 times the strike, in equal ratios.
pub(crate) fn spots_around(strike: f64) -> Vec<f64> {
    (0..=1000).map(|step| 0.3 * strike * 10f64.powf(f64::from(step) / 1000.0)).collect()
}

pub(crate) fn largest_gap(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

pub(crate) fn values(valuer: &dyn bermudan_core::Valuer, time: f64, spots: &[f64]) -> Vec<f64> {
    let mut values = vec![0.0; spots.len()];
    valuer.values(time, spots, &mut values).unwrap();
    values
}
