//! Option symbols, and the position exports of brokers.

use bermudan_book::{Book, PriceOptions, Prices, Run};
use bermudan_dates::{Calendar, date};
use proptest::prelude::*;

use super::{seeded, with_trades};

fn read(table: &str) -> Result<Prices, String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("positions.csv"), table).unwrap();
    let text = "valuation_date = 2026-11-16\ntrades_file = 'positions.csv'\nmarket.rate = 0.04\n\
                underlyings.ACME = { spot = 100, vol = 0.25 }\n\
                underlyings.'BRK.B' = { spot = 100, vol = 0.2 }\n\
                underlyings.SPX = { spot = 100, vol = 0.2 }";
    let book = Book::from_toml(text, folder.path()).map_err(|error| error.to_string())?;
    Ok(Run::new(&book).price(&PriceOptions::default()).unwrap())
}

/// Five of these sold, beside some shares.
pub(super) const EXPORTS: [&str; 11] = [
    "Symbol,Quantity\nACME  261218P00105000,-5\nACME,200\n",
    "Symbol,UnderlyingSymbol,Strike,Expiry,Put/Call,Quantity\n\
     ACME  261218P00105000,ACME,105,2026-12-18,P,-5\nACME,,,,,200\n",
    // A Flex query of Interactive Brokers.
    "\"ClientAccountID\",\"CurrencyPrimary\",\"AssetClass\",\"Symbol\",\"Description\",\"Conid\",\"UnderlyingSymbol\",\"Multiplier\",\"Strike\",\"Expiry\",\"Put/Call\",\"ReportDate\",\"Quantity\",\"MarkPrice\",\"PositionValue\",\"Side\",\"LevelOfDetail\"\n\
     \"U1\",\"USD\",\"STK\",\"ACME\",\"ACME INC\",\"11\",\"\",\"1\",\"\",\"\",\"\",\"20261116\",\"200\",\"100\",\"20000\",\"Long\",\"SUMMARY\"\n\
     \"U1\",\"USD\",\"OPT\",\"ACME  261218P00105000\",\"ACME 18DEC26 105 P\",\"12\",\"ACME\",\"100\",\"105\",\"20261218\",\"P\",\"20261116\",\"-5\",\"6.1\",\"-3050\",\"Short\",\"SUMMARY\"\n\
     \"U1\",\"USD\",\"OPT\",\"ACME  261218P00105000\",\"ACME 18DEC26 105 P\",\"12\",\"ACME\",\"100\",\"105\",\"20261218\",\"P\",\"20261116\",\"-5\",\"6.1\",\"-3050\",\"Short\",\"LOT\"\n",
    // Its activity statement.
    "Statement,Header,Field Name,Field Value\nStatement,Data,Period,\"November 16, 2026\"\n\
     Open Positions,Header,DataDiscriminator,Asset Category,Currency,Symbol,Quantity,Mult,Cost Price,Cost Basis,Close Price,Value,Unrealized P/L,Code\n\
     Open Positions,Data,Summary,Stocks,USD,ACME,200,1,90,18000,100,20000,2000,\n\
     Open Positions,Total,,Stocks,USD,,,,,18000,,20000,2000,\n\
     Open Positions,Header,DataDiscriminator,Asset Category,Currency,Symbol,Quantity,Mult,Cost Price,Cost Basis,Close Price,Value,Unrealized P/L,Code\n\
     Open Positions,Data,Summary,Equity and Index Options,USD,ACME 18DEC26 105 P,-5,100,7,-3500,6.1,-3050,450,\n\
     Trades,Header,DataDiscriminator,Asset Category,Currency,Symbol,Date/Time,Quantity,T. Price\n\
     Trades,Data,Order,Equity and Index Options,USD,ACME 18DEC26 105 P,\"2026-11-16, 10:00:00\",-5,7\n",
    // Its portfolio screen.
    "Financial Instrument,Position,Last,Change %,Cost Basis,Market Value,Underlying Price\n\
     ACME,200,100,+1.00%,\"18,000.00\",\"20,000.00\",\nACME Dec18'26 105 PUT,-5,6.1,-2%,-3500,-3050,100\n",
    // tastytrade, with and without the option's own symbol.
    "Account,Symbol,Type,Quantity,Exp Date,DTE,Strike Price,Call/Put,Underlying Last Price,P/L Open,Trade Price,IV Rank,Delta,Bid (Sell),Ask (Buy),Days To Expiration\n\
     5WX1,ACME,STOCK,200,,,,,100,2000,90,30,200,99.9,100.1,\n\
     5WX1,ACME  261218P00105000,OPTION,-5,\"Dec 18, 2026\",32d,105,Put,100,450,7,30,350,6,6.2,32\n",
    "Symbol,Type,Quantity,Exp Date,DTE,Strike Price,Call/Put,Underlying Last Price\n\
     ACME,Option,-5,12/18/2026,32,105,Put,100\nACME,Stock,200,,,,,100\n",
    // Schwab.
    "\"Positions for account Joint ...042 as of 04:10 PM ET, 2026/11/16\"\n\n\
     \"Symbol\",\"Description\",\"Qty (Quantity)\",\"Price\",\"Price Chng % (Price Change %)\",\"Mkt Val (Market Value)\",\"Cost Basis\",\"Reinvest?\",\"% of Acct (% of Account)\",\"Security Type\",\n\
     \"ACME\",\"ACME INC\",\"200\",\"$100.00\",\"1%\",\"$20,000.00\",\"$18,000.00\",\"No\",\"90%\",\"Equity\",\n\
     \"ACME 12/18/2026 105.00 P\",\"PUT ACME INC $105 EXP 12/18/26\",\"-5\",\"$6.10\",\"-2%\",\"-$3,050.00\",\"-$3,500.00\",\"N/A\",\"--\",\"Option\",\n\
     \"Cash & Cash Investments\",\"--\",\"--\",\"--\",\"--\",\"$900.00\",\"--\",\"--\",\"4%\",\"Cash and Money Market\",\n\
     \"Account Total\",\"--\",\"--\",\"--\",\"--\",\"$17,850.00\",\"--\",\"--\",\"--\",\"--\",\n",
    // Fidelity.
    "Account Number,Account Name,Symbol,Description,Quantity,Last Price,Current Value,Percent Of Account,Average Cost Basis,Type\n\
     Z7,Joint,FDRXX**,HELD IN MONEY MARKET,,,$900.00,4%,,Cash,\nZ7,Joint,ACME,ACME INC,200,$100.00,$20000.00,90%,$90.00,Margin,\n\
     Z7,Joint, -ACME261218P105,ACME DEC 18 2026 $105 PUT,-5,$6.10,-$3050.00,-14%,$7.00,Margin,\n\n\
     \"This file is for your own records, and is no statement, advice or offer.\"\n",
    // Bloomberg, by ticker and with its fields.
    "Security,Position,PX_LAST\nACME US 12/18/26 P105 Equity,-5,6.1\nACME US Equity,200,100\n",
    "Ticker,Position,OPT_UNDL_TICKER,OPT_PUT_CALL,OPT_STRIKE_PX,OPT_EXPIRE_DT,OPT_CONT_SIZE,OPT_EXER_TYP\n\
     ACME US 12/18/26 P105 Equity,-5,ACME US Equity,Put,105,12/18/2026,100,American\n\
     ACME US Equity,200,#N/A N/A,#N/A N/A,#N/A N/A,#N/A N/A,#N/A N/A,#N/A N/A\n",
];

#[test]
fn each_export_gives_the_same_option_and_names_the_shares() {
    let plain =
        "underlying,type,strike,expiry,exercise,quantity\nACME,put,105,2026-12-18,american,-500\n";
    let expected = read(plain).unwrap().trades[0].value;
    for export in EXPORTS {
        let prices = read(export).unwrap_or_else(|error| panic!("{error}\n{export}"));
        let values: Vec<f64> = prices.trades.iter().map(|trade| trade.value).collect();
        assert_eq!(values, [expected], "{export}");
        let warnings = prices.warnings.join("\n");
        assert!(warnings.contains("left out") && warnings.contains("`ACME"), "{warnings}");
        assert_eq!(warnings.contains("American exercise is assumed"), !export.contains("American"));
    }
}

#[test]
fn columns_outweigh_the_conventions_and_roots_find_their_underlyings() {
    let table = "Symbol,Quantity,Multiplier,Exercise\nBRKB  261218C00105000,1,10,european\n\
                 BRKB  261218C00105000,2,,continuous\nSPXW  261218P00100000,1,,\n";
    let prices = read(table).unwrap();
    let shown = prices.trades.iter().map(|trade| {
        let terms = trade.terms.as_ref().unwrap();
        (
            trade.underlying.as_str(),
            trade.multiplier,
            terms.exercise_dates == 1,
            terms.is_continuous,
        )
    });
    let expected =
        [("BRK.B", 10.0, true, false), ("BRK.B", 100.0, false, true), ("SPX", 100.0, true, false)];
    assert_eq!(shown.collect::<Vec<_>>(), expected);
    assert!(prices.warnings.join("\n").contains("European exercise, as on an index"));
}

#[test]
fn a_symbol_as_an_id_changes_nothing() {
    let table = "id,underlying,type,strike,expiry\nACME  261218P00105000,ACME,put,105,2026-12-18\n";
    let trade = read(table).unwrap().trades.remove(0);
    assert_eq!((trade.multiplier, trade.terms.unwrap().exercise_dates), (1.0, 1));
}

#[test]
fn a_doubtful_row_is_refused() {
    let good = "ACME  261218P00105000";
    let cases = [
        (
            format!("Symbol,Quantity\n{good},1\nACME  261318P00105000,1\n"),
            "row 3, column Symbol: expected an option's symbol",
        ),
        (format!("Symbol,Quantity,Strike\n{good},1,110\n"), "but `Strike` is `110`"),
        (format!("Symbol,Quantity,Put/Call\n{good},1,C\n"), "but `Put/Call` is `C`"),
        (format!("Symbol,Quantity,Expiry\n{good},1,2027-01-15\n"), "but `Expiry`"),
        (format!("Symbol,Quantity,Underlying\n{good},1,SPX\n"), "but `Underlying`"),
        ("Symbol,Quantity\nACME1 261218P00105000,1\n".into(), "adjusted contract"),
        ("Symbol,Quantity\nBOLT  261218P00105000,1\n".into(), "`BOLT`"),
        ("Security,Position\nACME LN 12/18/26 P105 Equity,1\n".into(), "add a column `multiplier`"),
        (
            "Statement,Header,Field Name\nTrades,Header,Symbol,Quantity\n".into(),
            "no section `Open Positions`",
        ),
    ];
    for (table, expected) in cases {
        let error = read(&table).err().unwrap_or_else(|| panic!("{table}"));
        assert!(error.contains(expected), "{error}");
    }
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn every_form_of_a_symbol_is_the_option_that_it_names(
        days in 0..3_000, mills in prop_oneof![1..100_000_000_u32, (1..999_u32).prop_map(|it| 500 * it)], is_call: bool,
    ) {
        let expiry = Calendar::NONE.advance(date(2026, 12, 21), days).unwrap();
        let day = |format: &str| expiry.strftime(format).to_string();
        let (strike, word) = (f64::from(mills) / 1e3, if is_call { "CALL" } else { "PUT" });
        let letter = &word[..1];
        let terms = |table: String| {
            let book = with_trades(&table, "").unwrap_or_else(|error| panic!("{error}\n{table}"));
            let trade = Run::new(&book).price(&PriceOptions::default()).unwrap().trades.remove(0);
            (trade.underlying, trade.terms, trade.value)
        };
        let typed = terms(format!("underlying,type,strike,expiry,quantity\nACME,{word},{strike},{expiry},100"));
        for symbol in [
            format!("ACME  {}{letter}{mills:08}", day("%y%m%d")),
            format!("ACME{}{letter}{mills:08}", day("%y%m%d")),
            format!(".ACME{}{letter}{strike}", day("%y%m%d")),
            format!("-ACME{}{letter}{strike}", day("%y%m%d")),
            format!("ACME {} {strike} {letter}", day("%m/%d/%Y")),
            format!("ACME {} {strike} {letter}", day("%d%b%y").to_uppercase()),
            format!("ACME {} {strike} {word}", day("%b%d'%y")),
            format!("ACME US {} {letter}{strike} Equity", day("%m/%d/%y")),
        ] {
            prop_assert_eq!(&terms(format!("Symbol,Quantity,Exercise\n{symbol},1,european")), &typed, "{}", symbol);
        }
    }
}
