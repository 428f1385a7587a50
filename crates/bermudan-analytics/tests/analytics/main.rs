//! The formulas and COS, against published figures and against each other.

#![allow(clippy::unwrap_used, clippy::panic)]

mod cgmy;
mod cos;
mod portfolio;
