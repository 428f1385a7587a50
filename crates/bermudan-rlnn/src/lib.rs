//! Bermudan prices, static hedges and Greeks from regress-later networks.
//!
//! At each exercise date a ReLU network with one hidden layer is fitted to the option's value
//! (Dhandapani and Jain, *Optimizing Neural Networks for Bermudan Option Pricing*). Each node is a
//! European option. So the network is a hedge for the period before that date, and its value at
//! any earlier time is a sum of closed forms.
//!
//! ```
//! use bermudan_rlnn::{Bermudan, BlackScholes, Replication, Schedule, StaticHedge, Valuer};
//!
//! let option = Bermudan::put(100.0, Schedule::evenly(1.0, 4)?)?;
//! let model = BlackScholes::new(100.0, 0.06, 0.2)?;
//! let hedge = StaticHedge::builder().tolerance(1e-7).fit(&option, &model)?;
//! assert!((hedge.price() - 5.642377).abs() < 1e-5);
//!
//! // The value between two exercise dates, and the sensitivities today.
//! assert!(hedge.value(0.4, 90.0)? > 10.0);
//! assert!(hedge.greeks()?.delta < 0.0);
//!
//! // The same hedge for a desk: three listed puts at most.
//! let listed = [80.0, 90.0, 100.0, 110.0, 120.0, 130.0];
//! let traded = Replication::builder().strikes(listed).legs(3).fit(&hedge)?;
//! for leg in traded.periods()[0].portfolio().legs() {
//!     println!("{:.3} {}s struck at {}", leg.quantity(), leg.payoff_type(), leg.strike());
//! }
//! # Ok::<(), bermudan_rlnn::Error>(())
//! ```
//!
//! Three trainers give the same fitted type, [`StaticHedge`]:
//!
//! | Trainer | Strikes | Weights | Fitted on |
//! |---|---|---|---|
//! | [`StaticHedgeBuilder`] | on the exercise boundaries, then by curvature | one linear solve | every spot |
//! | [`RlnnOpt`] | Adam | least squares after each step | simulated paths |
//! | [`Rlnn`] | Adam | Adam | simulated paths |
//!
//! With the feature `serde`, a [`StaticHedge`] can be saved and loaded exactly.

mod backtest;
mod bounds;
mod greeks;
mod hedge;
mod network;
mod period;
mod replication;
mod sampled;
#[cfg(feature = "serde")]
mod saved;
mod sparse;
mod tridiagonal;
mod walk;

pub use backtest::{ProfitAndLoss, Strategy};
pub use bermudan_analytics::{Leg, Portfolio};
pub use bermudan_core::{Bermudan, Error, PayoffType, Result, Schedule, SpotRange, Valuer};
pub use bermudan_market::{BlackScholes, Jumps, RateCurve, Transition, VolCurve};
pub use bounds::Bounds;
pub use greeks::Greeks;
pub use hedge::StaticHedgeBuilder;
pub use network::StaticHedge;
pub use period::Period;
pub use replication::{Replication, ReplicationBuilder};
pub use sampled::{Rlnn, RlnnOpt};

/// What the project's swaptions and books use of these options. It is no part of the stable API.
#[doc(hidden)]
pub mod internal {
    pub use crate::backtest::{DELTA_HEDGES, hedging_days, summarise, trading_day};
    pub use crate::replication::{Limits, select_legs};
    #[cfg(feature = "serde")]
    pub use crate::saved::{SavedNetworks, Version};
    pub use crate::sparse::SparseHedge;
    pub use crate::walk::check_paths;
}
