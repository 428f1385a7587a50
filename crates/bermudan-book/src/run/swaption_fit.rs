//! From a method's name to a fitted swaption, and the model in which it is fitted.

use bermudan_core::TIME_TOLERANCE;
use bermudan_market::HullWhite;
use bermudan_rates::{Calibration, Swaption};

use crate::model::{Currency, RateVol};
use crate::{Problem, Result};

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
}
