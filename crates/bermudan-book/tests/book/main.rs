//! Books, trades files and scenarios, as a user of the crate meets them.

#![allow(clippy::unwrap_used, clippy::panic)]

mod input;
mod rates;
mod run;
