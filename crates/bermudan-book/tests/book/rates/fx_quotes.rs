//! Exchange rates the market's way round, and their smiles.

use bermudan_book::{BuiltMarket, RiskFactor, Run};

use super::{assert_has, assert_near, parse, priced, refusal, values};

const MARKET: &str = "
market = { currency = 'EUR', rate = 0.02 }
[currencies.USD]
rate = 0.04
pair = 'EURUSD'
fx = 1.16
fx_vol = [[1, 0.08], [5, 0.09]]
";
const SMILE: &str = "
fx_risk_reversals = [[1, '-0.6%'], [5, '-0.4%']]
fx_butterflies = [[1, '0.25%'], [5, '0.3%']]
";

fn trade(kind: &str, strike: f64, expiry: f64) -> String {
    format!(
        "[[trades]]\ntype = '{kind}'\nunderlying = 'EURUSD'\nstrike = {strike}\nexpiry = {expiry}\n"
    )
}

#[test]
fn a_trade_on_the_opposite_rate_is_worth_what_a_dollar_book_finds() {
    let in_dollars = "market = { currency = 'USD', rate = 0.04 }\ncurrencies.EUR = { rate = 0.02, fx = 1.16, fx_vol = [[1, 0.08], [5, 0.09]] }\n";
    let trades = ["call", "put", "forward"].map(|kind| trade(kind, 1.25, 2.0)).concat();
    let [euros, dollars] = [MARKET, in_dollars].map(|market| values(&format!("{market}{trades}")));
    euros
        .iter()
        .zip(dollars)
        .for_each(|(euros, dollars)| assert_near(euros * 1.16, dollars, 1e-12));

    let mut book = parse(&format!("{MARKET}{}", trade("forward", 1.25, 2.0)));
    book.set_sensitivities(true);
    book.set_paths(100).unwrap();
    let rows = Run::new(&book).exposure().unwrap().sensitivities.unwrap();
    let delta = rows.iter().find(|row| row.factor == RiskFactor::Fx).unwrap();
    assert_eq!((delta.name.as_str(), delta.quote), ("EURUSD", 1.16));
    assert_near(delta.value.unwrap(), 1.25 * (-0.08f64).exp() / 1.16f64.powi(2), 2e-4);
}

#[test]
fn a_correlation_with_the_opposite_rate_has_the_opposite_sign() {
    let profile = |correlation: &str| {
        let model = format!(
            "rate = 0.02, hull_white = {{ mean_reversion = 0, vol = 0.01 }}, correlations = [['EUR', {correlation}]]"
        );
        let mut book = parse(&format!(
            "{}{}",
            MARKET.replace("rate = 0.02", &model),
            trade("forward", 1.25, 2.0)
        ));
        book.set_paths(100).unwrap();
        Run::new(&book).exposure().unwrap().netting_sets
    };
    assert_eq!(profile("'EURUSD', 0.4"), profile("'USDEUR', -0.4"));
    assert_ne!(profile("'EURUSD', 0.4"), profile("'USDEUR', 0.4"));
}

/// The strikes are those of QuantLib 1.44's `BlackDeltaCalculator`.
#[test]
fn the_quoted_strikes_have_the_quoted_vols() {
    for (adjusted, expiry, strikes, vols) in [
        ("", 1.0, [1.122724037941, 1.187226607453, 1.251002544511], [0.0855, 0.08, 0.0795]),
        ("", 5.0, [1.136215538179, 1.308223362794, 1.501356681841], [0.095, 0.09, 0.091]),
        (
            "premium_adjusted = true\n",
            1.0,
            [1.118859616152, 1.179652619779, 1.247195999810],
            [0.0855, 0.08, 0.0795],
        ),
        (
            "premium_adjusted = true\n",
            5.0,
            [1.112978147778, 1.256298884519, 1.471631333574],
            [0.095, 0.09, 0.091],
        ),
    ] {
        let trades = strikes.map(|strike| trade("call", strike, expiry)).concat();
        let prices = priced(&parse(&format!("{MARKET}{SMILE}{adjusted}{trades}")));
        prices
            .trades
            .iter()
            .zip(vols)
            .for_each(|(it, vol)| assert_near(it.implied_vol.unwrap(), vol, 1e-9));
    }
    let quotes = BuiltMarket::from_toml(&format!("{MARKET}{SMILE}"), ".").unwrap().quotes;
    assert_eq!(quotes.len(), 4);
    quotes.iter().for_each(|quote| assert_near(quote.model, quote.quote, 1e-10));

    let in_percent =
        format!("{MARKET}{}{}", SMILE.replace("'-0.6%'", "-0.6"), trade("call", 1.2, 1.0));
    assert_has(&refusal(&in_percent), "no 25-delta put and call have the vols");
}
