//! Conventions and defaults that move a value are right, or are told once.

use bermudan_book::{Book, PriceOptions, Run};

use super::{assert_lines, toml, with_files};

fn value(book: &Book) -> f64 {
    Run::new(book).price(&PriceOptions::default()).unwrap().trades[0].value
}

#[test]
fn a_tenor_from_a_months_last_business_day_ends_on_one() {
    let book = toml(
        "valuation_date = 2026-05-27
        market = { currency = 'EUR', rate = 0.04 }
        trades = [{ type = 'payer-swap', index = 'ESTR', strike = 0.02, notional = 1e7, start = 2026-05-29, tenor = '2Y', end_of_month = true }]",
    )
    .unwrap();
    let flows = Run::new(&book).cashflows().unwrap().flows;
    assert_eq!(flows.last().unwrap().payment_date.as_deref(), Some("2028-05-31"));
    // By QuantLib 1.44.
    assert!((value(&book) - 388_295.84).abs() < 0.01, "{}", value(&book));
}

#[test]
fn the_notice_of_overnight_swaptions_is_told_once_with_its_effect() {
    let book = |currency: &str, terms: &str| {
        let trade = format!(
            "{{ type = 'payer-swaption', strike = 0.04, notional = 1e7, start = 2026-11-03, tenor = '10Y', {terms} }}"
        );
        toml(&format!(
            "valuation_date = 2026-09-30
            market = {{ currency = '{currency}', rate = 0.04, hull_white = {{ mean_reversion = 0.03, vol = 0.01 }} }}
            trades = [{trade}, {trade}, {trade}]"
        ))
        .unwrap()
    };
    let told = ["notice_days", "2 more like it", "`notice_days = 2`", "94,200", "99,582"];
    assert_lines(book("USD", "index = 'SOFR'").warnings(), &[&told]);
    let with_notice = book("USD", "index = 'SOFR', notice_days = 2");
    assert!((value(&with_notice) - 94_200.0).abs() < 1.0);
    let confirmed = book("USD", "index = 'SOFR', notice_days = 0");
    // Sterling swaps do start at once.
    for book in [with_notice, confirmed, book("GBP", "index = 'SONIA'")] {
        assert_lines(book.warnings(), &[]);
    }
}

const EUROS: &str = "valuation_date = 2026-12-18\nmarket = { currency = 'EUR', rate = 0.025 }\n";

#[test]
fn an_index_that_resets_off_its_tenor_is_told_but_a_stub_is_not() {
    let warnings = |terms: &str| {
        let book = format!(
            "{EUROS}indices.EURIBOR12M.rate = 0.03
            trades = [{{ type = 'payer-swap', strike = 0.03, notional = 1e7, start = 2027-01-20, {terms} }}]"
        );
        toml(&book).unwrap().warnings().to_vec()
    };
    let told = ["EURIBOR12M", "resets every 3M", "forecast over its own period"];
    assert_lines(&warnings("tenor = '5Y', float_frequency = '3M'"), &[&told]);
    assert_lines(&warnings("tenor = '15M'"), &[]);
}

#[test]
fn a_maturity_that_is_a_tenor_is_told_beside_a_later_start() {
    let warnings = |start: &str| {
        let table =
            format!("type,notional,rate,Effective Date,Maturity\npayer-swap,1e7,0.03,{start},5Y");
        let book = with_files(&format!("trades_file = 't.csv'\n{EUROS}"), &[("t.csv", &table)]);
        book.unwrap().warnings().to_vec()
    };
    let told = ["t.csv: row 2", "Maturity", "counts from today", "4.0 years", "`tenor`"];
    assert_lines(&warnings("2027-12-18"), &[&told]);
    assert_lines(&warnings("2026-12-22"), &[]);
}

#[test]
fn a_basis_that_would_cancel_is_told() {
    let book = |index: &str| {
        toml(&format!(
            "{EUROS}currencies.USD = {{ rate = 0.0365, fx = 0.9 }}\n{index}
            [[trades]]
            type = 'swap'
            start = 2027-01-20
            tenor = '10Y'
            exchange_notional = true
            legs = [{{ side = 'pay', index = 'ESTR', notional = 9e6 }}, {{ side = 'receive', index = 'SOFR', notional = 1e7 }}]"
        ))
        .unwrap()
    };
    assert_lines(book("").warnings(), &[&["indices.SOFR.rate", "basis", "a curve of its own"]]);
    assert_lines(book("indices.SOFR.rate = 0.038").warnings(), &[]);
}

#[test]
fn the_conventions_of_an_unknown_currency_are_told_until_they_are_given() {
    let warnings = |currency: &str, index: &str, keys: &str| {
        let book = format!(
            "valuation_date = 2026-12-18\nmarket = {{ currency = '{currency}', rate = 0.04 }}
            indices.{currency}-{index}-3M = {{ rate = 0.04{keys} }}
            trades = [{{ type = 'payer-swap', strike = 0.04, notional = 1e7, start = 2027-03-01, tenor = '5Y' }}]"
        );
        toml(&book).unwrap().warnings().to_vec()
    };
    let told = ["indices.NZD-BKBM-3M.day_count", "not built in", "ACT/360"];
    assert_lines(&warnings("NZD", "BKBM", ""), &[&told]);
    assert_lines(&warnings("NZD", "BKBM", ", day_count = 'ACT/360'"), &[]);
    assert_lines(&warnings("AUD", "BBSW", ""), &[]);
}

#[test]
fn a_check_says_how_files_curves_and_trades_were_understood() {
    let book = "valuation_date = 2026-12-18\ntrades_file = 't.csv'
        market = { currency = 'EUR', rate = [['1Y', 0.02], ['10Y', 0.03]] }
        indices.EURIBOR6M.rate = 0.027";
    let table = "id;type;notional;Fixed Rate (%);start;end;quantity\nA;payer-swap;10m;2.75;2027-01-20;2032-01-20;-1";
    let check = with_files(book, &[("t.csv", table)]).unwrap().check();
    let trade = [
        "payer-swap, sold",
        "pays 2.75% fixed on 10,000,000 EUR from 2027-01-20 to 2032-01-20",
        "5 periods left, every 1Y, 30/360",
        "TARGET",
        "receives EURIBOR6M",
        "every 6M, ACT/360",
    ];
    assert_lines(&[check.review.trades[0].text.clone()], &[&trade]);
    let parts = [
        "t.csv",
        "`;` separates",
        "Fixed Rate (%)",
        "market: discounts EUR with 2 zero rates from 2027-12-18 to 2036-12-18, between 2% and 3%",
        "fixed 2 business days ahead",
        "no CVA",
        "method: hedge",
        "No warnings.",
    ];
    assert_lines(&[check.to_string()], &[&parts]);
}
