//! FX options with early exercise, with a vol of their own, and between two foreign currencies.

use super::*;

const CURVES: &str = "valuation_date = 2026-12-18
    market.currency = 'EUR'
    market.rate = 0.02
    currencies.USD.rate = 0.04
    currencies.USD.fx = 0.92
    currencies.USD.fx_vol = 0.08
    currencies.GBP.rate = 0.01
    currencies.GBP.fx = 1.15
    currencies.GBP.fx_vol = 0.07
    market.correlations = [['GBPEUR', 'USDEUR', 0.4], ['USD', 'GBP', 0.5], ['USD', 'USDEUR', 0.2]]";
const RANDOM_RATES: &str = "market.hull_white = { mean_reversion = 0.03, vol = 0.008 }
    currencies.USD.hull_white = { mean_reversion = 0.05, vol = 0.011 }
    currencies.GBP.hull_white = { mean_reversion = 0.01, vol = 0.009 }";
const DOLLAR_CALL: &str = "type = 'call', underlying = 'USDEUR', strike = 0.9, expiry = 2028-12-18";
const POUND_PUT: &str = "type = 'put', underlying = 'GBP/USD', strike = 1.3, expiry = 2028-12-18";
const HALF_YEARLY: &str = "exercise = [2027-06-18, 2027-12-18, 2028-06-18, 2028-12-18]";

fn book(rest: &str, trade: &str) -> Book {
    parse(&format!("{CURVES}\n{rest}\ntrades = [{{ {trade} }}]"))
}

#[test]
fn prices_are_those_of_quantlib() {
    // QuantLib 1.44: Bermudans on a grid of 3,000 by 3,000, and Americans by its QdFpAmericanEngine.
    let cases = [
        (format!("{DOLLAR_CALL}, {HALF_YEARLY}"), 0.036_276_64),
        (format!("{DOLLAR_CALL}, exercise = 'continuous'"), 0.037_557_65),
        (format!("{}, implied_vol = 0.11", DOLLAR_CALL.replace("call", "put")), 0.061_265_66),
        (POUND_PUT.to_owned(), 0.041_172_24),
        (format!("{POUND_PUT}, {HALF_YEARLY}"), 0.053_014_86),
        (format!("{POUND_PUT}, exercise = 'continuous'"), 0.056_365_22),
        (format!("{POUND_PUT}, implied_vol = 0.1"), 0.051_975_04),
    ];
    for (trade, expected) in cases {
        let book = book("", &trade);
        assert_near(priced(&book).trades[0].value, expected, 1e-6, &trade);
        assert_eq!(priced(&parse(&book.to_toml())).trades, priced(&book).trades);
    }
    let warnings = |market: &str| {
        parse(&format!("{market}\ntrades = [{{ {POUND_PUT} }}]")).warnings().join("\n")
    };
    assert!(warnings(&CURVES.replace("0.4]", "0]")).contains("no correlation"));
    assert!(!warnings(CURVES).contains("no correlation"));
    let cross = priced(&book("", POUND_PUT)).trades.remove(0);
    assert_eq!((cross.currency.as_deref(), cross.underlying.as_str()), (Some("USD"), "GBPUSD"));
}

#[test]
fn discounted_values_are_martingales() {
    let late = "exercise = [2028-06-18, 2028-12-18]";
    let cases = [
        (POUND_PUT.to_owned(), "2028-12-18"),
        (POUND_PUT.replace("put", "forward"), "2028-12-18"),
        // Nothing is paid before their first dates.
        (format!("{POUND_PUT}, {late}"), "2028-06-18"),
        (format!("{DOLLAR_CALL}, {late}"), "2028-06-18"),
    ];
    for ((trade, last), rates) in cases.iter().flat_map(|it| [(it, ""), (it, RANDOM_RATES)]) {
        let simulation = format!("simulation = {{ paths = 40_000, horizons = ['9M', {last}] }}");
        let book = book(&format!("{rates}\n{simulation}"), trade);
        let (price, run) = (priced(&book).trades[0].value, Run::new(&book).exposure().unwrap());
        let is_warned = run.record.warnings.iter().any(|it| it.contains("on today's curves"));
        assert_eq!(is_warned, trade.contains("exercise") && !rates.is_empty());
        for point in &run.netting_sets[0].profile {
            // A forward's losses are at most as noisy as its gains.
            let tolerance = 1e-6 + point.ee_stderr * if point.ene > 0.0 { 8.0 } else { 4.0 };
            assert_near(
                point.discounted_ee - point.discounted_ene,
                price,
                tolerance,
                (trade, point.time),
            );
        }
    }
}

#[test]
fn an_own_vol_sets_the_value_today_and_not_the_payoff() {
    for trade in [DOLLAR_CALL, POUND_PUT] {
        let rest = format!(
            "{RANDOM_RATES}\nsimulation = {{ paths = 500, horizons = ['1Y', 2028-12-18] }}"
        );
        let [usual, own] = ["", ", implied_vol = 0.12"].map(|vol| {
            Run::new(&book(&rest, &format!("{trade}{vol}"))).exposure().unwrap().trades.remove(0)
        });
        assert_near(own.profile[0].ee, own.today.value, 1e-9, trade);
        assert!(own.profile[1].ee > 1.1 * usual.profile[1].ee);
        assert_eq!(own.profile[2], usual.profile[2]);
    }
}
