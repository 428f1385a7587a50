//! A swaption as a chain of regress-later networks.

use std::sync::Arc;

use bermudan_core::{Result, check};
use bermudan_market::HullWhite;
use bermudan_rlnn::{Bounds, StaticHedge, StaticHedgeBuilder};

use crate::Swaption;
use crate::fitted::{FittedSwaption, Refit};
use crate::reduction::Reduction;

/// Settings of the default method, `hedge`, for swaptions.
///
/// | Setting | Default | Meaning |
/// |---|---|---|
/// | [`tolerance`](Self::tolerance) | 1e-6 | the price error aimed at, as a fraction of the notional |
/// | [`nodes`](Self::nodes) | as the tolerance needs | the most bond options in each period |
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct SwaptionHedgeBuilder(StaticHedgeBuilder);

impl SwaptionHedgeBuilder {
    /// From 1e-12 to 0.1. [`SwaptionHedge::price_error`] tells what was reached.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self(self.0.tolerance(tolerance))
    }

    /// Fixes the size of the networks, from 1 to 100,000, in place of the tolerance.
    pub fn nodes(self, nodes: usize) -> Self {
        Self(self.0.nodes(nodes))
    }

    /// Fits `swaption` under `model`.
    ///
    /// # Errors
    ///
    /// As [`FitSwaption::fit_swaption`](crate::FitSwaption::fit_swaption).
    pub fn fit(&self, swaption: &Swaption, model: &HullWhite) -> Result<SwaptionHedge> {
        SwaptionHedge::trained(&self.0, swaption, model)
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

    pub(crate) fn trained(
        settings: &StaticHedgeBuilder,
        swaption: &Swaption,
        model: &HullWhite,
    ) -> Result<Self> {
        let reduction = Reduction::new(swaption, model, 1.0)?;
        let tolerance = reduction.tolerance(check::tolerance(settings.tolerance_asked())?);
        let network =
            settings.clone().tolerance(tolerance).fit(&reduction.contract, &reduction.law)?;
        Ok(Self::new(reduction, network))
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

    /// Its values at any time and state, its boundaries and its Greeks.
    pub fn valuer(&self) -> &FittedSwaption {
        &self.valuer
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

/// Two networks are equal if their swaptions, models and options are.
impl PartialEq for SwaptionHedge {
    fn eq(&self, other: &Self) -> bool {
        self.valuer.swaption() == other.valuer.swaption()
            && self.valuer.model() == other.valuer.model()
            && self.network.tolerance() == other.network.tolerance()
            && self.network.periods() == other.network.periods()
    }
}
