//! The instruments from which curves are built, each with the number at which it is worth nothing.

use std::fmt;

use bermudan_base::When;
use bermudan_products::Index;

use super::quoted::Quoted;
use crate::RiskFactor;

/// A kind of instrument. `docs/curves.md` has the conventions of each.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Instrument {
    /// A loan from spot, at simple interest.
    Deposit,
    /// A forward rate agreement on one period of the index. Its time is its start.
    Fra,
    /// An interest rate future. Its time is its start, and its value is (100 − price) / 100.
    #[non_exhaustive]
    Future {
        /// What its rate has above the forward rate.
        convexity: f64,
    },
    /// A fixed rate against the index, from spot.
    Swap,
    /// The index against another of its currency. The spread is on the one with the shorter tenor.
    #[non_exhaustive]
    BasisSwap {
        /// The name of the other index.
        against: String,
    },
    /// An outright forward on a foreign currency.
    FxForward,
    /// A foreign currency's index against the market's own, with the notionals exchanged. The spread is
    /// on the leg that is not in dollars, or else on the foreign one.
    CrossCurrencySwap,
}

impl Instrument {
    /// The key under which a book lists it.
    #[doc(hidden)]
    pub fn key(&self) -> &'static str {
        match self {
            Self::Deposit => "deposits",
            Self::Fra => "fras",
            Self::Future { .. } => "futures",
            Self::Swap => "swaps",
            Self::BasisSwap { .. } | Self::CrossCurrencySwap => "basis_swaps",
            Self::FxForward => "fx_forwards",
        }
    }

    /// As in the table of quotes.
    pub(super) fn name(&self) -> &'static str {
        self.key().trim_end_matches('s')
    }

    pub(super) fn factor(&self) -> RiskFactor {
        match self {
            Self::Deposit | Self::Fra | Self::Future { .. } | Self::Swap => RiskFactor::ParRate,
            Self::BasisSwap { .. } | Self::CrossCurrencySwap => RiskFactor::Basis,
            Self::FxForward => RiskFactor::FxForward,
        }
    }
}

/// An instrument, and the rate, spread or exchange rate at which it is worth nothing.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ParQuote {
    /// What is quoted.
    pub instrument: Instrument,
    /// Its tenor or its last day, or the start of a FRA or a future.
    pub time: When,
    /// A rate or a spread as a fraction, or an exchange rate.
    pub value: f64,
    /// What sensitivities and shifts call it, such as `5Y`.
    pub bucket: String,
}

impl ParQuote {
    fn new(instrument: Instrument, time: impl Into<When>, value: f64) -> Self {
        let time = time.into();
        Self { instrument, time, value, bucket: time.to_string() }
    }

    /// A [deposit](Instrument::Deposit).
    pub fn deposit(tenor: impl Into<When>, rate: f64) -> Self {
        Self::new(Instrument::Deposit, tenor, rate)
    }

    /// A [FRA](Instrument::Fra) on `index`. Its bucket has its start and its end, as in `6Mx12M`.
    pub fn fra(index: &Index, start: impl Into<When>, rate: f64) -> Self {
        let mut quote = Self::new(Instrument::Fra, start, rate);
        let length = index.conventions.tenor.and_then(|tenor| tenor.as_months());
        if let When::Tenor(start) = quote.time
            && let Some((start, length)) = start.as_months().zip(length)
        {
            quote.bucket = format!("{start}Mx{}M", start.saturating_add(length));
        }
        quote
    }

    /// A [future](Instrument::Future) at a price such as 97.85.
    pub fn future(start: impl Into<When>, price: f64, convexity: f64) -> Self {
        Self::new(Instrument::Future { convexity }, start, (100.0 - price) / 100.0)
    }

    /// A [swap](Instrument::Swap).
    pub fn swap(tenor: impl Into<When>, rate: f64) -> Self {
        Self::new(Instrument::Swap, tenor, rate)
    }

    /// A [basis swap](Instrument::BasisSwap) against the index of that name.
    pub fn basis_swap(against: &str, tenor: impl Into<When>, spread: f64) -> Self {
        Self::new(Instrument::BasisSwap { against: against.to_owned() }, tenor, spread)
    }

    /// An [FX forward](Instrument::FxForward).
    pub fn fx_forward(expiry: impl Into<When>, outright: f64) -> Self {
        Self::new(Instrument::FxForward, expiry, outright)
    }

    /// A [cross-currency swap](Instrument::CrossCurrencySwap).
    pub fn cross_currency_swap(tenor: impl Into<When>, spread: f64) -> Self {
        Self::new(Instrument::CrossCurrencySwap, tenor, spread)
    }

    /// `value` as the market writes it, which for a future is its price.
    pub(super) fn as_quoted(&self, value: f64) -> f64 {
        match self.instrument {
            Instrument::Future { .. } => 100.0 - 100.0 * value,
            _ => value,
        }
    }
}

/// As in "the 10Y swap at 2.55%".
impl fmt::Display for ParQuote {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (kind, scale, unit) = match self.instrument {
            Instrument::Deposit => ("deposit", 100.0, "%"),
            Instrument::Fra => ("FRA", 100.0, "%"),
            Instrument::Future { .. } => ("future", 1.0, ""),
            Instrument::Swap => ("swap", 100.0, "%"),
            Instrument::BasisSwap { .. } | Instrument::CrossCurrencySwap => {
                ("basis swap", 1e4, "bp")
            }
            Instrument::FxForward => ("FX forward", 1.0, ""),
        };
        let number = (self.as_quoted(self.value) * scale * 1e9).round() / 1e9;
        write!(formatter, "the {} {kind} at {number}{unit}", self.bucket)
    }
}

/// The curve that discounts a currency's payments.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Discount {
    /// Zero rates, compounded continuously.
    ZeroRates(Quoted),
    /// The curve of the index of this name.
    Index(String),
    /// None but that of a foreign currency's FX forwards.
    FxForwards,
}

impl From<f64> for Discount {
    fn from(rate: f64) -> Self {
        Self::ZeroRates(rate.into())
    }
}

impl From<Quoted> for Discount {
    fn from(rates: Quoted) -> Self {
        Self::ZeroRates(rates)
    }
}

impl From<Index> for Discount {
    fn from(index: Index) -> Self {
        Self::Index(index.name.into_owned())
    }
}
