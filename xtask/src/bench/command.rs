//! Timing whole runs of the command.

use std::path::Path;

use serde::Deserialize;

use super::tools::Tools;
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
        let runs = if quickest.wall < 0.2 { 3 * runs } else { runs };
        for _ in 1..runs {
            quickest = quickest.or_quicker(Self::once(tools, command)?);
        }
        Ok(quickest)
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

/// `bermudan exposure` on a book, from reading it to writing the report.
pub(super) fn exposure<'a>(
    tools: &'a Tools,
    build: &'a Path,
    book: &'a Path,
    flags: &[&'a str],
) -> Vec<&'a Path> {
    let mut command = vec![build, Path::new("exposure"), book, Path::new("--out"), &tools.results];
    command.extend(flags.iter().map(|&flag| Path::new(flag)));
    command
}

pub(super) fn time_exposure(
    tools: &Tools,
    book: &Path,
    flags: &[&str],
    runs: usize,
) -> Result<Usage> {
    Usage::least(tools, &exposure(tools, &tools.bermudan, book, flags), runs)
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
