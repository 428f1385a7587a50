//! On a fixed grid, the state at a time depends on no other that is visited, and has the exact law.
#![allow(clippy::unwrap_used)]

use bermudan_market::{
    BlackScholes, Correlations, CrossAsset, Factor, HullWhite, RateCurve, Scenarios,
};

const PATHS: usize = 40_000;
const FACTORS: [Factor; 3] = [Factor::Spot(0), Factor::Rate(0), Factor::RateIntegral(0)];
const VOL: f64 = 0.3;
const CORRELATION: f64 = 0.5;

fn model() -> HullWhite {
    HullWhite::new(RateCurve::flat(0.0).unwrap(), 0.2, 0.02).unwrap()
}

fn scenarios(last: f64) -> Scenarios {
    let correlations = Correlations::new(&["S", "r"], [(0, 1, CORRELATION)]).unwrap();
    let market = CrossAsset::builder(model(), vec![BlackScholes::new(1.0, 0.0, VOL).unwrap()]);
    let market = market.correlations(correlations).build().unwrap();
    Scenarios::cross_asset(market, &[last], PATHS, 7).unwrap().on_fixed_grid()
}

/// Each factor's row at each of these days.
fn states(scenarios: &Scenarios, days: &[f64]) -> Vec<[Vec<f64>; 3]> {
    let mut walk = scenarios.walk_factors([]).unwrap();
    let mut row = |factor, day: f64| {
        walk.visit(factor, day / 365.0).unwrap();
        walk.row(factor).to_vec()
    };
    days.iter().map(|&day| FACTORS.map(|factor| row(factor, day))).collect()
}

/// Holds the mean of `terms` to four of its standard errors.
#[track_caller]
fn assert_mean(terms: impl Iterator<Item = f64> + Clone, expected: f64) {
    let mean = terms.clone().sum::<f64>() / PATHS as f64;
    let stderr = terms.map(|term| (term - mean).powi(2)).sum::<f64>().sqrt() / PATHS as f64;
    assert!((mean - expected).abs() < 4.0 * stderr, "{mean} ± {stderr} is not {expected}");
}

#[test]
fn a_day_has_the_same_bits_whatever_else_is_visited() {
    let sparse = states(&scenarios(0.3), &[45.0, 77.3, 96.0]);
    let dense =
        states(&scenarios(2.0), &[3.0, 33.0, 44.0, 44.5, 45.0, 46.0, 77.0, 77.1, 77.3, 95.0, 96.0]);
    assert!(sparse[0] == dense[4] && sparse[1] == dense[8] && sparse[2] == dense[10]);
}

#[test]
fn moves_between_near_days_have_their_variances_and_correlation() {
    let days = [37.0, 38.0, 38.4, 51.0, 70.0];
    let states = states(&scenarios(1.0), &days);
    for (&[early, late], [before, after]) in days.array_windows().zip(states.array_windows()) {
        let years = (late - early) / 365.0;
        let spot = |path: usize| (after[0][path] / before[0][path]).ln() + VOL * VOL * years / 2.0;
        let rate = |path: usize| after[1][path] - (-0.2 * years).exp() * before[1][path];
        assert_mean((0..PATHS).map(|path| spot(path).powi(2)), VOL * VOL * years);
        assert_mean(
            (0..PATHS).map(|path| rate(path).powi(2)),
            0.02 * 0.02 * -(-0.4 * years).exp_m1() / 0.4,
        );
        let covariance = CORRELATION * VOL * 0.02 * -(-0.2 * years).exp_m1() / 0.2;
        assert_mean((0..PATHS).map(|path| spot(path) * rate(path)), covariance);
        // A move says nothing of the past, and the bank account prices today's curve.
        assert_mean((0..PATHS).map(|path| spot(path) * before[0][path].ln()), 0.0);
        assert_mean(after[2].iter().map(|integral| (-integral).exp()), 1.0);
    }
}

#[test]
fn a_time_that_has_been_passed_is_refused() {
    let scenarios = scenarios(1.0);
    let mut walk = scenarios.walk_factors([]).unwrap();
    walk.visit(Factor::Spot(0), 50.0 / 365.0).unwrap();
    assert!(walk.visit(Factor::Spot(0), 49.0 / 365.0).is_err());
}
