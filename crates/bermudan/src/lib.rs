//! Prices, static hedges and counterparty exposure of Bermudan options, swaptions and the portfolios that
//! hold them. This crate is the whole engine in one dependency, and it needs no book file.
//!
//! ```
//! use bermudan::{Analysis, CreditQuotes, Index, IndexQuotes, Portfolio, Quotes, RateQuotes, Tenor, date};
//!
//! let euro = RateQuotes::new(0.025).with_swaption_vols(0.03, 0.007);
//! let quotes = Quotes::new(date(2026, 12, 18), "EUR", euro)
//!     .with_index(IndexQuotes::new(Index::EURIBOR_6M, 0.027))
//!     .with_credit("BANK", CreditQuotes::new(0.02));
//!
//! let swap = Index::EURIBOR_6M.payer_swap(date(2027, 12, 20), Tenor::of_years(5), 0.03).notional(1e7);
//! let portfolio = Portfolio::new().with("BANK", swap.bermudan());
//!
//! let risk = Analysis::new(&portfolio, &quotes)?.exposure()?;
//! println!("CVA {:.0?}", risk.netting_set("BANK")?.summary.cva);
//! # Ok::<(), bermudan::Error>(())
//! ```
//!
//! | To | Start at | Example |
//! |---|---|---|
//! | book a swap, a swaption or an option | [`Index::payer_swap`], [`Swap`], [`SpotOption`] | `swaption` |
//! | book a cap, a floor or a bounded coupon | [`Index::cap`], [`CouponBounds`], [`IndexQuotes::with_cap_vols`] | |
//! | describe the market, or stress it | [`Quotes`], [`Quotes::shifted`] | `two_currencies` |
//! | price, hedge, or measure exposure, CVA and its sensitivities | [`Analysis`] | `swaption`, `two_currencies` |
//! | add a product of your own | [`Product`], [`Custom`], [`paths`] | `own_product` |
//!
//! Run an example with `cargo run -p bermudan --example swaption`. To read a book's files, add
//! `bermudan-book`. One method alone, on times in years, is in `bermudan-rlnn` or `bermudan-rates`.

pub use bermudan_products::{
    Calendar, Cancellation, CapFloor, Component, Compounding, Conventions, CouponBounds, CrossRate,
    Custom, Date, DayCount, Direction, End, Exchanges, Exercise, ExerciseStyle, Fault, Floating,
    Fra, Index, IndexRates, Leg, LegTerms, MarketView, Ndf, Notice, NotionalReset, Party,
    PayoffType, Pays, Premium, Product, Resolved, Roll, Settlement, Side, SpotOption, Steps,
    Strikes, Swap, Swaption, Tenor, Timeline, Timing, When, WithBreak, date,
};
pub use bermudan_risk::{
    Analysis, Backtest, Boundary, Bounds, CalibrateAt, CalibratedQuote, CapQuotes, CashFlow,
    Collateral, CouponFlow, CreditQuotes, CurvePillar, DefaultRisk, Description, Discount, Error,
    ErrorKind, ExposurePoint, ForeignQuotes, FxSmileQuotes, Greeks, HedgeLeg, HedgeOptions,
    HedgePeriod, Horizons, IndexQuotes, Instrument, Jumps, LsmVariant, Market, MarketReport,
    Measure, Method, NettingSet, NettingSetExposure, ParQuote, Portfolio, PriceOptions, Problem,
    Quote, QuoteId, Quoted, Quotes, RateQuotes, RateVols, RealWorld, RealWorldRate, RecordedCap,
    RecordedMiss, RecordedModel, RecordedMove, RepricedQuote, Result, Reversion, Review, Risk,
    RiskFactor, Rows, Sampling, Sensitivity, Settings, Shift, Summary, SwapTerms, Terms,
    TotalSensitivity, Trade, TradeAllocation, TradeExposure, TradeExposurePoint, TradeHedge,
    TradePrice, Uncollateralised, UnderlyingQuotes, Valuation, VolKind, WhatIf,
};

/// What a [`Custom`] component needs to value itself on the paths.
pub mod paths {
    pub use bermudan_exposure::{
        BlackScholes, Error, Exercised, Factor, HullWhite, Needs, PathValuer, RateCurve, Result,
        Schedule, State,
    };
}
