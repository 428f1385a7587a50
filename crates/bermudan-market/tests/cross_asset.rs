//! Short rates and exchange rates on paths, against closed forms.
#![allow(clippy::unwrap_used)]

use bermudan_market::{
    BlackScholes, Correlations, CrossAsset, Factor, HullWhite, Jumps, MeanReversion, RateCurve,
};
use bermudan_market::{Scenarios, VolCurve, Walk};

const PATHS: usize = 100_000;
/// Long steps, so that any error of discretisation would show.
const HORIZONS: [f64; 2] = [4.0, 12.0];
/// The horizons, and dates between them that are bridged.
const TIMES: [f64; 7] = [0.5, 3.0, 3.99, 4.0, 4.01, 9.0, 12.0];

/// Asserts that the mean of `sample(path)` is within 4.5 standard errors of `expected`.
#[track_caller]
fn assert_mean(sample: impl Fn(usize) -> f64, expected: f64, what: &str) {
    let samples: Vec<f64> = (0..PATHS).map(sample).collect();
    let mean = samples.iter().sum::<f64>() / PATHS as f64;
    let error = samples.iter().map(|x| (x - mean).powi(2)).sum::<f64>().sqrt() / PATHS as f64;
    assert!((mean - expected).abs() <= 4.5 * error, "{what}: {mean} ± {error}, not {expected}");
}

fn walk<'a>(scenarios: &'a Scenarios, factors: &[Factor]) -> Walk<'a> {
    scenarios
        .walk_factors(factors.iter().flat_map(|&factor| TIMES.map(|time| (factor, time))))
        .unwrap()
}

fn read<const N: usize>(walk: &mut Walk, factors: [Factor; N], time: f64) -> [Vec<f64>; N] {
    factors.map(|factor| {
        walk.visit(factor, time).unwrap();
        walk.row(factor).to_vec()
    })
}

fn home(mean_reversion: f64) -> HullWhite {
    let curve = RateCurve::new([(1.0, 0.02), (10.0, 0.03)]).unwrap();
    HullWhite::stepped(curve, mean_reversion, [(2.0, 0.015), (7.0, 0.008), (8.0, 0.012)]).unwrap()
}

fn foreign(vol: f64) -> HullWhite {
    HullWhite::new(RateCurve::flat(0.045).unwrap(), 0.1, vol).unwrap()
}

/// A foreign share, the exchange rate, and the two short rates.
fn two_currencies(foreign_vol: f64, fx_vols: VolCurve) -> CrossAsset {
    let share = BlackScholes::new(50.0, 0.045, 0.25).unwrap();
    let exchange_rate = BlackScholes::new(0.9, 0.0, 0.0).unwrap().with_vols(fx_vols);
    let pairs = [(0, 1, 0.5), (0, 2, 0.3), (1, 2, 0.3), (1, 3, -0.5), (2, 3, 0.4)];
    CrossAsset::builder(home(0.03), vec![share, exchange_rate])
        .currency(foreign(foreign_vol), 1)
        .quoted_in(0, 1)
        .correlations(Correlations::new(&["S", "FX", "HOME", "FOREIGN"], pairs).unwrap())
        .build()
        .unwrap()
}

#[test]
fn discounted_bonds_are_martingales_at_any_mean_reversion() {
    let factors = [Factor::Rate(0), Factor::RateIntegral(0)];
    // The steps change between the horizons, on one, and on a bridged date.
    let steps = [(1.0, -0.3), (4.0, 0.0), (9.0, 3.0), (13.0, -0.1), (20.0, 0.05)];
    let constants = [-0.05, 0.0, 0.3, 3.0].map(MeanReversion::constant);
    for reversion in constants.into_iter().chain([MeanReversion::stepped(steps)]) {
        let (reversion, base) = (reversion.unwrap(), home(0.0));
        let a = format!("{:?}", reversion.steps());
        let vols = base.vols().iter().copied();
        let model = HullWhite::from_steps(base.rates().clone(), reversion.clone(), vols).unwrap();
        let market = CrossAsset::builder(model.clone(), Vec::new()).build().unwrap();
        let scenarios = Scenarios::cross_asset(market, &HORIZONS, PATHS, 1).unwrap();
        let mut walk = walk(&scenarios, &factors);
        let (mut earlier_time, mut earlier) = (0.0, vec![0.0; PATHS]);
        for time in TIMES {
            let [x, integral] = read(&mut walk, factors, time);
            let curve = |time| model.rates().discount(time).unwrap();
            for maturity in [time, time + 5.0] {
                let (bond, b) = (
                    model.bond(time, maturity, 0.0).unwrap(),
                    model.bond_loading(time, maturity).unwrap(),
                );
                let discounted =
                    |path: usize| curve(time) * bond * (-integral[path] - b * x[path]).exp();
                assert_mean(
                    discounted,
                    curve(maturity),
                    &format!("a = {a}, bond {maturity} at {time}"),
                );
            }
            // What is new in x since the date before has the model's variance, and is independent.
            let decay = reversion.decay(earlier_time, time).unwrap();
            let news: Vec<f64> =
                x.iter().zip(&earlier).map(|(x, before)| x - decay * before).collect();
            let mean = news.iter().sum::<f64>() / PATHS as f64;
            let variance = |time| model.state_variance(time).unwrap();
            let expected = variance(time) - decay * decay * variance(earlier_time);
            assert_mean(
                |path| (news[path] - mean).powi(2),
                expected,
                &format!("a = {a}, variance at {time}"),
            );
            assert_mean(
                |path| (news[path] - mean) * earlier[path],
                0.0,
                &format!("a = {a}, news at {time}"),
            );
            (earlier_time, earlier) = (time, x);
        }
    }
}

#[test]
fn foreign_assets_are_martingales_at_home_and_the_fx_vol_is_the_quoted_one() {
    let quotes = VolCurve::new([(1.0, 0.12), (5.0, 0.14), (15.0, 0.2)]).unwrap();
    let factors =
        [Factor::Spot(0), Factor::ExchangeRate(1), Factor::RateIntegral(0), Factor::Rate(1)];
    for foreign_vol in [0.0, 0.015] {
        let (market, abroad) = (two_currencies(foreign_vol, quotes.clone()), foreign(foreign_vol));
        assert!(market.fx_vol_missed_from(1).is_none_or(|time| time > 15.0));
        let scenarios = Scenarios::cross_asset(market.clone(), &HORIZONS, PATHS, 1).unwrap();
        let mut walk = walk(&scenarios, &factors);
        for time in TIMES {
            let [share, fx, integral, x] = read(&mut walk, factors, time);
            let curve = home(0.03).rates().discount(time).unwrap();
            let unit = |path: usize| curve * (-integral[path]).exp() * fx[path];
            let (bond, b) =
                (abroad.bond(time, time + 5.0, 0.0).unwrap(), abroad.loading(5.0).unwrap());
            let expected = 0.9 * abroad.rates().discount(time + 5.0).unwrap();
            assert_mean(
                |path| unit(path) * bond * (-b * x[path]).exp(),
                expected,
                &format!("bond at {time}"),
            );
            if foreign_vol == 0.0 {
                assert!(x.iter().all(|&x| x == 0.0));
                assert_mean(
                    |path| unit(path) * share[path],
                    0.9 * 50.0,
                    &format!("share at {time}"),
                );
            }
            let mean = fx.iter().map(|fx| fx.ln()).sum::<f64>() / PATHS as f64;
            let quoted = quotes.variance(time).unwrap();
            assert_mean(
                |path| (fx[path].ln() - mean).powi(2),
                quoted,
                &format!("variance at {time}"),
            );
            assert!((market.fx_variance(1, 0.0, time).unwrap() / quoted - 1.0).abs() < 1e-4);
        }
    }
}

#[test]
fn an_fx_vol_that_the_rates_alone_exceed_is_reported() {
    let market = two_currencies(0.015, VolCurve::flat(0.05).unwrap());
    let missed = market.fx_vol_missed_from(1).unwrap();
    let excess = |time: f64| market.fx_variance(1, 0.0, time).unwrap() / (0.05 * 0.05 * time) - 1.0;
    assert!(
        excess(0.9 * missed).abs() < 1e-3 && excess(2.0 * missed) > 0.1,
        "missed from {missed}"
    );
}

#[test]
fn in_the_real_world_a_rate_has_its_own_vol_and_a_premium() {
    let (a, vol, risk_price, time) = (0.1, 0.02, 0.3, 9.0);
    let market = CrossAsset::builder(foreign(0.01), Vec::new()).build().unwrap();
    assert!(market.clone().with_real_world_rate(0, risk_price, None).is_err());
    let market =
        market.real_world(Vec::new()).unwrap().with_real_world_rate(0, risk_price, Some(vol));
    let scenarios = Scenarios::cross_asset(market.unwrap(), &HORIZONS, PATHS, 1).unwrap();
    let [x] = read(&mut walk(&scenarios, &[Factor::Rate(0)]), [Factor::Rate(0)], time);
    let b = |a: f64| (1.0 - f64::exp(-a * time)) / a;
    let mean = 0.5 * (0.01 * b(a)).powi(2) + risk_price * vol * b(a);
    assert_mean(|path| x[path], mean, "mean");
    assert_mean(|path| (x[path] - mean).powi(2), vol * vol * b(2.0 * a), "variance");
}

#[test]
fn a_correlated_rate_changes_no_spot_at_a_horizon() {
    let share = BlackScholes::new(100.0, 0.03, 0.2).unwrap();
    let jumpy = share.clone().with_jumps(Jumps::new(0.5, -0.1, 0.2).unwrap());
    let models = vec![share.with_dividends([(1.5, 2.0)]).unwrap(), jumpy];
    let alone = Correlations::new(&["A", "B"], [(0, 1, 0.5)]).unwrap();
    let alone = Scenarios::simulated(models.clone(), alone, &HORIZONS, 2000, 1).unwrap();
    let joint =
        Correlations::new(&["A", "B", "R"], [(0, 1, 0.5), (0, 2, 0.6), (1, 2, 0.2)]).unwrap();
    let joint = CrossAsset::builder(home(0.03), models).correlations(joint).build().unwrap();
    let joint = Scenarios::cross_asset(joint, &HORIZONS, 2000, 1).unwrap();
    let (mut alone, mut joint) = (walk(&alone, &[]), walk(&joint, &[Factor::Rate(0)]));
    let spots = [Factor::Spot(0), Factor::Spot(1)];
    for time in TIMES {
        read(&mut joint, [Factor::Rate(0)], time);
        if HORIZONS.contains(&time) {
            assert!(read(&mut alone, spots, time) == read(&mut joint, spots, time));
        }
    }
}

#[test]
fn a_share_and_a_rate_are_correlated_between_the_horizons() {
    let market = two_currencies(0.0, VolCurve::flat(0.2).unwrap());
    let scenarios = Scenarios::cross_asset(market, &HORIZONS, PATHS, 1).unwrap();
    let factors = [Factor::Spot(0), Factor::Rate(0)];
    let mut walk = walk(&scenarios, &factors);
    let [[share, x], [later_share, later_x]] =
        [3.99, 4.0].map(|time| read(&mut walk, factors, time));
    let moves = |path: usize| (later_share[path] / share[path]).ln() * (later_x[path] - x[path]);
    assert_mean(moves, 0.3 * 0.25 * 0.008 * 0.01, "covariance over 0.01 years");
}

#[test]
fn a_model_that_does_not_hang_together_is_refused() {
    let spot = BlackScholes::new(1.0, 0.0, 0.1).unwrap();
    let builder = || CrossAsset::builder(home(0.03), vec![spot.clone()]);
    for builder in [
        builder().currency(foreign(0.01), 1),
        builder().currency(foreign(0.01), 0).currency(foreign(0.01), 0),
        builder().currency(foreign(0.01), 0).quoted_in(0, 1),
        builder().quoted_in(0, 1),
        builder().correlations(Correlations::independent(1)),
    ] {
        assert!(builder.clone().build().is_err(), "{builder:?}");
    }
    let scenarios = Scenarios::cross_asset(builder().build().unwrap(), &HORIZONS, 1, 1).unwrap();
    for factor in [Factor::Spot(1), Factor::Rate(1), Factor::ExchangeRate(0)] {
        assert!(scenarios.walk_factors([(factor, 1.0)]).is_err());
    }
}
