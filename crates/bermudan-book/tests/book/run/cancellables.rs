//! Swaps that one side may end, and break dates.

use bermudan_book::{Exposures, HedgeOptions};

use super::rates_exposure::cube;
use super::*;

const DATED: &str = "valuation_date = 2026-12-18
    market = { currency = 'EUR', rate = 0.025, hull_white = { mean_reversion = 0.03, vol = 0.008 } }
    indices.EURIBOR6M = { rate = 0.028, calendar = 'none', fixings = [[2026-09-13, 0.0231]] }";
const IN_YEARS: &str =
    "market = { rate = 0.025, hull_white = { mean_reversion = 0.03, vol = 0.008 } }";
const TERMS: &str = "notional = 1, strike = 0.026, start = 0, end = 6";

fn book(market: &str, trades: &[&str]) -> Book {
    parse(&format!("{market}\ntrades = [{{ {} }}]", trades.join(" }, { ")))
}

fn exposure(book: &Book) -> Exposures {
    Run::new(book).exposure().unwrap()
}

#[test]
fn prices_are_those_of_quantlib() {
    // QuantLib 1.44: the swap, and its Gaussian1dNonstandardSwaptionEngine on 512 points. That engine
    // forecasts over the index's own tenor, which is the coupon's period only where no date is rolled.
    let accreting =
        "[[2027-03-15, 1e7], [2028-03-15, 1.05e7], [2029-03-15, 1.1e7], [2030-03-15, 1.15e7],
        [2031-03-15, 1.2e7], [2032-03-15, 1.25e7], [2033-03-15, 1.3e7]]";
    let cases = [
        (
            "type = 'payer-swap', cancellable = 'us', strike = 0.03, notional = 1e7, start = 2027-03-15, end = 2034-03-15, first_exercise = 2029-03-15",
            173_499.3,
        ),
        (
            "type = 'payer-swap', cancellable = 'them', strike = 0.025, notional = 1e7, start = 2024-03-15, end = 2032-03-15",
            -212_321.4,
        ),
        (
            &format!(
                "type = 'receiver-swap', cancellable = 'them', strike = 0.032, notional = {accreting}, start = 2027-03-15, end = 2034-03-15, first_exercise = 2028-03-15"
            ),
            -161_620.1,
        ),
    ];
    for (trade, expected) in cases {
        assert_near(priced(&book(DATED, &[trade])).trades[0].value, expected, 1e-6 * 1e7, trade);
    }
}

#[test]
fn at_its_fair_rate_it_is_worth_nothing() {
    let market =
        "market = { rate = 0.025, hull_white.mean_reversion = 0.03, swaption_vols = 0.007 }";
    for (side, is_above_par) in [("us", true), ("them", false)] {
        let at = |rate: f64| {
            let trade = format!(
                "type = 'payer-swap', notional = 1, strike = {rate}, start = 0, end = 6, cancellable = '{side}', first_exercise = 2"
            );
            priced(&book(market, &[&trade])).trades.remove(0)
        };
        let fair = at(0.04).swap.unwrap().par_rate.unwrap();
        assert_eq!(fair > 0.025_f64.exp_m1(), is_above_par);
        assert_near(at(fair).price, 0.0, 1e-6, side);
    }
    let free = book(market, &[&format!("type = 'payer-swap', {TERMS}, cancellable = 'us'")]);
    assert_warns(free.warnings(), "before its first period");
    assert_eq!(priced(&free).trades[0].swap.as_ref().unwrap().par_rate, None);
}

#[test]
fn on_every_path_it_is_the_swap_with_its_swaption() {
    let market =
        format!("{IN_YEARS}\nsimulation = {{ paths = 300, horizons = [1, 2, 2.3, 3, 4.75, 5.5] }}");
    let dates = "exercise = [[1.9, 2], [2.9, 3], [4.5, 5]]";
    for (side, entered, quantity) in [("us", "receiver", 1), ("them", "payer", -1)] {
        let book = book(
            &market,
            &[
                &format!(
                    "id = 'whole', type = 'payer-swap', {TERMS}, cancellable = '{side}', {dates}"
                ),
                &format!("id = 'swap', type = 'payer-swap', {TERMS}"),
                &format!(
                    "id = 'right', type = '{entered}-swaption', {TERMS}, {dates}, quantity = {quantity}"
                ),
            ],
        );
        let [whole, swap, right] = ["whole", "swap", "right"].map(|id| cube(&book, id));
        assert_eq!(whole.len(), 7 * 300);
        for ((whole, swap), right) in whole.iter().zip(swap).zip(right) {
            assert_near(whole[2], swap[2] + right[2], 3e-6, whole);
        }
        // The running coupons are paid at 2, and then a cancelled swap is worth exactly nothing.
        let ended = |time: f64| whole.iter().filter(|row| row[0] == time && row[2] == 0.0).count();
        let exercised = exposure(&book).trades[0].profile[2].exercise_probability;
        assert!(exercised > 0.05);
        assert_eq!([ended(2.0), ended(2.3)], [0, (300.0 * exercised).round() as usize]);
    }
}

#[test]
fn greeks_bounds_hedges_and_flows_are_those_of_its_parts() {
    let dates = "exercise = 'bermudan', first_exercise = 2";
    let book = book(
        IN_YEARS,
        &[
            &format!("type = 'payer-swap', {TERMS}, cancellable = 'them', {dates}"),
            &format!("type = 'payer-swap', {TERMS}"),
            &format!("type = 'payer-swaption', {TERMS}, {dates}"),
        ],
    );
    let options = PriceOptions::default().greeks(true).bounds(true).boundaries(true);
    let prices = Run::new(&book).price(&options).unwrap();
    let [whole, swap, right] = &prices.trades[..] else { panic!("not three trades") };
    let [of_whole, of_swap, of_right] = [whole, swap, right].map(|it| it.greeks.unwrap());
    assert_near(of_whole.delta, of_swap.delta - of_right.delta, 1e-9, "delta");
    assert_near(of_whole.vega, -of_right.vega, 1e-9, "vega");
    assert_near(
        whole.bounds.unwrap().lower,
        swap.price - right.bounds.unwrap().upper,
        1e-9,
        "bound",
    );
    assert_eq!((whole.boundaries.len(), &whole.boundaries), (4, &right.boundaries));

    let hedges = Run::new(&book).hedge(&HedgeOptions::default()).unwrap().trades;
    assert_near(hedges[0].periods[0].cost, -hedges[2].periods[0].cost, 1e-12, "cost");
    assert_near(hedges[0].price, whole.price, 1e-12, "price");
    let flows = Run::new(&book).cashflows().unwrap().flows;
    for flow in flows.iter().filter(|flow| flow.trade == whole.id) {
        assert_eq!(flow.is_optional, flow.time > 2.0);
    }
}

#[test]
fn a_break_ends_the_exposure_and_leaves_the_price() {
    let market =
        format!("{IN_YEARS}\nsimulation = {{ paths = 300, horizons = [1, 2.5, 2.75, 4] }}");
    for kind in ["'payer-swap'", "'payer-swaption', exercise = 'bermudan', first_exercise = 1"] {
        let trade = format!("type = {kind}, {TERMS}");
        let run = exposure(&book(&market, &[&trade, &format!("{trade}, break_date = 2.5")]));
        let [whole, broken] = &run.trades[..] else { panic!("not two trades") };
        assert_eq!(broken.today.price, whole.today.price);
        assert_eq!(broken.profile[..3], whole.profile[..3]);
        assert!(whole.profile[3].ee > 0.0);
        assert!(broken.profile[3..].iter().all(|point| point.ee == 0.0 && point.ene == 0.0));
    }
    let default =
        exposure(&book(IN_YEARS, &[&format!("type = 'payer-swap', {TERMS}, break_date = 2.4")]));
    let mut profile = default.trades[0].profile.iter();
    assert_eq!(profile.rfind(|point| point.ee > 0.0).unwrap().time, 2.4);
}

#[test]
fn terms_that_cannot_be_meant_are_refused() {
    let swap =
        "type = 'payer-swap', notional = 1, strike = 0.03, start = 2027-03-15, end = 2032-03-15";
    for (terms, expected) in [
        ("cancellable = true", "us or them"),
        ("exercise = 'bermudan'", "cannot be cancelled"),
        ("cancellable = 'us', first_exercise = 2032-01-01", "leaves no exercise date"),
        ("cancellable = 'us', exchange_notional = true", "exchanges its notional"),
        ("break_date = 2026-01-05", "2026-01-05 is past"),
    ] {
        let text = format!("{DATED}\ntrades = [{{ {swap}, {terms} }}]");
        let message = Book::from_toml(&text, ".").unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
    assert_warns(
        book(DATED, &[&format!("{swap}, break_date = 2033-01-05")]).warnings(),
        "no effect",
    );
}

#[test]
fn a_zero_coupon_swap_pays_its_interest_when_it_is_cancelled() {
    let trade = "type = 'swap', notional = 1, start = 0, end = 10, cancellable = 'them', first_exercise = 2, legs = [
        { side = 'receive', fixed_rate = 0.033, frequency = 'zero' }, { side = 'pay', index = 'ESTR' }]";
    let book = book(
        &format!("{IN_YEARS}\nsimulation = {{ paths = 20_000, horizons = [2, 2.5] }}"),
        &[trade],
    );
    // By backward induction on the swap's own payoffs, on a grid of 16,001 states.
    let price = priced(&book).trades[0].value;
    assert_near(price, -0.005_165_648, 1e-6, "price");

    let fair = priced(&book).trades[0].swap.as_ref().unwrap().par_rate.unwrap();
    let at_fair = self::book(IN_YEARS, &[&trade.replace("0.033", &fair.to_string())]);
    assert_near(priced(&at_fair).trades[0].price, 0.0, 1e-6, "fair");

    // By year 2 the first floating coupon is paid. The paths that end there are paid what has accrued.
    let run = exposure(&book);
    let [_, at_2, later] = &run.netting_sets[0].profile[..] else { panic!("not three horizons") };
    let paid = |years: f64| -(-0.025 * years).exp_m1();
    assert_near(
        at_2.discounted_ee - at_2.discounted_ene,
        price + paid(1.0),
        8.0 * at_2.ee_stderr,
        "martingale",
    );
    let cancelled = run.trades[0].profile[1].exercise_probability;
    assert!(cancelled > 0.1 && later.ee < at_2.ee);
}
