//! How far each quote is moved, and which trades that can touch.

use crate::Book;
use crate::model::{HOME, RateVol, RatesTrade, Trade};
use crate::read::{Quote, Subject};

use super::results::RiskFactor;

// Exercise on a path makes the noise of a difference grow as 1/√bump, and its bias grows as bump².
// docs/cva.md has the measurements behind these sizes.

/// Of a spot or an exchange rate, as a share of it.
const SPOT: f64 = 0.01;
/// Of any vol, as a share of it.
const VOL: f64 = 0.05;
/// Of a vol that is zero.
const ZERO_VOL: f64 = 1e-4;
const RATE: f64 = 0.0025;
/// Credit moves no path, so it has no such noise.
const HAZARD: f64 = 1e-5;
/// A point's move changes the forward beside it by time/gap times as much. That is kept within this
/// many bumps, so that the close points of a long curve move less.
const FORWARD_BUMPS: f64 = 4.0;
/// A rate may be forecast for a few days past its payment.
const FORECAST_OVERHANG: f64 = 0.1;

pub(super) fn factor(quote: &Quote) -> RiskFactor {
    match quote.subject {
        Subject::Spot { .. } => RiskFactor::Spot,
        Subject::Vol { .. } => RiskFactor::Vol,
        Subject::Rate { .. } | Subject::IndexRate { .. } => RiskFactor::Rate,
        Subject::Fx { .. } => RiskFactor::Fx,
        Subject::FxVol { .. } => RiskFactor::FxVol,
        Subject::RateVol { .. } => RiskFactor::SwaptionVol,
        Subject::Hazard { .. } | Subject::OwnHazard => RiskFactor::Hazard,
    }
}

/// How far a quote is moved each way.
pub(super) fn size(quote: &Quote) -> f64 {
    let size = match factor(quote) {
        RiskFactor::Spot | RiskFactor::Fx => SPOT * quote.value,
        RiskFactor::Vol | RiskFactor::FxVol => (VOL * quote.value).max(ZERO_VOL),
        // Its neighbours in the calibration stay, and a variance that would fall cannot be fitted.
        RiskFactor::SwaptionVol if quote.bucket.is_some() && quote.point.is_none() => {
            (VOL * quote.value / FORWARD_BUMPS).max(ZERO_VOL / 100.0)
        }
        RiskFactor::SwaptionVol => return (VOL * quote.value).max(ZERO_VOL / 100.0),
        RiskFactor::Rate => RATE,
        RiskFactor::Hazard => HAZARD,
    };
    size * quote.point.map_or(1.0, |point| (FORWARD_BUMPS * point.gap / point.time).min(1.0))
}

/// How a trade depends on a quote.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Dependence {
    None,
    /// On the quote's curve, but it ends before this point counts.
    OnOtherPoints,
    /// Its values on the paths may change.
    Touched,
}

impl Book {
    pub(super) fn dependence(&self, trade: &Trade, quote: &Quote) -> Dependence {
        let is_foreign = |currency| currency != HOME && self.reads(trade, currency);
        // A share in the book's currency keeps today's curve, whatever the rates' model.
        let reads_model = |currency| match currency {
            HOME => trade.rates().is_some() || (0..self.currencies.len()).any(is_foreign),
            _ => is_foreign(currency),
        };
        let is_calibrated = |currency: usize| {
            matches!(self.currencies[currency].short_rate.vol, Some(RateVol::Quoted { .. }))
        };
        // A calibration reads the whole discount curve, and so passes any point on to every trade.
        let recalibrates = |currency| is_calibrated(currency) && reads_model(currency);
        let (reads, all_points) = match &quote.subject {
            &Subject::Spot { underlying } | &Subject::Vol { underlying } => {
                (trade.underlying() == Some(underlying), false)
            }
            &Subject::Rate { currency } => {
                (currency == HOME || is_foreign(currency), recalibrates(currency))
            }
            Subject::IndexRate { index } => {
                (trade.rates().is_some_and(|it| has_index(it, index)), false)
            }
            &Subject::Fx { currency } | &Subject::FxVol { currency } => {
                (is_foreign(currency), false)
            }
            &Subject::RateVol { currency } => (reads_model(currency), true),
            Subject::Hazard { .. } | Subject::OwnHazard => (false, false),
        };
        let since = quote.point.filter(|_| !all_points).map(|point| point.since);
        match reads && is_live(trade) {
            false => Dependence::None,
            true if since.is_some_and(|since| since > 0.0 && reach(trade) <= since) => {
                Dependence::OnOtherPoints
            }
            true => Dependence::Touched,
        }
    }

    /// Whether a trade pays in a currency, or is on its exchange rate.
    fn reads(&self, trade: &Trade, currency: usize) -> bool {
        let exchange_rate = self.currencies[currency].exchange_rate;
        let mut parts = trade.rates().into_iter().flat_map(|it| &it.swaps);
        self.currency_of(trade) == currency
            || (exchange_rate.is_some() && trade.underlying() == exchange_rate)
            || parts.any(|part| part.currency == currency)
    }
}

fn is_live(trade: &Trade) -> bool {
    trade.contract().is_some() || trade.rates().is_some_and(RatesTrade::is_live)
}

fn has_index(trade: &RatesTrade, index: &str) -> bool {
    let held = trade.swaps.iter().flat_map(|part| &part.labels);
    trade.swaption_labels.iter().chain(held).any(|label| label.index.as_deref() == Some(index))
}

/// The last time at which a trade reads a curve. A cash swaption reads to the end of its swap.
fn reach(trade: &Trade) -> f64 {
    let Some(rates) = trade.rates() else { return trade.maturity() };
    let entered = rates.swaption.as_ref().map_or(0.0, |swaption| swaption.swap().maturity());
    trade.maturity().max(entered) + FORECAST_OVERHANG
}
