//! Reads tables and typed values as people save them. It knows nothing of finance.
//!
//! Every source becomes a tree of [`Value`]s or a [`table`] of [`Cell`]s. A [`Notation`] reads
//! numbers and times from cells, and [`Findings`] gathers every [`Problem`], so that all are
//! reported at once.
//!
//! ```
//! use bermudan_input::{Cell, Notation};
//!
//! let notation = Notation::default();
//! assert_eq!(notation.fraction(Cell::text("4.1%")), Ok(0.041));
//! let problem = notation.when(Cell::text("03/04/2027")).unwrap_err();
//! assert_eq!(problem.fix(), Some("write dates as 2027-03-19"));
//! ```
//!
//! # Errors
//!
//! A function that returns a [`Problem`] fails when its input is not what it reads. The problem
//! gives the cause, and the caller adds the place.
//!
//! # Stability
//!
//! [`Value`], [`Problem`], [`Error`] and [`ErrorKind`] are part of `bermudan-book`'s interface and
//! are kept. The rest serves the readers of `bermudan-book` and `bermudan-ore`, which pin this
//! crate's exact version.

mod cell;
mod date;
pub mod document;
mod encoding;
mod error;
pub mod file;
mod findings;
mod list;
pub mod memory;
mod notation;
mod number;
pub mod table;
mod time;
mod value;
pub mod words;

pub use bermudan_dates::Tenor;
pub use cell::{Cell, FORMULA_SIGNS};
pub use date::Order;
pub use encoding::Encoding;
pub use error::{Error, ErrorKind, Problem, Result, reason};
pub use findings::Findings;
pub use notation::{Notation, dropped_time, moment};
pub use number::{Mark, currency};
pub use time::{Timeline, When, step};
pub use value::{Kind, Value};
