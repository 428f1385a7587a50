//! Whole runs of `bermudan exposure`, from reading the book to writing the report.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use serde::Deserialize;

use super::tools::Tools;
use super::{against_target, duration, table};
use crate::Result;

pub(super) const MEBIBYTE: f64 = 1024.0 * 1024.0;

/// Puts of one year, with strikes from 90 to 110, in one netting set.
#[derive(Clone, Copy)]
struct Case {
    trades: usize,
    paths: usize,
    horizons: usize,
    underlyings: usize,
    exercise: Exercise,
    jumps: bool,
    collateral: bool,
    threads: usize,
}

#[derive(Clone, Copy)]
enum Exercise {
    Quarterly,
    Daily,
    /// Four dates that no other trade has.
    Own,
}

const BASE: Case = Case {
    trades: 200,
    paths: 10_000,
    horizons: 52,
    underlyings: 1,
    exercise: Exercise::Quarterly,
    jumps: false,
    collateral: false,
    threads: 1,
};

#[derive(Clone, Copy, Deserialize)]
pub(super) struct Usage {
    pub(super) cpu: f64,
    pub(super) wall: f64,
    pub(super) bytes: f64,
}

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
            "[market]\nrate = 0.06\ncorrelations = [{}]\n",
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
            match self.exercise {
                Exercise::Quarterly => book += "expiry = 1\nexercise = '3M'\n",
                Exercise::Daily => book += "expiry = 1\nexercise = 'american'\n",
                Exercise::Own => writeln!(
                    book,
                    "exercise = {:?}",
                    [0.25, 0.5, 0.75, 1.0].map(|time| time - 0.2 * share)
                )?,
            }
        }
        Ok(book)
    }

    fn run(self, tools: &Tools) -> Result<Usage> {
        self.run_build(tools, &tools.bermudan)
    }

    fn run_build(self, tools: &Tools, build: &Path) -> Result<Usage> {
        let book = tools.folder.join("book.toml");
        fs::write(&book, self.book()?)?;
        time_build(tools, build, &book, &["--threads", &self.threads.to_string()], 3)
    }
}

/// The quickest of so many runs, or of nine if they are short.
pub(super) fn time_exposure(
    tools: &Tools,
    book: &Path,
    flags: &[&str],
    least: usize,
) -> Result<Usage> {
    time_build(tools, &tools.bermudan, book, flags, least)
}

fn time_build(
    tools: &Tools,
    build: &Path,
    book: &Path,
    flags: &[&str],
    least: usize,
) -> Result<Usage> {
    let results = tools.folder.join("results");
    let mut command = vec![build, Path::new("exposure"), book, Path::new("--out"), &results];
    command.extend(flags.iter().map(Path::new));
    let mut runs: Vec<Usage> = Vec::new();
    while runs.len() < least || runs.len() < 9 && runs[0].wall < 0.2 {
        runs.push(tools.ask("measure.py", &command)?);
    }
    Ok(runs.into_iter().min_by(|a, b| a.wall.total_cmp(&b.wall)).ok_or("no run")?)
}

/// The CVA of the last run's one netting set.
pub(super) fn last_cva(tools: &Tools) -> Result<f64> {
    #[derive(Deserialize)]
    struct Summary {
        cva: f64,
    }
    let mut summary = csv::Reader::from_path(tools.folder.join("results/summary.csv"))?;
    Ok(summary.deserialize::<Summary>().next().ok_or("the summary is empty")??.cva)
}

pub(super) fn compare(tools: &Tools) -> Result<String> {
    eprintln!("timing ORE, which takes about half a minute");
    let ore: Ore = tools.ask("ore_exposure.py", &[&tools.folder.join("ore")])?;
    let (small, large) = (
        Case { trades: 20, ..BASE },
        Case { trades: 1_000, paths: 100_000, horizons: 100, ..BASE },
    );
    let (quick, cva) = (small.run(tools)?, last_cva(tools)?);
    let (one, two) = (large.run(tools)?, Case { threads: 2, ..large }.run(tools)?);
    let (our_rate, their_rate) = (large.valuations() / one.cpu, small.valuations() / ore.seconds);
    let row = |work: &str, ours: String, theirs: String, ratio: f64, target: f64| {
        let [ratio, target] = against_target(ratio, target);
        [work.to_owned(), ours, theirs, ratio, target]
    };
    let rows = [
        row(
            "20 puts, 10,000 paths, 52 horizons",
            format!("{}, CVA {cva:.3}", duration(quick.cpu)),
            format!("ORE {}: {}, CVA {:.3}", ore.version, duration(ore.seconds), ore.cva),
            ore.seconds / quick.cpu,
            150.0,
        ),
        row(
            "1,000 puts, 100,000 paths, 100 horizons",
            format!(
                "{}, {:.0} MiB: {our_rate:.2e} valuations a second",
                duration(one.cpu),
                one.bytes / MEBIBYTE
            ),
            format!("ORE on the row above: {their_rate:.2e} a second"),
            our_rate / their_rate,
            600.0,
        ),
        row(
            "the same on two threads, wall time",
            duration(two.wall),
            format!("one thread: {}", duration(one.wall)),
            one.wall / two.wall,
            1.7,
        ),
    ];
    Ok(table(["Work", "bermudan", "Against", "Ratio", "Target"], &rows))
}

pub(super) fn survey(tools: &Tools) -> Result<String> {
    let wide = Case { trades: 1_000, underlyings: 50, exercise: Exercise::Own, ..BASE };
    let cases = [
        ("200 quarterly puts, 10,000 paths, 52 horizons", BASE),
        ("ten times the trades", Case { trades: 2_000, ..BASE }),
        ("ten times the paths", Case { paths: 100_000, ..BASE }),
        ("a hundred times the paths", Case { paths: 1_000_000, ..BASE }),
        ("ten times the horizons", Case { horizons: 520, ..BASE }),
        ("daily Americans", Case { exercise: Exercise::Daily, ..BASE }),
        ("under jumps", Case { jumps: true, ..BASE }),
        ("with collateral", Case { collateral: true, ..BASE }),
        ("1,000 puts on 50 correlated underlyings, 4,000 distinct dates", wide),
    ];
    let (mut rows, mut against, mut first) = (Vec::new(), Vec::new(), None);
    for (name, case) in cases {
        let usage = case.run(tools)?;
        if let Some(build) = &tools.other_build {
            let other = case.run_build(tools, build)?.cpu;
            against.push([name.to_owned(), duration(other), format!("{:.2}", usage.cpu / other)]);
        }
        rows.push([
            name.to_owned(),
            duration(usage.cpu),
            format!("{:.1}x", usage.cpu / *first.get_or_insert(usage.cpu)),
            format!("{:.2} ns", 1e9 * usage.cpu / case.valuations()),
            format!("{:.0} MiB", usage.bytes / MEBIBYTE),
        ]);
    }
    let ours =
        table(["Book", "CPU time", "Against the first", "Per valuation", "Peak memory"], &rows);
    if against.is_empty() {
        return Ok(ours);
    }
    Ok(ours + "\n" + &table(["Book", "The other build", "Our time over its"], &against))
}
