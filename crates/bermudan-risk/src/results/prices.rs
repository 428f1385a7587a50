//! What a price shows of each trade.

use bermudan_rates::CalibratedQuote;
use bermudan_rlnn::{Bounds, Greeks};
use serde::{Deserialize, Serialize};

/// What remains of a trade's contract.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Terms {
    /// The trade's `type`, such as `put`, `forward` or `payer-swaption`.
    pub payoff_type: String,
    /// In the currency of the spot. For a swap or a swaption it is the fixed rate, or zero if
    /// there is none.
    pub strike: f64,
    /// Years from today: to a swaption's last notice, and to a swap's last payment.
    pub expiry: f64,
    /// The expiry as `YYYY-MM-DD`, if the book has a valuation date.
    pub expiry_date: Option<String>,
    /// The exercise dates that are still to come. A swap has none.
    pub exercise_dates: usize,
    /// Whether the price is for exercise at any instant. `exercise_dates` then counts business days.
    #[serde(default)]
    pub is_continuous: bool,
}

/// A trade and its worth today.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TradePrice {
    /// The trade's id.
    pub id: String,
    /// The name of its netting set.
    pub netting_set: String,
    /// The name of its underlying, or of a swap's first index or else its currency.
    pub underlying: String,
    /// `None` once it has expired.
    pub terms: Option<Terms>,
    /// Contracts held: negative when sold.
    pub quantity: f64,
    /// The worth of one unit held long. This and the other amounts are in the book's currency.
    pub price: f64,
    /// The price times the quantity and the multiplier.
    pub value: f64,
    /// The size of the price's error: the method's own estimate, or the distance from
    /// a `hedge` fit for a Monte Carlo method or a fixed node count.
    pub price_error: Option<f64>,
    /// The standard error of an `lsm` price.
    pub stderr: Option<f64>,
    /// Per unit, if asked for.
    pub greeks: Option<Greeks>,
    /// Per unit, if asked for.
    pub bounds: Option<Bounds>,
    /// Units in a contract.
    #[serde(default = "one")]
    pub multiplier: f64,
    /// The code of the trade's own currency, if the book has several.
    #[serde(default)]
    pub currency: Option<String>,
    /// Units of the book's currency for one of the trade's own.
    #[serde(default = "one")]
    pub fx: f64,
    /// For a swap or a swaption that has not expired.
    #[serde(default)]
    pub swap: Option<SwapTerms>,
    /// The Europeans to which a swaption's model was calibrated, if it was.
    #[serde(default)]
    pub calibration: Vec<CalibratedQuote>,
    /// Where the holder exercises, if asked for.
    #[serde(default)]
    pub boundaries: Vec<Boundary>,
    /// The vol to expiry at which it is valued, if that is not the underlying's `vol`: from its
    /// `market_price`, its `implied_vol` or the smile. For a cap or a floor it is the flat vol, of the
    /// kind that its index quotes, or else normal.
    #[serde(default)]
    pub implied_vol: Option<f64>,
    /// Why its `market_price` gives no vol. The price is then that quote, and there are no Greeks.
    #[serde(default)]
    pub message: Option<String>,
}

impl TradePrice {
    /// The price in the trade's own currency.
    pub fn local_price(&self) -> f64 {
        self.price / self.fx
    }

    /// The value in the trade's own currency.
    pub fn local_value(&self) -> f64 {
        self.value / self.fx
    }

    /// What a tolerance is a fraction of, in the book's currency: the strike or the notional.
    pub(crate) fn scale(&self) -> Option<f64> {
        let notional = self.swap.as_ref().map(|swap| swap.notional);
        Some(self.fx * notional.unwrap_or(self.terms.as_ref()?.strike))
    }

    /// What a message calls the [`scale`](Self::scale).
    pub(crate) fn scale_name(&self) -> &'static str {
        if self.swap.is_some() { "notional" } else { "strike" }
    }
}

fn one() -> f64 {
    1.0
}

/// What remains of a swap, or of the swap that a swaption's first exercise would enter.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SwapTerms {
    /// The largest that is left, in the trade's own currency.
    pub notional: f64,
    /// The rate of the next fixed coupon, if there is one.
    pub fixed_rate: Option<f64>,
    /// The one fixed rate at which the swap would be worth nothing today. A swap has it if it is in
    /// one currency and has one fixed leg. That of a cancellable swap counts the right to cancel.
    pub par_rate: Option<f64>,
    /// Years to the last payment.
    pub maturity: f64,
    /// The last payment as `YYYY-MM-DD`, if the trade has dates.
    pub maturity_date: Option<String>,
}

/// The ends of the spots at which the holder exercises on one date.
///
/// An end is `None` if it lies beyond a tenth or ten times the strike, or if the holder never
/// exercises on that date.
///
/// For a swaption the ends are par rates of the swap that exercise enters: a payer has a `low`, and
/// a receiver a `high`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Boundary {
    /// Years from today.
    pub time: f64,
    /// The lowest such spot or swap rate, which is a call's or a payer's boundary.
    pub low: Option<f64>,
    /// The highest such spot or swap rate, which is a put's or a receiver's boundary.
    pub high: Option<f64>,
}

/// The Europeans to which one swaption's model is calibrated.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TradeCalibration {
    /// The trade's id.
    pub id: String,
    /// By rising expiry.
    pub quotes: Vec<CalibratedQuote>,
}
