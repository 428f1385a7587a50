//! The results of runs, as the tables and files take them.

use std::fmt;
use std::sync::Arc;

use bermudan_core::{TIME_TOLERANCE, Valuer};
use bermudan_risk::Analysis;
use serde::Serialize;

use super::{Inputs, RunRecord};
use crate::{
    CashFlow, Method, NettingSetExposure, Sensitivity, TotalSensitivity, TradeAllocation,
    TradeCalibration, TradeExposure, TradeHedge, TradePrice, WhatIf,
};

/// The result of [`Run::price`](super::Run::price).
#[derive(Clone)]
#[non_exhaustive]
pub struct Prices {
    /// The method that made the prices.
    pub method: Method,
    /// In the book's order.
    pub trades: Vec<TradePrice>,
    /// What the user should know about the book and the run.
    pub warnings: Vec<String>,
    /// The code of the book's currency, if it gives one.
    pub currency: Option<String>,
    pub(super) valuers: Valuers,
}

#[derive(Clone)]
pub(super) enum Valuers {
    /// For each trade.
    Kept(Vec<Option<Arc<dyn Valuer>>>),
    /// Too large to keep. A fit of the same book gives the same bits again.
    Dropped(Box<Analysis>),
}

impl Prices {
    /// The fit of the trade at `index`, which values one unit at any time and spot. It is in
    /// the trade's own currency. An expired trade has none, and nor has a swap or a swaption.
    ///
    /// A large book's fits are not kept, so there each call fits the trade again. A `continuous`
    /// trade's fit has daily exercise, and a trade whose quote gives no vol has none.
    pub fn valuer(&self, index: usize) -> Option<Arc<dyn Valuer>> {
        match &self.valuers {
            Valuers::Kept(valuers) => valuers.get(index)?.clone(),
            Valuers::Dropped(analysis) => analysis.run().valuer(index),
        }
    }
}

impl fmt::Debug for Prices {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Prices");
        fields
            .field("trades", &self.trades)
            .field("warnings", &self.warnings)
            .finish_non_exhaustive()
    }
}

/// The result of [`Run::cashflows`](super::Run::cashflows).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CashFlows {
    /// By trade in the book's order, then by leg, then by time.
    pub flows: Vec<CashFlow>,
    /// What the user should know about the book.
    pub warnings: Vec<String>,
}

/// The result of [`Run::calibration`](super::Run::calibration).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Calibrations {
    /// The swaptions whose currency has `swaption_vols`, in the book's order.
    pub trades: Vec<TradeCalibration>,
    /// What the user should know about the book and the calibrations.
    pub warnings: Vec<String>,
}

/// The result of [`Run::hedge`](super::Run::hedge). It serialises as `bermudan hedge --json`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Hedges {
    /// In the book's order.
    pub trades: Vec<TradeHedge>,
    /// What the user should know about the book and the run.
    pub warnings: Vec<String>,
    #[serde(skip)]
    pub(crate) inputs: Inputs,
}

/// The result of [`Run::exposure`](super::Run::exposure).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Exposures {
    /// The settings and the warnings.
    pub record: RunRecord,
    /// The day of each of the record's horizons as `YYYY-MM-DD`, if the book has a valuation date.
    pub dates: Vec<Option<String>>,
    /// In the order of their first trades. Under a what-if, only those that its trades join.
    pub netting_sets: Vec<NettingSetExposure>,
    /// In the book's order.
    pub trades: Vec<TradeExposure>,
    /// Each trade's share of CVA and DVA, if the book [asks](crate::Book::set_allocate) for it.
    pub allocation: Option<Vec<TradeAllocation>>,
    /// The effect of the new trades, if the book has a [what-if](crate::Book::set_what_if).
    pub what_if: Option<Vec<WhatIf>>,
    /// By netting set, if the book [asks](crate::Book::set_sensitivities) for them.
    pub sensitivities: Option<Vec<Sensitivity>>,
    /// Their sums over the book. A what-if has none, as it runs only some netting sets.
    pub total_sensitivities: Option<Vec<TotalSensitivity>>,
    pub(crate) inputs: Inputs,
}

impl Exposures {
    /// The day of a profile's point at `time`, if the book has a valuation date. Where netting sets have
    /// horizons of their own, a point's place in its profile is not its place in [`dates`](Self::dates).
    pub fn date_at(&self, time: f64) -> Option<&str> {
        let place =
            self.record.horizons.partition_point(|&horizon| horizon < time - TIME_TOLERANCE);
        self.dates.get(place)?.as_deref()
    }
}
