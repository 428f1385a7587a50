use bermudan_book::{PriceOptions, Run};

use super::{assert_has, assert_near, parse, priced, refusal, values};

const MARKET: &str = "
market = { currency = 'EUR', rate = 0.02, correlations = [['EUR', 'USD', 0.6], ['USDEUR', 'ACME', -0.2]] }
currencies.USD = { rate = 0.04, fx = 0.92, fx_vol = 0.08, hull_white = { mean_reversion = 0.03, vol = 0.01 } }
currencies.GBP = { rate = 0.035, fx = 1.15 }
underlyings.ACME = { spot = 100, vol = 0.2, currency = 'USD' }
";

const CALL: f64 = 31_426.844685;

fn value(trade: &str) -> f64 {
    values(&format!("{MARKET}trades = [{{ {trade} }}]"))[0]
}

#[test]
fn fx_forwards_and_options_have_their_closed_forms() {
    let terms = "underlying = 'USDEUR', strike = 0.9, expiry = 2, quantity = 1e6";
    let forward = 1e6 * (0.92 * (-0.08_f64).exp() - 0.9 * (-0.04_f64).exp());
    assert_near(value(&format!("type = 'forward', {terms}")), forward, 1e-6);
    // Garman and Kohlhagen's formula, by SciPy.
    assert_near(value(&format!("type = 'call', {terms}")), CALL, 1e-3);
    assert_near(value(&format!("type = 'put', {terms}")), CALL - forward, 1e-3);

    let book = parse(&format!("{MARKET}trades = [{{ type = 'forward', {terms} }}]"));
    let flows = Run::new(&book).cashflows().unwrap().flows;
    assert_eq!([flows[0].amount, flows[1].amount], [1e6, -0.9e6]);
    assert_near(flows[0].present_value + flows[1].present_value, forward, 1e-6);

    let crossed =
        "type = 'swap', legs = [{ side = 'receive', currency = 'GBP', payments = [[2, 80]] },
        { side = 'pay', currency = 'USD', payments = [[2, 100]] }]";
    assert_near(value(crossed), 92.0 * ((-0.07_f64).exp() - (-0.08_f64).exp()), 1e-12);
}

#[test]
fn a_cross_currency_swap_is_two_bonds() {
    // A floating leg on the discount curve, with its notional, is worth par however it amortises.
    let swap = |exchange: &str| {
        value(&format!(
            "type = 'swap', start = 0, end = 3, exchange_notional = {exchange}, legs = [
                {{ side = 'pay', index = 'ESTR', notional = [[0, 92], [2, 50]] }},
                {{ side = 'receive', currency = 'USD', fixed_rate = 0.05, frequency = '1Y', notional = 100 }}]"
        ))
    };
    let discount = |time: f64| (-0.04 * time).exp();
    let bond = 5.0 * (discount(1.0) + discount(2.0) + discount(3.0)) + 100.0 * discount(3.0);
    assert_near(swap("true"), 0.92 * (bond - 100.0), 1e-12);
    assert_near(swap("['steps', 'end']"), 0.92 * bond - 92.0, 1e-12);
}

#[test]
fn a_foreign_trade_is_its_own_books_price_converted() {
    let at_home = "market = { rate = 0.04, hull_white = { mean_reversion = 0.03, vol = 0.01 } }
        underlyings.ACME = { spot = 100, vol = 0.2 }\n";
    let trades = "trades = [{ type = 'put', strike = 100, expiry = 1, exercise = '3M', quantity = -3 },
        { type = 'payer-swaption', index = 'SOFR', notional = 100, strike = 0.04, start = 1, end = 5, exercise = 'bermudan' }]";
    let options = PriceOptions::default().greeks(true);
    let [abroad, own] = [MARKET, at_home]
        .map(|market| Run::new(&parse(&format!("{market}{trades}"))).price(&options).unwrap());
    for (abroad, own) in abroad.trades.iter().zip(&own.trades) {
        assert_eq!(abroad.currency.as_deref(), Some("USD"));
        assert_near(abroad.value, 0.92 * own.value, 1e-12);
        assert_near(abroad.local_value(), own.value, 1e-12);
        assert_near(abroad.greeks.unwrap().vega, 0.92 * own.greeks.unwrap().vega, 1e-9);
    }
    let names: Vec<_> = abroad.table().columns().iter().map(|(name, _)| *name).collect();
    assert!(names.ends_with(&["currency", "local_price", "local_value"]));
    assert!(priced(&parse(&format!("{at_home}{trades}"))).warnings.is_empty());
}

#[test]
fn what_cannot_be_valued_across_currencies_is_refused() {
    let swap = "notional = 1, strike = 0.03, start = 1, end = 3";
    let cases = [
        (
            "type = 'call', underlying = 'GBPEUR', strike = 1, expiry = 1",
            "add `fx_vol` under [currencies.GBP]",
        ),
        ("type = 'put', underlying = 'GBPUSD', strike = 1, expiry = 1", "under [currencies.GBP]"),
        (
            "type = 'put', underlying = 'GBPUSD', strike = 1, expiry = 1, market_price = 0.1",
            "give its `implied_vol`",
        ),
        (&format!("type = 'payer-swap', index = 'TONA', {swap}"), "add [currencies.JPY]"),
        (
            &format!("type = 'payer-swap', index = 'SOFR', currency = 'EUR', {swap}"),
            "SOFR is not a rate of the `currency`",
        ),
        (&format!("type = 'payer-swaption', index = 'SONIA', {swap}"), "under [currencies.GBP]"),
        (
            "type = 'swaption', notional = 1, start = 1, end = 3, legs = [{ side = 'pay', index = 'SOFR' }, { side = 'receive', index = 'ESTR' }]",
            "must be in one currency",
        ),
    ];
    for (trade, expected) in cases {
        assert_has(&refusal(&format!("{MARKET}trades = [{{ {trade} }}]")), expected);
    }
    let two = format!(
        "market.rate = 0.03\ntrades = [{{ type = 'payer-swap', index = 'SOFR', {swap} }}, {{ type = 'payer-swap', index = 'ESTR', {swap} }}]"
    );
    assert_has(&refusal(&two), "set `currency = \"USD\"` under [market]");
}

#[test]
fn legs_that_may_be_in_the_wrong_currency_or_on_the_wrong_side_are_named() {
    let book = |terms: &str, first: &str, second: &str| {
        let legs =
            format!("legs = [{{ {first} }}, {{ side = 'receive', index = 'SOFR'{second} }}]");
        format!("{MARKET}trades = [{{ type = 'swap', start = 0, end = 3, {terms} {legs} }}]")
    };
    let fixed = "side = 'pay', fixed_rate = 0.02";
    for unclear in [
        book("", &format!("{fixed}, notional = 92"), ", notional = 100"),
        book("notional = 100, exchange_notional = true,", fixed, ""),
    ] {
        assert_has(&refusal(&unclear), "the currency of this leg too");
    }
    let warnings = |first: &str| {
        parse(&book("notional = 100, exchange_notional = false,", first, "")).warnings().join("\n")
    };
    assert_eq!(warnings(fixed), "");
    assert_has(&warnings("side = 'pay', index = 'ESTR'"), "serves legs in different currencies");
    assert_has(&warnings("side = 'receive', fixed_rate = 0.02"), "all have the same `side`");
}

#[test]
fn an_exchange_rate_asks_for_real_world_parameters_under_its_currency() {
    let book = parse(&format!(
        "{MARKET}simulation.measure = 'real-world'
        trades = [{{ type = 'forward', underlying = 'USDEUR', strike = 0.9, expiry = 2 }}]"
    ));
    let message = Run::new(&book).exposure().unwrap_err().to_string();
    assert_has(&message, "currencies.USD: the exchange rate has no parameters");
}

#[test]
fn pence_are_not_taken_for_pounds() {
    let book = format!(
        "{MARKET}underlyings.VOD = {{ spot = 70, vol = 0.2, currency = 'GBp' }}
        trades = [{{ type = 'call', underlying = 'VOD', strike = 70, expiry = 1 }}]"
    );
    assert_has(&refusal(&book), "underlyings.VOD.currency: `GBp` is a hundredth of a GBP");
}

#[test]
fn a_book_that_does_not_name_its_currency_is_told_which_it_may_be() {
    let book = "market.rate = 0.02\ncurrencies.USD = { rate = 0.04, fx = 0.92 }\nindices.ESTR = {}";
    assert_has(&refusal(book), "set `currency = \"EUR\"` under [market]");
}
