//! The parallel loop over distinct contracts.

use std::ops::ControlFlow;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use super::jobs::{Job, Jobs};
use super::{Run, Stage};
use crate::Result;

impl Run<'_> {
    /// Does `work` for each distinct contract, at its implied vol if it is quoted. The error is that of the first one to fail.
    pub(super) fn for_each<T: Send>(
        &self,
        jobs: &Jobs,
        work: impl Fn(Job) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        self.in_parallel(&jobs.distinct, |job| job.id, |job| self.at_implied_vol(*job, &work))
    }

    /// Does `work` for each of `jobs`. The error is that of the first one to fail, at its trade.
    pub(super) fn in_parallel<J: Sync, T: Send>(
        &self,
        jobs: &[J],
        trade_id: impl Fn(&J) -> &str + Sync,
        work: impl Fn(&J) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let total = jobs.len();
        let report = |done| match self.report(Stage::Fitting, done, total) {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(crate::Error::from(bermudan_core::Error::Cancelled)),
        };
        report(0)?;
        // Jobs from `stop` on are skipped. Earlier ones finish, so threads do not choose the error.
        let (done, stop) = (AtomicUsize::new(0), AtomicUsize::new(usize::MAX));
        let attempt = |(index, job): (usize, &J)| {
            if index >= stop.load(Relaxed) {
                return None;
            }
            let result = work(job).map_err(|error| {
                stop.fetch_min(index, Relaxed);
                error.at(format_args!("trade {}", trade_id(job))).in_file(self.book.file.as_deref())
            });
            let reported = report(done.fetch_add(1, Relaxed) + 1);
            Some(reported.inspect_err(|_| stop.store(0, Relaxed)).and(result))
        };
        let attempts = jobs.par_iter().with_max_len(1).enumerate().map(attempt);
        attempts.collect::<Vec<_>>().into_iter().flatten().collect()
    }
}
