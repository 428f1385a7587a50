//! The result of an exposure run.
//!
//! Amounts are in the book's currency, never negative unless they say so, and undiscounted unless
//! they say so. V is a netting set's value to us, and C the collateral that we hold.

pub use bermudan_exposure::{ProfilePoint as ExposurePoint, TradePoint as TradeExposurePoint};
use bermudan_rates::CalibratedQuote;
use serde::{Deserialize, Serialize};

use super::{Boundary, Sensitivity, TradeAllocation, TradePrice, WhatIf};
use crate::{Problem, Result};

/// The result of [`Analysis::exposure`](crate::Analysis::exposure).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Risk {
    /// In years, from zero. Where each netting set has its own, these are all of theirs together.
    pub horizons: Vec<f64>,
    /// Each horizon's day as `YYYY-MM-DD`, if there is a valuation date.
    pub dates: Vec<Option<String>>,
    /// The number of scenarios.
    pub paths: usize,
    /// In the order of their first trades. Under a what-if, only those that its trades join.
    pub netting_sets: Vec<NettingSetExposure>,
    /// In the portfolio's order.
    pub trades: Vec<TradeExposure>,
    /// Each trade's share of CVA and DVA, if the settings ask for it.
    pub allocation: Option<Vec<TradeAllocation>>,
    /// The effect of the new trades, if there is a what-if.
    pub what_if: Option<Vec<WhatIf>>,
    /// By netting set, if the settings ask for them.
    pub sensitivities: Option<Vec<Sensitivity>>,
    /// One for each currency whose rates were random.
    pub rate_models: Vec<RecordedModel>,
    /// One for each swaption whose currency's model was calibrated to quotes.
    pub swaption_moves: Vec<RecordedMove>,
    /// One for each netting set and each such currency in which it has a fixed leg.
    pub model_misses: Vec<RecordedMiss>,
    /// What the user should know about the portfolio and the run.
    pub warnings: Vec<String>,
}

impl Risk {
    /// The netting set of this name.
    ///
    /// # Errors
    /// If the run had none.
    pub fn netting_set(&self, name: &str) -> Result<&NettingSetExposure> {
        let found = self.netting_sets.iter().find(|set| set.name == name);
        Ok(found
            .ok_or_else(|| Problem::new(format!("the run has no netting set called {name}")))?)
    }
}

/// One netting set's exposure.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NettingSetExposure {
    /// The name in the book.
    pub name: String,
    /// The sum of its trades' values today: negative when we owe.
    pub value: f64,
    /// Its figures over all horizons, after collateral.
    pub summary: Summary,
    /// A point for each horizon, after collateral.
    pub profile: Vec<ExposurePoint>,
    /// The same without collateral, if it has an agreement.
    pub uncollateralised: Option<Uncollateralised>,
}

/// What a collateralised netting set's exposure would be with no agreement.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Uncollateralised {
    /// Its figures over all horizons.
    pub summary: Summary,
    /// A point for each horizon.
    pub profile: Vec<ExposurePoint>,
}

/// The figures that condense a profile.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// The largest PFE.
    pub peak_pfe: f64,
    /// The time average of EE over the first year, or to the last expiry if that is sooner.
    pub epe: f64,
    /// The same average of effective EE.
    pub effective_epe: f64,
    /// 1.4 times effective EPE.
    pub ead: f64,
    /// The discounted expected loss from the counterparty's default. It needs their credit, and the
    /// risk-neutral measure.
    pub cva: Option<f64>,
    /// The same for our own default.
    pub dva: Option<f64>,
    /// The standard error of `cva`.
    #[serde(default)]
    pub cva_stderr: Option<f64>,
    /// The standard error of `dva`.
    #[serde(default)]
    #[doc(hidden)]
    pub dva_stderr: Option<f64>,
    /// The cost of funding the exposure. It needs a borrowing spread, and the risk-neutral measure.
    #[serde(default)]
    pub fca: Option<f64>,
    /// The benefit from what we owe, at the lending spread.
    #[serde(default)]
    pub fba: Option<f64>,
}

/// One trade's exposure on its own, with no netting and no collateral.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TradeExposure {
    /// The trade and its price.
    pub today: TradePrice,
    /// A point for each horizon of its netting set, unless the settings leave trades' profiles out.
    pub profile: Vec<TradeExposurePoint>,
    /// Where an option with several dates is exercised, on at most 60 of them, evenly spread.
    pub boundaries: Vec<Boundary>,
    /// For a Monte Carlo method or a fixed node count: the largest distance from a `hedge` fit that
    /// was found over the scenarios' range of spots, in currency per unit.
    pub value_error: Option<f64>,
    /// For a swaption whose currency has quotes and no vol: its price in a model calibrated to its
    /// own Europeans. `today` has its price under the run's valuation.
    #[serde(default)]
    pub own_price: Option<f64>,
    /// For the same trades: the price in the currency's one model.
    #[serde(default)]
    pub common_price: Option<f64>,
    /// That less `own_price`, as a share of the own price of the option alone, without any premium or
    /// swap. There is none if the option is worth nothing.
    #[serde(default)]
    pub price_move: Option<f64>,
}

/// The Hull-White model that gave one currency's scenarios and values.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RecordedModel {
    /// Its code. The book's own currency may have none.
    pub currency: Option<String>,
    /// Per year. Where it has steps, this is today's.
    pub mean_reversion: f64,
    /// The short rate's vol, as (time, the vol up to that time). The last continues.
    pub vols: Vec<(f64, f64)>,
    /// The coterminals that it was calibrated to. There are none if the vol is given or the whole
    /// matrix is fitted.
    pub calibration: Vec<CalibratedQuote>,
    /// (time, the mean reversion up to that time), unless it is a constant. The last continues.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub mean_reversion_steps: Vec<(f64, f64)>,
    /// Whether the mean reversion was fitted to the whole matrix.
    #[serde(default)]
    pub is_fitted: bool,
    /// Every quote at the money, beside the model's vol. One quote for all swaptions is shown on a few.
    #[serde(default)]
    pub matrix: Vec<CalibratedQuote>,
    /// The quoted cap of each maturity that is nearest the money, beside the model's vol.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub caps: Vec<RecordedCap>,
}

/// A quoted cap in its currency's model. The vols are flat and normal, whatever kind was quoted.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RecordedCap {
    /// The name of its index.
    pub index: String,
    /// As in the table of sensitivities.
    pub bucket: String,
    /// Years to its last payment.
    pub maturity: f64,
    /// A rate of the index.
    pub strike: f64,
    /// That of the quote.
    pub quoted_vol: f64,
    /// That of its price in the model.
    pub model_vol: f64,
}

impl RecordedCap {
    /// The model's vol over the quoted one, less 1.
    pub fn miss(&self) -> f64 {
        self.model_vol / self.quoted_vol - 1.0
    }
}

/// How far a currency's model misses the swaption vols on which one netting set's exposure rests.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RecordedMiss {
    /// Its name.
    pub netting_set: String,
    /// Its code. The book's own currency may have none.
    pub currency: Option<String>,
    /// The root mean square of the model's vol over the quoted one, less 1, on the coterminals of the
    /// set's fixed legs. Each is weighted by its price at the money.
    pub miss: f64,
    /// The European that adds most to it.
    pub worst: CalibratedQuote,
}

/// What valuing a swaption in its currency's one model does to its price, in the book's currency.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RecordedMove {
    /// The trade's id.
    pub trade: String,
    /// In a model calibrated to its own Europeans, as a run of prices gives it.
    pub own_price: f64,
    /// In its currency's one model. The run starts from this under the `common` valuation, and drifts
    /// towards it under `own`.
    pub price: f64,
    /// As [`TradeExposure::price_move`].
    #[serde(default)]
    pub price_move: Option<f64>,
}
