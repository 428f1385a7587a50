//! The checked book: its market, trades, netting sets and settings. It reads no file.

mod book;
mod currency;
mod horizons;
mod listed;
mod outlines;
mod overrides;
mod rates_trade;
mod settings;
mod simulated;
mod swap_outline;
mod terms;
mod what_if;

pub use book::Book;
pub(crate) use book::{Funding, NettingSet, Product, RealWorld, Source, Trade, Underlying};
pub(crate) use currency::{
    Conventions, Currency, HOME, Index, PastFixing, RateVol, RealWorldRate, ShortRate,
};
pub(crate) use horizons::Horizons;
pub(crate) use listed::{Listed, TradeVol};
pub(crate) use outlines::{Outline, RunHorizons};
pub(crate) use rates_trade::{CurrencySwap, LegLabel, RatesTrade, RatesType, is_due};
pub(crate) use settings::Settings;
pub use settings::{LsmVariant, Measure, Method};
pub(crate) use terms::{Exercise, Fault, Field, KEYS, Timing, WrittenTerms};
