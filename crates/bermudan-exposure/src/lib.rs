//! Counterparty exposure of option books: exercise on paths, netting, collateral, EE, PFE and CVA.
//!
//! It knows no pricing method. Any [`Valuer`] of one spot can be a trade, and so can any
//! [`PathValuer`], such as a swap. The scenarios may follow another measure than the one that the
//! trades were priced under.
//!
//! ```
//! use std::sync::Arc;
//!
//! use bermudan_analytics::Cos;
//! use bermudan_exposure::{Bermudan, BlackScholes, Collateral, Correlations, Credit, Exposure};
//! use bermudan_exposure::{NettingSet, RateCurve, Scenarios, Schedule, Trade};
//!
//! let model = BlackScholes::new(100.0, 0.06, 0.2)?;
//! let put = Cos::builder().fit(&Bermudan::put(100.0, Schedule::evenly(1.0, 4)?)?, &model)?;
//! let agreement = Collateral::builder().threshold(50.0).margin_period(14.0 / 365.0).build()?;
//! let fund = NettingSet::new([Trade::new(Arc::new(put), 0, 10.0)?]).with_collateral(agreement);
//!
//! let months: Vec<f64> = (1..=12).map(|month| f64::from(month) / 12.0).collect();
//! let independent = Correlations::independent(1);
//! let scenarios = Scenarios::simulated(vec![model.clone()], independent, &months, 10_000, 1)?;
//! let exposures = Exposure::builder().run(&[fund], &scenarios, model.rates())?;
//!
//! let profile = exposures[0].profile();
//! assert_eq!(profile.points()[0].ee, 50.0);
//! println!("CVA {:.3}", profile.cva(&Credit::new(RateCurve::flat(0.02)?, 0.4)?));
//! # Ok::<(), bermudan_exposure::Error>(())
//! ```
//!
//! A run steps forward in time and keeps only the current spots and one bit for each trade and
//! path. Its results are the same, to the last bit, on any number of threads.

mod builder;
mod collateral;
mod credit;
mod dates;
mod discount;
mod engine;
mod estimate;
mod exposure;
mod horizons;
mod loss;
mod netting_set;
mod observer;
mod order;
mod path_valuer;
mod profile;
mod scratch;
mod settings;
mod state;
mod statistics;
mod table;
mod variant;
mod wrong_way;

pub use bermudan_core::{Bermudan, Error, PayoffType, Result, Schedule, SpotRange, Valuer};
pub use bermudan_market::{
    BlackScholes, Correlations, CrossAsset, CrossAssetBuilder, Factor, HullWhite, Jumps, Paths,
    RateCurve, Sampling, Scenarios, VolCurve,
};
pub use builder::ExposureBuilder;
#[doc(hidden)]
pub use builder::SetSize;
pub use collateral::{Collateral, CollateralBuilder};
pub use credit::Credit;
pub use dates::ObservationDates;
pub use discount::Discount;
pub use estimate::Estimate;
pub use exposure::{Allocation, Exposure, TradePoint};
#[doc(hidden)]
pub use horizons::{Gap, Horizons, Payment, SetOutline, TradeOutline};
pub use loss::Adjustments;
pub use netting_set::{NettingSet, Trade};
pub use observer::{Observer, TradeValues};
#[doc(hidden)]
pub use path_valuer::SpotOnPaths;
pub use path_valuer::{Exercised, Needs, PathValuer};
pub use profile::{Profile, ProfilePoint};
pub use state::State;
#[doc(hidden)]
pub use state::Term;
#[doc(hidden)]
pub use variant::Variant;
