//! The trades as the choice of horizons sees them.

use bermudan_exposure::{Horizons, SetOutline, TradeOutline};

use super::Run;
use super::components::{Outline, valued};
use crate::Result;
use crate::position::Position;

/// A netting set's outline, with the index of each trade in it.
pub(super) struct OutlinedSet {
    pub(super) set: SetOutline,
    pub(super) trades: Vec<usize>,
}

/// The horizons of a simulated run.
pub(super) struct RunHorizons {
    /// In years: rising, distinct, and starting with zero.
    pub(super) times: Vec<f64>,
    /// The netting sets that need more default horizons than there may be.
    pub(super) crowded: Vec<usize>,
}

impl Run<'_> {
    /// One for each netting set, of its live trades.
    pub(super) fn outlines(&self) -> Result<Vec<OutlinedSet>> {
        let outlined = |(set, mut trades): (&crate::NettingSet, Vec<usize>)| {
            trades.retain(|&trade| self.trades[trade].is_live());
            let outlines = trades.iter().map(|&trade| self.outline(&self.trades[trade]));
            let set =
                SetOutline::new(outlines.collect::<Result<Vec<_>>>()?, set.collateral.as_ref());
            Ok(OutlinedSet { set, trades })
        };
        self.netting_sets.iter().zip(self.members()).map(outlined).collect()
    }

    fn outline(&self, trade: &Position) -> Result<TradeOutline> {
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
        Ok(TradeOutline::new(all_payments, total_volatility)?)
    }

    /// Those that the user gave, or else those that follow the trades.
    pub(super) fn horizons(&self) -> Result<RunHorizons> {
        let last_expiry =
            self.trades.iter().map(|trade| trade.footprint.maturity).fold(0.0, f64::max);
        if let Some(times) = self.settings.horizons.given(self.market.timeline, last_expiry)? {
            return Ok(RunHorizons { times, crowded: Vec::new() });
        }
        let sets: Vec<_> = self.outlines()?.into_iter().map(|outlined| outlined.set).collect();
        let chosen =
            Horizons::following(&sets, &self.scenario_models()?, &self.market.correlations)?;
        Ok(RunHorizons { times: chosen.times().to_vec(), crowded: chosen.crowded().to_vec() })
    }
}
