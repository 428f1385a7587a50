//! Whole runs of `bermudan exposure` on rates books, alone and beside ORE's regression engine.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::command::{BesideRelease, exposure, last_summary, time_exposure};
use super::tools::Tools;
use super::{duration, ratio, table};
use crate::Result;

/// Each case's name in `xtask/peers/rates_cases.py`, and what it holds.
pub(super) const CASES: [[&str; 2]; 2] = [
    ["one-currency", "10 swaps and 10 Bermudans, 80 horizons"],
    ["three-currencies", "8 trades in three currencies, 40 horizons"],
];

/// A run whose sampling error is far below that of any run that is compared with it.
pub(super) const REFERENCE: [&str; 6] =
    ["--paths", "1048576", "--sampling", "sobol", "--seed", "1000"];

/// The figures of one netting set.
#[derive(Deserialize)]
struct Figures {
    cva: f64,
    discounted_ee: Vec<f64>,
}

#[derive(Deserialize)]
struct Ore {
    version: String,
    seconds: f64,
    #[serde(flatten)]
    figures: Figures,
}

impl Figures {
    fn of_last_run(tools: &Tools) -> Result<Self> {
        #[derive(Deserialize)]
        struct Point {
            discounted_ee: f64,
        }
        let mut points = csv::Reader::from_path(tools.results.join("exposure.csv"))?;
        let discounted_ee = points.deserialize::<Point>().map(|point| Ok(point?.discounted_ee));
        Ok(Self {
            cva: last_summary(tools)?.cva,
            discounted_ee: discounted_ee.collect::<Result<_>>()?,
        })
    }

    /// The error of CVA, and the worst error of discounted EE as a share of its peak.
    fn errors(&self, reference: &Self) -> Result<String> {
        if self.discounted_ee.len() != reference.discounted_ee.len() {
            return Err("the two programs have different horizons".into());
        }
        let pairs = self.discounted_ee.iter().zip(&reference.discounted_ee);
        let worst = pairs.map(|(ee, reference)| (ee - reference).abs()).fold(0.0, f64::max);
        let peak = reference.discounted_ee.iter().copied().fold(0.0, f64::max);
        let (cva, ee) = (100.0 * (self.cva / reference.cva - 1.0), 100.0 * worst / peak);
        Ok(format!("CVA {:.0} ({cva:+.2}%), EE {ee:.2}%", self.cva))
    }
}

/// ORE's answer on a case, and the book that is the same work for us.
pub(super) fn run_ore<T: DeserializeOwned>(
    tools: &Tools,
    case: &str,
    flags: &[&str],
) -> Result<(T, PathBuf)> {
    let folder = tools.folder.join(case);
    let mut arguments = vec![&folder, Path::new(case)];
    arguments.extend(flags.iter().map(Path::new));
    Ok((tools.ask("ore_rates.py", &arguments)?, folder.join("book.toml")))
}

/// Both programs on 10,000 paths. Errors are against our own run on a million others.
pub(super) fn compare(tools: &Tools) -> Result<String> {
    let mut rows = Vec::new();
    for [name, work] in CASES {
        eprintln!("timing ORE on {work}");
        let (ore, book): (Ore, _) = run_ore(tools, name, &[])?;
        let usage = time_exposure(tools, &book, &["--threads", "1"], 3)?;
        let ours = Figures::of_last_run(tools)?;
        time_exposure(tools, &book, &REFERENCE, 1)?;
        let reference = Figures::of_last_run(tools)?;
        rows.push([
            work.to_owned(),
            format!("{}, {}", duration(usage.cpu), ours.errors(&reference)?),
            format!(
                "{}: {}, {}",
                ore.version,
                duration(ore.seconds),
                ore.figures.errors(&reference)?
            ),
            ratio(ore.seconds, usage.cpu),
            format!("{:.0}", reference.cva),
        ]);
    }
    Ok(table(["Work", "bermudan", "ORE's regression", "Ratio", "Reference CVA"], &rows))
}

/// 500 swaps and 500 Bermudans of 10 to 29 years. They start on every day of a year in turn, so
/// there is a fixing on every business day.
pub(super) fn survey(tools: &Tools) -> Result<String> {
    const TRADES: usize = 1_000;
    let horizons = Vec::from_iter((1..=120).map(|quarter| f64::from(quarter) / 4.0));
    let mut book = format!(
        "valuation_date = 2025-01-06\n\
         market = {{ currency = 'EUR', rate = 0.025, hull_white = {{ mean_reversion = 0.03, vol = 0.01 }} }}\n\
         indices.EURIBOR6M.rate = 0.03\n\
         netting_sets.default.hazard_rate = 0.02\n\
         simulation = {{ paths = 100_000, horizons = {horizons:?} }}\n"
    );
    for index in 0..TRADES {
        let side = ["payer", "receiver"][index / 2 % 2];
        let day = format!("{:02}-{:02}", 1 + index / 28 % 12, 1 + index % 28);
        let (end, strike) = (2036 + index / 4 % 20, 0.025 + 0.01 * index as f64 / TRADES as f64);
        writeln!(book, "[[trades]]\nid = 'T{index}'\nnotional = 1e7\nstrike = {strike}")?;
        writeln!(book, "start = 2026-{day}\nend = {end}-{day}")?;
        match index % 2 {
            0 => writeln!(book, "type = '{side}-swap'")?,
            _ => writeln!(book, "type = '{side}-swaption'\nexercise = 'bermudan'")?,
        }
    }
    let file = tools.folder.join("rates.toml");
    fs::write(&file, book)?;
    let work = "500 swaps and 500 Bermudans, 100,000 paths, 120 horizons";
    let mut beside = BesideRelease::new(tools)?;
    let usage = beside.time(work, &exposure(tools, &file, &["--threads", "2"]), 1)?;
    let row = [work.to_owned(), duration(usage.cpu), duration(usage.wall), usage.memory()];
    let ours =
        table(["Rates book, on two threads", "CPU time", "Wall time", "Peak memory"], &[row]);
    Ok(ours + "\n" + &beside.table())
}
