//! The trainers, Greeks, bounds and hedges, against COS and closed forms.

#![allow(clippy::unwrap_used, clippy::panic)]

mod bounds;
mod cases;
mod greeks;
mod hedge;
mod many_dates;
mod replication;
mod sampled;
#[cfg(feature = "serde")]
mod saved;
