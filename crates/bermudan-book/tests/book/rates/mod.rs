//! Swaps, swaptions and currencies in a book.

mod caps;
mod currencies;
mod curves;
mod fras;
mod fx_quotes;
mod hard_inputs;
mod hedges;
mod legs;
mod networks;
mod par_risk;
mod resets;
mod swaps;
mod swaptions;
mod tables;

use bermudan_book::{Book, PriceOptions, Prices, Run};

fn parse(text: &str) -> Book {
    Book::from_toml(text, ".").unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn priced(book: &Book) -> Prices {
    Run::new(book).price(&PriceOptions::default()).unwrap()
}

/// The value of each trade. A copy of the book must give the same bits.
fn values(text: &str) -> Vec<f64> {
    let book = parse(text);
    let prices = priced(&book);
    assert_eq!(priced(&parse(&book.to_toml())).trades, prices.trades);
    prices.trades.iter().map(|trade| trade.value).collect()
}

/// Why a book is refused, when it is read or when it is priced.
#[track_caller]
fn refusal(text: &str) -> String {
    let prices =
        Book::from_toml(text, ".").and_then(|book| Run::new(&book).price(&PriceOptions::default()));
    prices.unwrap_err().to_string()
}

#[track_caller]
fn assert_near(actual: f64, expected: f64, tolerance: f64) {
    let gap = (actual - expected).abs();
    assert!(gap <= tolerance, "{actual} is {gap:e} from {expected}, not within {tolerance:e}");
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "no `{part}` in:\n{text}");
}
