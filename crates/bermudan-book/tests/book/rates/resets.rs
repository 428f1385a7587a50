//! Notionals that reset, and non-deliverable forwards. `input/ore/legs.rs` holds their prices to ORE's.

use bermudan_book::{RiskFactor, Run};

use super::legs::assert_martingale;
use super::{assert_has, assert_near, parse, refusal, values};

const MARKET: &str = "
valuation_date = 2026-12-18
currencies.USD = { rate = 0.04, fx = 0.86, fx_vol = 0.1, hull_white = { mean_reversion = 0.03, vol = 0.012 } }
currencies.INR = { rate = 0.065, fx = 0.01, fx_vol = 0.12 }
fx_fixings = { EURUSD = [[2026-12-17, 1.17]], EURINR = [[2026-12-17, 101]] }
[market]
currency = 'EUR'
rate = 0.02
hull_white = { mean_reversion = 0.03, vol = 0.008 }
correlations = [['EUR', 'USD', 0.6], ['USD', 'USDEUR', 0.3]]
";
const RESETTING: &str =
    "type = 'swap', start = 2026-12-21, tenor = '5Y', exchange_notional = true, legs = [
    { side = 'pay', index = 'ESTR', frequency = '6M', notional = 1 },
    { side = 'receive', index = 'SOFR', frequency = '6M', reset_notional = true },
]";
const NDF: &str =
    "type = 'ndf', underlying = 'USDINR', notional = 1, strike = 90, end = 2029-12-18";

fn book(trade: &str) -> String {
    format!("trades = [{{ {trade} }}]\n{MARKET}")
}

#[test]
fn a_notional_is_the_other_legs_at_each_fixing() {
    let flows = Run::new(&parse(&book(RESETTING))).cashflows().unwrap().flows;
    let dollars = flows.iter().filter(|flow| flow.leg == 2);
    let coupons: Vec<_> = dollars.clone().filter_map(|flow| flow.coupon.as_ref()).collect();
    assert_near(coupons[0].notional, 1.17, 1e-15);
    for coupon in &coupons[1..] {
        assert_near(coupon.notional, (0.02 * coupon.start).exp() / 0.86, 1e-14);
    }
    // Whatever is lent comes back.
    assert_near(
        dollars.filter(|flow| flow.kind == "notional").map(|flow| flow.amount).sum(),
        0.0,
        1e-14,
    );
    // Each leg is a run of loans at its currency's discount rate.
    assert_near(values(&book(RESETTING))[0], 0.0, 1e-14);

    let first_given = book(&RESETTING.replace("reset_notional", "notional = 1.2, reset_notional"));
    let flows =
        Run::new(&parse(&first_given.replace("EURUSD =", "USDINR ="))).cashflows().unwrap().flows;
    assert_eq!(flows.iter().find(|flow| flow.leg == 2).unwrap().amount, -1.2);
}

#[test]
fn a_forward_is_settled_at_its_fixing_which_may_be_a_cross_rate() {
    let fixed = book(&NDF.replace("2029-12-18", "2026-12-21"));
    let discount = f64::exp(-0.04 * 3.0 / 365.0);
    assert_near(values(&fixed)[0], 0.86 * discount * (1.0 - 90.0 * 1.17 / 101.0), 1e-15);
    let years = 1096.0 / 365.0;
    let delivered = 0.86 * f64::exp(-0.04 * years) - 0.9 * f64::exp(-0.065 * years);
    assert_near(values(&book(NDF))[0], delivered, 1e-15);
    assert_has(
        &refusal(&fixed.replace("2026-12-17, 101", "2026-12-16, 101")),
        "the fixing of INRUSD at 2026-12-17 is missing",
    );
}

#[test]
fn both_are_martingales() {
    assert_martingale(MARKET, NDF, 2e-6);
    assert_martingale(MARKET, RESETTING, 2e-6);
}

/// With certain rates, the exposure is an option at the money on the exchange rate since its last fixing.
#[test]
fn exposure_starts_afresh_at_each_reset() {
    let market = MARKET.replace("vol = 0.012", "vol = 0").replace("vol = 0.008", "vol = 0");
    let run = assert_martingale(&market, RESETTING, 2e-6);
    let point = &run.netting_sets[0].profile[4];
    // 19 and 23 December 2030.
    let (fixing, start) = (1462.0 / 365.0, 1466.0 / 365.0);
    let option =
        0.1 * ((point.time - fixing) / std::f64::consts::TAU).sqrt() * f64::exp(-0.02 * start);
    assert_near(point.discounted_ee, option, 4.0 * point.ee_stderr);
}

#[test]
fn a_forward_is_sensitive_to_both_currencies() {
    let settings = "simulation = { paths = 200, horizons = [1], sensitivities = true }";
    let run = Run::new(&parse(&format!("{settings}\n{}", book(NDF)))).exposure().unwrap();
    let rows = run.sensitivities.unwrap();
    let deltas =
        rows.iter().filter(|row| row.factor == RiskFactor::Fx).map(|row| row.value.unwrap());
    let years = 1096.0 / 365.0;
    let mut deltas: Vec<f64> = deltas.collect();
    deltas.sort_by(f64::total_cmp);
    assert_near(deltas[0], -90.0 * f64::exp(-0.065 * years), 1e-9);
    assert_near(deltas[1], f64::exp(-0.04 * years), 1e-9);
}

#[test]
fn mistakes_are_named() {
    for (trade, old, new, cause) in [
        (
            RESETTING,
            "index = 'ESTR'",
            "index = 'SOFR'",
            "needs one leg with coupons in another currency",
        ),
        (RESETTING, "notional = 1 ", "reset_notional = true ", "a `notional` that does not reset"),
        (RESETTING, "reset_notional", "notional = [1, 2], reset_notional", "cannot step"),
        (RESETTING, "2026-12-21", "2026-12-18", "the fixing of EURUSD at 2026-12-16 is missing"),
        (NDF, "USDINR", "USDBRL", "BRL is not among the book's currencies"),
        (NDF, "USDINR", "ACME", "a pair of currencies"),
        (NDF, "strike = 90", "strike = -1", "strike"),
        (NDF, "end", "fixing_date = 2030-01-01, end", "is after the payment"),
    ] {
        assert_has(&refusal(&book(&trade.replacen(old, new, 1))), cause);
    }
    assert_has(
        &refusal(&book(NDF).replace("EURINR", "rupee")),
        "is not the name of an exchange rate",
    );
    let inverted = parse(&book(RESETTING).replace("EURUSD", "USDEUR"));
    assert_has(&inverted.warnings().join("\n"), "the right way round");
}
