//! The five methods, applied to a swaption.

use std::sync::Arc;

use bermudan_analytics::CosBuilder;
use bermudan_core::Result;
use bermudan_lsm::LsmBuilder;
use bermudan_market::HullWhite;
use bermudan_rlnn::{Rlnn, RlnnOpt};

use crate::fitted::Refit;
use crate::reduction::Reduction;
use crate::{FittedSwaption, Swaption, SwaptionHedge, SwaptionHedgeBuilder};

/// The settings of one of the five methods, as applied to a swaption. Only this crate implements it.
///
/// A tolerance is a fraction of the notional. Paths are drawn with the swap's last bond as numeraire.
///
/// ```
/// use bermudan_rates::{Cos, FitSwaption, HullWhite, Periods, RateCurve, Swap, Swaption};
///
/// let swap = Swap::payer(0.03, Periods::evenly(1.0, 10.0, 9)?, Periods::evenly(1.0, 10.0, 18)?)?;
/// let model = HullWhite::new(RateCurve::flat(0.03)?, 0.03, 0.01)?;
/// let cos = Cos::builder().fit_swaption(&Swaption::bermudan(swap)?, &model)?;
/// assert!((cos.price() - 0.050383867526).abs() < 1e-10);
/// # Ok::<(), bermudan_rates::Error>(())
/// ```
pub trait FitSwaption: sealed::Method {
    /// What the fit gives: a [`SwaptionHedge`] if the method fits a network.
    type Fitted: Into<FittedSwaption>;

    /// Fits `swaption` under `model`.
    ///
    /// # Errors
    ///
    /// If a setting is out of its range, the logarithm of the swap's last bond has a standard deviation
    /// above 5.5 on an exercise date, the mean reversion, integrated to the last notice, is above about 15, or the
    /// fixed rate is so high that the last bond at that rate is under about 1e-8 of its forward.
    fn fit_swaption(&self, swaption: &Swaption, model: &HullWhite) -> Result<Self::Fitted>;
}

mod sealed {
    pub trait Method {}

    impl Method for super::SwaptionHedgeBuilder {}
    impl Method for super::RlnnOpt {}
    impl Method for super::Rlnn {}
    impl Method for super::CosBuilder {}
    impl Method for super::LsmBuilder {}
}

impl FitSwaption for SwaptionHedgeBuilder {
    type Fitted = SwaptionHedge;

    fn fit_swaption(&self, swaption: &Swaption, model: &HullWhite) -> Result<SwaptionHedge> {
        self.fit(swaption, model)
    }
}

impl FitSwaption for RlnnOpt {
    type Fitted = SwaptionHedge;

    fn fit_swaption(&self, swaption: &Swaption, model: &HullWhite) -> Result<SwaptionHedge> {
        let reduction = Reduction::new(swaption, model, 1.0)?;
        let network = self.fit(&reduction.contract, &reduction.law)?;
        Ok(SwaptionHedge::new(reduction, network))
    }
}

impl FitSwaption for Rlnn {
    type Fitted = SwaptionHedge;

    fn fit_swaption(&self, swaption: &Swaption, model: &HullWhite) -> Result<SwaptionHedge> {
        let reduction = Reduction::new(swaption, model, 1.0)?;
        let network = self.fit(&reduction.contract, &reduction.law)?;
        Ok(SwaptionHedge::new(reduction, network))
    }
}

impl FitSwaption for CosBuilder {
    type Fitted = FittedSwaption;

    fn fit_swaption(&self, swaption: &Swaption, model: &HullWhite) -> Result<FittedSwaption> {
        let settings = self.clone();
        let fit: Refit = Arc::new(move |reduction| {
            Ok(Arc::new(settings.fit(&reduction.contract, &reduction.law)?))
        });
        let reduction = Reduction::new(swaption, model, 1.0)?;
        let cos = fit(&reduction)?;
        Ok(FittedSwaption::new(reduction, cos, Some(fit)))
    }
}

impl FitSwaption for LsmBuilder {
    type Fitted = FittedSwaption;

    fn fit_swaption(&self, swaption: &Swaption, model: &HullWhite) -> Result<FittedSwaption> {
        let reduction = Reduction::new(swaption, model, 1.0)?;
        let lsm = self.fit(&reduction.contract, &reduction.law)?;
        Ok(FittedSwaption::new(reduction, Arc::new(lsm), None))
    }
}
