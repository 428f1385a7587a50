//! What runs give back. All of it is plain data.

mod cashflows;
mod exposures;
mod hedges;
mod market;
mod prices;
mod risk;
mod totals;

pub use self::cashflows::{CashFlow, CouponFlow};
pub use self::exposures::{
    ExposurePoint, NettingSetExposure, RecordedCap, RecordedMiss, RecordedModel, RecordedMove,
    Risk, Summary, TradeExposure, TradeExposurePoint, Uncollateralised,
};
pub use self::hedges::{Backtest, HedgeLeg, HedgePeriod, TradeHedge};
pub use self::market::{CurvePillar, MarketReport, RepricedQuote};
pub use self::prices::{Boundary, SwapTerms, Terms, TradeCalibration, TradePrice};
pub use self::risk::{Sensitivity, TradeAllocation, WhatIf};
pub use self::totals::TotalSensitivity;

/// A run's figures, in the order of the trades, and what it has to say of them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Rows<Row> {
    /// The figures.
    pub rows: Vec<Row>,
    /// What the user should know about the portfolio and the run.
    pub warnings: Vec<String>,
}

impl<Row> Rows<Row> {
    /// With the warnings on the input before the run's own.
    #[doc(hidden)]
    pub fn after(mut self, warnings: &[String]) -> Self {
        self.warnings.splice(..0, warnings.iter().cloned());
        self
    }
}
