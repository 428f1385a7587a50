//! The result of a run.

use crate::{Adjustments, Profile};

/// The exposure of one netting set.
#[derive(Clone, Debug, PartialEq)]
pub struct Exposure {
    pub(crate) profile: Profile,
    pub(crate) uncollateralised: Option<Profile>,
    pub(crate) trades: Vec<Vec<TradePoint>>,
    pub(crate) adjustments: Adjustments,
    pub(crate) uncollateralised_adjustments: Option<Adjustments>,
}

impl Exposure {
    /// After netting, and after collateral if there is an agreement.
    pub fn profile(&self) -> &Profile {
        &self.profile
    }

    /// What the profile would be without its agreement, if it has one.
    pub fn uncollateralised(&self) -> Option<&Profile> {
        self.uncollateralised.as_ref()
    }

    /// CVA and DVA with their standard errors and any wrong-way risk, after collateral.
    pub fn adjustments(&self) -> &Adjustments {
        &self.adjustments
    }

    /// What those would be without the agreement, if there is one.
    pub fn uncollateralised_adjustments(&self) -> Option<&Adjustments> {
        self.uncollateralised_adjustments.as_ref()
    }

    /// For each trade in the order given, a point for each horizon.
    pub fn trades(&self) -> &[Vec<TradePoint>] {
        &self.trades
    }
}

/// Each trade's share of its netting set's CVA and DVA, in the order given. The shares add up to the
/// netting set's figure, and one that is negative offsets the others.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Allocation {
    /// The shares of CVA, if the run was given the counterparty's credit.
    pub cva: Option<Vec<f64>>,
    /// The shares of DVA, if the run was given our own credit.
    pub dva: Option<Vec<f64>>,
}

/// One trade's exposure at one horizon, with no netting, collateral or discounting.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct TradePoint {
    /// Years from today.
    pub time: f64,
    /// The mean of the value's positive part.
    pub ee: f64,
    /// The mean size of the value's negative part.
    pub ene: f64,
    /// The chosen quantile of the value's positive part.
    pub pfe: f64,
    /// The share of paths on which it was exercised, or a forward settled, up to and at this time.
    pub exercise_probability: f64,
}
