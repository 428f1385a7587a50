//! Each leg with the swap's terms merged into its own, and with its currency.

use bermudan_dates::Tenor;

use super::Swap;
use super::terms::{Exchanges, Leg, LegTerms};
use crate::conventions::usual;
use crate::fault::AtKey;
use crate::{Conventions, Fault, MarketView};

/// The number of the market's own currency.
const HOME: usize = 0;

pub(super) struct SettledLeg<'a> {
    /// As it was given.
    pub(super) given: &'a Leg,
    /// Its own, and the swap's for the rest.
    pub(super) terms: LegTerms,
    pub(super) currency: usize,
}

impl SettledLeg<'_> {
    fn states_currency(&self) -> bool {
        self.terms.currency.is_some() || self.given.index().is_some()
    }

    pub(super) fn exchanges_notional(&self) -> bool {
        self.terms.exchanges.is_some_and(Exchanges::any)
    }

    /// Those of its index, or of the first index in its currency, or else the currency's.
    pub(super) fn conventions(&self, legs: &[Self], market: &dyn MarketView) -> Conventions {
        let mut same_currency = legs.iter().filter(|leg| leg.currency == self.currency);
        match self.given.index().or_else(|| same_currency.find_map(|leg| leg.given.index())) {
            Some(index) => index.conventions.clone(),
            None => (self.given.conventions.as_deref().cloned())
                .unwrap_or_else(|| usual(market.code(self.currency), Some(Tenor::months(6)))),
        }
    }
}

pub(super) fn settle<'a>(
    swap: &'a Swap,
    market: &dyn MarketView,
) -> Result<Vec<SettledLeg<'a>>, Fault> {
    if swap.legs.is_empty() {
        return Err(Fault::new("legs", "the list is empty"));
    }
    let settled = |(place, given): (usize, &'a Leg)| {
        let terms = given.terms.or(&swap.terms);
        let currency =
            stated_currency(given, &terms, market).map_err(|fault| fault.in_leg(place))?;
        Ok(SettledLeg { given, terms, currency })
    };
    let mut legs = swap.legs.iter().enumerate().map(settled).collect::<Result<Vec<_>, Fault>>()?;
    infer_currencies(&mut legs)?;
    Ok(legs)
}

fn stated_currency(leg: &Leg, terms: &LegTerms, market: &dyn MarketView) -> Result<usize, Fault> {
    let number = |code: Option<&str>| code.map(|code| market.currency(code)).transpose();
    let stated = number(terms.currency.as_deref()).at_key("currency")?;
    let Some(index) = leg.index() else { return Ok(stated.unwrap_or(HOME)) };
    let of_index = number(index.currency.as_deref()).at_key("index")?.unwrap_or(HOME);
    if stated.is_some_and(|stated| stated != of_index) {
        let cause =
            format!("{} is not a rate of the `currency` that it would be paid in", index.name);
        return Err(Fault::new("index", cause));
    }
    Ok(of_index)
}

/// Gives a fixed leg that names no currency that of the floating legs, if they have only one and the
/// leg could not as well be in the market's own.
fn infer_currencies(legs: &mut [SettledLeg]) -> Result<(), Fault> {
    let Some(first) = legs.iter().find(|leg| leg.states_currency()) else { return Ok(()) };
    let (currency, notional) = (first.currency, first.terms.notional.clone());
    let is_the_only = legs.iter().all(|leg| !leg.states_currency() || leg.currency == currency);
    let is_of_indices = legs.iter().all(|leg| leg.terms.currency.is_none());
    for (place, leg) in legs.iter_mut().enumerate().filter(|(_, leg)| !leg.states_currency()) {
        // A notional that differs or is exchanged is the mark of a cross-currency swap.
        let is_alike = leg.terms.notional == notional && !leg.exchanges_notional();
        let follows = currency == HOME || (is_of_indices && is_alike);
        if !(is_the_only && follows) {
            return Err(Fault::missing("currency", "the currency of this leg too").in_leg(place));
        }
        leg.currency = currency;
    }
    Ok(())
}
