//! What a run has to say of its own results.

mod accuracy;
mod bridge;
mod caps_met;
mod correlated_shares;
mod coverage;
mod figures;
mod horizons;
mod listed;
mod one_factor;
mod quotes_met;
mod rates;
