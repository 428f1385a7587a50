//! What a listed option has beyond its contract: true American exercise, and a vol of its own.

use std::sync::Arc;

use bermudan_listed::American;
use bermudan_market::BlackScholes;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Listed {
    /// For `exercise = "continuous"`. The trade's contract then has daily dates, and stands in for
    /// this wherever values are needed on paths.
    pub(crate) american: Option<American>,
    pub(crate) vol: TradeVol,
}

/// The vol at which a trade is valued. Scenarios always take the underlying's.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum TradeVol {
    #[default]
    Underlying,
    /// The underlying's model with the trade's `implied_vol`, or with its strike's vols on the smile.
    Own(Arc<BlackScholes>),
    /// The flat vol that gives this `market_price`. Each run finds it, to the run's tolerance.
    Quoted(f64),
}
