//! Curves from par quotes, beside QuantLib 1.44's `PiecewiseLogLinearDiscount` and `PiecewiseFlatHazardRate`.

use bermudan_book::BuiltMarket;

use super::{assert_has, assert_near, refusal, values};

/// Every kind of instrument. Each index comes before those that it needs.
pub(super) const MARKET: &str = r#"
valuation_date = 2026-12-18
market = { currency = "EUR", discount = "ESTR", hull_white = { mean_reversion = 0.03, vol = 0.008 } }

[currencies.USD]
discount = "SOFR"
fx = 0.86
fx_vol = 0.08
fx_forwards = [["3M", 0.8563], ["6M", 0.8525]]
basis_swaps = [["2Y", "-3bp"], ["5Y", "-4bp"], ["10Y", "-7bp"]]

[indices.EURIBOR3M]
deposits = [["3M", 0.0203]]
futures = [[2027-03-17, 97.92], [2027-06-16, 97.85, "0.2bp"]]
basis_swaps = { against = "EURIBOR6M", spreads = [["2Y", "8bp"], ["5Y", "6bp"], ["12Y", "4bp"]] }

[indices.EURIBOR6M]
deposits = [["6M", 0.0212]]
fras = [["3x9", 0.0216], ["6M", 0.0219]]
swaps = [["2Y", 0.0228], ["5Y", 0.025], ["10Y", 0.027], ["30Y", 0.0272]]

[indices.ESTR]
swaps = [
    ["1W", 0.0193], ["3M", 0.0196], ["1Y", 0.0205], ["18M", 0.021],
    ["3Y", 0.0222], ["5Y", 0.0235], ["10Y", 0.0255], ["30Y", 0.0262],
]

[indices.SOFR]
futures = [[2027-02-01, 96.2], [2027-03-17, 96.3]]
swaps = [["1Y", 0.036], ["3Y", 0.0355], ["10Y", 0.039]]
"#;

fn built(text: &str) -> BuiltMarket {
    BuiltMarket::from_toml(text, ".").unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn with_trades(market: &str, trades: &[&str]) -> String {
    format!("trades = [{{ {} }}]\n{market}", trades.join(" }, { "))
}

#[test]
fn each_quote_is_repriced() {
    let market =
        built(&format!("{MARKET}[own_credit]\ncds_spreads = [['1Y', '60bp'], ['5Y', '110bp']]"));
    assert_eq!((market.quotes.len(), market.warnings), (33, vec![]));
    for quote in market.quotes {
        assert_near(quote.model, quote.quote, 1e-10);
    }
}

#[test]
fn a_quoted_instrument_is_worth_nothing_as_a_trade() {
    let trades = [
        "type = 'payer-swap', index = 'ESTR', notional = 1, strike = 0.021, start = '2BD', tenor = '18M', payment_lag = 1",
        "type = 'payer-swap', index = 'EURIBOR6M', notional = 1, strike = 0.0272, start = '2BD', tenor = '30Y'",
        "type = 'swap', notional = 1, start = '2BD', tenor = '5Y', legs = [
            { side = 'pay', index = 'EURIBOR3M', spread = '6bp' }, { side = 'receive', index = 'EURIBOR6M' }]",
        "type = 'forward', underlying = 'USDEUR', strike = 0.8525, expiry = '6M'",
        "type = 'swap', start = '2BD', tenor = '5Y', exchange_notional = true, legs = [
            { side = 'pay', index = 'ESTR', frequency = '3M', notional = 0.86, spread = '-4bp' },
            { side = 'receive', index = 'SOFR', frequency = '3M', notional = 1 }]",
    ];
    // Today's fixing is that of the first coupon, in the quote as in the trade.
    let fixed = MARKET.replace("fras =", "fixings = [[2026-12-18, 0.0215]]\nfras =");
    for market in [MARKET, &fixed] {
        values(&with_trades(market, &trades))
            .into_iter()
            .for_each(|it| assert_near(it, 0.0, 1e-12));
    }

    let sterling = "valuation_date = 2026-12-18\nmarket.discount = 'SONIA'\nindices.SONIA.swaps = [['2Y', 0.037], [7, 0.04]]";
    let swap = "type = 'payer-swap', notional = 1, strike = 0.04, start = 2026-12-18, tenor = '7Y'";
    assert_near(values(&with_trades(sterling, &[swap]))[0], 0.0, 1e-12);
    let undated = "market.rate = -0.01\nindices.EURIBOR6M = { deposits = [['6M', -0.005]], swaps = [['7Y', -0.002]] }";
    let swap = "type = 'payer-swap', notional = 1, strike = -0.002, start = 0, end = 7";
    assert_near(values(&with_trades(undated, &[swap]))[0], 0.0, 1e-12);
}

#[test]
fn trades_off_the_pillars_match_quantlib() {
    let cases = [
        ("type = 'payer-swap', index = 'EURIBOR6M', notional = 1, strike = 0.025, start = 2028-03-15, end = 2041-09-15", 0.028737891071),
        ("type = 'payer-swap', index = 'ESTR', notional = 1, strike = 0.02, start = 2027-02-10, end = 2034-02-10", 0.030989527402),
        ("type = 'payer-swap', index = 'EURIBOR3M', notional = 1, strike = 0.02, start = 2027-02-10, end = 2034-02-10", 0.035921657050),
        ("type = 'payer-swap', index = 'SOFR', notional = 1, strike = 0.03, start = 2027-03-10, end = 2034-03-10", 0.043929943610),
        ("type = 'swap', start = 2027-03-10, end = 2034-03-10, exchange_notional = true, legs = [
            { side = 'pay', index = 'ESTR', frequency = '3M', notional = 1, spread = '10bp' },
            { side = 'receive', index = 'SOFR', frequency = '3M', notional = 1.2 }]", -0.010823337365),
        ("type = 'forward', underlying = 'USDEUR', strike = 0.85, expiry = 2028-01-14", -0.004309548925),
    ];
    let inverted = MARKET.replace("fx = 0.86", &format!("pair = 'EUR/USD'\nfx = {}", 1.0 / 0.86));
    let inverted = [0.8563, 0.8525]
        .iter()
        .fold(inverted, |text, it: &f64| text.replace(&it.to_string(), &it.recip().to_string()));
    for market in [MARKET, &inverted] {
        let values = values(&with_trades(market, &cases.map(|(trade, _)| trade)));
        for (value, (trade, expected)) in values.into_iter().zip(cases) {
            // The monthly SOFR future is an average, which is forecast 0.04 basis points too low.
            let has_dollars = trade.contains("SOFR") || trade.contains("USD");
            assert_near(value, expected, if has_dollars { 1e-6 } else { 1e-9 });
        }
    }
}

#[test]
fn default_probabilities_match_quantlibs_standard_contract() {
    for (credit, expected) in [
        (
            "cds_spreads = [['1Y', '60bp'], ['3Y', '85bp'], ['5Y', '110bp'], ['10Y', '140bp']]",
            [0.0050437, 0.0262737, 0.0663953, 0.14318],
        ),
        (
            "cds_spreads = [['6M', '15%'], ['2Y', '12%'], ['5Y', '10%']]\nrecovery = 0.25",
            [0.0962165, 0.273639, 0.4156764, 0.5781413],
        ),
    ] {
        let market = built(&format!("{MARKET}[netting_sets.A]\n{credit}"));
        let pillars: Vec<_> =
            market.curves.iter().filter(|pillar| pillar.kind == "survival").collect();
        for (time, expected) in [0.5, 2.0, 4.0, 7.0].into_iter().zip(expected) {
            let next = pillars.iter().find(|pillar| pillar.time > time).or(pillars.last()).unwrap();
            let survival = next.discount_factor * (next.forward_rate * (next.time - time)).exp();
            assert_near((1.0 - survival) / expected, 1.0, 0.001);
        }
    }
}

#[test]
fn a_fault_names_its_quotes_or_its_curves() {
    let swap =
        "type = 'payer-swap', index = 'ESTR', notional = 1, strike = 0.02, start = 1, end = 2";
    for (from, to, message) in [
        (
            r#"["30Y", 0.0262]"#,
            r#"["30Y", 0.262]"#,
            "indices.ESTR.swaps: the 30Y swap at 26.2% cannot be met after the 10Y swap at 2.55%",
        ),
        (
            r#"["2Y", 0.0228]"#,
            r#"["1Y", 0.0228]"#,
            "the 6Mx12M FRA at 2.19% and the 1Y swap at 2.28% both end on 2027-12-22",
        ),
        (
            r#"["18M", 0.021]"#,
            r#"["12M", 0.021]"#,
            "the 1Y swap at 2.05% and the 12M swap at 2.1% both end",
        ),
        (
            "[indices.ESTR]",
            "[indices.ESTR]\nbasis_swaps = { against = 'EURIBOR3M', spreads = [['7Y', '9bp']] }",
            "in a circle: ESTR needs EURIBOR3M, which needs ESTR",
        ),
        (r#"discount = "ESTR""#, r#"discount = "EONIA""#, "market.discount: EONIA has no curve"),
        (r#"discount = "ESTR""#, r#"discount = "SOFR""#, "SOFR is a rate of another currency"),
        (
            r#"against = "EURIBOR6M""#,
            r#"against = "EURIBOR1M""#,
            "the 2Y basis swap at 8bp: EURIBOR1M has no curve",
        ),
        (
            "[indices.SOFR]",
            "[indices.SOFR]\nrate = 0.04",
            "indices.SOFR.rate: and `futures` both give the same curve",
        ),
        (
            "discount = \"SOFR\"\n",
            "",
            "the 2Y basis swap at -3bp: needs the index that its foreign leg pays",
        ),
        ("3x9", "3x6", "`3x6` is not one period of EURIBOR6M"),
        ("97.92", "0.0208", "expected a future's price, such as 97.85, not 0.0208"),
        ("2027-03-17, 97.92", "2026-12-16, 97.92", "has started already"),
        ("0.8563", "-37", "too far from `fx` to be an outright"),
        (
            "[indices.SOFR]",
            "[own_credit]\ncds_spreads = [['1Y', '9%'], ['5Y', '1%']]\n[indices.SOFR]",
            "the 5Y spread of 100bp cannot be met after the 1Y spread of 900bp: it needs a negative hazard rate",
        ),
    ] {
        assert!(MARKET.contains(from), "{from}");
        let refusal = refusal(&with_trades(&MARKET.replace(from, to), &[swap]));
        assert_has(&refusal, message);
        assert_eq!(refusal.lines().count(), 1, "{refusal}");
    }
}

#[test]
fn likely_slips_are_told() {
    for (from, to, message) in [
        (r#""6M", 0.8525"#, r#""1Y", 1.18"#, "the 1Y FX forward at 1.18 is nearer to 1 / `fx`"),
        (r#""8bp""#, "0.08", "0.08 means 800 basis points"),
        ("2027-03-17, 97.92", "2029-03-21, 97.6", "has no convexity adjustment"),
    ] {
        assert_has(&built(&MARKET.replace(from, to)).warnings.join("\n"), message);
    }
}
