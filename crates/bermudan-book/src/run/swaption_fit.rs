//! From a method's name to a fitted swaption, and the model in which it is fitted.

use bermudan_core::TIME_TOLERANCE;
use bermudan_market::HullWhite;
use bermudan_rates::{
    Calibration, FitSwaption, FittedSwaption, StateRange, Swaption, SwaptionHedge,
};
use bermudan_rlnn::{Rlnn, RlnnOpt};

use super::Run;
use super::fit::Stream;
use super::price_results::Boundary;
use crate::model::{Currency, RateVol, Settings};
use crate::{Method, Problem, Result};

/// The model in which a swaption is priced.
pub(super) struct SwaptionModel {
    pub(super) model: HullWhite,
    /// How it was fitted to the swaption's own Europeans, unless the book gives its vol.
    pub(super) calibration: Option<Calibration>,
}

impl SwaptionModel {
    pub(super) fn of(swaption: &Swaption, currency: &Currency) -> Result<Self> {
        match &currency.short_rate.vol {
            Some(RateVol::Given(model)) => Ok(Self { model: model.clone(), calibration: None }),
            Some(RateVol::Quoted { vols, at }) => {
                let speed = currency.short_rate.mean_reversion;
                let fitted = Calibration::coterminal(swaption, &currency.rates, speed, vols, *at)?;
                Ok(Self { model: fitted.model().clone(), calibration: Some(fitted) })
            }
            // What must be exercised today is worth the same at any vol.
            None if swaption.expiry() <= TIME_TOLERANCE => Ok(Self {
                model: HullWhite::new(currency.rates.clone(), 0.0, 0.0)?,
                calibration: None,
            }),
            None => {
                let fix = format!(
                    "add `swaption_vols`, or `hull_white` with `mean_reversion` and `vol`, under [{}]",
                    currency.table()
                );
                Err(Problem::new("a swaption needs a vol, and there is none").with_fix(fix).into())
            }
        }
    }

    /// What the user should know about the calibration to `swaption`.
    pub(super) fn warnings(&self, swaption: &Swaption) -> Vec<String> {
        let Some(calibration) = &self.calibration else { return Vec::new() };
        let mut warnings = calibration.warnings();
        if swaption.exercises()[0].notice == 0.0 {
            let note =
                "the European that expires today has no vol, and is left out of the calibration";
            warnings.push(note.into());
        }
        warnings
    }
}

/// A swaption fitted by the run's method. Its amounts are in the swaption's own currency.
pub(super) struct SwaptionFit {
    pub(super) valuer: FittedSwaption,
    /// The network behind the valuer, or else the `hedge` fit against which it was checked.
    network: Option<SwaptionHedge>,
    /// The size of the price's error.
    pub(super) error: Option<f64>,
}

impl Settings {
    /// The `hedge` fit that meets the tolerance, whatever the method and the node count.
    pub(super) fn accurate_swaption(
        &self,
        swaption: &Swaption,
        model: &HullWhite,
    ) -> Result<SwaptionHedge> {
        Ok(SwaptionHedge::builder().tolerance(self.tolerance).fit(swaption, model)?)
    }

    /// The network of `method`, or of `hedge` if the method has none.
    pub(super) fn swaption_network(
        &self,
        method: Method,
        swaption: &Swaption,
        model: &HullWhite,
    ) -> Result<SwaptionHedge> {
        let (paths, seed) = (self.training_paths(), self.stream(Stream::Training));
        let (optimised, plain) =
            (RlnnOpt::default().paths(paths).seed(seed), Rlnn::default().paths(paths).seed(seed));
        Ok(match (method, self.nodes) {
            (Method::RlnnOpt, Some(nodes)) => {
                optimised.nodes(nodes).fit_swaption(swaption, model)?
            }
            (Method::RlnnOpt, None) => optimised.fit_swaption(swaption, model)?,
            (Method::Rlnn, Some(nodes)) => plain.nodes(nodes).fit_swaption(swaption, model)?,
            (Method::Rlnn, None) => plain.fit_swaption(swaption, model)?,
            (Method::Hedge, Some(nodes)) => SwaptionHedge::builder()
                .tolerance(self.tolerance)
                .nodes(nodes)
                .fit(swaption, model)?,
            _ => self.accurate_swaption(swaption, model)?,
        })
    }
}

impl Run<'_> {
    pub(super) fn fit_swaption(
        &self,
        swaption: &Swaption,
        model: &HullWhite,
    ) -> Result<SwaptionFit> {
        let (settings, method) = (&self.book.settings, self.method());
        let (valuer, network) = match (self.networks, method) {
            (Some(saved), _) => {
                let network = saved.find_swaption(swaption, model)?;
                (network.valuer().clone(), Some(network))
            }
            (None, Method::Cos) => (settings.cos_builder().fit_swaption(swaption, model)?, None),
            (None, Method::Lsm) => (settings.lsm_builder().fit_swaption(swaption, model)?, None),
            (None, _) => {
                let network = settings.swaption_network(method, swaption, model)?;
                (network.valuer().clone(), Some(network))
            }
        };
        // A standard error misses the bias, and a fixed node count was never held to a tolerance.
        if !method.is_monte_carlo() && self.nodes().is_none() {
            return Ok(SwaptionFit { error: valuer.price_error(), valuer, network });
        }
        let accurate = settings.accurate_swaption(swaption, model)?;
        let error = Some((valuer.price() - accurate.price()).abs());
        Ok(SwaptionFit { valuer, network: network.or(Some(accurate)), error })
    }

    /// The fit's own network, or that of `hedge` for a method that has none.
    pub(super) fn network_of_swaption(&self, fit: &SwaptionFit) -> Result<SwaptionHedge> {
        match &fit.network {
            Some(network) => Ok(network.clone()),
            None => self.book.settings.accurate_swaption(fit.valuer.contract(), fit.valuer.model()),
        }
    }
}

/// The par rates of the remaining swap between which the holder exercises, on each date.
pub(super) fn swap_rate_boundaries(fit: &FittedSwaption) -> Result<Vec<Boundary>> {
    let boundary = |(date, found): (usize, bermudan_rates::SwapRateBoundary)| {
        let region = fit.exercise_region(date, StateRange::ALL)?;
        let has_low = region.first().is_some_and(|range| range.low().is_finite());
        let has_high = region.last().is_some_and(|range| range.high().is_finite());
        let low = found.rates.first().copied().filter(|_| has_low);
        let high = found.rates.last().copied().filter(|_| has_high);
        Ok(Boundary { time: found.time, low, high })
    };
    fit.boundaries()?.into_iter().enumerate().map(boundary).collect()
}
