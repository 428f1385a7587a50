//! Simulated and bridged paths against the moments that their model implies.
#![allow(clippy::unwrap_used)]

use bermudan_market::{BlackScholes, Correlations, Jumps, Paths, Scenarios, VolCurve};

const PATHS: usize = 200_000;

/// Asserts that the mean of `samples` is within 4.5 standard errors of `expected`.
#[track_caller]
fn assert_mean(samples: impl Iterator<Item = f64>, expected: f64, what: &str) {
    let samples: Vec<f64> = samples.collect();
    let count = samples.len() as f64;
    let mean = samples.iter().sum::<f64>() / count;
    let error = samples.iter().map(|x| (x - mean).powi(2)).sum::<f64>().sqrt() / count;
    assert!((mean - expected).abs() <= 4.5 * error, "{what}: {mean} ± {error}, not {expected}");
}

/// The spots at each (underlying, time), which must be in order of time.
fn visit(scenarios: &Scenarios, visits: &[(usize, f64)]) -> Vec<Vec<f64>> {
    let mut dates = vec![Vec::new(); scenarios.underlyings()];
    visits.iter().for_each(|&(underlying, time)| dates[underlying].push(time));
    let mut walk = scenarios.walk(&dates).unwrap();
    let read = |&(underlying, time): &(usize, f64)| {
        walk.advance(underlying, time).unwrap();
        walk.spots(underlying).to_vec()
    };
    visits.iter().map(read).collect()
}

#[test]
fn bridged_dates_have_the_joint_law_of_correlated_diffusions() {
    // The second vol is 0.1 for half a year and then 0.5; the others are flat.
    let vol = |underlying: usize, late: bool| {
        [[0.2, 0.2], [0.1, 0.5], [0.3, 0.3]][underlying][usize::from(late)]
    };
    let curve = VolCurve::new([(0.5, 0.1), (1.0, 0.13f64.sqrt())]).unwrap();
    let flat = |vol| BlackScholes::new(1.0, 0.0, vol).unwrap();
    let models = vec![flat(0.2), flat(0.0).with_vols(curve), flat(0.3)];
    let rho = [[1.0, 0.7, -0.4], [0.7, 1.0, 0.0], [-0.4, 0.0, 1.0]];
    let correlations = Correlations::new(&["A", "B", "C"], [(0, 1, 0.7), (0, 2, -0.4)]).unwrap();
    let scenarios = Scenarios::simulated(models, correlations, &[1.0, 2.0], PATHS, 1).unwrap();
    let visits = [
        (0, 0.1),
        (1, 0.2),
        (2, 0.3),
        (0, 0.3),
        (1, 0.6),
        (1, 0.7),
        (0, 0.8),
        (2, 0.9),
        (0, 1.0),
        (1, 1.0),
        (2, 1.5),
        (1, 2.0),
    ];
    let covariance = |(a, s): (usize, f64), (b, t): (usize, f64)| {
        let time = s.min(t);
        rho[a][b]
            * (vol(a, false) * vol(b, false) * time.min(0.5)
                + vol(a, true) * vol(b, true) * (time - 0.5).max(0.0))
    };
    let moves: Vec<Vec<f64>> = (visit(&scenarios, &visits).iter().zip(visits))
        .map(|(spots, at)| spots.iter().map(|spot| spot.ln() + covariance(at, at) / 2.0).collect())
        .collect();
    for (i, &first) in visits.iter().enumerate() {
        assert_mean(moves[i].iter().copied(), 0.0, &format!("{first:?}"));
        for (j, &second) in visits.iter().enumerate().take(i + 1) {
            let products = moves[i].iter().zip(&moves[j]).map(|(x, y)| x * y);
            assert_mean(products, covariance(first, second), &format!("{first:?} {second:?}"));
        }
    }
}

#[test]
fn jumps_and_dividends_give_the_forward_and_the_variance() {
    let model = BlackScholes::new(100.0, 0.05, 0.15).unwrap();
    let model = model
        .with_jumps(Jumps::new(2.0, -0.1, 0.15).unwrap())
        .with_dividends([(0.6, 4.0)])
        .unwrap();
    let scenarios =
        Scenarios::simulated(vec![model], Correlations::independent(1), &[1.0], PATHS, 1).unwrap();
    let spots = visit(&scenarios, &[(0, 0.3), (0, 0.6), (0, 0.8), (0, 1.0)]);
    let grow = |years: f64| (0.05 * years).exp();
    assert_mean(spots[0].iter().copied(), 100.0 * grow(0.3), "before the ex-date");
    for (spots, time) in spots[1..].iter().zip([0.6, 0.8, 1.0]) {
        assert_mean(spots.iter().copied(), 100.0 * grow(time) - 4.0 * grow(time - 0.6), "after it");
    }
    let returns: Vec<f64> =
        spots[3].iter().zip(&spots[2]).map(|(to, from)| (to / from).ln()).collect();
    let mean = returns.iter().sum::<f64>() / PATHS as f64;
    let variance = 0.2 * (0.15 * 0.15 + 2.0 * (0.01 + 0.15 * 0.15));
    assert_mean(returns.iter().map(|x| (x - mean).powi(2)), variance, "variance");
}

#[test]
fn other_dates_and_later_horizons_leave_the_horizons_unchanged() {
    let model =
        BlackScholes::new(100.0, 0.05, 0.2).unwrap().with_jumps(Jumps::new(1.0, 0.0, 0.1).unwrap());
    let paths = model.simulate(&[0.5, 1.0], 1_000, 7).unwrap();
    let scenarios =
        Scenarios::simulated(vec![model], Correlations::independent(1), &[0.5, 1.0, 3.0], 1_000, 7);
    let spots = visit(&scenarios.unwrap(), &[(0, 0.2), (0, 0.5), (0, 0.7), (0, 1.0)]);
    assert_eq!([spots[1].clone(), spots[3].clone()], paths.spots());
}

#[test]
fn supplied_paths_are_kept_and_bridged() {
    let model = BlackScholes::new(100.0, 0.05, 0.2).unwrap();
    let paths = Paths::new(vec![1.0], vec![vec![121.0; PATHS]]).unwrap();
    let scenarios =
        Scenarios::supplied(vec![model], Correlations::independent(1), vec![paths], 1).unwrap();
    let spots = visit(&scenarios, &[(0, 0.0), (0, 0.25), (0, 0.5), (0, 1.0)]);
    assert!(
        spots[0].iter().all(|&spot| spot == 100.0) && spots[3].iter().all(|&spot| spot == 121.0)
    );
    let moves = || spots[2].iter().map(|spot| (spot / 110.0).ln());
    assert_mean(moves(), 0.0, "the bridge's centre");
    assert_mean(moves().map(|x| x * x), 0.04 / 4.0, "its variance");
}

#[test]
fn a_date_that_was_not_listed_is_an_error() {
    let models = vec![BlackScholes::new(100.0, 0.05, 0.2).unwrap()];
    let scenarios =
        Scenarios::simulated(models, Correlations::independent(1), &[1.0], 10, 1).unwrap();
    let mut walk = scenarios.walk(&[vec![0.5]]).unwrap();
    for time in [0.4, 0.6, 1.5, 0.0, f64::NAN] {
        assert!(walk.advance(0, time).is_err(), "{time}");
    }
}
