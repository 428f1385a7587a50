//! True Americans, quotes, smiles and calendars.

use bermudan_book::HedgeOptions;

use super::*;

fn option(terms: &str) -> Book {
    let terms = terms.split(' ').filter_map(|term| term.split_once('='));
    Book::one_option(&terms.map(|(key, text)| (key, text.into())).collect::<Vec<_>>()).unwrap()
}

#[test]
fn a_calendar_closes_holidays_and_moves_the_expiry() {
    let call = "type=call spot=100 strike=100 rate=0.04 vol=0.25 valuation_date=2026-08-31 \
                expiry=2026-09-11 dividends=2026-09-08:2 exercise=american";
    let put = "type=put spot=100 strike=100 rate=0.01 vol=0.25 valuation_date=2012-02-13 \
               expiry=2012-02-18 exercise=american";
    for (terms, weekdays, exchange) in [(call, 1.4734, 1.2459), (put, 1.1606, 1.0387)] {
        assert_near(priced(&option(terms)).trades[0].price, weekdays, 1e-4, terms);
        let on_exchange = option(&format!("{terms} calendar=NYSE"));
        assert_near(priced(&on_exchange).trades[0].price, exchange, 1e-4, terms);
    }
    // By QuantLib's `QdFpAmericanEngine`, to the Friday.
    let continuous = option(&format!("{put} calendar=NYSE exercise=continuous"));
    assert_near(priced(&continuous).trades[0].price, 1.038966, 1e-4, "continuous");
}

#[test]
fn a_true_american_has_steady_greeks() {
    let book = option(
        "type=put spot=33.3 strike=40 rate=0.06 vol=0.2 valuation_date=2026-08-14 \
         expiry=2027-08-13 exercise=continuous",
    );
    let prices = Run::new(&book).price(&PriceOptions::default().greeks(true)).unwrap();
    let greeks = prices.trades[0].greeks.unwrap();
    assert_near(greeks.theta, -0.064, 1e-3, "theta");
    assert_near(greeks.gamma, 0.107, 1e-3, "gamma");
    assert_near(greeks.vega, 1.87, 5e-3, "vega");
    assert!(prices.warnings.is_empty() && prices.trades[0].terms.as_ref().unwrap().is_continuous);
}

const CHAIN: [&str; 4] = [
    "id = 'good', type = 'put', strike = 100, expiry = 0.25, exercise = 'continuous', market_price = 5",
    "id = 'low', type = 'put', strike = 120, expiry = 0.25, exercise = 'continuous', market_price = 19",
    "id = 'flat', type = 'put', strike = 150, expiry = 0.25, exercise = 'continuous', market_price = 50",
    "id = 'given', type = 'call', strike = 100, expiry = 1, implied_vol = '20%'",
];

#[test]
fn a_quote_with_no_vol_gets_a_message_and_the_others_their_vols() {
    let book = single("0.05", "dividend_yield = 0", &CHAIN, "");
    let prices = Run::new(&book).price(&PriceOptions::default().greeks(true)).unwrap();
    let [good, low, flat, given] = &prices.trades[..] else { panic!() };
    assert_near(good.price, 5.0, 1e-6, "the quote");
    let at_its_vol = format!("vol = {}", good.implied_vol.unwrap());
    let again = single("0.05", &at_its_vol, &[CHAIN[0].trim_end_matches(", market_price = 5")], "");
    assert_eq!(priced(&again).trades[0].price, good.price);
    assert_near(given.price, 10.450584, 1e-6, "Black-Scholes");
    for (trade, quote, reason) in
        [(low, 19.0, "below the no-arbitrage"), (flat, 50.0, "fixes no vol")]
    {
        assert_eq!((trade.price, trade.implied_vol, trade.greeks), (quote, None, None));
        assert!(trade.message.as_ref().unwrap().contains(reason));
        assert_warns(&prices.warnings, &format!("trade {} has no implied vol", trade.id));
    }
    assert_eq!(priced(&parse(&book.to_toml())).trades[0].implied_vol, good.implied_vol);

    // Nothing else can be made of such a trade.
    let error = Run::new(&book).hedge(&HedgeOptions::default()).unwrap_err().to_string();
    assert!(error.contains("trade low") && error.contains("`implied_vol`"), "{error}");
}

#[test]
fn exposure_takes_the_trades_vol_for_values_and_the_underlyings_for_paths() {
    let settings = "simulation = { paths = 4000, horizons = [0.5, 1] }";
    let trades = [CHAIN[0], CHAIN[3]];
    let error = Run::new(&single("0.05", "dividend_yield = 0", &trades, settings)).exposure();
    assert!(error.unwrap_err().to_string().contains("underlyings.S.vol"));

    let exposures = Run::new(&single("0.05", "vol = 0", &trades, settings)).exposure().unwrap();
    assert_warns(&exposures.record.warnings, "take `continuous` exercise as daily, on trade good");
    assert_warns(&exposures.record.warnings, "given (20.0% against 0.0%)");
    // Every path is the forward, and the call keeps its own vol there.
    let later = format!(
        "type=call spot={} strike=100 rate=0.05 vol=0.2 expiry=0.5",
        100.0 * 0.025f64.exp()
    );
    let profile = &exposures.trades.iter().find(|trade| trade.today.id == "given").unwrap().profile;
    let ee = profile.iter().find(|point| point.time == 0.5).unwrap().ee;
    assert_near(ee, priced(&option(&later)).trades[0].price, 1e-4, "EE");
}

#[test]
fn an_underlying_needs_a_vol_for_any_option_without_its_own() {
    let text = format!(
        "market.rate = 0.05\nunderlyings.S.spot = 100\ntrades = [{{ {} }}, {{ {PUT} }}]",
        CHAIN[0]
    );
    let error = Book::from_toml(&text, ".").unwrap_err().to_string();
    assert!(error.contains("underlyings.S.vol") && error.contains("missing"), "{error}");
}

#[test]
fn each_trade_takes_its_strikes_vols_from_a_list_or_a_matrix() {
    let folder = tempfile::tempdir().unwrap();
    let sheets = [
        ("down.csv", "Expiry,90,100,110\n6M,30%,25%,23%\n1Y,28%,24%,22%\n"),
        ("across.csv", "Strike;6M;1Y\n90;0,3;0,28\n100;0,25;0,24\n110;0,23;0,22\n"),
        ("unnamed.csv", ",6M,1Y\n90,0.3,0.28\n100,0.25,0.24\n110,0.23,0.22\n"),
    ];
    let list = "[[0.5, 90, 0.3], [0.5, 100, 0.25], [0.5, 110, 0.23], [1, 90, 0.28], [1, 100, 0.24], [1, 110, 0.22]]";
    let mut smiles = vec![list.to_owned()];
    for (name, text) in sheets {
        std::fs::write(folder.path().join(name), text).unwrap();
        smiles.push(format!("'{}'", folder.path().join(name).display()));
    }
    let trade = "type = 'put', strike = 90, expiry = 1, exercise = '3M'";
    let on_curve = priced(&single("0.05", "vol = [[0.5, 0.3], [1, 0.28]]", &[trade], ""));
    for smile in smiles {
        let book = single("0.05", &format!("vol = 0.5, smile = {smile}"), &[trade], "");
        let prices = priced(&parse(&book.to_toml()));
        assert_eq!(book.warnings(), [""; 0], "{smile}");
        assert_eq!(prices.trades[0].price, on_curve.trades[0].price, "{smile}");
        assert_near(prices.trades[0].implied_vol.unwrap(), 0.28, 1e-15, smile);
    }
}

#[test]
fn a_doubtful_smile_is_named() {
    let warnings =
        |smile: &str| single("0.05", &format!("smile = {smile}"), &[PUT], "").warnings().to_vec();
    assert_warns(&warnings("[[0.5, 100, 0.4], [1, 100, 0.2]]"), "calendar arbitrage");
    assert_warns(
        &warnings("[[1, 95, 0.2], [1, 100, 0.3], [1, 105, 0.2]]"),
        "around strike 100 at 1",
    );
    assert_warns(&warnings("[[30, 100, 0.2], [60, 100, 0.2]]"), "write days as `30D`");
    assert_warns(&warnings("[[1, 0.9, 0.2], [1, 1.1, 0.2]]"), "no strike near the spot");
}

#[test]
fn a_quoted_trade_keeps_its_vol_when_the_market_moves() {
    let trade = "type = 'call', strike = 100, expiry = 1, market_price = 10.450584";
    let mut book =
        single("0.05", "vol = 0.3", &[trade], "simulation = { paths = 100, horizons = [1] }");
    book.set_sensitivities(true);
    let rows = Run::new(&book).exposure().unwrap().sensitivities.unwrap();
    let delta = rows.iter().find(|row| row.factor.to_string() == "spot").unwrap().value.unwrap();
    assert_near(delta, 0.636831, 3e-4, "Black and Scholes's delta at a vol of 20%");
}
