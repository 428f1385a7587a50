//! Swaps and swaptions: from their terms to their coupons and exercises, in years.
//!
//! Each leg's [`terms`] are settled and pass the [`checks`]. They become [`periods`], which may be divided
//! into [`sub_periods`] or have their notional set by [`resets`]. Each [`floating`] period is given its fixing.

mod bounds;
mod cancellation;
mod checks;
mod exercise;
mod features;
mod fixings;
mod floating;
mod legs;
mod outline;
mod overnight;
mod periods;
mod resets;
mod resolve;
mod settled;
mod sub_periods;
mod terms;

use std::sync::Arc;

use bermudan_base::When;
use bermudan_rates::{Settlement, Side};

pub use self::cancellation::Cancellation;
pub use self::exercise::{ExerciseStyle, Notice};
pub use self::terms::{
    CouponBounds, End, Exchanges, Floating, Leg, LegTerms, NotionalReset, Pays, Steps,
};
use crate::{Fault, Index, MarketView, Product, Resolved};

/// Any number of legs, in one currency or several.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Swap {
    /// For all the legs that do not give their own.
    pub terms: LegTerms,
    /// There is at least one.
    pub legs: Vec<Leg>,
    /// What the holder pays for the trade, whether or not it is exercised.
    pub premiums: Vec<Premium>,
    /// One side's right to end it early.
    pub cancellation: Option<Cancellation>,
    /// Who pays the fixed rate, if the swap is known by that.
    fixed_side: Option<Side>,
}

/// An amount that the holder pays for a trade.
#[derive(Clone, Debug)]
pub struct Premium {
    /// When it is paid.
    pub when: When,
    /// Negative if it is received.
    pub amount: f64,
    /// Its code. By default that of the first leg.
    pub currency: Option<String>,
}

impl Swap {
    /// A swap of these legs.
    pub fn new(terms: LegTerms, legs: Vec<Leg>) -> Self {
        Self { terms, legs, premiums: Vec::new(), cancellation: None, fixed_side: None }
    }

    /// A fixed leg on `fixed_side`, and then a floating leg on the other.
    pub fn vanilla(terms: LegTerms, fixed_side: Side, rate: Steps, floating: Floating) -> Self {
        let floating_side = match fixed_side {
            Side::Pay => Side::Receive,
            Side::Receive => Side::Pay,
        };
        let mut fixed = Leg::new(fixed_side, Pays::Fixed(rate));
        fixed.terms.currency = floating.index.currency.as_deref().map(str::to_owned);
        let legs = vec![fixed, Leg::new(floating_side, Pays::Floating(floating))];
        Self { fixed_side: Some(fixed_side), ..Self::new(terms, legs) }
    }

    /// Sets the notional of all the legs.
    #[must_use]
    pub fn notional(mut self, notional: impl Into<Steps>) -> Self {
        self.terms.notional = Some(notional.into());
        self
    }

    /// The right to enter it at its start.
    pub fn european(self) -> Swaption {
        Swaption {
            swap: self,
            exercise: ExerciseStyle::European,
            expiry: None,
            first_exercise: None,
            notice_days: None,
            settlement: Settlement::default(),
        }
    }

    /// The right to enter what is left of it, at the start of any fixed period.
    pub fn bermudan(self) -> Swaption {
        Swaption { exercise: ExerciseStyle::Bermudan, ..self.european() }
    }
}

/// The right to enter a swap, whose legs are in one currency.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Swaption {
    /// The swap that exercise enters.
    pub swap: Swap,
    /// When notice may be given.
    pub exercise: ExerciseStyle,
    /// A European's one notice date. A swap with no start then starts `notice_days` later.
    pub expiry: Option<When>,
    /// The end of a lockout.
    pub first_exercise: Option<When>,
    /// Business days from a notice to the start that it enters. By default the index's fixing days.
    pub notice_days: Option<i32>,
    /// Whether exercise enters the swap, as it does by default, or pays its value.
    pub settlement: Settlement,
}

impl Index {
    /// The market's usual swap that pays `fixed_rate` and receives this index, on a notional of 1.
    pub fn payer_swap(&self, start: impl Into<When>, end: impl Into<End>, fixed_rate: f64) -> Swap {
        self.swap(Side::Pay, start.into(), end.into(), fixed_rate)
    }

    /// The other side of [`payer_swap`](Self::payer_swap).
    pub fn receiver_swap(
        &self,
        start: impl Into<When>,
        end: impl Into<End>,
        fixed_rate: f64,
    ) -> Swap {
        self.swap(Side::Receive, start.into(), end.into(), fixed_rate)
    }

    fn swap(&self, fixed_side: Side, start: When, end: End, fixed_rate: f64) -> Swap {
        let terms = LegTerms { start: Some(start), end: Some(end), ..LegTerms::default() };
        Swap::vanilla(terms, fixed_side, fixed_rate.into(), Floating::new(self.clone()))
            .notional(1.0)
    }
}

impl Product for Swap {
    fn resolve(&self, market: &dyn MarketView) -> Result<Resolved, Fault> {
        let kind = match self.fixed_side {
            Some(Side::Pay) => "payer-swap",
            Some(Side::Receive) => "receiver-swap",
            None => "swap",
        };
        resolve::resolve(kind, self, None, market)
    }

    fn remarks(&self) -> Vec<String> {
        features::remarks(self)
    }

    fn at_fixed_rate(&self, rate: f64) -> Option<Arc<dyn Product>> {
        let mut swap = Self { premiums: Vec::new(), ..self.clone() };
        let mut fixed = swap.legs.iter_mut().filter(|leg| matches!(leg.pays, Pays::Fixed(_)));
        fixed.next()?.pays = Pays::Fixed(rate.into());
        fixed.next().is_none().then(|| Arc::new(swap) as _)
    }
}

impl Product for Swaption {
    fn resolve(&self, market: &dyn MarketView) -> Result<Resolved, Fault> {
        let kind = match self.swap.fixed_side {
            Some(Side::Pay) => "payer-swaption",
            Some(Side::Receive) => "receiver-swaption",
            None => "swaption",
        };
        resolve::resolve(kind, &self.swap, Some(self), market)
    }

    fn remarks(&self) -> Vec<String> {
        features::remarks(&self.swap)
    }
}
