//! The warnings that any run can give: settings that had no effect, and missed tolerances.

use bermudan_core::Valuer;

use super::fit::Fit;
use super::jobs::Job;
use super::{Run, TradeExposure, TradePrice};
use crate::model::RealWorld;
use crate::{LsmVariant, Measure, Method, Result};

/// Trades that a tolerance warning names.
const NAMED: usize = 3;
/// The horizons at which a fit's values are checked, the spots at each, and the simulated paths
/// whose range those spots span.
const CHECKED_HORIZONS: usize = 4;
pub(super) const CHECKED_SPOTS: u8 = 64;
pub(super) const RANGE_PATHS: usize = 1000;
/// Away from today's spot, values are held to this many times the price's tolerance.
const VALUE_SLACK: f64 = 10.0;

impl Run<'_> {
    /// The book's own warnings, then those about its settings and the accuracy of `prices`.
    pub(super) fn warnings<'p>(&self, prices: impl Iterator<Item = &'p TradePrice>) -> Vec<String> {
        let (settings, method) = (&self.book.settings, self.method());
        let mut warnings = self.book.warnings.clone();
        if method != settings.method && settings.method != Method::default() {
            let asked = settings.method;
            warnings.push(format!(
                "the saved networks were fitted by {method}, so {asked} is not used"
            ));
        }
        if settings.nodes.is_some() && settings.nodes != self.nodes() {
            let subject =
                if self.networks.is_some() { "saved networks".into() } else { method.to_string() };
            warnings.push(format!("the node count has no effect on {subject}"));
        }
        let lsm_set =
            settings.lsm_degree.is_some() || settings.lsm_variant != LsmVariant::default();
        if lsm_set && method != Method::Lsm {
            warnings.push(format!("the LSM degree and variant have no effect on {method}"));
        }
        warnings.extend(self.missed_tolerance(prices));
        warnings
    }

    fn missed_tolerance<'p>(&self, prices: impl Iterator<Item = &'p TradePrice>) -> Option<String> {
        let (tolerance, method) = (self.book.settings.tolerance, self.method());
        let errors = prices.filter_map(|trade| Some((trade.price_error? / trade.scale()?, trade)));
        let (mut missed, met): (Vec<_>, Vec<_>) = errors.partition(|&(error, _)| error > tolerance);
        missed.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.id.cmp(&b.1.id)));
        let &(worst, trade) = missed.first()?;
        let (id, scale) = (&trade.id, trade.scale_name());
        let (count, all) = (missed.len(), missed.len() + met.len());
        let extent = if count == 1 {
            format!("on trade {id}, whose price is off by {worst:.1e} of the {scale}")
        } else {
            let named =
                missed.iter().take(NAMED).map(|(error, trade)| format!("{} {error:.1e}", trade.id));
            let named = named.collect::<Vec<_>>().join(", ");
            format!(
                "on {count} of {all} trades, by up to {worst:.1e} of the {scale} (worst: {named})"
            )
        };
        let advice = if method.is_monte_carlo() {
            "this is measured against the hedge method, which is more accurate"
        } else if self.nodes().is_some() {
            "this is measured against a fit with a free node count"
        } else if self.networks.is_some() {
            "fit the networks again with this tolerance"
        } else {
            "this is the method's own estimate at its finest setting"
        };
        Some(format!("{method} missed the tolerance of {tolerance:e} {extent}; {advice}"))
    }

    /// The largest gap between a fit and its reference over the spots that the scenarios reach. A
    /// fit that learnt from a sample can have a good price and be far off outside that sample.
    pub(super) fn value_error(&self, fit: &Fit, job: Job, horizons: &[f64]) -> Result<Option<f64>> {
        let Some(reference) = &fit.reference else { return Ok(None) };
        let mut worst: Option<f64> = None;
        for time in checked_times(horizons, job.contract.schedule().expiry()) {
            let (low, high) = self.spot_range(job, time)?;
            let spot = |step| low + (high - low) * f64::from(step) / f64::from(CHECKED_SPOTS - 1);
            let spots: Vec<_> = (0..CHECKED_SPOTS).map(|step| spot(step).min(high)).collect();
            let [mut values, mut expected] = [(); 2].map(|()| vec![0.0; spots.len()]);
            fit.valuer.values(time, &spots, &mut values)?;
            reference.values(time, &spots, &mut expected)?;
            let gaps =
                values.iter().zip(expected).map(|(value, expected)| (value - expected).abs());
            worst = gaps.chain(worst).reduce(f64::max);
        }
        Ok(worst)
    }

    /// The lowest and the highest supplied spot at a horizon, or those of a small simulation.
    fn spot_range(&self, job: Job, time: f64) -> Result<(f64, f64)> {
        let (book, settings) = (self.book, &self.book.settings);
        let range = |spots: &[f64]| {
            spots
                .iter()
                .fold((f64::INFINITY, 0.0), |(low, high), &spot| (spot.min(low), spot.max(high)))
        };
        let place = book.underlyings.iter().position(|known| std::ptr::eq(known, job.underlying));
        let supplied = self.scenarios.zip(place).and_then(|(supplied, place)| {
            let paths = supplied.paths.get(place)?;
            paths.spots().get(paths.times().partition_point(|&given| given < time))
        });
        if let Some(spots) = supplied {
            return Ok(range(spots));
        }
        let model =
            match job.underlying.real_world.filter(|_| settings.measure == Measure::RealWorld) {
                Some(RealWorld { drift, vol }) => job.underlying.model.real_world(drift, vol)?,
                None => job.underlying.model.clone(),
            };
        let paths =
            model.simulate(&[time], settings.fresh_paths().min(RANGE_PATHS), settings.seed)?;
        Ok(range(&paths.spots()[0]))
    }

    pub(super) fn value_warning(&self, trades: &[&TradeExposure]) -> Option<String> {
        let errors = trades
            .iter()
            .filter_map(|trade| Some((trade.value_error? / trade.today.scale()?, &trade.today)));
        let (worst, trade) = errors.max_by(|a, b| a.0.total_cmp(&b.0).then(b.1.id.cmp(&a.1.id)))?;
        let (id, scale) = (&trade.id, trade.scale_name());
        let states = if trade.swap.is_some() { "rates" } else { "spots" };
        (worst > VALUE_SLACK * self.book.settings.tolerance).then(|| {
            format!(
                "over the scenarios' range of {states}, {}'s values are off by as much as {worst:.1e} of \
                 the {scale} (on trade {id}), and the exposure carries that error",
                self.method()
            )
        })
    }
}

/// A few of the horizons between today and `expiry`, evenly spread and with the last of them.
pub(super) fn checked_times(horizons: &[f64], expiry: f64) -> Vec<f64> {
    let alive: Vec<_> =
        horizons.iter().copied().filter(|&time| 0.0 < time && time < expiry).collect();
    let parts = alive.rchunks(alive.len().div_ceil(CHECKED_HORIZONS).max(1));
    parts.filter_map(<[f64]>::last).copied().collect()
}
