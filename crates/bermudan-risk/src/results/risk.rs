//! What a run adds when it is asked for an allocation, a what-if or sensitivities.

use serde::{Deserialize, Serialize};

use crate::RiskFactor;

/// A vol of a rate that is above this is lognormal.
const LARGEST_NORMAL_VOL: f64 = 0.08;

/// A trade's share of its netting set's CVA and DVA. One that is negative offsets the others.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TradeAllocation {
    /// The trade's id.
    pub trade: String,
    /// The name of its netting set.
    pub netting_set: String,
    /// If the netting set has a CVA.
    pub cva: Option<f64>,
    /// If it has a DVA.
    pub dva: Option<f64>,
}

/// What new trades do to one figure of a netting set's summary.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WhatIf {
    /// The name of the netting set.
    pub netting_set: String,
    /// The figure's column in `summary.csv`.
    pub measure: String,
    /// Without the new trades. It is zero for a netting set that has no others.
    pub before: Option<f64>,
    /// With them.
    pub after: Option<f64>,
}

impl WhatIf {
    /// After less before.
    pub fn change(&self) -> Option<f64> {
        Some(self.after? - self.before?)
    }
}

/// The derivatives of a netting set's figures, per 1.0 of one quote.
///
/// All are `None` if the quote cannot move either way and leave the market valid.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sensitivity {
    /// The name of the netting set.
    pub netting_set: String,
    /// The kind of quote.
    pub factor: RiskFactor,
    /// Its underlying, currency, index or netting set, or `own` for our own credit.
    pub name: String,
    /// Its time as the book wrote it, or `None` if it is flat. A swaption's is as in `1Yx9Y`.
    pub bucket: Option<String>,
    /// The quote itself.
    pub quote: f64,
    /// Of the value today.
    pub value: Option<f64>,
    /// Of CVA, if the netting set has one.
    pub cva: Option<f64>,
    /// Of DVA, if it has one.
    pub dva: Option<f64>,
    /// The standard error of `cva`.
    pub cva_stderr: Option<f64>,
}

impl Sensitivity {
    /// The rows that are not all zero, the largest risk first: by the size of CVA's change for the
    /// [usual move](Self::usual_move), then by DVA's, and then by the value's.
    #[doc(hidden)]
    pub fn ranked(rows: &[Self]) -> Vec<&Self> {
        let sizes = |row: &Self| {
            [row.cva, row.dva, row.value]
                .map(|slope| (slope.unwrap_or(0.0) * row.usual_move().0).abs())
        };
        let mut rows: Vec<&Self> = rows.iter().filter(|row| sizes(row) != [0.0; 3]).collect();
        // Sizes are not negative, so their bits sort as they do.
        rows.sort_by_key(|row| std::cmp::Reverse(sizes(row).map(f64::to_bits)));
        rows
    }

    /// A small move of the quote, by which risks of different kinds can be compared, and its name:
    /// 1% of a spot or an exchange rate, a point of lognormal vol, or a basis point.
    #[doc(hidden)]
    pub fn usual_move(&self) -> (f64, &'static str) {
        match self.factor {
            RiskFactor::Spot | RiskFactor::Fx => (0.01 * self.quote, "1%"),
            RiskFactor::Vol | RiskFactor::FxVol => (0.01, "1 point"),
            RiskFactor::CapVol if self.quote > LARGEST_NORMAL_VOL => (0.01, "1 point"),
            RiskFactor::CapVol => (1e-4, "1 bp"),
            RiskFactor::FxRiskReversal | RiskFactor::FxButterfly => (0.001, "0.1 point"),
            RiskFactor::FxForward => (1e-4 * self.quote, "0.01%"),
            RiskFactor::ParRate | RiskFactor::Basis | RiskFactor::CdsSpread => (1e-4, "1 bp"),
            RiskFactor::Rate | RiskFactor::SwaptionVol | RiskFactor::Hazard => (1e-4, "1 bp"),
        }
    }
}
