use bermudan_book::Run;
use bermudan_dates::{Calendar, date};

use super::{assert_has, assert_near, parse, refusal, values};

/// A book of one payer swap. Each past weekday's fixing is 3% and a basis point for each day of
/// its month.
pub(super) fn running(index: &str, terms: &str) -> String {
    let fixing = |day: bermudan_dates::Date| format!("[{day}, '{}bp']", 300 + i32::from(day.day()));
    let days = Calendar::WEEKENDS.business_days(date(2025, 11, 1), date(2026, 12, 17));
    format!(
        "valuation_date = 2026-12-18
        market.rate = [['365D', 0.021], ['7300D', 0.027]]
        indices.{index} = {{ rate = [['365D', 0.033], ['7300D', 0.031]], fixings = [{}] }}
        trades = [{{ type = 'payer-swap', notional = 1, strike = 0.028, {terms} }}]",
        days.map(fixing).collect::<Vec<_>>().join(", ")
    )
}

/// By QuantLib 1.44's `VanillaSwap` and `OvernightIndexedSwap`, on log-linear discount curves.
#[test]
fn running_swaps_have_quantlibs_values() {
    let swaps = [
        ("EURIBOR6M", "start = 2023-05-31, end = 2038-05-31, spread = 0.002", 0.0409768511308),
        ("EUR-EURIBOR-3M", "start = 2026-11-04, end = 2031-03-26", 0.0155115814059),
        ("SOFR", "start = 2024-07-03, end = 2034-07-03, payment_lag = 2", 0.0241900713614),
        (
            "SOFR",
            "start = 2024-12-17, end = 2029-12-17, payment_lag = 2, lookback = 5",
            0.0148321404629,
        ),
        ("SONIA", "start = 2025-04-02, end = 2040-04-02, spread = -0.001", 0.0305892810252),
        ("ESTR", "start = 2026-05-01, end = 2036-05-01, payment_lag = 1", 0.0292133030484),
        ("SARON", "start = 2026-01-02, end = 2030-08-01", 0.0138677014923),
        ("TONA", "start = 2025-09-22, end = 2033-09-22, payment_lag = 2", 0.0237560185810),
    ];
    for (index, terms, expected) in swaps {
        assert_near(values(&running(index, terms))[0], expected, 1e-12);
    }
}

#[test]
fn a_missing_fixing_is_named_by_its_date() {
    let term = running("EURIBOR6M", "start = 2026-11-18, end = 2031-11-18");
    let without = |book: &str| refusal(&book.replace("[2026-11-16, '316bp'], ", ""));
    assert_has(&without(&term), "the fixing of EURIBOR6M at 2026-11-16 is missing");
    let overnight = running("SOFR", "start = 2026-10-01, end = 2031-10-01");
    assert_has(&without(&overnight), "the fixing of SOFR at 2026-11-16 is missing");
    assert_has(
        &refusal(&overnight.replace("2026-12-18", "2026-12-29")),
        "6 fixings of SOFR are missing, from 2026-12-18 to 2026-12-28",
    );
}

#[test]
fn cash_flows_add_up_to_the_value_and_show_how_each_comes_about() {
    let text = running(
        "EURIBOR6M",
        "start = 2025-12-18, end = 2028-06-18, quantity = -2, spread = '10bp'",
    );
    let flows = Run::new(&parse(&text)).cashflows().unwrap().flows;
    assert_near(flows.iter().map(|flow| flow.present_value).sum(), values(&text)[0], 1e-15);
    let paid: Vec<_> =
        flows.iter().map(|flow| (flow.leg, flow.payment_date.as_deref().unwrap())).collect();
    // A payment counts on its own date.
    assert_eq!(paid[..3], [(1, "2027-06-18"), (1, "2028-06-19"), (2, "2026-12-18")]);
    let coupon = flows[2].coupon.as_ref().unwrap();
    assert_eq!((coupon.fixing_date.as_deref(), coupon.is_forecast), (Some("2026-06-16"), false));
    assert_near(flows[2].amount, -2.0 * 183.0 / 360.0 * (0.0316 + 0.001), 1e-15);
}

#[test]
fn a_books_holidays_move_dates_and_steps_follow_them() {
    let flows = |calendars: &str, terms: &str| {
        let text = format!(
            "valuation_date = 2026-12-18\nmarket.rate = 0.03\n{calendars}
            trades = [{{ type = 'payer-swap', index = 'ESTR', strike = 0.03, start = 2027-06-30, end = 2029-06-30, {terms} }}]"
        );
        Run::new(&parse(&text)).cashflows().unwrap().flows
    };
    let added = flows(
        "calendars.TARGET.holidays = [2028-06-30]",
        "notional = [[2027-06-30, 9], [2028-06-30, 4]]",
    );
    let second = added[1].coupon.as_ref().unwrap();
    assert_eq!((second.start_date.as_deref(), second.notional), (Some("2028-06-29"), 4.0));
    let own = flows(
        "calendars.Oslo.holidays = [2028-07-03]",
        "notional = 1, calendar = 'oslo+US', payment_lag = '1BD'",
    );
    assert_eq!(own[0].payment_date.as_deref(), Some("2028-07-05"));
}

#[test]
fn a_basis_swap_is_its_legs_by_hand() {
    let book = "market.rate = 0.02
        indices = { EURIBOR6M.rate = 0.03, ESTR.rate = 0.025 }
        [[trades]]
        type = 'swap'
        notional = 100
        legs = [
            { side = 'receive', index = 'EURIBOR6M', dates = [0, 0.5, 1.25], gearing = 2, spread = [0.001, 0.002] },
            { side = 'pay', index = 'ESTR', start = 0, end = 1, averaging = 'average' },
        ]";
    let coupon = |length: f64, spread: f64, paid: f64| {
        (2.0 * (0.03 * length).exp_m1() + spread * length) * (-0.02 * paid).exp()
    };
    let expected = coupon(0.5, 0.001, 0.5) + coupon(0.75, 0.002, 1.25) - 0.025 * (-0.02_f64).exp();
    assert_near(values(book)[0], 100.0 * expected, 1e-12);
}

#[test]
fn a_wrong_term_is_one_problem_at_its_key() {
    let cases = [
        ("start = 2027-01-04", "trades.end: is missing"),
        ("start = 2027-01-04, end = 5", "trades.end: mixes dates with numbers of years"),
        ("start = 5, end = 2", "trades.end: 2 must come after 5"),
        ("start = 1, ennd = 2", "unknown key `ennd`; did you mean `end`?"),
        ("start = 1, end = 2, tenor = '1Y'", "trades.tenor: says when the swap ends"),
        ("start = 1, end = 2, fixed_rate = 0.03", "is another name for `strike`"),
        ("start = 1, end = 2, spread = 25", "trades.spread: 25 means 2500% a year"),
        ("start = 1, end = 2, spread = [0, 0, 0]", "trades.spread: has 3 entries for 2 periods"),
        (
            "start = 1, end = 3, gearing = [[2, 1]]",
            "has no step for the period that starts at 1 years",
        ),
        ("start = 1, end = 2, index = 'EURIBR6M'", "did you mean `EURIBOR6M`?"),
        ("start = 1, end = 2, lookback = 2", "is for overnight rates"),
        ("start = 1, end = 2, exercise = 'bermudan'", "is not for a swap that cannot be cancelled"),
        ("start = '1Y', end = '2Y', calendar = 'TARGT'", "did you mean `TARGET`?"),
        ("start = '1Y', end = '2Y', fixed_day_count = 'ACT/ACT ICMA'", "is not a day count"),
    ];
    for (terms, expected) in cases {
        let message = refusal(&running("EURIBOR6M", terms));
        assert_has(&message, expected);
        assert!(!message.contains('\n'), "{message}");
    }
}

#[test]
fn doubtful_terms_and_finished_trades_get_warnings() {
    let cases = [
        ("start = 1, end = 2, payment_lag = 2", "has no effect on a trade whose times are years"),
        ("start = 1, end = 2, spread = 0.5", "0.5 means 50% a year"),
        ("start = 1, end = 2, spread = [0, 0.1]", "0.1 means 10% a year"),
        ("start = 1, end = 2, index = 'EURIBOR3M'", "is forecast on the discount curve"),
        ("start = 2020-01-06, end = 2026-12-17", "has made its last payment"),
    ];
    for (terms, expected) in cases {
        assert_has(&parse(&running("EURIBOR6M", terms)).warnings().join("\n"), expected);
    }
}

#[test]
fn business_days_are_a_tenor_anywhere() {
    let book = |tenor: &str| {
        format!(
            "valuation_date = 2026-12-18\nmarket.rate = [['{tenor}', 0.03]]\nunderlyings.S = {{ spot = 100, vol = 0.2 }}
            netting_sets.default.collateral.margin_period = '{tenor}'\nsimulation = {{ paths = 64, horizons = '{tenor}' }}
            trades = [{{ type = 'put', strike = 100, expiry = '40BD', exercise = '{tenor}' }}]"
        )
    };
    let [by_days, by_weeks] =
        ["10BD", "2W"].map(|tenor| Run::new(&parse(&book(tenor))).exposure().unwrap());
    assert_eq!(by_days.netting_sets, by_weeks.netting_sets);
}

#[test]
fn a_fixed_rate_is_doubted_by_its_currencys_rates() {
    let warnings = |rate: f64, strike: &str| {
        let trade =
            format!("type = 'payer-swap', notional = 1, start = 0, end = 2, strike = {strike}");
        parse(&format!("market.rate = {rate}\ntrades = [{{ {trade} }}]")).warnings().join("\n")
    };
    assert_has(&warnings(0.002, "0.2"), "trades.strike: 0.2 means 20% a year");
    for (rate, strike) in
        [(0.002, "'20%'"), (0.002, "[[0, '20%']]"), (0.002, "0.08"), (0.35, "0.38")]
    {
        assert_eq!(warnings(rate, strike), "");
    }
}

#[test]
fn legs_of_different_frequencies_cannot_share_a_notional_by_period() {
    let book = |terms: &str| {
        format!(
            "market.rate = 0.03
            trades = [{{ type = 'payer-swap', strike = 0.03, start = 0, end = 3, {terms} }}]"
        )
    };
    let message = refusal(&book("notional = [3, 2, 1]"));
    assert_has(&message, "trades.notional: goes period by period, but one leg has 3 periods");
    let yearly =
        |notional: &str| values(&book(&format!("float_frequency = '1Y', notional = {notional}")));
    assert_eq!(yearly("[3, 2, 1]"), yearly("[[0, 3], [1, 2], [2, 1]]"));
}

#[test]
fn holidays_under_a_misspelt_calendar_get_a_warning() {
    let book = running("EURIBOR6M", "start = '1Y', end = '2Y'");
    let book = parse(&format!("{book}\n[calendars.TARGT]\nholidays = [2027-06-24]"));
    assert_has(&book.warnings().join("\n"), "adds nothing to `TARGET`");
}
