//! A bank's book, beside the last release: running swaps and Bermudans in three currencies,
//! with calibrated models, past fixings and many netting sets.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use super::command::{BesideRelease, Usage, exposure};
use super::tools::Tools;
use super::{duration, ratio, table};
use crate::Result;

const TRADES_IN_A_NETTING_SET: usize = 20;

/// Each index with a typical fixed rate. Trades take them in turn, so that half are in euros.
const INDICES: [(&str, f64); 4] =
    [("EURIBOR6M", 0.027), ("SOFR", 0.04), ("EURIBOR6M", 0.027), ("SONIA", 0.042)];

const MARKET: &str = r#"
valuation_date = 2026-12-18
trades_file = "trades.csv"
fixings_file = "fixings.csv"

[market]
currency = "EUR"
rate = [["1Y", 0.021], ["5Y", 0.024], ["10Y", 0.026], ["20Y", 0.028]]
hull_white = { mean_reversion = 0.03, calibration_end = "20Y" }
swaption_vols = [["1Y", "2Y", 0.0074], ["1Y", "20Y", 0.007], ["10Y", "2Y", 0.0071], ["10Y", "20Y", 0.0066]]
correlations = [["EUR", "USD", 0.5], ["EUR", "GBP", 0.6], ["USD", "GBP", 0.5], ["USDEUR", "GBPEUR", 0.4]]

[currencies.USD]
rate = [["1Y", 0.037], ["10Y", 0.041]]
fx = 0.92
fx_vol = [["1Y", 0.08], ["20Y", 0.15]]
hull_white = { mean_reversion = 0.03, calibration_end = "20Y" }
swaption_vols = 0.009

[currencies.GBP]
rate = [["1Y", 0.039], ["10Y", 0.043]]
fx = 1.16
fx_vol = [["1Y", 0.07], ["20Y", 0.14]]
hull_white = { mean_reversion = 0.03, vol = 0.01 }

[indices]
EURIBOR6M = { rate = [["1Y", 0.023], ["5Y", 0.026], ["20Y", 0.03]] }
SOFR = {}
SONIA = {}

[netting_sets]
"#;

pub(super) fn survey(tools: &Tools) -> Result<String> {
    let mut beside = BesideRelease::new(tools)?;

    let book = write_book(tools, 4_000)?;
    let mut price = vec![tools.bermudan.as_path(), Path::new("price"), &book];
    price.extend(["--csv", "--threads", "1"].map(Path::new));
    beside.time("a bank's 4,000 trades: prices", &price, 3)?;

    let runs: [(&str, usize, &[&str]); 3] = [
        ("200 trades: 2,000 paths, default horizons", 200, &[]),
        ("200 trades: 2,000 paths, quarterly, allocated", 200, &["--horizons", "3M", "--allocate"]),
        (
            "40 trades: 2,000 paths, yearly, sensitivities",
            40,
            &["--horizons", "1Y", "--sensitivities"],
        ),
    ];
    for (work, trades, flags) in runs {
        let book = write_book(tools, trades)?;
        let flags = [flags, &["--paths", "2000", "--threads", "1"]].concat();
        beside.time(work, &exposure(tools, &book, &flags), 3)?;
    }
    Ok(beside.table())
}

/// Whole runs at the defaults. Each is timed once, as the longest takes over a minute.
pub(super) fn scale(tools: &Tools) -> Result<String> {
    let run = |program: &Path, trades: usize, flags: &str| {
        let book = write_book(tools, trades)?;
        let mut command = exposure(tools, &book, &Vec::from_iter(flags.split(' ')));
        command[0] = program;
        Usage::once(tools, &command)
    };
    let released = run(&tools.baseline()?, 2_000, "--threads 1")?;
    let plain = run(&tools.bermudan, 2_000, "--threads 1")?;
    let folded = run(&tools.bermudan, 2_000, "--threads 1 --no-trade-exposure")?;
    let large = run(&tools.bermudan, 20_000, "--threads 1 --no-trade-exposure")?;
    let two = run(&tools.bermudan, 20_000, "--threads 2 --no-trade-exposure")?;

    let row = |work: &str, seconds: f64, usage: &Usage, against: String| {
        [work.to_owned(), duration(seconds), usage.memory(), against]
    };
    let gain = |usage: &Usage| format!("{} as fast as the release", ratio(released.cpu, usage.cpu));
    let growth = format!("{} as long as 2,000", ratio(large.cpu, folded.cpu));
    let threads = format!("{} as fast as one thread", ratio(large.wall, two.wall));
    let rows = [
        row("2,000 trades, by the last release", released.cpu, &released, String::new()),
        row("2,000 trades", plain.cpu, &plain, gain(&plain)),
        row("the same with `--no-trade-exposure`", folded.cpu, &folded, gain(&folded)),
        row("20,000 trades so", large.cpu, &large, growth),
        row("the same on two threads, wall time", two.wall, &two, threads),
    ];
    Ok(table(["A bank's book", "Time", "Peak memory", "Ratio"], &rows))
}

/// Writes the book, its trades and its fixings. Every third netting set has collateral.
fn write_book(tools: &Tools, trades: usize) -> Result<PathBuf> {
    let mut book = MARKET.to_owned();
    for set in 0..trades.div_ceil(TRADES_IN_A_NETTING_SET) {
        writeln!(book, "C{set}.hazard_rate = {}", 0.01 * (1 + set % 4) as f64)?;
        if set % 3 == 1 {
            let terms = "own_threshold = 0, minimum_transfer = 1e5, margin_period = '2W'";
            writeln!(book, "C{set}.collateral = {{ {terms} }}")?;
        }
    }
    let header = "id,netting_set,type,index,notional,fixed_rate,start,end,exercise\n";
    let rows: String = (0..trades).map(trade).collect();

    let folder = tools.folder.join("bank");
    fs::create_dir_all(&folder)?;
    fs::write(folder.join("trades.csv"), header.to_owned() + &rows)?;
    fs::write(folder.join("fixings.csv"), fixings()?)?;
    fs::write(folder.join("book.toml"), book)?;
    Ok(folder.join("book.toml"))
}

/// A row of the trades file. The terms cycle with different periods, so few trades share dates.
fn trade(number: usize) -> String {
    let set = number / TRADES_IN_A_NETTING_SET;
    let (index, level) = INDICES[number % INDICES.len()];
    let side = ["payer", "receiver"][number / 5 % 2];
    // One trade in nine is a Bermudan on a later swap. The others are running.
    let (kind, exercise, year) = match number % 9 {
        0 => ("swaption", "bermudan", 2028),
        _ => ("swap", "", 2025),
    };
    let day = format!("{:02}-{:02}", 1 + number % 11, 1 + 7 * number % 27);
    let end_year = year + 3 + number % 13;
    let notional = 1_000_000 * (1 + number % 19);
    let rate = level + 0.001 * ((number % 17) as f64 - 8.0);
    format!(
        "T{number},C{set},{side}-{kind},{index},{notional},{rate:.4},{year}-{day},{end_year}-{day},{exercise}\n"
    )
}

/// A fixing of each index on every day of 2026, which holds the start of each running period.
fn fixings() -> Result<String> {
    const DAYS_IN_MONTH: [u32; 12] = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    let mut table = "date,EURIBOR6M,SOFR,SONIA\n".to_owned();
    for (month, days) in (1..).zip(DAYS_IN_MONTH) {
        for day in 1..=days {
            writeln!(table, "2026-{month:02}-{day:02},0.022,0.037,0.039")?;
        }
    }
    Ok(table)
}
