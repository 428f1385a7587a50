//! Files of quotes and of zero rates.

use bermudan_book::{Book, BuiltMarket, CurvePillar, Result, Run};

use super::{assert_refused, with_files};

const BOOK: &str = "
valuation_date = 2026-12-18
trades = [{ type = 'payer-swap', index = 'ESTR', notional = 1, strike = 0.02, start = '2BD', tenor = '1Y', netting_set = 'Acme' }]
market = { currency = 'EUR', discount = 'ESTR' }
netting_sets.Acme.recovery = 0.3
currencies.USD.discount = 'SOFR'
";

const AS_KEYS: &str = "
currencies.USD.pair = 'EURUSD'
currencies.USD.fx = 1.16
currencies.USD.fx_forwards = [['6M', 1.17]]
currencies.USD.basis_swaps = [['5Y', '-4bp']]
indices.ESTR = { deposits = [['ON', 0.0193]], swaps = [['1Y', 0.0205], ['10Y', 0.0255]] }
indices.EURIBOR6M = { fras = [['6M', 0.0219]], swaps = [['5Y', 0.025]] }
indices.EURIBOR3M = { futures = [[2027-03-17, 97.85]], basis_swaps = { against = 'EURIBOR6M', spreads = [['5Y', '6bp']] } }
indices.SOFR.swaps = [['5Y', 0.037]]
netting_sets.Acme.cds_spreads = [['5Y', '110bp']]
";

const FILE: &str = "name,instrument,tenor,quote,against
ESTR,deposit,ON,1.93%,
ESTR,swap,1Y,2.05%,
ESTR,swap,10Y,0.0255,
EURIBOR6M,fra,6x12,2.19%,
EURIBOR6M,swap,5Y,2.5%,
EURIBOR3M,future,2027-03-17,97.85,
EURIBOR3M,basis_swap,5Y,6bp,EURIBOR6M
SOFR,swap,5Y,3.7%,
EURUSD,fx,,1.16,
EURUSD,fx_forward,6M,1.17,
EURUSD,basis_swap,5Y,-4bp,
Acme,cds,5Y,110bp,
";

fn with_quotes(file: &str) -> Result<Book> {
    with_files(&format!("quotes_file = 'q.csv'\n{BOOK}"), &[("q.csv", file)])
}

/// Through a copy of the book, which must need no file.
fn curves(book: Result<Book>) -> Vec<CurvePillar> {
    BuiltMarket::from_toml(&book.unwrap().to_toml(), ".").unwrap().curves
}

#[test]
fn a_file_gives_the_curves_of_the_same_keys() {
    let expected = curves(with_files(&format!("{BOOK}{AS_KEYS}"), &[]));
    assert_eq!(curves(with_quotes(FILE)), expected);
    let as_a_desk_keeps_it = "Closing quotes in percent

Curve;Type;Maturity;Mid;Unit;Versus;Source
ESTR;Depo;O/N;1,93;;;broker
€STR;OIS;1y;2,05;;;broker
EUR-ESTR;OIS;10;2,55;;;broker
EURIBOR6M;FRA;6Mx12M;2,19;;;broker
EURIBOR6M;IRS;5Y;2,5;;;broker
EURIBOR3M;Futures;17.03.2027;97,85;;;exchange
EURIBOR3M;Basis;5Y;6;bp;EURIBOR6M;broker
SOFR;OIS;5Y;3,7;;;broker
EUR/USD;Spot;;1,16;;;broker
EUR/USD;Outright;6M;1,17;;;broker
USD;XCCY basis;5Y;-4;bp;;broker
ACME;CDS;5Y;110;bp;;broker
";
    assert_eq!(curves(with_quotes(as_a_desk_keeps_it)), expected);
}

#[test]
fn a_copy_of_the_book_gives_the_sensitivities_in_the_same_order() {
    let book = "valuation_date = 2026-12-18
        quotes_file = 'q.csv'
        market = { currency = 'EUR', discount = 'ESTR', hull_white = { mean_reversion = 0.03, vol = 0.01 } }
        indices.EURIBOR6M.swaps = [['5Y', 0.025]]
        trades = [{ type = 'payer-swap', index = 'EURIBOR6M', notional = 1, strike = 0.02, start = '1Y', tenor = '2Y' }]
        simulation = { paths = 10, horizons = '1Y', sensitivities = true }";
    let file = "name,instrument,tenor,quote\nESTR,swap,5Y,2.3%\n";
    let book = with_files(book, &[("q.csv", file)]).unwrap();
    let rows = |book: &Book| Run::new(book).exposure().unwrap().sensitivities.unwrap();
    assert_eq!(rows(&book), rows(&super::toml(&book.to_toml()).unwrap()));
}

#[test]
fn a_bad_row_is_named() {
    for (row, parts) in [
        ("ESTR,swap,10Y,2.56%,", &["row 14", "indices.ESTR.swaps 10Y is quoted in row 4 too"][..]),
        ("ESTR,swap,5Y,2.35,", &["row 14, column quote", "`2.35` means 235%", "`quote (%)`"]),
        ("ESTR,swpa,5Y,2.35%,", &["row 14, column instrument", "did you mean `swap`"]),
        ("ESRT,swap,5Y,2.35%,", &["row 14", "`ESRT` is not among the book's indices"]),
        ("ESTR,swap,,2.35%,", &["row 14, column tenor", "is missing"]),
        ("EURIBOR3M,basis,7Y,5bp,", &["row 14", "column `against`"]),
        ("USDEUR,fx_forward,1Y,0.85,", &["row 14", "the other way round", "EURUSD"]),
        ("EURUSD,fx points,1Y,190,", &["row 14", "give the outright"]),
    ] {
        assert_refused(with_quotes(&format!("{FILE}{row}")), &[parts]);
    }
}

#[test]
fn a_curves_file_may_hold_zero_rates() {
    let with = |keys: &str, file: &str| {
        let book = format!(
            "valuation_date = 2026-12-18\ncurves_file = 'c.csv'\n{keys}\n[[trades]]\ntype = 'payer-swap'\nnotional = 1\nstrike = 0.02\nstart = 1\nend = 2"
        );
        with_files(&book, &[("c.csv", file)])
    };
    let factor = |keys, file| curves(with(keys, file))[0].discount_factor;
    let (continuous, annual) = ((-0.06f64).exp(), 1.03f64.powi(-2));
    for (keys, file, expected) in [
        ("curves_format.values = 'zero-rates'", "time,EUR\n2,0.03", continuous),
        (
            "curves_format = { values = 'zero-rates', compounding = 'simple' }",
            "time,EUR\n2,3%",
            1.0 / 1.06,
        ),
        ("", "Zero rates in percent (annual compounding)\ntime,EUR\n2,3", annual),
        ("", "time,EUR zero rate (bp)\n2,300", continuous),
        ("", "Zero curve: discount factors\ntime,EUR\n2,0.95", 0.95),
    ] {
        assert!((factor(keys, file) - expected).abs() < 1e-15, "{file}");
    }
    assert_refused(with("", "time,EUR\n2,0.03"), &[&["is not a discount factor", "zero-rates"]]);
    assert_refused(
        with("", "Zero rates\ntime,EUR\n2,0.75\n3,0.85"),
        &[&["`0.75` is too large for a zero rate"], &["`0.85`"]],
    );
}
