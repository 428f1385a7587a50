//! The words of titles, corners and headings: each is read, harmless, or named.

use bermudan_book::{Book, HedgeOptions, PriceOptions, Result, Run};

use super::{assert_lines, assert_refused, with_files, with_trades};

const RATES: &str = "valuation_date = 2027-01-11
    market = { currency = 'EUR', rate = 0.02, hull_white.mean_reversion = 0.03, swaption_vols = 0.007 }
    indices.EURIBOR6M.rate = 0.023\n";

fn swaps(table: &str) -> Result<Book> {
    with_files(&format!("trades_file = 'table.csv'\n{RATES}"), &[("table.csv", table)])
}

fn swaption_vols(table: &str) -> Result<Book> {
    let trade = "trades = [{ type = 'payer-swaption', notional = 1e6, strike = 0.02, expiry = '6M', tenor = '7Y' }]";
    with_files(&(RATES.replace("0.007", "'table.csv'") + trade), &[("table.csv", table)])
}

fn smile(table: &str) -> Result<Book> {
    let book = "valuation_date = 2027-01-11\nmarket.rate = 0.02
        underlyings.BOLT = { spot = 64, smile = 'table.csv' }
        trades = [{ type = 'put', strike = 52, expiry = '4M' }]";
    with_files(book, &[("table.csv", table)])
}

#[track_caller]
fn value(book: &Result<Book>) -> f64 {
    let book = book.as_ref().unwrap_or_else(|error| panic!("{error}"));
    Run::new(book).price(&PriceOptions::default()).unwrap().trades[0].value
}

/// Asserts that `table` gives the value of `plain`, with just these warnings.
#[track_caller]
fn assert_same(read: fn(&str) -> Result<Book>, plain: &str, table: &str, warnings: &[&[&str]]) {
    let book = read(table);
    assert!((value(&book) / value(&read(plain)) - 1.0).abs() < 1e-12, "{table}");
    assert_lines(book.unwrap().warnings(), warnings);
}

const VOLS: &str = ",2Y,7Y\n6M,0.0091,0.0062\n2Y,0.0083,0.0074";

#[test]
fn a_matrix_of_vols_is_read_as_its_words_say() {
    for table in [
        "Vols (bp)\nExpiry (months) \\ Tenor (years),2,7\n6,91,62\n24,83,74",
        "Normal vols (bp)\nExpiry (months) \\ Tenor\t2\t7\n6\t91\t62\n24\t83\t74",
        "Option (M) / Swap (M),24,84\n6,0.91%,0.62%\n24,0.83%,0.74%",
        "Expiries in months; vols in basis points\n,2Y,7Y\n6,91,62\n24,83,74",
        "Swap \\ Option (bp),6M,2Y\n2Y,91,83\n7Y,62,74",
        "Tenor-Expiry (bp),6M,2Y\n2Y,91,83\n7Y,62,74",
        "Term to expiry (bp),2Y,7Y\n6M,91,62\n2Y,83,74",
        "Swap maturity x option maturity,6M,2Y\n2Y,91bp,83bp\n7Y,62bp,74bp",
        "Expiry → Tenor ↓,6M,2Y\n2Y,91bp,83bp\n7Y,62bp,74bp",
        "Rows: swap tenor; columns: option expiry\n(bp),6M,2Y\n2Y,91,83\n7Y,62,74",
        ",Option expiry,\nTenor (bp),6M,2Y\n2Y,91,83\n7Y,62,74",
        "EUR ATM swaption normal vols as of 11 Jan 2027,2Y,7Y\n6M,91,62\n2Y,83,74\nAll vols in bp",
        "Expiry (months),Tenor (years),Black vol,Normal vol (bp)\n6,2,0.4,91\n6,7,0.3,62\n24,2,0.4,83\n24,7,0.3,74",
    ] {
        let unused: &[&[&str]] =
            if table.contains("Black") { &[&["not used: `Black vol`"]] } else { &[] };
        assert_same(swaption_vols, VOLS, table, unused);
    }
}

#[test]
fn a_word_that_is_not_understood_is_named() {
    for (corner, word) in
        [("Caplet vols", "`caplet`"), ("USD vols", "`usd`"), ("Stressed", "`stressed`")]
    {
        assert_same(swaption_vols, VOLS, &format!("{corner}{VOLS}"), &[&["row 1", word, corner]]);
    }
    for corner in ["Maturity \\ Tenor", "Swap-Option", "Swap"] {
        assert_same(swaption_vols, VOLS, &format!("{corner}{VOLS}"), &[&["read as expiries"]]);
    }
}

#[test]
fn a_table_of_something_else_is_refused_once() {
    for (table, parts) in [
        (
            "Forward premium (bp),2Y,7Y\n6M,48,170\n2Y,90,310",
            ["`Forward premium (bp)`", "premiums"],
        ),
        ("Straddle prices\n(%),2Y,7Y\n6M,0.48,1.7", ["row 1", "prices"]),
        ("Shifted log-normal vols (%),2Y,7Y\n6M,27,26", ["row 1", "no shift is given"]),
        ("Expiry \\ Strike,0.02,0.03\n6M,0.007,0.008", ["row 1", "vols by strike"]),
        ("expiry,tenor,premium\n6M,2Y,0.004", ["row 1", "premiums"]),
        (",2Y,7Y\n6M,91.5,62\n2Y,83,74", ["`91.5`", "add `(bp)`"]),
        (",2Y,7Y\n6M,0.91,0.62\n2Y,0.83,0.74", ["`0.91`", "add `(%)`"]),
        ("(bp),2Y,7Y\n6M,91,6200\n2Y,83,74", ["table.csv: row 2", "`6200`"]),
        ("(bp),2Y,7Y\n6M,91,62\n6M,91,63", ["row 3", "`62` at row 2"]),
    ] {
        assert_refused(swaption_vols(table), &[&parts]);
    }
    for (table, parts) in [
        ("Expiry \\ Delta,25,50,75\n4M,30%,26%,24%", ["row 1", "by delta"]),
        ("Expiry \\ % of forward,75,100\n4M,30%,26%", ["row 1", "`% of spot`"]),
        ("Expiry,48,64\n4M,31,26", ["`31`", "add `(%)`"]),
    ] {
        assert_refused(smile(table), &[&parts]);
    }
}

#[test]
fn strikes_may_be_shares_of_the_spot() {
    let plain = "Expiry,48,64,80\n4M,0.31,0.26,0.25";
    for table in [
        "Expiry \\ % of spot,75,100,125\n4M,31%,26%,25%",
        "Percent of spot,75,100,125\n4M,31%,26%,25%",
        "Expiry \\ Strike/Spot,0.75,1,1.25\n4M,31%,26%,25%",
        "BOLT vols (%)\nMoneyness,4M\n0.75,31\n1,26\n1.25,25",
        "Expiry (months) \\ K/S,75%,100%,125%\n4,0.31,0.26,0.25",
        "expiry,strike (% of spot),vol (%)\n4M,75,31\n4M,100,26\n4M,125,25",
    ] {
        assert_same(smile, plain, table, &[]);
    }
    let told: &[&[&str]] = &[&["percent of the spot"]];
    assert_same(smile, plain, "Expiry,75%,100%,125%\n4M,31%,26%,25%", told);
    assert_same(smile, plain, "Expiry \\ Strike (%),75,100,125\n4M,31%,26%,25%", told);
    assert_same(smile, plain, "Expiry \\ Strike (%),48,64,80\n4M,31,26,25", &[&["as amounts"]]);
}

const SWAP: &str = "type,notional,fixed_rate,start,tenor\npayer-swap,40000000,0.031,2027-04-12,6Y";

fn swap_with(heading: &str, cell: &str) -> String {
    format!("{},{cell}", SWAP.replace("tenor", &format!("tenor,{heading}")))
}

#[test]
fn a_title_or_a_heading_gives_a_column_its_unit() {
    let of = |title: &str, headings: &str, cells: &str| {
        format!("{title}\ntype,start,{headings}\npayer-swap,2027-04-12,{cells}")
    };
    let plain = "notional,fixed_rate,tenor";
    for table in [
        of("Notionals in EUR m", plain, "40,0.031,6Y"),
        of("Nominal x 1000; rates in %; tenors in months", plain, "40000,3.1,72"),
        of("Notionals in millions", plain, "40m,0.031,6Y"),
        of("Notionals in millions", "Notional (bn),fixed_rate,tenor", "0.04,0.031,6Y"),
        of("MTM in thousands; limit of 500 million", plain, "40000000,0.031,6Y"),
        of("", "Notional MM,Coupon in bps,Tenor (months)", "40,310,72"),
        of("", "Nominal (TEUR),Fixed rate pct,Tenor", "40000,3.1,6Y"),
    ] {
        assert_same(swaps, SWAP, &table, &[]);
    }
    for (title, notional, warning) in [
        ("All figures in €m", "40", "is taken to put `notional` in millions"),
        ("EUR millions", "40000000", "is not applied to `notional`"),
        ("Notionals in crores", "40000000", "`crores` is not understood"),
        ("Seen from the counterparty's side", "40000000", "read as ours"),
    ] {
        let table = of(title, plain, &format!("{notional},0.031,6Y"));
        assert_same(swaps, SWAP, &table, &[&["row 1", warning]]);
    }
    let foreign = of("Notionals in USD millions", plain, "40,0.031,6Y");
    assert_refused(swaps(&foreign), &[&["is in USD, but the trade is in EUR"]]);
    let footnote = SWAP.replace("40000000", "40") + "\nNote: notionals are in millions";
    assert_same(swaps, SWAP, &footnote, &[&["taken for a total or a note"]]);
}

#[test]
fn an_options_expiry_and_quantity_take_units_too() {
    let read = |table: &str| with_trades(table, "").unwrap().to_toml();
    assert_eq!(
        read("underlying,type,strike,Qty ('000),Expiry (days)\nBOLT,put,50,2.5,45"),
        read("underlying,type,strike,quantity,expiry\nBOLT,put,50,2500,45D"),
    );
}

#[test]
fn the_floating_leg_may_say_who_pays() {
    for (heading, cell) in [
        ("Pay/Receive Float", "Receive"),
        ("Floating Leg", "Rec"),
        ("Direction", "Receive Floating"),
        ("Pay/Receive", "Pay fixed / receive float"),
    ] {
        assert_same(swaps, SWAP, &swap_with(heading, cell).replace("payer-swap", "IRS"), &[]);
    }
    assert_same(swaps, SWAP, &SWAP.replace("payer-swap", "Receive float swap"), &[]);
    assert_refused(swaps(&swap_with("Pay/Receive Float", "Pay")), &[&["both payer and receiver"]]);
}

#[test]
fn a_feature_of_a_swap_is_never_dropped_in_silence() {
    for (heading, cell) in [
        ("Floored", "Yes"),
        ("Embedded Option", "Y"),
        ("Structure", "1% floor"),
        ("Has Option", "TRUE"),
    ] {
        assert_refused(swaps(&swap_with(heading, cell)), &[&[heading, cell, "is not read"]]);
    }
    let unused: &[&str] = &["not used"];
    for (heading, cell) in [
        ("Collared", "N"),
        ("Structure", "no floor"),
        ("Counterparty ID", "Blue Cap"),
        ("Current Notional", "4e7"),
    ] {
        let table = swap_with(&format!("netting_set,{heading}"), &format!("A,{cell}"));
        assert_same(swaps, SWAP, &table, &[unused]);
    }
    assert_same(
        swaps,
        SWAP,
        &swap_with("Comment", "floored at 0"),
        &[unused, &["valued without it"]],
    );
}

#[test]
fn advice_that_is_followed_does_no_harm() {
    for (table, advice) in [
        (SWAP.replace("notional", "Current Notional"), "still to be paid, rename it `notional`"),
        (SWAP.replace("notional", "Current Notional (m)"), "rename it `notional (millions)`"),
        (
            swap_with("Pay/Receive (client)", "Pay"),
            "if it gives whether we pay or receive the fixed rate",
        ),
    ] {
        assert_refused(swaps(&table), &[&[advice]]);
    }
    let trade = "trades = [{ type = 'payer-swap', notional = 1, current_notional = 1, strike = 0.03, tenor = '5Y' }]";
    let error = with_files(&format!("{RATES}{trade}"), &[]).unwrap_err().to_string();
    assert!(!error.contains("did you mean `currency`"), "{error}");
}

#[test]
fn another_product_is_called_unsupported() {
    let trade = "trades = [{ type = 'Inflation swap', notional = 1, base_cpi = 104, lag = '3M' }]";
    let told = ["`Inflation swap` is not a supported type"];
    assert_refused(with_files(&format!("{RATES}{trade}"), &[]), &[&told]);
    assert_refused(swaps(&SWAP.replace("payer-swap", "Inflation swap")), &[&told]);
    let digital = "underlying,type,strike,expiry\nBOLT,Digital Put,50,1";
    assert_refused(with_trades(digital, ""), &[&["`Digital Put` is not a supported type"]]);
}

#[test]
fn one_cause_is_printed_once_with_the_warning_that_explains_it() {
    let rows: String = (1..=9).map(|day| format!("BOLT,put,50,0{day}/11/2027,x\n")).collect();
    let error = with_trades(format!("underlying,type,strike,expiry,Memo\n{rows}"), "").unwrap_err();
    assert_eq!(error.problems().len(), 9);
    let printed: Vec<String> = error.to_string().lines().map(str::to_owned).collect();
    assert_lines(&printed, &[&["row 2", "is ambiguous", "and 8 more like it, at row 3, row 4"]]);
    assert_lines(error.warnings(), &[&["not used: `Memo`"]]);
}

#[test]
fn a_failed_run_keeps_the_books_warnings() {
    let book = swaps(&swap_with("Memo", "x")).unwrap();
    let error = Run::new(&book).hedge(&HedgeOptions::default().trade("absent")).unwrap_err();
    assert_lines(error.warnings(), &[&["not used: `Memo`"]]);
}

#[test]
fn the_notes_say_how_each_column_and_unit_was_understood() {
    let notes = |book: Result<Book>| -> Vec<String> {
        book.unwrap().notes().iter().map(|note| note.understood.to_string()).collect()
    };
    let table = "Omega fund: nominal in EUR m\nProduct;Nominal;Coupon (%);Start;Tenor;Memo\npayer swap;40;3,1;1Y;6Y;x";
    assert_lines(
        &notes(swaps(table)),
        &[
            &["UTF-8"],
            &["`;` separates"],
            &["a table of trades"],
            &["`Product` gives `type`"],
            &["`Nominal` gives `notional`"],
            &["`Coupon (%)` gives `fixed_rate`"],
            &["`Start` gives `start`"],
            &["`Tenor` gives `tenor`"],
            &["`Memo` is not used"],
            &["decimal mark is `,`"],
            &["`Coupon (%)` are in percent"],
            &["`Nominal` are in millions, by the title"],
            &["nothing is made of `omega` or `fund`"],
        ],
    );
    let notes = notes(swaption_vols("Swap \\ Option (bp),6M\n7Y,62"));
    assert_lines(&notes[3..], &[&["swap tenors run down"], &["the vols are in basis points"]]);
}
