//! The result of a hedge run. Amounts are in the book's currency, for one unit of the trade held long.

use bermudan_rlnn::ProfitAndLoss;
use serde::Serialize;

use crate::Measure;

/// The Europeans that replicate one unit of a trade. To hedge it, hold
/// `-quantity * multiplier` times them.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TradeHedge {
    /// The trade's id.
    pub id: String,
    /// The name of its underlying, or of a swaption's index.
    pub underlying: String,
    /// Contracts held: negative when sold.
    pub quantity: f64,
    /// The trade's price, which a coarse hedge does not change.
    pub price: f64,
    /// From today to expiry. There are none once the trade has expired, if it expires today, or
    /// for a swap.
    pub periods: Vec<HedgePeriod>,
    /// Profit and loss of each strategy under each measure, if asked for.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub backtest: Vec<Backtest>,
    /// Units in a contract. JSON has it only where it is not 1.
    #[serde(skip_serializing_if = "is_one")]
    pub multiplier: f64,
}

fn is_one(multiplier: &f64) -> bool {
    *multiplier == 1.0
}

/// The portfolio to hold from one exercise date or ex-date to the next.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct HedgePeriod {
    /// When it is bought, in years from today.
    pub start: f64,
    /// When its legs expire, in years from today.
    pub end: f64,
    /// `end` as `YYYY-MM-DD`, if the book has a valuation date.
    pub end_date: Option<String>,
    /// What the legs cost at `start`, if the spot is then what it is today, or the short rate its forward.
    pub cost: f64,
    /// The largest gap between the legs' payoff and the trade's value at `end`, over the spots from
    /// `low_spot` to `high_spot`.
    pub max_error: f64,
    /// The lowest spot that `max_error` covers. For a swaption it is a par rate of the remaining swap.
    pub low_spot: f64,
    /// The highest spot that `max_error` covers.
    pub high_spot: f64,
    /// By rising strike.
    pub legs: Vec<HedgeLeg>,
}

/// A position in one European option.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct HedgeLeg {
    /// `put` or `call`; or `payer-swaption` or `receiver-swaption`, on the trade's remaining swap.
    #[serde(rename = "type")]
    pub payoff_type: &'static str,
    /// In the currency of the spot, or a fixed rate.
    pub strike: f64,
    /// Options held: negative when sold.
    pub quantity: f64,
    /// The price of one such option, on the terms of the period's cost.
    pub price: f64,
}

/// The discounted profit and loss from selling one unit at its price and hedging it, on fresh paths.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Backtest {
    /// The law of the paths: `risk-neutral` or `real-world`.
    pub measure: String,
    /// `static`, `daily delta` or `weekly delta`.
    pub strategy: String,
    /// The mean: positive for a profit.
    pub mean: f64,
    /// The standard deviation over the paths.
    pub standard_deviation: f64,
    /// The loss that 99% of the paths do not exceed: positive for a loss.
    pub loss_99: f64,
}

impl Backtest {
    pub(crate) fn rows(
        measure: Measure,
        outcomes: Vec<ProfitAndLoss>,
    ) -> impl Iterator<Item = Self> {
        outcomes.into_iter().map(move |outcome| Self {
            measure: measure.to_string(),
            strategy: outcome.strategy.to_string(),
            mean: outcome.mean,
            standard_deviation: outcome.standard_deviation,
            loss_99: outcome.loss_99,
        })
    }
}
