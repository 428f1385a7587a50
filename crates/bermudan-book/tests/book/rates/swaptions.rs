use bermudan_book::{Method, PriceOptions, Run, TradePrice};

use super::{assert_has, assert_near, parse, priced, refusal, values};

const MODEL: &str = "market = { rate = 0.03, hull_white = { mean_reversion = 0.03, vol = 0.01 } }";
const PAYER: &str = "type = 'payer-swaption', strike = 0.03, start = 1, end = 10";
const PAYER_PRICE: f64 = 0.050383867526;

fn book(market: &str, trade: &str) -> String {
    let notional = if trade.contains("notional") { "" } else { ", notional = 1" };
    let exercise = if trade.contains("exercise") { "" } else { ", exercise = 'bermudan'" };
    format!("trades = [{{ {trade}{notional}{exercise} }}]\n{market}")
}

/// By Gauss-Legendre quadrature of the transition density, cut at the exercise boundary.
fn references() -> Vec<(String, f64)> {
    let stepped = "spread = 0.002, notional = [[1, 1], [4, 0.6], [7, 0.3]]";
    let two_curves = "market.rate = [[1, 0.02], [10, 0.03]]
        market.hull_white = { mean_reversion = 0.03, vol = [[2, 0.012], [5, 0.009], [6, 0.007]] }
        indices.EURIBOR6M.rate = [[1, 0.023], [10, 0.032]]";
    let model = |rate: f64, speed: f64, vol: f64| {
        format!(
            "market = {{ rate = {rate}, hull_white = {{ mean_reversion = {speed}, vol = {vol} }} }}"
        )
    };
    let quoted =
        "market = { rate = 0.03, hull_white.mean_reversion = 0.03, swaption_vols = 0.008 }";
    let dated = format!(
        "valuation_date = 2025-01-06\nindices.EURIBOR6M.rate = 0.03\n{}",
        model(0.025, 0.03, 0.01)
    );
    vec![
        (book(MODEL, PAYER), PAYER_PRICE),
        (book(MODEL, &format!("{PAYER}, exercise = 'european'")), 0.028655591961),
        (book(MODEL, &format!("{PAYER}, {stepped}")), 0.034350294096),
        (
            book(two_curves, "type = 'receiver-swaption', strike = '2.8%', start = 2, end = 12"),
            0.040897426082,
        ),
        (
            book(
                &model(-0.004, 0.0, 0.005),
                "type = 'receiver-swaption', fixed_rate = '-20bp', start = 1, end = 30",
            ),
            0.205244828584,
        ),
        (
            book(
                &model(0.04, -0.02, 0.008),
                "type = 'payer-swaption', strike = 0.05, start = '5Y', tenor = '15Y'",
            ),
            0.071093786179,
        ),
        (
            book(quoted, "type = 'payer-swaption', strike = 0.035, start = 1, end = 10"),
            0.030730302357,
        ),
        (
            book(
                &dated,
                "type = 'receiver-swaption', strike = 0.03, start = 2026-01-08, end = 2035-01-08",
            ),
            0.047673832992,
        ),
    ]
}

#[test]
fn the_reference_swaptions_are_met_by_hedge_and_by_cos() {
    for (text, expected) in references() {
        assert_near(values(&text)[0], expected, 1e-6);
        assert_near(values(&format!("simulation.method = 'cos'\n{text}"))[0], expected, 1e-9);
    }
}

#[test]
fn sampled_methods_say_how_far_off_they_are() {
    for method in [Method::Lsm, Method::RlnnOpt, Method::Rlnn] {
        let mut book = parse(&book(MODEL, PAYER));
        book.set_method(method);
        book.set_paths(4000).unwrap();
        let prices = priced(&book);
        let TradePrice { price, price_error, stderr, .. } = prices.trades[0];
        assert_near(price_error.unwrap(), (price - PAYER_PRICE).abs(), 1e-6);
        assert_eq!(stderr.is_some(), method == Method::Lsm);
        stderr.inspect(|stderr| assert_near(price, PAYER_PRICE, 4.0 * stderr));
        assert_has(&prices.warnings.join("\n"), "of the notional");
    }
}

#[test]
fn every_way_of_giving_the_dates_is_one_swaption() {
    let market = format!("valuation_date = 2025-01-06\nindices.EURIBOR6M = {{}}\n{MODEL}");
    let swap = "strike = 0.03, type = 'payer-swaption'";
    let value = |terms: &str| values(&book(&market, &format!("{swap}, {terms}")))[0];
    let bermudan = value("start = 2026-01-08, end = 2029-01-08");
    assert_eq!(
        value("start = 2026-01-08, tenor = '3Y', exercise = [2026-01-06, 2027-01-06, 2028-01-06]"),
        bermudan
    );
    assert_eq!(
        value("start = 2024-01-08, end = 2029-01-08, first_exercise = 2026-01-08, exercise = '1Y'"),
        bermudan
    );
    let european = value("start = 2026-01-08, end = 2029-01-08, exercise = 'european'");
    assert_eq!(value("expiry = '1Y', tenor = '3Y', exercise = 'european'"), european);
    assert!(european < bermudan);

    let legs = "type = 'swaption', start = 2026-01-08, end = 2029-01-08, legs = [
        { side = 'pay', fixed_rate = 0.03 }, { side = 'receive', index = 'EUR-EURIBOR-6M' }]";
    assert_eq!(values(&book(&market, legs))[0], bermudan);
    let paid_for = values(&book(
        &market,
        &format!("{legs}, premiums = [[2024-01-08, 9], [2026-01-06, 0.01]]"),
    ));
    assert_near(paid_for[0], bermudan - 0.01 * (-0.03_f64).exp(), 1e-15);
}

#[test]
fn a_payer_less_a_receiver_is_the_swap_in_value_and_in_greeks() {
    let terms = "notional = 1, strike = 0.027, start = 2, end = 9";
    let trades = ["payer-swaption", "receiver-swaption", "payer-swap"]
        .map(|kind| format!("{{ type = '{kind}', {terms} }}"));
    let book = parse(&format!(
        "{MODEL}\nindices.EURIBOR6M.rate = 0.033\nsimulation.method = 'cos'\ntrades = [{}]",
        trades.join(", ")
    ));
    let prices = Run::new(&book).price(&PriceOptions::default().greeks(true)).unwrap();
    let figures = |trade: &TradePrice| {
        let greeks = trade.greeks.unwrap();
        [trade.price, greeks.delta, greeks.gamma, greeks.vega, greeks.rho, greeks.theta]
    };
    let [payer, receiver, swap] = [0, 1, 2].map(|trade| figures(&prices.trades[trade]));
    for (figure, tolerance) in [1e-10, 1e-5, 1e-3, 1e-5, 1e-5, 1e-7].into_iter().enumerate() {
        assert_near(payer[figure] - receiver[figure], swap[figure], tolerance);
    }
}

#[test]
fn a_payer_exercises_above_a_swap_rate_that_falls_to_its_strike() {
    let options = PriceOptions::default().boundaries(true).bounds(true);
    let prices = Run::new(&parse(&book(MODEL, PAYER))).price(&options).unwrap();
    let (ends, bounds) = (&prices.trades[0].boundaries, prices.trades[0].bounds.unwrap());
    assert!(ends.len() == 9 && ends.iter().all(|ends| ends.high.is_none()));
    assert!(ends.is_sorted_by(|early, late| early.low > late.low));
    assert_near(ends[8].low.unwrap(), 0.03, 1e-7);
    assert!(bounds.lower - 4.0 * bounds.lower_stderr <= PAYER_PRICE);
    assert!(bounds.upper + 4.0 * bounds.upper_stderr >= PAYER_PRICE - 1e-9);
}

#[test]
fn each_quote_is_shown_beside_the_models_vol_and_a_bad_one_is_named() {
    let quoted = |vols: &str| {
        book(
            &format!(
                "[market]\nrate = 0.03\nhull_white.mean_reversion = 0.03\nswaption_vols = {vols}"
            ),
            PAYER,
        )
    };
    let prices = priced(&parse(&quoted("[['1Y', '9Y', '80bp'], ['9Y', '1Y', 0.006]]")));
    let quotes = &prices.trades[0].calibration;
    assert_near(quotes[4].quoted_vol, 0.007, 1e-15);
    assert!(
        quotes.len() == 9
            && quotes.iter().all(|quote| (quote.model_vol - quote.quoted_vol).abs() < 1e-10)
    );
    assert_eq!(
        serde_json::to_value(&prices).unwrap()["calibration"][0]["strike"],
        quotes[0].strike
    );

    let falling = priced(&parse(&quoted("[['1Y', '9Y', 0.012], ['2Y', '8Y', 0.005]]")));
    assert_has(&falling.warnings[0], "trade trade-1: the swaption vol 2Y into 8Y cannot be met");
    assert_has(
        &refusal(&quoted("[['1Y', '9Y', 0.25]]")),
        "1Y into 9Y: 0.25 looks like a lognormal vol",
    );
    assert_has(&refusal(&quoted("[['1Y', '9Y', 71]]")), "1Y into 9Y: 71 looks like basis points");
    assert_has(&refusal(&quoted("[['0D', '9Y', 0.007]]")), "0Y into 9Y: expires today");
    assert_has(&refusal(&book("market.rate = 0.03", PAYER)), "add `swaption_vols`");

    let at_the_money = priced(&parse(&quoted("0.008\ncalibrate_at = 'atm'")));
    assert!(at_the_money.trades[0].calibration.iter().all(|quote| quote.strike == quote.forward));
}

#[test]
fn a_geared_swaption_is_calibrated_as_the_plain_ones_that_it_equals() {
    for at in ["strike", "atm"] {
        let market = format!(
            "market = {{ rate = 0.03, hull_white.mean_reversion = 0.03, calibrate_at = '{at}', \
             swaption_vols = [[1, 1, 0.007], [1, 9, 0.009]] }}"
        );
        let value = |terms: &str| values(&book(&market, &format!("start = 1, {terms}")))[0];
        let plain = value("type = 'payer-swaption', end = 6, strike = 0.035, notional = 2");
        let same = [
            "type = 'payer-swaption', end = 6, strike = 0.07, gearing = 2",
            "type = 'receiver-swaption', end = 6, strike = -0.07, gearing = -2",
            "type = 'payer-swaption', end = 10, strike = 0.035, notional = [[1, 2], [6, 0]]",
            "type = 'swaption', end = 6, legs = [{ side = 'pay', fixed_rate = 0.07, notional = 1 }, \
             { side = 'receive', index = 'EURIBOR6M', notional = 2 }]",
        ];
        for terms in same {
            assert_near(value(terms), plain, 2e-6);
        }
    }
}

#[test]
fn an_exercise_that_enters_an_odd_swap_gets_a_warning() {
    let warnings = |terms: &str| {
        let trade = format!(
            "type = 'payer-swaption', strike = 0.03, start = 2027-01-31, end = 2031-01-31, {terms}"
        );
        let market = format!("valuation_date = 2026-12-18\nindices.EURIBOR6M = {{}}\n{MODEL}");
        parse(&book(&market, &trade)).warnings().join("\n")
    };
    // Sunday 31 January rolls back to the Friday.
    assert_has(
        &warnings("exercise = [2027-01-31]"),
        "2027-01-31 is just too late for the period that starts at 2027-01-29",
    );
    assert_has(
        &warnings("exercise = [2028-03-01]"),
        "enters one leg from 2028-07-31 and nothing of another until 2029-01-31",
    );
    assert_has(&warnings("exercise = [2030-03-01]"), "nothing of another until 2031-01-31");
    assert_has(&warnings("fixed_frequency = '3M'"), "enters one leg from 2027-04-30");
    for sound in ["exercise = [2027-01-04, 2028-10-02]", "notice_days = 200", "notice_days = 0"] {
        assert_eq!(warnings(sound), "");
    }
}

#[test]
fn quotes_that_are_valid_but_look_daily_or_lognormal_get_a_warning() {
    let warnings = |vols: &str| {
        let market = format!(
            "market = {{ rate = 0.03, hull_white.mean_reversion = 0.03, swaption_vols = {vols} }}"
        );
        parse(&book(&market, PAYER)).warnings().join("\n")
    };
    assert_has(&warnings("'4.4bp'"), "4.4 basis points a year, but looks like a vol for one day");
    assert_has(
        &warnings("[[1, 5, 0.06], [5, 5, 0.07]]"),
        "700 basis points a year, but looks like a lognormal",
    );
    assert_eq!(warnings("[[0.1, 1, 0.0008], [5, 5, 0.003]]"), "");
}
