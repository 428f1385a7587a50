//! Rate indices, market conventions, and dated swaps, swaptions and options.
//!
//! A product holds its terms alone: no curve, no fixing and no valuation date. It
//! [resolves](Product::resolve) in a market into the [`Component`]s that the engine values.
//!
//! ```
//! use bermudan_products::{Index, Tenor, date};
//!
//! let swap = Index::EURIBOR_6M.payer_swap(date(2027, 12, 20), Tenor::of_years(10), 0.03).notional(1e7);
//! assert_eq!(swap.legs.len(), 2);
//! let swaption = swap.bermudan();
//! assert!(swaption.first_exercise.is_none());
//! ```

mod cap;
mod component;
mod conventions;
mod fault;
mod fra;
mod fx_fixing;
mod index;
mod index_names;
mod ndf;
mod option;
mod outline;
mod product;
mod swap;
mod timing;
mod with_break;

pub use bermudan_base::{Problem, Timeline, When};
pub use bermudan_core::PayoffType;
pub use bermudan_dates::{Calendar, Date, DayCount, Direction, Roll, Tenor, date};
pub use bermudan_rates::{Compounding, Settlement, Side};
pub use cap::{CapFloor, Strikes};
pub use component::{Component, CrossRate, Custom, Party};
pub use conventions::Conventions;
pub use fault::Fault;
pub use fra::Fra;
pub use index::Index;
pub use ndf::Ndf;
pub use option::SpotOption;
pub use product::{IndexRates, MarketView, Product, Resolved};
pub use swap::{
    Cancellation, CouponBounds, End, Exchanges, ExerciseStyle, Floating, Leg, LegTerms, Notice,
    NotionalReset, Pays, Premium, Steps, Swap, Swaption,
};
pub use timing::{Exercise, Timing};
pub use with_break::WithBreak;

/// For `bermudan-risk` and `bermudan-book` alone. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::component::{
        Cancellable, Flows, FxLinked, LegLabel, OptionOnSpot, OptionOnSwap, OptionsOnIndex,
        TradeVol,
    };
    pub use crate::conventions::{EXAMPLES, built_in, same_index, tenor_in, usual};
    pub use crate::outline::LegOutline;
}
