//! The trainers, Greeks, bounds and hedges, against COS and closed forms.

mod bounds;
mod cases;
mod greeks;
mod hedge;
mod replication;
mod sampled;
#[cfg(feature = "serde")]
mod saved;
