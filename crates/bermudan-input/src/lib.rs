//! Reads tables and typed values as people save them, for `bermudan-book`. It knows nothing of finance.
//!
//! Depend on `bermudan-book`, which exports all that is documented here. The rest of this crate serves the
//! project's own readers and may change in any release.
//!
//! ```
//! use bermudan_input::Value;
//!
//! let market = Value::table([("rate", "4.1%")]);
//! let book = Value::table([("valuation_date", Value::from("2027-03-19")), ("market", market)]);
//! # assert!(!book.is_empty());
//! ```

// Every source becomes a tree of `Value`s or a table of `Cell`s. A `Notation` reads numbers and times from
// cells, and `Findings` gathers every `Problem`, so that all are reported at once. A function that returns
// a `Problem` fails when its input is not what it reads: it gives the cause, and the caller adds the place.

mod caption;
mod cell;
mod date;
#[doc(hidden)]
pub mod document;
mod encoding;
#[doc(hidden)]
pub mod file;
mod findings;
mod list;
mod notation;
mod note;
mod number;
#[doc(hidden)]
pub mod table;
mod unit;
mod value;

pub use bermudan_base::{Error, ErrorKind, Problem, Result};
pub use note::{Note, Understood};
pub use unit::Unit;
pub use value::Value;
#[doc(hidden)]
pub use {
    bermudan_base::{Timeline, When, memory, reason, step, words},
    bermudan_dates::Tenor,
    caption::{Caption, Word},
    cell::{Cell, FORMULA_SIGNS},
    date::Order,
    encoding::Encoding,
    findings::Findings,
    notation::{Notation, dropped_time, moment},
    number::{Mark, currency},
    unit::Measure,
    value::Kind,
};
