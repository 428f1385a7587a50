//! Numbers that contradict their neighbours are told, and odd ones that are meant are not.

use super::{assert_lines, toml, with_files};

const TODAY: &str = "valuation_date = 2026-12-18\n";
const SWAP: &str = "type = 'payer-swap', notional = 1e7, start = '2BD', tenor = '10Y'";
const NONE: &[&[&str]] = &[];

#[track_caller]
fn assert_told(book: &str, expected: &[&[&str]]) {
    assert_lines(toml(&format!("{TODAY}{book}")).unwrap().warnings(), expected);
}

fn one_swap(currency: &str, rate: &str, strike: &str) -> String {
    format!(
        "market = {{ currency = '{currency}', rate = {rate} }}\ntrades = [{{ {SWAP}, strike = {strike} }}]"
    )
}

#[test]
fn a_curve_in_percent_is_told_by_its_currency() {
    for (currency, rate) in [("JPY", "0.9"), ("JPY", "0.1"), ("CHF", "-0.75"), ("EUR", "0.25")] {
        let meaning = format!("{rate} means");
        let book = one_swap(currency, rate, "'1%'");
        assert_told(&book, &[&["line 2, market.rate", currency, &meaning, "write \""]]);
    }
    let list = "[\n['1Y', '1%'],\n['5Y', 0.9],\n['10Y', '1.2%']]";
    assert_told(&one_swap("EUR", list, "0.01"), &[&["line 4, market.rate", "0.9 means 90%"]]);
    let index = "indices.SOFR.rate = 0.12\n";
    let book = format!("{index}{}", one_swap("USD", "0.001", "0.001"));
    assert_told(&book, &[&["indices.SOFR.rate", "discount curve's 0.1%"]]);
}

#[test]
fn rates_with_their_unit_and_negative_rates_are_believed() {
    let steep = "[['1Y', '42%'], ['2Y', '31%'], ['10Y', '25%']]";
    let meant = [
        ("EUR", "'42%'", "'42%'"),
        ("EUR", steep, "'30%'"),
        ("EUR", "0.02", "'4200bp'"),
        ("EUR", "-0.005", "-0.005"),
        ("CHF", "'-0.5%'", "0"),
        ("USD", "[['1Y', 0.004], ['10Y', 0.038], ['30Y', 0.045]]", "0.035"),
    ];
    for (currency, rate, strike) in meant {
        assert_told(&one_swap(currency, rate, strike), NONE);
    }
    let book = format!("{TODAY}market.rate = 0.02\ntrades_file = 't.csv'");
    let rows = |heading: &str, rate: &str| {
        let row = format!("payer-swap,1e6,{rate},2027-01-20,2030-01-20\n");
        let table = format!("type,notional,{heading},start,end\n{}", row.repeat(500));
        with_files(&book, &[("t.csv", &table)]).unwrap().warnings().to_vec()
    };
    assert_lines(&rows("Fixed Rate", "42%"), NONE);
    assert_lines(&rows("Fixed Rate (%)", "42"), NONE);
    let told = ["t.csv: row 2", "Fixed Rate", "0.42 means 42%", "(and 499 more like it)"];
    assert_lines(&rows("Fixed Rate", "0.42"), &[&told]);
}

#[test]
fn an_old_coupon_may_be_far_from_the_market_and_a_new_one_may_not_be_a_hundredth_of_it() {
    let old = "market = { currency = 'EUR', rate = -0.003 }
        indices.EURIBOR6M = { rate = -0.002, fixings = [[2026-11-16, -0.0025]] }
        trades = [{ type = 'payer-swap', notional = 1e7, strike = 0.075, start = 2001-11-18, end = 2031-11-18 }]";
    assert_told(old, NONE);
    let told = ["trades.strike", "0.0003 means 0.03%", "forward rate is 3%", "\"3%\""];
    assert_told(&one_swap("EUR", "0.03", "0.0003"), &[&told]);
}

fn on_curves(rows: &str) -> Vec<String> {
    let book = format!(
        "{TODAY}curves_file = 'c.csv'\nmarket.currency = 'EUR'
        trades = [{{ {SWAP}, id = 'long', index = 'EURIBOR6M', strike = 0.03 }}]"
    );
    let curves = format!("date,EUR,EURIBOR6M\n{}", rows.replace(' ', "\n"));
    with_files(&book, &[("c.csv", &curves)]).unwrap().warnings().to_vec()
}

#[test]
fn a_slip_in_a_file_of_discount_factors_is_told_in_that_file() {
    let with_middle = |factor: &str| {
        on_curves(&format!("2027-12-20,0.98,0.978 2031-12-18,{factor},0.88 2036-12-22,0.77,0.75"))
    };
    assert_lines(&with_middle("0.889"), NONE);
    assert_lines(&with_middle("0.0889"), &[&["c.csv: market.rate", "2031-12-18", "slip"]]);
    assert_lines(&with_middle("0.789"), &[&["c.csv: market.rate", "forward rate", "2031-12-18"]]);
    let rates = on_curves("2027-12-20,0.7,0.8 2031-12-18,0.9,1.0 2036-12-22,1.1,1.2");
    let told = |key| [key, "discount factors, not rates"];
    assert_lines(&rates, &[&told("market.rate"), &told("indices.EURIBOR6M.rate")]);
}

#[test]
fn a_curve_must_reach_the_last_payment() {
    // One point at exactly a year is no flat curve.
    let warnings = on_curves("2027-12-18,0.98,0.978 2036-12-22,0.77,");
    let told = ["c.csv: indices.EURIBOR6M.rate", "ends at 2027-12-18", "`long`", "add points"];
    assert_lines(&warnings, &[&told]);
}

#[test]
fn fixings_are_held_against_their_curve_and_each_other() {
    let with_fixings = |heading: &str, rate_of: fn(i8) -> f64| {
        let book = format!(
            "{TODAY}fixings_file = 'f.csv'\nmarket = {{ currency = 'USD', rate = 0.001 }}
            trades = [{{ type = 'payer-swap', index = 'SOFR', notional = 1e7, strike = 0.001, start = 2026-12-01, tenor = '2Y' }}]"
        );
        let rows: String =
            (1..18).map(|day| format!("2026-12-{day:02},{}\n", rate_of(day))).collect();
        let file = format!("Date,{heading}\n2019-01-02,0.09\n{rows}");
        with_files(&book, &[("f.csv", &file)]).unwrap().warnings().to_vec()
    };
    assert_lines(&with_fixings("SOFR", |_| 0.0005), NONE);
    assert_lines(&with_fixings("SOFR (%)", |_| 5.0), NONE);
    let told = ["f.csv: indices.SOFR.fixings", "2026-12-17", "its curve", "0.02 means 2%", "(%)"];
    assert_lines(&with_fixings("SOFR", |_| 0.02), &[&told]);
    let one_slip = with_fixings("SOFR", |day| if day == 9 { 0.05 } else { 0.0005 });
    assert_lines(&one_slip, &[&["2026-12-09", "the next", "0.05 means 5%"]]);
}

#[test]
fn the_fixings_of_an_index_that_only_a_cap_reads_are_checked_too() {
    let book = "market = { currency = 'EUR', rate = 0.002 }
        indices.EURIBOR6M = { rate = 0.002, cap_vols = 0.005, fixings = [[2026-11-27, 0.2]] }
        trades = [{ type = 'cap', notional = 1e7, strike = 0.01, start = 2026-12-01, tenor = '2Y' }]";
    assert_told(book, &[&["EURIBOR6M.fixings", "0.2 means 20%"]]);
}

fn cross_currency(code: &str, index: &str, fx: f64, notional: f64) -> String {
    format!(
        "market = {{ currency = 'EUR', rate = 0.02 }}
        currencies.{code} = {{ rate = 0.01, fx = {fx} }}
        indices.{index}.rate = 0.011
        [[trades]]
        type = 'swap'
        start = '2BD'
        tenor = '5Y'
        exchange_notional = true
        legs = [{{ side = 'pay', index = 'ESTR', notional = 1e7 }}, {{ side = 'receive', index = '{index}', notional = {notional} }}]"
    )
}

#[test]
fn an_exchange_rate_that_is_upside_down_is_told() {
    assert_told(&cross_currency("JPY", "TONA", 1.0 / 160.0, 1.6e9), NONE);
    let told = ["currencies.JPY.fx", "one JPY worth 160 EUR", "set it to 0.00625"];
    assert_told(&cross_currency("JPY", "TONA", 160.0, 1.6e9), &[&told]);
    // Near parity only the notionals show it.
    assert_told(&cross_currency("USD", "SOFR", 0.8, 1.25e7), NONE);
    let told = ["notional", "12,500,000 USD", "factor of 1.56", "set it to 0.8"];
    assert_told(&cross_currency("USD", "SOFR", 1.25, 1.25e7), &[&told]);
    assert_told(&cross_currency("USD", "SOFR", 0.8, 1.25e6), &[&["factor of 10"]]);
}

#[test]
fn a_strike_is_held_against_its_forward() {
    let with = |underlying: &str, kind: &str, strike: f64| {
        format!(
            "market = {{ currency = 'EUR', rate = 0.02 }}
            currencies.USD = {{ rate = 0.03, fx = 0.8, fx_vol = 0.1 }}
            underlyings.ACME = {{ spot = 9500, vol = 0.2 }}
            trades = [{{ type = '{kind}', underlying = '{underlying}', strike = {strike}, expiry = '1Y' }}]"
        )
    };
    assert_told(&with("USDEUR", "forward", 1.25), &[&["trades.strike", "inverse", "write 0.8"]]);
    assert_told(&with("USDEUR", "call", 80.0), &[&["trades.strike", "far from the forward"]]);
    assert_told(&with("USDEUR", "call", 1.0), NONE);
    assert_told(&with("ACME", "put", 95.0), &[&["trades.strike", "factor of 50"]]);
}

#[test]
fn an_end_that_was_rolled_already_is_told_and_the_fix_mends_it() {
    // The 28th is a Sunday.
    let book = |terms: &str| {
        format!(
            "{TODAY}market = {{ currency = 'USD', rate = 0.045 }}
            trades = [{{ type = 'payer-swap', index = 'SOFR', strike = 0.04, notional = [9e6, 6e6, 3e6], start = 2026-12-28, {terms} }}]"
        )
    };
    let told = ["from 2026-12-28 to 2026-12-29", "first entry", "rule = \"forward\""];
    assert_lines(toml(&book("end = 2036-12-29")).unwrap().warnings(), &[&told]);
    let flows = |terms| bermudan_book::Run::new(&toml(&book(terms)).unwrap()).cashflows().unwrap();
    assert_eq!(flows("end = 2036-12-29, rule = 'forward'"), flows("end = 2036-12-28"));
    assert_lines(&flows("end = 2036-12-29, first_date = 2026-12-29").warnings, NONE);
}

#[test]
fn a_caps_strike_is_doubted_and_described() {
    let cap = |strike: &str| one_swap("EUR", "0.01", strike).replace("payer-swap", "cap");
    assert_told(&cap("0.5"), &[&["trades.strike", "0.5 means 50%"]]);
    assert_told(&cap("'50%'"), NONE);
    let check = toml(&format!("{TODAY}{}", cap("0.03"))).unwrap().check();
    assert_lines(&[check.to_string()], &[&["is long 20 caplets", "at 3% on 10,000,000 EUR"]]);
}
