//! Timing whole runs of the command.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::tools::Tools;
use super::{duration, table};
use crate::Result;

/// What one run took, in seconds and bytes, and what it printed.
#[derive(Deserialize)]
pub(super) struct Usage {
    pub(super) cpu: f64,
    pub(super) wall: f64,
    bytes: f64,
    pub(super) stdout: String,
    pub(super) stderr: String,
}

impl Usage {
    /// The quickest of so many runs. Runs under a fifth of a second get three times as many.
    pub(super) fn least(tools: &Tools, command: &[&Path], runs: usize) -> Result<Self> {
        let mut quickest = Self::once(tools, command)?;
        for _ in 1..quickest.runs_wanted(runs) {
            quickest = quickest.or_quicker(Self::once(tools, command)?);
        }
        Ok(quickest)
    }

    fn runs_wanted(&self, runs: usize) -> usize {
        if self.wall < 0.2 { 3 * runs } else { runs }
    }

    pub(super) fn once(tools: &Tools, command: &[&Path]) -> Result<Self> {
        tools.ask("measure.py", command)
    }

    pub(super) fn or_quicker(self, other: Self) -> Self {
        if other.wall < self.wall { other } else { self }
    }

    pub(super) fn memory(&self) -> String {
        format!("{:.0} MiB", self.bytes / (1024.0 * 1024.0))
    }
}

/// Times today's command and the last release's on the same work, and keeps a table of the ratios.
pub(super) struct BesideRelease<'a> {
    tools: &'a Tools,
    baseline: PathBuf,
    rows: Vec<[String; 4]>,
}

impl<'a> BesideRelease<'a> {
    pub(super) fn new(tools: &'a Tools) -> Result<Self> {
        Ok(Self { tools, baseline: tools.baseline()?, rows: Vec::new() })
    }

    /// Returns the quickest of so many runs of today's `command`, as [`Usage::least`] does. The two
    /// builds take turns, so that a busy moment slows both.
    pub(super) fn time(&mut self, work: &str, command: &[&Path], runs: usize) -> Result<Usage> {
        let tools = self.tools;
        let as_released = [&[self.baseline.as_path()], &command[1..]].concat();
        let mut released = Usage::once(tools, &as_released)?;
        let mut today = Usage::once(tools, command)?;
        for _ in 1..today.runs_wanted(runs) {
            released = released.or_quicker(Usage::once(tools, &as_released)?);
            today = today.or_quicker(Usage::once(tools, command)?);
        }
        let ratio = format!("{:.2}", today.cpu / released.cpu);
        self.rows.push([work.to_owned(), duration(today.cpu), duration(released.cpu), ratio]);
        Ok(today)
    }

    pub(super) fn table(&self) -> String {
        table(["CPU time of", "Today", "The release", "Today over the release"], &self.rows)
    }
}

/// `bermudan exposure` on a book, from reading it to writing the report.
pub(super) fn exposure<'a>(tools: &'a Tools, book: &'a Path, flags: &[&'a str]) -> Vec<&'a Path> {
    let mut command = vec![
        tools.bermudan.as_path(),
        Path::new("exposure"),
        book,
        Path::new("--out"),
        &tools.results,
    ];
    command.extend(flags.iter().map(|&flag| Path::new(flag)));
    command
}

pub(super) fn time_exposure(
    tools: &Tools,
    book: &Path,
    flags: &[&str],
    runs: usize,
) -> Result<Usage> {
    Usage::least(tools, &exposure(tools, book, flags), runs)
}

#[derive(Deserialize)]
pub(super) struct Summary {
    pub(super) cva: f64,
    pub(super) cva_stderr: f64,
}

/// Of the last run's one netting set.
pub(super) fn last_summary(tools: &Tools) -> Result<Summary> {
    let mut summary = csv::Reader::from_path(tools.results.join("summary.csv"))?;
    Ok(summary.deserialize().next().ok_or("the summary is empty")??)
}
