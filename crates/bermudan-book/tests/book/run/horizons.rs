//! Default horizons, the warnings about given ones, and the life of a collateral account.

use bermudan_book::{Exposures, Summary, SuppliedScenarios, Value};
use bermudan_market::{BlackScholes, Jumps, VolCurve};

use super::*;

const CREDIT: &str = "own_credit.hazard_rate = 0.01\nnetting_sets.default.hazard_rate = 0.03";

fn exposed(book: &Book) -> Exposures {
    Run::new(book).exposure().unwrap()
}

fn at(horizons: &str, book: &Book) -> Exposures {
    let mut book = book.clone();
    book.set_horizons(horizons).unwrap();
    exposed(&book)
}

fn dated(trades: &[&str], rest: &str) -> Book {
    let rest = format!("valuation_date = 2026-08-14\nsimulation.paths = 20_000\n{rest}");
    single("0.04", "vol = 0.25", trades, &rest)
}

fn forward(expiry: f64, rest: &str) -> Book {
    let trade = format!("id = 'a', type = 'forward', strike = 100, expiry = {expiry}");
    single("0.03", "vol = 0.25", &[&trade], &format!("{CREDIT}\n{rest}"))
}

/// Within 2% for the horizons and three standard errors, each about 1% on 20,000 paths.
#[track_caller]
fn assert_close(actual: f64, expected: f64, what: &str) {
    assert_near(actual, expected, 0.05 * expected, what);
}

const TWO_YEARS: &str = "type = 'call', strike = 100, expiry = 2028-08-14";

#[test]
fn a_short_trade_beside_a_long_one_is_seen() {
    let short =
        "id = 'short', type = 'forward', strike = 100.23, expiry = 2026-09-04, quantity = 10000";
    let book = dated(&[TWO_YEARS, short], "");
    let exposures = exposed(&book);
    assert_close(exposures.netting_sets[0].summary.peak_pfe, 148_000.0, "peak PFE");
    assert_close(exposures.netting_sets[0].summary.ead, 34_000.0, "EAD");
    assert_eq!(exposures.record.warnings, [""; 0]);
    let warnings = at("1M", &book).record.warnings;
    assert_warns(&warnings, "default: trade short expires before the first horizon");
}

#[test]
fn a_netting_sets_last_step_counts() {
    let short = "id = 's', netting_set = 'SHORT', type = 'call', strike = 100, expiry = 2026-10-09";
    let book = dated(&[TWO_YEARS, short], "netting_sets.SHORT.hazard_rate = 0.02");
    let Summary { cva, epe, peak_pfe, .. } = exposed(&book).netting_sets[1].summary;
    assert_close(cva.unwrap(), 0.00773, "CVA");
    assert_close(epe, 4.22, "EPE");
    assert_close(peak_pfe, 25.8, "peak PFE");
    let monthly = at("1M", &book);
    assert_warns(
        &monthly.record.warnings,
        "SHORT: trade s expires at 2026-10-09, between horizons",
    );
    assert_eq!(monthly.record.horizons.len(), 25);
}

#[test]
fn the_spike_after_we_pay_is_seen() {
    let book = dated(
        &["type = 'put', strike = 100, expiry = 2027-02-19, quantity = -1000"],
        "netting_sets.default = { hazard_rate = 0.02, collateral = { own_threshold = 0, margin_period = '2W' } }",
    );
    let exposures = exposed(&book);
    assert_close(exposures.netting_sets[0].summary.peak_pfe, 33_900.0, "peak PFE");
    assert_close(exposures.netting_sets[0].summary.cva.unwrap(), 7.7, "CVA");
    assert_eq!(exposures.dates.last().unwrap().as_deref(), Some("2027-03-05"));
    assert_warns(&at("1W", &book).record.warnings, "after we pay at 2027-02-19, and no horizon");
    assert_warns(&at("2027-01-01,2027-02-20", &book).record.warnings, "count it for 50 days");
}

#[test]
fn an_account_closes_whatever_other_netting_sets_hold() {
    let terms = "threshold = 0, own_threshold = 0, minimum_transfer = 5, independent_amount = -1, margin_period = '2W'";
    let rest = format!("{CREDIT}\nnetting_sets.default.collateral = {{ {terms} }}");
    let a = "type = 'forward', strike = 100, expiry = 0.5";
    let z = "netting_set = 'Z', type = 'put', strike = 100, expiry = 3";
    let [alone, beside] =
        [&[a][..], &[a, z]].map(|trades| single("0.03", "vol = 0.25", trades, &rest));
    let figures = |exposures: Exposures| exposures.netting_sets[0].summary;
    assert_eq!(figures(at("1M", &alone)), figures(at("1M", &beside)));
    let (alone, beside) = (figures(exposed(&alone)), figures(exposed(&beside)));
    assert_close(beside.cva.unwrap(), alone.cva.unwrap(), "CVA");
    assert_close(beside.ead, alone.ead, "EAD");
}

#[test]
fn ead_never_takes_an_ee_from_past_one_year_in_silence() {
    let book = forward(5.0, "simulation.paths = 50_000");
    let late = at("0.5,2,5", &book).record;
    assert_eq!(late.horizons, [0.0, 0.5, 2.0, 5.0]);
    assert_warns(&late.warnings, "default: no horizon falls on one year");
    let exposures = at("0.5,1,2,5", &book);
    assert_near(exposures.netting_sets[0].summary.ead, 24.12, 0.5, "EAD");
    assert_eq!(exposures.record.warnings, [""; 0]);
    assert!(exposed(&forward(5.0, "simulation.paths = 100")).record.horizons.contains(&1.0));
    // The year to 2028-08-14 has 366 days.
    let rest = "valuation_date = 2027-08-14\nsimulation.paths = 100";
    let leap = single("0.03", "vol = 0.2", &["type = 'call', strike = 100, expiry = '2Y'"], rest);
    assert_eq!(at("1M", &leap).record.warnings, [""; 0]);
}

#[test]
fn odd_margin_periods_are_pointed_out() {
    let warnings = |terms: &str| {
        let rest =
            format!("netting_sets.default.collateral = {{ {terms} }}\nsimulation.paths = 100");
        exposed(&forward(1.0, &rest)).record.warnings
    };
    for short in ["own_threshold = 0", "margin_period = '10D'"] {
        assert_warns(&warnings(short), "under Basel's floor of ten business days");
    }
    for long in ["margin_period = 1", "margin_period = '10M'"] {
        assert_warns(&warnings(long), "if days were meant");
    }
    for usual in ["margin_period = '2W'", "threshold = inf, independent_amount = 3"] {
        assert_eq!(warnings(usual), [""; 0]);
    }
}

#[test]
fn the_two_independent_amounts_and_the_opening_balance() {
    // With no rate and no vol the forward is worth 10 throughout.
    let held = |terms: &str| {
        let rest = format!(
            "netting_sets.default.collateral = {{ margin_period = 0.1, {terms} }}
             simulation = {{ paths = 1, horizons = [0.05, 0.1, 1.1, 1.2] }}"
        );
        let book = single("0", "vol = 0", &["type = 'forward', strike = 90, expiry = 1"], &rest);
        let profile = exposed(&book).netting_sets.remove(0).profile;
        profile.iter().map(|point| point.expected_collateral.round()).collect::<Vec<_>>()
    };
    assert_eq!(held("threshold = 12, independent_amount = 5"), [5.0, 5.0, 5.0, 5.0, 0.0]);
    assert_eq!(held("threshold = 12, isda_independent_amount = 5"), [3.0, 3.0, 3.0, 3.0, 0.0]);
    assert_eq!(held("own_threshold = 1, isda_independent_amount = -15")[0], -4.0);
    assert_eq!(held("opening_balance = 7"), [7.0, 7.0, 10.0, 10.0, 0.0]);
    assert_eq!(held("opening_balance = 7, minimum_transfer = 4"), [7.0, 7.0, 7.0, 7.0, 0.0]);
}

#[test]
fn a_book_with_too_many_dates_says_so() {
    // The balance depends on every call, and thirty years have too many.
    let rest = "netting_sets.default.collateral = { minimum_transfer = 20, margin_period = '2W' }";
    let record = exposed(&forward(30.0, &format!("{rest}\nsimulation.paths = 100"))).record;
    assert!(record.horizons.len() <= 1000);
    assert_warns(&record.warnings, "too many payment and margin dates");
}

#[test]
fn a_copy_of_the_book_keeps_automatic_horizons() {
    let book = put("simulation.paths = 100");
    let copy = parse(&book.to_toml());
    assert_eq!(exposed(&copy).netting_sets, exposed(&book).netting_sets);
    assert_eq!(at("auto", &put("simulation = { paths = 100, horizons = '1M' }")), exposed(&book));
}

/// A fully margined share, on quarterly scenarios of `law`.
fn on_scenarios(law: &BlackScholes) -> Exposures {
    on_scenarios_beside("vol = 0.2", law)
}

fn on_scenarios_beside(book_vol: &str, law: &BlackScholes) -> Exposures {
    let rest = "netting_sets.default.collateral = { own_threshold = 0, margin_period = 0.04 }";
    let book = single("0", book_vol, &["type = 'forward', strike = 1, expiry = 2"], rest);
    let times = [0.25, 0.5, 0.75, 1.0];
    let spots = law.simulate(&times, 20_000, 3).unwrap().spots().to_vec();
    let supplied = SuppliedScenarios::from_arrays(&book, Value::list(times), [("S", spots)]);
    Run::new(&book).scenarios(&supplied.unwrap()).exposure().unwrap()
}

#[test]
fn the_bridge_has_the_variance_of_the_supplied_paths() {
    let count = |exposures: &Exposures, text: &str| {
        exposures.record.warnings.iter().filter(|warning| warning.contains(text)).count()
    };
    for vol in [0.1, 0.2, 0.5] {
        let exposures = on_scenarios(&BlackScholes::new(100.0, 0.0, vol).unwrap());
        // An at-the-money call for the margin period: 100 × vol × √(0.04 / 2π), to 0.1%.
        for point in &exposures.netting_sets[0].profile[1..] {
            assert_near(point.ee, 7.9788 * vol, 4.0 * point.ee_stderr, vol);
        }
        assert_eq!(count(&exposures, "the book's vol"), usize::from(vol != 0.2));
        assert_eq!(count(&exposures, "unlike"), 0);
    }
    let jumps = Jumps::new(0.5, -0.2, 0.2).unwrap();
    let jumpy = on_scenarios(&BlackScholes::new(100.0, 0.0, 0.2).unwrap().with_jumps(jumps));
    assert_warns(&jumpy.record.warnings, "S look unlike a Brownian bridge");
}

#[test]
fn a_vol_that_rises_inside_a_step_is_followed_or_pointed_out() {
    // The vol is 0.2 × `scale`, but twice that in the last margin period of the year.
    let rising = |scale: f64| {
        let vols = [(0.96, 0.2 * scale), (1.0, 0.2 * scale * 1.12_f64.sqrt())];
        BlackScholes::new(100.0, 0.0, 0.2).unwrap().with_vols(VolCurve::new(vols).unwrap())
    };
    let unforeseen = on_scenarios(&rising(1.0)).record.warnings;
    assert_warns(&unforeseen, "unlike a Brownian bridge: their returns change their vol");

    let book_vol = format!("vol = [[0.96, 0.2], [1, {}]]", 0.2 * 1.12_f64.sqrt());
    for scale in [1.0, 1.25] {
        let exposures = on_scenarios_beside(&book_vol, &rising(scale));
        // An at-the-money call for the margin period, as above.
        let last = exposures.netting_sets[0].profile.last().unwrap();
        assert_near(last.ee, 7.9788 * 0.4 * scale, 4.0 * last.ee_stderr, scale);
        assert!(exposures.record.warnings.iter().all(|warning| !warning.contains("unlike")));
    }
}

#[test]
fn the_bridge_has_the_correlation_of_the_supplied_paths() {
    let book = parse(
        "market.rate = 0
         underlyings = { A = { spot = 100, vol = 0.2 }, B = { spot = 100, vol = 0.2 } }
         netting_sets.default.collateral = { own_threshold = 0, margin_period = 0.04 }
         trades = [{ underlying = 'A', type = 'forward', strike = 100, expiry = 1 },
                   { underlying = 'B', type = 'forward', strike = 100, expiry = 1, quantity = -1 }]",
    );
    let paths = BlackScholes::new(100.0, 0.0, 0.2).unwrap().simulate(&[0.5, 1.0], 500, 3).unwrap();
    let same = ["A", "B"].map(|name| (name, paths.spots().to_vec()));
    let supplied = SuppliedScenarios::from_arrays(&book, Value::list([0.5, 1.0]), same).unwrap();
    let exposures = Run::new(&book).scenarios(&supplied).exposure().unwrap();
    assert!(exposures.netting_sets[0].summary.peak_pfe < 1e-3);
    assert_warns(&exposures.record.warnings, "the book's correlations");
}
