use approx::{assert_abs_diff_eq, assert_relative_eq};
use bermudan_core::{Bermudan, Schedule, SpotRange, Valuer};
use bermudan_lsm::{Lsm, Variant};
use bermudan_market::{BlackScholes, Jumps, Paths, RateCurve, VolCurve};

use crate::{assert_price, quarterly, standard};

/// Section 1 of Longstaff and Schwartz (2001).
#[test]
fn eight_path_example() {
    let spots = vec![
        vec![1.09, 1.16, 1.22, 0.93, 1.11, 0.76, 0.92, 0.88],
        vec![1.08, 1.26, 1.07, 0.97, 1.56, 0.77, 0.84, 1.22],
        vec![1.34, 1.54, 1.03, 0.92, 1.52, 0.90, 1.01, 1.34],
    ];
    let paths = Paths::new(vec![1.0, 2.0, 3.0], spots).unwrap();
    let option = Bermudan::put(1.1, Schedule::evenly(3.0, 3).unwrap()).unwrap();
    let model = BlackScholes::new(1.0, 0.06, 0.2).unwrap();
    let lsm = Lsm::builder().degree(2).fit_on(&option, &model, &paths, &paths).unwrap();
    assert_abs_diff_eq!(lsm.price(), 0.1144, epsilon = 5e-5);
    for (date, expected) in [(0, vec![4, 6, 7, 8]), (1, vec![4, 6, 7])] {
        let region = lsm.exercise_region(date, SpotRange::ALL).unwrap();
        let exercised =
            |path: &usize| region.iter().any(|r| r.contains(paths.spots()[date][path - 1]));
        assert_eq!((1..=8).filter(exercised).collect::<Vec<_>>(), expected);
    }

    let error = Lsm::builder().fit_on(&standard().0, &model, &paths, &paths).unwrap_err();
    assert_eq!(error.to_string(), "paths: lack the exercise time 0.25");
}

/// Table 1 of Longstaff and Schwartz (2001), against quadrature on the same 50 dates a year.
#[test]
fn table_one() {
    let table = [
        (36.0, [4.477811, 4.840226, 7.101265, 8.506783]),
        (38.0, [3.250124, 3.744759, 6.147585, 7.668027]),
        (40.0, [2.314068, 2.884559, 5.311966, 6.917071]),
        (42.0, [1.616977, 2.212363, 4.582469, 6.244310]),
        (44.0, [1.109868, 1.689828, 3.947686, 5.641236]),
    ];
    let (mut seed, mut misses, mut variance) = (0, 0.0, 0.0);
    for (spot, prices) in table {
        for ((vol, years), exact) in
            [(0.2, 1), (0.2, 2), (0.4, 1), (0.4, 2)].into_iter().zip(prices)
        {
            seed += 1;
            let option = Bermudan::put(40.0, Schedule::evenly(years as f64, 50 * years).unwrap());
            let model = BlackScholes::new(spot, 0.06, vol).unwrap();
            let lsm =
                Lsm::builder().paths(100_000).seed(seed).fit(&option.unwrap(), &model).unwrap();
            assert_price(&format!("spot {spot}, vol {vol}, {years} years"), &lsm, exact);
            misses += lsm.price() - exact;
            variance += lsm.price_error().unwrap().powi(2);
        }
    }
    // Together the rows show a bias that one alone would hide: none upwards, and a cent downwards.
    let (bias, error) = (misses / 20.0, variance.sqrt() / 20.0);
    assert!(-0.01 - 3.0 * error < bias && bias < 3.0 * error, "{bias} ± {error}");
}

#[test]
fn curves_dividends_and_jumps() {
    let rates = RateCurve::new([(0.25, 0.02), (1.0, 0.04), (2.0, 0.035)]).unwrap();
    let vols = VolCurve::new([(0.25, 0.30), (1.0, 0.24), (2.0, 0.22)]).unwrap();
    let curves = BlackScholes::from_curves(100.0, rates, vols).unwrap();
    let flat = |rate, vol| BlackScholes::new(100.0, rate, vol).unwrap();
    let cases = [
        (
            Bermudan::put(105.0, Schedule::new([0.4, 0.8, 1.2, 1.6, 2.5]).unwrap()),
            curves.with_dividend_yield(0.01),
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
            Ok(flat(0.05, 0.15).with_jumps(Jumps::new(0.4, -0.2, 0.25).unwrap())),
            6.99632132,
        ),
        (
            Bermudan::call(100.0, Schedule::evenly(3.0, 9).unwrap()),
            flat(0.05, 0.2).with_dividend_yield(0.1),
            7.96379510,
        ),
        (
            Bermudan::forward(120.0, 2.0),
            flat(0.05, 0.2).with_dividends([(1.0, 5.0)]),
            100.0 - 5.0 * (-0.05_f64).exp() - 120.0 * (-0.1_f64).exp(),
        ),
    ];
    for (option, model, exact) in cases {
        let (option, model) = (option.unwrap(), model.unwrap());
        let lsm = Lsm::builder().paths(200_000).fit(&option, &model).unwrap();
        assert_price(&format!("{option:?} {model:?}"), &lsm, exact);
    }
}

#[test]
fn the_standard_error_is_the_spread_over_seeds() {
    let (option, model) = standard();
    let fit =
        |seed| Lsm::builder().paths(5000).valuation_paths(20_000).seed(seed).fit(&option, &model);
    let fits: Vec<Lsm> = (0..100).map(|seed| fit(seed).unwrap()).collect();
    let mean = fits.iter().map(Lsm::price).sum::<f64>() / 100.0;
    let variance = fits.iter().map(|lsm| (lsm.price() - mean).powi(2)).sum::<f64>() / 99.0;
    // The deviation of 100 draws has a standard error of 7%.
    assert_relative_eq!(variance.sqrt(), fits[0].price_error().unwrap(), max_relative = 0.25);
}

#[test]
fn regressing_values_is_biased_high_until_the_degree_rises() {
    let (option, model) = standard();
    let builder = Lsm::builder().variant(Variant::TsitsiklisVanRoy).paths(400_000);
    let [cubic, eighth] =
        [3, 8].map(|degree| builder.clone().degree(degree).fit(&option, &model).unwrap());
    let miss = |lsm: &Lsm| lsm.price() - 5.64237726;
    assert!(
        miss(&cubic) > 0.05 && miss(&cubic) < cubic.price_error().unwrap() * 2.0,
        "{}",
        miss(&cubic)
    );
    assert!(miss(&eighth).abs() < 0.5 * miss(&cubic), "{} {}", miss(&eighth), miss(&cubic));
}

#[test]
fn the_price_scales_with_the_currency() {
    for variant in [Variant::LongstaffSchwartz, Variant::TsitsiklisVanRoy] {
        let price = |scale: f64| {
            let option = Bermudan::put(1.1 * scale, quarterly()).unwrap();
            let model = BlackScholes::new(scale, 0.06, 0.2).unwrap();
            let builder = Lsm::builder().variant(variant).degree(6).paths(5000);
            builder.fit(&option, &model).unwrap().price() / scale
        };
        for scale in [1e-11, 4000.0, 1e14] {
            assert_relative_eq!(price(scale), price(1.0), max_relative = 1e-8);
        }
    }
}

#[test]
fn threads_change_no_figure() {
    let (option, model) = standard();
    let figures = |threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let lsm = Lsm::builder().fit(&option, &model).unwrap();
            (lsm.price(), lsm.price_error(), lsm.value(0.6, 93.0).unwrap())
        })
    };
    assert_eq!(figures(1), figures(3));
}
