//! A change to the market or to a party's credit, to be valued on the random numbers of a run.

use std::collections::BTreeMap;

use bermudan_market::{RateCurve, Scenarios};

use crate::{Credit, Trade};

/// What differs from a run, for [`ExposureBuilder::revalue`](crate::ExposureBuilder::revalue).
///
/// Only the trades that it replaces are valued again. Every other trade must have the same value on
/// each path of the variant's scenarios as it has on the run's.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Variant {
    pub(crate) market: Option<(Scenarios, RateCurve)>,
    /// By netting set, and then by the trade's place in it.
    pub(crate) trades: BTreeMap<usize, BTreeMap<usize, Trade>>,
    pub(crate) counterparties: BTreeMap<usize, Credit>,
    pub(crate) own_credit: Option<Credit>,
}

impl Variant {
    /// Other scenarios and another discount curve. With the run's horizons, paths and seed, they
    /// have its random numbers.
    pub fn with_market(self, scenarios: Scenarios, rates: RateCurve) -> Self {
        Self { market: Some((scenarios, rates)), ..self }
    }

    /// Replaces the trade at this place in a netting set, with one that has the same dates.
    pub fn with_trade(mut self, netting_set: usize, place: usize, trade: Trade) -> Self {
        self.trades.entry(netting_set).or_default().insert(place, trade);
        self
    }

    /// Replaces the credit of a netting set's counterparty.
    pub fn with_counterparty(mut self, netting_set: usize, credit: Credit) -> Self {
        self.counterparties.insert(netting_set, credit);
        self
    }

    /// Replaces our own credit.
    pub fn with_own_credit(self, credit: Credit) -> Self {
        Self { own_credit: Some(credit), ..self }
    }
}
