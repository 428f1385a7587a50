//! Swaps and swaptions under the Hull-White model: values, calibration and hedges.
//!
//! Times are years from today, rates are fractions, and amounts are in the swap's currency.
//!
//! ```
//! use bermudan_rates::{HullWhite, Periods, RateCurve, Swap, Swaption};
//!
//! let swap = Swap::payer(0.03, Periods::evenly(1.0, 10.0, 9)?, Periods::evenly(1.0, 10.0, 18)?)?;
//! let model = HullWhite::new(RateCurve::flat(0.03)?, 0.03, 0.01)?;
//! let price = Swaption::european(swap)?.european_price(0, &model)?;
//! assert!((price - 0.028655591961).abs() < 1e-11);
//! # Ok::<(), bermudan_rates::Error>(())
//! ```

mod bachelier;
mod bonds;
mod calibration;
mod coupon;
mod european;
mod leg;
mod periods;
mod swap;
mod swaption;

pub use bermudan_core::{Error, Result};
pub use bermudan_market::{HullWhite, RateCurve};
pub use calibration::{CalibrateAt, CalibratedQuote, Calibration, SwaptionVols};
pub use coupon::{Coupon, CouponRate, Fixing, Floating, Forecast};
pub use leg::{CashFlow, Payment, Side, SwapLeg};
pub use periods::{AccrualPeriod, Periods};
pub use swap::Swap;
pub use swaption::{Exercise, Settlement, Swaption};
