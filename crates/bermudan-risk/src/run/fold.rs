//! A netting set's swaps folded into one for each currency, for a run that needs no trade's own values.
//!
//! All flows that are not yet fixed are then one function of the short rate, which is tabulated once
//! and converted once. Only running coupons and options still cost something each.

use std::collections::BTreeMap;
use std::sync::Arc;

use bermudan_exposure::Trade;
use bermudan_products::{Component, MarketView};
use bermudan_rates::{RatesValuer, Swap, SwapLeg};

use super::Run;
use crate::Result;
use crate::position::Position;

/// The most legs that a [`Swap`] takes.
const MOST_LEGS: usize = 100;

impl Run<'_> {
    /// Trades that are worth as much as these, each of which comes with its own form on the paths.
    pub(super) fn folded<'t>(
        &self,
        trades: impl Iterator<Item = (&'t Position, Trade)>,
    ) -> Result<Vec<Trade>> {
        let mut folded = Vec::new();
        // By currency, and by the bits of the units held.
        let mut legs: BTreeMap<(usize, u64), Vec<&SwapLeg>> = BTreeMap::new();
        for (trade, on_paths) in trades {
            let flows = trade.resolved.components.iter().map(|component| match component {
                Component::Flows(flows) => Some(flows),
                _ => None,
            });
            // A trade with a break ends before its flows do.
            match flows.collect::<Option<Vec<_>>>().filter(|_| trade.resolved.break_time.is_none())
            {
                Some(all) => all.into_iter().for_each(|flows| {
                    legs.entry((flows.currency, trade.units().to_bits()))
                        .or_default()
                        .extend(flows.swap.legs());
                }),
                None => folded.push(on_paths),
            }
        }
        for ((currency, units), legs) in legs {
            for legs in legs.chunks(MOST_LEGS) {
                let swap = Swap::new(legs.iter().copied().cloned())?;
                let valuer = RatesValuer::swap(&swap, currency, self.market.hull_white(currency)?)?;
                folded.push(Trade::on_paths(Arc::new(valuer), f64::from_bits(units))?);
            }
        }
        Ok(folded)
    }
}
