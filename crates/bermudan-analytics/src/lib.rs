//! Prices without simulation: European formulas, and the COS method for Bermudans.
//!
//! ```
//! use bermudan_analytics::{Bermudan, BlackScholes, Cos, Schedule, Valuer, european_price};
//!
//! let model = BlackScholes::new(100.0, 0.1, 0.2)?;
//! let european = european_price(&Bermudan::put(110.0, Schedule::european(1.0)?)?, &model)?;
//!
//! // Fang and Oosterlee (2009) publish this price.
//! let cos = Cos::builder().fit(&Bermudan::put(110.0, Schedule::evenly(1.0, 10)?)?, &model)?;
//! assert!((cos.price() - 10.479520123).abs() < 1e-8);
//! assert!(european < cos.price());
//!
//! // The same fit values the option later, at any spot.
//! assert!(cos.value(0.55, 90.0)? > cos.value(0.55, 120.0)?);
//! # Ok::<(), bermudan_analytics::Error>(())
//! ```
//!
//! COS takes any model that implements [`CharacteristicModel`].

mod boundary;
mod bumps;
mod cos;
mod curved;
mod european;
mod portfolio;
mod scan;

pub use bermudan_core::{Bermudan, Error, PayoffType, Result, Schedule, SpotRange, Valuer};
pub use bermudan_market::{BlackScholes, Jumps, RateCurve, Transition, VolCurve};
pub use boundary::find_exercise_region;
pub use cos::{CharacteristicModel, Cos, CosBuilder};
pub use european::european_price;
pub use num_complex::Complex64;
pub use portfolio::{Leg, Portfolio};

/// What the project's other methods share with COS. It is no part of the stable API.
#[doc(hidden)]
pub mod internal {
    pub use crate::boundary::{Wait, exercise_region};
    pub use crate::bumps::{rho, slope, vega};
    pub use crate::curved::{Choice, CurvedEuropean, add_at_spots, claims_at, ln_spot, payoffs_on};
    pub use crate::portfolio::PortfolioValue;
    pub use crate::scan::positive_parts;
}
