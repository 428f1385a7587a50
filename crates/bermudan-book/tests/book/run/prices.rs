use super::*;

/// Prices by Gauss-Legendre quadrature of the transition density; the last is BENCHOP's problem 5.
#[test]
fn hedge_and_cos_meet_independent_prices_under_curves_dividends_and_jumps() {
    let quarterly = |terms: &str| format!("{terms}, expiry = 1, exercise = '3M'");
    let cases = [
        (
            "[[0.25, 0.02], [1, 0.04], [2, 0.035]]",
            "vol = [[0.25, 0.3], [1, 0.24], [2, 0.22]], dividend_yield = 0.01",
            "type = 'put', strike = 105, exercise = [0.4, 0.8, 1.2, 1.6, 2.5]".to_owned(),
            13.51643486,
        ),
        (
            "0.03",
            "vol = 0.25, dividends = [[0.3, 3], [0.8, 3]]",
            quarterly("type = 'call', strike = 95"),
            11.24677333,
        ),
        (
            "0.05",
            "vol = 0.25, dividends = [[0.5, 4]]",
            quarterly("type = 'put', strike = 105"),
            12.63353198,
        ),
        (
            "0.05",
            "vol = 0.15, jumps = { intensity = 0.4, mean = -0.2, vol = 0.25 }",
            quarterly("type = 'put', strike = 100"),
            6.99632132,
        ),
        (
            "0.03",
            "vol = 0.15, jumps = { intensity = 0.4, mean = -0.5, vol = 0.4 }",
            "type = 'call', strike = 100, expiry = 1".into(),
            14.336250885,
        ),
    ];
    for (rate, underlying, trade, expected) in cases {
        for method in [Method::Hedge, Method::Cos] {
            let prices = priced(&by(method, single(rate, underlying, &[&trade], "")));
            let strike = prices.trades[0].terms.as_ref().unwrap().strike;
            assert_near(prices.trades[0].price, expected, 1e-6 * strike, (method, underlying));
            // One case outlasts its curve.
            let is_of_the_curve = |warning: &String| warning.contains("the curve ends at year 2");
            assert!(prices.warnings.iter().all(is_of_the_curve), "{:?}", prices.warnings);
        }
    }
}

#[test]
fn a_daily_american_agrees_with_cos() {
    let trade = "type = 'put', strike = 105, expiry = 2027-03-19, exercise = 'american'";
    let book = single("0.05", "vol = 0.25", &[trade], "valuation_date = 2026-12-18");
    let [hedge, cos] = [Method::Hedge, Method::Cos].map(|method| priced(&by(method, book.clone())));
    assert_eq!(hedge.trades[0].terms.as_ref().unwrap().exercise_dates, 66);
    assert_near(hedge.trades[0].price, cos.trades[0].price, 1.05e-4, "american");
}

#[test]
fn every_method_is_within_tolerance_or_says_by_how_much_it_is_not() {
    let cos = priced(&by(Method::Cos, parse(RICH)));
    for method in METHODS {
        let prices = priced(&by(method, parse(RICH)));
        for (trade, exact) in prices.trades.iter().zip(&cos.trades) {
            let strike = trade.terms.as_ref().unwrap().strike;
            let error = (trade.price - exact.price).abs();
            assert_eq!(trade.value, trade.price * trade.quantity);
            // The least precise, lsm, has a standard error of up to 0.15% of the strike.
            assert!(error < 0.006 * strike, "{method} {}: {error}", trade.id);
            if error > 2e-6 * strike {
                assert_near(trade.price_error.unwrap(), error, 1e-6 * strike, (method, &trade.id));
                assert_warns(&prices.warnings, &format!("{method} missed the tolerance of 1e-6"));
            }
        }
        assert_eq!(prices.warnings.is_empty(), matches!(method, Method::Hedge | Method::Cos));
    }
}

#[test]
fn a_forward_is_exact_under_every_method() {
    let forward = ["type = 'forward', strike = 90, expiry = 2, quantity = -3"];
    let book = single("0.05", "vol = 0.3, dividend_yield = 0.02", &forward, "");
    let expected = 100.0 * (-0.04f64).exp() - 90.0 * (-0.1f64).exp();
    for method in METHODS {
        assert_near(
            priced(&by(method, book.clone())).trades[0].value,
            -3.0 * expected,
            1e-9,
            method,
        );
    }
}

#[test]
fn greeks_match_differences_of_books_priced_by_cos() {
    // Time passes by bringing every date nearer.
    let book = |[spot, vol, rate, time]: [f64; 4]| {
        let [first, ex_date, last] = [0.3, 0.5, 1.0].map(|date| date - time);
        parse(&format!(
            "market.rate = {rate}
             underlyings.S = {{ spot = {spot}, vol = {vol}, dividends = [[{ex_date}, 2]], jumps = {{ intensity = 0.3, mean = -0.1, vol = 0.2 }} }}
             trades = [{{ type = 'put', strike = 105, exercise = [{first}, {last}], quantity = -7 }}]"
        ))
    };
    let base = [100.0, 0.25, 0.05, 0.0];
    let price = |input: usize, shift: f64| {
        let mut inputs = base;
        inputs[input] += shift;
        priced(&by(Method::Cos, book(inputs))).trades[0].price
    };
    let slope = |input, step: f64| (price(input, step) - price(input, -step)) / (2.0 * step);
    let gamma = (price(0, 0.1) - 2.0 * price(0, 0.0) + price(0, -0.1)) / 0.01;
    let expected = [slope(0, 0.1), gamma, slope(1, 1e-3), slope(2, 1e-3), slope(3, 1e-3)];
    for method in [Method::Hedge, Method::Cos] {
        let prices = Run::new(&by(method, book(base))).price(&PriceOptions::default().greeks(true));
        let greeks = prices.unwrap().trades[0].greeks.unwrap();
        let actual = [greeks.delta, greeks.gamma, greeks.vega, greeks.rho, greeks.theta];
        for (index, (actual, expected)) in actual.into_iter().zip(expected).enumerate() {
            assert_near(actual, expected, 1e-3 * expected.abs(), (method, index));
        }
    }
}

#[test]
fn an_option_exercised_today_has_the_greeks_of_its_payoff() {
    let book = single("0.06", "vol = 0.2", &["type = 'put', strike = 200, exercise = [0, 1]"], "");
    for method in [Method::Hedge, Method::Cos] {
        let prices =
            Run::new(&by(method, book.clone())).price(&PriceOptions::default().greeks(true));
        let trade = &prices.unwrap().trades[0];
        let greeks = trade.greeks.unwrap();
        let figures =
            [trade.price, greeks.delta, greeks.gamma, greeks.vega, greeks.rho, greeks.theta];
        assert_eq!(figures, [100.0, -1.0, 0.0, 0.0, 0.0, 0.0], "{method}");
    }
}

/// With no diffusion the price is piecewise linear in the spot, and differences of a series are noise.
#[test]
fn cos_gives_no_false_gamma_at_zero_vol() {
    let book = single("0.05", "vol = 0", &["type = 'put', strike = 110, exercise = [0.25, 1]"], "");
    let prices = Run::new(&by(Method::Cos, book)).price(&PriceOptions::default().greeks(true));
    let greeks = prices.unwrap().trades[0].greeks.unwrap();
    assert_near(greeks.delta, -1.0, 1e-12, "delta");
    assert_near(greeks.gamma, 0.0, 1e-12, "gamma");
}

#[test]
fn bounds_hold_the_price_and_widen_with_four_nodes() {
    let gaps = ["", "simulation.nodes = 4"].map(|settings| {
        let prices = Run::new(&put(settings)).price(&PriceOptions::default().bounds(true)).unwrap();
        let bounds = prices.trades[0].bounds.unwrap();
        assert!(bounds.lower - 3.0 * bounds.lower_stderr <= 5.642377264, "{bounds:?}");
        assert!(bounds.upper + 3.0 * bounds.upper_stderr >= 5.642377264, "{bounds:?}");
        assert_eq!(prices.warnings.is_empty(), settings.is_empty(), "{:?}", prices.warnings);
        bounds.upper - bounds.lower
    });
    assert!(gaps[0] < 1e-2 && gaps[0] < gaps[1], "{gaps:?}");
}

#[test]
fn borrowed_figures_and_idle_settings_are_pointed_out() {
    let book = put("simulation = { method = 'lsm', paths = 500, nodes = 8 }");
    let options = PriceOptions::default().greeks(true).bounds(true);
    let prices = Run::new(&book).price(&options).unwrap();
    for text in ["lsm gives no Greeks", "lsm gives no bounds", "node count has no effect on lsm"] {
        assert_warns(&prices.warnings, text);
    }
    assert!(prices.trades[0].stderr.unwrap() > 0.1);
    assert_warns(&priced(&put("simulation.lsm_degree = 2")).warnings, "no effect on hedge");
}

#[test]
fn an_expired_trade_is_worth_nothing_in_every_result() {
    let old = "id = 'old', type = 'call', strike = 90, expiry = 2026-06-01";
    for trades in [&[old][..], &[old, PUT]] {
        let book = single(
            "0.06",
            "vol = 0.2",
            trades,
            "valuation_date = 2026-12-18\nsimulation.paths = 100",
        );
        let run = Run::new(&book);
        let prices = run.price(&PriceOptions::default().greeks(true).bounds(true)).unwrap();
        assert_warns(&prices.warnings, "expired");
        let trade = &prices.trades[0];
        assert_eq!(
            [trade.value, trade.greeks.unwrap().delta, trade.bounds.unwrap().upper],
            [0.0; 3]
        );
        assert!(prices.valuer(0).is_none());
        assert!(run.hedge(&Default::default()).unwrap().trades[0].periods.is_empty());
        let exposures = run.exposure().unwrap();
        assert_eq!(exposures.trades[0].profile.len(), exposures.record.horizons.len());
        assert!(exposures.trades[0].profile.iter().all(|point| point.pfe == 0.0));
        assert_eq!(exposures.netting_sets[0].summary.ead > 0.0, trades.len() > 1);
    }
}

#[test]
fn greeks_of_a_network_that_met_no_tolerance_are_checked() {
    let warnings = |method, nodes: &str| {
        let trade = "type = 'put', strike = 100, expiry = 0.25, exercise = '1W'";
        let rest = format!("simulation = {{ paths = 2000, {nodes} }}");
        let book = by(method, single("0.06", "vol = 0.2", &[trade], &rest));
        Run::new(&book).price(&PriceOptions::default().greeks(true)).unwrap().warnings
    };
    assert_warns(&warnings(Method::Hedge, "nodes = 5"), "gamma is");
    assert_warns(&warnings(Method::Rlnn, "nodes = 4"), "theta is");
    assert_eq!(warnings(Method::Hedge, "nodes = 300"), [""; 0]);
}

#[test]
fn a_gamma_after_a_start_with_no_vol_is_doubted() {
    let warnings = |vol: &str| {
        let book = single("0.06", vol, &["type = 'put', strike = 100, exercise = [0.1, 1]"], "");
        Run::new(&book).price(&PriceOptions::default().greeks(true)).unwrap().warnings
    };
    assert_warns(&warnings("vol = [[0.2, 0.0001], [1, 0.2]]"), "its gamma may be far off");
    assert_eq!(warnings("vol = [[0.2, 0.05], [1, 0.2]]"), [""; 0]);
}

#[test]
fn a_book_whose_fits_are_too_large_to_keep_still_gives_them() {
    let trades = ["type = 'put', strike = 100, expiry = 1, exercise = '3M'".to_owned()];
    let calls = (0..5)
        .map(|index| format!("type = 'call', strike = 9{index}, expiry = 4, exercise = '1D'"));
    let trades: Vec<String> = trades.into_iter().chain(calls).collect();
    let trades: Vec<&str> = trades.iter().map(String::as_str).collect();
    let prices = priced(&single("0.06", "vol = 0.2", &trades, ""));
    let [first, again] = [0, 0].map(|index| prices.valuer(index).unwrap());
    assert!(!std::sync::Arc::ptr_eq(&first, &again));
    assert_eq!(first.price(), prices.trades[0].price);
    assert!(prices.valuer(trades.len()).is_none());
}
