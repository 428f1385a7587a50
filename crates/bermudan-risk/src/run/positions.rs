//! Trades, fitted, as the exposure engine takes them.

use bermudan_exposure::Trade;

use super::Run;
use super::broken::Broken;
use super::components::{OnPaths, valued};
use super::figures::PriceOptions;
use super::rows::total;
use super::simulation::Simulation;
use super::sum::Sum;
use crate::position::Position;
use crate::{Result, Settings, TradeExposure, Valuation};

/// One trade, fitted.
pub(super) struct FittedTrade {
    /// None once it has expired.
    pub(super) on_paths: Option<Trade>,
    /// All but its profile.
    pub(super) result: TradeExposure,
    /// The price of those of its components that have a model of their own, if any have.
    options_price: Option<f64>,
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
                common_price: None,
                price_move: None,
            };
            let options = components.clone().filter(|fit| fit.has_own_model);
            let options_price = options
                .map(|fit| fit.figures.option_price.unwrap_or(fit.figures.price))
                .reduce(|sum, price| sum + price);
            let on_paths = together(components.map(|fit| &fit.valuer), trade)?;
            fitted.push(FittedTrade { on_paths, result, options_price });
        }
        Ok(fitted)
    }

    /// Gives each of the `fitted` trades that has a model of its own its price under both valuations.
    pub(super) fn add_own_prices(
        &self,
        trades: &[usize],
        fitted: &mut [FittedTrade],
        simulation: &Simulation,
    ) -> Result<()> {
        let both = trades.iter().zip(fitted).filter(|(_, fitted)| fitted.options_price.is_some());
        let (trades, fitted): (Vec<usize>, Vec<_>) = both.unzip();
        if trades.is_empty() {
            return Ok(());
        }
        let is_own = self.valuation() == Valuation::Own;
        let valuation = Some(if is_own { Valuation::Common } else { Valuation::Own });
        let settings = &Settings { valuation, ..self.settings.clone() };
        let others = Run { settings, ..*self }.fit_trades(&trades, simulation, &[0.0])?;
        for (fitted, other) in fitted.into_iter().zip(&others) {
            let (own, common) = if is_own { (&*fitted, other) } else { (other, &*fitted) };
            let (own_price, common_price) = (own.result.today.price, common.result.today.price);
            let share = own.options_price.map(|options| (common_price - own_price) / options.abs());
            fitted.result.price_move = share.filter(|share| share.is_finite());
            fitted.result.own_price = Some(own_price);
            fitted.result.common_price = Some(common_price);
        }
        Ok(())
    }
}

/// The whole position in a trade with these components, if it has any.
fn together<'v>(
    components: impl Iterator<Item = &'v OnPaths>,
    trade: &Position,
) -> Result<Option<Trade>> {
    let (mut sum, units) = (None, trade.units());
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
    if let Some(time) = trade.resolved.break_time {
        sum = sum.map(|whole| Broken::at(time, whole));
    }
    Ok(sum.map(|valuer| Trade::on_paths(valuer, units)).transpose()?)
}
