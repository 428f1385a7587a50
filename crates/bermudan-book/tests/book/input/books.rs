//! The TOML book.

use std::fs;

use bermudan_book::{Book, Method, PriceOptions, Run, Value};

use super::{MARKET, SAMPLE, assert_lines, assert_refused, toml};

const TRADE: &str = "trades = [{ underlying = 'BOLT', netting_set = 'FUND', type = 'put', strike = 50, expiry = 1 }]";

/// A sound book of six lines, and `keys` from line 7.
fn with(keys: &str) -> bermudan_book::Result<Book> {
    toml(&format!("{MARKET}{TRADE}\n{keys}"))
}

#[test]
fn curves_dividends_and_jumps_reach_the_model() {
    // Priced by quadrature of the transition density.
    for (rate, underlying, trade, price) in [
        (
            "[['3M', '2%'], [2, 0.035], ['1Y', 0.04]]",
            "vol = [[0.25, 0.3], [1, '24%'], ['2Y', 0.22]], dividend_yield = 0.01",
            "type = 'put', strike = 105, exercise = [0.4, 0.8, 1.2, 1.6, 2.5]",
            13.51643486,
        ),
        (
            "0.03",
            "vol = 0.25, dividends = [[-0.2, 3], [0.3, 3], [0.8, 3]]",
            "type = 'call', strike = 95, expiry = 1, exercise = '3M'",
            11.24677333,
        ),
        (
            "0.05",
            "vol = 0.15, jumps = { intensity = 0.4, mean = -0.2, vol = 0.25 }",
            "type = 'put', strike = 100, expiry = 1, exercise = '3M'",
            6.99632132,
        ),
    ] {
        let text = format!(
            "market.rate = {rate}\nunderlyings.A = {{ spot = 100, {underlying} }}\ntrades = [{{ {trade} }}]"
        );
        let prices = Run::new(&toml(&text).unwrap()).price(&PriceOptions::default()).unwrap();
        assert!((prices.trades[0].price - price).abs() < 9.5e-5, "{text}: {:?}", prices.trades[0]);
    }
}

#[test]
fn the_sample_has_no_warning_and_its_copy_needs_no_other_file() {
    let mut book = Book::open(SAMPLE).unwrap();
    assert_lines(book.warnings(), &[]);
    book.set_seed(u64::MAX);
    book.set_method(Method::Cos);
    let copy = Book::from_toml(&book.to_toml(), "no such folder").unwrap();
    assert_eq!(copy.to_toml(), book.to_toml());
    assert_eq!(copy.method(), Method::Cos);
    assert!(copy.to_toml().contains("18446744073709551615"));
    assert_eq!(copy.to_toml().matches("[[trades]]").count(), 30);
}

#[test]
fn a_book_saved_on_windows_or_pasted_reads_the_same() {
    let text = format!("# Café\n{MARKET}trades_file = 'data\\t.csv'\n");
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("data")).unwrap();
    let rows = "underlying,netting_set,type,strike,expiry\nBOLT,FUND,put,50,1";
    fs::write(folder.path().join("data/t.csv"), rows).unwrap();
    let utf16 = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [
        windows.into_bytes(),
        utf16,
        text.replace(' ', "\u{a0}").into_bytes(),
        text.chars().map(|c| c as u8).collect(),
    ] {
        let path = folder.path().join("book.toml");
        fs::write(&path, bytes).unwrap();
        assert_eq!(Book::open(path).unwrap().to_toml(), with("").unwrap().to_toml());
    }
}

#[test]
fn each_fault_is_named_with_its_line_and_a_fix() {
    let cases: [(&str, &[&str]); 20] = [
        ("simulation.pahts = 5", &["`pahts`", "did you mean `paths`?"]),
        ("paths = 5", &["it belongs under [simulation]"]),
        ("simulation.paths = 1e12", &["between 1 and 100000000"]),
        ("simulation.paths = 2.5", &["a whole number"]),
        ("simulation.seed = -1", &["not negative"]),
        ("simulation.pfe_quantile = 99", &["such as 0.99"]),
        ("simulation.measure = 'real-wrold'", &["did you mean `real-world`?"]),
        ("simulation = 5", &["expected a table"]),
        ("simulation.horizons = 1W", &["put a tenor in quotes"]),
        ("own_credit.hazard_rate = 0,02", &["1234.5"]),
        ("own_credit = { hazard_rate = 0.01, recovery = 40 }", &["recovery", "between 0 and 1"]),
        ("own_credit.hazard_rate = [[1, 0.05], [2, 0.01]]", &["falls from [1, 0.05] to [2, 0.01]"]),
        (
            "underlyings.C = { spot = 1, vol = [['6M', 0.4], [1, 0.2]] }",
            &["[\"6M\", 0.4] to [1, 0.2]", "0.282455"],
        ),
        ("underlyings.C = { spot = 1, vol = [['1Y', 0.2], [1, 0.3]] }", &["at the same time"]),
        ("underlyings.C = { spot = 1, vol = 25 }", &["write 25% as 0.25"]),
        ("underlyings.C = { vol = 0.2 }", &["underlyings.C.spot", "is missing"]),
        ("market.correlations = [['ACME', 'BLOT', 0.4]]", &["did you mean `BOLT`?"]),
        ("netting_sets.FUND.collateral.margin_period = 10", &["write days as \"10D\""]),
        ("netting_sets.FUDN.hazard_rate = 0.01", &["some are in `FUND`"]),
        ("version = 2\nnew_key = 1", &["install a newer"]),
    ];
    for (keys, parts) in cases {
        assert_refused(with(keys), &[&[&["line 7"], parts].concat()]);
    }
}

#[test]
fn impossible_correlations_name_their_underlyings() {
    let keys = "underlyings.CORE = { spot = 1, vol = 0.2 }\n\
        market.correlations = [['ACME', 'BOLT', 0.9], ['BOLT', 'CORE', 0.9], ['ACME', 'CORE', -0.9]]";
    assert_refused(with(keys), &[&["line 8", "ACME", "BOLT", "CORE"]]);
}

#[test]
fn faults_are_reported_together_and_a_misspelt_key_only_once() {
    let text = "market.rate = 'x'\nunderlyings.A = { spot = -1, vol = 0.2 }\n\
        [[trades]]\ntype = 'put'\nstrik = 1\nexpiry = 1\n\
        [[trades]]\ntype = 'forward'\nstrike = 1\nexercise = [1, 2]";
    assert_refused(
        toml(text),
        &[
            &["line 1, market.rate"],
            &["line 2, underlyings.A.spot"],
            &["line 5", "did you mean `strike`?"],
            &["line 10", "a forward"],
        ],
    );
    assert_refused(toml(""), &[&["market.rate", "missing"], &["underlyings", "none"]]);
    assert_refused(toml(MARKET), &[&["there are no trades"]]);
}

#[test]
fn what_is_valid_but_probably_a_slip_is_warned_of() {
    for (keys, doubt) in [
        ("underlyings.C = { spot = 1, vol = 0.2, dividend_yield = 1.5 }", "1.5 means 150% a year"),
        ("underlyings.C = { spot = 1, vol = [[2026-01-01, 0.1], [1, 0.2]] }", "is left out"),
        ("netting_sets.OTHER.hazard_rate = 0.01", "no trade is in this netting set"),
        ("own_credit.recovery = 0.4", "no effect"),
    ] {
        assert_lines(with(keys).unwrap().warnings(), &[&["line 7", doubt]]);
    }
}

#[test]
fn a_file_that_is_no_book_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("book.toml");
    assert_refused(Book::open(&path), &[&["book.toml", "no such file"]]);
    assert_refused(Book::open(folder.path()), &[&["is a folder"]]);
    for (contents, cause) in
        [("id,type,strike\n", "trades_file"), ("{}", "not the record of a run")]
    {
        fs::write(&path, contents).unwrap();
        assert_refused(Book::open(&path), &[&["book.toml", cause]]);
    }
    fs::File::create(&path).unwrap().set_len((512 << 20) + 1).unwrap();
    assert_refused(Book::open(&path), &[&["limit of 512 MiB"]]);
}

#[test]
fn rows_in_memory_replace_the_trades_of_a_file() {
    let open = |strike: &str| {
        let rows = [["Underlying", "Type", "Strike", "Expiry"], ["BOLT", "put", strike, "1Y"]];
        let trades = Value::list(rows.map(Value::list));
        Book::open_with(SAMPLE, [("trades", trades), ("trades_file", Value::default())])
    };
    assert_eq!(open("50").unwrap().to_toml().matches("[[trades]]").count(), 1);
    let message = open("-5").unwrap_err().to_string();
    assert_eq!(message, "trades, row 0, column Strike: must be positive, not -5");
}

#[test]
fn underlyings_are_given_as_listed() {
    let book = with("underlyings.AA = { spot = 1, vol = 0.2 }").unwrap();
    assert_eq!(book.underlyings().collect::<Vec<_>>(), ["ACME", "BOLT", "AA"]);
}

#[test]
fn a_hazard_rate_may_be_in_basis_points_and_a_funding_spread_below_zero() {
    let summary = |hazard: &str, spread: &str| {
        let book = toml(&format!(
            "{MARKET}trades = [{{ underlying = 'BOLT', type = 'call', strike = 50, expiry = 1 }}]
            netting_sets.default.hazard_rate = {hazard}\nfunding.borrow_spread = {spread}
            simulation = {{ paths = 64, horizons = '6M' }}"
        ));
        let exposures = bermudan_book::Run::new(&book.unwrap()).exposure().unwrap();
        let summary = &exposures.netting_sets[0].summary;
        (summary.cva.unwrap(), summary.fca.unwrap())
    };
    let (cva, fca) = summary("0.0135", "0.002");
    assert!(cva > 0.0 && fca > 0.0);
    assert_eq!(summary("'135bp'", "'-20bp'"), (cva, -fca));
}
