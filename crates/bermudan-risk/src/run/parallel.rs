//! The parallel loop over distinct contracts.

use std::ops::ControlFlow;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use super::Run;
use super::jobs::Job;
use super::progress::Stage;
use crate::Result;

impl Run<'_> {
    /// Does `work` for each of `jobs`. The error is that of the first one to fail, at its trade.
    pub(super) fn for_each<'j, T: Send>(
        &self,
        jobs: &[Job<'j>],
        work: impl Fn(Job<'j>) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let total = jobs.len();
        let report = |done| match self.report(Stage::Fitting, done, total) {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(crate::Error::from(bermudan_core::Error::Cancelled)),
        };
        report(0)?;
        // Jobs from `stop` on are skipped. Earlier ones finish, so threads do not choose the error.
        let (done, stop) = (AtomicUsize::new(0), AtomicUsize::new(usize::MAX));
        let attempt = |(index, &job): (usize, &Job<'j>)| {
            if index >= stop.load(Relaxed) {
                return None;
            }
            let result = work(job).map_err(|error| {
                stop.fetch_min(index, Relaxed);
                error.at(format_args!("trade {}", job.trade.id))
            });
            let reported = report(done.fetch_add(1, Relaxed) + 1);
            Some(reported.inspect_err(|_| stop.store(0, Relaxed)).and(result))
        };
        let attempts = jobs.par_iter().with_max_len(1).enumerate().map(attempt);
        attempts.collect::<Vec<_>>().into_iter().flatten().collect()
    }
}
