//! Reading. Two books are the same book if they write the same TOML.

mod books;
mod brokers;
mod captions;
mod columns;
mod cubes;
mod damaged;
mod defaults;
mod doubts;
mod fixings;
mod neighbours;
mod ore;
mod quotes_file;
mod scenarios;
mod schedules;
mod trades_file;
mod workbooks;

use std::fmt::Debug;
use std::fs;

use bermudan_book::{Book, ErrorKind, Result};
use proptest::test_runner::{Config, RngSeed};

const SAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/examples/book.toml");

const MARKET: &str = "
valuation_date = 2026-12-18
market.rate = 0.04
underlyings.ACME = { spot = 1200, vol = 0.2 }
underlyings.BOLT = { spot = 50, vol = 0.3 }
";

/// The same cases on every run. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` search further.
fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn toml(text: &str) -> Result<Book> {
    Book::from_toml(text, ".")
}

/// The book of [`MARKET`], more `keys`, and a trades file that holds `contents`.
fn with_trades(contents: impl AsRef<[u8]>, keys: &str) -> Result<Book> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("trades"), contents).unwrap();
    Book::from_toml(&format!("{MARKET}trades_file = 'trades'\n{keys}"), folder.path())
}

/// The `book`, beside files of these names and contents.
fn with_files(book: &str, files: &[(&str, &str)]) -> Result<Book> {
    let folder = tempfile::tempdir().unwrap();
    for (name, contents) in files {
        fs::write(folder.path().join(name), contents).unwrap();
    }
    Book::from_toml(book, folder.path())
}

/// Asserts that there is one line for each of `expected`, which has its parts in order.
#[track_caller]
fn assert_lines(lines: &[String], expected: &[&[&str]]) {
    let has = |line: &str, parts: &[&str]| {
        parts.iter().try_fold(line, |rest, part| Some(rest.split_once(part)?.1)).is_some()
    };
    assert!(
        lines.len() == expected.len()
            && lines.iter().zip(expected).all(|(line, parts)| has(line, parts)),
        "expected {expected:?}, found {lines:#?}"
    );
}

#[track_caller]
fn assert_refused(result: Result<impl Debug>, expected: &[&[&str]]) {
    let Err(error) = result else { panic!("accepted, but expected {expected:?}") };
    assert_eq!(error.kind(), ErrorKind::Input);
    let lines: Vec<_> = error.problems().iter().map(ToString::to_string).collect();
    assert_lines(&lines, expected);
}
