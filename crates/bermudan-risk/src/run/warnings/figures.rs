//! Warnings that come from an exposure run's own figures.

use bermudan_core::DAY;

use crate::run::Run;
use crate::{ExposurePoint, NettingSetExposure, Sensitivity};

/// The distance from daily horizons that the default ones aim at.
const AIM: f64 = 0.02;
/// With b × value spread over this much, one path's hazard rate is 20,000 times another's.
const STRONG_WRONG_WAY: f64 = 10.0;
/// Further netting sets with the same warning are only counted.
const MOST_NAMED: usize = 3;

impl Run<'_> {
    /// From each netting set's index and results.
    pub(in crate::run) fn figure_warnings<'s>(
        &self,
        sets: impl Iterator<Item = (usize, &'s NettingSetExposure)> + Clone,
    ) -> Vec<String> {
        let mut warnings = Vec::new();
        if self.scenarios.is_none() && self.settings.horizons.is_automatic() {
            warnings.extend(first_few(sets.clone().filter_map(|(_, set)| steepness(set))));
        }
        let strong = sets.filter(|(_, set)| set.summary.cva.is_some()).filter_map(|(index, set)| {
            let described = &self.netting_sets[index];
            let gross = set.uncollateralised.as_ref().map_or(&set.profile, |gross| &gross.profile);
            let range = gross.iter().map(|point| point.pfe - point.ee + point.ene).fold(0.0, f64::max);
            (described.wrong_way.abs() * range > STRONG_WRONG_WAY).then(|| {
                format!(
                    "netting set {}: `wrong_way` is per unit of currency, and the value ranges over \
                     {range:.0}, so default falls on the few most extreme paths, and \
                     `cva_stderr` is too low; {:.1e} would move \
                     the hazard rate by a factor of e",
                    set.name,
                    range.recip()
                )
            })
        });
        warnings.extend(first_few(strong));
        warnings
    }

    /// What an allocation or the sensitivities could not give.
    pub(in crate::run) fn ask_warnings(
        &self,
        sets: &[NettingSetExposure],
        sensitivities: &[Sensitivity],
    ) -> Vec<String> {
        let stuck = sensitivities.iter().filter(|row| row.value.is_none()).map(|row| {
            let bucket =
                row.bucket.as_ref().map_or(String::new(), |bucket| format!(" at {bucket}"));
            format!(
                "netting set {}: the {} of {}{bucket} cannot move either way and leave its curve \
                 valid, so it has no sensitivity",
                row.netting_set, row.factor, row.name
            )
        });
        let mut warnings = first_few(stuck);
        if self.settings.allocate
            && !sets.is_empty()
            && sets.iter().all(|set| set.summary.cva.or(set.summary.dva).is_none())
        {
            warnings.push("there is no CVA or DVA to allocate: give a `hazard_rate`".into());
        }
        warnings
    }
}

fn first_few(mut warnings: impl Iterator<Item = String>) -> Vec<String> {
    let mut first: Vec<String> = warnings.by_ref().take(MOST_NAMED).collect();
    let others = warnings.count();
    if let Some(last) = first.last_mut().filter(|_| others > 0) {
        last.push_str(&format!(" ({others} more like this)"));
    }
    first
}

/// The default horizons rest on rough values at best, and for swaps on none. This checks them afterwards.
fn steepness(set: &NettingSetExposure) -> Option<String> {
    let summary = &set.summary;
    let ee_noise = set.profile.iter().filter(|point| point.time <= 1.0);
    let (errors, means) =
        ee_noise.fold((0.0, 0.0), |sums, it| (sums.0 + it.ee_stderr, sums.1 + it.ee));
    let noise = |stderr: Option<f64>, figure: Option<f64>| Some(stderr? / figure?);
    let figures = [
        ("EPE", bias(&set.profile, 1.0, |point| point.ee), Some(errors / means)),
        (
            "CVA",
            bias(&set.profile, f64::INFINITY, |point| point.discounted_ee),
            noise(summary.cva_stderr, summary.cva),
        ),
        (
            "DVA",
            bias(&set.profile, f64::INFINITY, |point| point.discounted_ene),
            noise(summary.dva_stderr, summary.dva),
        ),
    ];
    // Each step adds half of its change to the bias, so the noise of single horizons averages out.
    let margin = 2.0 / (set.profile.len() as f64).sqrt();
    figures.into_iter().find_map(|(figure, bias, noise)| {
        (bias.abs() > AIM + margin * noise?).then(|| {
            format!(
                "netting set {}: its exposure is too steep for the default horizons, so {figure} is \
                 about {:.0}% from what daily ones give; use horizons of `1D`",
                set.name,
                100.0 * bias.abs()
            )
        })
    })
}

/// The share by which the sum up to `until` exceeds that over daily horizons.
///
/// A step of h adds its slope × h × (h − 1 day)/2. A jump at a payment is no slope, so each step
/// takes the gentlest of its own and its two neighbours', or none if they differ in sign.
fn bias(profile: &[ExposurePoint], until: f64, figure: fn(&ExposurePoint) -> f64) -> f64 {
    let slope = |[early, late]: &[ExposurePoint; 2]| {
        (figure(late) - figure(early)) / (late.time - early.time)
    };
    let slopes: Vec<f64> = profile.array_windows().map(slope).collect();
    let (mut excess, mut sum) = (0.0, 0.0);
    for (step, [early, late]) in
        profile.array_windows().enumerate().filter(|(_, it)| it[1].time <= until)
    {
        let mut near =
            [step.saturating_sub(1), step, (step + 1).min(slopes.len() - 1)].map(|it| slopes[it]);
        near.sort_by(f64::total_cmp);
        let slope = near[0].max(0.0) + near[2].min(0.0);
        let length = late.time - early.time;
        excess += slope * length * (length - DAY).max(0.0) / 2.0;
        sum += figure(late) * length;
    }
    excess / sum
}

#[cfg(test)]
mod tests {
    use bermudan_exposure::{Profile, RateCurve};

    use super::*;

    fn bias_of(times: &[f64], ee: impl Fn(usize, f64) -> f64) -> f64 {
        let values: Vec<_> =
            times.iter().enumerate().map(|(step, &time)| vec![ee(step, time)]).collect();
        let profile = Profile::from_values(times, &values, &RateCurve::flat(0.0).unwrap(), 0.99);
        bias(profile.unwrap().points(), 1.0, |point| point.ee)
    }

    #[test]
    fn a_slope_is_a_bias_and_a_spike_is_none() {
        let times: Vec<f64> = (0..=5).map(|step| 0.2 * f64::from(step)).collect();
        // For an EE of t the sum is 0.6, and over daily horizons (1 + 1/365)/2.
        let excess = 1.0 - (1.0 + DAY) / 2.0 / 0.6;
        assert!((bias_of(&times, |_, time| time) - excess).abs() < 1e-12);
        assert_eq!(bias_of(&times, |step, _| [1.0, 9.0][step % 2]), 0.0);
    }
}
