//! The few things that the engine values. Every product resolves into them.

use std::fmt;
use std::sync::Arc;

use bermudan_core::Bermudan;
use bermudan_exposure::PathValuer;
use bermudan_listed::American;
use bermudan_market::BlackScholes;
use bermudan_rates::{FxLinkedPart, Optionlets, Swap, Swaption};

use crate::outline::LegOutline;

/// A part of a resolved product.
///
/// A product of your own gives a [`Custom`] one, or takes those of the built-in products that it is made of.
#[derive(Clone, Debug)]
pub enum Component {
    /// An option or a forward on a share or an exchange rate. It is its product's only component.
    #[doc(hidden)]
    OptionOnSpot(OptionOnSpot),
    /// Coupons and amounts in one currency that are held outright.
    #[doc(hidden)]
    Flows(Flows),
    /// Flows whose size is still to be set by an exchange rate.
    #[doc(hidden)]
    FxLinked(FxLinked),
    /// The right to enter a swap.
    #[doc(hidden)]
    OptionOnSwap(OptionOnSwap),
    /// Caplets and floorlets.
    #[doc(hidden)]
    OptionsOnIndex(OptionsOnIndex),
    /// A swap, and one side's right to end it.
    #[doc(hidden)]
    Cancellable(Cancellable),
    /// Anything else that can be valued on the paths.
    Custom(Custom),
}

/// A component that values itself. It has no Greeks, bounds or static hedge.
#[derive(Clone)]
#[non_exhaustive]
pub struct Custom {
    /// Its value today, in the market's own currency.
    pub price: f64,
    /// Its values on the paths.
    pub valuer: Arc<dyn PathValuer>,
    /// Each time at which it may pay, and the rough size of that payment. Default horizons follow these.
    pub payments: Vec<(f64, f64)>,
}

impl Custom {
    /// From its fields.
    pub fn new(
        price: f64,
        valuer: impl PathValuer + 'static,
        payments: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        Self { price, valuer: Arc::new(valuer), payments: payments.into_iter().collect() }
    }
}

impl fmt::Debug for Custom {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Custom").field("price", &self.price).finish_non_exhaustive()
    }
}

/// The price of one foreign currency in another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CrossRate {
    /// The number of the currency of which it prices one unit.
    pub base: usize,
    /// The number of the currency that the price is in.
    pub quote: usize,
    /// The number of the underlying that is the price of `base` in the market's own currency.
    pub underlying: usize,
    /// Whether the two currencies' exchange rates have a correlation other than zero.
    pub is_correlated: bool,
}

/// An option or a forward on one spot.
#[derive(Clone, Debug, PartialEq)]
pub struct OptionOnSpot {
    /// The number of its underlying.
    pub underlying: usize,
    /// If it is on the rate between two foreign currencies. Its `vol` is then its own, and has that
    /// rate's model.
    pub cross: Option<CrossRate>,
    /// What is left of it.
    pub contract: Bermudan,
    /// For exercise at any instant. `contract` then has daily dates, and stands in for this wherever
    /// values are needed on paths.
    pub american: Option<American>,
    /// The vol at which it is valued. Scenarios always take the underlying's.
    pub vol: TradeVol,
    /// How many of it one unit of its product holds: 1, unless the product is on the opposite exchange rate.
    pub units: f64,
}

/// The vol at which an option is valued.
#[derive(Clone, Debug, PartialEq)]
pub enum TradeVol {
    /// That of its underlying.
    Underlying,
    /// The underlying's model with the trade's `implied_vol`, or with its strike's vols on the smile.
    Own(Arc<BlackScholes>),
    /// The flat vol that gives this `market_price`. Each run finds it, to the run's tolerance.
    Quoted(f64),
}

/// The legs of a trade that are in one currency.
#[derive(Clone, Debug)]
pub struct Flows {
    /// The number of that currency.
    pub currency: usize,
    /// What is left to pay.
    pub swap: Swap,
    /// One for each leg of `swap`.
    pub labels: Vec<LegLabel>,
}

/// Flows in proportion to fixings of the price of another currency.
#[derive(Clone, Debug)]
pub struct FxLinked {
    /// All of them, at today's forward exchange rates.
    pub flows: Flows,
    /// The number of the other currency.
    pub currency: usize,
    /// The same flows, fixing by fixing.
    pub parts: Vec<FxLinkedPart>,
}

/// A swaption whose last notice date is not past.
#[derive(Clone, Debug)]
pub struct OptionOnSwap {
    /// The number of its currency.
    pub currency: usize,
    /// What is left of it.
    pub swaption: Swaption,
    /// One for each leg of its swap.
    pub labels: Vec<LegLabel>,
}

/// What the bounds of one leg add to its coupons.
#[derive(Clone, Debug)]
pub struct OptionsOnIndex {
    /// The number of their currency.
    pub currency: usize,
    /// Those that are left.
    pub optionlets: Optionlets,
    /// That of the leg.
    pub label: LegLabel,
    /// Whether they are held without the leg's coupons, as in a cap.
    pub is_alone: bool,
}

/// One of the two sides of a trade.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Party {
    /// The holder.
    Us,
    /// The counterparty.
    Them,
}

/// A swap that can still be cancelled.
#[derive(Clone, Debug)]
pub struct Cancellable {
    /// What is left to pay if it never is.
    pub flows: Flows,
    /// Who may cancel it.
    pub by: Party,
    /// The swaption that is worth as much to them as that right.
    pub right: OptionOnSwap,
    /// For each exercise of `right`, what is still paid after it.
    pub remainders: Vec<Swap>,
}

/// What a list of cash flows shows of a leg, beyond what values it.
#[derive(Clone, Debug)]
pub struct LegLabel {
    /// Its place in the trade, from 1. Premiums follow the legs.
    pub number: usize,
    /// The name of a floating leg's index.
    pub index: Option<String>,
    /// For each floating coupon, when its rate is fixed, or the last of its overnight rates.
    pub fixing_times: Vec<f64>,
    /// What its fixed amounts are: `notional`, `payment` or `premium`.
    pub payment_kind: &'static str,
    /// How its periods came about. None for a leg of amounts.
    pub outline: Option<Arc<LegOutline>>,
}
