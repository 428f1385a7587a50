//! Prices, hedges, exposure, CVA and sensitivities of a portfolio, from market quotes. It reads no file.
//!
//! [`Quotes`] describe the market, a [`Portfolio`] holds the trades, and an [`Analysis`] runs the two.
//!
//! ```
//! use bermudan_products::{Index, Tenor, date};
//! use bermudan_risk::{Analysis, CreditQuotes, IndexQuotes, Portfolio, Quotes, RateQuotes};
//!
//! let quotes = Quotes::new(date(2026, 12, 18), "EUR", RateQuotes::new(0.025).with_swaption_vols(0.03, 0.007))
//!     .with_index(IndexQuotes::new(Index::EURIBOR_6M, 0.027))
//!     .with_credit("BANK", CreditQuotes::new(0.02));
//! let swap = Index::EURIBOR_6M.payer_swap(date(2027, 12, 20), Tenor::of_years(5), 0.03).notional(1e7);
//! let portfolio = Portfolio::new().with("BANK", swap.bermudan());
//!
//! let risk = Analysis::new(&portfolio, &quotes)?.exposure()?;
//! assert!(risk.netting_set("BANK")?.summary.cva > Some(0.0));
//! # Ok::<(), bermudan_risk::Error>(())
//! ```

mod analysis;
mod checks;
mod curve_graph;
mod footprint;
mod fx_fixings;
mod horizons;
mod market;
mod portfolio;
mod position;
mod quotes;
mod results;
mod risk_factor;
mod run;
mod settings;
mod short_rate;

pub use analysis::Analysis;
pub use bermudan_base::{Error, ErrorKind, Problem, Result};
pub use bermudan_exposure::Collateral;
pub use bermudan_market::{Jumps, Sampling};
pub use bermudan_rates::{CalibrateAt, CalibratedQuote, VolKind};
pub use bermudan_rlnn::{Bounds, Greeks};
pub use checks::{Description, Review};
pub use horizons::Horizons;
pub use market::{Market, RealWorld};
pub use portfolio::{NettingSet, Portfolio, Trade};
pub use quotes::{
    CapQuotes, CreditQuotes, DefaultRisk, Discount, ForeignQuotes, FxSmileQuotes, IndexQuotes,
    Instrument, ParQuote, Quote, QuoteId, Quoted, Quotes, RateQuotes, RateVols, Reversion, Shift,
    UnderlyingQuotes,
};
pub use results::{
    Backtest, Boundary, CashFlow, CouponFlow, CurvePillar, ExposurePoint, HedgeLeg, HedgePeriod,
    MarketReport, NettingSetExposure, RecordedCap, RecordedMiss, RecordedModel, RecordedMove,
    RepricedQuote, Risk, Rows, Sensitivity, Summary, SwapTerms, Terms, TotalSensitivity,
    TradeAllocation, TradeCalibration, TradeExposure, TradeExposurePoint, TradeHedge, TradePrice,
    Uncollateralised, WhatIf,
};
pub use risk_factor::RiskFactor;
pub use run::{HedgeOptions, PriceOptions, Progress, Stage};
pub use settings::{LsmVariant, Measure, Method, Settings, Valuation};
pub use short_rate::RealWorldRate;

/// For `bermudan-book` alone. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::checks::{Doubt, Unless, market_doubts, trade_doubts};
    pub use crate::fx_fixings::FxSeriesName;
    pub use crate::market::{Currency, HOME, Underlying};
    pub use crate::position::Position;
    pub use crate::quotes::BuildFault;
    pub use crate::run::{Entry, Networks, Part, Run, ValueSink, Valuers};
}
