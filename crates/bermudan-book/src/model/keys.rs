//! The keys and the types of trades, as a book names them.

use std::fmt;

/// Declares [`Field`] and [`KEYS`] from one list.
macro_rules! fields {
    ($($field:ident => $key:literal,)+) => {
        /// A key of `[[trades]]`, and a column of the trades file.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Field {
            $($field,)+
        }

        /// The name of each [`Field`], in its order.
        pub(crate) const KEYS: [&str; [$($key),+].len()] = [$($key),+];

        impl Field {
            pub(crate) const ALL: [Self; KEYS.len()] = [$(Self::$field),+];
        }
    };
}

fields! {
    Id => "id",
    NettingSet => "netting_set",
    Underlying => "underlying",
    Type => "type",
    Strike => "strike",
    Quantity => "quantity",
    Expiry => "expiry",
    Exercise => "exercise",
    FirstExercise => "first_exercise",
    Multiplier => "multiplier",
    ImpliedVol => "implied_vol",
    MarketPrice => "market_price",
}

impl Field {
    pub(crate) fn key(self) -> &'static str {
        KEYS[self as usize]
    }

    /// The one with this key. Any other stands for the whole trade, which its type names.
    pub(crate) fn named(key: &str) -> Self {
        Self::ALL.into_iter().find(|field| field.key() == key).unwrap_or(Self::Type)
    }
}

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
    Cap,
    Floor,
    Collar,
}

impl RatesType {
    pub(crate) const NAMES: [(&str, Self); 9] = [
        ("payer-swap", Self::PayerSwap),
        ("receiver-swap", Self::ReceiverSwap),
        ("payer-swaption", Self::PayerSwaption),
        ("receiver-swaption", Self::ReceiverSwaption),
        ("swap", Self::Swap),
        ("swaption", Self::Swaption),
        ("cap", Self::Cap),
        ("floor", Self::Floor),
        ("collar", Self::Collar),
    ];

    /// Whether it has an exercise.
    pub(crate) fn is_option(self) -> bool {
        matches!(self, Self::PayerSwaption | Self::ReceiverSwaption | Self::Swaption)
    }
}

impl fmt::Display for RatesType {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(Self::NAMES[*self as usize].0)
    }
}
