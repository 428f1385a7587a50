//! Contracts, and the trait that every pricing method's result implements.
//!
//! A [`Bermudan`] is immutable, checked data that knows no market and no method. A method fits it
//! to a model and returns a [`Valuer`], which gives the contract's value at any time and spot.
//! Times are years from today. Amounts are in the currency of the spot, per unit held long.
//!
//! ```
//! use bermudan_core::{Bermudan, Schedule};
//!
//! let option = Bermudan::put(100.0, Schedule::evenly(1.0, 4)?)?;
//! assert_eq!(option.schedule().times(), [0.25, 0.5, 0.75, 1.0]);
//! assert_eq!(option.payoff(90.0)?, 10.0);
//!
//! let error = Bermudan::put(-1.0, Schedule::european(1.0)?).unwrap_err();
//! assert!(error.to_string().starts_with("strike"));
//! # Ok::<(), bermudan_core::Error>(())
//! ```

#[doc(hidden)]
pub mod check;
mod contract;
mod curved;
mod error;
pub mod limits;
mod schedule;
mod valuer;

pub use contract::{Bermudan, PayoffType};
#[doc(hidden)]
pub use curved::{Claim, Claims, CurvedDate, CurvedPayoff};
pub use error::{Error, Result};
#[doc(hidden)]
pub use schedule::{DAY, merge_times};
pub use schedule::{Schedule, TIME_TOLERANCE};
#[doc(hidden)]
pub use valuer::HoldFunction;
pub use valuer::{SpotRange, Valuer};
