//! The kinds of quote that a sensitivity is to.

use std::fmt;
use std::str::FromStr;

use serde::de::value::{Error as NameError, StrDeserializer};
use serde::{Deserialize, Serialize};

use crate::{Error, Problem, Result};

/// A kind of quote. It parses from, and prints as, the name beside each variant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RiskFactor {
    /// `spot`: an underlying's spot.
    Spot,
    /// `vol`: an underlying's implied vol.
    Vol,
    /// `rate`: a zero rate of a currency or an index.
    Rate,
    /// `fx`: an exchange rate.
    Fx,
    /// `fx_vol`: its implied vol.
    FxVol,
    /// `swaption_vol`: a swaption's normal vol, or a Hull-White vol that was given in their place.
    SwaptionVol,
    /// `hazard`: an average hazard rate.
    Hazard,
    /// `cap_vol`: a cap's flat vol, normal or lognormal as it is quoted.
    CapVol,
    /// `par_rate`: the rate of an index's deposit, FRA, future or swap.
    ParRate,
    /// `basis`: the spread of a basis swap, in one currency or between two.
    Basis,
    /// `fx_forward`: an outright forward, with the exchange rate held.
    FxForward,
    /// `cds_spread`: the par spread of a credit default swap.
    CdsSpread,
    /// `fx_risk_reversal`: a 25-delta risk reversal.
    FxRiskReversal,
    /// `fx_butterfly`: a 25-delta butterfly.
    FxButterfly,
}

impl RiskFactor {
    /// As in `sensitivities.csv`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Spot => "spot",
            Self::Vol => "vol",
            Self::Rate => "rate",
            Self::Fx => "fx",
            Self::FxVol => "fx_vol",
            Self::SwaptionVol => "swaption_vol",
            Self::Hazard => "hazard",
            Self::CapVol => "cap_vol",
            Self::ParRate => "par_rate",
            Self::Basis => "basis",
            Self::FxForward => "fx_forward",
            Self::CdsSpread => "cds_spread",
            Self::FxRiskReversal => "fx_risk_reversal",
            Self::FxButterfly => "fx_butterfly",
        }
    }
}

impl fmt::Display for RiskFactor {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for RiskFactor {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let name = text.trim().to_lowercase().replace(['-', ' '], "_");
        Self::deserialize(StrDeserializer::<NameError>::new(&name)).map_err(|cause| {
            Problem::new(cause.to_string().replacen("variant", "factor", 1)).into()
        })
    }
}
