//! The `bermudan` command, run as a user runs it.
#![allow(clippy::unwrap_used, clippy::panic)]

mod errors;
mod exposure;
#[cfg(target_os = "linux")]
mod faults;
mod price;
mod rates;
mod released;

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;

const PUT: &str =
    "--type put --spot 100 --strike 100 --rate 0.06 --vol 0.2 --exercise 0.25,0.5,0.75,1";
/// By Gauss-Legendre quadrature of the transition density.
const PUT_PRICE: f64 = 5.642377264;

const BOOK: &str = r#"
valuation_date = 2026-12-18
market = { rate = [["3M", 0.02], ["1Y", 0.04]], correlations = [["A", "B", 0.5]] }
underlyings.A = { spot = 100, vol = 0.2, dividends = [[2027-05-12, 2]] }
underlyings.B = { spot = 50, vol = 0.3, jumps = { intensity = 0.4, mean = -0.2, vol = 0.25 } }
netting_sets.BANK = { hazard_rate = 0.02, collateral = { threshold = 5, margin_period = "2W" } }
trades = [
    { id = "one", netting_set = "BANK", underlying = "A", type = "put", strike = 100, expiry = "1Y", exercise = "6M" },
    { id = "two", netting_set = "BANK", underlying = "B", type = "call", strike = 50, expiry = "6M", quantity = -2 },
    { id = "three", netting_set = "FUND", underlying = "B", type = "forward", strike = 50, expiry = "1Y" },
]
simulation = { paths = 1000, horizons = "3M" }
"#;

/// A working directory that holds [`BOOK`] as `book.toml`.
struct Desk(tempfile::TempDir);

impl Desk {
    fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        desk.write("book.toml", BOOK);
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The text of each entry of a folder by its name. A folder within it has none.
    fn files(&self, folder: &str) -> BTreeMap<String, String> {
        let entries = fs::read_dir(self.path(folder)).unwrap().map(Result::unwrap);
        let file = |entry: fs::DirEntry| {
            (
                entry.file_name().display().to_string(),
                fs::read_to_string(entry.path()).unwrap_or_default(),
            )
        };
        entries.map(file).collect()
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_bermudan"));
        command.current_dir(self.0.path()).args(line.split_whitespace());
        command
    }

    /// The standard output and error of a command that must exit with `code`.
    #[track_caller]
    fn exits(&self, code: i32, line: &str) -> (String, String) {
        streams(code, line, self.command(line).output().unwrap())
    }

    #[track_caller]
    fn run(&self, line: &str) -> String {
        self.exits(0, line).0
    }

    #[track_caller]
    fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{line} --json"))).unwrap()
    }
}

#[track_caller]
fn streams(code: i32, line: &str, output: Output) -> (String, String) {
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(code), "bermudan {line}\n{err}");
    (out, err)
}

/// The cells of a CSV text's column.
fn column(text: &str, name: &str) -> Vec<String> {
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    let at = reader.headers().unwrap().iter().position(|header| header == name).unwrap();
    reader.records().map(|row| row.unwrap()[at].to_owned()).collect()
}

fn numbers(text: &str, name: &str) -> Vec<f64> {
    column(text, name).iter().map(|cell| cell.parse().unwrap()).collect()
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no `{part}` in:\n{text}");
    }
}
