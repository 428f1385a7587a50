//! A book: an analysis, and what is kept of how it was written.

mod book;
mod built_market;
mod keys;
mod overrides;

pub(crate) use bermudan_products::Exercise;
pub(crate) use bermudan_products::internal::TradeVol;
pub(crate) use bermudan_risk::NettingSet;
pub(crate) use bermudan_risk::internal::{HOME, Position as Trade};
pub use book::Book;
pub(crate) use book::{Source, Written};
pub use built_market::BuiltMarket;
pub(crate) use keys::{Field, KEYS, RatesType};
pub(crate) use overrides::{by_name, factors, horizons};
