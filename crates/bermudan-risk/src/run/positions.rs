//! Trades, fitted, as the exposure engine takes them.

use bermudan_exposure::Trade;

use super::Run;
use super::components::{OnPaths, valued};
use super::figures::PriceOptions;
use super::rows::total;
use super::simulation::Simulation;
use super::sum::Sum;
use crate::{Result, TradeExposure};

/// One trade, fitted.
pub(super) struct FittedTrade {
    /// None once it has expired.
    pub(super) on_paths: Option<Trade>,
    /// All but its profile.
    pub(super) result: TradeExposure,
    /// Whether a run of prices would value it in another model.
    has_own_model: bool,
}

impl Run<'_> {
    /// One for each of the trades at these indices. The engine will value them at the rising `times`.
    pub(super) fn fit_trades(
        &self,
        trades: &[usize],
        simulation: &Simulation,
        times: &[f64],
    ) -> Result<Vec<FittedTrade>> {
        let (jobs, Simulation { scenarios, pricing, .. }) = (self.jobs(trades), simulation);
        let fits = self.for_each(&jobs.distinct, |job| {
            valued(job.component).on_paths(self, scenarios, pricing.as_ref(), times)
        })?;
        let mut fitted = Vec::with_capacity(trades.len());
        for (trade, components) in
            trades.iter().map(|&trade| &self.trades[trade]).zip(jobs.by_trade(&fits))
        {
            let mut figures =
                total(components.clone().map(|fit| &fit.figures), &PriceOptions::default());
            let result = TradeExposure {
                boundaries: std::mem::take(&mut figures.boundaries),
                today: self.row(trade, figures)?,
                profile: Vec::new(),
                value_error: components.clone().find_map(|fit| fit.value_error),
                own_price: None,
            };
            let has_own_model = components.clone().any(|fit| fit.has_own_model);
            let on_paths = together(components.map(|fit| &fit.valuer), trade.units())?;
            fitted.push(FittedTrade { on_paths, result, has_own_model });
        }
        Ok(fitted)
    }

    /// Gives each of the `fitted` trades that has a model of its own its price in that one.
    pub(super) fn add_own_prices(
        &self,
        trades: &[usize],
        fitted: &mut [FittedTrade],
    ) -> Result<()> {
        let both = trades.iter().zip(fitted).filter(|(_, fitted)| fitted.has_own_model);
        let (trades, fitted): (Vec<usize>, Vec<_>) = both.unzip();
        if trades.is_empty() {
            return Ok(());
        }
        let (jobs, options) = (self.jobs(&trades), PriceOptions::default());
        let priced = self
            .for_each(&jobs.distinct, |job| valued(job.component).price(self, &options, false))?;
        for (fitted, components) in fitted.into_iter().zip(jobs.by_trade(&priced)) {
            fitted.result.own_price =
                Some(total(components.map(|priced| &priced.figures), &options).price);
        }
        Ok(())
    }
}

/// So many `units` of a trade with these components, if it has any.
fn together<'v>(
    components: impl Iterator<Item = &'v OnPaths>,
    units: f64,
) -> Result<Option<Trade>> {
    let mut sum = None;
    for component in components {
        sum = Some(match (component, sum) {
            // A position has no other component beside one on a spot.
            (OnPaths::Spot { valuer, underlying }, _) => {
                return Ok(Some(Trade::new(valuer.clone(), *underlying, units)?));
            }
            (OnPaths::State(valuer), None) => valuer.clone(),
            (OnPaths::State(valuer), Some(earlier)) => Sum::of(earlier, valuer.clone())?,
        });
    }
    Ok(sum.map(|valuer| Trade::on_paths(valuer, units)).transpose()?)
}
