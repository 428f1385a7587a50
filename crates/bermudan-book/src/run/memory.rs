//! A refusal, before anything is allocated, of a run that would not fit in memory.

use bermudan_input::memory;

use super::Run;
use super::jobs::{Job, Jobs};
use crate::{Method, Problem, Result};

const GIB: f64 = (1u64 << 30) as f64;
/// For each path on which a hedge is rolled.
const REPLAY_BYTES: f64 = 200.0;
/// `price` keeps its fits, for [`Prices::valuer`](super::Prices::valuer), only if they are this small.
const MOST_KEPT: f64 = GIB / 32.0;
/// For each trade: its row, its line of output, and its share of a copy of the book.
const ROW_BYTES: f64 = 2000.0;

/// For each exercise date whose options are dropped: where the holder exercises.
const REGION_BYTES: f64 = 80.0;
/// For each coupon: its flow on the paths, its fixing, and its copy in the swap that is entered.
const COUPON_BYTES: f64 = 400.0;

/// Estimates for one fit.
struct FitBytes {
    kept: f64,
    /// Needed besides, only while it is made.
    working: f64,
}

impl Run<'_> {
    /// Passes a run that fits `jobs`, keeps the fits, and needs `other` bytes besides.
    pub(super) fn check_memory(&self, jobs: &Jobs, other: f64) -> Result<()> {
        let rows = ROW_BYTES * jobs.of_trade.len() as f64;
        self.check_bytes(self.kept_bytes(jobs) + self.working_bytes(jobs) + rows + other)
    }

    /// The same for a run that values its trades at only so many `times`.
    pub(super) fn check_memory_for_times(
        &self,
        jobs: &Jobs,
        times: usize,
        other: f64,
    ) -> Result<()> {
        let dropped = |&job: &Job| {
            let dates = job.contract.schedule().times().len() as f64;
            let kept = self.method_bytes(Method::Hedge, times as f64).kept + REGION_BYTES * dates;
            if self.is_sparse(job) { (self.fit_bytes(job).kept - kept).max(0.0) } else { 0.0 }
        };
        self.check_memory(jobs, other - jobs.distinct.iter().map(dropped).sum::<f64>())
    }

    /// Passes a run that prices `jobs`, and tells whether their fits are small enough to keep.
    pub(super) fn check_memory_for_prices(&self, jobs: &Jobs, other: f64) -> Result<bool> {
        let kept = self.kept_bytes(jobs);
        // A true American is priced with no valuer, so one is fitted only if it is asked for.
        let keeps_fits =
            kept <= MOST_KEPT && jobs.distinct.iter().all(|job| job.listed.american.is_none());
        let rows = ROW_BYTES * jobs.of_trade.len() as f64;
        let kept = if keeps_fits { kept } else { 0.0 };
        let swaptions = self.rates_fit_bytes(&self.all_trades()).working;
        self.check_bytes(kept + self.working_bytes(jobs) + swaptions + rows + other)?;
        Ok(keeps_fits)
    }

    fn kept_bytes(&self, jobs: &Jobs) -> f64 {
        jobs.distinct.iter().map(|&job| self.fit_bytes(job).kept).sum()
    }

    /// The bytes of the largest fits that can be under way at once.
    fn working_bytes(&self, jobs: &Jobs) -> f64 {
        let whole = |&job| {
            let bytes = self.fit_bytes(job);
            bytes.kept + bytes.working
        };
        let mut bytes: Vec<f64> = jobs.distinct.iter().map(whole).collect();
        bytes.sort_by(|a, b| b.total_cmp(a));
        bytes.iter().take(rayon::current_num_threads()).sum()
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
        REPLAY_BYTES * self.book.settings.fresh_paths() as f64 * at_once as f64
    }

    /// The error of a linear spline falls as the cube of its node count.
    fn nodes_estimate(&self) -> f64 {
        let settings = &self.book.settings;
        (2.0 / settings.tolerance.cbrt()).min(1e4).max(settings.nodes.unwrap_or(0) as f64)
    }

    /// The options in all periods of a contract, with at most `most` in each. The last has the
    /// payoff alone.
    pub(super) fn legs_estimate(&self, job: Job, most: Option<usize>) -> f64 {
        let dates = job.model().roll_dates(job.contract.schedule()).len();
        2.0 + self.legs_in_period(most) * dates.saturating_sub(1) as f64
    }

    fn fit_bytes(&self, job: Job) -> FitBytes {
        if self.networks.is_some() {
            return FitBytes { kept: 0.0, working: 0.0 };
        }
        let dates = job.model().roll_dates(job.contract.schedule()).len();
        self.method_bytes(self.method().for_contract(job.contract), dates as f64)
    }

    /// The bytes of these trades' swaps and swaptions: what they keep, and the fits under way.
    pub(super) fn rates_bytes(&self, trades: &[usize]) -> f64 {
        let bytes = self.rates_fit_bytes(trades);
        bytes.kept + bytes.working
    }

    /// The options in all periods of these trades' swaptions, with at most `most` in each.
    pub(super) fn swaption_legs_estimate(&self, trades: &[usize], most: Option<usize>) -> f64 {
        let rates = trades.iter().filter_map(|&trade| self.book.trades[trade].rates());
        let swaptions = rates.filter_map(|rates| rates.swaption.as_ref());
        let dates: usize = swaptions.map(|swaption| swaption.exercises().len()).sum();
        self.legs_in_period(most) * dates as f64
    }

    fn legs_in_period(&self, most: Option<usize>) -> f64 {
        self.nodes_estimate().min(most.unwrap_or(usize::MAX) as f64)
    }

    fn rates_fit_bytes(&self, trades: &[usize]) -> FitBytes {
        let (mut kept, mut working) = (0.0, 0.0f64);
        for rates in trades.iter().filter_map(|&trade| self.book.trades[trade].rates()) {
            kept += COUPON_BYTES * rates.coupons() as f64;
            if let Some(swaption) = &rates.swaption {
                let fit = self.method_bytes(self.method(), swaption.exercises().len() as f64);
                kept += fit.kept;
                working = working.max(fit.kept + fit.working);
            }
        }
        FitBytes { kept, working: working * rayon::current_num_threads() as f64 }
    }

    fn method_bytes(&self, method: Method, dates: f64) -> FitBytes {
        let settings = &self.book.settings;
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
