//! Swaps and swaption vols, as desks keep them in spreadsheets.

use bermudan_book::Book;

use super::{assert_has, parse, priced, values};

const MARKET: &str = "valuation_date = 2026-12-18
    market = { currency = 'EUR', rate = 0.025, hull_white.mean_reversion = 0.03, swaption_vols = 0.007 }
    indices.EURIBOR6M.rate = 0.028
    underlyings.ACME = { spot = 100, vol = 0.2 }\n";

fn with_file(book: &str, contents: &str) -> Result<Book, String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("table.csv"), contents).unwrap();
    Book::from_toml(book, folder.path()).map_err(|error| error.to_string())
}

fn with_trades(contents: &str) -> Result<Book, String> {
    with_file(&format!("trades_file = 'table.csv'\n{MARKET}"), contents)
}

/// The values of a book, and of its copy that needs no file.
fn values_of(book: &Book) -> Vec<f64> {
    let found: Vec<f64> = priced(book).trades.iter().map(|trade| trade.value).collect();
    assert_eq!(values(&book.to_toml()), found);
    found
}

#[test]
fn a_desks_headings_give_the_trades_of_the_book() {
    let expected = values(&format!(
        "{MARKET}trades = [
            {{ type = 'payer-swap', notional = 1e7, strike = 0.0275, start = 2027-03-15, end = 2032-03-15, spread = 0.0012, fixed_frequency = '6M' }},
            {{ type = 'receiver-swaption', notional = 2.5e6, strike = -0.001, start = 2028-01-20, end = 2033-01-20, exercise = 'bermudan', quantity = -1 }},
            {{ type = 'put', strike = 95, expiry = 2027-12-17 }}]"
    ));
    let tables = [
        "type,notional,strike,start,end,spread,fixed_frequency,exercise,quantity,expiry
        payer-swap,10000000,0.0275,2027-03-15,2032-03-15,0.0012,6M,,1,
        receiver-swaption,2500000,-0.001,2028-01-20,2033-01-20,,,bermudan,-1,
        put,,95,,,,,,1,2027-12-17",
        "Deal ID;Product;Pay/Receive;Buy/Sell;Ccy;Nominal;Fixed Rate (%);Strike;Effective Date;Maturity;Float Index;Spread (bp);Fixed Freq;Style
        A;IRS;Pay;;EUR;10.000.000,00;2,75;;15.03.2027;15.03.2032;EUR-EURIBOR-6M;12;S;
        B;Swaption;Rec;Sell;EUR;2,5m;-0,1;;20.01.2028;20.01.2033;EUR-EURIBOR-6M;;;Bermudan
        C;Put;;Buy;EUR;;;95;;17.12.2027;;;;European",
        "Trade Type,Direction,Notional (EUR),Strike,Start Date,Tenor,Expiry,Spread,Fixed Frequency,Qty
        Interest Rate Swap,Pay Fixed,\"10,000,000\",2.75%,15-Mar-2027,5Y,,12bp,Semi-Annual,1
        Bermudan Receiver Swaption,,2500k,-10 bp,20-Jan-2028,5Y,,,,-1
        put,,,95,,,17-Dec-2027,,,1",
    ];
    for table in tables {
        assert_eq!(values_of(&with_trades(table).unwrap()), expected, "{table}");
    }
}

#[test]
fn a_cell_that_could_change_a_swap_is_read_or_refused() {
    let cases = [
        ("Min Rate", "payer swap", "4%", "column Min Rate: `4%` may be a term of the swap"),
        ("Coupon Floor Level", "payer swap", "0", "column Coupon Floor Level: "),
        (
            "First Call Date",
            "payer swap",
            "2030-01-20",
            "is not for a swap that cannot be cancelled",
        ),
        ("Callable", "payer swap", "Yes", "expected the side that may cancel"),
        ("Book", "amortising payer swap", "A", "give the later notionals"),
        ("Book", "xccy swap", "A", "give each leg its columns"),
        ("Notional Schedule", "payer swap", "50; 20", "expected steps such as"),
        ("Pay Freq", "payer swap", "Q", "is for a row with two legs"),
        ("Status", "payer swap", "Terminated", "says that the trade has ended"),
        ("Book", "payer OIS", "A", "is an OIS, but EURIBOR6M is a term rate"),
        ("Book", "callable payer swap", "A", "say who may cancel it"),
        ("Book", "CDS", "A", "`CDS` is not a supported type"),
        ("Book", "swap", "A", "does not say whether the fixed rate is paid or received"),
        ("Pay/Receive", "payer swap", "Receive", "says both payer and receiver"),
        ("Side", "payer swap", "Sell", "is ambiguous for a swap"),
        ("Exercise", "payer swap", "bermudan", "a payer-swap has no exercise"),
        ("Style", "payer swaption", "American", "an American swaption is not valued"),
        ("BDC", "payer swap", "nearest", "row 2, column BDC: `nearest` is not a roll"),
        ("Ccy", "payer swap", "USD", "column Ccy: USD is not among the book's currencies"),
        ("Strike", "put", "95", "column Notional: is for swaps and swaptions"),
    ];
    for (heading, kind, cell, expected) in cases {
        let table = format!(
            "Type,Notional,Rate,Start,End,{heading}\n{kind},100,3%,2028-01-20,2033-01-20,{cell}"
        );
        assert_has(&with_trades(&table).unwrap_err(), expected);
    }
}

#[test]
fn every_shape_of_a_vol_table_is_the_same_list() {
    let book = |vols: &str| {
        format!(
            "trades = [{{ type = 'payer-swaption', notional = 1, strike = 0.03, start = 1, end = 8, exercise = 'bermudan' }}]
            [market]\nrate = 0.03\nhull_white.mean_reversion = 0.03\nswaption_vols = {vols}"
        )
    };
    let expected =
        values(&book("[[1, 2, 0.0071], [1, 10, 0.0068], [5, 2, 0.00745], [5, 10, 0.007]]"));
    let inline = "[['expiry', '2Y', '10Y'], ['1Y', 0.0071, 0.0068], ['5Y', 0.00745, 0.007]]";
    assert_eq!(values_of(&parse(&book(inline))), expected);
    let tables = [
        ",2Y,10Y\n1Y,0.0071,0.0068\n5Y,0.00745,0.007",
        "EUR normal vols (bp)\nAs of;18.12.2026\n\n;Expiry;2Y;10Y\n;12M;71;68\n;5Y;74,5;70",
        "Tenor \\ Expiry\t1\t5\n2\t0.71%\t0.745%\n10\t0.68%\t0.70%",
        "Swap option vols,2Y,10Y\n1Y,0.0071,0.0068\n5Y,0.00745,0.007",
        "Source,10Y,2Y,Expiry\nbroker,0.0068,0.0071,1Y\nbroker,0.007,0.00745,5Y",
        "Swap Tenor,Option Expiry,Vol (bps)\n2Y,1Y,71\n10Y,1Y,68\n2Y,5Y,74.5\n10Y,5Y,70",
    ];
    let from_file = |table: &str| with_file(&book("'table.csv'"), table);
    for table in tables {
        assert_eq!(values_of(&from_file(table).unwrap()), expected, "{table}");
    }
    assert_has(&from_file(",2Y,10Y\n1Y,71,68").unwrap_err(), "add `(bp)`");
    assert_has(
        &from_file(",2Y,10Y\n1Y,0.007,0.007\n5Y,0.007,x").unwrap_err(),
        "table.csv: row 3: expected a number",
    );
    assert_has(&from_file(",2Y,1OY\n1Y,0.007,0.006").unwrap_err(), "`0.006` is under `1OY`");
    let unclear = from_file("Tenor,2Y,10Y\n1Y,0.007,0.006").unwrap();
    assert_has(&unclear.warnings()[0], "the rows are read as expiries");
    assert_has(&from_file("0.007,0.006\n0.007,0.006").unwrap_err(), "is not a table of vols");
}

#[test]
fn a_notional_must_not_be_marked_with_another_currency() {
    let read = |heading: &str, cell: &str| {
        with_trades(&format!(
            "Type,{heading},Rate,Start,End,Index\npayer OIS,{cell},3%,2028-01-20,2033-01-20,ESTR"
        ))
    };
    for (heading, cell) in
        [("Notional (USD)", "100"), ("Notional", "100 USD"), ("Notional", "$100")]
    {
        assert_has(&read(heading, cell).unwrap_err(), "but the trade is in EUR");
    }
    for (heading, cell) in
        [("Notional (EUR)", "1 mio"), ("Notional", "100 EUR"), ("Notional", "€100")]
    {
        read(heading, cell).unwrap();
    }
}

#[test]
fn a_table_holds_amortising_cancellable_and_cross_currency_swaps() {
    let market = format!("{MARKET}currencies.USD = {{ rate = 0.04, fx = 0.9 }}\n");
    let dates = "start = 2027-03-15, end = 2032-03-15";
    let expected = values(&format!(
        "{market}trades = [
            {{ type = 'payer-swap', notional = [[2027-03-15, 1e7], [2029-03-15, 8e6], [2031-03-15, 2.5e6]], strike = 0.0275, {dates} }},
            {{ type = 'receiver-swap', notional = 1e7, strike = 0.03, {dates}, cancellable = 'them', first_exercise = 2029-03-15, break_date = 2031-03-17 }},
            {{ type = 'swap', {dates}, exchange_notional = true, legs = [
                {{ side = 'pay', index = 'EURIBOR6M', spread = -0.001, notional = 9e6 }},
                {{ side = 'receive', currency = 'USD', fixed_rate = 0.041, notional = 1e7, frequency = '6M' }}] }}]"
    ));
    let tables = [
        "type,notional,fixed_rate,start,end,cancellable,first_exercise,break_date,exchange_notional,pay_index,pay_spread,pay_notional,receive_currency,receive_rate,receive_notional,receive_frequency
        payer-swap,2027-03-15: 1e7; 2029-03-15: 8e6; 2031-03-15: 2.5e6,0.0275,2027-03-15,2032-03-15,,,,,,,,,,,
        receiver-swap,1e7,0.03,2027-03-15,2032-03-15,them,2029-03-15,2031-03-17,,,,,,,,
        swap,,,2027-03-15,2032-03-15,,,,true,EURIBOR6M,-10bp,9e6,USD,0.041,1e7,6M",
        "Product;Pay/Receive;Nominal;Amortisation Schedule;Fixed Rate (%);Effective Date;Maturity;Callable By;First Call Date;Mandatory Break;Notional Exchange;Pay Index;Pay Spread (bp);Pay Notional;Rec Ccy;Rec Rate (%);Rec Notional;Rec Freq;Cap
        Amortising IRS;Pay;10m;15.03.2029: 8m | 15.03.2031: 2,5m;2,75;15.03.2027;15.03.2032;No;;;;;;;;;;;No
        Bermudan callable swap;Rec;10m;;3,00;15.03.2027;15.03.2032;Counterparty;15.03.2029;17.03.2031;;;;;;;;;0
        Cross currency swap;;;;;15.03.2027;15.03.2032;;;;Yes;EURIBOR6M;-10;9m;USD;4,1;10m;S;",
    ];
    let read = |table: &str| with_file(&format!("trades_file = 'table.csv'\n{market}"), table);
    for table in tables {
        assert_eq!(values_of(&read(table).unwrap()), expected, "{table}");
    }
    let mismarked = read(&tables[0].replace(",9e6,", ",9000000 USD,")).unwrap_err();
    assert_has(&mismarked, "is in USD, but the leg is in EUR");
}

#[test]
fn a_table_holds_caps_floors_and_fras() {
    let terms = "notional = 1e7, start = 2027-03-15, end = 2030-03-15";
    let expected = values(&format!(
        "{MARKET}trades = [
            {{ type = 'cap', {terms}, strike = 0.03 }},
            {{ type = 'floor', {terms}, strike = 0, quantity = -1 }},
            {{ type = 'collar', {terms}, cap = 0.035, floor = 0.02 }},
            {{ type = 'payer-swap', {terms}, strike = 0.028, floor = 0 }},
            {{ type = 'fra', notional = 1e7, start = 2027-03-15, end = 2027-09-15, strike = 0.03, quantity = -1 }}]"
    ));
    let table = "Product,Side,Notional,Rate,Cap,Floor,Start,Maturity
        Interest Rate Cap,Buy,10m,3%,,,2027-03-15,2030-03-15
        Floor,Sell,10m,,,0,2027-03-15,2030-03-15
        Collar,Buy,10m,,3.5%,2%,2027-03-15,2030-03-15
        Floored IRS,Pay,10m,2.8%,,0,2027-03-15,2030-03-15
        FRA,Receive,10m,3%,,,2027-03-15,2027-09-15";
    assert_eq!(values_of(&with_trades(table).unwrap()), expected);
}

#[test]
fn a_table_holds_resetting_swaps_and_non_deliverable_forwards() {
    let market = format!("{MARKET}currencies.USD = {{ rate = 0.04, fx = 0.9 }}\n");
    let expected = values(&format!(
        "{market}trades = [
            {{ type = 'ndf', underlying = 'EURUSD', notional = 5e6, strike = 1.15, end = 2027-06-18, quantity = -1 }},
            {{ type = 'swap', start = 2027-03-15, end = 2030-03-15, exchange_notional = true, legs = [
                {{ side = 'pay', index = 'EURIBOR6M', notional = 9e6 }},
                {{ side = 'receive', index = 'SOFR', reset_notional = true }}] }}]"
    ));
    let table = "Type,Side,Underlying,Notional,Strike,Start,End,Notional Exchange,Pay Index,Pay Notional,Rec Index,Resetting Leg
        NDF,Sell,EURUSD,5m,1.15,,2027-06-18,,,,,
        XCCY basis swap,,,,,2027-03-15,2030-03-15,Y,EURIBOR6M,9m,SOFR,Receive";
    let book = with_file(&format!("trades_file = 'table.csv'\n{market}"), table).unwrap();
    assert_eq!(values_of(&book), expected);
}
