//! Valid but awkward books. Every method gives the right value, or says how far off it is.

use std::sync::Arc;

use bermudan_book::{Book, Method, PriceOptions, Run};
use bermudan_core::{Bermudan, Schedule, Valuer};
use bermudan_exposure::{Exposure, NettingSet, Trade};
use bermudan_market::{BlackScholes, Correlations, Paths, Scenarios};
use rayon::prelude::*;
use statrs::distribution::{ContinuousCDF, Normal};

const METHODS: [Method; 5] =
    [Method::Cos, Method::Hedge, Method::Lsm, Method::RlnnOpt, Method::Rlnn];

fn black_scholes_put(strike: f64, rate: f64, vol: f64, expiry: f64) -> f64 {
    let (bond, deviation) = (strike * (-rate * expiry).exp(), vol * expiry.sqrt());
    let d1 = (100.0 / bond).ln() / deviation + 0.5 * deviation;
    bond * Normal::standard().cdf(deviation - d1) - 100.0 * Normal::standard().cdf(-d1)
}

/// (rate, the rest of the underlying, strike, the rest of the trade, the price if it is known).
/// The spot is 100. Where no price is known, `cos` and `hedge` vouch for each other.
fn cases() -> Vec<(f64, &'static str, f64, &'static str, Option<f64>)> {
    const PUT: &str = "type = 'put', expiry = 1, exercise = '3M'";
    const CALL: &str = "type = 'call', expiry = 1, exercise = '3M'";
    let bond = |strike: f64, rate: f64, time: f64| strike * f64::exp(-rate * time);
    let call = |strike, rate, vol, expiry| {
        black_scholes_put(strike, rate, vol, expiry) + 100.0 - bond(strike, rate, expiry)
    };
    vec![
        (0.05, "vol = 0", 110.0, PUT, Some(bond(110.0, 0.05, 0.25) - 100.0)),
        (0.0, "vol = 0", 100.0, PUT, Some(0.0)),
        (
            0.006,
            "vol = 0, dividend_yield = 0.036",
            140.0,
            "type = 'put', exercise = [0.9, 1.88, 1.9, 2]",
            Some(bond(140.0, 0.006, 2.0) - bond(100.0, 0.036, 2.0)),
        ),
        (
            0.09,
            "vol = 1e-6, dividends = [[0.2, 3], [0.9, 3], [1.4, 3]]",
            160.0,
            "type = 'put', expiry = 2, exercise = '1M'",
            None,
        ),
        (0.05, "vol = 1e-6", 100.0, CALL, Some(100.0 - bond(100.0, 0.05, 1.0))),
        (0.0, "vol = 1e-4", 100.0, PUT, Some(black_scholes_put(100.0, 0.0, 1e-4, 1.0))),
        (0.05, "vol = 2", 100.0, CALL, Some(call(100.0, 0.05, 2.0, 1.0))),
        (0.05, "vol = 2", 100.0, "type = 'put', expiry = 50, exercise = '5Y'", None),
        (
            0.05,
            "vol = 0.2",
            100.0,
            "type = 'put', expiry = '1D'",
            Some(black_scholes_put(100.0, 0.05, 0.2, 1.0 / 365.0)),
        ),
        (
            0.05,
            "vol = 0.2",
            100.0,
            "type = 'call', expiry = 50, exercise = '5Y'",
            Some(call(100.0, 0.05, 0.2, 50.0)),
        ),
        (0.05, "vol = 0.2", 150.0, "type = 'put', exercise = [0, 0.5, 1]", Some(50.0)),
        (0.05, "vol = 0.2", 104.0, "type = 'put', exercise = [0]", Some(4.0)),
        (0.05, "vol = 0.2", 100.0, "type = 'put', exercise = ['180D', '181D', 1]", None),
        (
            0.06,
            "vol = 0.2",
            100.0,
            "type = 'put', exercise = [1, 0.25, 0.75, 0.5, 0.25]",
            Some(5.64237726391),
        ),
        (0.05, "vol = 0.2", 1e6, PUT, Some(bond(1e6, 0.05, 0.25) - 100.0)),
        (0.05, "vol = 0.2", 0.01, CALL, Some(100.0 - bond(0.01, 0.05, 1.0))),
        (0.05, "vol = 0.2", 10.0, PUT, Some(0.0)),
        (-0.02, "vol = 0.2", 110.0, PUT, Some(black_scholes_put(110.0, -0.02, 0.2, 1.0))),
        (
            -0.05,
            "vol = 0.03",
            80.0,
            "type = 'call', expiry = 3, exercise = '3M'",
            Some(18.99372387675),
        ),
        (
            -0.01,
            "vol = 0.1, dividend_yield = -0.03",
            100.0,
            "type = 'put', expiry = 5, exercise = '1Y'",
            Some(5.88319522638),
        ),
        (0.05, "vol = 0.2, dividends = [[0.1, 1000]]", 100.0, PUT, Some(bond(100.0, 0.05, 0.25))),
        (
            0.05,
            "vol = 0.2, dividends = [[0.3, 110]]",
            100.0,
            CALL,
            Some(call(100.0, 0.05, 0.2, 0.25)),
        ),
        (0.05, "vol = 0.2, dividends = [[0.4999, 5]]", 100.0, PUT, None),
        (0.05, "vol = 0.2, dividends = [[0.5001, 5]]", 100.0, CALL, None),
        (0.05, "vol = 0.02, jumps = { intensity = 1, mean = -0.3, vol = 0.2 }", 100.0, PUT, None),
    ]
}

#[test]
fn every_method_is_right_or_says_by_how_much_it_is_not() {
    cases().into_par_iter().for_each(|(rate, market, strike, terms, known)| {
        let text = format!(
            "market.rate = {rate}\nunderlyings.S = {{ spot = 100, {market} }}\n\
             trades = [{{ strike = {strike}, {terms} }}]\nsimulation.horizons = [0.2, 0.5, 1]"
        );
        let (mut book, mut exact) = (Book::from_toml(&text, ".").unwrap(), known);
        // The second count is fewer paths than a network has nodes.
        for (method, paths) in METHODS.into_iter().flat_map(|method| [(method, 2_000), (method, 5)])
        {
            book.set_method(method);
            book.set_paths(paths).unwrap();
            let prices = Run::new(&book)
                .price(&PriceOptions::default())
                .unwrap_or_else(|error| panic!("{method} on\n{text}\n{error}"));
            let (trade, report) =
                (&prices.trades[0], format!("{method} on\n{text}\n{prices:?}, not {exact:?}"));
            let error = (trade.price - *exact.get_or_insert(trade.price)).abs();
            if matches!(method, Method::Cos | Method::Hedge) {
                // A dividend above the spot, a strike far from it and a huge rate are doubted when
                // they are read. Nothing else gets a warning.
                let doubts = ["pays more than half", "from the spot", "% a year, not"];
                let is_doubt = |warning: &String| doubts.iter().any(|it| warning.contains(it));
                let is_large = market.contains("1000]") || market.contains("110]");
                assert_eq!(prices.warnings.iter().any(|it| it.contains(doubts[0])), is_large);
                assert!(error <= 1e-6 * strike && prices.warnings.iter().all(is_doubt), "{report}");
                assert_eq!(prices.warnings, book.warnings(), "{report}");
            } else if error > 2e-6 * strike {
                let warned = prices.warnings.iter().any(|warning| warning.contains("tolerance"));
                assert!(
                    warned && (trade.price_error.unwrap() - error).abs() <= 1e-6 * strike,
                    "{report}"
                );
            }
            let exposures =
                Run::new(&book).exposure().unwrap_or_else(|error| panic!("{report}\n{error}"));
            let profile = &exposures.netting_sets[0].profile;
            assert!(
                profile.iter().all(|point| (point.ee + point.ene + point.pfe).is_finite()),
                "{report}"
            );
            assert!(
                (profile[0].ee - trade.price).abs() <= 1e-12 * strike.max(100.0),
                "{report}\n{profile:?}"
            );
        }
    });
}

#[test]
fn scenarios_far_outside_the_models_range_are_valued_exactly() {
    let model = BlackScholes::new(100.0, 0.05, 0.2).unwrap();
    let spots = (-60..=60).map(|step| 100.0 * 1.25f64.powi(step)).chain([0.0]);
    for contract in [Bermudan::put, Bermudan::call]
        .map(|new| new(100.0, Schedule::evenly(1.0, 4).unwrap()).unwrap())
    {
        let valuers: [Arc<dyn Valuer>; 2] =
            [Arc::new(crate::hedge(&contract, &model)), Arc::new(crate::cos(&contract, &model))];
        let sets = valuers.map(|valuer| NettingSet::new([Trade::new(valuer, 0, 1.0).unwrap()]));
        for spot in spots.clone() {
            let paths = Paths::new(vec![0.1], vec![vec![spot]]).unwrap();
            let scenarios = Scenarios::supplied(
                vec![model.clone()],
                Correlations::independent(1),
                vec![paths],
                1,
            )
            .unwrap();
            let exposures = Exposure::builder().run(&sets, &scenarios, model.rates()).unwrap();
            let [hedge, cos] = [0, 1].map(|set| exposures[set].profile().points()[1].ee);
            assert!(
                (hedge - cos).abs() < 1e-4,
                "{} at {spot}: {hedge}, not {cos}",
                contract.payoff_type()
            );
        }
    }
}
