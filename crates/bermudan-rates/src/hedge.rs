//! A swaption as a chain of regress-later networks.

use std::sync::Arc;

use bermudan_core::{Result, check};
use bermudan_market::HullWhite;
use bermudan_rlnn::{Bounds, Greeks, StaticHedge, StaticHedgeBuilder};

use crate::Swaption;
use crate::fitted::{FittedSwaption, Refit};
use crate::reduction::Reduction;

/// As a fraction of the notional.
pub(crate) const DEFAULT_TOLERANCE: f64 = 1e-6;

/// Settings of the default method, `hedge`, for swaptions.
///
/// | Setting | Default | Meaning |
/// |---|---|---|
/// | [`tolerance`](Self::tolerance) | 1e-6 | the price error aimed at, as a fraction of the notional |
/// | [`nodes`](Self::nodes) | as the tolerance needs | the most bond options in each period |
#[derive(Clone, Debug)]
#[must_use]
pub struct SwaptionHedgeBuilder {
    tolerance: f64,
    trainer: StaticHedgeBuilder,
}

impl Default for SwaptionHedgeBuilder {
    fn default() -> Self {
        Self { tolerance: DEFAULT_TOLERANCE, trainer: StaticHedge::builder() }
    }
}

impl SwaptionHedgeBuilder {
    /// From 1e-12 to 0.1. [`SwaptionHedge::price_error`] tells what was reached.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Fixes the size of the networks, from 1 to 100,000, in place of the tolerance.
    pub fn nodes(self, nodes: usize) -> Self {
        Self { trainer: self.trainer.nodes(nodes), ..self }
    }

    /// Fits `swaption` under `model`.
    ///
    /// # Errors
    ///
    /// As [`FitSwaption::fit_swaption`](crate::FitSwaption::fit_swaption).
    pub fn fit(&self, swaption: &Swaption, model: &HullWhite) -> Result<SwaptionHedge> {
        let reduction = Reduction::new(swaption, model, 1.0)?;
        let tolerance = reduction.tolerance(check::tolerance(self.tolerance)?);
        let network =
            self.trainer.clone().tolerance(tolerance).fit(&reduction.contract, &reduction.law)?;
        Ok(SwaptionHedge::new(reduction, network))
    }
}

/// A swaption as one portfolio of bond options for each period, held beside its swap if it is a payer.
///
/// Its values are closed forms in those options. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct SwaptionHedge {
    valuer: FittedSwaption,
    pub(crate) network: StaticHedge,
}

impl SwaptionHedge {
    /// The default trainer, with its default settings.
    pub fn builder() -> SwaptionHedgeBuilder {
        SwaptionHedgeBuilder::default()
    }

    /// A network that was held to a tolerance is held to it on any wider range too.
    pub(crate) fn new(reduction: Reduction, network: StaticHedge) -> Self {
        let refit = network.tolerance().map(|tolerance| -> Refit {
            Arc::new(move |wider| {
                let trainer = StaticHedge::builder().tolerance(tolerance);
                Ok(Arc::new(trainer.fit(&wider.contract, &wider.law)?))
            })
        });
        Self { valuer: FittedSwaption::new(reduction, Arc::new(network.clone()), refit), network }
    }

    /// The fit as any method gives it, with values for many states at once and exercise boundaries.
    pub fn valuer(&self) -> &FittedSwaption {
        &self.valuer
    }

    /// The contract that was fitted.
    pub fn contract(&self) -> &Swaption {
        self.valuer.contract()
    }

    /// The model that it was fitted to.
    pub fn model(&self) -> &HullWhite {
        self.valuer.model()
    }

    /// The value today, in currency.
    pub fn price(&self) -> f64 {
        self.valuer.price()
    }

    /// The estimated size of the price's error, in currency. For a fit that was not held to a tolerance,
    /// it is the distance from a default fit, which is made on each call.
    pub fn price_error(&self) -> Option<f64> {
        self.valuer.price_error()
    }

    /// The value at `time`, if the short rate is then `state` above today's forward rate for that time.
    ///
    /// # Errors
    ///
    /// As for any question to a [`FittedSwaption`].
    pub fn value(&self, time: f64, state: f64) -> Result<f64> {
        self.valuer.value(time, state)
    }

    /// Sensitivities of the price, in currency.
    ///
    /// # Errors
    ///
    /// As [`FittedSwaption::greeks`], which gives their units.
    pub fn greeks(&self) -> Result<Greeks> {
        self.valuer.greeks()
    }

    /// Bounds on the true price, in currency, that hold however poor the fit.
    ///
    /// # Errors
    ///
    /// As [`StaticHedge::bounds`], which describes them.
    pub fn bounds(&self, paths: usize, seed: u64) -> Result<Bounds> {
        let (mut bounds, unit) = (self.network.bounds(paths, seed)?, self.valuer.reduction().unit);
        bounds.lower *= unit;
        bounds.upper *= unit;
        bounds.lower_stderr *= unit;
        bounds.upper_stderr *= unit;
        Ok(bounds)
    }
}

impl From<SwaptionHedge> for FittedSwaption {
    fn from(hedge: SwaptionHedge) -> Self {
        hedge.valuer
    }
}

/// Two networks are equal if their swaptions, models and options are.
impl PartialEq for SwaptionHedge {
    fn eq(&self, other: &Self) -> bool {
        self.valuer.contract() == other.valuer.contract()
            && self.valuer.model() == other.valuer.model()
            && self.network.tolerance() == other.network.tolerance()
            && self.network.periods() == other.network.periods()
    }
}
