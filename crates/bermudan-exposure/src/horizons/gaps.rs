//! What horizons that were chosen elsewhere miss of a netting set.

use bermudan_core::{DAY, TIME_TOLERANCE};

use super::ONE_YEAR;
use super::outline::{Payment, SetOutline, TradeOutline};

/// The share of a netting set's life, or of its exposure, that may go uncounted in silence.
const TOLERATED: f64 = 0.01;
/// A spike from a payment below this share of the netting set's largest is of no interest.
const SMALL_SPIKE: f64 = 0.25;

/// Something that a netting set's summary leaves out or overstates, at the horizons given.
///
/// Times are in years, and a trade is known by its place in the [`SetOutline`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Gap {
    /// The horizons end before the netting set does.
    #[non_exhaustive]
    EndsEarly {
        /// The time of its last payment.
        end: f64,
    },
    /// Trades end before the first horizon, and count only today.
    #[non_exhaustive]
    UnseenTrades {
        /// The largest of them.
        trade: usize,
        /// How many there are.
        count: usize,
    },
    /// A trade ends between two horizons, and counts for nothing in that step.
    #[non_exhaustive]
    LastStep {
        /// The trade that loses the most.
        trade: usize,
        /// The last horizon in its life.
        horizon: f64,
        /// The time of its last payment.
        time: f64,
    },
    /// The exposure in the margin period after a payment has no horizon, or counts for a step of
    /// quite another length.
    #[non_exhaustive]
    Spike {
        /// The time of the largest such payment.
        time: f64,
        /// Whether we pay, so that the spike is in EE. Otherwise it is in ENE.
        we_pay: bool,
        /// The years for which the spike counts: zero if it is missed.
        counted: f64,
    },
    /// No horizon falls on one year, so EPE and EAD take the EE of a later one.
    #[non_exhaustive]
    OneYear {
        /// The last horizon in the first year.
        before: f64,
        /// The horizon whose EE stands for the rest of it.
        after: f64,
    },
}

impl SetOutline {
    /// What a run at `horizons`, which rise from zero, misses: at most one gap of each kind, and a
    /// spike on each side.
    pub fn gaps(&self, horizons: &[f64]) -> Vec<Gap> {
        let (end, last) = (self.end(), horizons.last().copied().unwrap_or(0.0));
        let ends_early = (last < end - TIME_TOLERANCE).then_some(Gap::EndsEarly { end });
        let spikes = [true, false].map(|we_pay| self.spike(horizons, we_pay));
        let gaps = [ends_early, self.unseen_trades(horizons), self.last_step(horizons)];
        gaps.into_iter().chain(spikes).chain([self.one_year(horizons)]).flatten().collect()
    }

    pub(super) fn has_spikes(&self) -> bool {
        self.is_margined() && self.margin_period() > 0.0
    }

    fn unseen_trades(&self, horizons: &[f64]) -> Option<Gap> {
        let first = horizons.get(1)? - TIME_TOLERANCE;
        let size = |trade: &TradeOutline| trade.payments.last().map_or(0.0, Payment::size);
        let trades = self.trades.iter().enumerate();
        let unseen = trades.filter(|(_, trade)| 0.0 < trade.end() && trade.end() < first);
        let (trade, _) = unseen.clone().max_by(|a, b| size(a.1).total_cmp(&size(b.1)))?;
        Some(Gap::UnseenTrades { trade, count: unseen.count() })
    }

    fn last_step(&self, horizons: &[f64]) -> Option<Gap> {
        // The horizon before a payment that falls inside a step. Daily horizons lose a part of a
        // day too.
        let before = |time: f64| {
            let next = horizons.partition_point(|&horizon| horizon <= time + TIME_TOLERANCE);
            let horizon = horizons[next.checked_sub(1)?];
            (next < horizons.len() && time - horizon > DAY - TIME_TOLERANCE).then_some(horizon)
        };
        let end = self.end();
        let (mut whole, mut lost, mut worst) = (0.0, 0.0, (0.0, None));
        for (trade, outline) in self.trades.iter().enumerate() {
            whole += outline.payments.iter().map(|one| one.size() * one.time).sum::<f64>();
            let Some(last) = outline.payments.last() else { continue };
            // A trade that ends in the first step is unseen altogether.
            let Some(horizon) = before(last.time).filter(|&horizon| horizon > 0.0) else {
                continue;
            };
            let gap = Gap::LastStep { trade, horizon, time: last.time };
            if last.time == end && end - horizon > TOLERATED * end {
                return Some(gap);
            }
            let area = last.size() * (last.time - horizon);
            lost += area;
            if area > worst.0 {
                worst = (area, Some(gap));
            }
        }
        worst.1.filter(|_| lost > 2.0 * TOLERATED * whole)
    }

    fn spike(&self, horizons: &[f64], we_pay: bool) -> Option<Gap> {
        if !self.has_spikes() {
            return None;
        }
        let size = |jump: &Payment| if we_pay { jump.paid } else { jump.received };
        let (jumps, period) = (self.jumps(), self.margin_period());
        let largest = jumps.iter().map(size).fold(0.0, f64::max);
        let last = horizons.last()? + TIME_TOLERANCE;
        let is_misjudged = |jump: &&Payment| {
            size(jump) > SMALL_SPIKE * largest
                && jump.time <= last
                && (counted(horizons, jump, self) - period).abs() > period / 2.0
        };
        let jump = jumps.iter().filter(is_misjudged).max_by(|a, b| size(a).total_cmp(&size(b)))?;
        Some(Gap::Spike { time: jump.time, we_pay, counted: counted(horizons, jump, self) })
    }

    fn one_year(&self, horizons: &[f64]) -> Option<Gap> {
        let next = horizons.partition_point(|&horizon| horizon <= ONE_YEAR + TIME_TOLERANCE);
        let (before, after) = (horizons[next.checked_sub(1)?], *horizons.get(next)?);
        // The average stops at the netting set's end, and one that is closed has no EE to lend.
        let is_used = before < self.end().min(ONE_YEAR) - TIME_TOLERANCE
            && after <= self.end() + self.margin_period() + TIME_TOLERANCE;
        is_used.then_some(Gap::OneYear { before, after })
    }
}

/// The total length of the steps that end in the margin period after a payment.
pub(super) fn counted(horizons: &[f64], payment: &Payment, set: &SetOutline) -> f64 {
    let last_by = |time: f64| {
        let next = horizons.partition_point(|&horizon| horizon <= time + TIME_TOLERANCE);
        next.checked_sub(1).map_or(0.0, |last| horizons[last])
    };
    last_by(payment.time + set.margin_period()) - last_by(payment.time)
}
