//! Fits a book's trades, and prices, hedges or simulates them.

mod accuracy;
mod bridge_warnings;
mod calibration;
mod cashflows;
mod coverage;
mod exposure;
mod exposure_results;
mod fit;
mod greeks;
mod hedge;
mod hedge_options;
mod hedge_results;
mod horizon_warnings;
mod inputs;
mod jobs;
mod listed;
mod memory;
mod networks;
mod parallel;
mod parts;
mod positions;
mod price;
mod price_results;
mod progress;
mod rate_checks;
mod rates;
mod record;
mod risk;
mod risk_warnings;
mod simulation;
mod summary;
mod swap_greeks;
mod swaption_fit;
mod swaption_hedge;
mod swaption_networks;
mod what_if;

use std::ops::ControlFlow;

pub use bermudan_rates::CalibratedQuote;
pub use bermudan_rlnn::{Bounds, Greeks};
pub use calibration::{Calibrations, TradeCalibration};
pub use cashflows::{CashFlow, CashFlows, CouponFlow};
pub(crate) use exposure::ValueSink;
pub use exposure_results::{
    ExposurePoint, Exposures, NettingSetExposure, Summary, TradeExposure, TradeExposurePoint,
    Uncollateralised,
};
pub use hedge_options::HedgeOptions;
pub use hedge_results::{Backtest, HedgeLeg, HedgePeriod, Hedges, TradeHedge};
pub(crate) use inputs::Inputs;
pub(crate) use networks::FORMAT as NETWORKS_FORMAT;
pub use networks::Networks;
pub use parts::ExposurePart;
pub use price::{PriceOptions, Prices};
pub use price_results::{Boundary, SwapTerms, Terms, TradePrice};
use progress::Observer;
pub use progress::{Progress, Stage};
pub use record::{RecordedFile, RecordedModel, RecordedMove, RunRecord};
pub use risk::{RiskFactor, Sensitivity, TradeAllocation, WhatIf};

use crate::{Book, Method, SuppliedScenarios};

/// Prices, hedges or simulates a [`Book`] under its settings.
///
/// Work is spread over rayon's current thread pool. Results do not depend on the number of threads
/// or on the order of the trades, and a trade's price does not depend on the other trades.
///
/// # Errors
/// A run fails with [`Input`](crate::ErrorKind::Input) if its options do not fit the book, a saved
/// network is missing, or it would pass a limit or the memory; with
/// [`Computation`](crate::ErrorKind::Computation) if a result is not finite; with
/// [`Output`](crate::ErrorKind::Output) if the cube cannot be written; and with
/// [`Cancelled`](crate::ErrorKind::Cancelled) if its observer breaks. The error names the trade,
/// where one is at fault.
#[derive(Clone, Copy)]
#[must_use]
pub struct Run<'a> {
    book: &'a Book,
    observer: Observer<'a>,
    networks: Option<&'a Networks>,
    scenarios: Option<&'a SuppliedScenarios>,
}

impl<'a> Run<'a> {
    /// A run that fits every trade and simulates its own scenarios.
    pub fn new(book: &'a Book) -> Self {
        Self { book, observer: &|_| ControlFlow::Continue(()), networks: None, scenarios: None }
    }

    /// Calls `observer`, from any thread, after each contract and each horizon. If it breaks, the
    /// run ends with [`ErrorKind::Cancelled`](crate::ErrorKind::Cancelled).
    pub fn observer(self, observer: &'a (dyn Fn(Progress) -> ControlFlow<()> + Sync)) -> Self {
        Self { observer, ..self }
    }

    /// Values with `networks` and fits nothing. A trade that none of them matches is an error.
    pub fn networks(self, networks: impl Into<Option<&'a Networks>>) -> Self {
        Self { networks: networks.into(), ..self }
    }

    /// Measures exposure on `scenarios`, whose times become the horizons.
    pub fn scenarios(self, scenarios: impl Into<Option<&'a SuppliedScenarios>>) -> Self {
        Self { scenarios: scenarios.into(), ..self }
    }

    /// The method behind the values: that of the saved networks, if there are any.
    fn method(&self) -> Method {
        self.networks.map_or(self.book.settings.method, Networks::method)
    }

    fn all_trades(&self) -> Vec<usize> {
        (0..self.book.trades.len()).collect()
    }
}

impl std::fmt::Debug for Run<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Run").field("method", &self.method()).finish_non_exhaustive()
    }
}
