//! Which payments need horizons of their own.
//!
//! A payment counts in the value on its own date, so a horizon there ends the step before the jump
//! exactly. Under collateral the exposure jumps back a margin period later, which takes another.

use bermudan_core::{DAY, TIME_TOLERANCE};

use super::ONE_YEAR;
use super::outline::{Payment, SetOutline};

/// The error of EPE or CVA, as one standard deviation, that the payments left out may add up to.
const NEGLIGIBLE: f64 = 0.005;
/// Peak PFE and effective EE lie at the largest payments, however brief their effect. This many are
/// kept of those that we make and of those that we receive, in the first year and in all.
const LARGEST: usize = 3;

/// In a netting set of up to this many trades, a small one may be all that we are owed, or all that
/// we owe. So each one's last payment is kept.
const FEW_TRADES: usize = 30;
/// Where payments come about a step apart or closer, EE may peak for a few days before one that we
/// receive, and set the effective EE of the rest of the year. Payments of this share of the mean EE
/// are kept for that.
const PEAK: f64 = 0.05;

/// Options that offset each other, as in a butterfly, can gain most of their exposure in their last
/// days. A netting set of up to this many trades gets horizons on these days before such an expiry.
const SPREAD_TRADES: usize = 8;
const LAST_DAYS: [f64; 7] = [1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 14.0];

/// A date that should be a horizon, as should the day that is a margin period after it.
pub(super) struct KeyDate {
    pub(super) time: f64,
    pub(super) margin_period: f64,
    /// The error, as a share, if this payment and its netting set's lesser ones had no horizons.
    pub(super) urgency: f64,
}

/// The integrals of a netting set's EE, against which an error is measured.
pub(super) struct Scale {
    first_year: f64,
    whole: f64,
    margin_period: f64,
}

impl Scale {
    pub(super) fn of(set: &SetOutline) -> Self {
        Self {
            first_year: set.area(ONE_YEAR).max(f64::MIN_POSITIVE),
            whole: set.area(f64::INFINITY).max(f64::MIN_POSITIVE),
            margin_period: if set.is_margined() { set.margin_period() } else { 0.0 },
        }
    }

    /// The standard deviation, as a share, of the error from a payment that falls at random in a
    /// step of this length.
    pub(super) fn error(&self, payment: &Payment, step: f64) -> f64 {
        let (step, spike) = ((step - DAY).max(0.0), self.margin_period);
        // A jump is misplaced by a uniform part of the step. A spike has two jumps, and one that is
        // shorter than the step is either missed or counted for all of it.
        let variance = match spike > 0.0 {
            true => (spike * (step - spike)).max(step.min(spike).powi(2) / 6.0),
            false => step * step / 12.0,
        };
        let area = if payment.time <= ONE_YEAR { self.first_year } else { self.whole };
        // EE takes a payment only on the paths where we are owed: about half.
        (0.5 * payment.size() * variance.sqrt() / area).min(1.0)
    }
}

/// The dates that a netting set needs as horizons, where a step from `time` would otherwise be
/// `step(time)` long.
pub(super) fn key_dates(set: &SetOutline, step: impl Fn(f64) -> f64) -> Vec<KeyDate> {
    let (jumps, scale) = (set.jumps(), Scale::of(set));
    let margin_period = scale.margin_period;
    let errors: Vec<f64> =
        jumps.iter().map(|jump| scale.error(jump, step(jump.time - DAY))).collect();
    let mut urgencies = with_lesser_errors(&errors);
    keep_largest(&jumps, margin_period > 0.0, &mut urgencies);

    let height = PEAK * scale.first_year / set.end().clamp(DAY, ONE_YEAR);
    let mut last_large = f64::NEG_INFINITY;
    for (jump, urgency) in jumps.iter().zip(&mut urgencies) {
        let ends_a_trade = set.trades.len() <= FEW_TRADES && trades_ending_with(jump, set) > 0;
        let ends_a_peak = jump.time <= ONE_YEAR
            && jump.received > height
            && jump.time - last_large < 1.5 * step(last_large.max(0.0));
        if ends_a_trade || ends_a_peak {
            *urgency = urgency.max(NEGLIGIBLE);
        }
        if jump.size() > height {
            last_large = jump.time;
        }
    }

    let mut dates = Vec::new();
    for (jump, urgency) in jumps.iter().zip(urgencies) {
        if urgency >= NEGLIGIBLE {
            dates.push(KeyDate { time: jump.time, margin_period, urgency });
        }
    }
    for expiry in jumps.iter().filter(|jump| ends_a_spread(jump, set)) {
        let times = LAST_DAYS.map(|days| expiry.time - days * DAY);
        let times = times.into_iter().filter(|&time| time > 0.0);
        dates.extend(times.map(|time| KeyDate { time, margin_period, urgency: NEGLIGIBLE }));
    }
    dates
}

/// Each error together with all that are smaller. They are independent, so their squares add.
fn with_lesser_errors(errors: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..errors.len()).collect();
    order.sort_by(|&a, &b| errors[a].total_cmp(&errors[b]));
    let (mut totals, mut total) = (vec![0.0; errors.len()], 0.0_f64);
    for index in order {
        total = total.hypot(errors[index]);
        totals[index] = total;
    }
    totals
}

/// Raises the urgency of the [`LARGEST`] payments each way, so that they get horizons.
fn keep_largest(jumps: &[Payment], has_spikes: bool, urgencies: &mut [f64]) {
    let mut order: Vec<usize> = (0..jumps.len()).collect();
    let sides: [fn(&Payment) -> f64; 2] = [|jump| jump.paid, |jump| jump.received];
    for side in sides {
        order.sort_by(|&a, &b| side(&jumps[b]).total_cmp(&side(&jumps[a])).then(a.cmp(&b)));
        for until in [ONE_YEAR, f64::INFINITY] {
            let is_candidate =
                |&&jump: &&usize| jumps[jump].time <= until && side(&jumps[jump]) > 0.0;
            for (rank, &jump) in order.iter().filter(is_candidate).take(LARGEST).enumerate() {
                // The highest spike can be most of the peak PFE.
                let is_peak = rank == 0 && has_spikes;
                urgencies[jump] = urgencies[jump].max(if is_peak { 1.0 } else { NEGLIGIBLE });
            }
        }
    }
}

fn trades_ending_with(jump: &Payment, set: &SetOutline) -> usize {
    set.trades.iter().filter(|trade| (trade.end() - jump.time).abs() <= TIME_TOLERANCE).count()
}

/// Whether trades of a small netting set expire together here, and pay both ways.
fn ends_a_spread(jump: &Payment, set: &SetOutline) -> bool {
    set.trades.len() <= SPREAD_TRADES
        && trades_ending_with(jump, set) > 1
        && jump.paid.min(jump.received) > 0.0
}
