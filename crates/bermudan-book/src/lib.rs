//! Reads a book of options, swaps and swaptions, prices it, computes its exposure and writes the result tables.
//!
//! A [`Book`] comes from a TOML file and its trades file, from the terms of one option, or from a
//! tree of [`Value`]s. A [`Run`] prices, hedges or simulates it, through `bermudan-risk`. To
//! do the same with no file, depend on the crate `bermudan`.
//!
//! ```
//! use bermudan_book::{Book, PriceOptions, Run};
//!
//! let book = Book::from_toml(
//!     r#"
//!     market.rate = 0.06
//!     underlyings.ACME = { spot = 100, vol = 0.2 }
//!     netting_sets.FUND.hazard_rate = 0.02
//!
//!     [[trades]]
//!     netting_set = "FUND"
//!     type = "put"
//!     strike = 100
//!     expiry = "1Y"
//!     exercise = "3M"
//!     "#,
//!     ".",
//! )?;
//! let prices = Run::new(&book).price(&PriceOptions::default())?;
//! assert!((prices.trades[0].price - 5.642377).abs() < 1e-4);
//!
//! let exposures = Run::new(&book).exposure()?;
//! exposures.summary_table().write_csv(std::io::stdout())?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Bad input
//!
//! An [`Error`] holds every [`Problem`] that was found, each with its file, place, cause and fix.
//! What is valid but doubtful, such as an expired trade, is among the [`Book::warnings`], and
//! [`Book::notes`] record how each file was understood.

// Each imports only from those before it: model, read, run, output.
mod model;
mod output;
mod read;
mod run;

pub use bermudan_core::{Bermudan, PayoffType, Schedule, SpotRange, Valuer};
pub use bermudan_input::{Error, ErrorKind, Note, Problem, Result, Understood, Unit, Value};
pub use bermudan_market::Sampling;
pub use bermudan_risk::{
    Backtest, Boundary, Bounds, CalibratedQuote, CashFlow, CouponFlow, CurvePillar, Description,
    ExposurePoint, Greeks, HedgeLeg, HedgeOptions, HedgePeriod, LsmVariant, Measure, Method,
    NettingSetExposure, PriceOptions, Progress, RecordedCap, RecordedMiss, RecordedModel,
    RecordedMove, RepricedQuote, Review, RiskFactor, Sensitivity, Stage, Summary, SwapTerms, Terms,
    TotalSensitivity, TradeAllocation, TradeCalibration, TradeExposure, TradeExposurePoint,
    TradeHedge, TradePrice, Uncollateralised, Valuation, WhatIf,
};
pub use model::{Book, BuiltMarket};
pub use output::{Column, ResultsFolder, Table};
pub use read::SuppliedScenarios;
pub use run::{
    Calibrations, CashFlows, CashFlowsByTrade, Check, ExposurePart, Exposures, Hedges, Networks,
    Prices, RecordedFile, Run, RunRecord,
};
