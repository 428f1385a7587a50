//! ORE's files, and curves and fixings from any spreadsheet.

mod caps;
mod legs;
mod market_files;
pub(super) mod netting;
mod portfolio;
mod terms;

use bermudan_book::{Book, PriceOptions, Result, Run};

pub(super) const PORTFOLIO: &str = include_str!("portfolio.xml");
pub(super) const CURVES: &str = include_str!("curves.csv");
pub(super) const FIXINGS: &str = "2024-10-11 EUR-EURIBOR-6M 0.027535\n";
const BOOK: &str = "
valuation_date = 2025-01-06
trades_file = 'portfolio.xml'
curves_file = 'curves.csv'
fixings_file = 'fixings.txt'
market = { currency = 'EUR', hull_white = { mean_reversion = 0.03, vol = 0.01 } }
currencies.USD = { fx = 0.92, fx_vol = 0.1 }
underlyings.ACME = { spot = 100, vol = 0.2 }
";

/// [`BOOK`] with more `keys`, and with `files` in place of its own or beside them.
pub(super) fn read(keys: &str, files: &[(&str, &[u8])]) -> Result<Book> {
    let folder = tempfile::tempdir().unwrap();
    let own = [("portfolio.xml", PORTFOLIO), ("curves.csv", CURVES), ("fixings.txt", FIXINGS)];
    for (name, bytes) in own.map(|(name, text)| (name, text.as_bytes())).iter().chain(files) {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    Book::from_toml(&format!("{BOOK}{keys}"), folder.path())
}

fn values(book: &Book) -> Vec<f64> {
    let prices = Run::new(book).price(&PriceOptions::default()).unwrap();
    prices.trades.iter().map(|trade| trade.value).collect()
}

/// `text` with the first `old` replaced.
#[track_caller]
fn edited(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "{old}");
    text.replacen(old, new, 1)
}
