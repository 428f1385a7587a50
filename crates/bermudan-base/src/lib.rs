//! What the engine and the readers of files share: times as users give them, and errors that name their
//! place, cause and fix.
//!
//! Depend on `bermudan` or `bermudan-book`, which export what is documented here.
//!
//! ```
//! use bermudan_base::Problem;
//!
//! let problem = Problem::new("is missing").at("strike").with_fix("give it");
//! assert_eq!(problem.to_string(), "strike: is missing; give it");
//! ```

mod error;
#[doc(hidden)]
pub mod memory;
mod time;
#[doc(hidden)]
pub mod words;

pub use error::{Error, ErrorKind, Problem, Result};
pub use time::{Timeline, When};
#[doc(hidden)]
pub use {error::reason, time::step};
