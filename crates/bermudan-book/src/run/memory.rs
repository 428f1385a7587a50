//! A refusal, before anything is allocated, of a run that would not fit in memory.

use std::fs;
use std::path::Path;

use super::Run;
use super::jobs::{Job, Jobs};
use crate::{Method, Problem, Result};

const GIB: f64 = (1u64 << 30) as f64;
/// Below this any machine will do, and the system is not asked.
const SMALL: f64 = GIB / 16.0;
/// For each path on which a hedge is rolled.
const REPLAY_BYTES: f64 = 200.0;
/// `price` keeps its fits, for [`Prices::valuer`](super::Prices::valuer), only if they are this small.
const MOST_KEPT: f64 = GIB / 32.0;
/// For each trade priced: its row, its line of output, and its share of a copy of the book.
const ROW_BYTES: f64 = 2000.0;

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
        self.check_bytes(self.kept_bytes(jobs) + self.working_bytes(jobs) + other)
    }

    /// Passes a run that prices `jobs`, and tells whether their fits are small enough to keep.
    pub(super) fn check_memory_for_prices(&self, jobs: &Jobs, other: f64) -> Result<bool> {
        let kept = self.kept_bytes(jobs);
        // A true American is priced with no valuer, so one is fitted only if it is asked for.
        let keeps_fits =
            kept <= MOST_KEPT && jobs.distinct.iter().all(|job| job.listed.american.is_none());
        let rows = ROW_BYTES * jobs.of_trade.len() as f64;
        let kept = if keeps_fits { kept } else { 0.0 };
        self.check_bytes(kept + self.working_bytes(jobs) + rows + other)?;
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
        if needed < SMALL {
            return Ok(());
        }
        let available = limit(Path::new("/"));
        // The trial reservation meets `ulimit -v`, and systems with no /proc.
        if needed <= available && bermudan_core::check::memory("the run", needed).is_ok() {
            return Ok(());
        }
        let have = if needed > available {
            format!("and there are {:.1} GiB", available / GIB)
        } else {
            "more than the system grants".into()
        };
        let cause = format!("the run needs about {:.1} GiB of memory, {have}", needed / GIB);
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
        let each = self.nodes_estimate().min(most.unwrap_or(usize::MAX) as f64);
        2.0 + each * dates.saturating_sub(1) as f64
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
        let (mut kept, mut working) = (0.0, 0.0f64);
        for rates in trades.iter().filter_map(|&trade| self.book.trades[trade].rates()) {
            kept += COUPON_BYTES * rates.coupons() as f64;
            if let Some(swaption) = &rates.swaption {
                let fit = self.method_bytes(self.method(), swaption.exercises().len() as f64);
                kept += fit.kept;
                working = working.max(fit.kept + fit.working);
            }
        }
        kept + working * rayon::current_num_threads() as f64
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

/// The bytes of the machine or of this process's control groups, whichever are fewest.
fn limit(root: &Path) -> f64 {
    let read = |path: &Path| fs::read_to_string(root.join(path)).unwrap_or_default();
    let machine = read(Path::new("proc/meminfo")).lines().find_map(|line| {
        let kibibytes = line.strip_prefix("MemTotal:")?.trim_end_matches("kB").trim();
        Some(1024.0 * kibibytes.parse::<f64>().ok()?)
    });
    let mut fewest = machine.unwrap_or(f64::INFINITY);
    for line in read(Path::new("proc/self/cgroup")).lines() {
        let (mount, file, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("sys/fs/cgroup", "memory.max", group),
            [_, "memory", group] => ("sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
            _ => continue,
        };
        for group in Path::new(group.trim_start_matches('/')).ancestors() {
            let bytes = read(&Path::new(mount).join(group).join(file));
            fewest = fewest.min(bytes.trim().parse().unwrap_or(f64::INFINITY));
        }
    }
    fewest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limit_is_the_least_of_the_machine_and_every_enclosing_group() {
        let root = tempfile::tempdir().unwrap();
        let put = |path: &str, text: &str| {
            let path = root.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
            limit(root.path())
        };
        assert_eq!(limit(root.path()), f64::INFINITY);
        assert_eq!(put("proc/meminfo", "MemTotal:    8 kB\nMemFree: 1 kB\n"), 8192.0);
        assert_eq!(put("proc/self/cgroup", "4:memory:/old\n0::/jobs/one\n"), 8192.0);
        assert_eq!(put("sys/fs/cgroup/jobs/one/memory.max", "max\n"), 8192.0);
        assert_eq!(put("sys/fs/cgroup/jobs/memory.max", "5000\n"), 5000.0);
        assert_eq!(put("sys/fs/cgroup/memory/old/memory.limit_in_bytes", "3000\n"), 3000.0);
    }
}
