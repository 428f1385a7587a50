//! Progress, cancellation, and the parallel loop over distinct contracts.

use std::collections::HashMap;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::ControlFlow;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use bermudan_core::Bermudan;
use bermudan_market::BlackScholes;
use rayon::prelude::*;

use super::Run;
use crate::Result;
use crate::book::Underlying;

pub(super) type Observer<'a> = &'a (dyn Fn(Progress) -> ControlFlow<()> + Sync);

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

/// A contract on an underlying. Trades that differ only in id, quantity or netting set share one.
#[derive(Clone, Copy)]
pub(super) struct Job<'a> {
    /// The first trade with this contract, for messages.
    pub(super) id: &'a str,
    pub(super) contract: &'a Bermudan,
    pub(super) underlying: &'a Underlying,
}

impl Job<'_> {
    pub(super) fn model(&self) -> &BlackScholes {
        &self.underlying.model
    }
}

impl PartialEq for Job<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.underlying, other.underlying) && self.contract == other.contract
    }
}

impl Eq for Job<'_> {}

impl Hash for Job<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let times = self.contract.schedule().times();
        let numbers = [self.contract.strike(), times[0], self.contract.schedule().expiry()];
        (&self.underlying.name, numbers.map(f64::to_bits), times.len()).hash(state);
    }
}

/// The distinct contracts of some trades.
pub(super) struct Jobs<'a> {
    pub(super) distinct: Vec<Job<'a>>,
    /// For each of those trades, its place in `distinct`, or `None` if it has expired.
    pub(super) of_trade: Vec<Option<usize>>,
}

impl<'a> Run<'a> {
    pub(super) fn report(&self, stage: Stage, done: usize, total: usize) -> ControlFlow<()> {
        (self.observer)(Progress { stage, done, total })
    }

    pub(super) fn jobs(&self, trades: &[usize]) -> Jobs<'a> {
        let (mut distinct, mut places) = (Vec::new(), HashMap::new());
        let place = |&trade: &usize| {
            let trade = &self.book.trades[trade];
            let underlying = &self.book.underlyings[trade.underlying];
            let job = Job { id: &trade.id, contract: trade.contract.as_ref()?, underlying };
            Some(*places.entry(job).or_insert_with(|| {
                distinct.push(job);
                distinct.len() - 1
            }))
        };
        let of_trade = trades.iter().map(place).collect();
        Jobs { distinct, of_trade }
    }

    /// Does `work` for each distinct contract. The error is that of the first one to fail.
    pub(super) fn for_each<T: Send>(
        &self,
        jobs: &Jobs,
        work: impl Fn(Job) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let total = jobs.distinct.len();
        let report = |done| match self.report(Stage::Fitting, done, total) {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(crate::Error::from(bermudan_core::Error::Cancelled)),
        };
        report(0)?;
        // Jobs from `stop` on are skipped. Earlier ones finish, so threads do not choose the error.
        let (done, stop) = (AtomicUsize::new(0), AtomicUsize::new(usize::MAX));
        let attempt = |(index, job): (usize, &Job)| {
            if index >= stop.load(Relaxed) {
                return None;
            }
            let result = work(*job).map_err(|error| {
                stop.fetch_min(index, Relaxed);
                error.at(format_args!("trade {}", job.id)).in_file(self.book.file.as_deref())
            });
            let reported = report(done.fetch_add(1, Relaxed) + 1);
            Some(reported.inspect_err(|_| stop.store(0, Relaxed)).and(result))
        };
        let attempts = jobs.distinct.par_iter().with_max_len(1).enumerate().map(attempt);
        attempts.collect::<Vec<_>>().into_iter().flatten().collect()
    }
}
