//! The trades as the choice of horizons sees them.

use bermudan_exposure::{SetOutline, TradeOutline};

use super::Run;
use super::components::{Outline, valued};
use crate::Result;
use crate::position::Position;

/// A netting set's outline, with the index of each trade in it.
pub(super) struct OutlinedSet {
    pub(super) set: SetOutline,
    pub(super) trades: Vec<usize>,
}

impl Run<'_> {
    /// That of the live trades among a netting set's `members`.
    pub(super) fn outline(&self, set: usize, members: &[usize]) -> Result<OutlinedSet> {
        let trades: Vec<usize> =
            members.iter().copied().filter(|&trade| self.trades[trade].is_live()).collect();
        let outlines = trades.iter().map(|&trade| self.trade_outline(&self.trades[trade]));
        let collateral = self.netting_sets[set].collateral.as_ref();
        Ok(OutlinedSet {
            set: SetOutline::new(outlines.collect::<Result<Vec<_>>>()?, collateral),
            trades,
        })
    }

    fn trade_outline(&self, trade: &Position) -> Result<TradeOutline> {
        let (mut all_payments, mut total_volatility) = (Vec::new(), 0.0_f64);
        for component in &trade.resolved.components {
            match valued(component).outline(self, trade.units())? {
                Outline::Whole(outline) => return Ok(*outline),
                Outline::Part { payments, volatility } => {
                    all_payments.extend(payments);
                    total_volatility = total_volatility.hypot(volatility);
                }
            }
        }
        let outline = TradeOutline::new(all_payments, total_volatility)?;
        Ok(trade.resolved.break_time.into_iter().fold(outline, TradeOutline::until))
    }
}
