//! Tests of the public interface, in one program so that they link once.
#![allow(clippy::unwrap_used)]

mod calibration;
mod cases;
mod europeans;
mod hedges;
mod matrix;
mod paths;
mod random;
mod reference;
mod smiles;
mod steps;
mod swaps;
mod values;
