//! Swaption smiles and lognormal vols, from the book and from the tables that people keep.

use bermudan_book::{Book, CalibratedQuote, Result, Run};

use super::{assert_lines, assert_refused, with_files};

/// Europeans about 100 basis points below and above the forward, and one near it.
const BOOK: &str = "valuation_date = 2027-01-11
    trades = [
        { type = 'receiver-swaption', notional = 1e6, strike = 0.01, expiry = '5Y', tenor = '10Y' },
        { type = 'payer-swaption', notional = 1e6, strike = 0.045, expiry = '5Y', tenor = '10Y' },
        { type = 'payer-swaption', notional = 1e6, strike = 0.031, expiry = '2Y', tenor = '10Y' },
    ]
    indices.EURIBOR6M.rate = 0.027
    [market]
    currency = 'EUR'
    rate = 0.025
    hull_white.mean_reversion = 0.03
    swaption_vols = ";

const LISTED: &str =
    "[['2Y', '10Y', 0.0075], ['2Y', '10Y', '-100bp', 0.0072], ['2Y', '10Y', '+1%', 0.0083],
    ['5Y', '10Y', 'ATM', 0.0071], ['5Y', '10Y', -0.01, 0.0066], ['5Y', '10Y', '+100bp', 0.008]]";
const MATRIX: &str = "(bp),10Y\n2Y,75\n5Y,71";

fn read(vols: &str, table: &str) -> Result<Book> {
    with_files(&format!("{BOOK}{vols}"), &[("table.csv", table), ("matrix.csv", MATRIX)])
}

/// Each trade's one European. A copy of the book, which needs no file, must give the same.
#[track_caller]
fn quotes(book: &Book) -> Vec<CalibratedQuote> {
    let of = |book: &Book| {
        Vec::from_iter(Run::new(book).calibration().unwrap().trades.iter().map(|it| it.quotes[0]))
    };
    assert_eq!(of(&Book::from_toml(&book.to_toml(), ".").unwrap()), of(book));
    of(book)
}

#[track_caller]
fn assert_same(plain: &str, vols: &str, table: &str) {
    let book = read(vols, table).unwrap_or_else(|error| panic!("{table}: {error}"));
    for (found, expected) in quotes(&book).iter().zip(quotes(&read(plain, "").unwrap())) {
        assert!((found.quoted_vol - expected.quoted_vol).abs() < 1e-15, "{table}: {found:?}");
    }
    assert_lines(book.warnings(), &[]);
}

#[test]
fn each_option_is_calibrated_at_its_own_strike() {
    let [low, high, near] = quotes(&read(LISTED, "").unwrap())[..] else { panic!("not three") };
    assert!((low.quoted_vol - 0.0066).abs() < 1e-6 && (high.quoted_vol - 0.008).abs() < 1e-6);
    assert!(0.0076 < near.quoted_vol && near.quoted_vol < 0.008, "{near:?}");
    assert!(low.is_met && high.is_met && near.is_met);
}

#[test]
fn a_cube_is_read_in_every_usual_layout() {
    for table in [
        "expiry,tenor,vol,-100bp,+100bp\n2Y,10Y,0.0075,0.0072,0.0083\n5Y,10Y,0.0071,0.0066,0.0080",
        "EUR normal vols (bp)\nExpiry,Tenor,-100,ATM,100\n2Y,10Y,72,75,83\n5Y,10Y,66,71,80",
        "Vols in bp\nOption,Swap,ATM-1%,ATM,ATM + 1%\n2Y,10Y,72,75,83\n5Y,10Y,66,71,80",
        "Vols (%)\nTenor;Expiry;-1,0;0;1,0\n10Y;2Y;0,72;0,75;0,83\n;5Y;0,66;0,71;0,80",
        "Normal vols (bp),-100,0,100\n2Yx10Y,72,75,83\n5Y x 10Y,66,71,80",
        "Swaption,-0.01,ATM,0.01\n2Y10Y,72bp,75bp,83bp\n5Y into 10Y,66bp,71bp,80bp",
        "expiry,tenor,strike offset (bp),vol\n2Y,10Y,-100,0.0072\n2Y,10Y,0,0.0075\n2Y,10Y,100,0.0083\n\
         5Y,10Y,-100,0.0066\n5Y,10Y,ATM,0.0071\n5Y,10Y,100,0.008",
        "Normal vols (bp)\nATM,10Y\n2Y,75\n5Y,71\n\n-100bp,10Y\n2Y,72\n5Y,66\n\n+100bp,10Y\n2Y,83\n5Y,80",
        "ATM\nTenor \\ Expiry (bp),2Y,5Y\n10Y,75,71\nATM-100bp\nTenor \\ Expiry,2Y,5Y\n10Y,72,66\n\
         ATM+100bp\nTenor \\ Expiry,2Y,5Y\n10Y,83,80",
        // A vol cannot be negative, so these are spreads.
        "(bp)\nexpiry,tenor,-100bp,ATM,+100bp\n2Y,10Y,-3,75,8\n5Y,10Y,-5,71,9",
    ] {
        assert_same(LISTED, "'table.csv'", table);
    }
}

#[test]
fn smiles_may_stand_apart_from_the_matrix() {
    for (key, table) in [
        ("smile", "(bp)\nexpiry,tenor,-100,0,100\n2Y,10Y,72,75,83\n5Y,10Y,66,71,80"),
        ("smile", "Spreads over ATM (bp)\nexpiry,tenor,-100,0,100\n2Y,10Y,-3,0,8\n5Y,10Y,-5,0,9"),
        (
            "smile_spreads",
            "expiry,tenor,-100bp,+100bp\n2Y,10Y,-0.0003,0.0008\n5Y,10Y,-0.0005,0.0009",
        ),
    ] {
        assert_same(LISTED, &format!("{{ quotes = 'matrix.csv', {key} = 'table.csv' }}"), table);
    }
}

#[test]
fn lognormal_vols_are_marked_in_the_book_or_in_the_title() {
    let marked =
        "{ quotes = [['2Y', '10Y', 0.16], ['5Y', '10Y', 0.15]], kind = 'lognormal', shift = '2%' }";
    for quote in quotes(&read(marked, "").unwrap()) {
        // Hagan's first term: the vol times the logarithmic mean of the shifted forward and strike.
        let (forward, strike) = (quote.forward + 0.02, quote.strike + 0.02);
        let vol = if quote.expiry < 3.0 { 0.16 } else { 0.15 };
        let first_term = vol * (forward - strike) / (forward / strike).ln();
        let expected = first_term * (1.0 - vol * vol * quote.expiry / 24.0);
        assert!((quote.quoted_vol / expected - 1.0).abs() < 2e-4, "{quote:?}");
    }
    for (vols, title) in [
        ("'table.csv'", "Shifted lognormal vols (%) with a shift of 2%\n"),
        ("'table.csv'", "Black vols in % (shift = 200bp)\n"),
        ("{ quotes = 'table.csv', shift = 0.02 }", "Shifted Black vols (%)"),
        ("{ quotes = 'table.csv', kind = 'lognormal', shift = 0.02 }", "(%)"),
    ] {
        assert_same(marked, vols, &format!("{title},10Y\n2Y,16\n5Y,15"));
    }
}

#[test]
fn what_could_be_misread_is_refused() {
    let smile = "{ quotes = 'matrix.csv', smile = 'table.csv' }";
    let lognormal = "{ quotes = 'table.csv', kind = 'lognormal' }";
    for (vols, table, words) in [
        (
            "'table.csv'",
            "expiry,tenor,2%,3%,4%\n5Y,10Y,0.0066,0.0071,0.008",
            "look like fixed rates",
        ),
        (
            "'table.csv'",
            "expiry,tenor,-1%,0%,2%,5%\n5Y,10Y,0.006,0.0066,0.0071,0.008",
            "such as `5%` have no sign",
        ),
        (smile, "(bp)\nexpiry,tenor,-100,100\n5Y,10Y,2,9", "look like spreads"),
        (smile, "(bp)\nexpiry,tenor,-100,0,100\n5Y,10Y,66,72,80", "5Y into 10Y: is given twice"),
        (smile, "Black vols (%)\nexpiry,tenor,-100,100\n5Y,10Y,30,20", "holds lognormal vols"),
        (lognormal, "Normal vols (bp),10Y\n5Y,71", "holds normal vols"),
        (lognormal, "expiry,tenor,vol,shift\n5Y,10Y,0.15,0.02", "share one shift"),
        ("[['5Y', '10Y', '+100bp', 0.008]]", "", "at least one quote at the money"),
        ("[['5Y', '10Y', 0.0071], ['5Y', '10Y', 100, 0.008]]", "", "give 100 basis points as 0.01"),
        ("{ quotes = 0.0071, shift = 0.02 }", "", "is for lognormal vols"),
        ("{ quotes = 0.2, kind = 'lognormal', shift = 2 }", "", "a shift from 0 to 0.2"),
        ("{ quotes = 0.2, kind = 'lognormal', index = 'SOFR' }", "", "another currency"),
    ] {
        assert_refused(read(vols, table), &[&[words]]);
    }
}
