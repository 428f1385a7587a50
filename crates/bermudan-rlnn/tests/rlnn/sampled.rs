//! The trainers that learn from simulated paths.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use bermudan_analytics::Cos;
use bermudan_core::{Bermudan, PayoffType, Schedule, Valuer};
use bermudan_market::BlackScholes;
use bermudan_rlnn::{Rlnn, RlnnOpt};

use crate::cases::{self, Case};

/// The paper's puts at spot 1: the strike, and the price by quadrature.
const PAPER: [(f64, f64); 3] = [(0.9, 0.02228683468), (1.0, 0.05642377264), (1.1, 0.11341223740)];

fn evenly(expiry: f64, dates: usize) -> Schedule {
    Schedule::evenly(expiry, dates).unwrap()
}

fn flat(rate: f64, vol: f64) -> BlackScholes {
    BlackScholes::new(100.0, rate, vol).unwrap()
}

fn paper_put(strike: f64, spot: f64) -> (Bermudan, BlackScholes) {
    let option = Bermudan::put(strike * spot, evenly(1.0, 4)).unwrap();
    (option, BlackScholes::new(spot, 0.06, 0.2).unwrap())
}

#[test]
fn rlnn_opt_is_within_a_basis_point_on_the_papers_puts_at_any_scale() {
    for (strike, exact) in PAPER {
        for (spot, seed) in [(1.0, 1), (1.0, 2), (4000.0, 3), (4000.0, 4)] {
            let (option, model) = paper_put(strike, spot);
            let price = RlnnOpt::default().seed(seed).fit(&option, &model).unwrap().price();
            assert!((price / spot - exact).abs() < 1e-4, "strike {strike}, spot {spot}: {price}");
        }
    }
}

#[test]
fn training_starts_on_the_papers_strikes_and_improves_on_them() {
    let (option, model) = paper_put(1.1, 50.0);
    let fit = |trainer: RlnnOpt| trainer.paths(20_000).fit(&option, &model).unwrap();
    let start = fit(RlnnOpt::default().epochs(0));
    for period in start.periods() {
        for kind in [PayoffType::Put, PayoffType::Call] {
            let legs = period.portfolio().legs().filter(|leg| leg.payoff_type() == kind);
            let strikes: Vec<f64> = legs.map(|leg| leg.strike()).collect();
            let expected: Vec<f64> = (0..8).map(|i| 45.0 + 10.0 * f64::from(i) / 7.0).collect();
            assert_abs_diff_eq!(strikes[..], expected[..], epsilon = 1e-10);
        }
    }
    let miss = |price: f64| (price / 50.0 - PAPER[2].1).abs();
    assert!(miss(fit(RlnnOpt::default()).price()) < 0.5 * miss(start.price()));
}

#[test]
fn rlnn_learns_the_price_from_a_random_start() {
    let (option, model) = paper_put(1.0, 4000.0);
    let miss = |trainer: Rlnn| trainer.fit(&option, &model).unwrap().price() / 4000.0 - PAPER[1].1;
    assert!(miss(Rlnn::default().epochs(0)).abs() > 1e-2);
    // Adam's constant step keeps the weights moving by about this much.
    assert!(miss(Rlnn::default()).abs() < 1e-3);
}

#[test]
fn prices_scale_with_the_currency_and_ignore_the_thread_count() {
    let prices = |spot: f64, threads: usize| {
        let (option, model) = paper_put(1.0, spot);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| {
            let fits = [
                RlnnOpt::default().paths(4000).fit(&option, &model),
                Rlnn::default().paths(4000).fit(&option, &model),
            ];
            fits.map(|fit| fit.unwrap().price() / spot)
        })
    };
    let unit = prices(1.0, 1);
    assert_eq!(prices(1.0, 3), unit);
    for spot in [2f64.powi(-36), 2f64.powi(46)] {
        // Rounding differs by scale, and can send a descent another way.
        assert_relative_eq!(prices(spot, 1)[..], unit[..], max_relative = 1e-3);
    }
}

#[test]
fn curves_dividends_jumps_and_forwards() {
    let option = Bermudan::forward(120.0, 2.0).unwrap();
    let forward = Case { name: "forward", option, model: flat(0.05, 0.2) };
    for case in cases::all().into_iter().chain([forward]) {
        let (option, model, exact) = (&case.option, &case.model, case.cos().price());
        // Each date's choice between two fitted values adds to the bias.
        let dates = option.schedule().times().len() as f64;
        let fits = [
            (RlnnOpt::default().paths(20_000).fit(option, model), 0.005 * dates),
            (Rlnn::default().paths(20_000).fit(option, model), 0.2),
        ];
        for (fit, allowed) in fits {
            let price = fit.unwrap().price();
            assert!((price - exact).abs() < allowed, "{}: {price}, not {exact}", case.name);
        }
    }
}

fn hard_cases() -> Vec<(String, Bermudan, BlackScholes)> {
    let listed = |times: &[f64]| Schedule::new(times.iter().copied()).unwrap();
    let paying = |time, cash| flat(0.05, 0.2).with_dividends([(time, cash)]).unwrap();
    let two_boundaries = flat(-0.01, 0.1).with_dividend_yield(-0.03).unwrap();
    let markets = [
        ("zero vol", 105.0, evenly(1.0, 4), flat(0.05, 0.0)),
        ("tiny vol", 105.0, evenly(1.0, 4), flat(0.05, 1e-9)),
        ("vol of 200%", 100.0, evenly(1.0, 4), flat(0.05, 2.0)),
        ("one day", 100.0, evenly(1.0 / 365.0, 2), flat(0.05, 0.2)),
        ("fifty years", 100.0, evenly(50.0, 5), flat(0.03, 0.2)),
        ("exercise today", 140.0, listed(&[0.0, 0.5, 1.0]), flat(0.05, 0.2)),
        ("expiry today", 110.0, listed(&[0.0]), flat(0.05, 0.2)),
        ("a day apart", 100.0, listed(&[0.5, 0.5 + 1.0 / 365.0, 1.0]), flat(0.05, 0.2)),
        ("low strike", 10.0, evenly(1.0, 4), flat(0.05, 0.2)),
        ("high strike", 1000.0, evenly(1.0, 4), flat(0.05, 0.2)),
        ("negative rate", 80.0, evenly(3.0, 4), flat(-0.05, 0.03)),
        ("two boundaries", 100.0, evenly(5.0, 5), two_boundaries),
        ("dividend above the spot", 100.0, evenly(1.0, 4), paying(0.6, 150.0)),
        ("dividend just after a date", 100.0, evenly(1.0, 4), paying(0.5 + 1e-6, 5.0)),
    ];
    let both = |(name, strike, schedule, model): (_, _, Schedule, BlackScholes)| {
        [PayoffType::Put, PayoffType::Call].map(|kind| {
            let option = Bermudan::new(kind, strike, schedule.clone()).unwrap();
            (format!("{name}, {kind}"), option, model.clone())
        })
    };
    markets.into_iter().flat_map(both).collect()
}

#[test]
fn hard_inputs_are_priced_within_five_basis_points() {
    for (case, option, model) in hard_cases() {
        let exact = Cos::builder().fit(&option, &model).unwrap().price();
        let price = RlnnOpt::default().paths(10_000).fit(&option, &model).expect(&case).price();
        assert!((price - exact).abs() < 0.05, "{case}: {price}, not {exact}");
    }
}

#[test]
fn any_sample_size_gives_finite_values_at_any_spot() {
    let extreme = (
        "fifty years at 200%".into(),
        Bermudan::put(100.0, evenly(50.0, 5)).unwrap(),
        flat(0.03, 2.0),
    );
    for (case, option, model) in hard_cases().into_iter().chain([extreme]) {
        for (paths, nodes) in [(1, 1), (1, 16), (5, 16), (300, 2), (300, 33)] {
            let case = format!("{case}, {paths} paths, {nodes} nodes");
            let fits = [
                RlnnOpt::default().paths(paths).nodes(nodes).fit(&option, &model),
                Rlnn::default().paths(paths).nodes(nodes).fit(&option, &model),
            ];
            for fit in fits.map(|fit| fit.expect(&case)) {
                let mut values = [0.0; 4];
                let time = 0.6 * option.schedule().expiry();
                fit.values(time, &[0.0, 1e-9, 100.0, 1e100], &mut values).expect(&case);
                let valid = |value: &f64| (0.0..f64::INFINITY).contains(value);
                assert!(values.iter().chain([&fit.price()]).all(valid), "{case}: {values:?}");
                assert!(
                    fit.periods().iter().all(|period| period.portfolio().legs().len() <= nodes)
                );
            }
        }
    }
}

#[test]
fn each_of_many_dates_is_trained_on_its_own_spots() {
    // With no vol the fit is exact on the one spot of each date, and on no other.
    let option = Bermudan::call(100.0, evenly(2.0, 150)).unwrap();
    let model = flat(0.3, 0.0).with_dividends([(1.5, 60.0)]).unwrap();
    let price = RlnnOpt::default().paths(3).fit(&option, &model).unwrap().price();
    let last_before_the_dividend = 2.0 * 112.0 / 150.0_f64;
    assert_abs_diff_eq!(
        price,
        100.0 - 100.0 * (-0.3 * last_before_the_dividend).exp(),
        epsilon = 1e-8
    );
}

#[test]
fn refuses_bad_settings() {
    let (option, model) = paper_put(1.0, 1.0);
    let refused = [
        ("paths", RlnnOpt::default().paths(0)),
        ("paths", RlnnOpt::default().paths(usize::MAX)),
        ("nodes", RlnnOpt::default().nodes(0)),
        ("nodes", RlnnOpt::default().nodes(513)),
        ("epochs", RlnnOpt::default().epochs(usize::MAX)),
    ];
    for (name, trainer) in refused {
        let message = trainer.fit(&option, &model).unwrap_err().to_string();
        assert!(message.starts_with(name), "{message}");
    }
}

#[test]
fn a_network_tells_how_far_off_it_is() {
    // Nearly all of this call's value lies in a tail that no path reaches.
    let call = Bermudan::call(100.0, Schedule::european(50.0).unwrap()).unwrap();
    for vol in [0.1, 2.0] {
        let model = BlackScholes::new(100.0, 0.03, vol).unwrap();
        let network = RlnnOpt::default().paths(2000).fit(&call, &model).unwrap();
        let error = network.price() - bermudan_analytics::european_price(&call, &model).unwrap();
        assert!((network.price_error().unwrap() - error.abs()).abs() < 1e-4, "{error}");
    }
}
