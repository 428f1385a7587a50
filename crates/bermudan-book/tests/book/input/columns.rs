//! A column that could change a value is read or refused.

use bermudan_book::{Book, HedgeOptions, PriceOptions, Result, Run, Value};

use super::trades_file::CLEAN;
use super::{assert_lines, assert_refused, toml, with_trades};

const MARKET: &str = "valuation_date = 2026-08-14\nmarket.rate = 0.04\nunderlyings.ACME = { spot = 100, vol = 0.25 }\n";
const PUT: &str = "type = 'put'\nstrike = 115\nexpiry = 2027-06-18\n";

/// The book of one put and more columns. It must read the same from a file and from memory.
fn with_columns(headings: &str, cells: &str) -> Result<Book> {
    let table = format!("Put/Call,Strike,Expiry,{headings}\nP,115,20270618,{cells}");
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("t.csv"), &table).unwrap();
    let path = folder.path().join("book.toml");
    std::fs::write(&path, format!("trades_file = 't.csv'\n{MARKET}")).unwrap();
    let cell = |text: &str| text.parse::<f64>().map_or_else(|_| text.into(), Value::from);
    let rows = Value::list(table.lines().map(|line| Value::list(line.split(',').map(cell))));
    let in_memory = Book::open_with(&path, [("trades", rows), ("trades_file", Value::default())]);
    let book = Book::open(&path);
    let written = |book: &Result<Book>| book.as_ref().ok().map(Book::to_toml);
    assert_eq!(written(&book), written(&in_memory), "{headings}");
    book
}

#[track_caller]
fn assert_means(headings: &str, cells: &str, keys: &str) {
    let book = with_columns(headings, cells).unwrap_or_else(|error| panic!("{headings}: {error}"));
    let expected = toml(&format!("{MARKET}[[trades]]\n{PUT}{keys}")).unwrap();
    assert_eq!(book.to_toml(), expected.to_toml(), "{headings}: {cells}");
}

#[test]
fn multipliers_sides_styles_and_underlyings_are_read_under_their_many_names() {
    for heading in
        ["Multiplier", "Mult", "Contract Size", "lot_size", "Shares per contract", "Multiplikator"]
    {
        assert_means(&format!("Qty,{heading}"), "2,100", "quantity = 2\nmultiplier = 100");
    }
    for (heading, cell) in [
        ("Action", "SELL_TO_OPEN"),
        ("Trans Code", "STO"),
        ("Transaction Type", "Sell to Close"),
        ("Position", "Short"),
        ("Side", "SLD"),
        ("Our side", "Seller"),
        ("BuyOrSell", "S"),
        ("Activity", "YOU SOLD OPENING TRANSACTION"),
    ] {
        assert_means(&format!("Qty,{heading}"), &format!("2,{cell}"), "quantity = -2");
    }
    assert_means("Action", "Buy to cover short", "");
    for (heading, cell) in
        [("Exer Type", "American"), ("Style", "A"), ("Am/Eu", "Am"), ("Product", "American option")]
    {
        assert_means(heading, cell, "exercise = 'american'");
    }
    assert_means("Style", "continuous", "exercise = 'continuous'");
    assert_means("Exercise,Style", "continuous,American", "exercise = 'continuous'");
    assert_means("Issuer", "ACME", "");
    assert_means("Exercise Style", "3M", "exercise = '3M'");
    assert_means("Exercise Style,Exercise Dates", "Bermudan,3M", "exercise = '3M'");
    assert_means("Exercise Dates,Exercise Style", ",American", "exercise = 'american'");
    assert_means("Symbol,UnderlyingSymbol", "ACME-2027-115,ACME", "");
}

#[test]
fn a_column_that_contradicts_the_trade_is_refused_with_its_place() {
    for (headings, cells, meaning) in [
        ("Qty,Flag", "2,STO", "is sold"),
        ("Qty,", "2,Sell", "is sold"),
        ("Qty,Is Short", "2,TRUE", "is sold"),
        ("Qty,Side,Action", "2,Buy,Sell to open", "is sold"),
        ("Qty,Net Pos", "2,-2", "is sold"),
        ("Qty,Trans Code", "2,OEXP", "the end of the trade"),
        ("Qty,Role", "2,Seller", "is sold"),
        ("Qty,Description", "2,Sold 2 ACME puts", "is sold"),
        ("Qty,Details", "2,SELL TO OPEN ACME", "is sold"),
        ("Qty,Counterparty Side", "2,Buy", "is sold to them"),
        ("Qty,Client Side", "2,Buy", "is sold to them"),
        ("Qty,Client Side", "2,Sell", "is sold"),
        ("Qty,Hedge Side", "2,Sell", "is sold"),
        ("No. of Contracts", "5", "how many"),
        ("Qty,No. of shares", "2,200", "shares in a contract"),
        ("Qty,Price factor", "2,10", "shares in a contract"),
        ("Qty,Value per point", "2,50", "shares in a contract"),
        ("Description", "ACME American put", "style of exercise"),
        ("Product", "EQ_OPT_AMER", "style of exercise"),
        ("Open Contracts", "5", "how many"),
        ("Bestand", "-5", "how many"),
        ("Qty,SPC", "2,100", "shares in a contract"),
        ("Qty,Shares", "2,200", "shares in a contract"),
        ("Qty,Conversion Ratio", "2,0.1", "shares in a contract"),
        ("Qty,Mult,Deliverable", "2,100,150 ACME", "shares in a contract"),
        ("Qty,Lot Size", "150,75", "may count shares or contracts"),
        ("Kind", "American", "style of exercise"),
        ("Kind", "A", "style of exercise"),
        ("Contract Type", "Am", "style of exercise"),
        ("Exercise,Style", "american,continuous", "correct one of them"),
        ("Issuer", "BOLT", "another underlying"),
        ("Company", "MSFT", "another underlying"),
        ("Qty,Debit/Credit", "2,Credit", "is sold"),
        ("Qty,Dr/Cr", "2,CR", "is sold"),
        ("Qty,Debit,Credit", "2,,32.50", "is sold"),
        ("Cap", "130", "not valued"),
        ("Floor Level", "80%", "not valued"),
        ("Capped", "Yes", "not valued"),
        ("IV", "0.31", "another vol"),
        ("Vol", "31%", "another vol"),
        ("Vol", "31", "another vol"),
        ("Implied Vol (%)", "24.2", "another vol"),
        ("Early?", "Y", "style of exercise"),
        ("Exercise,Style", "3M,European", "correct one of them"),
        ("Exer Type", "Bermudan", "needs its step or its dates"),
        ("Stock", "BOLT", "another underlying"),
        ("Root", "MSFT", "another underlying"),
        ("Barrier", "80", "not valued"),
        ("Product", "Asian option", "not valued"),
        ("Status", "Cancelled", "has ended"),
        ("Multiplier", "0", "must be positive"),
    ] {
        let Err(error) = with_columns(headings, cells) else { panic!("{headings} was accepted") };
        let message = error.to_string();
        assert!(message.contains(meaning) && message.contains("column "), "{headings}: {message}");
    }
}

#[test]
fn a_column_that_changes_nothing_still_passes() {
    for (headings, cells) in [
        ("Rating", "Buy"),
        ("Analyst Rating", "Sell"),
        ("Trader", "SS"),
        ("Region", "AMER"),
        ("Holding Period", "Short"),
        ("Counterparty Side", "Sell"),
        ("Notes", "sell before expiry"),
        ("Notes", "sold 1 last week"),
        ("Notes", "replaces the American put"),
        ("Action", "Review"),
        ("Sharpe Ratio", "1.2"),
        ("Business Unit", "12"),
        ("Instrument", "OPTSTK"),
        ("Security", "Put on ACME"),
        ("Region", "European"),
        ("Action", "New"),
        ("Spot", "100"),
        ("Bid Size", "40"),
        ("Discount factor", "0.97"),
        ("Shares", "2"),
        ("Asset Class", "Equity"),
        ("Instrument", "Option"),
        ("Stock", "Acme Corp"),
        ("Status", "Live"),
        ("Barrier", "0"),
        ("Kind", "E"),
        ("Account Type", "A"),
        ("Compounding", "continuous"),
        ("Dividend Style", "continuous"),
        ("Company", "Acme Corp"),
        ("Company", "Associated Cement and Metal"),
        ("Issuer Rating", "AA"),
        ("Debit/Credit", "Debit"),
        ("Debit", "32.50"),
        ("Credit", "0"),
        ("Credit", "BBB"),
        ("Credit Spread", "120"),
        ("Asset Class", "Credit"),
        ("Cap", "Large"),
        ("Cap", "2500000000"),
        ("Market Cap", "130"),
        ("IV", "0.25"),
        ("IV", "25.3%"),
        ("Vol", "25"),
        ("Vol", "1840"),
        ("IV Rank", "61"),
        ("P&L", "-12"),
        ("Notional", "230"),
        ("Transaction Code", "TX-1001"),
        ("Description", "American Airlines put"),
    ] {
        let (headings, cells) = (format!("Qty,{headings}"), format!("2,{cells}"));
        assert_means(&headings, &cells, "quantity = 2");
        assert_lines(with_columns(&headings, &cells).unwrap().warnings(), &[&["not used"]]);
    }
}

#[test]
fn a_column_is_judged_by_all_of_its_rows() {
    let read = |heading: &str, [first, second]: [&str; 2]| {
        let cells = format!("{first}\nP,110,20270618,{second}");
        with_columns(&format!("Qty,{heading}"), &cells).map(|_| ()).map_err(|it| it.to_string())
    };
    let two_companies = read("Company", ["1,Acme Corp", "1,Bolt Industries"]).unwrap_err();
    assert!(two_companies.contains("row 3") && two_companies.contains("another underlying"));
    assert!(read("Entry", ["1,Debit", "1,Credit"]).unwrap_err().contains("row 3"));
    assert!(read("Debit/Credit", ["1,-16.2", "1,13.1"]).unwrap_err().contains("is sold"));
    // The bought leg of a credit spread, and volumes.
    assert_eq!(read("Debit/Credit", ["-1,Credit", "1,Credit"]), Ok(()));
    assert_eq!(read("Vol", ["1,31", "1,0"]), Ok(()));
}

#[test]
fn a_row_under_another_language_s_comment_mark_gets_a_warning() {
    for mark in ["-- ", ";", "%"] {
        let csv = CLEAN.replacen('\n', &format!("\n{mark}"), 1);
        let book = with_trades(csv, "").unwrap();
        assert_lines(book.warnings(), &[&["row 2", mark.trim(), "commented out"]]);
    }
}

#[test]
fn a_multiplier_scales_values_and_exposure_but_no_price() {
    let book = |keys: &str| {
        toml(&format!("{MARKET}simulation.paths = 100\n[[trades]]\n{PUT}{keys}")).unwrap()
    };
    let (contracts, units) = (book("quantity = 2\nmultiplier = 100"), book("quantity = 200"));
    let prices = Run::new(&contracts).price(&PriceOptions::default()).unwrap();
    // The Black-Scholes put is worth 16.24935.
    assert!((prices.trades[0].value - 3249.87).abs() < 0.01 && prices.trades[0].quantity == 2.0);
    assert_eq!(prices.table().columns().last().unwrap().0, "multiplier");
    let [one, other] = [&contracts, &units].map(|book| Run::new(book).exposure().unwrap());
    assert_eq!(one.netting_sets, other.netting_sets);
    assert_eq!(one.trades[0].profile, other.trades[0].profile);
    assert_eq!(
        Run::new(&contracts).hedge(&HedgeOptions::default()).unwrap().trades[0].multiplier,
        100.0
    );
    let huge = format!("{MARKET}[[trades]]\n{PUT}quantity = 1e12\nmultiplier = 1e12");
    assert_refused(toml(&huge), &[&["multiplier", "past the limit"]]);
}

#[test]
fn a_column_of_styles_gives_the_price_of_that_style() {
    let price = |style: &str| {
        let book = with_columns("Exer Type", style).unwrap();
        Run::new(&book).price(&PriceOptions::default()).unwrap().trades[0].price
    };
    // Finite differences give the true American 17.237. Exercise on business days alone is worth a
    // little less, and far more than the European's 16.249.
    let (continuous, daily) = (price("Continuous"), price("American"));
    assert!((continuous - 17.237).abs() < 1e-3, "{continuous}");
    assert!((continuous - 0.01..continuous).contains(&daily), "{daily}");
}
