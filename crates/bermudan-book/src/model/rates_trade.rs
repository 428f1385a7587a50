//! Swaps and swaptions, with every date turned into years.

use std::fmt;

use bermudan_core::TIME_TOLERANCE;
use bermudan_rates::{Settlement, Swap, Swaption};

use crate::Value;

/// The `type` of a rates trade.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RatesType {
    PayerSwap,
    ReceiverSwap,
    PayerSwaption,
    ReceiverSwaption,
    /// With a list of legs.
    Swap,
    /// With a list of legs.
    Swaption,
}

impl RatesType {
    pub(crate) const NAMES: [(&str, Self); 6] = [
        ("payer-swap", Self::PayerSwap),
        ("receiver-swap", Self::ReceiverSwap),
        ("payer-swaption", Self::PayerSwaption),
        ("receiver-swaption", Self::ReceiverSwaption),
        ("swap", Self::Swap),
        ("swaption", Self::Swaption),
    ];

    pub(crate) fn is_option(self) -> bool {
        matches!(self, Self::PayerSwaption | Self::ReceiverSwaption | Self::Swaption)
    }
}

impl fmt::Display for RatesType {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(Self::NAMES[*self as usize].0)
    }
}

/// One swap or swaption held long. It is worth its swaption and its swaps together.
#[derive(Clone, Debug)]
pub(crate) struct RatesTrade {
    pub(crate) kind: RatesType,
    /// That of its first leg, and of its swaption: an index into the book's currencies.
    pub(crate) currency: usize,
    /// Whether its times stand for days. If not, they were given in years.
    pub(crate) is_dated: bool,
    /// None for a swap, and once the last notice date is past.
    pub(crate) swaption: Option<Swaption>,
    /// One for each leg of the swaption's swap.
    pub(crate) swaption_labels: Vec<LegLabel>,
    /// What is held outright and not yet all paid: a swap's legs and any premiums, by currency.
    pub(crate) swaps: Vec<CurrencySwap>,
    /// Its table as it was given, for a copy of the book.
    pub(crate) written: Value,
}

/// The legs of a trade that are in one currency.
#[derive(Clone, Debug)]
pub(crate) struct CurrencySwap {
    /// An index into the book's currencies.
    pub(crate) currency: usize,
    pub(crate) swap: Swap,
    /// One for each leg of `swap`.
    pub(crate) labels: Vec<LegLabel>,
}

/// What a list of cash flows shows of a leg, beyond what values it.
#[derive(Clone, Debug)]
pub(crate) struct LegLabel {
    /// Its place in the trade, from 1. Premiums follow the legs.
    pub(crate) number: usize,
    /// The name of a floating leg's index.
    pub(crate) index: Option<String>,
    /// For each floating coupon, when its rate is fixed, or the last of its overnight rates.
    pub(crate) fixing_times: Vec<f64>,
    /// What its fixed amounts are: `notional`, `payment` or `premium`.
    pub(crate) payment_kind: &'static str,
}

impl RatesTrade {
    /// Whether anything is left to exercise or to pay.
    pub(crate) fn is_live(&self) -> bool {
        self.swaption.is_some() || !self.swaps.is_empty()
    }

    /// The last time at which it can have a value, or zero if that is past. A swaption that is
    /// settled physically lives on as its swap.
    pub(crate) fn maturity(&self) -> f64 {
        let option = self.swaption.iter().map(|swaption| match swaption.settlement() {
            Settlement::Cash => swaption.expiry(),
            _ => swaption.swap().maturity(),
        });
        option.chain(self.swaps.iter().map(|part| part.swap.maturity())).fold(0.0, f64::max)
    }

    pub(crate) fn coupons(&self) -> usize {
        let swaps = self
            .swaption
            .iter()
            .map(Swaption::swap)
            .chain(self.swaps.iter().map(|part| &part.swap));
        swaps.flat_map(Swap::legs).map(|leg| leg.coupons().len()).sum()
    }

    /// The name of the first floating leg's index.
    pub(crate) fn index(&self) -> Option<&str> {
        let held = self.swaps.iter().flat_map(|part| &part.labels);
        self.swaption_labels.iter().chain(held).find_map(|label| label.index.as_deref())
    }
}

/// Whether a payment at `time` is still part of a value. It is on its own date, and not afterwards.
pub(crate) fn is_due(time: f64) -> bool {
    time >= -TIME_TOLERANCE
}
