//! Legs, FRAs and forwards, against the NPVs that ORE 1.8.17 gives on the same market. Notionals are 1,000,000.

use bermudan_book::Book;
use bermudan_dates::{Calendar, date};

/// ORE's spot of 1.16 is for four days later.
const BOOK: &str = "
valuation_date = 2026-12-18
trades_file = 'portfolio.xml'
fixings_file = 'fixings.txt'
market = { currency = 'EUR', rate = [['365D', 0.021], ['7300D', 0.027]] }
currencies.USD = { rate = [['365D', 0.04], ['7300D', 0.036]], fx = 0.862248483498 }
indices.EURIBOR6M.rate = [['365D', 0.025], ['7300D', 0.031]]
indices.EURIBOR3M.rate = [['365D', 0.023], ['7300D', 0.029]]
indices.SOFR.rate = [['365D', 0.039], ['7300D', 0.034]]
";
const EURIBOR_3M: &str = "EUR-EURIBOR-3M";
const EURIBOR_6M: &str = "EUR-EURIBOR-6M";
const NOTIONAL: &str = "<Notional>1000000</Notional>";
const SPREAD: &str = "<Spreads><Spread>0.005</Spread></Spreads>";
const SUB_PERIODS: &str = "<HasSubPeriods>true</HasSubPeriods>";
const WITH_SPREAD: &str = "<IncludeSpread>true</IncludeSpread>";
const AVERAGED: &str = "<IsAveraged>true</IsAveraged>";
/// Of a running leg.
const DATES: [&str; 2] = ["2026-03-16", "2033-03-16"];

/// Elements with these names and contents.
fn elements(pairs: &[(&str, &str)]) -> String {
    pairs.iter().map(|(name, text)| format!("<{name}>{text}</{name}>")).collect()
}

/// Each weekday's fixing rises with the day of its month.
fn fixings() -> String {
    let series = [
        (EURIBOR_6M, 300, -4),
        (EURIBOR_3M, 280, -4),
        ("EUR-ESTER", 200, -4),
        ("USD-SOFR", 400, -4),
        ("FX-ECB-EUR-USD", 1150, -3),
    ];
    let days = Calendar::WEEKENDS.business_days(date(2025, 6, 2), date(2026, 12, 17));
    days.flat_map(|day| {
        series.map(|(name, level, power)| {
            format!("{day} {name} {}e{power}\n", level + i32::from(day.day()))
        })
    })
    .collect()
}

#[track_caller]
fn assert_values(kind: &str, trades: &[(String, f64)]) {
    let trade = |(id, (terms, _)): (usize, &(String, f64))| {
        format!(
            "<Trade id='{id}'><TradeType>{kind}</TradeType><{kind}Data>{terms}</{kind}Data></Trade>"
        )
    };
    let portfolio =
        elements(&[("Portfolio", &trades.iter().enumerate().map(trade).collect::<String>())]);
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("portfolio.xml"), portfolio).unwrap();
    std::fs::write(folder.path().join("fixings.txt"), fixings()).unwrap();
    let book = Book::from_toml(BOOK, folder.path()).unwrap_or_else(|error| panic!("{error}"));
    let values = super::values(&book);
    assert_eq!(super::values(&Book::from_toml(&book.to_toml(), ".").unwrap()), values);
    assert_eq!(values.len(), trades.len());
    for (value, (terms, expected)) in values.into_iter().zip(trades) {
        assert!((value - expected).abs() <= 1.0, "{value}, not {expected}: {terms}");
    }
}

/// A leg that we receive.
fn leg(kind: &str, currency: &str, [start, end]: [&str; 2], tenor: &str, data: &str) -> String {
    let calendar = if currency == "EUR" { "TARGET" } else { "US-SOFR" };
    let rules = elements(&[
        ("StartDate", start),
        ("EndDate", end),
        ("Tenor", tenor),
        ("Calendar", calendar),
        ("Convention", "MF"),
        ("Rule", "Forward"),
    ]);
    let terms = elements(&[
        ("LegType", kind),
        ("Payer", "false"),
        ("Currency", currency),
        ("Notionals", NOTIONAL),
        ("DayCounter", "A360"),
        ("PaymentConvention", "MF"),
        ("ScheduleData", &elements(&[("Rules", &rules)])),
        (&format!("{kind}LegData"), data),
    ]);
    elements(&[("LegData", &terms)])
}

fn floating(index: &str, dates: [&str; 2], tenor: &str, terms: &[&str]) -> String {
    leg("Floating", &index[..3], dates, tenor, &format!("<Index>{index}</Index>{}", terms.concat()))
}

#[test]
fn term_legs_have_ores_values() {
    let stub = |end: &str| {
        let indices = elements(&[("ShortIndex", EURIBOR_3M), ("LongIndex", EURIBOR_6M)]);
        elements(&[(&format!("{end}StubInterpolation"), &indices)])
    };
    let first_stub =
        |dates| floating(EURIBOR_6M, dates, "6M", &[&stub("Front")]).replace("Forward", "Backward");
    let legs = [
        (floating(EURIBOR_3M, DATES, "1Y", &[SPREAD, SUB_PERIODS]), 220324.93),
        (floating(EURIBOR_3M, DATES, "6M", &[SPREAD, SUB_PERIODS, WITH_SPREAD]), 203006.10),
        (floating(EURIBOR_3M, DATES, "1Y", &[SPREAD, SUB_PERIODS, AVERAGED]), 218305.63),
        (floating(EURIBOR_6M, DATES, "1Y", &[SUB_PERIODS]).replace("Forward", "Zero"), 203266.51),
        (floating(EURIBOR_3M, DATES, "3M", &[]).replace("Forward", "ThirdWednesday"), 164915.91),
        (first_stub(["2026-11-03", "2031-03-17"]), 125871.52),
        (first_stub(["2027-02-03", "2031-06-17"]), 123591.45),
        (floating(EURIBOR_6M, ["2027-02-03", "2031-06-17"], "6M", &[&stub("Back")]), 123616.68),
    ];
    assert_values("Swap", &legs);
}

#[test]
fn overnight_legs_have_ores_values() {
    let (cutoff, in_advance) = ("<RateCutoff>4</RateCutoff>", "<IsInArrears>false</IsInArrears>");
    let legs = [
        (floating("USD-SOFR", DATES, "3M", &[SPREAD, cutoff]), 191102.93),
        // Today is inside this one's cut-off.
        (floating("USD-SOFR", ["2025-12-22", "2029-12-22"], "3M", &[SPREAD, cutoff]), 109612.72),
        (
            floating(
                "USD-SOFR",
                DATES,
                "3M",
                &["<RateCutoff>2</RateCutoff><Lookback>3D</Lookback>"],
            ),
            166919.64,
        ),
        // The product of QuantLib's daily forwards. ORE approximates it, and gives 201,952.90.
        (floating("EUR-ESTER", DATES, "1Y", &[SPREAD, WITH_SPREAD]), 201948.58),
        (floating("USD-SOFR", DATES, "3M", &[SPREAD, in_advance]), 192855.86),
        (
            floating("USD-SOFR", ["2027-05-28", "2037-05-28"], "3M", &[SPREAD, in_advance]),
            279249.48,
        ),
    ];
    assert_values("Swap", &legs);
}

#[test]
fn zero_coupon_legs_have_ores_values() {
    let zero = |terms: &str| {
        leg(
            "ZeroCouponFixed",
            "EUR",
            DATES,
            "1Y",
            &format!("<Rates><Rate>0.03</Rate></Rates>{terms}"),
        )
    };
    let legs = [
        (zero("").replace("Forward", "Zero").replace("A360", "30/360"), 195042.28),
        (
            zero("<Compounding>Simple</Compounding><SubtractNotional>false</SubtractNotional>"),
            7263715.42,
        ),
    ];
    assert_values("Swap", &legs);
}

#[test]
fn resetting_swaps_have_ores_values() {
    let swap = |dates, tenor, [paid, received]: [&str; 2], first: &str| {
        let reset = elements(&[
            ("ForeignCurrency", &paid[..3]),
            ("ForeignAmount", "1000000"),
            ("FXIndex", "FX-ECB-EUR-USD"),
        ]);
        let reset = format!("{first}<FXReset>{reset}</FXReset>");
        let paid = floating(paid, dates, tenor, &[]).replace("<Payer>false", "<Payer>true");
        let legs = paid + &floating(received, dates, tenor, &[SPREAD]).replace(NOTIONAL, &reset);
        legs.replace("</Notionals>", "<Exchanges/></Notionals>")
    };
    let (forward, first) = (["2027-05-28", "2037-05-28"], "<Notional>1150000</Notional>");
    let swaps = [
        (swap(DATES, "3M", [EURIBOR_3M, "USD-SOFR"], first), 8809.88),
        (swap(forward, "3M", [EURIBOR_3M, "USD-SOFR"], first), 9047.91),
        (swap(DATES, "6M", ["USD-SOFR", EURIBOR_6M], ""), 49737.44),
        (swap(forward, "6M", ["USD-SOFR", EURIBOR_6M], ""), 78833.21),
    ];
    assert_values("Swap", &swaps);
}

#[test]
fn fras_have_ores_values() {
    let fra = |index, start, end, side| {
        let terms = [
            ("StartDate", start),
            ("EndDate", end),
            ("Currency", "EUR"),
            ("Index", index),
            ("LongShort", side),
            ("Strike", "0.02"),
        ];
        elements(&terms) + NOTIONAL
    };
    let fras = [
        (fra(EURIBOR_6M, "2027-06-21", "2027-12-21", "Long"), 2441.64),
        (fra(EURIBOR_6M, "2026-12-21", "2027-06-21", "Short"), -5820.69),
        (fra(EURIBOR_3M, "2030-03-01", "2030-09-01", "Long"), 4212.78),
        (fra("EUR-ESTER", "2026-12-01", "2027-03-01", "Long"), 197.86),
    ];
    assert_values("ForwardRateAgreement", &fras);
}

#[test]
fn forwards_with_settlement_data_have_ores_values() {
    let forward = |value_date, settlement, data: &[(&str, &str)]| {
        elements(&[
            ("ValueDate", value_date),
            ("BoughtCurrency", "EUR"),
            ("BoughtAmount", "1000000"),
            ("SoldCurrency", "USD"),
            ("SoldAmount", "1100000"),
            ("Settlement", settlement),
            ("SettlementData", &elements(data)),
        ])
    };
    let (index, euros) = (("FXIndex", "FX-ECB-EUR-USD"), ("Currency", "EUR"));
    let late =
        elements(&[("PaymentLag", "5D"), ("PaymentCalendar", "US"), ("PaymentConvention", "F")]);
    let forwards = [
        (forward("2026-12-17", "Cash", &[euros, index, ("Date", "2026-12-21")]), 57402.25),
        (forward("2028-09-16", "Cash", &[index, ("Rules", &late)]), 72227.10),
        (forward("2027-09-15", "Cash", &[euros, index]), 63898.49),
        (forward("2027-09-15", "Physical", &[("Date", "2027-10-20")]), 65354.20),
        (forward("2027-09-15", "Cash", &[euros]), 63809.99),
    ];
    assert_values("FxForward", &forwards);
}
