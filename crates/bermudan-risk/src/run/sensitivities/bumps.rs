//! How far each quote is moved, and which trades that can touch.

use bermudan_market::Factor;
use bermudan_products::internal::same_index;

use crate::curve_graph::{CurveId, MovedCurve};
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
/// Of a risk reversal or a butterfly.
const SMILE: f64 = 5e-4;
const RATE: f64 = 0.0025;
/// Credit moves no path, so it has no such noise.
const HAZARD: f64 = 1e-5;
/// A point's move changes the forward beside it by time/gap times as much. That is kept within this
/// many bumps, so that the close points of a long curve move less.
const FORWARD_BUMPS: f64 = 4.0;

/// How far a quote is moved each way.
pub(super) fn size(quote: &ListedQuote) -> f64 {
    let size = match quote.factor {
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
        RiskFactor::FxRiskReversal | RiskFactor::FxButterfly => SMILE,
        RiskFactor::Rate | RiskFactor::ParRate | RiskFactor::Basis => RATE,
        RiskFactor::FxForward => RATE * quote.value * quote.point.map_or(1.0, |point| point.time),
        RiskFactor::Hazard | RiskFactor::CdsSpread => HAZARD,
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
    // A smile's strikes follow the forwards of all its expiries.
    let reads_smile = |currency: usize| {
        let exchange_rate = market.currencies[currency].exchange_rate;
        exchange_rate.is_some_and(|it| {
            market.underlyings[it].smile.is_some() && trade.reads(Factor::Spot(it))
        })
    };
    let from = |since: f64, reads: bool| match reads {
        false => Dependence::None,
        true if since > 0.0 && trade.reach <= since => Dependence::OnOtherPoints,
        true => Dependence::Touched,
    };
    // Stripping reads the curves to the end of a quoted cap, which may be later than the trade's.
    let from_curve =
        |since: f64, reads| from(if trade.stripped.is_empty() { since } else { 0.0 }, reads);
    let on_curve = |&MovedCurve { id, since }: &MovedCurve| match id {
        CurveId::Discount(currency) => {
            let reads_all = recalibrates(currency) || trade.foreign_currencies().any(reads_smile);
            from_curve(
                if reads_all { 0.0 } else { since },
                currency == HOME || is_foreign(currency),
            )
        }
        CurveId::Index(_) if vols_on(id, market).is_some_and(reads_model) => Dependence::Touched,
        CurveId::Index(place) => {
            let index = &market.indices[place].name;
            from_curve(
                since,
                trade.indices.iter().any(|name| name == index || same_index(name, index)),
            )
        }
    };
    let since = quote.point.map_or(0.0, |point| point.since);
    match quote.subject {
        Subject::Hazard | Subject::OwnHazard => Dependence::None,
        _ if trade.is_opaque => Dependence::Touched,
        Subject::Spot { underlying } | Subject::Vol { underlying } => {
            from(since, trade.reads(Factor::Spot(underlying)))
        }
        Subject::Curve(_) => {
            quote.moved_curves.iter().map(on_curve).max().unwrap_or(Dependence::None)
        }
        Subject::FxVol { currency } if reads_smile(currency) => Dependence::Touched,
        // They move no path.
        Subject::FxVol { .. } if quote.factor != RiskFactor::FxVol => Dependence::None,
        Subject::Fx { currency } | Subject::FxVol { currency } => from(since, is_foreign(currency)),
        Subject::RateVol { currency } => from(0.0, reads_model(currency)),
        Subject::CapVol => {
            from(0.0, trade.stripped.iter().any(|name| same_index(name, &quote.name)))
        }
    }
}

/// The currency whose lognormal swaption vols are read on this curve.
pub(super) fn vols_on(curve: CurveId, market: &Market) -> Option<usize> {
    let CurveId::Index(place) = curve else { return None };
    let mut indices = market.currencies.iter().map(|it| it.short_rate.vol_index.as_ref());
    indices.position(|index| index == Some(&market.indices[place].name))
}
