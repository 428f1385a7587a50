//! An odd value under any key of a book gives a short error that names its place, or figures that
//! hang together. The books of `tests/data/books` use every key of rates, currencies, listed options
//! and CVA.

use bermudan_book::{Book, Error, ErrorKind, Exposures, PriceOptions, Run};
use rayon::prelude::*;
use toml::Value;

use super::shows;

const NUMBERS: &str = "[nan, inf, -inf, 0, -1, 1e-300, 2, 1e15, 1e300]";
const WORDS: &str = "['', '0D', '999999Y', 2026-12-18, 9999-12-31, 0, nan]";
const COLLECTIONS: &str = "[[], {}]";
/// A problem that lists every key of a swap is about this long.
const LONGEST_MESSAGE: usize = 600;

/// A copy of a value in which one part, at any depth, is odd.
struct Mutant {
    /// Such as `.trades.0.strike`.
    place: String,
    odd: Value,
    whole: Value,
}

fn mutants(value: &Value) -> Vec<Mutant> {
    let parts: Vec<(String, &Value)> = match value {
        Value::Table(table) => table.iter().map(|(key, part)| (key.clone(), part)).collect(),
        Value::Array(list) => (0..).map(|index| format!("{index}")).zip(list).collect(),
        _ => Vec::new(),
    };
    let mut all = Vec::new();
    for (key, part) in parts {
        let odd_ones = match part {
            Value::Integer(_) | Value::Float(_) => NUMBERS,
            Value::Table(_) | Value::Array(_) => COLLECTIONS,
            _ => WORDS,
        };
        let Ok(Value::Array(odd_ones)) = odd_ones.parse() else { panic!("{odd_ones}") };
        let replaced = |odd: Value| Mutant { place: String::new(), whole: odd.clone(), odd };
        for mutant in odd_ones.into_iter().map(replaced).chain(mutants(part)) {
            let mut whole = value.clone();
            match key.parse::<usize>() {
                Ok(index) => whole[index] = mutant.whole,
                Err(_) => whole[&key] = mutant.whole,
            }
            all.push(Mutant { place: format!(".{key}{}", mutant.place), odd: mutant.odd, whole });
        }
    }
    all
}

/// What is wrong with the product's answer, if anything.
type Verdict = Result<(), String>;

fn require(holds: bool, fault: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err(fault()) }
}

fn check_refusal(error: &Error) -> Verdict {
    require(error.kind() == ErrorKind::Input, || format!("blames the computation: {error}"))?;
    error.problems().iter().try_for_each(|problem| {
        let text = problem.to_string();
        let has_place = problem.place().is_some() || text.contains("no trades");
        require(has_place, || format!("names no place: {text}"))?;
        let is_readable = text.len() <= LONGEST_MESSAGE && !text.contains(&"0".repeat(20));
        require(is_readable && !text.contains("``"), || format!("is hard to read: {text}"))
    })
}

fn check_finite(figures: impl std::fmt::Debug) -> Verdict {
    let text = format!("{figures:?}");
    require(!shows(&text, "NaN") && !shows(&text, "inf"), || format!("gives {text:.600}"))
}

fn check_exposures(exposures: &Exposures) -> Verdict {
    let Exposures { netting_sets, trades, allocation, what_if, sensitivities, .. } = exposures;
    check_finite((netting_sets, trades, allocation, what_if, sensitivities))?;
    let [set] = &netting_sets[..] else { return Err("has several netting sets".into()) };
    let amounts = set.profile.iter().flat_map(|point| [point.ee, point.ene, point.pfe]);
    let is_positive = amounts.chain(set.summary.cva).chain(set.summary.dva).all(|it| it >= 0.0);
    require(is_positive, || format!("has a negative amount: {set:?}"))?;
    if let (Some(shares), Some(cva)) = (allocation, set.summary.cva) {
        let sum: f64 = shares.iter().filter_map(|share| share.cva).sum();
        require((sum - cva).abs() <= 1e-9 * cva, || format!("allocates {sum} of {cva}"))?;
    }
    Ok(())
}

/// Whether the book was valued.
fn check_book(text: &str) -> Result<bool, String> {
    let mut book = match Book::from_toml(text, ".") {
        Ok(book) => book,
        Err(error) => return check_refusal(&error).map(|()| false),
    };
    require(!shows(text, "nan"), || "takes NaN".into())?;
    book.set_tolerance(1e-3).unwrap();
    book.set_paths(16).unwrap();
    if !text.contains("horizons") {
        book.set_horizons("0.01,0.7,1.5").unwrap();
    }
    let copy = Book::from_toml(&book.to_toml(), ".");
    let copy = copy.map_err(|error| format!("cannot read its own copy: {error}"))?;
    let [prices, again] = [&book, &copy].map(|book| Run::new(book).price(&PriceOptions::default()));
    match (prices, again) {
        (Ok(prices), Ok(again)) => {
            check_finite(&prices.trades)?;
            require(prices.trades == again.trades, || "its copy has other prices".into())?;
        }
        (Err(error), _) | (_, Err(error)) => check_refusal(&error)?,
    }
    match Run::new(&book).exposure() {
        Ok(exposures) => check_exposures(&exposures).map(|()| true),
        Err(error) => check_refusal(&error).map(|()| false),
    }
}

fn sweep(text: &str) {
    assert_eq!(check_book(text), Ok(true));
    let check = |Mutant { place, odd, whole }: Mutant| {
        let text = toml::to_string(&whole).unwrap();
        let outcome = std::panic::catch_unwind(|| check_book(&text));
        let fault = outcome.unwrap_or_else(|_| Err("panics".into())).err()?;
        Some(format!("{place} = {odd:.20}: {fault}"))
    };
    let book = Value::Table(text.parse().unwrap());
    let faults: Vec<String> = mutants(&book).into_par_iter().filter_map(check).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

macro_rules! books {
    ($($name:ident),+) => {$(
        #[test]
        fn $name() {
            sweep(include_str!(concat!("../../data/books/", stringify!($name), ".toml")));
        }
    )+};
}

books!(calibration, currencies, cva, legs, listed, sensitivities, swap, swaption);
