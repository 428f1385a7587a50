//! More horizons where the pilot shows that a netting set's figures are too far from daily ones.
//!
//! In EPE and CVA a step takes the EE at its end for each of its days. Its error is the sum over
//! those days of that EE less the day's own. The step that adds most to a figure's error is split,
//! until the figure is close enough. Effective EE and peak PFE also need horizons on the peaks.

use super::outline::SetOutline;
use super::pilot::{Daily, DailyProfile};
use super::{MOST_HORIZONS, ONE_YEAR, day_of};

/// The largest relative error that the pilot may find in a sum, with its own uncertainty added. The
/// rest of the aim of 2% is for its rough values, and for horizons that fit its noise.
const TOLERATED: f64 = 0.014;
/// The pilot's slopes are trusted to this many of its standard errors.
const STANDARD_ERRORS: f64 = 2.0;
/// Between payments, EE is taken to grow no faster than this power of the time.
const STEEPEST: f64 = 4.0;
/// The share of effective EPE that may be lost with peaks between horizons.
const LOST_WITH_PEAKS: f64 = 0.005;
/// The highest EE at a horizon may be this far under that of any day.
const BELOW_THE_PEAK: f64 = 0.03;
/// A peak of the tail that has this share of the highest one may, but for the pilot's noise, be that of PFE.
const RIVAL_TAIL: f64 = 0.5;
/// The horizons beside such a peak may be this far under it. PFE is then about a quarter as far under its own.
const BELOW_THE_TAIL: f64 = 0.1;

/// Adds horizons to `times`, and returns the netting sets that still needed more at the cap.
pub(super) fn refine(
    times: &mut Vec<f64>,
    sets: &[SetOutline],
    profiles: Vec<Option<DailyProfile>>,
) -> Vec<usize> {
    let figures = |(set, profile): (_, Option<_>)| Some(Figures::new(set, profile?));
    let figures: Vec<Option<Figures>> = sets.iter().zip(profiles).map(figures).collect();
    let mut days: Vec<usize> = times.iter().copied().map(day_of).collect();
    // A horizon for one figure may upset errors that cancelled in another.
    loop {
        let (count, mut over_cap) = (times.len(), Vec::new());
        for (set, figures) in figures.iter().enumerate() {
            while let Some(day) = figures.as_ref().and_then(|figures| figures.wanted_day(&days)) {
                if times.len() >= MOST_HORIZONS {
                    over_cap.push(set);
                    break;
                }
                let place = days.partition_point(|&earlier| earlier < day);
                days.insert(place, day);
                times.insert(place, day as f64 / 365.0);
            }
        }
        if times.len() == count {
            return over_cap;
        }
    }
}

/// A netting set's summary, as the pilot sees it.
struct Figures {
    /// Behind EPE, EAD, CVA and DVA. Discounting and survival change too slowly to matter.
    sums: Vec<Sum>,
    ee: Vec<f64>,
    /// The effective EE of each day, up to where EPE stops.
    effective_ee: Vec<f64>,
    /// How far EE may be above the pilot's on each day, if it jumps there and again on the next. The
    /// pilot smooths away a spike that only a few of its paths show.
    unseen_spikes: Vec<f64>,
    tail: Vec<f64>,
}

impl Figures {
    fn new(set: &SetOutline, DailyProfile { ee, ene, tail, .. }: DailyProfile) -> Self {
        let first_year = ..=day_of(set.end().min(ONE_YEAR));
        let running_max = |highest: &mut f64, &ee: &f64| {
            *highest = highest.max(ee);
            Some(*highest)
        };
        let effective_ee: Vec<f64> = ee.means[first_year].iter().scan(0.0, running_max).collect();
        let sums = [
            Sum::new(&ee.means[first_year], &ee),
            Sum::new(&effective_ee, &ee),
            Sum::new(&ee.means, &ee),
            Sum::new(&ene.means, &ene),
        ];
        let spike = |&[up, down]: &[f64; 2]| STANDARD_ERRORS * up.min(down);
        let unseen_spikes = ee.jump_stderrs.array_windows().map(spike).chain([0.0]).collect();
        Self {
            unseen_spikes,
            sums: sums.into_iter().flatten().collect(),
            ee: ee.means,
            effective_ee,
            tail: tail.means,
        }
    }

    /// A day that is not among `days`, unless horizons on those are close enough.
    fn wanted_day(&self, days: &[usize]) -> Option<usize> {
        let split = || self.sums.iter().find_map(|sum| sum.wanted_day(days));
        let peak = self.highest_peak(days).or_else(|| self.peak_of_tail(days));
        peak.or_else(|| self.peak_of_effective_ee(days)).or_else(split)
    }

    /// A day inside a step that may hold the peak PFE, such as the first of a spike.
    fn peak_of_tail(&self, days: &[usize]) -> Option<usize> {
        let tail = &self.tail;
        let rival = RIVAL_TAIL * tail.iter().copied().fold(0.0, f64::max);
        steps(days, tail.len() - 1).find_map(|Step { from, to }| {
            let peak = (from + 1..to).max_by(|&a, &b| tail[a].total_cmp(&tail[b]))?;
            let is_missed = tail[from].max(tail[to]) < (1.0 - BELOW_THE_TAIL) * tail[peak];
            (is_missed && tail[peak] > rival).then_some(peak)
        })
    }

    fn highest_peak(&self, days: &[usize]) -> Option<usize> {
        let seen = days.iter().filter_map(|&day| self.ee.get(day)).copied().fold(0.0, f64::max);
        let peak = (0..self.ee.len()).max_by(|&a, &b| self.ee[a].total_cmp(&self.ee[b]))?;
        (seen < (1.0 - BELOW_THE_PEAK) * self.ee[peak]).then_some(peak)
    }

    /// The peak whose lack of a horizon takes most from effective EPE, if all together take too much.
    fn peak_of_effective_ee(&self, days: &[usize]) -> Option<usize> {
        let mut losses = vec![0.0; self.effective_ee.len()];
        let height = |day: usize| self.ee[day] + self.unseen_spikes[day];
        let (mut seen, mut peak) = (height(0), 0);
        for Step { from, to } in steps(days, self.effective_ee.len() - 1) {
            seen = seen.max(height(to));
            for day in from + 1..=to {
                peak = if height(day) > height(peak) { day } else { peak };
                losses[peak] += (height(peak) - seen).max(0.0);
            }
        }
        let is_too_much =
            losses.iter().sum::<f64>() > LOST_WITH_PEAKS * self.effective_ee.iter().sum::<f64>();
        (0..losses.len()).max_by(|&a, &b| losses[a].total_cmp(&losses[b])).filter(|_| is_too_much)
    }
}

/// The days after `from`, up to and including `to`.
#[derive(Clone, Copy)]
struct Step {
    from: usize,
    to: usize,
}

/// From each of `days` to the next, as far as the `last` day.
fn steps(days: &[usize], last: usize) -> impl Iterator<Item = Step> + Clone {
    let steps = days.array_windows().map(move |&[from, to]| Step { from, to: to.min(last) });
    steps.filter(|step| step.from < step.to)
}

/// A figure that is a sum over days.
struct Sum {
    /// Each day's share of the figure. Today has one too, but is no part of the sum.
    shares: Vec<f64>,
    /// The sum of the shares up to each day.
    so_far: Vec<f64>,
    /// The pilot's standard error on a typical day, as a share of its mean.
    noise: f64,
    /// The squared standard error of each day's jump in its share.
    jump_variances: Vec<f64>,
}

impl Sum {
    /// The sum of `heights`, which come from the first days of `source`. None if it is zero.
    fn new(heights: &[f64], source: &Daily) -> Option<Self> {
        let total: f64 = heights[1..].iter().sum();
        let shares: Vec<f64> = heights.iter().map(|height| height / total).collect();
        let mut so_far = vec![0.0];
        shares[1..].iter().for_each(|share| so_far.push(so_far[so_far.len() - 1] + share));
        let squared_error = |stderr: &f64| (stderr / total).powi(2);
        let jump_variances = source.jump_stderrs.iter().map(squared_error).collect();
        let noise = source.noise(heights.len());
        total.is_normal().then_some(Self { shares, so_far, noise, jump_variances })
    }

    /// The day on which to split a step, unless horizons on these `days` are close enough.
    fn wanted_day(&self, days: &[usize]) -> Option<usize> {
        let steps = steps(days, self.shares.len() - 1).filter(|step| step.to - step.from > 1);
        let bias: f64 = steps.clone().map(|step| self.error(step)).sum();
        let slopes: f64 = steps.clone().map(|step| self.uncertainty_of_slope(step)).sum();
        let jumps = steps.clone().map(|step| self.uncertainty_of_jumps(step)).fold(0.0, f64::hypot);
        let uncertainty = slopes.hypot(jumps);
        if bias.abs() + uncertainty <= TOLERATED {
            return None;
        }
        // Each step's part of the uncertainty, so that the parts add up to it.
        let part = |step: Step| {
            let squared =
                slopes * self.uncertainty_of_slope(step) + self.uncertainty_of_jumps(step).powi(2);
            if uncertainty > 0.0 { squared / uncertainty } else { 0.0 }
        };
        let contribution = |&step: &Step| bias.signum() * self.error(step) + part(step);
        steps
            .max_by(|a, b| contribution(a).total_cmp(&contribution(b)))
            .and_then(|step| self.best_split(step))
    }

    fn error(&self, Step { from, to }: Step) -> f64 {
        (to - from) as f64 * self.shares[to] - (self.so_far[to] - self.so_far[from])
    }

    /// How far a step's error may be from the pilot's, which sees a figure from the tail on few paths.
    ///
    /// A sum that grows by the factor exp(k) a day ends with a share of k and a slope of k². So the
    /// squared share is the scale of the slope, and h days then have an error of h(h − 1)/2 times it.
    /// A spike has large shares and no such slope, which [`STEEPEST`] allows for.
    fn uncertainty_of_slope(&self, Step { from, to }: Step) -> f64 {
        let (length, share) = ((to - from) as f64, self.shares[to].max(self.shares[from + 1]));
        let slope = share * share.min(STEEPEST / to as f64);
        STANDARD_ERRORS * self.noise * slope * length * (length - 1.0) / 2.0
    }

    /// How far the jumps inside a step may move its error, since the pilot may have seen them on a
    /// path or two. The days before a jump all take its error.
    fn uncertainty_of_jumps(&self, Step { from, to }: Step) -> f64 {
        let variances = self.jump_variances[from + 1..=to].iter().enumerate();
        let variance: f64 = variances.map(|(before, jump)| (before * before) as f64 * jump).sum();
        STANDARD_ERRORS * variance.sqrt()
    }

    /// The day that fits both parts best by least squares: the eve of a jump, or the middle of a slope.
    fn best_split(&self, Step { from, to }: Step) -> Option<usize> {
        // Σ (share at the end − share)², less the Σ share² that every split has in common.
        let misfit = |from: usize, to: usize| {
            let end = self.shares[to];
            end * ((to - from) as f64 * end - 2.0 * (self.so_far[to] - self.so_far[from]))
        };
        // Where the pilot sees no slope, the uncertainty puts the day in the middle.
        let both = |day: usize| {
            let parts = [Step { from, to: day }, Step { from: day, to }];
            let uncertainty: f64 = parts
                .into_iter()
                .map(|part| self.uncertainty_of_slope(part) + self.uncertainty_of_jumps(part))
                .sum();
            misfit(from, day) + misfit(day, to) + uncertainty.powi(2) / (to - from) as f64
        };
        (from + 1..to).min_by(|&a, &b| both(a).total_cmp(&both(b)))
    }
}
