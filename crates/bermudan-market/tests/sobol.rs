//! Sobol paths have the law of random ones, with a smaller error that their replicates tell.
#![allow(clippy::unwrap_used)]

use bermudan_market::{
    BlackScholes, Correlations, CrossAsset, Factor, HullWhite, RateCurve, Sampling, Scenarios,
};

const VOLS: [f64; 2] = [0.2, 0.4];
const CORRELATION: f64 = 0.6;

fn equities() -> Vec<BlackScholes> {
    VOLS.map(|vol| BlackScholes::new(1.0, 0.0, vol).unwrap()).to_vec()
}

fn scenarios(horizons: &[f64], paths: usize, seed: u64) -> Scenarios {
    let correlations = Correlations::new(&["A", "B"], [(0, 1, CORRELATION)]).unwrap();
    let scenarios = Scenarios::simulated(equities(), correlations, horizons, paths, seed);
    scenarios.unwrap().with_sampling(Sampling::Sobol)
}

/// The Brownian motion behind each (underlying, time), which must be in order of time.
fn motions(scenarios: &Scenarios, visits: &[(usize, f64)]) -> Vec<Vec<f64>> {
    let factors = visits.iter().map(|&(underlying, time)| (Factor::Spot(underlying), time));
    let mut walk = scenarios.walk_factors(factors).unwrap();
    let read = |&(underlying, time): &(usize, f64)| {
        walk.advance(underlying, time).unwrap();
        let vol = VOLS[underlying];
        walk.spots(underlying).iter().map(|spot| spot.ln() / vol + 0.5 * vol * time).collect()
    };
    visits.iter().map(read).collect()
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

#[test]
fn uneven_horizons_and_dates_between_have_the_covariances_of_brownian_motion() {
    // Two motions on 300 horizons need more coordinates than there are direction numbers.
    let horizons = Vec::from_iter((1..=300).map(|step| 3.0 * (f64::from(step) / 300.0).powi(2)));
    let at = |step: usize| horizons[step];
    let visits = [(0, at(0)), (1, at(1)), (0, 0.5), (1, at(150)), (0, at(151)), (1, at(299))];
    let paths = 20_003;
    let motions = motions(&scenarios(&horizons, paths, 1), &visits);
    for (one, &(first, earlier)) in visits.iter().enumerate() {
        for (other, &(second, later)) in visits.iter().enumerate().skip(one) {
            let expected = earlier * if first == second { 1.0 } else { CORRELATION };
            let covariance = mean(motions[one].iter().zip(&motions[other]).map(|(a, b)| a * b));
            // That of independent paths, which Sobol's should not exceed.
            let stderr = ((earlier * later + expected * expected) / paths as f64).sqrt();
            assert!((covariance - expected).abs() < 4.0 * stderr, "{covariance}, not {expected}");
        }
    }
}

#[test]
fn the_replicates_tell_an_error_far_below_that_of_random_paths() {
    // The positive part of a Brownian motion has the mean √(t / 2π), and the variance t (1/2 − 1/2π).
    let (time, paths, seeds) = (0.75, 2_000, 200);
    let exact = (time / std::f64::consts::TAU).sqrt();
    let random_variance = (0.5 * time - exact * exact) / paths as f64;
    let (mut errors, mut stated) = (Vec::new(), Vec::new());
    for seed in 0..seeds {
        let scenarios = scenarios(&[0.25, 0.5, 0.75, 1.0], paths, seed);
        let runs = scenarios.replicates().unwrap();
        let motion = motions(&scenarios, &[(1, time)]).remove(0);
        let of_run = |run: &[f64]| mean(run.iter().map(|value| value.max(0.0)));
        let means = Vec::from_iter(motion.chunks(paths / runs).map(of_run));
        let estimate = mean(means.iter().copied());
        errors.push((estimate - exact).powi(2));
        stated.push(mean(means.iter().map(|run| (run - estimate).powi(2))) / (runs - 1) as f64);
    }
    let (variance, stated) = (mean(errors.into_iter()), mean(stated.into_iter()));
    assert!(variance < random_variance / 9.0, "{variance} against {random_variance}");
    // A mean of squared normals has a relative standard error of √(2 / count).
    let allowed = 4.0 * (2.0 / seeds as f64).sqrt();
    assert!((variance / stated - 1.0).abs() < allowed, "{variance}, but stated as {stated}");
}

#[test]
fn a_replicate_goes_on_past_the_last_sobol_point_without_repeating() {
    let points = 1 << 16;
    let motion = motions(&scenarios(&[1.0], 16 * points, 1), &[(0, 1.0)]).remove(0);
    let repeats = motion[..points].iter().zip(&motion[points..]).filter(|(a, b)| a == b).count();
    assert_eq!(repeats, 0);
    assert!(mean(motion.iter().copied()).abs() < 1e-5);
}

#[test]
fn rates_and_currencies_change_no_equity_path() {
    let rates = || HullWhite::new(RateCurve::flat(0.0).unwrap(), 0.03, 0.01).unwrap();
    let mut underlyings = equities();
    underlyings.push(BlackScholes::new(0.9, 0.0, 0.1).unwrap());
    let names = ["A", "B", "USDEUR", "EUR", "USD"];
    let correlations = Correlations::new(&names, [(0, 1, CORRELATION), (0, 3, 0.3)]).unwrap();
    let market = CrossAsset::builder(rates(), underlyings).currency(rates(), 2);
    let market = market.correlations(correlations).build().unwrap();
    let horizons = [0.5, 1.0, 2.0];
    let wider = Scenarios::cross_asset(market, &horizons, 1_000, 1).unwrap();
    let visits = [(0, 0.5), (1, 1.0), (0, 2.0)];
    assert_eq!(
        motions(&wider.with_sampling(Sampling::Sobol), &visits),
        motions(&scenarios(&horizons, 1_000, 1), &visits)
    );
}
