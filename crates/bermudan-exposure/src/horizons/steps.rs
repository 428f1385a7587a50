//! How long a step between horizons may be, where no payment falls in it.
//!
//! EPE and CVA take each step's EE at its end. Against daily horizons, steps of h then add
//! (h − 1 day)/2 × the rise of EE to its integral. For an EE that grows as tᵖ up to T, that is a
//! share (p + 1)(h − 1 day)/(2T). A forward at the money has p = ½, and one that is a deviation out
//! of it has about 1½.

use bermudan_core::{DAY, TIME_TOLERANCE};

use super::ONE_YEAR;
use super::outline::SetOutline;

/// T/(h − 1 day) for a netting set of a few trades, which may be lopsided. It keeps to 2% up to p = 3.
const MOST_STEPS: f64 = 100.0;
/// From this many trades on, their errors partly cancel. Below it, steps go inversely with trades.
const MANY_TRADES: f64 = 10.0;
/// A minimum transfer below this share of the value's move in a margin period adds under 0.4% to
/// EE, however often calls are made: its variance is at most a sixth of its square.
const SMALL_TRANSFER: f64 = 0.2;

/// A step may be this much longer or shorter, for its margin call to fall on a horizon.
const NEAR: f64 = 0.18;

/// How short a netting set's steps are from the start.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pace {
    /// T/(h − 1 day) for one of [`MANY_TRADES`].
    steps: f64,
    /// EE starts as √t, so a step is at most this share of the time gone by, and a day.
    early_share: f64,
}

impl Pace {
    /// The pace that keeps to 2% by itself, up to p = 0.8.
    pub(super) const SAFE: Self = Self { steps: 46.0, early_share: 0.25 };
    /// The pace of a netting set whose pilot will add horizons where they are needed.
    pub(super) const PILOTED: Self = Self { steps: 30.0, early_share: 0.5 };
}

/// No step that starts before `until` may be longer than `step`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Limit {
    pub(super) until: f64,
    pub(super) step: f64,
}

/// The limits that hold a netting set's sums to their aim.
///
/// The payments up to T bring a share s of the integral. A step in proportion to T/√s there gives
/// the least error for a given number of horizons.
fn limits(set: &SetOutline, pace: Pace) -> Vec<Limit> {
    let count = set.trades.len() as f64;
    let steps = (pace.steps * MANY_TRADES / count).clamp(pace.steps, MOST_STEPS);
    // The collateral follows a payment a margin period later.
    let limit = |time: f64, share: f64| Limit {
        until: time + set.margin_period(),
        step: DAY + time / (steps * share.min(1.0).sqrt()),
    };
    let mut payments: Vec<_> = set.trades.iter().flat_map(|trade| &trade.payments).collect();
    payments.sort_by(|a, b| a.time.total_cmp(&b.time));
    let area = |until: f64| payments.iter().map(|one| one.size() * one.time.min(until)).sum();
    let (first_year, whole): (f64, f64) = (area(ONE_YEAR), area(f64::INFINITY));

    let first_year_limit = Limit { until: ONE_YEAR, ..limit(ONE_YEAR, 1.0) };
    let mut limits = vec![limit(set.end(), 1.0), first_year_limit];
    // A small trade may be all that we owe, or all that we are owed.
    limits.extend(set.trades.iter().map(|trade| limit(trade.end(), count.powi(-2))));
    let mut so_far = 0.0;
    for payment in &payments {
        so_far += payment.size() * payment.time;
        if so_far > 0.0 {
            let total = if payment.time <= ONE_YEAR { first_year } else { whole };
            limits.push(limit(payment.time, so_far / total));
        }
    }
    limits
}

/// Under a large minimum transfer the balance depends on how often calls are made, and there is
/// one for each horizon. Two in a margin period come close to daily ones, or seven where the
/// transfer is above the value's move in one.
pub(super) fn transfer_limit(set: &SetOutline) -> Option<Limit> {
    let agreement = set.collateral.as_ref().filter(|_| set.is_margined())?;
    let volatility = set.trades.iter().map(|trade| trade.volatility).fold(0.0, f64::hypot);
    let period = agreement.margin_period();
    let (transfer, moves) = (agreement.minimum_transfer(), volatility * period.sqrt());
    let calls = if transfer > moves { 7.0 } else { 2.0 };
    let step = (period / calls).max(DAY);
    (transfer > SMALL_TRANSFER * moves).then(|| Limit { until: set.end() + period, step })
}

/// The longest step that a netting set would take alone.
pub(super) fn longest(set: &SetOutline, pace: Pace) -> f64 {
    let own = Steps::of(set, pace).from(set.end() - DAY);
    transfer_limit(set).map_or(own, |limit| limit.step.min(own))
}

/// The longest step from any time, under many limits.
pub(super) struct Steps {
    /// The limits that bind, which rise in both `until` and `step`.
    limits: Vec<Limit>,
    early_share: f64,
}

impl Steps {
    pub(super) fn of(set: &SetOutline, pace: Pace) -> Self {
        Self::new(limits(set, pace), pace.early_share)
    }

    /// The shortest of `all`, and of some `more` limits.
    pub(super) fn shortest(all: &[Self], more: impl Iterator<Item = Limit>) -> Self {
        let limits = all.iter().flat_map(|steps| steps.limits.iter().copied());
        Self::new(limits.chain(more), all.iter().map(|steps| steps.early_share).fold(1.0, f64::min))
    }

    fn new(limits: impl IntoIterator<Item = Limit>, early_share: f64) -> Self {
        let mut limits: Vec<_> = limits.into_iter().collect();
        limits.sort_by(|a, b| b.until.total_cmp(&a.until).then(a.step.total_cmp(&b.step)));
        let mut shortest = f64::INFINITY;
        limits.retain(|limit| {
            let binds = limit.step < shortest;
            shortest = shortest.min(limit.step);
            binds
        });
        limits.reverse();
        Self { limits, early_share }
    }

    pub(super) fn from(&self, time: f64) -> f64 {
        let next = self.limits.partition_point(|limit| limit.until <= time + TIME_TOLERANCE);
        let early = DAY + self.early_share * time;
        self.limits.get(next).map_or(early, |limit| limit.step.min(early))
    }

    /// Zero, the `anchors`, and whole days between them in about equal steps.
    ///
    /// A margin call that falls on a horizon needs no valuation of its own. So a day that is
    /// `margin_period` after a horizon is taken, where one is near.
    pub(super) fn fill(&self, mut anchors: Vec<f64>, margin_period: f64) -> Vec<f64> {
        anchors.sort_by(f64::total_cmp);
        let mut times = vec![0.0];
        let mut time = 0.0;
        for anchor in anchors {
            while time < anchor - TIME_TOLERANCE {
                let steps = ((anchor - time) / self.from(time) - 1e-6).ceil().max(1.0);
                let aim = (time + (anchor - time) / steps) / DAY;
                let day = aim.round().max((time / DAY + 1e-6).floor() + 1.0) / 365.0;
                let leeway = NEAR * (day - time);
                let day = day_called_on_a_horizon(&times, margin_period, day + leeway)
                    .filter(|&called| called >= day - leeway)
                    .unwrap_or(day);
                time = if steps > 1.0 && day < anchor - TIME_TOLERANCE { day } else { anchor };
                times.push(time);
            }
        }
        times
    }
}

/// The last time up to `latest` that is a margin period after one of the `horizons`, if that is a
/// whole day.
fn day_called_on_a_horizon(horizons: &[f64], margin_period: f64, latest: f64) -> Option<f64> {
    let last = horizons.partition_point(|&call| call + margin_period <= latest).checked_sub(1)?;
    let days = (horizons[last] + margin_period) * 365.0;
    ((days - days.round()).abs() < 1e-6).then(|| days.round() / 365.0)
}
