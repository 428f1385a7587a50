//! The checked book: its market, trades, netting sets and settings. It reads no file.

mod book;
mod horizons;
mod outlines;
mod overrides;
mod settings;
mod terms;

pub use book::Book;
pub(crate) use book::{NettingSet, RealWorld, Source, Trade, Underlying};
pub(crate) use horizons::Horizons;
pub(crate) use outlines::Outline;
pub(crate) use settings::Settings;
pub use settings::{LsmVariant, Measure, Method};
pub(crate) use terms::{Exercise, Fault, Field, KEYS, Timing, WrittenTerms};
