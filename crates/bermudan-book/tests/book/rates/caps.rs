//! Caps, floors and bounded coupons. Expected values are QuantLib 1.44's, on notionals of ten million.

use bermudan_book::{Exposures, RiskFactor, TradePrice};
use bermudan_products::{Calendar, date};

use super::*;

/// 1e-9 of the notional.
const CENT: f64 = 0.01;
const FORWARD: &str = "start = 2027-06-21, end = 2034-06-21";
const RUNNING: &str = "start = 2025-09-15, end = 2030-09-15";
const MATRIX: &str = "cap_vols = [
    ['2Y', 0.02, 0.0066], ['2Y', 0.03, 0.0068], ['2Y', 0.04, 0.0070],
    ['5Y', 0.02, 0.0071], ['5Y', 'ATM', 0.0072], ['5Y', '3%', '74bp'],
    ['10Y', 0.02, 0.0073], ['10Y', 0.03, 0.0075], ['10Y', 0.04, 0.0079]]";

/// A book of `trades` on EURIBOR6M unless they name an index. `vols` are EURIBOR's.
fn book(vols: &str, trades: &[String]) -> String {
    let trade = |trade: &String| {
        let index = if trade.contains("index =") { "" } else { ", index = 'EURIBOR6M'" };
        format!("{{ notional = 1e7, {trade}{index} }}")
    };
    let calendar = Calendar::TARGET;
    let days = calendar.business_days(date(2026, 10, 1), date(2026, 12, 17));
    let fixings: Vec<String> = days.map(|day| format!("[{day}, 0.0205]")).collect();
    format!(
        "valuation_date = 2026-12-18
        trades = [{}]
        market = {{ currency = 'EUR', rate = 0.02, hull_white = {{ mean_reversion = 0.03, vol = 0.008 }} }}
        netting_sets.default.hazard_rate = 0.02
        simulation = {{ paths = 500, horizons = [0, 0.3, 1, 2.6, 5] }}
        indices.ESTR = {{ cap_vols = 0.0074, fixings = [{}] }}
        indices.FLAT = {{ tenor = '6M', fixing_days = 0 }}
        [indices.EURIBOR6M]
        rate = [[2028-12-17, 0.021], [2046-12-13, 0.03]]
        fixings = [[2026-09-11, 0.0331]]
        {vols}",
        trades.iter().map(trade).collect::<Vec<_>>().join(", "),
        fixings.join(", ")
    )
}

#[track_caller]
fn assert_values(vols: &str, cases: &[(String, f64)]) {
    let (trades, expected): (Vec<_>, Vec<f64>) = cases.iter().cloned().unzip();
    for (value, expected) in values(&book(vols, &trades)).into_iter().zip(expected) {
        assert_near(value, expected, CENT);
    }
}

fn cap(strike: f64) -> String {
    format!("type = 'cap', strike = {strike}, {FORWARD}")
}

/// A floating leg that is received, against a fixed rate of zero.
fn leg(terms: &str, dates: &str) -> String {
    format!("type = 'payer-swap', fixed_rate = 0, {terms}, {dates}")
}

fn with_greeks(text: &str) -> Vec<TradePrice> {
    Run::new(&parse(text)).price(&PriceOptions::default().greeks(true)).unwrap().trades
}

#[test]
fn at_one_vol_they_have_quantlibs_prices() {
    let trades = [
        cap(0.03),
        format!("type = 'floor', strike = 0, {FORWARD}"),
        format!("type = 'collar', cap = 0.04, floor = 0.02, {FORWARD}"),
        format!("type = 'cap', strike = 0.025, {RUNNING}"),
    ];
    for (vols, expected) in [
        ("cap_vols = '74bp'", [336247.8062, 9360.5127, -15285.6146, 193791.4743]),
        (
            "cap_vols = { quotes = 0.18, kind = 'lognormal', shift = '2%' }",
            [405780.2034, 2258.4341, 54256.5627, 206906.8671],
        ),
    ] {
        assert_values(vols, &trades.clone().into_iter().zip(expected).collect::<Vec<_>>());
    }
}

#[test]
fn bounded_coupons_have_quantlibs_prices() {
    let cases = [
        (leg("gearing = 1.5, spread = 0.002, cap = 0.045, floor = 0.03", RUNNING), 1515067.0820),
        (leg("gearing = -2, spread = '8%', cap = 0.05, floor = 0", FORWARD), 1604582.7633),
        (leg("spread = 0.015, index_floor = 0.02", FORWARD), 2992380.6829),
        (leg("spread = 0.015, index_floor = 0.02, floor = 0.01", FORWARD), 2992380.6829),
    ];
    assert_values("cap_vols = 0.0074", &cases);
}

#[test]
fn compounded_overnight_rates_have_quantlibs_prices() {
    let floor = "type = 'floor', index = 'ESTR', strike = 0.0205, start = 2026-11-16, tenor = '2Y'";
    let cap = "type = 'cap', index = 'ESTR', strike = 0.025, start = 2027-03-22, tenor = '5Y'";
    let cases = [
        (cap.into(), 120703.2239),
        (floor.into(), 57409.2537),
        (format!("{floor}, lookback = 5"), 56562.9352),
    ];
    assert_values("", &cases);
}

#[test]
fn without_cap_vols_they_take_the_model() {
    let cap = format!("{}, index = 'FLAT'", cap(0.03));
    let floor = format!("type = 'floor', strike = 0.01, index = 'FLAT', {FORWARD}");
    assert_values("", &[(cap.clone(), 125282.3830), (floor, 128881.5530)]);
    assert_near(with_greeks(&book("", &[cap]))[0].implied_vol.unwrap(), 0.007413565677, 1e-10);
}

#[test]
fn stripped_vols_give_back_the_quoted_caps() {
    let cap = |strike, start, end| {
        format!("type = 'cap', strike = {strike}, start = {start}, end = {end}")
    };
    let cases = [
        (cap(0.03, "2027-06-22", "2031-12-22"), 166506.2137),
        (cap(0.027407235175049782, "2027-06-22", "2031-12-22"), 208456.8832),
        // The ten-year cap at its flat vol, less the two-year one at its own.
        (cap(0.04, "2028-12-22", "2036-12-22"), 263384.0111),
    ];
    assert_values(MATRIX, &cases);
    let quoted = &with_greeks(&book(MATRIX, &[cases[0].0.clone()]))[0];
    assert_near(quoted.implied_vol.unwrap(), 0.0074, 1e-12);

    let lognormal = "cap_vols = { kind = 'lognormal', shift = 0.02, quotes = [['2Y', 0.03, 0.2], ['5Y', 0.03, 0.17]] }";
    assert_near(
        with_greeks(&book(lognormal, &[cases[0].0.clone()]))[0].implied_vol.unwrap(),
        0.17,
        1e-10,
    );
}

#[test]
fn greeks_are_the_slopes_of_whole_runs() {
    let text = book("cap_vols = 0.0074", &[cap(0.03)]);
    let greeks = with_greeks(&text)[0].greeks.unwrap();
    let slope = |numbers: &[(&str, f64)]| {
        let moved = |shift: f64| {
            let edit = |text: String, (before, number): &(&str, f64)| {
                text.replace(&format!("{before}{number}"), &format!("{before}{}", number + shift))
            };
            values(&numbers.iter().fold(text.clone(), edit))[0]
        };
        (moved(1e-6) - moved(-1e-6)) / 2e-6
    };
    assert_near(greeks.vega / slope(&[("cap_vols = ", 0.0074)]), 1.0, 1e-6);
    let curves = [("'EUR', rate = ", 0.02), ("2028-12-17, ", 0.021), ("2046-12-13, ", 0.03)];
    assert_near(greeks.rho / slope(&curves), 1.0, 1e-6);
}

#[test]
fn cash_flows_add_up_to_the_value_and_the_par_rate_counts_the_bounds() {
    let swap = |rate: f64| {
        format!(
            "type = 'receiver-swap', fixed_rate = {rate}, floor = 0.025, quantity = 2, {RUNNING}"
        )
    };
    let book_at = |rate| parse(&book(MATRIX, &[swap(rate)]));
    let (price, flows) =
        (&priced(&book_at(0.03)).trades[0], Run::new(&book_at(0.03)).cashflows().unwrap().flows);
    assert_near(flows.iter().map(|flow| flow.present_value).sum(), price.value, 1e-6);
    let floorlets: Vec<_> = flows.iter().filter(|flow| flow.kind == "floorlet").collect();
    assert_eq!((floorlets.len(), floorlets[0].amount), (8, 0.0));
    assert!(floorlets[1..].iter().all(|flow| flow.amount < 0.0 && flow.leg == 2));
    let par_rate = price.swap.as_ref().unwrap().par_rate.unwrap();
    assert_near(priced(&book_at(par_rate)).trades[0].value, 0.0, 1e-6);
}

fn exposure(text: &str, has_sensitivities: bool) -> Exposures {
    let mut book = parse(text);
    book.set_sensitivities(has_sensitivities);
    Run::new(&book).exposure().unwrap()
}

#[test]
fn exposure_starts_from_the_prices_unless_one_model_is_asked_for() {
    let overnight =
        "type = 'floor', index = 'ESTR', strike = 0.02, start = 2026-11-16, tenor = '2Y'";
    let trades = [cap(0.04), leg("cap = 0.045, floor = 0.02", RUNNING), overnight.into()];
    let own = book(MATRIX, &trades);
    let in_model = values(&book("", &trades).replace("cap_vols = 0.0074, ", ""));
    let common = own.replace("paths = 500", "paths = 500, valuation = 'common'");
    for (text, prices) in [(&own, values(&own)), (&common, in_model)] {
        let (exposures, sum) = (exposure(text, false), prices.iter().sum());
        let set = &exposures.netting_sets[0];
        assert_near(set.value, sum, 1e-6);
        assert_near(set.profile[0].ee - set.profile[0].ene, sum, CENT);
        assert_eq!(exposures.record.swaption_moves.len(), 3);
        let [_, five_years, _] = &exposures.record.rate_models[0].caps[..] else { panic!() };
        assert_eq!(five_years.bucket, "5YxATM");
        assert_near(five_years.quoted_vol, 0.0072, 1e-12);
        // About 80 basis points, less the pull of the mean reversion over half its life.
        assert_near(five_years.model_vol, 0.0076, 2e-4);
    }
}

#[test]
fn a_quoted_cap_has_a_vega_to_its_own_quote_alone() {
    let text =
        book(MATRIX, &["type = 'cap', strike = 0.03, start = 2027-06-22, end = 2031-12-22".into()]);
    let vega = with_greeks(&text)[0].greeks.unwrap().vega;
    let mut rows = exposure(&text, true).sensitivities.unwrap();
    rows.retain(|row| row.factor == RiskFactor::CapVol);
    assert_eq!(rows.len(), 9);
    for row in rows {
        let is_own = row.bucket.as_deref() == Some("5Yx3%");
        assert_near(row.value.unwrap() / vega, f64::from(is_own), 1e-5);
        assert!(!is_own || row.cva > Some(0.0));
    }
}

#[test]
fn what_cannot_be_valued_is_refused() {
    let falling = "cap_vols = [['2Y', 0.03, 0.02], ['30M', 0.03, 0.002]]";
    let swaption = format!("type = 'payer-swaption', strike = 0.03, floor = 0, {FORWARD}");
    for (vols, trade, cause) in [
        (falling, cap(0.03), "cap vol 30Mx0.03: cannot be met"),
        (
            "cap_vols = [['5Y', 0.03, 0.007], ['5Y', '3%', 0.008]]",
            cap(0.03),
            "is the same cap as 5Yx0.03",
        ),
        ("cap_vols = [['6M', 0.03, 0.007]]", cap(0.03), "a cap of 6M has no period"),
        ("cap_vols = 0.25", cap(0.03), "looks like a lognormal vol"),
        ("cap_vols = [['5Y', 3, 0.007]]", cap(0.03), "means 300% a year"),
        (
            "cap_vols = { quotes = [['5Y', -0.01, 0.3]], kind = 'lognormal' }",
            cap(0.03),
            "give the quotes' shift",
        ),
        ("", swaption, "floor: is not valued inside a swaption"),
        ("", format!("type = 'cap', {FORWARD}"), "strike: is missing"),
        (
            "",
            "type = 'cap', strike = [0.01, 0.02], start = 2027-06-21, tenor = '6M'".into(),
            "strike: has 2 entries",
        ),
        (
            "",
            format!("type = 'collar', cap = 0.01, floor = 0.02, {FORWARD}"),
            "above the cap of 0.01",
        ),
    ] {
        assert_has(&refusal(&book(vols, &[trade])), cause);
    }
    let no_vol =
        book("", &[cap(0.03)]).replace(", hull_white = { mean_reversion = 0.03, vol = 0.008 }", "");
    assert_has(&refusal(&no_vol), "add `cap_vols` under [indices.EURIBOR6M]");
}

#[test]
fn a_matrix_of_vols_is_its_list() {
    let trades = [cap(0.035), format!("type = 'floor', strike = 0.022, {RUNNING}")];
    let from_file = |table: &str| {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("caps.csv"), table).unwrap();
        Book::from_toml(&book("cap_vols = 'caps.csv'", &trades), folder.path())
    };
    let lognormal = "cap_vols = { kind = 'lognormal', shift = 0.02, quotes = [['2Y', -0.005, 0.21], ['2Y', 0.03, 0.2], ['5Y', 0.03, 0.17]] }";
    for (list, table) in [
        (
            MATRIX,
            "EUR EURIBOR 6M cap normal vols (bp)\nMaturity,STK,ATM,2%,3%,4%\n2Y,2.1,,66,68,70\n5Y,2.7,72,71,74,\n10Y,2.9,,73,75,79",
        ),
        (MATRIX, "Tenor \\ Strike (bp),ATM,2,3,4\n2Y,,66,68,70\n5Y,72,71,74,\n10Y,,73,75,79"),
        (
            MATRIX,
            "Strike (%),2Y,5Y,10Y\n2,0.66,0.71,0.73\nATM,,0.72,\n3,0.68,0.74,0.75\n4,0.70,,0.79",
        ),
        (lognormal, "Shifted lognormal cap vols (%); shift 2%\nMaturity,-0.5,3\n2Y,21,20\n5Y,,17"),
        (
            lognormal,
            "Black vols; shift 2%\nMaturity,Strike (%),Vol (%)\n2Y,-0.5,21\n2Y,3,20\n5Y,3,17",
        ),
    ] {
        let read = from_file(table).unwrap_or_else(|error| panic!("{error}\n{table}"));
        assert_eq!(read.warnings(), parse(&book(list, &trades)).warnings(), "{table}");
        assert_eq!(values(&read.to_toml()), values(&book(list, &trades)), "{table}");
    }
    for (table, cause) in [
        ("Caplet vols (bp)\nExpiry,2%\n2Y,66", "the vols of single caplets"),
        ("Maturity \\ Strike offset,-1%,1%\n2Y,0.0066,0.007", "relative to the money"),
        ("Maturity,2%,3%\n2Y,66,68", "the vols have no unit"),
    ] {
        assert_has(&from_file(table).unwrap_err().to_string(), cause);
    }
}

#[test]
fn a_table_gives_caps_and_bounds_as_levels_or_in_words() {
    let from_table = |rows: &str| {
        let folder = tempfile::tempdir().unwrap();
        let header = "ID,Product,Side,Notional,Fixed Rate (%),Start,Maturity,Index,Cap (%),Floor (%),Floored,Embedded Option";
        let rows = rows.replace("DATES", "2027-06-21,2034-06-21,EURIBOR6M");
        std::fs::write(folder.path().join("t.csv"), format!("{header}\n{rows}")).unwrap();
        Book::from_toml(
            &book(MATRIX, &[]).replace("trades = []", "trades_file = 't.csv'"),
            folder.path(),
        )
    };
    let rows = "a,IRS,Pay,10m,0,DATES,,,Y,0% floor
b,IRS,Pay,10m,0,DATES,4.5,1,Y,
c,IRS,Pay,10m,0,DATES,,,N,capped at 450bp
d,Cap,Buy,10m,3,DATES,,,,
e,Collar,Sell,10m,,DATES,4,2,,";
    let typed = [
        leg("floor = 0", FORWARD),
        leg("cap = 0.045, floor = 0.01", FORWARD),
        leg("cap = 0.045", FORWARD),
        cap(0.03),
        format!("type = 'collar', cap = 0.04, floor = 0.02, quantity = -1, {FORWARD}"),
    ];
    assert_eq!(values(&from_table(rows).unwrap().to_toml()), values(&book(MATRIX, &typed)));
    for (cells, cause) in [
        (",,Y,", "column Floored: `Y` says that the swap holds an option"),
        (",0,N,", "denies a term"),
        (",,,floor 1", "is not read"),
        (",,,0% floor knock-out", "is not read"),
    ] {
        assert_has(
            &from_table(&format!("a,IRS,Pay,10m,0,DATES,{cells}")).unwrap_err().to_string(),
            cause,
        );
    }
}

#[test]
fn a_strike_that_looks_like_a_percentage_gets_a_warning() {
    let warnings = |trade: String| parse(&book(MATRIX, &[trade])).warnings().join("\n");
    assert_has(&warnings(cap(1.5)), "strike: 1.5 means 150%");
    assert_eq!(warnings(format!("type = 'cap', strike = '50%', {FORWARD}")), warnings(cap(0.03)));
}

#[test]
fn the_market_shows_each_quote_beside_its_stripped_value() {
    let text = book(MATRIX, &[cap(0.03)]);
    let mut quotes = bermudan_book::BuiltMarket::from_toml(&text, ".").unwrap().quotes;
    quotes.retain(|quote| quote.instrument == "cap_vol");
    assert_eq!(quotes.len(), 9);
    quotes.iter().for_each(|quote| assert_near(quote.model, quote.quote, 1e-12));
}
