//! How far each quote is moved, and which trades that can touch.

use bermudan_market::Factor;
use bermudan_products::internal::same_index;

use crate::footprint::Footprint;
use crate::market::HOME;
use crate::quotes::{ListedQuote, Subject};
use crate::{Market, RiskFactor};

// Exercise on a path makes the noise of a difference grow as 1/√bump, and its bias grows as bump².
// docs/cva.md has the measurements behind these sizes.

/// Of a spot or an exchange rate, as a share of it.
const SPOT: f64 = 0.01;
/// Of any vol, as a share of it.
const VOL: f64 = 0.05;
/// Of one cap's vol among many, as a share of it.
const CAP_VOL: f64 = 0.002;
/// Of a vol that is zero.
const ZERO_VOL: f64 = 1e-4;
const RATE: f64 = 0.0025;
/// Credit moves no path, so it has no such noise.
const HAZARD: f64 = 1e-5;
/// A point's move changes the forward beside it by time/gap times as much. That is kept within this
/// many bumps, so that the close points of a long curve move less.
const FORWARD_BUMPS: f64 = 4.0;

/// How far a quote is moved each way.
pub(super) fn size(quote: &ListedQuote) -> f64 {
    let size = match quote.subject.factor() {
        RiskFactor::Spot | RiskFactor::Fx => SPOT * quote.value,
        RiskFactor::Vol | RiskFactor::FxVol => (VOL * quote.value).max(ZERO_VOL),
        // Its neighbours in the calibration stay, and a variance that would fall cannot be fitted.
        RiskFactor::SwaptionVol if quote.bucket.is_some() && quote.point.is_none() => {
            (VOL * quote.value / FORWARD_BUMPS).max(ZERO_VOL / 100.0)
        }
        RiskFactor::SwaptionVol => return (VOL * quote.value).max(ZERO_VOL / 100.0),
        // A long cap's quote moves the few optionlets that it adds many times as far.
        RiskFactor::CapVol if quote.bucket.is_some() => return CAP_VOL * quote.value,
        RiskFactor::CapVol => VOL * quote.value,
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

pub(super) fn dependence(trade: &Footprint, quote: &ListedQuote, market: &Market) -> Dependence {
    let is_foreign = |currency| trade.reads(Factor::ExchangeRate(currency));
    // A share in the market's currency keeps today's curve, whatever the rates' model.
    let reads_model = |currency| match currency {
        HOME => trade.reads_rates() || trade.foreign_currencies().next().is_some(),
        _ => is_foreign(currency),
    };
    // A calibration reads the whole discount curve, and so passes any point on to every trade.
    let recalibrates =
        |currency: usize| market.currencies[currency].is_calibrated() && reads_model(currency);
    let (reads, all_points) = match quote.subject {
        Subject::Hazard | Subject::OwnHazard => (false, false),
        _ if trade.is_opaque => (true, true),
        Subject::Spot { underlying } | Subject::Vol { underlying } => {
            (trade.reads(Factor::Spot(underlying)), false)
        }
        Subject::Rate { currency } => {
            (currency == HOME || is_foreign(currency), recalibrates(currency))
        }
        Subject::IndexRate if vols_on(quote, market).is_some_and(reads_model) => (true, true),
        Subject::IndexRate => (
            trade.indices.iter().any(|name| *name == quote.name || same_index(name, &quote.name)),
            false,
        ),
        Subject::Fx { currency } | Subject::FxVol { currency } => (is_foreign(currency), false),
        Subject::RateVol { currency } => (reads_model(currency), true),
        Subject::CapVol => (trade.stripped.iter().any(|name| same_index(name, &quote.name)), true),
    };
    // Stripping reads the curves to the end of a quoted cap, which may be later than the trade's.
    let is_of_curve = !matches!(quote.subject, Subject::Fx { .. } | Subject::FxVol { .. });
    let all_points = all_points || (is_of_curve && !trade.stripped.is_empty());
    let since = quote.point.filter(|_| !all_points).map(|point| point.since);
    match reads {
        false => Dependence::None,
        true if since.is_some_and(|since| since > 0.0 && trade.reach <= since) => {
            Dependence::OnOtherPoints
        }
        true => Dependence::Touched,
    }
}

/// The currency whose lognormal swaption vols are read on the curve of this quote's index.
pub(super) fn vols_on(quote: &ListedQuote, market: &Market) -> Option<usize> {
    let indices = market.currencies.iter().map(|currency| currency.short_rate.vol_index.as_ref());
    let mut indices = indices.map(|index| index.filter(|_| quote.subject == Subject::IndexRate));
    indices.position(|index| index == Some(&quote.name))
}
