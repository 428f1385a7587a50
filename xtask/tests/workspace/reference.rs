//! Prices and profiles from Gauss-Legendre quadrature of the transition density, a method that this
//! project does not contain. The prices are good to 1e-10 of the strike.

use std::ops::ControlFlow;
use std::sync::Arc;

use bermudan_core::{Bermudan, PayoffType, Schedule, Valuer};
use bermudan_exposure::{Exposure, NettingSet, Observer, Trade, TradeValues};
use bermudan_market::{BlackScholes, Correlations, Jumps, RateCurve, Scenarios, VolCurve};

use crate::{cos, exposure, hedge};

fn rows(table: &str) -> Vec<Vec<&str>> {
    table.lines().skip(1).map(|line| line.split(',').collect()).collect()
}

/// `cos_error` is a fraction of the strike.
fn assert_price(case: &str, contract: &Bermudan, model: &BlackScholes, exact: f64, cos_error: f64) {
    let methods = [
        ("cos", cos(contract, model).price(), cos_error),
        ("hedge", hedge(contract, model).price(), 1e-6),
    ];
    for (method, price, error) in methods {
        assert!(
            (price - exact).abs() < error * contract.strike(),
            "{method} on {case}: {price}, not {exact}"
        );
    }
}

#[test]
fn prices_under_flat_markets() {
    let rows = rows(include_str!("../data/prices.csv"));
    assert_eq!(rows.len(), 34);
    for row in rows {
        let [spot, strike, rate, dividend_yield, vol, expiry, dates, exact] =
            std::array::from_fn(|column| row[column + 2].parse::<f64>().unwrap());
        let payoff_type = if row[1] == "put" { PayoffType::Put } else { PayoffType::Call };
        let contract =
            Bermudan::new(payoff_type, strike, Schedule::evenly(expiry, dates as usize).unwrap())
                .unwrap();
        let model = BlackScholes::new(spot, rate, vol)
            .unwrap()
            .with_dividend_yield(dividend_yield)
            .unwrap();
        assert_price(&row.join(","), &contract, &model, exact, 1e-9);
    }
}

#[test]
fn prices_under_curves_dividends_and_jumps() {
    let quarterly = || Schedule::evenly(1.0, 4).unwrap();
    let flat = |rate, vol| BlackScholes::new(100.0, rate, vol).unwrap();
    let jumps = |mean, vol| Jumps::new(0.4, mean, vol).unwrap();
    let rates = RateCurve::new([(0.25, 0.02), (1.0, 0.04), (2.0, 0.035)]).unwrap();
    let vols = VolCurve::new([(0.25, 0.3), (1.0, 0.24), (2.0, 0.22)]).unwrap();
    let curves = BlackScholes::from_curves(100.0, rates, vols).unwrap().with_dividend_yield(0.01);
    for (contract, model, exact) in [
        (
            Bermudan::put(105.0, Schedule::new([0.4, 0.8, 1.2, 1.6, 2.5]).unwrap()),
            curves,
            13.51643486,
        ),
        (
            Bermudan::call(95.0, quarterly()),
            flat(0.03, 0.25).with_dividends([(0.3, 3.0), (0.8, 3.0)]),
            11.24677333,
        ),
        (
            Bermudan::put(105.0, quarterly()),
            flat(0.05, 0.25).with_dividends([(0.5, 4.0)]),
            12.63353198,
        ),
        (
            Bermudan::put(100.0, quarterly()),
            Ok(flat(0.05, 0.15).with_jumps(jumps(-0.2, 0.25))),
            6.99632132,
        ),
        (
            Bermudan::call(100.0, Schedule::european(1.0).unwrap()),
            Ok(flat(0.03, 0.15).with_jumps(jumps(-0.5, 0.4))),
            14.336250885,
        ),
    ] {
        assert_price(&exact.to_string(), &contract.unwrap(), &model.unwrap(), exact, 1e-9);
    }
}

#[test]
fn daily_americans_agree_with_cos() {
    let daily = Schedule::new((0..=252).map(|day| f64::from(day) / 252.0)).unwrap();
    for (payoff_type, strike, rate, dividend_yield, vol) in [
        (PayoffType::Put, 100.0, 0.06, 0.0, 0.2),
        (PayoffType::Put, 130.0, 0.1, 0.0, 0.5),
        (PayoffType::Call, 95.0, 0.02, 0.07, 0.3),
    ] {
        let contract = Bermudan::new(payoff_type, strike, daily.clone()).unwrap();
        let model = BlackScholes::new(100.0, rate, vol)
            .unwrap()
            .with_dividend_yield(dividend_yield)
            .unwrap();
        let gap = hedge(&contract, &model).price() - cos(&contract, &model).price();
        assert!(gap.abs() < 1e-6 * strike, "{payoff_type} {strike}: {gap}");
    }
}

#[test]
fn the_papers_profiles() {
    const PATHS: usize = 100_000;
    let model = BlackScholes::new(1.0, 0.06, 0.2).unwrap();
    let rows = rows(include_str!("../data/profiles.csv"));
    assert_eq!(rows.len(), 15 * 8);
    for profile in rows.chunks(8) {
        let number = |row: usize, column: usize| profile[row][column].parse::<f64>().unwrap();
        let network = Arc::new(hedge(
            &Bermudan::put(number(0, 0), Schedule::evenly(1.0, 4).unwrap()).unwrap(),
            &model,
        ));
        let law = model.real_world(number(0, 2), number(0, 3)).unwrap();
        let horizons: Vec<f64> = (0..8).map(|row| number(row, 4)).collect();
        // The true quantile lies between those that are four binomial standard errors either side.
        let margin = 4.0 * (0.99 * 0.01 / PATHS as f64).sqrt();
        let [low, high] = [0.99 - margin, 0.99 + margin]
            .map(|quantile| exposure(network.clone(), &law, &horizons, PATHS, quantile));
        for (row, (low, high)) in
            low.profile().points().iter().zip(high.profile().points()).skip(1).enumerate()
        {
            let (ee, pfe, report) =
                (number(row, 5), number(row, 6), format!("{:?}: {low:?}, {high:?}", profile[row]));
            assert!((low.ee - ee).abs() < 4.0 * low.ee_stderr + 1e-8, "{report}");
            assert!(low.pfe - 1e-8 <= pfe && pfe <= high.pfe + 1e-8, "{report}");
        }
    }
}

#[test]
fn path_values_on_scenarios_with_twice_the_vol_are_those_of_cos() {
    /// Follows each path's exercise by COS, and compares every value with COS's own.
    struct Judge(bermudan_analytics::Cos, Vec<bool>);
    impl Observer for Judge {
        fn wants_values(&self) -> bool {
            true
        }

        fn trade_values(&mut self, seen: &TradeValues) -> ControlFlow<()> {
            let mut exact = vec![0.0; seen.spots.len()];
            self.0.values(seen.time, seen.spots, &mut exact).unwrap();
            let is_date = self.0.contract().schedule().position(seen.time).is_some();
            for (path, alive) in self.1.iter_mut().enumerate() {
                let (value, expected) = (seen.values[path], if *alive { exact[path] } else { 0.0 });
                assert!(
                    (value - expected).abs() < 1e-5 * 100.0,
                    "path {path} at {}: {value}, not {expected}",
                    seen.time
                );
                *alive &= !(is_date && exact[path] == 100.0 - seen.spots[path]);
            }
            ControlFlow::Continue(())
        }
    }
    let (model, put) = (
        BlackScholes::new(100.0, 0.06, 0.2).unwrap(),
        Bermudan::put(100.0, Schedule::evenly(1.0, 4).unwrap()).unwrap(),
    );
    let times = [0.1, 0.249, 0.25, 0.4, 0.5, 0.7499, 0.75, 0.999, 1.0];
    let paths = model.real_world(0.06, 0.4).unwrap().simulate(&times, 2_000, 1).unwrap();
    let scenarios =
        Scenarios::supplied(vec![model.clone()], Correlations::independent(1), vec![paths], 1)
            .unwrap();
    let sets = [NettingSet::new([Trade::new(Arc::new(hedge(&put, &model)), 0, 1.0).unwrap()])];
    let mut judge = Judge(cos(&put, &model), vec![true; 2_000]);
    Exposure::builder().run_observed(&sets, &scenarios, model.rates(), &mut judge).unwrap();
    assert!(judge.1.contains(&true) && judge.1.contains(&false));
}
