//! Reads the XML of the Open Source Risk Engine (ORE): portfolios and netting sets.
//!
//! To use such files, name them in a book and depend on `bermudan-book`. This crate serves that one alone,
//! and may change in any release.
//!
//! Each trade becomes the keys of a book's `[[trades]]`, as a [`Value`](bermudan_input::Value), with
//! its dates worked out as ORE works them out. The book then checks it like any other trade.
//!
//! Nothing is ignored. An element that is not read, and is not empty, is a `Refusal` that names
//! its line.
//!
//! ```
//! use bermudan_input::table::Format;
//! use bermudan_ore::Document;
//!
//! let text = "<NettingSetDefinitions><NettingSet>
//!     <NettingSetId>BANK</NettingSetId><ActiveCSAFlag>true</ActiveCSAFlag>
//!     <CSADetails><ApplyInitialMargin>true</ApplyInitialMargin></CSADetails>
//! </NettingSet></NettingSetDefinitions>";
//! let sets = Document::parse(text, &Format::default())?.netting_sets()?;
//! let refusal = sets[0].agreement.as_ref().unwrap_err();
//! assert_eq!((refusal.line, refusal.element.as_str()), (3, "ApplyInitialMargin"));
//! # Ok::<(), bermudan_input::Problem>(())
//! ```
//!
//! # Limits
//!
//! A file has at most `MAX_BYTES` bytes and `MAX_DEPTH` levels of elements. One with a document
//! type is refused, so no entity is expanded and no other file is read.

mod amortization;
mod bounds;
mod cap_floor;
mod combinations;
mod document;
mod element;
mod equity;
mod floating;
mod fra;
mod fx;
mod fx_reset;
mod keys;
mod leg;
mod market;
mod netting;
mod option;
mod portfolio;
mod refusal;
mod schedule;
mod spellings;
mod swap;
mod zero_coupon;

#[doc(hidden)]
pub use {
    document::{Document, MAX_BYTES, MAX_DEPTH, is_xml, read},
    market::{IndexKind, Market},
    netting::{Agreement, NettingSet},
    portfolio::Trade,
    refusal::Refusal,
};
