//! The results of release 0.1.0, which later releases must repeat.
//!
//! Each file under `released/results` is what that release wrote. A figure there may change only
//! where the release was wrong, and `docs/upgrading.md` must then say so.

use std::fs;
use std::path::{Path, PathBuf};

use crate::Desk;

/// Processors without fused multiply-add round differently. Another random stream, or another
/// step of any method, moves a figure by far more than this share of its column's largest.
const ROUNDING: f64 = 1e-9;

const METHODS: [&str; 5] = ["hedge", "cos", "lsm", "rlnn-opt", "rlnn"];
const EXPOSURE_TABLES: [&str; 3] = ["summary.csv", "exposure.csv", "trade_exposure.csv"];

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/released").join(name)
}

fn desk() -> Desk {
    let desk = Desk::new();
    for name in ["book.toml", "supplied.toml", "scenarios.csv"] {
        fs::copy(fixture(name), desk.path(name)).unwrap();
    }
    desk
}

fn cells(text: &str) -> Vec<csv::StringRecord> {
    let reader = csv::ReaderBuilder::new().has_headers(false).from_reader(text.as_bytes());
    reader.into_records().map(Result::unwrap).collect()
}

/// Every cell of the released table must be in its place. New columns may follow.
#[track_caller]
fn assert_repeats(name: &str, table: &str) {
    let released = cells(&fs::read_to_string(fixture("results").join(name)).unwrap());
    let today = cells(table);
    assert_eq!(today.len(), released.len(), "rows of {name}");
    for (column, heading) in released[0].iter().enumerate() {
        let numbers = released.iter().filter_map(|row| row[column].parse::<f64>().ok());
        let allowed = ROUNDING * numbers.map(f64::abs).fold(1.0, f64::max);
        for (line, (was, is)) in released.iter().zip(&today).enumerate() {
            let (was, is) = (&was[column], &is[column]);
            let same = match (was.parse::<f64>(), is.parse::<f64>()) {
                (Ok(was), Ok(is)) => (is - was).abs() <= allowed,
                _ => is == was,
            };
            assert!(same, "{name}, line {}: `{heading}` was `{was}` and is `{is}`", line + 1);
        }
    }
}

#[track_caller]
fn assert_exposure_repeats(case: &str, arguments: &str, tables: &[&str]) {
    let desk = desk();
    desk.run(&format!("exposure {arguments} --out results"));
    for table in tables {
        assert_repeats(&format!("{case}-{table}"), &desk.read(&format!("results/{table}")));
    }
}

#[test]
fn prices_under_every_method() {
    let desk = desk();
    for method in METHODS {
        let table = desk.run(&format!("price book.toml --method {method} --csv"));
        assert_repeats(&format!("{method}-price.csv"), &table);
    }
}

#[test]
fn greeks_bounds_and_hedges() {
    let desk = desk();
    assert_repeats("greeks.csv", &desk.run("price book.toml --greeks --bounds --csv"));
    assert_repeats("legs.csv", &desk.run("hedge book.toml --trade bermudan --legs 4 --csv"));
}

#[test]
fn exposure_under_every_method() {
    for method in METHODS {
        assert_exposure_repeats(method, &format!("book.toml --method {method}"), &EXPOSURE_TABLES);
    }
}

#[test]
fn exposure_under_the_real_world_measure() {
    assert_exposure_repeats("real-world", "book.toml --measure real-world", &EXPOSURE_TABLES);
}

#[test]
fn exposure_on_supplied_scenarios() {
    let arguments = "supplied.toml --scenarios scenarios.csv";
    assert_exposure_repeats("supplied", arguments, &EXPOSURE_TABLES);
}

#[test]
fn the_cube() {
    assert_exposure_repeats("two-paths", "book.toml --paths 2 --cube", &["cube.csv"]);
}
