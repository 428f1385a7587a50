//! Amortizations, late payments, a leg's own fixings and callable swaps, against the NPVs of ORE 1.8.17.

use super::portfolio::trade;
use super::*;

const FIXED: &str = "<Rates><Rate>0.03</Rate></Rates>";
const EURIBOR: &str = "<Index>EUR-EURIBOR-6M</Index><FixingDays>2</FixingDays>";

fn value(kind: &str, data: &str) -> Result<f64> {
    let book = "valuation_date = 2025-01-06
        trades_file = 'portfolio.xml'
        market = { currency = 'EUR', rate = 0.025, hull_white = { mean_reversion = 0.03, vol = 0.01 } }
        indices.EURIBOR6M = { rate = 0.03, fixings = [[2024-09-12, 0.033]] }
        currencies.USD = { rate = 0.04, fx = 0.92, fx_vol = 0.1 }";
    let folder = tempfile::tempdir().unwrap();
    let xml = format!("<Portfolio>{}</Portfolio>", trade(kind, data));
    std::fs::write(folder.path().join("portfolio.xml"), xml).unwrap();
    Ok(values(&Book::from_toml(book, folder.path())?)[0])
}

/// To a share of the notional.
#[track_caller]
fn assert_value(kind: &str, data: &str, expected: f64, share: f64) {
    let found = value(kind, data).unwrap();
    assert!((found - expected).abs() < share * 1e7, "{found} against {expected}: {data}");
}

/// From 15 March to 15 March.
fn leg(pays: bool, [start, end]: [u16; 2], tenor: &str, coupons: &str, more: &str) -> String {
    let (kind, day_count) =
        if coupons == FIXED { ("Fixed", "30/360") } else { ("Floating", "A360") };
    format!(
        "<LegData><LegType>{kind}</LegType><Payer>{pays}</Payer><Currency>EUR</Currency>
        <Notionals><Notional>1e7</Notional></Notionals><DayCounter>{day_count}</DayCounter>
        <PaymentConvention>MF</PaymentConvention><{kind}LegData>{coupons}</{kind}LegData>{more}
        <ScheduleData><Rules><StartDate>{start}-03-15</StartDate><EndDate>{end}-03-15</EndDate>
        <Tenor>{tenor}</Tenor><Calendar>TARGET</Calendar></Rules></ScheduleData></LegData>"
    )
}

fn option(side: &str, style: &str, settlement: &str, dates: &[&str], more: &str) -> String {
    let dates = dates.join("</ExerciseDate><ExerciseDate>");
    format!(
        "<OptionData><LongShort>{side}</LongShort><OptionType>Call</OptionType><Style>{style}</Style>
        <Settlement>{settlement}</Settlement><PayOffAtExpiry>false</PayOffAtExpiry>{more}
        <ExerciseDates><ExerciseDate>{dates}</ExerciseDate></ExerciseDates></OptionData>"
    )
}

#[test]
fn amortizations_are_those_of_ore() {
    let amortized = |coupons, blocks: &str| {
        let blocks =
            format!("<Amortizations><AmortizationData>{blocks}</AmortizationData></Amortizations>");
        leg(false, [2024, 2031], "6M", coupons, &blocks)
    };
    let yearly = "<StartDate>2026-01-01</StartDate><Frequency>1Y</Frequency>";
    let (fixed, annuity) = (
        format!("<Type>FixedAmount</Type><Value>3e6</Value>{yearly}"),
        "<Type>Annuity</Type><Value>9e5</Value>",
    );
    let falling_then_rising = "<Type>RelativeToInitialNotional</Type><Value>0.05</Value><EndDate>2027-01-01</EndDate>
        </AmortizationData><AmortizationData>
        <Type>RelativeToPreviousNotional</Type><Value>-0.1</Value><StartDate>2028-01-01</StartDate>";
    for (blocks, expected) in [
        (&fixed[..], 780_518.388_6),
        (falling_then_rising, 1_671_023.812_4),
        (annuity, 831_442.559_4),
        (&format!("<Type>LinearToMaturity</Type>{yearly}"), 1_196_129.135_3),
    ] {
        assert_value("Swap", &amortized(FIXED, blocks), expected, 1e-10);
    }
    for (data, cause) in [
        (amortized(EURIBOR, annuity), "only on a fixed leg"),
        (amortized(FIXED, &format!("{fixed}<Underflow>true</Underflow>")), "below zero"),
        (amortized(FIXED, &falling_then_rising.replace("2028", "2026")), "needs a <StartDate>"),
    ] {
        assert!(value("Swap", &data).unwrap_err().to_string().contains(cause), "{cause}");
    }
}

#[test]
fn late_and_american_fx_options_are_those_of_ore() {
    let euros = "<BoughtCurrency>EUR</BoughtCurrency><BoughtAmount>9e6</BoughtAmount><SoldCurrency>USD</SoldCurrency><SoldAmount>1e7</SoldAmount>";
    let dollars = "<BoughtCurrency>USD</BoughtCurrency><BoughtAmount>1e7</BoughtAmount><SoldCurrency>EUR</SoldCurrency><SoldAmount>9e6</SoldAmount>";
    let on_a_date = "<PaymentData><Dates><Date>2026-06-22</Date></Dates></PaymentData>";
    let by_a_lag = "<PaymentData><Rules><Lag>20</Lag><Calendar>TARGET</Calendar><Convention>F</Convention></Rules></PaymentData>";
    // ORE values each in its sold currency.
    for (style, settlement, payment, amounts, expected) in [
        ("European", "Cash", on_a_date, euros, 0.92 * 392_785.298),
        ("European", "Physical", by_a_lag, dollars, 392_910.410),
        ("American", "Physical", "", euros, 0.92 * 396_852.651),
    ] {
        let data = option("Long", style, settlement, &["2026-03-20"], payment) + amounts;
        assert_value("FxOption", &data, expected, 1e-6);
    }
}

#[test]
fn a_callable_swap_is_that_of_ore() {
    let data = [
        option("Short", "Bermudan", "Physical", &["2027-03-11", "2028-03-13"], ""),
        leg(false, [2025, 2030], "1Y", FIXED, ""),
        leg(true, [2025, 2030], "6M", EURIBOR, ""),
    ];
    assert_value("CallableSwap", &data.concat(), -180_763.948, 1e-6);
}

#[test]
fn a_legs_own_fixing_comes_before_the_markets() {
    let own =
        "<HistoricalFixings><Fixing fixingDate='2024-09-12'>0.05</Fixing></HistoricalFixings>";
    let data = leg(false, [2024, 2031], "6M", &format!("{EURIBOR}{own}"), "");
    assert_value("Swap", &data, 1_917_869.557_4, 1e-10);
}
