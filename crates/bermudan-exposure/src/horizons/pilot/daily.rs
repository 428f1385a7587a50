//! Means over the pilot's paths, with their noise taken out and their jumps left in.
//!
//! From one horizon to the next the noise of a few paths is as large as the slope. Horizons placed by
//! it would mend the pilot's sums, and not those of the run.

use crate::statistics::mean;

/// Means are smoothed over this share of the time gone by, either way: a trade's profile has no
/// features much shorter than its life, except at payments.
const REACH: f64 = 0.08;
/// A change of up to this many of its standard errors is no jump.
const SIGNIFICANT: f64 = 2.0;
/// After a jump of this share of the profile its slope may be quite another, so no mean goes across.
const BREAK: f64 = 0.25;

/// What a profile may do on one day.
#[derive(Clone, Copy, Default)]
pub(super) struct Events {
    /// Whether it follows a payment, or follows the collateral's answer to one.
    pub(super) may_jump: bool,
    /// Whether a change of vol may give the profile another slope from here on.
    pub(super) may_bend: bool,
}

/// EE or ENE by day.
pub(in crate::horizons) struct Daily {
    pub(in crate::horizons) means: Vec<f64>,
    /// The standard error of each day's mean, before smoothing.
    pub(in crate::horizons) stderrs: Vec<f64>,
    /// The standard error of each day's jump from the day before. It is zero where there can be none.
    pub(in crate::horizons) jump_stderrs: Vec<f64>,
}

impl Daily {
    /// The mean `exposure` of `values`, which are by day and path. The first day has no `events`.
    pub(super) fn new(
        values: &[Vec<f64>],
        events: &[Events],
        exposure: impl Fn(f64) -> f64,
    ) -> Self {
        let (means, stderrs): (Vec<f64>, _) =
            values.iter().map(|row| estimate(row, &exposure)).unzip();
        let jump = |day: usize| {
            let paths = values[day].iter().zip(&values[day - 1]);
            let changes: Vec<f64> =
                paths.map(|(&now, &eve)| exposure(now) - exposure(eve)).collect();
            let (change, stderr) = estimate(&changes, |change| change);
            // The non-negative garrote: a clear jump stays whole, and one near the noise fades to zero.
            let threshold = SIGNIFICANT * stderr;
            (
                if change.abs() > threshold {
                    change - threshold * threshold / change
                } else {
                    0.0
                },
                stderr,
            )
        };
        let (jumps, jump_stderrs): (Vec<f64>, _) = (0..values.len())
            .map(|day| if events[day].may_jump { jump(day) } else { (0.0, 0.0) })
            .unzip();
        Self { means: smooth(&means, &jumps, events), stderrs, jump_stderrs }
    }

    /// The standard error on a typical one of the first so many days, as a share of its mean.
    pub(in crate::horizons) fn noise(&self, days: usize) -> f64 {
        let [errors, means] =
            [&self.stderrs, &self.means].map(|row| row.iter().take(days).sum::<f64>());
        if means > 0.0 { (errors / means).min(1.0) } else { 0.0 }
    }
}

/// The mean of `term` over the paths, and its standard error.
pub(super) fn estimate(row: &[f64], term: impl Fn(f64) -> f64) -> (f64, f64) {
    let centre = mean(row, &term);
    let variance = mean(row, |value| (term(value) - centre).powi(2));
    (centre, (variance.max(0.0) / row.len() as f64).sqrt())
}

/// `jumps` are the parts of each day's change from the day before that stay as they are.
fn smooth(means: &[f64], jumps: &[f64], events: &[Events]) -> Vec<f64> {
    let is_break = |&day: &usize| {
        events[day].may_bend || jumps[day].abs() > BREAK * means[day - 1].max(means[day])
    };
    let (mut smooth, mut first) = (Vec::with_capacity(means.len()), 0);
    for end in (1..means.len()).filter(is_break).chain([means.len()]) {
        smooth.extend(smooth_part(&means[first..end], &jumps[first..end], first));
        first = end;
    }
    smooth
}

/// A centred moving mean of the profile less its jumps. It narrows to nothing at both ends.
fn smooth_part(means: &[f64], jumps: &[f64], first_day: usize) -> Vec<f64> {
    let (mut jumped, mut sums) = (vec![0.0], vec![0.0, means[0]]);
    for day in 1..means.len() {
        jumped.push(jumped[day - 1] + jumps[day]);
        sums.push(sums[day] + means[day] - jumped[day]);
    }
    let moving_mean = |day: usize| {
        let reach = (REACH * (first_day + day) as f64) as usize;
        let reach = reach.min(day).min(means.len() - 1 - day);
        (sums[day + reach + 1] - sums[day - reach]) / (2 * reach + 1) as f64
    };
    (0..means.len()).map(|day| (moving_mean(day) + jumped[day]).max(0.0)).collect()
}
