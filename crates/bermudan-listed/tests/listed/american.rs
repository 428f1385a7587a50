use bermudan_analytics::Cos;
use bermudan_core::Valuer;
use bermudan_listed::PayoffType::{Call, Put};
use bermudan_listed::{Bermudan, Jumps, RateCurve, Schedule, VolCurve};

use super::*;

/// The prices are those of QuantLib's `QdFpAmericanEngine`, with its high-precision scheme.
#[test]
fn prices_are_those_of_the_integral_equation() {
    let cases = [
        (Put, 100.0, 1.0, [0.05, 0.0, 0.3], 0.62019809),
        (Put, 105.0, 30.0, [0.05, 0.0, 0.2], 5.41470805),
        (Put, 100.0, 365.0, [0.06, 0.0, 0.2], 5.79893566),
        (Put, 120.0, 365.0, [0.06, 0.0, 0.2], 20.02879764),
        (Put, 70.0, 730.0, [0.03, 0.01, 0.35], 4.78155772),
        (Put, 100.0, 1825.0, [0.1, 0.0, 0.1], 1.79107982),
        (Put, 112.0, 1825.0, [0.08, 0.06, 0.09], 12.05388822),
        (Put, 132.0, 800.0, [0.07, 0.0, 0.24], 32.00000226),
        (Put, 100.0, 1825.0, [0.02, 0.08, 0.9], 67.76424985),
        (Call, 100.0, 365.0, [0.03, 0.07, 0.25], 8.16470306),
        (Call, 69.0, 1190.0, [0.107, 0.106, 0.235], 31.32979676),
        (Call, 130.0, 1825.0, [0.0, 0.04, 0.5], 26.42085644),
        (Call, 90.0, 180.0, [0.08, 0.01, 0.15], 13.40841046),
    ];
    for (payoff_type, strike, days, [rate, dividend_yield, vol], expected) in cases {
        let option = American::new(payoff_type, strike, days / 365.0).unwrap();
        let fit = fit(&option, &flat(rate, dividend_yield, vol));
        assert_near(fit.price(), expected, 1e-6 * strike);
        assert!(fit.price_error() <= 1e-6 * strike);
    }
}

/// A Bermudan falls short of the American in proportion to its step, so two of them extrapolate.
fn from_bermudans(option: &American, model: &BlackScholes, steps: usize) -> f64 {
    let price = |steps| {
        let all = Schedule::evenly(option.expiry(), steps).unwrap();
        let times = all.times().iter().filter(|&&time| time > option.first_exercise() - 1e-9);
        let schedule = Schedule::new(times.copied()).unwrap();
        let bermudan = Bermudan::new(option.payoff_type(), option.strike(), schedule).unwrap();
        Cos::builder().tolerance(1e-8).fit(&bermudan, model).unwrap().price()
    };
    2.0 * price(2 * steps) - price(steps)
}

#[test]
fn curves_dividends_jumps_and_two_boundaries_agree_with_cos() {
    let rates = RateCurve::new([(0.25, 0.01), (0.5, 0.05), (2.0, 0.04)]).unwrap();
    let vols = VolCurve::new([(0.25, 0.35), (0.75, 0.24), (2.0, 0.22)]).unwrap();
    let jumps = Jumps::new(1.5, -0.1, 0.15).unwrap();
    let (put, call) = (American::put(105.0, 1.0).unwrap(), American::call(95.0, 1.0).unwrap());
    let cases = [
        (put, BlackScholes::from_curves(100.0, rates, vols).unwrap()),
        (put, flat(0.06, 0.0, 0.25).with_dividends([(0.25, 1.0), (0.75, 1.0)]).unwrap()),
        (put, flat(0.05, 0.0, 0.2).with_jumps(jumps)),
        (call, flat(0.02, 0.06, 0.2).with_jumps(jumps)),
        (put, flat(-0.01, -0.03, 0.1)),
        (call, flat(-0.03, -0.01, 0.1)),
        (put.with_first_exercise(0.5).unwrap(), flat(0.08, 0.0, 0.15)),
    ];
    for (option, model) in cases {
        assert_near(fit(&option, &model).price(), from_bermudans(&option, &model, 200), 2e-4);
    }
}

/// Such a call is exercised only just before an ex-date, so a Bermudan on those instants is exact.
#[test]
fn a_call_is_exercised_before_the_spot_drops() {
    let schedules: [&[(f64, f64)]; 4] =
        [&[(0.3, 4.0), (0.8, 4.0)], &[(0.01, 3.0)], &[(1.0, 5.0)], &[(0.4, 60.0), (0.7, 30.0)]];
    for dividends in schedules {
        let model = flat(0.04, 0.0, 0.3).with_dividends(dividends.iter().copied()).unwrap();
        let times = dividends.iter().map(|paid| paid.0 - 1e-8).chain([1.0]);
        let bermudan = Bermudan::call(90.0, Schedule::new(times).unwrap()).unwrap();
        let exact = bermudan_rlnn::StaticHedge::builder().tolerance(1e-8).fit(&bermudan, &model);
        let price = fit(&American::call(90.0, 1.0).unwrap(), &model).price();
        assert_near(price, exact.unwrap().price(), 1e-6 * 90.0);
    }
    let model = flat(0.06, 0.0, 0.3).with_dividends([(0.9999, 7.0)]).unwrap();
    assert_near(fit(&American::call(100.0, 1.0).unwrap(), &model).price(), 14.7162, 1e-4);
}

#[test]
fn greeks_are_steady_beside_the_boundary() {
    let model = BlackScholes::new(33.3, 0.06, 0.2).unwrap();
    for days in 360..367 {
        let option = American::put(40.0, f64::from(days) / 365.0).unwrap();
        let greeks = fit(&option, &model).greeks().unwrap();
        assert_near(greeks.theta, -0.064, 0.003);
        assert_near(greeks.gamma, 0.107, 0.001);
        // The boundary falls a little with each day of life, and vega grows with the distance from it.
        assert_near(greeks.vega, 1.87 + 0.02 * f64::from(days - 364), 0.02);
    }
    let exercised = fit(&American::put(40.0, 1.0).unwrap(), &model.with_spot(32.0).unwrap());
    let greeks = exercised.greeks().unwrap();
    assert_eq!([exercised.price(), greeks.delta, greeks.gamma, greeks.vega], [8.0, -1.0, 0.0, 0.0]);
}

#[test]
fn greeks_are_differences_of_prices() {
    let price = |spot: f64, elapsed: f64| {
        let model = flat(0.05, 0.01, 0.25).with_spot(spot).unwrap();
        let model = model.with_dividends([(0.4 - elapsed, 1.0)]).unwrap();
        let model = model.with_jumps(Jumps::new(0.5, -0.1, 0.1).unwrap());
        fit(&American::put(100.0, 1.0 - elapsed).unwrap(), &model)
    };
    let (today, up, down) = (price(100.0, 0.0), price(101.0, 0.0), price(99.0, 0.0));
    let greeks = today.greeks().unwrap();
    assert_near(greeks.delta, (up.price() - down.price()) / 2.0, 1e-4);
    assert_near(greeks.gamma, up.price() - 2.0 * today.price() + down.price(), 5e-5);
    assert_near(
        greeks.theta,
        (price(100.0, 0.01).price() - price(100.0, -0.01).price()) / 0.02,
        2e-3,
    );
}
