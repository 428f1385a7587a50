//! Whole runs of `bermudan exposure`, from reading the book to writing the report.

use std::fmt::Write;
use std::fs;
use std::path::PathBuf;

use serde::Deserialize;

use super::command::{BesideRelease, Usage, exposure, last_summary, time_exposure};
use super::tools::Tools;
use super::{duration, ratio, table};
use crate::Result;

/// Puts of one year, with strikes from 90 to 110, in one netting set.
#[derive(Clone, Copy)]
struct Case {
    trades: usize,
    paths: usize,
    horizons: usize,
    underlyings: usize,
    is_american: bool,
    /// A quarterly put's dates then come up to 0.2 years sooner, so that no two share one. Americans
    /// expire on successive days, a year from today on average.
    has_own_dates: bool,
    jumps: bool,
    collateral: bool,
    threads: usize,
}

const BASE: Case = Case {
    trades: 200,
    paths: 10_000,
    horizons: 52,
    underlyings: 1,
    is_american: false,
    has_own_dates: false,
    jumps: false,
    collateral: false,
    threads: 1,
};

#[derive(Deserialize)]
struct Ore {
    version: String,
    seconds: f64,
    cva: f64,
}

impl Case {
    fn valuations(self) -> f64 {
        (self.trades * self.paths * self.horizons) as f64
    }

    fn book(self) -> Result<String> {
        let names = Vec::from_iter((0..self.underlyings).map(|index| format!("S{index}")));
        let pairs = names.iter().enumerate().flat_map(|(index, a)| {
            names[..index].iter().map(move |b| format!("['{a}', '{b}', 0.3]"))
        });
        let horizons =
            Vec::from_iter((1..=self.horizons).map(|step| step as f64 / self.horizons as f64));
        let mut book = format!(
            "valuation_date = 2026-12-18\n[market]\nrate = 0.06\ncorrelations = [{}]\n",
            Vec::from_iter(pairs).join(", ")
        );
        writeln!(book, "[simulation]\npaths = {}\nhorizons = {horizons:?}", self.paths)?;
        book += "[netting_sets.default]\nhazard_rate = 0.02\n";
        if self.collateral {
            book += "collateral = { threshold = 10, minimum_transfer = 1, margin_period = '2W' }\n";
        }
        for name in &names {
            writeln!(book, "[underlyings.{name}]\nspot = 100\nvol = 0.2")?;
            if self.jumps {
                book += "jumps = { intensity = 0.4, mean = -0.2, vol = 0.25 }\n";
            }
        }
        for index in 0..self.trades {
            let share = (index + 1) as f64 / self.trades as f64;
            let (name, strike) = (&names[index % names.len()], 90.0 + 20.0 * share);
            writeln!(
                book,
                "[[trades]]\nid = 'T{index}'\nunderlying = '{name}'\ntype = 'put'\nstrike = {strike}"
            )?;
            if self.is_american {
                let days = if self.has_own_dates { 365 + index - self.trades / 2 } else { 365 };
                writeln!(book, "expiry = '{days}D'\nexercise = 'american'")?;
            } else {
                let sooner = if self.has_own_dates { 0.2 * share } else { 0.0 };
                let times = [0.25, 0.5, 0.75, 1.0].map(|time| time - sooner);
                writeln!(book, "exercise = {times:?}")?;
            }
        }
        Ok(book)
    }

    fn write(self, tools: &Tools) -> Result<PathBuf> {
        let book = tools.folder.join("book.toml");
        fs::write(&book, self.book()?)?;
        Ok(book)
    }

    fn run(self, tools: &Tools) -> Result<Usage> {
        time_exposure(tools, &self.write(tools)?, &["--threads", &self.threads.to_string()], 3)
    }
}

pub(super) fn compare(tools: &Tools) -> Result<String> {
    eprintln!("timing ORE, which takes about half a minute");
    let ore: Ore = tools.ask("ore_exposure.py", &[&tools.folder.join("ore")])?;
    let (small, large) = (
        Case { trades: 20, ..BASE },
        Case { trades: 1_000, paths: 100_000, horizons: 100, ..BASE },
    );
    let (quick, cva) = (small.run(tools)?, last_summary(tools)?.cva);
    let apart = Case { has_own_dates: true, ..small }.run(tools)?;
    let (one, two) = (large.run(tools)?, Case { threads: 2, ..large }.run(tools)?);
    let (our_rate, their_rate) = (large.valuations() / one.cpu, small.valuations() / ore.seconds);
    let rows = [
        [
            "20 puts, 10,000 paths, 52 horizons".into(),
            format!("{}, CVA {cva:.3}", duration(quick.cpu)),
            format!("ORE {}: {}, CVA {:.3}", ore.version, duration(ore.seconds), ore.cva),
            ratio(ore.seconds, quick.cpu),
        ],
        [
            "the same, where no two trades share a date".into(),
            duration(apart.cpu),
            "ORE on the first row".into(),
            ratio(ore.seconds, apart.cpu),
        ],
        [
            "1,000 puts, 100,000 paths, 100 horizons".into(),
            format!("{}, {}: {our_rate:.2e} valuations a second", duration(one.cpu), one.memory()),
            format!("ORE on the first row: {their_rate:.2e} a second"),
            ratio(our_rate, their_rate),
        ],
        [
            "the same on two threads, wall time".into(),
            duration(two.wall),
            format!("one thread: {}", duration(one.wall)),
            ratio(one.wall, two.wall),
        ],
    ];
    Ok(table(["Work", "bermudan", "Against", "Ratio"], &rows))
}

pub(super) fn survey(tools: &Tools) -> Result<String> {
    let apart = Case { has_own_dates: true, ..BASE };
    let wide = Case { trades: 1_000, underlyings: 50, ..apart };
    let cases = [
        ("200 quarterly puts, 10,000 paths, 52 horizons", BASE),
        ("ten times the trades", Case { trades: 2_000, ..BASE }),
        ("ten times the paths", Case { paths: 100_000, ..BASE }),
        ("a hundred times the paths", Case { paths: 1_000_000, ..BASE }),
        ("ten times the horizons", Case { horizons: 520, ..BASE }),
        ("no two trades share a date", apart),
        ("daily Americans", Case { is_american: true, ..BASE }),
        ("daily Americans of distinct expiries", Case { is_american: true, ..apart }),
        ("under jumps", Case { jumps: true, ..BASE }),
        ("under jumps, and no two trades share a date", Case { jumps: true, ..apart }),
        ("with collateral", Case { collateral: true, ..BASE }),
        ("1,000 puts on 50 correlated underlyings, 4,000 distinct dates", wide),
    ];
    let mut beside = BesideRelease::new(tools)?;
    let (mut rows, mut first) = (Vec::new(), None);
    for (name, case) in cases {
        let book = case.write(tools)?;
        let usage = beside.time(name, &exposure(tools, &book, &["--threads", "1"]), 3)?;
        rows.push([
            name.to_owned(),
            duration(usage.cpu),
            format!("{:.1}x", usage.cpu / *first.get_or_insert(usage.cpu)),
            format!("{:.2} ns", 1e9 * usage.cpu / case.valuations()),
            usage.memory(),
        ]);
    }
    let ours =
        table(["Book", "CPU time", "Against the first", "Per valuation", "Peak memory"], &rows);
    Ok(ours + "\n" + &beside.table())
}
