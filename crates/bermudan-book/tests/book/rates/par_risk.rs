//! Sensitivities to par quotes.

use bermudan_book::{RiskFactor, Run, Sensitivity};

use super::curves::MARKET;
use super::{assert_near, parse};

const RUN: &str = "
[netting_sets.A]
cds_spreads = [['1Y', '60bp'], ['5Y', '110bp']]
[simulation]
paths = 200
horizons = [0.5, 1, 2, 4]
";

fn book(market: &str, trade: &str) -> String {
    format!("trades = [{{ netting_set = 'A', {trade} }}]\n{market}{RUN}")
}

fn sensitivities(text: &str) -> Vec<Sensitivity> {
    let mut book = parse(text);
    book.set_sensitivities(true);
    Run::new(&book).exposure().unwrap().sensitivities.unwrap()
}

fn label(row: &Sensitivity) -> String {
    format!("{} {} {}", row.factor, row.name, row.bucket.as_deref().unwrap_or_default())
}

#[test]
fn a_quoted_swap_has_a_delta_to_its_own_quote_alone() {
    for (trade, quote, annuity) in [
        (
            "type = 'payer-swap', index = 'EURIBOR6M', notional = 1, strike = 0.025, start = '2BD', tenor = '5Y'",
            "par_rate EURIBOR6M 5Y",
            4.67,
        ),
        (
            "type = 'payer-swap', index = 'ESTR', notional = 1, strike = 0.0222, start = '2BD', tenor = '3Y', payment_lag = 1",
            "par_rate ESTR 3Y",
            2.92,
        ),
        (
            "type = 'swap', start = '2BD', tenor = '2Y', exchange_notional = true, legs = [
            { side = 'pay', index = 'ESTR', frequency = '3M', notional = 1, spread = '-3bp' },
            { side = 'receive', index = 'SOFR', frequency = '3M', notional = 1.1627906976744187 }]",
            "basis USDEUR 2Y",
            1.98,
        ),
    ] {
        let mut rows = sensitivities(&book(MARKET, trade));
        rows.retain(|row| row.factor != RiskFactor::Fx && row.value.unwrap().abs() > 1e-9);
        assert_eq!(rows.iter().map(label).collect::<Vec<_>>(), [quote]);
        assert_near(rows[0].value.unwrap(), annuity, 0.01);
    }
}

/// Each is the difference between two books, through every curve that lies between the quote and the trade.
#[test]
fn a_quote_reaches_all_that_is_made_from_it() {
    let trade =
        "type = 'swap', start = 2027-03-10, end = 2031-03-10, exchange_notional = true, legs = [
        { side = 'pay', index = 'EURIBOR3M', notional = 1, spread = '-1%' },
        { side = 'receive', currency = 'USD', fixed_rate = 0.05, notional = 1.5 }]";
    let text = book(MARKET, trade);
    let rows = sensitivities(&text);
    for (quote, written, value, step) in [
        ("par_rate EURIBOR6M 5Y", "0.025]", 0.025, 1e-4),
        ("par_rate EURIBOR6M 2Y", "0.0228]", 0.0228, 1e-4),
        ("par_rate ESTR 5Y", "0.0235]", 0.0235, 1e-4),
        ("par_rate SOFR 10Y", "0.039]", 0.039, 1e-4),
        ("basis EURIBOR3M 5Y", "\"6bp\"]", 0.0006, 1e-4),
        ("basis USDEUR 5Y", "\"-4bp\"]", -0.0004, 1e-4),
        ("fx_forward USDEUR 3M", "0.8563]", 0.8563, 1e-4),
        ("cds_spread A 5Y", "'110bp']", 0.011, 1e-5),
    ] {
        assert_eq!(text.matches(written).count(), 1, "{written}");
        let [up, down] = [step, -step].map(|shift| {
            let book = parse(&text.replace(written, &format!("{}]", value + shift)));
            let run = Run::new(&book).exposure().unwrap();
            (run.trades[0].today.value, run.netting_sets[0].summary.cva.unwrap())
        });
        let row =
            rows.iter().find(|row| label(row) == quote).unwrap_or_else(|| panic!("no {quote}"));
        let (value, cva) = ((up.0 - down.0) / (2.0 * step), (up.1 - down.1) / (2.0 * step));
        assert!(cva != 0.0, "{quote}");
        assert_near(row.value.unwrap(), value, 1e-3 * value.abs() + 1e-9);
        assert_near(row.cva.unwrap(), cva, 2e-3 * cva.abs());
    }
}

#[test]
fn an_exchange_rate_takes_its_forwards_with_it() {
    let rows = sensitivities(&book(
        MARKET,
        "type = 'forward', underlying = 'USDEUR', strike = 0.8525, expiry = '6M'",
    ));
    let delta = |factor, bucket| {
        let row = rows.iter().find(|row| row.factor == factor && row.bucket.as_deref() == bucket);
        row.unwrap().value.unwrap()
    };
    // The value is (forward − strike) × a discount factor of about 0.99.
    let to_forward = delta(RiskFactor::FxForward, Some("6M"));
    assert_near(to_forward, 0.99, 0.001);
    assert_near(delta(RiskFactor::Fx, None), to_forward * 0.8525 / 0.86, 1e-9);
    assert_near(delta(RiskFactor::FxForward, Some("3M")), 0.0, 1e-9);
}
