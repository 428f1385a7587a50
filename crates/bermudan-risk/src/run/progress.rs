//! Progress and cancellation.

use std::fmt;
use std::ops::ControlFlow;

use super::Run;

/// What a run is busy with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Fitting, with any Greeks, bounds and backtests. It counts distinct contracts.
    Fitting,
    /// Valuing trades on the scenarios. It counts horizons.
    Exposure,
}

impl fmt::Display for Stage {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Fitting => "fitting contracts",
            Self::Exposure => "valuing horizons",
        })
    }
}

/// How far a stage has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The stage under way.
    pub stage: Stage,
    /// Its finished steps.
    pub done: usize,
    /// All its steps.
    pub total: usize,
}

impl Run<'_> {
    pub(super) fn report(&self, stage: Stage, done: usize, total: usize) -> ControlFlow<()> {
        (self.observer)(Progress { stage, done, total })
    }
}
