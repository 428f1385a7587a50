//! What makes CVA manageable: each trade's share, the effect of new trades, and sensitivities.

mod bumps;
mod results;
mod sensitivities;

pub use self::results::{RiskFactor, Sensitivity, TradeAllocation, WhatIf};
