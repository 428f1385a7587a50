//! A trade in one market.

use std::sync::Arc;

use bermudan_market::Factor;
use bermudan_products::internal::{Cancellable, OptionOnSpot, OptionsOnIndex, TradeVol};
use bermudan_products::{Component, Fault, MarketView, Problem, Product, Resolved};

use crate::Market;
use crate::footprint::Footprint;

/// A trade whose product is resolved.
#[derive(Clone, Debug)]
pub struct Position {
    /// No other trade has it.
    pub id: String,
    /// The number of its netting set.
    pub netting_set: usize,
    /// Its `quantity`: negative when sold.
    pub contracts: f64,
    /// Units in a contract.
    pub multiplier: f64,
    /// What is left of one unit.
    pub resolved: Resolved,
    pub(crate) product: Arc<dyn Product>,
    pub(crate) footprint: Footprint,
}

impl Position {
    /// One unit of `product`. The caller gives it its id and its netting set.
    ///
    /// # Errors
    /// If the product does not resolve, or the engine cannot value its components in this market.
    pub fn new(product: Arc<dyn Product>, market: &Market) -> Result<Self, Fault> {
        let resolved = product.resolve(market)?;
        market.discount_curve(resolved.currency)?;
        let footprint = Footprint::of(&resolved.components, market);
        for &factor in &footprint.factors {
            match factor {
                Factor::Spot(underlying) => _ = market.model(underlying)?,
                Factor::Rate(currency) | Factor::ExchangeRate(currency) => {
                    _ = market.discount_curve(currency)?
                }
                _ => {}
            }
        }
        let mut position = Self {
            id: String::new(),
            netting_set: 0,
            contracts: 1.0,
            multiplier: 1.0,
            resolved,
            product,
            footprint,
        };
        position.check_option_on_spot(market)?;
        if position.is_live() && position.resolved.break_time >= Some(position.footprint.maturity) {
            let cause = "has no effect, as the trade has ended by then";
            position.resolved.warnings.push(Fault::new("break_date", cause));
        }
        Ok(position)
    }

    /// The same trade in another market with the same currencies and underlyings.
    pub(crate) fn in_market(&self, market: &Market) -> Result<Self, Fault> {
        let Self { resolved, footprint, .. } = Self::new(self.product.clone(), market)?;
        Ok(Self {
            id: self.id.clone(),
            product: self.product.clone(),
            resolved,
            footprint,
            ..*self
        })
    }

    fn check_option_on_spot(&self, market: &Market) -> Result<(), Fault> {
        let is_on_spot = |component: &Component| matches!(component, Component::OptionOnSpot(_));
        if self.resolved.components.len() > 1 && self.resolved.components.iter().any(is_on_spot) {
            return Err(Fault::new("", "an option on a spot must be its product's only component"));
        }
        let Some(option) = self.on_spot() else { return Ok(()) };
        if self.resolved.break_time.is_some() {
            return Err(Fault::new("break_date", "is not for an option or a forward on a spot"));
        }
        let needs_vol = option.vol == TradeVol::Underlying
            && option.contract.payoff_type().is_option()
            && option.contract.schedule().expiry() > 0.0;
        match market.currency_priced_by(option.underlying) {
            Some(currency) if needs_vol => {
                market.check_fx_vol(currency).map_err(|it| Fault::of("underlying", it))
            }
            _ => Ok(()),
        }
    }

    /// Its swap, if that can still be cancelled.
    pub(crate) fn cancellable(&self) -> Option<&Cancellable> {
        self.resolved.components.iter().find_map(|component| match component {
            Component::Cancellable(swap) => Some(swap),
            _ => None,
        })
    }

    /// The last time at which it can have a value, with any break.
    pub(crate) fn last_exposure(&self) -> f64 {
        self.resolved.break_time.into_iter().fold(self.footprint.maturity, f64::min)
    }

    /// Its one component, if that is an option or a forward on a spot.
    pub fn on_spot(&self) -> Option<&OptionOnSpot> {
        match &self.resolved.components[..] {
            [Component::OptionOnSpot(option)] => Some(option),
            _ => None,
        }
    }

    /// Its caplets and floorlets, leg by leg.
    pub fn options_on_indices(&self) -> impl Iterator<Item = &OptionsOnIndex> {
        self.resolved.components.iter().filter_map(|component| match component {
            Component::OptionsOnIndex(options) => Some(options),
            _ => None,
        })
    }

    /// Whether anything is left to exercise or to pay.
    pub fn is_live(&self) -> bool {
        !self.resolved.components.is_empty()
    }

    /// Units held, each worth the price: negative when sold.
    pub(crate) fn units(&self) -> f64 {
        self.contracts * self.units_in_a_contract()
    }

    /// Its multiplier, in units of what it resolves into.
    pub(crate) fn units_in_a_contract(&self) -> f64 {
        self.multiplier * self.on_spot().map_or(1.0, |option| option.units)
    }
}

/// The problem of a `fault` of the trade `id`, at a place such as "trade T1, leg 2, notional".
pub(crate) fn located(fault: Fault, id: &str) -> Problem {
    let leg = fault.leg.map_or(String::new(), |leg| format!(", leg {}", leg + 1));
    let key = if fault.key.is_empty() { String::new() } else { format!(", {}", fault.key) };
    fault.problem.at(format_args!("trade {id}{leg}{key}"))
}
