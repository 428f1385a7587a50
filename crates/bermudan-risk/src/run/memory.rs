//! A refusal, before anything is allocated, of a run that would not fit in memory.

use bermudan_base::memory;

use super::Run;
use super::components::{Size, valued};
use super::jobs::{Job, Jobs};
use crate::{Method, Problem, Result};

const GIB: f64 = (1u64 << 30) as f64;
/// For each path on which a hedge is rolled.
const REPLAY_BYTES: f64 = 200.0;
/// `price` keeps its fits only if they are this small.
const MOST_KEPT: f64 = GIB / 32.0;
/// For each trade: its row, its line of output, and its share of a copy of the book.
const ROW_BYTES: f64 = 2000.0;

/// For each exercise date whose options are dropped: where the holder exercises.
const REGION_BYTES: f64 = 80.0;
/// For each coupon: its flow on the paths, its fixing, and its copy in the swap that is entered.
const COUPON_BYTES: f64 = 400.0;

/// For each trade in a bumped market, its coupons aside.
const TRADE_BYTES: f64 = 800.0;
/// The size of a bumped market's fits beside the run's own.
const COARSER_SHARE: f64 = 0.5;

/// Estimates for one fit.
struct FitBytes {
    kept: f64,
    /// Needed besides, only while it is made.
    working: f64,
}

impl Run<'_> {
    /// Passes a run that fits `jobs`, keeps the fits, and needs `other` bytes besides.
    pub(super) fn check_memory(&self, jobs: &Jobs, other: f64) -> Result<()> {
        let kept: f64 = jobs.distinct.iter().map(|&job| self.fit_bytes(job).kept).sum();
        self.check_bytes(kept + self.passing_bytes(jobs) + other)
    }

    /// The same for a run that values its trades at only so many `times`.
    pub(super) fn check_memory_for_times(
        &self,
        jobs: &Jobs,
        times: usize,
        other: f64,
    ) -> Result<()> {
        let dropped = |&job: &Job| {
            let Size { periods, is_sparse, .. } = valued(job.component).size(self);
            let kept =
                self.method_bytes(Method::Hedge, times as f64).kept + REGION_BYTES * periods as f64;
            if is_sparse { (self.fit_bytes(job).kept - kept).max(0.0) } else { 0.0 }
        };
        self.check_memory(jobs, other - jobs.distinct.iter().map(dropped).sum::<f64>())
    }

    /// The bytes that sensitivities add to a run that fits `jobs` and walks `paths`. Each bumped market
    /// has its own trades, its coarser fits and its own walk.
    pub(super) fn sensitivity_bytes(&self, jobs: &Jobs, paths: usize, walk: f64) -> f64 {
        let fits: f64 = jobs.distinct.iter().map(|&job| self.fit_bytes(job).kept).sum();
        let trades = TRADE_BYTES * self.planned.len() as f64;
        self.bumped_markets(paths) as f64 * (COARSER_SHARE * fits + trades + walk)
    }

    /// Passes a run that prices `jobs`, and tells whether their fits on spots are small enough to keep.
    pub(super) fn check_memory_for_prices(&self, jobs: &Jobs, other: f64) -> Result<bool> {
        let mut on_spots =
            jobs.distinct.iter().filter_map(|&job| Some((job, job.trade.on_spot()?)));
        let kept: f64 = on_spots.clone().map(|(job, _)| self.fit_bytes(job).kept).sum();
        // A true American is priced with no valuer, so one is fitted only if it is asked for.
        let keeps_fits = kept <= MOST_KEPT && on_spots.all(|(_, option)| option.american.is_none());
        self.check_bytes(if keeps_fits { kept } else { 0.0 } + self.passing_bytes(jobs) + other)?;
        Ok(keeps_fits)
    }

    /// The bytes of the rows, and of the largest fits that can be under way at once.
    fn passing_bytes(&self, jobs: &Jobs) -> f64 {
        let whole = |&job| {
            let bytes = self.fit_bytes(job);
            bytes.kept + bytes.working
        };
        let mut bytes: Vec<f64> = jobs.distinct.iter().map(whole).collect();
        bytes.sort_by(|a, b| b.total_cmp(a));
        ROW_BYTES * jobs.trades() as f64
            + bytes.iter().take(rayon::current_num_threads()).sum::<f64>()
    }

    fn check_bytes(&self, needed: f64) -> Result<()> {
        if memory::check("the run", needed).is_ok() {
            return Ok(());
        }
        let available = memory::available();
        let have = if needed > available {
            format!("and there are {}", size(available))
        } else {
            "more than the system grants".into()
        };
        let cause = format!("the run needs about {} of memory, {have}", size(needed));
        let nodes = if self.nodes().is_some() { "nodes, " } else { "" };
        let fix = format!("use fewer {nodes}paths, horizons, trades or threads");
        Err(Problem::new(cause).with_fix(fix).into())
    }

    /// The bytes for bounds or a backtest, on as many contracts at a time as there are threads.
    pub(super) fn replay_bytes(&self, jobs: &Jobs) -> f64 {
        let at_once = jobs.distinct.len().min(rayon::current_num_threads());
        REPLAY_BYTES * self.settings.fresh_paths() as f64 * at_once as f64
    }

    /// The error of a linear spline falls as the cube of its node count.
    fn nodes_estimate(&self) -> f64 {
        let settings = self.settings;
        (2.0 / settings.tolerance.cbrt()).min(1e4).max(settings.nodes.unwrap_or(0) as f64)
    }

    /// The options in all periods of a contract, with at most `most` in each. The last has the
    /// payoff alone.
    pub(super) fn legs_estimate(&self, job: Job, most: Option<usize>) -> f64 {
        let periods = valued(job.component).size(self).periods;
        2.0 + self.nodes_estimate().min(most.unwrap_or(usize::MAX) as f64)
            * periods.saturating_sub(1) as f64
    }

    fn fit_bytes(&self, job: Job) -> FitBytes {
        let Size { method, periods, coupons, .. } = valued(job.component).size(self);
        let fit = method
            .filter(|_| self.networks.is_none())
            .map(|method| self.method_bytes(method, periods as f64));
        let FitBytes { kept, working } = fit.unwrap_or(FitBytes { kept: 0.0, working: 0.0 });
        FitBytes { kept: kept + COUPON_BYTES * coupons as f64, working }
    }

    fn method_bytes(&self, method: Method, dates: f64) -> FitBytes {
        let settings = self.settings;
        let paths = settings.training_paths() as f64;
        let nodes = self.nodes_estimate();
        let network = 1e3 + 200.0 * dates + 40.0 * (2.0 + nodes * (dates - 1.0).max(0.0));
        let (kept, working) = match method {
            Method::Hedge => (network, network),
            Method::Cos => (dates * (200.0 + 8.0 * 200.0 * dates.sqrt()), 1e6),
            Method::Lsm => (network, 8.0 * paths * (dates + 12.0)),
            Method::RlnnOpt | Method::Rlnn => {
                (network, 8.0 * paths * (dates + 12.0) + 32.0 * nodes * nodes)
            }
        };
        FitBytes { kept, working }
    }
}

fn size(bytes: f64) -> String {
    if bytes < GIB {
        format!("{:.0} MiB", 1024.0 * bytes / GIB)
    } else {
        format!("{:.1} GiB", bytes / GIB)
    }
}
