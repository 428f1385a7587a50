//! Collateral on the pilot's paths, and how often it must be called.
//!
//! A run makes one margin call for each horizon. Under a minimum transfer the balance depends on all
//! earlier calls, so EE at a horizon depends on how many came before it.

use super::daily::estimate;
use super::{PATHS_PER_TAIL_PATH, times};
use crate::Collateral;
use crate::collateral::Ledger;
use crate::horizons::{ONE_YEAR, day_of};
use crate::statistics::{exposure_at_rank, mean};

/// The share by which rarer calls may move a sum of EE or ENE, with one standard error.
const TOLERATED: f64 = 0.008;
/// The share by which they may move effective EPE. It rests on a few days' EE, so its noise is larger.
const TOLERATED_IN_EFFECTIVE: f64 = 0.012;
/// The share by which they may move the peak of the tail: half of the aim for peak PFE.
const TOLERATED_AT_PEAK: f64 = 0.025;

/// A netting set's values by day and path, and its agreement.
pub(super) struct Margined<'a> {
    pub(super) values: &'a [Vec<f64>],
    pub(super) agreement: &'a Collateral,
    /// The day of the last payment.
    pub(super) end: usize,
    /// Exposure up to this amount counts as none.
    pub(super) rounding: f64,
}

impl Margined<'_> {
    /// Each day's values less the collateral, if the horizons were `spacing` days apart and one of
    /// them fell on that day.
    pub(super) fn net(&self, spacing: usize) -> impl Iterator<Item = Vec<f64>> {
        let times = times(self.values.len() - 1);
        let ledger = |first: usize| {
            let horizons: Vec<f64> = times.iter().copied().skip(first).step_by(spacing).collect();
            Ledger::new(self.agreement, &horizons, times[self.end])
        };
        let mut ledgers: Vec<Ledger> = (0..spacing).map(ledger).collect();
        self.values.iter().zip(times).enumerate().map(move |(day, (values, time))| {
            ledgers.iter_mut().for_each(|ledger| ledger.call(time, values));
            let mut net = ledgers[day % spacing].next_held(values.len());
            net.iter_mut().zip(values).for_each(|(held, value)| *held = value - *held);
            net
        })
    }

    /// The days between calls that do about as well as the `daily` ones, if `longest` do not.
    pub(super) fn spacing(&self, daily: &[Vec<f64>], longest: usize) -> Option<usize> {
        let daily = self.figures(daily.iter());
        let is_close =
            |&spacing: &usize| spacing <= 1 || self.figures(self.net(spacing)).are_near(&daily);
        let mut halves = std::iter::successors(Some(longest), |spacing| Some(spacing.div_ceil(2)));
        halves.find(is_close).filter(|&spacing| spacing < longest)
    }

    fn figures(&self, net: impl Iterator<Item = impl AsRef<[f64]>>) -> Figures {
        let paths = self.values[0].len();
        let [mut first_year, mut ee, mut ene] = [(); 3].map(|()| vec![0.0; paths]);
        let [mut effective_ee, mut effective_sum, mut peak] = [self.rounding; 3];
        let last_of_epe = self.end.min(day_of(ONE_YEAR));
        for (day, net) in net.enumerate() {
            let net = net.as_ref();
            for ((ee, ene), value) in ee.iter_mut().zip(&mut ene).zip(net) {
                *ee += (value - self.rounding).max(0.0);
                *ene += (-value - self.rounding).max(0.0);
            }
            if day <= last_of_epe {
                effective_ee = effective_ee.max(mean(net, |value| value.max(0.0)));
                effective_sum += effective_ee;
            }
            if day == last_of_epe {
                first_year.clone_from(&ee);
            }
            peak = peak.max(tail_mean(net));
        }
        Figures { sums: [first_year, ee, ene], effective_sum, peak }
    }
}

/// What stands for a run's figures, at one spacing of the calls.
struct Figures {
    /// Each path's part of the sums behind EPE, CVA and DVA.
    sums: [Vec<f64>; 3],
    /// The sum behind EAD.
    effective_sum: f64,
    /// The highest [`tail_mean`] of any day.
    peak: f64,
}

impl Figures {
    fn are_near(&self, daily: &Self) -> bool {
        let is_near = |(rare, daily): (&Vec<f64>, &Vec<f64>)| {
            let gaps: Vec<f64> = rare.iter().zip(daily).map(|(a, b)| a - b).collect();
            let (gap, stderr) = estimate(&gaps, |gap| gap);
            gap.abs() + stderr <= TOLERATED * mean(daily, |sum| sum)
        };
        let is_within = |share: f64, rare: f64, daily: f64| (rare - daily).abs() <= share * daily;
        self.sums.iter().zip(&daily.sums).all(is_near)
            && is_within(TOLERATED_IN_EFFECTIVE, self.effective_sum, daily.effective_sum)
            && is_within(TOLERATED_AT_PEAK, self.peak, daily.peak)
    }
}

/// The mean exposure of the paths in the tail. It moves with PFE, and is steadier on few paths.
fn tail_mean(net: &[f64]) -> f64 {
    let level = exposure_at_rank(net, net.len() / PATHS_PER_TAIL_PATH);
    level + PATHS_PER_TAIL_PATH as f64 * mean(net, |value| (value - level).max(0.0))
}
