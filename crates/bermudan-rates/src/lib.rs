//! Swaps and swaptions under the Hull-White model: values, calibration and hedges.
//!
//! Times are years from today, rates are fractions, and amounts are in the swap's currency.
//!
//! ```
//! use bermudan_rates::{HullWhite, Periods, RateCurve, Swap, Swaption, SwaptionHedge};
//!
//! let swap = Swap::payer(0.03, Periods::evenly(1.0, 10.0, 9)?, Periods::evenly(1.0, 10.0, 18)?)?;
//! let model = HullWhite::new(RateCurve::flat(0.03)?, 0.03, 0.01)?;
//! let hedge = SwaptionHedge::builder().fit(&Swaption::bermudan(swap)?, &model)?;
//! assert_eq!(format!("{:.6}", hedge.price()), "0.050384");
//!
//! // The value in 2.5 years, if the short rate is then one point above today's forward.
//! assert!(hedge.value(2.5, 0.01)? > hedge.price());
//! # Ok::<(), bermudan_rates::Error>(())
//! ```
//!
//! | To | Start at |
//! |---|---|
//! | value a swap or list its cash flows | [`Swap`], or [`SwapLeg`] and [`Coupon`] for any schedule and index |
//! | price a cap or a floor, or strip cap vols | [`Optionlets`], [`CapVols`] |
//! | price a European | [`Swaption::european_price`] |
//! | fit the vol to one swaption's quotes, at its strike | [`Calibration`] |
//! | fit the mean reversion and the vol to a whole matrix | [`MatrixFit`] |
//! | use COS, least-squares Monte Carlo or a sampled trainer | [`FitSwaption`] |
//! | get later values, exercise boundaries and Greeks | [`FittedSwaption`] |
//! | hedge a Bermudan with European swaptions | [`SwaptionReplication`] |
//! | measure exposure, with `bermudan-exposure` | [`RatesValuer`], and [`FxValuer`] for a currency's forwards and options |
//!
//! With the feature `serde`, a [`SwaptionHedge`] can be saved and loaded exactly.

mod bachelier;
mod bonds;
mod calibration;
mod caps;
mod compounding;
mod coupon;
mod european;
mod fitted;
mod greeks;
mod hedge;
mod leg;
mod methods;
mod paths;
mod periods;
mod reduction;
mod replication;
#[cfg(feature = "serde")]
mod saved;
mod state_range;
mod swap;
mod swaption;

pub use bermudan_analytics::{Cos, CosBuilder};
pub use bermudan_core::{Bermudan, Error, PayoffType, Result, Schedule};
pub use bermudan_exposure::PathValuer;
pub use bermudan_lsm::{Lsm, LsmBuilder};
pub use bermudan_market::{
    BlackScholes, Correlations, CrossAsset, CrossAssetBuilder, HullWhite, MeanReversion, RateCurve,
    VolCurve,
};
pub use bermudan_rlnn::{Bounds, Greeks, ProfitAndLoss, Rlnn, RlnnOpt, Strategy};
pub use calibration::{
    CalibrateAt, CalibratedQuote, Calibration, MatrixFit, SwaptionQuote, SwaptionVols, VolKind,
};
pub use caps::{
    CapQuote, CapVols, Optionlet, OptionletKind, OptionletValue, OptionletValuer, Optionlets,
    PricedOptionlets,
};
pub use compounding::Compounding;
pub use coupon::{Coupon, CouponRate, Fixing, Floating, Forecast};
pub use fitted::{FittedSwaption, SwapRateBoundary};
pub use hedge::{SwaptionHedge, SwaptionHedgeBuilder};
pub use leg::{CashFlow, Payment, Side, SwapLeg};
pub use methods::FitSwaption;
#[doc(hidden)]
pub use paths::{FxLinkedPart, FxLinkedValuer};
pub use paths::{FxValuer, RatesValuer};
pub use periods::{AccrualPeriod, Periods};
pub use replication::{
    SwaptionLeg, SwaptionPeriod, SwaptionReplication, SwaptionReplicationBuilder,
};
pub use state_range::StateRange;
pub use swap::Swap;
pub use swaption::{Exercise, Settlement, Swaption};
