//! A currency's Hull-White model: what the quotes say of it, and its calibration when it is first needed.

use std::sync::OnceLock;

use bermudan_base::Problem;
use bermudan_market::{HullWhite, MeanReversion, RateCurve};
use bermudan_rates::{CalibrateAt, Calibration, MatrixFit, SwaptionVols};

/// What the quotes say of a currency's Hull-White model.
#[derive(Debug)]
pub(crate) struct ShortRate {
    /// None if it is fitted, together with the vol.
    pub(crate) mean_reversion: Option<MeanReversion>,
    pub(crate) vol: Option<RateVol>,
    /// The index on whose curve lognormal vols are read. The model then depends on that curve.
    pub(crate) vol_index: Option<String>,
    pub(crate) calibration_end: f64,
    pub(crate) real_world: Option<RealWorldRate>,
    pub(crate) model: OnceLock<Result<RateModel, Problem>>,
}

#[derive(Debug)]
pub(crate) enum RateVol {
    Given(HullWhite),
    /// The vols to which a model is calibrated.
    Quoted {
        vols: SwaptionVols,
        at: CalibrateAt,
    },
}

/// A Hull-White model, and the coterminals that it was calibrated to if it was.
#[derive(Clone, Debug)]
pub(crate) struct RateModel {
    pub(crate) model: HullWhite,
    pub(crate) calibration: Option<Calibration>,
}

/// A short rate under the real-world measure.
#[derive(Clone, Copy, Debug)]
pub struct RealWorldRate {
    /// The rate's drift is higher by this times its vol.
    pub price_of_risk: f64,
    /// None if it is the model's.
    pub vol: Option<f64>,
}

impl From<Calibration> for RateModel {
    fn from(fitted: Calibration) -> Self {
        Self { model: fitted.model().clone(), calibration: Some(fitted) }
    }
}

impl From<HullWhite> for RateModel {
    fn from(model: HullWhite) -> Self {
        Self { model, calibration: None }
    }
}

impl ShortRate {
    pub(crate) fn quoted_vols(&self) -> Option<&SwaptionVols> {
        match &self.vol {
            Some(RateVol::Quoted { vols, .. }) => Some(vols),
            _ => None,
        }
    }

    /// The one model of the currency whose discount curve is `rates`. It has no vol if none is quoted.
    pub(crate) fn model(&self, rates: &RateCurve) -> Result<&RateModel, Problem> {
        let model = self.model.get_or_init(|| self.calibrated(rates).map_err(Problem::new));
        model.as_ref().map_err(Problem::clone)
    }

    fn calibrated(&self, rates: &RateCurve) -> bermudan_core::Result<RateModel> {
        Ok(match (&self.vol, &self.mean_reversion) {
            (Some(RateVol::Given(model)), _) => model.clone().into(),
            (Some(RateVol::Quoted { vols, .. }), None) => {
                MatrixFit::new(rates, vols)?.model().clone().into()
            }
            (Some(RateVol::Quoted { vols, .. }), Some(reversion)) => {
                Calibration::yearly_stepped(self.calibration_end, rates, reversion, vols)?.into()
            }
            (None, Some(reversion)) => {
                HullWhite::from_steps(rates.clone(), reversion.clone(), [(1.0, 0.0)])?.into()
            }
            (None, None) => HullWhite::new(rates.clone(), 0.0, 0.0)?.into(),
        })
    }
}
