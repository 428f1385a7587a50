//! From dates, tenors and steps to years. The day counts here were taken from a calendar.

use bermudan_book::{Book, PriceOptions, Run};

use super::{assert_lines, assert_refused, toml};

/// A Friday.
const DATED: &str = "valuation_date = 2026-12-18";

fn book(top: &str, terms: &str) -> String {
    format!(
        "{top}\nmarket.rate = 0.04\nunderlyings.A = {{ spot = 100, vol = 0.2 }}\n\
         simulation = {{ tolerance = 0.01, paths = 100 }}\n\
         trades = [{{ id = 'x', type = 'put', strike = 100, {terms} }}]"
    )
}

fn times(top: &str, terms: &str) -> Vec<f64> {
    let prices =
        Run::new(&toml(&book(top, terms)).unwrap()).price(&PriceOptions::default()).unwrap();
    prices.valuer(0).unwrap().contract().schedule().times().to_vec()
}

fn years(days: &[u16]) -> Vec<f64> {
    days.iter().map(|&days| f64::from(days) / 365.0).collect()
}

#[test]
fn dates_are_actual_over_365_and_steps_count_back_from_expiry() {
    let cases: [(&str, &[u16]); 10] = [
        ("expiry = 2028-12-18", &[731]),
        ("expiry = '3M'", &[90]),
        ("expiry = 2026-12-18", &[0]),
        ("expiry = '1Y', exercise = '3M'", &[90, 182, 274, 365]),
        // 31 August, 31 May, 28 February: a short month does not move the dates before it.
        ("expiry = 2027-08-31, exercise = 'quarterly'", &[72, 164, 256]),
        ("expiry = 2027-03-31, exercise = '1M'", &[13, 44, 72, 103]),
        ("expiry = '1Y', exercise = '3M', first_exercise = '6M'", &[182, 274, 365]),
        ("expiry = '6M', exercise = '3M', first_exercise = 2026-06-18", &[0, 90, 182]),
        ("exercise = [2027-01-18, 2026-06-18, '1W', 1, 2027-01-18]", &[7, 31, 365]),
        ("expiry = 2026-12-28, exercise = 'american'", &[0, 3, 4, 5, 6, 7, 10]),
    ];
    for (terms, days) in cases {
        assert_eq!(times(DATED, terms), years(days), "{terms}");
    }
    let from_saturday =
        times("valuation_date = 2026-12-19", "expiry = '8D', exercise = 'american'");
    assert_eq!(from_saturday, years(&[0, 2, 3, 4, 5, 6, 8]));
}

#[test]
fn without_a_valuation_date_tenors_are_fractions_of_a_year() {
    assert_eq!(times("", "expiry = '1Y', exercise = '3M'"), [0.25, 0.5, 0.75, 1.0]);
    assert_eq!(times("", "exercise = ['1D', '2W', '1Y6M']"), [1.0 / 365.0, 14.0 / 365.0, 1.5]);
    assert_eq!(times("", "expiry = 1.125, exercise = '6M'"), [0.125, 0.625, 1.125]);
    let american = times("", "expiry = 0.25, exercise = 'american'");
    assert_eq!(american.len(), 64);
    assert!((0..).zip(american).all(|(step, time)| (time - f64::from(step) / 252.0).abs() < 1e-15));
}

#[test]
fn an_expired_trade_is_worth_zero_with_a_warning() {
    let book = toml(&book(DATED, "expiry = 2026-12-17")).unwrap();
    assert_lines(book.warnings(), &[&["line 5", "`x` expired at 2026-12-17"]]);
    assert_eq!(Run::new(&book).price(&PriceOptions::default()).unwrap().trades[0].price, 0.0);
}

#[test]
fn terms_that_contradict_or_overflow_are_refused() {
    for (top, terms, message) in [
        ("", "expiry = 2027-03-19", "no valuation date"),
        ("", "exercise = '3M'", "steps of 3M count back"),
        ("", "expiry = 1, exercise = [0.5, 2]", "the list ends at 2, but the expiry is 1"),
        ("", "expiry = 1, exercise = '0D'", "longer than zero"),
        ("", "expiry = 1, exercise = 'americn'", "did you mean `american`?"),
        ("", "expiry = 1, exercise = '3M', first_exercise = 2", "after the expiry"),
        ("", "expiry = 365", "write days as `30D`"),
        ("", "expiry = nan", "expected a time"),
        ("", "exercise = []", "the list is empty"),
        (DATED, "expiry = '999999D'", "not within 100 years"),
        (DATED, "expiry = '03/04/2027'", "3 April 2027 or 4 March 2027"),
    ] {
        assert_refused(toml(&book(top, terms)), &[&["line 5, trades.", message]]);
    }
}

#[test]
fn horizons_start_today_and_steps_end_at_the_last_expiry() {
    let horizons = |book: &Book| Run::new(book).exposure().unwrap().record.horizons;
    let mut book = toml(&book(DATED, "expiry = 2027-03-31")).unwrap();
    book.set_horizons("1M").unwrap();
    assert_eq!(horizons(&book), years(&[0, 31, 62, 90, 103]));
    book.set_horizons("2027-02-01, 1W, 0.2").unwrap();
    assert_eq!(horizons(&book), years(&[0, 7, 45, 73]));
    assert_refused(book.set_horizons("2026-01-01"), &[&["horizons", "in the past"]]);
    assert_refused(book.set_horizons("1 ".repeat(100_001)), &[&["limit of 100000"]]);
    assert_eq!(horizons(&book), years(&[0, 7, 45, 73]));
}
