//! Legs that compound, are fixed at other times than usual, or have interpolated stubs.

use bermudan_book::{Exposures, Run};

use super::swaps::running;
use super::{assert_has, assert_near, parse, priced, refusal, values};

const MODEL: &str = "market.hull_white = { mean_reversion = 0.03, vol = 0.01 }";

fn with_model(book: &str) -> String {
    format!("{MODEL}\n{book}")
}

/// Asserts that at each horizon a trade's mean discounted value is today's value of what it has still to pay,
/// to four standard errors and `allowance`. `market` is a book with no trades. Returns the run.
#[track_caller]
pub(super) fn assert_martingale(market: &str, trade: &str, allowance: f64) -> Exposures {
    let book = parse(&format!(
        "simulation = {{ paths = 10_000, horizons = [0.3, 1.1, 2.6, 4.4] }}
        trades = [{{ id = 'long', netting_set = 'A', {trade} }}, {{ netting_set = 'B', quantity = -1, {trade} }}]
        {market}"
    ));
    let (flows, run) =
        (Run::new(&book).cashflows().unwrap().flows, Run::new(&book).exposure().unwrap());
    for (long, short) in run.netting_sets[0].profile.iter().zip(&run.netting_sets[1].profile) {
        let unpaid = flows.iter().filter(|flow| flow.trade == "long" && flow.time >= long.time);
        let error = long.ee_stderr + short.ee_stderr;
        let expected = unpaid.map(|flow| flow.present_value).sum();
        assert_near(long.discounted_ee - short.discounted_ee, expected, 4.0 * error + allowance);
    }
    run
}

/// By QuantLib 1.44's `ZeroCouponSwap`. The first is running.
#[test]
fn zero_coupon_swaps_have_quantlibs_values_and_fair_rates() {
    for (dates, value, fair_rate) in [
        ("start = 2026-03-16, end = 2036-03-17", 0.037067527933, 0.0316390356994),
        ("start = 2027-06-21, end = 2047-06-21", 0.069223377788, 0.0314524997808),
    ] {
        let terms = format!("{dates}, fixed_frequency = 'zero', float_frequency = 'zero'");
        let price = priced(&parse(&running("EURIBOR6M", &terms))).trades.remove(0);
        assert_near(price.value, value, 1e-11);
        assert_near(price.swap.unwrap().par_rate.unwrap(), fair_rate, 1e-11);
    }
}

#[test]
fn a_fixed_rate_compounds_as_it_is_told() {
    let paid = |compounding: &str| {
        let leg = format!(
            "side = 'receive', fixed_rate = 0.06, frequency = 'zero', compounding = {compounding}"
        );
        values(&format!(
            "market.rate = 0\ntrades = [{{ type = 'swap', notional = 1, start = 0, end = 2.5, legs = [{{ {leg} }}] }}]"
        ))[0]
    };
    assert_near(paid("true"), 1.06_f64.powf(2.5) - 1.0, 1e-14);
    assert_near(paid("'3M'"), 1.015_f64.powi(10) - 1.0, 1e-14);
    assert_near(paid("'straight'"), 1.03 * 1.06 * 1.06 - 1.0, 1e-14);
    assert_near(paid("['straight', '6M']"), 1.03_f64.powi(5) - 1.0, 1e-14);
    assert_near(paid("'none'"), 0.15, 1e-14);
}

/// By QuantLib 1.44's `BlackIborCouponPricer`, with each rate's normal vol in this model.
#[test]
fn a_rate_in_arrears_has_quantlibs_convexity() {
    let text = running("EURIBOR6M", "start = 2026-03-16, end = 2041-03-16, in_arrears = true");
    let text = text.replace("strike = 0.028", "strike = 0");
    assert_near(values(&with_model(&text))[0], 0.380094949856, 1e-7);
    assert_near(values(&text)[0], 0.376942689464, 1e-11);
    assert_has(&parse(&text).warnings().join("\n"), "in_arrears: is valued with no convexity");
}

#[test]
fn imm_dates_are_third_wednesdays() {
    let text = running("EURIBOR3M", "start = 2027-03-17, tenor = '1Y', rule = 'imm'");
    let flows = Run::new(&parse(&text)).cashflows().unwrap().flows;
    let paid: Vec<_> = flows.iter().map(|flow| flow.payment_date.as_deref().unwrap()).collect();
    assert_eq!(paid, ["2028-03-15", "2027-06-16", "2027-09-15", "2027-12-15", "2028-03-15"]);
}

#[test]
fn every_kind_of_leg_is_a_martingale() {
    let market = format!(
        "valuation_date = 2026-12-18\nmarket.rate = 0.02\n{MODEL}\nindices = {{ EURIBOR3M.rate = 0.024, EURIBOR6M.rate = 0.026 }}"
    );
    let swap =
        "type = 'payer-swap', notional = 1, strike = 0.02, start = 2027-03-17, end = 2032-01-20";
    for terms in [
        "index = 'EURIBOR3M', float_frequency = '1Y', compounding = 'flat', spread = '50bp'",
        "index = 'EURIBOR6M', float_frequency = 'zero', fixed_frequency = 'zero'",
        "index = 'EURIBOR6M', in_arrears = true",
        "index = 'EURIBOR6M', first_stub = ['EURIBOR3M', 'EURIBOR6M']",
        "index = 'ESTR', rate_cutoff = 3, compounding = 'straight', spread = '50bp'",
        "index = 'ESTR', float_frequency = '2M', in_arrears = false",
    ] {
        assert_martingale(&market, &format!("{swap}, {terms}"), 2e-6);
    }
}

#[test]
fn a_swaption_deep_in_the_money_is_its_swap() {
    for terms in ["fixed_frequency = 'zero'", "in_arrears = true", "first_stub = 'EURIBOR6M'"] {
        let swap = with_model(&running(
            "EURIBOR6M",
            &format!("start = 2027-03-17, end = 2035-01-17, {terms}"),
        ));
        let swap = swap.replace("0.028", "-0.03");
        assert_near(
            values(&swap.replace("payer-swap", "payer-swaption"))[0],
            values(&swap)[0],
            1e-6,
        );
    }
}

#[test]
fn terms_that_cannot_be_valued_are_refused() {
    let dates = "start = 2027-03-17, end = 2032-03-17";
    for (kind, index, terms, cause) in [
        (
            "swaption",
            "EURIBOR3M",
            "float_frequency = '1Y', compounding = 'flat'",
            "compounds a term rate is not valued",
        ),
        ("swaption", "ESTR", "in_arrears = false", "is set in advance is not valued"),
        ("swap", "EURIBOR3M", "in_arrears = true, floor = 0", "floor: is not valued"),
        ("swap", "EURIBOR3M", "rate_cutoff = 2", "rate_cutoff: is for overnight rates"),
        ("swap", "ESTR", "compounding = 'flat'", "compounds each day"),
        ("swap", "EURIBOR3M", "compounding = 'sideways'", "straight, flat, spread-exclusive"),
        ("swap", "EURIBOR3M", "float_frequency = 'zero', in_arrears = true", "with sub-periods"),
        (
            "swap",
            "EURIBOR6M",
            "last_stub = ['EURIBOR1M', 'EURIBOR3M']",
            "has 182 days, which is not between",
        ),
    ] {
        let text = with_model(&running(index, &format!("{dates}, {terms}")));
        assert_has(&refusal(&text.replace("payer-swap", &format!("payer-{kind}"))), cause);
    }
}
