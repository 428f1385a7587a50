//! A book's trades as the choice of horizons sees them.

use bermudan_exposure::{Horizons, SetOutline, TradeOutline};

use super::book::{Book, Trade};
use super::listed::TradeVol;
use crate::Result;

/// A netting set's outline, with the index in the book of each trade in it.
pub(crate) struct Outline {
    pub(crate) set: SetOutline,
    pub(crate) trades: Vec<usize>,
}

/// The horizons of a simulated run.
pub(crate) struct RunHorizons {
    /// In years: rising, distinct, and starting with zero.
    pub(crate) times: Vec<f64>,
    /// The netting sets that need more default horizons than there may be.
    pub(crate) crowded: Vec<usize>,
}

impl Book {
    /// One for each netting set. Live trades stand in order of id, so the book's order plays no
    /// part.
    pub(crate) fn outlines(&self) -> Result<Vec<Outline>> {
        let mut order: Vec<usize> = (0..self.trades.len()).collect();
        order.sort_by_key(|&index| &self.trades[index].id);
        let mut members = vec![(Vec::new(), Vec::new()); self.netting_sets.len()];
        for index in order {
            let trade = &self.trades[index];
            if let Some(outline) = self.outline(trade)? {
                let (outlines, indices) = &mut members[trade.netting_set];
                outlines.push(outline);
                indices.push(index);
            }
        }
        let sets = self.netting_sets.iter().zip(members).map(|(set, (outlines, trades))| Outline {
            set: SetOutline::new(outlines, set.collateral.as_ref()),
            trades,
        });
        Ok(sets.collect())
    }

    /// None for a trade that has expired.
    fn outline(&self, trade: &Trade) -> Result<Option<TradeOutline>> {
        if let Some(rates) = trade.rates().filter(|rates| rates.is_live()) {
            return self.swap_outline(rates, trade.units()).map(Some);
        }
        let Some((underlying, contract)) = trade.on_spot() else { return Ok(None) };
        let model = match &trade.listed().vol {
            TradeVol::Own(model) => model,
            _ => &self.underlyings[underlying].model,
        };
        let units = trade.units() * self.currencies[self.currency_of(trade)].fx;
        Ok(Some(TradeOutline::of_contract(contract, model, underlying, units)?))
    }

    /// Those that the user gave, or else those that follow the trades.
    pub(crate) fn horizons(&self) -> Result<RunHorizons> {
        let timeline = bermudan_input::Timeline::new(self.valuation_date);
        if let Some(times) = self.settings.horizons.given(timeline, self.last_expiry())? {
            return Ok(RunHorizons { times, crowded: Vec::new() });
        }
        let sets: Vec<_> = self.outlines()?.into_iter().map(|outline| outline.set).collect();
        let chosen = Horizons::following(&sets, &self.scenario_models()?, &self.correlations)?;
        Ok(RunHorizons { times: chosen.times().to_vec(), crowded: chosen.crowded().to_vec() })
    }
}
