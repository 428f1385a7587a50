use bermudan_book::Run;

use super::swaps::running;
use super::{assert_has, assert_near, parse, priced, refusal, values};

fn fra(index: &str, terms: &str) -> String {
    running(index, terms).replace("payer-swap", "fra")
}

/// By QuantLib 1.44's `ForwardRateAgreement`. The second is from one month's end to another's, and the
/// last is fixed already.
#[test]
fn fras_have_quantlibs_values() {
    for (index, terms, value, forward) in [
        ("EURIBOR6M", "start = 2027-06-21", 0.0023667204436, 0.0327840852387),
        ("EURIBOR3M", "start = 2031-02-28", 0.0005827380395, 0.0305891769601),
        ("EURIBOR6M", "start = 2026-12-21", 0.0018407329299, 0.0317000000000),
    ] {
        let text = fra(index, terms);
        assert_near(values(&text)[0], value, 1e-12);
        let price = priced(&parse(&text)).trades.remove(0);
        assert_near(price.swap.unwrap().par_rate.unwrap(), forward, 1e-12);
        assert_eq!(price.terms.unwrap().strike, 0.028);
    }
}

#[test]
fn a_fra_is_one_payment_at_its_start() {
    let book = parse(&fra("EURIBOR6M", "start = 2026-12-21, end = 2027-06-21"));
    let flows = Run::new(&book).cashflows().unwrap().flows;
    let [flow] = &flows[..] else { panic!("{flows:?}") };
    assert_eq!(flow.payment_date.as_deref(), Some("2026-12-21"));
    let accrual = 182.0 / 360.0;
    assert_near(flow.amount, accrual * (0.0317 - 0.028) / (1.0 + accrual * 0.0317), 1e-15);
    // One that has started is settled, and needs no fixing.
    assert_eq!(values(&fra("EURIBOR6M", "start = 2025-10-01, end = 2027-01-04")), [0.0]);
}

#[test]
fn a_fra_on_an_overnight_rate_is_a_swap_of_one_period() {
    let terms = "start = 2026-12-01, end = 2027-03-01";
    assert_eq!(values(&fra("SOFR", terms)), values(&running("SOFR", terms)));
    assert_has(&refusal(&fra("SOFR", "start = 2027-03-01")), "end: is missing");
}

#[test]
fn a_period_that_is_not_the_indexs_gets_a_warning() {
    let book = parse(&fra("EURIBOR6M", "start = 2027-03-01, tenor = '3M'"));
    assert_has(
        &book.warnings().join("\n"),
        "EURIBOR6M is a rate for 6M, but the period has 92 days",
    );
}
