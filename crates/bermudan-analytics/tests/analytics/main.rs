//! The formulas and COS, against published figures and against each other.

mod cgmy;
mod cos;
mod portfolio;
