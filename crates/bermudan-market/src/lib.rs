//! Curves, the model of one underlying, and scenario paths.
//!
//! [`BlackScholes`] holds everything about one underlying: curves for the rate, the yield and the
//! vol, cash dividends and Merton jumps. Pricers read its [`Transition`] laws. [`Paths`] are whole
//! paths of one underlying, held in memory; [`Scenarios`] steps many correlated underlyings
//! forward and keeps only the current spots. With a [`CrossAsset`] model it also steps a
//! [`HullWhite`] short rate for each currency, and exchange rates. All simulation is exact, and the
//! same on any number of threads.
//!
//! ```
//! use bermudan_market::BlackScholes;
//!
//! let model = BlackScholes::new(100.0, 0.06, 0.2)?.with_dividend_yield(0.02)?;
//! let paths = model.simulate(&[0.5, 1.0], 100_000, 1)?;
//! let mean = paths.spots()[1].iter().sum::<f64>() / 100_000.0;
//! assert!((mean - 100.0 * 0.04f64.exp()).abs() < 0.3);
//!
//! // The same underlying under the real-world measure: 7% growth and 30% vol.
//! let stressed = model.real_world(0.07, 0.3)?.simulate(&[0.5, 1.0], 1_000, 1)?;
//! assert_eq!(stressed.count(), 1_000);
//! # Ok::<(), bermudan_market::Error>(())
//! ```

mod cholesky;
mod correlations;
mod cross_asset;
mod curve;
mod factor;
mod hull_white;
mod jumps;
mod mean_reversion;
mod model;
mod paths;
mod quadrature;
mod random;
mod scenarios;
mod shown;
mod transition;

pub use bermudan_core::{Error, Result, Schedule};
pub use correlations::Correlations;
pub use cross_asset::{CrossAsset, CrossAssetBuilder};
pub use curve::{RateCurve, VolCurve};
pub use factor::Factor;
pub use hull_white::HullWhite;
pub use jumps::Jumps;
pub use mean_reversion::MeanReversion;
pub use model::BlackScholes;
#[doc(hidden)]
pub use model::RollDate;
pub use paths::Paths;
#[doc(hidden)]
pub use random::derive_seed;
pub use scenarios::{Sampling, Scenarios, Walk};
#[doc(hidden)]
pub use shown::{Differences, ShownMarket};
pub use transition::{Lognormal, Transition};
