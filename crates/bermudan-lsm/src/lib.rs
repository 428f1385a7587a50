//! Least-squares Monte Carlo for Bermudan options.
//!
//! Working back from expiry, a polynomial in the spot is regressed on what each path goes on to
//! pay, and the holder exercises where the payoff beats it. The price then comes from following
//! that rule on fresh paths. The fitted [`Lsm`] is a [`Valuer`] at any time
//! and spot.
//!
//! ```
//! use bermudan_lsm::{Bermudan, BlackScholes, Lsm, Schedule, Valuer};
//!
//! let option = Bermudan::put(100.0, Schedule::evenly(1.0, 4)?)?;
//! let model = BlackScholes::new(100.0, 0.06, 0.2)?;
//! let lsm = Lsm::builder().paths(100_000).seed(7).fit(&option, &model)?;
//!
//! let standard_error = lsm.price_error().unwrap();
//! assert!((lsm.price() - 5.6424).abs() < 4.0 * standard_error);
//! assert!(lsm.value(0.6, 90.0)? > lsm.value(0.6, 100.0)?);
//! # Ok::<(), bermudan_lsm::Error>(())
//! ```
//!
//! [`LsmBuilder`] lists the settings, [`Variant`] the two regressions, and [`Interpolation`] the
//! ways to value whole paths between exercise dates.

mod builder;
mod fit;
mod fitted;
mod hold;
mod interpolation;
mod polynomial;
mod rule;
mod training;

pub use bermudan_core::{Bermudan, Error, PayoffType, Result, Schedule, SpotRange, Valuer};
pub use bermudan_market::{BlackScholes, Jumps, Paths, RateCurve, VolCurve};
pub use builder::{LsmBuilder, Variant};
pub use fitted::Lsm;
pub use interpolation::Interpolation;
