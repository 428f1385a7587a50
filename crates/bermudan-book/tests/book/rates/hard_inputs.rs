//! Any mix of keys gives a finite price or an error, and never a panic.

use bermudan_book::{Book, PriceOptions, Run};
use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use proptest::test_runner::RngSeed;

const TIMES: &[&str] = &[
    "0",
    "-0.3",
    "1e-10",
    "2",
    "99.9",
    "1e300",
    "'3M'",
    "'2BD'",
    "'999999BD'",
    "2026-12-18",
    "2026-12-19",
    "2030-02-28",
    "9999-12-31",
    "[]",
];
const NUMBERS: &[&str] = &[
    "0",
    "-1",
    "0.03",
    "1e15",
    "1e-300",
    "nan",
    "'5bp'",
    "[]",
    "[[]]",
    "[1, 2]",
    "[[1, 0.1], [1, 0.2]]",
    "[[2027-01-01, 1]]",
];
const STEPS: &[&str] = &["'0D'", "'1W'", "'20BD'", "'3M'", "'1Y'", "'80000Y'", "4"];
const DAYS: &[&str] = &["0", "2", "500", "-1", "'BD'"];
const KEYS: [(&str, &[&str]); 19] = [
    ("start", TIMES),
    ("end", TIMES),
    ("first_date", TIMES),
    ("last_date", TIMES),
    ("expiry", TIMES),
    ("first_exercise", TIMES),
    ("notional", NUMBERS),
    ("strike", NUMBERS),
    ("spread", NUMBERS),
    ("gearing", NUMBERS),
    ("premiums", NUMBERS),
    ("fixed_frequency", STEPS),
    ("float_frequency", STEPS),
    ("payment_lag", DAYS),
    ("notice_days", DAYS),
    ("lookback", DAYS),
    ("exercise", &["'bermudan'", "'2Y'", "[0]", "[[2, 1]]", "[2040-01-01]", "[]"]),
    ("index", &["'ESTR'", "'EURIBOR1M'", "'é'", "3"]),
    ("calendar", &["'none'", "'JP+'", "'JP+UK'"]),
];

fn changed_keys() -> impl Strategy<Value = Vec<(&'static str, &'static str)>> {
    let choose = |keys: Vec<(&'static str, &'static [&'static str])>| {
        keys.into_iter().map(|(key, values)| (Just(key), select(values))).collect::<Vec<_>>()
    };
    subsequence(KEYS.to_vec(), 1..4).prop_flat_map(choose)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn odd_terms_never_panic(changes in changed_keys(), is_option: bool, is_dated: bool) {
        let times = if is_dated { [("start", "2027-03-31"), ("end", "2030-03-31")] } else { [("start", "1"), ("end", "4")] };
        let usual = [("notional", "100"), ("strike", "0.03")].into_iter().chain(times);
        let terms: std::collections::BTreeMap<_, _> = usual.chain(changes).collect();
        let terms: String = terms.iter().map(|(key, value)| format!("{key} = {value}\n")).collect();
        let kind = if is_option { "payer-swaption" } else { "receiver-swap" };
        let text = format!(
            "valuation_date = 2026-12-18\nmarket = {{ rate = 0.03, swaption_vols = 0.008 }}
            simulation.tolerance = 1e-3\n[[trades]]\ntype = '{kind}'\n{terms}"
        );
        let Ok(book) = Book::from_toml(&text, ".") else { return Ok(()) };
        let run = Run::new(&book);
        if let Ok(prices) = run.price(&PriceOptions::default().greeks(!is_option).boundaries(true)) {
            prop_assert!(prices.trades[0].value.is_finite(), "{text}");
        }
        prop_assert!(run.cashflows().unwrap().flows.iter().all(|flow| flow.present_value.is_finite()), "{text}");
    }
}
