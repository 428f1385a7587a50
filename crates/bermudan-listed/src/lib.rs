//! Listed options: true Americans, implied vols and smiles.
//!
//! ```
//! use bermudan_listed::{American, BlackScholes, FiniteDifferences, ImpliedVol};
//!
//! let option = American::put(40.0, 1.0)?;
//! let model = BlackScholes::new(36.0, 0.06, 0.2)?;
//! let fit = FiniteDifferences::builder().fit(&option, &model)?;
//! assert!((fit.price() - 4.48667).abs() < 1e-4);
//! assert!(fit.greeks()?.theta < 0.0);
//!
//! // The vol of a quote, on a share that pays 0.5 in six months.
//! let model = model.with_dividends([(0.5, 0.5)])?;
//! let implied = ImpliedVol::builder().of_american(&option, &model, 5.25)?;
//! assert!((0.2..0.3).contains(&implied.vol));
//!
//! // No vol gives less than the payoff.
//! assert!(ImpliedVol::builder().of_american(&option, &model, 3.9).is_err());
//! # Ok::<(), bermudan_listed::Error>(())
//! ```
//!
//! A [`Smile`] gives each strike its own curve of vols, and names its own arbitrage.

mod american;
mod contract;
mod implied;
mod smile;

pub use american::{FiniteDifferences, FiniteDifferencesBuilder};
pub use bermudan_core::{Bermudan, Error, PayoffType, Result, Schedule};
pub use bermudan_market::{BlackScholes, Jumps, RateCurve, VolCurve};
pub use bermudan_rlnn::Greeks;
pub use contract::American;
pub use implied::{ImpliedVol, ImpliedVolBuilder};
pub use smile::{Arbitrage, Smile};
